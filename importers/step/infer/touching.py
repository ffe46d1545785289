"""Parts that touch: fixed by their faces alone, sliding on them, or only passing by."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from cadlink.importers.step.features.contacts import Facing
from cadlink.importers.step.features.pivots import (
    HALF,
    Pivot,
    Seat,
    axial_gap,
    coaxial,
    leeway,
    parallel,
)
from cadlink.importers.step.infer.guides import directions, find_guide
from cadlink.importers.step.infer.hinges import millimetres
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.mechanics import in_loops
from cadlink.importers.step.infer.pairs import Pair
from cadlink.importers.step.infer.rails import hold_rails, mark_sliding
from cadlink.importers.step.infer.rigid import tidy
from cadlink.importers.step.infer.servos import keyed_to_motor
from cadlink.importers.step.infer.slots import add_slots
from cadlink.solver.arrays import cross
from cadlink.solver.grouping import Groups

__all__ = ["settle_contacts"]

FACES = "each lies against it on a flat face, and fixing it stops no joint"
KEYED = "each shares an axis with it, and flat faces keep it from turning"

#: Where moving links could rub, a fixing covers at least this share of the smaller face.
SEATED = 0.3
#: A face keeps a part from turning if it reaches this share of the radius either side of the axis.
LEVERAGE = 0.1
#: Round ends that meet with no hole are a hinge if their radii are within this factor.
LIKE_ENDS = 1.3


def settle_contacts(linkage: Linkage) -> None:
    """Slides come first, so that a slider is never fixed to its guide for touching it."""
    add_slots(linkage)
    while True:
        _add_guides(linkage, resting=False)
        mark_sliding(linkage)
        if not _Round(linkage).run():
            break
        tidy(linkage)
    _add_guides(linkage, resting=True)


def _meetings(linkage: Linkage) -> list[list[Facing]]:
    """The faces between each two links."""
    found: dict[tuple[int, int], list[Facing]] = defaultdict(list)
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
        if linkage.is_rider(first) or linkage.is_rider(second):
            continue
        if _common_pivot(linkage, first, second) or set(joints[first]) & set(joints[second]):
            continue
        guide = find_guide(linkage, facings, joints, resting=resting)
        if guide and linkage.add_if_it_moves(guide):
            joints = linkage.joints()


def _common_pivot(linkage: Linkage, first: int, second: int) -> Pivot | None:
    small, large = sorted((first, second), key=lambda link: len(linkage.parts(link)))
    return next((p for p in linkage.pivots_of(small) if large in linkage.links_on(p)), None)


class _Round:
    """One pass over the contacts, the most telling first, with the links as they were before it."""

    def __init__(self, linkage: Linkage) -> None:
        self.linkage = linkage
        graph = linkage.graph()
        self.joints = linkage.joints()
        self.looped = in_loops(graph)
        self.stuck = {link for pair in linkage.mechanics.frozen(graph) for link in graph[pair]}
        self.volumes = {link: linkage.volume(link) for link in linkage.links()}
        self.riders = set(filter(linkage.is_rider, self.volumes))
        carried = ((rider, linkage.owner(rider)) for rider in self.riders)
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

    def _one_part(self, facings: Sequence[Facing]) -> bool:
        """Solids of one CAD part, in a file where that means something."""
        components = [[self.linkage.pieces[p].instance.component for p in f.parts] for f in facings]
        return self.components > 1 and any(a == b for a, b in components)

    def _weight(self, facings: Sequence[Facing]) -> tuple[bool, bool, bool, bool, int, float]:
        joints = sum(len(self.joints[self.linkage.link(part)]) for part in facings[0].parts)
        return (
            any(facing.touching for facing in facings),
            self._one_part(facings),
            len(directions(facings)) > 1,
            max(facing.share for facing in facings) > SEATED,
            -joints,
            float(f"{sum(facing.area for facing in facings):.4g}"),
        )

    def _settle(self, facings: list[Facing], first: int, second: int) -> bool:
        linkage = self.linkage
        near = self.islands[first] == self.islands[second]
        if near and (pivot := _common_pivot(linkage, first, second)):
            sliders = {linkage.link(part) for part, plain in pivot.sliding.items() if plain}
            if sliders & {first, second} or not _blocks(facings, pivot):
                return False
            if keyed_to_motor(linkage, pivot, facings):
                return False
            return self._slide_along(pivot, facings) or self._fix(first, second, KEYED)
        if set(self.joints[first]) & set(self.joints[second]):
            return False
        if not self.riders.isdisjoint((first, second)):
            return self._stands_on(facings, first, second) and self._fix(first, second, FACES)
        if not self._could_hold(facings, first, second):
            return False
        if not self._one_part(facings) and self._hinge_round_ends(facings):
            return True
        return self._fix(first, second, FACES)

    def _slide_along(self, pivot: Pivot, facings: list[Facing]) -> bool:
        """A jaw that a screw or a rod runs through, in a guide of flat faces, slides."""
        linkage = self.linkage
        if any(linkage.is_rider(linkage.link(part)) for part in facings[0].parts):
            return False
        guide = find_guide(linkage, facings, self.joints, resting=False)
        if guide is None or guide.doubtful or not parallel(guide.axes[0], pivot.axis):
            return False
        linkage.replace_pivots(
            [pivot], pivot.without(linkage.seats(pivot, linkage.link(guide.parts[1])))
        )
        linkage.extras.append(guide)
        return True

    def _fix(self, first: int, second: int, guess: str) -> bool:
        linkage = self.linkage
        if self.islands[first] != self.islands[second]:
            return linkage.join(first, second, guess)
        free = not self.stuck.issuperset((first, second)) and linkage.can_fix(first, second)
        # Two rails lock their carriage until they are seen to be rails, which takes one frame.
        free = free or hold_rails(linkage, first, second)
        return free and linkage.join(first, second, guess)

    def _stands_on(self, facings: list[Facing], first: int, second: int) -> bool:
        """Whether a pin is butted on a face. Most pins' ends only brush a link that passes."""
        seated = any(facing.touching and facing.share > SEATED for facing in facings)
        riders = filter(self.linkage.is_rider, self.riders & {first, second})
        stacks = [self.linkage.stack(self.linkage.pivots_of(link)[0]) for link in riders]
        idle = any(len(stack.links) < 2 for stack in stacks)
        others = [link for link in (first, second) if link not in self.riders]
        hanging = any(len(self.joints[link]) < 2 for link in others)
        return seated and (idle or hanging or self._one_part(facings))

    def _could_hold(self, facings: list[Facing], first: int, second: int) -> bool:
        if not (self.joints[first] and self.joints[second]):
            return True
        touching = [facing for facing in facings if facing.touching]
        apart = self.islands[first] != self.islands[second]
        if not all(self._rubs(facing, first, second) for facing in facings):
            return apart or bool(touching)
        hanging = any(self.looped.isdisjoint(self.joints[link]) for link in (first, second))
        seated = any(facing.share > SEATED for facing in touching)
        return seated and (apart or hanging or self._one_part(facings))

    def _rubs(self, facing: Facing, first: int, second: int) -> bool:
        """Whether the face is square to hinges of both links, as the sides of stacked links are."""

        def stacked(joints: list[Pair]) -> bool:
            return any(pair.pivot and parallel(pair.axes[0], facing.normal) for pair in joints)

        return stacked(self.joints[first]) and stacked(self.joints[second])

    def _hinge_round_ends(self, facings: list[Facing]) -> bool:
        """A simplified arm has no bores: its links only end in cylinders that meet face to face."""
        linkage, facing = self.linkage, facings[0]
        if len(directions(facings)) > 1:
            return False
        ends = [
            [
                Seat(part, c)
                for c in linkage.solids[part].cylinders
                if not c.hollow and c.wrap > HALF and parallel(c.axis, facing.normal)
            ]
            for part in facing.parts
        ]
        for one, other in product(*ends):
            small, large = sorted((one.cylinder.radius, other.cylinder.radius))
            meet = axial_gap(one.cylinder, other.cylinder) < small / 2
            alike = large < LIKE_ENDS * small and facing.area > SEATED * np.pi * small**2
            if (
                meet
                and alike
                and coaxial(one.cylinder, other.cylinder, leeway(small, linkage.size))
            ):
                evidence = f"round ends of {millimetres(2 * small)} meet, with no pin or hole"
                hinge = Pivot((one, other), evidence=evidence)
                return linkage.change_pivots_if_it_moves([], [hinge])
        return False


def _blocks(facings: Sequence[Facing], pivot: Pivot) -> bool:
    """Whether faces stop a turn either way, as a key or a tab does and an end stop does not."""
    sides = [facing for facing in facings if not parallel(facing.normal, pivot.axis)]
    if not sides:
        return False
    arms = [cross(f.patch - pivot.spine.centre, f.normal) @ pivot.axis for f in sides]
    least = LEVERAGE * min(seat.cylinder.radius for seat in pivot.seats)
    return bool(np.concatenate(arms).min() < -least and np.concatenate(arms).max() > least)
