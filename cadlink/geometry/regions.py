"""Unions and differences of outlines that keep their arcs as arcs."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.arcs import SIDES, circle, edges, flatten
from cadlink.solver.arrays import arc_centre
from cadlink.solver.model import Outline, Ring

__all__ = ["combined", "region"]

#: Sides to a full turn in a polygon from which arcs are to be recovered.
FINE = 240

_Circle = tuple[complex, float]


def region(outlines: Iterable[Outline], sides: int = SIDES) -> BaseGeometry:
    """Return the area that the outlines cover, without their holes, as a Shapely geometry."""

    def filled(ring: Ring) -> BaseGeometry:
        return shapely.make_valid(shapely.Polygon(flatten(ring, sides)), method="structure")

    return shapely.union_all(
        [filled(o.boundary) - shapely.union_all([*map(filled, o.holes)]) for o in outlines]
    )


def combined(added: Sequence[Outline], removed: Sequence[Outline] = ()) -> list[Outline]:
    """The connected pieces of the union of `added` less `removed`, the largest first."""
    rings = [ring for outline in (*added, *removed) for ring in (outline.boundary, *outline.holes)]
    arcs = [edge for ring in rings for edge in edges(ring) if edge[2]]
    circles = [(arc_centre(*arc), abs(arc_centre(*arc) - arc[0])) for arc in arcs]
    whole = region(added, FINE) - region(removed, FINE)
    whole = whole.simplify(1e-6 * math.sqrt(whole.area))
    speck = 1e-6 * whole.area
    return [
        Outline(
            _recovered(piece.exterior, circles),
            tuple(
                _recovered(hole, circles)
                for hole in piece.interiors
                if shapely.Polygon(hole).area > speck
            ),
        )
        for piece in sorted(shapely.get_parts(whole), key=lambda piece: -piece.area)
        if piece.area > speck
    ]


def _recovered(polygon: shapely.LinearRing, circles: Sequence[_Circle]) -> Ring:
    """Each run of chords of a known circle becomes one arc."""
    starts = np.array(polygon.coords)[:-1] @ np.array([1, 1j])
    ends = np.roll(starts, -1)
    owner = np.full(len(starts), -1)
    for index, (centre, radius) in enumerate(circles):
        slack = 1.5 * radius * (1 - math.cos(math.pi / FINE))
        near = [abs(abs(points - centre) - radius) < slack for points in (starts, ends)]
        short = abs(ends - starts) < 4 * radius * math.tau / FINE
        owner[near[0] & near[1] & short & (owner < 0)] = index
    if owner[0] >= 0 and (owner == owner[0]).all():
        return circle(circles[owner[0]][1], circles[owner[0]][0])
    order = np.roll(np.arange(len(starts)), -int(np.argmax(owner != np.roll(owner, 1))))
    vertices: list[tuple[complex, float]] = []
    for which, run in groupby(order, key=lambda edge: int(owner[edge])):
        chords = list(run)
        if which < 0:
            vertices += [(starts[edge], 0.0) for edge in chords]
        else:
            centre = circles[which][0]
            sweep = np.angle((ends[chords] - centre) / (starts[chords] - centre)).sum()
            vertices.append((starts[chords[0]], math.tan(sweep / 4)))
    return tuple((float(z.real), float(z.imag), bulge) for z, bulge in vertices)
