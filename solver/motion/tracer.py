"""Follows the curve one way from a node, by pseudo-arclength steps that cannot change branch.

A step that passed a singular pose, or jumped a gap to another branch, shows in the eigenvalues of
the old Jacobian's inverse times the new one: one of them is negative. Such a step is kept only if
the loops also close all along the smooth curve between its ends: that is a change point.
"""

from typing import Literal, NamedTuple

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import AnalysisError
from cadlink.solver.motion.nodes import MotionCurve, PathNode, piece_between
from cadlink.solver.motion.quintics import derivative, evaluate, first_root, part, quintic

__all__ = ["End", "PathSegment", "Tracer"]

MAX_PIECES = 100_000
#: A step is sound if no eigenvalue falls below this.
SOUND = 0.3
#: A change point is bridged from no farther away than this.
BRIDGE = 0.05
#: Branches that miss each other by less than this, in sizes, are taken to cross.
CROSSING = 1e-6
#: A slight miss bends the curve at a bridge's ends, and the loops are checked along it anyway.
BRIDGE_STRAIN = 2.0
#: An end is located from about this far before it.
APPROACH = 0.02
SHORTEST = 1e-7
#: A slide beyond this many sizes, while the drivers hardly move, is on its way to infinity.
FAR = 30.0


class End(NamedTuple):
    """Where the motion ends, as a value of the path parameter τ, and why."""

    tau: float
    #: At a "limit" the drivers would have to turn back. At a "lock" the loops stop closing.
    #: The last two come from the driver's range, not from the curve.
    kind: Literal["limit", "stop", "lock", "infinity", "collision", "range"]
    #: The joint that meets its stop.
    joint: str = ""
    #: The two parts that collide.
    parts: tuple[str, ...] = ()


class PathSegment(NamedTuple):
    """One step of the traced curve, as a quintic."""

    #: (6, nq + 1): the coordinates and τ.
    coefficients: Array
    #: τ of the change point that it bridges, if any.
    crossing: float | None = None


class _TraceStep(NamedTuple):
    node: PathNode
    #: The step's length over the longest that would do.
    strain: float
    least_eigenvalue: float


