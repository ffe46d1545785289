"""`cadlink synth`."""

from collections.abc import Iterator
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from cadlink.api.synth import synth
from cadlink.cli.options import Folder, Force, Json
from cadlink.cli.output import show, table
from cadlink.cli.progress import progress_bar
from cadlink.solver.synthesis import Synthesis
from cadlink.solver.wording import counted, number_text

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
        Path | None,
        typer.Argument(
            metavar="TABLE.csv", help="A CSV table of targets. A path can also be a DXF drawing."
        ),
    ] = None,
    output: Folder = Path("designs"),
    crank: Annotated[bool, typer.Option("--crank", help="The driver must turn fully.")] = False,
    min_transmission: Annotated[
        str | None, _option("DEGREES", "The smallest allowed transmission angle.")
    ] = None,
    min_link: Annotated[str | None, _option("MM", "The shortest allowed link.")] = None,
    max_link: Annotated[
        str | None, _option("MM", "The longest allowed link, including the frame.")
    ] = None,
    fixed_region: Annotated[
        list[str] | None,
        _option(
            "REGION", "An allowed region for fixed pivots: X1,Y1,X2,Y2 or X,Y,RADIUS. Repeatable."
        ),
    ] = None,
    moving_region: Annotated[
        list[str] | None,
        _option("REGION", "An allowed region for moving pivots, at the first target."),
    ] = None,
    kind: Annotated[
        list[str] | None,
        _option(
            "NAME",
            "Search only this kind: four-bar, slider-crank, slotted-lever or six-bar. Repeatable.",
        ),
    ] = None,
    tolerance: Annotated[
        str | None,
        _option("ERROR", "The acceptable error. If four-bars exceed it, six-bars are tried."),
    ] = None,
    angle_tolerance: Annotated[
        str | None, _option("DEGREES", "For poses: the allowed angle error at a target.")
    ] = None,
    minimax: Annotated[
        bool,
        typer.Option("--minimax", help="For poses: fit dyads by minimax instead of least squares."),
    ] = False,
    formula: Annotated[
        str | None, _option("TEXT", "For a function: the output as a formula in x.")
    ] = None,
    over: Annotated[
        str | None,
        typer.Option("--range", metavar="FROM,TO", help="The range of x in the formula."),
    ] = None,
    input_swing: Annotated[
        str | None, _option("DEGREES", "The input's rotation over that range.")
    ] = None,
    output_swing: Annotated[
        str | None, _option("DEGREES", "The output's rotation over that range.")
    ] = None,
    layer: Annotated[str | None, _option("NAME", "The DXF layer that has the path.")] = None,
    units: Annotated[
        str | None, _option("mm|cm|m|in", "The length unit of the DXF, if its header is wrong.")
    ] = None,
    points: Annotated[
        int | None, _option("N", "The number of targets to sample from a curve or formula.")
    ] = None,
    rank: Annotated[
        str, _option("error|transmission|size", "How to rank the designs. Default: error.")
    ] = "error",
    count: Annotated[
        int, typer.Option(metavar="N", help="The largest number of designs to offer.")
    ] = 8,
    seed: Annotated[
        int,
        typer.Option(metavar="N", help="The random seed. The same seed gives the same designs."),
    ] = 0,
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
    """Yield the terminal lines for the designs that were found."""
    unit = result.error_unit
    yield (
        f"{counted(len(result.designs), 'design')} for {result.targets} targets that span "
        f"{number_text(result.size)} {unit}, ranked by {result.ranked_by}:"
    )
    head = ("", "kind", f"largest error ({unit})", "transmission", "crank", "longest link (mm)")
    rows = [
        (
            design.model.stem if design.model else str(number),
            design.kind,
            number_text(design.max_error, 3),
            f"{design.transmission_angle:.0f}°",
            "yes" if design.crank else "no",
            number_text(design.longest_link),
        )
        for number, design in enumerate(result.designs, 1)
    ]
    yield from table([head, *rows])
    if page := result.page:
        with suppress(ValueError):
            page = page.relative_to(Path.cwd())
        yield ""
        yield f"Compare them in {page}; each has a .toml model and a .dxf beside it."
