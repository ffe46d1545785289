"""The last refinement: the largest error itself, with every limit as a hard constraint."""

import warnings

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.synthesis.descent import linearise
from cadlink.solver.synthesis.problem import FitProblem

__all__ = ["polish"]

ITERATIONS = 80
#: The optimiser ends within rounding of a limit, so it is given one this much tighter.
INSIDE = 1e-6
#: The longest step that is taken on trust, in task sizes or radians.
TRUSTED = 0.3


def polish(problem: FitProblem, start: Array) -> Array:
    """Minimise a bound on every target's error by sequential quadratic programming."""
    from scipy.optimize import minimize

    program = _Program(problem, start)
    objective = np.eye(len(start) + 1)[-1]
    constraints = [{"type": "ineq", "fun": program.margins, "jac": program.margin_slopes}]
    if program.twists and not problem.limits.angle_tolerance:
        constraints.append({"type": "eq", "fun": program.twist, "jac": program.twist_slopes})
    with warnings.catch_warnings(action="ignore"):
        found = minimize(
            lambda y: y[-1],
            objective.copy(),
            jac=lambda _: objective.copy(),
            method="SLSQP",
            constraints=constraints,
            options={"maxiter": ITERATIONS, "ftol": 1e-6},
        )
    return program.unknowns(found.x)


class _Program:
    """The variables y are steps from the start, scaled so that each changes the errors by about
    their own size, and last the bound as a share of the start's error."""

    def __init__(self, problem: FitProblem, start: Array) -> None:
        self.problem, self.start = problem, start
        terms = problem.terms(start)
        self.count, self.twists = len(terms.misses), len(terms.twists)
        self.error = max(float(np.abs(terms.misses).max()), 1e-9)
        slopes = linearise(self._values, start[None])[1][0, :, : 2 * self.count + self.twists]
        sizes, axes = np.linalg.eigh(np.nan_to_num(slopes @ slopes.T))
        self.basis = axes / np.sqrt(np.maximum(sizes, 0) / self.error**2 + TRUSTED**-2)
        self._at, self._slopes_at = b"", b""

    def unknowns(self, y: Array) -> Array:
        unknowns: Array = self.start + self.basis @ y[:-1]
        return unknowns

    def margins(self, y: Array) -> Array:
        across, up, twists, margins = self._split(self._value(y))
        rows = [y[-1] - np.hypot(across, up) / self.error, margins - INSIDE]
        if allowed := self.problem.limits.angle_tolerance:
            rows += [(allowed - twists) / self.error, (allowed + twists) / self.error]
        return np.concatenate(rows)

    def margin_slopes(self, y: Array) -> Array:
        across, up, _, _ = self._split(self._value(y)[:, None])
        d_across, d_up, d_twists, d_margins = self._split(self._slopes(y))
        errors = (across * d_across + up * d_up) / (np.hypot(across, up) + 1e-30) / self.error
        rows = [-errors, d_margins]
        if self.problem.limits.angle_tolerance:
            rows += [-d_twists / self.error, d_twists / self.error]
        slopes = np.concatenate(rows)
        slopes[: self.count, -1] = 1
        return slopes

    def twist(self, y: Array) -> Array:
        return self._split(self._value(y))[2] / self.error

    def twist_slopes(self, y: Array) -> Array:
        return self._split(self._slopes(y))[2] / self.error

    def _values(self, unknowns: Array) -> Array:
        terms = self.problem.terms(unknowns)
        parts = [terms.misses.real, terms.misses.imag, terms.twists, terms.margins]
        return np.concatenate(parts, axis=-1)

    def _split(self, rows: Array) -> list[Array]:
        first, second, third = self.count, 2 * self.count, 2 * self.count + self.twists
        return [rows[:first], rows[first:second], rows[second:third], rows[third:]]

    def _value(self, y: Array) -> Array:
        if y.tobytes() != self._at:
            self._at, self._last = y.tobytes(), self._values(self.unknowns(y))
        return self._last

    def _slopes(self, y: Array) -> Array:
        if y.tobytes() != self._slopes_at:
            slopes = linearise(self._values, self.unknowns(y)[None])[1][0].T @ self.basis
            self._slopes_at = y.tobytes()
            self._last_slopes = np.column_stack([slopes, np.zeros(len(slopes))])
        return self._last_slopes
