"""The [loads] tables: forces on bodies, efforts in joints, and springs."""

import re
from collections.abc import Mapping

from cadlink.importers.model_file.drivers import named_joint, read_freedom
from cadlink.importers.model_file.entries import Entry, Readers, scalar, triple
from cadlink.importers.model_file.series import read_series
from cadlink.importers.quantities import (
    ANGULAR_SPEED,
    DAMPING,
    FORCE,
    MOMENT,
    SPEED,
    STIFFNESS,
    is_unit,
)
from cadlink.importers.tables import Column
from cadlink.solver.model import BodyLoad, Formula, Joint, JointLoad, Load, Spring, Table
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.units import M_PER_MM

__all__ = ["read_load"]


_BODY_KEYS: Readers = {
    "body": Entry.text,
    "at": Entry.point,
    "force": triple(FORCE),
    "torque": lambda entry: (
        entry.vector(MOMENT) if isinstance(entry.value, list) else (0.0, 0.0, entry.number(MOMENT))
    ),
}
_SPRING_KEYS: Readers = {
    "between": Entry.pair,
    "stiffness": scalar(STIFFNESS),
    "free_length": Entry.length,
    "damping": scalar(DAMPING),
}
_JOINT_KEYS: Readers = {"joint": Entry.text, "freedom": read_freedom}
_NUMBER = re.compile(r"\s*[-+−]?[\d.,]+(?:[eE][-+]?\d+)?\s*")


def read_load(name: str, entry: Entry, joints: Mapping[str, Joint]) -> Load:
    """Read one [loads] table as a load on a body, an effort in a joint, or a spring."""
    if "joint" in entry:
        given = entry.read(_JOINT_KEYS, others=["effort"])
        turning = turns(named_joint(entry["joint"], joints), given.get("freedom"))
        return JointLoad(name, effort=_effort(entry["effort"], turning), **given)
    if "between" in entry:
        given = entry.read(_SPRING_KEYS)
        if not given.keys() & {"stiffness", "damping"}:
            entry.fail("a spring needs 'stiffness' or 'damping'")
        return Spring(name, **given)
    if "body" in entry:
        given = entry.read(_BODY_KEYS, required=["at"] if "force" in entry else [])
        if not given.keys() & {"force", "torque"}:
            entry.fail("a load on a body needs 'force' or 'torque'")
        given.setdefault("at", (0.0, 0.0, 0.0))
        return BodyLoad(name, **given)
    entry.allow({**_BODY_KEYS, **_SPRING_KEYS, **_JOINT_KEYS, "effort": None})
    entry.fail("a load needs 'body', 'joint' or, for a spring, 'between'")


def _effort(entry: Entry, turning: bool) -> float | Formula | Table:
    value = entry.value
    if isinstance(value, list) or (
        isinstance(value, str) and value.lower().endswith((".csv", ".tsv", ".txt"))
    ):
        return _motor_curve(entry, turning)
    if isinstance(value, str) and not _is_quantity(value):
        with entry.blamed():
            return Formula(value, ("t", "q", "v"))
    return entry.number(MOMENT if turning else FORCE)


def _is_quantity(text: str) -> bool:
    number = _NUMBER.match(text)
    rest = text[number.end() :] if number else "?"
    return not rest or (rest[0].isalpha() and (is_unit(rest) or rest.isalpha()))


def _motor_curve(entry: Entry, turning: bool) -> Table:
    columns = [
        Column("speed", ANGULAR_SPEED if turning else SPEED, aliases=("v", "velocity", "n")),
        Column("effort", MOMENT if turning else FORCE, aliases=("torque", "force")),
    ]
    series = read_series(entry, columns)
    scale = 1.0 if turning else M_PER_MM
    return Table(tuple(speed * scale for speed in series["speed"]), series["effort"])
