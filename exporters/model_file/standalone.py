"""A model file that holds the whole mechanism, and needs no other file."""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from cadlink.exporters.model_file import syntax
from cadlink.solver.model import (
    GROUND,
    MATERIALS,
    Bearing,
    Body,
    BodyLoad,
    Driver,
    Formula,
    JointLoad,
    Load,
    Material,
    MeasuredSection,
    Mechanism,
    Rect,
    Round,
    SpeedLaw,
    Table,
    Tube,
)
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.model.rules import FORMAT

__all__ = ["model_text"]

_SHAPES = {Round: "round", Rect: "rect", Tube: "tube", MeasuredSection: "measured"}
#: The model holds these in radians, and the file in degrees.
_ANGLES = ("pressure_angle", "tilt")
#: Two numbers mean z = 0.
_POINTS = ("at", "centre_of_mass")
#: A table's name is in its header, and solids stay in the CAD file.
_UNWRITTEN = ("name", "parts")

_Table = dict[str, Any]


def model_text(mechanism: Mechanism, comment: str = "") -> str:
    """Return TOML that reads back as the same mechanism, without its source and its solids."""
    top: _Table = {"format": FORMAT, "units": "mm"}
    if any(mechanism.gravity):
        top["gravity"] = mechanism.gravity
    lines = [*syntax.comment(comment), *syntax.pairs(top)]
    for header, table in _tables(mechanism):
        if table:
            lines += ["", header, *syntax.pairs(table)]
    return "\n".join(lines) + "\n"


def _tables(mechanism: Mechanism) -> Iterator[tuple[str, _Table]]:
    for name, joint in mechanism.joints.items():
        yield f"[joints.{syntax.key(name)}]", _stated(joint)
    for name, body in mechanism.bodies.items():
        yield f"[bodies.{syntax.key(name)}]", _body(body, mechanism)
    for name, point in mechanism.points.items():
        yield f"[points.{syntax.key(name)}]", _stated(point)
    for name, driver in mechanism.drivers.items():
        yield f"[drivers.{syntax.key(name)}]", _driver(driver, mechanism)
    for name, load in mechanism.loads.items():
        yield f"[loads.{syntax.key(name)}]", _load(load, mechanism)
    speeds = mechanism.initial_speeds.items()
    yield "[initial_speeds]", {j: _speed(v, turns(mechanism.joints[j])) for j, v in speeds}
    yield from (("[[dimensions]]", _stated(item)) for item in mechanism.dimensions)
    yield from (("[[deviations]]", _stated(item)) for item in mechanism.deviations)
    for tolerance in mechanism.tolerances:
        table = _stated(tolerance)
        yield "[[tolerances]]", table if len(table) > 2 else table | {"position": 0}
    build = _stated(mechanism.manufacture)
    if unit := build.pop("max_drag_unit", None):
        build["max_drag"] = f"{syntax.value(build['max_drag'])} {unit.replace('·', '*')}"
    yield "[manufacture]", build


def _stated(item: Any) -> _Table:
    """A dataclass's fields that are not at their defaults. The keys are the fields' names."""
    table: _Table = {"shape": _SHAPES[type(item)]} if type(item) in _SHAPES else {}
    for field in fields(item):
        given = getattr(item, field.name)
        if field.name in _UNWRITTEN and not isinstance(item, Bearing):
            continue
        if field.default is MISSING or _plain(given) != _plain(field.default):
            table[field.name] = _spelt(field.name, _plain(given))
    return table


def _spelt(name: str, given: Any) -> Any:
    if name in _ANGLES:
        return list(map(syntax.angle, given)) if isinstance(given, list) else syntax.angle(given)
    if name == "profile" and not any(point[2] for point in given):
        return [point[:2] for point in given]
    return given[:2] if name in _POINTS and not given[2] else given


def _plain(given: Any) -> Any:
    if isinstance(given, Formula):
        return given.text
    if isinstance(given, Table):
        return [list(row) for row in zip(given.x, given.y, strict=True)]
    if isinstance(given, Material):
        return _material(given)
    if is_dataclass(given):
        return _stated(given)
    if isinstance(given, list | tuple):
        return [_plain(item) for item in given]
    return given.tolist() if hasattr(given, "tolist") else given


def _material(material: Material) -> str | Mapping[str, float]:
    if MATERIALS.get(material.name) == material:
        return material.name
    table = {
        "young": material.young,
        "poisson": material.poisson,
        "density": material.density,
        "yield": material.yield_strength,
        "expansion": material.expansion,
        "tensile": material.tensile_strength,
        "endurance": material.endurance_limit,
    }
    return {key: value for key, value in table.items() if value is not None}


def _body(body: Body, mechanism: Mechanism) -> _Table:
    loose = body.name != GROUND and not mechanism.joints_of(body.name)
    table = _stated(body) | ({"new": True} if loose else {})
    if body.outlines and not body.parts:
        # They are measured again on reading, so that an edited thickness counts.
        table.pop("members", None)
    return table


def _speed(speed: float, turning: bool) -> str:
    return f"{syntax.value(speed)} {'rad/s' if turning else 'mm/s'}"


def _driver(driver: Driver, mechanism: Mechanism) -> _Table:
    table = _stated(driver)
    turning = driver.joint is not None and turns(mechanism.joints[driver.joint], driver.freedom)
    if driver.speed is not None:
        table["speed"] = _speed(driver.speed, turning)
    table.pop("stops", None)
    if driver.range and turning:
        table["range"] = list(map(syntax.angle, driver.range))
    if isinstance(driver.law, SpeedLaw):
        table["speed"] = table.pop("law")
    if driver.table and turning:
        table["table"] = [[time, syntax.angle(angle)] for time, angle in table["table"]]
    return table


def _load(load: Load, mechanism: Mechanism) -> _Table:
    table = _stated(load)
    if isinstance(load, BodyLoad):
        return table if "torque" in table else table | {"force": load.force}
    if not isinstance(load, JointLoad):
        return table | {"stiffness": load.stiffness}
    if isinstance(load.effort, Table) and not turns(mechanism.joints[load.joint], load.freedom):
        table["effort"] = [[f"{syntax.value(v)} m/s", force] for v, force in table["effort"]]
    return table
