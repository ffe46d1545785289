"""Quintic pieces on 0 ≤ u ≤ 1 that match a value and two derivatives at both ends."""

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.model.formula import Jet

__all__ = ["derivative", "evaluate", "first_root", "part", "quintic", "solve"]

_FROM_ENDS = np.array(
    [
        [1, 0, 0, 0, 0, 0],
        [0, 1, 0, 0, 0, 0],
        [0, 0, 0.5, 0, 0, 0],
        [-10, -6, -1.5, 10, -4, 0.5],
        [15, 8, 1.5, -15, 7, -1],
        [-6, -3, -0.5, 6, -3, 0.5],
    ]
)
_PROBES = np.linspace(0, 1, 33)
_POWERS = _PROBES[:, None] ** np.arange(6)


def quintic(start: Jet, end: Jet) -> Array:
    """Return the (6, ...) coefficients, constant first, of the quintic that matches both ends."""
    ends = np.array([*start, *end])
    coefficients: Array = _FROM_ENDS @ ends.reshape(6, -1)
    return coefficients.reshape(ends.shape)


def evaluate(coefficients: Array, u: Array | float) -> Array:
    """Evaluate polynomials at u. The coefficients are along the first axis, constant first."""
    value: Array = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * u + coefficient
    return value


def derivative(coefficients: Array) -> Array:
    """Return the coefficients of the polynomials' derivatives, constant first."""
    powers = np.arange(1, len(coefficients)).reshape(-1, *[1] * (coefficients.ndim - 1))
    scaled: Array = coefficients[1:] * powers
    return scaled


def part(coefficients: Array, start: float, end: float) -> Array:
    """Return the part of a quintic from u = `start` to `end`, rescaled to run from 0 to 1."""
    first = derivative(coefficients)
    span, second = end - start, derivative(first)
    ends = [
        (evaluate(coefficients, u), evaluate(first, u) * span, evaluate(second, u) * span**2)
        for u in (start, end)
    ]
    return quintic(*ends)


def first_root(coefficients: Array) -> float | None:
    """Return the u at which a scalar quintic first becomes negative, or None."""
    negative = np.flatnonzero(_POWERS[1:, : len(coefficients)] @ coefficients < 0)
    if not len(negative):
        return None
    low, high = _PROBES[negative[0] : negative[0] + 2].tolist()
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (low, middle) if evaluate(coefficients, middle) < 0 else (middle, high)
    return float(low)


def solve(coefficients: Array, values: Array, guess: Array) -> Array:
    """Find the u at which each of (6, N) increasing quintics reaches its value."""
    slopes, u = derivative(coefficients), guess
    for _ in range(40):
        step = (evaluate(coefficients, u) - values) / np.maximum(evaluate(slopes, u), 1e-300)
        # A piece that ends at a limit is flat there, and would throw a full step far away.
        following = np.clip(u - np.clip(step, -0.1, 0.1), 0, 1)
        settled = np.abs(following - u).max(initial=0) < 1e-7
        u = following
        if settled:
            break
    return u
