"""Rolling bearings on a joint's axis, known by their balls, their catalogue size or their name."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.build.seats import Face, JointAxis
from cadlink.solver.model import Part
from cadlink.solver.model.bearings import BearingKind

__all__ = ["Unit", "named_kind", "rolling_units"]

#: For each bore, the outside diameters and widths of the common deep-groove ball bearings, in mm.
_CATALOGUE = {
    3: [(8, 3), (8, 4), (10, 4)],
    4: [(8, 3), (9, 4), (10, 4), (11, 4), (12, 4), (13, 5), (16, 5)],
    5: [(10, 4), (11, 4), (11, 5), (13, 4), (14, 5), (16, 5), (19, 6)],
    6: [(12, 4), (13, 5), (15, 5), (17, 6), (19, 6)],
    7: [(19, 6), (22, 7)],
    8: [(14, 4), (16, 4), (16, 5), (19, 6), (22, 7), (24, 8)],
    9: [(24, 7), (26, 8)],
    10: [(15, 4), (19, 5), (22, 6), (26, 8), (30, 9), (35, 11)],
    12: [(18, 4), (21, 5), (24, 6), (28, 8), (32, 10), (37, 12)],
    15: [(21, 4), (24, 5), (28, 7), (32, 9), (35, 11), (42, 13)],
    17: [(26, 5), (30, 7), (35, 10), (40, 12), (47, 14)],
    20: [(27, 4), (32, 7), (37, 9), (42, 12), (47, 14), (52, 15)],
    25: [(32, 4), (37, 7), (42, 9), (47, 12), (52, 15), (62, 17)],
    30: [(42, 7), (47, 9), (55, 13), (62, 16), (72, 19)],
    35: [(47, 7), (55, 10), (62, 14), (72, 17), (80, 21)],
    40: [(52, 7), (62, 12), (68, 15), (80, 18), (90, 23)],
    45: [(58, 7), (75, 16), (85, 19)],
    50: [(65, 7), (80, 16), (90, 20)],
    60: [(78, 10), (95, 18), (110, 22)],
}
_SIZES = np.array([(bore, *size) for bore, sizes in _CATALOGUE.items() for size in sizes])
#: mm by which a drawn size may differ from the catalogue's.
SAME_SIZE = 0.11
#: Fewer balls than this in a ring are no bearing.
LEAST_BALLS = 5
#: A bush's wall is thinner than this share of its length, and a ball bearing's is not.
DEEP = 0.6

_BEARING = re.compile(r"bearing|lager", re.IGNORECASE)
_ROLLING = re.compile(
    r"(ball|roller|needle|linear)[ _-]*(bearing|bush)|kugellager|roulement|rodamiento"
    r"|(?<![a-z\d])(lm[a-z]{0,2}\d+l?uu|(f|mr|mf)?6?\d{2,3}[ _-]?(zz|2z|2?rs))(?![a-z])",
    re.IGNORECASE,
)
#: Inserts with a spherical outer ring, and spherical plain bearings.
_SWIVELLING = re.compile(
    r"self[ _-]*align|(?<![a-z])(uc(p|f|fl|t)?2\d\d|kp0\d+|kfl0\d+)(?!\d)", re.IGNORECASE
)


class Unit(NamedTuple):
    """One rolling bearing. Its ends are in mm along the axis from the joint's point."""

    low: float
    high: float
    bore: float
    outside: float


def named_kind(parts: list[Part]) -> BearingKind | None:
    """Return the kind of bearing that its parts' names suggest, or None."""
    names = " ".join(f"{part.name} {part.product}" for part in parts)
    if _SWIVELLING.search(names):
        return "self-aligning"
    return "rolling" if _ROLLING.search(names) else None


def rolling_units(axis: JointAxis) -> list[Unit]:
    """Find the rolling bearings on a joint's axis, in order along it."""
    found: list[Unit] = []
    for unit in sorted([*_by_size(axis), *_by_balls(axis)], key=lambda item: item.low):
        if not found or unit.low > found[-1].high - SAME_SIZE:
            found.append(unit)
    return found


def _by_size(axis: JointAxis) -> Iterator[Unit]:
    """One ring, or an inner and an outer ring of one width, that fills a catalogue size.

    A ring that is called a bearing needs only the proportions of one.
    """
    rings = []
    for part, faces in _by_part(axis).items():
        bores, rims = ([f.radius for f in faces if f.hollow == hollow] for hollow in (True, False))
        if bores and rims and axis.reach(part) < 1.25 * max(rims):
            widest = max((f for f in faces if not f.hollow), key=lambda f: f.high - f.low)
            rings.append(Unit(*axis.span(part), 2 * min(bores), 2 * widest.radius))
            deep = widest.radius - min(bores) > DEEP * (rings[-1].high - rings[-1].low)
            if deep and _BEARING.search(f"{part.name} {part.product}"):
                yield rings[-1]
    for low, high, bore, _ in rings:
        for other_low, other_high, _, outside in rings:
            level = max(abs(low - other_low), abs(high - other_high)) < SAME_SIZE
            if (
                level
                and (np.abs(_SIZES - (bore, outside, high - low)).max(axis=1) < SAME_SIZE).any()
            ):
                yield Unit(low, high, bore, outside)


def _by_part(axis: JointAxis) -> dict[Part, list[Face]]:
    found: dict[Part, list[Face]] = {}
    for face in axis.faces:
        found.setdefault(face.part, []).append(face)
    return found


def _by_balls(axis: JointAxis) -> Iterator[Unit]:
    parts = (part for body in axis.bodies for part in body.parts)
    balls = [ball for part in parts for ball in axis.solids[part.name].spheres if not ball.hollow]
    rows = np.array(
        [((b.centre - axis.origin) @ axis.way, axis.distances(b.centre), b.radius) for b in balls]
    ).reshape(-1, 3)
    while len(rows) >= LEAST_BALLS:
        along, pitch, ball = rows[0]
        alike = np.abs(rows - rows[0]).max(axis=1) < 0.2 * ball
        rows = rows[~alike]
        # Round heads on a bolt circle stand far apart; a bearing's balls nearly fill theirs.
        if alike.sum() < max(LEAST_BALLS, pitch / ball):
            continue
        level = [face for face in axis.faces if face.low < along < face.high]
        bores = [f for f in level if f.hollow and f.radius < pitch - ball]
        rims = [f for f in level if not f.hollow and f.radius > pitch + ball]
        if bores and rims:
            bore, rim = max(bores, key=lambda f: f.radius), min(rims, key=lambda f: f.radius)
            half = min(along - rim.low, rim.high - along)
            yield Unit(along - half, along + half, 2 * bore.radius, 2 * rim.radius)
