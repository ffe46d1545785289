"""Weak evidence, weighed by what it does to the motion.

A link that dangles may be hinged across a wide gap. A joint that locks the rest, or that nothing
needs, may be an empty screw hole.
"""

from collections.abc import Iterator
from itertools import combinations
from statistics import median

import numpy as np

from cadlink.importers.step.features.pivots import (
    HALF,
    Pivot,
    RoundFace,
    axial_gap,
    coaxial,
    leeway,
    parallel,
)
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.mobility import in_loops, islands
from cadlink.importers.step.infer.motors import is_lump, is_motor
from cadlink.importers.step.infer.rigid import tidy
from cadlink.solver.arrays import Array
from cadlink.solver.wording import listing

__all__ = [
    "add_distant_joints",
    "free_locked",
    "ground_immobile_links",
    "merge_needless_joints",
    "merge_twin_plates",
]

#: A dangling link's spare hole reaches this share of the larger part's size along its axis, and
#: any other link's half as far.
FAR = 0.5
#: Across such a gap, holes agree in diameter within this factor.
LIKE_HOLES = 1.5
#: Face to face with its partner, a dangling link's hole may be off by this share of its radius.
MISMATED = 0.5
#: Twins agree in volume to this share, and stand no further apart than this share of their size.
LIKE_VOLUMES, TWIN_GAP = 0.01, 0.5
#: A screw hole is under this share of the usual pin of the mechanism.
SMALL_HOLE = 0.7
#: Bare holes are out of place where this share of the hinges have pins.
MOSTLY = 0.7
#: A lump that is this many diameters of its one hole thick is screwed on.
HUNG = 8.0
#: A nut or a clip has under this share of its neighbour's volume.
TINY = 0.03


def add_distant_joints(linkage: Linkage) -> None:
    """Add hinges between holes that are aligned but far apart, where the motion supports them."""
    joints, spare = linkage.joints(), linkage.spare_holes()
    pivots = {seat: pivot for pivot in linkage.pivots for seat in pivot.seats}
    seats = [*pivots, *(seat for own in spare.values() for seat in own)]
    seats = [seat for seat in seats if seat.cylinder.hollow]
    centres = np.array([seat.cylinder.centre for seat in seats]).reshape(-1, 3)
    for link, holes in spare.items():
        if linkage.is_hardware(link):
            continue
        far = FAR if len(joints[link]) < 2 else FAR / 2
        found = [(hole, next(_in_line(linkage, hole, seats, centres, far), None)) for hole in holes]
        partners = [(hole, other) for hole, other in found if other and hole not in pivots]
        twin = len(partners) > 1 and not joints[link]
        for hole, other in partners:
            # The two sides of a machine mirror each other, and share their axes for no reason.
            if not twin and (not joints[link] or _like(linkage, hole.part, other.part)):
                continue
            old = [pivots[other]] if other in pivots else []
            new = Pivot.united([*old, Pivot((hole,) if old else (hole, other))])
            if twin:
                linkage.replace_pivots(old, [new])
            if twin or linkage.change_pivots_if_it_moves(old, [new]):
                pivots.update(dict.fromkeys(new.seats, new))
    tidy(linkage)


def _in_line(
    linkage: Linkage, hole: RoundFace, seats: list[RoundFace], centres: Array, far: float
) -> Iterator[RoundFace]:
    """The holes of other links that are within reach, nearest first."""
    own = hole.cylinder
    arms = centres - own.centre
    along = arms @ own.axis
    near = np.flatnonzero((arms**2).sum(axis=1) - along**2 < own.radius**2)
    for seat in (seats[k] for k in near[np.argsort(np.abs(along[near]))].tolist()):
        small, large = sorted((own.radius, seat.cylinder.radius))
        reach = far * max(linkage.solids[part].size for part in (hole.part, seat.part))
        gap = axial_gap(own, seat.cylinder)
        mismated = far == FAR and gap < small
        slack = MISMATED * small if mismated else leeway(small, linkage.size) / 2
        if (
            linkage.link(seat.part) != linkage.link(hole.part)
            and large < LIKE_HOLES * small
            and gap < reach
            and coaxial(own, seat.cylinder, slack)
        ):
            yield seat


def _like(linkage: Linkage, first: int, second: int) -> bool:
    return abs(linkage.solids[first].volume / linkage.solids[second].volume - 1) < LIKE_VOLUMES


