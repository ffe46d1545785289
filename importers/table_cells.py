"""Splits a spreadsheet's text into cells, and reads numbers in the spelling of any locale."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from cadlink.solver.errors import InputError

__all__ = ["MAX_ROWS", "TextRow", "decimal_mark", "split_number", "split_rows"]

MAX_ROWS = 200_000
#: The separator is chosen on this many rows.
SAMPLE_ROWS = 200
MAX_CELL = 100

#: On a tie the earlier wins: in "1,5;2,5" the commas are decimal marks.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[ ,;\t]*$', re.IGNORECASE | re.MULTILINE)
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "\u2019": "'", "\u200b": None, "\ufeff": None})
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?|[.,]?\d[\d.,]*)"
    r"(?P<exponent>[eE][-+]?\d+)? ?(?P<unit>(?:[^\W\d]|[°\"]).*)?"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")


@dataclass(frozen=True)
class TextRow:
    """One row of a table as text, with its line number in the file."""

    line: int
    cells: tuple[str, ...]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def numbers(self) -> int:
        """How many of its cells are numbers."""
        return sum(_match(cell) is not None for cell in self.cells)


def split_rows(text: str) -> tuple[list[TextRow], str]:
    """The rows that are not empty, and the separator."""
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _score(_rows(text, mark, SAMPLE_ROWS), mark))
    rows = _rows(text, separator, MAX_ROWS + 1)
    if len(rows) > MAX_ROWS:
        raise InputError(f"a table may have at most {MAX_ROWS} rows")
    return rows, separator


def decimal_mark(rows: list[TextRow], indices: list[int], separator: str) -> str:
    """ "." or ",", from the cells that can be read only one way."""
    shown: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for row in rows:
        for cell in map(row.cell, indices):
            digits = found["digits"] if (found := _match(cell)) else ""
            marks = [letter for letter in digits if letter in ".,"]
            if marks and not _GROUPED.fullmatch(digits):
                shown.setdefault(marks[-1], (row.line, cell))
            elif len(marks) > 1:
                shown.setdefault("," if marks[0] == "." else ".", (row.line, cell))
            elif marks:
                doubtful.setdefault(marks[0], (row.line, cell))
    if len(shown) == 2:
        (_, first), (line, second) = shown.values()
        cause = f"{second!r} and {first!r} have different decimal marks; use one throughout"
        raise InputError(cause, place=f"line {line}")
    if shown:
        return next(iter(shown))
    # Semicolons are what spreadsheets write where the comma is the decimal mark.
    usual = "," if separator == ";" else "."
    if unusual := doubtful.get("." if usual == "," else ","):
        line, cell = unusual
        cause = f"{cell!r} could have a decimal mark or a thousands separator"
        raise InputError(
            f"{cause}; add a decimal digit, or drop the separator", place=f"line {line}"
        )
    return usual


def split_number(cell: str, mark: str) -> tuple[float, str]:
    """A cell's number, and its unit if it has one."""
    if not cell:
        raise InputError("the cell is empty")
    found = _match(cell)
    whole, _, fraction = (found["digits"] if found else "").partition(mark)
    if _GROUPED.fullmatch(whole) or " " in whole or "'" in whole:
        whole = re.sub(r"\D", "", whole)
    if not found or not (whole + fraction).isdecimal():
        raise InputError(f"{cell[:MAX_CELL]!r} is not a number")
    number = float(f"{found['sign']}{whole}.{fraction}{found['exponent'] or ''}")
    return number, found["unit"] or ""


def _match(cell: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(cell) if len(cell) <= MAX_CELL else None


def _rows(text: str, separator: str, limit: int) -> list[TextRow]:
    if separator == " ":
        # The # of a header such as "# t x" is not a column.
        text = re.sub(r"(?m)^ *# +", "#", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = (TextRow(reader.line_num, tuple(map(_tidy, cells))) for cells in reader)
    return list(islice((row for row in rows if any(row.cells) and not _is_comment(row)), limit))


def _tidy(cell: str) -> str:
    """Without padding, and without the ' or ="..." that makes a spreadsheet keep it as text."""
    cell = " ".join(cell.translate(_SPELLINGS).split())
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def _is_comment(row: TextRow) -> bool:
    """A commented row of numbers; "# x, y" may be the header, and "#REF!" is a broken cell."""
    return bool(re.match(r"#(?![A-Z/0]{3,}[!?]?$)", row.cells[0])) and row.numbers() > 0


def _score(rows: list[TextRow], separator: str) -> tuple[int, int, int]:
    """How many rows this separator splits into the same count of several numbers."""
    shapes = Counter(len(row.cells) for row in rows if row.numbers() > 1)
    alike = max(shapes.values(), default=0)
    # A rarer separator that splits most rows well is meant, whatever commas would make of them.
    decisive = separator in "\t;|" and alike > 0
    # With one column empty no row has several numbers, but its one number stands apart.
    return decisive, alike, sum(len(row.cells) > 1 and row.numbers() > 0 for row in rows)
