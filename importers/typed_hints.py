"""Hints as people give them: texts from a command line, or values from Python or a model file."""

import math
from collections.abc import Iterable, Sequence
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TypedDict, TypeVar

from cadlink.importers.hints import Hints, Place, SliderHint
from cadlink.importers.quantities import LENGTH, quantity
from cadlink.solver.errors import InputError
from cadlink.solver.names import suggestion

__all__ = [
    "DRAWING_UNITS",
    "Typed",
    "TypedHints",
    "parse_hints",
    "parse_place",
    "parse_scale",
    "parse_slider",
    "parse_units",
    "scale_text",
]

T = TypeVar("T")

#: Millimetres in each.
DRAWING_UNITS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}

#: A name, "X,Y", "X,Y@DEGREES", or the same numbers in a sequence.
Typed = str | Sequence[float]


class TypedHints(TypedDict, total=False):
    """The keywords of `parse_hints`, for the functions that pass them on."""

    ground: Typed | Iterable[Typed]
    driver: Typed | Iterable[Typed]
    slider: Typed | Iterable[Typed]
    units: str | None
    merge: Iterable[str | Sequence[str]]
    separate: Iterable[str]
    ignore: Iterable[str]
    outlines: str | PathLike[str] | None
    thickness: float | str | None
    scale: str | None


def parse_hints(
    *,
    ground: Typed | Iterable[Typed] = (),
    driver: Typed | Iterable[Typed] = (),
    slider: Typed | Iterable[Typed] = (),
    units: str | None = None,
    merge: Iterable[str | Sequence[str]] = (),
    separate: Iterable[str] = (),
    ignore: Iterable[str] = (),
    outlines: str | PathLike[str] | None = None,
    thickness: float | str | None = None,
    scale: str | None = None,
) -> Hints:
    """Validate and convert the hints that `cadlink.load` describes."""
    millimetres = None if thickness is None else quantity(thickness, LENGTH)
    if millimetres is not None and millimetres <= 0:
        raise InputError("the thickness must be greater than zero")
    return Hints(
        ground=tuple(parse_place(item) for item in _several(ground)),
        drivers=tuple(parse_place(item) for item in _several(driver)),
        sliders=tuple(parse_slider(item) for item in _several(slider)),
        units=None if units is None else parse_units(units),
        merge=tuple(map(_group, _names(merge))),
        separate=_names(separate),
        ignore=_names(ignore),
        outlines=None if outlines is None else Path(outlines),
        thickness=millimetres,
        scale=None if scale is None else parse_scale(scale),
    )


def parse_place(given: object) -> Place:
    """Two or three coordinates, or else a name."""
    numbers = _numbers(given)
    if isinstance(given, str) and given.strip() and (numbers is None or len(numbers) == 1):
        return given
    if numbers is None or len(numbers) not in (2, 3):
        raise InputError(
            f"the hint {given!r} is neither a name nor X,Y with decimal points, as in -38,7.5"
        )
    return numbers


def parse_slider(given: object) -> SliderHint:
    """Parse a slider hint: "X,Y@DEGREES", or the same numbers in a sequence."""
    numbers = _numbers(given)
    if isinstance(given, str):
        at, _, angle = given.partition("@")
        numbers = _numbers(f"{at},{angle.removesuffix('°')}") if "," not in angle else None
    if numbers is None or len(numbers) not in (3, 4):
        raise InputError(f"the slider hint {given!r} is not X,Y@DEGREES, as in 120,0@90")
    return SliderHint(numbers[:-1], numbers[-1])


def parse_units(given: str) -> str:
    """Return the standard name of a drawing unit, or raise an InputError."""
    name = given.strip().lower()
    if name not in DRAWING_UNITS:
        raise InputError(f"{given!r} is not a unit to draw in{suggestion(name, DRAWING_UNITS)}")
    return name


def parse_scale(given: object) -> float:
    """Full size over drawn size.

    >>> parse_scale("1:2")
    2.0
    """
    sides = _numbers(given.replace(",", ".").split(":")) if isinstance(given, str) else None
    if not sides or len(sides) != 2 or not all(1e-6 <= side <= 1e6 for side in sides):
        raise InputError(f"the scale {given!r} is not DRAWN:REAL, as in 1:2 for half size")
    return sides[1] / sides[0]


def scale_text(factor: float) -> str:
    """Format full size divided by drawn size as a scale, such as "1:2" for 2."""
    return f"1:{factor:.10g}" if factor >= 1 else f"{1 / factor:.10g}:1"


def _names(given: Iterable[T]) -> tuple[T | str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def _group(given: str | Sequence[str]) -> tuple[str, ...]:
    names = [name.strip() for name in given.split(",")] if isinstance(given, str) else given
    if len(names) < 2:
        raise InputError(f"a merge needs two or more names, as in 'arm,cover', not {given!r}")
    return tuple(names)


def _several(given: Typed | Iterable[Typed]) -> list[object]:
    items: list[object] = [given] if isinstance(given, str) else list(given)
    return [items] if items and all(isinstance(item, Real) for item in items) else items


def _numbers(given: object) -> tuple[float, ...] | None:
    if isinstance(given, str):
        given = given.replace("−", "-").strip("()[] ").split(",")
    if not isinstance(given, Iterable):
        return None
    try:
        numbers = tuple(float(item) for item in given)
    except (TypeError, ValueError, OverflowError):
        return None
    return numbers if all(map(math.isfinite, numbers)) else None
