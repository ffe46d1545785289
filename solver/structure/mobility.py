"""Finite mobility: the null space of the loop equations, confirmed by moving along it."""

from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.kinematics import (
    RANK,
    Chain,
    Equations,
    Row,
    Spin,
    couplings,
    least_squares,
    local_spins,
    null_space,
    spin_rows,
)

__all__ = ["Mobility", "find_mobility"]

#: Trial steps, in radians or sizes. The second is for a mechanism with very little range.
STEPS = (0.08, 0.008)
TRIALS = 6
#: A redundant mechanism whose next singular value is below this may be meant to move.
NEARLY = 2e-3


@dataclass(frozen=True, eq=False)
class Mobility:
    """The degrees of freedom of a chain, both to first order and in finite motion."""

    chain: Chain
    couplings: list[Row]
    spins: list[Spin]
    #: Freedoms that survive a finite step, without the local ones.
    finite: int
    #: Freedoms to first order, without the local ones: as drawn, and at `moved`.
    as_drawn: int
    as_moved: int
    #: (1, nq): an ordinary pose near the drawn one; the drawn one if it cannot move.
    moved: Array
    #: (nv, as_moved) rates that are possible at `moved`.
    rates: Array
    #: If it only just misses having one more freedom: by how much, in mm.
    near_miss: float | None

    @property
    def shaky(self) -> bool:
        return self.as_moved > self.finite

    @property
    def singular(self) -> bool:
        return self.as_drawn > self.as_moved


def find_mobility(chain: Chain) -> Mobility:
    """Count the degrees of freedom from the Jacobian's null space, and confirm them by moving."""
    meshes, spins = couplings(chain), local_spins(chain)
    equations = Equations(chain, meshes + spin_rows(chain, spins))
    drawn = chain.drawn()
    jacobian = equations.jacobian(chain.pose(drawn))[0]
    values = np.linalg.svd(jacobian, compute_uv=False) if jacobian.size else np.zeros(0)
    rank = int((values > RANK).sum())
    # Rounded input closes its loops no better than it makes its constraints dependent.
    prober = _FiniteStepTest(equations, max(1e-10, 3 * float(values[rank:].max(initial=0))))
    rates = null_space(jacobian)
    as_drawn = rates.shape[1]
    moved = prober.move(drawn, rates, as_drawn)
    finite = as_drawn
    if moved is None and as_drawn and rank < equations.count:
        moved, finite = prober.settle(drawn, rates)
    if moved is None:
        moved = drawn
    else:
        # A shaky freedom is only brought back to about the root of the loops' precision.
        tolerance = RANK if finite == as_drawn else 10 * RANK
        rates = null_space(equations.jacobian(chain.pose(moved))[0], tolerance)
    near_miss = None
    if rank and values[rank - 1] < NEARLY and (finite == 0 or _is_isolated(values[:rank])):
        near_miss = float(values[rank - 1]) * chain.size
    as_moved = max(finite, min(rates.shape[1], as_drawn))
    return Mobility(chain, meshes, spins, finite, as_drawn, as_moved, moved, rates, near_miss)


def _is_isolated(values: Array) -> bool:
    """A long chain has many small singular values; one that nearly vanishes stands alone."""
    return len(values) < 2 or bool(values[-2] > 30 * values[-1])


class _FiniteStepTest:
    """Tries finite steps along first-order freedoms."""

    def __init__(self, equations: Equations, tolerance: float) -> None:
        self.equations = equations
        self.chain = equations.chain
        self.tolerance = tolerance
        self.random = np.random.default_rng(0)

    def settle(self, drawn: Array, rates: Array) -> tuple[Array | None, int]:
        """Where not every freedom is finite: a pose on the widest branch, and its freedoms."""
        best: tuple[Array | None, int] = (None, 0)
        for _ in range(3):
            moved = self.move(drawn, rates, 1)
            if moved is None:
                break
            there = null_space(self.equations.jacobian(self.chain.pose(moved))[0], 10 * RANK)
            count = next(
                (n for n in range(there.shape[1], 1, -1) if self.move(moved, there, n) is not None),
                1,
            )
            if count > best[1]:
                best = (moved, count)
            if count == rates.shape[1] - 1:
                break
        return best

    def move(self, start: Array, rates: Array, count: int) -> Array | None:
        """A closed pose at which `count` random mixes of the rates have all gone some way."""
        if not count:
            return None
        for step in STEPS:
            for trials in (1, TRIALS - 1):
                mixes = np.linalg.qr(self.random.normal(size=(trials, rates.shape[1], count)))[0]
                found = self._close(start, (rates @ mixes).swapaxes(1, 2), step)
                if found is not None:
                    return found
        return None

    def _close(self, start: Array, directions: Array, step: float) -> Array | None:
        shares = self.random.uniform(0.5, 1, directions.shape[:2])
        shares *= self.random.choice((-1, 1), shares.shape)
        change = np.einsum("nk,nkv->nv", shares, directions)
        change *= step / np.abs(change).max(axis=1, keepdims=True)
        q = self.chain.advance(np.repeat(start, len(change), axis=0), change)
        held = np.zeros(shares.shape)
        previous = np.inf
        for _ in range(40):
            pose = self.chain.pose(q)
            residual = self.equations.residual(pose)
            misses = np.abs(residual).max(axis=1, initial=0)
            if misses.min() < 1e-13 or abs(previous - misses.sum()) < 1e-4 * misses.sum():
                break
            previous = misses.sum()
            # The directions weigh so much that the step cannot creep back to the start.
            matrices = np.concatenate([self.equations.jacobian(pose), 30 * directions], axis=1)
            change = least_squares(matrices, np.concatenate([-residual, held], axis=1))
            length = np.abs(change).max(axis=1, keepdims=True)
            q = self.chain.advance(q, change / np.maximum(length / step, 1))
        near = np.abs(pose.q - start).max(axis=1) < 8 * step
        closed = np.flatnonzero(near & (misses < self.tolerance * step / STEPS[0]))
        return pose.q[closed[:1]] if len(closed) else None
