"""Belts, chains and coil springs, which are drawn as solids but are not rigid."""

import math
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import shapely

from cadlink.importers.step.features.pivots import FULL, parallel
from cadlink.importers.step.features.solids import Solid
from cadlink.importers.step.features.teeth import cut, section
from cadlink.solver.arrays import Array, square_to

__all__ = ["Flexible", "Pulley", "find_flexible"]

_BELT_WORDS = re.compile(r"(?<![a-z])(belt|chain|riemen|kette|courroie|correa|ремень)$", re.I)
_SPRING_WORDS = re.compile(r"(?<![a-z])(spring|feder|ressort|muelle|resorte|пружина)$", re.I)

#: A belt's section fills less than this share of the outline round it.
BAND = 0.3
#: A pulley's rim is within this share of its radius of the belt.
WRAPPED = 0.2
#: A coil fills less than this share of the cylinder round it, and has at least so many turns.
COIL, TURNS = 0.45, 3
#: A part that is only named as one must fill less than this share of the block of its extents.
AIRY = 0.3


class Pulley(NamedTuple):
    """A pulley that a belt runs round, with the radius of the belt's middle in mm."""

    name: str
    centre: Array
    #: To the middle of the belt.
    radius: float


class Flexible(NamedTuple):
    """A belt or a coil spring, which is not part of any link."""

    kind: Literal["belt", "spring"]
    #: A coil's axis, or that of a belt's pulleys.
    axis: Array
    pulleys: tuple[Pulley, ...] = ()


def find_flexible(solids: Sequence[Solid], names: Sequence[str]) -> dict[int, Flexible]:
    """Find the belts and springs by part index: by their shape, or by name if mostly hollow."""
    found = {}
    for part, solid in enumerate(solids):
        if solid.volume > COIL * solid.extents.prod():
            continue
        axes = np.linalg.eigh(solid.inertia)[1].T
        name = re.sub(r"[\d_]+$", "", names[part])
        airy = solid.volume < AIRY * solid.extents.prod()
        coils = [axis for axis in axes[::2] if _is_coil(solid, axis)]
        if coils or (airy and _SPRING_WORDS.search(name) and not _has_bores(solid)):
            found[part] = Flexible("spring", (coils or [axes[0]])[0])
        elif pulleys := _pulleys(solids, names, part, axes[2]):
            found[part] = Flexible("belt", axes[2], pulleys)
        elif airy and _BELT_WORDS.search(name):
            found[part] = Flexible("belt", axes[2])
    return found


def _has_bores(solid: Solid) -> bool:
    return any(c.hollow and c.wrap > FULL for c in solid.cylinders)


def _is_coil(solid: Solid, axis: Array) -> bool:
    """A cut along the axis shows two rows of like wires, which are not abreast as rings' are."""
    if _has_bores(solid) or sum(flat.area for flat in solid.flats) > 0.5 * solid.area:
        return False
    across = square_to(axis)[0]
    wires = section(solid, solid.centroid, across)
    if len(wires) < 2 * TURNS:
        return False
    areas = shapely.area(wires)
    alike = np.abs(areas / np.median(areas) - 1) < 0.3
    plane = np.array(square_to(across))
    offsets = shapely.get_coordinates(shapely.centroid(wires)) @ plane @ np.cross(axis, across)
    radius = np.median(np.abs(offsets))
    in_rows = np.abs(np.abs(offsets) / max(radius, 1e-12) - 1) < 0.3
    return bool((alike & in_rows).sum() >= max(2 * TURNS, 0.6 * len(wires)))


def _pulleys(
    solids: Sequence[Solid], names: Sequence[str], part: int, axis: Array
) -> tuple[Pulley, ...]:
    """The round parts that a thin closed band wraps, if there are two or more."""
    belt = solids[part]
    if any(c.hollow and c.wrap > 0.95 and not parallel(c.axis, axis) for c in belt.cylinders):
        return ()
    regions = section(belt, belt.centroid, axis)
    bands = [r for r in regions if len(r.interiors) == 1 and r.area < BAND * r.convex_hull.area]
    if len(regions) != 2 or not bands:
        return ()
    inside = shapely.Polygon(bands[0].interiors[0])
    plane, found = np.array(square_to(axis)), []
    for other, solid in enumerate(solids):
        centre = shapely.Point(plane @ (solid.centroid - belt.centroid))
        low, high = solid.span(belt.centroid, axis)
        if other == part or not low < 0 < high or not inside.contains(centre):
            continue
        radius = inside.exterior.distance(centre)
        level = float((belt.centroid - solid.centroid) @ axis)
        rim = np.linalg.norm(cut(solid, solid.centroid, axis, level), axis=2)
        wrap = centre.buffer((1 + WRAPPED) * radius).intersection(inside.exterior).length
        outer = bands[0].exterior.distance(centre)
        fitting = rim.size and (1 - WRAPPED) * radius < rim.max() < (1 + WRAPPED) * outer
        if fitting and wrap > 0.6 * math.pi * radius:
            at = belt.centroid + np.array(centre.coords[0]) @ plane
            found.append(Pulley(names[other], at, (radius + outer) / 2))
    apart = len(found) > 1 and any(math.dist(found[0].centre, p.centre) > p.radius for p in found)
    return tuple(found) if apart else ()
