"""Grashof's classes, for each loop of four parallel hinges that includes the ground."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.assembly.plane import extent
from cadlink.solver.model import GROUND, Mechanism
from cadlink.solver.model.joint_rules import PARALLEL

__all__ = ["FourBar", "four_bars"]

#: Lengths that differ by less than this share of the size are equal.
EQUAL = 1e-7


@dataclass(frozen=True)
class FourBar:
    """A four-bar loop taken alone. The rest of the mechanism may limit its motion further.

    Attributes:
        bodies: The ground, a side link, the coupler and the other side link.
        lengths: Their lengths, in mm.
        kind: "crank-rocker", "double-crank", "double-rocker", "triple-rocker", "parallelogram",
            "kite" or "change-point".
        grashof: Whether the shortest and the longest link together are no longer than the other
            two.
        margin: The difference between those two sums, in mm.
        cranks: The side links that can turn fully.
    """

    bodies: tuple[str, ...]
    lengths: tuple[float, ...]
    kind: str
    grashof: bool
    margin: float
    cranks: tuple[str, ...]


@dataclass(eq=False)
class _CommonAxis:
    """Hinges on one line that share bodies: any two of those bodies are hinged together."""

    at: Array
    axis: Array
    bodies: list[str]

    def distance(self, other: "_CommonAxis") -> float:
        """NaN unless the two are parallel."""
        if np.linalg.norm(cross(self.axis, other.axis)) > PARALLEL:
            return np.nan
        return float(np.linalg.norm(cross(self.axis, other.at - self.at)))


def four_bars(mechanism: Mechanism) -> list[FourBar]:
    """Classify each loop of four parallel hinges that includes the ground."""
    tolerance = EQUAL * extent(mechanism)[1]
    found = []
    for bodies, pins in _loops(_pins(mechanism, tolerance)):
        lengths = tuple(pins[index - 1].distance(pins[index]) for index in range(4))
        if all(length > tolerance for length in lengths):
            found.append(_classified(bodies, lengths, tolerance))
    return found


def _pins(mechanism: Mechanism, tolerance: float) -> list[_CommonAxis]:
    pins: list[_CommonAxis] = []
    for joint in mechanism.joints.values():
        if joint.type not in ("revolute", "cylindrical"):
            continue
        pin = _CommonAxis(np.array(joint.at), unit(joint.axis), list(joint.bodies))
        same = [p for p in pins if {*p.bodies} & {*pin.bodies} and p.distance(pin) < tolerance]
        pin.bodies = list(dict.fromkeys(body for p in (*same, pin) for body in p.bodies))
        pins = [p for p in pins if p not in same] + [pin]
    return pins


def _loops(pins: list[_CommonAxis]) -> Iterator[tuple[tuple[str, ...], tuple[_CommonAxis, ...]]]:
    arms = [
        (foot, body, tip)
        for foot, tip in product(pins, pins)
        if GROUND in foot.bodies and GROUND not in tip.bodies
        for body in foot.bodies
        if body in tip.bodies
    ]
    for (foot, first, tip), (other_foot, second, other_tip) in combinations(arms, 2):
        for coupler in tip.bodies:
            if coupler in other_tip.bodies and len({first, coupler, second}) == 3:
                yield (GROUND, first, coupler, second), (foot, tip, other_tip, other_foot)


def _classified(bodies: tuple[str, ...], lengths: tuple[float, ...], tolerance: float) -> FourBar:
    frame, first, coupler, second = lengths
    margin = sum(lengths) - 2 * (min(lengths) + max(lengths))
    grashof = margin > -tolerance
    # In a Grashof chain the shortest link turns fully against every other.
    cranks = tuple(
        bodies[side]
        for side in (1, 3)
        if grashof and min(frame, lengths[side]) < min(lengths) + tolerance
    )
    if not grashof:
        kind = "triple-rocker"
    elif margin >= tolerance:
        kind = ("double-rocker", "crank-rocker", "double-crank")[len(cranks)]
    elif max(abs(frame - coupler), abs(first - second)) < tolerance:
        kind = "parallelogram"
    else:
        kind = (
            "kite" if min(abs(frame - first), abs(frame - second)) < tolerance else "change-point"
        )
    return FourBar(bodies, lengths, kind, grashof, margin, cranks)
