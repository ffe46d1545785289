"""Join the edges of an assembly view into sides, across the gaps where other parts cover them.

A side is a stretch of one part's outline. It ends at an eye, or where it passes out of sight.
"""

import cmath
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cadlink.importers.dxf.features.edges import Edge, Eye, is_covered_edge
from cadlink.importers.dxf.features.nearby import cluster, near_points, near_segments
from cadlink.importers.dxf.plane import local
from cadlink.solver.grouping import grouped

__all__ = ["CoverTest", "Side", "find_sides", "split_at_ends"]

#: In radians. Where more than two edges meet, an outline goes on along one that turns less.
SMOOTH = 0.02
#: Facing ends are paired only if there are no more than these.
MAX_OPEN_ENDS = 600


@dataclass(frozen=True, eq=False)
class Side:
    """A run of edges that belong to one side of a part."""

    edges: tuple[Edge, ...]
    closed: bool = False

    @cached_property
    def reversed(self) -> "Side":
        return Side(tuple(edge.reversed() for edge in self.edges[::-1]), self.closed)

    @property
    def last(self) -> Edge:
        return self.edges[-1]


class CoverTest:
    """Tells where an edge passes under another part: its end lies on a visible edge."""

    def __init__(self, edges: Sequence[Edge], tolerance: float) -> None:
        self.tolerance = tolerance
        shown = [edge for edge in edges if not is_covered_edge(edge.origin)]
        self.pieces = [(e, piece) for e in shown for piece in itertools.pairwise(e.points())]

    def covered(self, ends: Sequence[Edge]) -> list[bool]:
        """For the end of each of these edges."""
        segments = [piece for _, piece in self.pieces]
        near = grouped(near_segments([edge.end for edge in ends], 2 * self.tolerance, segments))
        found = []
        for index, edge in enumerate(ends):
            others = {self.pieces[k][0] for k in near[index]} - {edge, edge.reversed()}
            stops = sum(
                min(abs(other.start - edge.end), abs(other.end - edge.end)) < self.tolerance
                for other in others
            )
            found.append(2 * len(others) - stops >= 2)
        return found


def find_sides(edges: list[Edge], eyes: Sequence[Eye], sight: CoverTest) -> list[Side]:
    """Join edges into sides, also across gaps where another part hides them.

    `edges` are those that do not belong to a hole or an eye.
    """
    edges = _once_each(_not_behind_others(edges, sight.tolerance), sight.tolerance)
    sides = _chained(edges, eyes, sight.tolerance, [])
    bridges = _bridges(sides, eyes, sight)
    return _chained(edges, eyes, sight.tolerance, bridges) if bridges else sides


