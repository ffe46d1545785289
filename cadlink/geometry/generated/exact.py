"""Exact solids for generated shapes. Importing this module loads the CAD kernel."""

from collections.abc import Iterable
from typing import Any

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_Transform,
)
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeSphere
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pln, gp_Pnt, gp_Vec
from OCP.ShapeFix import ShapeFix_Shape
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideClosed
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS
from OCP.TopTools import TopTools_ListOfShape

from cadlink.geometry.arcs import anticlockwise, edges, flatten
from cadlink.geometry.kernel import sub_shapes, transformation, unwrapped
from cadlink.geometry.shapes import Ball, Boolean, Prism, Shape
from cadlink.solver.model import Ring

__all__ = ["solid_of"]

#: A direction that no user draws along: a ball's seam and poles there meet no other face's edge.
_BALL_POLE = (0.37, 0.56, 0.74)


def solid_of(shape: object) -> Any:
    """Build the CAD kernel's solid for a generated shape. A source's solid is returned as it is."""
    if not isinstance(shape, Shape):
        return unwrapped(shape)
    match shape:
        case Ball():
            axes = gp_Ax2(gp_Pnt(*shape.centre), gp_Dir(*_BALL_POLE))
            return BRepPrimAPI_MakeSphere(axes, shape.radius).Solid()
        case Boolean():
            first, *others = map(solid_of, shape.added)
            union = _combine(BRepAlgoAPI_Fuse, first, others)
            rest = _combine(BRepAlgoAPI_Cut, union, [solid_of(item) for item in shape.removed])
            # A pierced face that closes on itself is read back from STEP inside out.
            halving = ShapeUpgrade_ShapeDivideClosed(rest)
            halving.Perform()
            mending = ShapeFix_Shape(halving.Result())
            mending.Perform()
            return mending.Shape()
    return _prism(shape)


def _combine(operation: Any, solid: Any, tools: list[Any]) -> Any:
    if not tools:
        return solid
    builder = operation()
    builder.SetArguments(_listed([solid]))
    builder.SetTools(_listed(tools))
    builder.Build()
    solids = list(sub_shapes(builder.Shape(), TopAbs_SOLID))
    return solids[0] if len(solids) == 1 else builder.Shape()


def _listed(shapes: Iterable[Any]) -> Any:
    listed = TopTools_ListOfShape()
    for shape in shapes:
        listed.Append(shape)
    return listed


def _prism(prism: Prism) -> Any:
    plane = gp_Pln(gp_Pnt(0, 0, prism.low), gp_Dir(0, 0, 1))
    face = BRepBuilderAPI_MakeFace(plane, _wire(prism.outline.boundary, prism.low, True), False)
    for hole in prism.outline.holes:
        face.Add(_wire(hole, prism.low, False))
    solid = BRepPrimAPI_MakePrism(face.Face(), gp_Vec(0, 0, prism.high - prism.low)).Shape()
    return BRepBuilderAPI_Transform(solid, transformation(prism.frame), True).Shape()


def _wire(ring: Ring, z: float, outer: bool) -> Any:
    def point(at: complex) -> Any:
        return gp_Pnt(at.real, at.imag, z)

    wire, sides = BRepBuilderAPI_MakeWire(), list(edges(ring))
    if [bulge for *_, bulge in sides] == [1, 1]:
        # One face for a round hole, not two halves.
        start, end, _ = sides[0]
        axes = gp_Ax2(point((start + end) / 2), gp_Dir(0, 0, 1))
        wire.Add(BRepBuilderAPI_MakeEdge(gp_Circ(axes, abs(end - start) / 2)).Edge())
    else:
        for start, end, bulge in sides:
            middle = (start + end) / 2 - 0.5j * (end - start) * bulge
            ends = point(start), point(end)
            curve = [GC_MakeArcOfCircle(ends[0], point(middle), ends[1]).Value()] if bulge else ends
            wire.Add(BRepBuilderAPI_MakeEdge(*curve).Edge())
    as_wanted = anticlockwise(flatten(ring)) == outer
    return wire.Wire() if as_wanted else TopoDS.Wire(wire.Wire().Reversed())
