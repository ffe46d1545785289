"""Join lines, arcs and splines into closed curves."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from cadlink.importers.dxf.features.nearby import cluster, near_points
from cadlink.importers.dxf.plane import Vertex, as_array, extent, mean
from cadlink.importers.dxf.read.shapes import Curve
from cadlink.solver.grouping import connected, grouped

__all__ = ["ClosedCurve", "join_closed_curves", "typical_length"]

#: Ends this near, as a share of the typical curve, are one point.
TOUCHING = 2e-4
#: Two ends that meet nothing else may be this far apart.
GAP = 0.01
#: Where several curves meet, an outline goes on along one that turns less than this.
SMOOTH = math.radians(12)


@dataclass(frozen=True)
class ClosedCurve:
    """A closed curve, and the entities that were joined to make it."""

    curve: Curve
    #: The places in the file of the entities that make it.
    sources: frozenset[int]


#: A curve's number, and 0 for its start or 1 for its end.
_End = tuple[int, int]


def typical_length(lengths: Iterable[float]) -> float:
    """The median by length: half of all the line work is in longer pieces."""
    ordered = sorted(lengths)
    left = sum(ordered) / 2
    for length in ordered:
        left -= length
        if left <= 0:
            return length or 1.0
    return 1.0


def join_closed_curves(curves: Sequence[Curve]) -> list[ClosedCurve]:
    """Closed curves: first within each layer and block, then across them."""
    rings = [ClosedCurve(curve, frozenset({curve.order})) for curve in curves if curve.closed]
    loose = [curve for curve in curves if not curve.closed]
    size = typical_length(extent(point for point, _ in curve.vertices) for curve in loose)
    groups = grouped(((curve.origin.layer, curve.origin.insertions), curve) for curve in loose)
    for group in groups.values():
        rings += _chain(group, size, outer_edges=False)
    used = {order for ring in rings for order in ring.sources}
    return rings + _chain([c for c in loose if c.order not in used], size, outer_edges=True)


def _chain(curves: list[Curve], size: float, outer_edges: bool) -> list[ClosedCurve]:
    nodes = _nodes(curves, size)
    copies = _copies(curves, nodes, size)
    live = _without_tails({index: nodes[index] for index in copies})
    rings = []
    at_node = grouped((live[i][side], (i, side)) for i in live for side in (0, 1))
    onward: dict[_End, _End] = {}
    for ends in at_node.values():
        for first, second in [ends] if len(ends) == 2 else _smooth_pairs(ends, curves):
            onward[first], onward[second] = second, first
    unseen = set(live)
    for index in live:
        if index in unseen and (walk := _walk(index, onward, unseen)):
            sources = frozenset(curves[copy].order for i, _ in walk for copy in copies[i])
            rings.append(ClosedCurve(_joined([(curves[i], side) for i, side in walk]), sources))
    if outer_edges:
        used = {order for ring in rings for order in ring.sources}
        for tangle in connected(live, ((e[0][0], i) for e in at_node.values() for i, _ in e)):
            members = [curves[copy] for i in tangle for copy in copies[i]]
            if any(not curve.straight and curve.order not in used for curve in members):
                rings += _outer_edge([(curves[i], live[i]) for i in tangle], members)
    return rings


def _nodes(curves: list[Curve], size: float) -> list[tuple[int, int]]:
    """The numbers of the points where each curve starts and ends."""
    ends = [curve.vertices[side][0] for curve in curves for side in (0, -1)]
    nodes = cluster(ends, TOUCHING * size)
    lone = [
        found[0]
        for found in grouped((n, i) for i, n in enumerate(nodes)).values()
        if len(found) == 1
    ]
    points = [ends[index] for index in lone]
    pairs = [(i, j) for i, j in near_points(points, GAP * size, points) if i < j]
    taken: set[int] = set()
    for i, j in sorted(pairs, key=lambda pair: abs(points[pair[0]] - points[pair[1]])):
        if taken.isdisjoint((i, j)) and lone[i] // 2 != lone[j] // 2:
            taken |= {i, j}
            nodes[lone[j]] = nodes[lone[i]]
    return list(zip(nodes[::2], nodes[1::2], strict=True))


def _copies(curves: list[Curve], nodes: list[tuple[int, int]], size: float) -> dict[int, list[int]]:
    """For each curve that is the first of its shape, all that are drawn on top of it."""
    found: dict[int, list[int]] = {}
    for ends, rivals in grouped((frozenset(pair), i) for i, pair in enumerate(nodes)).items():
        if len(ends) == 1:
            rivals = [i for i in rivals if extent(curves[i].flat()) > 4 * TOUCHING * size]
        middles = [mean(curves[i].flat()) if len(rivals) > 1 else 0j for i in rivals]
        for index, leader in zip(rivals, cluster(middles, 2 * TOUCHING * size), strict=True):
            found.setdefault(rivals[leader], []).append(index)
    return found


def _without_tails(edges: dict[int, tuple[int, int]]) -> dict[int, tuple[int, int]]:
    at_node = grouped((node, index) for index, ends in edges.items() for node in ends)
    tips = [node for node, found in at_node.items() if len(found) == 1]
    while tips:
        for index in list(at_node[tips.pop()]):
            for node in edges.pop(index):
                at_node[node].remove(index)
                if len(at_node[node]) == 1:
                    tips.append(node)
    return edges


def _from_end(curve: Curve, side: int) -> list[Vertex]:
    if not side:
        return list(curve.vertices)
    points, bulges = zip(*reversed(curve.vertices), strict=True)
    return list(zip(points, [-bulge for bulge in bulges[1:]] + [0.0], strict=True))


def _smooth_pairs(ends: list[_End], curves: list[Curve]) -> list[list[_End]]:
    if len(ends) > 8 or all(curves[index].straight for index, _ in ends):
        return []
    headings = {}
    for index, side in ends:
        (start, bulge), (second, _), *_ = _from_end(curves[index], side)
        headings[index, side] = (second - start) * cmath.rect(1, -2 * math.atan(bulge))
    turns = sorted(
        (abs(cmath.phase(-headings[a] * headings[b].conjugate())), a, b)
        for a in ends
        for b in ends
        if a < b
    )
    pairs: list[list[_End]] = []
    for turn, a, b in turns:
        if turn < SMOOTH and not any(a in pair or b in pair for pair in pairs):
            pairs.append([a, b])
    return pairs


def _walk(first: int, onward: dict[_End, _End], unseen: set[int]) -> list[_End]:
    """The ends by which a closed walk enters its curves; nothing if it does not close."""
    walk, entry = [], (first, 0)
    while entry[0] in unseen:
        unseen.remove(entry[0])
        walk.append(entry)
        if (entry[0], 1 - entry[1]) not in onward:
            return []
        entry = onward[entry[0], 1 - entry[1]]
    return walk if entry == (first, 0) else []


def _joined(walk: list[tuple[Curve, int]]) -> Curve:
    vertices = tuple(vertex for curve, side in walk for vertex in _from_end(curve, side)[:-1])
    first = min((curve for curve, _ in walk), key=lambda curve: curve.order)
    sampled = any(curve.sampled for curve, _ in walk)
    return replace(first, vertices=vertices, closed=True, sampled=sampled)


def _outer_edge(
    tangle: list[tuple[Curve, tuple[int, int]]], members: list[Curve]
) -> list[ClosedCurve]:
    """The silhouette of a part with lines across it, such as bend lines or a sketch's own."""
    import shapely

    places: dict[int, complex] = {}
    lines = []
    for curve, (start, end) in tangle:
        points = curve.flat()
        points[0], points[-1] = (
            places.setdefault(start, points[0]),
            places.setdefault(end, points[-1]),
        )
        lines.append(shapely.LineString(as_array(points)))
    faces = shapely.polygonize(shapely.get_parts(shapely.union_all(lines)))
    rings = []
    for face in shapely.get_parts(shapely.union_all(shapely.get_parts(faces))):
        vertices = tuple((complex(x, y), 0.0) for x, y in face.exterior.coords[:-1])
        curve = replace(members[0], vertices=vertices, closed=True, sampled=True)
        rings.append(ClosedCurve(curve, frozenset(member.order for member in members)))
    return rings
