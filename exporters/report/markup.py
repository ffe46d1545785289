"""HTML in which text is escaped unless it is marked as markup, so a user's name stays text."""

import html
import json
import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from cadlink.solver.wording import number_text

__all__ = [
    "Content",
    "Html",
    "bullets",
    "embedded",
    "join",
    "section",
    "table",
    "tag",
    "typeset",
    "with_unit",
]

_VOID = ("input", "meta", "link")


class Html(str):
    """Markup. Joining it with `+` or an f-string gives plain text again, which is escaped."""


Content: TypeAlias = "str | Iterable[Content] | None"


def join(*content: Content) -> Html:
    """Concatenate nested content as markup. Plain text is escaped, and None is skipped."""
    parts = []
    for item in content:
        if isinstance(item, str):
            parts.append(item if isinstance(item, Html) else html.escape(item, quote=False))
        elif item is not None:
            parts.append(join(*item))
    return Html("".join(parts))


def tag(element: str, /, *content: Content, **attributes: object) -> Html:
    """`element` may carry classes after dots. False and None leave an attribute out.

    >>> tag("p.note", "a < b", data_name='"x"')
    '<p class="note" data-name="&quot;x&quot;">a &lt; b</p>'
    """
    name, *classes = element.split(".")
    pairs = {"class": " ".join(classes) or None} | attributes
    written = "".join(
        f' {key.replace("_", "-")}="{"" if value is True else html.escape(str(value))}"'
        for key, value in pairs.items()
        if value is not None and value is not False
    )
    return Html(f"<{name}{written}>" + ("" if name in _VOID else f"{join(content)}</{name}>"))


def embedded(name: str, data: object) -> Html:
    """JSON for the page's script. "<" is escaped so that no name can close the element."""
    text = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return tag("script", Html(text), id=name, type="application/json")


def section(title: str, *content: Content) -> Html:
    """Return a section with this heading, or nothing if there is no content."""
    body = join(content)
    return tag("section", tag("h2", title), body) if body else body


def bullets(items: Iterable[Content], element: str = "ul") -> Html:
    """Return an HTML list, or nothing if there are no items."""
    body = join(tag("li", item) for item in items)
    return tag(element, body) if body else body


def table(headings: Sequence[str], rows: Iterable[Sequence[Content]]) -> Html:
    """Return an HTML table without its empty columns. A heading with ">" first aligns right."""
    cells = [[join(cell) for cell in row] for row in rows]
    kept = [i for i in range(len(headings)) if any(row[i] not in ("", "–") for row in cells)]
    if not kept:
        return Html()
    kinds = [".number" if heading.startswith(">") else "" for heading in headings]
    head = tag("tr", (tag("th" + kinds[i], headings[i].removeprefix(">")) for i in kept))
    body = (tag("tr", (tag("td" + kinds[i], row[i]) for i in kept)) for row in cells)
    return tag(
        "div.table", tag("table", tag("thead", head) if any(headings) else None, tag("tbody", body))
    )


def typeset(value: float | None, digits: int = 3) -> str:
    """Format a number as `number_text` does, with a real minus sign and without rounding noise.

    >>> typeset(12345.6), typeset(-0.012345), typeset(1e-14), typeset(None)
    ('12346', '−0.0123', '0', '–')
    """
    if value is None or not math.isfinite(value):
        return "–"
    return number_text(round(value, 9), digits).replace("-", "−")


def with_unit(value: float | None, unit: str, digits: int = 3) -> str:
    """Format a number with its unit. "deg" is written as °."""
    text = typeset(value, digits)
    return text if text == "–" else f"{text}°" if unit == "deg" else f"{text} {unit}".rstrip()
