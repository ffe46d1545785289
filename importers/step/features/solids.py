"""What a solid's faces show, as plain numbers: cylinders, spheres, flats and a coarse mesh."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from cadlink.solver.arrays import Array, Indices, cross, square_to

__all__ = ["ARC_STEP", "Cylinder", "Flat", "Solid", "Sphere", "wrap"]

#: The spacing of a cylinder's `radials`.
ARC_STEP = math.radians(5)


def wrap(radials: Iterable[Array], axis: Array) -> float:
    """The share of a full turn about the axis that these directions cover."""
    first, second = square_to(axis)
    stacked = np.vstack(list(radials))
    angles = np.sort(np.arctan2(stacked @ second, stacked @ first))
    steps = np.diff(angles, append=angles[0] + math.tau)
    return float(steps[steps < 1.5 * ARC_STEP].sum() / math.tau)


@dataclass(frozen=True, eq=False)
class Cylinder:
    """The faces of one solid that lie on one cylinder and follow on without a break."""

    #: On the axis, half-way along.
    centre: Array
    axis: Array
    radius: float
    length: float
    #: Whether the material is outside it.
    hollow: bool
    #: (n, 3): the directions from the axis in which there is a face, `ARC_STEP` or less apart.
    radials: Array
    #: The share of a full turn that it covers.
    wrap: float

    @cached_property
    def facing(self) -> Array:
        """The mean of `radials`: 0.64 long for half a cylinder, and zero for a whole one."""
        mean: Array = self.radials.mean(axis=0)
        return mean

    def span(self, origin: Array, axis: Array) -> tuple[float, float]:
        """Where it begins and ends along a line that is parallel to it."""
        middle = float((self.centre - origin) @ axis)
        return middle - self.length / 2, middle + self.length / 2


@dataclass(frozen=True, eq=False)
class Sphere:
    """A spherical face of a solid: a ball or, if `hollow`, a socket."""

    centre: Array
    radius: float
    hollow: bool
    #: The share of the whole sphere that it covers.
    cover: float


@dataclass(frozen=True, eq=False)
class Flat:
    """The faces of one solid that lie in one plane and look the same way."""

    #: Out of the material.
    normal: Array
    #: (n, 3, 3)
    triangles: Array
    area: float

    @cached_property
    def offset(self) -> float:
        return float(self.triangles[0, 0] @ self.normal)

    @cached_property
    def basis(self) -> Array:
        """(2, 3): the axes of `outline`."""
        return np.array(square_to(self.normal))

    @cached_property
    def outline(self) -> shapely.Geometry:
        triangles = shapely.polygons(self.triangles @ self.basis.T)
        return shapely.union_all(triangles[shapely.area(triangles) > 1e-9 * self.area])

    def seen_from(self, other: "Flat") -> shapely.Geometry:
        """The outline in the axes of a flat that is parallel to this one."""
        moved = shapely.transform(self.outline, lambda xy: self._in_space(xy) @ other.basis.T)
        return moved if moved.is_valid else moved.buffer(0)

    def corners(self, region: shapely.Geometry) -> Array:
        """(n, 3): the convex hull of a region that is given in this flat's axes."""
        return self._in_space(shapely.get_coordinates(region.convex_hull))

    def _in_space(self, points: Array) -> Array:
        return points @ self.basis + self.offset * self.normal


@dataclass(frozen=True, eq=False)
class Solid:
    """The features of one solid as plain numbers in mm: its faces, a coarse mesh and its volume."""

    cylinders: tuple[Cylinder, ...]
    spheres: tuple[Sphere, ...]
    flats: tuple[Flat, ...]
    vertices: Array
    triangles: Indices
    volume: float
    centroid: Array
    #: At unit density, about the centroid.
    inertia: Array

    @cached_property
    def box(self) -> Array:
        """(2, 3): the lowest and highest corner."""
        return np.array([self.vertices.min(axis=0), self.vertices.max(axis=0)])

    @cached_property
    def extents(self) -> Array:
        """The sides, shortest first, of the block that has the same inertia for its volume."""
        moments = np.linalg.eigvalsh(self.inertia) / self.volume
        return np.sort(np.sqrt(np.maximum(12 * (moments.sum() / 2 - moments), 0)))

    @cached_property
    def size(self) -> float:
        """Twice its reach from the centroid, which does not depend on the pose."""
        return 2 * float(np.linalg.norm(self.vertices - self.centroid, axis=1).max())

    @cached_property
    def area(self) -> float:
        a, b, c = np.moveaxis(self.vertices[self.triangles], 1, 0)
        return float(np.linalg.norm(cross(b - a, c - a), axis=1).sum() / 2)

    @cached_property
    def flat_table(self) -> Array:
        """(n, 7): each flat's normal, a point in its middle, and its reach from there."""
        rows = []
        for flat in self.flats:
            points = flat.triangles.reshape(-1, 3)
            middle = points.mean(axis=0)
            rows.append([*flat.normal, *middle, np.linalg.norm(points - middle, axis=1).max()])
        return np.array(rows).reshape(-1, 7)

    def span(self, origin: Array, axis: Array) -> tuple[float, float]:
        along = (self.vertices - origin) @ axis
        return float(along.min()), float(along.max())

    def radii(self, origin: Array, axis: Array) -> Array:
        """Each vertex's distance from a line."""
        arms = self.vertices - origin
        radii: Array = np.linalg.norm(arms - np.outer(arms @ axis, axis), axis=1)
        return radii

    def moved(self, placement: Array) -> "Solid":
        turn, shift = placement[:3, :3].T, placement[:3, 3]
        return Solid(
            tuple(
                replace(
                    c, centre=c.centre @ turn + shift, axis=c.axis @ turn, radials=c.radials @ turn
                )
                for c in self.cylinders
            ),
            tuple(replace(s, centre=s.centre @ turn + shift) for s in self.spheres),
            tuple(Flat(f.normal @ turn, f.triangles @ turn + shift, f.area) for f in self.flats),
            self.vertices @ turn + shift,
            self.triangles,
            self.volume,
            self.centroid @ turn + shift,
            turn.T @ self.inertia @ turn,
        )
