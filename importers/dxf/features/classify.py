"""Sort a drawing's features into lines, plates, guides and marks, and leave out the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from cadlink.importers.dxf.features.figures import as_rectangle, as_slot
from cadlink.importers.dxf.features.marks import Mark, drawn_marks
from cadlink.importers.dxf.features.nearby import near_points
from cadlink.importers.dxf.features.parts import DrawnPlate, DrawnShapes, find_shapes
from cadlink.importers.dxf.features.plates import LinkWithHoles, is_slot, share_holes
from cadlink.importers.dxf.features.strokes import (
    spokes,
    strokes_of,
    to_pin_centres,
    without_borders,
)
from cadlink.importers.dxf.features.symbols import filled_symbols
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import direction
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Circle, Curve, Drawing, Stroke
from cadlink.solver.grouping import grouped

__all__ = ["EntityFilter", "Features", "Guide", "classify"]

Feature = TypeVar("Feature", Curve, Circle)
_GUIDES = (Role.SLIDER, Role.SLOT)


@dataclass(frozen=True)
class EntityFilter:
    """Which entities are used besides visible, continuous, straight lines."""

    switched_off: bool = False
    dashed: bool = False
    #: An arc or a spline is a link between its ends.
    chords: bool = False
    #: Layers whose names suggest dimensions, paths and the like.
    annotation: bool = False


@dataclass(frozen=True)
class Guide:
    """A line that a pin slides on."""

    line: Stroke
    is_slot: bool
    width: float = 0.0


@dataclass
class Features:
    """The lines, plates, guides and marks of a drawing, from which a linkage is inferred."""

    strokes: list[Stroke] = field(default_factory=list)
    plates: list[LinkWithHoles] = field(default_factory=list)
    guides: list[Guide] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)


def classify(
    drawing: Drawing, entity_filter: EntityFilter, hinted: Sequence[Mark] = ()
) -> Features:
    """Sort the entities that pass the filter into lines, plates, guides and marks."""
    features = Features()
    curves = _wanted(drawing.curves, entity_filter, features.notes)
    circles = _wanted(drawing.circles, entity_filter, features.notes)
    curves = _take_guides(curves, features)
    dashed = [c for c in curves if c.origin.dashed and not entity_filter.dashed and _is_plain(c)]
    hidden = {curve.order for curve in dashed}
    shapes = find_shapes([curve for curve in curves if curve.order not in hidden], circles)
    features.marks += drawn_marks(shapes.circles) + filled_symbols(shapes.curves)
    used = _take_plates(shapes, features)
    axes, sleeves = _centre_lines(shapes, dashed, used)
    features.notes.ignored["dashed lines"] += len(dashed) - len(axes)
    features.notes.ignored["outlines around centre lines"] += len(sleeves)
    used.update(*(sleeve.sources for sleeve in sleeves))
    lines = [c for c in shapes.curves if c.order not in used and c.origin.role is not Role.JOINTS]
    strokes = to_pin_centres(
        strokes_of(lines + axes, features.notes, entity_filter.chords), features.marks
    )
    marks = [*features.marks, *hinted]
    features.strokes = without_borders(strokes + spokes(strokes, marks), marks, features.notes)
    return features


def _is_plain(curve: Curve) -> bool:
    return curve.origin.role in (Role.PLAIN, Role.CRANK)


def _wanted(features: list[Feature], entity_filter: EntityFilter, notes: Notes) -> list[Feature]:
    kept = []
    for feature in features:
        origin = feature.origin
        role = origin.role
        if role is Role.ANNOTATION and not entity_filter.annotation:
            notes.ignored[f"entities on the annotation layer or block {origin.annotation}"] += 1
        elif origin.switched_off and not entity_filter.switched_off and role is Role.PLAIN:
            notes.ignored[f"entities on layer {origin.layer}, which is switched off"] += 1
        elif role is Role.TRACE and isinstance(feature, Curve) and not feature.closed:
            notes.ignored[f"lines on layer {origin.layer}"] += 1
        else:
            kept.append(feature)
    return kept


def _take_guides(curves: list[Curve], features: Features) -> list[Curve]:
    """On a guide's layer an open line is the guide, and a closed one a slot or the block."""
    rest = [curve for curve in curves if curve.origin.role not in _GUIDES]
    special = [curve for curve in curves if curve.origin.role in _GUIDES]
    shapes = find_shapes(special, [])
    for outline in shapes.blanks + shapes.plates:
        curve = outline.curve
        if slot := as_slot(curve):
            features.guides.append(_slot_guide(curve))
        elif (box := as_rectangle(curve)) and curve.origin.role is Role.SLOT:
            features.guides.append(
                Guide(Stroke(box.axis, curve.origin, curve.order), True, box.width)
            )
        elif box:
            evidence = f"a block on layer {curve.origin.layer}"
            features.marks.append(
                Mark("block", box.centre, evidence, box.width / 2, direction(box.axis))
            )
        if slot or box:
            special = [c for c in special if c.order not in outline.sources]
    for line in strokes_of(special, features.notes):
        features.guides.append(Guide(line, line.origin.role is Role.SLOT))
    return rest


