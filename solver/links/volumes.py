"""Volume, centroid and inertia of plates, bars and their sums."""

import math
from collections.abc import Sequence

import numpy as np

from cadlink.solver.arrays import Array, unit, vector
from cadlink.solver.links.layout import member_axes, stretches_of
from cadlink.solver.links.sections import section_constants
from cadlink.solver.model import Member, Outline, Ring, Volume

__all__ = ["bars_volume", "cube_volume", "disc_volume", "plates_volume", "ring_points", "spread_of"]

#: Chords of this angle lose 5e-5 of a circle's area.
ARC_STEP = math.radians(1)

#: A volume, its centroid, and the integral of r rᵀ about the centroid.
Lump = tuple[float, Array, Array]


def ring_points(ring: Ring, step: float = ARC_STEP) -> Array:
    """Approximate a ring by (n, 2) points, with arcs cut into steps of at most `step` radians."""
    points: list[complex] = []
    for (x, y, bulge), (next_x, next_y, _) in zip(ring, (*ring[1:], ring[0]), strict=True):
        start, chord = complex(x, y), complex(next_x - x, next_y - y)
        sweep = 4 * math.atan(bulge)
        count = math.ceil(abs(sweep) / step)
        points.append(start)
        if count > 1:
            turns = np.exp(1j * sweep * np.arange(1, count + 1) / count) - 1
            points.extend(start + chord * turns[:-1] / turns[-1])
    return np.column_stack((np.real(points), np.imag(points)))


def plates_volume(outlines: Sequence[Outline], thickness: float, z: float) -> Volume:
    """Return the volume properties of flat plates whose middle plane is at height z, in mm."""
    lumps = []
    for outline in outlines:
        lumps.append(_prism(outline.boundary, thickness, z, 1))
        lumps.extend(_prism(hole, thickness, z, -1) for hole in outline.holes)
    return _total(lumps)


def bars_volume(members: Sequence[Member]) -> Volume:
    """Return the volume properties of beams. Where they meet, the overlap counts twice."""
    lumps = []
    for stretch, section in (item for member in members for item in stretches_of(member)):
        axes, length = member_axes(stretch), math.dist(stretch.start, stretch.end)
        constants = section_constants(section)
        about_y, about_z = constants.second_moments
        own = length * np.diag([constants.area * length**2 / 12, about_z, about_y])
        centre = np.add(stretch.start, stretch.end) / 2
        lumps.append((constants.area * length, centre, axes.T @ own @ axes))
    return _total(lumps)


def cube_volume(centre: Array, side: float) -> Volume:
    """Return the volume properties of a cube, in mm."""
    return _total([(side**3, centre, np.eye(3) * side**5 / 12)])


def disc_volume(centre: Array, axis: Array, radius: float, thickness: float) -> Volume:
    """Return the volume properties of a solid disc, in mm."""
    volume = math.pi * radius**2 * thickness
    along = np.outer(unit(axis), unit(axis))
    spread = volume * (radius**2 / 4 * (np.eye(3) - along) + thickness**2 / 12 * along)
    return _total([(volume, centre, spread)])


def spread_of(inertia: Array) -> Array:
    """Convert an inertia tensor to the integral of r rᵀ over the body."""
    spread: Array = np.trace(inertia) / 2 * np.eye(3) - inertia
    return spread


def _prism(ring: Ring, thickness: float, z: float, sign: int) -> Lump:
    points = ring_points(ring)
    origin = points.mean(axis=0)
    here = points - origin
    after = np.roll(here, -1, axis=0)
    areas = (here[:, 0] * after[:, 1] - here[:, 1] * after[:, 0]) / 2
    area = float(areas.sum())
    spread = np.zeros((3, 3))
    if area == 0:
        return 0.0, np.append(origin, z), spread
    centre = areas @ (here + after) / (3 * area)
    about_origin = sum((p.T * areas) @ p for p in (here, after, here + after)) / (12 * area)
    spread[:2, :2] = about_origin - np.outer(centre, centre)
    spread[2, 2] = thickness**2 / 12
    volume = sign * abs(area) * thickness
    return volume, np.append(origin + centre, z), volume * spread


def _total(lumps: Sequence[Lump]) -> Volume:
    volumes, centres, spreads = (np.array(column) for column in zip(*lumps, strict=True))
    volume = float(volumes.sum())
    centroid = volumes @ centres / volume if volume > 0 else centres[0]
    offsets = centres - centroid
    spread = spreads.sum(axis=0) + (offsets.T * volumes) @ offsets
    first, second, third = (vector(row) for row in np.trace(spread) * np.eye(3) - spread)
    return Volume(volume, vector(centroid), (first, second, third))
