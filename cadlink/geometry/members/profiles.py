"""The beam section that the islands of one cut amount to."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon

from cadlink.solver.arrays import Array
from cadlink.solver.links import section_constants
from cadlink.solver.model import MeasuredSection, Rect, Round, Section

__all__ = ["measure_section"]

#: An island that fills this share of its box, or is this close to a disc, is taken for one.
PLAIN = 0.995
#: Young's modulus over the shear modulus. It enters only where a section is in pieces.
MODULUS_RATIO = 2.6
#: Peak shear stress over its mean, as in a rectangle.
PEAK_SHEAR = 1.5
#: Corners are dropped from a hull while it moves by less than this share of its thickness.
HULL_SLACK = 0.04
#: Sizes are kept to this many digits, so that like cuts give the same section.
DIGITS = 4


class _Island(NamedTuple):
    area: float
    centre: Array
    #: (2, 2): the integral of r rᵀ about the centre.
    spread: Array
    torsion_constant: float
    torsion_modulus: float
    shear_compliance: Array


def measure_section(islands: Sequence[Polygon], parted: float = 0.0) -> tuple[Section, float]:
    """The section, and the angle from the cut's y axis to the section's, within 45°.

    Several islands, as beside a hole or in a fork, are joined again within the length `parted`:
    they bend as one, but each sways and twists on its own over that length.
    """
    if len(islands) == 1 and (plain := _plain(islands[0])):
        return plain, 0.0
    pieces = [_island(island) for island in islands]
    area = sum(piece.area for piece in pieces)
    centre = np.sum([piece.area * piece.centre for piece in pieces], axis=0) / area
    own = np.sum([piece.spread for piece in pieces], axis=0)
    arms = np.array([piece.centre - centre for piece in pieces])
    spread = own + (arms.T * [piece.area for piece in pieces]) @ arms
    sway = parted**2 / (12 * MODULUS_RATIO)
    compliance = np.linalg.inv(np.sum([np.linalg.inv(p.shear_compliance) for p in pieces], axis=0))
    compliance += sway * (np.linalg.inv(own) - np.linalg.inv(spread))
    hull = shapely.convex_hull(shapely.geometrycollections(islands))
    constant, modulus = _torsion(pieces, arms, sway, hull)
    angle = _principal_angle(spread)
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    about_z, about_y = np.diag(turn @ spread @ turn.T)
    along_y, along_z = 1 / np.diag(turn @ compliance @ turn.T)
    corners = shapely.get_coordinates(shapely.simplify(hull, HULL_SLACK * hull.area / hull.length))
    fibres = (corners[:-1] - centre) @ turn.T
    section = MeasuredSection(
        _kept(area),
        (_kept(about_y), _kept(about_z)),
        _kept(constant),
        _kept(modulus),
        (_kept(along_y), _kept(along_z)),
        tuple(sorted((_kept(y), _kept(z)) for y, z in fibres.round(9))),
    )
    return section, angle


def _kept(size: float) -> float:
    return float(f"{size:.{DIGITS}g}")


def _plain(island: Polygon) -> Rect | Round | None:
    left, low, right, high = island.bounds
    if island.area >= PLAIN * (right - left) * (high - low):
        return Rect(_kept(right - left), _kept(high - low))
    if 4 * math.pi * island.area >= PLAIN**2 * island.length**2:
        return Round(_kept(math.sqrt(4 * island.area / math.pi)))
    return None


def _island(island: Polygon) -> _Island:
    centre = shapely.get_coordinates(island.centroid)[0]
    if plain := _plain(island):
        known = section_constants(plain)
        spread, compliance = np.diag(known.second_moments[::-1]), np.eye(2) / known.shear_areas
        return _Island(
            known.area, centre, spread, known.torsion_constant, known.torsion_modulus, compliance
        )
    digits = DIGITS + 1 - math.ceil(math.log10(island.area / island.length))
    centred = shapely.transform(island, lambda points: (points - centre).round(digits) + 0.0)
    return _solved(shapely.normalize(centred).wkb)._replace(centre=centre)


@lru_cache(maxsize=4096)
def _solved(outline: bytes) -> _Island:
    from cadlink.geometry.members.warping import solve_warping

    # Rounding may have made two edges touch.
    pieces = shapely.get_parts(shapely.buffer(shapely.from_wkb(outline), 0))
    island = pieces[shapely.area(pieces).argmax()]
    centre = shapely.get_coordinates(island.centroid)[0]
    island = shapely.transform(island, lambda points: points - centre)
    spread = _spread(island)
    return _Island(island.area, centre, spread, *solve_warping(island, spread))


def _spread(island: Polygon) -> Array:
    """(2, 2): the integral of r rᵀ about the centroid."""
    centre = shapely.get_coordinates(island.centroid)[0]
    spread = np.zeros((2, 2))
    for ring in shapely.get_rings(shapely.orient_polygons(island)):
        points = shapely.get_coordinates(ring) - centre
        here, after = points[:-1], points[1:]
        doubled = here[:, 0] * after[:, 1] - here[:, 1] * after[:, 0]
        spread += sum((p.T * doubled) @ p for p in (here, after, here + after)) / 24
    return spread


def _torsion(
    pieces: Sequence[_Island], arms: Array, sway: float, hull: Polygon
) -> tuple[float, float]:
    """Each island's own twist, and the couple from pushing the islands sideways."""
    own = sum(piece.torsion_constant for piece in pieces)
    if len(pieces) == 1:
        return own, pieces[0].torsion_modulus
    slips = arms[:, ::-1] * (-1, 1)
    forces = np.array(
        [
            np.linalg.solve(piece.shear_compliance + sway * np.linalg.inv(piece.spread), slip)
            for piece, slip in zip(pieces, slips, strict=True)
        ]
    )
    couple = float((forces * slips).sum())
    # However short the gap, they are no stiffer than their share of a solid bar (Saint-Venant).
    solid = hull.area**3 * sum(piece.area for piece in pieces) / (40 * np.trace(_spread(hull)))
    share = min(max(solid - own, 0.0) / couple, 1.0) if couple > 0 else 0.0
    peak = max(
        piece.torsion_constant / piece.torsion_modulus
        + PEAK_SHEAR * share * math.hypot(*force) / piece.area
        for piece, force in zip(pieces, forces, strict=True)
    )
    constant = own + share * couple
    return constant, constant / peak


def _principal_angle(spread: Array) -> float:
    product, difference = spread[0, 1], spread[0, 0] - spread[1, 1]
    if abs(product) <= (1 - PLAIN) * math.sqrt(spread[0, 0] * spread[1, 1]):
        return 0.0
    return math.atan(2 * product / difference) / 2 if difference else math.pi / 4
