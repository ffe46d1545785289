"""Give the links of a stick model their shapes from a cutting sheet, matched by hole spacing."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from cadlink.importers.dxf.build.mechanism import outline_of
from cadlink.importers.dxf.features.classify import EntityFilter, classify
from cadlink.importers.dxf.features.plates import LinkWithHoles
from cadlink.importers.dxf.infer.named_hints import with_layer_hints
from cadlink.importers.dxf.notes import MAX_NAMED, Notes
from cadlink.importers.dxf.plane import Affine, area, bounds, direction, extent, mean
from cadlink.importers.dxf.read.document import UNIT_NAMES, UNITS
from cadlink.importers.dxf.read.drawing import naming_file, read_drawing
from cadlink.importers.dxf.read.shapes import Circle, Drawing
from cadlink.importers.hints import Hints
from cadlink.importers.text import require_file
from cadlink.solver.errors import InputError
from cadlink.solver.model import GROUND, Mechanism
from cadlink.solver.wording import listing

__all__ = ["take_outlines"]

#: A hole may be this far from its pivot: in mm, and as a share of the link's length.
MISS = 0.05
MISS_SHARE = 2e-3
#: A part with more holes is perforated, and would match anything.
MAX_HOLES = 60


@dataclass(frozen=True)
class _Match:
    plate: LinkWithHoles
    #: From the sheet's coordinates to the link's place, in mm.
    place: Affine
    #: The hole at each pivot, and the largest distance between the two.
    holes: tuple[Circle, ...]
    miss: float
    #: The summed distance from the link's traced points to the part's nearest holes or corners.
    reach: float


def take_outlines(
    mechanism: Mechanism, sheet: Path, thickness: float | None = None, units: str | None = None
) -> Mechanism:
    """Give each link without a shape the outline of the sheet's part with the same hole spacing.

    Returns a changed copy. `thickness` is in mm. `units` is the unit that the user gave for the
    drawing; it is tried if nothing fits in the sheet's own unit.
    """
    require_file(sheet)
    with naming_file(sheet):
        drawing = with_layer_hints(read_drawing(sheet), Hints())
        plates = _parts(drawing, EntityFilter(True)) or _parts(
            drawing, EntityFilter(True, annotation=True)
        )
        if not plates:
            raise InputError("the sheet has no closed outline with two or more holes")
        notes = Notes(warnings=drawing.warnings)
        pivots = _pivots(mechanism)
        for unit in dict.fromkeys((drawing.unit, units or "mm", "mm")):
            matches = _matches(mechanism, pivots, plates, UNITS[unit])
            if matches:
                break
        else:
            spans = listing((f"{_span(list(p)):.3f}" for n, p in pivots.items() if n != GROUND), 12)
            raise InputError(f"no part has the hole spacing of a link ({spans} mm)")
    if unit != drawing.unit:
        notes.warnings.append(
            f"{sheet.name} gives its unit as {UNIT_NAMES[drawing.unit]}, but its parts fit the "
            f"links only in {UNIT_NAMES[unit]}, so that unit is used."
        )
    _remark(notes, sheet, pivots, matches)
    shaped = _shaped(mechanism, pivots, matches, thickness)
    files = tuple(dict.fromkeys((*mechanism.files, sheet)))
    return replace(shaped, files=files).noting(notes.assumptions, notes.warnings)


def _parts(drawing: Drawing, entity_filter: EntityFilter) -> list[LinkWithHoles]:
    return [
        p
        for p in classify(drawing, entity_filter).plates
        if p.cutout and 1 < len(p.holes) <= MAX_HOLES
    ]


def _span(points: list[complex]) -> float:
    return max(abs(a - b) for a in points for b in points)


def _pivots(mechanism: Mechanism) -> dict[str, dict[complex, list[str]]]:
    """For each flat link that has no shape yet, its pins' places and the joints at each."""
    found: dict[str, dict[complex, list[str]]] = {}
    for name, body in mechanism.bodies.items():
        places: dict[complex, list[str]] = {}
        for joint in mechanism.joints_of(name):
            pinned = joint.type == "revolute" or (joint.type == "slot" and joint.bodies[1] == name)
            if pinned and abs(joint.axis[0]) + abs(joint.axis[1]) < 1e-9 * abs(joint.axis[2]):
                places.setdefault(complex(*joint.at[:2]), []).append(joint.name)
        if len(places) > 1 and not body.outlines and not body.parts:
            found[name] = places
    return found


def _matches(
    mechanism: Mechanism,
    pivots: dict[str, dict[complex, list[str]]],
    plates: list[LinkWithHoles],
    scale: float,
) -> dict[str, list[_Match]]:
    """The parts that fit each link, the best first."""
    found = {}
    for name, places in pivots.items():
        points = [complex(*p.at[:2]) for p in mechanism.points.values() if p.body == name]
        fits = [m for plate in plates for m in _placements(plate, list(places), points, scale)]
        step = _allowed(list(places)) / 10

        def rank(match: _Match, step: float = step) -> tuple[float, ...]:
            return round(match.miss / step), round(match.reach, 1), len(match.plate.holes)

        if fits:
            found[name] = sorted(fits, key=rank)
    return found


