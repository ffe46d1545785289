"""The search for things that lie near each other."""

import numpy as np

from cadlink.solver.arrays import Array

__all__ = ["overlapping_boxes"]


def overlapping_boxes(low: Array, high: Array) -> list[tuple[int, int]]:
    """Find the pairs (i < j) of boxes that overlap, given their (n, 3) low and high corners.

    It sweeps along the axis on which the boxes are spread most widely.
    """
    if len(low) < 2:
        return []
    along = int(np.argmax(low.std(axis=0) / ((high - low).mean(axis=0) + 1e-12)))
    order = np.argsort(low[:, along], kind="stable")
    low, high = low[order], high[order]
    ends = np.searchsorted(low[:, along], high[:, along], side="right")
    pairs: list[tuple[int, int]] = []
    for i, end in enumerate(ends.tolist()):
        meets = ((low[i + 1 : end] <= high[i]) & (high[i + 1 : end] >= low[i])).all(axis=1)
        first = int(order[i])
        pairs.extend((min(first, j), max(first, j)) for j in order[i + 1 : end][meets].tolist())
    return sorted(pairs)
