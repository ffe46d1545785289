"""Redundancy within a joint: what its bearings hold beyond the four things that fix an axis."""

from dataclasses import dataclass

from cadlink.solver.model import Mechanism

__all__ = ["RedundantBearings", "redundant_bearings"]


@dataclass(frozen=True)
class RedundantBearings:
    """The redundant constraints among the bearings of one joint.

    Attributes:
        bearings: The number of bearings.
        count: The number of redundant constraints.
        directions: The loads that a misalignment can cause, in words.
    """

    bearings: int
    count: int
    directions: tuple[str, ...]


def redundant_bearings(mechanism: Mechanism) -> dict[str, RedundantBearings]:
    """Count the redundant constraints among the bearings of each joint that has any.

    A bearing holds the shaft in two directions, and against two tilts unless it is self-aligning.
    """
    found = {}
    for name, joint in mechanism.joints.items():
        kinds = [item.bearing_kind or joint.bearing_kind for item in joint.bearings]
        tilts = 2 * sum(kind != "self-aligning" for kind in kinds)
        locating = sum(item.locates for item in joint.bearings) if joint.type == "revolute" else 0
        radial, axial = 2 * len(kinds) + tilts - 4, max(locating - 1, 0)
        words = {"radial force": radial, "tilting moment": tilts, "axial force": axial}
        if len(kinds) > 1 and radial + axial:
            directions = tuple(word for word, count in words.items() if count)
            found[name] = RedundantBearings(len(kinds), radial + axial, directions)
    return found
