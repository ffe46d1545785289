"""A STEP file or a CadQuery assembly as a flat list of placed, named solids."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.gp import gp_Pnt, gp_Trsf
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Message import Message
from OCP.Quantity import Quantity_Color, Quantity_TypeOfColor
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TColStd import TColStd_SequenceOfAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorTool, XCAFDoc_ColorType, XCAFDoc_DocumentTool
from OCP.XCAFDoc import XCAFDoc_ShapeTool as Shapes

from cadlink.importers.step.infer.envelope import checked_content
from cadlink.importers.typed_hints import DRAWING_UNITS
from cadlink.solver.arrays import Array
from cadlink.solver.errors import InputError

__all__ = ["Document", "Instance", "from_assembly", "from_file", "sub_shapes"]

MAX_SOLIDS = 20_000
MAX_NESTING = 64

_UNIT_NAMES = {
    "millimet": 1.0, "centimet": 10.0, "micromet": 0.001, "decimet": 100.0, "met": 1000.0,
    "inch": 25.4, "foot": 304.8, "feet": 304.8,
}  # fmt: skip

Colour = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Instance:
    """One placed solid."""

    solid: Any
    placement: Array
    #: The names of the sub-assemblies and the instance, outermost first, as the file has them.
    path: tuple[str, ...]
    product: str
    #: The solid's own name, in a product of several.
    label: str
    #: Shared by the solids of one placed product.
    component: int
    colour: Colour | None


@dataclass
class Document:
    instances: list[Instance] = field(default_factory=list)
    #: Millimetres in the file's unit.
    scale: float = 1.0
    #: Products that hold surfaces but no solid.
    surfaces: list[str] = field(default_factory=list)
    #: Entities that the kernel could not read.
    faults: int = 0


def from_file(path: Path, units: str | None = None) -> Document:
    """Read a file into millimetres; `units` overrides the unit that it states."""
    content = checked_content(path)
    with _quiet():
        reader = STEPCAFControl_Reader()
        reader.SetGDTMode(False)
        reader.SetViewMode(False)
        xcaf = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
        XCAFDoc_DocumentTool.SetLengthUnit_s(xcaf, 0.001)
        try:
            # A stream has no folder in which to look for the parts that a file refers to.
            if content is None:
                status = reader.ReadFile(str(path))
            else:
                status = reader.ReadStream(path.name, io.BytesIO(content))
            read = status == IFSelect_ReturnStatus.IFSelect_RetDone and reader.Transfer(xcaf)
        except Exception:  # The kernel's exceptions share no base class in Python.
            read = False
        if not read:
            raise InputError("the STEP data is damaged or holds no shapes; export it again")
        stated = _stated_unit(reader)
        scale = DRAWING_UNITS[units] if units else stated
        walk = _Walk(Document(scale=scale), scale / stated)
        walk.document.faults = reader.Reader().Model().GlobalCheck(True).NbFails()
        roots = TDF_LabelSequence()
        XCAFDoc_DocumentTool.ShapeTool_s(xcaf.Main()).GetFreeShapes(roots)
        for root in _items(roots):
            walk.label(root, TopLoc_Location(), (), None)
    return walk.document


def from_assembly(assembly: Any, units: str | None = None) -> Document:
    """Read a `cadquery.Assembly`, whose numbers are millimetres unless `units` says otherwise."""
    scale = DRAWING_UNITS[units or "mm"]
    walk = _Walk(Document(scale=scale), scale)
    with _quiet():
        walk.node(assembly, TopLoc_Location(), (), None)
    return walk.document


def sub_shapes(shape: Any, kind: Any) -> Iterator[Any]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


@contextmanager
def _quiet() -> Iterator[None]:
    """Take the kernel's printers away for a while."""
    messenger = Message.DefaultMessenger_s()
    printers = list(_items(messenger.Printers()))
    for printer in printers:
        messenger.RemovePrinter(printer)
    try:
        yield
    finally:
        for printer in printers:
            messenger.AddPrinter(printer)


def _items(sequence: Any) -> Iterator[Any]:
    return (sequence.Value(i) for i in range(1, sequence.Length() + 1))


def _stated_unit(reader: Any) -> float:
    lengths, angles, solid_angles = (TColStd_SequenceOfAsciiString() for _ in range(3))
    reader.Reader().FileUnits(lengths, angles, solid_angles)
    name = lengths.Value(1).ToCString().lower() if lengths.Length() else ""
    return next((size for start, size in _UNIT_NAMES.items() if name.startswith(start)), 1.0)


def _name(label: Any) -> str:
    name = TDataStd_Name()
    if not label.IsAttribute(TDataStd_Name.GetID_s()):
        return ""
    label.FindAttribute(TDataStd_Name.GetID_s(), name)
    try:
        return str(name.Get().ToExtString())
    except UnicodeDecodeError:
        return ""


