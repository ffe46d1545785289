"""Refuses a mechanism that makes no sense, whether a file or a program built it.

Only what the data show is checked here. Whether it assembles and moves is for the analyses.
"""

import re
from collections.abc import Mapping
from itertools import pairwise

from cadlink.solver.model.bodies import GROUND
from cadlink.solver.model.body_rules import validate_body, validate_seats
from cadlink.solver.model.drivers import Driver, Table
from cadlink.solver.model.formula import Formula
from cadlink.solver.model.joint_rules import turns, validate_freedom, validate_joint
from cadlink.solver.model.joints import Joint
from cadlink.solver.model.loads import BodyLoad, JointLoad, Load
from cadlink.solver.model.manufacture import ELEMENTS, Deviation, LengthTolerance
from cadlink.solver.model.mechanism import Mechanism
from cadlink.solver.model.rules import (
    MAX_JOINTS,
    MAX_NAME,
    Keys,
    require,
    require_direction,
    require_known,
    require_number,
    require_positive,
    require_size,
    require_vector,
)
from cadlink.solver.model.seats import seat_parts
from cadlink.solver.names import nearest
from cadlink.solver.wording import counted, listing

__all__ = ["validate"]

_GRADE = re.compile(r"IT(01|\d|1[0-8])")


def validate(mechanism: Mechanism) -> None:
    """Raise a ModelError, which is an InputError, for the first fault."""
    joints = mechanism.joints
    require(
        joints or mechanism.source,
        "the model has no joints; add a [joints.NAME] table or a `source`",
    )
    require(len(joints) <= MAX_JOINTS, f"a model may have at most {MAX_JOINTS} joints")
    for table in ("joints", "bodies", "points", "drivers", "loads"):
        _validate_names(table, getattr(mechanism, table))
    for joint in joints.values():
        validate_joint(joint)
    _validate_frame(mechanism)
    for body in mechanism.bodies.values():
        validate_body(body, _joint_names(mechanism, body.name))
    for name, point in mechanism.points.items():
        require_known(point.body, mechanism.bodies, "body", "points", name, "body")
        require_vector(point.at, "points", name, "at")
    _validate_drivers(mechanism)
    for load in mechanism.loads.values():
        _validate_load(mechanism, load)
    require_vector(mechanism.gravity, "gravity")
    for name, speed in mechanism.initial_speeds.items():
        _validate_target(mechanism, name, None, ("initial_speeds", name))
        require_number(speed, "initial_speeds", name)
    _validate_dimensions(mechanism)
    _validate_manufacture(mechanism)


def _validate_names(table: str, items: Mapping[str, object]) -> None:
    for name, item in items.items():
        sound = isinstance(name, str) and name.strip() and len(name) <= MAX_NAME
        require(sound, f"a name has from 1 to {MAX_NAME} characters", table, str(name)[:MAX_NAME])
        require(getattr(item, "name", None) == name, "the key is not the item's name", table, name)


def _validate_frame(mechanism: Mechanism) -> None:
    """An import may lack a frame, and says so itself; in a typed model it is a slip."""
    if mechanism.source:
        return
    if not mechanism.joints_of(GROUND):
        meant = nearest(GROUND, list(mechanism.bodies)[1:])
        joint = mechanism.joints_of(meant)[0] if meant and mechanism.joints_of(meant) else None
        cause = f"no joint holds the mechanism to the frame, which is the body {GROUND!r}"
        require(
            not joint,
            f"{cause}; is that {meant!r}?",
            "joints",
            joint.name if joint else "",
            "bodies",
        )
        require(False, cause, "joints")
    for joint in mechanism.joints.values():
        for name in joint.bodies:
            twin = name != GROUND and name.strip().lower() == GROUND
            require(
                not twin,
                f"{name!r} would be a moving body; did you mean {GROUND!r}?",
                "joints",
                joint.name,
                "bodies",
            )


def _joint_names(mechanism: Mechanism, body: str) -> list[str]:
    return [joint.name for joint in mechanism.joints_of(body)]


def _validate_target(mechanism: Mechanism, joint: str, freedom: str | None, keys: Keys) -> None:
    require_known(joint, mechanism.joints, "joint", *keys)
    validate_freedom(mechanism.joints[joint], freedom, keys)


