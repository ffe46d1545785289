"""The `check` analysis."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cadlink.solver.check.redesigns import tried_under_load
from cadlink.solver.check.remedies import Remedies
from cadlink.solver.check.result import BodyMass, Check
from cadlink.solver.check.unjudged import unjudged_question
from cadlink.solver.errors import AnalysisError
from cadlink.solver.links import describe_links, mass_properties
from cadlink.solver.model import Mechanism
from cadlink.solver.motion import Course, Motion, course_of, motion_of
from cadlink.solver.motion.analysis import require_sampling
from cadlink.solver.redesign import Redesigns, suggest_redesigns
from cadlink.solver.statics import Timeline, analyse_forces
from cadlink.solver.statics.friction import friction_notes
from cadlink.solver.statics.network import require_few_loops
from cadlink.solver.stress import TrialSettings
from cadlink.solver.stress.element_choice import screened_study
from cadlink.solver.stress.local_notes import local_questions, local_warnings
from cadlink.solver.stress.monte_carlo import require_builds
from cadlink.solver.stress.notes import study_notes, study_warnings
from cadlink.solver.stress.results import StressResults
from cadlink.solver.structure import Structure, analyse_structure, driver_candidates, link_lengths
from cadlink.solver.wording import listing, once_each

__all__ = ["analyse_check"]

#: Samples at which a cam is looked at for lift-off.
CAM_STEPS = 360
#: The share of the usual work that an unasked Monte Carlo study gets.
BRIEFLY = 0.1
#: A check uses a second core if a search at this many samples would be slow.
SLOW_SAMPLES = 361

_SLOWLY = (
    "Inertia is left out, because no driver can keep a constant speed at a dead point; to "
    "include it, give the driver a `law` that stays within its range."
)
_FREE = "The links are not stressed: no constraint is redundant, and no load is given."
_NO_LOAD = " No working load is given, so the strength in use is not checked."
_UNLOADED = (
    "Only manufacturing errors are checked, because no load, gravity or speed is given; add "
    "[loads], `gravity` or a driver's `speed` in a model file."
)


def analyse_check(
    mechanism: Mechanism,
    trial: TrialSettings,
    steps: int | None = None,
    motion: Motion | None = None,
) -> Check:
    """Find the structure, and judge the working loads and the worst errors together.

    `trial` sets the Monte Carlo study. With no `steps`, few poses are used, because the peaks are
    refined between them anyway. A `motion` is used in place of calculating one.
    """
    require_builds(trial.builds, trial.seed)
    require_sampling(mechanism, 1 if steps is None else steps, None)
    require_few_loops(mechanism)
    structure = analyse_structure(mechanism)
    links = describe_links(mechanism)
    masses = mass_properties(mechanism, links)
    course, obstacle = (motion.course, "") if motion else _course(mechanism, structure)
    check = Check(
        assumptions=(*mechanism.assumptions, *masses.assumptions),
        warnings=(*mechanism.warnings, *structure.warnings),
        verdict="fail",
        reason=obstacle,
        structure=structure,
        lengths=link_lengths(mechanism),
        bodies={name: BodyMass(own.mass if own else None) for name, own in masses.bodies.items()},
        questions=(course.mechanism if course else mechanism).questions,
        findings=(course.mechanism if course else mechanism).findings,
        ranges=course.ranges if course else {},
        mechanism=course.mechanism if course else mechanism,
    )
    if course:
        timeline = Timeline.of(motion_of(course, steps or 1))
    elif not obstacle and not structure.shaky:
        timeline = Timeline.drawn(mechanism)
    elif structure.mobility and not _is_redundant(structure) and not mechanism.is_loaded:
        return _tidied(
            replace(check, verdict="pass", reason=_FREE, warnings=(*check.warnings, obstacle))
        )
    elif structure.mobility or structure.shaky:
        return _tidied(check)
    else:
        timeline = Timeline.drawn(mechanism)
    study = screened_study(timeline, links, masses if mechanism.is_loaded else None)
    samples = timeline.samples if steps else timeline.at(study.grid)
    findings = StressResults(study, samples, trial._replace(work=trial.work * BRIEFLY))
    is_whole = motion is None or motion.time[-1] >= (motion.cycle or math.inf)
    check = _judged(check, findings, mechanism, course if is_whole else None)
    if course:
        left_out = findings.series.time[~findings.series.judged]
        question = unjudged_question(course, left_out, loaded=bool(study.working))
        check = replace(check, questions=(*check.questions, *filter(None, [question])))
    return _tidied(replace(check, verdict="fail", reason=obstacle) if obstacle else check)


def _judged(
    check: Check, findings: StressResults, mechanism: Mechanism, course: Course | None
) -> Check:
    """With the verdict and what to change. If the check has a `reason` already, it cannot move."""
    study, is_stuck = findings.study, bool(check.reason)
    is_slow = findings.is_slow(SLOW_SAMPLES)
    with findings.meanwhile(*["extra_efforts"] * is_slow):
        found = Redesigns() if is_stuck else suggest_redesigns(mechanism, course=course)
    designs = found.designs
    is_advised = findings.is_short or bool(mechanism.manufacture.safety_factor)
    with findings.meanwhile(*["advice"] * (is_slow and is_advised)):
        check = _with_findings(check, findings)
        if not is_stuck:
            if study.working and study.timeline.course:
                designs = tuple(tried_under_load(design, findings) for design in designs)
            remedies = Remedies(mechanism, findings, check.structure)
            designs = (*remedies.designs(), *designs)
            check = replace(check, questions=(*check.questions, *remedies.questions()))
    return replace(
        check,
        warnings=(*check.warnings, *found.warnings),
        advice=findings.advice if is_advised else None,
        redesigns=designs,
    )


def _course(mechanism: Mechanism, structure: Structure) -> tuple[Course | None, str]:
    """The motion, or why there is none."""
    moving = {body.name for body in mechanism.moving_bodies}
    spinning = {body for group in structure.local_freedoms for body in group}
    if not structure.mobility and moving != spinning:
        how = (
            "only an infinitesimal motion (it is shaky)"
            if structure.shaky
            else "no degree of freedom"
        )
        return None, f"The mechanism cannot move: its joints allow {how}."
    try:
        return course_of(mechanism), ""
    except AnalysisError as error:
        drivable = structure.mobility and driver_candidates(structure.freedoms.chain)
        if not drivable and not mechanism.drivers:
            # A shaft in ball seats spins and a table slides, though no joint can drive them.
            return None, ""
        where = f"{error.place}: " if error.place else ""
        return None, f"The motion cannot be calculated: {where}{error.cause}."


def _is_redundant(structure: Structure) -> bool:
    return bool(structure.redundant_constraints or structure.redundant_within_joints)


def _with_findings(check: Check, findings: StressResults) -> Check:
    study, found = findings.study, findings.series
    fails = findings.verdict == "fail"
    notes = [*study_notes(study), *friction_notes(study.mechanism.joints.values())]
    notes += [_SLOWLY] * study.timeline.meets_dead_point if study.working else [_UNLOADED]
    warnings = [*study_warnings(study, found.time, found.regularity), *_cautions(findings)]
    warnings += local_warnings(findings.peaks, findings.local)
    binds = findings.binding.binds
    rough = local_questions(study, findings.peaks, findings.local, fails=fails, binds=binds)
    by_chance = (findings.peaks.perfect_safety or math.inf) >= 1 and study.variation.zones.size
    sampled = findings.trial.builds or (fails and by_chance)
    is_clear = not (fails or binds)
    return replace(
        check,
        assumptions=(*notes, *check.assumptions),
        warnings=(*check.warnings, *warnings),
        verdict=findings.verdict,
        reason=findings.reason + _NO_LOAD * (is_clear and not study.working),
        time=findings.samples.time,
        worst_case=findings.worst_case,
        peaks=findings.peaks,
        statistical=findings.statistical if sampled else None,
        points=findings.points,
        basis=findings,
        assembly=findings.assembly,
        extra_effort=findings.extra_effort,
        extra_efforts=findings.extra_efforts,
        bearings=findings.bearings,
        questions=(*check.questions, *rough),
    )


def _cautions(findings: StressResults) -> Iterator[str]:
    """What does not decide the verdict, but should not be missed."""
    study, peaks = findings.study, findings.peaks
    mechanism, stated = study.mechanism, study.mechanism.manufacture.safety_factor
    if stated and findings.verdict == "pass" and findings.is_short:
        yield f"The design passes, but its safety factor is below the required {stated:g}."
    crushed = [
        name
        for name, joint in mechanism.joints.items()
        if joint.diameter is None
        and (peaks.joints[name].bearing_pressure or 0.0)
        > min(study.links[body].material.yield_strength for body in joint.bodies)
    ]
    if crushed and not (peaks.binding or findings.binding.crushed):
        yield (
            f"The bearing pressure exceeds the yield strength at {listing(crushed)}, with the "
            "assumed pin diameter; set `diameter` under [joints.NAME] to include this in the "
            "verdict."
        )
    course = study.timeline.course
    if course and any(joint.type == "cam" for joint in mechanism.joints.values()):
        yield from analyse_forces(Timeline.of(motion_of(course, CAM_STEPS))).warnings


def _tidied(check: Check) -> Check:
    """A design that fails would still fail if more of its motion were judged."""
    told, fails = {finding.text for finding in check.findings}, check.verdict == "fail"
    return replace(
        check,
        assumptions=once_each(check.assumptions),
        warnings=once_each(text for text in check.warnings if text not in told),
        questions=tuple(q for q in check.questions if not (fails and q.about == "motion")),
    )
