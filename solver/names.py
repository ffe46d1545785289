"""Names: the known one that was meant, and a new one that is free."""

import json
import re
from collections.abc import Container, Iterable
from difflib import get_close_matches

__all__ = ["nearest", "suggestion", "toml_key", "unused_name"]

#: A message lists the known names only up to this many.
MAX_LISTED = 16
#: Matching is quadratic in the length, and nothing longer is a slip of the pen.
MAX_COMPARED = 200


def toml_key(name: str) -> str:
    """Return the name as a TOML key, with quotes if it needs them."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)


def nearest(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that a mistyped one probably means, or None."""
    folded = {item.casefold()[:MAX_COMPARED]: item for item in known}
    typed = name.casefold()[:MAX_COMPARED]
    close = get_close_matches(typed, folded, n=3)
    # Swapped letters are the commonest slip, and difflib does not rank them first.
    close.sort(key=lambda item: sorted(item) != sorted(typed))
    return folded[close[0]] if close else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: "; did you mean 'x'?", or the choices."""
    choices = list(known)
    if meant := nearest(name, choices):
        return f"; did you mean {meant!r}?"
    if not choices:
        return ""
    more = ", ..." if len(choices) > MAX_LISTED else ""
    return f"; the choices are {', '.join(choices[:MAX_LISTED])}{more}"


def unused_name(name: str, taken: Container[str]) -> str:
    """Return the name, with primes added until it is not in `taken`."""
    while name in taken:
        name += "'"
    return name
