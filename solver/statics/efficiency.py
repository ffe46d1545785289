"""The friction loss, the efficiency and self-locking."""

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.statics.results import Friction

__all__ = ["friction_figures"]

#: Power below this share of the largest is none.
IDLE = 1e-9


def friction_figures(time: Array, forward: Array, ideal: Array, backward: Array) -> Friction:
    """Find the loss, the efficiency and self-locking from the drivers' (N,) power, in W.

    `forward` is the power with friction, and `ideal` without. `backward` has the friction of the
    reverse motion and the speeds of the forward one. Each is NaN where its motion jams.
    """
    loss = forward - ideal
    idle = IDLE * np.nanmax(np.abs([forward, ideal]), initial=0.0)
    # Whichever of the drivers and the loads gives power is the input.
    given = np.maximum(forward, 0) + np.maximum(-ideal, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        efficiency = np.where(given > idle, np.clip(1 - loss / given, 0, 1), np.nan)
    yielding = np.where(ideal < 0, forward, backward)
    locking = (np.abs(ideal) > idle) & ~(yielding * ideal > 0)
    jammed = np.isnan(forward) & ~np.isnan(ideal)
    mean = np.nan if jammed.any() else _mean_efficiency(time, forward, ideal)
    return Friction(loss, np.where(jammed, 0.0, efficiency), mean, locking, jammed)


def _mean_efficiency(time: Array, forward: Array, ideal: Array) -> float:
    """Work that goes in and comes back, as through a spring or a flywheel, is not useful work."""
    known = np.isfinite(forward)
    steps = np.diff(time[known])
    driven, taken = (float((p[known][1:] + p[known][:-1]) @ steps) / 2 for p in (forward, ideal))
    given = max(driven, 0.0) + max(-taken, 0.0)
    return float(np.clip(1 - (driven - taken) / given, 0, 1)) if given > 0 else np.nan
