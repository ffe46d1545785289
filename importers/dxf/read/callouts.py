"""What the text of a dimension states: a size, its limits, a fit."""

import re
from dataclasses import dataclass

__all__ = ["Callout", "number_in", "read_callout"]

_NUMBER = r"(?:\d+[.,]\d+|[.,]\d+|\d+)"
_SIGNED = rf"[-+] ?{_NUMBER}|0(?:[.,]0+)?(?![.,\d])"
_UNIT = r"(?: ?(?:mm|cm|m|in|\")(?![a-z\d]))?"
_CLASS = r"(?:[A-Z]{1,2}|[a-z]{1,2})(?:1[0-8]|\d)"
_CALLOUT = re.compile(
    rf"(?:(?P<count>\d+) ?(?:[x×X]|HOLES?|PINS?|-(?= ?Ø)) ?(?=Ø|<>| ))? ?"
    rf"(?:[A-Za-z]\w? ?= ?)?(?P<round>[ØR])? ?(?P<size><>|{_NUMBER}){_UNIT}"
    rf"(?: ?(?P<hole>{_CLASS})(?: ?[/-]? ?(?P<shaft>{_CLASS}))?)?"
    rf"(?: ?\(? ?(?:± ?(?P<even>{_NUMBER})|(?P<upper>{_SIGNED}) ?/? ?(?P<lower>{_SIGNED})"
    rf"|(?P<lone>[-+] ?{_NUMBER})|(?:/| |\.\.\.?) ?(?P<other>{_NUMBER})){_UNIT} ?\)?)?"
    rf"(?P<words>(?: ?\(?(?:[A-Za-z.]{{3,}}|\d+ ?[x×X]|\d+ PL\w*\.?)\)?)*)"
)
_MANY = re.compile(r"\b(?:typ|all|places|pl|plcs)\b|\d ?[x×]", re.IGNORECASE)
_HARMLESS = re.compile(
    r"\b(?:typ|typical|all|places|plcs|pl|thru|through|crs|ctrs|centres|centers|ream|holes?"
    r"|pins?|pivots?|ref|fit)\b|[\d\W]|x",
    re.IGNORECASE,
)
MAX_CHARACTERS = 80


@dataclass(frozen=True)
class Callout:
    """Numbers are in the unit that the dimension shows."""

    #: None where the measured value is shown.
    size: float | None
    #: Half the step of the size's last digit.
    rounding: float = 0.0
    #: The lower and the upper deviation.
    limits: tuple[float, float] | None = None
    #: ISO 286 classes: ("H7", "g6"), or one of them.
    classes: tuple[str, ...] = ()
    is_diameter: bool = False
    #: It holds for all like features: "4x", "TYP".
    is_repeated: bool = False
    #: Both limits are given as sizes; `size` is then their mean.
    is_written_out: bool = False


def read_callout(text: str) -> Callout | None:
    """None if the text is no dimension, or says more than is understood.

    >>> read_callout("70 +0,1/-0,05").limits, read_callout("4x Ø10 H7/g6").classes
    ((-0.05, 0.1), ('H7', 'g6'))
    """
    if len(text) > MAX_CHARACTERS:
        return None
    text = " ".join(re.sub("[⌀∅øΦφ]", "Ø", text).replace("−", "-").split())
    text = re.sub(r"\+/?-|%%[pP]", "±", text)
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    found = _CALLOUT.fullmatch(text)
    if found is None or _HARMLESS.sub("", found["words"]):
        return None
    size = None if found["size"] == "<>" else _value(found["size"])
    rounding = 0.5 * 10.0 ** -len(re.split("[.,]", found["size"] + ".")[1])
    limits: tuple[float, float] | None = None
    if found["even"]:
        limits = (-_value(found["even"]), _value(found["even"]))
    elif found["upper"] or found["lone"]:
        pair = (found["upper"], found["lower"]) if found["upper"] else (found["lone"], "0")
        limits = (min(map(_value, pair)), max(map(_value, pair)))
    elif found["other"]:
        # Both limits written out. Sizes that differ more are a fraction, or two sizes.
        half = abs(_value(found["other"]) - (size or 0.0)) / 2
        if size is None or not 0 < half < 0.02 * size:
            return None
        size = (size + _value(found["other"])) / 2
        limits, rounding = (-half, half), half + rounding
    classes = tuple(filter(None, (found["hole"], found["shaft"])))
    repeated = bool(found["count"] or _MANY.search(found["words"]))
    return Callout(
        size, rounding, limits, classes, found["round"] == "Ø", repeated, bool(found["other"])
    )


def number_in(text: str) -> tuple[float, float] | None:
    """The length that a text states, and how far from it the drawn length may be."""
    callout = read_callout(text)
    if callout is None or callout.size is None or callout.is_diameter or text.startswith("R"):
        return None
    return callout.size, callout.rounding


def _value(text: str) -> float:
    return float(text.replace(",", ".").replace(" ", "")) + 0.0
