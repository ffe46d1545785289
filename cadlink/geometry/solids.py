"""Gives every body its solids: the source's where it has them, else generated ones."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from cadlink.geometry.generated.flat import FlatDesign, plane_of
from cadlink.geometry.generated.layered import layered_solids
from cadlink.geometry.generated.sizes import Sizing
from cadlink.geometry.generated.spatial import spatial_pieces
from cadlink.geometry.palette import link_colours
from cadlink.geometry.pieces import Piece, Product, Solids
from cadlink.solver.arrays import Array
from cadlink.solver.model import Mechanism, Part, Rect
from cadlink.solver.names import unused_name
from cadlink.solver.wording import listing

__all__ = ["build_solids", "source_pieces"]

#: Kept as long as the parts are, so that each solid is meshed once for all analyses.
_PRODUCTS: WeakKeyDictionary[Part, Product] = WeakKeyDictionary()


def build_solids(mechanism: Mechanism, placements: Mapping[str, Array] | None = None) -> Solids:
    """Collect the source's solids, and generate solids for the bodies that have none.

    `placements` has each body's (samples, 4, 4) transforms over a finely sampled motion. Slots are
    made long enough for that motion, and flat links are stacked so that they do not collide in it.
    """
    kept = tuple(source_pieces(mechanism))
    bare = [body.name for body in mechanism.moving_bodies if not body.parts]
    if kept and not bare:
        return Solids(kept)
    sizing = Sizing(mechanism, _complete(mechanism, placements or {}))
    plane = None if kept else plane_of(sizing)
    if plane is None:
        bodies = bare if kept else list(mechanism.bodies)
        note = (
            f"The solids of {listing(bodies)} are generated: they are plain bars between simple "
            "joints, and are not shaped to avoid collisions. Start from a STEP assembly to use "
            "the real parts."
        )
        solids = Solids((*kept, *spatial_pieces(sizing, bodies)), assumptions=(note,))
    else:
        solids = layered_solids(FlatDesign(sizing, plane))
        solids = replace(solids, assumptions=tuple(_flat_notes(sizing, solids)))
    return replace(solids, pieces=tuple(_named_apart(solids.pieces)))


def source_pieces(mechanism: Mechanism) -> Iterator[Piece]:
    """A piece for each of the bodies' parts."""
    colours, products = link_colours(mechanism), dict[int, Product]()
    if solids := [part.solid for body in mechanism.bodies.values() for part in body.parts]:
        from cadlink.geometry.tessellation import tessellate

        tessellate.prepare(solids)
    for body in mechanism.bodies.values():
        for part in body.parts:
            fresh = _PRODUCTS.get(part) or Product(part.product or part.name, part.solid)
            product = _PRODUCTS[part] = products.setdefault(id(part.solid), fresh)
            colour = part.colour or colours[body.name]
            yield Piece(part.name, body.name, product, colour, part.placement, part.hardware)


def _complete(mechanism: Mechanism, placements: Mapping[str, Array]) -> dict[str, Array]:
    """Every body's placements, with the drawn pose first."""
    drawn = np.eye(4)[None]
    still = np.repeat(drawn, max(map(len, placements.values()), default=0), axis=0)
    return {b: np.concatenate([drawn, placements.get(b, still)]) for b in mechanism.bodies}


def _named_apart(pieces: tuple[Piece, ...]) -> Iterator[Piece]:
    """A body may be called what a generated pin is."""
    taken: set[str] = set()
    for piece in pieces:
        name = unused_name(piece.name, taken)
        taken.add(name)
        yield piece if name == piece.name else replace(piece, name=name)


def _flat_notes(sizing: Sizing, solids: Solids) -> Iterator[str]:
    mechanism, bar = sizing.mechanism, f"{sizing.bar:.3g} mm"
    made = dict.fromkeys(plate.body for plate in solids.plates if plate.generated)
    boxed = [b for b in made if not isinstance(mechanism.bodies[b].section, Rect)]
    if boxed:
        yield (
            f"The solids of {listing(boxed)} are flat bars that enclose their section ({bar} "
            "where none is given), and are stiffer than the round bars that the analyses use; "
            'set `section = { shape = "rect", ... }` under [bodies.NAME] to make the two agree.'
        )
    unsized = [
        joint.name
        for joint in mechanism.joints.values()
        if joint.type in ("revolute", "cylindrical", "slot") and not joint.diameter
    ]
    if unsized:
        yield (
            f"The pins of {listing(unsized)} are drawn at most {bar} thick, or to fit the drawn "
            "holes; set `diameter` under [joints.NAME]."
        )
    if any(plate.symbolic for plate in solids.plates):
        yield "Gears are drawn as pitch discs without teeth, and followers as plain faces."
    count = len({plate.layer for plate in solids.plates})
    yield (
        f"The flat links are stacked in {count} layers, in an order chosen to avoid collisions; "
        "start from a STEP assembly to check your own order."
    )
