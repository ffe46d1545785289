"""Compare what the dimensions say with what is drawn."""

import itertools
import re
import statistics
from collections.abc import Sequence

from cadlink.importers.dxf.infer.linkage import Linkage
from cadlink.importers.dxf.plane import distance, mean, show
from cadlink.importers.dxf.read.shapes import Label, Measure
from cadlink.solver.wording import listing

__all__ = ["disagreements", "number_in"]

_NUMBER = re.compile(
    r"(?:[A-Za-z]\w?\s*=\s*)?(\d*[.,]?\d+)\s*(?:mm|cm|m|in|\")?\s*(?:(?:±|%%[pP]).*)?"
)
#: A number beside a link is its length only if it is this near it; else it is a label.
PLAUSIBLE = 0.2


def number_in(text: str) -> tuple[float, float] | None:
    """The length that a text states, and half the step of its last digit."""
    found = _NUMBER.fullmatch(text.strip()) if len(text) < 40 else None
    if found is None:
        return None
    digits = found[1].replace(",", ".")
    return float(digits), 0.5 * 10.0 ** -len(digits.partition(".")[2])


def disagreements(
    linkage: Linkage, measures: Sequence[Measure], labels: Sequence[Label]
) -> list[str]:
    """A warning if stated lengths on or around the mechanism differ from the drawn ones."""
    nodes = [linkage.at[node] for link in linkage.links for node in link.nodes]
    slack = 1e-4 * linkage.size + 2 * max(linkage.doubt.values(), default=0.0)
    stated = [
        (m.text, m.length, m.points)
        for m in measures
        if m.length and all(min(abs(p - n) for n in nodes) < linkage.size / 2 for p in m.points)
    ]
    wrong = []
    for text, length, points in stated + _lengths_beside_links(linkage, labels, measures):
        number = number_in(text)
        if number and number[0] and abs(number[0] - length) > number[1] + slack:
            wrong.append((number[0] / length, text.strip(), length, mean(points)))
    if not wrong:
        return []
    cases = listing(
        (f"'{text}' near ({show(at)}) is drawn {length:.6g}" for _, text, length, at in wrong), 4
    )
    warning = f"Dimension texts disagree with the geometry, which is what was used: {cases}."
    ratio = statistics.median(case[0] for case in wrong)
    if len(wrong) > 1 and all(abs(case[0] / ratio - 1) < 0.01 for case in wrong):
        return [f"{warning} Each is {ratio:.4g} times its length, so the drawing is not full size."]
    return [f"{warning} To use the texts, give them as [[dimensions]] in a model file."]


def _lengths_beside_links(
    linkage: Linkage, labels: Sequence[Label], measures: Sequence[Measure]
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
