"""All that follows from a study, each part worked out when it is first asked for."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.parallel import in_background
from cadlink.solver.statics.timeline import Samples
from cadlink.solver.stress.advice import advise, wanted_safety
from cadlink.solver.stress.bearing_peaks import bearing_peaks, crushed_bearings
from cadlink.solver.stress.binding import Binding
from cadlink.solver.stress.efforts import extra_efforts
from cadlink.solver.stress.last_joint import is_strained, last_joint
from cadlink.solver.stress.local import LocalStress, local_stresses, with_local_stresses
from cadlink.solver.stress.monte_carlo import TrialSettings, monte_carlo
from cadlink.solver.stress.peaks import PeakFinder
from cadlink.solver.stress.points import point_errors
from cadlink.solver.stress.records import (
    Advice,
    BearingPeak,
    BodyStress,
    ExtraEffort,
    JointLoads,
    LastJoint,
    Peaks,
    PointError,
    Statistical,
    WorstCase,
)
from cadlink.solver.stress.study import PASS, StressStudy
from cadlink.solver.stress.verdict import Verdict, reason_for, verdict_of
from cadlink.solver.stress.worst_case import WorstCaseSeries, refined, worst_case_series

__all__ = ["StressResults"]

#: Advice aims at this safety factor against fatigue.
FATIGUE_MARGIN = 1.1
#: A search is slow beyond this many passes of work.
SLOW = 1.5


class StressResults:
    """The results of a stress study, each calculated when it is first read.

    With `only_samples`, no pose other than the samples is analysed.
    """

    def __init__(
        self,
        study: StressStudy,
        samples: Samples,
        trial: TrialSettings,
        *,
        only_samples: bool = False,
    ) -> None:
        self.study, self.samples, self.trial = study, samples, trial
        self._only_samples = only_samples

    @cached_property
    def sampled(self) -> WorstCaseSeries:
        return worst_case_series(self.study, self.samples, self.trial.progress)

    @cached_property
    def series(self) -> WorstCaseSeries:
        """However few the samples are, the peaks are looked for over the study's own poses."""
        found, grid = self.sampled, self.study.grid
        if self._only_samples:
            return found
        if len(found.time) < len(grid):
            missing = np.setdiff1d(grid, found.time)
            found = found.joined(worst_case_series(self.study, self.study.timeline.at(missing)))
        return refined(self.study, found)

    def is_slow(self, samples: int) -> bool:
        """Whether a search at so many samples is far more work than the study's own poses."""
        study = self.study
        return samples > len(self.series.time) and samples * study.pose_work() > SLOW * PASS

    @contextmanager
    def meanwhile(self, *names: str) -> Iterator[None]:
        """Work these parts out in the background, while the `with` block does without them."""
        with ExitStack() as stack:
            started = {
                name: stack.enter_context(in_background(partial(getattr, self, name)))
                for name in names
            }
            yield
            for name, result in started.items():
                setattr(self, name, result())

    def interpolated(self, samples: Samples) -> "StressResults":
        """The same results, with each series interpolated to other samples of the motion."""
        other, found = copy.copy(self), self.statistical
        other.samples, other.sampled = samples, self.series.interpolated(samples.time)
        spreads = {
            name: replace(
                own, rms_stress=np.interp(samples.time, self.samples.time, own.rms_stress)
            )
            for name, own in found.bodies.items()
        }
        other.statistical = replace(found, bodies=spreads)
        for name in ("worst_case", "points"):
            vars(other).pop(name, None)
        return other

    @cached_property
    def _times(self) -> Array:
        return (
            self.samples.time
            if self._only_samples
            else self.series.with_peaks(self.study.thinned(self.study.grid))
        )

    @cached_property
    def _peak_finder(self) -> PeakFinder:
        return PeakFinder(self.study, self.series)

    @cached_property
    def _nominal(self) -> Peaks:
        return self._peak_finder.peaks()

    @property
    def worst_errors(self) -> Array:
        """Of the build that gives `peaks.safety`, each as a share of its limit."""
        return self._peak_finder.errors

    @cached_property
    def local(self) -> Mapping[str, LocalStress]:
        """Fatigue needs the whole motion, so a trial at a few poses is given derated links."""
        if self._only_samples:
            return {}
        return local_stresses(self.study, self.series, self._nominal)

    @cached_property
    def peaks(self) -> Peaks:
        return with_local_stresses(self.study, self._nominal, self.local)

    def strengths(self, margin: float = 1.0) -> dict[str, float]:
        """MPa: the nominal stress at which each link's notch yields, or `margin` times that at
        which it cracks."""
        return {
            name: own.stress * min(own.yield_safety, max(margin, 1.0) * (cracks or np.inf))
            for name, own in self.peaks.bodies.items()
            for cracks in [own.fatigue and own.fatigue.safety]
            if own.yield_safety
        }

    @cached_property
    def _derated(self) -> StressStudy:
        return self.study.derated(self.strengths())

    @cached_property
    def worst_case(self) -> WorstCase:
        found, mechanism = self.sampled, self.study.mechanism
        series = {
            (g.kind, g.name): s for g, s in zip(found.criteria, found.readings.T, strict=True)
        }
        zero = np.zeros(len(found.time))
        return WorstCase(
            bodies={n: BodyStress(series.get(("yield", n), zero)) for n in self.study.stressed},
            joints={
                n: JointLoads(series["force", n], series.get(("moment", n), zero))
                for n in mechanism.joints
            },
            kind="exact" if found.exact.all() else "lower bound",
        )

    @cached_property
    def statistical(self) -> Statistical:
        return monte_carlo(self._derated, self.samples, self.series, self.trial)

    @cached_property
    def points(self) -> Mapping[str, PointError]:
        return point_errors(self.study, self.samples, self.trial.builds, self.trial.seed)

    @cached_property
    def assembly(self) -> LastJoint | None:
        redundant = self.study.network.redundancy
        return last_joint(self.study, self._times) if redundant else None

    @cached_property
    def strained(self) -> bool:
        return is_strained(self.study)

    @cached_property
    def extra_efforts(self) -> tuple[ExtraEffort, ...]:
        return extra_efforts(self.study, self._times) if self.strained else ()

    @property
    def extra_effort(self) -> ExtraEffort | None:
        return self.extra_efforts[0] if self.extra_efforts else None

    @cached_property
    def bearings(self) -> tuple[BearingPeak, ...]:
        return bearing_peaks(self._derated, self.series, self.extra_efforts)

    @cached_property
    def binding(self) -> Binding:
        # Where rigid bodies are forced, no pressure or drag means anything.
        if self.peaks.binding:
            return Binding(self.study, (), {})
        return Binding(self.study, self.extra_efforts, crushed_bearings(self.study, self.series))

    @cached_property
    def advice(self) -> Advice | None:
        # The safety factor that is wanted is against yield; fatigue needs only to be passed.
        study = self.study.derated(self.strengths(wanted_safety(self.study) / FATIGUE_MARGIN))
        return advise(study, self.series, self.peaks, self.binding, strained=self.strained)

    @property
    def is_short(self) -> bool:
        """Whether it binds, or misses the safety factor that is wanted."""
        weak = (self.peaks.safety or np.inf) < wanted_safety(self.study)
        return self.verdict == "fail" or self.binding.binds or weak

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.series, self.peaks, self.binding)

    @property
    def reason(self) -> str:
        study, found, peaks = self.study, self.series, self.peaks
        return reason_for(study, found, peaks, self.binding, self.bearings, strained=self.strained)
