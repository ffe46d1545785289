"""The points of a moving plane that stay nearest to a circle or a line, and the lines likewise.

A motion is `turns` and `shifts` (..., n): the point drawn at z goes to turns * z + shifts.
A dyad is the pair (C, D) of a linkage's follower.
"""

from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, ComplexArray
from cadlink.solver.synthesis.descent import descend
from cadlink.solver.synthesis.linkages import Follower, square

__all__ = ["Dyads", "best_dyads", "circle_through", "dyads_at", "line_through", "plane_motion"]

MINIMAX_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class Dyads:
    """Candidate dyads of one kind, each with its two ends and its error."""

    follower: Follower
    #: (..., 2): C and D.
    ends: ComplexArray
    #: The largest distance from the circle, the line or the fixed point.
    errors: Array

    def best(self, count: int, apart: float) -> "Dyads":
        """The best few, no two of them within a distance of each other."""
        place = self.ends[:, 1 if self.follower == "swivel" else 0]
        kept: list[int] = []
        for index in np.argsort(self.errors.round(9), kind="stable"):
            near = apart * (1 + abs(place[index]))
            if len(kept) < count and np.all(np.abs(place[kept] - place[index]) > near):
                kept.append(index)
        return Dyads(self.follower, self.ends[kept], self.errors[kept])


def plane_motion(points: ComplexArray, angles: Array) -> tuple[ComplexArray, ComplexArray]:
    """Return the rotations and shifts, as complex numbers, that take a plane through poses.

    The poses are the positions of one of its points, and its angles in radians.
    """
    turns = np.exp(1j * (angles - angles[..., :1]))
    return turns, points - turns * points[..., :1]


def circle_through(points: ComplexArray) -> tuple[ComplexArray, Array]:
    """Fit a circle to (..., n) points algebraically. Returns its centre and the residuals."""
    middle = points.mean(axis=-1)
    around = points - middle[..., None]
    spread, skew = square(around).sum(axis=-1), (around**2).sum(axis=-1)
    moment = (around * square(around)).sum(axis=-1)
    determinant = spread**2 - square(skew)
    centre = (spread * moment - skew * moment.conj()) / (determinant + 1e-14 * spread**2 + 1e-30)
    radii = np.abs(around - centre[..., None])
    return middle + centre, radii - radii.mean(axis=-1, keepdims=True)


def line_through(points: ComplexArray) -> tuple[ComplexArray, Array]:
    """Fit a line to (..., n) points. Returns its direction and the residuals."""
    around = points - points.mean(axis=-1, keepdims=True)
    along = np.exp(0.5j * np.angle((around**2).sum(axis=-1)))
    return along, (around * along.conj()[..., None]).imag


def dyads_at(
    follower: Follower, turns: ComplexArray, shifts: ComplexArray, places: ComplexArray
) -> Dyads:
    """Fit the best dyad at each place: a point of the moving plane, or a swivel's fixed pivot."""
    track = _track(follower, turns, shifts, places)
    other, misses = circle_through(track) if follower == "hinge" else line_through(track)
    return _dyads(follower, places, other, misses)


def best_dyads(
    follower: Follower,
    turns: ComplexArray,
    shifts: ComplexArray,
    starts: ComplexArray,
    minimax: bool = False,
) -> Dyads:
    """Refine a dyad from each start, by least squares or with `minimax` by the largest error."""
    track = _track(follower, turns, shifts, starts)
    if follower == "hinge":
        other = circle_through(track)[0]
        size = np.abs(track - other[:, None]).mean(axis=1)
    else:
        other = line_through(track)[0]
        size = (track.mean(axis=1) * other.conj()).imag
    unknowns = np.stack([starts.real, starts.imag, other.real, other.imag, size], axis=-1)

    def misses(trial: Array) -> Array:
        track = _track(follower, turns, shifts, trial[..., 0] + 1j * trial[..., 1])
        other = trial[..., 2:3] + 1j * trial[..., 3:4]
        if follower == "hinge":
            return np.abs(track - other) - trial[..., 4:]
        found: Array = (track * other.conj()).imag / np.abs(other) - trial[..., 4:]
        return found

    unknowns, _ = descend(misses, unknowns, 40)
    # Lawson's method: least squares, with weights that gather on the largest misses.
    weights = np.ones(track.shape)
    for _ in range(MINIMAX_ROUNDS if minimax else 0):
        weights *= np.abs(misses(unknowns)) + 1e-12
        weights /= weights.max(axis=1, keepdims=True)
        unknowns, _ = descend(lambda x: misses(x) * np.sqrt(weights[:, None]), unknowns, 2)  # noqa: B023
    places, other = (unknowns[:, k] + 1j * unknowns[:, k + 1] for k in (0, 2))
    other = other if follower == "hinge" else other / np.abs(other)
    return _dyads(follower, places, other, misses(unknowns))


def _track(
    follower: Follower, turns: ComplexArray, shifts: ComplexArray, places: ComplexArray
) -> ComplexArray:
    """A line that passes a fixed point is that point's straight track in the moving plane."""
    if follower == "swivel":
        return (places[..., None] - shifts) * turns.conj()
    return turns * places[..., None] + shifts


def _dyads(follower: Follower, places: ComplexArray, other: ComplexArray, misses: Array) -> Dyads:
    pair = (other, places) if follower == "swivel" else (places, other)
    ends = np.stack(np.broadcast_arrays(*pair), axis=-1)
    return Dyads(follower, ends, np.fmin(np.abs(misses).max(axis=-1), 1e30))
