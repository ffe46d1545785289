"""A mechanism with one freedom, as one inertia and one torque on its crank; and its flywheel."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from cadlink.solver.arrays import Array, dot
from cadlink.solver.dynamics.bodies import Bodies
from cadlink.solver.dynamics.problem import InitialValueProblem
from cadlink.solver.kinematics import State, driver_row
from cadlink.solver.model import Driver
from cadlink.solver.motion import Course, Trajectory
from cadlink.solver.statics.loads import is_turn
from cadlink.solver.statics.network import Network
from cadlink.solver.statics.timeline import Samples
from cadlink.solver.statics.working_loads import LoadedPoses, WorkingLoads
from cadlink.solver.units import M_PER_MM

__all__ = ["Flywheel", "Reduced", "Reduction"]

PER_TURN = 1440
#: Every so many samples serve to find the steady speed, among these speeds in rad/s.
COARSE = 8
SPEEDS = np.geomspace(1e-2, 1e4, 25)


@dataclass(frozen=True, eq=False)
class Reduced:
    """The mechanism reduced to one joint, over its cycle or its range.

    For a sliding joint, the units are mm, kg, N and mm/s.

    Attributes:
        joint: The joint.
        position: Its positions from the drawn pose, in degrees.
        inertia: At each position, the inertia at the joint that has the kinetic energy of all the
            bodies, in kg·m².
        torque: At each position, the torque at the joint that has the power of all weights, loads
            and friction, in N·m.
        speed: The joint's speed at which that torque was calculated, in rad/s.
    """

    joint: str
    position: Array
    inertia: Array
    torque: Array
    speed: float


@dataclass(frozen=True)
class Flywheel:
    """Steady running, with a constant torque that balances the mean of the reduced torque.

    Attributes:
        joint: The joint that carries the flywheel.
        mean_speed: The mean of the highest and the lowest speed, in rad/s.
        mean_torque: The constant torque on the joint, in N·m.
        energy_swing: The fluctuation of energy over a cycle, in J.
        fluctuation: (fastest - slowest) / mean with no flywheel. None if the mechanism would stall.
        required_fluctuation: The fluctuation that was asked for, or None.
        inertia: The inertia to add for that fluctuation, in kg·m². It is zero if none is needed.
    """

    joint: str
    mean_speed: float
    mean_torque: float
    energy_swing: float
    fluctuation: float | None
    required_fluctuation: float | None
    inertia: float | None


class Reduction:
    """Reduces a mechanism with one degree of freedom to an inertia and a torque at one joint.

    Raises AnalysisError if the joint cannot drive the mechanism.
    """

    def __init__(self, problem: InitialValueProblem, driver: Driver) -> None:
        unit = replace(driver, speed=1.0, law=None, table=None)
        self.course = Course(replace(problem.chain.mechanism, drivers={unit.name: unit}))
        chain = self.course.chain
        self.joint = driver.joint or driver.name
        self._turning = is_turn(driver_row(chain, unit))
        #: SI for a unit of the joint's coordinate, and of its speed.
        self._metres = 1.0 if self._turning else chain.size * M_PER_MM
        self._rate = 1.0 if self._turning else 1 / chain.size
        self._bodies = Bodies(chain, problem.bodies.masses)
        self._working = None
        #: In radians; None unless the joint goes round and round.
        self.cycle = self.course.range.cycle if self._turning else None
        if problem.system.friction and self.cycle:
            self._working = WorkingLoads(Network(chain, problem.links, problem.bodies.masses))
        low, high = (0.0, self.cycle) if self.cycle else self.course.span
        count = PER_TURN * max(1, round((high - low) / math.tau)) if self.cycle else PER_TURN
        self._path = self.course.at_tau(np.linspace(low, high, count + 1))

    def at(self, speed: float) -> Reduced:
        path = self._path
        return Reduced(
            self.joint,
            self.course.positions(path.time)[:, 0],
            2 * self._bodies.kinetic(path.state) / self._metres**2,
            self._torque(path, speed * self._rate),
            speed,
        )

    def steady_speed(self, sense: float) -> float | None:
        """The lowest speed that way round at which the loads, over a cycle, stop driving it."""
        path = self._path
        parts = (part[:-1:COARSE] for part in (path.time, path.q, path.v, path.a))
        coarse = Trajectory(path.chain, *parts)

        def surplus(speed: float) -> float:
            return sense * float(self._torque(coarse, sense * speed).mean())

        values = np.array([surplus(speed) for speed in SPEEDS])
        noise = 1e-8 * abs(self._torque(coarse, sense)).max()
        driving = np.flatnonzero(values > noise)
        braking = np.flatnonzero(values <= noise)
        if not len(driving) or not (braking > driving[0]).any():
            return None
        above = braking[braking > driving[0]][0]
        # A motor curve may end at zero, and never brake.
        return sense * float(brentq(lambda v: surplus(v) - noise, *SPEEDS[above - 1 : above + 1]))

    def flywheel(self, reduced: Reduced, required: float | None) -> Flywheel | None:
        """By Wittenbauer's energy-inertia diagram, which allows for the changing inertia."""
        if not self.cycle or not reduced.speed or not np.isfinite(reduced.torque).all():
            return None
        angle, inertia, speed = self._path.time, reduced.inertia, reduced.speed
        mean = float(np.trapezoid(reduced.torque, angle)) / self.cycle
        work = cumulative_trapezoid(reduced.torque - mean, angle, initial=0)

        def shortfall(fluctuation: float) -> float:
            """The flywheel for this fluctuation, times the fluctuation."""
            fast, slow = (inertia * (1 + side * fluctuation / 2) ** 2 / 2 for side in (1, -1))
            return float((work / speed**2 - fast).max() - (work / speed**2 - slow).min())

        own = None
        if shortfall(2.0) < 0:
            own = float(brentq(shortfall, 0.0, 2.0)) if shortfall(0.0) > 0 else 0.0
        added = None if required is None else max(shortfall(required) / required, 0.0)
        return Flywheel(self.joint, speed, -mean, float(np.ptp(work)), own, required, added)

    def _torque(self, path: Trajectory, speed: float) -> Array:
        time = abs((path.time - path.time[0]) / (speed or math.inf))
        moving, resting = State(path.pose, speed * path.v), State(path.pose, 0 * path.v)
        efforts = self._bodies.applied(moving, time) + self._bodies.bodily(resting, 0 * path.v)
        torque = dot(efforts, path.v) / self._metres
        if self._working:
            loaded = LoadedPoses(self._working, Samples(time, path.q, moving.v, speed**2 * path.a))
            (rough,), (smooth,) = (
                loaded.efforts(loaded.generators(loaded.amounts(sense))).values()
                for sense in (1, 0)
            )
            torque -= (rough - smooth)[:, 0] * path.chain.size * M_PER_MM
        return torque
