"""Reads the tables of a model file in the order in which they depend on each other."""

from dataclasses import replace
from pathlib import Path

from cadlink.importers.driver_hints import hinted_drivers
from cadlink.importers.hints import Hints
from cadlink.importers.model_file.answers import without_answered
from cadlink.importers.model_file.bodies import read_bodies, read_points
from cadlink.importers.model_file.chains import with_chains
from cadlink.importers.model_file.defaults import with_defaults, with_part_centres
from cadlink.importers.model_file.drawn_limits import with_drawn_limits
from cadlink.importers.model_file.drivers import read_drivers, read_initial_speeds
from cadlink.importers.model_file.entries import Context, Entry
from cadlink.importers.model_file.former_names import with_present_names
from cadlink.importers.model_file.joints import read_joints
from cadlink.importers.model_file.loads import read_load
from cadlink.importers.model_file.manufacture import (
    read_deviation,
    read_dimension,
    read_manufacture,
    read_tolerance,
)
from cadlink.importers.model_file.source import (
    kept_drivers,
    outlined,
    read_hints,
    read_source,
    rejoined,
)
from cadlink.importers.model_file.syntax import line_of, parse_toml
from cadlink.importers.quantities import ACCELERATION, LENGTH, unit_size
from cadlink.importers.text import read_text
from cadlink.solver.errors import InputError
from cadlink.solver.model import Mechanism
from cadlink.solver.model.rules import FORMAT, ModelError
from cadlink.solver.model.validation import validate

__all__ = ["parse_model", "read_model"]

_KEYS = (
    "format",
    "units",
    "gravity",
    "source",
    "import",
    "joints",
    "chains",
    "bodies",
    "points",
    "drivers",
    "loads",
    "initial_speeds",
    "dimensions",
    "deviations",
    "tolerances",
    "manufacture",
)
#: In m/s². Above this, gravity was most likely typed in mm/s² or in/s².
SUSPECT_GRAVITY = 300.0


def read_model(path: Path, hints: Hints | None = None) -> Mechanism:
    """Read a model file. Its [[dimensions]] are not applied yet."""
    text = read_text(path)
    mechanism = parse_model(text.content, path, hints)
    names = [*mechanism.joints, *mechanism.bodies, *mechanism.points, *mechanism.drivers]
    if text.guessed and not all(name.isascii() for name in names):
        guess = f"{path.name} is not UTF-8 and was read as Windows-1252"
        return mechanism.noting([f"{guess}; if names look wrong, save it as UTF-8."])
    return mechanism


def parse_model(
    text: str,
    path: Path | None = None,
    hints: Hints | None = None,
    *,
    imported: Mechanism | None = None,
) -> Mechanism:
    """Read a mechanism from the text of a model file. Paths in it start from `path`'s folder.

    `imported` is the mechanism of the text's `source`, if the caller has read that already.
    """
    context = Context(path.parent if path else Path(), files=[path] if path else [])
    try:
        mechanism = _mechanism(Entry(parse_toml(text), (), context), hints or Hints(), imported)
    except InputError as error:
        if isinstance(error, ModelError) and (line := line_of(text, error.keys)):
            error.place = f"line {line}, {error.place}"
        error.file = error.file or path
        raise
    files = tuple(dict.fromkeys((*context.files, *mechanism.files)))
    mechanism = replace(mechanism, name=path.stem if path else mechanism.name, files=files)
    return mechanism.noting(context.assumptions, context.warnings)


def _mechanism(root: Entry, hints: Hints, imported: Mechanism | None) -> Mechanism:
    _read_header(root)
    import_hints = read_hints(root, hints)
    base = with_chains(root, imported or read_source(root, import_hints))
    root = with_present_names(root, base)
    base = rejoined(root, base, read_joints(root, base.joints))
    joints, points = base.joints, read_points(root, base.points)
    drivers = kept_drivers(root, base, read_drivers(root, joints, points, base.drivers))
    mechanism = replace(
        base,
        bodies=read_bodies(root, base.bodies),
        points=points,
        drivers=drivers,
        loads={name: read_load(name, item, joints) for name, item in root.tables("loads").items()},
        initial_speeds=read_initial_speeds(root, joints),
        dimensions=tuple(map(read_dimension, root.rows("dimensions"))),
        deviations=tuple(map(read_deviation, root.rows("deviations"))),
        tolerances=tuple(map(read_tolerance, root.rows("tolerances"))),
    )
    if "manufacture" in root:
        mechanism = replace(mechanism, manufacture=read_manufacture(root["manufacture"]))
        mechanism = with_defaults(root, mechanism)
    mechanism = with_drawn_limits(mechanism, base)
    if "gravity" in root:
        mechanism = _with_gravity(mechanism, root["gravity"])
    validate(mechanism)
    mechanism = with_part_centres(mechanism)
    mechanism = without_answered(mechanism, root.value)
    return hinted_drivers(outlined(mechanism, import_hints), hints, root.context.length.bare)


def _read_header(root: Entry) -> None:
    # The format comes first: a newer file's keys are not mistakes.
    version = root["format"].value if "format" in root else FORMAT
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1:
        root["format"].fail(f"expected a whole number, as in format = {FORMAT}")
    if version > FORMAT:
        root["format"].fail(
            f"this file has format {version}, and this cadlink reads up to format {FORMAT}; "
            "upgrade cadlink"
        )
    root.allow(_KEYS)
    if "units" in root:
        with root["units"].blamed():
            root.context.length = replace(LENGTH, bare=unit_size(root["units"].text(), LENGTH))
    elif "source" not in root:
        root.context.assumptions.append(
            "The model states no units, so lengths are in mm; to override, put a line such as "
            'units = "in" at the top of the file.'
        )


def _with_gravity(mechanism: Mechanism, entry: Entry) -> Mechanism:
    gravity = entry.vector(ACCELERATION)
    if (largest := max(map(abs, gravity))) > SUSPECT_GRAVITY:
        entry.context.warnings.append(
            f"Gravity is {largest:g} m/s², far above Earth's 9.81; `units` does not apply to it."
        )
    return replace(mechanism, gravity=gravity)
