"""The plain features of a drawing, in its own coordinates. Nothing here knows of linkages."""

import itertools
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cadlink.importers.dxf.plane import Segment, Vertex, flatten
from cadlink.importers.dxf.read.layers import Role, link_name, role_of

__all__ = ["Circle", "Curve", "Drawing", "Label", "Leader", "Measure", "Origin", "Stroke", "View"]

#: Projects a point in space onto the drawing's plane.
View = Callable[[Any], complex]


@dataclass(frozen=True, slots=True)
class Origin:
    """Where in the file a feature comes from."""

    layer: str = "0"
    #: The blocks that it is nested in, outermost first, and a number for each one's insertion.
    blocks: tuple[str, ...] = ()
    insertions: tuple[int, ...] = ()
    dashed: bool = False
    switched_off: bool = False
    #: How far the entity is extruded.
    thickness: float = 0.0
    #: Named by the user as part of the frame.
    grounded: bool = False
    #: Dashed as a centre line is, long and short in turn, and not as a hidden edge.
    chain: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return (self.layer, *reversed(self.blocks))

    @property
    def role(self) -> Role:
        if self.grounded:
            return Role.GROUND
        role = role_of(self.layer)
        if role is Role.PLAIN and self.blocks:
            # Only the innermost block: an outer one may hold the whole sheet.
            inner = role_of(self.blocks[-1])
            return role if inner in (Role.SLIDER, Role.SLOT) else inner
        return role

    @property
    def group(self) -> tuple[str, tuple[int, ...]]:
        """The same for all that share a layer and one insertion of a block."""
        return self.layer.casefold(), self.insertions

    @property
    def annotation(self) -> str:
        """The name that marks it as no part of the mechanism."""
        return self.layer if role_of(self.layer) is Role.ANNOTATION else self.blocks[-1]

    @property
    def is_ground(self) -> bool:
        return self.role is Role.GROUND

    def is_called(self, name: str) -> bool:
        names = (*self.names, *map(link_name, self.names))
        return name.casefold() in (own.casefold() for own in names)


@dataclass(frozen=True, slots=True)
class Curve:
    """Lines and arcs, end to end."""

    vertices: tuple[Vertex, ...]
    closed: bool
    origin: Origin
    #: Its place in the file.
    order: int
    #: The vertices are samples of a spline or an ellipse, not corners.
    sampled: bool = False
    #: The edge of a hatch or a filled shape.
    filled: bool = False

    @property
    def straight(self) -> bool:
        return not self.sampled and not any(bulge for _, bulge in self.vertices)

    def flat(self) -> list[complex]:
        return flatten(self.vertices, self.closed)

    def stretches(self) -> list[tuple[complex, complex, float]]:
        """(start, end, bulge) of each line or arc."""
        corners = self.vertices + self.vertices[:1] if self.closed else self.vertices
        return [(a, b, bulge) for (a, bulge), (b, _) in itertools.pairwise(corners)]


@dataclass(frozen=True, slots=True)
class Circle:
    """A circle however it was drawn; a point has no radius."""

    centre: complex
    radius: float
    origin: Origin
    order: int

    def as_curve(self) -> Curve:
        halves = ((self.centre + self.radius, 1.0), (self.centre - self.radius, 1.0))
        return Curve(halves, True, self.origin, self.order)


@dataclass(frozen=True, slots=True)
class Stroke:
    """One straight line."""

    ends: Segment
    origin: Origin
    #: The place in the file of the line or polyline that it belongs to.
    order: int

    @property
    def length(self) -> float:
        return abs(self.ends[1] - self.ends[0])

    @property
    def middle(self) -> complex:
        return (self.ends[0] + self.ends[1]) / 2


@dataclass(frozen=True, slots=True)
class Label:
    """A text in the drawing, with its position and height."""

    text: str
    at: complex
    height: float
    origin: Origin
    #: An attribute's name, such as "SCALE"; or "geometric" for a geometric tolerance.
    tag: str = ""


@dataclass(frozen=True, slots=True)
class Leader:
    """A line from a note or a balloon to what it is about."""

    tip: complex
    tail: complex
    #: The note, if it is part of the leader.
    text: str = ""


@dataclass(frozen=True, slots=True)
class Measure:
    """A dimension between two points, or of the angle between two lines."""

    points: tuple[complex, ...]
    #: The length that it spans; None for an angle.
    length: float | None
    #: What was typed, with <> for the measured value.
    text: str = ""
    #: What its style multiplies the length by, and the deviations that the style adds.
    factor: float = 1.0
    limits: tuple[float, float] | None = None
    #: Or "diameter" (between two points of a circle), "radius" (from its centre), "ordinate".
    kind: str = "length"


@dataclass
class Drawing:
    """The contents of a DXF file as plain shapes and texts, in the file's own units."""

    path: Path
    #: Millimetres in the file's unit, and the unit's name.
    scale: float = 1.0
    unit: str = "mm"
    view: View = lambda point: complex(point[0], point[1])
    #: Its lines lie in no one plane, and are seen from above.
    rises: bool = False
    curves: list[Curve] = field(default_factory=list)
    circles: list[Circle] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)
    leaders: list[Leader] = field(default_factory=list)
    #: The texts of the layouts, where the drawing itself is in model space.
    layout_labels: list[Label] = field(default_factory=list)
    #: How many entities were not read, by what they are.
    unread: Counter[str] = field(default_factory=Counter)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
