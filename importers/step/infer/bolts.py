"""Links that share several axes: bolted together, on rails, or only in line by chance."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, product

from cadlink.importers.step.features.pivots import Pivot, axial_gap, axial_reach, parallel
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.guides import slides_along
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.rails import find_carriages, mark_sliding
from cadlink.solver.grouping import connected, grouped

__all__ = ["is_pinned", "join_on_two_axes", "shared_pivots"]

#: A hole under this share of the hinge beside it may line up by chance.
STRAY = 0.75
#: Holes are face to face within this share of their radius.
FACE_TO_FACE = 0.25

_Two = tuple[int, int]


def shared_pivots(linkage: Linkage) -> dict[int, list[Pivot]]:
    """List each link's pivots that it shares with others, for links that have more than one."""
    found = defaultdict(list)
    for pivot in linkage.pivots:
        links = linkage.links_on(pivot)
        for link in links if len(links) > 1 else ():
            found[link].append(pivot)
    return {link: pivots for link, pivots in found.items() if len(pivots) > 1}


def join_on_two_axes(linkage: Linkage) -> bool:
    """Settle the surest of such pairs, and say whether anything changed."""
    shared = sorted(shared_pivots(linkage).items())
    links_on = grouped((pivot, link) for link, pivots in shared for pivot in pivots)
    common = grouped((two, p) for p, links in links_on.items() for two in combinations(links, 2))
    twice = {two: pivots for two, pivots in common.items() if len(pivots) > 1}
    rails = {two: find_carriages(linkage, two, pivots) for two, pivots in twice.items()}
    # Carriages and their frames must be whole before the rails between them can be judged.
    rules = {two: _rule(linkage, two, pivots) for two, pivots in twice.items() if not rails[two]}
    for odds in sorted({rule.odds for rule in rules.values()}, reverse=True):
        same = [two for two, rule in rules.items() if rule.odds == odds]
        if odds >= weights.HOLES_APART.odds:
            if [two for two in same if linkage.weld(*two, rules[two])]:
                return True
            same = [two for two in same if linkage.is_apart(*two)]
        if any(_settle(linkage, two, twice[two], rules[two]) for two in same):
            return True
    for two, pivots in twice.items():
        axles = rails[two] and _carries_levers(linkage, pivots)
        if axles and linkage.weld(*two, weights.HOLES_APART):
            return True
    return any(_put_on_rails(linkage, two, twice[two], own) for two, own in rails.items() if own)


def _put_on_rails(linkage: Linkage, two: _Two, pivots: list[Pivot], carriages: list[int]) -> bool:
    """Let the carriages slide, and say whether holes that only line up had to be parted first."""
    strays = _unpinned(linkage, two, pivots)
    for pivot in strays:
        linkage.leave(pivot, two[1])
    for pivot, link in product(() if strays else pivots, carriages):
        pivot.sliding[linkage.seats(pivot, link)[0].part] = True
    linkage.changed()
    return bool(strays)


def is_pinned(linkage: Linkage, pivot: Pivot, two: _Two) -> bool:
    """Whether one shaft runs through both links, bare or in bushes."""
    ties: list[tuple[object, object]] = []
    for fit in pivot.fits:
        hole, shaft = (linkage.link(seat.part) for seat in fit)
        if hole in two or linkage.is_hardware(hole):
            ties.append((hole, shaft if shaft in two or linkage.is_hardware(shaft) else fit.shaft))
    items = dict.fromkeys([*two, *(item for tie in ties for item in tie)])
    return two[1] in connected(items, ties)[0]


def _rule(linkage: Linkage, two: _Two, pivots: Sequence[Pivot]) -> weights.Rule:
    pinned = [pivot for pivot in pivots if is_pinned(linkage, pivot, two)]
    if len(pinned) > 1:
        return weights.BOLTED
    empty = [pivot for pivot in pivots if pivot not in pinned]
    axis = empty[0].axis
    if all(parallel(pivot.axis, axis) for pivot in pivots) and slides_along(linkage, two, axis):
        return weights.JAWS
    size = min(linkage.size_of(linkage.parts(link)) for link in two)
    gaps = [(_gap(linkage, pivot, two), _bore(linkage, pivot, two)) for pivot in empty]
    near = [gap <= axial_reach(2 * bore, size, linkage.size) for gap, bore in gaps]
    if not pinned and not any(near) and all(_has_own_pins(linkage, p, two) for p in empty):
        return weights.MIRRORED
    if len(pivots) == 2 and _strays(linkage, two, pivots):
        return weights.SPARE_HOLE
    touching = sum(gap < FACE_TO_FACE * bore for gap, bore in gaps)
    return weights.HOLE_PATTERN if touching > 1 else weights.HOLES_APART


def _gap(linkage: Linkage, pivot: Pivot, two: _Two) -> float:
    seats = (linkage.seats(pivot, link) for link in two)
    return min(axial_gap(a.cylinder, b.cylinder) for a, b in product(*seats))


def _bore(linkage: Linkage, pivot: Pivot, two: _Two) -> float:
    return min(seat.cylinder.radius for link in two for seat in linkage.seats(pivot, link))


def _has_own_pins(linkage: Linkage, pivot: Pivot, two: _Two) -> bool:
    return {linkage.link(seat.part) for fit in pivot.fits for seat in fit}.issuperset(two)


def _strays(linkage: Linkage, two: _Two, pivots: Sequence[Pivot]) -> list[Pivot]:
    """The axes beside the likeliest hinge that nothing runs through and no third link shares."""
    hinge = max(
        pivots, key=lambda p: (is_pinned(linkage, p, two), round(_bore(linkage, p, two), 4))
    )
    plain = is_pinned(linkage, hinge, two)
    return [
        pivot
        for pivot in _unpinned(linkage, two, pivots)
        if pivot is not hinge
        and (plain or _bore(linkage, pivot, two) < STRAY * _bore(linkage, hinge, two))
    ]


def _unpinned(linkage: Linkage, two: _Two, pivots: Sequence[Pivot]) -> list[Pivot]:
    bare = (pivot for pivot in pivots if not is_pinned(linkage, pivot, two))
    return [pivot for pivot in bare if len(linkage.stack(pivot).links) == 2]


def _settle(linkage: Linkage, two: _Two, pivots: Sequence[Pivot], rule: weights.Rule) -> bool:
    """Weld the two, or else part the holes that only line up."""
    if linkage.link(two[0]) == linkage.link(two[1]):
        return False
    jaws = rule is weights.JAWS
    strays = (_unpinned if jaws else _strays)(linkage, two, pivots)
    for pivot in strays:
        linkage.leave(pivot, two[1])
    if rule is weights.SPARE_HOLE and linkage.may_join(*two):
        mark_sliding(linkage)
        rule = rule if linkage.can_fix(*two) else weights.LOCKING_HOLE
    if linkage.weld(*two, rule):
        return True
    if strays and not jaws:
        first, second = map(linkage.name, two)
        linkage.assumptions.append(
            f"Holes in {first} and {second} are aligned next to their hinge, but no part passes "
            f'through both; if a bolt joins them, put merge = [["{first}", "{second}"]] under '
            "[import]."
        )
    return bool(strays)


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
