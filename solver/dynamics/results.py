"""What `simulate` returns."""

from dataclasses import dataclass, field
from functools import cached_property

from cadlink.solver.arrays import Array
from cadlink.solver.dynamics.reduction import Flywheel, Reduced
from cadlink.solver.motion import JointMotion, Sampled
from cadlink.solver.motion.strokes import StrokeFinder
from cadlink.solver.motion.transmission import TransmissionAngle
from cadlink.solver.results import INTERNAL

__all__ = ["Energy", "LastCycle", "Simulation"]


@dataclass(frozen=True, eq=False)
class Energy:
    """Series in J."""

    kinetic: Array
    #: Of the weights, from the drawn pose, and of the springs.
    potential: Array
    #: Done so far by drivers, loads, dampers and friction.
    work: Array
    #: The largest error of kinetic + potential - work: how well it was integrated. Zero where the
    #: drivers decide the whole motion, and the work is found from the balance.
    drift: float


@dataclass(frozen=True)
class LastCycle:
    """The speed of a joint, in rad/s, over the last whole cycle that it was simulated to make."""

    joint: str
    slowest: float
    fastest: float
    #: (fastest - slowest) / their mean.
    fluctuation: float
    #: It ended the cycle at the speed that it began it with, to 0.1 %.
    steady: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation(Sampled):
    energy: Energy
    transmission_angle: TransmissionAngle
    #: These three are for a mechanism with one freedom; the last two, for one that goes round.
    reduced: Reduced | None
    flywheel: Flywheel | None
    last_cycle: LastCycle | None

    #: Each freedom's largest coordinate less its smallest, between the samples too.
    spans: Array = field(repr=False, metadata=INTERNAL)

    @cached_property
    def joints(self) -> dict[str, JointMotion]:
        joints, spans = self.mechanism.joints.items(), _Spans(self.spans)
        return {name: JointMotion(self.trajectory, spans, joint) for name, joint in joints}


class _Spans(StrokeFinder):
    """A free motion need not repeat, so it has strokes but no time ratios."""

    def __init__(self, spans: Array) -> None:
        self._spans = spans

    def stroke(self, freedom: int) -> tuple[float, float | None]:
        return float(self._spans[freedom]), None
