"""What `assemble` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cadlink.solver.arrays import Array
from cadlink.solver.assembly.grashof import FourBar
from cadlink.solver.assembly.redraw import Placements, posed
from cadlink.solver.assembly.workspace import Workspace
from cadlink.solver.model import Mechanism
from cadlink.solver.results import INTERNAL, Result

__all__ = ["Assembly", "Reach", "Solution"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """One pose in which every joint closes."""

    #: Positions from the drawn pose, in degrees or mm. NaN for a joint with no single coordinate.
    drivers: Mapping[str, float]
    joints: Mapping[str, float]
    #: Where the marked points are, and where the joints are, in mm.
    points: Mapping[str, Array]
    centres: Mapping[str, Array]

    as_drawn: bool
    #: Two solutions merge here, or the pose is one of a continuum.
    singular: bool
    #: Every slide is inside its `travel`.
    within_stops: bool

    #: From 1. Modes of one circuit join without taking the mechanism apart; modes of one branch
    #: join by turning the driver, with no dead point on the way. None where it was not traced.
    circuit: int | None = None
    branch: int | None = None
    #: The turns of the driver after which this mode recurs; None if it cannot go round.
    turns_per_cycle: int | None = None

    placements: Placements = field(metadata=INTERNAL, repr=False)
    drawn: Mechanism = field(metadata=INTERNAL, repr=False)

    @property
    def mechanism(self) -> Mechanism:
        """The mechanism drawn in this pose, to analyse or to save."""
        return replace(posed(self.drawn, self.placements), source=None)


@dataclass(frozen=True)
class Reach:
    point: str
    target: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Assembly(Result):
    """Nearest to the drawn pose first."""

    solutions: tuple[Solution, ...]
    #: No other solution exists.
    complete: bool
    #: "algebraic" or "search".
    method: str
    #: Modes of different circuits cannot be joined.
    circuits_complete: bool
    four_bars: tuple[FourBar, ...]
    reach: Reach | None
    workspace: Workspace | None

    #: With the drivers that were chosen.
    mechanism: Mechanism = field(metadata=INTERNAL, repr=False)
