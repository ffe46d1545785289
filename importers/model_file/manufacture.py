"""The [[dimensions]], [[deviations]], [[tolerances]] and [manufacture] tables."""

from contextlib import suppress
from dataclasses import replace
from typing import Literal

from cadlink.importers.model_file.defaults import DEFAULT_KEYS
from cadlink.importers.model_file.entries import Entry, Readers, scalar, triple
from cadlink.importers.quantities import ANGLE, FORCE, MOMENT, RATIO, TEMPERATURE, QuantityKind
from cadlink.solver.errors import InputError
from cadlink.solver.model import (
    Deviation,
    Dimension,
    LengthTolerance,
    Manufacture,
    SeatTolerance,
    Tolerance,
)
from cadlink.solver.model.manufacture import ELEMENTS

__all__ = ["read_deviation", "read_dimension", "read_manufacture", "read_tolerance"]


def _bearing_number(entry: Entry) -> int:
    if isinstance(entry.value, bool) or not isinstance(entry.value, int) or entry.value < 1:
        entry.fail("expected a whole number from 1, counted along the joint's axis")
    return entry.value


_DIMENSION_KEYS: Readers = {"body": Entry.text, "between": Entry.pair, "length": Entry.length}
_DEVIATION_KEYS: Readers = {
    "body": Entry.text,
    "joint": Entry.text,
    "offset": Entry.point,
    "tilt": triple(ANGLE),
    "bearing": _bearing_number,
    "part": Entry.text,
    "about": Entry.point,
}
_LENGTH_KEYS: Readers = {
    "body": Entry.text,
    "between": Entry.pair,
    "plus_minus": Entry.length,
    "limits": lambda entry: entry.each(Entry.length, 2),
    "grade": lambda entry: entry.text().upper().replace(" ", ""),
}
_SEAT_KEYS: Readers = {
    "body": Entry.text,
    "joint": Entry.text,
    "position": Entry.length,
    "tilt": scalar(ANGLE),
    "bearing": _bearing_number,
}
_MANUFACTURE_KEYS: Readers = {
    "tolerance_class": lambda entry: entry.text().lower(),
    "process": lambda entry: entry.text().lower(),
    "temperature_change": scalar(TEMPERATURE),
    "safety_factor": Entry.number,
    "elements": lambda entry: entry.choice(ELEMENTS, "kind of elements"),
    "cycles": Entry.number,
}


def read_dimension(entry: Entry) -> Dimension:
    """Read one [[dimensions]] table."""
    return Dimension(**entry.read(_DIMENSION_KEYS, required=_DIMENSION_KEYS))


def read_deviation(entry: Entry) -> Deviation:
    """Read one [[deviations]] table."""
    required = () if "part" in entry else ("body", "joint")
    return Deviation(**entry.read(_DEVIATION_KEYS, required=required))


def read_tolerance(entry: Entry) -> Tolerance:
    """Read one [[tolerances]] table, as a tolerance of a length or of a seat."""
    entry.allow({**_LENGTH_KEYS, **_SEAT_KEYS})
    of_length = any(key in entry for key in ("between", "plus_minus", "limits", "grade"))
    if of_length == any(key in entry for key in ("joint", "position", "tilt")):
        entry.fail(
            "a tolerance has either 'between' with 'grade', 'plus_minus' or 'limits', "
            "or 'joint' with 'position' or 'tilt'"
        )
    if of_length:
        return LengthTolerance(**entry.read(_LENGTH_KEYS, required=("body", "between")))
    if "position" not in entry and "tilt" not in entry:
        entry.fail("a tolerance on a joint needs 'position' or 'tilt'")
    return SeatTolerance(**entry.read(_SEAT_KEYS, required=("body", "joint")))


def read_manufacture(entry: Entry) -> Manufacture:
    """Read [manufacture], except the defaults that `with_defaults` gives to joints and bodies."""
    build = Manufacture(**entry.read(_MANUFACTURE_KEYS, others=["max_drag", *DEFAULT_KEYS]))
    return _with_drag(build, entry["max_drag"]) if "max_drag" in entry else build


def _with_drag(build: Manufacture, entry: Entry) -> Manufacture:
    units: dict[QuantityKind, Literal["N·m", "N"] | None] = {RATIO: None, MOMENT: "N·m", FORCE: "N"}
    for kind, unit in units.items():
        with suppress(InputError):
            return replace(build, max_drag=entry.number(kind), max_drag_unit=unit)
    entry.fail(f'expected a torque or a force, such as "2 N*m" or "50 N", not {entry.value!r}')
