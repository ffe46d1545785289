"""Find the figure on the sheet that is the mechanism."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from cadlink.importers.dxf.features.classify import EntityFilter, Features, classify
from cadlink.importers.dxf.features.marks import Mark, hinted_marks
from cadlink.importers.dxf.features.strokes import (
    CURVES,
    EXACT,
    MAX_LINES,
    end_nodes,
    neighbourhoods,
    typical,
)
from cadlink.importers.dxf.infer.cutting_sheet import not_assembled
from cadlink.importers.dxf.infer.named_hints import Edits
from cadlink.importers.dxf.infer.score import MAX_AT_A_PIVOT, MAX_LINKS, FigureResult, read_figure
from cadlink.importers.dxf.infer.separate import figures_of
from cadlink.importers.dxf.infer.view_checks import (
    has_sticks,
    locked_pivots,
    near_linkage,
    parts_left_out,
    reads_better,
    reads_edges,
)
from cadlink.importers.dxf.notes import places
from cadlink.importers.dxf.plane import bounds, mean, reading_order, show, upright
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Drawing
from cadlink.solver.errors import InputError

if TYPE_CHECKING:
    from cadlink.importers.dxf.features.assembly_view import AssemblyView

__all__ = ["find_linkage"]

#: Only so many of the most promising figures are read.
MAX_FIGURES = 6
#: Those of three plain bars.
FEWEST_EDGES = 12


_UNTOLD = (Role.PLAIN, Role.ANNOTATION)
_NO_LINKAGE_IN_VIEW = (
    "this looks like an assembly view, but its parts could not be joined into a linkage. Name the "
    "fixed pivots with --ground=X,Y; or draw a line from pivot to pivot on a layer LINK_<name> "
    "for each link"
)


def find_linkage(drawing: Drawing, edits: Edits) -> FigureResult:
    """The linkage, from the parts of an assembly view or else from whole plates and lines."""
    hinted = hinted_marks(edits.hints, drawing.view)
    view = _assembly_view(drawing, hinted)
    rebuilt = view and _rebuilt(view, hinted, drawing, edits)
    if view and rebuilt and view.overlaps and not rebuilt.faults[0]:
        best = rebuilt
    else:
        unjoined = view and view.overlaps and not rebuilt and len(view.features.plates) > 1
        if unjoined and not hinted and all(c.origin.role in _UNTOLD for c in drawing.curves):
            raise InputError(_NO_LINKAGE_IN_VIEW)
        try:
            best = _from_lines(drawing, hinted, edits)
        except InputError:
            if unjoined:
                raise InputError(_NO_LINKAGE_IN_VIEW) from None
            if not rebuilt or any(rebuilt.faults[1:]):
                raise
            best = rebuilt
        if rebuilt and reads_better(rebuilt, best):
            best = rebuilt
        elif view and best is not rebuilt and reads_edges(best, view):
            best.doubts = view.doubts or [_middle(best)]
        elif view and best is not rebuilt and view.is_outlined and not has_sticks(best):
            best.doubts = near_linkage(best.linkage, view.doubts) + parts_left_out(
                best.linkage, view.features
            )
    _require_hints(best, drawing)
    return best


def _assembly_view(drawing: Drawing, hinted: Sequence[Mark]) -> "AssemblyView | None":
    """A few straight lines are no view of parts, and are spared the loading of shapely."""
    edges = sum(len(curve.stretches()) for curve in drawing.curves[:FEWEST_EDGES])
    if edges < FEWEST_EDGES and all(curve.straight for curve in drawing.curves):
        return None
    from cadlink.importers.dxf.features.assembly_view import assembly_view

    return assembly_view(drawing, hinted)


def _rebuilt(
    view: "AssemblyView", hinted: Sequence[Mark], drawing: Drawing, edits: Edits
) -> FigureResult | None:
    plates = len(view.features.plates) > 1
    best = _best_figure(view.features, hinted, drawing, edits) if plates else None
    if best:
        best.doubts = near_linkage(best.linkage, view.doubts) + parts_left_out(
            best.linkage, view.features
        )
        best.doubts += locked_pivots(best.linkage) if view.overlaps else []
        best.reading.notes.add(view.features.notes)
        if view.overlaps:
            best.reading.notes.assumptions.append(
                "The drawing is read as an assembly view, and each part is rebuilt from its "
                "visible and hidden edges; `cadlink import` draws them."
            )
    if (view.overlaps or view.doubts) and (best is None or any(best.faults) or best.doubts):
        lines = view.centre_lines
        other = _best_figure(lines, hinted, drawing, edits) if len(lines.strokes) > 1 else None
        if other and not other.faults[0] and (best is None or other.faults < best.faults):
            best = other
            if all(stroke.origin.role is not Role.LINK for stroke in lines.strokes):
                best.doubts = view.doubts or [_middle(best)]
                best.reading.notes.warnings.append(
                    "The outlines of the parts do not form a linkage, so each centre line from "
                    "hole to hole is read as a link."
                )
    if best:
        best.is_rebuilt = True
    return best


def _from_lines(drawing: Drawing, hinted: Sequence[Mark], edits: Edits) -> FigureResult:
    """Visible, solid lines are tried first, and the others only if those leave something amiss."""
    best: FigureResult | None = None
    attempts: list[Features] = []
    for entity_filter in _entity_filters(drawing):
        if entity_filter.annotation and (best or any(map(_has_parts, attempts))):
            break
        if entity_filter.chords and not any(other.notes.ignored[CURVES] for other in attempts):
            continue
        attempts.append(features := classify(drawing, entity_filter, hinted))
        finding = _best_figure(features, hinted, drawing, edits)
        if finding and entity_filter.chords and finding.reading.frame_is_guessed:
            # Any rounded outline would pass for a linkage.
            finding = finding if finding.linkage.marked("pin") else None
        if finding and (best is None or _is_better(finding, best)):
            best = finding
            best.reading.notes.add(features.notes)
            best.reading.notes.assumptions += _entity_filter_notes(entity_filter, finding)
        if best and not any(best.faults) and not best.reading.notes.warnings:
            break
    fullest = max(attempts, key=lambda features: len(features.plates))
    if best is None or (
        best.faults[0] and _has_parts(fullest) and not best.linkage.marked("fixed")
    ):
        raise _refusal(drawing, fullest, hinted)
    return best


def _require_hints(best: FigureResult, drawing: Drawing) -> None:
    if missed := [mark for mark in best.astray if mark.hint]:
        nodes = [best.linkage.at[node] for link in best.linkage.links for node in link.nodes]
        nearest = min(nodes, key=lambda node: abs(node - missed[0].at))
        cause = f"no pivot of the linkage is there; the nearest is at {show(nearest)}"
        if drawing.scale != 1:
            cause += f". Give it in the drawing's own unit ({drawing.unit}), not in mm"
        raise InputError(cause, place=missed[0].hint)
    linkage = best.linkage
    held = linkage.frame.nodes & linkage.pivots
    corners = {n for p in linkage.members(linkage.frame) if p.ends for n in p.drawn_nodes}
    idle = [
        m.at for n, m in linkage.marks if m.hint and m.kind == "fixed" and n not in held | corners
    ]
    if idle:
        best.reading.notes.warnings.append(
            f"No moving link turns about {places(idle)}, which --ground names as a fixed pivot."
        )
        best.doubts += idle if best.is_rebuilt else []


def _is_better(new: FigureResult, old: FigureResult) -> bool:
    if new.faults != old.faults:
        return new.faults < old.faults
    return bool(old.reading.notes.warnings) and not new.reading.notes.warnings


def _entity_filters(drawing: Drawing) -> Iterator[EntityFilter]:
    origins = {curve.origin for curve in drawing.curves if curve.origin.role is Role.PLAIN}
    some_off = any(origin.switched_off for origin in origins)
    if not origins or not all(origin.switched_off for origin in origins):
        yield EntityFilter()
    if some_off:
        yield EntityFilter(switched_off=True)
    if any(origin.dashed for origin in origins):
        yield EntityFilter(some_off, dashed=True)
    if any(not curve.closed and not curve.straight for curve in drawing.curves):
        yield EntityFilter(some_off, chords=True)
    if any(curve.origin.role is Role.ANNOTATION for curve in drawing.curves):
        yield EntityFilter(True, annotation=True)


def _entity_filter_notes(entity_filter: EntityFilter, finding: FigureResult) -> list[str]:
    origins = [piece.origin for piece in finding.linkage.pieces.values()]
    kinds = (
        ("layers that are switched off", any(origin.switched_off for origin in origins)),
        ("dashed lines", entity_filter.dashed),
        ("layers whose names suggest annotation", entity_filter.annotation),
        ("arcs and splines (each as a link between its ends)", entity_filter.chords),
    )
    return [
        f"The {kind} are also read, because the linkage is incomplete without them; "
        "--ignore=LAYER leaves a layer out."
        for kind, used in kinds
        if used
    ]


def _has_parts(features: Features) -> bool:
    return any(plate.cutout and len(plate.holes) > 1 for plate in features.plates)


def _best_figure(
    features: Features, hinted: Sequence[Mark], drawing: Drawing, edits: Edits
) -> FigureResult | None:
    findings = []
    for figure in figures_of(features, hinted)[:MAX_FIGURES]:
        finding = read_figure(figure, edits, drawing.measures, drawing.labels)
        if finding and _is_credible(finding, features):
            finding.astray += [mark for mark in hinted if mark not in figure.marks]
            findings.append((finding, figure))
    if not findings:
        return None
    best, chosen = min(findings, key=lambda pair: _rank(pair[0]))
    notes = best.reading.notes
    notes.ignored["lines of other figures"] += len(features.strokes) - len(chosen.strokes)
    notes.ignored["plates that join no link"] += len(features.plates) - len(chosen.plates)
    rivals = [f for f, _ in findings if f is not best and _is_rival(f, best)]
    drawn = sum(stroke.length for stroke in features.strokes if not upright(stroke.ends))
    lines = (piece.ends for piece in best.linkage.pieces.values() if piece.ends)
    best.share = sum(abs(b - a) for a, b in lines) / drawn if drawn else 1.0
    if rivals and not hinted:
        best.others = rivals
        notes.warnings.append(
            f"The drawing contains more than one linkage. The one around ({show(_middle(best))}) "
            f"is used, and not those around {places(map(_middle, rivals))}; to choose another, "
            "give --ground=X,Y at one of its fixed pivots."
        )
    return best


def _middle(finding: FigureResult) -> complex:
    linkage = finding.linkage
    middle = mean(bounds(linkage.at[node] for link in linkage.links for node in link.nodes))
    return complex(float(f"{middle.real:.4g}"), float(f"{middle.imag:.4g}"))


def _is_rival(other: FigureResult, best: FigureResult) -> bool:
    as_marked = other.reading.frame_is_guessed <= best.reading.frame_is_guessed
    sizeable = len(other.linkage.links) >= min(len(best.linkage.links), 4)
    return as_marked and sizeable and other.faults <= best.faults


def _rank(finding: FigureResult) -> tuple[object, ...]:
    linkage = finding.linkage
    return (
        finding.faults[0],
        len(linkage.links) + len(linkage.slides) < 3,
        finding.reading.frame_is_guessed,
        not linkage.drivers,
        -min(len(linkage.marked("pin")), 3),
        finding.faults,
        bool(finding.reading.notes.warnings),
        -len(linkage.links),
        reading_order(_middle(finding)),
    )


def _is_credible(finding: FigureResult, features: Features) -> bool:
    """Any polygon can be read as a linkage, so one with no marks must look like one."""
    linkage = finding.linkage
    moving = [piece for link in linkage.links[1:] for piece in linkage.members(link)]
    if linkage.marked("driver", "slider") or any(mark.hint for _, mark in linkage.marks):
        return True
    drawn = (
        linkage.marked("pin")
        if finding.reading.frame_is_guessed
        else linkage.marked("pin", "fixed")
    )
    pinned = len(drawn.keys() & linkage.pivots) > 1
    if not finding.reading.frame_is_guessed:
        return pinned or linkage.drivers > 0 or not _has_parts(features) or len(linkage.links) > 3
    if len(linkage.links) < 3 or linkage.spare > 2 or linkage.lacking:
        return False
    if pinned or linkage.drivers:
        # Parts that were all exported at the origin share a hole, and nothing else.
        return len(linkage.pivots - linkage.marked("fixed").keys()) > 1
    low, high = bounds(linkage.at[node] for link in linkage.links for node in link.nodes)
    holes = sum(
        mark.radius > 0
        and low.real < mark.at.real < high.real
        and low.imag < mark.at.imag < high.imag
        for mark in features.marks
    )
    circles = sum(mark.radius > 0 for mark in features.marks)
    square = all(piece.ends and upright(piece.ends) for piece in moving)
    like_a_part = _has_parts(features) or holes > 1 or (circles > 5 and any(finding.faults))
    return not square and not like_a_part


def _refusal(drawing: Drawing, features: Features, hinted: Sequence[Mark]) -> InputError:
    if not _has_parts(features) and (cause := _limit_passed(features)):
        return InputError(f"{cause}; if it is a linkage, write it as a model file")
    if cause := not_assembled(drawing, features):
        return InputError(cause)
    if not features.strokes:
        return InputError("the drawing has no lines or plates that could be links")
    if hinted:
        return InputError(
            "nothing in the drawing can move about the pivots that the hints give. Give them in "
            "the drawing's coordinates. A triangle of bars, or a bar between fixed pivots, is "
            "rigid"
        )
    return InputError(
        "no linkage was found. Draw it assembled, with each link as a line from pivot to pivot "
        "or as an outline with holes. Mark the fixed pivots on layer GROUND, or with "
        "--ground=X,Y. A triangle of bars is rigid"
    )


def _limit_passed(features: Features) -> str | None:
    lines = max(neighbourhoods(features.strokes), key=len) if features.strokes else []
    if len(lines) > MAX_LINES:
        return f"a figure has {len(lines):,} lines, and the limit is {MAX_LINES:,}"
    if len(lines) < MAX_AT_A_PIVOT:
        return None
    nodes = end_nodes(lines, EXACT * typical(lines))
    node, count = Counter(node for pair in nodes for node in pair).most_common(1)[0]
    if count > MAX_AT_A_PIVOT:
        at = show(lines[node // 2].ends[node % 2])
        return f"{count} lines meet at ({at}), and the limit is {MAX_AT_A_PIVOT} at one pivot"
    if len(lines) > MAX_LINKS:
        return f"a figure has {len(lines)} lines, and the limit is {MAX_LINKS} links"
    return None
