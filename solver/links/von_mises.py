"""The von Mises stress at a spot, from four terms that are each linear in the loads.

The terms (a, b, c, t) are a direct stress, the two bending stresses of a round section, and √3
times the torsional shear. The stress, hypot(|a| + hypot(b, c), t), is a norm of them: it is
convex, so its worst case over any set of errors lies at an extreme point of that set.
"""

import numpy as np

from cadlink.solver.arrays import Array

__all__ = ["stress_direction", "von_mises"]

TINY = 1e-300


def von_mises(terms: Array) -> Array:
    """Return the von Mises stress in MPa from (..., 4) terms: axial, two of bending, and shear."""
    normal = np.abs(terms[..., 0]) + np.sqrt(terms[..., 1] ** 2 + terms[..., 2] ** 2)
    stress: Array = np.sqrt(normal**2 + terms[..., 3] ** 2)
    return stress


def stress_direction(terms: Array) -> Array:
    """Return the (..., 4) gradient u of `von_mises` at these terms.

    u · terms is the stress, and for any other terms, u · other is a lower bound of theirs.
    """
    bending = np.sqrt(terms[..., 1] ** 2 + terms[..., 2] ** 2)
    stress = von_mises(terms) + TINY
    share = (np.abs(terms[..., 0]) + bending) / stress
    direction = np.empty_like(terms)
    direction[..., 0] = np.copysign(share, terms[..., 0])
    direction[..., 1:3] = share[..., None] * (terms[..., 1:3] / (bending[..., None] + TINY))
    direction[..., 3] = terms[..., 3] / stress
    return direction
