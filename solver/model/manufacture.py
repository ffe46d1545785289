"""How the built mechanism differs from the drawn one."""

from dataclasses import dataclass
from typing import Literal

from cadlink.solver.arrays import Vector

__all__ = [
    "ELEMENTS",
    "Deviation",
    "Elements",
    "LengthTolerance",
    "Manufacture",
    "SeatTolerance",
    "Tolerance",
]

#: What a link's stiffness and stress come from. "auto" takes solid elements where they matter.
Elements = Literal["auto", "beams", "solids"]
ELEMENTS: tuple[Elements, ...] = ("auto", "beams", "solids")


@dataclass(frozen=True)
class Deviation:
    """A known error: where a joint's seat on a body really is. It turns with the body.

    With `part` for `body` and `joint`, a part of the source is out of place on its link, and so
    is every seat that it gives.
    """

    body: str = ""
    joint: str = ""
    offset: Vector = (0.0, 0.0, 0.0)
    #: A rotation vector.
    tilt: Vector = (0.0, 0.0, 0.0)
    #: One of the joint's bearings, counted along its axis from 1; None for all as one.
    bearing: int | None = None
    part: str = ""
    #: What a part tilts about. Loading a model file sets it to the part's centroid.
    about: Vector | None = None


@dataclass(frozen=True)
class LengthTolerance:
    """Moves the second joint's seat along the line from the first."""

    body: str
    between: tuple[str, str]
    plus_minus: float | None = None
    #: An ISO 286 grade such as "IT8", taken as centred.
    grade: str | None = None
    #: The lower and the upper deviation from the drawn length.
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class SeatTolerance:
    """Lets a joint's seat stand anywhere in a zone, and lean either way."""

    body: str
    joint: str
    #: The zone's diameter.
    position: float = 0.0
    tilt: float = 0.0
    #: As for a deviation.
    bearing: int | None = None


Tolerance = LengthTolerance | SeatTolerance


@dataclass(frozen=True)
class Manufacture:
    """What holds for the whole build."""

    #: An ISO 2768 class ("f", "m", "c", "v") for the general tolerances.
    tolerance_class: str | None = None
    #: A preset ("milled", "laser-cut", "printed") for general tolerances and fits.
    process: str | None = None
    #: Kelvin above the temperature at which the parts were measured.
    temperature_change: float = 0.0
    #: The safety that advice on tolerances and clearances aims at.
    safety_factor: float | None = None
    #: The most that errors may add to a driver's effort, in N·m for a turn and N for a slide.
    max_drag: float | None = None
    #: Where a unit was given, the limit holds only for drivers of that kind.
    max_drag_unit: Literal["N·m", "N"] | None = None
    #: For every body that does not say; None is "auto".
    elements: Elements | None = None
    #: The cycles of the motion that it must last; None for an endless life.
    cycles: float | None = None
