"""Close the sides of an assembly view into the outlines of its parts.

An outline runs anticlockwise, from side to side by way of eyes and corners. Those of fewest sides
are taken first and use their sides up, so that the way round a whole loop of links is not one.
"""

import cmath
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import shapely

from cadlink.importers.dxf.features.edges import SMALLEST_EYE, Edge, Eye, is_covered_edge
from cadlink.importers.dxf.features.nearby import cluster, near_points, near_segments
from cadlink.importers.dxf.features.sides import CoverTest, Side, split_at_ends
from cadlink.importers.dxf.plane import as_array, bounds, flatten
from cadlink.importers.dxf.read.shapes import Circle, Curve, Origin
from cadlink.solver.arrays import arc_centre
from cadlink.solver.grouping import grouped

__all__ = ["Contour", "find_contours"]

MAX_SIDES = 12
#: Bounds the search, in steps from side to side.
EFFORT = 200_000
#: With more loose sides than these, no edge is supposed between them.
MAX_LOOSE = 300
#: A covered eye is no more than so many times as large as its hole.
LARGEST_EYE = 6.0

# What each supposition costs. Of outlines with equally many sides the cheapest is taken.
LENGTHENED = 0.2
CORNER = 0.3
UNSEEN_EYE = 0.2
NECK = 0.6
UNSEEN_CORNER = 0.6
UNSEEN_SIDE = 1.0


@dataclass(frozen=True, eq=False)
class Contour:
    """The closed outline of one part in an assembly view."""

    edges: tuple[Edge, ...]
    eyes: tuple[Eye, ...] = ()

    @cached_property
    def curve(self) -> Curve:
        """On the layer of its longest visible edge."""
        drawn = [edge for edge in self.edges if edge.order >= 0]
        main = max(drawn, key=lambda e: (not is_covered_edge(e.origin), abs(e.end - e.start)))
        vertices = tuple((edge.start, edge.bulge) for edge in self.edges)
        return Curve(vertices, True, main.origin, main.order)

    @cached_property
    def polygon(self) -> shapely.Polygon:
        points = flatten([(edge.start, edge.bulge) for edge in self.edges], closed=True)
        return shapely.Polygon(as_array(points) if len(points) > 2 else None)

    def holds(self, hole: Circle) -> bool:
        centre = shapely.Point(hole.centre.real, hole.centre.imag)
        inside = self.polygon.contains(centre)
        return bool(inside and self.polygon.exterior.distance(centre) > 0.9 * hole.radius)


@dataclass(frozen=True)
class _EyeEntry:
    """How the end of a side reaches an eye."""

    eye: Eye
    #: The edge that is supposed between them, if any.
    lengthening: tuple[Edge, ...]
    at: complex
    cost: float


@dataclass(frozen=True)
class _SideGap:
    """From the end of one side to the start of the next."""

    to: Side
    edges: tuple[Edge, ...]
    cost: float
    #: Two, if the side between them is wholly covered.
    eyes: tuple[Eye, ...] = ()


def find_contours(
    sides: list[Side], holes: Sequence[Circle], eyes: Sequence[Eye], sight: CoverTest
) -> tuple[list[Contour], list[Eye]]:
    """The closed outlines, and the eyes where a side is left that belongs to none."""
    contours = [Contour(side.edges) for side in sides if side.closed]
    contours = [contour for contour in contours if contour.polygon.is_valid]
    loose = [side for side in sides if not side.closed]
    if len(loose) * (len(holes) + len(eyes)) > EFFORT:
        return contours, [eye for eye in eyes if eye.drawn < 1]
    found, loose = _ContourSearch(loose, holes, eyes, sight).close()
    contours += found
    # What is still open may close under the parts that are now known.
    parts = [c.polygon for c in contours if c.eyes or _is_part(c, holes)]
    if loose and len(loose) <= MAX_LOOSE:
        cover = shapely.union_all(parts).buffer(2 * sight.tolerance)
        found, loose = _ContourSearch(loose, holes, eyes, sight, cover).close()
        contours += found
        feet = [c for c in contours if not c.eyes and not any(map(c.holds, holes))]
        loose += _stood_on(feet[:MAX_LOOSE], loose, sight.tolerance)
        pieces = split_at_ends(loose, sight.tolerance)
        if len(loose) < len(pieces) <= MAX_LOOSE:
            found, loose = _ContourSearch(pieces, holes, eyes, sight, cover).close()
            contours += [c for c in found if c.eyes or _is_block(c, holes) or _is_stand(c, holes)]
    left = _ContourSearch(loose, holes, eyes, sight).arrivals.values()
    stranded = (a.eye for found in left for a in found if a.cost < NECK and a.eye.drawn)
    return contours, list(dict.fromkeys(stranded))


