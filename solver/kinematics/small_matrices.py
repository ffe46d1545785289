"""Arithmetic on one small matrix for each of many samples.

NumPy spends far longer starting a 3 × 3 product than doing it. So although the samples are always
the first axis, they lie side by side in memory (Fortran order) wherever the matrices are small.
Each step is then one long loop over all samples, which is several times faster. Elementwise
operations and `np.einsum` keep that order by themselves; these functions do so for the rest, and
hand few or large matrices to BLAS and LAPACK.
"""

import math

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, dot

__all__ = [
    "are_many",
    "combined",
    "definite_solution",
    "orthogonal_factors",
    "product",
    "times",
    "transposed_times",
    "triangular_inverse",
]

#: Long loops pay for matrices of at most this many numbers, and at least this many samples.
SMALL, MANY = 150, 48


def are_many(count: int, numbers: int) -> bool:
    """Whether so many samples, of a matrix of so many numbers, are best kept side by side."""
    return count >= MANY and numbers <= SMALL


def _are_many(matrices: Array) -> bool:
    return are_many(len(matrices), matrices.shape[-2] * matrices.shape[-1])


def times(matrices: Array, vectors: Array) -> Array:
    """(..., m, n) matrices times (..., n) vectors."""
    result: Array = np.einsum("...ij,...j->...i", matrices, vectors)
    return result


def transposed_times(matrices: Array, vectors: Array) -> Array:
    """The transposes of (..., m, n) matrices times (..., m) vectors."""
    result: Array = np.einsum("...ij,...i->...j", matrices, vectors)
    return result


def product(first: Array, second: Array) -> Array:
    """(N, ..., m, k) matrices times (N, ..., k, n) ones."""
    is_small = are_many(len(first), first.shape[-2] * second.shape[-1])
    if not (is_small and _side_by_side(first) and _side_by_side(second)):
        return _one_by_one(first) @ _one_by_one(second)
    result: Array = np.einsum("...ik,...kj->...ij", first, second)
    return result


def _side_by_side(matrices: Array) -> bool:
    return len(matrices) > 1 and matrices.strides[0] == matrices.itemsize


def _one_by_one(matrices: Array) -> Array:
    """With each matrix in one piece of memory, as BLAS needs it."""
    return np.ascontiguousarray(matrices) if _side_by_side(matrices) else matrices


def combined(weights: Array, vectors: Array) -> Array:
    """(..., m, 6) sums of (..., n, 6) vectors, with the same (m, n) weights for all samples."""
    if vectors.strides[-1] == vectors.itemsize:
        return weights @ vectors
    *samples, count, size = vectors.shape
    sums: Array = weights @ vectors.T.reshape(size, count, math.prod(samples))
    return sums.reshape(size, len(weights), *samples[::-1]).T


def definite_solution(matrices: Array, right: Array) -> Array:
    """(N, k, n) solutions of (N, n, n) positive definite systems, for (N, k, n) right sides."""
    count, size, _ = matrices.shape
    if not _are_many(matrices):
        return np.asarray(np.linalg.solve(matrices, right.swapaxes(1, 2))).swapaxes(1, 2)
    # Gauss-Jordan elimination; a positive definite matrix needs no exchange of rows.
    both = np.empty((count, size, size + right.shape[1]), order="F")
    both[..., :size], both[..., size:] = matrices, right.swapaxes(1, 2)
    for i in range(size):
        rest = both[..., i + 1 :]
        row = rest[:, i] / both[:, i, i, None]
        rest -= np.multiply(both[..., i, None], row[:, None], order="F")
        rest[:, i] = row
    return both[..., size:].swapaxes(1, 2)


def triangular_inverse(lower: NDArray[np.floating]) -> Array:
    """Of (N, n, n) lower triangular matrices, in the memory order that they have."""
    count, size, _ = lower.shape
    if count < 4 * size:
        return np.asarray(np.linalg.inv(lower), dtype=float)
    rows = np.ascontiguousarray(lower.transpose(1, 2, 0))
    inverse = np.zeros(rows.shape)
    for i in range(size):
        inverse[i, i] = 1 / rows[i, i]
        inverse[i, :i] = np.einsum("kn,kjn->jn", rows[i, :i], inverse[:i, :i]) * -inverse[i, i]
    result = np.empty_like(lower, dtype=float)
    result[...] = inverse.transpose(2, 0, 1)
    return result


def orthogonal_factors(matrices: Array) -> tuple[Array, Array]:
    """The (N, m, m) orthogonal Q and (N, n, n) upper triangle R of (N, m, n) matrices, m ≥ n."""
    count, rows, columns = matrices.shape
    if not _are_many(matrices):
        basis, triangle = np.linalg.qr(matrices, mode="complete")
        return basis, triangle[:, :columns].copy()
    # Householder's reflections turn the matrix into R, and a unit matrix beside it into Qᵀ.
    both = np.empty((count, rows, columns + rows), order="F")
    both[..., :columns], both[..., columns:] = matrices, np.eye(rows)
    for i in range(columns):
        normal, rest = both[:, i:, i].copy(order="F"), both[:, i:, i + 1 :]
        length = np.copysign(np.sqrt(dot(normal, normal)), normal[:, 0])
        normal[:, 0] += length
        shares = transposed_times(rest, normal) / (length * normal[:, 0] + 1e-300)[:, None]
        rest -= np.multiply(normal[:, :, None], shares[:, None], order="F")
        both[:, i, i], both[:, i + 1 :, i] = -length, 0.0
    return both[..., columns:].swapaxes(1, 2), both[:, :columns, :columns]
