"""Finds points and segments that are near each other, without comparing every pair."""

import math
from collections.abc import Sequence

import numpy as np

from cadlink.importers.dxf.plane import Segment, as_array
from cadlink.solver.errors import InputError

__all__ = ["cluster", "near_points", "near_segments"]


#: Up to this many pairs, trying them all is quicker than loading and building a search tree.
FEW_PAIRS = 200_000
MAX_NEIGHBOURS = 5_000_000
BATCH = 500


def cluster(points: Sequence[complex], tolerance: float) -> list[int]:
    """Return for each point the index of the first point within the tolerance of it."""
    cell = 16 * tolerance
    cells: dict[tuple[int, int], list[int]] = {}
    leaders = []
    for index, point in enumerate(points):
        # The offset keeps round coordinates away from the cells' edges.
        x, y = point.real / cell + 0.37, point.imag / cell + 0.37
        rivals = cells.get((math.floor(x), math.floor(y)), ())
        leader = next((i for i in rivals if abs(points[i] - point) <= tolerance), index)
        leaders.append(leader)
        if leader == index:
            for column in {math.floor(x - 1 / 16), math.floor(x + 1 / 16)}:
                for row in {math.floor(y - 1 / 16), math.floor(y + 1 / 16)}:
                    cells.setdefault((column, row), []).append(index)
    return leaders


def near_points(
    points: Sequence[complex], reach: Sequence[float] | float, others: Sequence[complex]
) -> list[tuple[int, int]]:
    """Find the pairs (i, j) where `others[j]` is within the reach of `points[i]`."""
    return near_segments(points, reach, [(other, other) for other in others])


def near_segments(
    points: Sequence[complex], reach: Sequence[float] | float, segments: Sequence[Segment]
) -> list[tuple[int, int]]:
    """Find the pairs (i, j), in order, where segment j passes within the reach of point i."""
    if not points or not segments:
        return []
    reaches = np.broadcast_to(np.asarray(reach, dtype=float), len(points))
    if len(points) * len(segments) > FEW_PAIRS:
        return _search_tree(points, reaches.tolist(), segments)
    start, end = np.array(segments, dtype=complex).T
    offset, along = np.array(points, dtype=complex)[:, None] - start, end - start
    share = (offset * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-300)
    rows, columns = np.nonzero(np.abs(offset - share.clip(0, 1) * along) <= reaches[:, None])
    return list(zip(rows.tolist(), columns.tolist(), strict=True))


def _search_tree(
    points: Sequence[complex], reaches: list[float], segments: Sequence[Segment]
) -> list[tuple[int, int]]:
    import shapely

    ends = as_array([end for segment in segments for end in segment]).reshape(-1, 2, 2)
    shapes = np.asarray(shapely.linestrings(ends))
    dots = (ends[:, 0] == ends[:, 1]).all(axis=1)
    shapes[dots] = shapely.points(ends[dots, 0])
    tree, probes = shapely.STRtree(shapes), np.asarray(shapely.points(as_array(points)))
    pairs: list[tuple[int, int]] = []
    for first in range(0, len(points), BATCH):
        batch = slice(first, first + BATCH)
        rows, columns = tree.query(probes[batch], "dwithin", reaches[batch])
        pairs += zip((rows + first).tolist(), columns.tolist(), strict=True)
        if len(pairs) > MAX_NEIGHBOURS:
            raise InputError(
                "too many entities overlap to find the connections. Leave layers out with "
                "--ignore=LAYER, or save the mechanism in a separate file"
            )
    return sorted(pairs)
