"""The answers that a user has clicked, as additions to the tables of a model file."""

import tomllib
from collections.abc import Iterable
from dataclasses import replace

from cadlink.addin.request import Json
from cadlink.importers.hints import Hints
from cadlink.importers.typed_hints import parse_hints

__all__ = ["answer_tables", "answered_hints", "hints_of", "merge_tables"]

#: Each of these lists holds the answers to many questions. Any other key has one value.
_GROWING = ("merge", "separate", "ignore", "dimensions", "deviations", "tolerances")


def answer_tables(correction: Json) -> Json:
    """The lines of an answer, parsed."""
    return tomllib.loads("\n".join(correction["lines"]))


def answered_hints(hints: Json, answers: Iterable[Json]) -> Json:
    """An [import] table with what the answers add to it. A frame that it states already stays."""
    table: Json = {}
    for answer in answers:
        merge_tables(table, answer_tables(answer).get("import", {}))
    merge_tables(table, hints)
    return table


def hints_of(table: Json) -> Hints:
    """An [import] table as the importers take it."""
    typed = {key: value for key, value in table.items() if key != "reading"}
    return replace(parse_hints(**typed), reading=tuple(table.get("reading", {}).items()))


def merge_tables(tables: Json, more: Json) -> None:
    """Add `more` to `tables`, at every depth."""
    for key, value in more.items():
        if isinstance(value, dict):
            merge_tables(tables.setdefault(key, {}), value)
        elif key in _GROWING:
            earlier = tables.get(key, [])
            tables[key] = [*earlier, *(item for item in value if item not in earlier)]
        else:
            tables[key] = value
