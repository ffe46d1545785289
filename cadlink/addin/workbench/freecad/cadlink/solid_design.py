"""The solids of a document as the subject of a check."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import FreeCAD

from .assembly_joints import stated_joints
from .elements import SelectedElement, element_of
from .errors import WorkbenchError
from .tree import TreePath, node_of, solids, visible_tops

PLAIN_COLOUR = (0.8, 0.8, 0.8)
#: In a key, this stands before the number of one of an object's several solids.
SOLID = "#"


class SolidDesign:
    """All that is visible. Hiding a part leaves it out."""

    #: Names the corrections in the document.
    key = "assembly"
    #: Takes the answer's coordinates to the world's.
    placement = FreeCAD.Placement()

    def __init__(self, document: Any) -> None:
        self.document = document
        self.label = document.Label
        #: Each solid is a part: FreeCAD often imports a whole STEP assembly as one object.
        self.parts: dict[str, TreePath] = {}
        self.shapes: dict[str, Any] = {}
        for node in solids(visible_tops(document)):
            shapes = node.shape.Solids
            for number, shape in enumerate(shapes, 1):
                key = node.key if len(shapes) == 1 else f"{node.key}{SOLID}{number}"
                self.parts[key], self.shapes[key] = node, shape

    def describe(self, folder: Path) -> dict[str, Any]:
        """Write each part in the kernel's own format, which takes no time, and list them."""
        if not self.parts:
            raise WorkbenchError(
                "Nothing to check: show the parts of an assembly, or select a sketch."
            )
        parts = []
        for number, (key, node) in enumerate(self.parts.items()):
            file = f"{number}.brep"
            # As text, since the kernel cannot open every path that Windows can.
            (folder / file).write_text(self.shapes[key].exportBrepToString(), "ascii")
            view = node.object.getLinkedObject().ViewObject
            colour = getattr(view, "ShapeColor", PLAIN_COLOUR)[:3]
            parts.append({"key": key, "label": self.name_of(key), "file": file, "colour": colour})
        return {"parts": parts, "stated": stated_joints(self.document, self.parts)}

    def anchor(self, part: str, at: Any) -> dict[str, Any]:
        """A place that follows its part when the design changes."""
        return {"part": part, "local": list(self.parts[part].placement.inverse().multVec(at))}

    def located(self, anchor: dict[str, Any]) -> dict[str, Any]:
        node = self.parts.get(anchor["part"])
        if node is None:
            return anchor
        return {**anchor, "at": list(node.placement.multVec(FreeCAD.Vector(*anchor["local"])))}

    def name_of(self, part: str) -> str:
        node, number = self.parts[part], part.partition(SOLID)[2]
        alone = number and all(other is node for other in self.parts.values())
        return f"{'solid' if alone else node.object.Label} {number}".rstrip()

    def whole(self, part: str) -> SelectedElement:
        return SelectedElement(part, self.shapes[part].BoundBox.Center)

    def picks(self, selected: Iterable[tuple[Any, str]]) -> list[SelectedElement]:
        picks = []
        for item, subname in selected:
            start = node_of(item)
            key = start.below(subname).key
            parts = [
                part
                for part, node in self.parts.items()
                if key.startswith(node.key) or node.key.startswith(key)
            ]
            if parts and subname.rpartition(".")[2]:
                element = start.top.getSubObject(start.subname + subname)
                picks.append(element_of(self._owning_solid(parts, element), element))
            else:
                picks += map(self.whole, parts)
        return picks

    def selectable(self, part: str) -> list[tuple[Any, str]]:
        """One solid of several can be selected only by its faces."""
        node = self.parts[part]
        if SOLID not in part:
            return [(node.top, node.subname)]
        own = set(map(_signature, self.shapes[part].Faces))
        faces = enumerate(node.shape.Faces, 1)
        return [(node.top, f"{node.subname}Face{n}") for n, f in faces if _signature(f) in own]

    def _owning_solid(self, parts: list[str], element: Any) -> str:
        """Which of an object's solids a face, edge or vertex belongs to."""
        kind = {"Vertex": "Vertexes"}.get(element.ShapeType, f"{element.ShapeType}s")
        own = (
            p
            for p in parts
            if _signature(element) in map(_signature, getattr(self.shapes[p], kind))
        )
        return parts[0] if len(parts) == 1 else next(own, parts[0])


def _signature(element: Any) -> tuple[float, ...]:
    """Tells elements apart by geometry; each placed copy of a shape has an identity of its own."""
    places = [x for vertex in element.Vertexes for x in vertex.Point]
    return tuple(round(x, 5) for x in (element.Area, element.Length, *places))
