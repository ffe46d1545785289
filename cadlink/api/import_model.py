"""`cadlink.import_model`: the links and joints of a CAD file, as a model file and a picture."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Unpack

from cadlink.api.save import require_model_name
from cadlink.documents import import_table, seen_from
from cadlink.exporters.model_file import model_text, notes_text, overlay_text
from cadlink.exporters.output.folder import OutputFolder
from cadlink.importers.hints import Hints
from cadlink.importers.typed_hints import TypedHints, parse_hints
from cadlink.loading import is_model_file, read
from cadlink.solver.arrays import Vector
from cadlink.solver.model import Joint, Mechanism, Question
from cadlink.solver.results import INTERNAL, Result

__all__ = ["FoundBody", "FoundJoint", "Imported", "import_model", "write_import"]


@dataclass(frozen=True)
class FoundBody:
    """A link that the import found.

    Attributes:
        joints: The names of its joints.
        parts: The names of its structural parts.
        hardware: The names of the pins, screws and bearings that are fixed to it.
    """

    joints: tuple[str, ...]
    parts: tuple[str, ...]
    hardware: tuple[str, ...]


@dataclass(frozen=True)
class FoundJoint:
    """A joint that the import found.

    Attributes:
        type: The joint type, such as "revolute".
        bodies: The two bodies that it connects.
        at: Its position, in mm.
        axis: The direction of its axis.
        evidence: Why the import put a joint here.
        confidence: How sure the import is, from 0 to 1, or None.
    """

    type: str
    bodies: tuple[str, str]
    at: Vector
    axis: Vector
    evidence: str
    confidence: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Imported(Result):
    """The result of `cadlink.import_model`.

    Attributes:
        model: The model file that was written.
        picture: The PNG that was written, or None.
        bodies, joints: The links and the joints that were found, by name.
        points: The body of each traced point.
        drivers: The joint of each driver, or None if it drives no joint.
        mechanism: The `Mechanism` that was read.
        questions: What the import could not decide. The model file has the answers as comments.
    """

    model: Path
    picture: Path | None
    bodies: Mapping[str, FoundBody]
    joints: Mapping[str, FoundJoint]
    points: Mapping[str, str]
    drivers: Mapping[str, str | None]
    mechanism: Mechanism = field(metadata=INTERNAL, repr=False)
    questions: tuple[Question, ...] = ()


def import_model(
    source: str | os.PathLike[str],
    path: str | os.PathLike[str],
    *,
    standalone: bool = False,
    picture: bool = True,
    force: bool = False,
    **hints: Unpack[TypedHints],
) -> Imported:
    """Write the links and joints of a CAD file as a model file to edit, and as a picture.

    The model file refers to the CAD file, so it stays valid when the design is exported again.

    Args:
        source: The path of a DXF drawing, a STEP assembly or a model file.
        path: The model file to write. Its name must end in .toml.
        standalone: Write a complete model that does not need the CAD file. This is always done if
            `source` is a model file.
        picture: Also write a PNG of the links and joints, with the same name as `path`.
        force: Also replace files that were edited, or that cadlink did not write. An input file is
            never replaced.
        **hints: The hints of `cadlink.load`, such as `ground` and `units`.

    Returns:
        An `Imported`, with the files that were written, the links and joints, and the open
        `questions`.

    Raises:
        InputError: The source cannot be read.
        OutputError: A file cannot be written, or would replace an input or an edited file.

    Example:
        >>> import cadlink
        >>> result = cadlink.import_model(cadlink.example("four-bar.dxf"), "mine.toml")
        >>> result.model.name, result.picture.name, len(result.joints)
        ('mine.toml', 'mine.png', 4)
    """
    return write_import(
        Path(source),
        parse_hints(**hints),
        Path(path),
        standalone=standalone,
        picture=picture,
        force=force,
    )


def write_import(
    source: Path, hints: Hints, path: Path, *, standalone: bool, picture: bool, force: bool
) -> Imported:
    """Do what `import_model` does, with hints that are already parsed."""
    require_model_name(path)
    mechanism = read(source, hints)
    if standalone or is_model_file(source):
        text = model_text(mechanism, comment=notes_text(mechanism))
    else:
        text = overlay_text(mechanism, seen_from(path, source), import_table(hints, path))
    image = _picture(mechanism) if picture else None
    with OutputFolder(path.parent, inputs=mechanism.files, force=force) as folder:
        folder.write(path.name, text)
        drawn = folder.write(f"{path.stem}.png", image) if image else None
    return Imported(
        model=path,
        picture=drawn,
        bodies={name: _found_body(mechanism, name) for name in mechanism.bodies},
        joints={name: _found_joint(joint) for name, joint in mechanism.joints.items()},
        points={name: point.body for name, point in mechanism.points.items()},
        drivers={name: driver.joint for name, driver in mechanism.drivers.items()},
        mechanism=mechanism,
        questions=mechanism.questions,
        assumptions=mechanism.assumptions,
        warnings=mechanism.warnings,
    )


def _found_body(mechanism: Mechanism, name: str) -> FoundBody:
    parts = mechanism.bodies[name].parts
    return FoundBody(
        joints=tuple(joint.name for joint in mechanism.joints_of(name)),
        parts=tuple(part.name for part in parts if not part.hardware),
        hardware=tuple(part.name for part in parts if part.hardware),
    )


def _found_joint(joint: Joint) -> FoundJoint:
    return FoundJoint(
        joint.type, joint.bodies, joint.at, joint.axis, joint.evidence, joint.confidence
    )


def _picture(mechanism: Mechanism) -> bytes | None:
    source = mechanism.source
    if source is None or source.path is None:
        return None
    from cadlink.exporters import picture

    if source.kind == "step":
        return picture.assembly_picture(mechanism)
    from cadlink.importers.dxf import read_strokes

    return picture.drawing_picture(mechanism, read_strokes(source.path))
