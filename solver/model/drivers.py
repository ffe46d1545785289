"""Drivers: each prescribes one coordinate, measured from the drawn pose, as time goes on."""

from dataclasses import dataclass
from typing import Literal

from cadlink.solver.arrays import Vector
from cadlink.solver.model.formula import Formula

__all__ = ["Driver", "Table"]


@dataclass(frozen=True)
class Table:
    """Samples of y against a rising x."""

    x: tuple[float, ...]
    y: tuple[float, ...]


@dataclass(frozen=True)
class Driver:
    """One of `joint`, `between` and `point` says what moves; `speed`, `law` or `table`, how.

    With none of those three, the analysis picks a speed and says so.
    """

    name: str
    joint: str | None = None
    #: Which motion of a joint that has both; by default the turn, but the slide of a slot.
    freedom: Literal["turn", "slide"] | None = None
    #: A cylinder: two points' names. The coordinate is how much their distance has grown.
    between: tuple[str, str] | None = None
    #: A point's name. The coordinate is how far it has gone along the fixed direction `along`.
    point: str | None = None
    along: Vector | None = None

    #: rad/s or mm/s
    speed: float | None = None
    #: The coordinate as a formula in t, in SI like every formula: rad or m.
    law: Formula | None = None
    #: The coordinate in rad or mm against time, followed by a cubic spline.
    table: Table | None = None

    #: The working range in rad or mm, the lower end first. It is swept from end to end.
    range: tuple[float, float] | None = None
    #: Only if the range was found from the solids: the two parts that meet at each end, or none.
    stops: tuple[tuple[str, ...], tuple[str, ...]] | None = None

    @property
    def is_timed(self) -> bool:
        """Whether it has a speed, a law or a table."""
        return any(item is not None for item in (self.speed, self.law, self.table))
