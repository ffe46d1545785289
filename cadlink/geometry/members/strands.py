"""Following material from cut to cut."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely import Polygon

from cadlink.geometry.members.cuts import Cuts
from cadlink.solver.grouping import connected

__all__ = ["STEEPEST", "Strand", "strands_of"]

#: Material must be continuous between these shares of the chord. Nearer the joints it may end,
#: as round a ball or a slot, and twin plates may be joined by a spacer.
CORE = (0.2, 0.8)
#: The tangent of the steepest slope at which a member is followed.
STEEPEST = 2.0
#: An island under this share of its cut's area is a sliver.
SLIVER = 0.005

#: The islands of each cut, by its number. The numbers are consecutive.
Strand = dict[int, list[Polygon]]
_Node = tuple[int, int]


def strands_of(cuts: Cuts) -> list[Strand]:
    """The separate load paths along a chord; none if the material is broken anywhere."""
    islands = [_islands(area) for area in cuts.areas]
    places = cuts.places
    core = np.flatnonzero(cuts.edges[1:] > CORE[0] * cuts.chord.length)
    core = core[cuts.edges[core] < CORE[1] * cuts.chord.length]
    first, last = int(core[0]), int(core[-1])
    touching: dict[_Node, set[_Node]] = {
        (cut, index): set() for cut, found in enumerate(islands) for index in range(len(found))
    }
    for cut, pair in enumerate(pairwise(islands)):
        for here, there in _links(*pair, STEEPEST * (places[cut + 1] - places[cut])):
            touching[cut, here].add((cut + 1, there))
            touching[cut + 1, there].add((cut, here))
    starts, ends = ({node for node in touching if node[0] == cut} for cut in (first, last))
    through = _onward(starts, touching, first, last) & _onward(ends, touching, last, first)
    ties = ((node, other) for node in through for other in touching[node] & through)
    groups = [set(group) for group in connected(sorted(through), ties)]
    outer = [
        _onward(group, touching, first, 0) | _onward(group, touching, last, len(islands) - 1)
        for group in groups
    ]
    strands = [
        _strand(nodes, [other for other in outer if other is not nodes], islands, first, last)
        for nodes in outer
    ]
    # One that stops short of the others is a fin or a neighbour's arm, and reaches no joint.
    spans = [cuts.edges[max(strand) + 1] - cuts.edges[min(strand)] for strand in strands]
    enough = max(spans, default=0.0) - CORE[0] / 2 * cuts.chord.length
    return [strand for strand, span in zip(strands, spans, strict=True) if span >= enough]


def _islands(area: shapely.Geometry) -> list[Polygon]:
    parts = shapely.get_parts(area)
    return list(parts[shapely.area(parts) > SLIVER * area.area])


def _links(here: Sequence[Polygon], there: Sequence[Polygon], slack: float) -> list[_Node]:
    """Islands that overlap, and the nearest for any that a steep slope has carried clear."""
    if not here or not there:
        return []
    gaps = shapely.distance(np.array(here)[:, None], np.array(there))
    nearest = (gaps == gaps.min(axis=0)) & (gaps == gaps.min(axis=1)[:, None])
    return [(i, j) for i, j in np.argwhere(nearest & (gaps <= slack)).tolist()]


def _onward(
    nodes: set[_Node], touching: dict[_Node, set[_Node]], start: int, end: int
) -> set[_Node]:
    """The nodes, and all that they lead to going one way from the cut `start` to the cut `end`."""
    reached, step = set(nodes), 1 if end > start else -1
    for cut in range(start, end, step):
        front = [node for node in reached if node[0] == cut]
        reached |= {other for node in front for other in touching[node] if other[0] == cut + step}
    return reached


def _strand(
    nodes: set[_Node],
    others: Sequence[set[_Node]],
    islands: Sequence[Sequence[Polygon]],
    first: int,
    last: int,
) -> Strand:
    """Where it has merged with another strand, it keeps the last section that was its own."""
    strand: Strand = {}
    for cut in sorted({node[0] for node in nodes}, key=lambda cut: abs(cut - (first + last) / 2)):
        mine = sorted(node for node in nodes if node[0] == cut)
        if any(node in other for node in mine for other in others):
            strand[cut] = strand[cut + 1 if cut < first else cut - 1]
        else:
            strand[cut] = [islands[cut][index] for _, index in mine]
    return dict(sorted(strand.items()))
