"""From first guesses to measured candidates, in units of the task's size."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from cadlink.solver.arrays import Array, ComplexArray, Indices
from cadlink.solver.results import Progress
from cadlink.solver.synthesis.descent import costs_of, descend
from cadlink.solver.synthesis.dyads import Dyads, best_dyads, plane_motion
from cadlink.solver.synthesis.linkages import KINDS, Follower, LinkageKind
from cadlink.solver.synthesis.measure import Candidate, measure
from cadlink.solver.synthesis.polish import polish
from cadlink.solver.synthesis.problem import FitProblem
from cadlink.solver.synthesis.seeds import Seeds, function_seeds, path_seeds, pose_seeds
from cadlink.solver.synthesis.six_bars import cranked, guided_seeds, tail_seeds
from cadlink.solver.synthesis.tasks import Limits, Task

__all__ = ["EXACT", "GOOD_ANGLE", "LONGEST", "MIN_ANGLE", "SHORTEST", "LinkageSearch"]

#: Where the user states no limit. Left free, a fit drifts to dead points and endless links.
SHORTEST, LONGEST, MIN_ANGLE = 0.02, 6.0, math.radians(10)
#: A linkage that fits this well is the answer whatever its proportions.
EXACT = 1e-4
#: One search keeps to what a designer would like, so that the list has such a design too.
GOOD_LENGTH, GOOD_ANGLE = 4.0, math.radians(30)

#: The search sees at most so many targets, and the last refinement so many and the worst others.
SEARCH_TARGETS, POLISH_TARGETS = 16, 32
#: Rounds of (linkages kept, steps, the length that a radian of twist counts as).
ROUNDS = ((48, 8, 1.0), (20, 14, 3.0), (8, 25, 10.0))
FINALISTS = 3
#: Two more links must bring the error down to this share.
WORTH_A_DYAD = 0.75


@dataclass
class LinkageSearch:
    """Refines first guesses for a task into measured candidates."""

    task: Task
    limits: Limits
    #: The names of the kinds that may be offered.
    kinds: frozenset[str]
    #: The error that meets the task.
    tolerance: float
    random: np.random.Generator
    effort: int = 1
    fitted: dict[Follower, Dyads] = field(default_factory=dict)
    progress: Progress | None = None

    def run(self) -> list[Candidate]:
        usual = self._within(SHORTEST, LONGEST, MIN_ANGLE)
        good = replace(usual, crank=True, transmission=max(usual.transmission, GOOD_ANGLE))
        good = replace(good, longest=min(usual.longest, max(GOOD_LENGTH, 4 * usual.shortest)))
        kinds = [kind for kind in KINDS if self._suits(kind)]
        found: list[Candidate] = []
        seeds: dict[LinkageKind, Seeds] = {}
        for done, kind in enumerate(kinds):
            if self.progress:
                self.progress(done, len(kinds) + 1)
            seeds[kind] = self._seeds(kind)
            found += self._improve(kind, seeds[kind], usual)
            found += self._improve(kind, seeds[kind], good, finalists=2)
            found += self._exact(kind, seeds[kind])
        offered = [candidate for candidate in found if candidate.kind.name in self.kinds]
        if "six-bar" in self.kinds:
            worth = WORTH_A_DYAD * min((c.error for c in offered), default=math.inf)
            if not self._met(offered) and self._least_with_a_rocker() < worth:
                offered += [c for c in self._tails(found, usual) if c.error < worth]
            if not self._met(c for c in offered if c.crank and not c.kind.dyad):
                offered += self._heads(found, seeds, usual)
        return offered

    def _suits(self, kind: LinkageKind) -> bool:
        if self.task.kind == "function" and self.task.slides != (kind.follower == "slide"):
            return False
        return kind.name in self.kinds or (kind.follower == "hinge" and "six-bar" in self.kinds)

    def _within(self, shortest: float, longest: float, angle: float) -> Limits:
        """The user's limits, and these where there are none."""
        stated = self.limits
        far = [abs(region.centre) for region in stated.fixed + stated.moving]
        longest = max(longest, 10 * stated.shortest, 2 * max(far, default=0))
        return replace(
            stated,
            shortest=stated.shortest or min(shortest, stated.longest / 20),
            longest=stated.longest if math.isfinite(stated.longest) else longest,
            transmission=stated.transmission or angle,
        )

    def _met(self, candidates: Iterable[Candidate]) -> bool:
        return any(candidate.error <= self.tolerance for candidate in candidates)

    def _seeds(self, kind: LinkageKind) -> Seeds:
        task = self.task.only(self.task.spread(SEARCH_TARGETS))
        if task.kind == "poses":
            guess = partial(pose_seeds, fitted=self.fitted)
        else:
            guess = partial(path_seeds if task.kind == "path" else function_seeds)
        batches = [guess(kind, task, self.limits, self.random) for _ in range(self.effort)]
        return sum(batches[1:], batches[0])

    def _exact(self, kind: LinkageKind, seeds: Seeds) -> list[Candidate]:
        """Poses that some linkage really has, however odd its proportions."""
        best = self.fitted.get(kind.follower)
        if best is None or len(self.task) < 5 or best.errors.min() > EXACT:
            return []
        loose = self._within(SHORTEST / 20, 30 * LONGEST, MIN_ANGLE / 30)
        found = self._improve(kind, seeds, loose, finalists=2)
        return [candidate for candidate in found if candidate.error < EXACT]

    def _least_with_a_rocker(self) -> float:
        """At a pose's own angle all points of the plane are equally far out, so no linkage that
        holds it by a rocker can do better than the best rocker alone."""
        if self.task.values is None or not self.fitted or self.limits.angle_tolerance:
            return 0.0
        task = self.task.only(self.task.spread(POLISH_TARGETS))
        assert task.values is not None
        motion, starts = plane_motion(task.points, task.values), self.fitted["hinge"].ends[:, 0]
        return float(best_dyads("hinge", *motion, starts, minimax=True).errors.min())

    def _tails(self, bases: list[Candidate], limits: Limits) -> list[Candidate]:
        if self.task.slides:
            return []
        rows = self.task.spread(SEARCH_TARGETS)
        batches = [
            tail_seeds(replace(base, angles=base.angles[rows]), self.task, limits, self.random)
            for base in bases
            if base.kind.follower == "hinge"
        ]
        for _ in range(self.effort if self.fitted else 0):
            batches += guided_seeds(self.task.only(rows), limits, self.random, self.fitted["hinge"])
        if not batches:
            return []
        return self._improve(LinkageKind("hinge", "tail"), sum(batches[1:], batches[0]), limits)

    def _heads(
        self, found: list[Candidate], seeds: dict[LinkageKind, Seeds], limits: Limits
    ) -> list[Candidate]:
        """A dyad that drives would spoil a prescribed timing, and cannot go round a loop."""
        if self.task.inputs is not None or self.task.closed:
            return []
        if limits.crank:
            rocking = replace(limits, crank=False, transmission=limits.transmission + 0.03)
            found = [c for kind in seeds for c in self._improve(kind, seeds[kind], rocking)]
        limits = replace(limits, crank=True)
        for base in sorted((c for c in found if not c.crank), key=lambda c: c.error):
            if driven := cranked(base, self.task, limits):
                return [driven]
        return []

    def _improve(
        self, kind: LinkageKind, seeds: Seeds, limits: Limits, finalists: int = FINALISTS
    ) -> list[Candidate]:
        """Least squares on many guesses, fewer in each round; then the best few are finished."""
        rows = self.task.spread(SEARCH_TARGETS)
        problem = FitProblem(kind, self.task.only(rows), limits)
        unknowns = problem.pack(seeds.points, seeds.angles)
        costs = costs_of(problem.residuals, unknowns)
        for count, steps, stiffness in ROUNDS:
            kept = _distinct(unknowns, costs, count * self.effort)
            residuals = partial(problem.residuals, stiffness=stiffness)
            unknowns, costs = descend(residuals, unknowns[kept], steps)
        best = unknowns[_distinct(unknowns, costs, finalists * self.effort)]
        finished = (self._finish(kind, limits, rows, *problem.unpack(start)) for start in best)
        return [found for found in finished if found and math.isfinite(found.error)]

    def _finish(
        self, kind: LinkageKind, limits: Limits, rows: Indices, points: ComplexArray, angles: Array
    ) -> Candidate | None:
        task = self.task
        best = measure(kind, points, task, limits, rows, angles)
        if best and best.error < 1e-10:
            return best
        wanted = task.spread(POLISH_TARGETS if task.inputs is None else 8 * POLISH_TARGETS)
        wanted = np.union1d(wanted, task.reversals()[:POLISH_TARGETS])
        at = best.angles if best else np.interp(np.arange(len(task)), rows, angles)
        for _ in range(3):
            problem = FitProblem(kind, task.only(wanted), limits)
            start = problem.pack(points, at[wanted])
            if len(wanted) > len(rows):
                start = descend(partial(problem.residuals, stiffness=10.0), start[None], 10)[0][0]
            inexact = np.abs(problem.terms(start).misses).max() > EXACT
            problem = replace(problem, crossing=task.kind == "poses" and bool(inexact))
            points, angles = problem.unpack(polish(problem, start))
            found = measure(kind, points, task, limits, wanted, angles)
            if found is None:
                break
            best = found if best is None or found.error < best.error else best
            # Targets that were left out, and are missed by more, are taken in for another go.
            worse = np.flatnonzero(found.errors > 1.02 * found.errors[wanted].max())
            if not len(worse):
                break
            at, wanted = found.angles, np.union1d(wanted, worse[:: len(worse) // 8 + 1])
        return best


def _distinct(unknowns: Array, costs: Array, count: int) -> list[int]:
    """The cheapest few that are not near copies of one another."""
    kept: list[int] = []
    for index in np.argsort(costs, kind="stable")[: 20 * count]:
        if np.all(np.abs(unknowns[kept] - unknowns[index]).max(axis=1) > 0.1):
            kept.append(index)
            if len(kept) == count:
                break
    return kept
