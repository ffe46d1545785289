"""Finds drawing symbols among the lines: supports, hatching, slider blocks and dimensions."""

import cmath
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from cadlink.importers.dxf.features.exploded_dimensions import exploded_dimensions
from cadlink.importers.dxf.features.figures import as_rectangle
from cadlink.importers.dxf.features.line_index import (
    HATCH_STROKE,
    PARALLEL,
    SPECK,
    LineIndex,
    Symbols,
)
from cadlink.importers.dxf.features.marks import Mark, MarkKind
from cadlink.importers.dxf.features.nearby import near_points, near_segments
from cadlink.importers.dxf.features.strokes import ROUGH
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import direction, extent, mean, sine
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Curve, Label, Stroke
from cadlink.solver.grouping import connected, grouped

__all__ = ["filled_symbols", "read_symbols"]

#: Shares of the typical link's length.
SUPPORT_LEG = 0.4
BLOCK_SIDE = 0.6
#: A sharper triangle is an arrowhead.
SUPPORT_APEX = (math.radians(35), math.radians(115))
SUPPORT = "a support symbol"


def read_symbols(
    strokes: list[Stroke], size: float, marks: Sequence[Mark], labels: Sequence[Label], notes: Notes
) -> Symbols:
    """Separate the drawing symbols from the lines that may be links."""
    signs = Symbols(strokes)
    steps = (
        ("lines of slider blocks and boxes", _blocks),
        ("lines of centre marks", _centre_marks),
        ("lines of hatching", _hatching),
        ("lines of support symbols", _supports),
        ("lines of exploded dimensions", exploded_dimensions),
        ("lines of arrowheads and small signs", _specks),
    )
    for reason, step in steps:
        lines = LineIndex(signs, size, marks, labels)
        dropped = {i for i in step(lines) if signs.strokes[i].origin.role is not Role.LINK}
        notes.ignored[reason] += len(dropped)
        signs.strokes = [s for index, s in enumerate(signs.strokes) if index not in dropped]
    return signs


def filled_symbols(curves: Iterable[Curve]) -> list[Mark]:
    """The apex of each filled triangle: a support if it stands on a level base, or an arrowhead."""
    marks = []
    for curve in curves:
        if curve.filled and len(curve.vertices) == 3:
            apex, left, right = sorted((p for p, _ in curve.vertices), key=lambda p: -p.imag)
            if sine(right - left, 1) < PARALLEL and _is_support(apex, left, right):
                marks.append(Mark("fixed", apex, SUPPORT, confidence=0.8))
                continue
            corners = itertools.permutations((apex, left, right))
            tip, *base = min(corners, key=lambda three: abs(three[1] - three[2]))
            if 2 * abs(base[1] - base[0]) < abs(tip - base[0]):
                marks.append(Mark("arrow", tip, "an arrowhead"))
    return marks


def _blocks(lines: LineIndex) -> set[int]:
    """A small rectangle that stands alone around a pivot."""
    dropped: set[int] = set()
    for figure in lines.figures():
        corners = {node for index in figure for node in lines.nodes[index]}
        if len(figure) != 4 or len(corners) != 4:
            continue
        points = [lines.place(node) for node in corners]
        middle, stroke = mean(points), lines.strokes[figure[0]]
        points.sort(key=lambda point: cmath.phase(point - middle))
        box = as_rectangle(Curve(tuple((p, 0.0) for p in points), True, stroke.origin, 0))
        if box is None or box.length > BLOCK_SIDE * lines.size:
            continue
        if any(abs(lines.place(node) - middle) < box.width / 4 for node in lines.at_node):
            dropped.update(figure)
            kind: MarkKind = "slider" if stroke.origin.role is Role.SLIDER else "block"
            lines.signs.marks.append(
                Mark(kind, middle, "a block drawn around it", box.width / 2, direction(box.axis))
            )
    return dropped


