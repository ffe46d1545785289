"""What the checks of a model share: its limits, and an error that knows the key at fault."""

import math
from collections.abc import Collection, Iterable
from numbers import Real

from cadlink.solver.errors import InputError
from cadlink.solver.names import suggestion, toml_key

__all__ = [
    "FORMAT",
    "MAX_JOINTS",
    "MAX_NAME",
    "Keys",
    "ModelError",
    "require",
    "require_direction",
    "require_known",
    "require_number",
    "require_positive",
    "require_size",
    "require_vector",
]

#: The version of the model file. It rises only when an older reader would misread a file.
FORMAT = 1

MAX_JOINTS = 10_000
MAX_NAME = 200
#: Of any number, in the model's units.
MAX_MAGNITUDE = 1e12

#: The way to a value, as the model file spells it: ("joints", "A", "at") or ("tolerances", 0).
Keys = tuple[str | int, ...]


class ModelError(InputError):
    """An invalid model. `keys` is the path to the fault, such as ("joints", "A", "axis")."""

    def __init__(self, cause: str, keys: Keys = ()) -> None:
        super().__init__(cause, place=_dotted(keys) or None)
        self.keys = keys


def _dotted(keys: Keys) -> str:
    """Keys as TOML writes them, with places in a list counted from one."""
    text = ""
    for key in keys:
        if isinstance(key, int):
            text += f"[{key + 1}]"
        else:
            text += "." + toml_key(key)
    return text.removeprefix(".")


def require(holds: object, cause: str, *keys: str | int) -> None:
    """Raise a ModelError with this cause, at these keys, unless `holds` is true."""
    if not holds:
        raise ModelError(cause, keys)


def require_known(name: str, known: Collection[str], noun: str, *keys: str | int) -> None:
    """Raise a ModelError that suggests a name, unless `name` is in `known`."""
    if name not in known:
        raise ModelError(f"there is no {noun} {name!r}{suggestion(str(name), known)}", keys)


def require_number(value: object, *keys: str | int) -> None:
    """Raise a ModelError unless the value is a finite number within the limit, or None."""
    if value is not None and not _sound(value):
        raise ModelError(f"expected a number within ±{MAX_MAGNITUDE:g}, not {value!r}", keys)


def require_positive(value: float | None, *keys: str | int) -> None:
    """Raise a ModelError unless the value is a number greater than zero, or None."""
    require_number(value, *keys)
    require(value is None or value > 0, "must be greater than zero", *keys)


def require_size(value: float | None, *keys: str | int) -> None:
    """Raise a ModelError unless the value is a number from zero up, or None."""
    require_number(value, *keys)
    require(value is None or value >= 0, "cannot be negative", *keys)


def require_vector(value: object, *keys: str | int) -> None:
    """Raise a ModelError unless the value is three finite numbers within the limit."""
    numbers = list(value) if isinstance(value, Iterable) else []
    if len(numbers) != 3 or not all(map(_sound, numbers)):
        raise ModelError(f"expected three numbers within ±{MAX_MAGNITUDE:g}, not {value!r}", keys)


def require_direction(value: Iterable[float], *keys: str | int) -> None:
    """Raise a ModelError unless the value is a vector that is not zero."""
    require_vector(value, *keys)
    require(math.hypot(*value) > 1 / MAX_MAGNITUDE, "a direction cannot be zero", *keys)


def _sound(value: object) -> bool:
    return isinstance(value, float | int | Real) and abs(float(value)) <= MAX_MAGNITUDE
