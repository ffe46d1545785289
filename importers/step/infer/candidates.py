"""Candidate joints, each as the two parts' faces show it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from cadlink.importers.step.features.pivots import Pivot
from cadlink.solver.arrays import Array
from cadlink.solver.model import JointType

__all__ = ["Graph", "JointCandidate", "merged"]


@dataclass(frozen=True, eq=False)
class JointCandidate:
    """A possible joint between two parts, with the evidence for it."""

    type: JointType
    #: A part of each link. A slot or a guide belongs to the first.
    parts: tuple[int, int]
    #: Where each link has the joint. For gears: the wheels' centres and axes.
    points: tuple[Array, Array]
    axes: tuple[Array, Array]
    evidence: str
    confidence: float
    pivot: Pivot | None = None
    #: A slot's direction.
    along: Array | None = None
    #: A gear's pitch point.
    pitch_point: Array | None = None
    #: Of the second link along the first's axis, or along the slot.
    travel: tuple[float, float] | None = None
    diameter: float | None = None
    length: float | None = None
    #: Hole less pin; None where there is no pin.
    gap: float | None = None
    #: It could as well be a fixing, and stays only if the mechanism needs it.
    doubtful: bool = False
    #: A screw's advance in a turn. If the pair is doubtful, it is a guess.
    lead: float | None = None
    #: A cam's outline, and its follower's radius; None for a flat face, which runs `along`.
    profile: Array | None = None
    roller: float | None = None

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Equal for pairs that move alike, whichever reading made them."""
        places = (*self.points, *self.axes, self.along, self.pitch_point)
        return self.type, *(None if place is None else place.tobytes() for place in places)


#: The links that each pair joins.
Graph: TypeAlias = dict[JointCandidate, tuple[int, int]]


def merged(graph: Graph, first: int, second: int) -> Graph:
    """Return the graph with two links merged. Their joints on one pivot become one joint."""
    kept, gone = sorted((first, second))
    result: Graph = {}
    seen = set()
    for pair, (a, b) in graph.items():
        links = kept if a == gone else a, kept if b == gone else b
        site = pair.pivot or pair, pair.type, frozenset(links)
        if links[0] != links[1] and site not in seen:
            seen.add(site)
            result[pair] = links
    return result
