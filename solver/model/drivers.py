"""Drivers: each prescribes one coordinate, measured from the drawn pose, as time goes on."""

from dataclasses import dataclass
from typing import Literal

from cadlink.solver.arrays import Vector
from cadlink.solver.model.formula import Formula

__all__ = ["Driver", "Table"]


@dataclass(frozen=True)
class Table:
    """Samples of a function y(x). The driver or load that has the table defines the units.

    Attributes:
        x: The arguments, in increasing order.
        y: The value at each argument.
    """

    x: tuple[float, ...]
    y: tuple[float, ...]


@dataclass(frozen=True)
class Driver:
    """A prescribed motion of one coordinate, measured from the drawn pose.

    Give one of `joint`, `between` and `point` to say what moves. Give one of `speed`, `law` and
    `table` to say how; with none, the analysis assumes a speed.

    Attributes:
        name: Its name.
        joint: The driven joint.
        freedom: "turn" or "slide", for a joint that has both. The default is the turn, except in a
            slot.
        between: Two point names, for a cylinder. The coordinate is the increase of their distance.
        point: A point name. The coordinate is the point's displacement in the direction `along`.
        along: A fixed direction, for `point`.
        speed: A constant speed, in rad/s or mm/s.
        law: The coordinate as a formula in t. Like every formula it is in SI units: rad or m.
        table: The coordinate in rad or mm against time in s, interpolated by a cubic spline.
        range: The working range in rad or mm, lower end first. The driver moves from end to end.
        stops: If the range was found from the solids: for each end, the two parts that collide
            there, or none.
    """

    name: str
    joint: str | None = None
    freedom: Literal["turn", "slide"] | None = None
    between: tuple[str, str] | None = None
    point: str | None = None
    along: Vector | None = None

    speed: float | None = None
    law: Formula | None = None
    table: Table | None = None

    range: tuple[float, float] | None = None
    stops: tuple[tuple[str, ...], tuple[str, ...]] | None = None

    @property
    def is_timed(self) -> bool:
        """Whether the driver has a speed, a law or a table."""
        return any(item is not None for item in (self.speed, self.law, self.table))
