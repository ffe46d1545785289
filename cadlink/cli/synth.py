"""`cadlink synth`."""

from collections.abc import Iterator
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from cadlink.api.synth import synth
from cadlink.cli.options import Folder, Force, Json
from cadlink.cli.output import figure, show, table
from cadlink.cli.progress import progress_bar
from cadlink.solver.synthesis import Synthesis
from cadlink.solver.wording import counted

__all__ = ["command", "summary"]


class _TaskName(StrEnum):
    poses = "poses"
    path = "path"
    function = "function"


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def command(
    task: Annotated[_TaskName, typer.Argument(metavar="poses|path|function", case_sensitive=False)],
    targets: Annotated[
        Path | None, typer.Argument(metavar="TABLE.csv", help="The targets; for a path, or a DXF.")
    ] = None,
    output: Folder = Path("designs"),
    crank: Annotated[bool, typer.Option("--crank", help="The driver must turn fully.")] = False,
    min_transmission: Annotated[
        str | None, _option("DEGREES", "The least transmission angle.")
    ] = None,
    min_link: Annotated[str | None, _option("MM", "The shortest link.")] = None,
    max_link: Annotated[str | None, _option("MM", "The longest link, the frame included.")] = None,
    fixed_region: Annotated[
        list[str] | None,
        _option("REGION", "Where fixed pivots may be: X1,Y1,X2,Y2 or X,Y,RADIUS. Repeatable."),
    ] = None,
    moving_region: Annotated[
        list[str] | None, _option("REGION", "Where moving pivots may be at the first target.")
    ] = None,
    kind: Annotated[
        list[str] | None,
        _option("NAME", "Only four-bar, slider-crank, slotted-lever or six-bar. Repeatable."),
    ] = None,
    tolerance: Annotated[
        str | None, _option("ERROR", "The error that meets the task; above it, try six-bars.")
    ] = None,
    angle_tolerance: Annotated[
        str | None, _option("DEGREES", "Poses: how far the body may be turned from a target.")
    ] = None,
    minimax: Annotated[
        bool, typer.Option("--minimax", help="Poses: fit dyads by minimax, not least squares.")
    ] = False,
    formula: Annotated[str | None, _option("TEXT", "Function: the output in terms of x.")] = None,
    over: Annotated[
        str | None, typer.Option("--range", metavar="FROM,TO", help="The formula's range of x.")
    ] = None,
    input_swing: Annotated[str | None, _option("DEGREES", "The input's turn over it.")] = None,
    output_swing: Annotated[str | None, _option("DEGREES", "The output's turn over it.")] = None,
    layer: Annotated[str | None, _option("NAME", "The layer of a DXF that has the path.")] = None,
    units: Annotated[str | None, _option("mm|cm|m|in", "Overrides the DXF's header.")] = None,
    points: Annotated[int | None, _option("N", "Targets to take on a curve or formula.")] = None,
    rank: Annotated[str, _option("error|transmission|size", "By default, error.")] = "error",
    count: Annotated[int, typer.Option(metavar="N", help="The most designs to offer.")] = 8,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed, the same designs.")] = 0,
    effort: Annotated[int, typer.Option(metavar="N", help="Search N times as long.")] = 1,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Find linkages for a required motion, each as a model file and a DXF.

    \b
    The table's columns, in mm and degrees:
      poses     x, y, angle       guide a body
      path      x, y [, angle]    guide a point; the angle is the crank's
      function  input, output     coordinate two links

    \b
    Examples:
      cadlink example hatch-poses.csv
      cadlink synth poses hatch-poses.csv -o designs --min-transmission 35
      cadlink synth function --formula "log10(x)" --range 1,2 -o designs
    """
    with progress_bar("Searching") as progress:
        result = synth(
            task.value,
            targets,
            output,
            formula=formula,
            range=over,
            input_swing=input_swing,
            output_swing=output_swing,
            layer=layer,
            units=units,
            points=points,
            fixed_region=fixed_region or (),
            moving_region=moving_region or (),
            min_link=min_link,
            max_link=max_link,
            crank=crank,
            min_transmission=min_transmission,
            angle_tolerance=angle_tolerance,
            tolerance=tolerance,
            kind=kind or (),
            minimax=minimax,
            rank=rank,
            count=count,
            seed=seed,
            effort=effort,
            force=force,
            progress=progress,
        )
    show(result, summary, as_json=as_json)


def summary(result: Synthesis) -> Iterator[str]:
    unit = result.error_unit
    yield (
        f"{counted(len(result.designs), 'design')} for {result.targets} targets that span "
        f"{figure(result.size)} {unit}, ranked by {result.ranked_by}:"
    )
    head = ("", "kind", f"largest error ({unit})", "transmission", "crank", "longest link (mm)")
    rows = [
        (
            design.model.stem if design.model else str(number),
            design.kind,
            figure(design.max_error, 3),
            f"{design.transmission_angle:.0f}°",
            "yes" if design.crank else "no",
            figure(design.longest_link),
        )
        for number, design in enumerate(result.designs, 1)
    ]
    yield from table([head, *rows])
    if page := result.page:
        with suppress(ValueError):
            page = page.relative_to(Path.cwd())
        yield ""
        yield f"Compare them in {page}; each has a .toml model and a .dxf beside it."