def _stood_on(feet: list[Contour], loose: list[Side], tolerance: float) -> list[Side]:
    """The edges of these outlines on which a loose side ends."""
    tips = [way.last.end for side in loose for way in (side, side.reversed)]
    lines = [edge for foot in feet for edge in foot.edges if not edge.bulge]
    near = near_segments(tips, tolerance, [(line.start, line.end) for line in lines])
    return [Side((lines[index],)) for index in sorted({j for _, j in near})]


def _is_part(contour: Contour, holes: Sequence[Circle]) -> bool:
    """A border holds every hole, and covers nothing."""
    return 0 < sum(map(contour.holds, holes)) < len(holes)


def _is_block(contour: Contour, holes: Sequence[Circle]) -> bool:
    middle = complex(*contour.polygon.centroid.coords[0])
    return any(abs(hole.centre - middle) < hole.radius / 4 for hole in holes)


def _is_stand(contour: Contour, holes: Sequence[Circle]) -> bool:
    """A plate on a foot shares its bottom edge, and is otherwise a plain convex shape."""
    polygon = contour.polygon
    return _is_part(contour, holes) and polygon.area > 0.999 * polygon.convex_hull.area


class _ContourSearch:
    def __init__(
        self,
        sides: list[Side],
        holes: Sequence[Circle],
        eyes: Sequence[Eye],
        sight: CoverTest,
        cover: shapely.Geometry | None = None,
    ) -> None:
        self.holes, self.tolerance, self.cover = holes, sight.tolerance, cover
        self.sides = sides
        #: Each side both ways round, with the side that it is.
        self.source = {way: side for side in sides for way in (side, side.reversed)}
        self.back = {
            a: b for side in sides for a, b in itertools.permutations((side, side.reversed))
        }
        ways = list(self.source)
        # The edges of a side view are in line with the eyes, but lie away from the holes.
        hull = shapely.multipoints(as_array([hole.centre for hole in holes])).convex_hull
        region = hull.buffer(LARGEST_EYE * max(hole.radius for hole in holes))
        near = shapely.contains_xy(region, as_array([way.last.end for way in ways])).tolist()
        covered = sight.covered([way.last for way in ways])
        self.covered = {way: a and b for way, a, b in zip(ways, near, covered, strict=True)}
        every = [*eyes, *self._unseen_eyes(eyes)]
        #: By a side and the hand that the eye is on: 1 for the left.
        self.arrivals = {
            (way, hand): [
                arrival
                for arrival in _arrivals(way.last, every, hand, self.covered[way])
                # A side that runs into a whole eye may only pass under it, to a corner.
                if arrival.cost < NECK or not self.covered[way] or cover is not None
            ]
            for way in ways
            for hand in (1, -1)
        }
        self.effort = EFFORT

    def close(self) -> tuple[list[Contour], list[Side]]:
        """The outlines, and the sides that are in none."""
        steps, used, contours = self._steps(), set[Side](), []
        rank = {way: index for index, way in enumerate(steps)}
        for count in range(1, MAX_SIDES + 1):
            loops = [
                loop
                for first in steps
                if self.source[first] not in used
                for loop in self._loops([], first, count, steps, rank, used)
            ]
            for loop in sorted(loops, key=lambda loop: sum(step.cost for step in loop)):
                sides = {self.source[step.to] for step in loop}
                if used.isdisjoint(sides) and (contour := self._contour(loop)):
                    contours.append(contour)
                    used |= sides
        return contours, [side for side in self.sides if side not in used]

    def _loops(
        self,
        walk: list[_SideGap],
        first: Side,
        count: int,
        steps: dict[Side, list[_SideGap]],
        rank: dict[Side, int],
        used: set[Side],
    ) -> Iterator[list[_SideGap]]:
        """Closed walks of so many sides, each found once: from its side of lowest rank."""
        holes = [eye.hole for step in walk for eye in step.eyes]
        taken = [self.source[way] for way in (first, *(step.to for step in walk))]
        for step in steps[walk[-1].to if walk else first]:
            self.effort -= 1
            if self.effort < 0 or any(eye.hole in holes for eye in step.eyes):
                continue
            if len(walk) + 1 == count:
                yield from [[*walk, step]] if step.to is first else []
            elif rank.get(step.to, -1) > rank[first]:
                side = self.source[step.to]
                if side not in used and side not in taken:
                    yield from self._loops([*walk, step], first, count, steps, rank, used)

    def _contour(self, loop: list[_SideGap]) -> Contour | None:
        edges = tuple(edge for step in loop for edge in (*step.edges, *step.to.edges))
        if sum(len(step.eyes) > 1 for step in loop) > 1:
            return None
        contour = Contour(edges, tuple(eye for step in loop for eye in step.eyes))
        if not contour.eyes and not any(edge.bulge for edge in edges):
            low, high = bounds(edge.start for edge in edges)
            centres = (hole.centre for hole in self.holes)
            if not any(
                low.real < c.real < high.real and low.imag < c.imag < high.imag for c in centres
            ):
                return None
        self.effort -= 10 * len(edges)
        if self.effort < -EFFORT:
            return None
        polygon = contour.polygon
        if polygon.is_empty or not polygon.is_valid or not polygon.exterior.is_ccw:
            return None
        held = all(contour.holds(eye.hole) for eye in contour.eyes)
        return contour if held and (contour.eyes or any(map(contour.holds, self.holes))) else None

    def _steps(self) -> dict[Side, list[_SideGap]]:
        steps: dict[Side, list[_SideGap]] = grouped(())
        coming = [(way, a) for way in self.source for a in self.arrivals[way, 1]]
        leaving = [(self.back[way], a) for way in self.source for a in self.arrivals[way, -1]]
        at_eye = grouped((a.eye, (way, a)) for way, a in leaving)
        for way, arrival in coming:
            for to, out in at_eye[arrival.eye]:
                edges = (
                    *arrival.lengthening,
                    *_round(arrival.eye, arrival.at, out.at),
                    *_back(out),
                )
                steps[way].append(_SideGap(to, edges, arrival.cost + out.cost, (arrival.eye,)))
        ways = list(self.source)
        ends = [way.last.end for way in ways]
        for i, j in near_points(ends, self.tolerance, ends):
            if i != j:
                steps[ways[i]].append(_SideGap(self.back[ways[j]], (), CORNER))
        if self.cover is not None:
            for way, step in self._unseen_corners():
                steps[way].append(step)
            for way, step in self._unseen_sides(coming, leaving):
                steps[way].append(step)
        return dict(steps)

    def _is_under(self, *points: complex) -> bool:
        return self.cover is not None and self.cover.covers(shapely.LineString(as_array(points)))

    def _unseen_corners(self) -> Iterator[tuple[Side, _SideGap]]:
        ends = [way for way in self.source if self.covered[way] and not way.last.bulge]
        for one, other in itertools.permutations(ends, 2):
            a, b = one.last, other.last
            slant = (b.heading / a.heading).imag
            if abs(slant) < 0.1:
                continue
            offset = (b.end - a.end) / a.heading
            back = -offset.imag / slant
            corner = b.end + back * b.heading
            ahead = back > 0 and ((corner - a.end) / a.heading).real > 0
            if ahead and self._is_under(a.end, corner, b.end):
                edges = (_supposed(a.end, corner), _supposed(corner, b.end))
                yield one, _SideGap(self.back[other], edges, UNSEEN_CORNER)

    def _unseen_sides(
        self, coming: list[tuple[Side, _EyeEntry]], leaving: list[tuple[Side, _EyeEntry]]
    ) -> Iterator[tuple[Side, _SideGap]]:
        """A side from eye to eye that is wholly covered."""
        for (way, arrival), (to, out) in itertools.product(coming, leaving):
            first, second = arrival.eye, out.eye
            run = second.centre - first.centre
            if max(arrival.cost, out.cost) >= NECK or abs(run) <= abs(first.radius - second.radius):
                continue
            lean = math.asin((first.radius - second.radius) / abs(run))
            outward = -1j * run / abs(run) * cmath.rect(1, lean)
            start, end = (eye.centre + eye.radius * outward for eye in (first, second))
            if self._is_under(start, end):
                edges = (
                    *arrival.lengthening,
                    *_round(first, arrival.at, start),
                    _supposed(start, end),
                    *_round(second, end, out.at),
                    *_back(out),
                )
                yield (
                    way,
                    _SideGap(to, edges, UNSEEN_SIDE + arrival.cost + out.cost, (first, second)),
                )

    def _unseen_eyes(self, eyes: Sequence[Eye]) -> Iterator[Eye]:
        """Two sides that go out of sight towards a hole, equally far from it, end in an eye."""
        passing = []
        for way in (way for way in self.source if self.covered[way] and not way.last.bulge):
            for hole in self.holes:
                centre = (hole.centre - way.last.end) / way.last.heading
                if centre.real > 0 and SMALLEST_EYE < abs(centre.imag) / hole.radius < LARGEST_EYE:
                    passing.append((hole, centre.imag))
        for hole, offsets in grouped(passing).items():
            known = [eye for eye in eyes if eye.hole is hole]
            leaders = cluster([complex(abs(offset)) for offset in offsets], self.tolerance)
            for leader, found in grouped(zip(leaders, offsets, strict=True)).items():
                radius = abs(offsets[leader])
                new = all(abs(eye.radius - radius) > eye.slack for eye in known)
                if new and min(found) < 0 < max(found):
                    yield Eye(hole, radius, self.tolerance)


