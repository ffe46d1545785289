"""Quantities with units, such as "60 rpm" or "1/4 in", converted to the model's units."""

import math
import re
from dataclasses import dataclass

from cadlink.solver.errors import InputError
from cadlink.solver.names import nearest

__all__ = [
    "ACCELERATION",
    "ANGLE",
    "ANGULAR_SPEED",
    "DAMPING",
    "DENSITY",
    "EXPANSION",
    "FORCE",
    "INERTIA",
    "LENGTH",
    "MASS",
    "MOMENT",
    "RATIO",
    "SPEED",
    "STIFFNESS",
    "STRESS",
    "TEMPERATURE",
    "TIME",
    "QuantityKind",
    "is_unit",
    "quantity",
    "unit_size",
]

MAX_CHARACTERS = 100

#: The size in SI, and the powers of length, mass, time, angle and temperature.
_Unit = tuple[float, tuple[int, ...]]


@dataclass(frozen=True)
class QuantityKind:
    """What a number measures."""

    name: str
    #: The unit that the model holds it in.
    unit: str
    #: Units that a message offers.
    examples: str
    #: The size of a number given with no unit, in the model's unit.
    bare: float = 1.0

    def bare_unit(self) -> str:
        """The name of the unit that a bare number has."""
        fitting = (unit for unit in (self.unit, *_SYMBOLS) if _powers(unit) == _powers(self.unit))
        same = (unit for unit in fitting if math.isclose(unit_size(unit, self), self.bare))
        return next(same, f"units of {self.bare:g} {self.unit}")


LENGTH = QuantityKind("a length", "mm", "mm, cm, m, um or in")
ANGLE = QuantityKind("an angle", "rad", "deg or rad", math.pi / 180)
TIME = QuantityKind("a time", "s", "s, ms or min")
MASS = QuantityKind("a mass", "kg", "kg, g or lb")
FORCE = QuantityKind("a force", "N", "N, kN or lbf")
MOMENT = QuantityKind("a torque", "N*m", "N*m, N*mm or lbf*in")
STRESS = QuantityKind("a stress", "MPa", "MPa, GPa or psi")
DENSITY = QuantityKind("a density", "kg/m^3", "kg/m^3 or g/cm^3")
INERTIA = QuantityKind("a moment of inertia", "kg*m^2", "kg*m^2 or kg*mm^2")
SPEED = QuantityKind("a sliding speed", "mm/s", "mm/s, m/s or in/s")
ANGULAR_SPEED = QuantityKind("a turning speed", "rad/s", "rad/s, rpm or deg/s")
ACCELERATION = QuantityKind("an acceleration", "m/s^2", "m/s^2")
STIFFNESS = QuantityKind("a stiffness", "N/mm", "N/mm, N/m or lbf/in")
DAMPING = QuantityKind("a damping rate", "N*s/mm", "N*s/mm or N*s/m")
TEMPERATURE = QuantityKind("a change of temperature", "K", "K, degC or degF")
EXPANSION = QuantityKind("a thermal expansion", "1/K", "1/K or um/m/K")
RATIO = QuantityKind("a plain number", "1", "no unit")

_POUND, _INCH, _GRAVITY, _TURN = 0.45359237, 0.0254, 9.80665, 2 * math.pi
_PSI = _POUND * _GRAVITY / _INCH**2
_FAMILIES: dict[tuple[int, ...], dict[str, float]] = {
    (0, 0, 0, 0, 0): {"1": 1, "ppm": 1e-6},
    (1, 0, 0, 0, 0): {
        "m metre metres meter meters": 1,
        "cm centimetre centimetres centimeter centimeters": 1e-2,
        "mm millimetre millimetres millimeter millimeters": 1e-3,
        "um µm μm micron microns": 1e-6,
        'in inch inches "': _INCH,
        "ft foot feet": 12 * _INCH,
        "thou": _INCH / 1000,
    },
    (0, 1, 0, 0, 0): {"kg": 1, "g": 1e-3, "lb lbs lbm": _POUND, "oz": _POUND / 16},
    (0, 0, 1, 0, 0): {"s sec second seconds": 1, "ms": 1e-3, "min": 60, "h": 3600},
    (0, 0, 0, 1, 0): {
        "rad radian radians": 1,
        "mrad": 1e-3,
        "deg degree degrees ° º": _TURN / 360,
        "arcmin": _TURN / 360 / 60,
        "rev turn turns": _TURN,
    },
    (0, 0, 0, 0, 1): {"K degC °C": 1, "degF °F": 5 / 9},
    (0, 0, -1, 1, 0): {"rpm": _TURN / 60, "rps Hz": _TURN},
    (1, 1, -2, 0, 0): {"N": 1, "kN": 1e3, "lbf": _POUND * _GRAVITY, "kgf": _GRAVITY},
    (2, 1, -2, 0, 0): {"Nm": 1, "Nmm": 1e-3, "Ncm": 1e-2, "kNm": 1e3},
    (1, 1, -1, 0, 0): {"Ns": 1},
    (-1, 1, -2, 0, 0): {
        "Pa": 1,
        "kPa": 1e3,
        "MPa": 1e6,
        "GPa": 1e9,
        "psi": _PSI,
        "ksi": 1e3 * _PSI,
    },
}
_SYMBOLS: dict[str, _Unit] = {
    symbol: (size, powers)
    for powers, family in _FAMILIES.items()
    for symbols, size in family.items()
    for symbol in symbols.split()
}
#: "RPM" and "Mpa" are plain, but these could be milli- or nano-.
_FOLDED = {key.lower(): unit for key, unit in _SYMBOLS.items() if key not in ("Nm", "Ns")}

