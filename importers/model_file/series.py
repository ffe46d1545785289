"""Series of numbers, given as rows in the model file or as the name of a CSV file."""

from collections.abc import Sequence
from itertools import pairwise

from cadlink.importers.model_file.entries import Entry
from cadlink.importers.quantities import LENGTH
from cadlink.importers.tables import Column, read_table

__all__ = ["read_series"]


def read_series(entry: Entry, columns: Sequence[Column]) -> dict[str, tuple[float, ...]]:
    """The columns that are given, in the model's units. The first must rise."""
    series = _from_file(entry, columns) if isinstance(entry.value, str) else _inline(entry, columns)
    first = columns[0].name
    if len(series[first]) < 2:
        entry.fail("a table needs at least two rows")
    for row, (before, after) in enumerate(pairwise(series[first]), start=2):
        if after <= before:
            entry.fail(
                f"{first} must increase from row to row, but does not at row {row} of the table"
            )
    return series


def _from_file(entry: Entry, columns: Sequence[Column]) -> dict[str, tuple[float, ...]]:
    length = entry.context.length
    wanted = [column.of(length) if column.kind is LENGTH else column for column in columns]
    table = read_table(entry.path(), wanted)
    entry.context.assumptions += table.assumptions
    return {name: tuple(values.tolist()) for name, values in table.columns.items()}


def _inline(entry: Entry, columns: Sequence[Column]) -> dict[str, tuple[float, ...]]:
    rows = entry.items()
    least = sum(column.required for column in columns)
    width = len(rows[0].items(*range(least, len(columns) + 1))) if rows else least
    cells = [row.items(width) for row in rows]
    return {
        column.name: tuple(row[index].number(column.kind) for row in cells)
        for index, column in enumerate(columns[:width])
    }
