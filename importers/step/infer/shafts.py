"""What turns together on one shaft although no key or screw is modelled."""

from itertools import combinations

import numpy as np

from cadlink.importers.step.features.pivots import axial_reach, parallel
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.hinges import PivotStack
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.rigid import tidy

__all__ = ["key_cranks", "key_gears"]

#: A crank's throw is under this share of the length of the links that it drives.
CRANK = 0.5


def key_gears(linkage: Linkage) -> None:
    """A gear with no joint but its bearing is there to turn the links beside it."""
    joints, graph = linkage.joints(), linkage.graph()
    offers = []
    for link, own in list(joints.items()):
        meshes = [pair for pair in own if pair.type == "gear"]
        pivots = {pair.pivot for pair in own if pair.type != "gear"}
        pivot = next(iter(pivots), None)
        if not meshes or len(pivots) > 1 or pivot is None or link == linkage.ground:
            continue
        stack = linkage.stack(pivot)
        mates = {mate for mesh in meshes for mate in graph[mesh]} - {link}
        carriers = {c for mate in mates for p in joints[mate] if p.type != "gear" for c in graph[p]}
        for other in set(stack.links) - carriers - {link, linkage.ground}:
            if _on_one_shaft(stack, link, other) or _beside(linkage, stack, link, other):
                offers.append((round(stack.gap(link, other), 3), link, other))
    served = set()
    for _, gear, other in sorted(offers):
        if other not in served and linkage.can_fix(gear, other):
            linkage.weld(gear, other, weights.GEARED)
            served.add(other)
    tidy(linkage)


def key_cranks(linkage: Linkage) -> None:
    """Join the cranks that must turn together on one shaft."""
    joints = linkage.joints()
    for stack in [linkage.stack(pivot) for pivot in linkage.pivots]:
        if linkage.ground not in stack.links or len(stack.links) < 3:
            continue
        moving = (link for link in stack.links if link != linkage.ground)
        cranks = [link for link in moving if _is_crank(linkage, stack, link, joints)]
        for first, second in combinations(cranks, 2):
            if _on_one_shaft(stack, first, second) and linkage.can_fix(first, second):
                linkage.weld(first, second, weights.CRANKS)
    tidy(linkage)


def _on_one_shaft(stack: PivotStack, first: int, second: int) -> bool:
    """Through a shaft that is not part of a third link, as an axle fixed in the frame is."""

    def shafts(link: int) -> set[int]:
        fits = (fit for fit in stack.pivot.fits if stack.link_of[fit.hole.part] == link)
        return {link, *(stack.link_of[fit.shaft.part] for fit in fits)}

    common = shafts(first) & shafts(second)
    return any(link in stack.hardware or link in (first, second) for link in common)


def _beside(linkage: Linkage, stack: PivotStack, first: int, second: int) -> bool:
    bore = 2 * min(seat.cylinder.radius for seat in stack.seats[first])
    size = linkage.size_of(linkage.parts(first))
    return stack.gap(first, second) <= axial_reach(bore, size, linkage.size)


def _is_crank(
    linkage: Linkage, stack: PivotStack, link: int, joints: dict[int, list[JointCandidate]]
) -> bool:
    pins = {pair.pivot for pair in joints[link] if pair.pivot and pair.pivot is not stack.pivot}
    for pin in pins:
        rods = (rod for rod in linkage.stack(pin).links if rod != link)
        lengths = [pin.distance(pair.points[0]) for rod in rods for pair in joints[rod]]
        throw = stack.pivot.distance(pin.spine.centre)
        if not parallel(pin.axis, stack.pivot.axis) or throw > CRANK * np.max(lengths, initial=0):
            return False
    return bool(pins)
