"""First guesses. Each task is reduced to poses of a plane, whose dyads are paired into linkages."""

import math
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, ComplexArray
from cadlink.solver.synthesis import burmester
from cadlink.solver.synthesis.dyads import (
    Dyads,
    best_dyads,
    circle_through,
    dyads_at,
    line_through,
    plane_motion,
)
from cadlink.solver.synthesis.linkages import KINDS, A, B, Follower, LinkageKind, P, move, square
from cadlink.solver.synthesis.tasks import Limits, Region, Task

__all__ = ["Seeds", "fitted_dyads", "function_seeds", "path_seeds", "pose_seeds", "scatter"]

Random = np.random.Generator
#: How many guesses of one kind each method makes.
GUESSES = 1500
CURVE_SAMPLES = 48


@dataclass(frozen=True, eq=False)
class Seeds:
    """First guesses for linkages of one kind."""

    #: (count, k) linkages, and (count, n) angles of the driver at the targets.
    points: ComplexArray
    angles: Array

    def __add__(self, other: "Seeds") -> "Seeds":
        points = np.concatenate([self.points, other.points])
        return Seeds(points, np.concatenate([self.angles, other.angles]))


def scatter(random: Random, count: int, regions: tuple[Region, ...] = ()) -> ComplexArray:
    """Draw random points in the regions or, with none, around the task."""
    if regions:
        samples = np.stack([region.sample(random, count) for region in regions])
        return samples[random.integers(len(regions), size=count), np.arange(count)]
    return np.exp(random.normal(0, 0.8, count)) * _directions(random, count)


def fitted_dyads(task: Task, random: Random, minimax: bool) -> dict[Follower, Dyads]:
    """The distinct best dyads of each sort for a task of poses."""
    assert task.values is not None
    turns, shifts = plane_motion(task.points, task.values)
    found = {}
    for kind in KINDS:
        starts = scatter(random, 60 if kind.follower == "hinge" else 16)
        if kind.follower == "hinge" and len(task) >= 5:
            five = task.spread(5)
            exact = burmester.burmester_points(turns[five], shifts[five])
            starts = np.concatenate([exact[:, 0], starts])
        found[kind.follower] = best_dyads(kind.follower, turns, shifts, starts, minimax)
    return {follower: dyads.best(12, 0.02) for follower, dyads in found.items()}


def pose_seeds(
    kind: LinkageKind, task: Task, limits: Limits, random: Random, fitted: dict[Follower, Dyads]
) -> Seeds:
    """Make guesses for poses: every hinge-hinge dyad as input, with every follower dyad."""
    assert task.values is not None
    turns, shifts = plane_motion(task.points, task.values)
    pools = []
    for follower in ("hinge", kind.follower):
        # The best dyads may not go together, or keep the limits: add good ones from all over.
        places = scatter(random, GUESSES, limits.fixed if follower == "swivel" else limits.moving)
        pool = [
            fitted[follower].ends,
            dyads_at(follower, turns, shifts, places).best(30, 0.12).ends,
        ]
        if follower == "hinge" and limits.fixed:
            pivots = scatter(random, GUESSES, limits.fixed)
            inverse = dyads_at("hinge", turns.conj(), -shifts * turns.conj(), pivots)
            pool.append(inverse.best(20, 0.03).ends[:, ::-1])
        pools.append(np.concatenate(pool))
    inputs = np.repeat(pools[0], len(pools[1]), axis=0)[:, ::-1]
    followers = np.tile(pools[1], (len(pools[0]), 1))
    points = np.column_stack([inputs, followers, np.full(len(inputs), task.points[0])])
    arms = turns * points[:, B, None] + shifts - points[:, A, None]
    return Seeds(points, _in_order(arms))


def path_seeds(kind: LinkageKind, task: Task, limits: Limits, random: Random) -> Seeds:
    """Make first guesses for a path."""
    return _by_driving_dyad(kind, task, limits, random) + _by_likeness(kind, task, random)


def function_seeds(kind: LinkageKind, task: Task, limits: Limits, random: Random) -> Seeds:
    """Make guesses for a function by inversion: seen from the output, pin B circles pin C."""
    assert task.inputs is not None
    assert task.values is not None
    pins = 0.6 * scatter(random, GUESSES)
    track = pins[:, None] * np.exp(1j * task.inputs)
    track = track - task.values if task.slides else 1 + (track - 1) * np.exp(-1j * task.values)
    other = line_through(track)[0] if kind.follower == "swivel" else circle_through(track)[0]
    points = np.column_stack([0 * pins, pins, other, 1 + 0 * pins, pins])
    if limits.fixed:
        # Any size would do, so both pivots would otherwise crowd into one region of several.
        first = scatter(random, GUESSES, limits.fixed[:1])[:, None]
        second = scatter(random, GUESSES, limits.fixed[1:] or limits.fixed)[:, None]
        factor = _directions(random, GUESSES)[:, None] if task.slides else second - first
        points = kind.placed(points, first, factor)
    return Seeds(points, np.tile(task.inputs, (GUESSES, 1)))


