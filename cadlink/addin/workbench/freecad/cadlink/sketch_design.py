"""A sketch as the design to check."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import FreeCAD

from .elements import SelectedElement, element_of
from .errors import WorkbenchError
from .tree import path_of

#: mm: two places of a solved sketch are the same within this.
SAME_PLACE = 1e-4
#: mm: how closely a curve that is neither a line nor a circle is followed.
DEFLECTION = 0.01


def is_sketch(item: Any) -> bool:
    return bool(item.isDerivedFrom("Sketcher::SketchObject"))


class SketchDesign:
    """Its edges are read as a drawing, in its own plane. Construction lines are left out."""

    def __init__(self, sketch: Any) -> None:
        self.document = sketch.Document
        self.keys = (f"sketch {sketch.Name}",)
        self.label = sketch.Label
        self.title = f"{sketch.Label} in {self.document.Label}"
        self.node = path_of(sketch)
        self.placement = self.node.placement
        shape = sketch.Shape.copy()
        shape.Placement = FreeCAD.Placement()
        self._elements = {f"Edge{n}": edge for n, edge in enumerate(shape.Edges, 1)}
        self._elements.update((f"Vertex{n}", v) for n, v in enumerate(shape.Vertexes, 1))
        self._places = {name: element_of(name, item).at for name, item in self._elements.items()}

    def describe(self) -> dict[str, Any]:
        edges = [_edge(name, e) for name, e in self._elements.items() if e.ShapeType == "Edge"]
        if not edges:
            raise WorkbenchError(f"{self.label} has no lines but construction lines.")
        return {"edges": edges}

    def anchor(self, part: str, at: Any) -> dict[str, Any]:
        """A place that follows the middle of an edge, or a vertex, when the sketch is dragged."""
        kind = "Edge" if part.startswith("Edge") else "Vertex"
        return {"part": self._element_at(kind, at, part) or "", "local": list(at)}

    def located(self, anchor: dict[str, Any]) -> dict[str, Any]:
        # Deleting a line renumbers the others, so a place counts for more than a name.
        kind = anchor["part"].rstrip("0123456789")
        at = FreeCAD.Vector(*anchor["local"])
        part = self._element_at(kind, at, anchor["part"]) or anchor["part"]
        return {**anchor, "part": part, "at": list(self._places.get(part, at))}

    def name_of(self, part: str) -> str:
        return f"({self._places[part].x:.4g}, {self._places[part].y:.4g})"

    def ends_of(self, part: str) -> list[Any]:
        """The pivots that an edge or a vertex stands for."""
        element = self._elements[part]
        if element.ShapeType == "Edge" and element.Curve.TypeId == "Part::GeomCircle":
            return [self._places[part]]
        return [vertex.Point for vertex in element.Vertexes]

    def picks(self, selected: Iterable[tuple[Any, str]]) -> list[SelectedElement]:
        names = [
            subname.rpartition(".")[2]
            for item, subname in selected
            if path_of(item).below(subname).object is self.node.object
        ]
        return [self.whole(name) for name in names if name in self._elements]

    def whole(self, part: str) -> SelectedElement:
        return element_of(part, self._elements[part])

    def selectable(self, part: str) -> list[tuple[Any, str]]:
        return [(self.node.top, self.node.subname + part)]

    def _element_at(self, kind: str, at: Any, likeliest: str) -> str | None:
        near = [name for name, place in self._places.items() if (place - at).Length < SAME_PLACE]
        near.sort(key=lambda name: name != likeliest)
        return next((name for name in near if kind and name.startswith(kind)), None)


def _edge(name: str, edge: Any) -> dict[str, Any]:
    curve = edge.Curve
    if curve.TypeId == "Part::GeomCircle":
        start, middle, end = ((p.x, p.y) for p in edge.discretize(Number=3))
        if edge.isClosed():
            centre = curve.Center.x, curve.Center.y
            return {"key": name, "points": [centre], "radius": curve.Radius}
        return {"key": name, "points": [start, middle, end], "arc": True}
    return {"key": name, "points": [(p.x, p.y) for p in edge.discretize(Deflection=DEFLECTION)]}
