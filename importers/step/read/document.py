"""A STEP file or a CadQuery assembly as a flat list of placed, named solids."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.gp import gp_Pnt, gp_Trsf
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Quantity import Quantity_Color, Quantity_TypeOfColor
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TColStd import TColStd_SequenceOfAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS
from OCP.XCAFDoc import XCAFDoc_ColorTool, XCAFDoc_ColorType, XCAFDoc_DocumentTool
from OCP.XCAFDoc import XCAFDoc_ShapeTool as Shapes

from cadlink.geometry.kernel import matrix_of, quiet, sub_shapes
from cadlink.importers.step.read.envelope import MAX_BYTES, checked_content
from cadlink.importers.step.read.references import find_file, split_tag, tag_references
from cadlink.importers.step.read.shells import close_surfaces, loose_faces
from cadlink.importers.typed_hints import DRAWING_UNITS
from cadlink.solver.arrays import Array
from cadlink.solver.errors import InputError

__all__ = ["Instance", "Omission", "StepFile", "from_assembly", "from_file"]

MAX_SOLIDS = 20_000
MAX_NESTING = 64

_UNIT_NAMES = {
    "millimet": 1.0, "centimet": 10.0, "micromet": 0.001, "decimet": 100.0, "met": 1000.0,
    "inch": 25.4, "foot": 304.8, "feet": 304.8,
}  # fmt: skip

Colour = tuple[float, float, float]
_Kind = TopAbs_ShapeEnum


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
    #: The file marks it invisible.
    hidden: bool = False


@dataclass(frozen=True)
class Omission:
    """A product, or some of one, that gives no solid."""

    #: A part is lacking: "empty", "open" (surfaces), "mesh", or "absent" (its file).
    #: Or nothing is: "sketch", "surfaces" (datums, or beside the part's solid), "hidden".
    kind: str
    product: str
    path: tuple[str, ...]
    file: str = ""


@dataclass
class StepFile:
    """The placed solids of an assembly, and what could not be read."""

    instances: list[Instance] = field(default_factory=list)
    #: Millimetres in the file's unit.
    scale: float = 1.0
    omissions: list[Omission] = field(default_factory=list)
    #: Entities that the kernel could not read.
    faults: int = 0
    #: The files that it refers to and that were read.
    files: list[Path] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class _File:
    path: Path
    #: The kernel's document, which its labels do not keep alive.
    xcaf: Any
    roots: list[Any]
    #: Millimetres in the unit that it states.
    unit: float
    faults: int
    #: The file names that its products' tags stand for.
    references: list[str]
    tessellated: bool
    size: int


@dataclass(frozen=True)
class _Inherited:
    """What a product takes from those that it is in."""

    location: Any
    path: tuple[str, ...] = ()
    colour: Colour | None = None
    hidden: bool = False
    #: The files that lead to it, its own last.
    files: tuple[_File, ...] = ()


def from_file(path: Path, units: str | None = None) -> StepFile:
    """Read a file, and those that it refers to, into millimetres.

    `units` overrides the unit that it states.
    """
    with quiet():
        top = _open(path)
        scale = DRAWING_UNITS[units] if units else top.unit
        walk = _Walk(StepFile(scale=scale, faults=top.faults), scale / top.unit)
        walk.opened[path.resolve()] = top
        for root in top.roots:
            walk.label(root, _Inherited(TopLoc_Location(), files=(top,)))
    return walk.document


def _open(path: Path) -> _File:
    content, references = tag_references(checked_content(path))
    reader = STEPCAFControl_Reader()
    reader.SetGDTMode(False)
    reader.SetViewMode(False)
    xcaf = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(xcaf, 0.001)
    try:
        status = reader.ReadStream("assembly", io.BytesIO(content))
        read = status == IFSelect_ReturnStatus.IFSelect_RetDone and reader.Transfer(xcaf)
    except Exception:  # The kernel's exceptions share no base class in Python.
        read = False
    if not read:
        raise InputError("the STEP data is damaged or holds no shapes; export it again")
    roots = TDF_LabelSequence()
    XCAFDoc_DocumentTool.ShapeTool_s(xcaf.Main()).GetFreeShapes(roots)
    faults = reader.Reader().Model().GlobalCheck(True).NbFails()
    tessellated = b"TESSELLATED_SHAPE_REPRESENTATION" in content
    unit = _stated_unit(reader)
    labels = list(_items(roots))
    return _File(path, xcaf, labels, unit, faults, references, tessellated, len(content))


def from_assembly(assembly: Any, units: str | None = None) -> StepFile:
    """Read a `cadquery.Assembly`, whose numbers are millimetres unless `units` says otherwise."""
    scale = DRAWING_UNITS[units or "mm"]
    walk = _Walk(StepFile(scale=scale), scale)
    with quiet():
        walk.node(assembly, _Inherited(TopLoc_Location()))
    return walk.document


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

    def __init__(self, document: StepFile, factor: float) -> None:
        self.document = document
        self.factor = factor
        self.shared: dict[int, list[tuple[Any, Any]]] = {}
        self.closed: dict[int, tuple[Any, list[Any], list[Any]]] = {}
        self.opened: dict[Path, _File] = {}
        self.visits = 0

    def label(self, label: Any, outer: _Inherited, own_name: bool = True) -> None:
        self._enter(outer.path)
        product, location = label, outer.location
        if Shapes.IsReference_s(label):
            product = TDF_Label()
            Shapes.GetReferredShape_s(label, product)
            location = location.Multiplied(Shapes.GetLocation_s(label))
        context = _Inherited(
            location,
            (*outer.path, split_tag(_name(label))[0]) if own_name else outer.path,
            _colour(label) or _colour(product) or outer.colour,
            outer.hidden or not all(map(XCAFDoc_ColorTool.IsVisible_s, (label, product))),
            outer.files,
        )
        children = TDF_LabelSequence()
        if Shapes.IsAssembly_s(product) and Shapes.GetComponents_s(product, children):
            for child in _items(children):
                self.label(child, context)
            if children.Length():
                return
        name, tag = split_tag(_name(product))
        shape, references = Shapes.GetShape_s(product), outer.files[-1].references
        if tag is not None and tag < len(references) and not _has(shape, _Kind.TopAbs_FACE):
            self._follow(references[tag], name, context)
            return
        Shapes.GetSubShapes_s(product, children)
        styles = {hash(Shapes.GetShape_s(child)): child for child in _items(children)}
        self._add(shape, name, context, styles)

    def node(self, node: Any, outer: _Inherited) -> None:
        self._enter(outer.path)
        context = _Inherited(
            outer.location.Multiplied(node.loc.wrapped),
            (*outer.path, str(node.name)),
            tuple(node.color.toTuple()[:3]) if node.color else outer.colour,
        )
        for shape in node.shapes:
            self._add(shape.wrapped, context.path[-1], context, {})
        for child in node.children:
            self.node(child, context)

    def _follow(self, name: str, product: str, context: _Inherited) -> None:
        """Put the contents of another file where the product stands."""
        path = find_file(name, context.files[-1].path.parent, context.files[0].path.parent)
        if path is None:
            self.document.omissions.append(Omission("absent", product, context.path, name))
            return
        if path.resolve() not in self.opened:
            try:
                self.opened[path.resolve()] = opened = _open(path)
            except InputError as error:
                error.file = path
                raise
            self.document.files.append(path)
            self.document.faults += opened.faults
            if sum(file.size for file in self.opened.values()) > MAX_BYTES:
                raise InputError(f"its files together exceed the limit of {MAX_BYTES // 10**6} MB")
        file = self.opened[path.resolve()]
        if file in context.files:
            raise InputError("the file refers to itself", file=path, place=product)
        if len(context.files) >= MAX_NESTING:
            raise InputError(f"files are nested deeper than the limit of {MAX_NESTING}")
        for root in file.roots:
            self.label(root, replace(context, files=(*context.files, file)), own_name=False)

    def _enter(self, path: tuple[str, ...]) -> None:
        self.visits += 1
        if len(path) >= MAX_NESTING:
            raise InputError(f"sub-assemblies are nested deeper than the limit of {MAX_NESTING}")
        if len(self.document.instances) > MAX_SOLIDS or self.visits > 4 * MAX_SOLIDS:
            raise InputError(f"the assembly has more solids than the limit of {MAX_SOLIDS}")

    def _add(self, shape: Any, product: str, context: _Inherited, styles: dict[int, Any]) -> None:
        solids = [] if shape.IsNull() else list(sub_shapes(shape, _Kind.TopAbs_SOLID))
        solids = [solid for solid in solids if not _is_mesh(solid)]
        faces: list[Any] = []
        if not shape.IsNull() and loose_faces(shape):
            if hash(shape) not in self.closed or not self.closed[hash(shape)][0].IsSame(shape):
                self.closed[hash(shape)] = (shape, *close_surfaces(shape))
            _, sewn, faces = self.closed[hash(shape)]
            solids += sewn
        if faces or not solids:
            kind = _kind_of_omission(shape, len(solids), faces, context)
            self.document.omissions.append(Omission(kind, product, context.path))
        component = self.visits
        for solid in solids:
            style = styles.get(hash(solid))
            label, own = (_name(style), _colour(style)) if style else ("", None)
            own = own or context.colour or _face_colour(solid, styles)
            hidden = context.hidden or bool(style and not XCAFDoc_ColorTool.IsVisible_s(style))
            base, placement = self._placed(solid, context.location.Multiplied(solid.Location()))
            self.document.instances.append(
                Instance(base, placement, context.path, product, label, component, own, hidden)
            )
            self._enter(context.path[:-1])

    def _placed(self, solid: Any, location: Any) -> tuple[Any, Array]:
        """The shared solid and a rigid placement: a mirror or a scale goes into the solid."""
        base = solid.Located(TopLoc_Location())
        move = location.Transformation()
        if abs(move.ScaleFactor() - 1) > 1e-9:
            return self._scaled(BRepBuilderAPI_Transform(base, move, True).Shape()), np.eye(4)
        placement = matrix_of(move)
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
    face = next(sub_shapes(solid, _Kind.TopAbs_FACE), None) if styles else None
    style = styles.get(hash(face))
    return _colour(style) if style else None


def _has(shape: Any, kind: Any) -> bool:
    return not shape.IsNull() and next(sub_shapes(shape, kind), None) is not None


def _is_mesh(shape: Any) -> bool:
    face = next(sub_shapes(shape, _Kind.TopAbs_FACE), None)
    return face is not None and not BRep_Tool.IsGeometric_s(TopoDS.Face(face))


def _kind_of_omission(shape: Any, solids: int, faces: list[Any], context: _Inherited) -> str:
    if context.hidden:
        return "hidden"
    if solids:
        # In a file of one product with many bodies, each body is a part.
        return "open" if solids > 1 and len(context.path) == 1 and len(faces) > 1 else "surfaces"
    if not _has(shape, _Kind.TopAbs_FACE):
        if _has(shape, _Kind.TopAbs_VERTEX):
            return "sketch"
        return "mesh" if context.files and context.files[-1].tessellated else "empty"
    if _is_mesh(shape):
        return "mesh"
    # A lone face with no hole in it is a datum plane or a decal.
    lone = len(faces) == 1 and len(list(sub_shapes(faces[0], _Kind.TopAbs_WIRE))) == 1
    return "surfaces" if lone else "open"
