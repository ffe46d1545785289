"""Answers to an importer's questions, as lines of a model file."""

import json

from cadlink.solver.model import Answer

__all__ = ["hint_answer"]


def hint_answer(text: str, **hints: object) -> Answer:
    """Make an answer that sets these keys of the [import] table to texts, numbers or lists."""
    # JSON's strings, numbers and lists are TOML's too.
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in hints.items())
    return Answer(text, ("[import]", *lines))
