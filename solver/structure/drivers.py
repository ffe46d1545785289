"""Checks that the stated drivers can act, and finds joints for those that are missing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import Chain, Equations, Pose, driver_row, null_space, spin_rows
from cadlink.solver.model import GROUND, Driver, Joint
from cadlink.solver.structure.mobility import Mobility

__all__ = ["complete_drivers", "driver_candidates"]

#: The least share of a freedom that a driver must have to itself: a stated one, a chosen one.
STATED_SHARE = 1e-5
CHOSEN_SHARE = 1e-3

#: Of several drivers, each is to have this share as drawn too, or together they are near singular.
DRAWN_SHARE = 0.03

_LINEAR_ACTUATORS = ("ram", "cylinder")
_PREFERENCE = {
    "revolute": 0,
    "screw": 0,
    "cylindrical": 1,
    "prismatic": 1,
    "slot": 2,
    "universal": 3,
    "ball_in_tube": 3,
}


def driver_candidates(chain: Chain) -> list[Driver]:
    """List the joints that could be driven, as drivers, the most likely first.

    Actuators come first, then joints on the frame, hinges before slides, and the shortest link.
    """
    joints = [joint for joint in chain.joints if joint.type in _PREFERENCE]
    joints.sort(key=lambda joint: _rank(chain, joint))
    firsts = [Driver(joint.name, joint=joint.name) for joint in joints]
    seconds = [
        Driver(f"{joint.name} {freedom}", joint=joint.name, freedom=freedom)
        for joint in joints
        for freedom in ("turn", "slide")
        if (joint.type, freedom) in (("cylindrical", "slide"), ("slot", "turn"))
    ]
    return sorted(firsts + seconds, key=lambda driver: not _is_actuated(chain, driver))


def _is_actuated(chain: Chain, driver: Driver) -> bool:
    """Of a joint that both turns and slides, a ram works the slide and a motor the turn."""
    if driver.joint is None:
        return False
    joint = chain.mechanism.joints[driver.joint]
    if joint.type == "cylindrical" and joint.actuator:
        return (driver.freedom == "slide") == (joint.actuator in _LINEAR_ACTUATORS)
    return bool(joint.actuator) and driver.freedom is None


def _rank(chain: Chain, joint: Joint) -> tuple[bool, int, float]:
    body = joint.bodies[joint.bodies[1] != GROUND]
    others = [item for item in chain.mechanism.joints_of(body) if GROUND not in item.bodies]
    arms = [
        0.0 if item.type == "cam" else math.dist(joint.at, item.at)
        for item in others
        if item is not joint
    ]
    arm = round(min(arms, default=math.inf) / chain.size, 6)
    return GROUND not in joint.bodies, _PREFERENCE[joint.type], arm


def complete_drivers(
    mobility: Mobility, candidates: Sequence[Driver] | None = None, clear: float = CHOSEN_SHARE
) -> list[Driver]:
    """Choose drivers for the degrees of freedom that the given drivers leave, where possible.

    Candidates are taken in order, first those with a `clear` share of a freedom.
    """
    chain = mobility.chain
    moved = _Freedoms(chain, chain.pose(mobility.moved), mobility.rates)
    drawn = _as_drawn(mobility) if mobility.finite > 1 else None
    stated = chain.mechanism.drivers
    for driver in stated.values():
        if moved.share(driver) < STATED_SHARE:
            raise AnalysisError(_why_idle(mobility, driver), place=f"driver {driver.name!r}")
        moved, drawn = moved.less(driver), drawn and drawn.less(driver)
    chosen: list[Driver] = []
    for least, as_drawn in ((clear, DRAWN_SHARE), (clear, CHOSEN_SHARE), (STATED_SHARE, 0.0)):
        for driver in driver_candidates(chain) if candidates is None else candidates:
            if len(stated) + len(chosen) >= mobility.finite:
                return chosen
            wanted = min(as_drawn, CHOSEN_SHARE) if _is_actuated(chain, driver) else as_drawn
            if moved.share(driver) >= least and (not drawn or drawn.share(driver) >= wanted):
                moved, drawn = moved.less(driver), drawn and drawn.less(driver)
                chosen.append(driver)
    return chosen


@dataclass(frozen=True, eq=False)
class _Freedoms:
    chain: Chain
    pose: Pose
    #: (nv, freedoms): the rates that no driver decides yet.
    rates: Array

    def share(self, driver: Driver) -> float:
        return float(np.linalg.norm(self._along(driver)))

    def less(self, driver: Driver) -> "_Freedoms":
        rest = np.linalg.svd(self._along(driver)[None])[2][1:].T
        return _Freedoms(self.chain, self.pose, self.rates @ rest)

    def _along(self, driver: Driver) -> Array:
        along: Array = driver_row(self.chain, driver).gradient(self.pose)[0] @ self.rates
        return along


def _as_drawn(mobility: Mobility) -> _Freedoms | None:
    """None where the drawn pose is singular whatever is driven."""
    chain = mobility.chain
    pose = chain.pose(chain.drawn())
    equations = Equations(chain, mobility.couplings + spin_rows(chain, mobility.spins))
    rates = null_space(equations.jacobian(pose)[0])
    return _Freedoms(chain, pose, rates) if rates.shape[1] == mobility.finite else None


def _why_idle(mobility: Mobility, driver: Driver) -> str:
    chain = mobility.chain
    share = driver_row(chain, driver).gradient(chain.pose(mobility.moved))[0] @ mobility.rates
    if np.linalg.norm(share) < STATED_SHARE:
        return "the other joints lock the joint that it drives; drive a joint that moves"
    freedoms = (
        "one degree of freedom" if mobility.finite == 1 else f"{mobility.finite} degrees of freedom"
    )
    return (
        f"the earlier drivers already determine its motion (the mechanism has {freedoms}); remove "
        "one driver"
    )
