"""Meshes of ten-node tetrahedra, and what the solver asks of whoever makes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.errors import AnalysisError
from cadlink.solver.model.shapes import Outline
from cadlink.solver.placements import moved

__all__ = [
    "ExtrudedOutline",
    "Mesher",
    "OverBudgetError",
    "SolidsError",
    "Stored",
    "TetMesh",
    "joined",
]

Stored = Mapping[str, NDArray[Any]]


class SolidsError(AnalysisError):
    """Solid elements cannot be used for a link. The cause is worded to follow "because"."""


class OverBudgetError(SolidsError):
    """Solid elements would take too long for a link, but might work with more time."""


@dataclass(frozen=True)
class ExtrudedOutline:
    """A drawn outline as a solid, with its middle plane at z = 0."""

    outline: Outline
    thickness: float


@dataclass(frozen=True, eq=False)
class TetMesh:
    """A mesh of ten-node tetrahedra, in mm. Nodes on curved faces lie on the true surface."""

    #: (nodes, 3)
    nodes: Array
    #: (elements, 10): corners with a positive volume, then the middles of `tetrahedra.EDGES`.
    elements: Indices
    #: (triangles, 6): the surface. Corners anticlockwise from outside, then the middle of the
    #: edge opposite each.
    triangles: Indices
    #: (triangles,): the CAD face that each lies on.
    faces: Indices
    #: (nodes,): the part that each belongs to. Parts share no nodes.
    parts: Indices

    def placed(self, placement: Array) -> "TetMesh":
        """Moved by a (4, 4) placement, which may mirror it."""
        mesh = replace(self, nodes=moved(placement, self.nodes))
        if np.linalg.det(placement[:3, :3]) > 0:
            return mesh
        return replace(
            mesh,
            elements=self.elements[:, [0, 2, 1, 3, 5, 4, 6, 7, 9, 8]],
            triangles=self.triangles[:, [0, 2, 1, 3, 5, 4]],
        )


class Mesher(Protocol):
    """Makes and caches meshes for the solver, which itself handles no geometry or files.

    A `solid` is that of a Part, or an ExtrudedOutline.
    """

    def mesh(self, solid: object, finer: Array, seconds: float) -> TetMesh:
        """In the solid's own coordinates, with (n, 4) points and the element size at each.

        Raises SolidsError, or OverBudgetError after so many seconds of processor time.
        """

    def fingerprint(self, solid: object) -> str:
        """The same for the same geometry, in any run."""

    def measure(self, solid: object) -> tuple[int, float, Array]:
        """The number of its faces, its volume, and the (2, 3) corners of a box round it."""

    def recall(self, key: str) -> Stored | None:
        """What `remember` was given under this key, in this run or an earlier one."""

    def remember(self, key: str, arrays: Stored) -> None: ...


def joined(meshes: Sequence[TetMesh]) -> TetMesh:
    """Combine the meshes of several parts into one, numbered in this order."""
    nodes = np.cumsum([0, *(len(mesh.nodes) for mesh in meshes)])
    faces = np.cumsum([0, *(mesh.faces.max() + 1 for mesh in meshes)])
    return TetMesh(
        np.vstack([mesh.nodes for mesh in meshes]),
        np.vstack([mesh.elements + nodes[k] for k, mesh in enumerate(meshes)]),
        np.vstack([mesh.triangles + nodes[k] for k, mesh in enumerate(meshes)]),
        np.concatenate([mesh.faces + faces[k] for k, mesh in enumerate(meshes)]),
        np.repeat(np.arange(len(meshes)), np.diff(nodes)),
    )
