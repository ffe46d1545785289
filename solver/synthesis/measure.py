"""A linkage's true error, found on its own motion. This alone decides what may be offered."""

import math
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, ComplexArray, Indices
from cadlink.solver.synthesis.linkages import B, D, LinkageKind, move
from cadlink.solver.synthesis.problem import misses_of, place_margins
from cadlink.solver.synthesis.tasks import Limits, Task

__all__ = ["Candidate", "measure", "transmission"]

SAMPLES = 720
#: An angle this near a target's is the target's own.
SAME_ANGLE = 1e-7
#: With less than this all round, a linkage is at a change point and not counted as a crank.
CRANK_ANGLE = math.radians(0.25)
#: Another part of the motion may pass the targets this much nearer before the order is in doubt.
DOUBT = 0.995
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Candidate:
    """A linkage with its errors, measured on its own motion."""

    kind: LinkageKind
    points: ComplexArray
    #: The driver's angle at each target, and the error there; infinite if it is never reached.
    angles: Array
    errors: Array
    crank: bool
    #: The worst over a crank's whole turn, or else from the first target to the last.
    transmission: float
    #: The driver's range: a whole turn, or from one dead point to the other.
    reach: tuple[float, float]

    @property
    def error(self) -> float:
        return float(self.errors.max())

    @property
    def longest(self) -> float:
        pairs = self.kind.links + self.kind.arms
        return float(max(abs(self.points[a] - self.points[b]) for a, b in pairs))


def measure(
    kind: LinkageKind,
    points: ComplexArray,
    task: Task,
    limits: Limits,
    rows: Indices,
    angles: Array,
) -> Candidate | None:
    """Measure a linkage's errors on its real motion. None if it has a defect or breaks a limit.

    `angles` are the driver's angles at which the targets `rows` were meant to be reached.
    """
    if not (np.isfinite(points).all() and np.isfinite(angles).all()):
        return None
    if min(margin.min() for margin in place_margins(kind, points, limits)) < -ROUNDING:
        return None
    way = math.copysign(1, angles[-1])
    if np.any(way * np.diff(angles) <= 0) or (task.inputs is None and way * angles[-1] >= math.tau):
        return None
    all_round = transmission(kind, points, 0, math.tau)
    crank = all_round > CRANK_ANGLE
    if limits.crank and not crank:
        return None
    reach = _reach(kind, points, angles[-1], crank)
    if task.inputs is None:
        located = _locate(kind, points, task, limits, reach, rows, angles)
        if located is None:
            return None
        angles, errors = located
    else:
        angles, errors = task.inputs, _timed_errors(kind, points, task)
    worst = all_round if crank else transmission(kind, points, angles.min(), angles.max())
    if worst < limits.transmission - ROUNDING:
        return None
    return Candidate(kind, points, angles, errors, crank, worst, reach)


def transmission(kind: LinkageKind, points: ComplexArray, low: float, high: float) -> float:
    """The worst transmission angle between two angles of the driver; zero if a loop opens."""
    angles = np.linspace(low, high, 2 * SAMPLES + 1)
    for _ in range(3):
        cosines = _worst_cosines(kind, points, angles)
        at = int(cosines.argmax())
        angles = np.linspace(angles[max(at - 1, 0)], angles[min(at + 1, len(angles) - 1)], 41)
    return math.acos(min(float(cosines[at]), 1.0))


def _worst_cosines(kind: LinkageKind, points: ComplexArray, angles: Array) -> Array:
    motion = move(kind, points, angles)
    worst: Array = np.abs(motion.cosines).max(axis=0)
    if kind.follower == "swivel":
        # A pin that passes through the block's pivot flips the lever, whatever its offset.
        worst[np.abs(motion.at[B] - motion.at[D]) < 5e-3 * abs(points[B] - points[0])] = 1
    return worst


