"""Dimensions that were exploded into plain lines."""

import itertools
from dataclasses import dataclass

from cadlink.importers.dxf.features.line_index import HATCH_STROKE, PARALLEL, SPECK, LineIndex
from cadlink.importers.dxf.features.nearby import near_segments
from cadlink.importers.dxf.features.strokes import EXACT, ROUGH
from cadlink.importers.dxf.plane import direction, distance, local, sine
from cadlink.importers.dxf.read.shapes import Label, Measure
from cadlink.solver.grouping import grouped

__all__ = ["exploded_dimensions"]

#: Pairing is quadratic, and no sketch has more.
MAX_HALVES = 400


@dataclass(frozen=True)
class _Half:
    """One end of a dimension line, and the extension line that it points squarely at."""

    line: int
    extension: int
    #: Where they cross, the way to the dimension's other end, and how far the extension overshoots.
    tip: complex
    inward: complex
    overshoot: complex


def exploded_dimensions(lines: LineIndex) -> set[int]:
    """Two halves that face each other, with a number between them or with arrowheads."""
    dropped: set[int] = set()
    for first, second in itertools.combinations(_halves(lines)[:MAX_HALVES], 2):
        span = second.tip - first.tip
        if first.extension == second.extension or sine(span, first.inward) > 1e-3 or not span:
            continue
        opposed = abs(first.inward + second.inward) < PARALLEL
        slack = 0.1 * abs(first.overshoot) + EXACT * lines.size
        if not opposed or abs(first.overshoot - second.overshoot) > slack:
            continue
        own = {first.line, first.extension, second.line, second.extension}
        label = _number_between(lines, first.tip, second.tip)
        heads = [_arrowhead(lines, half.tip, own) for half in (first, second)]
        # With no overshoot the three lines could be a parallelogram whose coupler is labelled.
        overshoots = abs(first.overshoot) > EXACT * lines.size
        arrows = all(heads) or all(_has_filled_head(lines, half.tip) for half in (first, second))
        if (label or arrows) if overshoots else (label and arrows):
            dropped.update(own, *heads)
            if label:
                lines.signs.measures.append(Measure((first.tip, second.tip), abs(span), label.text))
    return dropped | (_lone_extensions(lines, dropped) if lines.numbers else set())


def _halves(lines: LineIndex) -> list[_Half]:
    segments = lines.segments
    ends = [end for segment in segments for end in segment]
    halves = []
    for end, index in near_segments(ends, SPECK * lines.size, segments):
        line, side = divmod(end, 2)
        ray = segments[line][::-1] if side else segments[line]
        if sine(direction(ray), 1j * direction(segments[index])) > PARALLEL / 4:
            continue
        over, back = sorted((local(p, ray) for p in segments[index]), key=lambda p: abs(p.imag))
        crosses = over.imag * back.imag < 0 or abs(over.imag) <= EXACT * lines.size
        if crosses and abs(over.imag) < min(SPECK * lines.size, abs(back.imag) / 1.5):
            along = direction(ray)
            halves.append(
                _Half(line, index, ray[0] + over.real * along, along, 1j * over.imag * along)
            )
    return halves


def _number_between(lines: LineIndex, first: complex, second: complex) -> Label | None:
    middle = (first + second) / 2
    beside = (label for label in lines.numbers if abs(label.at - middle) < 4 * label.height)
    return min(beside, key=lambda label: abs(label.at - middle), default=None)


def _arrowhead(lines: LineIndex, tip: complex, others: set[int]) -> set[int]:
    """The short lines at a tip: an arrowhead's sides, or a tick."""
    short = 1.5 * SPECK * lines.size
    near = (k for k in lines.through(tip, SPECK * lines.size / 20) if k not in others)
    return {
        k for k in near if lines.strokes[k].length < short and not lines.is_marked(tip, short / 20)
    }


def _has_filled_head(lines: LineIndex, tip: complex) -> bool:
    return any(abs(arrow - tip) < SPECK * lines.size / 20 for arrow in lines.arrows)


def _lone_extensions(lines: LineIndex, known: set[int]) -> set[int]:
    """Lines that point at a pivot from just short of it, and lead to no other."""
    pivots = [lines.place(node) for node, found in lines.at_node.items() if len(found) > 1]
    pivots += [mark.at for mark in (*lines.marks, *lines.signs.marks)]
    reach, dropped = ROUGH * lines.size, set()
    ends = [end for segment in lines.segments for end in segment]
    near = grouped(near_segments(ends, reach, lines.segments))
    for index, stroke in enumerate(lines.strokes):
        if any(len(lines.at_node[node]) > 1 for node in lines.nodes[index]):
            continue
        for side, (tail, tip) in enumerate((stroke.ends, stroke.ends[::-1])):
            offsets = (local(pivot, (tail, tip)) - stroke.length for pivot in pivots)
            ahead = (offset for offset in offsets if EXACT * lines.size < offset.real < reach)
            aimed = any(abs(offset.imag) < 2e-3 * offset.real for offset in ahead)
            others = set(near[2 * index + side]) - known - {index}
            if aimed and not lines.is_marked(tail, reach) and not _meets_link(lines, tail, others):
                dropped.add(index)
    return dropped


def _meets_link(lines: LineIndex, end: complex, others: set[int]) -> bool:
    reach = ROUGH * lines.size
    for stroke in (lines.strokes[index] for index in others):
        on_it = stroke.length > HATCH_STROKE * lines.size and distance(end, stroke.ends) < reach / 5
        at_end = stroke.length > lines.size / 2 and min(abs(p - end) for p in stroke.ends) < reach
        if on_it or at_end:
            return True
    return False