def _centre_marks(lines: LineIndex) -> set[int]:
    """Two short lines with free ends that halve each other squarely."""
    loose = [
        index
        for index, stroke in enumerate(lines.strokes)
        if stroke.length < BLOCK_SIDE * lines.size
        and all(len(lines.at_node[node]) == 1 for node in lines.nodes[index])
    ]
    middles = [lines.strokes[index].middle for index in loose]
    pairs = (
        (loose[i], loose[j]) for i, j in near_points(middles, ROUGH * lines.size / 10, middles)
    )
    headings = {index: direction(lines.segments[index]) for index in loose}
    return {a for a, b in pairs if sine(headings[a], 1j * headings[b]) < PARALLEL}


def _hatching(lines: LineIndex) -> set[int]:
    """Three or more short, parallel strokes side by side. The line that they stand on is fixed."""
    strokes = lines.strokes
    short = [
        index
        for index, stroke in enumerate(strokes)
        if stroke.length < HATCH_STROKE * lines.size
        and any(lines.is_loose(node) for node in lines.nodes[index])
    ]
    middles = [strokes[index].middle for index in short]
    near = near_points(middles, [3 * strokes[index].length for index in short], middles)
    headings = {index: direction(strokes[index].ends) for index in short}
    pairs = [(short[i], short[j]) for i, j in near]
    pairs = [(a, b) for a, b in pairs if sine(headings[a], headings[b]) < PARALLEL]
    dropped: set[int] = set()
    for family in connected(short, pairs):
        if len(family) < 3:
            continue
        dropped.update(family)
        ends = [end for index in family for end in strokes[index].ends]
        touching = near_segments(ends, 0.1 * strokes[family[0]].length, lines.segments)
        standing = grouped((base, end // 2) for end, base in touching if base not in family)
        for base, found in standing.items():
            # Hatching between two lines fills a shape; only an open fringe means the frame.
            between = sum(len(set(found) & set(others)) for others in standing.values())
            if len(found) >= 3 and between < 1.5 * len(found):
                origin = replace(strokes[base].origin, grounded=True)
                strokes[base] = replace(strokes[base], origin=origin)
    return dropped


def _is_support(apex: complex, left: complex, right: complex) -> bool:
    legs = abs(left - apex), abs(right - apex)
    angle = abs(cmath.phase((left - apex) * (right - apex).conjugate()))
    return max(legs) < 1.1 * min(legs) and SUPPORT_APEX[0] < angle < SUPPORT_APEX[1]


def _supports(lines: LineIndex) -> set[int]:
    """A small isosceles triangle whose base carries no link: its apex is a fixed pivot."""
    strokes, dropped = lines.strokes, set[int]()
    longest = SUPPORT_LEG * lines.size
    for node, meeting in lines.at_node.items():
        apex = lines.place(node)
        for legs in itertools.combinations([i for i in meeting if strokes[i].length < longest], 2):
            left, right = (lines.place(lines.far_node(leg, node)) for leg in legs)
            if not _is_support(apex, left, right) or strokes[legs[0]].origin.role is Role.LINK:
                continue
            reach = 0.1 * abs(left - apex)
            sides = [set(lines.through(corner, reach)) - set(legs) for corner in (left, right)]
            bases = sides[0] & sides[1]
            links = [
                index
                for index in (sides[0] | sides[1]) - bases
                if any(
                    abs(end - c) < 2 * reach for end in strokes[index].ends for c in (left, right)
                )
            ]
            pinned = lines.is_marked(left, reach) or lines.is_marked(right, reach)
            if bases and not links and not pinned and set(lines.through(apex, reach)) - set(legs):
                dropped.update(
                    legs, (i for i in bases if strokes[i].length < 3 * abs(right - left))
                )
                lines.signs.marks.append(Mark("fixed", apex, SUPPORT, confidence=0.9))
    return dropped


def _specks(lines: LineIndex) -> set[int]:
    """Figures far smaller than a link that meet nothing: arrowheads, ticks, centre marks."""
    dropped: set[int] = set()
    for figure in lines.figures():
        points = [end for index in figure for end in lines.segments[index]]
        size = extent(points)
        small = size < (SPECK if len(figure) > 1 else SPECK / 2) * lines.size
        if small and not any(lines.is_marked(point, 0.1 * size) for point in points):
            dropped.update(figure)
    return dropped