def _allowed(pivots: list[complex]) -> float:
    return max(MISS, MISS_SHARE * _span(pivots))


def _placements(
    plate: LinkWithHoles, pivots: list[complex], points: list[complex], scale: float
) -> Iterator[_Match]:
    """Each way to lay the part, either side up, with a hole on every pivot."""
    ends = max(itertools.combinations(pivots, 2), key=lambda pair: abs(pair[0] - pair[1]))
    allowed = _allowed(pivots)
    for a, b in itertools.permutations((hole.centre for hole in plate.holes), 2):
        if abs(abs(b - a) * scale - abs(ends[1] - ends[0])) > allowed:
            continue
        own, wanted = direction((a, b)), scale * direction(ends)
        for turn in (Affine(wanted / own), Affine(0, wanted * own)):
            place = replace(turn, shift=mean(ends) - turn((a + b) / 2))
            placed = {hole: place(hole.centre) for hole in plate.holes}
            holes = tuple(min(placed, key=lambda h: abs(placed[h] - p)) for p in pivots)
            miss = max(abs(placed[hole] - pivot) for hole, pivot in zip(holes, pivots, strict=True))
            if miss <= allowed:
                reach = sum(min(abs(at - point) for at in placed.values()) for point in points)
                yield _Match(plate, place, holes, miss, reach)


def _shaped(
    mechanism: Mechanism,
    pivots: dict[str, dict[complex, list[str]]],
    matches: dict[str, list[_Match]],
    thickness: float | None,
) -> Mechanism:
    bodies, bores = dict(mechanism.bodies), dict[str, float]()
    for name, (match, *_) in matches.items():
        assert match.plate.cutout is not None
        outline = outline_of(match.plate.cutout, match.place, lambda hole: True)
        drawn = match.plate.origin.thickness * match.place.scale
        depth = bodies[name].thickness or thickness or drawn or None
        bodies[name] = replace(bodies[name], outlines=(outline,), thickness=depth)
        for hole, joints in zip(match.holes, pivots[name].values(), strict=True):
            diameter = round(2 * hole.radius * match.place.scale, 9)
            bores |= {joint: min(diameter, bores.get(joint, diameter)) for joint in joints}
    joints_now = {
        name: replace(joint, diameter=joint.diameter or bores.get(name))
        for name, joint in mechanism.joints.items()
    }
    return replace(mechanism, bodies=bodies, joints=joints_now)


def _remark(
    notes: Notes,
    sheet: Path,
    pivots: dict[str, dict[complex, list[str]]],
    matches: dict[str, list[_Match]],
) -> None:
    notes.assumptions.append(
        f"The outlines of {listing(matches, 12)} come from the parts in {sheet.name} that have "
        "the same hole spacing; `cadlink import` draws them in place."
    )
    if missing := [name for name in pivots if name not in matches and name != GROUND]:
        spans = listing(
            (f"{name} ({_span(list(pivots[name])):.3f} mm)" for name in missing), MAX_NAMED
        )
        notes.warnings.append(f"No part of {sheet.name} fits {spans}, so no outline is used there.")
    if loose := {name: found[0].miss for name, found in matches.items() if found[0].miss > 0.005}:
        misses = listing((f"{name} ({miss:.3f} mm)" for name, miss in loose.items()), MAX_NAMED)
        notes.warnings.append(
            f"The holes in {sheet.name} do not match the pivots of {misses} exactly. The analysis "
            "uses the lengths of the model, and not those of the sheet."
        )
    if unsure := [name for name, found in matches.items() if _differ(found)]:
        notes.warnings.append(
            f"Several parts of {sheet.name}, or one part in several orientations, fit "
            f"{listing(unsure, MAX_NAMED)}. Check the choice in the picture that `cadlink import` "
            "draws."
        )


def _differ(matches: list[_Match]) -> bool:
    """Whether a match that is as good as the best would put other metal in other places."""

    def shape(match: _Match) -> tuple[float, complex]:
        assert match.plate.cutout is not None
        points = [match.place(point) for point in match.plate.cutout.boundary.flat()]
        return area(points), mean(bounds(points))

    best = matches[0]
    size, middle = shape(best)
    span = extent(best.place(hole.centre) for hole in best.holes)
    equal = (m for m in matches[1:9] if m.miss < best.miss + 0.005 and m.reach < best.reach + 0.1)
    return any(
        abs(other - size) > 0.02 * size or abs(centre - middle) > 0.02 * span
        for other, centre in map(shape, equal)
    )
