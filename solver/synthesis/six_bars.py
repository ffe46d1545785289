"""Six-bars made from a four-link design by adding a dyad."""

import math
from dataclasses import replace

import numpy as np

from cadlink.solver.synthesis.descent import costs_of, descend
from cadlink.solver.synthesis.dyads import Dyads, dyads_at, plane_motion
from cadlink.solver.synthesis.linkages import A, B, C, D, LinkageKind, P, move
from cadlink.solver.synthesis.measure import Candidate, measure, transmission
from cadlink.solver.synthesis.problem import FitProblem, place_margins
from cadlink.solver.synthesis.seeds import Seeds, path_seeds, scatter
from cadlink.solver.synthesis.tasks import Limits, Task

__all__ = ["cranked", "guided_seeds", "tail_seeds"]

GUESSES, GUIDES = 300, 5
#: The input link is rocked past its first and last target by the first of these that it can.
OVERTRAVELS = np.radians([3.0, 1.0, 0.2])
#: A crank and a rod cannot rock a link further with any transmission angle left.
WIDEST_SWING = math.radians(160)


def tail_seeds(base: Candidate, task: Task, limits: Limits, random: np.random.Generator) -> Seeds:
    """Hang P's link from a coupler point E, and hold it by a rocker F-G that suits its motion.

    Each six-bar starts with nearly the motion of the base, and has six more numbers to improve it.
    """
    motion = move(base.kind, base.points, base.angles)
    shifts = motion.at[P] - motion.turn * base.points[P]
    reach = abs(base.points[P] - base.points[B]) / 2 + abs(base.points[B] - base.points[A]) / 2
    hung = base.points[B] + reach * scatter(random, GUESSES)
    if limits.moving:
        hung = scatter(random, GUESSES, limits.moving)
    rockers = dyads_at("hinge", motion.turn, shifts, scatter(random, GUESSES, limits.moving)).ends
    if base.kind.follower == "hinge":
        copies = GUESSES if task.kind == "function" else GUESSES // 2
        nudge = 2 * limits.shortest * scatter(random, copies)
        rockers[:copies] = base.points[[C, D]] + nudge[:, None]
    points = np.column_stack([np.tile(base.points, (GUESSES, 1)), hung, rockers])
    return Seeds(points, np.tile(base.angles, (GUESSES, 1)))


def guided_seeds(
    task: Task, limits: Limits, random: np.random.Generator, best: Dyads
) -> list[Seeds]:
    """Hold the plane by one good rocker F-G, and take its point E along by a four-bar.

    That leaves a path for E, which is easier than poses, and the plane may turn to and fro more
    often than a four-bar's coupler can.
    """
    assert task.values is not None
    turns, shifts = plane_motion(task.points, task.values)
    others = dyads_at("hinge", turns, shifts, scatter(random, GUESSES, limits.moving))
    rockers = np.concatenate([best.ends, others.best(12, 0.1).ends])
    rocker = np.repeat(rockers, GUESSES // 10, axis=0)
    hung = scatter(random, len(rocker), limits.moving)
    track, pin = (turns * points[:, None] + shifts for points in (hung, rocker[:, 0]))
    # The dyad must keep its elbow to one side, and well bent.
    bend = np.sin(np.angle((track - pin) * (rocker[:, 1:] - pin).conj()))
    least = np.maximum(bend.min(axis=1), -bend.max(axis=1))
    misses = np.ptp(np.abs(pin - rocker[:, 1:]), axis=1)
    reach = np.abs(rocker[:, 0] - np.stack([hung, rocker[:, 1]])).max(axis=0)
    merit = np.where(reach < limits.longest, np.minimum(least, 0.6) - 10 * misses, -np.inf)
    found = []
    for index in np.argsort(-merit, kind="stable")[:GUIDES]:
        path = FitProblem(LinkageKind("hinge"), Task("path", track[index]), limits)
        seeds = path_seeds(path.kind, path.task, limits, random)
        unknowns = path.pack(seeds.points, seeds.angles)
        starts = unknowns[np.argsort(costs_of(path.residuals, unknowns))[:12]]
        points, angles = path.unpack(descend(path.residuals, starts, 12)[0])
        added = np.tile(rocker[index], (len(points), 1))
        carried = np.full(len(points), task.points[0])
        found.append(Seeds(np.column_stack([points[:, :P], carried, points[:, P], added]), angles))
    return found


def cranked(base: Candidate, task: Task, limits: Limits) -> Candidate | None:
    """The same motion there and back from a crank, whose rod rocks the base's input link."""
    way, last = math.copysign(1, base.angles[-1]), float(base.angles[-1])
    for over in way * OVERTRAVELS:
        if transmission(base.kind, base.points, -over, last + over) >= limits.transmission:
            break
    swing = last + 2 * over
    if abs(swing) > WIDEST_SWING:
        return None
    # The crank's pivot lies on the chord of E's arc, and its throw is half that chord.
    arms = (base.points[B] - base.points[A]) * np.outer(
        [0.6, 1.0, 0.35, 0.2], np.exp(1j * math.tau * np.arange(24) / 24)
    )
    arm, rod = (grid.ravel() for grid in np.meshgrid(arms.ravel(), [4.0, -4.0, 2.5, -2.5]))
    start, end = arm * np.exp(-1j * over), arm * np.exp(1j * (last + over))
    pivot = (start + end) / 2 + rod * (end - start) / 2
    throw = np.abs(end - start) / 2
    ray = arm - pivot
    cosine = (np.abs(ray) ** 2 + throw**2 * (1 - rod**2)) / (2 * np.abs(ray) * throw)
    pin = pivot + throw * np.exp(1j * (np.angle(ray) + np.arccos(np.clip(cosine, -1, 1))))
    added = base.points[A] + np.column_stack([arm, pin, pivot])
    points = np.column_stack([np.tile(base.points, (len(arm), 1)), added])
    kind = replace(base.kind, dyad="head")
    fitting = np.concatenate(place_margins(kind, points, limits), axis=-1).min(axis=-1) >= 0
    for linkage in points[fitting][:6]:
        turns = np.linspace(0, math.tau, 7201)
        rocked = move(kind, linkage, turns).at[B] - linkage[A]
        rocked_by = way * np.unwrap(np.angle(rocked / rocked[0]))
        if rocked_by[1] < 0:
            turns, rocked_by = -turns, rocked_by[::-1]
        out = slice(int(rocked_by.argmax()) + 1)
        angles = np.interp(way * base.angles, rocked_by[out], turns[out])
        rows = task.spread(32)
        if found := measure(kind, linkage, task, limits, rows, angles[rows]):
            return found
    return None
