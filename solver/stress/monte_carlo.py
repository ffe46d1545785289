"""Monte Carlo over builds, each followed through the motion."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import InputError
from cadlink.solver.results import Progress
from cadlink.solver.statics.timeline import Samples
from cadlink.solver.stress.criteria import Criterion
from cadlink.solver.stress.peaks import binding_criteria
from cadlink.solver.stress.records import BodySpread, Statistical
from cadlink.solver.stress.response import Response
from cadlink.solver.stress.study import MIN_POSES, StressStudy
from cadlink.solver.stress.worst_case import TOO_NEAR, WorstCaseSeries

__all__ = ["BATCH", "USUAL_BUILDS", "TrialSettings", "monte_carlo", "percentiles", "require_builds"]

USUAL_BUILDS, MIN_BUILDS, MAX_BUILDS = 2000, 30, 1_000_000
#: Builds times errors; they are all held at once.
MAX_DRAWS = 50_000_000
PERCENTILES = (50, 90, 99)
#: The normal deviate of a 95% interval.
Z95 = 1.959964
#: Numbers in the largest array of one step.
BATCH = 150_000


class TrialSettings(NamedTuple):
    """How to run the Monte Carlo study."""

    builds: int | None = None
    seed: int = 0
    progress: Progress | None = None
    #: With no `builds`, there are as many as this much work allows; see `study.PASS`.
    work: float = 2_000_000


def require_builds(builds: object, seed: object) -> None:
    """Raise an InputError unless the number of builds and the seed are valid."""
    if builds is not None and not (isinstance(builds, Integral) and 1 <= int(builds) <= MAX_BUILDS):
        raise InputError(f"builds must be a whole number from 1 to {MAX_BUILDS}, not {builds!r}")
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")


def percentiles(values: Array) -> Mapping[str, float]:
    """Return the reported percentiles of the values, keyed by texts such as "99"."""
    return dict(
        zip(map(str, PERCENTILES), np.percentile(values, PERCENTILES).tolist(), strict=True)
    )


def _wilson(failures: int, builds: int) -> tuple[float, float]:
    """Wilson's score interval, which stays honest when none or all fail."""
    middle = (failures + Z95**2 / 2) / (builds + Z95**2)
    half = Z95 * math.sqrt(failures * (1 - failures / builds) + Z95**2 / 4) / (builds + Z95**2)
    return (middle - half if failures else 0.0, middle + half if failures < builds else 1.0)


def monte_carlo(
    study: StressStudy,
    samples: Samples,
    found: WorstCaseSeries,
    trial: TrialSettings,
) -> Statistical:
    """Solve random builds over the motion, and return their statistics.

    The series are at the samples. Peaks are also sought where the worst case has them.
    """
    times, builds = _plan(study, samples, found, trial)
    zones = study.variation.zones
    if builds * zones.size > MAX_DRAWS:
        raise InputError(
            f"with {zones.size} toleranced dimensions, ask for {MAX_DRAWS // zones.size} builds "
            "at most"
        )
    errors = study.variation.draw(builds if zones.size else 1, trial.seed).T
    criteria = study.body_criteria + binding_criteria(study, found)
    tally = _BuildStatistics(criteria, errors, TOO_NEAR * found.regularity.max())
    step = max(1, BATCH // (len(errors) * 4 * max(study.network.redundancy, 1)))
    poses = study.timeline.at(times)
    for start in range(0, len(times), step):
        for response in study.responses(poses.part(slice(start, start + step))):
            tally.add(response)
            if trial.progress:
                trial.progress(sum(map(len, tally.squares)), len(times))
    rms = np.sqrt(np.concatenate(tally.squares) / len(errors))
    spreads = {
        criterion.name: BodySpread(np.interp(samples.time, times, own), percentiles(peaks))
        for criterion, own, peaks in zip(criteria, rms.T, tally.peaks, strict=True)
        if criterion.kind == "yield"
    }
    idle = BodySpread(np.zeros(len(samples.time)), percentiles(np.zeros(1)))
    limits = np.array([criterion.limit for criterion in criteria])
    failed = (tally.peaks > limits[:, None]).any(axis=0)
    share = float(failed.mean())
    return Statistical(
        builds=len(errors),
        seed=int(trial.seed),
        poses=len(times),
        bodies={name: spreads.get(name, idle) for name in study.stressed},
        failing_share=share,
        failing_interval=_wilson(int(failed.sum()), builds) if zones.size else (share, share),
    )


def _plan(
    study: StressStudy, samples: Samples, found: WorstCaseSeries, trial: TrialSettings
) -> tuple[Array, int]:
    coarse = found.with_peaks(study.thinned(study.grid[:: max(1, study.poses // (2 * MIN_POSES))]))
    few = len(samples.time) < len(coarse)
    fine = np.union1d(samples.time, coarse) if few else found.with_peaks(samples.time)
    if trial.builds is not None:
        return fine, int(trial.builds)
    spots = sum(len(criterion.terms) for criterion in study.body_criteria)
    work = 0.05 + 0.02 * spots + (0.0 if found.exact.all() else study.contact_work())
    if work * USUAL_BUILDS * len(fine) <= trial.work:
        return fine, USUAL_BUILDS
    affordable = np.clip(trial.work / (work * len(coarse)), MIN_BUILDS, USUAL_BUILDS)
    return coarse, int(affordable) // 10 * 10


class _BuildStatistics:
    def __init__(self, criteria: list[Criterion], errors: Array, least_regularity: float) -> None:
        self._criteria, self._errors, self._least = criteria, errors, least_regularity
        #: (criteria, builds)
        self.peaks = np.zeros((len(criteria), len(errors)))
        #: (poses, criteria) sums over the builds, a batch at a time.
        self.squares: list[Array] = []

    def add(self, response: Response) -> None:
        criteria = self._criteria
        judged = response.balance.regularity >= self._least
        squares = np.zeros((len(response), len(criteria)))
        widest = max((criterion.terms[..., 0].size for criterion in criteria), default=1)
        step = max(100, BATCH // (len(response) * max(widest, response.states.shape[1] ** 2 // 4)))
        for start in range(0, len(self._errors), step):
            own = slice(start, start + step)
            amounts = response.amounts(self._errors[own])
            # With no working load, most builds of a design with clearance carry nothing.
            loaded = np.flatnonzero(amounts.any(axis=(0, 2)) | response.working.any())
            amounts = np.ascontiguousarray(amounts[:, loaded].swapaxes(1, 2))
            builds = start + loaded
            for index, criterion in enumerate(criteria if len(builds) else ()):
                readings = response.read(criterion, amounts)
                squares[:, index] += np.einsum("nb,nb->n", readings, readings)
                highest = readings[judged].max(axis=0, initial=0.0)
                self.peaks[index, builds] = np.maximum(self.peaks[index, builds], highest)
        self.squares.append(squares)
