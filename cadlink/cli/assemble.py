"""`cadlink assemble`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from cadlink.api.assemble import assemble, write_assembly
from cadlink.cli.options import Force, Input, Json
from cadlink.cli.output import print_lines, show, table
from cadlink.cli.progress import progress_bar
from cadlink.solver.arrays import Array
from cadlink.solver.assembly import Assembly, FourBar, Solution
from cadlink.solver.errors import InputError
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.wording import counted, listing, number_text

__all__ = ["command", "summary"]

MAX_ROWS = 32
MAX_PLACES = 2
MAX_FOUR_BARS = 6


def command(
    source: Input,
    reach: Annotated[
        str | None,
        typer.Option(
            metavar="POINT=X,Y[,Z]",
            help="Find every pose that puts the point at this position (mm).",
        ),
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="DRIVER=VALUE",
            help="Hold a driver at this position: degrees or mm from the drawn pose.",
        ),
    ] = None,
    workspace: Annotated[
        str | None,
        typer.Option(
            metavar="POINT", help="Map the area that the point can reach with two drivers."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="Write each solution here as a model file, with pictures.",
        ),
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """List the ways to assemble the mechanism, or the poses that reach a point.

    \b
    Example:
      cadlink assemble triad.toml -o modes
      cadlink assemble five-bar-robot.toml --reach hand=40,180
      cadlink assemble five-bar-robot.toml --workspace hand -o out
    """
    positions = dict(map(_position, at or ()))
    mechanism = source.load()
    with progress_bar("Assembling"):
        result = assemble(mechanism, reach, at=positions, workspace=workspace)
    written = [] if output is None else write_assembly(result, output, force=force)
    show(result, summary, as_json=as_json)
    if written:
        print_lines([f"Wrote {listing([path.name for path in written])} in {output}."], err=True)
    elif workspace and not as_json:
        print_lines(["Add -o DIR for a picture of the workspace."], err=True)


def _position(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    try:
        return name.strip(), float(value.replace("−", "-").removesuffix("°"))
    except ValueError:
        raise InputError(f"--at {text!r} is not DRIVER=VALUE, as in motor=90") from None


def summary(result: Assembly) -> Iterator[str]:
    """Yield the terminal lines for the assembly modes or the poses."""
    yield _headline(result)
    if len(result.solutions) > 1 or not all(item.as_drawn for item in result.solutions):
        yield from table(_rows(result))
    if (more := len(result.solutions) - MAX_ROWS) > 0:
        yield f"  and {more} more: see --json."
    if len(result.solutions) == 1 and result.solutions[0].as_drawn:
        yield f"  {_remarks(result.solutions[0])}"
    yield from _joins(result)
    for four_bar in result.four_bars[:MAX_FOUR_BARS]:
        yield _grashof(four_bar, alone=len(result.mechanism.bodies) == 4)
    if space := result.workspace:
        area = number_text(float(f"{space.area:.3g}"), 3)
        curves = "has" if len(space.singular_curves) else "has no"
        yield (
            f"The workspace of {space.point} covers about {area} mm², and {curves} "
            "singular curves, where the point can move with the drivers held."
        )


def _headline(result: Assembly) -> str:
    count = len(result.solutions)
    ending = "; there are no others." if result.complete else " found; there may be others."
    if not result.reach:
        if not count:
            return (
                "The mechanism cannot be assembled there."
                if result.complete
                else "No assembly mode was found there."
            )
        return counted(count, "assembly mode") + ending
    place = f"{result.reach.point} at {_places([result.reach.target])[0]}"
    if not count:
        return f"No pose {'puts' if result.complete else 'was found that puts'} {place}."
    return f"{counted(count, 'pose')} with {place}{ending}"


def _places(places: Sequence[Array]) -> list[str]:
    rounded = np.round(places, 2) + 0.0
    shown = rounded[:, : 3 if rounded[:, 2].any() else 2]
    return [f"({', '.join(f'{value:.10g}' for value in place)})" for place in shown.tolist()]


def _rows(result: Assembly) -> list[list[str]]:
    """The drivers where they differ, and the places that differ most."""
    solutions, mechanism = result.solutions[:MAX_ROWS], result.mechanism
    places = [{**item.centres, **item.points} for item in solutions]
    spread = {n: sum(abs(p[n] - places[0][n]).sum() for p in places) for n in places[0]}
    names = sorted(spread, key=lambda n: (spread[n] < 1e-3, n not in mechanism.points, -spread[n]))
    columns: dict[str, list[str]] = {}
    for name in names:
        cells = _places([place[name] for place in places])
        if spread[name] > 1e-3 and cells not in columns.values() and len(columns) < MAX_PLACES:
            columns[f"{name} (mm)"] = cells
    drivers = mechanism.drivers.items() if result.reach else ()
    for name, driver in drivers:
        turning = driver.joint and turns(mechanism.joints[driver.joint], driver.freedom)
        columns[f"{name} ({'°' if turning else 'mm'})"] = _cells(s.drivers[name] for s in solutions)
    if not columns:
        for name in list(mechanism.joints)[: 3 * MAX_PLACES]:
            unit = "°" if turns(mechanism.joints[name]) else "mm"
            columns[f"{name} ({unit})"] = _cells(item.joints[name] for item in solutions)
    if solutions[0].circuit:
        columns["circuit"] = [str(item.circuit) for item in solutions]
    columns[""] = [_remarks(item) for item in solutions]
    rows = enumerate(zip(*columns.values(), strict=True), 1)
    return [["", *columns], *([str(number), *row] for number, row in rows)]


def _cells(values: Iterator[float]) -> list[str]:
    return [number_text(round(value, 3), 6) for value in values]


def _remarks(solution: Solution) -> str:
    laps = solution.turns_per_cycle or 0
    remarks = {
        "as drawn": solution.as_drawn,
        "singular": solution.singular,
        "beyond a stop": not solution.within_stops,
        "driver turns fully": laps == 1,
        f"repeats after {laps} turns": laps > 1,
    }
    return ", ".join(remark for remark, applies in remarks.items() if applies)


def _joins(result: Assembly) -> Iterator[str]:
    solutions = result.solutions
    if len(solutions) < 2 or solutions[0].circuit is None:
        return
    circuits = dict.fromkeys(item.circuit for item in solutions)
    for circuit in circuits:
        members = {str(n): item for n, item in enumerate(solutions, 1) if item.circuit == circuit}
        if len(members) > 1:
            driven = len({item.branch for item in members.values()}) == 1
            how = "by turning the driver" if driven else "through dead points or change points"
            yield (
                f"The mechanism can move between modes {listing(list(members))} without being "
                f"taken apart, {how}."
            )
    if len(circuits) > 1 and result.circuits_complete:
        yield "To go from one circuit to another, the mechanism must be taken apart."


def _grashof(four_bar: FourBar, alone: bool) -> str:
    cranks = listing(four_bar.cranks) or "neither side link"
    margin = number_text(round(abs(four_bar.margin), 6))
    return (
        f"{'The' if alone else 'Taken alone, the'} four-bar of {listing(four_bar.bodies[1:])} "
        f"is a {four_bar.kind}: Grashof's condition "
        f"{'holds' if four_bar.grashof else 'fails'} by {margin} mm, and {cranks} can turn fully."
    )
