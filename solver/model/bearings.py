"""Bearings: the places where the two bodies of a joint touch. Lengths are in mm."""

import re
from dataclasses import dataclass
from typing import Literal

from cadlink.solver.arrays import Vector
from cadlink.solver.model.sections import Section

__all__ = [
    "ALIGNMENTS",
    "BEARING_KINDS",
    "GUIDED",
    "SLIDING",
    "Alignment",
    "Bearing",
    "BearingKind",
    "Rail",
    "Support",
    "bearing_name",
    "joint_of_station",
    "rail_ends",
]

BearingKind = Literal["plain", "rolling", "self-aligning"]
BEARING_KINDS: tuple[BearingKind, ...] = ("plain", "rolling", "self-aligning")

#: How a joint's bearings were brought into line: bored in one setting, or set at assembly.
Alignment = Literal["line-bored", "aligned"]
ALIGNMENTS: tuple[Alignment, ...] = ("line-bored", "aligned")

#: The joint types that are a pin in a bore or a slide in a guide. Only these list bearings.
GUIDED = frozenset(("revolute", "cylindrical", "prismatic", "screw", "slot"))
#: The joint types whose bearings can travel along the axis.
SLIDING = frozenset(("cylindrical", "prismatic", "screw"))

_STATION = re.compile(r"(.+) (?:bearing \d+|rail start|rail end)", re.DOTALL)


@dataclass(frozen=True)
class Bearing:
    """One bush, journal or rolling bearing of a joint. A value of None is taken from the joint.

    Attributes:
        at: The middle of its engaged length, on the joint's axis, in mm.
        length: Its engaged length, in mm.
        diameter: The diameter of its bore, in mm.
        bearing_kind: "plain", "rolling" or "self-aligning".
        clearance: The diametral clearance, in mm.
        fit: An ISO 286 fit such as "H7/g6", instead of `clearance`.
        friction: The friction coefficient.
        locates: Whether it holds the shaft axially, in both directions. If no bearing of the joint
            does, the first one is assumed to.
        axial_clearance: The total axial play, in mm.
        outside_diameter: The diameter of a rolling bearing's outer ring, in mm.
        shaft: The body that has the shaft, if that is known.
        parts: For each of the joint's two bodies, the CAD parts that form the seat, such as a bush
            and its block.
    """

    at: Vector
    length: float | None = None
    diameter: float | None = None
    bearing_kind: BearingKind | None = None
    clearance: float | None = None
    fit: str | None = None
    friction: float | None = None
    locates: bool = False
    axial_clearance: float | None = None
    outside_diameter: float | None = None
    shaft: str = ""
    parts: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())


@dataclass(frozen=True)
class Support:
    """A place where a rail is clamped to the rest of its body.

    Attributes:
        at: The middle of the clamped length, in mm.
        length: The clamped length, in mm.
        part: The CAD part that holds the rail.
    """

    at: Vector
    length: float = 0.0
    part: str = ""


@dataclass(frozen=True)
class Rail:
    """The rod or screw along which the bearings of a sliding joint travel.

    Attributes:
        body: The body that the rail belongs to. The bearings are fixed in the other body.
        start, end: The two ends of the rail, in mm.
        section: Its cross-section. By default it is round, with the joint's diameter.
        supports: Where it is clamped. With none, the rail is the body's own structure, like a lead
            screw.
        part: The CAD part that is the rail. Its stress is reported under this name.
    """

    body: str
    start: Vector
    end: Vector
    section: Section | None = None
    supports: tuple[Support, ...] = ()
    part: str = ""


def bearing_name(joint: str, number: int) -> str:
    """The name of one of a joint's bearings, counted along the axis from 1."""
    return f"{joint} bearing {number}"


def rail_ends(joint: str) -> tuple[str, str]:
    """The names of the two ends of a joint's rail."""
    return f"{joint} rail start", f"{joint} rail end"


def joint_of_station(name: str) -> str:
    """Return the joint's name from the name of a bearing or a rail end. Other names stay."""
    match = _STATION.fullmatch(name)
    return match[1] if match else name
