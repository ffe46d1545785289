"""Tables of numbers as spreadsheets save them.

The separator, the decimal mark, titles above the header and units in it are all found from the
file. Where two readings are possible, the table is refused with the cell that is in doubt.
"""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cadlink.importers.quantities import RATIO, QuantityKind, is_unit, quantity, unit_size
from cadlink.importers.table_cells import TextRow, decimal_mark, split_number, split_rows
from cadlink.importers.text import read_text
from cadlink.solver.arrays import Array
from cadlink.solver.errors import InputError
from cadlink.solver.names import nearest

__all__ = ["Column", "Columns", "read_table"]

#: The header must stand within this many rows of the top.
MAX_TITLE_ROWS = 50

_BRACKETED_UNIT = re.compile(r"(.*?)\s*[(\[]\s*(?:in )?(.*?)\s*[)\]]")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_UNIT_BREAK = re.compile(r"\s+in\s+|\s*[/,_ ]\s*")


@dataclass(frozen=True)
class Column:
    """A column that is wanted. With no header, columns are taken in the order asked for."""

    name: str
    #: Values are converted to the model's units: mm, s, and radians from bare degrees.
    kind: QuantityKind = RATIO
    required: bool = True
    #: Other headings that mean it, in lower case.
    aliases: tuple[str, ...] = ()

    def of(self, kind: QuantityKind) -> "Column":
        return replace(self, kind=kind)


@dataclass(frozen=True)
class Columns:
    """The numbers of a table by column, and the guesses that reading it took."""

    #: By name; an optional column that the file lacks is absent.
    columns: dict[str, Array]
    #: The line of the file that each row came from.
    lines: tuple[int, ...]
    assumptions: tuple[str, ...]


@dataclass(frozen=True)
class _MatchedColumn:
    column: Column
    index: int
    unit: str = ""


def read_table(path: Path, columns: Sequence[Column]) -> Columns:
    """Read these columns from a CSV or similar file, converted to the model's units."""
    text = read_text(path).content
    try:
        rows, separator = split_rows(text)
        found, body, guesses = _layout(rows, columns)
        if not body:
            raise InputError("the table has no rows of numbers")
        mark = decimal_mark(body, [item.index for item in found], separator)
        values = {item.column.name: _values(body, item, mark) for item in found}
    except InputError as error:
        error.file = path
        raise
    except csv.Error as error:
        raise InputError(f"this is not a table: {error}", file=path) from None
    guesses += _unit_guess(found, body)
    assumptions = tuple(f"In {path.name}, {guess}." for guess in guesses)
    return Columns(values, tuple(row.line for row in body), assumptions)


def _layout(
    rows: list[TextRow], columns: Sequence[Column]
) -> tuple[list[_MatchedColumn], list[TextRow], list[str]]:
    """Where each column stands, the rows of numbers, and what had to be guessed."""
    required = [column for column in columns if column.required]
    top = rows[:MAX_TITLE_ROWS]
    for number, row in enumerate(top):
        found = _headings(row, columns)
        if found and {item.column for item in found}.issuperset(required):
            return _under_header(row, found, rows[number + 1 :])
    start = next((n for n, row in enumerate(top) if row.numbers() >= max(len(required), 1)), None)
    names = ", ".join(column.name for column in required)
    if start is None:
        header = next((row for row in top if _headings(row, required)), None)
        if header and header is not rows[-1]:
            raise _wrong_header(header, columns)
        raise InputError(f"found no rows of numbers for the columns {names}")
    body = rows[start:]
    used = sorted({index for row in body for index, cell in enumerate(row.cells) if cell})
    if start and sum(map(bool, rows[start - 1].cells)) >= len(used) > 1:
        raise _wrong_header(rows[start - 1], columns)
    if len(used) > len(columns) or len(used) < len(required):
        raise InputError(
            f"there are {len(used)} columns and no header; put a row with {names} above them",
            place=f"line {body[0].line}",
        )
    found = [_MatchedColumn(column, index) for column, index in zip(columns, used, strict=False)]
    order = ", ".join(item.column.name for item in found)
    return found, body, [f"the columns are assumed to be {order}; add a header row to override"]


