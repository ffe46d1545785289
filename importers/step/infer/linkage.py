"""The current reading: which parts make each link, and the joints between the links.

Parts are numbered, and a link has the lowest number among its parts. Hardware is a round link with
one pivot, such as a pin, a washer or a bearing's ring: its turning moves nothing.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadlink.importers.step.features.balls import BallSeat
from cadlink.importers.step.features.pivots import (
    HoleAndShaft,
    Pivot,
    RoundFace,
    coaxial,
    leeway,
)
from cadlink.importers.step.infer.candidates import Graph, JointCandidate, merged
from cadlink.importers.step.infer.claims import Claims
from cadlink.importers.step.infer.evidence import Evidence
from cadlink.importers.step.infer.hinges import PivotStack, ball_pairs
from cadlink.importers.step.infer.weights import Rule
from cadlink.solver.arrays import Array, square_to
from cadlink.solver.grouping import Groups

__all__ = ["ROUND", "WORLD", "Linkage", "reach_about"]

#: Stands for the frame in a joint where no part of the frame is modelled.
WORLD = -1

#: Seen along its axis, a round part's least reach is this share of its greatest. A hexagon has
#: 0.87 and a square 0.71.
ROUND = 0.8

_ANGLES = np.linspace(0, math.tau, 24, endpoint=False)
_COMPASS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def reach_about(points: Array, origin: Array, axis: Array) -> Array:
    """How far the points reach from a line, in each of 24 directions round it."""
    reach: Array = ((points - origin) @ np.array(square_to(axis)).T @ _COMPASS).max(axis=0)
    return reach


class Linkage:
    """One reading while it is made: the parts of each link, and the joints between the links.

    `rulings` fixes whether claims hold, by their words.
    """

    def __init__(self, evidence: Evidence, rulings: Mapping[str, bool]) -> None:
        self.evidence = evidence
        self.pieces = pieces = evidence.pieces
        self.solids, self.size, self.size_of = evidence.solids, evidence.size, evidence.size_of
        self.contacts, self.balls = evidence.contacts, evidence.balls
        self.mechanics = evidence.mechanics
        self.claims = Claims(evidence, rulings)
        self.groups = Groups(len(pieces))
        #: Parts whose weld is ruled out, and those whose teeth engage.
        self.apart: list[tuple[int, int]] = []
        self.interlocked: list[tuple[int, int]] = []
        #: Those of the latter whose teeth point outward.
        self.gears: set[int] = set()
        #: A part of each rotor that is carried in bearings which stand apart, or has a belt.
        self.borne: set[int] = set()
        #: A part of each rack and cam follower, and the pulleys that only a belt joins.
        self.followers: set[int] = set()
        self.uncoupled: list[tuple[int, int]] = []
        #: Parts that nothing holds, the bases of groups of links that nothing holds, and links
        #: that their joints lock. Each is fixed to something for want of a better reading.
        self.unheld: list[int] = []
        self.islands: list[int] = []
        self.locked: list[int] = []
        #: Slides, slots and gear meshes.
        self.extras: list[JointCandidate] = []
        #: Parts that are links even if round, and those that the user wants on their own.
        self.kept: set[int] = set()
        self.separate: set[int] = set()
        self.hardware: set[int] = set()
        #: A part of the frame, once that is chosen.
        self.frame: int | None = None
        #: For each guess at a rigid connection, the parts that it fixed to something larger.
        self.fixings: dict[str, list[int]] = defaultdict(list)
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        #: An ordered set.
        self.pivots: dict[Pivot, None] = {}
        self._pivots_of: list[list[Pivot]] = [[] for _ in pieces]
        self._balls_of: list[list[BallSeat]] = [[] for _ in pieces]
        self._stacks: dict[tuple[object, ...], PivotStack] = {}
        self._ball_pairs: dict[tuple[object, ...], list[JointCandidate]] = {}
        self._hardware: dict[int, bool] = {}
        self._graph: Graph | None = None
        self.replace_pivots((), [replace(pivot, sliding={}) for pivot in evidence.pivots])
        for ball in self.balls:
            for part in ball.parts:
                self._balls_of[part].append(ball)

    def link(self, part: int) -> int:
        return self.groups[part]

    def links(self) -> list[int]:
        return sorted(group[0] for group in self.groups.all())

    def parts(self, link: int) -> list[int]:
        return self.groups.members(link)

    @property
    def ground(self) -> int | None:
        return None if self.frame is None else self.link(self.frame)

    def main_part(self, link: int) -> int:
        """The largest that is not hardware; it gives the link its name."""
        return min(
            self.parts(link),
            key=lambda p: (p in self.hardware, -float(f"{self.solids[p].volume:.4g}"), p),
        )

    def name(self, link: int) -> str:
        return self.pieces[self.main_part(link)].name

    def volume(self, link: int) -> float:
        return sum(self.solids[part].volume for part in self.parts(link))

    def vertices(self, link: int) -> Array:
        return np.vstack([self.solids[part].vertices for part in self.parts(link)])

    def may_join(self, first: int, second: int) -> bool:
        """Only hardware may be fixed to a part that the user keeps separate."""
        a, b = self.link(first), self.link(second)
        apart = {self.link(part) for part in self.separate} & {a, b}
        others = {a, b} - apart
        free = a != b and not self.is_apart(a, b)
        return free and (not apart or any(map(self._is_hardware, others)))

    def is_apart(self, first: int, second: int) -> bool:
        links = {self.link(first), self.link(second)}
        return any({self.link(a), self.link(b)} == links for a, b in self.apart)

    def weld(self, first: int, second: int, rule: Rule) -> bool:
        """Propose that two parts' links are one, and make them so if the claim holds."""
        if not self.may_join(first, second):
            return False
        mains = (self.main_part(self.link(part)) for part in (first, second))
        small, large = sorted(mains, key=lambda p: (float(f"{self.solids[p].volume:.4g}"), -p))
        if self.claims.holds(rule, small, large):
            return self.join(first, second, rule.reason)
        if self.claims.denied(rule, small, large):
            self.apart.append((small, large))
        return False

    def join(self, first: int, second: int, guess: str | None = None) -> bool:
        """Make one link of two parts' links; `guess` says why, if the user should know."""
        if not self.may_join(first, second):
            return False
        if guess:
            links = self.link(first), self.link(second)
            smaller = min(links, key=lambda link: (link == self.ground, self.volume(link)))
            self.fixings[guess].append(self.main_part(smaller))
        self.groups.join(first, second)
        self.changed()
        return True

    def can_fix(self, first: int, second: int) -> bool:
        """Whether two links can become one without stopping any other joint."""
        graph = self.graph()
        a, b = self.link(first), self.link(second)
        if not self.may_join(a, b):
            return False
        if not (self.is_hardware(a) or self.is_hardware(b)):
            return not self.mechanics.freezes(graph, merged(graph, a, b))
        # A piece of hardware is not in the graph: it brings its pivot to the other link.
        groups, self.groups = self.groups, self.groups.copy()
        self.groups.join(a, b)
        self.changed()
        trial, self.groups = self.graph(), groups
        self.changed()
        return not self.mechanics.freezes(graph, trial)

    def add_if_it_moves(self, pair: JointCandidate) -> bool:
        graph = self.graph()
        links = self.owner(pair.parts[0]), self.owner(pair.parts[1])
        if links[0] == links[1] or self.mechanics.freezes(graph, graph | {pair: links}):
            return False
        self.extras.append(pair)
        self.changed()
        return True

    def change_pivots_if_it_moves(self, old: Sequence[Pivot], new: Sequence[Pivot]) -> bool:
        before = self.graph()
        self.replace_pivots(old, new)
        if self.mechanics.freezes(before, self.graph()):
            self.replace_pivots(new, old)
            return False
        return True

    def keep(self, *parts: int) -> None:
        self.kept.update(parts)
        self.changed()

    def release(self, *parts: int) -> None:
        self.kept -= set(parts) - self.separate
        self.changed()

    def changed(self) -> None:
        self._graph = None
        self._hardware.clear()

    def replace_pivots(self, old: Iterable[Pivot], new: Iterable[Pivot]) -> None:
        for pivot in old:
            del self.pivots[pivot]
            for part in pivot.parts:
                self._pivots_of[part].remove(pivot)
        for pivot in new:
            self.pivots[pivot] = None
            for part in pivot.parts:
                self._pivots_of[part].append(pivot)
        self.changed()

    def leave(self, pivot: Pivot, link: int, but: int | None = None) -> None:
        """Take a link off a pivot, with the hardware that sits in it alone, `but` for one part."""
        going = {link}
        for piece in filter(self.is_hardware, self.links_on(pivot)):
            mates = {self.link(s.part) for f in pivot.fits if piece in self._ends(f) for s in f}
            hosts = {mate for mate in mates if not self.is_hardware(mate) and mate != but}
            sleeve = but is None or any(
                self._ends(fit) == (link, piece) and fit.close for fit in pivot.fits
            )
            if hosts == {link} and sleeve and (but is None or piece != self.link(but)):
                going.add(piece)
        gone = [seat for seat in pivot.seats if self.link(seat.part) in going]
        rest = [seat for seat in pivot.seats if seat not in gone]
        if but is not None:
            for piece in going:
                self.join(piece, link)
        self.replace_pivots([pivot], [*pivot.without(gone), *pivot.without(rest)])

    def _ends(self, fit: HoleAndShaft) -> tuple[int, int]:
        return self.link(fit.hole.part), self.link(fit.shaft.part)

    def near_parts(self, first: int, second: int) -> list[tuple[int, int]]:
        """The parts of one link and of another that lie near each other."""
        if len(self.parts(first)) > len(self.parts(second)):
            return [(a, b) for b, a in self.near_parts(second, first)]
        near = ((a, b) for a in self.parts(first) for b in self.contacts.neighbours[a])
        return [(a, b) for a, b in near if self.link(b) == second]

    def links_on(self, site: Pivot | BallSeat) -> list[int]:
        return sorted({self.groups[part] for part in site.parts})

    def pivots_of(self, link: int) -> list[Pivot]:
        """Those that it shares with another link."""
        return list(dict.fromkeys(self._shared(link)))

    def balls_of(self, link: int) -> list[BallSeat]:
        own = dict.fromkeys(ball for part in self.parts(link) for ball in self._balls_of[part])
        return [ball for ball in own if len(self.links_on(ball)) > 1]

    def seats(self, pivot: Pivot, link: int) -> list[RoundFace]:
        return [seat for seat in pivot.seats if self.link(seat.part) == link]

    def spare_holes(self) -> dict[int, list[RoundFace]]:
        """Each link's holes that nothing else lines up with, one for each line."""
        found: dict[int, list[RoundFace]] = defaultdict(list)
        for seat in self.evidence.lone_holes:
            hole, slack = seat.cylinder, leeway(seat.cylinder.radius, self.size)
            known = found[self.link(seat.part)]
            lines = [pivot.spine for pivot in self._pivots_of[seat.part]]
            if not any(coaxial(hole, c, slack) for c in lines + [s.cylinder for s in known[-8:]]):
                known.append(seat)
        return found

    def is_round(self, link: int, pivot: Pivot) -> bool:
        def measure() -> bool:
            reach = reach_about(self.vertices(link), pivot.spine.centre, pivot.axis)
            return bool(reach.min() >= ROUND * reach.max())

        return self.evidence.once(("round", frozenset(self.parts(link)), pivot.spine), measure)

    def is_hardware(self, link: int) -> bool:
        if link not in self._hardware:
            self._hardware[link] = self._spins(link)
        return self._hardware[link]

    def is_follower(self, link: int) -> bool:
        return any(self.link(part) == link for part in self.followers)

    def stack(self, pivot: Pivot) -> PivotStack:
        links = tuple(self.groups[part] for part in pivot.parts)
        hardware = frozenset(filter(self.is_hardware, set(links)))
        key = pivot, links, hardware, self.ground in links and self.ground, tuple(pivot.sliding)
        if key not in self._stacks:
            link_of = dict(zip(pivot.parts, links, strict=True))
            self._stacks[key] = PivotStack(pivot, self.solids, link_of, hardware, self.ground)
        return self._stacks[key]

    def owner(self, part: int) -> int:
        """The part's link, or for a piece of hardware the link that it rides on."""
        if part == WORLD:
            return WORLD if self.ground is None else self.ground
        link = self.link(part)
        return self.stack(self.pivots_of(link)[0]).owners[link] if self.is_hardware(link) else link

    def graph(self) -> Graph:
        if self._graph is None:
            shared = (pivot for pivot in self.pivots if len(self.links_on(pivot)) > 1)
            pairs = [pair for pivot in shared for pair in self.stack(pivot).pairs]
            for ball in self.balls:
                links = tuple(map(self.link, ball.parts))
                if (ball, links) not in self._ball_pairs:
                    self._ball_pairs[ball, links] = ball_pairs(ball, self.link)
                pairs += self._ball_pairs[ball, links]
            ends = {
                p: (self.owner(p.parts[0]), self.owner(p.parts[1])) for p in pairs + self.extras
            }
            self._graph = {pair: links for pair, links in ends.items() if links[0] != links[1]}
        return self._graph

    def joints(self) -> dict[int, list[JointCandidate]]:
        found: dict[int, list[JointCandidate]] = defaultdict(list)
        for pair, links in self.graph().items():
            for link in links:
                found[link].append(pair)
        return found

    def _shared(self, link: int) -> Iterator[Pivot]:
        own = (pivot for part in self.parts(link) for pivot in self._pivots_of[part])
        return (pivot for pivot in own if any(self.groups[part] != link for part in pivot.parts))

    def _spins(self, link: int) -> bool:
        pivots = self._shared(link)
        pivot = next(pivots, None)
        if pivot is None or link == self.ground or any(other is not pivot for other in pivots):
            return False
        free = self.kept.isdisjoint(self.parts(link)) and not self.balls_of(link)
        return free and self.is_round(link, pivot)

    def _is_hardware(self, link: int) -> bool:
        return self.hardware.issuperset(self.parts(link)) or self.is_hardware(link)
