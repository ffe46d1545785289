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
    """The energy balance of a simulation, in J.

    Attributes:
        kinetic: (N,) The kinetic energy.
        potential: (N,) The energy in the springs, and that of the weights relative to the drawn
            pose.
        work: (N,) The work done so far by drivers, loads, dampers and friction.
        drift: The largest error of kinetic + potential - work, which shows the accuracy of the
            integration. It is zero if the drivers determine the whole motion.
    """

    kinetic: Array
    potential: Array
    work: Array
    drift: float


@dataclass(frozen=True)
class LastCycle:
    """The speed of a joint in the last complete cycle of a simulation.

    Attributes:
        joint: The joint.
        slowest, fastest: Its lowest and highest speed, in rad/s.
        fluctuation: (fastest - slowest) / their mean.
        steady: Whether the speeds at the start and the end of the cycle agree within 0.1 %.
    """

    joint: str
    slowest: float
    fastest: float
    fluctuation: float
    steady: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation(Sampled):
    """The result of `cadlink.simulate`. It has the same series as a `Motion`.

    Attributes:
        energy: The energy balance.
        transmission_angle: The transmission angle at each sample, and its worst value.
        reduced: The inertia and torque reduced to one joint. None unless the mobility is 1.
        flywheel, last_cycle: The steady running, and the last simulated cycle. None unless the
            mobility is 1 and a crank turns fully.
    """

    energy: Energy
    transmission_angle: TransmissionAngle
    reduced: Reduced | None
    flywheel: Flywheel | None
    last_cycle: LastCycle | None

    #: Each freedom's largest coordinate less its smallest, between the samples too.
    spans: Array = field(repr=False, metadata=INTERNAL)

    @cached_property
    def joints(self) -> dict[str, JointMotion]:
        """The motion of each joint, by name. Strokes include the extremes between samples."""
        joints, spans = self.mechanism.joints.items(), _Spans(self.spans)
        return {name: JointMotion(self.trajectory, spans, joint) for name, joint in joints}


class _Spans(StrokeFinder):
    """A free motion need not repeat, so it has strokes but no time ratios."""

    def __init__(self, spans: Array) -> None:
        self._spans = spans

    def stroke(self, freedom: int) -> tuple[float, float | None]:
        return float(self._spans[freedom]), None
