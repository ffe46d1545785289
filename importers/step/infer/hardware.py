"""Pins, screws, washers, bearings and loose parts: each goes with a link, and is none itself."""

import math
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.features.contacts import distance
from cadlink.importers.step.features.solids import Solid
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.belts import belted_parts
from cadlink.importers.step.infer.hinges import PivotStack
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.mobility import in_loops, islands
from cadlink.importers.step.infer.rails import QUILL_BORE
from cadlink.importers.step.infer.rigid import tidy
from cadlink.importers.step.infer.weights import SPINS
from cadlink.solver.grouping import connected

__all__ = [
    "TOUCHING",
    "attach_loose_parts",
    "mount_all",
    "mount_spare",
    "nearest_part",
    "seat_idle_pins",
    "settle_rotors",
]

NEAREST = "each has no joint, and that link is the nearest"

#: A round part that may be a link has these shares of its host's volume and the assembly's size,
#: and either this share of its host's size across it or the bore of a quill.
OF_HOST, OF_ASSEMBLY, ACROSS = 0.05, 0.06, 0.25
#: A shaft may be what the machine is about at this share of the assembly's size.
MAIN = 0.4
#: A roller's bearings stand this many diameters of its shaft apart.
SPREAD = 4.0
#: It is this many times as wide as its shaft, which a bolt's head or nut is not.
ROLLER_OF_SHAFT = 2.5
#: Parts touch when they are nearer than this share of the smaller one's size.
TOUCHING = 0.01
#: A part with no joint is hardware below this share of the volume of the part that it lies in.
SMALL = 0.05


class Rotor(NamedTuple):
    """Round parts that turn together, and may be a link."""

    part: int
    #: Wide enough to be a base, a quill or a flange.
    wide: bool
    #: Wider than its shaft, and carried in bearings that stand apart.
    borne: bool


def seat_idle_pins(linkage: Linkage) -> None:
    """A pin or a hub of one group of links that touches another is what hinges the two."""
    for stack in _stacks(linkage):
        found = islands(linkage.graph(), stack.links[0]) if len(stack.links) == 1 else []
        if len(found) < 2 or len(found[0]) < 2:
            continue
        others = {link for island in found[1:] for link in island}
        for piece in sorted(stack.hardware):
            nearest = nearest_part(linkage, piece, others)
            if nearest and nearest[0] < TOUCHING and linkage.weld(piece, nearest[1], weights.HUB):
                break
    tidy(linkage)


def mount_spare(linkage: Linkage) -> list[Rotor]:
    """Mount the hardware on pivots that join nothing, and return those that may be links.

    A turntable's base, two bearing rings that are all the frame there is, a quill and a tool
    flange are as round as any washer.
    """
    rotors: list[Rotor] = []
    while stacks := [s for s in _stacks(linkage) if len(s.links) < 2 and _can_mount(linkage, s)]:
        # A screw in a flywheel goes first, and leaves the flywheel a piece of hardware in its turn.
        found = [(stack, *_rotor(linkage, stack)) for stack in stacks]
        small = [stack for stack, _, rotor in found if rotor is None]
        for stack in small:
            _mount(linkage, stack)
        for _, members, rotor in found if not small else ():
            for piece in members:
                linkage.join(members[0], piece)
            linkage.keep(members[0])
            rotors += [rotor] if rotor else []
            carried = rotor and (
                rotor.borne or not belted_parts(linkage).isdisjoint(linkage.parts(members[0]))
            )
            linkage.borne.update(members[:1] if carried else ())
        tidy(linkage)
    return rotors


def settle_rotors(linkage: Linkage, rotors: list[Rotor]) -> None:
    """Decide which spinning parts stay links.

    The frame, the ends of open chains, rollers, and a part that alone can move are kept.
    """
    graph, joints = linkage.graph(), linkage.joints()
    looped = in_loops(graph)
    spinning = {linkage.link(rotor.part) for rotor in rotors}
    alone = all(spinning.intersection(links) for links in graph.values())
    for rotor in rotors:
        link = linkage.link(rotor.part)
        if link == linkage.ground or len(joints[link]) != 1 or not joints[link][0].pivot:
            continue
        (host,) = set(graph[joints[link][0]]) - {link}
        ends_chain = len(joints[host]) == 2 and looped.isdisjoint(joints[host])
        rule = SPINS
        if alone and (rotor.wide or rotor.borne):
            rule = weights.ONLY_ROTOR
        elif rotor.wide and ends_chain and host != linkage.ground:
            rule = weights.LAST_AXIS
        elif rotor.borne and linkage.size_of(linkage.parts(link)) > MAIN * linkage.size:
            rule = weights.ROLLER
        parts, pivot = list(linkage.parts(link)), joints[link][0].pivot
        plain = pivot and not any(map(linkage.stack(pivot).is_wheel, set(parts) & set(pivot.parts)))
        if linkage.weld(link, host, rule) and plain and not rotor.wide:
            linkage.hardware.update(parts)


def mount_all(linkage: Linkage) -> None:
    """Attach the hardware on every pivot to a link."""
    for stack in _stacks(linkage):
        _mount(linkage, stack)


def _stacks(linkage: Linkage) -> list[PivotStack]:
    shared = (pivot for pivot in linkage.pivots if len(linkage.links_on(pivot)) > 1)
    return [stack for stack in map(linkage.stack, shared) if stack.hardware]


def _can_mount(linkage: Linkage, stack: PivotStack) -> bool:
    return any(linkage.may_join(piece, owner) for piece, owner in stack.owners.items())


