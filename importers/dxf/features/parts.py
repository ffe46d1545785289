"""Sort line work into circles, plates with their holes, and what is left."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cadlink.importers.dxf.features.closed_curves import ClosedCurve, join_closed_curves
from cadlink.importers.dxf.features.figures import as_bore, as_circle, as_rectangle
from cadlink.importers.dxf.features.nearby import cluster, near_points
from cadlink.importers.dxf.plane import area, bounds, encloses, extent, mean, upright
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Circle, Curve
from cadlink.solver.grouping import grouped

__all__ = ["DrawnPlate", "DrawnShapes", "find_shapes"]

#: A hole may cut its plate's edge by this share of its radius.
BREAKOUT = 0.1
#: A circle is a disc, not a hole, when it holds a circle this much smaller away from its centre.
DISC_RATIO = 2.0


@dataclass(eq=False)
class DrawnPlate:
    """A closed curve and all that lies in it. Which of the holes are its own is decided later."""

    curve: Curve
    sources: frozenset[int]
    holes: list[Circle] = field(default_factory=list)
    #: Closed curves in it that are not round.
    windows: list["DrawnPlate"] = field(default_factory=list)
    #: It holds another plate with two holes: a frame, a border or the stock.
    is_container: bool = False

    @cached_property
    def points(self) -> list[complex]:
        return self.curve.flat()

    @cached_property
    def area(self) -> float:
        return area(self.points)

    @cached_property
    def centre(self) -> complex:
        return mean(bounds(self.points))

    @cached_property
    def radius(self) -> float:
        return extent(self.points) / 2

    @property
    def sites(self) -> list[Circle]:
        """Its holes, concentric ones counted once, as the smallest."""
        holes = sorted(self.holes, key=lambda hole: hole.radius)
        leaders = cluster([hole.centre for hole in holes], 1e-3 * self.radius)
        return [hole for index, hole in enumerate(holes) if leaders[index] == index]


@dataclass
class DrawnShapes:
    """A drawing's line work, sorted into circles, plates and the rest."""

    circles: list[Circle]
    #: Closed curves with holes in them.
    plates: list[DrawnPlate]
    #: Closed curves with none, that lie in no plate.
    blanks: list[DrawnPlate]
    #: Every curve that is not a circle, the outlines included.
    curves: list[Curve]
    #: The outline, with a flat or a keyway, of a hole that is not quite round.
    bores: dict[Circle, Curve]


def find_shapes(curves: Sequence[Curve], circles: Sequence[Circle]) -> DrawnShapes:
    """Join curves into closed shapes, and sort them into circles, plates and the rest."""
    circles = list(circles)
    outlines, round_sources = [], set[int]()
    rings = join_closed_curves(curves)
    # A hatch repeats its outline, but illustration programs write the fill alone.
    fills_only = all(ring.curve.filled for ring in rings) and all(c.closed for c in curves)
    for ring in rings:
        if circle := as_circle(ring.curve):
            circles.append(circle)
            round_sources |= ring.sources
        elif (fills_only or not ring.curve.filled) and len(ring.curve.vertices) > 1:
            outlines.append(ring)
    ringed = round_sources.union(*(ring.sources for ring in outlines))
    for curve in curves:
        if curve.order not in ringed and curve.vertices[0][1] and (circle := as_circle(curve)):
            circles.append(circle)
            round_sources.add(curve.order)
    rest = [curve for curve in curves if curve.order not in round_sources]
    shapes = DrawnShapes(circles, [], [], rest, {})
    _sort_outlines(_once_each(outlines), shapes)
    return shapes


def _once_each(rings: list[ClosedCurve]) -> list[DrawnPlate]:
    """An outline that is drawn twice over is one plate."""
    plates = [DrawnPlate(ring.curve, ring.sources) for ring in rings]
    plates = [plate for plate in plates if plate.area > 1e-6 * plate.radius**2]
    tolerance = 1e-3 * min((plate.radius for plate in plates), default=1)
    leaders = cluster([plate.centre for plate in plates], tolerance)
    kept: list[DrawnPlate] = []
    for rivals in grouped(zip(leaders, plates, strict=True)).values():
        distinct: list[DrawnPlate] = []
        for plate in rivals:
            if twin := next((other for other in distinct[-20:] if _same(plate, other)), None):
                twin.sources |= plate.sources
            else:
                distinct.append(plate)
        kept += distinct
    return sorted(kept, key=lambda plate: plate.curve.order)


