"""The loosest tolerances, or the smallest clearances, that keep a safety factor."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import InputError
from cadlink.solver.standards import GRADES, Play, it_width
from cadlink.solver.stress.binding import Binding
from cadlink.solver.stress.criteria import crush_criteria
from cadlink.solver.stress.efforts import drag_limit
from cadlink.solver.stress.gaps import Gaps
from cadlink.solver.stress.peaks import binding_criteria
from cadlink.solver.stress.records import (
    Advice,
    AllowedClearance,
    AllowedTolerance,
    ExtraEffort,
    Peaks,
)
from cadlink.solver.stress.response import Response
from cadlink.solver.stress.search import SearchEffort, worst_builds
from cadlink.solver.stress.study import MIN_BUILDS, ROUNDS, StressStudy
from cadlink.solver.stress.variation import Allowance
from cadlink.solver.stress.worst_case import TOO_NEAR, WorstCaseSeries
from cadlink.solver.wording import listing

__all__ = ["USUAL_SAFETY", "advise", "wanted_safety"]

USUAL_SAFETY = 1.5
#: Tolerances are tried between these multiples of themselves.
TIGHTEST, LOOSEST = 1e-3, 100.0
#: An error is no longer small beyond this share of the mechanism's size.
SMALL = 0.01
#: Clearances are tried between these shares of the mechanism's size.
MIN_GAP, MAX_GAP = 1e-6, 0.03
#: A limit is found to within this ratio, and then rounded to the safe side.
CLOSE = 1.01
MAX_TRIALS = 25
#: Towards a clearance that takes up everything, a step is this many times shorter than the line.
SHORT_STEP, FLAT = 8, 1e-3
#: Times that the poses are added to, when the limit turns out to fail at another.
MAX_PASSES = 8
#: A contact is loaded if its force is above this share of the largest.
LOADED = 1e-4
#: While the design is changed, this many pressures are watched, of those above this share of
#: what is allowed.
WATCHED, NEAR = 2, 0.1

#: Makes the design that a trial value stands for.
Change = Callable[[Response, float], Response]


def wanted_safety(study: StressStudy) -> float:
    """Return the safety factor that advice aims at: the model's, or the default."""
    return study.mechanism.manufacture.safety_factor or USUAL_SAFETY


def advise(
    study: StressStudy, found: WorstCaseSeries, peaks: Peaks, binding: Binding, *, strained: bool
) -> Advice | None:
    """Find the tolerances or the clearances that reach the wanted safety factor.

    Returns None if the links carry the loads and the errors cause no stress.
    """
    variation, safety = study.variation, wanted_safety(study)
    remedy = "stiffer" if peaks.mode == "buckling" else "stronger"
    if (peaks.perfect_safety or math.inf) < safety:
        sentence = f"Make {peaks.body} {remedy}: the working loads alone are too high for it."
        return Advice(safety, None, (), {}, (sentence,))
    if not strained:
        larger = f"Make the bearing larger or longer at {listing(binding.crushed)}."
        return Advice(safety, None, (), {}, (larger,)) if binding.crushed else None
    strong = not peaks.binding and (peaks.safety or math.inf) >= safety
    passes = strong and not binding.binds
    # Where it is too weak, a limit of drag that nobody stated is the lesser matter.
    efforts = [item for item in binding.efforts if item.limit or strong]
    trials = _Trials(study, found, safety, efforts)
    small = SMALL * study.timeline.chain.size / (variation.largest or 1e-300)
    scale, loosest = None, _rounded(min(max(small, 2.0), LOOSEST), up=False)
    if variation.zones.size:
        bracket = (1.0, loosest) if passes else (TIGHTEST, 1.0)
        scale = trials.limit(lambda response, scale: replace(response, scale=scale), *bracket)
    clearances = {} if passes else _clearances(study, trials)
    sentences = []
    if variation.zones.size:
        sentences.append(_tolerance_sentence(study, scale, loosest, passes))
    if not passes:
        sentences.append(_clearance_sentence(clearances))
    if not (passes or scale or clearances or peaks.binding) and study.working and peaks.body:
        sentences.append(f"Make {peaks.body} {remedy}, or reduce the loads.")
    bounded = scale is not None and scale < loosest
    allowed = [_allowed(item, scale or 0.0) for item in variation.tolerances if bounded]
    return Advice(safety, scale if bounded else None, tuple(allowed), clearances, tuple(sentences))


