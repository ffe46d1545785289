"""What to ask about a drawing: the guesses whose other answer gives another mechanism."""

from collections.abc import Iterator, Mapping

from cadlink.importers.answers import hint_answer
from cadlink.importers.dxf.infer.linkage import DrawnLink, DrawnLinkage
from cadlink.importers.dxf.infer.score import FigureResult
from cadlink.importers.dxf.infer.slides import degrees_of, lost_sliders
from cadlink.importers.dxf.notes import places
from cadlink.importers.dxf.plane import reading_order, show
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.hints import Hints
from cadlink.solver.model import Answer, Question
from cadlink.solver.wording import counted

__all__ = ["questions"]

#: With one kind of sign only, a linkage is believed if it is this much of the line work.
MOST_OF_IT = 0.5

_REDRAW = "draw each link on a layer LINK_<name>, and a circle on layer GROUND at each fixed pivot"


def questions(
    finding: FigureResult, names: Mapping[DrawnLink, str], pivots: Mapping[int, str], hints: Hints
) -> list[Question]:
    """The open questions about links, joints and frame. Each answer keeps the user's hints."""
    if finding.doubts and (not hints.ground or any(finding.faults)):
        return [_edges(finding, names)]
    # The rest follows from the frame, so nothing else is asked until that is settled.
    if not hints.ground and (question := _frame(finding, names)):
        return [question]
    return [*_weak_welds(finding, names, hints), *_sliders(finding.linkage, names, pivots, hints)]


def _edges(finding: FigureResult, names: Mapping[DrawnLink, str]) -> Question:
    text = (
        f"The parts near {places(finding.doubts)} are unclear: they are not closed, not joined, "
        f"or cannot move. Does the linkage have {counted(len(names) - 1, 'moving link')}, as "
        "`cadlink import` draws it?"
    )
    answers = (hint_answer("Yes", ground=_fixed(finding.linkage)), Answer(f"No: {_REDRAW}"))
    return Question("reading", text, tuple(names.values()), answers)


def _frame(finding: FigureResult, names: Mapping[DrawnLink, str]) -> Question | None:
    linkage, reading = finding.linkage, finding.reading
    fixed = _fixed(linkage)
    held = f"fixed at {places(_supports(linkage))}"
    rivals = {_fixed(other.linkage): other for other in finding.rivals[::-1]}
    last = Answer(f"Something else: {_REDRAW}")
    if not _shows_pivots(finding):
        text = (
            "Few pivots are marked, so the lines may be an outline and not a linkage. Are they "
            f"{counted(len(names) - 1, 'moving link')}, {held}?"
        )
        last = Answer(f"It is not a linkage, or it is a different one: {_REDRAW}")
    elif finding.others:
        text = f"The drawing contains more than one linkage. Do you mean the one {held}?"
        rivals = {_fixed(other.linkage): other for other in finding.others[::-1]}
    elif reading.frame_is_doubtful or rivals.keys() - {fixed}:
        text = f"The drawing does not show which pivots are fixed. Is the linkage {held}?"
    elif finding.rivals:
        differing = _differences(linkage, finding.rivals[0].linkage)
        text = (
            f"The links that meet at {places(differing)} can be joined in more than one way. Does "
            "the picture that `cadlink import` draws show the right one?"
        )
    else:
        return None
    answers = [hint_answer(f"Yes: it is {held}", ground=fixed)]
    answers += [
        hint_answer(f"It is fixed at {places(_supports(other.linkage))}", ground=ground)
        for ground, other in list(rivals.items())[::-1][:3]
        if ground != fixed
    ]
    return Question("reading", text, tuple(names.values()), (*answers, last))


