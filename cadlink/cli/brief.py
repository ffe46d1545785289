"""The short form of the check: the most important lines that fit a limit of words."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from cadlink.cli.findings import amount
from cadlink.solver.wording import answer_label, counted, listing

if TYPE_CHECKING:
    from cadlink.solver.check import Check
    from cadlink.solver.model import Question

__all__ = ["MAX_WORDS", "brief"]

MAX_WORDS = 250
#: Kept for the last line, which counts what is left out, and for lines of progress.
RESERVED = 22
#: Drivers whose range is spelt out.
MAX_RANGES = 2
#: With a safety factor above this, it does not matter that a stress is rough.
STRONG = 10
#: How two warnings begin. The range is told among the figures.
_ABOUT_RANGE, _ABOUT_STRESS = "The motion is limited.", "Beam theory is only approximate"


class _Paragraph(NamedTuple):
    """Lines that are printed together or not at all."""

    #: Lower ranks are kept first.
    rank: float
    lines: Sequence[str]
    #: What to count it as, if it is left out.
    noun: str = ""
    #: It means nothing without the item of this rank.
    needs: float | None = None


def brief(check: "Check", most: int = MAX_WORDS) -> Iterator[str]:
    """The standing with its reason, then as much else as `most` words hold."""
    headline = f"{check.standing.upper()}: {check.headline}"
    items = [*_findings(check), *_figures(check), *_changes(check), *_warnings(check)]
    items += [item for own in enumerate(check.questions) for item in _question(*own)]
    left, kept = most - RESERVED - len(headline.split()), set[float]()
    for item in sorted(items, key=lambda item: item.rank):
        words = sum(len(line.split()) for line in item.lines)
        if words <= left and (item.needs is None or item.needs in kept):
            left -= words
            kept.add(item.rank)
    yield headline
    yield from (line for item in items if item.rank in kept for line in item.lines)
    rest = [item.noun for item in items if item.rank not in kept and item.noun]
    rest += ["assumption"] * len(check.assumptions)
    counts = [counted(rest.count(noun), noun) for noun in dict.fromkeys(rest[::-1])]
    yield from ("", f"Add --verbose to see {listing([*counts, 'all the results'])}.")


def _findings(check: "Check") -> Iterator[_Paragraph]:
    for number, finding in enumerate(check.findings):
        yield _Paragraph(_rank(1, 6, number), [finding.text], "more finding")


def _figures(check: "Check") -> Iterator[_Paragraph]:
    structure = check.structure
    redundant = structure.redundant_constraints + structure.redundant_within_joints
    inside = f" ({within} inside joints)" if (within := structure.redundant_within_joints) else ""
    counts = (
        counted(structure.moving_bodies, "moving link"),
        counted(structure.joints, "joint"),
        f"mobility {structure.mobility}",
        counted(redundant, "redundant constraint") + inside
        if redundant
        else "no redundant constraint",
    )
    yield _Paragraph(
        4, ["", f"{'Planar' if structure.planar else 'Spatial'}: {', '.join(counts)}."]
    )
    if len(check.ranges) > MAX_RANGES:
        strokes = [
            own.amount(own.stops[1].position - own.stops[0].position)
            if len(own.stops) == 2
            else "a full turn"
            if own.unit == "deg"
            else "no limit"
            for own in check.ranges.values()
        ]
        yield _Paragraph(
            7, [f"The ranges of the {len(strokes)} drivers are {listing(strokes, 8)}."], needs=4
        )
    for number, (name, own) in enumerate(check.ranges.items()):
        if len(check.ranges) <= MAX_RANGES:
            yield _Paragraph(
                _rank(7, 7, number), [f"Driver {name} {own.verb} {own.text}."], needs=4
            )
    extra = check.extra_effort
    if extra and "drag" not in check.reason and extra.total > extra.own_friction > 0:
        drag = f"Manufacturing errors add as much as {amount(extra.total)} {extra.unit} of drag."
        yield _Paragraph(8, [drag], needs=4)
    if (spread := check.statistical) and spread.builds > 1 and spread.failing_share:
        share = f"Of {spread.builds} random builds, {spread.failing_share:.1%} yield or buckle."
        yield _Paragraph(9, [share], needs=4)


def _changes(check: "Check") -> Iterator[_Paragraph]:
    """A redesign is offered only where something has to change."""
    changes = list(check.advice.sentences) if check.advice else []
    if check.redesigns and check.redesigns[0].keeps_joints:
        changes = [*(design.summary for design in check.redesigns[:2]), *changes]
    elif changes or check.verdict == "fail":
        changes[1:1] = [design.summary for design in check.redesigns[:1]]
    for number, change in enumerate(changes[:3]):
        title = ["", "What to change:"] * (number == 0)
        yield _Paragraph(
            _rank(3, 11, number), [*title, f"  - {change}"], needs=3 if number else None
        )


def _warnings(check: "Check") -> Iterator[_Paragraph]:
    is_strong = check.peaks is not None and (check.peaks.safety or math.inf) > STRONG
    idle = (_ABOUT_RANGE, *[_ABOUT_STRESS] * is_strong)
    told = (text for text in check.warnings if not text.startswith(idle))
    for number, text in enumerate(told):
        yield _Paragraph(_rank(12, 14, number), ["", f"Warning: {text}"], "more warning")


def _question(number: int, question: "Question") -> Iterator[_Paragraph]:
    rank = _rank(2, 5, number)
    yield _Paragraph(rank, ["", f"Question {number + 1}: {question.text}"], "more question")
    for choice, answer in enumerate(question.answers):
        own = _rank(2.5, 5.5, number) + choice * 1e-6
        yield _Paragraph(own, [f"  {answer_label(number, choice)}: {answer.text}"], needs=rank)
        lines = [f"      {line}" for line in answer.lines]
        yield _Paragraph(_rank(10, 13, number) + choice * 1e-6, lines, needs=own)


def _rank(first: float, others: float, number: int) -> float:
    return others + number * 1e-3 if number else first
