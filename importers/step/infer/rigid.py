"""Rigid connections that the axes alone prove: two bolts, twin plates, a split bearing."""

from collections import defaultdict
from itertools import combinations, product

import numpy as np

from cadlink.importers.step.features.pivots import (
    FULL,
    Pivot,
    Seat,
    axial_gap,
    coaxial,
    leeway,
    parallel,
)
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.rails import find_carriages, mark_sliding
from cadlink.importers.step.infer.servos import free_horns
from cadlink.solver.arrays import Array
from cadlink.solver.grouping import Groups

__all__ = ["fix_ball_studs", "prepare", "tidy"]

TWO_AXES = "each shares two or more axes with it, as bolted parts and twin plates do"
HALVES = "each is the other half of a bearing"

#: A ball's centre is on an axis within this share of its radius.
ON_AXIS = 0.1
#: A part that fills this share of its sphere, and no more than all of it, is a plain ball.
PLAIN_BALL = 0.9
#: A hole under this share of the hinge beside it may line up by chance.
STRAY = 0.75


def prepare(linkage: Linkage) -> None:
    """What needs doing only once."""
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
                linkage.join(first.part, second.part, HALVES)
    free_horns(linkage)
    tidy(linkage)


def tidy(linkage: Linkage) -> None:
    """Draw every consequence of the links as they now are."""
    while True:
        _unite_pivots(linkage)
        if not (_join_on_two_axes(linkage) or _join_on_balls(linkage)):
            return


def fix_ball_studs(linkage: Linkage) -> None:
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


def _complete(first: Seat, second: Seat) -> bool:
    a, b = first.cylinder, second.cylinder
    opposite = a.facing @ b.facing < -0.3
    alike = abs(a.radius - b.radius) < 0.02 * a.radius and a.wrap + b.wrap < 1.05
    return bool(opposite and alike and axial_gap(a, b) < -0.8 * min(a.length, b.length))


def _shared_pivots(linkage: Linkage) -> dict[int, list[Pivot]]:
    """Of the links that have more than one."""
    found = defaultdict(list)
    for pivot in linkage.pivots:
        links = linkage.links_on(pivot)
        for link in links if len(links) > 1 else ():
            found[link].append(pivot)
    return {link: pivots for link, pivots in found.items() if len(pivots) > 1}


def _unite_pivots(linkage: Linkage) -> None:
    """Two bearings of one link on one line are one pivot, however far apart."""
    pivots = list(linkage.pivots)
    numbers = {pivot: number for number, pivot in enumerate(pivots)}
    groups = Groups(len(pivots))
    for own in _shared_pivots(linkage).values():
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


def _join_on_two_axes(linkage: Linkage) -> bool:
    links_on: dict[Pivot, list[int]] = defaultdict(list)
    for link, pivots in sorted(_shared_pivots(linkage).items()):
        for pivot in pivots:
            links_on[pivot].append(link)
    common = defaultdict(list)
    for pivot, links in links_on.items():
        for two in combinations(links, 2):
            common[two].append(pivot)
    twice = {two: pivots for two, pivots in common.items() if len(pivots) > 1}
    rails = {two: find_carriages(linkage, two, pivots) for two, pivots in twice.items()}
    # Carriages and their frames must be whole before the rails between them can be judged.
    strays = {two: _stray(pivots) for two, pivots in twice.items() if not rails[two]}
    if [two for two, stray in strays.items() if not stray and linkage.join(*two, TWO_AXES)]:
        return True
    for two, stray in strays.items():
        if stray and linkage.may_join(*two):
            _settle_stray(linkage, two, stray)
            return True
    for two, pivots in twice.items():
        if rails[two] and _carries_levers(linkage, pivots) and linkage.join(*two, TWO_AXES):
            return True
    for two, pivots in twice.items():
        for pivot, link in product(pivots, rails[two]):
            pivot.sliding[linkage.seats(pivot, link)[0].part] = True
    linkage.changed()
    return False


def _stray(pivots: list[Pivot]) -> Pivot | None:
    """Of just two axes, one that is only a pair of empty holes, and unlike the other."""
    if len(pivots) > 2:
        return None
    for odd, other in (pivots, pivots[::-1]):
        bores = [min(seat.cylinder.radius for seat in pivot.seats) for pivot in (odd, other)]
        if not odd.fits and len(odd.parts) == 2 and (other.fits or bores[0] < STRAY * bores[1]):
            return odd
    return None


def _settle_stray(linkage: Linkage, two: tuple[int, int], stray: Pivot) -> None:
    """The holes are for a second bolt, unless that would lock the mechanism."""
    linkage.replace_pivots([stray], [])
    mark_sliding(linkage)
    if linkage.can_fix(*two):
        linkage.join(*two, TWO_AXES)
        return
    first, second = map(linkage.name, two)
    linkage.assumptions.append(
        f"Empty holes in {first} and {second} line up beside their hinge, but a bolt there would "
        f'lock the mechanism; if it has one, put merge = [["{first}", "{second}"]] under [import].'
    )


def _carries_levers(linkage: Linkage, rails: list[Pivot]) -> bool:
    """Rods on which other links are hinged are axles, and the plates on them are their frame."""
    for rail in rails:
        for link in linkage.links_on(rail):
            own = [p for p in linkage.pivots_of(link) if len(linkage.stack(p).links) > 1]
            if sum(p in rails for p in own) == 1 and any(
                p not in rails and parallel(p.axis, rail.axis) for p in own
            ):
                return True
    return False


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
            joined |= linkage.join(first, second, TWO_AXES)
    return joined
