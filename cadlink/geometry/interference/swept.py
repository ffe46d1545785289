"""Two meshes in a known motion, less the triangles that can never meet in it.

A hinge changes no point's radius from its axis, nor its place along it. So two triangles can meet
only if they share a radius and a place. That leaves out a pin in its hole and a face on a face,
which lie close at every pose and are by far the slowest to test. Slides and balls keep other
coordinates. Where a coordinate is not quite kept, its drift is measured and allowed for.
"""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadlink.geometry.interference.probes import Probe
from cadlink.geometry.mesh import Mesh
from cadlink.solver.arrays import Array, Indices, cross, dot, square_to, unit
from cadlink.solver.placements import inverse, moved

__all__ = ["SweptPair"]

#: The grid on which ranges are compared has at most this many lines each way. Each pass lays a
#: new one over the triangles that are left.
GRID, PASSES = 200, 3
#: Poses between the given ones may drift this many times as far.
BETWEEN = 1.1
#: A mesh that keeps more than this share of its triangles is used whole, as it may be ready.
WHOLE = 0.9
#: About how long it takes to leave triangles out, and how much longer for each triangle.
SECONDS, EACH = 2e-3, 5e-7


class _Ranges(NamedTuple):
    """One coordinate of each mesh's triangles: (2, n) lowest and highest values."""

    first: Array
    second: Array


class SweptPair:
    """For (n, 4, 4) poses along a motion, which take the second's axes to the first's.

    Triangles are left out only once the tests have taken as long as that takes. The answers are
    the same before and after.
    """

    def __init__(self, first: Probe, second: Probe, poses: Array) -> None:
        self._whole, self._poses = (first, second), poses
        #: None where the surfaces can never cross.
        self._kept: tuple[Probe, Probe] | None = self._whole
        self._seconds_left = SECONDS + EACH * (len(first.mesh.faces) + len(second.mesh.faces))

    def overlaps(self, pose: Array) -> bool:
        """At one of the poses, or between two of them."""
        first, second = self._whole
        return first.recalled("overlaps", second, pose, self._overlaps)

    def _overlaps(self, pose: Array) -> bool:
        first, second = self._whole
        if self._seconds_left < 0:
            own, other = _reaching(first, second, self._poses)
            self._kept = (_part(first, own), _part(second, other)) if len(own) else None
            self._seconds_left = math.inf
        started = time.thread_time()
        crosses = self._kept is not None and self._kept[0].crosses(self._kept[1], pose)
        self._seconds_left -= time.thread_time() - started
        return crosses or first.nests(second, pose)


def _part(probe: Probe, faces: Indices) -> Probe:
    if len(faces) > WHOLE * len(probe.mesh.faces):
        return probe
    used, numbers = np.unique(probe.mesh.faces[faces], return_inverse=True)
    return Probe(Mesh(probe.mesh.vertices[used], numbers.reshape(-1, 3)))


def _reaching(first: Probe, second: Probe, poses: Array) -> tuple[Indices, Indices]:
    """The triangles of each that may meet the other."""
    own = _in_box(first, moved(poses, second.corners))
    other = _in_box(second, moved(inverse(poses), first.corners))
    if not (len(own) and len(other)):
        return own[:0], other[:0]
    meshes = (
        Mesh(first.mesh.vertices, first.mesh.faces[own]),
        Mesh(moved(poses[0], second.mesh.vertices), second.mesh.faces[other]),
    )
    boxes = first.corners, moved(poses[0], second.corners)
    kept = np.arange(len(own)), np.arange(len(other))
    for coordinates in _kept_coordinates(meshes, boxes, poses @ inverse(poses[0])):
        for _ in range(PASSES):
            before = len(kept[0]) + len(kept[1])
            ranges = [_Ranges(a[:, kept[0]], b[:, kept[1]]) for a, b in coordinates]
            near = _sharing(*ranges)
            kept = kept[0][near[0]], kept[1][near[1]]
            if not len(kept[0]) or len(kept[0]) + len(kept[1]) > WHOLE * before:
                break
        if not len(kept[0]):
            break
    return own[kept[0]], other[kept[1]]


def _in_box(probe: Probe, corners: Array) -> Indices:
    """The triangles within the box round all (poses, 8, 3) corners, and what lies between them."""
    step = np.abs(np.diff(corners, axis=0)).max(initial=0.0) / 2
    low, high = corners.min(axis=(0, 1)) - step, corners.max(axis=(0, 1)) + step
    lows, highs = probe.triangle_boxes
    return np.flatnonzero(((lows <= high) & (highs >= low)).all(axis=1))


