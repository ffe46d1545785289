"""`source` and [import]: the CAD file that the other tables are applied to."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import fields, replace

from cadlink.importers.cad import read_cad
from cadlink.importers.hints import Hints, Place, SliderHint
from cadlink.importers.model_file.entries import Entry, Readers
from cadlink.importers.text import require_file
from cadlink.importers.typed_hints import parse_place, parse_scale, parse_slider, parse_units
from cadlink.solver.errors import InputError
from cadlink.solver.model import GROUND, Body, Driver, Joint, Mechanism
from cadlink.solver.names import suggestion

__all__ = ["kept_drivers", "outlined", "read_hints", "read_source", "rejoined"]


def _listed(entry: Entry) -> list[Entry]:
    """A list's entries; one name or one pair of coordinates may stand alone."""
    value = entry.value
    alone = not isinstance(value, list) or (
        value and all(isinstance(v, int | float) for v in value)
    )
    return [entry] if alone else entry.items()


def _place(entry: Entry) -> Place:
    with entry.blamed():
        return entry.value if isinstance(entry.value, str) else parse_place(entry.value)


def _slider(entry: Entry) -> SliderHint:
    with entry.blamed():
        return parse_slider(entry.value)


def _units(entry: Entry) -> str:
    with entry.blamed():
        return parse_units(entry.text())


def _scale(entry: Entry) -> float:
    with entry.blamed():
        return parse_scale(entry.value)


def _names(entry: Entry) -> tuple[str, ...]:
    return tuple(map(Entry.text, _listed(entry)))


def _groups(entry: Entry) -> tuple[tuple[str, ...], ...]:
    flat = all(isinstance(item.value, str) for item in entry.items()) and entry.value
    groups = (_names(entry),) if flat else entry.each(_names)
    if any(len(group) < 2 for group in groups):
        entry.fail('each group needs two or more names, as in [["arm", "cover"]]')
    return groups


def _thickness(entry: Entry) -> float:
    if entry.length() <= 0:
        entry.fail("must be greater than zero")
    return entry.length()


def _claims(entry: Entry) -> tuple[tuple[str, bool], ...]:
    if not isinstance(entry.value, dict):
        entry.fail('expected claims, as in reading."cover is fixed to base" = true')
    return tuple((words, entry[words].flag()) for words in entry.value)


_IMPORT_KEYS: Readers = {
    "ground": lambda entry: tuple(map(_place, _listed(entry))),
    "driver": lambda entry: tuple(map(_place, _listed(entry))),
    "slider": lambda entry: tuple(map(_slider, _listed(entry))),
    "units": _units,
    "merge": _groups,
    "separate": _names,
    "ignore": _names,
    "outlines": Entry.path,
    "thickness": _thickness,
    "reading": _claims,
    "scale": _scale,
}
_FIELDS = {"driver": "drivers", "slider": "sliders"}


def read_hints(root: Entry, hints: Hints) -> Hints:
    """The [import] table. A command's hints replace those of the same kind."""
    stated = root["import"].read(_IMPORT_KEYS) if "import" in root else {}
    if "source" not in root:
        for key in stated.keys() - {"outlines", "thickness"}:
            root["import"][key].fail('this needs a CAD file, as in source = "arm.step"')
        if replace(hints, drivers=(), outlines=None, thickness=None) != Hints():
            raise InputError(
                "a model file with no `source` takes only the hints --driver, --outlines and "
                "--thickness; edit the file instead"
            )
    given = {_FIELDS.get(key, key): value for key, value in stated.items()}
    given |= {item.name: value for item in fields(hints) if (value := getattr(hints, item.name))}
    return Hints(**given)


def read_source(root: Entry, hints: Hints) -> Mechanism:
    """The imported mechanism, or an empty one."""
    if "source" not in root:
        return Mechanism({})
    path = root["source"].path()
    if path.suffix.lower() == ".toml":
        root["source"].fail("the source must be a DXF or STEP file, not another model file")
    try:
        require_file(path)
    except InputError as error:
        root["source"].fail(str(error))
    return read_cad(path, hints)


