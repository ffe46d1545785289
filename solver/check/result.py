"""What `check` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Literal

from cadlink.solver.arrays import Array
from cadlink.solver.check.deformation import Deformation, deformation_of
from cadlink.solver.model import Finding, Mechanism, Question
from cadlink.solver.motion import WorkingRange
from cadlink.solver.redesign import Redesign
from cadlink.solver.results import INTERNAL, Result
from cadlink.solver.stress.records import (
    Advice,
    BearingPeak,
    ExtraEffort,
    LastJoint,
    Peaks,
    PointError,
    Statistical,
    WorstCase,
)
from cadlink.solver.stress.results import StressResults
from cadlink.solver.stress.verdict import Verdict
from cadlink.solver.structure import Length, Structure

__all__ = ["BodyMass", "Check"]


@dataclass(frozen=True)
class BodyMass:
    """The mass of one body.

    Attributes:
        mass: The mass in kg, or None for a ground that has none.
    """

    mass: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Check(Result):
    """The result of `cadlink.check`. Read `standing` and `headline` first.

    Loads and stresses are for the working loads and the manufacturing errors together. If the
    mechanism cannot move, they are for the drawn pose, or None if that pose is singular.

    Attributes:
        verdict: "pass" or "fail", for the model as it is. `standing` also counts open questions.
        reason: Why it passes or fails, in a few sentences.
        structure: The mobility and the redundant constraints.
        lengths: The distance between each pair of joints of each body.
        bodies: The mass of each body, by name.
        time: (N,) The time of each sample of the series, in s.
        worst_case: The worst stress and joint loads at each sample.
        peaks: The worst stresses, joint loads and safety factors of the whole motion.
        statistical: The Monte Carlo study. It is None unless tolerances make the design fail, or
            `builds` was given.
        points: The position error of each traced point, by name.
        assembly: The misfit at the joint that is assembled last. None if the errors load no joint.
        extra_effort: The drag at the driver that is nearest to its limit, or None.
        advice: The tolerances or clearances that reach the safety factor. It is None unless the
            design binds or misses that factor, or the model gives one.
        redesigns: Changes to bearings that bind, and then changes to joints that remove all
            redundant constraints.
        questions: The open questions that could change the verdict.
        bearings: The worst load on each bearing.
        extra_efforts: The drag at each driver that moves. The first is `extra_effort`.
        mechanism: The mechanism that was checked, with any drivers that were chosen for it.
        findings: Faults that are not about strength, such as a crank that cannot turn fully.
        ranges: The working range of each driver that has a constant speed, by name.
    """

    verdict: Verdict
    reason: str
    structure: Structure
    lengths: tuple[Length, ...]
    bodies: Mapping[str, BodyMass]
    time: Array | None = None
    worst_case: WorstCase | None = None
    peaks: Peaks | None = None
    statistical: Statistical | None = None
    points: Mapping[str, PointError] = field(default_factory=dict)
    assembly: LastJoint | None = None
    extra_effort: ExtraEffort | None = None
    advice: Advice | None = None
    redesigns: tuple[Redesign, ...] = ()
    questions: tuple[Question, ...] = ()
    bearings: tuple[BearingPeak, ...] = ()
    extra_efforts: tuple[ExtraEffort, ...] = ()
    mechanism: Mechanism = field(repr=False, metadata=INTERNAL)
    findings: tuple[Finding, ...] = ()
    ranges: Mapping[str, WorkingRange] = field(default_factory=dict)
    #: What the figures were worked out from.
    basis: StressResults | None = field(default=None, repr=False, metadata=INTERNAL)

    json_properties: ClassVar = ("standing",)

    @property
    def standing(self) -> Literal["pass", "review", "fail"]:
        """The result to show: "review" if there is an open question, or else the `verdict`."""
        return "review" if self.questions else self.verdict

    @cached_property
    def deformation(self) -> Deformation | None:
        """The deformed links of the worst build in the worst pose; None if none is loaded."""
        return deformation_of(self.basis) if self.basis else None

    @property
    def headline(self) -> str:
        """The reason for the `standing`, in a few sentences."""
        if not self.questions:
            return self.reason
        one = len(self.questions) == 1
        count = "an open question" if one else f"{len(self.questions)} open questions"
        return f"This result is provisional, because of {count}. {self.reason}"
