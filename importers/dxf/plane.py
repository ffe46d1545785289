"""Plane geometry. A point or a direction is a complex number."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, arc_centre

__all__ = [
    "BY_EYE",
    "Affine",
    "Segment",
    "Vertex",
    "area",
    "as_array",
    "bounds",
    "direction",
    "distance",
    "encloses",
    "extent",
    "flatten",
    "foot",
    "local",
    "mean",
    "reading_order",
    "show",
    "sine",
    "upright",
]

#: A corner of a curve, and the bulge of the stretch that leaves it: tan(arc / 4), anticlockwise.
Vertex = tuple[complex, float]
Segment = tuple[complex, complex]

ARC_STEP = math.radians(7.5)
#: The sine of an angle that counts as none.
ALIGNED = 1e-4
#: And of one that counts as none in a freehand drawing.
BY_EYE = 0.02


@dataclass(frozen=True, slots=True)
class Affine:
    """The map z -> a z + b conj(z) + shift. It keeps shapes if a or b is zero."""

    a: complex = 1
    b: complex = 0
    shift: complex = 0

    @classmethod
    def from_axes(cls, x: complex, y: complex, origin: complex) -> "Affine":
        return cls((x - 1j * y) / 2, (x + 1j * y) / 2, origin)

    def __call__(self, z: complex) -> complex:
        return self.a * z + self.b * z.conjugate() + self.shift

    def after(self, inner: "Affine") -> "Affine":
        a = self.a * inner.a + self.b * inner.b.conjugate()
        b = self.a * inner.b + self.b * inner.a.conjugate()
        return Affine(a, b, self(inner.shift))

    @property
    def scale(self) -> float:
        return abs(self.a) + abs(self.b)

    @property
    def mirrors(self) -> bool:
        return abs(self.b) > abs(self.a)

    @property
    def keeps_shapes(self) -> bool:
        return min(abs(self.a), abs(self.b)) <= 1e-7 * self.scale


def mean(points: Iterable[complex]) -> complex:
    """Return the mean of the points."""
    listed = list(points)
    return listed[0] + sum(point - listed[0] for point in listed) / len(listed)


def direction(segment: Segment) -> complex:
    """Return the unit direction of a segment, or 1 if it has no length."""
    along = segment[1] - segment[0]
    return along / abs(along) if along else 1


def sine(first: complex, second: complex) -> float:
    """Return the absolute sine of the angle between two directions."""
    product = first.conjugate() * second
    return abs(product.imag) / abs(product) if product else 0.0


def upright(segment: Segment, slack: float = ALIGNED) -> bool:
    """Whether it runs along x or y, to within an angle whose sine is the slack."""
    along = direction(segment)
    return min(abs(along.real), abs(along.imag)) < slack


def local(point: complex, segment: Segment) -> complex:
    """Return a point's coordinates along a segment from its start, and to its left."""
    return (point - segment[0]) * direction(segment).conjugate()


def foot(point: complex, segment: Segment) -> complex:
    """The nearest point of the segment."""
    along = min(max(local(point, segment).real, 0.0), abs(segment[1] - segment[0]))
    return segment[0] + along * direction(segment)


def distance(point: complex, segment: Segment) -> float:
    """Return the distance from a point to a segment."""
    return abs(point - foot(point, segment))


def flatten(vertices: Sequence[Vertex], closed: bool) -> list[complex]:
    """Approximate a curve by points. A closed curve does not repeat its first point."""
    points = []
    for index, (start, bulge) in enumerate(vertices):
        points.append(start)
        if bulge and (closed or index + 1 < len(vertices)):
            centre = arc_centre(start, vertices[(index + 1) % len(vertices)][0], bulge)
            angle = 4 * math.atan(bulge)
            count = math.ceil(abs(angle) / ARC_STEP - 1e-9)
            points += [
                centre + (start - centre) * cmath.rect(1, angle * step / count)
                for step in range(1, count)
            ]
    return points


def bounds(points: Iterable[complex]) -> Segment:
    """Return the lower left and the upper right corner of the points' bounding box."""
    listed = list(points)
    xs, ys = [point.real for point in listed], [point.imag for point in listed]
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))


def extent(points: Iterable[complex]) -> float:
    """Return the length of the diagonal of the points' bounding box."""
    low, high = bounds(points)
    return abs(high - low)


def area(ring: Sequence[complex]) -> float:
    """Return the area of a polygon, whichever way it runs."""
    first = ring[0]
    crossings = ((ring[i - 1] - first).conjugate() * (ring[i] - first) for i in range(len(ring)))
    return abs(sum(crossings).imag) / 2


def encloses(ring: Sequence[complex], point: complex) -> bool:
    """Whether the point is inside the polygon, by the even-odd rule."""
    inside, x, y = False, point.real, point.imag
    a = ring[-1]
    for b in ring:
        if (a.imag > y) != (b.imag > y):
            inside ^= x < a.real + (y - a.imag) / (b.imag - a.imag) * (b.real - a.real)
        a = b
    return inside


def as_array(points: Sequence[complex]) -> Array:
    """Convert complex points to an (n, 2) array."""
    return np.array(points, dtype=complex).view(float).reshape(-1, 2)


def show(point: complex) -> str:
    """Format a point as a hint takes it, such as 12.5,-3."""
    digits = (f"{round(value, 4) + 0.0:.4f}" for value in (point.real, point.imag))
    return ",".join(text.rstrip("0").rstrip(".") for text in digits)


def reading_order(point: complex) -> tuple[float, float]:
    """Return a sort key for left to right and then upwards, which ignores rounding in x."""
    return round(point.real, 3), point.imag