def _validate_ends(mechanism: Mechanism, names: tuple[str, str], keys: Keys) -> None:
    """The two points of a cylinder or a spring."""
    for name in names:
        cause = f"{name!r} is a joint; mark the end on one of its bodies with a [points] table"
        require(name in mechanism.points or name not in mechanism.joints, cause, *keys)
        require_known(name, mechanism.points, "point", *keys)
    first, second = (mechanism.points[name] for name in names)
    require(first.body != second.body, f"both points are on {first.body!r}", *keys)
    require(tuple(first.at) != tuple(second.at), "the two points coincide", *keys)


def _validate_table(table: Table, keys: Keys) -> None:
    cause = "a table needs at least two rows, each of two numbers"
    require(len(table.x) == len(table.y) >= 2, cause, *keys)
    for value in (*table.x, *table.y):
        require_number(value, *keys)
    require(all(a < b for a, b in pairwise(table.x)), "the first column must increase", *keys)


def _validate_drivers(mechanism: Mechanism) -> None:
    driven: dict[tuple[str, bool], str] = {}
    for name, driver in mechanism.drivers.items():
        _validate_driver(mechanism, driver, ("drivers", name))
        if driver.joint is not None:
            coordinate = driver.joint, turns(mechanism.joints[driver.joint], driver.freedom)
            first = driven.setdefault(coordinate, name)
            require(first == name, f"{first!r} drives this joint already", "drivers", name, "joint")


def _validate_driver(mechanism: Mechanism, driver: Driver, keys: Keys) -> None:
    targets = sum(item is not None for item in (driver.joint, driver.between, driver.point))
    require(targets == 1, "a driver has one of 'joint', 'between' and 'point'", *keys)
    motions = sum(item is not None for item in (driver.speed, driver.law, driver.table))
    require(motions <= 1, "a driver has one of 'speed', 'law' and 'table'", *keys)
    require(driver.joint or not driver.freedom, "only a driven joint has this", *keys, "freedom")
    require(driver.point or not driver.along, "only a driven point has this", *keys, "along")
    if driver.joint is not None:
        _validate_target(mechanism, driver.joint, driver.freedom, (*keys, "joint"))
    if driver.between is not None:
        _validate_ends(mechanism, driver.between, (*keys, "between"))
    if driver.point is not None:
        require_known(driver.point, mechanism.points, "point", *keys, "point")
        moves = mechanism.points[driver.point].body != GROUND
        require(moves, "a point of the ground cannot be driven", *keys, "point")
        require(driver.along, "a driven point needs 'path', or the direction 'along'", *keys)
        require_direction(driver.along or (), *keys, "along")
    require_number(driver.speed, *keys, "speed")
    require(isinstance(driver.law, Formula | None), "expected a Formula", *keys, "law")
    if driver.table is not None:
        _validate_table(driver.table, (*keys, "table"))
    if driver.range is not None:
        _validate_range(mechanism, driver, (*keys, "range"))


def _validate_range(mechanism: Mechanism, driver: Driver, keys: Keys) -> None:
    ends = driver.range or ()
    for end in ends:
        require_number(end, *keys)
    require(len(ends) == 2 and ends[0] < ends[1], "give the lower end, then the higher", *keys)
    require(driver.speed != 0, "a driver with zero speed cannot move through a range", *keys)
    for other in mechanism.drivers.values():
        cause = (
            "a range is covered at constant speed, so it cannot be combined with the law or "
            f"table of {other.name!r}"
        )
        require(other.law is None and other.table is None, cause, *keys)


def _validate_load(mechanism: Mechanism, load: Load) -> None:
    keys = ("loads", load.name)
    if isinstance(load, BodyLoad):
        require_known(load.body, mechanism.bodies, "body", *keys, "body")
        for key in ("at", "force", "torque"):
            require_vector(getattr(load, key), *keys, key)
    elif isinstance(load, JointLoad):
        _validate_target(mechanism, load.joint, load.freedom, (*keys, "joint"))
        if isinstance(load.effort, Table):
            _validate_table(load.effort, (*keys, "effort"))
        elif not isinstance(load.effort, Formula):
            require_number(load.effort, *keys, "effort")
    else:
        _validate_ends(mechanism, load.between, (*keys, "between"))
        for key in ("stiffness", "free_length", "damping"):
            require_size(getattr(load, key), *keys, key)


def _validate_seats(
    mechanism: Mechanism, body: str, seats: str | tuple[str, str], keys: Keys
) -> None:
    require_known(body, mechanism.bodies, "body", *keys, "body")
    names, key = ((seats,), "joint") if isinstance(seats, str) else (seats, "between")
    validate_seats(body, names, _joint_names(mechanism, body), (*keys, key))


