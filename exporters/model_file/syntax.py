"""Values, keys and comments as TOML."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping
from numbers import Real

__all__ = ["angle", "comment", "key", "pairs", "tables_text", "value"]

WIDTH = 100

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_SURROGATES = range(0xD800, 0xE000)


def key(name: str) -> str:
    """Format a name as a TOML key, with quotes if it needs them."""
    return name if _BARE_KEY.fullmatch(name) else value(name)


def value(item: object) -> str:
    """On one line, and exact: a number reads back to the last bit."""
    if isinstance(item, str):
        escaped = item.replace("\\", "\\\\").replace('"', '\\"')
        return f'"{_UNPRINTABLE.sub(_escape, escaped)}"'
    if isinstance(item, bool):
        return str(item).lower()
    if isinstance(item, Real):
        return repr(float(item) + 0.0).removesuffix(".0")
    if isinstance(item, Mapping):
        return "{ " + ", ".join(f"{key(name)} = {value(v)}" for name, v in item.items()) + " }"
    if isinstance(item, Iterable):
        return "[" + ", ".join(map(value, item)) + "]"
    raise TypeError(f"{item!r} has no form in a model file")


def pairs(table: Mapping[str, object]) -> list[str]:
    """The lines of a table; a long list of lists gets a line for each."""
    lines = []
    for name, item in table.items():
        line = f"{key(name)} = {value(item)}"
        if len(line) > WIDTH and isinstance(item, list | tuple) and not isinstance(item[0], Real):
            lines += [f"{key(name)} = [", *(f"    {value(row)}," for row in item), "]"]
        else:
            lines.append(line)
    return lines


def tables_text(document: Mapping[str, object]) -> str:
    """Format a document as TOML: the plain keys, and then each table that is not empty."""
    tables = {name: item for name, item in document.items() if isinstance(item, Mapping)}
    lines = pairs({name: item for name, item in document.items() if name not in tables})
    for name, table in tables.items():
        lines += ["", f"[{key(name)}]", *pairs(table)] if table else []
    return "\n".join(lines) + "\n"


def angle(radians: float) -> float | str:
    """Return an angle in degrees, or as a text in radians if degrees would lose precision."""
    degrees = float(f"{math.degrees(radians):.12g}")
    return degrees if math.radians(degrees) == radians else f"{float(radians)!r} rad"


def comment(text: str, indent: str = "") -> list[str]:
    """Wrapped comment lines. No character in the text can end the comment."""
    lines = []
    for paragraph in text.splitlines():
        safe = _UNPRINTABLE.sub(" ", paragraph)
        wrapped = textwrap.wrap(safe, WIDTH - 2, subsequent_indent=indent, break_on_hyphens=False)
        lines += [f"# {line}" for line in wrapped] or ["#"]
    return lines


def _escape(found: re.Match[str]) -> str:
    code = ord(found[0])
    return "?" if code in _SURROGATES else f"\\u{code:04X}"
