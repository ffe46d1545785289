"""Which of a hinge's bearings hold the shaft along its axis, by the flats that face them."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cadlink.importers.step.build.seats import ABUTTING, PARALLEL, JointAxis, Place
from cadlink.solver.model import Bearing

__all__ = ["located"]

#: mm: a shoulder or a collar this near a bearing's face stops the shaft.
STOP_GAP = 1.0
#: Bearings with fewer diameters than this between them are a fork, which locates as one.
FORK = 3.0
#: mm; a drawn end float below this is only how it was modelled.
LEAST_FLOAT = 0.2
#: Each ring of a rolling bearing takes up about this share of its depth.
RING = 0.3


def located(axis: JointAxis, places: list[Place], bearings: list[Bearing]) -> list[Bearing]:
    """Mark the bearings that locate the shaft, as its shoulders, collars or heads show.

    Those stopped in both directions are preferred to those stopped in one.
    """
    gaps = [[_gap(axis, place, way) for way in (-1, 1)] for place in places]
    chosen: list[int] = []
    for index, place in enumerate(places):
        apart = not chosen or place.low - places[chosen[-1]].high > FORK * 2 * place.radius
        # With no shaft drawn, nothing shows how the two ends are tied together.
        if max(gaps[index]) <= STOP_GAP and apart and (place.shafts or not chosen):
            chosen.append(index)
    chosen = chosen or [index for index, own in enumerate(gaps) if min(own) <= STOP_GAP][:1]
    marked = list(bearings)
    for index in chosen:
        drawn = round(sum(gaps[index]), 6)
        floats = drawn if LEAST_FLOAT < drawn < math.inf else None
        marked[index] = replace(bearings[index], locates=True, axial_clearance=floats)
    return marked


def _gap(axis: JointAxis, place: Place, way: int) -> float:
    """mm between one end of a bearing and what the other body puts there."""
    end, side = (place.low, place.high)[way > 0], place.bores[0].side
    if place.outside:
        # It passes thrust only if it is held at both of its rings.
        depth = RING * (place.outside / 2 - place.radius)
        rings = ((side, place.outside / 2), (1 - side, place.radius))
        return sum(_nearest(axis, own, way, end, at - depth, at + depth) for own, at in rings)
    diameter = 2 * place.radius
    gaps = [
        _nearest(axis, 1 - side, way, at, inner, outer)
        for at, inner, outer in _shoulders(axis, side, way)
        if -ABUTTING <= way * (at - end) <= diameter and inner < 2 * diameter
    ]
    return min(gaps, default=math.inf)


def _nearest(
    axis: JointAxis, side: int, way: int, start: float, inner: float, outer: float
) -> float:
    """mm from a ring-shaped face to the first flat of this body that it would meet."""
    gaps = [
        way * (at - start)
        for at, low, high in _shoulders(axis, side, -way)
        if max(low, inner) < min(high, outer)
    ]
    return min((max(gap, 0.0) for gap in gaps if gap > -ABUTTING), default=math.inf)


def _shoulders(axis: JointAxis, side: int, way: int) -> Iterator[tuple[float, float, float]]:
    """The flats that look this way, of the parts on the axis: each one's place and two radii."""
    for part in dict.fromkeys(face.part for face in axis.faces if face.side == side):
        for flat in axis.solids[part.name].flats:
            if way * (flat.normal @ axis.way) > math.cos(PARALLEL):
                radii = axis.distances(flat.triangles)
                at = float((flat.triangles[0, 0] - axis.origin) @ axis.way)
                yield at, float(radii.min()), float(radii.max())
