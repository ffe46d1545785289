"""Everything that reaches the terminal. Text is printed as it is, never read as markup."""

import codecs
import io
import json
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, TypeVar

import typer

if TYPE_CHECKING:
    from cadlink.solver.results import Result

__all__ = [
    "BAD_INPUT",
    "FAILED",
    "INTERRUPTED",
    "prepare_streams",
    "print_error",
    "print_json",
    "print_lines",
    "print_notes",
    "show",
    "table",
    "top_rows",
]

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

MAX_WIDTH = 100
#: A part's name must not be able to move the cursor or recolour the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_ASCII = {
    "·": "*",
    "×": "x",
    "−": "-",
    "–": "-",
    "—": "-",
    "°": " deg",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "→": "->",
    "µ": "u",
    "μ": "u",
    "σ": "sigma",
    "²": "^2",
    "³": "^3",
    "Ø": "dia ",
    "⌀": "dia ",
}

R = TypeVar("R", bound="Result")


def show(
    result: R,
    summary: Callable[[R], Iterable[str]],
    *,
    as_json: bool,
    failed: bool = False,
    notes: bool = True,
) -> None:
    """Print the JSON, or the summary's lines and the `notes`; then exit with 1 if it `failed`."""
    if as_json:
        print_json(result.to_dict())
    else:
        print_lines(summary(result))
        if notes:
            print_notes(result.assumptions, result.warnings)
    if failed:
        raise typer.Exit(FAILED)


def print_json(document: object) -> None:
    """Print a JSON document to standard output, on one line."""
    # Escaped to ASCII, so that the document is the same in every console encoding.
    typer.echo(json.dumps(document, allow_nan=False))


def print_lines(lines: Iterable[str], *, err: bool = False) -> None:
    """Print lines to standard output, or with `err` to standard error. A terminal wraps them."""
    for line in lines:
        typer.echo(_fitted(line, sys.stderr.isatty() if err else sys.stdout.isatty()), err=err)


def print_notes(assumptions: Sequence[str], warnings: Sequence[str]) -> None:
    """Assumptions are part of the answer; warnings are messages, and go to standard error."""
    if assumptions:
        print_lines(["", "Assumed:", *(f"  - {sentence}" for sentence in assumptions)])
    if warnings:
        print_lines(["", *(f"Warning: {sentence}" for sentence in warnings)], err=True)


def print_error(message: str) -> None:
    """Print an error message to standard error."""
    print_lines([f"Error: {message}"], err=True)


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Format rows of cells as indented lines with aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def top_rows(header: Sequence[str], rows: Sequence[Sequence[str]], most: int) -> list[str]:
    """Format an empty line and a table of the first `most` rows, with a count of the rest."""
    more = [f"  and {len(rows) - most} more; see --json"] if len(rows) > most else []
    return ["", *table([header, *rows[:most]]), *more] if rows else []


def prepare_streams() -> None:
    """Let a console with a narrow code page print anything, in the nearest spelling it has."""
    codecs.register_error("cadlink", _respell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="cadlink")


def _respell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _ASCII.get(letter) or bare or ascii(letter)[1:-1], error.start + 1


def _fitted(line: str, is_terminal: bool) -> str:
    """Wrap prose for a terminal; a pipe gets each sentence on one line, for grep."""
    line = _CONTROL.sub(lambda found: ascii(found[0])[1:-1], line)
    if not is_terminal or "\n" in line or "  " in line.strip():
        return line
    indent = " " * (len(line) - len(line.lstrip(" -")))
    width = min(shutil.get_terminal_size().columns - 1, MAX_WIDTH)
    return textwrap.fill(
        line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