def _colour(label: Any) -> Colour | None:
    colour = Quantity_Color()
    for kind in (XCAFDoc_ColorType.XCAFDoc_ColorSurf, XCAFDoc_ColorType.XCAFDoc_ColorGen):
        if XCAFDoc_ColorTool.GetColor_s(label, kind, colour):
            red, green, blue = colour.Values(Quantity_TypeOfColor.Quantity_TOC_sRGB)
            return (red, green, blue)
    return None


class _Walk:
    """Flattens a tree of products, keeping one shape for all the instances of a solid."""

    def __init__(self, document: Document, factor: float) -> None:
        self.document = document
        self.factor = factor
        self.shared: dict[int, list[tuple[Any, Any]]] = {}
        self.visits = 0

    def label(self, label: Any, outer: Any, path: tuple[str, ...], colour: Colour | None) -> None:
        self._enter(path)
        product = label
        if Shapes.IsReference_s(label):
            product = TDF_Label()
            Shapes.GetReferredShape_s(label, product)
            outer = outer.Multiplied(Shapes.GetLocation_s(label))
        path = (*path, _name(label))
        colour = _colour(label) or _colour(product) or colour
        children = TDF_LabelSequence()
        if Shapes.IsAssembly_s(product):
            Shapes.GetComponents_s(product, children)
            for child in _items(children):
                self.label(child, outer, path, colour)
            return
        Shapes.GetSubShapes_s(product, children)
        styles = {hash(Shapes.GetShape_s(child)): child for child in _items(children)}
        self._add(Shapes.GetShape_s(product), outer, path, _name(product), colour, styles)

    def node(self, node: Any, outer: Any, path: tuple[str, ...], colour: Colour | None) -> None:
        self._enter(path)
        outer = outer.Multiplied(node.loc.wrapped)
        path = (*path, str(node.name))
        colour = tuple(node.color.toTuple()[:3]) if node.color else colour
        for shape in node.shapes:
            self._add(shape.wrapped, outer, path, path[-1], colour, {})
        for child in node.children:
            self.node(child, outer, path, colour)

    def _enter(self, path: tuple[str, ...]) -> None:
        self.visits += 1
        if len(path) >= MAX_NESTING:
            raise InputError(f"sub-assemblies are nested deeper than the limit of {MAX_NESTING}")
        if len(self.document.instances) > MAX_SOLIDS or self.visits > 4 * MAX_SOLIDS:
            raise InputError(f"the assembly has more solids than the limit of {MAX_SOLIDS}")

    def _add(
        self,
        shape: Any,
        outer: Any,
        path: tuple[str, ...],
        product: str,
        colour: Colour | None,
        styles: dict[int, Any],
    ) -> None:
        if shape.IsNull():
            return
        solids = list(sub_shapes(shape, TopAbs_ShapeEnum.TopAbs_SOLID))
        if not solids and next(sub_shapes(shape, TopAbs_ShapeEnum.TopAbs_FACE), None):
            self.document.surfaces.append(product)
        component = self.visits
        for solid in solids:
            style = styles.get(hash(solid))
            label, own = (_name(style), _colour(style)) if style else ("", None)
            own = own or colour or _face_colour(solid, styles)
            base, placement = self._placed(solid, outer.Multiplied(solid.Location()))
            instance = Instance(base, placement, path, product, label, component, own)
            self.document.instances.append(instance)
            self._enter(path[:-1])

    def _placed(self, solid: Any, location: Any) -> tuple[Any, Array]:
        """The shared solid and a rigid placement: a mirror or a scale goes into the solid."""
        base = solid.Located(TopLoc_Location())
        move = location.Transformation()
        if abs(move.ScaleFactor() - 1) > 1e-9:
            return self._scaled(BRepBuilderAPI_Transform(base, move, True).Shape()), np.eye(4)
        placement = np.eye(4)
        placement[:3] = [[move.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
        placement[:3, 3] *= self.factor
        known = self.shared.setdefault(hash(base), [])
        for original, shared in known:
            if original.IsSame(base):
                return shared, placement
        known.append((base, self._scaled(base)))
        return known[-1][1], placement

    def _scaled(self, solid: Any) -> Any:
        if self.factor == 1:
            return solid
        scaling = gp_Trsf()
        scaling.SetScale(gp_Pnt(), self.factor)
        return BRepBuilderAPI_Transform(solid, scaling, True).Shape()


def _face_colour(solid: Any, styles: dict[int, Any]) -> Colour | None:
    """Some programs colour each face and not the solid."""
    face = next(sub_shapes(solid, TopAbs_ShapeEnum.TopAbs_FACE), None) if styles else None
    style = styles.get(hash(face))
    return _colour(style) if style else None
