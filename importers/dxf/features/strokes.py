"""Break curves into single lines, and gather the lines into separate figures on the sheet."""

import bisect
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from cadlink.importers.dxf.features.closed_curves import typical_length
from cadlink.importers.dxf.features.marks import Mark
from cadlink.importers.dxf.features.nearby import cluster, near_points, near_segments
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import bounds, sine, upright
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Curve, Origin, Stroke
from cadlink.solver.grouping import connected, grouped

__all__ = [
    "CURVES",
    "EXACT",
    "MAX_LINES",
    "ROUGH",
    "end_nodes",
    "neighbourhoods",
    "spokes",
    "strokes_of",
    "to_pin_centres",
    "typical",
    "without_borders",
]

#: Shares of the typical link's length: how far apart two points are when they are meant as one,
#: in a drawing made with snaps and in one made by hand.
EXACT = 1e-4
ROUGH = 0.05
#: In one figure.
MAX_LINES = 1000
#: How curved line work is counted when it is left out.
CURVES = "arcs and splines"
#: Of two lines on top of each other, the one whose layer says more is kept.
_TELLING = (Role.GROUND, Role.LINK, Role.DRIVER, Role.CRANK)


def typical(strokes: Sequence[Stroke]) -> float:
    """Return the typical length of these lines."""
    return typical_length(stroke.length for stroke in strokes)


def end_nodes(strokes: Sequence[Stroke], tolerance: float) -> list[tuple[int, int]]:
    """A number for each end of each line, the same where ends meet."""
    nodes = cluster([end for stroke in strokes for end in stroke.ends], tolerance)
    return list(zip(nodes[::2], nodes[1::2], strict=True))


def strokes_of(curves: Iterable[Curve], notes: Notes, chords: bool = False) -> list[Stroke]:
    """Split curves into straight lines, each once. With `chords`, an arc counts as its chord."""
    strokes = []
    for curve in curves:
        if curve.filled:
            notes.ignored["hatches and filled shapes"] += 1
        elif curve.sampled and chords and not curve.closed:
            ends = curve.vertices[0][0], curve.vertices[-1][0]
            strokes.append(Stroke(ends, curve.origin, curve.order))
        elif curve.sampled:
            notes.ignored[CURVES] += 1
        else:
            for start, end, bulge in curve.stretches():
                if bulge and not chords:
                    notes.ignored[CURVES] += 1
                else:
                    strokes.append(Stroke((start, end), curve.origin, curve.order))
    nodes = end_nodes(strokes, EXACT * typical(strokes))
    kept = []
    for pair, copies in grouped(zip(map(frozenset, nodes), strokes, strict=True)).items():
        if len(pair) == 2:
            kept += _distinct(copies)
    notes.ignored["lines drawn over others"] += len(strokes) - len(kept)
    return kept


def _distinct(copies: list[Stroke]) -> list[Stroke]:
    if len(copies) == 1:
        return copies
    named = {s.origin.group: s for s in copies if s.origin.role is Role.LINK}
    if len(named) > 1:
        return list(named.values())
    return [min(copies, key=lambda s: (s.origin.role not in _TELLING, s.origin.switched_off))]


def to_pin_centres(strokes: list[Stroke], marks: Sequence[Mark]) -> list[Stroke]:
    """Lengthen the lines that were trimmed back to the rim of a pin's circle."""
    pins = [mark for mark in marks if mark.radius]
    ends = [list(stroke.ends) for stroke in strokes]
    reach = [1.01 * pin.radius for pin in pins]
    nodes = end_nodes(strokes, EXACT * typical(strokes)) if pins else []
    meeting = Counter(node for pair in nodes for node in pair)
    for i, j in near_segments([pin.at for pin in pins], reach, [s.ends for s in strokes]):
        pin, stroke = pins[i], strokes[j]
        for side in (0, 1):
            end, other = stroke.ends[side], stroke.ends[1 - side]
            on_rim = abs(abs(end - pin.at) - pin.radius) < 0.01 * pin.radius
            aimed = sine(end - other, pin.at - other) < 2e-3 and abs(other - pin.at) > stroke.length
            if (
                on_rim
                and aimed
                and meeting[nodes[j][side]] == 1
                and stroke.length > 1.5 * pin.radius
            ):
                ends[j][side] = pin.at
    return [
        replace(s, ends=(a, b)) if (a, b) != s.ends else s
        for s, (a, b) in zip(strokes, ends, strict=True)
    ]


