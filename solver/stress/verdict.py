"""Pass or fail, and why, in a sentence or two."""

import math
from collections.abc import Sequence
from typing import Literal

from cadlink.solver.statics.timeline import spans_text
from cadlink.solver.stress.binding import Binding
from cadlink.solver.stress.records import BearingPeak, Peaks
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.stress.worst_case import WorstCaseSeries
from cadlink.solver.structure.bearings import redundant_bearings
from cadlink.solver.wording import AMPLE_SAFETY, listing

__all__ = ["Verdict", "reason_for", "verdict_of"]

Verdict = Literal["pass", "fail"]

#: A search may miss the worst build by a good part of this.
THIN = 1.25
#: Below this safety factor, an elastic analysis gives loads that no real build could reach.
FAR_BEYOND = 0.25


def verdict_of(found: WorstCaseSeries, peaks: Peaks, binding: Binding) -> Verdict:
    """Return "fail" if the mechanism jams, binds beyond a limit, or has a safety factor below 1."""
    fails = peaks.binding or binding.fails or found.jammed.any() or (peaks.safety or math.inf) < 1
    return "fail" if fails else "pass"


def reason_for(
    study: StressStudy,
    found: WorstCaseSeries,
    peaks: Peaks,
    binding: Binding,
    bearings: Sequence[BearingPeak],
    *,
    strained: bool,
) -> str:
    """Give the reason for the verdict in a few sentences.

    `strained` says whether the errors would load any joint if there were no clearance.
    """
    if found.jammed.any():
        return f"Friction jams the mechanism {spans_text(found.time, found.jammed)}."
    if peaks.binding:
        cause = (
            f"The mechanism binds at {listing(peaks.binding)}: the manufacturing errors are "
            "larger than the clearance. The links between these joints are rigid, so the "
            "calculated forces are not valid."
        )
    elif binding.binds:
        weakest = _weakest(study, peaks) if (peaks.safety or math.inf) < 1 else ""
        # One cause of failure is enough to say; `bearings` has the pressures.
        binds = binding.reason(bearings, crushing=not (weakest or binding.over_limit))
        said = [weakest, binds][:: -1 if binding.over_limit else 1]
        cause = " ".join(filter(None, (*said, binding.offset_sentence(bearings) * strained)))
    elif (peaks.safety or math.inf) > AMPLE_SAFETY:
        cause = _why_unstrained(study, peaks, strained)
    else:
        cause = _weakest(study, peaks)
    # With no load, the dead point that ends a driver's range is no more than that end.
    doubtful = not found.judged.all() and (study.working or not study.timeline.meets_dead_point)
    if strained and doubtful and verdict_of(found, peaks, binding) == "pass":
        cause += " Poses near a singular pose were not checked, and the mechanism may jam there."
    guesses = listing(_guesses(study, peaks, strained))
    return f"{cause} This result depends on assumed {guesses}." if guesses else cause


def _why_unstrained(study: StressStudy, peaks: Peaks, strained: bool) -> str:
    if not study.network.redundancy and redundant_bearings(study.mechanism):
        cause = (
            "The only redundant constraints are in pairs of bearings, and each pair is assumed "
            "to be aligned"
        )
    elif not study.network.redundancy:
        cause = (
            "No constraint is redundant, so manufacturing errors shift the links but do not "
            "stress them"
        )
    elif not strained and redundant_bearings(study.mechanism) and not study.mechanism.deviations:
        cause = (
            "The bearings are assumed to be aligned, and no other manufacturing error causes stress"
        )
    elif not strained:
        cause = (
            "The manufacturing errors cause no stress, because none acts along a redundant "
            "constraint"
        )
    elif len(study.gaps):
        searched = " in every build tried" * (peaks.kind == "lower bound")
        cause = f"The joint clearances absorb the manufacturing errors{searched}"
    else:
        cause = "The manufacturing errors are too small to matter"
    return f"{cause}, and the working loads are small." if study.working else f"{cause}."


def _weakest(study: StressStudy, peaks: Peaks) -> str:
    assert peaks.body is not None
    assert peaks.safety is not None
    if peaks.mode == "buckling":
        load = f"carries {100 / peaks.safety:.0f}% of its buckling load"
    elif peaks.mode == "fatigue" and (cycle := peaks.bodies[peaks.body].fatigue):
        load = (
            f"would crack by fatigue, with a stress amplitude of {cycle.amplitude:.0f} MPa, a "
            f"mean stress of {cycle.mean:.0f} MPa and an endurance limit of {cycle.endurance:.0f} "
            "MPa"
        )
    else:
        own, link = peaks.bodies[peaks.body], study.stressed[peaks.body].link
        stress = max(own.stress, own.local_stress or 0.0)
        where = " at a hole or fillet" * (stress > own.stress)
        figure = f"{stress:.0f}" if stress >= 100 else f"{stress:.3g}"
        load = (
            f"reaches {figure} MPa{where}, and its yield strength is "
            f"{link.material.yield_strength:g} MPa"
        )
    how = "In the worst case" if study.variation.zones.size else "As built"
    if peaks.kind == "lower bound":
        how = "In the worst build found"
    is_thin = peaks.kind == "lower bound" and 1 <= peaks.safety < THIN
    doubt = " A worse build may exist, so this margin is too small to rely on." * is_thin
    if peaks.safety < FAR_BEYOND:
        doubt = (
            " Real parts would deform much earlier, so use these numbers only to compare the "
            "causes."
        )
    share = min(peaks.safety / (peaks.perfect_safety or math.inf), 1.0)
    loads = f" The working loads cause {share:.0%} of this load." if share >= 0.005 else ""
    return f"{how}, {peaks.body} {load}. The safety factor is {peaks.safety:.3g}.{loads}{doubt}"


def _guesses(study: StressStudy, peaks: Peaks, strained: bool) -> list[str]:
    """The kinds of default that the verdict rests on."""
    loaded = [link for name, link in study.links.items() if peaks.bodies[name].stress]
    beams = [link for link in loaded if not link.is_solid]
    plays = study.limits.plays.values()
    guessed = {
        "tolerances": strained and study.limits.general,
        "fits": strained and any(play.clearance and not play.stated for play in plays),
        "sections": any(link.basis in ("default", "equivalent") for link in beams),
        "beam layouts": any(link.chosen_layout for link in beams),
        "materials": any(not study.mechanism.bodies[link.name].material for link in loaded),
    }
    return [name for name, is_guessed in guessed.items() if is_guessed]
