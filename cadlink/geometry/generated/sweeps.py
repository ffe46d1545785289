"""Which flat shapes pass over each other in the course of a motion."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from cadlink.solver.arrays import Array, ComplexArray

__all__ = ["SweptShape"]


#: Poses tried first, spread over the motion: most shapes that meet do so in many.
FIRST_LOOK = 6


@dataclass(frozen=True, eq=False)
class SweptShape:
    """A shape in the drawn pose, with its (samples, 4, 4) placements in the plane."""

    shape: BaseGeometry
    placements: Array

    @cached_property
    def boxes(self) -> Array:
        """(samples, 4): least x and y, then greatest x and y."""
        hull = shapely.get_coordinates(self.shape.convex_hull) @ np.array([1, 1j])
        turn, shift = self._motion
        points = turn[:, None] * hull + shift[:, None]
        x, y = points.real, points.imag
        return np.column_stack([x.min(axis=1), y.min(axis=1), x.max(axis=1), y.max(axis=1)])

    @cached_property
    def extent(self) -> Array:
        """The box around all the boxes."""
        return np.concatenate([self.boxes[:, :2].min(axis=0), self.boxes[:, 2:].max(axis=0)])

    def meets(self, other: "SweptShape", margin: float) -> bool:
        """Whether the two come within the margin of each other in any sample."""
        a, b = self.boxes, other.boxes
        near = np.flatnonzero(
            ((a[:, :2] - margin < b[:, 2:]) & (b[:, :2] - margin < a[:, 2:])).all(1)
        )
        if not len(near):
            return False
        shapely.prepare(self.shape)
        return any(
            shapely.dwithin(self.shape, self._copies(other, samples), margin).any()
            for samples in (near[:: len(near) // FIRST_LOOK + 1], near)
        )

    @cached_property
    def _motion(self) -> tuple[ComplexArray, ComplexArray]:
        turn, shift = (self.placements[:, :2, column] @ np.array([1, 1j]) for column in (0, 3))
        return turn, shift

    def _copies(self, other: "SweptShape", samples: NDArray[np.intp]) -> NDArray[np.object_]:
        """The other shape in these samples, as this one sees it."""
        (turn, shift), (other_turn, other_shift) = self._motion, other._motion
        points = shapely.get_coordinates(other.shape) @ np.array([1, 1j])
        offset = (other_shift - shift)[samples, None]
        seen = ((other_turn[samples, None] * points + offset) / turn[samples, None]).ravel()
        copies = np.full(len(samples), other.shape, dtype=object)
        return np.asarray(shapely.set_coordinates(copies, np.column_stack([seen.real, seen.imag])))
