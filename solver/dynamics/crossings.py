"""Change points, where two motions cross.

A drawing that is rounded misses the crossing by the root of the rounding, and its motion would
turn a sharp corner there. Allowing the loops the gap that they have at the crossing restores it.
"""

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.kinematics import CLOSED, RANK, Equations

__all__ = ["gap_at_crossing"]

#: How far off a crossing may be, in radians and sizes.
FURTHEST = 0.8
_NUDGE = 1e-5


def gap_at_crossing(equations: Equations, rank: int, start: Array) -> Array | None:
    """Return the equations' residual at a change point near the (1, nq) pose, or None."""
    chain, q = equations.chain, start
    values = np.linalg.svd(equations.jacobian(chain.pose(q))[0], compute_uv=False)[:rank]
    firm = int((values > 3 * values[-1]).sum())
    for _ in range(12):
        pose = chain.pose(q)
        residual = equations.residual(pose)[0]
        left, values, right = np.linalg.svd(equations.jacobian(pose)[0])
        closing = -(residual @ left[:, :firm] / values[:firm]) @ right[:firm]
        # The block of the Jacobian that vanishes at a crossing, and how it changes along the way.
        ways = right[firm:]
        nudges = _NUDGE * np.vstack([0 * closing, closing, ways])
        nudged = chain.pose(chain.advance(np.repeat(q, len(nudges), axis=0), nudges))
        blocks = (left[:, firm:].T @ equations.jacobian(nudged) @ ways.T).reshape(len(nudges), -1)
        slopes = (blocks[1:] - blocks[0]) / _NUDGE
        step = closing - np.linalg.lstsq(slopes[1:].T, blocks[0] + slopes[0], rcond=1e-3)[0] @ ways
        if abs(step).max() < 1e-9:
            crosses = values[firm] < 10 * RANK and abs(residual).max() < CLOSED
            return residual if crosses else None
        q = chain.advance(q, step[None])
        if abs(q - start).max() > FURTHEST:
            break
    return None
