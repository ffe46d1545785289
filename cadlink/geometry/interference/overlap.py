"""When two of the source's parts have run into each other, beyond how they lie as drawn."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from cadlink.geometry.interference.inset import InsetMeshes, inset_meshes
from cadlink.geometry.interference.probes import Probe
from cadlink.geometry.interference.swept import SweptPair
from cadlink.geometry.pieces import Piece
from cadlink.solver.arrays import Array, cross, dot, unit
from cadlink.solver.placements import inverse, moved

__all__ = ["OverlapTest", "TestSolid"]

#: An overlap as drawn is measured by cores that each lie this much deeper than the last.
DEEPER = 1.5
#: Where no core is deep enough, the shared volume may grow by this share.
GROWTH = 0.015
#: Poses are tried so often that neither part travels more than this share of the thinner one.
STRIDE = 0.5
#: And at least at every so many of the poses that are given.
MAX_SKIP = 12
#: Parts that only slide, and are long that way, take strides up to this many times as long.
SLIDING = 4


class TestSolid:
    """A piece, in the axes of its cores."""

    def __init__(self, piece: Piece) -> None:
        self.piece = piece
        self.cores: InsetMeshes
        self.cores, self.frame = inset_meshes(piece, np.eye(4))
        self.skin = self.cores.skin
        self._round: dict[tuple[float, ...], bool] = {}

    def length_along(self, way: Array) -> float:
        """Its volume over the area that it shows in this direction of its own axes."""
        mesh = self.skin.mesh
        return float(2 * mesh.volume / (np.abs(mesh.areas @ way).sum() + 1e-12))

    def is_round_about(self, point: Array, axis: Array) -> bool:
        """Whether turning about this line, in its own axes, leaves it where it is."""
        line = tuple(np.r_[axis, cross(point, axis)].round(3).tolist())
        if line not in self._round:
            self._round[line] = self._is_round(point, axis)
        return self._round[line]

    def _is_round(self, point: Array, axis: Array) -> bool:
        mesh, slack = self.skin.mesh, 2 * self.cores.depth
        corners = mesh.vertices[mesh.faces] - point
        # A facet of a turned face holds a point where the turn runs along it.
        outward = dot(cross(axis, corners), mesh.normals[:, None])
        if (outward.min(axis=1) > slack).any() or (outward.max(axis=1) < -slack).any():
            return False
        # So does each face of a hexagon, but that is steep at its ends.
        radii = np.linalg.norm(cross(axis, corners), axis=-1)
        if (np.abs(outward) > 0.3 * radii + slack).any():
            return False
        volumes = dot(corners[:, 0], cross(corners[:, 1], corners[:, 2]))
        centroid = volumes @ corners.sum(axis=1) / 4 / (volumes.sum() or 1.0)
        return bool(np.linalg.norm(cross(axis, centroid)) <= slack)


class OverlapTest:
    """Each pose takes the second solid's axes to the first's."""

    def __init__(self, first: TestSolid, second: TestSolid) -> None:
        self.first, self.second = first, second
        self.drawn = inverse(first.frame) @ second.frame
        self.parts = first.piece.name, second.piece.name

    def first_struck(self, poses: Array) -> int | None:
        """The first of (n, 4, 4) poses, in order along a motion, in which they have collided."""
        near = self.first.skin.least_distances(self.second.skin, poses) == 0
        if not near[1:].any() or np.ptp(poses, axis=0).max() < 1e-9 or self._turns_in_place(poses):
            return None
        swept = SweptPair(self.first.cores.core, self.second.cores.core, poses)

        def is_struck(index: int) -> bool:
            return swept.overlaps(poses[index]) and self._is_deep(poses[index])

        last = 0
        for index in self._thinned(poses, near):
            if is_struck(index):
                return next((i for i in range(last + 1, index) if near[i] and is_struck(i)), index)
            last = index
        return None

    def is_struck(self, pose: Array) -> bool:
        return self.first.cores.core.overlaps(self.second.cores.core, pose) and self._is_deep(pose)

    def _is_deep(self, pose: Array) -> bool:
        """Whether cores that overlap do so by more than they do as drawn."""
        if self._deep_cores is None:
            return self._shared(pose) > (1 + GROWTH) * self._shared_as_drawn + self._speck
        return self._deep_cores[0].overlaps(self._deep_cores[1], pose)

    def touching_since(self, free: Array) -> Callable[[Array], bool]:
        """The finest test that tells a later pose from this one, in which they are not struck."""
        first, second = self.first.cores, self.second.cores
        for own, other in ((first.skin, second.skin), (first.core, second.core)):
            if not own.overlaps(other, free):
                return lambda pose: own.overlaps(other, pose)
        most = (1 + GROWTH / 8) * self._shared(free) + self._speck
        return lambda pose: self._shared(pose) > most or self.is_struck(pose)

    @cached_property
    def _deep_cores(self) -> tuple[Probe, Probe] | None:
        """Cores that clear each other well as drawn; None if the parts overlap too deeply."""
        first, second = self.first.cores, self.second.cores
        if not first.skin.overlaps(second.skin, self.drawn):
            return first.core, second.core
        if not first.core.overlaps(second.core, self.drawn):
            return first.deep_core, second.deep_core
        depth = max(first.depth, second.depth)
        while (depth := depth * DEEPER) < min(first.skin.thickness, second.skin.thickness) / 4:
            if not first.inset(depth).overlaps(second.inset(depth), self.drawn):
                return first.inset(DEEPER * depth), second.inset(DEEPER * depth)
        return None

    @cached_property
    def _shared_as_drawn(self) -> float:
        return self._shared(self.drawn)

    @cached_property
    def _speck(self) -> float:
        """A volume that the facets alone can make or take."""
        first, second = self.first.cores, self.second.cores
        return (first.depth + second.depth) * min(first.skin.thickness, second.skin.thickness) ** 2

    def _shared(self, pose: Array) -> float:
        first, second = self.first.cores, self.second.cores

        def volume(pose: Array) -> float:
            return float((first.manifold ^ second.manifold.transform(pose[:3])).volume())

        return first.core.recalled("volume", second.core, pose, volume)

    def _thinned(self, poses: Array, near: Array) -> list[int]:
        views = (
            moved(poses, self.second.skin.corners),
            moved(inverse(poses), self.first.skin.corners),
        )
        steps = [np.linalg.norm(np.diff(view, axis=0), axis=-1).max(axis=1) for view in views]
        stride = STRIDE * min(self.first.skin.thickness, self.second.skin.thickness)
        if np.abs(poses[:, :3, :3] - poses[0, :3, :3]).max() < 1e-6:
            # A long bush on its rail is slow to test, and cannot pass anything in a short stride.
            way = unit(
                poses[np.abs(poses - poses[0]).max(axis=(1, 2)).argmax(), :3, 3] - poses[0, :3, 3]
            )
            length = min(
                self.first.length_along(way), self.second.length_along(way @ poses[0, :3, :3])
            )
            stride = float(np.clip(STRIDE * length, stride, SLIDING * stride))
        gone = np.r_[0, np.cumsum(np.maximum(np.minimum(*steps) / stride, 1 / MAX_SKIP))]
        due = np.diff(gone.astype(int), prepend=0) > 0
        due[-1] = True
        indices: list[int] = np.flatnonzero(due & near).tolist()
        return indices

    def _turns_in_place(self, poses: Array) -> bool:
        """Whether one is round about the line that the other turns on, as a pin in its hole is.

        Such pairs are the slowest to test, and can never collide.
        """
        turns = poses @ inverse(poses[0])
        away = (turns[:, :3] - np.eye(4)[:3]).reshape(-1, 4)
        if np.abs(away[:, :3]).max() < 1e-4:
            return False
        axis: Array = np.linalg.svd(away[:, :3], full_matrices=False)[2][-1]
        point = np.linalg.lstsq(away[:, :3], -away[:, 3], rcond=1e-4)[0].astype(float)
        ends = np.array([point, point + axis * np.ptp(self.first.skin.box, axis=0).max()])
        if np.abs(moved(turns, ends) - ends).max() > 1e-3 * self.first.skin.thickness:
            return False
        seen = moved(inverse(poses[0]), ends)
        lines = ((self.second, seen[0], unit(seen[1] - seen[0])), (self.first, point, axis))
        return any(solid.is_round_about(at, along) for solid, at, along in lines)
