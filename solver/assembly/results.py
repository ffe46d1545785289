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
    """One pose in which every joint is closed.

    Attributes:
        drivers, joints: The position of each from the drawn pose, in degrees or mm. It is NaN for a
            joint with no single coordinate.
        points: The position of each traced point, in mm.
        centres: The position of each joint's point, in mm.
        as_drawn: Whether this is the drawn pose.
        singular: Whether two solutions merge here, or the pose is one of infinitely many.
        within_stops: Whether every slide is inside its `travel`.
        circuit: Its circuit, from 1. The mechanism can move between the modes of one circuit
            without being taken apart. None if this was not calculated.
        branch: Its branch, from 1. The driver can move the mechanism between the modes of one
            branch without passing a dead point.
        turns_per_cycle: The turns of the driver after which this mode repeats. None if the driver
            cannot turn fully.
    """

    drivers: Mapping[str, float]
    joints: Mapping[str, float]
    points: Mapping[str, Array]
    centres: Mapping[str, Array]

    as_drawn: bool
    singular: bool
    within_stops: bool

    circuit: int | None = None
    branch: int | None = None
    turns_per_cycle: int | None = None

    placements: Placements = field(metadata=INTERNAL, repr=False)
    drawn: Mechanism = field(metadata=INTERNAL, repr=False)

    @property
    def mechanism(self) -> Mechanism:
        """The mechanism drawn in this pose, to analyse or to save."""
        return replace(posed(self.drawn, self.placements), source=None)


@dataclass(frozen=True)
class Reach:
    """The target that was asked for.

    Attributes:
        point: The name of the point.
        target: (3,) Where it must be, in mm.
    """

    point: str
    target: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Assembly(Result):
    """The result of `cadlink.assemble`.

    Attributes:
        solutions: The poses, starting with the one nearest to the drawn pose.
        complete: Whether it is certain that no other solution exists.
        method: "algebraic" or "search".
        circuits_complete: Whether it is certain that no motion connects different circuits.
        four_bars: The Grashof type of each four-bar loop.
        reach: The target, if one was given.
        workspace: The workspace, if it was asked for.
        mechanism: The mechanism, with any drivers that were chosen for it.
    """

    solutions: tuple[Solution, ...]
    complete: bool
    method: str
    circuits_complete: bool
    four_bars: tuple[FourBar, ...]
    reach: Reach | None
    workspace: Workspace | None

    mechanism: Mechanism = field(metadata=INTERNAL, repr=False)
