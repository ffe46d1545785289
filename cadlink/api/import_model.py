"""`cadlink.import_model`: what was understood of a CAD file, as a model file and a picture."""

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
    joints: tuple[str, ...]
    parts: tuple[str, ...]
    #: Pins, screws and the like, which ride on it.
    hardware: tuple[str, ...]


@dataclass(frozen=True)
class FoundJoint:
    type: str
    bodies: tuple[str, str]
    at: Vector
    axis: Vector
    evidence: str
    confidence: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Imported(Result):
    model: Path
    picture: Path | None
    bodies: Mapping[str, FoundBody]
    joints: Mapping[str, FoundJoint]
    #: The body of each point.
    points: Mapping[str, str]
    #: The joint of each driver, where it has one.
    drivers: Mapping[str, str | None]
    mechanism: Mechanism = field(metadata=INTERNAL, repr=False)
    #: What the reading left open. The model file has their answers as comments.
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
    """Write a model file for a drawing or an assembly, and beside it a PNG of what was found.

    The file names its source and pins nothing, so it follows the design. With `standalone`, and
    for a source that is a model file itself, it spells out the whole mechanism instead.
    The hints are those of `cadlink.load`.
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
    """`import_model` with hints that are parsed already."""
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
