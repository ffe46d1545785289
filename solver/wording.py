"""Formats lists and numbers for the messages of every command."""

from collections.abc import Iterable

import numpy as np

__all__ = [
    "AMPLE_SAFETY",
    "answer_label",
    "counted",
    "figure",
    "listing",
    "number_text",
    "once_each",
    "point_text",
]

#: A sentence names this many things and counts the rest.
MAX_NAMED = 5
#: A safety factor above this is not worth a figure.
AMPLE_SAFETY = 1000


def listing(names: Iterable[str], most: int = MAX_NAMED) -> str:
    """Join names as "a and b" or "a, b and c", or beyond `most` as "a, b, c, d and 9 more"."""
    shown = list(names)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def figure(value: float, digits: int = 3) -> str:
    """Round a number for a sentence to `digits` significant digits: 12089.4 gives "12100".

    It never has an exponent, so it is also valid in a model file's text.
    """
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def number_text(value: float | None, digits: int = 4) -> str:
    """Format a result with `digits` significant digits, and every whole one: "12089".

    Only a tiny number has an exponent. None and NaN give "-".
    """
    if value is None or value != value:
        return "-"
    return f"{value:.0f}" if abs(value) >= 10**digits - 0.5 else f"{value + 0.0:.{digits}g}"


def point_text(at: Iterable[float]) -> str:
    """Format a position to a tenth of a millimetre, such as "(10, 0, 4.5)"."""
    return f"({', '.join(f'{round(float(value), 1) + 0.0:g}' for value in at)})"


def counted(number: int, noun: str) -> str:
    """Format a count with its noun, such as "1 joint" or "4 joints"."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def answer_label(question: int, answer: int) -> str:
    """Label an answer, such as "1a" for answer 0 of question 0."""
    return f"{question + 1}{chr(ord('a') + answer % 26) * (answer // 26 + 1)}"


def once_each(*lists: Iterable[str]) -> tuple[str, ...]:
    """Join lists of sentences in order, without repeats."""
    return tuple(dict.fromkeys(sentence for sentences in lists for sentence in sentences))