def merge_twin_plates(linkage: Linkage) -> None:
    """Like plates, one over the other, where one has no second pivot to prove that they are one."""
    joints = linkage.joints()
    for pivot in list(linkage.pivots):
        links = linkage.stack(pivot).links if len(linkage.links_on(pivot)) > 1 else []
        single = {link for link in links if all(p.pivot in (pivot, None) for p in joints[link])}
        for first, second in combinations(links if single else (), 2):
            a, b = linkage.main_part(first), linkage.main_part(second)
            if single.isdisjoint((first, second)) or not _like(linkage, a, b):
                continue
            step, size = (
                linkage.solids[b].centroid - linkage.solids[a].centroid,
                linkage.solids[a].size,
            )
            aside = np.linalg.norm(np.cross(step, pivot.axis))
            centred = pivot.distance(linkage.solids[a].centroid) < 0.02 * size
            if aside < 0.005 * size and abs(step @ pivot.axis) < TWIN_GAP * size and not centred:
                linkage.weld(first, second, weights.TWINS)
    tidy(linkage)


def free_locked(linkage: Linkage) -> None:
    """Drop a weak joint if that sets locked ones free and leaves nothing dangling."""
    while frozen := linkage.mechanics.frozen(linkage.graph()):
        graph, apart = linkage.graph(), set(map(linkage.link, linkage.separate))
        # A rigid group within a loop that moves, whose bars the user keeps apart, is no fault.
        if frozen < in_loops(graph) and any(apart.intersection(graph[pair]) for pair in frozen):
            return
        usual = median(pair.confidence for pair in frozen)
        size = median(pair.diameter or 0 for pair in frozen)
        weak = [
            pair
            for pair in graph
            if pair in frozen
            and pair.pivot
            and (pair.confidence < usual or (pair.gap is None and _is_small(pair, size)))
        ]
        weak.sort(key=lambda pair: (pair.confidence, pair.diameter))
        if not any(_drop(linkage, pair, len(frozen)) for pair in weak):
            return


def _is_small(pair: JointCandidate, usual: float) -> bool:
    return (pair.diameter or 0) < SMALL_HOLE * usual


def _drop(linkage: Linkage, pair: JointCandidate, frozen: int) -> bool:
    pivot, links, before = pair.pivot, linkage.graph()[pair], linkage.graph()
    if pivot is None:
        return False
    for link in links[::-1]:
        rest = pivot.without(linkage.seats(pivot, link))
        linkage.replace_pivots([pivot], rest)
        after = linkage.graph()
        whole = len(in_loops(after)) >= len(in_loops(before)) - 1
        if whole and len(linkage.mechanics.frozen(after)) < frozen - 1:
            linkage.assumptions.append(
                f"A possible hinge between {linkage.name(links[0])} and {linkage.name(links[1])} "
                f"({pair.evidence}) is left out, because it would lock the mechanism; if it is "
                "real, add it under [joints]."
            )
            return True
        linkage.replace_pivots(rest, [pivot])
    return False


def merge_needless_joints(linkage: Linkage) -> None:
    """Close the freedoms that rest on weak evidence and that no other joint needs."""
    while True:
        suspects = sorted(_WeakJoints(linkage).all(), key=lambda item: item[0])
        fixed: set[int] = set()
        for _, first, second, rule in suspects:
            if rule.odds > weights.CLOSE and _matters(linkage, first, second):
                rule = rule.at(rule.odds * weights.LARGE_PART)
            fresh = fixed.isdisjoint({first, second} - {linkage.ground})
            if fresh and linkage.can_fix(first, second) and linkage.weld(first, second, rule):
                fixed.update((first, second))
        if not fixed:
            return
        tidy(linkage)


def _matters(linkage: Linkage, first: int, second: int) -> bool:
    """Whether both links are large, or the smaller is too like the other to be a fitting on it."""
    links = linkage.link(first), linkage.link(second)
    small, large = sorted(map(linkage.volume, links))
    return small > large / 2 or all(linkage.evidence.is_large(linkage.main_part(k)) for k in links)


