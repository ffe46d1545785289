"""Places that the user or the drawing marks: fixed pivots, drivers, sliders, pins, trace points."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from cadlink.importers.dxf.plane import show
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Circle, Origin, View
from cadlink.importers.hints import Hints
from cadlink.solver.errors import InputError

__all__ = ["Mark", "MarkKind", "drawn_marks", "hinted_marks"]

MarkKind = Literal["fixed", "driver", "crank", "slider", "block", "trace", "pin", "arrow"]


@dataclass(frozen=True)
class Mark:
    """Something that the drawing or the user says about a place."""

    kind: MarkKind
    at: complex
    #: What says so: "a circle on layer GROUND".
    evidence: str
    radius: float = 0.0
    #: Of a slider or a block.
    along: complex = 1
    #: The option that the user typed, if it comes from one.
    hint: str = ""
    confidence: float = 1.0
    origin: Origin = field(default_factory=Origin)


_KINDS: dict[Role, MarkKind] = {
    Role.GROUND: "fixed",
    Role.DRIVER: "driver",
    Role.CRANK: "crank",
    Role.TRACE: "trace",
}


def hinted_marks(hints: Hints, view: View) -> list[Mark]:
    """Convert the hints that give coordinates to marks in the drawing's plane."""
    marks = []
    options: tuple[tuple[MarkKind, str, Iterable[object]], ...] = (
        ("fixed", "--ground", hints.ground),
        ("driver", "--driver", hints.drivers),
    )
    for kind, option, places in options:
        for place in places:
            if isinstance(place, tuple):
                at = _point(place, option, view)
                marks.append(Mark(kind, at, option, hint=f"{option}={show(at)}"))
    for slider in hints.sliders:
        at, along = _point(slider.at, "--slider", view), cmath.rect(1, math.radians(slider.degrees))
        hint = f"--slider={show(at)}@{slider.degrees:g}"
        marks.append(Mark("slider", at, "--slider", along=along, hint=hint))
    return marks


def drawn_marks(circles: Iterable[Circle]) -> list[Mark]:
    """Convert circles and points to marks, where their layer or block gives them a meaning."""
    marks = []
    for circle in circles:
        origin = circle.origin
        shape = "a circle" if circle.radius else "a point"
        kind = _KINDS.get(origin.role, "pin")
        where = f"in block {origin.blocks[-1]}" if origin.blocks else f"on layer {origin.layer}"
        marks.append(Mark(kind, circle.centre, f"{shape} {where}", circle.radius, origin=origin))
    return marks


def _point(place: tuple[float, ...], option: str, view: View) -> complex:
    if len(place) < 2 or not all(map(math.isfinite, place)):
        raise InputError("a place in a drawing is two numbers, X,Y", place=option)
    return view(place) if len(place) > 2 else complex(place[0], place[1])
