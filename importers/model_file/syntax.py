"""TOML syntax: parsing with plain messages, and finding a key's line, which tomllib forgets."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from cadlink.solver.errors import InputError
from cadlink.solver.model.rules import Keys

__all__ = ["line_of", "parse_toml"]

MAX_NESTING = 20

_TOKEN = re.compile(
    r'"""(?:[^\\]|\\.)*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:[^"\\\n]|\\.)*+"|\'[^\'\n]*\'|#[^\n]*|[][{}=\n]',
    re.DOTALL,
)
_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
#: Pasted from a word processor or a web page, these look like what TOML wants and are not.
_ADVICE = {
    "[\u201c\u201d\u201e\u2018\u2019]": 'use straight quotes (")',
    "[\u2212\u2013]": "use a plain minus sign (-)",
    "[\u00a0\u202f\u200b\u3000]": "there is a no-break or invisible space; use a plain one",
    r'"[^"]*\\': "write a path with / or in single quotes",
    r"=\s*[-+]?\d+,\d": "write numbers with a decimal point",
    r"[=,[]\s*[-+]?(\.\d|\d+\.(?!\d))": "write a digit on each side of a decimal point",
    r"=\s*[-+]?[\d.]+\s*[a-df-zA-Z°]": 'put a number with a unit in quotes, as in "60 rpm"',
    r"=\s*(True|False|TRUE|FALSE)": "write true and false in lower case",
    r"=\s*\[?\s*[^\W\d]": "put text in quotes",
    r"=\s*\(": "put a list in square brackets",
    r"^\[*[\w.-]+ +\w": 'put a name with a space in quotes, as in "Tie bar".mass',
}


def parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML. A syntax error becomes an InputError with the line and a plain cause."""
    _limit_nesting(text)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        message = str(error)
    found = _POSITION.search(message)
    lines = text.rstrip().split("\n")
    number = min(int(found[1]), len(lines)) if found and found[1] else len(lines)
    line = lines[number - 1].strip()[:200]
    advice = [words for pattern, words in _ADVICE.items() if re.search(pattern, line)]
    if message.startswith(("Cannot overwrite", "Cannot declare", "Cannot mutate", "Duplicate")):
        advice = ["this name was given before; keep one of the two"]
        if line.startswith("[") and line in map(str.strip, lines[: number - 1]):
            first = [text.strip() for text in lines].index(line) + 1
            advice = [f"delete this header, and move its lines under the {line} in line {first}"]
            advice[0] += ", or give it another name" * ("." in line)
    cause = f"{line!r} is not valid TOML ({_POSITION.sub('', message)})"
    raise InputError("; ".join([cause, *advice[:1]]), place=f"line {number}")


def line_of(text: str, keys: Keys) -> int | None:
    """The line that gives these keys a value, or else the one that comes nearest to doing so."""
    best, most = None, 0
    for path, line in _definitions(text):
        shared = 0
        while shared < min(len(path), len(keys)) and path[shared] == keys[shared]:
            shared += 1
        if shared > most:
            best, most = line, shared
    return best


def _limit_nesting(text: str) -> None:
    depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_NESTING:
            line = text.count("\n", 0, token.start()) + 1
            cause = f"brackets may nest at most {MAX_NESTING} deep; is one left open?"
            raise InputError(cause, place=f"line {line}")


def _definitions(text: str) -> Iterator[tuple[Keys, int]]:
    """Each header, key and row of a list in valid TOML, with its line."""
    table: Keys = ()
    key: Keys | None = None
    counts: dict[Keys, int] = {}
    line, start, depth, row = 1, 0, 0, 0
    for token in _TOKEN.finditer(text + "\n"):
        mark = token[0]
        if mark == "=" and not depth:
            key, row = table + _path(text[start : token.end()] + "0"), 0
            yield key, line
        elif mark in "[{":
            depth += 1
            if key and depth == 2:
                yield (*key, row), line
                row += 1
        elif mark in "]}":
            depth -= 1
        elif mark == "\n" and not depth:
            statement = text[start : token.start()].strip()
            if statement.startswith("["):
                table = _header(statement, counts)
                yield table, line
            key, start = None, token.end()
        line += mark.count("\n")


def _header(statement: str, counts: dict[Keys, int]) -> Keys:
    """A header's keys, with the index of each array of tables on the way."""
    table: Keys = ()
    names = _path(statement)
    for depth, name in enumerate(names, start=1):
        table += (name,)
        if statement.startswith("[[") and depth == len(names):
            counts[table] = counts.get(table, -1) + 1
        if table in counts:
            table += (counts[table],)
    return table


def _path(statement: str) -> Keys:
    keys: Keys = ()
    value: Any = tomllib.loads(statement)
    while isinstance(value, dict) and value:
        name, value = next(iter(value.items()))
        keys += (name,)
    return keys