def _kept_coordinates(
    meshes: tuple[Mesh, Mesh], boxes: tuple[Array, Array], motion: Array
) -> Iterator[tuple[_Ranges, _Ranges]]:
    """Pairs of coordinates that the (n, 4, 4) motion of the second mesh changes least."""
    turns, shifts = (motion[:, :3, :3] - np.eye(3)).reshape(-1, 3), motion[:, :3, 3]
    _, sizes, axes = np.linalg.svd(turns, full_matrices=False)

    def along(way: Array) -> _Ranges:
        drift = BETWEEN * (moved(motion, boxes[1]) - boxes[1]) @ way
        first, second = (_spans(mesh, mesh.vertices @ way) for mesh in meshes)
        return _Ranges(first, second + np.array([[drift.min()], [drift.max()]]))

    def about(point: Array, axis: Array) -> _Ranges:
        reach = np.linalg.norm(boxes[1] - point, axis=1).max()
        ends = moved(motion, point + np.outer([-reach, reach], axis))
        drift = BETWEEN * np.linalg.norm(cross(ends - point, axis), axis=-1).max()
        first, second = (_radii(mesh, point, axis) for mesh in meshes)
        return _Ranges(first, second + np.array([[-drift], [drift]]))

    if sizes[0] < 1e-6:
        furthest = shifts[np.abs(shifts).sum(axis=1).argmax()]
        way = unit(furthest) if furthest.any() else axes[2]
        across = square_to(way)
        slimmer = min(boxes, key=lambda box: np.ptp(box @ np.transpose(across), axis=0).sum())
        yield along(way), about(slimmer.mean(axis=0), way)
        yield along(across[0]), along(across[1])
        return
    point = np.linalg.lstsq(turns, -shifts.ravel(), rcond=1e-4)[0].astype(float)
    yield along(axes[2]), about(point, axes[2])
    if sizes[2] > 1e-4 * sizes[0]:
        drift = BETWEEN * np.linalg.norm(moved(motion, point[None]) - point, axis=-1).max()
        first, second = (_distances(mesh, point) for mesh in meshes)
        yield along(axes[2]), _Ranges(first, second + np.array([[-drift], [drift]]))


def _spans(mesh: Mesh, values: Array) -> Array:
    """(2, triangles): the least and the greatest of the values at each one's corners."""
    corners = values[mesh.faces.T]
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def _radii(mesh: Mesh, point: Array, axis: Array) -> Array:
    """(2, triangles): each one's least and greatest distance from a line."""
    first, second = square_to(axis)
    start = ((mesh.vertices - point) @ (first + 1j * second))[mesh.faces.T]
    side = np.roll(start, -1, axis=0) - start
    product = start.conj() * side
    share = np.clip(-product.real / (np.abs(side) ** 2 + 1e-300), 0, 1)
    pierced = np.abs(np.sign(product.imag).sum(axis=0)) == 3
    nearest = np.where(pierced, 0.0, np.abs(start + share * side).min(axis=0))
    return np.array([nearest, np.abs(start).max(axis=0)])


def _distances(mesh: Mesh, point: Array) -> Array:
    """(2, triangles): bounds on each one's distance from a point."""
    corners = mesh.vertices[mesh.faces] - point
    low, high = _spans(mesh, np.linalg.norm(mesh.vertices - point, axis=1))
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    return np.array([np.maximum(low - longest, np.abs(dot(corners[:, 0], mesh.normals))), high])


def _sharing(rows: _Ranges, columns: _Ranges) -> tuple[Indices, Indices]:
    """Each mesh's triangles whose rectangle of the two coordinates meets one of the other's."""
    (row_cells, height), (column_cells, width) = _cells(rows), _cells(columns)
    corners = [
        [(row * (width + 1) + column) for row in own_rows for column in own_columns]
        for own_rows, own_columns in zip(row_cells, column_cells, strict=True)
    ]
    signs, size, found = (1, -1, -1, 1), (height + 1) * (width + 1), []
    for asking, painted in (corners, corners[::-1]):
        steps = np.bincount(np.concatenate(painted), np.repeat(signs, len(painted[0])), size)
        covered = steps.reshape(height + 1, -1).cumsum(axis=0).cumsum(axis=1) > 0.5
        # With sums from the corner, any rectangle's count of covered cells takes four terms.
        sums = np.zeros((height + 1, width + 1), np.intp)
        sums[1:, 1:] = covered[:-1, :-1].cumsum(axis=0).cumsum(axis=1)
        found.append(np.flatnonzero(signs @ sums.ravel()[np.array(asking)]))
    return found[0], found[1]


def _cells(ranges: _Ranges) -> tuple[list[Indices], int]:
    """For each mesh, the (2, n) first cell and the one after the last; and the number of cells."""
    lows, highs = np.sort(np.concatenate(ranges, axis=1), axis=1)
    # A line is of use only where one range ends before the next begins.
    lines = lows[np.diff(np.searchsorted(highs, lows - 1e-9), prepend=0) > 0] - 1e-9
    lines = lines[:: len(lines) // GRID + 1]
    cells = [np.searchsorted(lines, own) + np.array([[0], [1]]) for own in ranges]
    return cells, len(lines) + 1
