"""The surface of a mesh: points to integrate over, its notches and its sharp inner corners."""

from functools import cached_property

import numpy as np
from scipy import sparse

from cadlink.solver.arrays import Array, Indices, cross, dot
from cadlink.solver.solids.mesh import TetMesh
from cadlink.solver.solids.tetrahedra import volumes

__all__ = ["SAMPLES", "Surface"]

#: Each triangle is sampled at the middles of this many equal ones, so that a bearing or a
#: contact may cover only part of it.
CUTS = 4
SAMPLES = CUTS**2
#: The corners at the ends of the edge that is opposite each corner.
SIDES = np.array([(1, 2), (2, 0), (0, 1)])
NODES = np.vstack([np.eye(3), np.eye(3)[SIDES].mean(axis=1)])
#: Faces that meet at more than this angle make a corner; coarse fillets seem to by half of it.
CORNER = np.radians(25)
#: A hollow face of a radius above this many times the part's thickness raises no stress.
GENTLE = 20.0


class Surface:
    """The surface of a mesh, with integration points, notches and sharp inner corners.

    `nodes` are the positions that the elements use, which may be straighter than the mesh's own.
    """

    def __init__(self, mesh: TetMesh, nodes: Array) -> None:
        self.mesh = mesh
        places = _sample_places()
        corners = nodes[mesh.triangles]
        self._values = _values(places)
        #: (samples, 3), SAMPLES to a triangle; then the same on the true surface.
        self.points: Array = (self._values @ corners).reshape(-1, 3)
        self.true_points: Array = (self._values @ mesh.nodes[mesh.triangles]).reshape(-1, 3)
        normals = _normals(places, mesh.nodes[mesh.triangles]).reshape(-1, 3)
        lengths = np.sqrt(dot(normals, normals)) + 1e-300
        self.normals: Array = normals / lengths[:, None]
        #: (samples,) mm²
        self.areas: Array = lengths / (2 * SAMPLES)
        self.parts: Indices = np.repeat(mesh.parts[mesh.triangles[:, 0]], SAMPLES)
        #: (elements,) mm³
        self.volumes = volumes(nodes, mesh.elements)
        volume = np.bincount(mesh.parts[mesh.elements[:, 0]], self.volumes)
        #: (parts,) mm: a plate's thickness, or a rod's radius.
        self.thickness: Array = 2 * volume / np.bincount(self.parts, self.areas)

    def interpolation(self, samples: Indices) -> sparse.csr_array:
        """(samples, nodes): from values at the nodes to those at these samples."""
        columns = self.mesh.triangles[samples // SAMPLES].ravel()
        rows = (self._values[samples % SAMPLES].ravel(), columns, 6 * np.arange(len(samples) + 1))
        return sparse.csr_array(rows, shape=(len(samples), len(self.mesh.nodes)))

    @cached_property
    def node_normals(self) -> Array:
        """(triangles, 6, 3) unit vectors out of the true surface."""
        normals = _normals(NODES, self.mesh.nodes[self.mesh.triangles])
        found: Array = normals / (np.sqrt(dot(normals, normals))[..., None] + 1e-300)
        return found

    @cached_property
    def notch_radii(self) -> Array:
        """(triangles,) mm: the radius of a hole or a fillet, and infinity on other faces."""
        mesh = self.mesh
        points = mesh.nodes[mesh.triangles]
        ends = points[:, SIDES]
        chords = ends[:, :, 1] - ends[:, :, 0]
        sags = dot(ends.mean(axis=2) - points[:, 3:], self.node_normals[:, 3:])
        curvatures = (8 * sags / (dot(chords, chords) + 4 * sags**2)).max(axis=1)
        # No edge of a triangle need run straight across a fillet, but some on its face do.
        order = np.lexsort((curvatures, mesh.faces))
        counts = np.bincount(mesh.faces)
        usual = curvatures[order][np.cumsum(counts) - 1 - counts // 4][mesh.faces]
        least = 1 / (GENTLE * self.thickness[self.parts[::SAMPLES]])
        hollow = np.maximum(curvatures, usual * (curvatures > 0))
        return np.where(hollow > least, 1 / np.maximum(hollow, least), np.inf)

    @cached_property
    def sharp_edges(self) -> Indices:
        """(edges, 3): the ends and the middle of each edge that lies in a sharp inner corner."""
        triangles = self.mesh.triangles
        middles = triangles[:, 3:].ravel()
        order = np.argsort(middles, kind="stable")
        paired = middles[order[:-1]] == middles[order[1:]]
        first, second = order[:-1][paired], order[1:][paired]
        normals = self.node_normals[:, 3:].reshape(-1, 3)
        ends = triangles[:, SIDES].reshape(-1, 2)[first]
        along = self.mesh.nodes[ends[:, 1]] - self.mesh.nodes[ends[:, 0]]
        sharp = self.mesh.faces[first // 3] != self.mesh.faces[second // 3]
        sharp &= dot(normals[first], normals[second]) < np.cos(CORNER)
        sharp &= dot(cross(normals[first], normals[second]), along) < 0
        edges: Indices = np.column_stack([ends, middles[first]])[sharp]
        return edges


def _sample_places() -> Array:
    up = [(i + 1 / 3, j + 1 / 3) for i in range(CUTS) for j in range(CUTS - i)]
    down = [(i + 2 / 3, j + 2 / 3) for i in range(CUTS) for j in range(CUTS - 1 - i)]
    places = np.array(up + down) / CUTS
    return np.column_stack([1 - places.sum(axis=1), places])


def _values(places: Array) -> Array:
    """(places, 6): the shape functions of a six-node triangle."""
    return np.hstack([places * (2 * places - 1), 4 * places[:, SIDES].prod(axis=2)])


def _normals(places: Array, corners: Array) -> Array:
    """(triangles, places, 3), each twice as long as the triangle's area, were it flat."""
    # A central difference is exact for quadratics.
    steps = np.array([(-0.5, 0.5, 0.0), (-0.5, 0.0, 0.5)])
    first, second = ((_values(places + step) - _values(places - step)) @ corners for step in steps)
    return cross(first, second)