def _by_driving_dyad(kind: LinkageKind, task: Task, limits: Limits, random: Random) -> Seeds:
    """A crank and an arm that take P along the path turn it into poses of the arm."""
    pivots = scatter(random, GUESSES // 3, limits.fixed)
    rays = task.points - pivots[:, None]
    if task.inputs is None:
        cranks = _untimed_cranks(rays, random)
    else:
        # Seen from the crank, P must circle the crank pin.
        turned = np.exp(1j * task.inputs)
        cranks = circle_through(rays * turned.conj())[0][:, None] * turned
    turns, shifts = plane_motion(task.points[None], np.angle(rays - cranks))
    regions = limits.fixed if kind.follower == "swivel" else limits.moving
    places = scatter(random, 24 * len(pivots), regions).reshape(len(pivots), -1)
    found = dyads_at(kind.follower, turns[:, None], shifts[:, None], places)
    # Points near the crank pin all stay near a circle, but do not hold the arm.
    pins = pivots + cranks[:, 0]
    best = (found.errors / (np.abs(places - pins[:, None]) + 1e-9)).argmin(axis=1)
    followers = found.ends[np.arange(len(pivots)), best]
    points = np.column_stack([pivots, pins, followers, np.full(len(pins), task.points[0])])
    return Seeds(points, _in_order(cranks))


def _untimed_cranks(rays: ComplexArray, random: Random) -> ComplexArray:
    """From each fixed pivot to the crank pin, at each target."""
    count, reach = len(rays), np.abs(rays)
    # A dyad that just reaches the nearest and the farthest target changes its elbow there.
    turning = random.random((count, 1)) < 0.6
    near = reach.min(axis=1, keepdims=True) * np.where(turning, 1, random.random((count, 1)))
    far = reach.max(axis=1, keepdims=True) * np.where(turning, 1, 1 + random.random((count, 1)))
    swapped = np.where(random.random((count, 1)) < 0.25, -1, 1)
    crank, arm = (far - swapped * near) / 2, (far + swapped * near) / 2
    elbow = np.arccos(np.clip((reach**2 + crank**2 - arm**2) / (2 * reach * crank + 1e-30), -1, 1))
    rows = np.arange(rays.shape[1])
    between = (rows > reach.argmin(axis=1)[:, None]) != (rows > reach.argmax(axis=1)[:, None])
    side = np.where(turning & between, -1, 1) * random.choice([-1, 1], (count, 1))
    cranks: ComplexArray = crank * np.exp(1j * (np.angle(rays) + side * elbow))
    return cranks


def _by_likeness(kind: LinkageKind, task: Task, random: Random) -> Seeds:
    """Random linkages, each turned, scaled and shifted to lay its coupler curve on the targets."""
    count = 2 * GUESSES
    points = np.stack([scatter(random, count) for _ in range(5)], axis=-1)
    points[:, A] = 0
    points[:, B] *= 0.4
    if task.inputs is None:
        angles = _by_arc_length(kind, points, task, random)
    else:
        angles = np.tile(task.inputs, (count, 1))
    curve = move(kind, points, angles).at[P]
    middle = curve.mean(axis=1, keepdims=True)
    around = curve - middle
    factor = (around.conj() @ task.points / (square(around).sum(axis=1) + 1e-30))[:, None]
    return Seeds(kind.placed(points, task.points.mean() - factor * middle, factor), angles)


def _by_arc_length(kind: LinkageKind, points: ComplexArray, task: Task, random: Random) -> Array:
    """Angles that space P along a random stretch of its curve as the targets are spaced."""
    count = len(points)
    chords = np.abs(np.diff(task.points, append=task.points[0]))
    whole = (random.random(count) < (0.8 if chords[-1] < 0.6 else 0.1)) | task.closed
    sweep = np.where(whole, math.tau, random.uniform(1, 5.5, count)) * random.choice([-1, 1], count)
    shares = np.linspace(0, 1, CURVE_SAMPLES + 1)
    curve = move(kind, points, sweep[:, None] * shares).at[P]
    run = np.cumsum(np.abs(np.diff(curve, prepend=curve[:, :1])) + 1e-12, axis=1)
    marks = np.cumsum(chords) - chords
    wanted = marks / np.where(whole, chords.sum(), marks[-1])[:, None]
    # One interpolation for all: each curve has its own stretch of the axis.
    apart = 2 * np.arange(count)[:, None]
    run = (run - run[:, :1]) / run[:, -1:] + apart
    angles: Array = sweep[:, None] * np.interp(wanted + apart, run.ravel(), np.tile(shares, count))
    return angles


def _in_order(arms: ComplexArray) -> Array:
    """How far each arm has turned at each target: one way round, if that takes under a turn."""
    steps = np.angle(arms[:, 1:] * arms[:, :-1].conj())
    for way in (1, -1):
        onward = (way * steps) % math.tau
        steps = np.where(onward.sum(axis=1, keepdims=True) < math.tau, way * onward, steps)
    return np.column_stack([np.zeros(len(arms)), np.cumsum(steps, axis=1)])


def _directions(random: Random, count: int) -> ComplexArray:
    directions: ComplexArray = np.exp(1j * random.uniform(0, math.tau, count))
    return directions
