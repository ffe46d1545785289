"""What nominal stress leaves out: the peak at holes and fillets, and fatigue over the motion."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from cadlink.solver.arrays import Array, vector
from cadlink.solver.links import ElasticLink, von_mises
from cadlink.solver.solids.field import Field, Zone
from cadlink.solver.solids.notches import NotchPeak, notch_peak, sharp_corner
from cadlink.solver.solids.spots import nominal_points
from cadlink.solver.standards.fatigue import Endurance, endurance_of, goodman_usage
from cadlink.solver.stress.records import BodyPeak, Fatigue, Peaks, StressPicture
from cadlink.solver.stress.search import worst_builds
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.stress.worst_case import WorstCaseSeries

__all__ = ["LocalStress", "local_stresses", "with_local_stresses"]

#: The stress of this many links is followed over the motion, beside those with solid elements.
MAX_FOLLOWED = 8
#: At most so many poses and spots go into the search for the widest range of stress.
MAX_POSES, MAX_SPOTS = 96, 48
#: Unasked, a notch is refined if it might be the weakest place: if the coarse mesh gives it this
#: share of the highest usage of any link.
CONTENDER = 0.4
#: A coarse mesh may show as little as this share of the peak in a small notch.
COARSE = 0.5
#: An amplitude below this share of the mean is no cycle.
STEADY = 0.01


@dataclass(frozen=True, eq=False)
class LocalStress:
    """The notch stress and the fatigue of one link, in the build that stresses it most."""

    fatigue: Fatigue | None
    notch: NotchPeak | None = None
    notch_place: str = ""
    corner: Array | None = None
    picture: StressPicture | None = None
    #: The share of its strength that a notch may use, where no peak could be confirmed.
    suspected: float = 0.0


def local_stresses(
    study: StressStudy, found: WorstCaseSeries, peaks: Peaks
) -> dict[str, LocalStress]:
    """Find the notch stress and the fatigue of the most stressed links and rails.

    Every stressed link with solid elements is included too.
    """
    stressed = [name for name, own in peaks.bodies.items() if own.yield_safety]
    stressed.sort(key=lambda name: peaks.bodies[name].yield_safety or 0.0)
    names = [n for k, n in enumerate(stressed) if k < MAX_FOLLOWED or _solid(study, n)]
    if peaks.binding or not names:
        return {}
    histories = _histories(study, found, {name: peaks.bodies[name].time for name in names})
    rough = {name: _rough_usage(study, name, histories[name]) for name in names}
    safety = peaks.safety or math.inf
    least = CONTENDER * min(max(1 / safety, *rough.values()), 1.0)
    # Once another link yields, no notch can change the verdict.
    return {
        name: _local(
            study,
            name,
            histories[name],
            rough[name],
            least if safety >= 1 or name == peaks.body else math.inf,
        )
        for name in sorted(names, key=lambda name: -rough[name])
    }


def with_local_stresses(
    study: StressStudy, peaks: Peaks, local: Mapping[str, LocalStress]
) -> Peaks:
    """Add each link's notch stress and fatigue to the peaks, and update the lowest safety factor.

    The fatigue safety factor becomes the design's only where fatigue fails.
    """
    bodies = {name: _body(study, name, own, local.get(name)) for name, own in peaks.bodies.items()}
    peaks = replace(peaks, bodies=bodies)
    for name, own in bodies.items():
        least = peaks.safety or math.inf
        if own.local_stress and own.yield_safety and own.yield_safety < least:
            peaks = _governed(study, peaks, name, own.yield_safety)
            peaks = replace(peaks, mode="yield")
    for name, own in bodies.items():
        safety = (own.fatigue and own.fatigue.safety) or math.inf
        # A link that yields at once does not live to crack.
        if safety < min(peaks.safety or math.inf, 1) and (
            peaks.mode == "fatigue" or (peaks.safety or math.inf) >= 1
        ):
            peaks = replace(_governed(study, peaks, name, safety), mode="fatigue")
    return peaks


def _governed(study: StressStudy, peaks: Peaks, name: str, safety: float) -> Peaks:
    """The causes are known only for the link whose nominal stress was the worst."""
    same, time = name == peaks.body and peaks.mode != "buckling", peaks.bodies[name].time
    perfect = peaks.perfect_safety and peaks.perfect_safety * safety / (peaks.safety or safety)
    return replace(
        peaks,
        safety=safety,
        body=name,
        time=time,
        drivers=study.driver_positions(time),
        perfect_safety=perfect if same else None,
        combination=peaks.combination if same else (),
    )


def _body(study: StressStudy, name: str, peak: BodyPeak, local: LocalStress | None) -> BodyPeak:
    solved = study.stressed[name]
    if _solid(study, name):
        peak = replace(peak, elements="solids")
    elif not solved.link.elastic:
        peak = replace(peak, elements="rigid")
    if local is None:
        return peak
    notch = local.notch.stress if local.notch else None
    return replace(
        peak,
        yield_safety=solved.link.material.yield_strength / max(peak.stress, notch or 0.0),
        local_stress=notch,
        local_place=local.notch_place if notch else "",
        sharp_corner=None if local.corner is None else vector(local.corner.round(6) + 0.0),
        fatigue=local.fatigue,
        picture=local.picture,
    )


def _solid(study: StressStudy, name: str) -> ElasticLink | None:
    solved = study.stressed[name]
    return solved if isinstance(solved, ElasticLink) and solved.solid else None


def _histories(
    study: StressStudy, found: WorstCaseSeries, times: Mapping[str, float]
) -> dict[str, Array]:
    """(poses, n) wrenches on each link, in the build that is worst for it at the time given."""
    columns = {g.name: k for k, g in enumerate(study.criteria) if g.kind == "yield"}
    tops, rows = np.unique([*times.values()], return_inverse=True)
    effort = study.effort(study.criteria)
    worst = worst_builds(
        study.at(*tops), study.criteria, study.thorough(effort) if len(tops) < 3 else effort
    )
    errors = worst.errors[rows, [columns[name] for name in times]]
    judged = np.intersect1d(study.grid, found.time[found.judged])
    instants = np.union1d(judged[:: 1 + len(judged) // MAX_POSES], tops)
    ports = np.concatenate(
        [
            response.ports(response.amounts(np.tile(errors, (len(response), 1, 1))))
            for response in study.responses(study.timeline.at(instants))
        ]
    )
    return {name: ports[:, k, study.criteria[columns[name]].span] for k, name in enumerate(times)}


def _rough_usage(study: StressStudy, name: str, wrenches: Array) -> float:
    """The coarse mesh's stress in a link's notches, over its yield strength."""
    solved = _solid(study, name)
    if solved is None or solved.solid is None:
        return 0.0
    field = solved.solid.link.coarse.field
    stress = field.stress(wrenches @ solved.solid.loads.T)[field.zones == Zone.NOTCH]
    return float(stress.max(initial=0.0)) / solved.link.material.yield_strength


def _local(
    study: StressStudy, name: str, wrenches: Array, rough: float, least: float
) -> LocalStress:
    """Its notches are refined if their usage seems to reach `least`, or if solids were asked."""
    stressed = study.stressed[name]
    material = stressed.link.material
    endurance = endurance_of(material, study.mechanism.manufacture.cycles)
    solid = stressed.solid if isinstance(stressed, ElasticLink) else None
    if solid is None:
        criterion = next(g for g in study.body_criteria if (g.kind, g.name) == ("yield", name))
        cycle = _cycle(criterion.terms, wrenches, endurance)
        return LocalStress(cycle and replace(cycle[0], place=stressed.place(cycle[1])))
    link, own = solid.link, wrenches @ solid.loads.T
    field = link.coarse.field

    def fatigue_at(field: Field, points: np.ndarray) -> Fatigue | None:
        points = points[np.argsort(-field.stress(own)[points])[: 4 * MAX_SPOTS]]
        cycle = _cycle(np.insert(field.terms[points], 0, 0.0, axis=1), own, endurance)
        return cycle and replace(cycle[0], place=solid.place_of(field.points[points[cycle[1]]]))

    nominal = nominal_points(link.coarse)
    fatigues = [fatigue_at(field, nominal)]
    notches = np.flatnonzero(field.zones == Zone.NOTCH)
    seeming = fatigue_at(field, notches) if len(notches) else None
    suspected = max(rough, 1 / ((seeming and seeming.safety) or math.inf))
    notch = notch_peak(link, own) if suspected >= least or link.asked else None
    if notch and notch.stress:
        fatigues.append(fatigue_at(notch.field, notch.points))
        suspected = 0.0
    elif notch and notch.history:
        suspected *= max(notch.history) / (rough * material.yield_strength)
    elif notch:
        suspected /= COARSE
    shown = notch.field if notch else field
    return LocalStress(
        fatigue=max(filter(None, fatigues), key=_severity, default=None),
        notch=notch,
        notch_place=solid.place_of(notch.at) if notch else "",
        corner=sharp_corner(link, own),
        picture=StressPicture(shown.points, shown.triangles, shown.stress(own)),
        suspected=suspected,
    )


def _severity(fatigue: Fatigue) -> float:
    return 1 / fatigue.safety if fatigue.safety else fatigue.amplitude


def _cycle(
    stress_map: Array, wrenches: Array, endurance: Endurance | None
) -> tuple[Fatigue, int] | None:
    """The most damaging cycle of any of (spots, 4, n), and its spot. None if the stress is steady.

    A cycle runs between the two poses whose stresses differ most, in von Mises' measure.
    """
    terms = np.einsum("stn,pn->spt", stress_map, wrenches, optimize=True)
    steady = terms.mean(axis=1, keepdims=True)
    swing = von_mises(terms - steady).max(axis=1)
    if swing.max() <= STEADY * von_mises(steady).max():
        return None
    if endurance:
        swing = goodman_usage(swing, von_mises(steady)[:, 0], endurance)
    spots = np.argsort(-swing)[:MAX_SPOTS]
    terms = terms[spots]
    ranges = von_mises(terms[:, :, None] - terms[:, None]).reshape(len(spots), -1)
    first, second = np.divmod(ranges.argmax(axis=1), terms.shape[1])
    every = np.arange(len(spots))
    amplitudes = ranges.max(axis=1) / 2
    means = von_mises(terms[every, first] + terms[every, second]) / 2
    usage = goodman_usage(amplitudes, means, endurance) if endurance else amplitudes
    top = int(usage.argmax())
    fatigue = Fatigue(
        amplitude=float(amplitudes[top]),
        mean=float(means[top]),
        endurance=endurance.strength if endurance else None,
        safety=float(1 / usage[top]) if endurance else None,
        place="",
    )
    return fatigue, int(spots[top])
