"""Drops the source's questions that the model file has answered."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cadlink.solver.model import Answer, Mechanism

__all__ = ["without_answered"]

#: Each of these lists can answer many questions, so it counts only if it names the same things.
_SHARED_LISTS = ("merge", "separate", "ignore")


def without_answered(mechanism: Mechanism, document: Mapping[str, Any]) -> Mechanism:
    """The mechanism less each question for which the parsed file holds an answer's keys.

    The values may differ: who states another frame than any that was offered has answered too.
    """
    questions = tuple(
        question
        for question in mechanism.questions
        if not any(_is_given(answer, document) for answer in question.answers)
    )
    return replace(mechanism, questions=questions)


def _is_given(answer: Answer, document: Mapping[str, Any]) -> bool:
    wanted = tomllib.loads("\n".join(answer.lines))
    return bool(wanted) and _holds(document, wanted)


def _holds(given: object, wanted: object, key: str = "") -> bool:
    if isinstance(wanted, dict):
        return isinstance(given, Mapping) and all(
            name in given and _holds(given[name], item, name) for name, item in wanted.items()
        )
    if isinstance(wanted, list) and wanted and isinstance(wanted[0], dict):
        rows = given if isinstance(given, list) else []
        return all(any(_holds(row, item) for row in rows) for item in wanted)
    return key not in _SHARED_LISTS or _names(wanted) <= _names(given)


def _names(value: object) -> set[object]:
    if isinstance(value, list):
        return {name for item in value for name in _names(item)}
    return {value} if isinstance(value, str) else set()
