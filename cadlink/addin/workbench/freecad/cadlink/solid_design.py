"""The solids of a document as the design to check."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import FreeCAD

from .assembly_joints import AssemblyJoints
from .elements import SelectedElement, element_of
from .errors import WorkbenchError
from .tree import TreePath, path_of, solids, visible_tops

PLAIN_COLOUR = (0.8, 0.8, 0.8)
#: In a key, this stands before the number of one of an object's several solids.
SOLID = "#"


class SolidDesign:
    """The solids of one assembly or, with none, all that are visible.

    Hiding a part leaves it out, unless a joint of the assembly holds it.
    """

    #: Takes the result's coordinates to the world's.
    placement = FreeCAD.Placement()

    def __init__(self, document: Any, assembly: Any = None) -> None:
        self.document, self._assembly = document, assembly
        self.label = self.title = document.Label
        #: Names the corrections in the document. Those of the whole document come last.
        self.keys: tuple[str, ...] = ("assembly",)
        roots = visible_tops(document)
        if assembly is not None:
            self.title = f"{assembly.Label} in {document.Label}"
            self.keys, roots = (f"assembly {assembly.Name}", *self.keys), [path_of(assembly)]
        self._joints = AssemblyJoints(assembly)
        #: What the assembly's joints hold. Each moves as one.
        self.components = self._joints.components()
        shown = solids(roots)
        known = {path.key for path in shown}
        self._hidden = [path for path in solids(self.components) if path.key not in known]
        #: Each solid is a part: FreeCAD often imports a whole STEP assembly as one object.
        self.parts: dict[str, TreePath] = {}
        self.shapes: dict[str, Any] = {}
        for node in (*shown, *self._hidden):
            shapes = node.shape.Solids
            for number, shape in enumerate(shapes, 1):
                key = node.key if len(shapes) == 1 else f"{node.key}{SOLID}{number}"
                self.parts[key], self.shapes[key] = node, shape

    def describe(self) -> dict[str, Any]:
        """Each part in the kernel's own format, which takes no time, and the assembly's joints."""
        if not self.parts:
            raise WorkbenchError(
                "Nothing to check: show the parts of an assembly, or select a sketch."
            )
        assembly = self._joints.describe(self.parts)
        if self._assembly is not None and len(self.parts) == 1:
            raise WorkbenchError(
                f"{self._assembly.Label} has only one solid. Insert the other parts, or hide the "
                "assembly to check the solids outside it."
            )
        assembly["hidden"] = [path.object.Label for path in self._hidden]
        assembly.update(label=getattr(self._assembly, "Label", ""), outside=self._outside())
        assembly["not_recomputed"] = self._not_recomputed()
        return {"parts": list(map(self._part, self.parts)), "assembly": assembly}

    def _part(self, key: str) -> dict[str, Any]:
        view = self.parts[key].object.getLinkedObject().ViewObject
        return {
            "key": key,
            "label": self.name_of(key),
            # A copy has no mesh, which FreeCAD adds to a shape whenever it first draws it.
            "shape": self.shapes[key].copy().exportBrepToString(),
            "colour": getattr(view, "ShapeColor", PLAIN_COLOUR)[:3],
        }

    def _not_recomputed(self) -> list[str]:
        """The labels of the features that were edited, but still have their earlier shape."""
        sources = [path.object.getLinkedObject() for path in self.parts.values()]
        features = {item.FullName: item for own in sources for item in (own, *own.OutListRecursive)}
        return [
            item.Label
            for item in features.values()
            if item.isDerivedFrom("Part::Feature") and item.TypeId != "Part::Feature"
            if "Touched" in item.State and item.MustExecute
        ]

    def _outside(self) -> list[str]:
        """The labels of the visible solids that are not in the assembly."""
        if self._assembly is None:
            return []
        own = path_of(self._assembly).key
        tops = [top for top in visible_tops(self.document) if top.key != own]
        return [path.object.Label for path in solids(tops) if not path.key.startswith(own)]

    def anchor(self, part: str, at: Any) -> dict[str, Any]:
        """A place that follows its part when the design changes."""
        return {"part": part, "local": list(self._path(part).placement.inverse().multVec(at))}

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
        self._path(part)
        return SelectedElement(part, self.shapes[part].BoundBox.Center)

    def picks(self, selected: Iterable[tuple[Any, str]]) -> list[SelectedElement]:
        picks = []
        for item, subname in selected:
            start = path_of(item)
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

    def _path(self, part: str) -> TreePath:
        if part not in self.parts:
            raise WorkbenchError("A part is gone since the design was checked. Check it again.")
        return self.parts[part]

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
