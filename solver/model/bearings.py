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
    """One bush, knuckle, journal or rolling bearing. None means: as its joint has it."""

    #: The middle of its engaged length, on the joint's axis.
    at: Vector
    length: float | None = None
    diameter: float | None = None
    bearing_kind: BearingKind | None = None
    #: Diametral.
    clearance: float | None = None
    fit: str | None = None
    friction: float | None = None
    #: It holds the shaft along its axis, both ways. If none does, the first is taken to.
    locates: bool = False
    axial_clearance: float | None = None
    #: Of a rolling bearing's outer ring.
    outside_diameter: float | None = None
    #: The body that has the shaft, where that is known.
    shaft: str = ""
    #: For each of the joint's bodies, the parts that give the seat, such as a bush and its block.
    parts: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())


@dataclass(frozen=True)
class Support:
    """A length over which a rail is clamped to the rest of its body."""

    at: Vector
    length: float = 0.0
    #: The part that holds it.
    part: str = ""


@dataclass(frozen=True)
class Rail:
    """The rod or screw along which a sliding joint's bearings travel."""

    #: The body that it belongs to. The bearings are fixed in the other.
    body: str
    start: Vector
    end: Vector
    #: By default, round and of the joint's diameter.
    section: Section | None = None
    #: With none, the rail is the body's own structure, as a lead screw is.
    supports: tuple[Support, ...] = ()
    #: The part that it is, under whose name its stress is given.
    part: str = ""


def bearing_name(joint: str, number: int) -> str:
    """The name of one of a joint's bearings, counted along the axis from 1."""
    return f"{joint} bearing {number}"


def rail_ends(joint: str) -> tuple[str, str]:
    """The names of the two ends of a joint's rail."""
    return f"{joint} rail start", f"{joint} rail end"


def joint_of_station(name: str) -> str:
    """The joint that a bearing's or a rail end's name speaks of; any other name as it is."""
    match = _STATION.fullmatch(name)
    return match[1] if match else name
