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
    """A known manufacturing error: where a joint's seat on a body really is.

    The seat is the hole, pin or guide that the body has for that joint. The error turns with the
    body. Give either `body` and `joint`, or `part`.

    Attributes:
        body, joint: The body that has the error, and the joint whose seat is displaced.
        offset: The displacement in mm, in the axes of the drawn pose.
        tilt: The rotation vector, in radians.
        bearing: One of the joint's bearings, counted along its axis from 1. None moves them all
            together.
        part: A CAD part that is displaced on its link, together with every seat on it.
        about: The point that a part tilts about, in mm. A model file uses the part's centroid.
    """

    body: str = ""
    joint: str = ""
    offset: Vector = (0.0, 0.0, 0.0)
    tilt: Vector = (0.0, 0.0, 0.0)
    bearing: int | None = None
    part: str = ""
    about: Vector | None = None


@dataclass(frozen=True)
class LengthTolerance:
    """A tolerance on the distance between two joints of a body.

    Give one of `plus_minus`, `grade` and `limits`.

    Attributes:
        body: The body.
        between: The two joints. The second one moves along the line from the first.
        plus_minus: The allowed deviation in each direction, in mm.
        grade: An ISO 286 grade such as "IT8", centred on the drawn length.
        limits: The lower and the upper deviation from the drawn length, in mm.
    """

    body: str
    between: tuple[str, str]
    plus_minus: float | None = None
    grade: str | None = None
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class SeatTolerance:
    """A tolerance on the position and the direction of a joint's axis on one body.

    Attributes:
        body, joint: The body, and the joint whose hole, pin or guide has the tolerance.
        position: The diameter of the tolerance zone, in mm.
        tilt: The allowed tilt in any direction, in radians.
        bearing: One of the joint's bearings, counted along its axis from 1. None moves them all
            together.
    """

    body: str
    joint: str
    position: float = 0.0
    tilt: float = 0.0
    bearing: int | None = None


Tolerance = LengthTolerance | SeatTolerance


@dataclass(frozen=True)
class Manufacture:
    """The manufacturing settings and limits of the whole mechanism.

    Attributes:
        tolerance_class: The ISO 2768 class of the general tolerances: "f", "m", "c" or "v".
        process: A preset for general tolerances and fits: "milled", "laser-cut" or "printed".
        temperature_change: The rise above the temperature at which the parts were measured, in K.
        safety_factor: The safety factor that the advice on tolerances and clearances aims at.
        max_drag: The most that manufacturing errors may add to a driver's effort, in N·m for a
            rotation and in N for a translation.
        max_drag_unit: "N·m" or "N", to apply `max_drag` only to drivers of that kind.
        elements: "auto", "beams" or "solids", for each body that gives none. None means "auto".
        cycles: The required life, in cycles of the motion. None means infinite life.
    """

    tolerance_class: str | None = None
    process: str | None = None
    temperature_change: float = 0.0
    safety_factor: float | None = None
    max_drag: float | None = None
    max_drag_unit: Literal["N·m", "N"] | None = None
    elements: Elements | None = None
    cycles: float | None = None
