"""Restore parallelograms that joining ends, or rounding, has bent.

A parallelogram is the one common linkage that depends on exact equalities: a little out of true it
no longer passes its change point, and a double one locks. Where four pivots make one within the
doubt about their places, they are moved as little as will make it exact. An error that is larger
than the doubt is the drawing's own, and stays.
"""

import itertools
from dataclasses import replace

import numpy as np

from cadlink.importers.dxf.infer.linkage import DrawnLinkage
from cadlink.solver.grouping import grouped

__all__ = ["restore_parallelograms"]

#: No drawing is trusted beyond this share of its size.
ROUND_OFF = 1e-6
#: Coordinates with fewer decimals than these are taken as meant, not as rounded.
ROUNDED_DECIMALS = (3, 4, 5)


def restore_parallelograms(linkage: DrawnLinkage) -> DrawnLinkage:
    """Make loops exact parallelograms where they are so within the uncertainty of their nodes."""
    nodes = sorted(linkage.pivots)
    floor = max(ROUND_OFF * linkage.size, _rounding(linkage))
    doubt = {node: max(linkage.doubt.get(node, 0.0), floor) for node in nodes}
    at = linkage.at
    loops = [
        (a, b, c, d)
        for a, b, c, d in _four_bar_loops(linkage)
        if abs(at[a] - at[b] + at[c] - at[d]) <= doubt[a] + doubt[b] + doubt[c] + doubt[d]
    ]
    if not loops:
        return linkage
    rows = np.zeros((len(loops), len(nodes)))
    for row, loop in zip(rows, loops, strict=True):
        row[[nodes.index(node) for node in loop]] = (1, -1, 1, -1)
    points = np.array([at[node] for node in nodes])
    weights = np.array([doubt[node] for node in nodes])
    shifts = weights * np.linalg.lstsq(rows * weights, -rows @ points, rcond=1e-10)[0]
    return replace(linkage, at={**at, **dict(zip(nodes, (points + shifts).tolist(), strict=True))})


def _rounding(linkage: DrawnLinkage) -> float:
    """The step of the last decimal, if every coordinate was cut off there."""
    values = np.array([linkage.at[node] for node in linkage.pivots], dtype=complex).view(float)
    for decimals in range(max(ROUNDED_DECIMALS) + 1):
        if np.allclose(values, values.round(decimals), rtol=0, atol=1e-9):
            step = 10.0**-decimals
            return step if decimals in ROUNDED_DECIMALS and step < 1e-4 * linkage.size else 0.0
    return 0.0


def _four_bar_loops(linkage: DrawnLinkage) -> list[tuple[int, int, int, int]]:
    sides = grouped(
        (node, (other, link))
        for link in linkage.links
        for node, other in itertools.permutations(sorted(link.nodes & linkage.pivots), 2)
    )
    loops = []
    for a in list(sides):
        routes = grouped(
            (c, (b, first, second))
            for b, first in sides[a]
            for c, second in sides[b]
            if a < min(b, c) and first is not second
        )
        for c, found in routes.items():
            for (b, *one), (d, *other) in itertools.combinations(found, 2):
                if b != d and len({*one, *other}) == 4:
                    loops.append((a, b, c, d))
    return loops
