"""`cadlink motion`"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

import cadlink
from cadlink.cli.options import Duration, Input, Json, Steps
from cadlink.cli.output import show, top_rows
from cadlink.cli.progress import progress_bar
from cadlink.cli.velocity_summary import velocity_summary
from cadlink.solver.velocity import MotionWithGeometry
from cadlink.solver.wording import counted, number_text

if TYPE_CHECKING:
    from cadlink.solver.arrays import Array
    from cadlink.solver.motion import Motion, Sampled

__all__ = ["command", "joint_table", "point_table", "summary"]

_UNITS = {"deg": ("°", " rad/s"), "mm": (" mm", " mm/s")}
#: Rows of a table in the summary; the JSON has them all.
MAX_ROWS = 20


def command(
    source: Input,
    steps: Steps = 360,
    duration: Duration = None,
    velocity: Annotated[
        bool,
        typer.Option(
            "--velocity",
            help="Add instant centres, velocity ratios, mechanical advantage and dwells.",
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Find positions, velocities, accelerations, strokes and the limits of the motion.

    \b
    Example:
      cadlink motion four-bar.toml
      cadlink motion sketch.dxf --ground=0,0 --ground=100,0 --driver=0,0 --steps 72 --json
    """
    mechanism = source.load()
    with progress_bar("Moving"):
        result = cadlink.motion(mechanism, steps, duration, velocity=velocity)
    show(result, summary, as_json=as_json)


def summary(motion: "Motion") -> Iterator[str]:
    """Yield the terminal lines for a motion: ranges, transmission angle and tables."""
    yield from (finding.text for finding in motion.findings)
    samples = counted(len(motion.time), "sample")
    yield f"Motion of {motion.mechanism.name}: {samples} over {number_text(motion.time[-1])} s."
    for name, driver in motion.drivers.items():
        unit = _UNITS[driver.unit][0]
        if any(stop.kind == "collision" for stop in driver.stops):
            yield f"Driver {name} can move {motion.course.ranges[name].text}."
        elif driver.limits:
            low, high = (
                "no limit" if end is None else number_text(end) + unit for end in driver.limits
            )
            yield f"Driver {name} can move from {low} to {high}, measured from the drawn pose."
        elif (
            driver.unit == "deg"
            and (motion.cycle or motion.course.stretches > 1)
            and driver.position.any()
        ):
            yield f"Driver {name} turns fully."
        else:
            low, high = number_text(driver.position.min()), number_text(driver.position.max())
            yield f"Driver {name} moves from {low}{unit} to {high}{unit}."
    angle = motion.transmission_angle
    if angle.worst is not None and angle.drivers:
        name, position = next(iter(angle.drivers.items()))
        where = f"{name} at {number_text(round(position, 3))}{_UNITS[motion.drivers[name].unit][0]}"
        yield (
            f"Worst transmission angle: {number_text(angle.worst, 3)}° in joint {angle.joint}, "
            f"with {where} (90° is best; below 40°, joint forces rise sharply)."
        )
    yield from joint_table(motion)
    yield from point_table(motion)
    if isinstance(motion, MotionWithGeometry):
        yield from velocity_summary(motion)


def joint_table(motion: "Sampled") -> list[str]:
    """Return the table of each joint's stroke, time ratio and peak rates."""
    rows = [
        [
            name,
            number_text(joint.stroke) + _UNITS[joint.unit][0],
            number_text(joint.time_ratio),
            _peak(joint.velocity) + _UNITS[joint.unit][1],
            _peak(joint.acceleration) + _UNITS[joint.unit][1] + "²",
        ]
        for name, joint in motion.joints.items()
        if joint.unit and joint.velocity is not None and joint.acceleration is not None
    ]
    return top_rows(
        ["joint", "stroke", "time ratio", "peak speed", "peak acceleration"], rows, MAX_ROWS
    )


def point_table(motion: "Sampled") -> list[str]:
    """Return the table of each traced point's path size and peak rates."""
    rows = [
        [
            name,
            " × ".join(number_text(round(size, 6)) for size in _extent(point.position)) + " mm",
            _peak(point.velocity) + " mm/s",
            _peak(point.acceleration) + " mm/s²",
        ]
        for name, point in motion.points.items()
    ]
    return top_rows(["point", "size of path", "peak speed", "peak acceleration"], rows, MAX_ROWS)


def _extent(path: "Array") -> list[float]:
    sizes: list[float] = (path.max(axis=0) - path.min(axis=0)).tolist()
    return sizes if sizes[2] > 1e-9 else sizes[:2]


def _peak(series: "Array") -> str:
    """Of the samples. At a dead point there is no bound, and the series has no value."""
    peak = float((series.reshape(len(series), -1) ** 2).sum(axis=1).max() ** 0.5)
    return "∞" if peak != peak else number_text(round(peak, 9))