def _arrivals(end: Edge, eyes: Sequence[Eye], hand: int, covered: bool) -> Iterator[_EyeEntry]:
    for eye in eyes:
        centre = (eye.centre - end.end) / end.heading
        ahead, beside = centre.real, hand * centre.imag
        on_it = abs(abs(centre) - eye.radius) < eye.slack
        # A polygon's last side is not quite tangent.
        if on_it and eye.drawn and beside > 0 and abs(ahead) < 8 * eye.slack:
            yield _EyeEntry(eye, (), end.end, 0.0)
        elif (covered or on_it) and (edge := _lengthened(end, eye, hand)):
            far = abs(edge.end - edge.start) / eye.radius
            cost = LENGTHENED + UNSEEN_EYE * (not eye.drawn) + 0.15 * far / (far + 10)
            yield _EyeEntry(eye, (edge,), edge.end, cost)
        elif on_it and eye.drawn and ahead > 0 and beside > 0.1 * eye.radius:
            yield _EyeEntry(eye, (), end.end, NECK)


def _lengthened(end: Edge, eye: Eye, hand: int) -> Edge | None:
    """The line or arc carried on until it is tangent to the eye, if it ever is."""
    if end.centre is None:
        centre = (eye.centre - end.end) / end.heading
        tangent = centre.real > 0 and abs(hand * centre.imag - eye.radius) < eye.slack
        return _supposed(end.end, end.end + centre.real * end.heading) if tangent else None
    sense = math.copysign(1, end.bulge)
    spoke = eye.centre - end.centre
    if not spoke or abs(abs(spoke) - end.radius + hand * sense * eye.radius) > eye.slack:
        return None
    turn = cmath.phase(spoke / (end.end - end.centre))
    point = end.centre + spoke / abs(spoke) * end.radius
    return _supposed(end.end, point, math.tan(turn / 4)) if turn * sense > 0 else None


def _supposed(start: complex, end: complex, bulge: float = 0.0) -> Edge:
    centre = arc_centre(start, end, bulge) if bulge else None
    return Edge(start, end, bulge, Origin(), -1, centre, supposed=True)


def _back(arrival: _EyeEntry) -> tuple[Edge, ...]:
    return tuple(edge.reversed() for edge in arrival.lengthening)


def _round(eye: Eye, start: complex, end: complex) -> tuple[Edge, ...]:
    """Anticlockwise about the eye."""
    turn = cmath.phase((end - eye.centre) / (start - eye.centre)) % math.tau
    if min(turn, math.tau - turn) < 1e-3:
        return ()
    return (Edge(start, end, math.tan(turn / 4), Origin(), -1, eye.centre),)