class Tracer:
    """Follows the motion's curve in one direction from a node, step by step."""

    def __init__(self, curve: MotionCurve, start: PathNode, timed: bool = False) -> None:
        """If `timed`, τ is time: the drive may have corners, and detail that no step may skip."""
        self.curve, self.node, self.timed = curve, start, timed
        self.sense = 1.0 if start.tangent[-1] > 0 else -1.0
        self.pieces: list[PathSegment] = []
        self.end: End | None = None
        self.miss = start.miss
        #: τ at each node, and how firmly the equations hold the curve there.
        self.firmness: list[tuple[float, float]] = []
        self._length = 0.1
        chain = curve.chain
        self._stops = [
            (joint.name, index, bound / chain.size / chain.leads[index], side)
            for joint in chain.joints
            if joint.travel and (index := chain.freedom(joint.name, "slide")) is not None
            for bound, side in zip(
                joint.travel, np.sign(chain.leads[index]) * np.array([-1, 1]), strict=True
            )
        ]

    def extend(self, goal: float) -> None:
        """Go on until τ has passed the goal, or the curve ends."""
        longest = abs(goal - self.node.tau) / 128 if self.timed else np.inf
        while self.end is None and (left := self.sense * (goal - self.node.tau)) > 1e-12:
            if len(self.pieces) >= MAX_PIECES:
                raise AnalysisError(
                    f"the motion is too long to calculate in {MAX_PIECES} steps; shorten --duration"
                )
            if self.timed:
                room = min(longest, 1.001 * left + 1e-6) / max(abs(self.node.tangent[-1]), 1e-9)
                self._length = min(self._length, room)
            self._advance()

    def _advance(self) -> None:
        length = self._length
        if length < SHORTEST:
            if not (self.timed and self._round_corner()):
                self.end = End(self.node.tau, "lock")
            return
        step = self._try(length)
        if step is None or step.strain > 1:
            self._length = length * (0.5 if step is None else max(0.3, 0.7 / step.strain))
        elif step.least_eigenvalue >= SOUND:
            self._length = length * min(2.0, 0.8 / max(step.strain, 1e-9))
            if step.least_eigenvalue < 1:
                ahead = length * step.least_eigenvalue / (1 - step.least_eigenvalue)
                self._length = min(self._length, max(0.65 * ahead, min(ahead * 1.5, BRIDGE)))
            self._keep(step.node, PathSegment(piece_between(self.node, step.node)), length)
        else:
            distance = length / (1 - step.least_eigenvalue)
            if distance > BRIDGE or not self._bridge(distance):
                self._length = 0.6 * min(distance, length)

    def _try(self, length: float) -> _TraceStep | None:
        start = self.node
        x, first, second = start.jet
        guess = x + length * first + length**2 / 2 * second
        node = self.curve.correct(guess, start.tangent, max(1e-6 * min(length, 0.5) ** 2, 1e-12))
        if node is None:
            return None
        strain = max(
            (np.abs(node.jet[0] - guess).max() / (0.04 * min(length, 1.0))) ** 0.5,
            np.linalg.norm(node.tangent - start.tangent) / 0.4,
            np.abs(node.matrix - start.matrix).max() / max(np.abs(start.matrix).max(), 1) / 0.45,
        )
        eigenvalues = np.linalg.eigvals(start.inverse @ node.matrix)
        return _TraceStep(node, float(strain), float(eigenvalues.real.min()))

    def _bridge(self, distance: float) -> bool:
        """Step over the singular pose that is about this far ahead, if the curve goes through."""
        for length in (distance + max(distance, BRIDGE / 2), 4 * distance + BRIDGE):
            step = self._try(length)
            if step is None or step.strain > BRIDGE_STRAIN or abs(step.least_eigenvalue) < 0.1:
                continue
            coefficients = piece_between(self.node, step.node)
            where = self._crossing(step, distance / length)
            x = evaluate(coefficients, np.append(np.linspace(0.1, 0.9, 9), where)[:, None])
            pose = self.curve.chain.pose(self.curve.chain.normalised(x[:, :-1]))
            allowed = max(CROSSING, 3 * self.node.miss, 3 * step.node.miss)
            if np.abs(self.curve.residual(pose, x[:, -1])).max() > allowed:
                return False
            self._length = length
            crossing = self._refine_crossing(coefficients, where)
            self._keep(step.node, PathSegment(coefficients, crossing), length)
            return True
        return False

    @staticmethod
    def _crossing(step: _TraceStep, fallback: float) -> float:
        return 1 / (1 - step.least_eigenvalue) if step.least_eigenvalue < 0 else fallback

    def _refine_crossing(self, coefficients: Array, where: float) -> float:
        """τ where the least singular value, which is V-shaped there, has its tip."""
        chain, width = self.curve.chain, 0.3
        for _ in range(6):
            u = np.clip(where + np.linspace(-width, width, 17), 0, 1)
            q = chain.normalised(evaluate(coefficients, u[:, None])[:, :-1])
            jacobians = self.curve.equations.jacobian(chain.pose(q))
            where = float(u[np.linalg.svd(jacobians, compute_uv=False)[:, -1].argmin()])
            width /= 8
        return float(evaluate(coefficients[:, -1], where))

    def _round_corner(self) -> bool:
        """Pass a sudden change of a driver's speed; a jump in its position stays a lock."""
        x = self.node.jet[0]
        guess = np.append(x[:-1], x[-1] + self.sense * 1e-5)
        node = self.curve.correct(guess, self.sense * self.curve.along_tau())
        if node is None or np.abs(change := node.jet[0] - x).max() > 1e-3:
            return False
        self._length = 1e-3
        self._keep(node, PathSegment(quintic((x, change, 0 * x), (x + change, change, 0 * x))), 0.0)
        return True

    def _keep(self, node: PathNode, piece: PathSegment, length: float) -> None:
        if found := self._first_end(piece.coefficients):
            u, end = found
            if piece.crossing is None and length > 3 * APPROACH:
                # A short quintic is far more exact, so come near first.
                self._length = max(u * length - APPROACH, 2 * APPROACH)
                return
            piece, self.end = PathSegment(part(piece.coefficients, 0, u), piece.crossing), end
        elif abs(node.tangent[-1]) < FAR**-2 and self._slides(node).max(initial=0) > FAR:
            self.end = End(node.tau, "infinity")
        self.pieces.append(piece)
        self.firmness.append((node.tau, 1 / float(np.linalg.norm(node.inverse))))
        self.node, self.miss = node, max(self.miss, node.miss if node.miss > 1e-6 else 0.0)

    def _slides(self, node: PathNode) -> Array:
        chain = self.curve.chain
        slides: Array = np.abs(node.jet[0][: chain.nv]) * (1 - chain.turning)
        return slides

    def _first_end(self, coefficients: Array) -> tuple[float, End] | None:
        tau = coefficients[:, -1]
        ends = []
        if (u := first_root(self.sense * derivative(tau))) is not None:
            ends.append((u, End(float(evaluate(tau, u)), "limit")))
        for name, index, bound, side in self._stops:
            room = -side * coefficients[:, index]
            # A mechanism that just reaches a stop at the end of its stroke is not stopped by it.
            room[0] += side * bound + CROSSING
            if (u := first_root(room)) is not None:
                ends.append((u, End(float(evaluate(tau, u)), "stop", name)))
        return min(ends, default=None)
