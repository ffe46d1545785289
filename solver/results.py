"""What every result shares: its guesses, its warnings and its JSON form."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from os import PathLike, fspath
from typing import Any, ClassVar

import numpy as np

__all__ = ["INTERNAL", "SCHEMA", "UNITS", "Progress", "Result", "json_members", "plain"]

SCHEMA = 1
UNITS = {
    "length": "mm",
    "time": "s",
    "mass": "kg",
    "force": "N",
    "moment": "N·m",
    "stress": "MPa",
    "energy": "J",
    "angle": "deg",
    "angular_velocity": "rad/s",
    "angular_acceleration": "rad/s²",
}

#: `field(metadata=INTERNAL)` keeps a field out of the JSON document.
INTERNAL = {"internal": True}

#: Told (work done, work in all) as a long job goes on.
Progress = Callable[[int, int], None]


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The base class of every result. Its attributes have the names of the command's JSON.

    Lengths are in mm, times in s, masses in kg, forces in N, moments in N·m, stresses in MPa and
    energies in J. Angles are in degrees, and angular rates in rad/s and rad/s². A series is a NumPy
    array with one row for each of the N samples.

    Attributes:
        assumptions: Each guess or default that was used, with how to override it.
        warnings: What may be wrong with the design or with the result.
    """

    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    #: Set by the front door, since the solver may not import the exporters.
    html_renderer: ClassVar[Callable[["Result"], str] | None] = None

    @property
    def schema(self) -> int:
        """The version of the JSON document's layout."""
        return SCHEMA

    @property
    def units(self) -> dict[str, str]:
        """The unit of each kind of quantity, such as {"length": "mm"}."""
        return dict(UNITS)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document, with lists for arrays and None for undefined values."""
        return {"schema": SCHEMA, "units": self.units, **plain(self)}

    def _repr_html_(self) -> str | None:
        renderer = Result.html_renderer
        return renderer(self) if renderer else None


def plain(value: Any) -> Any:
    """Turn a result, or a part of one, into what `json.dumps` takes with `allow_nan=False`."""
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "f" and not np.isfinite(value).all():
            value = np.where(np.isfinite(value), value.astype(object), np.array(None))
        return value.tolist()
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, PathLike):
        return fspath(value)
    return {name: plain(item) for name, item in json_members(value).items()} or value


def json_members(value: object) -> dict[str, object]:
    """What the JSON document holds of an object, by name, without turning it into lists.

    A class that computes values on first use lists their names in `json_properties`.
    """
    names = list(getattr(value, "json_properties", ()))
    if is_dataclass(value):
        names = [item.name for item in fields(value) if not item.metadata.get("internal")] + names
    return {name: getattr(value, name) for name in names}
