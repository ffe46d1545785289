"""Reads any supported input as a valid Mechanism."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from cadlink.documents import document_of
from cadlink.geometry.members import measure_members
from cadlink.geometry.tetrahedra import with_mesher
from cadlink.importers.cad import read_cad
from cadlink.importers.hints import Hints
from cadlink.importers.typed_hints import Typed, parse_hints
from cadlink.solver.errors import CadlinkError, InputError
from cadlink.solver.model import Mechanism
from cadlink.solver.model.manufacture import ELEMENTS
from cadlink.solver.model.validation import validate

if TYPE_CHECKING:
    from cadquery import Assembly

__all__ = ["Loadable", "is_model_file", "load", "loads", "read", "with_elements"]

Loadable: TypeAlias = "str | PathLike[str] | Assembly | Mechanism"


def load(
    source: Loadable,
    *,
    ground: Typed | Iterable[Typed] = (),
    driver: Typed | Iterable[Typed] = (),
    slider: Typed | Iterable[Typed] = (),
    units: str | None = None,
    merge: Iterable[str | Sequence[str]] = (),
    separate: Iterable[str] = (),
    ignore: Iterable[str] = (),
    outlines: str | PathLike[str] | None = None,
    thickness: float | str | None = None,
    scale: str | None = None,
) -> Mechanism:
    """Read a DXF drawing, a STEP assembly, a model file or a `cadquery.Assembly`.

    The keyword arguments are hints for CAD input, as on the command line. Coordinates in hints are
    in the CAD file's own units.

    Args:
        source: The path of a file, or a `cadquery.Assembly`. A `Mechanism` is validated and
            returned.
        ground: A fixed pivot as (x, y), or the name of a part, block or layer of the frame; or a
            list of these.
        driver: A driven joint, by name or as (x, y); or a list of these.
        slider: A pivot that slides on a fixed line, as (x, y, degrees); or a list of these.
        units: The length unit of the CAD file ("mm", "cm", "m" or "in"), if its header is wrong.
        merge: Groups of parts or links that move as one link, such as [("arm", "cover")].
        separate: The names of parts that are separate links.
        ignore: The names of parts, blocks or layers to leave out.
        outlines: The path of a DXF cutting sheet that has the outlines of the links.
        thickness: The thickness of a drawing's plates, in mm or as a text such as "0.25 in".
        scale: The scale of a drawing, such as "1:2", if its dimensions do not show it.

    Returns:
        The `Mechanism`, in mm and radians. Its `assumptions`, `warnings` and `questions` list what
        the import guessed.

    Raises:
        InputError: The input cannot be read. The message names the file, the place and the cause.

    Example:
        >>> import cadlink
        >>> mechanism = cadlink.load(cadlink.example("four-bar.dxf"))
        >>> len(mechanism.moving_bodies), len(mechanism.joints)
        (3, 4)
    """
    hints = parse_hints(
        ground=ground,
        driver=driver,
        slider=slider,
        units=units,
        merge=merge,
        separate=separate,
        ignore=ignore,
        outlines=outlines,
        thickness=thickness,
        scale=scale,
    )
    if isinstance(source, str | PathLike):
        return read(Path(source), hints)
    if isinstance(source, Mechanism):
        if hints != Hints():
            raise InputError("hints apply while a file is read, not to a Mechanism")
        return _finished(source)
    # Whoever holds an Assembly has imported cadquery already.
    if "cadquery" in sys.modules and isinstance(source, sys.modules["cadquery"].Assembly):
        from cadlink.importers.step import read_assembly

        return _finished(read_assembly(source, hints))
    raise InputError(
        f"expected a path, a Mechanism or a cadquery.Assembly, not {type(source).__name__}"
    )


def loads(text: str) -> Mechanism:
    """Read a mechanism from the text of a model file.

    Args:
        text: The model, in TOML. Relative paths in it start from the working folder.

    Returns:
        The `Mechanism`, in mm and radians.

    Raises:
        InputError: The text is not a valid model. The message names the line and the cause.

    Example:
        >>> import cadlink
        >>> mechanism = cadlink.loads('''
        ... units = "in"
        ... joints.A = { type = "revolute", bodies = ["ground", "arm"], at = [1, 0] }
        ... ''')
        >>> mechanism.joints["A"].at
        (25.4, 0.0, 0.0)
    """
    from cadlink.importers.model_file import parse_model

    return _finished(parse_model(text))


def read(path: Path, hints: Hints) -> Mechanism:
    """Do what `load` does for a path, with hints that are already parsed."""
    try:
        if is_model_file(path):
            from cadlink.importers.model_file import read_model

            mechanism = read_model(path, hints)
        else:
            mechanism = read_cad(path, hints)
        files = tuple(dict.fromkeys((path, *mechanism.files)))
        return _finished(replace(mechanism, files=files, document=document_of(path, hints)))
    except CadlinkError as error:
        error.file = error.file or path
        raise


def with_elements(mechanism: Mechanism, elements: str | None) -> Mechanism:
    """Set "auto", "beams" or "solids" for each body that gives none. None changes nothing."""
    if elements is None:
        return mechanism
    if elements not in ELEMENTS:
        raise InputError(f"expected auto, beams or solids, not {elements!r}", place="elements")
    return replace(mechanism, manufacture=replace(mechanism.manufacture, elements=elements))


def is_model_file(path: Path) -> bool:
    """Whether the path has the extension of a model file."""
    return path.suffix.lower() == ".toml"


def _finished(mechanism: Mechanism) -> Mechanism:
    validate(mechanism)
    if mechanism.dimensions:
        from cadlink.solver.assembly import meet_dimensions

        mechanism = meet_dimensions(mechanism)
    return with_mesher(measure_members(mechanism))
