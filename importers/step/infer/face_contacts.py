"""Parts that touch: fixed by their faces alone, sliding on them, or only passing by."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from cadlink.importers.step.features.contacts import FacingFlats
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
from cadlink.importers.step.infer.carriages import add_carriages
from cadlink.importers.step.infer.guides import clasps, directions, find_guide
from cadlink.importers.step.infer.hinges import millimetres
from cadlink.importers.step.infer.keys import merge_keyed
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.mobility import in_loops
from cadlink.importers.step.infer.rails import hold_rails, mark_sliding
from cadlink.importers.step.infer.rigid import tidy
from cadlink.importers.step.infer.slots import add_slots
from cadlink.solver.arrays import cross
from cadlink.solver.grouping import Groups

__all__ = ["classify_face_contacts"]

#: Where moving links could rub, a fixing covers at least this share of the smaller face.
SEATED = 0.3
#: Round ends that meet with no hole are a hinge if their radii are within this factor.
LIKE_ENDS = 1.3


def classify_face_contacts(linkage: Linkage) -> None:
    """Slides come first, so that a slider is never fixed to its guide for touching it."""
    while merge_keyed(linkage):
        tidy(linkage)
    add_slots(linkage)
    while True:
        _add_guides(linkage, resting=False)
        add_carriages(linkage)
        mark_sliding(linkage)
        if not (_ContactPass(linkage).run() or merge_keyed(linkage)):
            break
        tidy(linkage)
    _add_guides(linkage, resting=True)


def _meetings(linkage: Linkage) -> list[list[FacingFlats]]:
    """The faces between each two links."""
    found: dict[tuple[int, int], list[FacingFlats]] = defaultdict(list)
    for parts in linkage.contacts.near:
        first, second = sorted(parts, key=linkage.link)
        links = linkage.link(first), linkage.link(second)
        if links[0] != links[1]:
            found[links] += linkage.contacts.between(first, second)
    return [facings for facings in found.values() if facings]


def _add_guides(linkage: Linkage, *, resting: bool) -> None:
    joints = linkage.joints()
    for facings in _meetings(linkage):
        first, second = map(linkage.link, facings[0].parts)
        hardware = [link for link in (first, second) if linkage.is_hardware(link)]
        if not all(linkage.evidence.is_large(linkage.main_part(link)) for link in hardware):
            continue
        if _common_pivot(linkage, first, second) or set(joints[first]) & set(joints[second]):
            continue
        guide = find_guide(linkage, facings, joints, resting=resting)
        # A round part is a link if it has a groove across it, as an Oldham coupling's hubs have.
        axes = (linkage.pivots_of(link)[0].axis for link in hardware)
        if guide is None or any(guide.doubtful or parallel(a, guide.axes[0]) for a in axes):
            continue
        linkage.keep(*hardware)
        if not linkage.add_if_it_moves(guide):
            linkage.release(*hardware)
        joints = linkage.joints()


def _common_pivot(linkage: Linkage, first: int, second: int) -> Pivot | None:
    small, large = sorted((first, second), key=lambda link: len(linkage.parts(link)))
    return next((p for p in linkage.pivots_of(small) if large in linkage.links_on(p)), None)


class _ContactPass:
    """One pass over the contacts, the most telling first, with the links as they were before it."""

    def __init__(self, linkage: Linkage) -> None:
        self.linkage = linkage
        graph = linkage.graph()
        self.joints = linkage.joints()
        self.looped = in_loops(graph)
        self.stuck = {link for pair in linkage.mechanics.frozen(graph) for link in graph[pair]}
        self.volumes = {link: linkage.volume(link) for link in linkage.links()}
        self.hardware = set(filter(linkage.is_hardware, self.volumes))
        carried = ((piece, linkage.owner(piece)) for piece in self.hardware)
        self.islands = Groups.of(len(linkage.pieces), [*graph.values(), *carried])
        self.components = len({piece.instance.component for piece in linkage.pieces})

    def run(self) -> bool:
        linkage = self.linkage
        meetings = [
            (facings, linkage.link(facings[0].parts[0]), linkage.link(facings[0].parts[1]))
            for facings in sorted(_meetings(linkage), key=self._weight, reverse=True)
        ]
        waiting: set[int] = set()
        #: Links that took on another, and may take more as long as that closes no loop.
        hosts: set[int] = set()
        for facings, first, second in meetings:
            links = {first, second}
            apart = self.islands[first] != self.islands[second]
            if not waiting.isdisjoint(links) or not (apart or hosts.isdisjoint(links)):
                # Its turn comes in the next pass, before any lesser contact of a loose part.
                waiting.update(link for link in links if not self.joints[link])
                continue
            small, large = sorted(links, key=self._standing)
            if self._settle(facings, first, second):
                self.islands.join(first, second)
                waiting.add(small)
                (hosts if apart and self.joints[large] else waiting).add(large)
        return bool(waiting)

    def _standing(self, link: int) -> tuple[bool, float, int]:
        return bool(self.joints[link]), self.volumes[link], link

    def _one_part(self, facings: Sequence[FacingFlats]) -> bool:
        """Solids of one CAD part, in a file where that means something."""
        components = [[self.linkage.pieces[p].instance.component for p in f.parts] for f in facings]
        return self.components > 1 and any(a == b for a, b in components)

    def _is_idle_pin(self, facings: Sequence[FacingFlats]) -> bool:
        """A pin that runs in one link and is butted on a part that has no joint without it."""
        links = set(map(self.linkage.link, facings[0].parts))
        pins, others = links & self.hardware, links - self.hardware
        seated = any(facing.touching and facing.share > 2 * SEATED for facing in facings)
        if len(pins) != 1 or not seated or self.joints[min(others)]:
            return False
        pivots = self.linkage.pivots_of(min(pins))
        return bool(pivots) and len(self.linkage.stack(pivots[0]).links) == 1

    def _weight(self, facings: Sequence[FacingFlats]) -> tuple[float, ...]:
        joints = sum(len(self.joints[self.linkage.link(part)]) for part in facings[0].parts)
        return (
            any(facing.touching for facing in facings),
            self._one_part(facings),
            self._is_idle_pin(facings),
            len(directions(facings)) > 1,
            max(facing.share for facing in facings) > SEATED,
            -joints,
            float(f"{sum(facing.area for facing in facings):.4g}"),
        )

    def _settle(self, facings: list[FacingFlats], first: int, second: int) -> bool:
        linkage = self.linkage
        near = self.islands[first] == self.islands[second]
        if near and _common_pivot(linkage, first, second):
            return False
        if self._stops_teeth(first, second):
            return False
        if self._rubs_a_gear(first, second):
            return linkage.weld(first, second, weights.GEAR_ON_WALL)
        if set(self.joints[first]) & set(self.joints[second]):
            return False
        if not self.hardware.isdisjoint((first, second)):
            held = clasps(facings) or self._stands_on(facings, first, second)
            return held and self._fix(first, second)
        if not self._could_hold(facings, first, second):
            return False
        if not self._one_part(facings) and self._hinge_round_ends(facings):
            return True
        return self._fix(first, second)

    def _stops_teeth(self, first: int, second: int) -> bool:
        """Whether one is a rack and the other its pinion, or what the pinion turns in."""
        linkage = self.linkage
        for wheel, mate in (map(linkage.link, two) for two in linkage.interlocked):
            pivots = linkage.pivots_of(wheel) if linkage.is_follower(mate) else []
            others = {wheel, *(link for pivot in pivots for link in linkage.links_on(pivot))}
            if mate in (first, second) and others & {first, second} - {mate}:
                return True
        return False

    def _rubs_a_gear(self, first: int, second: int) -> bool:
        """A gear lies against the walls of the housing that carries its train."""
        linkage = self.linkage
        gears = set(map(linkage.link, linkage.gears))
        return any(
            linkage.main_part(gear) in linkage.gears
            and any(
                gears.intersection(linkage.links_on(p)) - {wall} for p in linkage.pivots_of(wall)
            )
            for gear, wall in ((first, second), (second, first))
        )

    def _fix(self, first: int, second: int) -> bool:
        linkage = self.linkage
        if self.islands[first] != self.islands[second]:
            jointed = self.joints[first] and self.joints[second]
            return linkage.weld(first, second, weights.FACES if jointed else weights.RESTS)
        free = not self.stuck.issuperset((first, second)) and linkage.can_fix(first, second)
        # Two rails lock their carriage until they are seen to be rails, which takes one frame.
        free = free or hold_rails(linkage, first, second)
        return free and linkage.weld(first, second, weights.FACES_IN_CHAIN)

    def _stands_on(self, facings: list[FacingFlats], first: int, second: int) -> bool:
        """Whether a pin is butted on a face. Most pins' ends only brush a link that passes."""
        seated = any(facing.touching and facing.share > SEATED for facing in facings)
        hardware = filter(self.linkage.is_hardware, self.hardware & {first, second})
        stacks = [self.linkage.stack(self.linkage.pivots_of(link)[0]) for link in hardware]
        idle = any(len(stack.links) < 2 for stack in stacks)
        others = [link for link in (first, second) if link not in self.hardware]
        hanging = any(len(self.joints[link]) < 2 for link in others)
        return seated and (idle or hanging or self._one_part(facings))

    def _could_hold(self, facings: list[FacingFlats], first: int, second: int) -> bool:
        if not (self.joints[first] and self.joints[second]):
            return True
        touching = [facing for facing in facings if facing.touching]
        apart = self.islands[first] != self.islands[second]
        if not all(self._rubs(facing, first, second) for facing in facings):
            return apart or bool(touching)
        hanging = any(self.looped.isdisjoint(self.joints[link]) for link in (first, second))
        seated = any(facing.share > SEATED for facing in touching)
        return seated and (apart or hanging or self._one_part(facings))

    def _rubs(self, facing: FacingFlats, first: int, second: int) -> bool:
        """Whether the face is square to hinges of both links, as the sides of stacked links are."""

        def stacked(joints: list[JointCandidate]) -> bool:
            return any(pair.pivot and parallel(pair.axes[0], facing.normal) for pair in joints)

        return stacked(self.joints[first]) and stacked(self.joints[second])

    def _hinge_round_ends(self, facings: list[FacingFlats]) -> bool:
        """A simplified arm has no bores: its links only end in cylinders that meet face to face."""
        linkage, facing = self.linkage, facings[0]
        if len(directions(facings)) > 1:
            return False
        ends = [
            [
                RoundFace(part, c)
                for c in linkage.solids[part].cylinders
                if not c.hollow and c.wrap > HALF and parallel(c.axis, facing.normal)
            ]
            for part in facing.parts
        ]
        found = list(_round_ends(linkage, facing, ends))
        if not found:
            return False
        rule, one, other = max(found, key=lambda item: item[0].odds)
        size = millimetres(2 * min(one.cylinder.radius, other.cylinder.radius))
        hinge = Pivot((one, other), evidence=f"round ends of {size} meet, with no pin or hole")
        wanted = linkage.claims.holds(rule, *facing.parts)
        return wanted and linkage.change_pivots_if_it_moves([], [hinge])


