"""`cadlink simulate`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

import cadlink
from cadlink.cli.motion import joint_table, point_table
from cadlink.cli.options import Duration, Input, Json, Steps
from cadlink.cli.output import show
from cadlink.cli.progress import progress_bar
from cadlink.solver.wording import counted, number_text

if TYPE_CHECKING:
    from cadlink.solver.dynamics import Flywheel, Reduced, Simulation

__all__ = ["command", "summary"]


def command(
    source: Input,
    steps: Steps = 360,
    duration: Duration = None,
    free: Annotated[
        bool, typer.Option("--free", help="Start the drivers at their speeds, then release them.")
    ] = False,
    fluctuation: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="Size a flywheel for this speed fluctuation: (fastest - slowest) / mean.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the motion under gravity, loads, springs, motors and friction.

    \b
    Example:
      cadlink simulate bricard.toml --duration 10
      cadlink simulate slider-crank.toml --fluctuation 0.02
    """
    mechanism = source.load()
    with progress_bar("Simulating") as progress:
        result = cadlink.simulate(
            mechanism, steps, duration, free=free, fluctuation=fluctuation, progress=progress
        )
    show(result, summary, as_json=as_json)


def summary(result: "Simulation") -> Iterator[str]:
    """Yield the terminal lines for a simulation."""
    samples, energy = counted(len(result.time), "sample"), result.energy
    yield f"Simulation of {result.mechanism.name}: {samples} over {number_text(result.time[-1])} s."
    yield (
        f"The kinetic energy reaches {number_text(energy.kinetic.max())} J. The largest error in "
        f"the energy balance is {number_text(energy.drift, 1)} J."
    )
    if (last := result.last_cycle) and last.fluctuation > 1e-6:
        yield (
            f"In the last cycle, {last.joint} runs between {number_text(last.slowest)} and "
            f"{number_text(last.fastest)} rad/s. The speed fluctuation is "
            f"{number_text(100 * last.fluctuation, 3)} "
            f"%{'' if last.steady else '; the speed is not yet steady'}."
        )
    if result.reduced and result.flywheel:
        yield from _steady_running(result.reduced, result.flywheel)
    yield from joint_table(result)
    yield from point_table(result)


def _steady_running(reduced: "Reduced", flywheel: "Flywheel") -> Iterator[str]:
    inertia, torque = (
        " to ".join(
            dict.fromkeys(number_text(round(end(series), 9), 3) for end in (np.min, np.max))
        )
        for series in (reduced.inertia, reduced.torque)
    )
    yield f"Reduced to {reduced.joint}: inertia {inertia} kg·m², torque {torque} N·m."
    own = flywheel.fluctuation
    outcome = (
        "the mechanism would stall"
        if own is None
        else f"the speed would vary by {number_text(round(100 * own, 6), 3)} %"
    )
    yield (
        f"At a mean speed of {number_text(flywheel.mean_speed)} rad/s and a constant torque of "
        f"{number_text(round(flywheel.mean_torque, 6), 3)} N·m, {outcome}."
    )
    if flywheel.required_fluctuation:
        wheel = f"a flywheel of {number_text(flywheel.inertia, 3)} kg·m² on {flywheel.joint}"
        share = number_text(100 * flywheel.required_fluctuation)
        needed = wheel if flywheel.inertia else "no flywheel"
        yield f"To keep the speed within {share} %, the mechanism needs {needed}."
