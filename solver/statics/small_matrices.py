"""Small-matrix arithmetic with the poses along the last axis.

NumPy spends far longer starting a 3 × 3 product than doing it. With the poses last, each step is
one long loop over all of them, which is several times faster for a small mechanism.
"""

import numpy as np

from cadlink.solver.arrays import Array

__all__ = ["crossed", "poses_last", "solve_definite"]


def poses_last(array: Array) -> Array:
    """A copy with the order of the axes reversed."""
    return np.ascontiguousarray(array.T)


def crossed(a: Array, b: Array) -> Array:
    """Cross products of (3, ...) vectors."""
    return np.stack([a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))])


def solve_definite(system: Array) -> Array:
    """(n, k, N) solutions of (n, n + k, N) positive definite matrices beside their right sides."""
    size = len(system)
    system = system.copy()
    jitter = 1e-15 * np.einsum("iin->n", system[:, :size])
    for pivot in range(size):
        row = system[pivot, pivot + 1 :] / (system[pivot, pivot] + jitter)
        system[:, pivot + 1 :] -= system[:, pivot, None] * row
        system[pivot, pivot + 1 :] = row
    return system[:, size:]
