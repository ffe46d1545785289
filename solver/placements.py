"""Rigid placements as (4, 4) matrices, one or a series."""

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array, cross, dot, square_to, unit

__all__ = ["carried", "frame_at", "inverse", "moved", "quaternions"]


def carried(placement: Array, at: ArrayLike) -> Array:
    """Transform one point by (..., 4, 4) placements, giving (..., 3)."""
    place: Array = placement[..., :3, :3] @ np.asarray(at, float) + placement[..., :3, 3]
    return place


def moved(placement: Array, points: Array) -> Array:
    """Transform (n, 3) points by (..., 4, 4) placements, giving (..., n, 3)."""
    placed: Array = points @ np.swapaxes(placement[..., :3, :3], -1, -2)
    return placed + placement[..., None, :3, 3]


def inverse(placement: Array) -> Array:
    """Invert (..., 4, 4) rigid placements."""
    result = placement.copy()
    result[..., :3, :3] = np.swapaxes(placement[..., :3, :3], -1, -2)
    result[..., :3, 3:] = -result[..., :3, :3] @ placement[..., :3, 3:]
    return result


def quaternions(rotations: Array) -> Array:
    """Convert (3, 3) rotations to (x, y, z, w), with signs that keep a series continuous."""
    from scipy.spatial.transform import Rotation

    found: Array = Rotation.from_matrix(np.array(rotations)).as_quat()
    if found.ndim > 1:
        found[1:] *= np.cumprod(np.where(dot(found[1:], found[:-1]) < 0, -1, 1))[:, None]
    return found


def frame_at(origin: ArrayLike, z: ArrayLike, x: ArrayLike | None = None) -> Array:
    """Return the (4, 4) placement at `origin` with the axis `z`, and an x axis nearest to `x`."""
    normal = unit(z)
    first = square_to(normal)[0] if x is None else unit(cross(cross(normal, unit(x)), normal))
    frame = np.eye(4)
    frame[:3] = np.column_stack([first, cross(normal, first), normal, np.asarray(origin)])
    return frame