def _not_behind_others(edges: list[Edge], tolerance: float) -> list[Edge]:
    """A projection repeats a plate's edges for its far face: dashed, and cut in other places."""
    lines = [edge for edge in edges if not edge.bulge]
    hidden = [edge for edge in lines if is_covered_edge(edge.origin)]
    ends = [(line, end) for line in lines for end in (line.start, line.end)]
    near = near_segments([end for _, end in ends], tolerance, [(e.start, e.end) for e in hidden])
    cuts = grouped((j, ends[i][1]) for i, j in near if _in_line(ends[i][0], hidden[j]))
    pieces = [piece for j, edge in enumerate(hidden) for piece in _cut(edge, cuts[j], tolerance)]
    shown = [edge for edge in lines if not is_covered_edge(edge.origin)]
    middles = [(piece.start + piece.end) / 2 for piece in pieces]
    near = near_segments(middles, tolerance, [(edge.start, edge.end) for edge in shown])
    tips = [end for edge in shown for end in (edge.start, edge.end)]
    own = [end for piece in pieces for end in (piece.start, piece.end)]
    meeting = grouped((end, tip // 2) for end, tip in near_points(own, tolerance, tips))
    # One that joins two other lines only happens to run along this one, as along the floor.
    behind = {
        i
        for i, j in near
        if _in_line(pieces[i], shown[j])
        and not all(meeting[end] and j not in meeting[end] for end in (2 * i, 2 * i + 1))
    }
    arcs = [edge for edge in edges if edge.bulge]
    return [*shown, *arcs, *(piece for i, piece in enumerate(pieces) if i not in behind)]


def _in_line(one: Edge, other: Edge) -> bool:
    return abs((one.heading / other.heading).imag) < SMOOTH / 4


def _cut(line: Edge, points: list[complex], tolerance: float) -> list[Edge]:
    stops = [line.start]
    for point in sorted(points, key=lambda point: abs(point - line.start)):
        if min(abs(point - stops[-1]), abs(point - line.end)) > tolerance:
            stops.append(point)
    return [replace(line, start=a, end=b) for a, b in itertools.pairwise([*stops, line.end])]


def _once_each(edges: list[Edge], tolerance: float) -> list[Edge]:
    edges = sorted(edges, key=lambda edge: is_covered_edge(edge.origin))
    nodes = cluster([p for edge in edges for p in (edge.start, edge.end)], tolerance)
    kept: dict[tuple[int, int, float], Edge] = {}
    for edge, a, b in zip(edges, nodes[::2], nodes[1::2], strict=True):
        if a != b:
            bulge = round(edge.bulge if a < b else -edge.bulge, 3)
            kept.setdefault((min(a, b), max(a, b), bulge), edge)
    return list(kept.values())


def _chained(
    drawn: list[Edge], eyes: Sequence[Eye], tolerance: float, bridges: list[Edge]
) -> list[Side]:
    """End 2k is the start of edge k, and end 2k + 1 its end."""
    edges = drawn + bridges
    arriving = [each for edge in edges for each in (edge.reversed(), edge)]
    meeting = grouped(
        (n, end) for end, n in enumerate(cluster([e.end for e in arriving], tolerance))
    )
    for node in _between_links_in_line(meeting, arriving, eyes, tolerance):
        del meeting[node]
    onward: dict[int, int] = {}
    for ends in meeting.values():
        for first, second in _pairs(ends, arriving):
            onward[first], onward[second] = second, first
    sides, seen = [], set[int]()
    for start in sorted(range(len(arriving)), key=lambda end: end in onward):
        walk, entry = [], start
        while entry >= 0 and entry // 2 not in seen:
            seen.add(entry // 2)
            walk.append(arriving[entry ^ 1])
            entry = onward.get(entry ^ 1, -1)
        if walk:
            sides.append(Side(tuple(walk), closed=entry == start))
    return sides


def _pairs(ends: list[int], arriving: list[Edge]) -> list[tuple[int, int]]:
    """Two edges alone make a corner. Of more, those of one polyline go on, then those in line."""
    if len(ends) > 8:
        return []
    ranked = []
    for a, b in itertools.combinations(ends, 2):
        turn = abs(cmath.phase(-arriving[a].heading / arriving[b].heading))
        apart = arriving[a].order != arriving[b].order
        if (len(ends) == 2 or not apart or turn < SMOOTH) and turn < cmath.pi - SMOOTH:
            ranked.append((apart, turn, a, b))
    pairs: list[tuple[int, int]] = []
    for _, _, a, b in sorted(ranked):
        if not any(a in pair or b in pair for pair in pairs):
            pairs.append((a, b))
    return pairs


def _between_links_in_line(
    meeting: dict[int, list[int]], arriving: list[Edge], eyes: Sequence[Eye], tolerance: float
) -> set[int]:
    """Where two links of one width lie in line, both sides break at the ends of an eye's arc."""
    nodes = [node for node, ends in meeting.items() if len(ends) > 1]
    ends = [(eye, end) for eye in eyes for end in eye.ends]
    near = near_points([end for _, end in ends], tolerance, [arriving[node].end for node in nodes])
    breaks = set()
    for eye, found in grouped((ends[i][0], nodes[j]) for i, j in near).items():
        for a, b in itertools.combinations(set(found), 2):
            across = arriving[a].end - arriving[b].end
            square = all(
                abs((arriving[n].heading / across).real * abs(across)) < SMOOTH for n in (a, b)
            )
            if square and abs(abs(across) - 2 * eye.radius) < tolerance:
                breaks |= {a, b}
    return breaks


def _bridges(sides: list[Side], eyes: Sequence[Eye], sight: CoverTest) -> list[Edge]:
    """A straight edge that passes under a part and comes out in line is one edge."""
    ends = [s.last for side in sides if not side.closed for s in (side, side.reversed)]
    ends = [
        e for e, covered in zip(ends, sight.covered(ends), strict=True) if covered and not e.bulge
    ]
    ends = [end for end in ends if not any(_touches(end, eye) for eye in eyes)]
    if len(ends) > MAX_OPEN_ENDS:
        ends = sorted(ends, key=lambda end: -abs(end.end - end.start))[:MAX_OPEN_ENDS]
    facing = []
    for a, b in itertools.combinations(ends, 2):
        if abs(a.heading + b.heading) < SMOOTH:
            long, short = (a, b) if abs(a.end - a.start) > abs(b.end - b.start) else (b, a)
            gap = local(short.end, (long.start, long.end)) - abs(long.end - long.start)
            if gap.real > sight.tolerance > abs(gap.imag):
                facing.append((gap.real, a, b))
    bridges, taken = [], set[Edge]()
    for _, a, b in sorted(facing, key=lambda item: item[0]):
        if taken.isdisjoint((a, b)):
            taken |= {a, b}
            bridges.append(Edge(a.end, b.end, 0.0, a.origin, -1, supposed=True))
    return bridges


def _touches(end: Edge, eye: Eye) -> bool:
    """Whether the edge ends where it is tangent to the eye."""
    centre = (eye.centre - end.end) / end.heading
    return abs(centre.real) + abs(abs(centre.imag) - eye.radius) < eye.slack


def split_at_ends(sides: list[Side], tolerance: float) -> list[Side]:
    """Cut each where another ends on it, as a bracket's sides do on the line of the floor."""
    tips = [s.last.end for side in sides if not side.closed for s in (side, side.reversed)]
    lines = [edge for side in sides for edge in side.edges if not edge.bulge]
    near = near_segments(tips, tolerance, [(edge.start, edge.end) for edge in lines])
    cuts = grouped((lines[j], tips[i]) for i, j in near)
    stops = [tips[i] for i, _ in near]
    pieces = []
    for side in sides:
        run: list[Edge] = []
        for edge in (piece for e in side.edges for piece in _cut(e, cuts[e], tolerance)):
            run.append(edge)
            if any(abs(edge.end - stop) <= tolerance for stop in stops):
                pieces.append(Side(tuple(run)))
                run = []
        pieces += [Side(tuple(run))] if run else []
    return pieces
