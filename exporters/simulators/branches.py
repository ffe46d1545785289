"""Keeps a simulation on the branch that cadlink follows, where the drivers alone cannot.

At a dead point or a change point two ways to assemble the links meet, and weight or speed decides
which one a simulator takes.
"""

import math
from collections.abc import Iterator

import numpy as np

from cadlink.exporters.simulators.samples import MotionSamples, Span
from cadlink.exporters.simulators.tree import Axis, Coupling
from cadlink.solver.arrays import Array
from cadlink.solver.kinematics import RANK

__all__ = ["DeadPoints", "equal_turns"]

#: Radians or sizes: two positions count as equal within this.
EQUAL = 2e-4
#: Radians or sizes by which a stop stands before a dead point, so that the driver can pull back.
SHORT_OF_DEAD = 2e-4
#: An end of the range is nearly a dead point if a joint moves this many times faster than usual.
NEARLY_DEAD = 10


class DeadPoints:
    """What the undriven axes need at the ends of the drivers' ranges."""

    def __init__(self, samples: MotionSamples) -> None:
        self._samples = samples
        driven = {axis.freedom for axis in samples.tree.driven.values()}
        self._axes = [
            a for a in samples.tree.all_axes if a.kind != "ball" and a.freedom not in driven
        ]
        #: Ends that keep the links from falling through a dead point.
        self.stops: dict[Axis, Span] = {}
        #: The axes that the drivers hardly hold at some end, so that they would swing there.
        self.loose: list[Axis] = []
        #: Whether some dead point has no stop.
        self.unguarded = False
        poses = [pose for pose in samples.course.singular_poses if pose.kind != "change point"]
        ends = [(p.kind, sample) for p in poses for sample in samples.samples_at(p.drivers)[:1]]
        dead = [sample for kind, sample in ends if kind == "limit"]
        speeds = np.abs(samples.rates * samples.driver_scales).max(axis=(1, 2))
        for kind, sample in ends:
            fastest = self._fastest(sample)
            if kind == "limit":
                self.unguarded |= not any(self._stop(axis, sample, dead) for axis in fastest)
            if kind == "limit" or speeds[sample] > NEARLY_DEAD * np.median(speeds):
                self.loose += [axis for axis in fastest[:1] if axis not in self.loose]

    def _approach(self, sample: int) -> Array:
        """The change of the coordinates on the way to that end."""
        q = self._samples.trajectory.q
        return np.asarray(q[sample] - q[sample - 1 if sample else 1])

    def _fastest(self, sample: int) -> list[Axis]:
        """The axes that take a good part in the approach, the fastest first."""
        moves = np.abs(self._approach(sample))
        taking_part = [axis for axis in self._axes if moves[axis.freedom] > 0.1 * moves.max()]
        return sorted(taking_part, key=lambda axis: -moves[axis.freedom])

    def _stop(self, axis: Axis, sample: int, dead: list[int]) -> bool:
        """Stop the axis at that sample, unless this would hinder it somewhere else."""
        samples = self._samples
        sense = np.sign(self._approach(sample)[axis.freedom])
        values: Array = samples.trajectory.q[:, axis.freedom] * sense
        last = float(values[sample])
        if last < SHORT_OF_DEAD or values.max() > last + EQUAL:
            return False
        # With several drivers, only an end that two dead points share holds for all of them.
        shared = [other for other in dead if abs(values[other] - last) < EQUAL]
        if len(samples.driver_scales) > 1 and len(shared) < 2:
            return False
        end = float((last - SHORT_OF_DEAD) * sense * axis.scale)
        low, high = self.stops.get(axis) or samples.spans.get(axis, (-math.inf, math.inf))
        self.stops[axis] = (low, min(high, end)) if end > 0 else (max(low, end), high)
        return True


def equal_turns(samples: MotionSamples) -> Iterator[Coupling]:
    """Hinges that turn alike, as in a parallelogram; none unless there is a change point."""
    chain = samples.chain
    drawn = samples.equations.jacobian(chain.pose(chain.drawn()))[0]
    kinds = {pose.kind for pose in samples.course.singular_poses}
    if "change point" not in kinds and np.linalg.svd(drawn, compute_uv=False)[-1] > RANK:
        return
    looped = np.asarray(chain.loops.any(axis=0))
    leaders: list[Axis] = []
    for axis in samples.tree.all_axes:
        if axis.kind == "hinge" and looped[axis.freedom] and np.ptp(samples.positions(axis)) > 0.01:
            twins = (
                (a, sign) for a in leaders for sign in (1, -1) if _alike(samples, axis, a, sign)
            )
            if twin := next(twins, None):
                yield Coupling(axis.name, {axis: 1.0, twin[0]: -twin[1]})
            else:
                leaders.append(axis)


def _alike(samples: MotionSamples, axis: Axis, other: Axis, sign: float) -> bool:
    """Whether they turn alike for every driver, and not just in this one motion."""
    if np.abs(samples.positions(axis) - sign * samples.positions(other)).max() > 10 * EQUAL:
        return False
    apart = samples.rates[:, axis.freedom] - sign * samples.rates[:, other.freedom]
    return bool(np.median(np.abs(apart * samples.driver_scales).max(axis=1)) < EQUAL)
