"""Draws a linkage as a constrained sketch, which can be dragged, checked and built on."""

from __future__ import annotations

import math
from typing import Any

import FreeCAD
import Part
import Sketcher

from . import storage
from .sketch_design import SketchDesign

#: Sketcher's numbers for the two ends of a line. A point has only the first.
_START, _END = 1, 2


def insert_sketch(document: Any, layout: dict[str, Any]) -> Any:
    """`layout` is the answer of `cadlink addin layout`."""
    document.openTransaction("Insert linkage")
    sketch = document.addObject("Sketcher::SketchObject", "Linkage")
    sketch.Label = layout["name"]
    builder = _SketchBuilder(sketch, [FreeCAD.Vector(x, y, 0) for x, y in layout["places"]])
    for link in layout["links"]:
        for start, end in link["bars"]:
            builder.bar(start, end)
    for pin, start, end in (guide for link in layout["links"] for guide in link["guides"]):
        builder.constrain("PointOnObject", *builder.vertex(pin), builder.line(start, end))
    for index in layout["fixed"]:
        builder.fix(index)
    for index, degrees in layout["sliders"]:
        builder.slider(index, math.radians(degrees))
    sketch.recompute()
    design = SketchDesign(sketch)
    storage.keep(document, design.keys[0], _marks(layout, design, builder.places))
    document.commitTransaction()
    return sketch


class _SketchBuilder:
    """Adds geometry between numbered places, and ties together all that meets at one."""

    def __init__(self, sketch: Any, places: list[Any]) -> None:
        self._sketch, self.places = sketch, places
        self._vertices: dict[int, tuple[int, int]] = {}
        self._lines: dict[frozenset[int], int] = {}

    def constrain(self, *what: object) -> None:
        self._sketch.addConstraint(Sketcher.Constraint(*what))

    def vertex(self, index: int) -> tuple[int, int]:
        if index not in self._vertices:
            point = self._sketch.addGeometry(Part.Point(self.places[index]), True)
            self._vertices[index] = point, _START
        return self._vertices[index]

    def line(self, start: int, end: int) -> int:
        ends = frozenset((start, end))
        if ends not in self._lines:
            line = self._sketch.addGeometry(Part.LineSegment(self.places[start], self.places[end]))
            for index, side in ((start, _START), (end, _END)):
                if index in self._vertices:
                    self.constrain("Coincident", *self._vertices[index], line, side)
                self._vertices.setdefault(index, (line, side))
            self._lines[ends] = line
        return self._lines[ends]

    def bar(self, start: int, end: int) -> None:
        length = (self.places[end] - self.places[start]).Length
        self.constrain("Distance", self.line(start, end), length)

    def fix(self, index: int) -> None:
        self.constrain("DistanceX", *self.vertex(index), self.places[index].x)
        self.constrain("DistanceY", *self.vertex(index), self.places[index].y)

    def slider(self, index: int, angle: float) -> None:
        pin = self.places[index]
        reach = max((place - pin).Length for place in self.places) / 2
        half = FreeCAD.Vector(math.cos(angle), math.sin(angle), 0) * reach
        guide = self._sketch.addGeometry(Part.LineSegment(pin - half, pin + half), True)
        self.constrain("Block", guide)
        self.constrain("PointOnObject", *self.vertex(index), guide)


def _marks(layout: dict[str, Any], design: SketchDesign, places: list[Any]) -> list[dict[str, Any]]:
    """The corrections that say what a sketch cannot: frame, guides, driver and traced points."""
    marks: list[dict[str, Any]] = []

    def mark(kind: str, text: str, **rest: Any) -> None:
        slot = kind if kind in ("frame", "driver") else f"{kind} {len(marks)}"
        marks.append({"kind": kind, "text": text, "slot": slot, **rest})

    def edge(start: int, end: int) -> dict[str, Any]:
        return design.anchor("Edge", (places[start] + places[end]) * 0.5)

    vertices = [design.anchor("", at) for at in places]
    mark("frame", "Frame: as inserted", anchors=[vertices[index] for index in layout["fixed"]])
    for index, degrees in layout["sliders"]:
        mark("slider", f"Slider at {degrees:g}°", anchor=vertices[index], degrees=degrees)
    for link in layout["links"]:
        guides = [edge(start, end) for _, start, end in link["guides"]]
        for guide in guides:
            mark("guide", "Guide: as inserted", anchor=guide)
        if guides:
            bars = [edge(start, end) for start, end in link["bars"]]
            mark("merge", "One link: a guide and its bars", anchors=bars + guides)
    for index in layout["driven"][:1]:
        mark("driver", "Driver: as inserted", joint=vertices[index])
    for name, index in layout["points"].items():
        mark("trace", f"Trace {name}", anchor=vertices[index])
    return marks
