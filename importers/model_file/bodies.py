"""The [bodies] and [points] tables."""

from collections.abc import Mapping
from dataclasses import fields, replace

from cadlink.importers.model_file.entries import Entry, Readers, scalar
from cadlink.importers.model_file.geometry import (
    read_matrix,
    read_member,
    read_outline,
    read_section,
    read_volume,
)
from cadlink.importers.quantities import DENSITY, EXPANSION, INERTIA, MASS, STRESS
from cadlink.solver.model import MATERIALS, Body, Material, Matrix, Point
from cadlink.solver.model.manufacture import ELEMENTS
from cadlink.solver.names import suggestion

__all__ = ["read_bodies", "read_material", "read_points"]

_MATERIAL_KEYS: Readers = {
    "young": scalar(STRESS),
    "poisson": Entry.number,
    "density": scalar(DENSITY),
    "yield": scalar(STRESS),
    "expansion": scalar(EXPANSION),
    "tensile": scalar(STRESS),
    "endurance": scalar(STRESS),
}
_FIELDS = {"yield": "yield_strength", "tensile": "tensile_strength", "endurance": "endurance_limit"}
_ESSENTIAL = ("young", "poisson", "density", "yield")
_OWN_MATERIAL = " (for another, give a table of young, poisson, density and yield)"


def read_material(entry: Entry) -> Material:
    """Read a material: the name of a known one, or a table of properties."""
    if not isinstance(entry.value, dict):
        return MATERIALS[entry.choice(MATERIALS, "material", _OWN_MATERIAL)]
    like = "like" in entry
    given = entry.read(_MATERIAL_KEYS, () if like else _ESSENTIAL, others=["like"])
    given = {_FIELDS.get(key, key): value for key, value in given.items()}
    if like:
        base = MATERIALS[entry["like"].choice(MATERIALS, "material")]
        names = [
            item.name for item in fields(base) if item.name in (*_MATERIAL_KEYS, "yield_strength")
        ]
        # Another yield strength is another grade, whose tensile strength is not the table's.
        names += ["tensile_strength"] * ("yield_strength" not in given)
        given = {name: getattr(base, name) for name in names} | given
    return Material(**given)


def _inertia(entry: Entry) -> float | Matrix:
    return read_matrix(entry, INERTIA) if isinstance(entry.value, list) else entry.number(INERTIA)


_BODY_KEYS: Readers = {
    "mass": scalar(MASS),
    "centre_of_mass": Entry.point,
    "inertia": _inertia,
    "material": read_material,
    "section": read_section,
    "beams": lambda entry: entry.each(Entry.pair),
    "rigid": Entry.flag,
    "elements": lambda entry: entry.choice(ELEMENTS, "kind of elements"),
    "thickness": Entry.length,
    "outlines": lambda entry: entry.each(read_outline),
    "volume": read_volume,
    "members": lambda entry: entry.each(read_member),
}
_POINT_KEYS: Readers = {"body": Entry.text, "at": Entry.point}


def read_bodies(root: Entry, earlier: Mapping[str, Body]) -> dict[str, Body]:
    """The bodies that the joints or the source name, with what the file says of them."""
    bodies = dict(earlier)
    for name, entry in root.tables("bodies").items():
        given = entry.read(_BODY_KEYS, others=["new", "remove"])
        if entry.says("remove"):
            continue
        if name not in earlier:
            entry.fail(f"no joint names a body {name!r}{suggestion(name, earlier)}")
        bodies[name] = replace(earlier[name], **given)
    return bodies


def read_points(root: Entry, earlier: Mapping[str, Point]) -> dict[str, Point]:
    """Read the [points] tables, on top of the source's `earlier` points."""
    points = dict(earlier)
    for name, entry in root.tables("points").items():
        if name in earlier:
            points[name] = replace(earlier[name], **entry.read(_POINT_KEYS))
        else:
            points[name] = Point(name, **entry.read(_POINT_KEYS, required=_POINT_KEYS))
    return points
