"""Points of the motion's curve, each with its tangent and curvature."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cadlink.solver.arrays import Array, unit
from cadlink.solver.kinematics import CLOSED, Equations, Pose, State
from cadlink.solver.kinematics.equations import pseudo_inverse
from cadlink.solver.model.formula import Jet
from cadlink.solver.motion.quintics import quintic

__all__ = ["Drive", "MotionCurve", "PathNode", "piece_between"]


class Drive(Protocol):
    """The drivers' coordinates as a function of the path parameter τ."""

    def __call__(self, tau: Array, /) -> Jet:
        """(N, drivers) coordinates, with their derivatives by τ."""


@dataclass(frozen=True, eq=False)
class PathNode:
    """A solved point of the motion's curve, with its tangent and curvature."""

    #: The coordinates and then τ, with their derivatives along the curve.
    jet: Jet
    #: The freedoms' rates and then τ's, of length one.
    tangent: Array
    #: The Jacobian by the freedoms and τ with the tangent as a last row, and its pseudo-inverse.
    matrix: Array
    inverse: Array
    #: By how much the loops fail to close.
    miss: float

    @property
    def tau(self) -> float:
        return float(self.jet[0][-1])


class MotionCurve:
    """The solutions of equations whose last rows follow the drive."""

    def __init__(self, equations: Equations, drive: Drive) -> None:
        self.equations = equations
        self.chain = equations.chain
        self.drive = drive

    def residual(self, pose: Pose, tau: Array) -> Array:
        residual, targets = self.equations.residual(pose), self.drive(tau)[0]
        residual[:, -targets.shape[1] :] -= targets
        return residual

    def correct(self, guess: Array, across: Array, precision: float = 1e-11) -> PathNode | None:
        """The node found from a guess without moving along `across`, which also orients it."""
        q, tau = self.chain.normalised(guess[None, :-1]), guess[-1:].copy()
        matrix = np.zeros((self.equations.count + 1, self.chain.nv + 1))
        matrix[-1] = across
        previous = 1.0
        for _ in range(12):
            pose = self.chain.pose(q)
            residual, (targets, slopes, bends) = self.equations.residual(pose)[0], self.drive(tau)
            driven = slice(len(residual) - targets.shape[1], len(residual))
            residual[driven] -= targets[0]
            matrix[:-1, :-1], matrix[driven, -1] = self.equations.jacobian(pose)[0], -slopes[0]
            if not np.isfinite(matrix.sum() + residual.sum()):
                return None
            inverse = pseudo_inverse(matrix[None])[0]
            step = inverse[:, :-1] @ -residual
            length, miss = float(np.abs(step).max()), float(np.abs(residual).max())
            if length < precision or (length > previous / 2 and length < 1e-9):
                if miss > CLOSED:
                    return None
                tangent = unit(inverse[:, -1])
                drift = self.equations.drift(State(pose, tangent[None, :-1]))[0]
                drift[driven] -= np.where(np.isfinite(bends[0]), bends[0], 0) * tangent[-1] ** 2
                return self._node(np.append(q, tau), tangent, matrix, inverse, drift, miss)
            if length > previous:
                return None
            q, tau, previous = self.chain.advance(q, step[None, :-1]), tau + step[-1], length
        return None

    def _node(
        self, x: Array, tangent: Array, matrix: Array, inverse: Array, drift: Array, miss: float
    ) -> PathNode:
        # Both solves differ from those with the tangent as last row only along the tangent.
        inverse = inverse - np.outer(tangent, tangent @ inverse)
        inverse[:, -1], matrix[-1] = tangent, tangent
        bend = inverse[:, :-1] @ -drift
        q, v = x[None, :-1], tangent[None, :-1]
        first = np.append(self.chain.coordinate_rates(q, v), tangent[-1])
        second = np.append(self.chain.coordinate_accelerations(q, v, bend[None, :-1]), bend[-1])
        return PathNode((x, first, second), tangent, matrix, inverse, miss)

    def along_tau(self) -> Array:
        """As `across`: holds τ, and orients the node towards rising τ."""
        return np.append(np.zeros(self.chain.nv), 1.0)


def piece_between(start: PathNode, end: PathNode) -> Array:
    """Return the (6, nq + 1) quintic between two nodes, in the distance along the first tangent."""
    measure = start.jet[1] / (start.jet[1] @ start.jet[1])
    span = measure @ (end.jet[0] - start.jet[0])

    def rescaled(x: Array, first: Array, second: Array) -> Jet:
        speed = measure @ first
        bend = second - first * (measure @ second) / speed
        return x, first * (span / speed), bend * (span / speed) ** 2

    return quintic(rescaled(*start.jet), rescaled(*end.jet))
