"""A redesign has fewer load paths, so each is tried under the working loads."""

import math
from dataclasses import replace

from cadlink.solver.errors import AnalysisError
from cadlink.solver.links import describe_links, mass_properties
from cadlink.solver.model import Mechanism
from cadlink.solver.motion import course_of, motion_of
from cadlink.solver.redesign import Redesign
from cadlink.solver.statics import Timeline
from cadlink.solver.stress import TrialSettings
from cadlink.solver.stress.advice import wanted_safety
from cadlink.solver.stress.results import StressResults
from cadlink.solver.stress.study import StressStudy

__all__ = ["tried_under_load"]

#: A safety factor above this share of the original's is no worse.
AS_GOOD = 0.99


def tried_under_load(design: Redesign, original: StressResults) -> Redesign:
    """Analyse a redesign under the working loads, and return it with any caution.

    It gets a caution if it is weaker than the original and misses the safety factor.
    """
    try:
        peaks = _findings(design.mechanism).peaks
    except AnalysisError:
        return _cautioned(design, "This redesign could not be checked under the working loads.")
    safety, before = peaks.safety or math.inf, original.peaks.safety or math.inf
    if safety >= min(wanted_safety(original.study), AS_GOOD * before):
        return design
    if safety < 1:
        outcome = {"buckling": "buckles", "fatigue": "cracks"}.get(peaks.mode or "", "yields")
    else:
        outcome = "has less margin"
    remedy = "stiffen" if peaks.mode == "buckling" else "strengthen"
    return _cautioned(
        design,
        f"But {peaks.body} then {outcome} under the working loads (safety factor {safety:.3g}): "
        f"{remedy} it too.",
    )


def _findings(mechanism: Mechanism) -> StressResults:
    links = describe_links(mechanism)
    timeline = Timeline.of(motion_of(course_of(mechanism), 1))
    study = StressStudy(timeline, links, mass_properties(mechanism, links))
    return StressResults(study, timeline.at(study.grid), TrialSettings(None, 0, None))


def _cautioned(design: Redesign, caution: str) -> Redesign:
    summary = f"{design.summary} {caution}"
    return replace(design, summary=summary, cautions=(*design.cautions, caution))
