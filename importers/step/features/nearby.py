"""The search for things that lie near each other."""

import numpy as np

from cadlink.solver.arrays import Array

__all__ = ["overlapping_boxes"]


def overlapping_boxes(low: Array, high: Array) -> list[tuple[int, int]]:
    """The pairs (i < j) among (n, 3) boxes that overlap, by a sweep along the widest spread."""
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
