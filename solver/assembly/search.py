"""Poses found by Newton's method from random starts, for mechanisms that are not planar."""

from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.kinematics import CLOSED, RANK, Chain, Equations, Pose, local_spins, spin_rows

__all__ = ["MAX_SLIDE", "SAME", "FoundPoses", "PoseComparison", "distinct", "is_singular", "search"]

STARTS = 200
MAX_ROUNDS = 10
ITERATIONS = 60
#: Poses nearer than this, in sizes, are one.
SAME = 1e-4
#: How far a slide may go, in sizes, before the pose counts as being at infinity.
MAX_SLIDE = 50.0


class PoseComparison:
    """Compares poses by where the bodies are, ignoring whole turns and free spins."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.spins = chain, local_spins(chain)
        # Homogeneous columns that mark each body: a whole frame, or only the line it spins about.
        self._marks = np.tile(np.eye(4), (len(chain.bodies), 1, 1))
        for spin in self.spins:
            for body in spin.bodies:
                self._marks[chain.bodies[body], :3] = np.c_[spin.axis, np.zeros((3, 2)), spin.point]

    def __call__(self, pose: Pose) -> Array:
        """(N, n) numbers that agree when two poses do."""
        marks: Array = pose.placements[..., :3, :] @ self._marks
        return np.asarray(marks.reshape(len(pose), 12 * len(self._marks)))


class FoundPoses(NamedTuple):
    """The distinct poses that a search found."""

    q: Array
    #: How many starts were tried.
    starts: int


def distinct(shapes: PoseComparison, q: Array) -> Array:
    """Remove repeated poses, and keep the first of each."""
    marks = shapes(shapes.chain.pose(q)) if len(q) else q
    new = [not (abs(marks[:n] - mark).max(axis=1) < SAME).any() for n, mark in enumerate(marks)]
    return np.asarray(q[np.flatnonzero(new)])


def is_singular(equations: Equations, q: Array) -> Array:
    """Return for each pose whether it has a first-order freedom other than a free spin."""
    chain = equations.chain
    held = Equations(chain, [*equations.rows, *spin_rows(chain, local_spins(chain))])
    if held.count < chain.nv or not chain.nv:
        return np.full(len(q), chain.nv > 0)
    return np.asarray(np.linalg.svd(held.jacobian(chain.pose(q)), compute_uv=False)[:, -1] < RANK)


def search(equations: Equations, targets: Array, tolerance: float, limit: int) -> FoundPoses:
    """Solve the equations from random starts, until two rounds find no new pose.

    The seed is fixed, so the result repeats.
    """
    chain, random = equations.chain, np.random.default_rng(0)
    shapes = PoseComparison(chain)
    kept, seen = chain.drawn(0), shapes(chain.pose(chain.drawn()))[:0]
    idle = rounds = 0
    has_singular = False
    while rounds < MAX_ROUNDS and idle < 2 and len(kept) < limit:
        starts = _random_starts(chain, random)
        if not rounds:
            starts[0] = chain.drawn()[0]
        q, misses = equations.close(starts, targets, ITERATIONS)
        good = (misses < tolerance) & (abs(q[:, : chain.nv] * (1 - chain.turning)) < MAX_SLIDE).all(
            1
        )
        rounds, idle = rounds + 1, idle + 1
        if not good.any():
            continue
        q = q[good]
        for pose, shape, singular in zip(
            q, shapes(chain.pose(q)), is_singular(equations, q), strict=True
        ):
            # Singular poses may form a continuum, so one stands for them all.
            if (singular and has_singular) or (abs(seen - shape).max(axis=1) < SAME).any():
                continue
            kept, seen, idle = np.vstack([kept, pose]), np.vstack([seen, shape]), 0
            has_singular = has_singular or singular
    return FoundPoses(_unwound(equations, kept[:limit]), rounds * STARTS)


def _random_starts(chain: Chain, random: np.random.Generator) -> Array:
    q = random.normal(size=(STARTS, chain.nq))
    angles = np.flatnonzero([kind == "turn" for kind in chain.kinds])
    q[:, angles] = random.uniform(-np.pi, np.pi, (STARTS, len(angles)))
    return chain.normalised(q)


def _unwound(equations: Equations, q: Array) -> Array:
    """Take whole turns out of each hinge, unless a gear, a thread or a driver counts them."""
    chain = equations.chain
    for index in np.flatnonzero([kind == "turn" for kind in chain.kinds]) if len(q) else ():
        if chain.leads[index]:
            continue
        trial = q.copy()
        trial[:, index] -= 2 * np.pi * np.round(q[:, index] / (2 * np.pi))
        change = equations.residual(chain.pose(trial)) - equations.residual(chain.pose(q))
        q = np.where((abs(change) < CLOSED).all(axis=1, keepdims=True), trial, q)
    return q
