"""Motors and servos modelled as one solid, with the shaft or the horn fused to the case."""

import re
from dataclasses import replace

import numpy as np

from cadlink.importers.step.features.pivots import Pivot, RoundFace, axial_gap, coaxial, parallel
from cadlink.importers.step.features.solids import Cylinder, Solid
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.evidence import MeasuredPart
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.solver.arrays import cross
from cadlink.solver.wording import listing

__all__ = [
    "HORN_EVIDENCE",
    "NAMES",
    "free_horns",
    "has_output",
    "is_lump",
    "is_motor",
    "is_named_motor",
    "mount_motors",
]

HORN_EVIDENCE = "it is screwed to a servo's horn"

NAMES = {
    "servo": r"servo(?![\W_]*(horn|arm|mount|holder|bracket))|sg[\W_]?90|mg[\W_]?9\d|dynamixel",
    "motor": r"(motor|moteur|stepper|nema)(?![\W_\d]*(mount|holder|bracket|plate|coupl|spacer))",
}

#: A case is a lump: its least extent is this share of its greatest, and it fills this share of
#: the block of those extents.
STOUT, FILLED = 0.35, 0.75
#: It is at least this many diameters of its shaft thick.
CASE_OF_SHAFT = 2.2
#: A horn is a whole disc, no thicker than this share of its diameter, and this share of the
#: case's size across.
THIN, HORN_OF_CASE = 0.35, (0.2, 0.55)
#: A motor's shaft stands out by this many diameters.
SLENDER = 1.5


def is_motor(solid: Solid, pivot: Pivot, part: int) -> bool:
    """Whether the part is a compact solid with a thin shaft of its own on this pivot."""
    shafts = [s.cylinder for s in pivot.seats if s.part == part and not s.cylinder.hollow]
    thick = any(solid.extents[0] > CASE_OF_SHAFT * 2 * shaft.radius for shaft in shafts)
    return thick and is_lump(solid)


def is_named_motor(piece: MeasuredPart, pivot: Pivot, part: int) -> bool:
    """Whether it is called a motor or a servo, and is drawn as one with its shaft."""
    shafts = [s.cylinder for s in pivot.seats if s.part == part and not s.cylinder.hollow]
    thick = any(piece.solid.extents[0] > CASE_OF_SHAFT * 2 * shaft.radius for shaft in shafts)
    return thick and any(re.search(words, piece.name, re.IGNORECASE) for words in NAMES.values())


def has_output(solid: Solid, pivot: Pivot) -> bool:
    """Whether it is a motor by its shape alone: a slender shaft stands out of a short boss."""
    own = (c for c in solid.cylinders if coaxial(c, pivot.spine, 0.05 * c.radius))
    return any(_is_boss(solid, cylinder) for cylinder in own)


def mount_motors(linkage: Linkage) -> None:
    """The short boss round a motor's shaft only centres it in its bracket."""
    for pivot in list(linkage.pivots):
        for hole, boss in pivot.fits:
            round_it = hole.cylinder.radius > 0.9 * boss.cylinder.radius
            bracket = round_it and not linkage.is_hardware(linkage.link(hole.part))
            if bracket and _is_boss(linkage.solids[boss.part], boss.cylinder):
                linkage.weld(boss.part, hole.part, weights.PILOT)


def _is_boss(solid: Solid, boss: Cylinder) -> bool:
    if boss.hollow or boss.length > THIN * 2 * boss.radius or not is_lump(solid):
        return False
    own = (c for c in solid.cylinders if not c.hollow and coaxial(c, boss, 0.05 * boss.radius))
    shafts = (c for c in own if c.radius < boss.radius / 2 and c.length > SLENDER * 2 * c.radius)
    return any(solid.extents[0] > CASE_OF_SHAFT * 2 * shaft.radius for shaft in shafts)


def free_horns(linkage: Linkage) -> None:
    """Make a hinge of a circle of screws in a disc that stands at one end of a case."""
    names = []
    for part, solid in enumerate(linkage.solids):
        horns = [c for c in solid.cylinders if _is_horn(solid, c)] if is_lump(solid) else []
        if [horn for horn in horns if _free(linkage, part, horn)]:
            names.append(linkage.pieces[part].name)
    if names:
        linkage.assumptions.append(
            f"The disc with a circle of screws on {listing(names)} is assumed to be a servo horn, "
            'which turns; if it does not, set that joint\'s type = "fixed" under [joints].'
        )


def is_lump(solid: Solid) -> bool:
    """Whether a solid is compact: neither thin nor mostly hollow."""
    extents = solid.extents
    return bool(extents[0] > STOUT * extents[2] and solid.volume > FILLED * extents.prod())


def _is_horn(solid: Solid, disc: Cylinder) -> bool:
    if disc.hollow or disc.wrap < 0.95 or disc.length > THIN * 2 * disc.radius:
        return False
    # A servo's output is at one end of its case; a flange is in the middle of its own.
    aside = np.linalg.norm(cross(solid.centroid - disc.centre, disc.axis)) > 0.4 * disc.radius
    return bool(aside and HORN_OF_CASE[0] < 2 * disc.radius / solid.size < HORN_OF_CASE[1])


def _free(linkage: Linkage, part: int, horn: Cylinder) -> bool:
    def offset(seat: RoundFace) -> float:
        return float(np.linalg.norm(cross(seat.cylinder.centre - horn.centre, horn.axis)))

    def in_horn(seat: RoundFace) -> bool:
        inside = offset(seat) < horn.radius and axial_gap(horn, seat.cylinder) < 0
        return seat.part == part and inside and parallel(seat.cylinder.axis, horn.axis)

    own = [pivot for pivot in linkage.pivots_of(linkage.link(part)) if part in pivot.parts]
    screws = [p for p in own if any(in_horn(s) and offset(s) > 0.3 * horn.radius for s in p.seats)]
    holes = [{s.part for s in pivot.seats if s.cylinder.hollow} - {part} for pivot in screws]
    held = set.intersection(*holes) if len(screws) > 1 else set()
    if not held or not linkage.claims.holds(weights.HORN, part):
        return False
    for pivot in screws:
        linkage.replace_pivots([pivot], pivot.without([s for s in pivot.seats if s.part == part]))
    # The bracket may have no hole in the middle, so it is given one where it lies on the horn.
    seats = (
        RoundFace(part, replace(horn, hollow=True)),
        RoundFace(min(held), replace(horn, hollow=True)),
    )
    linkage.replace_pivots([], [Pivot(seats, evidence=HORN_EVIDENCE)])
    return True
