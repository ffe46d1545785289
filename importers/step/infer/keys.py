"""Links on one axis whose shapes do not let them turn: keys, flats, splines, pockets and tabs."""

import math
from itertools import combinations

from cadlink.importers.step.features.overlap import TrialMove
from cadlink.importers.step.features.pivots import Pivot, parallel
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.guides import find_guide
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.motors import is_motor, is_named_motor

__all__ = ["HUB_TURNS", "merge_keyed"]

#: A key lies within this many radii of the bore. There, a loose hexagon needs the second turn
#: to bite; further out, two stops that far apart may be the ends of a real stroke.
HUB = 3.0
HUB_TURNS, FAR_TURN = (math.radians(6), math.radians(17)), math.radians(2.5)


def merge_keyed(linkage: Linkage) -> bool:
    """Weld those that collide at once whichever way they turn, and say whether any did."""
    changed = False
    for pivot in list(linkage.pivots):
        for two in combinations(linkage.links_on(pivot), 2):
            first, second = map(linkage.link, two)
            if pivot not in linkage.pivots or not linkage.may_join(first, second):
                continue
            sliders = {linkage.link(part) for part, plain in pivot.sliding.items() if plain}
            if rule := not sliders & {first, second} and _lock(linkage, pivot, first, second):
                changed |= _slide(linkage, pivot, first, second) or _fix(
                    linkage, first, second, rule
                )
    return changed


def _fix(linkage: Linkage, first: int, second: int, rule: weights.Rule) -> bool:
    # Where the rest needs this hinge, the parts are more likely drawn into each other.
    hinged = not linkage.is_hardware(first) and not linkage.is_hardware(second)
    needed = hinged and not linkage.can_fix(first, second)
    return linkage.weld(first, second, rule.at(-rule.odds / 2) if needed else rule)


def _lock(linkage: Linkage, pivot: Pivot, first: int, second: int) -> weights.Rule | None:
    pairs = linkage.near_parts(first, second)
    if not pairs:
        return None
    bores = (min(s.cylinder.radius for s in linkage.seats(pivot, k)) for k in (first, second))
    hub = HUB * max(bores)
    # A flat on a motor's shaft holds the shaft, which is drawn as one with the case.
    motors = {
        part
        for part in pivot.parts
        if is_motor(linkage.solids[part], pivot, part)
        or is_named_motor(linkage.pieces[part], pivot, part)
    }
    driven = [two for two in pairs if motors.isdisjoint(two)]
    small = 4 * hub < max(linkage.size_of(linkage.parts(link)) for link in (first, second))

    def stops(parts: list[tuple[int, int]], turns: tuple[float, ...], *zone: float) -> bool:
        moves = [TrialMove.about(pivot.spine.centre, pivot.axis, turn, *zone) for turn in turns]
        return linkage.evidence.overlaps.caught(parts, moves)

    if stops(driven, HUB_TURNS if small else HUB_TURNS[:1], 0.0, hub):
        return weights.KEYED
    return weights.CRADLED if stops(pairs, (FAR_TURN,), hub, math.inf) else None


def _slide(linkage: Linkage, pivot: Pivot, first: int, second: int) -> bool:
    """A jaw that a screw or a rod runs through, in a guide of flat faces, slides."""
    facings = linkage.contacts.among(linkage.parts(first), linkage.parts(second))
    if not facings or linkage.is_hardware(first) or linkage.is_hardware(second):
        return False
    guide = find_guide(linkage, facings, linkage.joints(), resting=False)
    if guide is None or guide.doubtful or not parallel(guide.axes[0], pivot.axis):
        return False
    linkage.leave(pivot, linkage.link(guide.parts[1]))
    linkage.extras.append(guide)
    linkage.changed()
    return True
