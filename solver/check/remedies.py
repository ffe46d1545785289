"""Remedies for bearings that bind, each analysed again, and the questions that they raise."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cadlink.solver.kinematics import Chain
from cadlink.solver.links import describe_links
from cadlink.solver.model import Answer, Mechanism, Question
from cadlink.solver.names import toml_key
from cadlink.solver.redesign import JointChange, Redesign
from cadlink.solver.redesign.bearings import Remedy, aligned, bearing_remedies
from cadlink.solver.stress import TrialSettings
from cadlink.solver.stress.efforts import drag_limit
from cadlink.solver.stress.element_choice import with_same_solids
from cadlink.solver.stress.records import ExtraEffort
from cadlink.solver.stress.results import StressResults
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.structure import Structure
from cadlink.solver.wording import figure, listing

__all__ = ["Remedies"]

MAX_REMEDIES = 3
#: A joint is aligned along with the worst if it carries this share of that one's force.
LOADED = 0.002
#: A remedy is tried at the poses that govern, and at this many spread over the motion.
POSES = 7
#: Each trial is a study of its own, so they stop after this much work; see `study.PASS`.
WORK, MIN_TRIALS = 4_000_000, 2


class Remedies:
    """Finds changes that stop bearings from binding, and checks each by analysing it."""

    def __init__(self, original: Mechanism, findings: StressResults, structure: Structure) -> None:
        self._original, self._findings, self._structure = original, findings, structure
        binds = findings.strained and (findings.binding.binds or findings.verdict == "fail")
        self._bearing = findings.binding.tightest(findings.bearings) if binds else None
        self._loaded: list[str] = []
        if self._bearing:
            least = LOADED * self._bearing.force
            others = (item.joint for item in findings.bearings if item.force > least)
            self._loaded = list(dict.fromkeys((self._bearing.joint, *others)))
        self._tried: dict[str, StressResults] = {}

    def designs(self) -> tuple[Redesign, ...]:
        """Those that stop it binding and keep it strong enough, the least drastic first."""
        if self._bearing is None:
            return ()
        trials = max(MIN_TRIALS, int(WORK / (1 + 50 * POSES * self._findings.study.contact_work())))
        found: list[Redesign] = []
        for remedy in list(bearing_remedies(self._original, self._loaded))[:trials]:
            # A remedy that adds to one that works already is not worth its cost.
            enough = any(remedy.text.startswith(item.summary.partition(". ")[0]) for item in found)
            if len(found) < MAX_REMEDIES and not enough and _is_sound(after := self._trial(remedy)):
                found.append(self._design(remedy, after))
        return tuple(found)

    def questions(self) -> Iterator[Question]:
        """Whether the bearings are aligned, if that decides it, or else about the drag."""
        findings = self._findings
        if question := self._alignment():
            yield question
        elif findings.verdict == "pass" and findings.binding.heavy:
            yield self._drag(findings.binding.heavy[0])

    def _alignment(self) -> Question | None:
        limits, build = self._findings.study.limits, self._original.manufacture
        if self._bearing is None or not limits.general or build.process or build.tolerance_class:
            return None
        remedy = aligned(self._original, self._loaded)
        if remedy is None:
            return None
        after = self._trial(remedy)
        if not _is_sound(after) and after.verdict == self._findings.verdict:
            return None
        joints = [self._original.joints[name] for name in remedy.joints]
        rails = [joint.rail.part or joint.name for joint in joints if joint.rail]
        rows = [joint for joint in joints if len(joint.bearings) > 1 and not joint.rail]
        housings = (
            parts[-1]
            for joint in rows
            for item in joint.bearings
            for body, parts in zip(joint.bodies, item.parts, strict=True)
            if parts and body != item.shaft
        )

        def brought(text: str, how: str) -> Answer:
            lines = (f'{toml_key(name)}.alignment = "{how}"' for name in remedy.joints)
            return Answer(text, ("[joints]", *lines))

        answers = [brought("Yes, they are aligned at assembly.", "aligned")]
        if not rails:
            answers.append(brought("Yes, they are bored in line.", "line-bored"))
        grade = f'tolerance_class = "{limits.process.tolerance_class}"'
        answers.append(Answer("No, general tolerances apply.", ("[manufacture]", grade)))
        if len(rails) > 1:
            text, parts = f"Are {listing(rails)} aligned parallel at assembly?", tuple(rails)
        else:
            which = listing(remedy.joints)
            text = (
                f"The bearings of {which} are in separate parts. Are they aligned with each other?"
            )
            parts = tuple(dict.fromkeys(housings)) or joints[0].bodies
        return Question("manufacture", text, parts, tuple(answers))

    def _drag(self, effort: ExtraEffort) -> Question:
        def limit(text: str, amount: float) -> Answer:
            line = f'max_drag = "{figure(amount, 2)} {effort.unit.replace("·", "*")}"'
            return Answer(text, ("[manufacture]", line))

        mechanism = self._findings.study.mechanism
        where = mechanism.drivers[effort.driver].joint or effort.driver
        bodies = mechanism.joints[self._bearing.joint].bodies if self._bearing else ()
        return Question(
            "manufacture",
            f"Can the drive at {where} overcome {figure(effort.total)} {effort.unit} of extra "
            "drag?",
            (self._bearing.parts if self._bearing else ()) or bodies,
            (
                limit("Yes.", 1.1 * effort.total),
                limit("No, it must run freely.", drag_limit(effort)),
            ),
        )

    def _trial(self, remedy: Remedy) -> StressResults:
        """A remedy moves as the original does, so it is tried on the same poses."""
        if remedy.text not in self._tried:
            before, study = self._findings, self._findings.study
            mechanism = replace(remedy.mechanism, drivers=study.mechanism.drivers)
            timeline = replace(study.timeline, chain=Chain(mechanism))
            links = with_same_solids(describe_links(mechanism), study.links)
            trial = StressStudy(timeline, links, study.network.masses).derated(before.strengths())
            spread = study.grid[np.linspace(0, len(study.grid) - 1, POSES).astype(int)]
            worst = [*before.series.peak_times(2), *(e.peak_time for e in before.extra_efforts)]
            samples = timeline.at(np.union1d(study.thinned(spread), worst))
            self._tried[remedy.text] = StressResults(
                trial, samples, TrialSettings(), only_samples=True
            )
        return self._tried[remedy.text]

    def _design(self, remedy: Remedy, after: StressResults) -> Redesign:
        effort, joints, structure = after.extra_effort, self._original.joints, self._structure
        drags = effort is not None and effort.total > 1e-3 * drag_limit(effort)
        outcome = (
            f"The drag falls to {figure(effort.total, 2)} {effort.unit}."
            if effort and drags
            else "Then it runs freely."
        )
        return Redesign(
            summary=f"{remedy.text}. {outcome}",
            changes=tuple(
                JointChange(name, joints[name].type, joints[name].type, remedy.hardware)
                for name in remedy.joints
            ),
            cautions=(),
            fewest=False,
            mobility=structure.mobility,
            local_mobility=structure.local_mobility,
            redundant_constraints=structure.redundant_constraints,
            mechanism=remedy.mechanism,
        )


def _is_sound(findings: StressResults) -> bool:
    return findings.verdict == "pass" and not findings.binding.binds