def _under_header(
    header: TextRow, found: list[_MatchedColumn], body: list[TextRow]
) -> tuple[list[_MatchedColumn], list[TextRow], list[str]]:
    if body and not body[0].numbers():
        units = [body[0].cell(item.index).translate(_NARROW).strip("()[] ") for item in found]
        if any(units) and all(is_unit(unit) or unit in ("", "-") for unit in units):
            pairs = zip(found, units, strict=True)
            found = [replace(item, unit=unit.strip("-") or item.unit) for item, unit in pairs]
            body = body[1:]
    names = [item.column.name for item in found]
    for item in found:
        place = f"line {header.line}, column {header.cell(item.index)!r}"
        if names.count(item.column.name) > 1:
            raise InputError(f"two columns give {item.column.name}; keep one", place=place)
        try:
            unit_size(item.unit or item.column.kind.unit, item.column.kind)
        except InputError as error:
            raise InputError(error.cause, place=place) from None
    for row in body:
        if any(row.cells[len(header.cells) :]):
            cause = "this row has more cells than the header; are commas used for decimals too?"
            raise InputError(cause, place=f"line {row.line}")
    for item in found:
        if body and item.column.required and not any(row.cell(item.index) for row in body):
            place = f"line {header.line}, column {header.cell(item.index)!r}"
            raise InputError("the column is empty", place=place)
    # A repeated header, and a note beside or below the table, are not rows of it.
    body = [row for row in body if row.cells != header.cells]
    body = [row for row in body if any(row.cell(item.index) for item in found)]
    while body and not body[-1].numbers() and sum(map(bool, body[-1].cells)) == 1:
        body.pop()
    found = [i for i in found if i.column.required or any(row.cell(i.index) for row in body)]
    used = {item.index for item in found}
    unused = [repr(cell) for index, cell in enumerate(header.cells) if cell and index not in used]
    guess = f"the column{'s' * (len(unused) > 1)} {', '.join(unused)} went unused"
    return found, body, [guess] if unused else []


def _headings(row: TextRow, columns: Sequence[Column]) -> list[_MatchedColumn]:
    by_name = {name: column for column in columns for name in (column.name, *column.aliases)}
    found = []
    for index, cell in enumerate(row.cells):
        for name, unit in _readings(cell):
            if column := by_name.get(name.casefold()) or by_name.get(
                "_".join(name.casefold().split())
            ):
                found.append(_MatchedColumn(column, index, unit))
                break
    return found


def _readings(heading: str) -> list[tuple[str, str]]:
    """Each way to take a heading as a name and a unit: "x", "x (mm)", "x_mm", "x / mm", "a°"."""
    # East Asian keyboards type full-width brackets and letters.
    heading = heading[:200].translate(_NARROW)
    heading = " ".join(heading.lstrip("#").split())
    readings = [(heading, "")]
    if bracketed := _BRACKETED_UNIT.fullmatch(heading):
        readings.append((bracketed[1], bracketed[2].strip("-")))
    if heading.endswith("°"):
        readings.append((heading[:-1].strip(), "°"))
    parts = [
        (heading[: gap.start()], heading[gap.end() :]) for gap in _UNIT_BREAK.finditer(heading)
    ]
    return readings + [(name, unit) for name, unit in parts if is_unit(unit) and unit != "1"]


def _wrong_header(header: TextRow, columns: Sequence[Column]) -> InputError:
    present = {item.column for item in _headings(header, columns)}
    missing = next(column for column in columns if column.required and column not in present)
    meant = nearest(missing.name, header.cells)
    headings = ", ".join(repr(cell) for cell in header.cells[:20] if cell)
    advice = f"is it {meant!r}?" if meant else f"the headings are {headings}"
    return InputError(f"there is no column {missing.name!r}; {advice}", place=f"line {header.line}")


def _values(body: list[TextRow], found: _MatchedColumn, mark: str) -> Array:
    kind = found.column.kind
    if found.unit:
        kind = replace(kind, bare=unit_size(found.unit, kind))
    values = []
    for row in body:
        try:
            number, unit = split_number(row.cell(found.index), mark)
            values.append(quantity(f"{number!r} {unit}" if unit else number, kind))
        except InputError as error:
            place = f"line {row.line}, column {found.column.name}"
            raise InputError(error.cause, place=place) from None
    return np.array(values)


def _unit_guess(found: list[_MatchedColumn], body: list[TextRow]) -> list[str]:
    bare = [
        f"{item.column.name} is in {item.column.kind.bare_unit()}"
        for item in found
        if not item.unit
        and item.column.kind is not RATIO
        and body[0].cell(item.index)[-1].isdigit()
    ]
    advice = "to override, put the unit in brackets after the heading"
    return [f"{', '.join(bare)}; {advice}"] if bare else []
