"""Pins, screws, washers, bearings and loose parts: each goes with a link, and is none itself."""

import math

import numpy as np

from cadlink.importers.step.features.contacts import distance
from cadlink.importers.step.features.solids import Solid
from cadlink.importers.step.infer.hinges import Stack
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.mechanics import in_loops
from cadlink.importers.step.infer.rails import QUILL_BORE
from cadlink.importers.step.infer.rigid import tidy

__all__ = ["attach_loose_parts", "demote", "mount_all", "mount_spare", "nearest_part"]

WHEELS = "each is round and could only spin, to no effect"
NEAREST = "each has no joint, and that link is the nearest"

#: A round part that may be a link has these shares of its host's volume and the assembly's size,
#: and either this share of its host's size across it or the bore of a quill.
OF_HOST, OF_ASSEMBLY, ACROSS = 0.05, 0.06, 0.25
#: A part with no joint is hardware below this share of the volume of the part that it lies in.
SMALL = 0.05


def mount_spare(linkage: Linkage) -> list[int]:
    """Mount the riders on pivots that join nothing, and return those that may be links.

    A turntable's base, two bearing rings that are all the frame there is, a quill and a tool
    flange are as round as any washer.
    """
    promoted: list[int] = []
    while stacks := [s for s in _stacks(linkage) if len(s.links) < 2 and _can_mount(linkage, s)]:
        # A screw in a flywheel goes first, and leaves the flywheel a rider in its turn.
        small = [stack for stack in stacks if not _substantial(linkage, stack)]
        for stack in small:
            _mount(linkage, stack)
        for stack in stacks if not small else ():
            first, *others = sorted(stack.riders)
            for rider in others:
                linkage.join(first, rider)
            linkage.keep(first)
            promoted.append(first)
        tidy(linkage)
    return promoted


def demote(linkage: Linkage, promoted: list[int]) -> None:
    """Of those, keep the frame and what ends an open chain."""
    graph, joints = linkage.graph(), linkage.joints()
    looped = in_loops(graph)
    for part in promoted:
        link = linkage.link(part)
        if link == linkage.ground or len(joints[link]) != 1:
            continue
        (host,) = set(graph[joints[link][0]]) - {link}
        ends_chain = len(joints[host]) == 2 and looped.isdisjoint(joints[host])
        alone = len(graph) == len(promoted)
        if not alone and not (ends_chain and host != linkage.ground):
            linkage.join(link, host, WHEELS)


def mount_all(linkage: Linkage) -> None:
    for stack in _stacks(linkage):
        _mount(linkage, stack)


def _stacks(linkage: Linkage) -> list[Stack]:
    shared = (pivot for pivot in linkage.pivots if len(linkage.links_on(pivot)) > 1)
    return [stack for stack in map(linkage.stack, shared) if stack.riders]


def _can_mount(linkage: Linkage, stack: Stack) -> bool:
    return any(linkage.may_join(rider, owner) for rider, owner in stack.owners.items())


def _mount(linkage: Linkage, stack: Stack) -> None:
    for rider, parts in [(rider, list(linkage.parts(rider))) for rider in sorted(stack.riders)]:
        wheels = {part for part in parts if part in stack.pivot.parts and stack.is_wheel(part)}
        linkage.hardware.update(() if wheels else parts)
        linkage.join(rider, stack.owners[rider], WHEELS if wheels and stack.links else None)


def _substantial(linkage: Linkage, stack: Stack) -> bool:
    if not stack.links:
        return False
    host, pivot = stack.links[0], stack.pivot
    parts = [part for rider in stack.riders for part in linkage.parts(rider)]
    if sum(linkage.solids[part].volume for part in parts) < OF_HOST * linkage.volume(host):
        return False
    bores = [fit for fit in pivot.fits if fit.close and stack.link_of[fit.hole.part] == host]
    # A wheel's shaft in its bearings may be all the mechanism there is.
    if not linkage.graph() and len(bores) > 1 and any(map(stack.is_wheel, parts)):
        return True
    radius = max(linkage.solids[p].radii(pivot.spine.centre, pivot.axis).max() for p in parts)
    wide = 2 * radius > ACROSS * linkage.size_of(linkage.parts(host))
    quill = any(fit.overlap > QUILL_BORE * 2 * fit.shaft.cylinder.radius for fit in bores)
    return bool(wide or quill) and linkage.size_of(parts) > OF_ASSEMBLY * linkage.size


def _is_ball(solid: Solid) -> bool:
    return any(sphere.cover > 0.9 for sphere in solid.spheres)


def nearest_part(linkage: Linkage, link: int, among: set[int]) -> tuple[float, int] | None:
    """The distance to the nearest part of these links, and that part."""
    found = []
    for part in linkage.parts(link):
        own = linkage.solids[part]
        for other in linkage.contacts.neighbours[part]:
            if linkage.link(other) in among:
                small, large = sorted((own, linkage.solids[other]), key=lambda solid: solid.size)
                apart = (
                    linkage.pieces[part].instance.component
                    != linkage.pieces[other].instance.component
                )
                # Within the mesh's error, the smaller neighbour is the likelier holder.
                gap = distance(small, large) / small.size
                volume = linkage.solids[other].volume
                rank = np.floor(gap * 20), apart, volume
                # A bearing's balls are as near to one ring as to the other: all take the outer.
                if _is_ball(own) and gap < 0.5 and linkage.is_rider(linkage.link(other)):
                    rank = -1, False, -volume
                found.append((*rank, other, gap))
    best = min(found, default=None)
    return (best[4], best[3]) if best and best[4] < math.inf else None


def attach_loose_parts(linkage: Linkage) -> list[int]:
    """Fix what has no joint to its nearest neighbour, and return the links that have none."""
    joints = linkage.joints()
    while True:
        links = linkage.links()
        held = {link for link in links if joints[link] or linkage.is_rider(link)}
        held.update(() if linkage.ground is None else [linkage.ground])
        loose = [link for link in links if link not in held]
        nearest = {link: nearest_part(linkage, link, held) for link in loose}
        joined = False
        for link, found in nearest.items():
            if found is None:
                continue
            small = linkage.volume(link) < SMALL * linkage.solids[found[1]].volume
            ball = _is_ball(linkage.solids[link])
            on_rider = linkage.is_rider(linkage.link(found[1])) or found[1] in linkage.hardware
            if small + ball + on_rider > 1:
                linkage.hardware.update(linkage.parts(link))
            owner = linkage.owner(found[1])
            joined |= linkage.join(link, owner, None if link in linkage.hardware else NEAREST)
        if not joined:
            return loose
        joints = linkage.joints()
