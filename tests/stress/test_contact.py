"""The contact solver against a general optimiser on the dual problem."""

import numpy as np
import pytest
from scipy.optimize import minimize

from cadlink.solver.stress.contact import solve_contact


@pytest.mark.parametrize("misfit", [1e-12, 0.3, 3.0])
@pytest.mark.parametrize("load", [0.0, 0.5])
def test_it_finds_the_least_energy(misfit, load):
    random = np.random.default_rng(4)
    rows = random.normal(size=(6, 5, 2, 4)) * [1, 1, 0.1, 0.01]
    offsets = load * random.normal(size=(6, 5, 2))
    misfits = misfit * random.normal(size=(6, 4))
    found = solve_contact(rows, offsets, np.arange(6), misfits).amounts
    for own, offset, gap, amounts in zip(rows, offsets, misfits, found, strict=True):
        flat = own.reshape(10, 4)
        seats = minimize(
            lambda u, f=flat, g=gap, o=offset: ((g + u @ f) ** 2).sum() / 2 - u @ o.ravel(),
            np.zeros(10),
            method="SLSQP",
            constraints={"type": "ineq", "fun": lambda u: 1 - u[::2] ** 2 - u[1::2] ** 2},
            options={"ftol": 1e-15, "maxiter": 1000},
        ).x
        assert amounts == pytest.approx(-(gap + seats @ flat), abs=2e-4)
