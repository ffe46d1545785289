"""A figure's lines, indexed for finding the signs among them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cadlink.importers.dxf.features.marks import Mark
from cadlink.importers.dxf.features.nearby import near_segments
from cadlink.importers.dxf.features.strokes import EXACT, end_nodes
from cadlink.importers.dxf.read.callouts import number_in
from cadlink.importers.dxf.read.shapes import Label, Measure, Stroke
from cadlink.solver.grouping import connected, grouped

__all__ = ["HATCH_STROKE", "PARALLEL", "SPECK", "LineIndex", "Symbols"]

#: Shares of the typical link's length.
SPECK = 0.1
HATCH_STROKE = 0.25
#: The sine of the angle between lines that are meant to be parallel.
PARALLEL = 0.02


@dataclass
class Symbols:
    """The lines that are left, and what the others meant."""

    strokes: list[Stroke]
    marks: list[Mark] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)


class LineIndex:
    """A figure's lines with their nodes, indexed for finding drawing symbols."""

    def __init__(
        self, signs: Symbols, size: float, marks: Sequence[Mark], labels: Sequence[Label]
    ) -> None:
        self.signs, self.strokes, self.size = signs, signs.strokes, size
        self.marks = [mark for mark in marks if mark.kind != "arrow"]
        self.arrows = [mark.at for mark in marks if mark.kind == "arrow"]
        self.numbers = [label for label in labels if number_in(label.text) is not None]
        self.segments = [stroke.ends for stroke in self.strokes]
        self.nodes = end_nodes(self.strokes, EXACT * size)
        self.at_node = grouped((n, i) for i, pair in enumerate(self.nodes) for n in pair)

    def place(self, node: int) -> complex:
        return self.segments[node // 2][node % 2]

    def far_node(self, stroke: int, node: int) -> int:
        first, second = self.nodes[stroke]
        return second if first == node else first

    def through(self, point: complex, reach: float) -> list[int]:
        return [j for _, j in near_segments([point], reach, self.segments)]

    def figures(self) -> list[list[int]]:
        pairs = ((found[0], other) for found in self.at_node.values() for other in found)
        return connected(range(len(self.strokes)), pairs)

    def is_loose(self, node: int) -> bool:
        """Whether it is an end that meets no other end and no mark."""
        alone = len(self.at_node[node]) == 1
        return alone and not self.is_marked(self.place(node), 10 * EXACT * self.size)

    def is_marked(self, point: complex, reach: float) -> bool:
        return any(abs(mark.at - point) <= reach for mark in self.marks)
