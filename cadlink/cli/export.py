"""`cadlink export`."""

from collections.abc import Iterator
from typing import Annotated

import typer

from cadlink.api.export import SIMULATOR_FORMATS, Export, export
from cadlink.cli.options import Duration, Folder, Force, Input, Json
from cadlink.cli.output import show
from cadlink.cli.progress import progress_bar
from cadlink.solver.wording import counted, listing, number_text

__all__ = ["command", "summary"]


def command(
    source: Input,
    format: Annotated[
        str,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="Frames (step, stl), drawings (dxf), an animation (glb, gif), tables (csv), or "
            "a model for MuJoCo (mjcf) or other robot simulators (urdf).",
        ),
    ],
    output: Folder,
    steps: Annotated[
        int | None,
        typer.Option(
            "--steps",
            metavar="N",
            help="Equal intervals, so N + 1 samples: 36 for frames, 60 for a GIF, else 360.",
        ),
    ] = None,
    duration: Duration = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Write frames, drawings, an animation, tables or a simulator model for other programs.

    \b
    Example:
      cadlink export four-bar.toml --format step -o frames --steps 24
      cadlink export four-bar.toml --format gif -o out
      cadlink export four-bar.toml --format mjcf -o mujoco
    """
    mechanism = source.load()
    with progress_bar("Writing frames") as progress:
        result = export(
            mechanism,
            format,
            output,
            steps=steps,
            duration=duration,
            force=force,
            progress=progress,
        )
    show(result, summary, as_json=as_json)


def summary(result: Export) -> Iterator[str]:
    """Yield the terminal lines for the files that were written."""
    yield from (finding.text for finding in result.findings)
    names = [path.relative_to(result.folder).as_posix() for path in result.files]
    frames = [name for name in names if name.startswith("frame_")]
    folders = [name.partition("/")[0] for name in names if "/" in name]
    written = [" to ".join(dict.fromkeys((frames[0], frames[-1])))] if frames else []
    written += [name for name in names if not name.startswith("frame_") and "/" not in name]
    written += [f"{counted(folders.count(f), 'file')} in {f}/" for f in dict.fromkeys(folders)]
    yield f"Wrote {listing(written)} in {result.folder}."
    if result.format not in SIMULATOR_FORMATS:
        yield f"  {result.samples} samples over {number_text(result.duration)} s."
