"""Routes the frame of a spatial mechanism around the moving links, as posts on a base."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product

import numpy as np

from cadlink.geometry.generated.sizes import Sizing
from cadlink.solver.arrays import Array, unit
from cadlink.solver.placements import moved

__all__ = ["feet_of"]

#: In default bars: room enough between centre lines, and the base's distance from the motion.
CLEAR, BELOW = 2.0, 3.0
#: Poses of the motion, and points along each bar, that are looked at.
POSES, POINTS = 48, 24


def feet_of(seats: Sequence[Array], links: Mapping[str, Sequence[Array]], sizing: Sizing) -> Array:
    """Return where the posts from the frame's seats meet the base; none if bars are as clear."""
    tops, bar = np.array(seats), sizing.bar
    swept = np.concatenate([_swept(anchors, sizing.placements[b]) for b, anchors in links.items()])
    # What turns in a seat is as near to any post.
    away = swept[np.linalg.norm(swept[:, None] - tops, axis=-1).min(axis=1) > 1.5 * CLEAR * bar]
    best, most = np.zeros((0, 3)), _clearance(list(combinations(tops, 2)), away) / bar
    if most >= 0.75 * CLEAR:
        return best
    directions = sorted(product((-1, 0, 1), repeat=3), key=lambda d: (sum(map(abs, d)), d[::-1]))
    for down in unit(directions[1:]):
        depth = np.max(np.vstack([swept, tops]) @ down) + BELOW * bar
        feet = tops + np.outer(depth - tops @ down, down)
        room = min(_clearance(list(zip(tops, feet, strict=True)), away) / bar, CLEAR)
        if room > most + 0.1 * CLEAR:
            best, most = feet, room
    return best


def _swept(anchors: Sequence[Array], poses: Array) -> Array:
    lines = [np.linspace(anchors[0], anchor, POINTS) for anchor in anchors[1:]]
    points = np.concatenate([[anchors[0]], *lines])
    return moved(poses[:: len(poses) // POSES + 1], points).reshape(-1, 3)


def _clearance(lines: Sequence[tuple[Array, Array]], points: Array) -> float:
    least = np.inf
    for start, end in lines:
        along = end - start
        shares = np.clip((points - start) @ along / (along @ along or 1), 0, 1)
        gaps = np.linalg.norm(points - start - np.outer(shares, along), axis=1)
        least = min(least, gaps.min(initial=np.inf))
    return float(least)
