"""The solids as STL files in metres, one for each product, in a form that MuJoCo accepts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold

from cadlink.exporters.frames.stl import stl_bytes
from cadlink.exporters.output.folder import OutputFolder
from cadlink.exporters.output.names import safe_name, safe_names
from cadlink.geometry.mesh import Mesh
from cadlink.geometry.palette import Colour
from cadlink.geometry.pieces import Product
from cadlink.geometry.scene import Scene
from cadlink.solver.arrays import Array
from cadlink.solver.model import Mechanism
from cadlink.solver.placements import carried
from cadlink.solver.units import M_PER_MM

__all__ = ["PlacedMesh", "mesh_folder", "write_meshes"]

#: MuJoCo reads no STL file with more triangles.
MAX_FACES = 200_000
#: MuJoCo needs a hull with volume. A mesh is at least this thick: in mm, and against its length.
LEAST_THICKNESS, LEAST_SHARE = 0.05, 1e-4
_MIRROR = np.diag([-1.0, 1.0, 1.0, 1.0])


@dataclass(frozen=True, eq=False)
class PlacedMesh:
    #: The file's name in the mesh folder, without ".stl".
    stem: str
    #: Of the file's coordinates in the drawn pose: the origin in mm, and the (3, 3) rotation.
    at: Array
    rotation: Array
    colour: Colour


def mesh_folder(mechanism: Mechanism) -> str:
    """Its own, so that two mechanisms in one folder do not replace each other's meshes."""
    return f"meshes/{safe_name(mechanism.name)}"


def write_meshes(out: OutputFolder, scene: Scene) -> dict[str, list[PlacedMesh]]:
    """Write the files, and give each body's meshes."""
    folder = mesh_folder(scene.mechanism)
    out.replaces(f"{folder}/*.stl")
    files: dict[tuple[Product, bool], list[tuple[str, Array]]] = {}
    stems: list[str] = []
    placed: dict[str, list[PlacedMesh]] = {}
    for piece in scene.solids.pieces:
        # Neither format can mirror a mesh, so the other hand gets a file of its own.
        mirrored = bool(np.linalg.det(piece.placement) < 0)
        key = (piece.product, mirrored)
        if key not in files:
            files[key] = []
            whole = piece.product.mesh.placed(_MIRROR) if mirrored else piece.product.mesh
            for mesh in _readable(whole):
                stems.append(safe_names([piece.product.name], stems)[piece.product.name])
                # About its own middle, since the file holds single precision.
                centre = (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2
                centred = Mesh((mesh.vertices - centre) * M_PER_MM, mesh.faces)
                out.write(f"{folder}/{stems[-1]}.stl", stl_bytes(centred, "metres"))
                files[key].append((stems[-1], centre))
        placement = piece.placement @ _MIRROR if mirrored else piece.placement
        placed.setdefault(piece.body, []).extend(
            PlacedMesh(stem, carried(placement, centre), placement[:3, :3], piece.colour)
            for stem, centre in files[key]
        )
    return placed


def _readable(mesh: Mesh) -> Iterator[Mesh]:
    """The mesh in as many parts as it needs; none if it is empty."""
    if not len(mesh.faces):
        return
    if len((thick := _thickened(mesh)).faces) <= MAX_FACES:
        yield thick
        return
    for faces in np.array_split(mesh.faces, 2):
        used, renumbered = np.unique(faces, return_inverse=True)
        yield from _readable(Mesh(mesh.vertices[used], renumbered.reshape(-1, 3)))


def _thickened(mesh: Mesh) -> Mesh:
    """A sheet becomes two sheets a little apart, and a hair or a speck becomes a box."""
    directions = np.linalg.eigh(np.cov(mesh.vertices.T))[1]
    low, high = np.percentile(mesh.vertices @ directions, (0, 100), axis=0)
    least = max(LEAST_THICKNESS, LEAST_SHARE * (high - low).max())
    thin = directions.T[high - low < least]
    if len(thin) == 0:
        return mesh
    if len(thin) == 1:
        shift = thin[0] * least / 2
        back = Mesh(mesh.vertices - shift, mesh.faces[:, ::-1])
        return Mesh.joined([Mesh(mesh.vertices + shift, mesh.faces), back])
    placement = np.eye(4)
    placement[:3] = np.column_stack([directions, directions @ (low + high) / 2])
    box = Manifold.cube(np.maximum(high - low, least).tolist(), center=True)
    return Mesh.of_manifold(box).placed(placement)