def _mount(linkage: Linkage, stack: PivotStack) -> None:
    for piece, parts in [(piece, list(linkage.parts(piece))) for piece in sorted(stack.hardware)]:
        wheels = {part for part in parts if part in stack.pivot.parts and stack.is_wheel(part)}
        linkage.hardware.update(() if wheels else parts)
        linkage.join(piece, stack.owners[piece], SPINS.reason if wheels and stack.links else None)


def _rotor(linkage: Linkage, stack: PivotStack) -> tuple[list[int], Rotor | None]:
    """The hardware that would turn as one, and what they make if that could be a link."""
    pivot = stack.pivot
    if not stack.links:
        # A lone bearing or a round housing: its outermost part is a link to start from.
        outer = max(
            sorted(stack.hardware), key=lambda piece: round(_reach(linkage, stack, piece), 3)
        )
        whole = linkage.size_of(pivot.parts) > MAIN * linkage.size
        return [outer], Rotor(outer, False, False) if whole else None
    host, members = stack.links[0], _turning(linkage, stack)
    parts = [part for piece in members for part in linkage.parts(piece)]
    size, volume = linkage.size_of(parts), sum(map(linkage.volume, members))
    ends = [(stack.link_of[f.hole.part], stack.link_of[f.shaft.part], f) for f in pivot.fits]
    running = [f for hole, shaft, f in ends if (hole in members) != (shaft in members) and f.close]
    radius = max(_reach(linkage, stack, piece) for piece in members)
    wide = 2 * radius > ACROSS * linkage.size_of(linkage.parts(host))
    wide |= any(
        fit.overlap > QUILL_BORE * 2 * fit.shaft.cylinder.radius
        for fit in running
        if stack.link_of[fit.hole.part] == host
    )
    wide &= volume > OF_HOST * linkage.volume(host) and size > OF_ASSEMBLY * linkage.size
    bore = min(seat.cylinder.radius for seat in pivot.seats)
    places = [sum(pivot.span([min(fit, key=lambda s: s.cylinder.length)])) / 2 for fit in running]
    journal = min((fit.shaft.cylinder.radius for fit in running), default=bore)
    spread = bool(places) and max(places) - min(places) > SPREAD * 2 * journal
    # On a fixed axle, the frame stands beyond both of its ends.
    low, high = linkage.solids[linkage.main_part(members[0])].span(pivot.spine.centre, pivot.axis)
    start, end = pivot.span(stack.seats[host])
    spread |= start < low and high < end and high - low > SPREAD * radius
    borne = spread and radius > ROLLER_OF_SHAFT * journal
    wide |= not belted_parts(linkage).isdisjoint(parts) and not linkage.graph()
    possible = wide or borne or size > MAIN * linkage.size
    return members, Rotor(members[0], bool(wide), bool(borne)) if possible else None


def _reach(linkage: Linkage, stack: PivotStack, link: int) -> float:
    origin, axis = stack.pivot.spine.centre, stack.pivot.axis
    return max(float(linkage.solids[p].radii(origin, axis).max()) for p in linkage.parts(link))


def _turning(linkage: Linkage, stack: PivotStack) -> list[int]:
    """The hardware on the far side of the bushes and bearings from the one link; or else all."""
    ties = [
        (stack.link_of[fit.hole.part], stack.link_of[fit.shaft.part])
        for fit in stack.pivot.fits
        if fit.close
    ]
    ties = [(hole, shaft) for hole, shaft in ties if hole != shaft]
    sleeves = {hole for hole, _ in ties} & {shaft for _, shaft in ties} & stack.hardware
    heaviest = max(sorted(stack.hardware), key=lambda piece: float(f"{linkage.volume(piece):.4g}"))
    sleeves.discard(heaviest)
    rest = sorted(stack.seats.keys() - sleeves)
    groups = connected(rest, (tie for tie in ties if sleeves.isdisjoint(tie)))
    own = next(group for group in groups if heaviest in group)
    if stack.links[0] in own:
        own = sorted(stack.hardware - sleeves)
    return [heaviest, *(piece for piece in own if piece != heaviest)]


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
                if _is_ball(own) and gap < 0.5 and linkage.is_hardware(linkage.link(other)):
                    rank = -1, False, -volume
                found.append((*rank, other, gap))
    best = min(found, default=None)
    return (best[4], best[3]) if best and best[4] < math.inf else None


def attach_loose_parts(linkage: Linkage) -> list[int]:
    """Fix what has no joint to its nearest neighbour, and return the links that have none."""
    joints = linkage.joints()
    while True:
        links = linkage.links()
        held = {link for link in links if joints[link] or linkage.is_hardware(link)}
        held.update(() if linkage.ground is None else [linkage.ground])
        loose = [link for link in links if link not in held]
        nearest = {link: nearest_part(linkage, link, held) for link in loose}
        joined = False
        for link, found in nearest.items():
            if found is None:
                continue
            small = linkage.volume(link) < SMALL * linkage.solids[found[1]].volume
            ball = _is_ball(linkage.solids[link])
            on_hardware = (
                linkage.is_hardware(linkage.link(found[1])) or found[1] in linkage.hardware
            )
            if small + ball + on_hardware > 1:
                linkage.hardware.update(linkage.parts(link))
            owner = linkage.owner(found[1])
            main = linkage.main_part(link)
            if linkage.join(link, owner, None if link in linkage.hardware else NEAREST):
                joined = True
                linkage.unheld += [] if main in linkage.hardware else [main]
        if not joined:
            return loose
        joints = linkage.joints()
