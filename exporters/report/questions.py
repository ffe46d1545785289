"""Findings and open questions, with answers that the page gathers into a model file."""

import tomllib
from collections.abc import Iterable, Sequence

from cadlink.exporters.report.markup import Content, Html, embedded, join, tag
from cadlink.exporters.report.wording import coded, pointing
from cadlink.solver.model import Finding, Mechanism, Question

__all__ = ["findings_list", "questions_form"]


def findings_list(findings: Iterable[Finding]) -> Html:
    """Return each finding as a paragraph that highlights its parts."""
    return join(tag("p.finding", item.text, **pointing(item.parts)) for item in findings)


def questions_form(questions: Sequence[Question], mechanism: Mechanism, *, live: bool) -> Html:
    """Return the open questions with their answers to choose from.

    Without a `live` script to build the model file, each answer shows its lines.
    """
    cards = [
        tag(
            "div.question",
            tag("p", tag("b", f"Question {number + 1}. "), coded(question.text)),
            _answers(number, question, live),
            **pointing(question.parts),
        )
        for number, question in enumerate(questions)
    ]
    has_lines = any(answer.lines for question in questions for answer in question.answers)
    return join(cards, _builder(questions, mechanism) if live and has_lines else None)


def _answers(number: int, question: Question, live: bool) -> Content:
    if not live:
        items = [
            tag("li", coded(item.text), tag("pre", "\n".join(item.lines)) if item.lines else None)
            for item in question.answers
        ]
        return tag("ul", items)
    return [
        tag(
            "label",
            tag("input", type="radio", name=f"question-{number}", value=choice),
            tag("span", coded(answer.text)),
        )
        for choice, answer in enumerate(question.answers)
    ]


def _builder(questions: Sequence[Question], mechanism: Mechanism) -> Html:
    first = mechanism.files[0] if mechanism.files and mechanism.document else None
    name = f"{mechanism.name}-answered.toml"
    advice = "Add these lines to the model file."
    if first:
        advice = f"Save this file in the same folder as {first.name}, and run cadlink on it."
    answers = [[tomllib.loads("\n".join(a.lines)) for a in item.answers] for item in questions]
    return tag(
        "div.builder",
        tag(
            "p",
            advice,
            " ",
            tag("a.save", f"Save {name}", id="save", download=name) if first else None,
        ),
        tag("pre", id="built"),
        embedded("answers", {"document": mechanism.document, "answers": answers}),
        id="builder",
        hidden=True,
    )
