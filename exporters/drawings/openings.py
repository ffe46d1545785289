"""Holes and slots as a sheet's outlines have them, so that its figures agree with its lines."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from cadlink.geometry.arcs import edges, flatten
from cadlink.solver.arrays import arc_centre
from cadlink.solver.model import Outline

__all__ = ["Slot", "hole_at", "slot_at"]


@dataclass(frozen=True)
class Slot:
    """A straight slot in a plate. Its sizes are in mm, from edge to edge."""

    centre: complex
    along: complex
    width: float
    length: float


def hole_at(outlines: Iterable[Outline], at: complex) -> float:
    """The diameter of the round hole that is drawn there, or zero."""
    sizes = [
        2 * abs(arcs[0][0] - arc_centre(*arcs[0]))
        for outline in outlines
        for arcs in (list(edges(hole)) for hole in outline.holes)
        if arcs and all(arc[2] and abs(arc_centre(*arc) - at) < 1e-2 for arc in arcs)
    ]
    return min(sizes, default=0.0)


def slot_at(outlines: Iterable[Outline], at: complex, along: complex) -> Slot | None:
    """The straight opening that runs through a point in the unit direction `along`, if any."""
    for hole in (hole for outline in outlines for hole in outline.holes):
        points = flatten(hole, 720)
        if len(points) > 2 and shapely.contains_xy(
            polygon := shapely.Polygon(points), at.real, at.imag
        ):
            seen = (points @ (1, 1j) - at) / along
            length, width = float(np.ptp(seen.real)), float(np.ptp(seen.imag))
            middle = complex(seen.real.min() + length / 2, seen.imag.min() + width / 2)
            if length > 1.01 * width and polygon.area > (length - width / 4) * width:
                return Slot(at + middle * along, along, width, length)
    return None
