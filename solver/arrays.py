"""Array types and the few operations on vectors that every package needs."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "Array",
    "ComplexArray",
    "Indices",
    "Vector",
    "arc_centre",
    "cross",
    "dot",
    "square_to",
    "unit",
    "vector",
]

Array = NDArray[np.float64]
#: Also points of a plane, as x + iy.
ComplexArray = NDArray[np.complex128]
Indices = NDArray[np.intp]
#: How the model stores a point or a direction: immutable and comparable.
Vector = tuple[float, float, float]

#: Up to this many numbers, the time goes into calling NumPy and not into the arithmetic.
_FEW = 400
#: The other two components for each component of a cross product.
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def vector(values: ArrayLike) -> Vector:
    """Convert two or three numbers to a Vector. Two mean z = 0."""
    x, y, *rest = np.asarray(values, dtype=float).tolist()
    return (x, y, rest[0] if rest else 0.0)


def unit(values: ArrayLike) -> Array:
    """Scale (..., n) vectors to length one."""
    array = np.asarray(values, dtype=float)
    scaled: Array = array / np.sqrt(dot(array, array))[..., None]
    return scaled


def dot(a: Array, b: Array) -> Array:
    """Dot products along the last axis."""
    product: Array = np.einsum("...i,...i->...", a, b)
    return product


def cross(a: Array, b: Array) -> Array:
    """Cross products of (..., 3) vectors; `np.cross` spends most of its time on checks.

    Many products keep the memory order of the larger argument.
    """
    if a.size + b.size <= _FEW:
        few: Array = a.take(_NEXT, -1) * b.take(_LAST, -1) - a.take(_LAST, -1) * b.take(_NEXT, -1)
        return few.astype(float, copy=False)
    first = a[..., 1] * b[..., 2] - a[..., 2] * b[..., 1]
    product = np.empty_like(a if a.size >= b.size else b, dtype=float, shape=(*first.shape, 3))
    product[..., 0] = first
    np.subtract(a[..., 2] * b[..., 0], a[..., 0] * b[..., 2], out=product[..., 1])
    np.subtract(a[..., 0] * b[..., 1], a[..., 1] * b[..., 0], out=product[..., 2])
    return product


def square_to(axis: ArrayLike) -> tuple[Array, Array]:
    """Return two unit vectors that form a right-handed triad with the axis: x and y for z."""
    normal = unit(axis)
    seed = np.eye(3)[int(np.argmin(np.abs(normal)))]
    first = unit(seed - normal * (seed @ normal))
    return first, cross(normal, first)


def arc_centre(start: complex, end: complex, bulge: float) -> complex:
    """Return the centre of a planar arc. The bulge is the tangent of a quarter of its angle."""
    return (start + end) / 2 + 1j * (end - start) * (1 - bulge * bulge) / (4 * bulge)
