"""The long loops over many small matrices, against LAPACK on one matrix at a time."""

import numpy as np
import pytest

from cadlink.solver.arrays import cross
from cadlink.solver.kinematics.equations import NormalEquations
from cadlink.solver.kinematics.small_matrices import (
    combined,
    orthogonal_factors,
    product,
    triangular_inverse,
)

pytestmark = [pytest.mark.parametrize("order", "CF"), pytest.mark.parametrize("count", [1, 5, 200])]


def matrices(order, *shape):
    return np.asarray(np.random.default_rng(shape).normal(size=shape), order=order)


def test_products_are_the_same_in_either_memory_order(order, count):
    first, second = matrices(order, count, 2, 3, 4), matrices(order, count, 2, 4, 6)
    weights = matrices("C", 5, 4)
    assert np.allclose(product(first, second), first @ second)
    assert np.allclose(combined(weights, second), weights @ second)
    a, b = second[..., :3], matrices(order, count, 1, 1, 3)
    assert np.allclose(cross(a, b), np.cross(a, b))


@pytest.mark.parametrize("shape", [(6, 3), (7, 7), (6, 0), (24, 20)])
def test_orthogonal_factors_give_the_matrix_back_even_where_it_is_singular(order, count, shape):
    own = matrices(order, count, *shape)
    own[0, :, :1], own[-1, :, -1:] = 0.0, own[-1, :, 1:2]
    basis, triangle = orthogonal_factors(own)
    assert np.abs(basis @ basis.swapaxes(1, 2) - np.eye(shape[0])).max() < 1e-13
    assert np.allclose(basis[..., : shape[1]] @ triangle, own, rtol=0, atol=1e-13)
    assert not np.tril(triangle, -1).any()


def test_a_triangle_is_inverted(order, count):
    lower = np.asarray(np.tril(matrices(order, count, 4, 4)) + 6 * np.eye(4), order=order)
    assert np.allclose(triangular_inverse(lower), np.linalg.inv(lower))


def test_least_squares_match_the_svd_and_a_singular_sample_spoils_no_other(order, count):
    own, right = matrices(order, count + 1, 7, 4), matrices(order, count + 1, 7)
    own[0, :, 1] = own[0, :, 0]
    system, inverse = NormalEquations(own), np.linalg.pinv(own[1:])
    assert np.isfinite(system.inverse()).all()
    assert np.allclose(system.inverse()[1:], inverse, rtol=0, atol=1e-10)
    assert np.allclose(system.solve(right)[0, 1:], (inverse @ right[1:, :, None])[..., 0])
