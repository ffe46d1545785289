"""Finds the parts of a cycle in which a coordinate almost stands still."""

import numpy as np

from cadlink.solver.arrays import Array

__all__ = ["BAND", "SHORTEST", "find_dwells"]

#: A joint dwells while it stays within this share of its stroke,
BAND = 0.01
#: for at least this share of the cycle: twice as long as a sine wave lingers at its crest.
SHORTEST = 0.125


def find_dwells(values: Array, cyclic: bool) -> list[tuple[int, int, float]]:
    """Find the dwells of equally spaced values, as (first sample, last sample, movement).

    In a cycle the last sample repeats the first, and a dwell may run on past it.
    """
    count, band = len(values) - 1, BAND * float(np.ptp(values))
    if cyclic:
        values = np.append(values[:-1], values + values[-1] - values[0])
    lengths = np.zeros(count, int)
    shortest = int(np.ceil(SHORTEST * count))
    for start in np.flatnonzero(abs(values[shortest:] - values[:-shortest])[:count] <= band):
        ahead = values[start : start + count + 1]
        spread = np.maximum.accumulate(ahead) - np.minimum.accumulate(ahead)
        lengths[start] = np.searchsorted(spread, band, side="right") - 1
    found, taken = [], np.zeros(count + 1, bool)
    for start in np.argsort(-lengths, kind="stable")[: (lengths >= shortest).sum()].tolist():
        span = np.arange(start, start + lengths[start] + 1)
        if not taken[places := span % count if cyclic else span].any():
            taken[places] = True
            found.append((start, int(span[-1]), float(np.ptp(values[span]))))
    return sorted(found)
