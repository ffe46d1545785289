"""The series of any result, each with its place in the JSON document and its unit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.results import Result, json_members

__all__ = ["Series", "series_of"]

#: By the last key on the way that is listed here. {} is the unit that the owner states.
_UNITS = {
    "time": "s",
    "position": "{}",
    "velocity": "{rate}/s",
    "acceleration": "{rate}/s²",
    "effort": "{}",
    "angle": "deg",
    "pressure_angle": "deg",
    "transmission_angle": "deg",
    "angular_velocity": "rad/s",
    "angular_acceleration": "rad/s²",
    "force": "N",
    "normal_force": "N",
    "moment": "N·m",
    "stress": "MPa",
    "rms_stress": "MPa",
    "power": "W",
    "loss": "W",
    "energy": "J",
    "points": "mm",
    "velocity_ratio": "",
    "mechanical_advantage": "",
}


@dataclass(frozen=True, eq=False)
class Series:
    """One series of a result, with its keys in the JSON document and its unit."""

    #: Such as ("points", "M", "position").
    keys: tuple[str, ...]
    #: Empty for a ratio, or a yes or no.
    unit: str
    #: (samples,) or (samples, 3)
    values: Array


def series_of(result: Result) -> list[Series]:
    """The time first; none for a result that has no samples."""
    time = getattr(result, "time", None)
    if not isinstance(time, np.ndarray):
        return []
    return sorted(_walk(result, (), "", len(time)), key=lambda series: series.keys != ("time",))


def _walk(value: object, keys: tuple[str, ...], unit: str, count: int) -> Iterator[Series]:
    if isinstance(value, np.ndarray):
        if value.shape in ((count,), (count, 3)):
            yield Series(keys, unit, value.astype(float, copy=False))
    elif isinstance(value, Mapping):
        for name, item in value.items():
            yield from _walk(item, (*keys, str(name)), unit, count)
    else:
        own = getattr(value, "unit", None) or "mm"
        for name, item in json_members(value).items():
            pattern = _UNITS.get(name, unit)
            inner = pattern.format(own, rate="rad" if own == "deg" else own)
            yield from _walk(item, (*keys, name), inner, count)