_FACTOR = re.compile(r'\s*([*·⋅./-]?)\s*(1|(?:[^\W\d]|[°"])+)(?:\^?(-?\d))?\s*')
_SUPERSCRIPTS = str.maketrans({"²": "^2", "³": "^3"})
_FRACTION = re.compile(r"([-+]?)(?:(\d+)[ -])?(\d+)/([1-9]\d*)(.*)")
_DECIMAL = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)(.*)")
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def quantity(value: float | str, kind: QuantityKind) -> float:
    """A number, or a text with a number and perhaps a unit, in the model's unit.

    >>> quantity("1/4 in", LENGTH)
    6.35
    """
    number, unit = _split(value, kind) if isinstance(value, str) else (value, "")
    if not abs(number) < 1e100:
        raise InputError(f"{kind.name} must be a finite number of a sensible size")
    return number * (unit_size(unit, kind) if unit else kind.bare)


def unit_size(unit: str, kind: QuantityKind) -> float:
    """How many of the model's unit make one of this."""
    found, own = _parse(unit), _parse(kind.unit)
    assert own is not None
    if found is None:
        fitting = [symbol for symbol, (_, powers) in _SYMBOLS.items() if powers == own[1]]
        meant = nearest(unit, [*re.split(", | or ", kind.examples), *fitting])
        advice = f"did you mean {meant!r}?" if meant else f"{kind.name} takes {kind.examples}"
        raise InputError(f"{unit!r} is not a known unit; {advice}")
    if found[1] != own[1]:
        raise InputError(f"{unit!r} is the wrong unit: {kind.name} takes {kind.examples}")
    # Rounded so that an inch is 25.4 mm to the last bit.
    ratio = found[0] / own[0]
    return ratio if own[1][3] else float(f"{ratio:.15g}")


def is_unit(text: str) -> bool:
    """Whether the text is a known unit."""
    return _parse(text) is not None


def _powers(unit: str) -> tuple[int, ...] | None:
    found = _parse(unit)
    return found[1] if found else None


def _split(text: str, kind: QuantityKind) -> tuple[float, str]:
    tidy = " ".join(text.replace("−", "-").split())
    if len(tidy) <= MAX_CHARACTERS:
        if found := _FRACTION.fullmatch(tidy):
            sign, whole, above, below, unit = found.groups()
            size = int(whole or 0) + int(above) / int(below)
            return -size if sign == "-" else size, unit.strip()
        if found := _DECIMAL.fullmatch(tidy):
            digits, unit = found.groups()
            if _THOUSANDS_OR_DECIMAL.fullmatch(digits):
                either = f"{digits.replace(',', '.')} or {digits.replace(',', '')}"
                raise InputError(f"{text!r} is ambiguous: write {either}")
            return float(digits.replace(",", ".")), unit.strip()
    raise InputError(f"{text[:MAX_CHARACTERS]!r} is not {kind.name}")


def _parse(unit: str) -> _Unit | None:
    """Read a product such as "kg*m^2"; a stroke divides by the one factor after it."""
    text = unit.strip().translate(_SUPERSCRIPTS).replace("**", "^")
    size, position = 1.0, 0
    powers: tuple[int, ...] = (0, 0, 0, 0, 0)
    while position < len(text) <= MAX_CHARACTERS:
        found = _FACTOR.match(text, position)
        factor = found and (_SYMBOLS.get(found[2]) or _FOLDED.get(found[2].lower()))
        if not found or not factor or (position and found[2] == "1"):
            return None
        power = int(found[3] or 1) * (-1 if found[1] == "/" else 1)
        size *= factor[0] ** power
        powers = tuple(own + power * other for own, other in zip(powers, factor[1], strict=True))
        position = found.end()
    return (size, powers) if position else None
