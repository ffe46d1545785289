"""How large the real thing is: from the dimensions, the title block and the user."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cadlink.importers.answers import hint_answer
from cadlink.importers.dxf.features.title_block import TitleBlock
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import bounds
from cadlink.importers.dxf.read.callouts import read_callout
from cadlink.importers.dxf.read.document import UNIT_NAMES, UNITS
from cadlink.importers.dxf.read.shapes import Drawing, Measure
from cadlink.importers.hints import Hints
from cadlink.importers.typed_hints import scale_text
from cadlink.solver.model import Question

__all__ = ["Size", "true_size"]

#: The scales of ISO 5455, with those that are usual beside them; and the same as enlargements.
_REDUCTIONS = (1.5, 2, 2.5, 3, 4, 5, 8, 10, 15, 20, 25, 40, 50, 100, 200, 500, 1000)
_SCALES = (1.0, *_REDUCTIONS, *(1 / factor for factor in _REDUCTIONS))
#: Dimensions agree on a scale to within this share.
AGREE = 0.01
#: In mm: the long sides of the sheets A4 to A0, and of ANSI A to E.
_SHEETS = (297, 420, 594, 841, 1189, 279.4, 431.8, 558.8, 863.6, 1117.6)
#: In mm on paper. No standard has smaller lettering.
SMALLEST_TEXT = 2.4


@dataclass(frozen=True)
class Size:
    """The scale and the unit that were chosen for a drawing."""

    #: With its unit and scale settled: `scale` is real millimetres in one unit as drawn.
    drawing: Drawing
    #: Real over drawn.
    factor: float
    #: Millimetres in the unit that dimensions and tolerances are written in.
    shown: float
    notes: Notes


def true_size(
    drawing: Drawing, measures: Sequence[Measure], title: TitleBlock, hints: Hints
) -> Size:
    """Choose the scale and the unit. The user's hints come first, and then the dimensions.

    `measures` are the dimensions on the linkage.
    """
    notes = Notes()
    ratio, count = _ratio(measures)
    shown = _shown_unit(drawing, ratio, title)
    if title.unit and not hints.units and title.unit != drawing.unit and shown == drawing.scale:
        notes.assumptions.append(
            f"The drawing is read in {UNIT_NAMES[title.unit]}, as its title block says; --units "
            "overrides that."
        )
        shown = UNITS[title.unit]
        said = [note for note in drawing.assumptions if "states no unit" not in note]
        drawing = replace(drawing, unit=title.unit, scale=shown, assumptions=said)
    claims = {"--scale": hints.scale} if hints.scale else {}
    if ratio:
        claims["the dimensions"] = _nearest_scale(ratio * shown / drawing.scale)
    if title.scale and _is_enlarged_sheet(drawing, title):
        claims.setdefault("the size of the border", 1.0)
    elif title.scale:
        claims["the title block"] = title.scale[0]
    source, factor = next(iter(claims.items()), ("", 1.0))
    if factor != 1 and not hints.scale:
        notes.assumptions.append(
            f"The scale is {scale_text(factor)}, from {source}, so each length is {factor:.4g} "
            "times the drawn length; --scale overrides that."
        )
    others = {k: v for k, v in claims.items() if not math.isclose(v, factor, rel_tol=AGREE)}
    if others:
        sides = ", ".join(
            f"{scale_text(value)} according to {name}" for name, value in claims.items()
        )
        _ask(notes, f"The scale is {sides}.", [factor, *others.values()])
    elif factor != 1 and len(claims) == 1 and not hints.scale:
        # A factor of ten may only change the unit, and a template's scale may be left unedited.
        decimal = math.log10(factor).is_integer() or factor not in _SCALES
        if (decimal or count == 1) if ratio else not _is_sheet(drawing, 1.0):
            _ask(
                notes,
                f"The scale is {scale_text(factor)} according to {source} only.",
                [factor, 1.0],
            )
    return Size(replace(drawing, scale=drawing.scale * factor), factor, shown, notes)


def _ask(notes: Notes, said: str, factors: list[float]) -> None:
    texts = dict.fromkeys(map(scale_text, factors))
    answers = tuple(hint_answer(f"It is drawn at {text}", scale=text) for text in texts)
    notes.questions.append(Question("reading", f"{said} Which scale is right?", (), answers))


def _ratio(measures: Sequence[Measure]) -> tuple[float | None, int]:
    """Shown over drawn, as most dimensions have it; and 1 if a single typed text says so."""
    ratios, typed = [], 0
    for measure in measures:
        callout = read_callout(measure.text or "<>")
        if measure.length and callout and callout.size is None:
            ratios.append((measure.factor, 0.0))
        elif measure.length and callout and callout.size:
            ratios.append((callout.size / measure.length, callout.rounding / callout.size))
            typed += 1
    if not ratios:
        return None, 0

    def support(ratio: float) -> int:
        return sum(abs(other / ratio - 1) <= AGREE + slack for other, slack in ratios)

    tries = {_nearest_scale(ratio) for ratio, _ in ratios} | {1.0}
    best = max(sorted(tries), key=lambda ratio: (support(ratio), ratio == 1, ratio in _SCALES))
    lone = typed == len(ratios) == 1
    if 2 * support(best) <= len(ratios) or (lone and best not in _SCALES):
        # The texts of a rough sketch follow no scale.
        return 1.0, len(ratios)
    return best, 1 if lone else 2


def _nearest_scale(ratio: float) -> float:
    known = (*_SCALES, 25.4, 1 / 25.4)
    return next((scale for scale in known if abs(ratio / scale - 1) < AGREE / 2), ratio)


def _shown_unit(drawing: Drawing, ratio: float | None, title: TitleBlock) -> float:
    """A dimension's factor may convert the unit, as well as undo the scale or instead."""
    for unit in (title.unit,) if title.unit else ("mm", "in"):
        conversion = drawing.scale / UNITS[unit]
        if ratio and conversion != 1:
            rest = _nearest_scale(ratio / conversion)
            if rest == 1 or (rest in _SCALES and _nearest_scale(ratio) not in _SCALES):
                return UNITS[unit]
    return drawing.scale


def _is_sheet(drawing: Drawing, factor: float) -> bool:
    """Whether all that is drawn would fill a sheet of paper, reduced so many times."""
    low, high = bounds([point for curve in drawing.curves for point, _ in curve.vertices] or [0j])
    length = max((high - low).real, (high - low).imag) * drawing.scale / factor
    return any(sheet - 40 <= length <= sheet + 1 for sheet in _SHEETS)


def _is_enlarged_sheet(drawing: Drawing, title: TitleBlock) -> bool:
    """Many draw full size and enlarge the border, so that the scale holds only for the print."""
    assert title.scale is not None
    factor, label = title.scale
    heights = [k.height * drawing.scale / factor for k in drawing.labels if k.height]
    legible = (
        SMALLEST_TEXT <= sorted(heights or [label.height])[len(heights) // 2] <= 2.5 * SMALLEST_TEXT
    )
    return factor != 1 and legible and _is_sheet(drawing, factor)
