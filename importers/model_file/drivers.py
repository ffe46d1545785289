"""The [drivers] and [initial_speeds] tables."""

import math
from collections.abc import Mapping
from dataclasses import replace

from cadlink.importers.model_file.entries import Entry, Readers, scalar
from cadlink.importers.model_file.series import read_series
from cadlink.importers.quantities import ANGLE, ANGULAR_SPEED, LENGTH, SPEED, TIME
from cadlink.importers.tables import Column
from cadlink.solver.arrays import vector
from cadlink.solver.model import Driver, Formula, Joint, Point, SpeedLaw, Table
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.names import suggestion
from cadlink.solver.units import MM_PER_M

__all__ = ["named_joint", "read_drivers", "read_freedom", "read_initial_speeds"]

#: A path that starts further than this from its point, in mm, gets a warning.
PATH_START_GAP = 0.01

_TIME = Column("time", TIME, aliases=("t",))
_POSITION_NAMES = ("angle", "q", "displacement", "stroke", "extension", "travel")


def read_freedom(entry: Entry) -> str:
    """Read the value of `freedom`: "turn" or "slide"."""
    return entry.choice(("turn", "slide"), "freedom")


_TARGET_KEYS: Readers = {
    "joint": Entry.text,
    "freedom": read_freedom,
    "between": Entry.pair,
    "point": Entry.text,
    "along": Entry.vector,
}
_MOTION_KEYS = ("speed", "law", "table", "path")


def read_drivers(
    root: Entry,
    joints: Mapping[str, Joint],
    points: Mapping[str, Point],
    imported: Mapping[str, Driver],
) -> dict[str, Driver]:
    """The file's drivers. One with an imported driver's name need not repeat its joint."""
    drivers: dict[str, Driver] = {}
    tables = root.tables("drivers")
    for name, entry in tables.items():
        given = entry.read(_TARGET_KEYS, others=(*_MOTION_KEYS, "range"))
        if len(motions := [key for key in _MOTION_KEYS if key in entry]) > 1:
            entry[motions[1]].fail(f"give {motions[0]!r} or {motions[1]!r}, not both")
        if "path" in entry:
            parts = _path_drivers(name, entry, points)
            if taken := parts.keys() & tables.keys():
                entry.fail(f"this path needs the name {min(taken)!r}, which another driver has")
            drivers |= parts
            continue
        if not given.keys() & {"joint", "between", "point"}:
            if name not in imported:
                entry.fail(
                    f"a driver needs 'joint', 'between' or 'point'{suggestion(name, imported)}"
                )
            given = {key: getattr(imported[name], key) for key in _TARGET_KEYS} | given
        driver = Driver(name, **given)
        joint = (
            named_joint(entry["joint"], joints)
            if "joint" in entry
            else joints.get(driver.joint or "")
        )
        turning = joint is not None and turns(joint, driver.freedom)
        if "range" in entry:
            low, high = entry["range"].each(scalar(ANGLE if turning else LENGTH), 2)
            driver = replace(driver, range=(low, high))
        drivers[name] = _timed(driver, entry, turning)
    return drivers


def read_initial_speeds(root: Entry, joints: Mapping[str, Joint]) -> dict[str, float]:
    """Read the [initial_speeds] table, in rad/s or mm/s by joint."""
    return {
        name: _speed(entry, turns(named_joint(replace(entry, value=name), joints)))
        for name, entry in root.tables("initial_speeds").items()
    }


def named_joint(entry: Entry, joints: Mapping[str, Joint]) -> Joint:
    """Looked up early, because the units of a speed or an effort depend on the joint."""
    name = entry.text()
    if name not in joints:
        entry.fail(f"there is no joint {name!r}{suggestion(name, joints)}")
    return joints[name]


def _timed(driver: Driver, entry: Entry, turning: bool) -> Driver:
    if "speed" in entry:
        if isinstance(text := entry["speed"].value, str) and _is_law(text):
            with entry["speed"].blamed():
                return replace(driver, law=SpeedLaw(text))
        if isinstance(text, list):
            entry["speed"].fail("give rows of [time, position] as table = [...] instead")
        return replace(driver, speed=_speed(entry["speed"], turning))
    if "law" in entry:
        return replace(driver, law=_law(entry["law"]))
    if "table" in entry:
        position = Column("position", ANGLE if turning else LENGTH, aliases=_POSITION_NAMES)
        series = read_series(entry["table"], [_TIME, position])
        return replace(driver, table=Table(series["time"], series["position"]))
    return driver


def _speed(entry: Entry, turning: bool) -> float:
    speed = entry.number(ANGULAR_SPEED if turning else SPEED)
    if not turning and entry.context.length.bare != 1 and not isinstance(entry.value, str):
        entry.context.assumptions.append(
            f"The sliding speed of {entry.keys[1]} is read as {speed:g} mm/s, because `units` "
            'applies only to lengths; write it with a unit, as in "2 in/s", to override.'
        )
    return speed


def _is_law(text: str) -> bool:
    return "t" in "".join(letter if letter.isalpha() else " " for letter in text).split()


def _law(entry: Entry) -> Formula:
    with entry.blamed():
        return Formula(entry.text() if isinstance(entry.value, str) else repr(entry.number()))


def _path_drivers(name: str, entry: Entry, points: Mapping[str, Point]) -> dict[str, Driver]:
    """A path in world coordinates, as one driver for each coordinate that it gives."""
    entry.allow(("point", "path"))
    target, path = entry["point"].text(), entry["path"]
    if target not in points:
        entry["point"].fail(f"there is no point {target!r}{suggestion(target, points)}")
    drawn = dict(zip("xyz", points[target].at, strict=True))
    drivers = {
        axis: Driver(f"{name}_{axis}", point=target, along=vector([axis == a for a in "xyz"]))
        for axis in "xyz"
    }
    moved: list[Driver] = []
    if isinstance(path.value, dict):
        for axis, law in path.read(dict.fromkeys("xyz", _law)).items():
            with path[axis].blamed():
                law = Formula(f"({law.text.strip()}) - ({drawn[axis] / MM_PER_M!r})")
            moved.append(replace(drivers[axis], law=law))
    else:
        columns = [_TIME, *(Column(axis, LENGTH, required=axis != "z") for axis in "xyz")]
        series = read_series(path, columns)
        time = series.pop("time")
        for axis, values in series.items():
            table = Table(time, tuple(value - drawn[axis] for value in values))
            moved.append(replace(drivers[axis], table=table))
    if not moved:
        path.fail("a path needs a formula for x, y or z")
    if (gap := math.hypot(*map(_start, moved))) > PATH_START_GAP:
        entry.context.warnings.append(
            f"The path of {name} starts {gap:.4g} mm from where {target} is drawn. "
            "A path is in world coordinates, and its formulas are in metres."
        )
    return {driver.name: driver for driver in moved}


def _start(driver: Driver) -> float:
    if driver.table:
        return driver.table.y[0]
    return float(driver.law(t=0.0)) * MM_PER_M if driver.law else 0.0
