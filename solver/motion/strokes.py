"""Each joint's stroke and time ratio, from turning points found between samples."""

import math
from functools import cached_property

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.motion.course import Course
from cadlink.solver.motion.quintics import derivative, evaluate, first_root, quintic
from cadlink.solver.motion.sequence import DriverSequence
from cadlink.solver.motion.trajectory import Trajectory

__all__ = ["StrokeFinder"]

#: Samples for a turn of the fastest driver, at least, and at most in all.
PER_TURN = 720
MOST = 50_000
#: Intervals in each stretch of a `DriverSequence`.
PER_STRETCH = 180


class StrokeFinder:
    """Finds strokes and time ratios on its own fine grid, whatever steps were asked for."""

    def __init__(self, course: Course) -> None:
        self.course = course

    def sample(self, low: float, high: float) -> Trajectory:
        ratios = self.course.schedule.ratios
        fastest = 1.0 if ratios is None else float(np.abs(ratios).max())
        count = min(PER_TURN * math.ceil(fastest * (high - low) / math.tau - 1e-9), MOST)
        return self.course.at_tau(np.linspace(low, high, max(count, PER_TURN) + 1))

    @cached_property
    def covered(self) -> Trajectory:
        """Over the motion asked for, but no more than a cycle of it."""
        if isinstance(self.course, DriverSequence):
            return self.course.at(self.course.instants(PER_STRETCH))
        low, high = self.course.span
        if high - low > math.tau and (cycle := self.course.range.cycle):
            high = min(high, low + cycle)
        return self.sample(low, high)

    @cached_property
    def _cycle(self) -> Trajectory | None:
        """A whole cycle, if one steady crank drives it."""
        schedule = self.course.schedule
        if not schedule.speed or not (cycle := self.course.range.cycle):
            return None
        if self.course.span[1] >= cycle:
            return self.covered
        return self.sample(0.0, cycle) if schedule.is_one_crank else None

    def stroke(self, freedom: int) -> tuple[float, float | None]:
        """In radians or sizes; and the time ratio, if the joint goes to and fro in a cycle."""
        samples = self._cycle or self.covered
        tau, q = samples.time, samples.q[:, freedom]
        if isinstance(self.course, DriverSequence):
            return float(np.ptp(q)), None
        jet = (q, samples.v[:, freedom], samples.a[:, freedom])
        closed = self._cycle is not None and abs(q[-1] - q[0]) < 1e-6
        highest, top = _peak(tau, *jet)
        lowest, bottom = _peak(tau, *(-item for item in jet))
        stroke = top + bottom
        if not closed or stroke < 1e-9:
            return stroke, None
        rests = (np.abs(jet[1]) < 1e-9 * stroke).sum() > 4
        # With a dwell, or with two strokes a cycle, there is no one time for each way.
        if rests or _visits(q, top, stroke) > 1 or _visits(-q, bottom, stroke) > 1:
            return stroke, None
        share = abs(highest - lowest) / (tau[-1] - tau[0])
        return stroke, float(max(share, 1 - share) / min(share, 1 - share))


def _visits(q: Array, top: float, stroke: float) -> int:
    near = q[:-1] > top - 1e-4 * stroke
    return int((near & ~np.roll(near, 1)).sum())


def _peak(tau: Array, q: Array, v: Array, a: Array) -> tuple[float, float]:
    """Where the coordinate is greatest, and its value there."""
    best, step = (float(tau[q.argmax()]), float(q.max())), tau[1] - tau[0]
    turning = np.flatnonzero((v[:-1] >= 0) & (v[1:] < 0))
    for index in turning[np.argsort(-q[turning])[:3]]:
        piece = quintic(*((q[i], v[i] * step, a[i] * step**2) for i in (index, index + 1)))
        u = first_root(derivative(piece)) or 0.0
        if (value := float(evaluate(piece, u))) >= best[1]:
            best = (float(tau[index] + u * step), value)
    return best
