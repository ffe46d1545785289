"""A linkage while it is being inferred: rigid pieces that share numbered nodes."""

import cmath
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from cadlink.importers.dxf.features.marks import Mark, MarkKind
from cadlink.importers.dxf.features.plates import Cutout
from cadlink.importers.dxf.infer.freedoms import Hold, freedoms
from cadlink.importers.dxf.plane import Segment, extent, mean
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Origin
from cadlink.solver.grouping import connected, grouped

__all__ = ["FRAME", "DrawnLink", "DrawnLinkage", "DrawnPart", "Slide"]

#: Stands for the frame among the pieces' numbers.
FRAME = -1


@dataclass(frozen=True)
class DrawnPart:
    """A drawn line or plate."""

    nodes: tuple[int, ...]
    origin: Origin
    order: int
    ends: Segment | None = None
    cutout: Cutout | None = None
    #: The radius of a plate's hole at each node.
    bores: Mapping[int, float] = field(default_factory=dict)
    #: The user wants it as a link of its own.
    separate: bool = False

    @property
    def key(self) -> object:
        """The same from one reading of a file to the next."""
        return self.order, self.ends

    @property
    def drawn_nodes(self) -> tuple[int, ...]:
        """A line's ends, without the pins on its middle."""
        return self.nodes[:2] if self.ends else self.nodes

    @property
    def is_whole(self) -> bool:
        """Known to be a link, and so not one side of a triangle."""
        return self.ends is None or self.origin.role is Role.LINK


@dataclass(frozen=True)
class Slide:
    """The pin at a node is held on a straight line."""

    node: int
    along: complex
    evidence: str
    #: The piece that carries the line.
    host: int = FRAME
    #: A pin in a slot, not a block on a guide.
    is_slot: bool = False
    travel: tuple[float, float] | None = None
    confidence: float = 1.0


@dataclass(frozen=True, eq=False)
class DrawnLink:
    """One rigid link: the numbers of its pieces, and of the nodes on them."""

    pieces: tuple[int, ...]
    nodes: frozenset[int]