def _round_ends(
    linkage: Linkage, facing: FacingFlats, ends: list[list[RoundFace]]
) -> Iterator[tuple[weights.Rule, RoundFace, RoundFace]]:
    """Like ends that meet; or one large part's round end on any face of another."""
    for one, other in product(*ends):
        small, large = sorted((one.cylinder.radius, other.cylinder.radius))
        meet = axial_gap(one.cylinder, other.cylinder) < small / 2
        alike = large < LIKE_ENDS * small and facing.area > SEATED * np.pi * small**2
        if meet and alike and coaxial(one.cylinder, other.cylinder, leeway(small, linkage.size)):
            yield weights.ROUND_ENDS, one, other
    if not facing.touching or not all(map(linkage.evidence.is_large, facing.parts)):
        return
    for side, seat in ((k, own) for k in (0, 1) for own in ends[k]):
        end, solid = seat.cylinder, linkage.solids[seat.part]
        radii = np.linalg.norm(cross(facing.patch - end.centre, end.axis), axis=1)
        whole = np.abs(radii / end.radius - 1).max() < 0.15
        # A part that is round throughout, such as a motor, has nothing to swing.
        if whole and solid.radii(end.centre, end.axis).max() > 2 * end.radius:
            yield weights.ROUND_FOOT, seat, RoundFace(facing.parts[1 - side], end)
