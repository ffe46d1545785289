"""The worst case of every criterion over the whole motion, with extra poses where it peaks."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.results import Progress
from cadlink.solver.statics.timeline import Samples
from cadlink.solver.stress.criteria import Criterion
from cadlink.solver.stress.search import SearchEffort, worst_builds
from cadlink.solver.stress.study import MIN_POSES, PASS, StressStudy

__all__ = ["TOO_NEAR", "WorstCaseSeries", "refined", "worst_case_series"]

#: A pose with less than this share of the best regularity is not judged: about 1° from singular.
TOO_NEAR = 0.02
#: Each round cuts the intervals beside a peak into this many.
MAX_ROUNDS, CUTS = 5, 4
#: A local peak of this share of the highest might turn out to be higher.
CONTENDER = 0.7
#: A top is found when its neighbours are within this share of it; it is sharp beyond the second.
FLAT, SHARP = 0.002, 0.3
#: A large mechanism that uses less than this share of its strength makes do with a rougher top.
FAR_FROM_FAILING, ROUGHLY_FLAT = 0.3, 0.1
#: So does a lower bound that is already this many times the strength.
FAR_PAST_FAILING = 2.0


@dataclass(frozen=True, eq=False)
class WorstCaseSeries:
    """The worst value of every criterion at each of N times, in order of time."""

    criteria: Sequence[Criterion]
    time: Array
    #: (N, criteria)
    readings: Array
    spots: Indices
    regularity: Array
    #: Of the self-balanced states together, in no particular unit.
    stiffness: Array
    exact: NDArray[np.bool_]
    jammed: NDArray[np.bool_]

    @cached_property
    def judged(self) -> NDArray[np.bool_]:
        judged: NDArray[np.bool_] = self.regularity >= TOO_NEAR * self.regularity.max()
        return judged

    @cached_property
    def trusted(self) -> Array:
        """The readings, with zero for those at poses that are not judged."""
        return np.where(self.judged[:, None], self.readings, 0.0)

    @cached_property
    def usage(self) -> Array:
        """(N, criteria): readings over limits, so that 1 fails."""
        usage: Array = self.trusted / np.array([criterion.limit for criterion in self.criteria])
        return usage

    @cached_property
    def highest(self) -> dict[tuple[str, str], float]:
        """Each criterion's highest trusted reading, by its kind and name."""
        readings = self.trusted.max(axis=0).tolist()
        return {(g.kind, g.name): own for g, own in zip(self.criteria, readings, strict=True)}

    def with_peaks(self, times: Array) -> Array:
        """These times, and those of the highest peaks."""
        return np.union1d(times, self.peak_times(4))

    def joined(self, other: "WorstCaseSeries") -> "WorstCaseSeries":
        """Where both have a pose, this one's readings stand."""
        order = np.unique(np.append(self.time, other.time), return_index=True)[1]
        series = (
            np.concatenate([getattr(self, item.name), getattr(other, item.name)])[order]
            for item in fields(self)[1:]
        )
        return WorstCaseSeries(self.criteria, *series)

    def interpolated(self, time: Array) -> "WorstCaseSeries":
        """At other times: the readings on straight lines, and all else as at the nearest pose."""
        nearest = np.interp(time, self.time, np.arange(len(self.time))).round().astype(int)
        readings = np.column_stack([np.interp(time, self.time, own) for own in self.readings.T])
        rest = (getattr(self, item.name)[nearest] for item in fields(self)[3:])
        return WorstCaseSeries(self.criteria, time, readings, *rest)

    def peak_times(self, most: int) -> Array:
        """Of the highest local peaks of usage, the highest first."""
        usage = np.where(self.judged, self.usage.max(axis=1, initial=0.0) + 1e-300, 0.0)
        times: Array = self.time[_local_peaks(usage, CONTENDER)[:most]]
        return times


