"""Turn one figure's lines, plates and marks into pieces that share nodes."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from cadlink.importers.dxf.features.classify import Features
from cadlink.importers.dxf.features.marks import Mark
from cadlink.importers.dxf.features.nearby import near_points, near_segments
from cadlink.importers.dxf.features.strokes import EXACT, ROUGH
from cadlink.importers.dxf.infer.linkage import DrawnLinkage, DrawnPart
from cadlink.importers.dxf.infer.nodes import Endpoint, GapLimits, gather_nodes, node_position
from cadlink.importers.dxf.infer.slides import guided
from cadlink.importers.dxf.plane import distance, foot, local, sine
from cadlink.importers.dxf.read.layers import Role
from cadlink.solver.grouping import grouped

__all__ = ["Connector", "connect"]

#: With more doubtful pins than this, they are tried all together and not one by one.
MAX_DOUBTS = 8
#: A gap below this share of the typical link is an exporter's or a slip of the mouse.
SMALL_GAP = ROUGH / 10


@dataclass(frozen=True)
class _NodeOnPart:
    """A node that lies on a line or in a plate, and may be a pin in it."""

    piece: int
    node: int
    #: What it costs a reading to take it, and to leave it.
    taking: float
    leaving: float
    evidence: str


@dataclass
class Connector:
    """A figure's pieces and nodes, with the places where a node lies on another piece."""

    features: Features
    size: float
    linkage: DrawnLinkage
    touches: list[_NodeOnPart] = field(default_factory=list)
    #: Marks that are at no node and on no line.
    astray: list[Mark] = field(default_factory=list)

    def choices(self) -> Iterator[tuple[DrawnLinkage, float]]:
        """The linkage with each likely set of the touches as pins, and that choice's cost."""
        every = frozenset(self.touches)
        sure = frozenset(touch for touch in every if touch.leaving >= 1)
        sets = [frozenset(touch for touch in every if touch.taking < touch.leaving), sure, every]
        if len(every - sure) <= MAX_DOUBTS:
            sets += [sure | {touch} for touch in self.touches if touch not in sure]
        if len(every) <= MAX_DOUBTS:
            sets += [every - {touch} for touch in self.touches]
        for taken in dict.fromkeys(sets):
            cost = sum(touch.taking if touch in taken else touch.leaving for touch in every)
            yield guided(self._pinned(taken), self.features, self.size), cost

    def _pinned(self, taken: frozenset[_NodeOnPart]) -> DrawnLinkage:
        pieces, evidence = dict(self.linkage.pieces), {}
        for touch in filter(taken.__contains__, self.touches):
            piece = pieces[touch.piece]
            pieces[touch.piece] = replace(piece, nodes=(*piece.nodes, touch.node))
            evidence[touch.node] = (touch.evidence, 0.8)
        passed = tuple((t.piece, t.node) for t in self.touches if t not in taken and t.leaving)
        return replace(self.linkage, pieces=pieces, evidence=evidence, passed=passed)


def connect(features: Features, size: float, gap_limits: GapLimits) -> Connector:
    """Join a figure's line ends and holes into nodes, closing gaps within the limits."""
    groups = gather_nodes(_spots(features), size, gap_limits)
    marks, astray = _place_marks(features, groups, size)
    marks_at = grouped(marks)
    at, doubt = {}, {}
    for node, group in enumerate(groups):
        at[node], doubt[node] = node_position(group, marks_at[node], size)
    strays = {
        (spot.piece, node): (abs(spot.at - at[node]), _unlikeliness(spot, at[node], size))
        for node, group in enumerate(groups)
        for spot in group
        if abs(spot.at - at[node]) > EXACT * size and spot.piece >= 0
    }
    pieces, doubtful = _pieces(features, groups)
    linkage = DrawnLinkage(at, pieces, tuple(marks), doubt=doubt, strays=strays)
    touches = doubtful + _touches(linkage, groups, size, gap_limits)
    return Connector(features, size, linkage, touches, astray)


def _spots(features: Features) -> list[Endpoint]:
    """Pieces are numbered lines first, then plates."""
    spots = [
        Endpoint(end, number, far)
        for number, stroke in enumerate(features.strokes)
        for end, far in (stroke.ends, stroke.ends[::-1])
    ]
    for number, plate in enumerate(features.plates, len(features.strokes)):
        spots += [Endpoint(h.centre, number, radius=h.radius) for h in plate.holes + plate.doubtful]
    return spots


def _pieces(
    features: Features, groups: list[list[Endpoint]]
) -> tuple[dict[int, DrawnPart], list[_NodeOnPart]]:
    held = grouped(
        (spot.piece, (node, spot)) for node, group in enumerate(groups) for spot in group
    )
    pieces, touches = {}, []
    doubted = {
        (number, hole.centre)
        for number, plate in enumerate(features.plates, len(features.strokes))
        for hole in plate.doubtful
    }
    sure = [sum((spot.piece, spot.at) not in doubted for spot in group) for group in groups]
    for number, stroke in enumerate(features.strokes):
        nodes = tuple(node for node, _ in held[number])
        pieces[number] = DrawnPart(nodes, stroke.origin, stroke.order, stroke.ends)
    for number, plate in enumerate(features.plates, len(features.strokes)):
        unsure = {hole.centre for hole in plate.doubtful}
        nodes = tuple(dict.fromkeys(node for node, spot in held[number] if spot.at not in unsure))
        bores = {node: spot.radius for node, spot in held[number] if spot.radius}
        pieces[number] = DrawnPart(nodes, plate.origin, plate.order, None, plate.cutout, bores)
        for node, spot in held[number]:
            if spot.at in unsure:
                # A hole with one link on it needs a second, and the frame comes first.
                rivals = sure[node] + 1 if plate.origin.is_ground else len(groups[node])
                taking, leaving = (0.3, 0.0) if rivals > 2 else (0.0, 0.3)
                touches.append(
                    _NodeOnPart(number, node, taking, leaving, "a hole within both plates")
                )
    return pieces, touches


