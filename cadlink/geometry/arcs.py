"""Closed curves of lines and arcs, and the polygons that stand in for them.

A point of the plane is a complex number, x + iy.
"""

import math
from collections.abc import Iterator

import numpy as np

from cadlink.solver.arrays import Array, arc_centre
from cadlink.solver.model import Ring

__all__ = ["SAG", "SIDES", "anticlockwise", "circle", "edges", "flatten", "rectangle", "stadium"]

#: Sides to a full turn in a mesh.
SIDES = 40
#: How far, in mm, a mesh's chord may stand from a large arc.
SAG = 0.05


def circle(radius: float, centre: complex = 0) -> Ring:
    """Return a circle as a ring of two half-circle arcs."""
    return _ring([centre + radius, centre - radius], (1, 1))


def rectangle(start: complex, end: complex, width: float) -> Ring:
    """Return a rectangle of this width whose centre line runs from `start` to `end`."""
    return _ring(_corners(start, end, width), (0, 0, 0, 0))


def stadium(start: complex, end: complex, width: float) -> Ring:
    """Return a rectangle with round ends, whose centres are `start` and `end`."""
    if abs(end - start) < 1e-6 * width:
        return circle(width / 2, start)
    return _ring(_corners(start, end, width), (0, 1, 0, 1))


def edges(ring: Ring) -> Iterator[tuple[complex, complex, float]]:
    """Yield the start, the end and the bulge of each edge of a ring that has a length."""
    for (x, y, bulge), (next_x, next_y, _) in zip(ring, (*ring[1:], ring[0]), strict=True):
        if math.hypot(next_x - x, next_y - y) > 1e-9:
            yield complex(x, y), complex(next_x, next_y), bulge if abs(bulge) > 1e-9 else 0.0


def flatten(ring: Ring, sides: int = SIDES) -> Array:
    """Approximate a ring by (n, 2) points in its own direction, without repeating the first."""
    points: list[complex] = []
    for start, end, bulge in edges(ring):
        points.append(start)
        if bulge:
            sweep = 4 * math.atan(bulge)
            centre = arc_centre(start, end, bulge)
            step = min(math.tau / sides, math.sqrt(8 * SAG / abs(start - centre)))
            count = math.ceil(abs(sweep) / max(step, math.tau / 720) - 1e-9)
            points += list(centre + (start - centre) * np.exp(1j * sweep * np.r_[1:count] / count))
    return np.column_stack([np.real(points), np.imag(points)])


def anticlockwise(points: Array) -> bool:
    """Whether the (n, 2) points of a polygon run anticlockwise."""
    x, y = (points - points[0]).T
    return bool(x @ np.roll(y, -1) > y @ np.roll(x, -1))


def _corners(start: complex, end: complex, width: float) -> list[complex]:
    side = 0.5j * width * (end - start) / abs(end - start)
    return [start - side, end - side, end + side, start + side]


def _ring(points: list[complex], bulges: tuple[float, ...]) -> Ring:
    pairs = zip(points, bulges, strict=True)
    return tuple((float(z.real), float(z.imag), float(bulge)) for z, bulge in pairs)
