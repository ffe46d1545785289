"""The [joints] tables."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from cadlink.importers.model_file.bearings import read_bearing, read_bearing_kind, read_rail
from cadlink.importers.model_file.entries import Entry, Readers, scalar
from cadlink.importers.quantities import ANGLE
from cadlink.solver.model import FREEDOMS, Joint
from cadlink.solver.model.bearings import ALIGNMENTS
from cadlink.solver.model.joint_rules import OWN_KEYS
from cadlink.solver.names import suggestion

__all__ = ["read_joints", "restated"]

#: Everyday names, offered in the message for an unknown type.
_EVERYDAY = {
    "hinge": "revolute",
    "pin": "revolute",
    "pivot": "revolute",
    "slide": "prismatic",
    "slider": "prismatic",
    "ball": "spherical",
    "weld": "fixed",
    "rigid": "fixed",
    "cardan": "universal",
    "helical": "screw",
    "rack": "gear",
}
_REQUIRED = ("type", "bodies", "at")
#: The bearings that an import found no longer hold once one of these is changed.
_PLACING = ("bodies", "at", "axis")
#: A bearing takes these from its joint unless it has its own.
_SHARED = ("length", "diameter", "bearing_kind", "clearance", "fit", "axial_clearance", "friction")


def _type(entry: Entry) -> str:
    if meant := _EVERYDAY.get(entry.text().lower()):
        entry.fail(f"unknown joint type {entry.value!r}; did you mean {meant!r}?")
    return entry.choice(list(FREEDOMS), "joint type")


JOINT_KEYS: Readers = {
    "type": _type,
    "bodies": Entry.pair,
    "at": Entry.point,
    "axis": Entry.vector,
    "second_axis": Entry.vector,
    "along": Entry.vector,
    "pitch": Entry.length,
    "pressure_angle": scalar(ANGLE),
    "profile": lambda entry: entry.each(Entry.point),
    "roller_radius": Entry.length,
    "travel": lambda entry: entry.each(Entry.length, 2),
    "diameter": Entry.length,
    "length": Entry.length,
    "clearance": Entry.length,
    "axial_clearance": Entry.length,
    "fit": Entry.text,
    "modelled_gap": Entry.length,
    "friction": Entry.number,
    "evidence": Entry.text,
    "confidence": Entry.number,
    "actuator": Entry.text,
    "bearings": lambda entry: entry.each(read_bearing),
    "bearing_kind": read_bearing_kind,
    "alignment": lambda entry: entry.choice(ALIGNMENTS, "alignment"),
    "rail": read_rail,
}


def read_joints(root: Entry, earlier: Mapping[str, Joint]) -> dict[str, Joint]:
    """The `earlier` joints, from a source or a chain, with the file's changes and additions."""
    joints = dict(earlier)
    for name, entry in root.tables("joints").items():
        given = entry.read(JOINT_KEYS, others=["remove"])
        if name in earlier:
            joints[name] = _changed(earlier[name], given)
        elif earlier and "bodies" not in given:
            entry.fail(f"there is no joint {name!r} to change{suggestion(name, earlier)}")
        else:
            if missing := [key for key in _REQUIRED if key not in given]:
                entry.fail(f"a joint needs {' and '.join(map(repr, missing))}")
            joints[name] = Joint(name, **given)
        if entry.says("remove"):
            del joints[name]
    return joints


def _changed(joint: Joint, given: dict[str, Any]) -> Joint:
    lapsed: dict[str, Any] = {}
    if given.get("type", joint.type) != joint.type:
        plain = Joint(joint.name, joint.type, joint.bodies, joint.at)
        lapsed = {
            k: getattr(plain, k) for k, types in OWN_KEYS.items() if given["type"] not in types
        }
        lapsed |= {"evidence": f"changed from {joint.type} in the model file", "confidence": None}
    if "fit" in given or "clearance" in given:
        lapsed |= {"fit": None, "clearance": None}
    if any(given.get(key, getattr(joint, key)) != getattr(joint, key) for key in _PLACING):
        lapsed |= {"bearings": (), "rail": None}
    if "length" in given and len(joint.bearings) == 1:
        joint = restated(joint, ["length"])
    return replace(restated(joint, given.keys() - {"length"}), **(lapsed | given))


def restated(joint: Joint, keys: Collection[str]) -> Joint:
    """Clear these keys from a joint's bearings, so that the joint's own values apply."""
    lapsed: dict[str, Any] = {key: None for key in keys if key in _SHARED}
    if lapsed.keys() & {"fit", "clearance"}:
        lapsed |= {"fit": None, "clearance": None}
    return replace(joint, bearings=tuple(replace(item, **lapsed) for item in joint.bearings))