def _reach(
    kind: LinkageKind, points: ComplexArray, last: float, crank: bool
) -> tuple[float, float]:
    low, high = last / 2 - math.pi, last / 2 + math.pi
    if crank:
        return low, high
    angles = np.linspace(low, high, 4 * SAMPLES + 1)
    stuck = angles[_worst_cosines(kind, points, angles) > math.cos(CRANK_ANGLE)]
    step = angles[1] - angles[0]
    low, high = stuck[stuck < 0].max(initial=low) + step, stuck[stuck > 0].min(initial=high) - step
    return min(low, 0.0, last), max(high, 0.0, last)


def _timed_errors(kind: LinkageKind, points: ComplexArray, task: Task) -> Array:
    assert task.inputs is not None
    if not task.has_angular_error:
        return np.abs(misses_of(task, move(kind, points, task.inputs))[0])
    # Followed all the way, since an output a whole turn out is not on target.
    angles = np.union1d(task.inputs, np.linspace(0, task.inputs[-1], SAMPLES))
    turned = np.unwrap(np.angle(move(kind, points, angles).output))
    outputs = turned[np.searchsorted(angles, task.inputs)]
    errors: Array = np.abs(outputs - outputs[0] - task.values)
    return errors


def _locate(
    kind: LinkageKind,
    points: ComplexArray,
    task: Task,
    limits: Limits,
    reach: tuple[float, float],
    rows: Indices,
    meant: Array,
) -> tuple[Array, Array] | None:
    """Where each target is passed, in its turn, and how near; None if the order is wrong."""
    targets, angles = _passes(kind, points, task, limits, reach)
    targets, angles = np.concatenate([rows, targets]), np.concatenate([meant, angles])
    errors, excess = _errors(kind, points, task.only(targets), limits, angles)
    errors[excess > SAME_ANGLE] = np.inf
    nearest = np.full(len(task), np.inf)
    np.minimum.at(nearest, targets, errors)
    # In its turn is between its neighbours. The first target is where the linkage is drawn.
    way = math.copysign(1, meant[-1])
    fences = np.concatenate([[0], way * meant, [np.inf]])
    after, before = (np.searchsorted(rows, targets, side) for side in ("left", "right"))
    in_turn = (way * angles > fences[after]) & (way * angles < fences[before + 1])
    errors[~np.where(targets == 0, angles == 0, in_turn)] = np.inf
    found, at = np.full(len(task), np.inf), np.interp(np.arange(len(task)), rows, meant)
    for index in np.argsort(-errors, kind="stable"):
        if np.isfinite(errors[index]):
            found[targets[index]], at[targets[index]] = errors[index], angles[index]
    in_doubt = nearest.max() < DOUBT * found.max() - ROUNDING and np.isfinite(found.max())
    return None if in_doubt or np.any(way * np.diff(at[rows]) <= 0) else (at, found)


def _passes(
    kind: LinkageKind, points: ComplexArray, task: Task, limits: Limits, reach: tuple[float, float]
) -> tuple[Indices, Array]:
    """Every nearest approach to each target: for a pose, where the plane has its angle."""

    def badness(task: Task, angles: Array) -> Array:
        errors, excess = _errors(kind, points, task, limits, angles)
        return errors + 1e6 * excess

    grid, step = np.linspace(*reach, SAMPLES + 1, retstep=True)
    sampled = np.pad(badness(task, grid[:, None]), ((1, 1), (0, 0)), constant_values=np.inf)
    dips, targets = np.nonzero((sampled[1:-1] <= sampled[:-2]) & (sampled[1:-1] < sampled[2:]))
    angles, each = grid[dips], task.only(targets)
    for zoom in range(11):
        trials = np.clip(angles + step / 8**zoom * np.linspace(-1, 1, 17)[:, None], *reach)
        angles = trials[badness(each, trials).argmin(axis=0), np.arange(len(angles))]
    return targets, angles


def _errors(
    kind: LinkageKind, points: ComplexArray, task: Task, limits: Limits, angles: Array
) -> tuple[Array, Array]:
    """The distance from each target, and how far the plane's angle is outside its tolerance."""
    misses, twists = misses_of(task, move(kind, points, angles))
    if task.kind != "poses":
        return np.abs(misses), np.zeros(misses.shape)
    return np.abs(misses), np.maximum(np.abs(twists) - limits.angle_tolerance, 0)
