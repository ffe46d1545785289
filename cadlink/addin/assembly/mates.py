"""What each of FreeCAD's joints demands of its two ends, and by how much they miss it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadlink.addin.request import Json
from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.errors import InputError
from cadlink.solver.wording import figure, listing

__all__ = [
    "COUPLINGS",
    "MAX_GAP",
    "MAX_TILT",
    "AssemblyJoint",
    "JointEnd",
    "across",
    "is_parallel",
    "require_solved",
]

#: mm, and radians: the ends of a solved joint meet within these. FreeCAD's solver reaches 1e-6.
MAX_GAP, MAX_TILT = 1e-3, 1e-4
#: These tie one motion to another, and hold nothing in place.
COUPLINGS = ("Gears", "Belt", "RackPinion", "Screw")

#: What a Distance joint holds apart, by its two elements. Any other two are held as planes are.
_DISTANCES = {
    "points": ("point point", "sphere point", "sphere sphere"),
    "axes": ("line line", "line circle", "circle circle", "cylinder cylinder", "cylinder torus"),
    "axis and point": ("line point", "cylinder point", "cylinder sphere", "torus sphere"),
    "plane and axis": ("plane line", "plane cylinder"),
    "plane and point": ("plane point", "plane sphere", "circle point", "curve point"),
}


class JointEnd(NamedTuple):
    """One of a joint's two coordinate systems, in world coordinates and with its offset."""

    #: The keys of the solids that move with it.
    parts: tuple[str, ...]
    #: (4, 4)
    frame: Array
    #: The kind of face, edge or vertex that it is attached to, such as "plane", and its radius.
    element: str = ""
    radius: float = 0.0

    @property
    def at(self) -> Array:
        return self.frame[:3, 3]

    @property
    def z(self) -> Array:
        return self.frame[:3, 2]


@dataclass(frozen=True, eq=False)
class AssemblyJoint:
    """A joint as FreeCAD states it. Lengths are in mm and angles in degrees."""

    label: str
    type: str
    ends: tuple[JointEnd, JointEnd]
    #: A distance, a screw's pitch or a pinion's radius; or the radii of two wheels.
    distances: tuple[float, float]
    angle: float
    #: The lowest and highest "Length" and "Angle"; None where that limit is switched off.
    limits: Mapping[str, tuple[float | None, float | None]]

    @classmethod
    def read(cls, item: Json) -> "AssemblyJoint":
        """From the table that the workbench sends."""
        first, second = (
            JointEnd(tuple(e["parts"]), np.reshape(e["frame"], (4, 4)), e["element"], e["radius"])
            for e in item["ends"]
        )
        limits = {key: (low, high) for key, (low, high) in item["limits"].items()}
        one, other = item["distances"]
        return cls(
            item["label"], item["type"], (first, second), (one, other), item["angle"], limits
        )

    def held_apart(self) -> tuple[str, int, float]:
        """Of a Distance joint: its kind, which end is named first in that, and the distance."""
        for kind, cases in _DISTANCES.items():
            for side in (0, 1):
                first, second = self.ends[side], self.ends[1 - side]
                if f"{first.element} {second.element}" in cases:
                    # A point is held from the plane of a circle, not from its rim.
                    radii = second.radius + first.radius * (kind != "plane and point")
                    return kind, side, abs(self.distances[0] + radii)
        return "planes", 0, abs(self.distances[0])

    def misfit(self, move: Array | None = None) -> tuple[Array, Array]:
        """The errors in mm, and those of direction as sines, after a move of the second end."""
        a, b = self.ends[0].frame, self.ends[1].frame
        b = b if move is None else move @ b
        if self.type == "Distance":
            kind, side, distance = self.held_apart()
            return _distance_misfit(kind, (a, b)[side], (b, a)[side], distance)
        offset, tilt = b[:3, 3] - a[:3, 3], cross(a[:3, 2], b[:3, 2])
        turn = (a[:3, :3].T @ b[:3, :3])[[1, 2, 2], [0, 0, 1]]
        none, cosine = np.zeros(1), float(a[:3, 2] @ b[:3, 2])
        wanted = math.acos(math.cos(math.radians(self.angle)))
        error = np.clip(math.atan2(np.linalg.norm(tilt), cosine) - wanted, -np.pi / 2, np.pi / 2)
        return {
            "Fixed": (offset, turn),
            "Revolute": (offset, tilt),
            "Cylindrical": (across(offset, a[:3, 2]), tilt),
            "Slider": (across(offset, a[:3, 2]), turn),
            "Ball": (offset, none),
            "Parallel": (none, tilt),
            "Perpendicular": (none, np.array([cosine])),
            "Angle": (none, tilt if math.sin(wanted) < MAX_TILT else np.sin([error])),
        }.get(self.type, (none, none))

    def is_met(self, move: Array | None = None) -> bool:
        gap, tilt = map(np.linalg.norm, self.misfit(move))
        return bool(gap <= MAX_GAP and tilt <= MAX_TILT)


def require_solved(joints: Iterable[AssemblyJoint]) -> None:
    """Raises InputError, with each joint whose ends do not meet and by how much they miss."""
    unmet = [joint for joint in joints if not joint.is_met()]
    unmet.sort(key=lambda joint: -np.linalg.norm(joint.misfit()[0]))
    if unmet:
        raise InputError(
            f"the assembly is not solved: {listing(map(_miss_text, unmet))}. Solve it in the "
            "Assembly workbench. If FreeCAD cannot, correct the sizes or the offsets of the joints."
        )


def is_parallel(a: Array, b: Array, within: float = MAX_TILT) -> bool:
    return bool(np.linalg.norm(cross(unit(a), unit(b))) < within)


def across(offset: Array, axis: Array) -> Array:
    """The part of an offset that is perpendicular to an axis."""
    rest: Array = offset - unit(axis) * (unit(axis) @ offset)
    return rest


def _distance_misfit(kind: str, a: Array, b: Array, distance: float) -> tuple[Array, Array]:
    offset, axis, none = b[:3, 3] - a[:3, 3], a[:3, 2], np.zeros(1)
    turn = cross(axis, b[:3, 2]) if kind in ("planes", "axes") else none
    if kind.startswith("plane"):
        height = float(offset @ axis)
        turn = np.array([axis @ b[:3, 2]]) if kind == "plane and axis" else turn
        return np.array([height - math.copysign(distance, height)]), turn
    offset = offset if kind == "points" else across(offset, axis)
    return (offset if distance < MAX_GAP else np.array([np.linalg.norm(offset) - distance])), turn


def _miss_text(joint: AssemblyJoint) -> str:
    offset, turn = joint.misfit()
    gap, sine = float(np.linalg.norm(offset)), float(np.linalg.norm(turn))
    how = "from the distance that it states" if joint.type == "Distance" else "apart"
    if joint.type == "Revolute" and np.linalg.norm(across(offset, joint.ends[0].z)) <= MAX_GAP:
        how = "apart along its axis"
    errors = [f"{figure(gap)} mm {how}"] * (gap > MAX_GAP)
    errors += [f"turned by {figure(math.degrees(math.asin(min(sine, 1))))}°"] * (sine > MAX_TILT)
    return f"the ends of {joint.label} are {' and '.join(errors)}"
