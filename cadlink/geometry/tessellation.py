"""The triangles of the kernel's solids. Importing this module loads the CAD kernel."""

import math
from typing import Any, NamedTuple

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.TopAbs import TopAbs_FACE, TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cadlink.geometry.kernel import OncePerShape, box_of, copy_of, matrix_of, sub_shapes
from cadlink.geometry.mesh import Mesh

__all__ = ["FaceMesh", "face_meshes", "tessellate"]

#: How far a triangle may stand from its face, as a share of the solid's diagonal, and its
#: bounds in mm.
SAG_SHARE, MIN_SAG, MAX_SAG = 5e-4, 0.01, 0.25
#: mm: flat faces have no sag, but CAD places them only about this well.
EXACT = 0.002
#: The largest turn from one facet to the next, in radians.
FACET_ANGLE = 0.5
#: Distances at which neighbouring faces' vertices are taken as one, as shares of the sag.
WELDS = (1e-5, 1e-3, 0.1)


class FaceMesh(NamedTuple):
    """The triangles of one face of a solid."""

    face: Any
    mesh: Mesh
    #: As the kernel measured it, in mm: flat faces and small holes have less than was asked.
    sag: float


@OncePerShape
def tessellate(shape: Any) -> tuple[Mesh, float]:
    """The mesh and its sag in mm, made once. It leaks only if the solid has faulty faces."""
    sag = float(np.clip(SAG_SHARE * math.dist(*box_of(shape)), MIN_SAG, MAX_SAG))
    attempts = []
    for fineness in (1, 0.4):
        faces = face_meshes(shape, fineness * sag, fineness * FACET_ANGLE)
        loose = Mesh.joined(face.mesh for face in faces)
        reached = float(np.clip(max((face.sag for face in faces), default=0.0), EXACT, 2 * sag))
        for weld in WELDS:
            attempts.append((_welded(loose, weld * sag), reached))
            if attempts[-1][0].watertight:
                return attempts[-1]
    return attempts[0]


def face_meshes(shape: Any, sag: float, angle: float) -> list[FaceMesh]:
    """Each face's triangles: within `sag` mm of it, and at most `angle` radians to each other."""
    copy = copy_of(shape)
    BRepMesh_IncrementalMesh(copy, sag, False, angle, False)
    return [_face_mesh(TopoDS.Face(face)) for face in sub_shapes(copy, TopAbs_FACE)]


def _face_mesh(face: Any) -> FaceMesh:
    location = TopLoc_Location()
    found = BRep_Tool.Triangulation_s(face, location)
    if found is None or not found.NbTriangles():
        return FaceMesh(face, Mesh.joined([]), 0.0)
    nodes = np.array([found.Node(i).Coord() for i in range(1, found.NbNodes() + 1)])
    faces = np.array([found.Triangle(i).Get() for i in range(1, found.NbTriangles() + 1)]) - 1
    mesh = Mesh(nodes, faces[:, ::-1] if face.Orientation() == TopAbs_REVERSED else faces)
    if not location.IsIdentity():
        mesh = mesh.placed(matrix_of(location.Transformation()))
    return FaceMesh(face, mesh, found.Deflection())


def _welded(mesh: Mesh, distance: float) -> Mesh:
    count = len(mesh.vertices)
    if not count:
        return mesh
    first, second = KDTree(mesh.vertices).query_pairs(distance, output_type="ndarray").T
    graph = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    labels = connected_components(graph, directed=False)[1]
    faces = np.unique(labels, return_index=True)[1][labels[mesh.faces]]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    # Two triangles on the same three vertices are a flap with nothing inside.
    _, kind, copies = np.unique(np.sort(faces), axis=0, return_inverse=True, return_counts=True)
    used, faces = np.unique(faces[copies[kind.ravel()] == 1], return_inverse=True)
    return Mesh(mesh.vertices[used], faces.reshape(-1, 3))
