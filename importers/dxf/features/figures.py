"""Recognise plain figures in closed curves: circles however drawn, rectangles and slots."""

import cmath
import itertools
import math
from dataclasses import dataclass

import numpy as np

from cadlink.importers.dxf.plane import Segment, area, direction, local, mean, sine
from cadlink.importers.dxf.read.shapes import Circle, Curve
from cadlink.solver.arrays import arc_centre

__all__ = ["Oblong", "arcs_of", "as_bore", "as_circle", "as_rectangle", "as_slot"]

#: How far a circle's points may stray, as a share of its radius.
OUT_OF_ROUND = 0.02
#: An octagon is the coarsest circle.
WIDEST_FACET = math.radians(47)
#: An arc this long is a circle with a gap.
NEARLY_CLOSED = math.radians(265)
#: A hole with a flat or a keyway is round for at least this much.
MOSTLY_ROUND = math.radians(150)


@dataclass(frozen=True)
class Oblong:
    """A rectangle, or a slot with round ends."""

    #: The line down its length, from edge to edge.
    axis: Segment
    width: float

    @property
    def centre(self) -> complex:
        return mean(self.axis)

    @property
    def length(self) -> float:
        return abs(self.axis[1] - self.axis[0])

    @property
    def track(self) -> Segment:
        """Where the centre of a pin can go that fills its width."""
        inset = direction(self.axis) * self.width / 2
        return self.axis[0] + inset, self.axis[1] - inset


def arcs_of(curve: Curve) -> list[tuple[complex, float, float]]:
    """The centre, radius and unsigned angle of each arc."""
    arcs = []
    for start, end, bulge in curve.stretches():
        if bulge:
            centre = arc_centre(start, end, bulge)
            arcs.append((centre, abs(start - centre), 4 * math.atan(abs(bulge))))
    return arcs


def as_circle(curve: Curve) -> Circle | None:
    """The circle that a polygon, a spline or a run of arcs stands for."""
    stretches, arcs = curve.stretches(), arcs_of(curve)
    if len(arcs) == len(stretches):
        centre, radius, _ = arcs[0]
        concentric = all(abs(arc[0] - centre) < 1e-3 * radius for arc in arcs)
        if concentric and sum(arc[2] for arc in arcs) > NEARLY_CLOSED:
            return Circle(centre, radius, curve.origin, curve.order)
    if not curve.closed or (len(stretches) < 8 and len(arcs) < len(stretches)):
        return None
    points = np.array(curve.flat())
    middle = points.mean()
    offsets = points - middle
    terms = np.column_stack([2 * offsets.real, 2 * offsets.imag, np.ones(len(points))])
    x, y, _ = np.linalg.lstsq(terms, np.abs(offsets) ** 2)[0]
    spokes = offsets - complex(x, y)
    radius = float(np.abs(spokes).mean())
    turns = np.angle(spokes * np.roll(spokes, 1).conj())
    if np.ptp(np.abs(spokes)) > 2 * OUT_OF_ROUND * radius or np.abs(turns).max() > WIDEST_FACET:
        return None
    return Circle(complex(middle) + complex(x, y), radius, curve.origin, curve.order)


def as_bore(curve: Curve) -> Circle | None:
    """The shaft that fits a hole with flats or a keyway, or a square or hexagonal one."""
    points = curve.flat()
    arcs = arcs_of(curve)
    if arcs:
        centre, radius, _ = max(arcs, key=lambda arc: arc[2])
        angle = sum(arc[2] for arc in arcs if abs(arc[0] - centre) < OUT_OF_ROUND * radius)
        fits = angle > MOSTLY_ROUND and all(abs(p - centre) < 1.45 * radius for p in points)
        fits = fits and as_slot(curve) is None
    else:
        centre = mean(points)
        radius = abs(points[0] - centre)
        sides = [abs(b - a) for a, b, _ in curve.stretches()]
        fits = len(points) in (4, 6) and max(sides) < (1 + OUT_OF_ROUND) * min(sides)
        fits = fits and all(abs(abs(p - centre) - radius) < OUT_OF_ROUND * radius for p in points)
    return Circle(centre, radius, curve.origin, curve.order) if fits else None


def as_rectangle(curve: Curve) -> Oblong | None:
    """Return the rectangle that a closed curve draws, or None if it is not one."""
    if not (curve.closed and curve.straight and len(curve.vertices) == 4):
        return None
    a, b, c, d = (point for point, _ in curve.vertices)
    if abs(a - b + c - d) > 0.01 * abs(c - a) or sine(b - a, d - a) < 0.9999:
        return None
    if abs(b - a) < abs(d - a):
        b, d = d, b
    return Oblong(((a + d) / 2, (b + c) / 2), abs(d - a))


def as_slot(curve: Curve) -> Oblong | None:
    """Return the straight slot with round ends that a curve draws, or None if it is not one."""
    arcs = arcs_of(curve)
    if len(arcs) >= 2:
        ends = max(itertools.combinations(arcs[:8], 2), key=lambda two: abs(two[0][0] - two[1][0]))
        line, radius = (ends[0][0], ends[1][0]), ends[0][1]
        axis = (line[0] - radius * direction(line), line[1] + radius * direction(line))
    elif len(curve.vertices) > 10:
        axis, radius = _longest_side_axis(curve)
    else:
        return None
    slot = Oblong(axis, 2 * radius)
    full = (slot.length - slot.width) * slot.width + math.pi * radius**2
    points = curve.flat()
    straight = all(abs(local(point, axis).imag) < (1 + OUT_OF_ROUND) * radius for point in points)
    fills = abs(area(points) - full) < OUT_OF_ROUND * full
    return slot if straight and fills and slot.length > 1.1 * slot.width else None


def _longest_side_axis(curve: Curve) -> tuple[Segment, float]:
    start, end, _ = max(curve.stretches(), key=lambda stretch: abs(stretch[1] - stretch[0]))
    turn = cmath.rect(1, cmath.phase(end - start))
    points = np.array(curve.flat()) / turn
    middle = (points.imag.min() + points.imag.max()) / 2
    axis = complex(points.real.min(), middle) * turn, complex(points.real.max(), middle) * turn
    return axis, float(np.ptp(points.imag)) / 2
