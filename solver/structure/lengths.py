"""The distances between the joints of each body."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cadlink.solver.arrays import cross, unit
from cadlink.solver.model import Joint, Mechanism

__all__ = ["PARALLEL", "Length", "link_lengths"]

#: Axes are parallel when the sine between them is below this.
PARALLEL = 1e-4
_TURN_ABOUT_AXIS = ("revolute", "cylindrical", "screw", "slot", "gear", "cam")


@dataclass(frozen=True)
class Length:
    """The distance between two joints of a body.

    Attributes:
        body: The body.
        between: The two joints.
        length: The distance in mm. Between parallel axes, it is measured at right angles to them.
    """

    body: str
    between: tuple[str, str]
    length: float


def link_lengths(mechanism: Mechanism) -> tuple[Length, ...]:
    """Measure the distance in mm between each pair of joints of each body.

    Between parallel axes, it is measured at right angles to them.
    """
    return tuple(
        Length(body, (first.name, second.name), _distance(first, second))
        for body in mechanism.bodies
        for first, second in combinations(mechanism.joints_of(body), 2)
    )


def _distance(first: Joint, second: Joint) -> float:
    offset = np.subtract(second.at, first.at)
    if first.type in _TURN_ABOUT_AXIS and second.type in _TURN_ABOUT_AXIS:
        axis = unit(first.axis)
        if np.linalg.norm(cross(axis, unit(second.axis))) < PARALLEL:
            offset = cross(offset, axis)
    return float(np.linalg.norm(offset))
