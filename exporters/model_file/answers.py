"""Open questions as comments, with each answer's lines standing ready in their own tables."""

import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from cadlink.exporters.model_file.syntax import comment, key, pairs, value
from cadlink.solver.model import Question
from cadlink.solver.wording import answer_label

__all__ = ["answer_lines", "question_lines"]


def question_lines(questions: Sequence[Question]) -> list[str]:
    """Comment lines that put each question, and name its answers."""
    lines = []
    for number, question in enumerate(questions):
        lines += comment(f"Question {number + 1}: {question.text}", indent="  ")
        for choice, answer in enumerate(question.answers):
            lines += comment(f"  {answer_label(number, choice)}: {answer.text}", indent="      ")
    if any(answer.lines for question in questions for answer in question.answers):
        lines += comment(
            "To answer, remove the first # from each line that is marked with your answer."
        )
    return lines


def answer_lines(questions: Sequence[Question]) -> dict[str, list[str]]:
    """Commented lines by the header that they stand under; "" is the top of the file.

    TOML allows a header only once, so an answer cannot bring its own. Rows of a list of tables
    do bring theirs, and are all under "[[]]".
    """
    tables: dict[str, list[str]] = defaultdict(list)
    for number, question in enumerate(questions):
        for choice, answer in enumerate(question.answers):
            for header, line in _lines(tomllib.loads("\n".join(answer.lines))):
                tables[header].append(f"# {line}  # answer {answer_label(number, choice)}")
    return tables


def _lines(document: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    for name, item in document.items():
        if isinstance(item, Mapping):
            yield from ((f"[{key(name)}]", line) for line in _dotted(item))
        elif isinstance(item, list) and item and isinstance(item[0], Mapping):
            for row in item:
                yield from (("[[]]", line) for line in (f"[[{key(name)}]]", *pairs(row)))
        else:
            yield "", f"{key(name)} = {value(item)}"


def _dotted(table: Mapping[str, object], prefix: str = "") -> Iterator[str]:
    for name, item in table.items():
        if isinstance(item, Mapping) and item:
            yield from _dotted(item, f"{prefix}{key(name)}.")
        else:
            yield f"{prefix}{key(name)} = {value(item)}"
