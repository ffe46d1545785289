"""Whether parts can move against each other, tried on their meshes.

Points just under one part's surface are moved, and counted where they lie inside the other. Only
growth counts, so that a press fit or a careless overlap in the drawing stops nothing.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from cadlink.importers.step.features.solids import Solid
from cadlink.solver.arrays import Array, cross, dot, square_to

__all__ = ["Overlaps", "TrialMove"]

#: Points on each part, and the most that one trial uses.
SAMPLES, TRIED = 3000, 400
#: They lie this share of the part's thickness under its surface, so that touching is no overlap.
DEPTH = 0.03
#: A face that the motion meets at less than this sine only slides along, as a bore's facets do.
GRAZING = 0.2
#: Fewer new points inside than this, or than the root of those drawn inside, are chance.
LEAST_GROWTH = 3


class TrialMove(NamedTuple):
    """A turn in radians about a line, or else a shift in mm along it."""

    origin: tuple[float, ...]
    axis: tuple[float, ...]
    turn: float = 0.0
    shift: float = 0.0
    #: Of a turn, only what lies between these distances from the line counts.
    zone: tuple[float, float] = (0.0, np.inf)

    @staticmethod
    def about(origin: Array, axis: Array, turn: float, near: float, far: float) -> "TrialMove":
        return TrialMove(tuple(origin.tolist()), tuple(axis.tolist()), turn, 0.0, (near, far))

    @staticmethod
    def along(axis: Array, shift: float) -> "TrialMove":
        return TrialMove((0.0, 0.0, 0.0), tuple(axis.tolist()), 0.0, shift)

    def reversed(self) -> "TrialMove":
        return self._replace(turn=-self.turn, shift=-self.shift)

    def applied(self, points: Array) -> Array:
        axis, arms = np.array(self.axis), points - self.origin
        inward = np.outer(arms @ axis, axis) - arms
        turned = np.sin(self.turn) * cross(axis, arms) + (1 - np.cos(self.turn)) * inward
        moved: Array = points + turned + self.shift * axis
        return moved


class Overlaps:
    """Trials of motion among the solids of one assembly; each is made once."""

    def __init__(self, solids: Sequence[Solid]) -> None:
        self._skins = [_PartMesh(solid) for solid in solids]
        self._known: dict[tuple[int, int, TrialMove], bool] = {}

    def blocked(self, pairs: Iterable[tuple[int, int]], move: TrialMove) -> bool:
        """Whether the move takes the first part of any pair deeper into the second."""
        return any(self._blocked(first, second, move) for first, second in pairs)

    def caught(self, pairs: Sequence[tuple[int, int]], moves: Sequence[TrialMove]) -> bool:
        """Whether one of these moves is blocked, and one of their opposites too."""
        opposites = (move.reversed() for move in moves)
        return all(any(self.blocked(pairs, move) for move in own) for own in (moves, opposites))

    def _blocked(self, first: int, second: int, move: TrialMove) -> bool:
        if (first, second, move) not in self._known:
            a, b = self._skins[first], self._skins[second]
            own, other = a.leading(move), b.leading(move)
            found = bool(len(own) and len(other))
            found = found and (b.is_entered(own, move) or a.is_entered(other, move.reversed()))
            self._known[first, second, move] = found
        return self._known[first, second, move]


class _PartMesh:
    def __init__(self, solid: Solid) -> None:
        self.solid = solid
        self._leading: dict[tuple[object, ...], Array] = {}

    def leading(self, move: TrialMove) -> Array:
        """The points on faces that the move pushes into space or pulls out of it."""
        key = move.origin, move.axis, bool(move.turn), move.zone
        if key not in self._leading:
            points, normals = self._samples
            if move.turn:
                ways = cross(np.array(move.axis), points - move.origin)
                radii = np.linalg.norm(ways, axis=1)
                keep = np.abs(dot(ways, normals)) > GRAZING * radii
                keep &= (radii >= move.zone[0]) & (radii < move.zone[1])
            else:
                keep = np.abs(normals @ move.axis) > GRAZING
            self._leading[key] = points[keep]
        return self._leading[key]

    def is_entered(self, points: Array, move: TrialMove) -> bool:
        moved = move.applied(points)
        near = np.flatnonzero(self._in_box(points) | self._in_box(moved))[:TRIED]
        after = self._count_inside(moved[near]) if len(near) >= LEAST_GROWTH else 0
        if after < LEAST_GROWTH:
            return False
        before = self._count_inside(points[near])
        return bool(after - before >= max(LEAST_GROWTH, 2 * np.sqrt(before)))

    def _in_box(self, points: Array) -> NDArray[np.bool_]:
        low, high = self.solid.box
        inside: NDArray[np.bool_] = ((points >= low) & (points <= high)).all(axis=1)
        return inside

    def _count_inside(self, points: Array) -> int:
        """From inside, a ray leaves the material once more than it enters."""
        axes, corners, tree = self._seen
        points = points[self._in_box(points)] @ axes.T
        which, triangle = tree.query(shapely.points(points[:, :2]))
        a, b, c = np.moveaxis(corners[triangle] - points[which, None], 1, 0)
        edges = ((a, b), (b, c), (c, a))
        sides = np.sign([u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0] for u, v in edges])
        ahead = np.sign(dot(a, cross(b, c)))
        leaves = np.bincount(which, ahead * (sides == ahead).all(axis=0), len(points))
        return int((leaves > 0).sum())

    @cached_property
    def _seen(self) -> tuple[Array, Array, shapely.STRtree]:
        """Axes whose third is the ray, the triangles in them, and an index of their shadows."""
        # Nearly along the part's own axis most triangles cast small shadows.
        principal = np.linalg.eigh(self.solid.inertia)[1]
        ray = principal @ np.array([0.011, 0.017, 1.0])
        ray /= np.linalg.norm(ray)
        first = square_to(ray)[0]
        axes = np.array([first, cross(ray, first), ray])
        corners = (self.solid.vertices @ axes.T)[self.solid.triangles]
        low, high = corners.min(axis=1), corners.max(axis=1)
        return axes, corners, shapely.STRtree(shapely.box(*low.T[:2], *high.T[:2]))

    @cached_property
    def _samples(self) -> tuple[Array, Array]:
        """Points under the surface, and its normals there. Small faces get more of them."""
        corners = self.solid.vertices[self.solid.triangles]
        normals = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        areas = np.linalg.norm(normals, axis=1)
        random = np.random.default_rng(0)
        chosen = random.choice(len(areas), SAMPLES, p=np.sqrt(areas) / np.sqrt(areas).sum())
        points = np.einsum("nk,nkx->nx", random.dirichlet(np.ones(3), SAMPLES), corners[chosen])
        normals = normals[chosen] / areas[chosen, None]
        thickness = 4 * self.solid.volume / areas.sum()
        return points - DEPTH * thickness * normals, normals
