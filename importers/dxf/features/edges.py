"""The edges of an assembly view, with the holes and eyes among them.

An eye is the round end of a link: an arc about a hole. Where links share a pin their eyes lie on
one another, so eyes are kept apart from the other edges, and any part may use one.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cadlink.importers.dxf.features.figures import NEARLY_CLOSED, WIDEST_FACET
from cadlink.importers.dxf.features.nearby import cluster, near_points
from cadlink.importers.dxf.plane import direction, flatten
from cadlink.importers.dxf.read.layers import Role, is_hidden
from cadlink.importers.dxf.read.shapes import Circle, Curve, Origin
from cadlink.solver.arrays import arc_centre
from cadlink.solver.grouping import connected, grouped

__all__ = ["Edge", "Eye", "edges_of", "find_eyes", "is_covered_edge", "runs_along"]

#: Shares of a radius: how far the corners of a polygon may be from the arc that it stands for,
#: how far apart two arcs may be and be one, and how far inside its arc a polygon's side runs.
ON_ARC = 0.004
SAME_ARC = 0.01
SAGITTA = 0.035
#: An eye is at least so many times as large as its hole.
SMALLEST_EYE = 1.15
MAX_RUN = 400
_SECTORS = 72


@dataclass(frozen=True, slots=True)
class Edge:
    """One line or arc."""

    start: complex
    end: complex
    bulge: float
    origin: Origin
    order: int
    centre: complex | None = None
    #: It was drawn as a side of a polygon.
    rough: bool = False
    #: It was not drawn at all, and is supposed to be covered.
    supposed: bool = False

    @property
    def radius(self) -> float:
        return 0.0 if self.centre is None else abs(self.start - self.centre)

    @property
    def heading(self) -> complex:
        """At its end."""
        return direction((self.start, self.end)) * cmath.rect(1, 2 * math.atan(self.bulge))

    def reversed(self) -> "Edge":
        return replace(self, start=self.end, end=self.start, bulge=-self.bulge)

    def points(self) -> list[complex]:
        bulge = 0.0 if self.rough else self.bulge
        return flatten(((self.start, bulge), (self.end, 0.0)), closed=False)


@dataclass(frozen=True, eq=False)
class Eye:
    """The round end of a link: a hole, and the radius of the outline around it."""

    hole: Circle
    radius: float
    #: How far an edge may miss it.
    slack: float
    #: The ends of its arcs.
    ends: tuple[complex, ...] = ()
    #: The share of a full turn that is drawn.
    drawn: float = 0.0

    @property
    def centre(self) -> complex:
        return self.hole.centre


def is_covered_edge(origin: Origin) -> bool:
    """Whether an edge is drawn as hidden, by its line type or its layer."""
    return origin.dashed or is_hidden(origin.layer)


def edges_of(curves: Sequence[Curve], tolerance: float) -> list[list[Edge]]:
    """Runs of edges, end to end, in which polygons that stand for arcs are arcs again."""
    runs = [_edges(curve) for curve in curves]
    lines = [run for run, curve in zip(runs, curves, strict=True) if _is_loose_line(curve)]
    rest = [run for run, curve in zip(runs, curves, strict=True) if not _is_loose_line(curve)]
    return [_rounded(run) for run in rest + _polylines([run[0] for run in lines], tolerance)]


def _is_loose_line(curve: Curve) -> bool:
    return len(curve.vertices) == 2 and not curve.closed and curve.straight


def _edges(curve: Curve) -> list[Edge]:
    return [
        Edge(a, b, bulge, curve.origin, curve.order, arc_centre(a, b, bulge) if bulge else None)
        for a, b, bulge in curve.stretches()
    ]


def _polylines(lines: list[Edge], tolerance: float) -> list[list[Edge]]:
    """Loose lines that go on from one another at a slight angle, as an exploded polygon's do."""
    nodes = cluster([p for line in lines for p in (line.start, line.end)], tolerance)
    onward = {}
    for ends in grouped((node, index) for index, node in enumerate(nodes)).values():
        if len(ends) == 2:
            a, b = (lines[end // 2].heading * (1 if end % 2 else -1) for end in ends)
            if 1e-3 < abs(cmath.phase(-a / b)) < WIDEST_FACET:
                onward[ends[0]], onward[ends[1]] = ends[1], ends[0]
    runs, seen = [], set[int]()
    for end in sorted(range(2 * len(lines)), key=lambda end: end in onward):
        run, entry = [], end
        while entry >= 0 and entry // 2 not in seen:
            seen.add(entry // 2)
            run.append(lines[entry // 2].reversed() if entry % 2 else lines[entry // 2])
            entry = onward.get(entry ^ 1, -1)
        runs += [run] if run else []
    return runs


def _rounded(run: list[Edge]) -> list[Edge]:
    if len(run) > 3 and run[0].start == run[-1].end:
        # Begin a closed one at its longest side, so that no arc is cut in two.
        first = max(range(len(run)), key=lambda k: abs(run[k].end - run[k].start))
        run = run[first:] + run[:first]
    run, start = list(run), 0
    while start + 3 <= len(run):
        end, centre = start + 2, None
        while end < min(len(run), start + MAX_RUN) and _goes_on(run[end - 1], run[end]):
            fit = _centre_of(run[start : end + 1]) if _goes_on(*run[start : start + 2]) else None
            if fit is None:
                break
            end, centre = end + 1, fit
        if centre is None:
            start += 1
            continue
        for index in range(start, end):
            turn = cmath.phase((run[index].end - centre) / (run[index].start - centre))
            run[index] = replace(run[index], bulge=math.tan(turn / 4), centre=centre, rough=True)
        start = end
    return run


def _goes_on(first: Edge, second: Edge) -> bool:
    if first.bulge or second.bulge or first.start == first.end:
        return False
    step = (second.end - second.start) / (first.end - first.start)
    return 1 / 3 < abs(step) < 3 and 1e-3 < abs(cmath.phase(step)) < WIDEST_FACET


def _centre_of(sides: list[Edge]) -> complex | None:
    """Of the circle through a polygon's corners, if there is one."""
    points = [side.start for side in sides] + [sides[-1].end]
    closed = abs(points[-1] - points[0]) < 2.5 * abs(points[1] - points[0]) and len(points) > 6
    last = 2 * len(sides) // 3 if closed else len(sides)
    a, b, c = points[0], points[last // 2] - points[0], points[last] - points[0]
    twice_area = (b.conjugate() * c).imag
    if not twice_area:
        return None
    centre = a + (abs(b) ** 2 * c - abs(c) ** 2 * b) / (2j * twice_area)
    radius = abs(a - centre)
    slack = min(ON_ARC * radius, 0.05 * abs(points[1] - points[0]))
    return centre if all(abs(abs(p - centre) - radius) < slack for p in points) else None


@dataclass(frozen=True)
class _CircleEdges:
    """All that is drawn on one circle."""

    circle: Circle
    drawn: float
    rough: bool
    ends: tuple[complex, ...]


def find_eyes(edges: Sequence[Edge], circles: Sequence[Circle]) -> tuple[list[Circle], list[Eye]]:
    """The holes, one for each centre, and every larger circle or arc about one."""
    rings = sorted(_rings(edges, circles), key=lambda ring: ring.circle.radius)
    whole = [ring for ring in rings if ring.drawn > NEARLY_CLOSED / math.tau]
    centres = [ring.circle.centre for ring in rings]
    reach = [0.1 * ring.circle.radius for ring in whole]
    about = grouped(near_points([ring.circle.centre for ring in whole], reach, centres))
    holes, eyes, taken = [], [], set[int]()
    for index, ring in enumerate(whole):
        if not taken.isdisjoint(about[index]):
            continue
        taken.update(about[index])
        own = [rings[k] for k in about[index] if rings[k].circle.radius >= ring.circle.radius]
        # A mark on layer GROUND is the hole only where no other is drawn.
        plain = (r for r in own if r.circle.origin.role is not Role.GROUND and r in whole)
        hole = ring.circle if len(own) < 3 else next(plain, ring).circle
        holes.append(hole)
        eyes += [
            Eye(hole, radius, (SAGITTA if r.rough else SAME_ARC) * radius, r.ends, r.drawn)
            for r in own
            if (radius := r.circle.radius) > SMALLEST_EYE * hole.radius
        ]
    return holes, eyes


def _rings(edges: Sequence[Edge], circles: Sequence[Circle]) -> Iterator[_CircleEdges]:
    arcs = [edge for edge in edges if edge.centre is not None]
    items = [*circles, *(Circle(e.centre or 0j, e.radius, e.origin, e.order) for e in arcs)]
    centres = [item.centre for item in items]
    # Exact circles come first, and most pieces of a polygon have one centre already.
    distinct = grouped(
        ((item.centre, round(math.log(item.radius), 3)), k) for k, item in enumerate(items)
    )
    firsts = [found[0] for found in distinct.values()]
    reach = [SAME_ARC * items[k].radius for k in firsts]
    near = near_points([centres[k] for k in firsts], reach, [centres[k] for k in firsts])
    ties = [
        (firsts[i], firsts[j])
        for i, j in near
        if abs(items[firsts[i]].radius - items[firsts[j]].radius) < reach[i]
    ]
    ties += [(found[0], other) for found in distinct.values() for other in found[1:]]
    for group in connected(range(len(items)), ties):
        own = [arcs[k - len(circles)] for k in group if k >= len(circles)]
        sectors = {sector for arc in own for sector in _sectors(arc)}
        drawn = 1.0 if len(own) < len(group) else len(sectors) / _SECTORS
        ends = tuple(end for arc in own if not arc.rough for end in (arc.start, arc.end))
        yield _CircleEdges(items[min(group)], drawn, any(arc.rough for arc in own), ends)


def _sectors(arc: Edge) -> Iterator[int]:
    first = cmath.phase((arc.start if arc.bulge > 0 else arc.end) - (arc.centre or 0j))
    low, high = (_SECTORS * a / math.tau for a in (first, first + 4 * math.atan(abs(arc.bulge))))
    return (sector % _SECTORS for sector in range(math.ceil(low), math.ceil(high)))


def runs_along(edge: Edge, centre: complex, radius: float, slack: float) -> bool:
    """Whether the edge is a piece of that circle, or of a polygon that stands for it."""
    if edge.centre is not None and not edge.rough:
        return abs(edge.centre - centre) + abs(edge.radius - radius) < 2 * slack
    points = (edge.start, edge.end, (edge.start + edge.end) / 2)
    short = abs(edge.end - edge.start) < radius
    return short and all(-3 * slack < abs(p - centre) - radius < slack / 2 for p in points)