def _slot_guide(curve: Curve) -> Guide:
    slot = as_slot(curve)
    assert slot is not None
    return Guide(Stroke(slot.track, curve.origin, curve.order), True, slot.width)


def _take_plates(shapes: DrawnShapes, features: Features) -> set[int]:
    """Returns the entities that the plates are made of."""
    slots = [plate for plate in shapes.plates if is_slot(plate)]
    others = set(shapes.plates) - set(slots) - _line_figures(shapes)
    plates = [plate for plate in shapes.plates if plate in others]
    windows = {window for plate in plates for window in plate.windows}
    features.guides += [_slot_guide(slot.curve) for slot in slots if slot not in windows]
    features.plates = share_holes(plates, shapes)
    outlined = {plate.origin.group for plate in features.plates}
    named = (c for c in shapes.circles if c.origin.role is Role.LINK)
    for group, holes in grouped((circle.origin.group, circle) for circle in named).items():
        if group not in outlined:
            features.plates.append(LinkWithHoles(holes[0].origin, holes[0].order, tuple(holes)))
    return set[int]().union(*(plate.sources for plate in (*plates, *slots, *windows)))


def _line_figures(shapes: DrawnShapes) -> set[DrawnPlate]:
    """Polygons that only seem to be plates: loops of bars, or boxes around a stick drawing."""
    polygons = [plate for plate in shapes.plates if plate.curve.straight]
    if not polygons:
        return set()
    lines = [
        (end, abs(b - a), curve.order)
        for curve in shapes.curves
        if curve.straight
        for a, b, _ in curve.stretches()
        for end in (a, b)
    ]
    holes = [(plate, hole) for plate in polygons for hole in plate.holes]
    reach = [1.02 * hole.radius for _, hole in holes]
    found = set()
    for i, j in near_points([hole.centre for _, hole in holes], reach, [end[0] for end in lines]):
        (plate, hole), (_, length, order) = holes[i], lines[j]
        own = plate.curve.origin.role is Role.LINK
        if length > 4 * hole.radius and order not in plate.sources and not own:
            found.add(plate)
    corners = [(plate, point) for plate in polygons for point, _ in plate.curve.vertices]
    centres = [circle.centre for circle in shapes.circles]
    reach = [1e-3 * plate.radius for plate, _ in corners]
    return found | {corners[i][0] for i, _ in near_points([p for _, p in corners], reach, centres)}


def _centre_lines(
    shapes: DrawnShapes, dashed: list[Curve], used: set[int]
) -> tuple[list[Curve], list[DrawnPlate]]:
    """Lines down the middle of bars that have no holes. The line is the link."""
    bars = [plate for plate in shapes.blanks if used.isdisjoint(plate.sources)]
    lines = [c for c in (*dashed, *shapes.curves) if len(c.vertices) == 2 and c.straight]
    middles = [(line.vertices[0][0] + line.vertices[1][0]) / 2 for line in lines]
    hidden = {curve.order for curve in dashed}
    axes, sleeves = {}, []
    for i, j in near_points([bar.centre for bar in bars], [0.01 * b.radius for b in bars], middles):
        bar, line = bars[i], lines[j]
        length = abs(line.vertices[0][0] - line.vertices[1][0])
        own = bar.curve.origin
        if own.role is Role.LINK and own.group != line.origin.group:
            # A named link that another one happens to cross.
            continue
        slender = bar.area < bar.radius**2
        if slender and bar.radius < length < 2.1 * bar.radius and line.order not in bar.sources:
            sleeves.append(bar)
            if line.order in hidden:
                axes[line.order] = replace(line, origin=replace(line.origin, dashed=False))
    return list(axes.values()), sleeves
