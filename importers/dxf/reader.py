"""A DXF file to a Mechanism: read the features, infer the linkage, build the model."""

from dataclasses import replace
from pathlib import Path

from cadlink.importers.dxf.build.dimensions import compare_texts, on_linkage
from cadlink.importers.dxf.build.mechanism import build
from cadlink.importers.dxf.build.names import name_links, name_pivots
from cadlink.importers.dxf.build.outlines import take_outlines
from cadlink.importers.dxf.build.parts_list import items_of_links, name_of, with_materials
from cadlink.importers.dxf.build.questions import questions
from cadlink.importers.dxf.build.scale import true_size
from cadlink.importers.dxf.build.tolerances import with_tolerances
from cadlink.importers.dxf.build.warnings import drawing_warnings
from cadlink.importers.dxf.features.balloons import Balloon, take_balloons
from cadlink.importers.dxf.features.title_block import PartsListRow, read_title_block
from cadlink.importers.dxf.infer.choose import find_linkage
from cadlink.importers.dxf.infer.linkage import DrawnLink
from cadlink.importers.dxf.infer.named_hints import Edits, drawn_names, with_layer_hints
from cadlink.importers.dxf.infer.score import FigureResult
from cadlink.importers.dxf.read.document import UNITS
from cadlink.importers.dxf.read.drawing import naming_file, read_drawing
from cadlink.importers.dxf.read.shapes import Drawing
from cadlink.importers.hints import Hints
from cadlink.solver.errors import InputError
from cadlink.solver.model import Mechanism
from cadlink.solver.names import suggestion

__all__ = ["read_dxf"]

#: In mm. With a drawing in larger units, a plate this thin was most likely typed in those.
SUSPECT_THICKNESS = 0.5


def read_dxf(path: Path, hints: Hints) -> Mechanism:
    """Read the linkage in a drawing. Every guess is listed in its assumptions and warnings.

    Raises InputError if there is none, as in a cutting sheet, or if a hint fits nothing.
    """
    with naming_file(path):
        drawing = read_drawing(path, hints.units)
        _refuse_picture(drawing)
        known = drawn_names(drawing) if Edits(hints).names else []
        drawing, balloons = take_balloons(with_layer_hints(drawing, hints))
        title = read_title_block(drawing)
        finding, pivots, names, items = _infer(drawing, hints, known, title.items, balloons)
        measures = on_linkage(finding.linkage, drawing.measures + finding.measures)
        size = true_size(drawing, measures, title, hints)
        drawing = size.drawing
        mechanism = build(drawing, finding, pivots, names, hints)
        notes = drawing_warnings(drawing, finding, hints)
        notes.add(size.notes)
        compare_texts(mechanism, finding.linkage, measures, size, notes)
        mechanism = with_tolerances(mechanism, measures, title, size, notes)
        by_name = {names[link]: item for link, item in items.items()}
        mechanism = with_materials(mechanism, by_name, title, size.shown, hints, notes)
    mechanism = mechanism.noting(notes.assumptions, notes.warnings)
    mechanism = mechanism.asking(*notes.questions, *questions(finding, names, pivots, hints))
    if hints.thickness and hints.thickness <= SUSPECT_THICKNESS and UNITS[drawing.unit] > 1:
        thin = (
            f"The plates are only {hints.thickness:g} mm thick. If you meant the drawing's unit, "
            f'give the thickness as "{hints.thickness:g} {drawing.unit}".'
        )
        mechanism = mechanism.noting(warnings=[thin])
    if hints.outlines is not None:
        return take_outlines(mechanism, hints.outlines, hints.thickness, hints.units)
    if hints.thickness and not any(body.outlines for body in mechanism.bodies.values()):
        unused = (
            "The thickness is not used, because no link has an outline; give outlines with "
            "--outlines=SHEET."
        )
        return mechanism.noting(warnings=[unused])
    return mechanism


def _refuse_picture(drawing: Drawing) -> None:
    """cadlink marks its drawings of mechanisms that the layers cannot describe."""
    if any(label.origin.layer.upper() == "PICTURE_ONLY" for label in drawing.labels):
        raise InputError(
            "this is only a picture of a mechanism with joints that a drawing cannot describe, "
            "such as gears, cams or spatial ones; use its model file or its STEP assembly"
        )


def _infer(
    drawing: Drawing,
    hints: Hints,
    layers: list[str],
    rows: list[PartsListRow],
    balloons: list[Balloon],
) -> tuple[FigureResult, dict[int, str], dict[DrawnLink, str], dict[DrawnLink, PartsListRow]]:
    """A hint may name a link, which has a name only once the drawing has been read without it."""
    edits, folded = Edits(hints), {name.casefold() for name in layers}
    earlier: dict[complex, str] = {}
    while True:
        finding = find_linkage(drawing, edits)
        linkage = finding.linkage
        pivots = name_pivots(linkage, drawing.labels, earlier)
        items = items_of_links(linkage, rows, balloons)
        # A drawing of whole outlines keeps the names that model files already use.
        listed = {link: name_of(item) for link, item in items.items() if finding.is_rebuilt}
        names = name_links(linkage, pivots, listed)
        open_names = [n for n in edits.names if n.casefold() not in folded and n not in edits.links]
        if not open_names:
            return finding, pivots, names, items
        found = {
            wanted: frozenset(piece.key for piece in linkage.members(link))
            for link, name in names.items()
            for wanted in open_names
            if wanted.casefold() == name.casefold()
        }
        if not found:
            name = open_names[0]
            choices = dict.fromkeys([*names.values(), *layers])
            cause = f"there is no link, layer or block {name!r}{suggestion(name, choices)}"
            raise InputError(cause, place=edits.names[name])
        edits = replace(edits, links={**edits.links, **found})
        earlier |= {linkage.at[node]: name for node, name in pivots.items()}
