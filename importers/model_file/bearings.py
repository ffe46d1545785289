"""A joint's `bearings` and its `rail`."""

from cadlink.importers.model_file.entries import Entry, Readers
from cadlink.importers.model_file.geometry import read_section
from cadlink.solver.model import Bearing, Rail, Support
from cadlink.solver.model.bearings import BEARING_KINDS

__all__ = ["read_bearing", "read_bearing_kind", "read_rail"]


def read_bearing_kind(entry: Entry) -> str:
    """Read the value of `bearing_kind`."""
    return entry.choice(BEARING_KINDS, "kind of bearing")


_BEARING_KEYS: Readers = {
    "at": Entry.point,
    "length": Entry.length,
    "diameter": Entry.length,
    "bearing_kind": read_bearing_kind,
    "clearance": Entry.length,
    "fit": Entry.text,
    "friction": Entry.number,
    "locates": Entry.flag,
    "axial_clearance": Entry.length,
    "outside_diameter": Entry.length,
    "shaft": Entry.text,
    "parts": lambda entry: entry.each(lambda side: side.each(Entry.text), 2),
}
_SUPPORT_KEYS: Readers = {"at": Entry.point, "length": Entry.length, "part": Entry.text}
_RAIL_KEYS: Readers = {
    "body": Entry.text,
    "start": Entry.point,
    "end": Entry.point,
    "section": read_section,
    "supports": lambda entry: entry.each(lambda one: Support(**one.read(_SUPPORT_KEYS, ["at"]))),
    "part": Entry.text,
}


def read_bearing(entry: Entry) -> Bearing:
    """Read one item of a joint's `bearings`."""
    return Bearing(**entry.read(_BEARING_KEYS, required=["at"]))


def read_rail(entry: Entry) -> Rail:
    """Read a joint's `rail`."""
    return Rail(**entry.read(_RAIL_KEYS, required=["body", "start", "end"]))
