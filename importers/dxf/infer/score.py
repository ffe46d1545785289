"""Try the ways to read one figure, and keep the one that explains most with the fewest guesses.

A reading's cost is counted in lines: leaving one link-sized line unexplained costs 1.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from cadlink.importers.dxf.features.classify import Features
from cadlink.importers.dxf.features.closed_curves import typical_length
from cadlink.importers.dxf.features.marks import Mark
from cadlink.importers.dxf.features.strokes import ROUGH
from cadlink.importers.dxf.features.symbols import read_symbols
from cadlink.importers.dxf.infer.connect import Connector, connect
from cadlink.importers.dxf.infer.frames import Frame, frames
from cadlink.importers.dxf.infer.linkage import DrawnLinkage, DrawnPart
from cadlink.importers.dxf.infer.loose_ends import FigureReading, resolve_loose_ends
from cadlink.importers.dxf.infer.named_hints import Edits
from cadlink.importers.dxf.infer.nodes import GAP_LIMITS
from cadlink.importers.dxf.infer.slides import lost_sliders
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import BY_EYE, extent, reading_order, upright
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Label, Measure

__all__ = ["FigureResult", "read_figure"]

#: What a freedom too many costs, with and without a lost slider to explain it; and one too few.
SPARE = 5.0
SPARE_EXPLAINED = 2.5
LACKING = 8.0
HINT_ASTRAY = 20.0
#: Many lines that turn as one body are seldom what was meant.
ONE_LUMP = 6.0
#: A reading that costs no more than this above the best is put to the user.
CLOSE = 0.35
#: Bounds the work on one figure: some hundreds of readings of a small one, a few of a large one.
EFFORT = 6000
MAX_LINKS = 300
MAX_AT_A_PIVOT = 60


@dataclass
class FigureResult:
    """The best reading of a figure."""

    reading: FigureReading
    #: The marks that it could not place.
    astray: list[Mark]
    #: The figure's exploded dimensions.
    measures: list[Measure]
    #: Readings of the same figure that cost little more and give another mechanism, best first.
    rivals: list["FigureResult"] = field(default_factory=list)
    #: Other figures that are as good a linkage.
    others: list["FigureResult"] = field(default_factory=list)
    #: How much of the drawing's line work it is.
    share: float = 1.0
    #: Its parts were rebuilt from an assembly view.
    is_rebuilt: bool = False
    #: Places in that view where edges are not accounted for.
    doubts: list[complex] = field(default_factory=list)

    @property
    def linkage(self) -> DrawnLinkage:
        return self.reading.linkage

    @property
    def faults(self) -> tuple[int, int, int]:
        hints = sum(bool(mark.hint) for mark in self.astray)
        return hints, self.linkage.lacking, self.linkage.spare


def read_figure(
    figure: Features, edits: Edits, measures: Sequence[Measure], labels: Sequence[Label]
) -> FigureResult | None:
    """Among plates, lines are links only if they add some without a doubt."""
    whole = _best_reading(figure, edits, measures, labels)
    if len(figure.plates) < 2 or not figure.strokes:
        return whole
    named = [s for s in figure.strokes if s.origin.role is not Role.PLAIN]
    plates = _best_reading(replace(figure, strokes=named), edits, measures, labels)
    if plates is None or whole is None:
        return whole or plates
    plates.reading.notes.ignored["lines among the plates"] += len(figure.strokes) - len(named)
    return min(
        plates,
        whole,
        key=lambda f: (f.faults, len(f.reading.notes.warnings), -len(f.linkage.links)),
    )


def _best_reading(
    figure: Features, edits: Edits, measures: Sequence[Measure], labels: Sequence[Label]
) -> FigureResult | None:
    spans = [extent(h.centre for h in p.holes) for p in figure.plates if p.holes]
    size = typical_length([stroke.length for stroke in figure.strokes] + spans)
    notes = Notes()
    middle = figure.strokes[0].middle if figure.strokes else 0j
    reach = 2 * extent([middle, *(end for stroke in figure.strokes for end in stroke.ends)])
    near = [label for label in labels if abs(label.at - middle) < reach]
    signs = read_symbols(figure.strokes, size, figure.marks, near, notes)
    marks = [mark for mark in figure.marks + signs.marks if mark.kind != "arrow"]
    figure = replace(figure, strokes=signs.strokes, marks=marks)
    best: FigureResult | None = None
    effort, tried = EFFORT, []
    for connector, frame, cost in _candidates(figure, size, edits):
        if best and cost >= best.reading.cost + CLOSE:
            continue
        effort -= len(frame.linkage.pieces) * (1 + len(frame.linkage.links) // 8)
        finding = _tried(connector, frame, cost, measures)
        tried += [finding] if finding else []
        if finding and (best is None or finding.reading.cost < best.reading.cost - 1e-9):
            best = finding
        if effort < 0 or (best and best.reading.cost <= 0):
            break
    if best:
        best.measures = signs.measures
        close = (f for f in tried if _is_close(f, best))
        best.rivals = sorted(close, key=lambda finding: finding.reading.cost)
        best.reading.notes.add(notes)
    return best


def _is_close(other: FigureResult, best: FigureResult) -> bool:
    if other.reading.cost > best.reading.cost + CLOSE or other.faults > best.faults:
        return False
    a, b = other.linkage, best.linkage
    supports = [
        sorted(k.frame.nodes & k.pivots, key=lambda n: reading_order(k.at[n])) for k in (a, b)
    ]
    if len(supports[0]) != len(supports[1]) or len(a.links) != len(b.links):
        return True
    if any(abs(a.at[m] - b.at[n]) > ROUGH * b.size for m, n in zip(*supports, strict=True)):
        return True
    # Gaps that are closed in another way move the pivots a little, and change nothing else.
    return a.layout != b.layout and not (a.strays or b.strays)


def _candidates(
    figure: Features, size: float, edits: Edits
) -> Iterator[tuple[Connector, Frame, float]]:
    """The likeliest reading at each width of gap comes before the less likely ones at any."""
    later, seen = [], []
    for gap_limits in GAP_LIMITS:
        connector = connect(figure, size, gap_limits)
        if (
            shape := ([p.nodes for p in connector.linkage.pieces.values()], connector.touches)
        ) in seen:
            continue
        seen.append(shape)
        for rank, (linkage, cost) in enumerate(connector.choices()):
            if rank:
                later.append((cost + gap_limits.cost, connector, linkage))
            else:
                yield from _framed(connector, edits.apply(linkage), cost + gap_limits.cost)
    for cost, connector, linkage in sorted(later, key=lambda item: item[0]):
        yield from _framed(connector, edits.apply(linkage), cost)


def _framed(
    connector: Connector, linkage: DrawnLinkage, cost: float
) -> Iterator[tuple[Connector, Frame, float]]:
    meeting = Counter(node for piece in linkage.pieces.values() for node in piece.nodes)
    if max(meeting.values(), default=0) > MAX_AT_A_PIVOT or len(linkage.links) > MAX_LINKS:
        return
    if not linkage.joints_of(linkage.frame) and len(linkage.links) > 1:
        groups = linkage.assemblies(linkage.links[1:])
        largest = max(groups, key=len, default=[])
        linkage = linkage.only(number for link in largest for number in link.pieces)
    found = frames(linkage) if len(linkage.links) > 1 else []
    for frame in found[: max(EFFORT // (8 * len(linkage.pieces) + 1), 2)]:
        yield connector, frame, cost + frame.cost
    if len(linkage.links) == 1 or (linkage.joints_of(linkage.frame) and linkage.lacking):
        # Bars that lock one another are still worth a verdict.
        yield connector, Frame(replace(linkage, absorbs=False), 0.0), cost + 1


def _tried(
    connector: Connector, frame: Frame, cost: float, measures: Sequence[Measure]
) -> FigureResult | None:
    reading = FigureReading(frame.linkage, cost)
    reading.frame_is_guessed = bool(frame.sentence) and not connector.linkage.marked("fixed")
    reading.frame_is_doubtful = frame.is_doubtful
    if frame.sentence:
        notes = reading.notes
        (notes.warnings if frame.is_doubtful else notes.assumptions).append(frame.sentence)
    resolve_loose_ends(reading, measures, connector.size)
    linkage = reading.linkage
    if len(linkage.links) < 2:
        return None
    placed = {id(mark) for _, mark in linkage.marks}
    astray = connector.astray + [
        mark for _, mark in connector.linkage.marks if id(mark) not in placed
    ]
    left = [p for number, p in connector.linkage.pieces.items() if number not in linkage.pieces]
    reading.notes.ignored["lines that join no link"] += sum(p.ends is not None for p in left)
    reading.notes.ignored["washers and plates that join no link"] += sum(not p.ends for p in left)
    reading.cost += sum(_weight(piece, connector.size) for piece in left)
    reading.cost += HINT_ASTRAY * sum(bool(mark.hint) for mark in astray)
    reading.cost += len({mark.at for mark in astray if mark.origin.is_ground})
    reading.cost += _faults(linkage) + _stretches(linkage, connector.size, bool(frame.sentence))
    return FigureResult(reading, astray, [])


def _weight(piece: DrawnPart, size: float) -> float:
    if piece.ends is None:
        return 1.0 if len(piece.nodes) > 1 else 0.0
    return min(abs(piece.ends[1] - piece.ends[0]) / (0.2 * size), 1.0)


def _faults(linkage: DrawnLinkage) -> float:
    explained = min(linkage.spare, len(lost_sliders(linkage))) if linkage.spare else 0
    cost = SPARE_EXPLAINED * explained + SPARE * math.sqrt(linkage.spare - explained)
    # A mark that the user put on a pivot should end up on one.
    wasted = sum(bool(mark.hint) and (node not in linkage.pivots) for node, mark in linkage.marks)
    return cost + LACKING * linkage.lacking + 2 * wasted


def _stretches(linkage: DrawnLinkage, size: float, guessed: bool) -> float:
    """The cost of gaps that were closed, and of lines that turned out not to move."""
    odds = [odds for (number, _), (_, odds) in linkage.strays.items() if number in linkage.pieces]
    # Once a drawing is known to be freehand, one more gap is no surprise.
    cost = sum(o for o in odds if o > 1) + min(sum(o for o in odds if o <= 1), 1.2)
    for piece in linkage.members(linkage.frame):
        if piece.ends and not upright(piece.ends, BY_EYE) and not piece.origin.is_ground:
            cost += 2.0 if guessed else _weight(piece, size)
    if len(linkage.links) == 2 and len(linkage.links[1].pieces) > 2 and not linkage.slides:
        cost += ONE_LUMP
    if guessed and len(linkage.links) + len(linkage.slides) < 4:
        cost += 1.5 * (4 - len(linkage.links) - len(linkage.slides))
    return cost
