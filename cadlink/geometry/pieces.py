"""The solids of a mechanism, whether they came from CAD or were generated."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cadlink.geometry.arcs import SAG
from cadlink.geometry.mesh import Mesh
from cadlink.geometry.palette import Colour
from cadlink.geometry.shapes import Shape, mesh_of
from cadlink.solver.arrays import Array
from cadlink.solver.model import Outline

__all__ = ["Piece", "Plate", "Product", "Solids", "Stacking"]

#: A generated mesh's chords stand off its small arcs by at most this share of the radius.
_SAG_SHARE = 0.005


@dataclass(frozen=True, eq=False)
class Product:
    """A solid in its own coordinates, tessellated once however often it is placed."""

    name: str
    #: A generated `Shape`, or the kernel's solid from the source.
    shape: object

    @property
    def generated(self) -> bool:
        return isinstance(self.shape, Shape)

    @property
    def mesh(self) -> Mesh:
        return self._tessellation[0]

    @property
    def sag(self) -> float:
        """How far the mesh may stand from the true faces, in mm."""
        return self._tessellation[1]

    @cached_property
    def _tessellation(self) -> tuple[Mesh, float]:
        if isinstance(self.shape, Shape):
            mesh = mesh_of(self.shape)
            size = float(np.ptp(mesh.vertices, axis=0).max())
            return mesh, min(SAG, _SAG_SHARE * size / 10)
        from cadlink.geometry.tessellation import tessellate

        return tessellate(self.shape)


@dataclass(frozen=True, eq=False)
class Piece:
    """One placed solid of a body."""

    name: str
    body: str
    product: Product
    #: The source's, else its link's.
    colour: Colour
    #: (4, 4): takes the product to its place in the drawn pose.
    placement: Array = field(default_factory=lambda: np.eye(4))
    #: A pin, spacer, screw or the like.
    hardware: bool = False

    @cached_property
    def mesh(self) -> Mesh:
        """In the drawn pose."""
        return self.product.mesh.placed(self.placement)


@dataclass(frozen=True)
class Plate:
    """A flat part, in the drawn pose and the coordinates of `Solids.plane`."""

    name: str
    body: str
    outline: Outline
    thickness: float
    #: Counted from the back.
    layer: int
    #: False where the outline is the drawing's own.
    generated: bool
    #: A gear's pitch disc, a rack's pitch line or a follower's face: a stand-in, not for cutting.
    symbolic: bool = False


@dataclass(frozen=True)
class Stacking:
    """How flat links were put in layers."""

    #: By moving body, counted from the back.
    layers: Mapping[str, int]
    #: Whether they clear each other and the pins: None if the search gave up undecided.
    clear: bool | None


@dataclass(frozen=True, eq=False)
class Solids:
    """All the solids of a mechanism in the drawn pose, with its plates if the links are flat."""

    pieces: tuple[Piece, ...]
    #: Empty unless the links are flat.
    plates: tuple[Plate, ...] = ()
    #: (4, 4): takes the plates' xy plane to the world.
    plane: Array = field(default_factory=lambda: np.eye(4))
    stacking: Stacking | None = None
    #: By body: from the model's plane to its plate's front face, where its marks are best drawn.
    lifts: Mapping[str, Array] = field(default_factory=dict)
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def by_body(self) -> dict[str, list[Piece]]:
        """Only the bodies that have solids."""
        found: dict[str, list[Piece]] = {}
        for piece in self.pieces:
            found.setdefault(piece.body, []).append(piece)
        return found

    def lift(self, body: str) -> Array:
        return self.lifts.get(body, np.zeros(3))
