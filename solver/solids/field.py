"""The stress on a link's surface for any wrenches, and where it may be believed."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from cadlink.solver.arrays import Array, Indices, cross, dot, unit
from cadlink.solver.solids.ports import Patch
from cadlink.solver.solids.surface import SAMPLES, Surface

__all__ = ["Field", "Zone", "surface_field", "surface_points"]

#: Nominal stress is read this share of the thickness away from a corner, as the hot-spot
#: method for welds does.
CLEAR = 0.4
#: A triangle's corners, from its six nodes, when it is drawn as four.
QUARTERS = [(0, 5, 4), (1, 3, 5), (2, 4, 3), (3, 4, 5)]


class Zone(IntEnum):
    """The kind of place on a surface, which decides how far its stress can be trusted."""

    #: Clear of everything below: the stress hardly depends on the mesh.
    PLAIN = 0
    #: A hole or a fillet: it has a peak, which a fine mesh finds.
    NOTCH = 1
    #: A sharp inner corner, where it grows without end as the mesh is refined.
    CORNER = 2
    #: Under or beside a load, a tie or a corner: it depends on how those are modelled.
    DISTURBED = 3


@dataclass(frozen=True, eq=False)
class Field:
    """The stress on a link's surface, as a linear map of the wrenches at its ports.

    A point is a node on one CAD face, so a node on an edge gives two points.
    """

    #: (points, 3) mm, in the drawn pose.
    points: Array
    #: (points, 3, 6 ports): the length of these three terms is the von Mises stress, in MPa.
    terms: NDArray[np.float32]
    #: (points,)
    zones: Indices
    radii: Array
    parts: Indices
    #: (triangles, 3), for pictures.
    triangles: Indices

    def stress(self, wrenches: Array) -> Array:
        """(points,) MPa: the largest under any of (cases, 6 ports) wrenches."""
        found = np.zeros(len(self.points))
        rows = self.terms.reshape(-1, self.terms.shape[-1]).astype(float)
        for start in range(0, len(wrenches), 64):
            terms = (rows @ wrenches[start : start + 64].T).reshape(len(found), 3, -1)
            found = np.maximum(found, np.einsum("ptc,ptc->pc", terms, terms).max(axis=1))
        return np.sqrt(found)


def surface_points(surface: Surface) -> tuple[Indices, Indices]:
    """Number a surface's points. Returns the node of each, and the (triangles, 6) points."""
    mesh = surface.mesh
    keys, numbers = np.unique(
        mesh.faces[:, None] * len(mesh.nodes) + mesh.triangles, return_inverse=True
    )
    return keys % len(mesh.nodes), numbers.reshape(-1, 6)


def surface_field(surface: Surface, stress: Array, patches: list[Patch], tied: Indices) -> Field:
    """Build a Field from the (points, 3, 3, 6 ports) stress at `surface_points`.

    `tied` has the samples of the surface that are bonded to another part.
    """
    mesh = surface.mesh
    nodes, numbers = surface_points(surface)
    normals = np.zeros((len(nodes), 3))
    np.add.at(normals, numbers, surface.node_normals)
    normals[dot(normals, normals) < 1e-12] = (0, 0, 1)
    normals = unit(normals)
    first = unit(cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    second = cross(normals, first)
    # A free surface is in plane stress, whatever a coarse element makes of the rest.
    one, two, shear = (
        np.einsum("pi,pj,pijc->pc", a, b, stress, optimize=True)
        for a, b in ((first, first), (second, second), (first, second))
    )
    terms = np.stack([(one + two) / 2, 3**0.5 * (one - two) / 2, 3**0.5 * shear], axis=1)
    radii = np.full(len(mesh.nodes), np.inf)
    np.minimum.at(radii, mesh.triangles, surface.notch_radii[:, None])
    zones = _zones(surface, radii, patches, tied)
    return Field(
        points=mesh.nodes[nodes],
        terms=terms.astype(np.float32),
        zones=zones[nodes],
        radii=radii[nodes],
        parts=mesh.parts[nodes],
        triangles=numbers[:, QUARTERS].reshape(-1, 3),
    )


def _zones(surface: Surface, radii: Array, patches: list[Patch], tied: Indices) -> Indices:
    """For each node of the mesh."""
    mesh = surface.mesh
    thickness = surface.thickness[mesh.parts]
    clear = CLEAR * thickness

    def distance(points: Array) -> Array:
        if not len(points):
            return np.full(len(mesh.nodes), np.inf)
        found: Array = KDTree(points).query(mesh.nodes, distance_upper_bound=clear.max())[0]
        return found

    def nodes_under(samples: Indices) -> Indices:
        return mesh.triangles[samples // SAMPLES].ravel()

    edges = mesh.nodes[surface.sharp_edges]
    quarters = (edges[:, :2] + edges[:, 2:]).reshape(-1, 3) / 2
    guessed = np.concatenate([tied, *(patch.samples for patch in patches if not patch.round)])
    singular = distance(np.vstack([edges.reshape(-1, 3), quarters, surface.true_points[guessed]]))
    notch = np.isfinite(radii)
    zones = np.full(len(mesh.nodes), Zone.PLAIN, np.intp)
    zones[(singular < clear) | (distance(mesh.nodes[radii < thickness]) < clear)] = Zone.DISTURBED
    zones[notch] = np.where(singular < np.minimum(clear, radii / 2), Zone.DISTURBED, Zone.NOTCH)[
        notch
    ]
    zones[surface.sharp_edges] = Zone.CORNER
    zones[nodes_under(guessed)] = Zone.DISTURBED
    for patch in patches:
        # A journal's own stress is that of the shaft, but a bore's depends on how its pin bears.
        loaded = nodes_under(
            patch.samples[np.isfinite(surface.notch_radii[patch.samples // SAMPLES])]
        )
        zones[loaded] = Zone.DISTURBED
    return zones
