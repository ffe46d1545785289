"""Where parts share an axis.

A seat is one part's hole or shaft. A pivot is the seats that follow each other along one line:
a hinge, a bolt or a rail, whichever it turns out to be.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.features.nearby import overlapping_boxes
from cadlink.importers.step.features.solids import Cylinder, Solid
from cadlink.solver.arrays import Array, cross, dot, unit
from cadlink.solver.grouping import Groups

__all__ = [
    "ALIGNED",
    "FULL",
    "HALF",
    "LOOSE_FIT",
    "REACH_IN_DIAMETERS",
    "HoleAndShaft",
    "Pivot",
    "RoundFace",
    "axial_gap",
    "axial_reach",
    "coaxial",
    "find_pivots",
    "leeway",
    "parallel",
    "square",
]

#: Directions within this angle are meant to be parallel. Real mates are up to 1.4 degrees off.
ALIGNED = math.radians(2.5)
#: Axes are meant to be one when they miss by less than a share of the assembly's size, held
#: between two shares of the hole's radius. Real mates are up to 0.35 mm off.
LEEWAY_OF_SIZE, LEEWAY_OF_RADIUS = 0.006, (0.03, 0.35)
#: Shares of a turn: more than a fillet has, a half bearing, and a whole hole or pin.
MIN_WRAP, HALF, FULL = 0.3, 0.45, 0.7
#: Shaft over hole. A close fit runs up to a screw in its tapping drill; a loose one is a symbol.
CLOSE_FIT, LOOSE_FIT = (0.85, 1.35), (0.25, 2.1)
#: Holes that line up may differ in diameter by this factor.
UNEQUAL_HOLES = 3.0
#: Holes belong together across a gap of some diameters, or of a share of the smaller part's
#: size, but never more than the shares of that part and of the assembly given last.
REACH_IN_DIAMETERS, REACH_OF_PART, MOST_OF_PART, MOST_OF_ASSEMBLY = 3.5, 0.1, 0.5, 0.15


class RoundFace(NamedTuple):
    """A cylindrical face, and the index of the part that has it."""

    part: int
    cylinder: Cylinder


class HoleAndShaft(NamedTuple):
    """A bore, and the shaft of another part that is in it."""

    hole: RoundFace
    shaft: RoundFace

    @property
    def gap(self) -> float:
        """Diametral."""
        return 2 * (self.hole.cylinder.radius - self.shaft.cylinder.radius)

    @property
    def close(self) -> bool:
        return (
            CLOSE_FIT[0] <= self.shaft.cylinder.radius / self.hole.cylinder.radius <= CLOSE_FIT[1]
        )

    @property
    def overlap(self) -> float:
        hole, shaft = self.hole.cylinder, self.shaft.cylinder
        return min(-axial_gap(hole, shaft), hole.length, shaft.length)


@dataclass(frozen=True, eq=False)
class Pivot:
    """An axis that several parts share, with their bores and shafts on it."""

    seats: tuple[RoundFace, ...]
    fits: tuple[HoleAndShaft, ...] = ()
    #: Parts whose bores slide along it, and whether the shape alone shows that.
    sliding: dict[int, bool] = field(default_factory=dict)
    #: Why it is believed in, where that is not for its seats.
    evidence: str = ""

    @cached_property
    def parts(self) -> tuple[int, ...]:
        return tuple(sorted({seat.part for seat in self.seats}))

    @cached_property
    def spine(self) -> Cylinder:
        """The longest seat, whose line stands for them all."""
        return max((seat.cylinder for seat in self.seats), key=lambda c: round(c.length, 6))

    @cached_property
    def fitted(self) -> set[RoundFace]:
        return {seat for fit in self.fits if fit.close for seat in fit}

    @property
    def axis(self) -> Array:
        return self.spine.axis

    def span(self, seats: Sequence[RoundFace]) -> tuple[float, float]:
        """Where these seats begin and end, measured from the middle of the spine."""
        ends = [end for seat in seats for end in seat.cylinder.span(self.spine.centre, self.axis)]
        return min(ends), max(ends)

    @staticmethod
    def united(pivots: Sequence["Pivot"]) -> "Pivot":
        return Pivot(
            tuple(seat for pivot in pivots for seat in pivot.seats),
            tuple(fit for pivot in pivots for fit in pivot.fits),
            {part: plain for pivot in pivots for part, plain in pivot.sliding.items()},
            next((pivot.evidence for pivot in pivots if pivot.evidence), ""),
        )

    def without(self, seats: Sequence[RoundFace]) -> list["Pivot"]:
        """What is left of it, if anything is."""
        kept = tuple(seat for seat in self.seats if seat not in seats)
        fits = tuple(fit for fit in self.fits if fit.hole in kept and fit.shaft in kept)
        sliding = {s.part: self.sliding[s.part] for s in kept if s.part in self.sliding}
        return [Pivot(kept, fits, sliding, self.evidence)] if len(kept) > 1 else []

    def distance(self, point: Array) -> float:
        return float(np.linalg.norm(cross(point - self.spine.centre, self.axis)))


def parallel(a: Array, b: Array) -> bool:
    """Whether two unit vectors are parallel or opposite, within `ALIGNED`."""
    return abs(float(a @ b)) > math.cos(ALIGNED)


def square(a: Array, b: Array) -> bool:
    """Whether two unit vectors are perpendicular, within `ALIGNED`."""
    return abs(float(a @ b)) < math.sin(ALIGNED)


def leeway(radius: float, size: float) -> float:
    """Return how far in mm a mate of this radius may be off centre, in an assembly of this size."""
    least, most = LEEWAY_OF_RADIUS
    return min(most * radius, max(least * radius, LEEWAY_OF_SIZE * size))


def axial_reach(diameter: float, part_size: float, size: float) -> float:
    """Return the largest axial gap in mm between two round faces of one pivot."""
    wanted = max(REACH_IN_DIAMETERS * diameter, REACH_OF_PART * part_size)
    return min(wanted, MOST_OF_PART * part_size, MOST_OF_ASSEMBLY * size)


def axial_gap(a: Cylinder, b: Cylinder) -> float:
    """Return the gap in mm between two cylinders along their axis; negative if they overlap."""
    return abs(float((b.centre - a.centre) @ a.axis)) - (a.length + b.length) / 2


def coaxial(a: Cylinder, b: Cylinder, slack: float) -> bool:
    """Whether they are parallel, and either one's middle is near the other's line."""
    if not parallel(a.axis, b.axis):
        return False
    step = b.centre - a.centre
    return float(step @ step - max((step @ a.axis) ** 2, (step @ b.axis) ** 2)) <= slack**2


def find_pivots(solids: Sequence[Solid], size: float) -> tuple[list[Pivot], list[RoundFace]]:
    """The pivots, and the whole holes that have no partner."""
    seats = [RoundFace(part, c) for part, solid in enumerate(solids) for c in _seats(solid)]
    fits: list[tuple[int, int]] = []
    lined_up: list[tuple[float, int, int]] = []
    for i, j in _near_pairs(seats, solids, size):
        if not seats[i].cylinder.hollow:
            i, j = j, i
        hole, other = seats[i].cylinder, seats[j].cylinder
        gap = axial_gap(hole, other)
        smaller = min(solids[seats[i].part].size, solids[seats[j].part].size)
        if _fits(hole, other, gap, size):
            fits.append((i, j))
        elif _lines_up(hole, other, gap, smaller, size):
            lined_up.append((gap, i, j))
    groups = _stacks(seats, fits, lined_up)
    inside = defaultdict(list)
    for i, j in fits:
        inside[groups[i]].append(HoleAndShaft(seats[i], seats[j]))
    stacks = groups.all()
    pivots = [
        Pivot(tuple(seats[i] for i in stack), tuple(inside[stack[0]]))
        for stack in stacks
        if len(stack) > 1
    ]
    alone = (seats[stack[0]] for stack in stacks if len(stack) == 1)
    return pivots, [seat for seat in alone if seat.cylinder.hollow and seat.cylinder.wrap > FULL]


def _seats(solid: Solid) -> Iterator[Cylinder]:
    wide = [c for c in solid.cylinders if c.wrap >= MIN_WRAP]
    halves = [c for c in wide if c.hollow and c.wrap < FULL]
    return (c for c in wide if c not in halves or not any(_ends_slot(c, o) for o in halves))


def _ends_slot(end: Cylinder, other: Cylinder) -> bool:
    """A pin that happens to stand at the end of its slot is not in a hole."""
    step = other.centre - end.centre
    if abs(end.radius - other.radius) > 0.01 * end.radius or step @ step < (0.1 * end.radius) ** 2:
        return False
    line = unit(step)
    facing = end.facing @ line < -0.3 and other.facing @ line > 0.3
    return bool(facing and parallel(end.axis, other.axis) and square(line, end.axis))


def _near_pairs(seats: list[RoundFace], solids: Sequence[Solid], size: float) -> list[list[int]]:
    """Seats of different parts, one of them a hole, that are parallel and close to one line."""
    if not seats:
        return []
    centres, axes = (
        np.array([getattr(s.cylinder, key) for s in seats]) for key in ("centre", "axis")
    )
    parts, hollow = np.array([(part, c.hollow) for part, c in seats]).T
    radii = np.array([c.radius for _, c in seats])
    halves = [c.length / 2 + axial_reach(2 * c.radius, solids[p].size, size) / 2 for p, c in seats]
    reach = np.abs(axes) * np.array(halves)[:, None] + LEEWAY_OF_RADIUS[1] * radii[:, None]
    pairs = np.array(overlapping_boxes(centres - reach, centres + reach), np.intp).reshape(-1, 2)
    i, j = pairs.T
    keep = (parts[i] != parts[j]) & (hollow[i] + hollow[j] > 0)
    keep &= np.abs(dot(axes[i], axes[j])) > math.cos(ALIGNED)
    kept: list[list[int]] = pairs[keep].tolist()
    return kept


def _fits(hole: Cylinder, shaft: Cylinder, gap: float, size: float) -> bool:
    ratio = shaft.radius / hole.radius
    if shaft.hollow or gap > -0.02 * min(hole.length, shaft.length):
        return False
    if CLOSE_FIT[0] <= ratio <= CLOSE_FIT[1]:
        # A pin may lie against the side of its hole.
        return coaxial(hole, shaft, max(leeway(hole.radius, size), hole.radius - shaft.radius))
    loose = LOOSE_FIT[0] <= ratio <= LOOSE_FIT[1] and shaft.wrap > FULL and hole.wrap > HALF
    return loose and coaxial(hole, shaft, leeway(min(hole.radius, 2 * shaft.radius), size))


def _lines_up(hole: Cylinder, other: Cylinder, gap: float, smaller: float, size: float) -> bool:
    """Two holes, or a hole and a pin that stops short of it."""
    radius = min(hole.radius, other.radius)
    reach = axial_reach(2 * radius, smaller, size)
    if other.hollow:
        alike = max(hole.radius, other.radius) <= UNEQUAL_HOLES * radius * 1.001
        alike = alike and min(hole.wrap, other.wrap) > HALF
    else:
        alike = LOOSE_FIT[0] <= other.radius / hole.radius <= CLOSE_FIT[1]
        alike = alike and min(hole.wrap, other.wrap) > FULL
        reach = min(reach, 2 * hole.radius)
    return alike and gap <= reach and coaxial(hole, other, leeway(radius, size))


def _stacks(
    seats: list[RoundFace], fits: list[tuple[int, int]], lined_up: list[tuple[float, int, int]]
) -> Groups:
    """Join the seats, but not across a gap between parts that are hinged some other way.

    With its wrist straight, a robot's forearm has its bore in line with that of the hand. Nor
    are two whole hinges joined, such as the pins of an engine's middle pistons.
    """
    groups = Groups.of(len(seats), fits)
    own = defaultdict(list)
    for index, seat in enumerate(seats):
        own[seat.part].append(index)
    axes = np.array([seat.cylinder.axis for seat in seats])

    def crossing(parts: set[int], axis: Array) -> set[int]:
        others = np.array([index for part in parts for index in own[part]], np.intp)
        return {groups[k] for k in others[np.abs(axes[others] @ axis) < math.cos(ALIGNED)].tolist()}

    pinned = _pinned(seats, fits, groups)
    for gap, i, j in sorted(lined_up):
        if groups[i] != groups[j] and gap > 0.1 * seats[i].cylinder.radius:
            if i in pinned and j in pinned and pinned[i].isdisjoint(pinned[j]):
                continue
            first, second = ({seats[k].part for k in groups.members(end)} for end in (i, j))
            if crossing(first - second, axes[i]) & crossing(second - first, axes[i]):
                continue
        groups.join(i, j)
    return groups


def _pinned(
    seats: list[RoundFace], fits: list[tuple[int, int]], groups: Groups
) -> dict[int, set[int]]:
    """For each seat of a stack in which one pin fits several parts: the parts of that stack."""
    held = defaultdict(set)
    for i, j in fits:
        if HoleAndShaft(seats[i], seats[j]).close:
            held[j].add(seats[i].part)
    stacks = (groups.members(pin) for pin, parts in held.items() if len(parts) > 1)
    return {index: {seats[k].part for k in stack} for stack in stacks for index in stack}