def _unlikeliness(spot: Endpoint, node: complex, size: float) -> float:
    """A line that points straight at a pivot from short of it is likely an extension line."""
    if spot.far is None:
        return 0.0
    aimed = sine(spot.at - spot.far, node - spot.at) < 0.01
    if aimed and abs(node - spot.far) > abs(spot.at - spot.far):
        return 1.2
    return 0.05 if abs(spot.at - node) < SMALL_GAP * size else 0.3


def _reach(mark: Mark, size: float) -> float:
    if mark.kind in ("pin", "block"):
        return min(max(mark.radius, SMALL_GAP * size), 2 * ROUGH * size)
    return max(ROUGH * size, min(mark.radius, 2 * ROUGH * size))


def _place_marks(
    features: Features, groups: list[list[Endpoint]], size: float
) -> tuple[list[tuple[int, Mark]], list[Mark]]:
    """Each mark goes to the nearest node, or else makes a node of its own on a line."""
    spots = [(node, spot.at) for node, group in enumerate(groups) for spot in group]
    places, reaches = [m.at for m in features.marks], [_reach(m, size) for m in features.marks]
    near = grouped(near_points(places, reaches, [at for _, at in spots]))
    segments = [
        line.ends for line in (*features.strokes, *(guide.line for guide in features.guides))
    ]
    lines = grouped(near_segments(places, reaches, segments))
    placed, astray = [], []
    made: list[tuple[int, complex]] = []
    for index, mark in enumerate(features.marks):
        rivals = [spots[k] for k in near[index]] + made
        gap, node = min(((abs(at - mark.at), n) for n, at in rivals), default=(size, 0))
        feet = [foot(mark.at, segments[k]) for k in lines[index]]
        off, on_line = min(
            ((abs(f - mark.at), f) for f in feet), key=lambda x: x[0], default=(size, 0j)
        )
        exactly_on_line = off < min(gap / 20, SMALL_GAP * size) and gap > ROUGH * size / 2
        if gap <= reaches[index] and not exactly_on_line:
            placed.append((node, mark))
        elif feet and off <= reaches[index] / 2 and (mark.kind != "pin" or len(feet) > 1):
            made.append((len(groups), on_line))
            placed.append((len(groups), mark))
            groups.append([Endpoint(on_line, -1)])
        else:
            astray.append(mark)
    return placed, astray


def _touches(
    linkage: DrawnLinkage, groups: list[list[Endpoint]], size: float, gap_limits: GapLimits
) -> list[_NodeOnPart]:
    """Nodes that lie on the middle of a line."""
    lines = [(number, piece, piece.ends) for number, piece in linkage.pieces.items() if piece.ends]
    marked, fixed = {node for node, _ in linkage.marks}, linkage.marked("fixed")
    reaches = [
        size * (SMALL_GAP if group[0].piece < 0 else 0)
        + size * (gap_limits.lone_end / 2 if len(group) == 1 else gap_limits.any_end / 2)
        + size * EXACT / 2
        for group in groups
    ]
    near = grouped(near_segments(list(linkage.at.values()), reaches, [e for _, _, e in lines]))
    touches = []
    for node, found in near.items():
        at, group = linkage.at[node], groups[node]
        own = [linkage.pieces[spot.piece] for spot in group if spot.piece >= 0]
        neighbours = set(itertools.chain.from_iterable(piece.nodes for piece in own))
        for number, piece, ends in (lines[k] for k in found):
            gap = distance(at, ends)
            length = abs(ends[1] - ends[0])
            # A loose end near a line's end is meant for that end, not for a second pin beside it.
            margin = gap if gap <= EXACT * size else max(gap, min(ROUGH * size, 0.3 * length))
            inside = margin < local(at, ends).real < length - margin
            if node in piece.nodes or not inside:
                continue
            if gap > EXACT * size and not neighbours.isdisjoint(piece.nodes):
                continue
            holders = len(own) + (bool(own) and node in fixed)
            named = all(p.origin.role is Role.LINK for p in (piece, *own))
            costs = _touch_costs(holders, gap / size, node in marked, named)
            touches.append(_NodeOnPart(number, node, *costs, "a pin on the middle of a line"))
    return touches


def _touch_costs(ends: int, gap: float, marked: bool, named: bool) -> tuple[float, float]:
    """A line that stops on another is pinned to it; a joint may lie on one by chance."""
    taking = 0.0 if gap <= EXACT or not ends else 0.05 if gap < SMALL_GAP else 0.4
    if ends <= 1:
        return taking, 3.0 if marked or gap < SMALL_GAP else 0.5
    return (taking + 0.2, 0.0) if taking or named else (0.0, 0.2)
