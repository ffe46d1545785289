"""Bores that slide on their shafts: carriages on rails, pistons, rams and quills."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.features.contacts import stop
from cadlink.importers.step.features.pivots import Pivot, parallel
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.mobility import in_loops

__all__ = [
    "ENGAGED",
    "QUILL_BORE",
    "SlideTravel",
    "find_carriages",
    "hold_rails",
    "join_rails",
    "mark_open_slides",
    "mark_sliding",
    "stop_needless_sliding",
    "stroke",
]

# Lengths are in diameters of the shaft.
#: A carriage's bores are at least this long, and its rails have this much free length.
CARRIAGE_BORE, RAIL_TRAVEL = 1.0, 3.0
#: A holder stands within this of the rail's end.
AT_END = 0.5
#: With less room than this, a bore has end float and is no slide.
MIN_STROKE = 0.5
#: The bore of a quill, and the stroke of a strut that extends between its two joints.
QUILL_BORE, STRUT_STROKE = 2.0, 2.0
#: Any other slide that no loop needs has a stroke of this share of the assembly's size.
LONG_STROKE = 0.15
#: Room under this share of the bearings' spread is only the overhang of a shaft.
OVERHANG = 0.25
#: Rails that nothing else holds are at least this long.
BARE_RAIL = 12.0
#: The share of the shorter of bore and shaft that is still engaged at the end of a stroke.
ENGAGED = 0.25


class SlideTravel(NamedTuple):
    """How far a bore can go along its pivot's axis, in mm."""

    #: While the longer of bore and shaft still covers as much of the other as it does now.
    room: tuple[float, float]
    #: Until it meets a stop or nearly leaves the shaft.
    limits: tuple[float, float]
    bore: float
    diameter: float

    @property
    def length(self) -> float:
        return self.room[1] - self.room[0]

    @property
    def midway(self) -> bool:
        return min(map(abs, self.room)) > AT_END * self.diameter


def find_carriages(linkage: Linkage, two: tuple[int, int], pivots: Sequence[Pivot]) -> list[int]:
    """Return which of two links slide on their shared axes. If neither does, they are bolted."""
    if not all(parallel(pivot.axis, pivots[0].axis) for pivot in pivots):
        return []
    # Beside the rails there may be a threaded rod, or holes that line up across the stroke.
    pivots = [pivot for pivot in pivots if _holds_both(linkage, pivot, two)]
    if len(pivots) < 2:
        return []
    margins = {link: min(_margin(linkage, link, pivot) for pivot in pivots) for link in two}
    sliding = sorted((link for link in two if margins[link] > 0), key=margins.__getitem__)
    common = set.intersection(*(set(linkage.links_on(pivot)) for pivot in pivots))
    # Something must hold the rails.
    return sliding[1:] if len(sliding) == 2 and len(common) == 2 else sliding


def _holds_both(linkage: Linkage, pivot: Pivot, two: tuple[int, int]) -> bool:
    """Whether the links lie face to face there, or one plain shaft reaches them both."""
    spans = [[pivot.span([seat]) for seat in linkage.seats(pivot, link)] for link in two]
    gap = min(max(a[0], b[0]) - min(a[1], b[1]) for a, b in product(*spans))
    shafts = [pivot.span([fit.shaft]) for fit in pivot.fits]
    return gap < 0.1 * pivot.spine.radius or any(
        all(any(low < b and a < high for a, b in own) for own in spans) for low, high in shafts
    )


def join_rails(linkage: Linkage) -> None:
    """Make one link of a carriage's rails, or of their supports, where the base is missing."""
    like = linkage.evidence.like
    for link in linkage.links():
        if linkage.link(link) != link:
            continue
        found = [(p, _rail_holders(linkage, link, p)) for p in linkage.pivots_of(link)]
        found = [(pivot, holders) for pivot, holders in found if holders]
        for (one, first), (other, second) in combinations(found, 2):
            shapes = [
                {like[linkage.main_part(linkage.link(k))] for k in own} for own in (first, second)
            ]
            if parallel(one.axis, other.axis) and shapes[0] == shapes[1]:
                for holder in first + second:
                    linkage.weld(first[0], holder, weights.RAIL_HOLDERS)


