"""The worst case of a criterion that is linear in the errors, but for its norm.

A criterion's reading is convex in the errors, so it peaks where every error is at the edge of its
zone. For a fixed direction of the criterion's four terms that point is known in closed form, so the
search runs over directions, in at most four dimensions however many errors there are.
"""

from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.stress.criteria import Criterion

__all__ = ["ToleranceZones", "maximise"]

#: Directions that are tried exactly, and the best of those that are then improved.
TRIED = 96
CLIMBED = 5
MAX_STEPS = 40
CONVERGED = 1e-7
#: Numbers in the largest array of one batch.
BATCH = 400_000


@dataclass(frozen=True)
class ToleranceZones:
    """The shape of the tolerance zones, with each error scaled to lie between -1 and 1.

    A vector of errors has the single ones first, then pairs in discs, then triples in spheres.
    """

    counts: tuple[int, int, int]

    @property
    def size(self) -> int:
        return self.counts[0] + 2 * self.counts[1] + 3 * self.counts[2]

    def widths(self) -> list[int]:
        return [width for width, count in enumerate(self.counts, 1) for _ in range(count)]

    def sums(self, values: Array) -> Array:
        """(..., zones) from (..., size)."""
        singles, discs = self.counts[0], self.counts[0] + 2 * self.counts[1]
        pairs, threes = values[..., singles:discs], values[..., discs:]
        sums = (
            values[..., :singles],
            pairs[..., ::2] + pairs[..., 1::2],
            threes[..., ::3] + threes[..., 1::3] + threes[..., 2::3],
        )
        return np.concatenate(sums, axis=-1)

    def norms(self, vectors: Array) -> Array:
        return np.sqrt(self.sums(vectors * vectors))

    def edge(self, slopes: Array) -> Array:
        """The errors whose product with (..., size) slopes is largest."""
        norms = self.norms(slopes)
        # A slope that is only rounding must not put an idle error into the worst build.
        norms += 1e-12 * norms.max(axis=-1, keepdims=True, initial=0) + 1e-300
        edge: Array = slopes / np.repeat(norms, self.widths(), axis=-1)
        return edge


def maximise(
    criterion: Criterion, base: Array, growth: Array, zones: ToleranceZones
) -> tuple[Array, Array]:
    """Find the largest value of a criterion within the tolerance zones, at each of N poses.

    The criterion's input is the (N, n) `base` plus the errors times the (N, errors, n) `growth`.
    Returns the (N,) values, and the (N, errors) errors that cause them.
    """
    if not zones.size:
        return criterion.read(base), np.zeros((len(base), 0))
    step = max(1, BATCH // (min(len(criterion.fan), TRIED) * zones.size + 4 * len(criterion.fan)))
    parts = [
        _climb(criterion, base[start : start + step], growth[start : start + step], zones)
        for start in range(0, len(base), step)
    ]
    readings, errors = zip(*parts, strict=True)
    return np.concatenate(readings), np.concatenate(errors)


def _climb(
    criterion: Criterion, base: Array, growth: Array, zones: ToleranceZones
) -> tuple[Array, Array]:
    across = np.ascontiguousarray(growth.swapaxes(1, 2))
    directions = _starts(criterion, base, across, zones)
    readings = np.zeros(directions.shape[:2])
    for _ in range(MAX_STEPS):
        errors = zones.edge(directions @ across)
        before = readings.max(axis=1)
        readings, directions = criterion.read_with_slope(base[:, None] + errors @ growth)
        if (readings.max(axis=1) <= before + CONVERGED * before.max()).all():
            break
    best = (np.arange(len(base)), readings.argmax(axis=1))
    return readings[best], errors[best]


def _starts(criterion: Criterion, base: Array, across: Array, zones: ToleranceZones) -> Array:
    """(N, starts, n): the criterion's likeliest directions, each signed to agree with the base."""
    fan, poses = criterion.fan, np.arange(len(base))[:, None]
    offsets = criterion.fan_of(base)
    signs = np.ones_like(offsets) if criterion.one_sided else np.where(offsets < 0, -1.0, 1.0)
    offsets *= signs
    chosen = np.broadcast_to(np.arange(len(fan)), offsets.shape)
    if len(fan) > TRIED:
        spread = criterion.fan_norms(across)
        chosen = np.argpartition(-(offsets + 2 * spread), TRIED, axis=1)[:, :TRIED]
    reach = offsets[poses, chosen] + zones.norms(fan[chosen] @ across).sum(axis=-1)
    best = chosen[poses, np.argsort(-reach, axis=1, kind="stable")[:, :CLIMBED]]
    starts: Array = fan[best] * signs[poses, best][..., None]
    return starts