def outlined(mechanism: Mechanism, hints: Hints) -> Mechanism:
    """A typed stick model with its links' shapes from a cutting sheet; an importer does its own."""
    if mechanism.source or (hints.outlines is None and hints.thickness is None):
        return mechanism
    if hints.outlines is None:
        raise InputError("a thickness needs a cutting sheet: give --outlines too")
    from cadlink.importers.dxf import take_outlines

    if mechanism.dimensions:
        # The plates are matched by hole spacing, so the sketch must be exact first.
        from cadlink.solver.assembly import meet_dimensions

        mechanism = meet_dimensions(mechanism)
    mechanism = take_outlines(mechanism, hints.outlines, hints.thickness)
    return replace(mechanism, files=(*mechanism.files, hints.outlines))


def rejoined(root: Entry, base: Mechanism, joints: Mapping[str, Joint]) -> Mechanism:
    """The base with the file's joints, less the bodies that the file removes."""
    tables = root.tables("bodies")
    new = [name for name, entry in tables.items() if entry.says("new")]
    if base.source:
        _verify_bodies(root, base, joints, new)
    gone = {name for name, entry in tables.items() if entry.says("remove")}
    if GROUND in gone:
        tables[GROUND].fail("the ground cannot be removed")
    known = Mechanism(joints, {**{name: Body(name) for name in new}, **base.bodies}).bodies
    for name in gone - known.keys():
        tables[name].fail(f"there is no body {name!r} to remove{suggestion(name, known)}")
    kept = {name: joint for name, joint in joints.items() if gone.isdisjoint(joint.bodies)}
    bodies = {name: _trimmed(body, kept) for name, body in known.items() if name not in gone}
    points = {name: point for name, point in base.points.items() if point.body not in gone}
    result = replace(base, joints=kept, bodies=bodies, points=points)
    return replace(result, warnings=_standing_warnings(base, result))


def _standing_warnings(before: Mechanism, after: Mechanism) -> tuple[str, ...]:
    """An import's warning quotes the joint that would mend it, and lapses once that is added."""
    added = [joint for name, joint in after.joints.items() if name not in before.joints]
    pairs = [pair for joint in added for pair in (joint.bodies, joint.bodies[::-1])]
    mends = [f'bodies = ["{first}", "{second}"]' for first, second in pairs]
    loose = [
        f"The body {name} has no joint left; give it a joint, merge it with another body, or put "
        f"remove = true under [bodies.{name}]."
        for name in list(after.bodies)[1:]
        if name in before.bodies and before.joints_of(name) and not after.joints_of(name)
    ]
    return (*(note for note in before.warnings if not any(m in note for m in mends)), *loose)


def _trimmed(body: Body, joints: Mapping[str, Joint]) -> Body:
    """Without the beams that led to a joint which it no longer has."""

    def holds(names: tuple[str, str]) -> bool:
        return all(name in joints and body.name in joints[name].bodies for name in names)

    members = tuple(member for member in body.members if holds(member.between))
    return replace(body, beams=tuple(filter(holds, body.beams)), members=members)


def _verify_bodies(
    root: Entry, base: Mechanism, joints: Mapping[str, Joint], new: list[str]
) -> None:
    """Naming a body creates it, but a name that a re-export took away must not pass as new."""
    uses = Counter(name for joint in joints.values() for name in joint.bodies)
    owners = {part.name: body.name for body in base.bodies.values() for part in body.parts}
    for joint in joints.values():
        for name in joint.bodies:
            if name in base.bodies or name in new:
                continue
            entry = root["joints"][joint.name]
            if name in owners:
                entry.fail(f"{name!r} is a part of the body {owners[name]!r}; use that name")
            if uses[name] < 2:
                entry.fail(
                    f"the source has no body {name!r} (to add one, put new = true under "
                    f"[bodies.{name}]){suggestion(name, base.bodies)}"
                )
            root.context.warnings.append(
                f"The source has no body {name!r}, so it was added; put new = true under "
                f"[bodies.{name}] if that is intended."
            )


def kept_drivers(root: Entry, base: Mechanism, stated: dict[str, Driver]) -> dict[str, Driver]:
    """The file's drivers, and the source's others unless the file drives something new."""
    driven = {driver.joint for driver in stated.values()}
    others = {
        name: driver
        for name, driver in base.drivers.items()
        if name not in stated and driver.joint not in driven and driver.joint in base.joints
    }
    if driven <= {driver.joint for driver in base.drivers.values()}:
        return stated | others
    if others:
        root.context.assumptions.append(
            f"The model file's drivers replace the source's {', '.join(others)}; "
            "give each a [drivers] table to keep it."
        )
    return stated
