"""What the motion shows about each axis: how far it goes, and how fast for each driver."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from cadlink.exporters.simulators.tree import Axis, BodyTree
from cadlink.solver.arrays import Array
from cadlink.solver.kinematics import Equations, couplings, driver_row, local_spins, spin_rows
from cadlink.solver.motion.course import Course
from cadlink.solver.motion.sequence import DriverSequence
from cadlink.solver.units import M_PER_MM

__all__ = ["MotionSamples", "Span"]

#: The lower and the upper end, in radians or metres; infinite where nothing stops it.
Span = tuple[float, float]

#: Intervals for a motion, or for each stretch of several drivers' sequence.
STEPS, STRETCH_STEPS = 180, 24


class MotionSamples:
    """Samples of the motion, which include the ends of the drivers' ranges."""

    def __init__(self, tree: BodyTree, course: Course) -> None:
        self.tree, self.course, self.chain = tree, course, tree.chain
        time = np.linspace(0, course.duration, STEPS + 1)
        if isinstance(course, DriverSequence):
            time = course.instants(STRETCH_STEPS)
        self.trajectory = course.at(time)
        self._units = np.where(course.schedule.turning, math.radians(1), M_PER_MM)
        #: (samples, drivers) in radians or metres.
        self.driver_positions = course.positions(course.clock(time)[0]) * self._units
        #: (drivers,): radians or metres for a unit of each driver's row.
        self.driver_scales = np.where(course.schedule.turning, 1.0, self.chain.size * M_PER_MM)
        self.spins = local_spins(self.chain)
        rows = [*couplings(self.chain), *spin_rows(self.chain, self.spins)]
        rows += [driver_row(self.chain, driver) for driver in tree.mechanism.drivers.values()]
        self.equations = Equations(self.chain, rows)

    def positions(self, axis: Axis) -> Array:
        """(samples,) in radians or metres."""
        return self.trajectory.q[:, axis.freedom] * axis.scale

    def samples_at(self, drivers: Mapping[str, float]) -> list[int]:
        """Those at which the drivers have these positions, in degrees or mm."""
        apart = np.abs(self.driver_positions / self._units - list(drivers.values()))
        return [int(sample) for sample in np.flatnonzero(apart.max(axis=1) < 1e-6)]

    @cached_property
    def rates(self) -> Array:
        """(samples, nv, drivers): each freedom's change for a radian or metre of a driver."""
        inverse = np.linalg.pinv(self.equations.jacobian(self.trajectory.pose), rcond=1e-10)
        return np.asarray(inverse[..., -len(self.driver_scales) :] / self.driver_scales)

    @cached_property
    def driver_spans(self) -> dict[str, Span]:
        """Each driver's limits, widened to hold the drawn pose and all of the motion."""
        spans, schedule = {}, self.course.schedule
        # Drivers that are timed together end where that one motion ends, which is no limit.
        has_own_limits = isinstance(self.course, DriverSequence) or len(schedule.moving) == 1
        for index, (name, driver) in enumerate(self.tree.mechanism.drivers.items()):
            turning, unit = schedule.turning[index], self._units[index]
            low, high = -math.inf, math.inf
            if has_own_limits and (limits := self.course.limits(name)):
                low = low if limits[0] is None else limits[0] * unit
                high = high if limits[1] is None else limits[1] * unit
            elif driver.range:
                low, high = (end * (1.0 if turning else M_PER_MM) for end in driver.range)
            reached = self.driver_positions[:, index]
            if (low := min(low, reached.min(), 0.0)) < (high := max(high, reached.max(), 0.0)):
                spans[name] = (low, high)
            else:
                spans[name] = (-math.inf, math.inf)
        return spans

    @cached_property
    def spans(self) -> dict[Axis, Span]:
        """Of the axes that have an end: their own stops, and their drivers' limits."""
        spans: dict[Axis, Span] = {}
        for axis in self.tree.all_axes:
            if axis.kind == "slide" and (travel := axis.joint.travel):
                spans[axis] = (travel[0] * M_PER_MM, travel[1] * M_PER_MM)
        for name, axis in self.tree.driven.items():
            low, high = self.driver_spans[name]
            stated = spans.get(axis, (low, high))
            if math.isfinite(low) or math.isfinite(high):
                spans[axis] = (max(low, stated[0]), min(high, stated[1]))
        return spans
