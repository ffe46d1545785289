"""Compare what the dimensions say with what is drawn."""

import itertools
import json
from collections.abc import Iterator, Sequence

from cadlink.importers.answers import hint_answer
from cadlink.importers.dxf.build.scale import Size
from cadlink.importers.dxf.infer.linkage import DrawnLinkage
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import distance, extent, mean, show
from cadlink.importers.dxf.read.callouts import number_in
from cadlink.importers.dxf.read.shapes import Label, Measure
from cadlink.importers.typed_hints import scale_text
from cadlink.solver.model import Answer, Mechanism, Question
from cadlink.solver.wording import listing

__all__ = ["compare_texts", "on_linkage"]

#: A number beside a link is its length only if it is this near it; else it is a label.
PLAUSIBLE = 0.2


def on_linkage(linkage: DrawnLinkage, measures: Sequence[Measure]) -> list[Measure]:
    """The dimensions on and around the mechanism; others may be of a detail at another scale."""
    nodes = [linkage.at[node] for link in linkage.links for node in link.nodes]
    return [
        measure
        for measure in measures
        if all(min(abs(p - n) for n in nodes) < linkage.size / 2 for p in measure.points)
    ]


def compare_texts(
    mechanism: Mechanism,
    linkage: DrawnLinkage,
    measures: Sequence[Measure],
    size: Size,
    notes: Notes,
) -> None:
    """Warn where a typed length differs from the drawn one, and ask if it is a link's."""
    slack = 1e-4 * linkage.size + 2 * max(linkage.doubt.values(), default=0.0)
    # From the drawing's coordinates to the numbers that its dimensions show.
    ratio = size.drawing.scale / size.shown
    stated = [(m.text, m.length, m.points) for m in measures if m.length and m.kind == "length"]
    beside = _lengths_beside_links(linkage, size.drawing.labels, measures) if ratio == 1 else []
    wrong = [
        (text.strip(), number[0] * size.shown, length, points)
        for text, length, points in stated + beside
        if (number := number_in(text)) and number[0]
        if abs(number[0] - ratio * length) > number[1] + ratio * slack
    ]
    if not wrong:
        return
    cases = listing(
        (
            f"'{text}' near ({show(mean(ends))}) is drawn {ratio * length:.6g}"
            for text, _, length, ends in wrong
        ),
        4,
    )
    said = f"Some dimension texts disagree with the geometry, and the geometry is used: {cases}."
    notes.warnings.append(f"{said} To use the texts, give them as [[dimensions]] in a model file.")
    scale = size.drawing.scale
    rows = [
        row
        for _, typed, length, (a, b) in wrong
        if abs(abs(b - a) - length) < slack
        for row in _dimension(mechanism, a * scale, b * scale, typed)
    ]
    if rows:
        answers = (
            hint_answer("The geometry", scale=scale_text(size.factor)),
            Answer("The texts", tuple(line for _, lines in rows for line in lines)),
        )
        bodies = tuple(dict.fromkeys(body for body, _ in rows))
        notes.questions.append(Question("reading", f"{said} Which is right?", bodies, answers))


def _dimension(
    mechanism: Mechanism, a: complex, b: complex, length: float
) -> Iterator[tuple[str, list[str]]]:
    """The body with pivots at both places, and the lines that give it this length in mm."""
    places = {name: complex(*joint.at[:2]) for name, joint in mechanism.joints.items()}
    reach = 0.02 * extent(places.values())
    for body in mechanism.bodies:
        own = [joint.name for joint in mechanism.joints_of(body)]
        ends = [next((n for n in own if abs(places[n] - end) < reach), None) for end in (a, b)]
        if all(ends) and ends[0] != ends[1]:
            table = {"body": body, "between": ends, "length": f"{length:.10g} mm"}
            pairs = (f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in table.items())
            yield body, ["[[dimensions]]", *pairs]
            return


def _lengths_beside_links(
    linkage: DrawnLinkage, labels: Sequence[Label], measures: Sequence[Measure]
) -> list[tuple[str, float, tuple[complex, ...]]]:
    points = [linkage.at[node] for node in linkage.pivots]
    spans = [
        (linkage.at[a], linkage.at[b])
        for link in linkage.links
        for a, b in itertools.combinations(link.nodes & linkage.pivots, 2)
    ]
    taken = {measure.text for measure in measures}
    found: list[tuple[str, float, tuple[complex, ...]]] = []
    for label in labels:
        number = number_in(label.text)
        if not spans or not number or number[0] < 10 * number[1] * 2 or label.text in taken:
            continue
        a, b = min(spans, key=lambda span: abs(mean(span) - label.at))
        length = abs(b - a)
        beside = (
            distance(label.at, (a, b)) < 3 * label.height
            and abs(mean((a, b)) - label.at) < length / 4
        )
        if beside and abs(number[0] / length - 1) < PLAUSIBLE:
            offsets = (p - q for p, q in itertools.combinations(points, 2))
            lengths = (abs(part) for o in offsets for part in (o, o.real, o.imag))
            if not any(abs(other - number[0]) <= 0.1 * number[1] for other in lengths):
                found.append((label.text, length, (a, b)))
    return found
