"""`cadlink import`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from cadlink.api.import_model import FoundJoint, Imported, write_import
from cadlink.cli.options import Force, Input, Json
from cadlink.cli.output import show, table
from cadlink.cli.progress import progress_bar
from cadlink.cli.questions import question_lines
from cadlink.solver.wording import counted, number_text

__all__ = ["command", "summary"]

MAX_LISTED = 24


def command(
    source: Input,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.toml",
            help="The model file to write. Default: the name of INPUT, in the current folder.",
        ),
    ] = None,
    standalone: Annotated[
        bool,
        typer.Option(
            "--standalone", help="Write a complete model that does not need the CAD file."
        ),
    ] = False,
    picture: Annotated[
        bool,
        typer.Option(
            "--picture/--no-picture", help="Draw the links and joints that were found, as FILE.png."
        ),
    ] = True,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Write the links and joints of a CAD file as a model file to edit, and as a picture.

    The model file refers to the CAD file, so it stays valid when you export the design again.
    Edit it to add, remove or change a joint, to merge parts, or to choose the frame.

    \b
    Example:
      cadlink example four-bar.dxf
      cadlink import four-bar.dxf -o my-four-bar.toml
    """
    path = output or Path(f"{source.path.stem}.toml")
    with progress_bar("Reading"):
        result = write_import(
            source.path, source.hints, path, standalone=standalone, picture=picture, force=force
        )
    show(result, summary, as_json=as_json)


def summary(result: Imported) -> Iterator[str]:
    """Yield the terminal lines for the links and joints that were found."""
    links, joints = counted(len(result.bodies) - 1, "moving link"), list(result.joints.items())
    yield f"Found {links} and {counted(len(joints), 'joint')}."
    if joints:
        # In a long list, the doubtful joints are the ones to look at.
        if len(joints) > MAX_LISTED:
            joints.sort(key=lambda item: item[1].confidence or 1.0)
        rows = [_row(name, joint, result) for name, joint in joints[:MAX_LISTED]]
        yield from table([("joint", "type", "between", "at (mm)", ""), *rows])
    if len(joints) > MAX_LISTED:
        yield f"  and {len(joints) - MAX_LISTED} more, in the model file"
    yield from question_lines(result.questions, lines=False)
    yield ""
    yield f"Wrote {result.model}" + (f" and {result.picture}" if result.picture else "")


def _row(name: str, joint: FoundJoint, result: Imported) -> tuple[str, ...]:
    flat = not any(other.at[2] for other in result.joints.values())
    at = ", ".join(number_text(round(value, 2), 6) for value in joint.at[: 2 if flat else 3])
    remarks = ["driven"] if name in result.drivers.values() else []
    if joint.confidence is not None and joint.confidence < 1:
        remarks.append(f"confidence {joint.confidence:.0%}")
    return name, joint.type, " - ".join(joint.bodies), at, ", ".join(remarks)