def _rail_holders(linkage: Linkage, link: int, pivot: Pivot) -> list[int]:
    """The supports of a rail on which the link can slide, or else the bare rail."""
    rail = max(pivot.seats, key=lambda seat: seat.cylinder.length)
    radius, stack = rail.cylinder.radius, linkage.stack(pivot)
    rod = linkage.evidence.rods.get(rail.part)
    if not rod or rod.thread or rod.length < BARE_RAIL * 2 * radius:
        return []
    if not _margin(linkage, link, pivot):
        return []
    if any(stack.is_wheel(part) for part in pivot.parts if linkage.link(part) in stack.hardware):
        return []
    holders = [other for other in stack.links if not _margin(linkage, other, pivot)]
    for holder in holders:
        if any(
            p is not pivot and len(linkage.stack(p).links) > 1 for p in linkage.pivots_of(holder)
        ):
            return []
    return holders or [linkage.link(rail.part)]


def hold_rails(linkage: Linkage, first: int, second: int) -> bool:
    """Whether each of two links holds one of the rails on which a third can slide."""
    for one, other in product(linkage.pivots_of(first), linkage.pivots_of(second)):
        if one is other or not parallel(one.axis, other.axis):
            continue
        both = set(linkage.links_on(one)) & set(linkage.links_on(other)) - {first, second}
        if any(_margin(linkage, link, one) and _margin(linkage, link, other) for link in both):
            return True
    return False


def _margin(linkage: Linkage, link: int, pivot: Pivot) -> float:
    """How far a link that can slide stands from the rail's nearer end; zero for one that cannot."""
    own = linkage.seats(pivot, link)
    # A long rod is a rail even where its bushes are not modelled.
    shafts = [f.shaft for f in pivot.fits if f.close or f.shaft.part in linkage.evidence.rods]
    rail = max(shafts, key=lambda seat: seat.cylinder.length, default=None)
    if rail is None or rail in own:
        return 0.0
    diameter = 2 * rail.cylinder.radius
    (start, end), (low, high) = pivot.span([rail]), pivot.span(own)
    others = [pivot.span([s]) for s in pivot.seats if s.cylinder.hollow and s not in own]
    bushes = [(a, b) for a, b in others if min(b, high) - max(a, low) > 0.2 * (b - a)]
    low, high = min([low, *(a for a, _ in bushes)]), max([high, *(b for _, b in bushes)])
    below = [low - b for a, b in others if (a, b) not in bushes and a < low]
    above = [a - high for a, b in others if (a, b) not in bushes and b > high]
    free = min(below, default=low - start), min(above, default=end - high)
    margin = min(low - start, end - high)
    # A plate that lies on another with the bolts sticking out has room on one side too.
    clamped = min(free) < 0.05 * diameter and not (below and above)
    roomy = sum(free) >= max(RAIL_TRAVEL * diameter, (high - low) / 2)
    guided = high - low >= CARRIAGE_BORE * diameter
    return margin if roomy and guided and not clamped and margin > AT_END * diameter else 0.0


def stroke(linkage: Linkage, pivot: Pivot, link: int) -> SlideTravel | None:
    """Return the travel of a link whose bore slides on this pivot, or None."""
    stack = linkage.stack(pivot)
    carried = stack.carried(link)
    fits = [fit for fit in stack.running_fits(link) if fit.close and fit.hole in carried]
    if not fits:
        return None
    # A ram's piston has less room than its rod has in the gland.
    widest = max(fit.shaft.cylinder.radius for fit in fits)
    fits = [fit for fit in fits if fit.shaft.cylinder.radius > 0.9 * widest]
    bore, shaft = (np.array(pivot.span(seats)) for seats in zip(*fits, strict=True))
    sides = [
        [linkage.solids[p] for piece, owner in stack.owners.items() if owner == side
         for p in linkage.parts(piece) if p in pivot.parts]
        for side in (link, linkage.owner(fits[0].shaft.part))
    ]  # fmt: skip
    down, up = (stop(sides[0], sides[1], sign * pivot.axis, 0.1 * widest) for sign in (-1, 1))
    kept = ENGAGED * min(np.ptp(bore), np.ptp(shaft))
    low = -min(down, max(float(bore[1] - shaft[0] - kept), 0))
    high = min(up, max(float(shaft[1] - bore[0] - kept), 0))
    steps = [0.0, *(shaft - bore).tolist()]
    room = max(min(steps), low), min(max(steps), high)
    return SlideTravel(room, (low, high), float(np.ptp(bore)), 2 * widest)