class _WeakJoints:
    def __init__(self, linkage: Linkage) -> None:
        self.linkage = linkage
        self.graph, self.joints = linkage.graph(), linkage.joints()
        self.looped = in_loops(self.graph)
        hinges = [p for p in self.looped or self.graph if p.pivot]
        self.usual = median(pair.diameter or 0 for pair in hinges) if hinges else 0.0
        self.pinned = sum(pair.gap is not None for pair in hinges) > MOSTLY * len(hinges)

    def all(self) -> Iterator[tuple[float, int, int, weights.Rule]]:
        for pair, links in self.graph.items():
            if any(map(self.linkage.is_follower, links)):
                continue
            leaves = [link for link in links if self._is_leaf(link)]
            if pair.type in ("prismatic", "slot"):
                idle = pair not in self.looped and (pair.type == "slot" or (leaves and self.looped))
                if pair.doubtful or idle:
                    held = pair.type == "prismatic" and not pair.doubtful
                    yield pair.confidence, *links, weights.CAPTIVE if held else weights.NEEDLESS
            elif pair.type == "revolute" and pair.doubtful and pair not in self.looped:
                yield pair.confidence, *links, weights.SCREW_HOLE
            elif pair.type == "revolute" and pair.pivot:
                if leaves and (host := self._carrier(pair.pivot, leaves[-1])) is not None:
                    yield 0.0, leaves[-1], host, weights.HANGS_ON
                elif self._is_screw_hole(pair, bool(leaves)):
                    lug = not self.looped and self._has_lug(pair, pair.pivot)
                    yield pair.confidence, *links, weights.LUG if lug else weights.SCREW_HOLE

    def _is_hung(self, link: int, pair: JointCandidate) -> bool:
        """Whether it is a lump, such as a motor, with only one of its screws modelled."""
        part = self.linkage.main_part(link)
        solid, pivot = self.linkage.solids[part], pair.pivot
        if pivot is None or not self._is_leaf(link) or is_motor(solid, pivot, part):
            return False
        aside = pivot.distance(solid.centroid) > solid.extents[0] / 4
        thick = is_lump(solid) and solid.extents[0] > HUNG * (pair.diameter or 0)
        return bool(aside and thick and len(self.linkage.spare_holes()[link]) > 1)

    def _has_lug(self, pair: JointCandidate, pivot: Pivot) -> bool:
        """Whether a part ends in an arc about the hole, as parts that must swing do."""
        return any(
            not c.hollow and HALF < c.wrap < 0.95 and coaxial(c, pivot.spine, 0.1 * c.radius)
            for part in pair.parts
            for c in self.linkage.solids[part].cylinders
        )

    def _is_leaf(self, link: int) -> bool:
        sites = {pair.pivot or pair for pair in self.joints[link]}
        return len(sites) == 1 and link != self.linkage.ground

    def _carrier(self, pivot: Pivot, leaf: int) -> int | None:
        """The link that a nut, a handle or a counterweight is fixed to."""
        linkage, stack = self.linkage, self.linkage.stack(pivot)
        others = [link for link in stack.links if not self._is_leaf(link)]
        main = linkage.main_part(leaf)
        if len(stack.links) > 2 and is_motor(linkage.solids[main], pivot, main):
            return min(set(stack.links) - {leaf}, key=lambda link: self._mounting(leaf, link))
        if not others:
            return None
        moving = [link for link in others if link != linkage.ground] or others
        nearest = min(moving, key=lambda link: (round(stack.gap(leaf, link), 3), link))
        busy = len(others) > 1
        bore = 2 * min(seat.cylinder.radius for seat in stack.seats[leaf])
        tiny = linkage.volume(leaf) < TINY * linkage.volume(nearest)
        return (
            nearest if busy or (tiny and linkage.size_of(linkage.parts(leaf)) < 5 * bore) else None
        )

    def _mounting(self, motor: int, link: int) -> tuple[float, bool, int]:
        """Least for the link that the motor lies against."""
        facings = self.linkage.contacts.among(self.linkage.parts(motor), self.linkage.parts(link))
        return -sum(facing.area for facing in facings), link != self.linkage.ground, link

    def _is_screw_hole(self, pair: JointCandidate, leaf: bool) -> bool:
        linkage = self.linkage
        if any(self._is_hung(link, pair) for link in self.graph[pair]):
            return True
        facings = linkage.contacts.among(*(linkage.parts(link) for link in self.graph[pair]))
        if not any(f.touching and parallel(f.normal, pair.axes[0]) for f in facings):
            return False
        bare = pair.gap is None
        if pair.pivot and pair.pivot.evidence:
            return bool(self.looped) and pair not in self.looped
        stray = bare and self.pinned and bool(self.looped) and pair not in self.looped
        return stray or (_is_small(pair, self.usual) and (bare or (leaf and bool(self.looped))))


def ground_immobile_links(linkage: Linkage) -> None:
    """Merge into the frame the links that their pins lock to it, if the rest can move."""
    graph = linkage.graph()
    frozen = linkage.mechanics.frozen(graph)
    if linkage.ground is None or not frozen or not linkage.mechanics.mobility(graph):
        return
    held = islands({pair: graph[pair] for pair in frozen}, linkage.ground)[0]
    mains = [linkage.main_part(link) for link in sorted(held) if link != linkage.ground]
    linkage.locked += [part for part in mains if linkage.join(part, linkage.ground)]
    joined = [linkage.pieces[part].name for part in linkage.locked]
    if joined:
        linkage.warnings.append(
            f"The joints of {listing(joined)} lock them to the frame, so they are treated as part "
            'of it; to keep one as a link, put separate = ["NAME"] under [import].'
        )
        tidy(linkage)
