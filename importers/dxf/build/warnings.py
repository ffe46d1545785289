"""What the user should know about a drawing that was read: its unit, gaps and loose ends."""

from cadlink.importers.answers import hint_answer
from cadlink.importers.dxf.infer.bends import bends_at
from cadlink.importers.dxf.infer.linkage import DrawnLinkage
from cadlink.importers.dxf.infer.score import FigureResult
from cadlink.importers.dxf.infer.slides import free_ends, lost_sliders, slider_hint
from cadlink.importers.dxf.notes import MAX_NAMED, Notes, places
from cadlink.importers.dxf.plane import show
from cadlink.importers.dxf.read.document import UNIT_NAMES
from cadlink.importers.dxf.read.shapes import Drawing
from cadlink.importers.hints import Hints
from cadlink.importers.typed_hints import DRAWING_UNITS
from cadlink.solver.model import Question
from cadlink.solver.wording import counted, listing

__all__ = ["drawing_warnings"]

#: mm. A linkage outside these sizes has more often a wrong header than such a size.
SMALLEST = 8.0
LARGEST = 20_000.0
#: A header is often a program's default when it is not mm, so it is doubted sooner.
LARGEST_IN_OTHER_UNITS = 2000.0


def drawing_warnings(drawing: Drawing, finding: FigureResult, hints: Hints) -> Notes:
    """Collect the assumptions, warnings and questions about a drawing and its best reading."""
    linkage = finding.linkage
    notes = Notes(list(drawing.assumptions), list(drawing.warnings), drawing.unread.copy())
    if hints.units is None:
        _doubt_size(drawing, linkage.size, notes)
    notes.add(finding.reading.notes)
    notes.assumptions += _gaps(linkage, drawing.scale) + _rigid(linkage)
    notes.warnings += _freedoms(linkage) + _unplaced(finding) + _doubts(finding)
    if drawing.rises:
        notes.warnings.append(
            "Some lines are not in the xy plane. They are projected onto it, which shortens "
            "them; a spatial mechanism needs a STEP assembly or a model file."
        )
    if ignored := +notes.ignored:
        kinds = (f"{kind} ({count:,})" for kind, count in ignored.most_common())
        notes.assumptions.append(
            f"Left out of the drawing: {listing(kinds, 14)}; `cadlink import` draws what was "
            "understood over the original, and what is on a layer LINK_<name> is always a link."
        )
    return notes


def _doubt_size(drawing: Drawing, size: float, notes: Notes) -> None:
    across = size * drawing.scale
    if SMALLEST <= across <= (LARGEST if drawing.unit == "mm" else LARGEST_IN_OTHER_UNITS):
        return
    other = "mm" if drawing.unit != "mm" else "in" if across > 0.8 else "m"
    advice = (
        ""
        if across > LARGEST and drawing.unit == "mm"
        else f" If it is drawn in {UNIT_NAMES[other]}, give --units={other}."
    )
    length = f"{across / 1000:.4g} m" if across > 1000 else f"{across:.4g} mm"
    said = (
        f"{drawing.path.name} is read in {UNIT_NAMES[drawing.unit]}, which makes the linkage "
        f"{length} across."
    )
    notes.warnings.append(said + advice)
    if advice and drawing.unit in DRAWING_UNITS:
        units = (drawing.unit, other)
        answers = (hint_answer(f"It is drawn in {UNIT_NAMES[u]}", units=u) for u in units)
        notes.questions.append(Question("reading", f"{said} Is that right?", (), tuple(answers)))


def _gaps(linkage: DrawnLinkage, scale: float) -> list[str]:
    moving = {number for link in linkage.links[1:] for number in link.pieces}
    gaps = {key: gap for key, (gap, _) in linkage.strays.items() if key[0] in moving}
    if not gaps:
        return []
    (_, node), widest = max(gaps.items(), key=lambda item: item[1])
    count = len({node for _, node in gaps})
    return [
        f"Line ends or holes that do not coincide are joined at {counted(count, 'pivot')}. The "
        f"largest shift is {widest * scale:.3g} mm, at ({show(linkage.at[node])}), so lengths are "
        "uncertain by that much; give exact lengths with [[dimensions]] in a model file."
    ]


def _rigid(linkage: DrawnLinkage) -> list[str]:
    said = []
    bars = [p for p in linkage.members(linkage.frame) if p.ends and not p.origin.is_ground]
    if bars and any(mark.confidence > 0.6 for mark in linkage.marked("fixed").values()):
        said.append(
            f"Lines that cannot move between the fixed pivots ({len(bars)}) are part of the frame; "
            "a layer LINK_<name> for each link overrides that."
        )
    passed = [
        linkage.at[node]
        for number, node in linkage.passed
        if number in linkage.pieces
        and linkage.links_at[node]
        and node not in linkage.link_of[number].nodes
        and all(slide.node != node for slide in linkage.slides)
    ]
    if passed:
        said.append(
            f"At {places(dict.fromkeys(passed))}, a line end or a hole lies on another link. No "
            "joint is made there, because it would block the motion; to add one, use a model "
            "file."
        )
    return said


def _freedoms(linkage: DrawnLinkage) -> list[str]:
    if not linkage.spare:
        return []
    lead = f"The linkage as drawn has {linkage.least_mobility} degrees of freedom"
    suspects = lost_sliders(linkage) or dict.fromkeys(free_ends(linkage))
    if suspects:
        hints = listing(
            (slider_hint(linkage.at[node], along) for node, along in suspects.items()), MAX_NAMED
        )
        ends = listing((f"({show(linkage.at[node])})" for node in suspects), MAX_NAMED)
        return [
            f"{lead}. DXF export often loses sliders, and the free end at {ends} looks like one; "
            f"if so, give {hints}."
        ]
    if not linkage.drivers:
        return []
    bends = [bend for node in sorted(linkage.pivots) for bend in bends_at(linkage, node, ())]
    bend = max(bends, key=lambda bend: bend.weight, default=None)
    where = f" (possibly those at {show(linkage.at[bend.node])})," if bend and bend.weight else ""
    return [
        f"{lead}, and not all are driven. If a pivot slides, give --slider=X,Y@DEGREES; if two "
        f"lines are one bent link{where} give --merge=LINK,LINK."
    ]


def _unplaced(finding: FigureResult) -> list[str]:
    said = []
    for kind, meaning in (("fixed", "a fixed pivot"), ("driver", "a driver")):
        marks = [
            m
            for m in finding.astray
            if m.kind == kind and m.origin.layer.upper() in ("GROUND", "DRIVER")
        ]
        if marks and not any(piece.cutout for piece in finding.linkage.pieces.values()):
            where = listing((f"({show(mark.at)})" for mark in marks), MAX_NAMED)
            said.append(f"The mark of {meaning} at {where} touches no link, so it has no effect.")
    return said


def _doubts(finding: FigureResult) -> list[str]:
    if not finding.doubts:
        return []
    return [
        f"The parts near {places(finding.doubts)} are not closed, not joined, or cannot move, so "
        "a link may be missing or wrong; check the picture that `cadlink import` draws."
    ]