def worst_case_series(
    study: StressStudy,
    samples: Samples,
    progress: Progress | None = None,
    effort: SearchEffort | None = None,
) -> WorstCaseSeries:
    """Find the worst build for every criterion at each sample."""
    parts, done = [], 0
    for response in study.responses(samples):
        worst = worst_builds(response, study.criteria, effort or study.effort(study.criteria))
        jammed = np.zeros(len(response), bool) if response.jammed is None else response.jammed
        exact = np.full(len(response), response.exact)
        balance = response.balance
        stiffness = (balance.states.generators**2).sum(axis=(1, 2, 3))
        parts.append((worst.readings, worst.spots, balance.regularity, stiffness, exact, jammed))
        done += len(response)
        if progress:
            progress(done, len(samples.time))
    return WorstCaseSeries(
        study.criteria, samples.time, *map(np.concatenate, zip(*parts, strict=True))
    )


def refined(study: StressStudy, found: WorstCaseSeries) -> WorstCaseSeries:
    """Add poses around the most important peaks, until their values have converged."""
    pose = study.effort(study.criteria).builds * 3 * study.contact_work()
    most = int(np.clip(PASS / (1 + 4 * CUTS * pose), 1, study.poses // MIN_POSES * 3))
    is_large = study.poses == MIN_POSES
    flat = ROUGHLY_FLAT if is_large and found.usage.max(initial=0.0) < FAR_FROM_FAILING else FLAT
    if not found.exact.all() and found.usage.max(initial=0.0) > FAR_PAST_FAILING:
        flat = ROUGHLY_FLAT
    for _ in range(MAX_ROUNDS if len(found.time) > 1 else 0):
        centres = np.array(_unresolved(found, most, flat), dtype=np.intp)
        if not len(centres):
            break
        intervals = np.unique(np.clip([centres - 1, centres], 0, len(found.time) - 2))
        steps = np.outer(np.diff(found.time)[intervals], np.arange(1, CUTS) / CUTS)
        times = (found.time[intervals, None] + steps).ravel()
        found = found.joined(worst_case_series(study, study.timeline.at(times)))
    if found.exact.all() or not found.usage.any():
        return found
    effort = study.thorough(study.effort(study.criteria))
    tops = study.timeline.at(np.sort(found.peak_times(1 + most // 4)))
    return worst_case_series(study, tops, effort=effort).joined(found)


def _unresolved(found: WorstCaseSeries, most: int, flat: float) -> list[int]:
    """The poses that a higher reading, or a singular pose, may hide beside."""
    usage = found.usage.max(axis=1, initial=0.0)
    tops = [(pose, usage) for pose in _local_peaks(usage, CONTENDER)[: 1 + most // 3]]
    for criterion in np.argsort(-found.usage.max(axis=0), kind="stable"):
        own = _local_peaks(found.trusted[:, criterion], CONTENDER)[:2]
        tops += [(pose, found.readings[:, criterion]) for pose in own]
    chosen = list(dict.fromkeys(pose for pose, _ in tops))[:most]
    poses = [pose for pose, series in tops if pose in chosen and _drop(series, pose) > flat]
    if usage.any():
        # Where links come into line, a state stiffens, and stress can spike within a degree.
        spikes = _local_peaks(found.stiffness, 0.0)[: 1 + most // 3]
        poses += [pose for pose in spikes if _drop(found.stiffness, pose) > SHARP]
    worst = int(found.regularity.argmin())
    nearness = found.regularity[worst] / found.regularity.max()
    if TOO_NEAR / 2 < nearness < 10 * TOO_NEAR and _drop(1 / found.regularity, worst) > SHARP:
        poses.append(worst)
    return poses


def _local_peaks(series: Array, share: float) -> list[int]:
    """The local peaks that reach this share of the highest, the highest first."""
    padded = np.pad(series, 1)
    is_top = (series >= padded[:-2]) & (series >= padded[2:]) & (series >= share * series.max())
    tops = np.flatnonzero(is_top)
    return [int(top) for top in tops[np.argsort(-series[tops], kind="stable")]]


def _drop(series: Array, pose: int) -> float:
    """How far the lower neighbour is below, as a share."""
    around = series[max(pose - 1, 0) : pose + 2]
    return float(1 - around.min() / series[pose]) if series[pose] > 0 else 0.0
