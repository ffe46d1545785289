"""A gear mesh: both wheels have one speed at the pitch point, as seen from their carrier."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.errors import InputError
from cadlink.solver.kinematics.chain import Chain
from cadlink.solver.kinematics.pose import Pose, point_velocity
from cadlink.solver.kinematics.rows import LinearRow, force_wrench
from cadlink.solver.model import GROUND, Joint

__all__ = ["GearRow"]

#: Bearings are coaxial when their unit twists agree to this.
COAXIAL = 1e-5
#: The sine by which the wheels' pitch velocities may differ in direction.
OFF_LINE = 0.02


class _Mounting(NamedTuple):
    """How a wheel turns, or a rack slides, against a body that could be its carrier."""

    carrier: str
    screw: Array
    #: (nv,): the wheel's displacement along the screw, from the coordinates.
    weights: Array


class GearRow(LinearRow):
    """The constraint of a gear mesh: the difference of the wheels' travels at the pitch point.

    It is the second wheel's minus the first's.

    `point`, `tangent` and `apart` are drawn, and move with the body `carrier`. `apart` is the
    direction in which the teeth's pressure angle pushes the second body.
    """

    def __init__(self, chain: Chain, joint: Joint) -> None:
        self.name = joint.name
        self.bodies = (chain.bodies[joint.bodies[0]], chain.bodies[joint.bodies[1]])
        self.point = chain.scaled(joint.at)
        first, second = self._mountings(chain, joint)
        self.carrier = chain.bodies[first.carrier]
        velocities = [point_velocity(item.screw, self.point) for item in (first, second)]
        self.tangent = unit(velocities[0])
        speeds = [float(velocity @ self.tangent) for velocity in velocities]
        self.weights = speeds[1] * second.weights - speeds[0] * first.weights
        # The wheels roll about the line of their relative turn, and part square to it.
        rolling = second.screw[:3] / speeds[1] - first.screw[:3] / speeds[0]
        if np.linalg.norm(rolling) < COAXIAL:
            raise _refusal(joint, "the two bodies turn about one axis, or both slide")
        self.apart = unit(cross(rolling, self.tangent))

    def wrench(self, pose: Pose) -> Array:
        point = pose.point(self.carrier, self.point)
        return force_wrench(point, pose.direction(self.carrier, self.tangent))

    def _mountings(self, chain: Chain, joint: Joint) -> tuple[_Mounting, _Mounting]:
        firsts, seconds = (list(_mountings(chain, body)) for body in joint.bodies)
        pairs = [(a, b) for a in firsts for b in seconds if a.carrier == b.carrier]
        if not pairs:
            cause = "its bodies must each turn in a hinge, or slide, on one common carrier"
            raise _refusal(joint, cause)
        meshing = [pair for pair in pairs if self._off_line(*pair) < OFF_LINE]
        if not meshing:
            raise _refusal(
                joint,
                "the two bodies do not move the same way at 'at'. Put the pitch point on the line "
                "of centres, off both axes; worms and crossed axes are not supported",
            )
        return min(meshing, key=lambda pair: pair[0].carrier != GROUND)

    def _off_line(self, first: _Mounting, second: _Mounting) -> float:
        a, b = point_velocity(first.screw, self.point), point_velocity(second.screw, self.point)
        if min(np.linalg.norm(a), np.linalg.norm(b)) < COAXIAL:
            return 1.0
        return float(np.linalg.norm(cross(unit(a), unit(b))))


def _mountings(chain: Chain, wheel: str) -> Iterator[_Mounting]:
    """Every body that the wheel reaches through bearings that are all on one axis."""
    screws = chain.screws
    for _, first, _ in _bearings(chain, wheel):
        reached = {wheel: np.zeros(chain.nv)}
        waiting = [wheel]
        for body in waiting:
            for other, freedom, sign in _bearings(chain, body, across_fixed=False):
                sense = float(np.sign(screws[freedom] @ screws[first]))
                apart = np.abs(screws[freedom] * sense - screws[first]).max()
                if other not in reached and apart < COAXIAL:
                    reached[other] = reached[body].copy()
                    reached[other][freedom] += sign * sense
                    waiting.append(other)
                    yield _Mounting(other, screws[first], reached[other])
            for other in _welded(chain, body):
                if other not in reached:
                    reached[other] = reached[body]
                    waiting.append(other)
                    if reached[body].any():
                        yield _Mounting(other, screws[first], reached[other])


def _welded(chain: Chain, body: str) -> list[str]:
    joints = chain.mechanism.joints_of(body)
    return [joint.other_body(body) for joint in joints if joint.type == "fixed"]


def _bearings(
    chain: Chain, body: str, across_fixed: bool = True
) -> Iterator[tuple[str, int, float]]:
    """The body at the other side, the freedom, and its sign for this body against that one."""
    for joint in chain.mechanism.joints_of(body):
        if joint.type in ("revolute", "cylindrical", "prismatic"):
            sign = -1.0 if joint.bodies[0] == body else 1.0
            for freedom in chain.freedoms[joint.name]:
                yield joint.other_body(body), freedom, sign
    for other in _welded(chain, body) if across_fixed else ():
        yield from _bearings(chain, other, across_fixed=False)


def _refusal(joint: Joint, cause: str) -> InputError:
    return InputError(cause, place=f"gear {joint.name!r}")
