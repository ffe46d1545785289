"""A solid's triangles. Importing this module loads the CAD kernel."""

from typing import Any

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.TopAbs import TopAbs_Orientation, TopAbs_ShapeEnum
from OCP.TopoDS import TopoDS

from cadlink.importers.step.features.faces import face_triangles
from cadlink.importers.step.read.document import sub_shapes
from cadlink.solver.arrays import Array, Indices

__all__ = ["mesh_of"]

#: The sag as a share of the solid's diagonal, and an angle that keeps 99% of a circle's area.
SAG, ANGLE = 0.002, 0.4


def mesh_of(solid: Any) -> tuple[Array, Indices]:
    """Vertices in the solid's own coordinates, and triangles that share them."""
    # The kernel keeps a mesh inside the shape, which is exported later.
    shape = BRepBuilderAPI_Copy(getattr(solid, "wrapped", solid), False).Shape()
    box = Bnd_Box()
    BRepBndLib.Add_s(shape, box)
    BRepMesh_IncrementalMesh(shape, SAG * box.SquareExtent() ** 0.5, False, ANGLE, False)
    faces = [np.empty((0, 3, 3))]
    for face in map(TopoDS.Face, sub_shapes(shape, TopAbs_ShapeEnum.TopAbs_FACE)):
        backwards = face.Orientation() == TopAbs_Orientation.TopAbs_REVERSED
        faces.append(face_triangles(face)[:, :: -1 if backwards else 1])
    corners = np.vstack(faces).reshape(-1, 3).round(6)
    vertices, numbers = np.unique(corners, axis=0, return_inverse=True)
    return vertices, numbers.reshape(-1, 3)
