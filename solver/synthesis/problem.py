"""One kind of linkage on one task, as an optimiser sees it: misses to shrink, margins to keep.

The unknowns are the linkage's coordinates, then the driver's angle at each target after the first
unless the task prescribes it. Lengths are in units of the task's size.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink.solver.arrays import Array, ComplexArray
from cadlink.solver.synthesis.linkages import A, B, ClosedFormMotion, D, LinkageKind, P, move
from cadlink.solver.synthesis.tasks import Limits, Task

__all__ = ["FitProblem", "Residuals", "misses_of", "place_margins"]

#: The least turn of the driver from one target to the next.
ORDER_GAP = 2e-3
#: A second loop has no formula for its worst pose. It is sampled, and kept a little further off.
SAMPLES = 36
SAMPLING_MARGIN = math.radians(1.0)
#: Least squares stays this far inside each limit, and weighs a breach so much.
SOFT_MARGIN = 1e-3
PENALTY = 3.0
#: The least turn of the plane at a pose, for a radian of the driver, as a share of its swing.
CROSSING_RATE, NUDGE = 0.03, 1e-3


@dataclass(frozen=True)
class Residuals:
    """The errors that the optimiser reduces, and the margins that it must keep positive."""

    #: From each target to P, or as a real number the output's error.
    misses: ComplexArray
    #: The moving plane's angle less each later target's; empty unless the task is one of poses.
    twists: Array
    #: Negative where a limit is broken, or the targets are out of order.
    margins: Array


@dataclass(frozen=True, eq=False)
class FitProblem:
    """The optimisation problem for one kind of linkage on one task, within the limits."""

    kind: LinkageKind
    task: Task
    limits: Limits
    #: The plane must turn through each pose's angle. A fit left to itself likes to just touch
    #: one, and the least error in the making would then leave that angle out of reach.
    crossing: bool = False

    @cached_property
    def _free(self) -> list[int]:
        """The points that may move. A function leaves place and size open, so they are held."""
        held = []
        if self.task.kind == "function":
            held = [P] if self.limits.fixed else [P, A, D]
        return [k for k in range(8 if self.kind.dyad else 5) if k not in held]

    def pack(self, points: ComplexArray, angles: Array) -> Array:
        coordinates = np.ascontiguousarray(points[..., self._free]).view(float)
        if self.task.inputs is not None:
            return coordinates
        return np.concatenate([coordinates, angles[..., 1:]], axis=-1)

    def unpack(self, unknowns: Array) -> tuple[ComplexArray, Array]:
        count, batch = 2 * len(self._free), unknowns.shape[:-1]
        points = np.zeros((*batch, 8 if self.kind.dyad else 5), dtype=complex)
        points[..., D] = 1
        points[..., self._free] = unknowns[..., 0:count:2] + 1j * unknowns[..., 1:count:2]
        if self.task.kind == "function":
            points[..., P] = points[..., self.kind.arms[-1][0]]
        if self.task.inputs is not None:
            return points, np.broadcast_to(self.task.inputs, (*batch, len(self.task)))
        return points, np.concatenate([np.zeros((*batch, 1)), unknowns[..., count:]], axis=-1)

    def terms(self, unknowns: Array) -> Residuals:
        points, angles = self.unpack(unknowns)
        motion = move(self.kind, points, angles)
        misses, twists = misses_of(self.task, motion)
        margins = self._closure(points, angles) + place_margins(self.kind, points, self.limits)
        if self.task.inputs is None:
            steps = np.diff(angles) * np.sign(angles[..., -1:])
            margins += [steps - ORDER_GAP, math.tau - ORDER_GAP - np.abs(angles[..., -1:])]
        if self.crossing and self.task.values is not None:
            turned = move(self.kind, points, angles + NUDGE).turn * motion.turn.conj()
            swing = float(np.ptp(np.unwrap(self.task.values)))
            if swing > self.limits.angle_tolerance:
                margins.append(np.abs(turned.imag) / NUDGE - CROSSING_RATE * min(swing, 1.0))
        return Residuals(misses, twists[..., 1:], np.concatenate(margins, axis=-1))

    def residuals(self, unknowns: Array, stiffness: float = 1.0) -> Array:
        """For least squares; `stiffness` is the length that a radian of twist counts as."""
        terms = self.terms(unknowns)
        allowed = self.limits.angle_tolerance
        twists = terms.twists - np.clip(terms.twists, -allowed, allowed)
        breaches = np.minimum(terms.margins - self._softness, 0)
        parts = [terms.misses.real, terms.misses.imag, stiffness * twists, PENALTY * breaches]
        return np.concatenate(parts, axis=-1)

    @cached_property
    def _softness(self) -> float:
        regions = self.limits.fixed + self.limits.moving
        rooms = [region.radius + min(region.half.real, region.half.imag) for region in regions]
        return min(SOFT_MARGIN, 1 - math.cos(self.limits.transmission), *rooms) / 2

    def _closure(self, points: ComplexArray, angles: Array) -> list[Array]:
        """The transmission angle where it is worst, on the way through the targets or all round."""
        low, high = angles.min(axis=-1, keepdims=True), angles.max(axis=-1, keepdims=True)
        line = points[..., D] - points[..., A]
        if self.kind.follower == "slide":
            line = 1j * points[..., D]
        aligned = np.angle(line * (points[..., B] - points[..., A]).conj())[..., None]
        checked = aligned + np.array([0, math.pi])
        if self.limits.crank:
            low, high = 0 * low, 0 * low + math.tau
        else:
            middle = (low + high) / 2
            checked = np.clip((checked - middle + math.pi) % math.tau - math.pi + middle, low, high)
            checked = np.concatenate([checked, low, high], axis=-1)
        least = self.limits.transmission
        motion = move(self.kind, points, checked)
        margins = [math.cos(least) - np.abs(motion.cosines[0])]
        if self.kind.follower == "swivel":
            margins.append(np.abs(motion.at[B] - motion.at[D]) - self.limits.shortest)
        if self.kind.dyad:
            sampled = move(self.kind, points, low + (high - low) * np.linspace(0, 1, SAMPLES + 1))
            margins.append(math.cos(least + SAMPLING_MARGIN) - np.abs(sampled.cosines[1]))
        return margins


def misses_of(task: Task, motion: ClosedFormMotion) -> tuple[ComplexArray, Array]:
    """Return the position and angle errors of a motion whose last axis runs over the targets."""
    misses = motion.at[P] - task.points
    if task.values is None:
        return misses, misses.real[..., :0]
    if task.kind == "poses":
        return misses, np.angle(motion.turn * np.exp(-1j * task.values))
    if task.slides:
        return motion.output - task.values, misses.real[..., :0]
    return np.angle(motion.output * np.exp(-1j * task.values)) + 0j, misses.real[..., :0]


def place_margins(kind: LinkageKind, points: ComplexArray, limits: Limits) -> list[Array]:
    """How far the lengths and the pivots are inside their limits."""
    first, second = np.array(kind.links + kind.arms).T
    lengths = np.abs(points[..., first] - points[..., second])
    margins = [lengths[..., : len(kind.links)] - limits.shortest, limits.longest - lengths]
    for regions, pivots in ((limits.fixed, kind.fixed), (limits.moving, kind.moving)):
        if regions:
            margins.append(np.max([region.depth(points[..., pivots]) for region in regions], 0))
    return margins
