"""An input with its hints, as the tables of a model file."""

import os
from pathlib import Path

from cadlink.importers.hints import Hints
from cadlink.importers.text import read_text
from cadlink.importers.typed_hints import scale_text
from cadlink.solver.model.rules import FORMAT

__all__ = ["document_of", "import_table", "seen_from"]


def document_of(path: Path, hints: Hints) -> dict[str, object]:
    """Return the tables of a model file, beside this file, that reads it with these hints."""
    table = import_table(hints, path)
    if path.suffix.lower() != ".toml":
        return {"format": FORMAT, "units": "mm", "source": path.name, "import": table}
    from cadlink.importers.model_file.syntax import parse_toml

    document = parse_toml(read_text(path).content)
    if "source" not in document:
        table.pop("driver", None)
    return document | {"import": document.get("import", {}) | table}


def seen_from(model: Path, file: Path) -> str:
    """The file's path as a model file spells it: relative, so that the two can move together."""
    target = file.parent.resolve() / file.name
    try:
        return Path(os.path.relpath(target, model.parent.resolve())).as_posix()
    except ValueError:  # On another drive.
        return target.as_posix()


def import_table(hints: Hints, model: Path) -> dict[str, object]:
    """The hints as the [import] table of a model file at this path."""
    table = {
        "ground": hints.ground,
        "driver": hints.drivers,
        "slider": [(*slider.at, slider.degrees) for slider in hints.sliders],
        "units": hints.units,
        "merge": hints.merge,
        "separate": hints.separate,
        "ignore": hints.ignore,
        "outlines": hints.outlines and seen_from(model, hints.outlines),
        "thickness": hints.thickness,
        "scale": hints.scale and scale_text(hints.scale),
    }
    return {key: value for key, value in table.items() if value}
