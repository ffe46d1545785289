"""Parallel projections of the world onto a sheet."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array, ComplexArray, cross, square_to, unit
from cadlink.solver.model import Outline, Ring

__all__ = ["PLAN", "View", "box_of"]


@dataclass(frozen=True, eq=False)
class View:
    """A parallel projection from world coordinates to points on a sheet."""

    #: (3, 3): rows to the right, up, and towards the viewer.
    axes: Array
    shift: complex = 0j

    @classmethod
    def along(cls, normal: ArrayLike, right: ArrayLike | None = None) -> Self:
        """Looking against the normal, with `right` as nearly to the right as it can be."""
        towards = unit(normal)
        up = np.zeros(3) if right is None else cross(towards, np.asarray(right, dtype=float))
        up = unit(up) if np.linalg.norm(up) > 1e-6 else square_to(towards)[1]
        return cls(np.array([cross(up, towards), up, towards]))

    def __call__(self, point: ArrayLike) -> complex:
        return complex(self.all(point))

    def all(self, points: ArrayLike) -> ComplexArray:
        """Where (..., 3) points appear."""
        spots: ComplexArray = np.asarray(points) @ (self.axes[0] + 1j * self.axes[1]) + self.shift
        return spots

    def direction(self, vector: ArrayLike) -> complex:
        return self(vector) - self.shift

    def moved(self, by: complex) -> Self:
        return replace(self, shift=self.shift + by)

    def faces(self, axis: ArrayLike) -> bool:
        """Whether the axis points at the viewer, or away."""
        return abs(self.direction(unit(axis))) < 1e-4

    def outline(self, outline: Outline, frame: Array | None = None) -> Outline:
        """An outline in the xy plane of a frame that faces the viewer."""
        frame = np.eye(4) if frame is None else frame
        origin, right, up = self(frame[:3, 3]), *map(self.direction, frame[:3, :2].T)
        sense = 1 if (up / right).imag > 0 else -1

        def seen(ring: Ring) -> Ring:
            placed = ((origin + x * right + y * up, bulge) for x, y, bulge in ring)
            return tuple((z.real, z.imag, sense * bulge) for z, bulge in placed)

        return Outline(seen(outline.boundary), tuple(map(seen, outline.holes)))


PLAN = View(np.eye(3))


def box_of(points: Iterable[complex]) -> tuple[complex, complex]:
    """The lower left and the upper right corner."""
    at = np.array(list(points), dtype=complex)
    return complex(at.real.min(), at.imag.min()), complex(at.real.max(), at.imag.max())