def _same(first: DrawnPlate, second: DrawnPlate) -> bool:
    if abs(first.area - second.area) > 1e-3 * first.area:
        return False
    corner = first.curve.vertices[0][0]
    return any(abs(point - corner) < 1e-3 * first.radius for point in second.points)


def _sort_outlines(outlines: list[DrawnPlate], shapes: DrawnShapes) -> None:
    holes = [circle for circle in shapes.circles if circle.radius]
    discs = _discs(holes)
    disc_orders = {disc.curve.order for disc in discs}
    holes = [hole for hole in holes if hole.order not in disc_orders]
    outlines = sorted(outlines + discs, key=lambda plate: plate.curve.order)
    centres, reaches = [p.centre for p in outlines], [p.radius for p in outlines]
    near = grouped(near_points(centres, reaches, [hole.centre for hole in holes]))
    for index, found in near.items():
        outlines[index].holes = _inside(outlines[index], [holes[k] for k in found])
    for index, other in near_points(centres, reaches, centres):
        outer, inner = outlines[index], outlines[other]
        if inner.area < outer.area and _holds(outer, inner):
            outer.windows.append(inner)
            outer.is_container |= len(inner.holes) > 1 and len(inner.sites) > 1
    borders = {plate for plate in outlines if _is_border(plate)}
    outlines = [plate for plate in outlines if plate not in borders]
    empty = {plate for plate in outlines if not plate.holes and not plate.windows}
    for plate in outlines:
        _take_bores(plate, empty, shapes)
    shapes.plates = [plate for plate in outlines if plate.holes]
    windows = {window for plate in shapes.plates for window in plate.windows}
    shapes.blanks = [plate for plate in outlines if not plate.holes and plate not in windows]


def _take_bores(plate: DrawnPlate, empty: set[DrawnPlate], shapes: DrawnShapes) -> None:
    for window in [window for window in plate.windows if window in empty]:
        small = window.radius < 0.5 * plate.radius and not plate.is_container
        if small and (bore := as_bore(window.curve)):
            shapes.bores[bore] = window.curve
            plate.holes.append(bore)


def _discs(circles: list[Circle]) -> list[DrawnPlate]:
    if not circles:
        return []
    smallest = min(circle.radius for circle in circles)
    large = [circle for circle in circles if circle.radius > DISC_RATIO * smallest]
    centres = [circle.centre for circle in circles]
    near = grouped(near_points([c.centre for c in large], [c.radius for c in large], centres))
    discs = []
    for index, found in near.items():
        disc = large[index]
        inner = [(abs(circles[k].centre - disc.centre), circles[k].radius) for k in found]
        if any(2 * r < off < disc.radius - r and DISC_RATIO * r < disc.radius for off, r in inner):
            discs.append(DrawnPlate(disc.as_curve(), frozenset({disc.order})))
    return discs


def _inside(plate: DrawnPlate, circles: list[Circle]) -> list[Circle]:
    circles = [circle for circle in circles if encloses(plate.points, circle.centre)]
    if not circles:
        return []
    start = np.array(plate.points)
    along = np.roll(start, -1) - start
    squares = np.maximum(np.abs(along) ** 2, 1e-300)

    def margin(centre: complex) -> float:
        share = ((centre - start) * along.conj()).real / squares
        return float(np.abs(centre - start - share.clip(0, 1) * along).min())

    return [c for c in circles if margin(c.centre) >= (1 - BREAKOUT) * c.radius]


def _holds(outer: DrawnPlate, inner: DrawnPlate) -> bool:
    step = max(len(inner.points) // 12, 1)
    return all(encloses(outer.points, point) for point in inner.points[::step])


def _is_border(plate: DrawnPlate) -> bool:
    """An upright rectangle around whole parts. One on a ground layer may be a base plate."""
    if not plate.is_container or not (rectangle := as_rectangle(plate.curve)):
        return False
    origin = plate.curve.origin
    named_ground = origin.role is Role.GROUND and origin.layer.casefold() != "frame"
    return upright(rectangle.axis) and not named_ground
