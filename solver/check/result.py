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
    #: kg; None for a ground that has none.
    mass: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Check(Result):
    """Loads and stresses are of the working loads and the errors together.

    Those of a mechanism that cannot move are for the drawn pose, and None if that is singular.
    """

    verdict: Verdict
    reason: str
    structure: Structure
    lengths: tuple[Length, ...]
    bodies: Mapping[str, BodyMass]
    #: The instants of the series below.
    time: Array | None = None
    worst_case: WorstCase | None = None
    peaks: Peaks | None = None
    #: Only if the verdict is "fail" or builds were asked for.
    statistical: Statistical | None = None
    points: Mapping[str, PointError] = field(default_factory=dict)
    #: None where the errors load no joint.
    assembly: LastJoint | None = None
    extra_effort: ExtraEffort | None = None
    #: Only if it misses the safety factor, or the model states one.
    advice: Advice | None = None
    #: Remedies for bearings that bind, then joint changes that leave nothing redundant.
    redesigns: tuple[Redesign, ...] = ()
    #: The open guesses that could change the verdict.
    questions: tuple[Question, ...] = ()
    #: Every place where a joint bears.
    bearings: tuple[BearingPeak, ...] = ()
    #: For each driver that moves; `extra_effort` is the first, the nearest to its limit.
    extra_efforts: tuple[ExtraEffort, ...] = ()
    #: With the drivers that were chosen for it.
    mechanism: Mechanism = field(repr=False, metadata=INTERNAL)
    #: What is wrong beside its strength, such as a crank that cannot turn fully.
    findings: tuple[Finding, ...] = ()
    #: What each steady driver was swept over.
    ranges: Mapping[str, WorkingRange] = field(default_factory=dict)
    #: What the figures were worked out from.
    basis: StressResults | None = field(default=None, repr=False, metadata=INTERNAL)

    json_properties: ClassVar = ("standing",)

    @property
    def standing(self) -> Literal["pass", "review", "fail"]:
        """What people are shown: the verdict, unless an open question could change it."""
        return "review" if self.questions else self.verdict

    @cached_property
    def deformation(self) -> Deformation | None:
        """Of the worst build at the worst pose; None where no link is strained."""
        return deformation_of(self.basis) if self.basis else None

    @property
    def headline(self) -> str:
        """The reason for the standing, in a few sentences."""
        if not self.questions:
            return self.reason
        one = len(self.questions) == 1
        count = "an open question" if one else f"{len(self.questions)} open questions"
        outcome = "passes" if self.verdict == "pass" else "fails"
        return f"The design {outcome}, but {count} could change that. {self.reason}"
