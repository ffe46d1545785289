"""Rigid connections that the axes alone prove: two bolts, twin plates, a split bearing."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from cadlink.importers.step.features.pivots import (
    FULL,
    Pivot,
    RoundFace,
    axial_gap,
    coaxial,
    leeway,
)
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.bolts import join_on_two_axes, shared_pivots
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.solver.arrays import Array
from cadlink.solver.grouping import Groups

__all__ = ["merge_ball_studs", "prepare", "tidy"]

#: A ball's centre is on an axis within this share of its radius.
ON_AXIS = 0.1
#: A part that fills this share of its sphere, and no more than all of it, is a plain ball.
PLAIN_BALL = 0.9


def prepare(linkage: Linkage) -> None:
    """Put plain balls in their sockets, and the halves of each split bearing together."""
    for ball in linkage.balls:
        socket = next(part for part, sphere in ball.spheres if sphere.hollow)
        for part, sphere in ball.spheres:
            filled = linkage.solids[part].volume / (4 / 3 * np.pi * sphere.radius**3)
            if sphere.hollow:
                _leave_pin(linkage, part, sphere.centre, sphere.radius)
            elif PLAIN_BALL < filled < 1.01 and not linkage.pivots_of(linkage.link(part)):
                linkage.hardware.add(part)
                linkage.join(part, socket)
    for pivot in linkage.pivots:
        halves = [s for s in pivot.seats if s.cylinder.hollow and s.cylinder.wrap < FULL]
        for first, second in combinations(halves, 2):
            if _complete(first, second):
                linkage.weld(first.part, second.part, weights.HALVES)


def tidy(linkage: Linkage) -> None:
    """Merge pivots and rigidly connected links, until nothing more follows from the merges."""
    while True:
        _unite_pivots(linkage)
        if not (join_on_two_axes(linkage) or _join_on_balls(linkage)):
            return


def merge_ball_studs(linkage: Linkage) -> None:
    """A stud or a rod end could only spin about the line through its own ball."""
    waiting = [part for ball in linkage.balls for part in ball.parts]
    for part in waiting:
        link = linkage.link(part)
        pivots, balls = linkage.pivots_of(link), linkage.balls_of(link)
        if len(pivots) != 1 or not balls or any(pivots[0].sliding.values()):
            continue
        if all(pivots[0].distance(b.sphere.centre) < ON_AXIS * b.sphere.radius for b in balls):
            stack = linkage.stack(pivots[0])
            others = stack.seats.keys() - {link}
            if linkage.join(link, min(others, key=lambda other: (stack.gap(link, other), other))):
                waiting.append(part)
    tidy(linkage)


def _leave_pin(linkage: Linkage, part: int, centre: Array, radius: float) -> None:
    """The mouth of a socket lines up with the pin through its ball, but does not bear on it."""
    for pivot in linkage.pivots_of(linkage.link(part)):
        mouths = [
            seat
            for seat in pivot.seats
            if seat.part == part
            and seat.cylinder.hollow
            and seat not in pivot.fitted
            and np.linalg.norm(seat.cylinder.centre - centre) < 1.5 * radius
        ]
        if mouths:
            linkage.replace_pivots([pivot], pivot.without(mouths))


def _complete(first: RoundFace, second: RoundFace) -> bool:
    a, b = first.cylinder, second.cylinder
    opposite = a.facing @ b.facing < -0.3
    alike = abs(a.radius - b.radius) < 0.02 * a.radius and a.wrap + b.wrap < 1.05
    return bool(opposite and alike and axial_gap(a, b) < -0.8 * min(a.length, b.length))


def _unite_pivots(linkage: Linkage) -> None:
    """Two bearings of one link on one line are one pivot, however far apart."""
    pivots = list(linkage.pivots)
    numbers = {pivot: number for number, pivot in enumerate(pivots)}
    groups = Groups(len(pivots))
    for own in shared_pivots(linkage).values():
        spines = [pivot.spine for pivot in own]
        centres = np.array([spine.centre for spine in spines])
        for pivot, spine in zip(own, spines, strict=True):
            arms = centres - spine.centre
            off = (arms**2).sum(axis=1) - (arms @ spine.axis) ** 2
            for k in np.flatnonzero(off < spine.radius**2).tolist():
                slack = leeway(min(spine.radius, spines[k].radius), linkage.size)
                if own[k] is not pivot and coaxial(spine, spines[k], slack):
                    groups.join(numbers[pivot], numbers[own[k]])
    for group in groups.all():
        if len(group) > 1:
            old = [pivots[number] for number in group]
            linkage.replace_pivots(old, [Pivot.united(old)])


def _join_on_balls(linkage: Linkage) -> bool:
    """Three balls, or a hinge and a ball beside it, leave nothing to move."""
    common = defaultdict(list)
    for ball in linkage.balls:
        for two in combinations(linkage.links_on(ball), 2):
            common[two].append(ball.sphere)
    joined = False
    for (first, second), spheres in common.items():
        hinges = set(linkage.pivots_of(first)) & set(linkage.pivots_of(second))
        beside = any(p.distance(s.centre) > s.radius for p in hinges for s in spheres)
        if len(spheres) > 2 or beside:
            joined |= linkage.weld(first, second, weights.BOLTED)
    return joined