def _shows_pivots(finding: FigureResult) -> bool:
    """Any polygon can be read as a linkage. Something must say that its corners turn."""
    linkage = finding.linkage
    pieces = linkage.pieces.values()
    layers = {p.origin.layer for p in pieces} | {mark.origin.layer for _, mark in linkage.marks}
    stated = not {"GROUND", "DRIVER"}.isdisjoint(layer.upper() for layer in layers)
    if stated or linkage.drivers or any(piece.origin.role is Role.LINK for piece in pieces):
        return True
    pins = linkage.marked("pin").keys() | {node for piece in pieces for node in piece.bores}
    moving = linkage.pivots - linkage.frame.nodes
    pinned = 2 * len(pins & moving) > len(moving)
    supported = any(mark.confidence > 0.6 for mark in linkage.marked("fixed").values())
    plates = sum(len(piece.bores) > 1 for piece in pieces) > 2
    signs = pinned + supported + plates + bool(linkage.slides)
    # Buildings and sheets have layers called "base" and "frame" too, so these only add weight.
    named = any(piece.origin.is_ground for piece in pieces)
    return signs > 1 or (signs == 1 and (named or finding.share >= MOST_OF_IT))


def _supports(linkage: DrawnLinkage) -> list[complex]:
    nodes = linkage.frame.nodes & linkage.pivots
    return sorted((linkage.at[node] for node in nodes), key=reading_order)


def _fixed(linkage: DrawnLinkage) -> tuple[tuple[float, float], ...]:
    """The places that give this frame as a hint: its pivots, and the corners of its lines."""
    corners = {node for p in linkage.members(linkage.frame) if p.ends for node in p.drawn_nodes}
    nodes = linkage.frame.nodes & (linkage.pivots | corners)
    return tuple(map(_pair, sorted((linkage.at[node] for node in nodes), key=reading_order)))


def _pair(at: complex) -> tuple[float, float]:
    return round(at.real, 4) + 0.0, round(at.imag, 4) + 0.0


def _differences(one: DrawnLinkage, other: DrawnLinkage) -> list[complex]:
    odd = {place for link in one.layout ^ other.layout for place in link}
    return sorted(odd, key=reading_order)


def _weak_welds(
    finding: FigureResult, names: Mapping[DrawnLink, str], hints: Hints
) -> Iterator[Question]:
    linkage = finding.linkage
    welds = [(node, piece) for node, piece in finding.reading.weak_welds if piece in linkage.pieces]
    links = list(dict.fromkeys(names[linkage.link_of[piece]] for _, piece in welds))
    if links:
        corners = places(linkage.at[node] for node, _ in welds)
        yield Question(
            "reading",
            f"The lines that meet at {corners} are assumed to be one bent link, but the evidence "
            "is weak. Are they one link?",
            tuple(links),
            (
                hint_answer("Yes: one link", merge=[*hints.merge, *([n, n] for n in links)]),
                hint_answer("No: there is a hinge", separate=[*hints.separate, *links]),
            ),
        )


def _sliders(
    linkage: DrawnLinkage, names: Mapping[DrawnLink, str], pivots: Mapping[int, str], hints: Hints
) -> Iterator[Question]:
    suspects = lost_sliders(linkage) if linkage.spare else {}
    if not suspects:
        return
    node, along = next(iter(suspects.items()))
    link, at = linkage.links_at[node][0], linkage.at[node]
    root = pivots[min(linkage.joints_of(link))]
    driven = list(hints.drivers) or [pivots[n] for n in linkage.frame.nodes & linkage.pivots][:1]
    known = [f"{show(complex(*s.at[:2]))}@{s.degrees:g}" for s in hints.sliders]
    angles = (0.0, 90.0) if along is None else (degrees_of(along),)
    ground = [*(hints.ground or _fixed(linkage))]
    yield Question(
        "reading",
        f"The end at ({show(at)}) is free, so the linkage has {linkage.least_mobility} degrees of "
        "freedom. DXF export often loses sliders. Does that end slide?",
        (names[link],),
        (
            hint_answer(f"No: it is free, and {root} is driven too", driver=[*driven, root]),
            *(
                hint_answer(f"It slides at {a:g}°", slider=[*known, f"{show(at)}@{a:g}"])
                for a in angles
            ),
            hint_answer("It is a fixed pivot", ground=[*ground, _pair(at)]),
        ),
    )
