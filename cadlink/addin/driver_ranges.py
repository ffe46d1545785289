"""Keeps drivers within the angle limits of an assembly's hinges, and within its solids.

A model file has no limits for a hinge, and takes a driver with a speed through the solids. In
FreeCAD neither is expected, so both become a `range` of each driver.
"""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cadlink.addin.request import Json
from cadlink.solver.arrays import Array
from cadlink.solver.errors import AnalysisError
from cadlink.solver.model import Mechanism
from cadlink.solver.motion import analyse_motion
from cadlink.solver.motion.answers import range_lines
from cadlink.solver.wording import figure, listing
from cadlink.working_range import in_working_range

__all__ = ["DriverRanges", "driver_ranges", "limit_warnings"]

#: For each hinge, its lowest and highest angle in degrees from the drawn pose.
AngleLimits = Mapping[str, tuple[float, float]]

STEPS = 720
#: Degrees by which a hinge may pass its limit, since the limit is found between two samples.
OVERSHOOT = 0.1


class DriverRanges(NamedTuple):
    #: The [drivers] tables of all drivers that move.
    tables: Json
    #: The mechanism as it was swept, with the notes, findings and questions that still hold.
    swept: Mechanism


def driver_ranges(mechanism: Mechanism, limits: AngleLimits) -> DriverRanges | None:
    """The ranges to state, or None if the drivers need none."""
    limits = _of_hinges(mechanism, limits)
    untimed = {n: replace(d, speed=None) for n, d in mechanism.drivers.items() if d.speed}
    if not (limits or untimed):
        return None
    swept = in_working_range(replace(mechanism, drivers={**mechanism.drivers, **untimed}))
    moving = [name for name, driver in swept.drivers.items() if driver.speed != 0]
    ranges, is_stopped, is_limited = {}, False, False
    for name in moving:
        stops = swept.drivers[name].stops or ((), ())
        if not (limits or (name in untimed and any(stops))):
            continue
        try:
            span, cut = _allowed(swept, name, limits)
        except AnalysisError:
            return None
        is_stopped |= any(parts and not is_cut for parts, is_cut in zip(stops, cut, strict=True))
        if (any(cut) or any(stops)) and span[0] < span[1]:
            ranges[name], is_limited = span, is_limited or any(cut)
    if not ranges:
        return None
    tables = tomllib.loads("\n".join(range_lines(swept, ranges)))["drivers"]
    if not is_stopped and len(moving) == len(swept.drivers):
        swept = replace(swept, findings=mechanism.findings, questions=mechanism.questions)
    if is_limited:
        swept = swept.noting([f"The motion keeps within the angle limits of {listing(limits)}."])
    return DriverRanges({name: tables[name] for name in moving}, swept)


def limit_warnings(mechanism: Mechanism, limits: AngleLimits) -> Iterator[str]:
    """One for each hinge that still passes its limits, as it may when drivers move together."""
    limits = _of_hinges(mechanism, limits)
    try:
        joints = analyse_motion(mechanism).joints if limits else {}
    except AnalysisError:
        return
    for name, (low, high) in limits.items():
        angles = np.asarray(joints[name].position)
        if (beyond := max(low - angles.min(), angles.max() - high)) > OVERSHOOT:
            yield f"The checked motion takes {name} {figure(beyond)}° beyond its angle limit."


def _of_hinges(mechanism: Mechanism, limits: AngleLimits) -> AngleLimits:
    """Without the joints that the user has removed, or changed to a type with no such angle."""
    turning = {n for n, j in mechanism.joints.items() if j.type in ("revolute", "cylindrical")}
    return {name: ends for name, ends in limits.items() if name in turning}


def _allowed(
    mechanism: Mechanism, name: str, limits: AngleLimits
) -> tuple[tuple[float, float], tuple[bool, bool]]:
    """A driver's range in degrees or mm when it moves alone, and whether a limit sets each end."""
    drivers = {
        key: driver if key == name else replace(driver, speed=0.0, range=None, stops=None)
        for key, driver in mechanism.drivers.items()
    }
    motion = analyse_motion(replace(mechanism, drivers=drivers, combinations=None), STEPS)
    series = np.array([motion.drivers[name].position, *(motion.joints[j].position for j in limits)])
    repeats = motion.drivers[name].limits is None and drivers[name].range is None
    if repeats:
        series = np.hstack([series - series[:, -1:] + series[:, :1], series])
    series = series[:, np.unique(series[0].round(9), return_index=True)[1]]
    position, room = series[0], np.ones(series.shape[1])
    for angles, (low, high) in zip(series[1:], limits.values(), strict=True):
        room = np.minimum(room, np.minimum(angles - low, high - angles))
    start = int(np.abs(position).argmin())
    below = _first_crossing(position[start::-1], room[start::-1])
    above = _first_crossing(position[start:], room[start:])
    first = position[0] if below is None else below
    last = position[-1] if above is None else above
    return (min(first, 0.0), max(last, 0.0)), (below is not None, above is not None)


def _first_crossing(position: Array, room: Array) -> float | None:
    """Where `room` first falls through zero."""
    beyond = np.flatnonzero((room[1:] < -1e-9) & (room[1:] < room[:-1]))
    if not beyond.size:
        return None
    pair = [beyond[0] + 1, beyond[0]]
    return float(np.interp(0.0, room[pair], position[pair]))