def mark_sliding(linkage: Linkage) -> None:
    """Let every bore slide that has room to, where that could drive something."""
    joints = linkage.joints()
    for pair, links in list(linkage.graph().items()):
        pivot = pair.pivot
        if pivot is None or pair.type != "revolute" or pair.gap is None:
            continue
        others = [[p for p in joints[link] if p.pivot is not pivot] for link in links]
        if not any(_drives_along(pivot, other) for own in others for other in own):
            continue
        # A bore at the very end of a rod more likely holds it, if the other bore can slide.
        strokes = sorted(_strokes(linkage, pivot, links), key=lambda item: not item[1].midway)
        for part, found in strokes:
            ends = [own[0].points[0] for own in others if len(own) == 1]
            strut = len(ends) == 2 and all(pivot.distance(end) < found.diameter / 4 for end in ends)
            pivot.sliding[part] = strut and found.length >= STRUT_STROKE * found.diameter
            break
    linkage.changed()


def mark_open_slides(linkage: Linkage) -> None:
    """Mark the sliding bores outside loops, where only a quill or a long stroke shows them."""
    looped = in_loops(linkage.graph())
    geared = (part for two in linkage.interlocked for part in two)
    turned = set(map(linkage.link, (*geared, *linkage.borne)))
    for pair, links in list(linkage.graph().items()):
        pivot = pair.pivot
        if pivot is None or pair in looped or len(linkage.stack(pivot).links) > 2:
            continue
        if turned.intersection(links) - {linkage.ground}:
            continue
        for part, found in _strokes(linkage, pivot, links):
            quill = found.bore >= QUILL_BORE * found.diameter and found.length >= found.diameter
            quill = quill and not linkage.kept.isdisjoint(pair.parts)
            long = found.length >= max(RAIL_TRAVEL * found.diameter, LONG_STROKE * linkage.size)
            guided = found.midway and found.bore >= CARRIAGE_BORE * found.diameter
            if (quill or (long and guided)) and found.length >= OVERHANG * found.bore:
                pivot.sliding[part] = True
                break
    linkage.changed()


def _drives_along(pivot: Pivot, other: JointCandidate) -> bool:
    return other.type in ("spherical", "slot") or not parallel(other.axes[0], pivot.axis)


def _strokes(
    linkage: Linkage, pivot: Pivot, links: Sequence[int]
) -> Iterator[tuple[int, SlideTravel]]:
    """Each of these links' parts that has a bore with room to slide."""
    for link in links:
        holes = [seat.part for seat in linkage.seats(pivot, link) if seat.cylinder.hollow]
        if not holes:
            continue
        before = dict(pivot.sliding)
        pivot.sliding[holes[0]] = False
        found = stroke(linkage, pivot, link)
        pivot.sliding.clear()
        pivot.sliding.update(before)
        if found and found.length >= MIN_STROKE * found.diameter:
            yield holes[0], found


def stop_needless_sliding(linkage: Linkage) -> None:
    """Make a hinge of each doubtful slide that the mechanism can do without, shortest first."""

    def room(item: tuple[Pivot, int]) -> float:
        found = stroke(linkage, item[0], linkage.link(item[1]))
        return found.length / found.diameter if found else math.inf

    doubtful = [
        (pivot, part)
        for pivot in linkage.pivots
        for part, plain in pivot.sliding.items()
        if not plain and len(linkage.stack(pivot).links) > 1
    ]
    for pivot, part in sorted(doubtful, key=room):
        before = linkage.graph()
        stuck = any(pair.pivot is pivot for pair in linkage.mechanics.frozen(before))
        del pivot.sliding[part]
        linkage.changed()
        if not stuck and linkage.mechanics.freezes(before, linkage.graph()):
            pivot.sliding[part] = False
            linkage.changed()
