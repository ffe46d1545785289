"""The node to follow the curve from: the drawn pose, or a neighbour if that is singular."""

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import CLOSED, RANK
from cadlink.solver.motion.nodes import MotionCurve, PathNode

__all__ = ["first_node", "reversed_node"]

#: Below this least singular value, rounding in the drawing may decide the direction of motion.
DOUBTFUL = 2e-3
_OFFSETS = (0.03, -0.03, 0.003, -0.003, 0.0003, -0.0003)


def first_node(curve: MotionCurve, q: Array) -> tuple[PathNode, bool]:
    """Return the node to start from, with τ increasing, and whether a branch had to be chosen."""
    least = _least_singular_value(curve, q)
    if least < DOUBTFUL:
        for offset in _OFFSETS:
            if nodes := _neighbours(curve, q, offset, 5 * max(least, RANK)):
                return min(nodes, key=lambda node: _miss_behind(node, q)), least < 10 * RANK
    node = curve.correct(np.append(q, 0.0), curve.along_tau()) if least > RANK / 100 else None
    if node is None:
        raise AnalysisError(
            "the drivers do not determine the motion, because the drawn pose is singular or "
            "shaky. Draw the mechanism in another pose, or drive another joint"
        )
    return node, False


def reversed_node(node: PathNode) -> PathNode:
    """Return the same node for following the curve in the opposite direction."""
    x, first, second = node.jet
    matrix, inverse = node.matrix.copy(), node.inverse.copy()
    matrix[-1] *= -1
    inverse[:, -1] *= -1
    return PathNode((x, -first, second), -node.tangent, matrix, inverse, node.miss)


def _least_singular_value(curve: MotionCurve, q: Array) -> float:
    jacobian = curve.equations.jacobian(curve.chain.pose(q))[0]
    if jacobian.shape[0] < jacobian.shape[1]:
        return 0.0
    return float(np.linalg.svd(jacobian, compute_uv=False)[-1])


def _neighbours(curve: MotionCurve, q: Array, tau: float, least: float) -> list[PathNode]:
    """Regular nodes at this τ, sought along the directions that the equations hold least."""
    chain, equations = curve.chain, curve.equations
    weakest = np.linalg.svd(equations.jacobian(chain.pose(q))[0])[2][-3:]
    mixes = np.random.default_rng(0).normal(size=(12, len(weakest))) * abs(tau) ** 0.5
    targets = np.zeros(equations.count)
    wanted = curve.drive(np.array([tau]))[0][0]
    targets[-len(wanted) :] = wanted
    if not np.isfinite(targets).all():
        return []
    guesses = chain.advance(np.repeat(q, len(mixes), axis=0), mixes @ weakest / 2)
    found, misses = equations.close(guesses, targets, iterations=40)
    near = (misses < CLOSED) & (np.abs(found - q).max(axis=1) < 0.6)
    distinct = found[near][np.unique(found[near].round(4), axis=0, return_index=True)[1]]
    regular = (item for item in distinct if _least_singular_value(curve, item[None]) > least)
    nodes = (curve.correct(np.append(item, tau), curve.along_tau()) for item in regular)
    return [node for node in nodes if node is not None]


def _miss_behind(node: PathNode, q: Array) -> float:
    """How far the node's own parabola passes from the drawn pose: least for the straightest."""
    x, first, second = node.jet
    gap = np.append(q, 0.0) - x
    back = gap @ first / (first @ first)
    return round(float(np.linalg.norm(gap - back * first - back**2 / 2 * second)), 11)
