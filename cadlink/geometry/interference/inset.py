"""A part's mesh with its faces moved inwards, so that parts which only touch do not overlap."""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from cadlink.geometry.interference.probes import Probe
from cadlink.geometry.mesh import Mesh
from cadlink.geometry.pieces import Piece, Product
from cadlink.solver.arrays import Array
from cadlink.solver.placements import inverse

__all__ = ["InsetMeshes", "inset_meshes"]

#: A part's core lies this many sags inside its mesh, so that facets of a close fit do not cross.
CORE_DEPTH = 1.2
#: Parts that touch as drawn may overlap by about that all along; they collide at this multiple.
DEEP = 2.5


class InsetMeshes:
    """A part's mesh, and copies of it with the faces moved inwards."""

    def __init__(self, mesh: Mesh, sag: float) -> None:
        self.skin = Probe(mesh)
        #: mm from the skin to the `core`.
        self.depth = min(CORE_DEPTH * sag, self.skin.thickness / 4)
        self._insets: dict[float, Probe] = {}

    def inset(self, depth: float) -> Probe:
        """By so many mm, but no deeper than leaves the part its shape."""
        depth = min(depth, self.skin.thickness / 3)
        if depth not in self._insets:
            self._insets[depth] = Probe(self.skin.mesh.inset(depth))
        return self._insets[depth]

    @property
    def core(self) -> Probe:
        return self.inset(self.depth)

    @property
    def deep_core(self) -> Probe:
        return self.inset(DEEP * self.depth)

    @cached_property
    def manifold(self) -> Any:
        return self.core.mesh.manifold()

    @cached_property
    def is_ball(self) -> bool:
        """The facets' middles count too, since the two rims of a plain pin lie on one sphere."""
        mesh = self.skin.mesh
        points = np.concatenate([mesh.vertices, mesh.vertices[mesh.faces].mean(axis=1)])
        radii = np.linalg.norm(points - self.skin.box.mean(axis=0), axis=1)
        return len(mesh.vertices) > 100 and bool(np.ptp(radii) < 0.05 * radii.max())


_SHARED: WeakKeyDictionary[Product, InsetMeshes] = WeakKeyDictionary()


def inset_meshes(piece: Piece, plane: Array) -> tuple[InsetMeshes, Array]:
    """In axes where its box fits it best, with the (4, 4) that takes those to the drawn pose.

    They are its product's, or for a generated or mirrored piece those of the `plane`.
    """
    product = piece.product
    if product.generated or np.linalg.det(piece.placement) < 0:
        return InsetMeshes(piece.mesh.placed(inverse(plane)), product.sag), plane
    if product not in _SHARED:
        _SHARED[product] = InsetMeshes(product.mesh, product.sag)
    return _SHARED[product], piece.placement
