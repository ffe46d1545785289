"""Surface models: what is watertight becomes a solid."""

from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing
from OCP.ShapeFix import ShapeFix_Solid
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopoDS import TopoDS

from cadlink.geometry.kernel import sub_shapes

__all__ = ["close_surfaces", "loose_faces"]

#: In mm. Edges this near are one edge.
SEWING_GAP = 0.005

_Kind = TopAbs_ShapeEnum


def loose_faces(shape: Any) -> list[Any]:
    """The faces that belong to no solid."""
    return list(map(TopoDS.Face, sub_shapes(shape, _Kind.TopAbs_FACE, _Kind.TopAbs_SOLID)))


def close_surfaces(shape: Any) -> tuple[list[Any], list[Any]]:
    """The solids that the shape's loose faces enclose, and the faces that are left over."""
    solids, faces = _solids(shape)
    # A face that is only a mesh has no surface, and cannot be sewn.
    if len(faces) < 2 or not all(map(BRep_Tool.IsGeometric_s, faces)):
        return solids, faces
    sewing = BRepBuilderAPI_Sewing(SEWING_GAP)
    for face in faces:
        sewing.Add(face)
    sewing.Perform()
    sewn, faces = _solids(sewing.SewedShape())
    return solids + sewn, faces


def _solids(shape: Any) -> tuple[list[Any], list[Any]]:
    solids = []
    faces = list(map(TopoDS.Face, sub_shapes(shape, _Kind.TopAbs_FACE, _Kind.TopAbs_SHELL)))
    for shell in map(TopoDS.Shell, sub_shapes(shape, _Kind.TopAbs_SHELL, _Kind.TopAbs_SOLID)):
        own = loose_faces(shell)
        if own and all(map(BRep_Tool.IsGeometric_s, own)) and BRep_Tool.IsClosed_s(shell):
            solids.append(ShapeFix_Solid().SolidFromShell(shell))
        else:
            faces += own
    return solids, faces
