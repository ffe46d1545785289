"""Expand a document's blocks into one flat drawing."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ezdxf.document import Drawing as Document

from cadlink.importers.dxf.plane import Affine
from cadlink.importers.dxf.read.annotations import clean_text
from cadlink.importers.dxf.read.entities import READERS, Shape, moved
from cadlink.importers.dxf.read.shapes import (
    Circle,
    Curve,
    Drawing,
    Label,
    Leader,
    Measure,
    Origin,
    View,
)
from cadlink.solver.errors import InputError

__all__ = ["expand"]

MAX_DEPTH = 32
#: With every block expanded; a long polyline counts as one for every ten vertices.
MAX_ENTITIES = 1_000_000
#: Beyond this a coordinate is damage.
FARTHEST = 1e12
_SOLID_LINES = ("continuous", "solid", "bylayer", "byblock", "")


@dataclass(frozen=True, slots=True)
class _BlockEntity:
    """A shape, or the insertion of a block, as its own block holds it."""

    layer: str
    linetype: str
    thickness: float
    shape: Shape | None = None
    insert: Any = None


def expand(document: Document, entities: Iterable[Any], view: View, drawing: Drawing) -> None:
    """Add the entities to the drawing."""
    expander = _Expander(document, view, drawing)
    items = expander.read(entities, view)
    if expander.count(items, ()) > MAX_ENTITIES:
        raise InputError(
            f"with its blocks expanded the drawing has more than {MAX_ENTITIES:,} entities; "
            "save the mechanism in a file of its own"
        )
    expander.place(items, Affine(), Origin())


def _plan(point: Any) -> complex:
    return complex(point[0], point[1])


class _Expander:
    def __init__(self, document: Document, view: View, drawing: Drawing) -> None:
        self.document, self.view, self.drawing = document, view, drawing
        self.layers = {clean_text(layer.dxf.name).casefold(): layer for layer in document.layers}
        self.contents: dict[str, list[_BlockEntity]] = {}
        self.counts: dict[str, int] = {}
        self.order = 0
        self.clean = cache(clean_text)
        self.origin = cache(self._origin)

    def read(self, entities: Iterable[Any], view: View) -> list[_BlockEntity]:
        items = []
        for entity in entities:
            kind = entity.dxftype()
            if kind != "INSERT" and kind not in READERS:
                if kind not in ("VIEWPORT", "ATTDEF"):
                    self.drawing.unread[f"{kind} (not line work)"] += 1
                continue
            dxf = entity.dxf
            if dxf.invisible:
                self.drawing.unread["invisible"] += 1
                continue
            thickness = abs(dxf.thickness) if dxf.hasattr("thickness") else 0.0
            style = self.clean(dxf.layer), dxf.linetype.casefold(), thickness
            if kind == "INSERT":
                items.append(_BlockEntity(*style, insert=entity))
                items += self.read(entity.attribs, view)
            else:
                items += [_BlockEntity(*style, shape) for shape in self._shapes(entity, view)]
        return items

    def _shapes(self, entity: Any, view: View) -> list[Shape]:
        try:
            return list(READERS[entity.dxftype()](entity, view))
        except Exception:  # a spline with no points, a zero extrusion, a missing coordinate
            self.drawing.unread[f"{entity.dxftype()} (damaged)"] += 1
            return []

    def _block(self, name: str) -> list[_BlockEntity]:
        if name.casefold() not in self.contents:
            block = self.document.blocks.get(name)
            if block is None or (block.block is not None and block.block.is_xref):
                self.drawing.warnings.append(
                    f"Block '{clean_text(name)}' is inserted but is not defined in this file, so "
                    "its contents are missing. Bind external references before saving."
                )
            self.contents[name.casefold()] = self.read(block or (), _plan)
        return self.contents[name.casefold()]

    def count(self, items: list[_BlockEntity], inside: tuple[str, ...]) -> int:
        """How many entities the items expand to, found without expanding them."""
        total = 0
        for item in items:
            if item.insert is None:
                total += 1 + (
                    len(item.shape.vertices) // 10 if isinstance(item.shape, Curve) else 0
                )
                continue
            name = item.insert.dxf.get("name", "")
            key = name.casefold()
            if key in inside:
                raise InputError("the block contains itself", place=f"block '{clean_text(name)}'")
            if key not in self.counts:
                _check_depth(len(inside), name)
                self.counts[key] = self.count(self._block(name), (*inside, key))
            total += max(item.insert.mcount, 1) * (1 + self.counts[key])
        return total

    def place(self, items: list[_BlockEntity], place: Affine, parent: Origin) -> None:
        for item in items:
            self.order += 1
            origin = self.origin(item.layer, item.linetype, item.thickness, parent)
            if item.shape is not None:
                self._add(moved(item.shape, place, origin, self.order))
                continue
            name = item.insert.dxf.get("name", "")
            _check_depth(len(parent.blocks), name)
            view = _plan if parent.blocks else self.view
            copies = item.insert.multi_insert() if item.insert.mcount > 1 else [item.insert]
            for copy in copies if self._block(name) else ():
                self.order += 1
                matrix = copy.matrix44()
                own = Affine.from_axes(view(matrix.ux), view(matrix.uy), view(matrix.origin))
                blocks = (*origin.blocks, self.clean(name))
                inner = replace(origin, blocks=blocks, insertions=(*origin.insertions, self.order))
                self.place(self._block(name), place.after(own), inner)

    def _origin(self, name: str, linetype: str, thickness: float, parent: Origin) -> Origin:
        """Inside a block, layer 0 stands for the layer of the insertion."""
        if name == "0":
            name = parent.layer
        layer = self.layers.get(name.casefold())
        if linetype == "bylayer" and layer is not None:
            linetype = layer.dxf.linetype.casefold()
        dashed = parent.dashed if linetype == "byblock" else self._is_dashed(linetype)
        off = layer is not None and (layer.is_off() or layer.is_frozen())
        chain = parent.chain if linetype == "byblock" else dashed and self._is_chain(linetype)
        return Origin(name, parent.blocks, parent.insertions, dashed, off, thickness, chain=chain)

    def _is_chain(self, linetype: str) -> bool:
        if linetype in self.document.linetypes:
            tags = self.document.linetypes.get(linetype).pattern_tags.tags
            if len({tag.value for tag in tags if tag.code == 49 and tag.value >= 0}) > 1:
                return True
        return any(word in linetype for word in ("cent", "phantom", "dashdot", "chain", "mitte"))

    def _is_dashed(self, linetype: str) -> bool:
        if linetype in _SOLID_LINES:
            return False
        if linetype in self.document.linetypes:
            pattern = self.document.linetypes.get(linetype).pattern_tags
            return any(tag.code == 49 and tag.value < 0 for tag in pattern.tags)
        return any(word in linetype for word in ("dash", "dot", "cent", "hid", "phantom", "iso"))

    def _add(self, shape: Shape) -> None:
        drawing = self.drawing
        if isinstance(shape, Measure):
            drawing.measures.append(shape)
        elif isinstance(shape, Leader):
            drawing.leaders.append(shape)
        elif isinstance(shape, Label):
            if abs(shape.at) + abs(shape.height) < FARTHEST:
                drawing.labels.append(shape)
        elif isinstance(shape, Circle):
            if abs(shape.centre) + shape.radius < FARTHEST:
                drawing.circles.append(shape)
            else:
                drawing.unread["CIRCLE (damaged)"] += 1
        elif not all(abs(point) + abs(bulge) < FARTHEST for point, bulge in shape.vertices):
            drawing.unread["line (damaged)"] += 1
        elif len(shape.vertices) > 1:
            drawing.curves.append(shape)


def _check_depth(depth: int, name: str) -> None:
    if depth >= MAX_DEPTH:
        place = f"block '{clean_text(name)}'"
        raise InputError(f"blocks are nested more than {MAX_DEPTH} deep", place=place)
