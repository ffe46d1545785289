"""`cadlink forces`"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import cadlink
from cadlink.cli.findings import MAX_ROWS, amount
from cadlink.cli.options import Duration, Input, Json, Steps
from cadlink.cli.output import show, top_rows
from cadlink.cli.progress import progress_bar
from cadlink.solver.wording import counted, number_text

if TYPE_CHECKING:
    from cadlink.solver.arrays import Array
    from cadlink.solver.statics import Forces, Friction

__all__ = ["command", "summary"]

_UNLOADED = (
    "These forces come only from inertia at an assumed speed, because no load, gravity or speed "
    "is given."
)


def command(
    source: Input, steps: Steps = 360, duration: Duration = None, as_json: Json = False
) -> None:
    """Find driver efforts and joint reactions, with weight, inertia, loads and friction.

    \b
    Example:
      cadlink forces slider-crank.toml
      cadlink forces slider-crank.toml --steps 72 --json
    """
    mechanism = source.load()
    with progress_bar("Finding forces"):
        result = cadlink.forces(mechanism, steps, duration)
    first = [] if mechanism.is_loaded or len(result.time) == 1 else [_UNLOADED]
    show(result, lambda _: [*first, *summary(result)], as_json=as_json)


def summary(forces: "Forces") -> Iterator[str]:
    """Yield the terminal lines for the driver efforts and the joint reactions."""
    time = forces.time
    span = f"{counted(len(time), 'sample')} over {number_text(time[-1])} s"
    yield f"Forces: {span if len(time) > 1 else 'at rest in the drawn pose'}."
    for name, driver in forces.drivers.items():
        low, high = (amount(end) for end in _range(driver.effort))
        needs = low if low == high else f"from {low} to {high}"
        power = f", and up to {amount(_range(driver.power)[1])} W" * bool(len(time) > 1)
        yield f"Driver {name} needs {needs} {driver.unit}{power}."
    for name, contact in forces.contacts.items():
        low, high = (amount(end) for end in _range(contact.normal_force))
        angle = number_text(_range(contact.pressure_angle)[1], 3)
        yield (
            f"The contact force at {name} is {low} to {high} N, and the pressure angle is up to "
            f"{angle}°."
        )
    if forces.friction and len(time) > 1:
        yield _friction(forces.friction, time)
    force, moment = _peak(forces.shaking.force), _peak(forces.shaking.moment)
    if force or moment:
        yield (
            f"The shaking force on the frame is up to {amount(force)} N, and the shaking moment "
            f"up to {amount(moment)} N·m."
        )
    peaks = [(name, _peak(own.force), _peak(own.moment)) for name, own in forces.joints.items()]
    peaks.sort(key=lambda row: -round(row[1], 6))
    rows = [[name, f"{amount(force)} N", f"{amount(turn)} N·m"] for name, force, turn in peaks]
    yield from top_rows(["joint", "largest force", "largest moment"], rows, MAX_ROWS)
    shares = sorted(forces.bearings, key=lambda own: -round(_peak(own.force), 6))
    rows = [[own.name, f"{amount(_peak(own.force))} N"] for own in shares if _peak(own.force)]
    yield from top_rows(["bearing", "largest force"], rows, MAX_ROWS)


def _friction(friction: "Friction", time: "Array") -> str:
    from cadlink.solver.statics.timeline import spans_text

    sentence = f"The friction loss is up to {amount(_range(friction.loss)[1])} W"
    if friction.mean_efficiency > 0:
        sentence += f"; the efficiency over the motion is {friction.mean_efficiency:.1%}"
    if friction.self_locking.all():
        return f"{sentence}. The mechanism is self-locking: the loads cannot drive it backwards."
    if friction.self_locking.any():
        return (
            f"{sentence}. The mechanism is self-locking {spans_text(time, friction.self_locking)}."
        )
    return f"{sentence}."


def _range(series: "Array") -> tuple[float, float]:
    """Of the samples that have a value."""
    known = series[series == series]
    return (float(known.min()), float(known.max())) if len(known) else (float("nan"),) * 2


def _peak(vectors: "Array") -> float:
    return _range((vectors**2).sum(axis=1) ** 0.5)[1]