def spokes(strokes: list[Stroke], marks: Sequence[Mark]) -> list[Stroke]:
    """A wheel on a fixed pivot, with no line from its centre, is a crank to the ends on its rim."""
    fixed = [mark.at for mark in marks if mark.kind == "fixed"]
    wheels = [mark for mark in marks if mark.radius and mark.kind != "trace"]
    hubs = near_points([w.at for w in wheels], [0.01 * w.radius for w in wheels], fixed)
    wheels = [wheels[index] for index in dict.fromkeys(i for i, _ in hubs)]
    ends = [end for stroke in strokes for end in stroke.ends]
    near = near_points([w.at for w in wheels], [1.001 * w.radius for w in wheels], ends)
    found = []
    for index, within in grouped(near).items():
        wheel = wheels[index]
        reaches = {k: abs(ends[k] - wheel.at) / wheel.radius for k in within}
        if min(reaches.values()) > 0.2:
            rim = (k for k in within if reaches[k] > 0.999)
            long = (k for k in rim if wheel.radius < strokes[k // 2].length < 12 * wheel.radius)
            found += [Stroke((wheel.at, ends[k]), Origin(), -1) for k in long]
    return found


def without_borders(strokes: list[Stroke], marks: Sequence[Mark], notes: Notes) -> list[Stroke]:
    """Drop closed, upright figures that surround other lines, and the boxes ruled onto them."""
    level = [stroke for stroke in strokes if upright(stroke.ends)]
    if len(level) < 4:
        return strokes
    tolerance = EXACT * typical(strokes)
    touching = _touching(
        strokes, [tolerance] * len(strokes), [i for i, s in enumerate(strokes) if upright(s.ends)]
    )
    figures = connected(range(len(strokes)), touching)
    slanted = sorted((s.middle.real, s.middle.imag) for s in strokes if not upright(s.ends))
    pivots = [mark.at for mark in marks if mark.kind not in ("pin", "arrow")]
    pinned = {j for _, j in near_segments(pivots, 10 * tolerance, [s.ends for s in strokes])}
    inner = sorted(slanted + [(at.real, at.imag) for at in pivots])
    dropped: set[int] = set()
    for figure in figures:
        if len(figure) < 4 or not pinned.isdisjoint(figure):
            continue
        if all(upright(strokes[i].ends) for i in figure):
            low, high = bounds(end for i in figure for end in strokes[i].ends)
            first = bisect.bisect(inner, (low.real, low.imag))
            inside = (y for x, y in inner[first : first + 200] if x < high.real)
            if sum(low.imag < y < high.imag for y in inside) >= 2:
                dropped.update(figure)
    notes.ignored["lines of borders and title blocks"] += len(dropped)
    return [stroke for index, stroke in enumerate(strokes) if index not in dropped]


def neighbourhoods(strokes: list[Stroke]) -> list[list[Stroke]]:
    """Groups of lines that touch or nearly touch. On a crowded sheet, only those that touch."""
    size = typical(strokes)
    reach = [min(0.3 * s.length, ROUGH * max(s.length, 2 * size)) for s in strokes]
    groups = []
    for group in connected(range(len(strokes)), _touching(strokes, reach, range(len(strokes)))):
        members = [strokes[index] for index in group]
        if len(members) <= MAX_LINES:
            groups.append(members)
            continue
        nodes = end_nodes(members, EXACT * size)
        meeting = grouped((node, index) for index, pair in enumerate(nodes) for node in pair)
        pairs = ((found[0], other) for found in meeting.values() for other in found)
        groups += [[members[i] for i in part] for part in connected(range(len(members)), pairs)]
    return groups


def _touching(
    strokes: list[Stroke], reach: Sequence[float], which: Sequence[int]
) -> list[tuple[int, int]]:
    """Pairs of lines where an end of the first, one of `which`, is within reach of the second."""
    ends = [end for index in which for end in strokes[index].ends]
    reaches = [reach[index] for index in which for _ in range(2)]
    pairs = near_segments(ends, reaches, [stroke.ends for stroke in strokes])
    return [(which[end // 2], other) for end, other in pairs]
