"""Levenberg-Marquardt from many starts at once.

SciPy's solvers take one start at a time, and on problems this small spend it all on overhead.
"""

from collections.abc import Callable

import numpy as np

from cadlink.solver.arrays import Array

__all__ = ["Residuals", "costs_of", "descend", "linearise"]

#: Unknowns (starts, trials, m) to residuals (starts, trials, r).
Residuals = Callable[[Array], Array]

STEP = 1e-7
#: A sum of squares this small is rounding error.
EXACT = 1e-26


def linearise(residuals: Residuals, unknowns: Array) -> tuple[Array, Array]:
    """The residuals (starts, r), and their transposed Jacobians (starts, m, r)."""
    count = unknowns.shape[-1]
    values = residuals(unknowns[:, None] + STEP * np.eye(count + 1, count, -1))
    return values[:, 0], (values[:, 1:] - values[:, :1]) / STEP


def costs_of(residuals: Residuals, unknowns: Array) -> Array:
    """Return the sum of squared residuals for each row of unknowns."""
    return _squares(residuals(unknowns[:, None]))[:, 0]


def descend(residuals: Residuals, starts: Array, steps: int) -> tuple[Array, Array]:
    """Take `steps` Levenberg-Marquardt steps from each start.

    Returns the unknowns, and the sum of squared residuals of each.
    """
    unknowns, costs = starts.copy(), costs_of(residuals, starts)
    damping = np.clip(costs, 1e-9, 1.0)
    rows = np.arange(len(starts))
    for _ in range(steps if len(starts) else 0):
        values, slopes = map(_tame, linearise(residuals, unknowns))
        normal = slopes @ slopes.swapaxes(1, 2)
        # Three dampings a step: a trial costs little beside a Jacobian.
        floor = 1e-14 * np.einsum("sii->s", normal) + 1e-18
        tried = np.maximum(damping[:, None] * [0.1, 1.0, 10.0], floor[:, None])
        damped = normal[:, None] + tried[..., None, None] * np.eye(starts.shape[-1])
        moves = np.linalg.solve(damped, (slopes @ values[..., None])[:, None])[..., 0]
        trials = unknowns[:, None] - moves
        found = _squares(residuals(trials))
        best = found.argmin(axis=1)
        gain = costs - found[rows, best]
        unknowns[gain > 0] = trials[rows, best][gain > 0]
        damping = np.where(gain > 0, tried[rows, best], np.minimum(300 * tried[:, 1], 1e12))
        costs = np.minimum(costs, found[rows, best])
        if np.all((costs < EXACT) | (np.abs(gain) < 1e-9 * costs)):
            break
    return unknowns, costs


def _tame(values: Array) -> Array:
    tamed: Array = np.where(np.abs(values) < 1e6, values, 0.0)
    return tamed


def _squares(values: Array) -> Array:
    squares: Array = np.fmin(np.einsum("...r,...r->...", values, values), 1e30)
    return squares