def _validate_dimensions(mechanism: Mechanism) -> None:
    lengths: dict[tuple[str, frozenset[str]], float] = {}
    for index, dimension in enumerate(mechanism.dimensions):
        keys = ("dimensions", index)
        _validate_seats(mechanism, dimension.body, dimension.between, keys)
        require_positive(dimension.length, *keys, "length")
        first = lengths.setdefault((dimension.body, frozenset(dimension.between)), dimension.length)
        cause = f"this distance was given before, as {first:g} mm"
        require(first == dimension.length, cause, *keys, "length")


def _validate_manufacture(mechanism: Mechanism) -> None:
    for index, deviation in enumerate(mechanism.deviations):
        keys = ("deviations", index)
        if deviation.part:
            _validate_part(mechanism, deviation, keys)
        else:
            _validate_seats(mechanism, deviation.body, deviation.joint, keys)
            _validate_number(mechanism.joints[deviation.joint], deviation.bearing, keys)
        require_vector(deviation.offset, *keys, "offset")
        require_vector(deviation.tilt, *keys, "tilt")
    for index, tolerance in enumerate(mechanism.tolerances):
        keys = ("tolerances", index)
        if isinstance(tolerance, LengthTolerance):
            _validate_seats(mechanism, tolerance.body, tolerance.between, keys)
            one = (tolerance.grade, tolerance.plus_minus, tolerance.limits).count(None) == 2
            require(one, "give one of 'grade', 'plus_minus' and 'limits'", *keys)
            low, high = tolerance.limits or (0.0, 0.0)
            require_number(high - low, *keys, "limits")
            require(low <= high, "give the lower limit first, as in [0, 0.1]", *keys, "limits")
            require_size(tolerance.plus_minus, *keys, "plus_minus")
            known = tolerance.grade is None or _GRADE.fullmatch(tolerance.grade)
            require(known, 'expected an ISO 286 grade up to "IT18", such as "IT8"', *keys, "grade")
        else:
            _validate_seats(mechanism, tolerance.body, tolerance.joint, keys)
            _validate_number(mechanism.joints[tolerance.joint], tolerance.bearing, keys)
            require_size(tolerance.position, *keys, "position")
            require_size(tolerance.tilt, *keys, "tilt")
    build = mechanism.manufacture
    require_number(build.temperature_change, "manufacture", "temperature_change")
    require_positive(build.safety_factor, "manufacture", "safety_factor")
    require_positive(build.cycles, "manufacture", "cycles")
    cause = 'expected "auto", "beams" or "solids"'
    require(build.elements in (None, *ELEMENTS), cause, "manufacture", "elements")
    for name, body in mechanism.bodies.items():
        require(body.elements in (None, *ELEMENTS), cause, "bodies", name, "elements")
        if body.elements == "solids":
            shaped = bool(body.parts or (body.outlines and body.thickness)) and not body.rigid
            lack = (
                "solid elements need solids, or outlines and a `thickness`, and no `rigid = true`"
            )
            require(shaped, lack, "bodies", name, "elements")
    require_positive(build.max_drag, "manufacture", "max_drag")


def _validate_number(joint: Joint, bearing: int | None, keys: Keys) -> None:
    count = max(len(joint.bearings), 1)
    cause = f"{joint.name!r} has {counted(count, 'bearing')}, counted along its axis from 1"
    require(bearing is None or bearing in range(1, count + 1), cause, *keys, "bearing")


def _validate_part(mechanism: Mechanism, deviation: Deviation, keys: Keys) -> None:
    alone = not (deviation.body or deviation.joint or deviation.bearing)
    require(alone, "give 'part', or else 'body' and 'joint', not both", *keys, "part")
    seats = seat_parts(mechanism)
    known = [part.name for body in mechanism.bodies.values() for part in body.parts]
    cause = "only a model with a STEP `source` has parts; give 'body' and 'joint'"
    require(known or seats, cause, *keys, "part")
    require_known(deviation.part, [*known, *seats], "part", *keys, "part")
    cause = (
        f"no joint bears on {deviation.part!r}, so its place changes nothing; name one of "
        f"{listing(seats, 12)}, or give 'body' and 'joint'"
    )
    require(
        deviation.part in seats, cause if seats else "no joint bears on any part", *keys, "part"
    )
    if deviation.about is not None:
        require_vector(deviation.about, *keys, "about")
