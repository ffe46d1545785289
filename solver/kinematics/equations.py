"""The loop equations with any further rows, and Gauss-Newton on them."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import InputError
from cadlink.solver.kinematics.cams import CamRow
from cadlink.solver.kinematics.chain import Chain
from cadlink.solver.kinematics.gears import GearRow
from cadlink.solver.kinematics.pose import Pose, State
from cadlink.solver.kinematics.rows import DistanceRow, JointRow, PointRow, Row
from cadlink.solver.kinematics.small_matrices import (
    are_many,
    combined,
    definite_solution,
    product,
    transposed_times,
)
from cadlink.solver.model import Driver
from cadlink.solver.model.joint_rules import turns

__all__ = [
    "CLOSED",
    "RANK",
    "Equations",
    "NormalEquations",
    "couplings",
    "driver_row",
    "least_squares",
    "null_space",
    "pseudo_inverse",
]

#: A singular value below this is zero: about what rounding a drawing to 0.001 mm leaves.
RANK = 1e-5
#: A loop counts as closed when it misses by less than this.
CLOSED = 3e-5
#: Keeps the normal equations solvable at a singular pose, and changes nothing elsewhere.
_DAMPING = 1e-14


def couplings(chain: Chain) -> list[Row]:
    """Return one constraint equation for each gear mesh and cam."""
    joints = [
        joint for joint in chain.mechanism.joints.values() if joint.name not in chain.freedoms
    ]
    return [GearRow(chain, item) if item.type == "gear" else CamRow(chain, item) for item in joints]


def driver_row(chain: Chain, driver: Driver) -> Row:
    """Return the equation for a driver's coordinate, in radians or in units of the chain's size."""
    if driver.between is not None:
        return DistanceRow(driver.name, chain, driver.between)
    if driver.point is not None:
        return PointRow(driver.name, chain, driver.point, np.array(driver.along))
    joint = chain.mechanism.joints[driver.joint or ""]
    freedom = chain.freedom(joint.name, driver.freedom)
    if freedom is None:
        raise InputError(f"a {joint.type} joint cannot be driven", place=f"driver {driver.name!r}")
    return JointRow(driver.name, chain, joint.name, freedom, turns(joint, driver.freedom))


class Equations:
    """The constraint equations of a chain: six for each loop, and then one for each extra row.

    A planar chain keeps only the three in its plane for each loop, unless `spatial` is set.
    """

    def __init__(self, chain: Chain, rows: Sequence[Row] = (), *, spatial: bool = False) -> None:
        self.chain = chain
        self.rows = list(rows)
        self._plane = None if spatial else chain.plane_rows
        #: The number of equations that come from loops, and of all.
        self.loop_count = len(chain.chords) * (6 if self._plane is None else 3)
        self.count = self.loop_count + len(self.rows)

    def residual(self, pose: Pose) -> Array:
        """(N, count)"""
        return self._stack(pose.gaps, [row.value(pose) for row in self.rows])

    def jacobian(self, pose: Pose) -> Array:
        """(N, count, nv)"""
        chain, shape = self.chain, (len(pose), self.count, self.chain.nv)
        order: Literal["F", "C"] = "F" if are_many(len(pose), self.count * chain.nv) else "C"
        screws = np.asarray(self._project(pose.screws).swapaxes(1, 2), order=order)
        jacobian = np.empty(shape, order=order)
        loops = jacobian[:, : self.loop_count].reshape(
            len(pose), len(chain.chords), *screws.shape[1:]
        )
        np.multiply(screws[:, None], chain.loops[:, None], out=loops)
        for index, row in enumerate(self.rows, self.loop_count):
            jacobian[:, index] = row.gradient(pose)
        return jacobian

    def drift(self, state: State) -> Array:
        """(N, count): the residual's second derivative while no freedom accelerates."""
        loops = combined(self.chain.loops, state.screw_drifts)
        return self._stack(loops, [row.drift(state) for row in self.rows])

    def close(
        self, q: Array, targets: Array | float = 0.0, iterations: int = 20
    ) -> tuple[Array, Array]:
        """The nearest coordinates whose residual is `targets`, and what each still misses by."""
        q = q.copy()
        wanted = np.broadcast_to(targets, (len(q), self.count))
        misses = np.zeros(len(q))
        active = np.arange(len(q))
        for iteration in range(iterations + 1):
            pose = self.chain.pose(q[active])
            residual = self.residual(pose) - wanted[active]
            misses[active] = np.abs(residual).max(axis=1, initial=0)
            going = misses[active] > 1e-13
            if iteration == iterations or not going.any():
                break
            step = least_squares(self.jacobian(pose)[going], -residual[going])
            length = np.abs(step).max(axis=1, initial=0)
            active = active[going]
            q[active] = self.chain.advance(q[active], step / np.maximum(2 * length, 1)[:, None])
            active = active[length > 1e-11]
            if not len(active):
                break
        return q, misses

    def _project(self, twists: Array) -> Array:
        if self._plane is None:
            return twists
        return (self._plane @ twists.T.reshape(6, -1)).reshape(3, *twists.shape[1::-1]).T

    def _stack(self, loops: Array, rows: list[Array]) -> Array:
        stacked = np.empty((len(loops), self.count), order="F")
        stacked[:, : self.loop_count] = self._project(loops).reshape(len(loops), self.loop_count)
        for index, row in enumerate(rows, self.loop_count):
            stacked[:, index] = row
        return stacked


def least_squares(matrices: Array, right: Array) -> Array:
    """Solve (N, m, n) systems for a Gauss-Newton step. Of many solutions, it gives the shortest.

    The damping shrinks with the right side, so convergence stays fast even at a double root.
    """
    transposed = matrices.swapaxes(-1, -2)
    damping = 1e-12 + 1e-4 * np.abs(right).max(axis=-1, keepdims=True, initial=0)
    normal = _damped(product(transposed, matrices), damping)
    return np.asarray(
        np.linalg.solve(normal, product(transposed, right[..., None]))[..., 0], dtype=float
    )


class NormalEquations:
    """Least squares for (N, m, n) matrices with independent columns; far faster than by an SVD."""

    def __init__(self, matrices: Array) -> None:
        self._matrices = matrices
        self._normal = _damped(product(matrices.swapaxes(1, 2), matrices), 1e-17)

    def solve(self, *right: Array) -> Array:
        """(k, N, n) solutions for k right sides, each (N, m)."""
        sides = np.stack([transposed_times(self._matrices, side) for side in right], axis=1)
        return definite_solution(self._normal, sides).swapaxes(0, 1)

    def inverse(self) -> Array:
        """(N, n, m)"""
        return definite_solution(self._normal, self._matrices).swapaxes(1, 2)


def pseudo_inverse(matrices: Array) -> Array:
    """Return the pseudo-inverses of (N, m, n) matrices with independent columns."""
    return NormalEquations(matrices).inverse()


def _damped(normal: Array, damping: Array | float) -> Array:
    diagonal = np.einsum("...ii->...i", normal)
    diagonal += _DAMPING * diagonal + damping
    return normal


def null_space(matrix: Array, tolerance: float = RANK) -> Array:
    """Return an orthonormal basis of an (m, n) matrix's null space, as columns."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, values, rows = np.linalg.svd(matrix, full_matrices=matrix.shape[0] < matrix.shape[1])
    basis: Array = rows[int((values > tolerance).sum()) :].T
    return basis
