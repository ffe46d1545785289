"""Open questions on the terminal."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from cadlink.solver.wording import answer_label

if TYPE_CHECKING:
    from cadlink.solver.model import Question

__all__ = ["Strict", "question_lines"]

Strict = Annotated[
    bool, typer.Option("--strict", help="Also exit with status 1 if the result is REVIEW.")
]


def question_lines(questions: Sequence["Question"], *, lines: bool = True) -> Iterator[str]:
    """Format each question with its answers and, with `lines`, their model-file lines."""
    for number, question in enumerate(questions):
        yield from ("", f"Question {number + 1}: {question.text}")
        for choice, answer in enumerate(question.answers):
            yield f"  {answer_label(number, choice)}: {answer.text}"
            yield from (f"      {line}" for line in answer.lines if lines)
