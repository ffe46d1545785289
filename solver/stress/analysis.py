"""The `stress` analysis: what manufacturing errors alone lock into a mechanism."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.links import describe_links
from cadlink.solver.model import Mechanism
from cadlink.solver.results import INTERNAL, Result
from cadlink.solver.statics import Timeline
from cadlink.solver.stress.as_built import StatedBuild
from cadlink.solver.stress.element_choice import screened_study
from cadlink.solver.stress.monte_carlo import TrialSettings, require_builds
from cadlink.solver.stress.notes import study_notes, study_warnings
from cadlink.solver.stress.records import (
    Advice,
    AsBuilt,
    BearingPeak,
    ExtraEffort,
    LastJoint,
    Peaks,
    PointError,
    Statistical,
    WorstCase,
)
from cadlink.solver.stress.results import StressResults
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.stress.verdict import Verdict
from cadlink.solver.wording import once_each

__all__ = ["Stress", "analyse_stress"]

#: Samples that are enough to notice a singular pose.
FINE = 181


@dataclass(frozen=True, kw_only=True, eq=False)
class Stress(Result):
    """The result of `cadlink.stress`. All but `as_built` is calculated when it is first read.

    Attributes:
        time: (N,) The time of each sample, in s.
        as_built: The loads and stresses from the given deviations.
    """

    time: Array
    as_built: AsBuilt
    findings: StressResults = field(repr=False, metadata=INTERNAL)

    json_properties: ClassVar = (
        "verdict",
        "reason",
        "worst_case",
        "peaks",
        "statistical",
        "points",
        "assembly",
        "extra_effort",
        "extra_efforts",
        "bearings",
        "advice",
    )

    @property
    def mechanism(self) -> Mechanism:
        """The mechanism, with any drivers that were chosen for it."""
        return self.findings.study.mechanism

    @property
    def verdict(self) -> Verdict:
        """The verdict on the manufacturing errors alone: "pass" or "fail"."""
        return self.findings.verdict

    @property
    def reason(self) -> str:
        """Why it passes or fails, in a few sentences."""
        return self.findings.reason

    @property
    def worst_case(self) -> WorstCase:
        """The worst stress and joint loads at each sample."""
        return self.findings.worst_case

    @property
    def peaks(self) -> Peaks:
        """The worst stresses, joint loads and safety factors of the whole motion."""
        return self.findings.peaks

    @property
    def statistical(self) -> Statistical:
        """The Monte Carlo study."""
        return self.findings.statistical

    @property
    def points(self) -> Mapping[str, PointError]:
        """The position error of each traced point, by name."""
        return self.findings.points

    @property
    def assembly(self) -> LastJoint | None:
        """The misfit at the joint that is assembled last. None if the errors load no joint."""
        return self.findings.assembly

    @property
    def extra_effort(self) -> ExtraEffort | None:
        """The drag at the driver that is nearest to its limit, or None."""
        return self.findings.extra_effort

    @property
    def extra_efforts(self) -> tuple[ExtraEffort, ...]:
        """The drag at each driver that moves. The first is `extra_effort`."""
        return self.findings.extra_efforts

    @property
    def bearings(self) -> tuple[BearingPeak, ...]:
        """The worst load on each bearing."""
        return self.findings.bearings

    @property
    def advice(self) -> Advice | None:
        """The tolerances or clearances that reach the safety factor. None if none matters."""
        return self.findings.advice


def analyse_stress(
    timeline: Timeline, trial: TrialSettings, checked: StressResults | None = None
) -> Stress:
    """Find the loads and stresses that manufacturing errors alone cause at each sample.

    `checked` is what a check of the same mechanism found, as far as it can be used again. With
    it, builds that each need a contact solve are as few as the check's, and a worst case that is
    slow to find is interpolated between the check's poses.
    """
    require_builds(trial.builds, trial.seed)
    before = checked.study if checked else None
    is_same = before and not before.working and before.timeline.course is timeline.course
    if before and is_same:
        study = before.over(timeline)
    else:
        study = screened_study(timeline, describe_links(timeline.chain.mechanism))
    if checked and not checked.series.exact.all():
        trial = checked.trial
    built, time = StatedBuild(study), timeline.samples.time
    findings, notes = StressResults(study, built.samples, trial), list(study_notes(study))
    if checked and checked.is_slow(len(time)):
        few = checked if is_same else StressResults(study, timeline.at(study.grid), checked.trial)
        findings = few.interpolated(built.samples)
        notes.append(
            f"The worst-case stress is found at {len(few.series.time)} poses, which include its "
            "peaks, and is interpolated between them. `cadlink stress` finds it at every sample."
        )
    return Stress(
        assumptions=once_each(notes),
        warnings=once_each(study_warnings(study, *_regularity(study, built))),
        time=time,
        as_built=built.result(),
        findings=findings,
    )


def _regularity(study: StressStudy, built: StatedBuild) -> tuple[Array, Array]:
    """Times, and the regularity then; few samples could step over a singular pose."""
    time = study.timeline.samples.time
    if len(time) >= FINE or not study.timeline.moves:
        return time, built.regularity
    time = np.linspace(time[0], time[-1], FINE)
    responses = study.responses(study.timeline.at(time))
    return time, np.concatenate([response.balance.regularity for response in responses])