@dataclass(frozen=True)
class DrawnLinkage:
    """One possible reading of a drawing: rigid pieces that share numbered nodes."""

    at: Mapping[int, complex]
    pieces: Mapping[int, DrawnPart]
    marks: tuple[tuple[int, Mark], ...] = ()
    slides: tuple[Slide, ...] = ()
    #: Pairs of pieces that are known to move as one.
    welds: tuple[tuple[int, int], ...] = ()
    #: How far apart the ends were that a node was made from, if no two of them agreed.
    doubt: Mapping[int, float] = field(default_factory=dict)
    #: Why a node is believed in, where that is more than ends meeting, and how firmly.
    evidence: Mapping[int, tuple[str, float]] = field(default_factory=dict)
    #: For (piece, node): the gap that was closed to join them, and how unlikely that join is.
    strays: Mapping[tuple[int, int], tuple[float, float]] = field(default_factory=dict)
    #: (piece, node) where the node lies on the piece and is taken not to be pinned to it.
    passed: tuple[tuple[int, int], ...] = ()
    #: How many drivers the user gave, by place or by name.
    hinted_drivers: int = 0
    #: Whether bars that make a triangle with the frame become part of it.
    absorbs: bool = True

    def marked(self, *kinds: MarkKind) -> dict[int, Mark]:
        """The first mark of these kinds at each node."""
        found: dict[int, Mark] = {}
        for node, mark in self.marks:
            if mark.kind in kinds:
                found.setdefault(node, mark)
        return found

    def only(self, pieces: Iterable[int]) -> "DrawnLinkage":
        kept = {number: self.pieces[number] for number in sorted(pieces) if number != FRAME}
        known = {FRAME, *kept}
        nodes = {node for piece in kept.values() for node in piece.nodes}
        nodes |= self.marked("fixed").keys() & {s.node for s in self.slides if s.host in kept}
        slides = tuple(s for s in self.slides if s.host in known and s.node in nodes)
        return replace(
            self,
            pieces=kept,
            marks=tuple((node, mark) for node, mark in self.marks if node in nodes),
            slides=slides,
            welds=tuple(pair for pair in self.welds if known.issuperset(pair)),
        )

    def without(self, links: Iterable[DrawnLink]) -> "DrawnLinkage":
        return self.only(set(self.pieces).difference(*(link.pieces for link in links)))

    def fixing(self, nodes: Iterable[int], evidence: str) -> "DrawnLinkage":
        marks = ((node, Mark("fixed", self.at[node], evidence, confidence=0.6)) for node in nodes)
        return replace(self, marks=(*self.marks, *marks))

    def members(self, link: DrawnLink) -> list[DrawnPart]:
        return [self.pieces[number] for number in link.pieces if number != FRAME]

    def is_driven(self, link: DrawnLink) -> bool:
        on_layer = any(piece.origin.role is Role.DRIVER for piece in self.members(link))
        return on_layer or not link.nodes.isdisjoint(self.marked("driver"))

    def assemblies(self, links: Iterable[DrawnLink]) -> list[list[DrawnLink]]:
        """These links in groups that are joined to one another."""
        listed = list(links)
        meeting = grouped((node, link) for link in listed for node in self.joints_of(link))
        return connected(
            listed, (p for found in meeting.values() for p in itertools.pairwise(found))
        )

    def welded(self, pieces: Iterable[int]) -> "DrawnLinkage":
        return replace(self, welds=(*self.welds, *itertools.pairwise(pieces)))

    @cached_property
    def size(self) -> float:
        return extent([self.at[n] for p in self.pieces.values() for n in p.nodes] or [0j]) or 1.0

    @cached_property
    def links(self) -> list[DrawnLink]:
        """The rigid links, the frame first."""
        ties = list(self.welds)
        named = grouped(
            (piece.origin.group, number)
            for number, piece in self.pieces.items()
            if piece.origin.role is Role.LINK and not piece.separate
        )
        ties += [pair for group in named.values() for pair in itertools.pairwise(group)]
        ties += [(FRAME, n) for n, piece in self.pieces.items() if piece.origin.role is Role.GROUND]
        while True:
            links = [self._link(group) for group in connected([FRAME, *self.pieces], ties)]
            found = self._rigid_pairs(links)
            if not found:
                return links
            ties += found

    @property
    def frame(self) -> DrawnLink:
        return self.links[0]

    @cached_property
    def links_at(self) -> dict[int, list[DrawnLink]]:
        return grouped((node, link) for link in self.links for node in sorted(link.nodes))

    @cached_property
    def link_of(self) -> dict[int, DrawnLink]:
        return {piece: link for link in self.links for piece in link.pieces}

    @cached_property
    def pivots(self) -> frozenset[int]:
        """The nodes that are joints."""
        shared = {node for node, links in self.links_at.items() if len(links) > 1}
        return frozenset(shared | {slide.node for slide in self.slides})

    @cached_property
    def layout(self) -> frozenset[frozenset[complex]]:
        """The places of each link's joints: equal for readings that give one mechanism."""
        digits = 2 - math.floor(math.log10(self.size))
        near = {
            n: complex(round(p.real, digits), round(p.imag, digits)) for n, p in self.at.items()
        }
        return frozenset(frozenset(near[n] for n in self.joints_of(link)) for link in self.links)

    def joints_of(self, link: DrawnLink) -> set[int]:
        carried = {slide.node for slide in self.slides if slide.host in link.pieces}
        return carried | (link.nodes & self.pivots)

    def is_block(self, link: DrawnLink) -> bool:
        """Whether the link is a slider that was drawn: its one joint is a guided pin."""
        joints = self.joints_of(link)
        if link is self.frame or len(joints) != 1 or not self.pieces[link.pieces[0]].is_whole:
            return False
        guided = any(slide.node in joints and not slide.is_slot for slide in self.slides)
        return guided and joints <= link.nodes and len(self.links_at[min(joints)]) > 1

    @cached_property
    def drivers(self) -> int:
        """How many drivers the user or the drawing states."""
        driven = {self.link_of[n] for n, p in self.pieces.items() if p.origin.role is Role.DRIVER}
        return self.hinted_drivers or len(driven) or len(self.driven_nodes)

    @cached_property
    def driven_nodes(self) -> list[int]:
        """Two marks on one pivot drive two cranks there, if the linkage has the freedom."""
        marks = Counter(node for node, mark in self.marks if mark.kind == "driver")
        counts = {n: min(count, max(len(self.links_at[n]) - 1, 1)) for n, count in marks.items()}
        every = list(Counter(counts).elements())
        return every if len(every) == len(marks) or len(every) <= self.least_mobility else [*marks]

    @property
    def wanted(self) -> int:
        """The fewest freedoms that a right reading can have."""
        return max(self.drivers, 1)

    @cached_property
    def mobility(self) -> int:
        """Freedoms to first order: too many in a singular pose, never too few."""
        return self._freedoms(self.at)

    @cached_property
    def least_mobility(self) -> int:
        """Freedoms with every coincidence of the dimensions spoilt: never too many."""
        shifts = (0.05 * self.size * cmath.rect(math.sin(n * n + 1), 2.4 * n) for n in self.at)
        return self._freedoms(
            {n: at + s for (n, at), s in zip(self.at.items(), shifts, strict=True)}
        )

    def _freedoms(self, at: Mapping[int, complex]) -> int:
        """With the nodes at these places. A slider's block has no freedom of its own."""
        moving = [link for link in self.links[1:] if not self.is_block(link)]
        if not moving:
            return 0
        number = {link: index for index, link in enumerate(moving)}
        middle = mean(at[node] for link in moving for node in link.nodes)
        solid = {
            node: [link for link in links if link in number or link is self.frame]
            for node, links in self.links_at.items()
        }
        held = [
            (first, second, node, normal)
            for node, links in solid.items()
            for first, second in pairwise(links)
            for normal in (1 + 0j, 1j)
        ]
        held += [
            (self.link_of[slide.host], link, slide.node, 1j * slide.along)
            for slide in self.slides
            for link in solid.get(slide.node, [])[:1]
        ]
        holds = [
            Hold(number.get(first), number.get(second), (at[node] - middle) / self.size, normal)
            for first, second, node, normal in held
        ]
        return freedoms(len(moving), holds)

    @property
    def spare(self) -> int:
        """Freedoms that no driver accounts for."""
        return max(self.least_mobility - self.wanted, 0)

    @property
    def lacking(self) -> int:
        return max(self.wanted - self.mobility, 0)

    def _link(self, pieces: list[int]) -> DrawnLink:
        nodes = {node for n in pieces if n != FRAME for node in self.pieces[n].nodes}
        if FRAME in pieces:
            nodes |= self.marked("fixed").keys()
            nodes -= {slide.node for slide in self.slides if slide.host in pieces}
        return DrawnLink(tuple(pieces), frozenset(nodes))

    def _rigid_pairs(self, links: list[DrawnLink]) -> list[tuple[int, int]]:
        """Two links pinned twice are one; so are three that make a triangle, however flat."""
        members = self.members
        frame = links[0]
        links = [k for k in links if k is frame or not any(p.separate for p in members(k))]
        at_node = grouped((node, link) for link in links for node in link.nodes)
        whole = {k for k in links if k is not frame and any(p.is_whole for p in members(k))}
        neighbours = {
            link: Counter(other for n in link.nodes for other in at_node[n] if other is not link)
            for link in links
        }
        pairs = [(a, b) for a in links for b, shared in neighbours[a].items() if shared > 1]
        pairs = [pair for pair in pairs if self.absorbs or frame not in pair]
        for a in links if not pairs else ():
            for b, c in itertools.combinations(neighbours[a], 2):
                if c not in neighbours[b] or a.nodes & b.nodes & c.nodes:
                    continue
                if len(whole & {a, b, c}) < 2 and (self.absorbs or frame not in (a, b, c)):
                    pairs += [(a, b), (a, c)]
        return [(a.pieces[0], b.pieces[0]) for a, b in pairs]