class _Trials:
    """Changed designs, tried at the few poses that govern and then confirmed at all."""

    def __init__(
        self,
        study: StressStudy,
        found: WorstCaseSeries,
        safety: float,
        efforts: Sequence[ExtraEffort],
    ) -> None:
        self.study, self._safety = study, safety
        self._least = TOO_NEAR * found.regularity.max()
        self._grid = found.with_peaks(study.thinned(study.grid))
        self._binding = binding_criteria(study, found)
        # Pressure and drag have their limits as they stand, with no safety factor on top.
        crushing = [replace(g, limit=g.limit * safety) for g in crush_criteria(study.network)]
        usage = {g: safety * found.highest[g.kind, g.name] / g.limit for g in crushing}
        hardest = sorted(crushing, key=usage.__getitem__, reverse=True)[:WATCHED]
        self._binding += [criterion for criterion in hardest if usage[criterion] > NEAR]
        #: For each driver, the friction at which its drag, strain included, reaches the limit.
        self._drags = {
            item.driver: drag_limit(item) * min(item.friction / item.total, 1.0)
            for item in efforts
            if item.friction and item.total and drag_limit(item) < math.inf
        }
        dragging = [item.peak_time for item in efforts[:1] if item.driver in self._drags]
        self._times = np.union1d(found.peak_times(study.poses // 24 + 1), dragging)
        self.governing = study.at(*self._times)

    def limit(self, change: Change, safe: float, unsafe: float) -> float | None:
        """The value nearest to `unsafe` that passes; None if none could be confirmed."""
        for _ in range(MAX_PASSES):
            value = _root(
                lambda x: self._excess(change(self.governing, x), thorough=True).max(), safe, unsafe
            )
            if value is None:
                return None
            value = _rounded(value, up=safe > unsafe)
            everywhere = self.study.responses(self.study.timeline.at(self._grid))
            excess = np.concatenate([self._excess(change(part, value)) for part in everywhere])
            if excess.max() <= 1:
                return value
            self._times = np.append(self._times, self._grid[excess.argmax()])
            self.governing, unsafe = self.study.at(*self._times), value
        return None

    def _excess(self, response: Response, *, thorough: bool = False) -> Array:
        """(N,): the worst usage times the safety factor, which passes up to 1."""
        study = self.study
        criteria = study.body_criteria + self._binding
        effort = SearchEffort(
            min(len(criteria) + 1, study.effort(criteria).builds, 2 * MIN_BUILDS), ROUNDS
        )
        effort = study.thorough(effort) if thorough else effort
        usage = worst_builds(response, criteria, effort).readings / [g.limit for g in criteria]
        judged = response.balance.regularity >= self._least
        excess = self._safety * usage.max(axis=1, initial=0.0)
        if self._drags:
            pose = response.balance.pose
            idle = replace(response, working=0 * response.working) if study.working else response
            rates = study.drag.rates(pose)
            for name, limit in self._drags.items():
                worst = study.drag.worst(idle, study.drag.weights(pose, name, rates[name]))
                excess = np.maximum(excess, worst.friction / limit)
        return np.where(judged, excess, 0.0)


def _root(excess: Callable[[float], float], safe: float, unsafe: float) -> float | None:
    """The value between these at which the excess is just under 1; always one that passes.

    The excess is flat where the gaps take everything and nearly straight beyond, so the line
    through the last two values that fail is the best guide.
    """
    high = excess(unsafe)
    if high <= 1:
        return unsafe
    low = excess(safe)
    if low > 1:
        return None
    other, at_other, aim = safe, low, 1 / math.sqrt(CLOSE)
    for trial in range(MAX_TRIALS):
        if max(safe / unsafe, unsafe / safe) <= CLOSE or low * CLOSE >= 1:
            break
        value = unsafe + (other - unsafe) * (aim - high) / ((at_other - high) or math.nan)
        if not min(safe, unsafe) < value < max(safe, unsafe) or trial % 4 == 3:
            value = math.sqrt(safe * unsafe)
        elif other == safe > unsafe and low < FLAT:
            value = unsafe + (value - unsafe) / SHORT_STEP
        if (found := excess(value)) <= 1:
            safe, low = value, found
            other, at_other = value, found
        else:
            other, at_other, unsafe, high = unsafe, high, value, found
    return safe


def _rounded(value: float, *, up: bool) -> float:
    """To two significant figures."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    steps = math.ceil(value / step - 1e-9) if up else math.floor(value / step + 1e-9)
    return float(f"{steps * step:.2g}")


def _clearances(study: StressStudy, trials: _Trials) -> dict[str, AllowedClearance]:
    """One figure for every play that the errors press on; what is looser already stays so."""
    plays, size = study.limits.plays, study.timeline.chain.size
    pressed = _pressed(study)

    def opened(gap: float) -> Mapping[str, Play]:
        return {
            name: replace(
                play,
                clearance=max(play.clearance, gap * ((name, False) in pressed)),
                axial=max(play.axial, gap * ((name, True) in pressed)),
            )
            for name, play in plays.items()
        }

    def change(response: Response, gap: float) -> Response:
        return replace(response, gaps=Gaps(study.network, opened(gap)))

    gap = trials.limit(change, MAX_GAP * size, MIN_GAP * size) if pressed else None
    needed = opened(gap or 0.0).items()
    return {n: AllowedClearance(p.clearance, p.axial) for n, p in needed if p != plays[n]}


def _pressed(study: StressStudy) -> set[tuple[str, bool]]:
    """The joints, each with whether it is along the axis, that errors load if nothing has play."""
    plays = {n: replace(p, clearance=1.0, axial=1.0) for n, p in study.limits.plays.items()}
    gaps = Gaps(study.network, plays)
    loads = np.abs(gaps.work(study.probed)).max(axis=(0, 2, 3))
    return {o for o, load in zip(gaps.owners, loads, strict=True) if load > LOADED * loads.max()}


def _allowed(item: Allowance, scale: float) -> AllowedTolerance:
    limit = item.limit * scale
    grade = None if item.nominal is None else _loosest_grade(item.nominal, 2 * limit)
    return AllowedTolerance(item.label, float(f"{limit:.6g}"), item.unit, grade)


def _loosest_grade(nominal: float, width: float) -> str | None:
    for grade in reversed(GRADES):
        try:
            if it_width(grade, nominal) <= width * (1 + 1e-9):
                return grade
        except InputError:
            continue
    return None


def _tolerance_sentence(
    study: StressStudy, scale: float | None, loosest: float, passes: bool
) -> str:
    if scale is None:
        return "Tighter tolerances alone are not enough: the loads or the deviations are too large."
    if scale >= loosest:
        return (
            f"The design still passes with every tolerance {loosest:g} times as wide. Wider ones "
            "were not tried."
        )
    grades = [_allowed(i, scale).grade for i in study.variation.tolerances if i.nominal]
    known = [grade for grade in grades if grade]
    named = ""
    if known and len(known) == len(grades):
        named = f" ({min(known, key=list(GRADES).index)} on every length is enough)"
    if passes:
        return f"Every tolerance may be up to {scale:g} times as wide{named}."
    return f"Tighten every tolerance to {scale:g} times its present width{named}."


def _clearance_sentence(clearances: Mapping[str, AllowedClearance]) -> str:
    if not clearances:
        return "More clearance alone is not enough."
    groups: dict[AllowedClearance, list[str]] = {}
    for name, own in clearances.items():
        groups.setdefault(own, []).append(name)
    parts = [
        f"{own.clearance:g} mm of diametral clearance"
        + (f" and {own.axial_clearance:g} mm of axial clearance" if own.axial_clearance else "")
        + f" at {listing(names)}"
        for own, names in groups.items()
    ]
    return f"Keep the tolerances, and give {listing(parts)}."
