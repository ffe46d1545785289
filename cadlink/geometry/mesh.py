"""Triangle meshes."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from manifold3d import Manifold, Mesh64

from cadlink.solver.arrays import Array, Indices, cross, dot, unit
from cadlink.solver.placements import moved

__all__ = ["Mesh"]

#: A vertex of a sharp spike moves at most this many times the depth of an inset.
MITRE_LIMIT = 3.0
#: Faces that meet at more than this angle are shaded as an edge, not as one curved surface.
CREASE = np.radians(35)

_DIRECTIONS = np.random.default_rng(0).normal(size=(96, 3))


@dataclass(frozen=True, eq=False)
class Mesh:
    """A triangle mesh, in mm."""

    #: (n, 3), in mm.
    vertices: Array
    #: (m, 3), anticlockwise seen from outside.
    faces: Indices

    @staticmethod
    def joined(meshes: Iterable["Mesh"]) -> "Mesh":
        vertices, faces, count = [np.zeros((0, 3))], [np.zeros((0, 3), np.intp)], 0
        for mesh in meshes:
            vertices.append(mesh.vertices)
            faces.append(mesh.faces + count)
            count += len(mesh.vertices)
        return Mesh(np.concatenate(vertices), np.concatenate(faces))

    @staticmethod
    def of_manifold(manifold: Manifold) -> "Mesh":
        mesh = manifold.to_mesh64()
        return Mesh(np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.intp))

    def manifold(self) -> Manifold:
        """Empty if the mesh is not watertight."""
        mesh = Mesh64(np.array(self.vertices, order="C"), self.faces.astype(np.uint64))
        try:
            return Manifold(mesh)
        except Exception:  # Some releases of manifold3d raise an error of their own instead.
            return Manifold()

    def placed(self, placement: Array) -> "Mesh":
        mirrored = np.linalg.det(placement[:3, :3]) < 0
        return Mesh(moved(placement, self.vertices), self.faces[:, :: -1 if mirrored else 1])

    @cached_property
    def areas(self) -> Array:
        """(m, 3): each triangle's area in mm², as a vector that points outward."""
        a, b, c = self.vertices[self.faces.T]
        return cross(b - a, c - a) / 2

    @cached_property
    def volume(self) -> float:
        """mm³"""
        arms = self.vertices[self.faces[:, 0]] - self.vertices[:1]
        return abs(float(dot(arms, self.areas).sum())) / 3

    @cached_property
    def normals(self) -> Array:
        """(m, 3): outward; zero for a triangle with no area."""
        return _directions(self.areas)

    @cached_property
    def watertight(self) -> bool:
        """Whether every edge has two triangles, which run along it in opposite senses."""
        start, end = self.faces.ravel(), np.roll(self.faces, -1, axis=1).ravel()
        forth = np.sort(start * len(self.vertices) + end)
        back = np.sort(end * len(self.vertices) + start)
        return bool(len(forth) and np.array_equal(forth, back) and np.diff(forth).all())

    @cached_property
    def outermost(self) -> Array:
        """The vertices that stand out furthest in some direction: enough to frame a picture."""
        furthest: Indices = (_DIRECTIONS @ self.vertices.T).argmax(axis=1)
        return self.vertices[np.unique(furthest)]

    def inset(self, depth: float) -> "Mesh":
        """Every face moved into the material by a depth that is small beside the details."""
        return Mesh(self.vertices - depth * self._outward, self.faces)

    def shaded(self) -> tuple["Mesh", Array]:
        """The mesh with its vertices split at creases, and a unit normal for each vertex."""
        vertex, normal = self.faces.ravel(), np.repeat(self.normals, 3, axis=0)
        normal[~normal.any(axis=1)] = (0, 0, 1)
        group = np.full(len(vertex), -1)
        # In each round, one corner at every vertex gathers those that face much as it does.
        while len(free := np.flatnonzero(group < 0)):
            leader = np.zeros(len(self.vertices), np.intp)
            leader[vertex[free]] = free
            alike = dot(normal[free], normal[leader[vertex[free]]]) > np.cos(CREASE)
            group[free[alike]] = leader[vertex[free[alike]]]
        leaders, faces = np.unique(group, return_inverse=True)
        sums = 1e-9 * normal[leaders]
        np.add.at(sums, faces, normal * self._corner_angles().reshape(-1, 1))
        return Mesh(self.vertices[vertex[leaders]], faces.reshape(-1, 3)), unit(sums)

    @cached_property
    def _outward(self) -> Array:
        """(n, 3): by least squares, the shift of each vertex that moves its faces out by one."""
        from scipy.sparse import csr_array

        count, weights = len(self.vertices), self._corner_angles().ravel()
        corners = csr_array(
            (weights, (self.faces.ravel(), np.arange(len(weights)) // 3)), (count, len(self.faces))
        )
        products = (self.normals[:, :, None] * self.normals[:, None]).reshape(-1, 9)
        matrices, sums = (corners @ products).reshape(-1, 3, 3), corners @ self.normals
        shifts = (np.linalg.pinv(matrices, rcond=1e-2, hermitian=True) @ sums[..., None])[..., 0]
        lengths = np.linalg.norm(shifts, axis=1, keepdims=True)
        return np.asarray(shifts / np.maximum(1, lengths / MITRE_LIMIT), dtype=float)

    def _corner_angles(self) -> Array:
        corners = self.vertices[self.faces]
        edges = _directions(np.roll(corners, -1, axis=1) - corners)
        return np.arccos(np.clip(-dot(edges, np.roll(edges, 1, axis=1)), -1, 1))


def _directions(vectors: Array) -> Array:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    directions: Array = vectors / np.where(lengths > 0, lengths, 1)
    return directions
