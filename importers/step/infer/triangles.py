"""Links that are pinned into a triangle, and so move as one."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from cadlink.importers.step.features.pivots import Pivot, parallel
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.rigid import tidy
from cadlink.solver.arrays import cross

__all__ = ["merge_triangles"]

#: A triangle lower than this share of its longest side is flat, and not rigid.
FLAT = 0.02


def merge_triangles(linkage: Linkage, *, bars: int) -> None:
    """Make one link of each triangle in which at least so many sides have only two pivots.

    A stray hole makes triangles too, but has a third pivot on two of their sides.
    """
    while True:
        links = next(_triangles(linkage, bars), None)
        graph = linkage.graph()
        # A structure that cannot move at all keeps its joints, so that they can be checked.
        if links is None or linkage.mechanics.frozen(graph) >= graph.keys():
            return
        if not [link for link in links[1:] if linkage.weld(links[0], link, weights.TRIANGLE)]:
            return
        tidy(linkage)


def _triangles(linkage: Linkage, bars: int) -> Iterator[tuple[int, int, int]]:
    hinges: dict[int, dict[int, Pivot]] = defaultdict(dict)
    for pivot in linkage.pivots:
        if len(linkage.links_on(pivot)) > 1 and not pivot.sliding:
            for a, b in combinations(linkage.stack(pivot).links, 2):
                hinges[a][b] = hinges[b][a] = pivot
    for a, own in sorted(hinges.items()):
        for b, c in combinations(sorted(link for link in own if link > a), 2):
            if c not in hinges[b] or not _is_rigid(own[b], own[c], hinges[b][c]):
                continue
            plain = sum(len(set(hinges[link].values())) == 2 for link in (a, b, c))
            if plain >= bars and all(linkage.may_join(*two) for two in combinations((a, b, c), 2)):
                yield a, b, c


def _is_rigid(*corners: Pivot) -> bool:
    axis = corners[0].axis
    if not all(parallel(axis, corner.axis) for corner in corners):
        return False
    a, b, c = (corner.spine.centre for corner in corners)
    longest = np.linalg.norm(cross(np.array([b - a, c - b, a - c]), axis), axis=1).max()
    return bool(abs(cross(b - a, c - a) @ axis) > FLAT * longest**2)
