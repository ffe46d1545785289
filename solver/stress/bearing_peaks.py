"""Each bearing's worst load, and how far out of line it may be."""

import math
from collections.abc import Sequence

import numpy as np

from cadlink.solver.arrays import unit, vector
from cadlink.solver.statics.contacts import PlacedBearing
from cadlink.solver.stress.criteria import crush_criteria, twice_locating
from cadlink.solver.stress.efforts import drag_limit
from cadlink.solver.stress.offsets import free_offsets, limit_offsets, poses_for_offsets
from cadlink.solver.stress.records import BearingPeak, ExtraEffort
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.stress.worst_case import WorstCaseSeries

__all__ = ["bearing_peaks", "crushed_bearings"]

#: The offset that reaches the limit takes a contact solve of its own for each bearing, so only
#: the most loaded get one: as many as this much work allows, within the bounds.
LIMIT_WORK, MIN_LIMITS, MAX_LIMITS = 500_000, 1, 16
LIMIT_POSES = 3


def crushed_bearings(study: StressStudy, found: WorstCaseSeries) -> dict[str, float]:
    """Map each overloaded bearing to its pressure / allowed pressure, the worst first."""
    highest = found.highest
    usage = {g.name: highest["pressure", g.name] / g.limit for g in crush_criteria(study.network)}
    return {
        name: usage[name] for name in sorted(usage, key=usage.__getitem__)[::-1] if usage[name] > 1
    }


def _axial_misfit(study: StressStudy, bearing: PlacedBearing) -> float | None:
    """The work of the errors on a unit thrust that this bearing passes to the first to locate."""
    joint = bearing.size.joint
    locating = [item for item in twice_locating(study.network) if item.size.joint is joint]
    if bearing not in locating[1:]:
        return None
    thrust, variation = np.zeros(study.network.port_size), study.variation
    for item, sense in ((locating[0], 1), (bearing, -1)):
        for (span, _), side in zip(item.loads, (1, -1), strict=True):
            thrust[span][:3] = sense * side * unit(joint.axis)
    spread = variation.zones.norms(variation.work(thrust)).sum()
    return round(float(abs(thrust @ variation.known) + spread), 9)


def bearing_peaks(
    study: StressStudy, found: WorstCaseSeries, efforts: Sequence[ExtraEffort]
) -> tuple[BearingPeak, ...]:
    """Find each bearing's worst load, and the misalignment that it allows."""
    bearings, highest = study.network.bearings, found.highest
    crushing = crush_criteria(study.network)
    free: list[float | None] = [None] * len(bearings)
    limits = {}
    if study.network.redundancy:
        judged = found.time[found.judged]
        spread = judged[np.linspace(0, len(judged) - 1, poses_for_offsets(study)).astype(int)]
        worst = [*(item.peak_time for item in efforts[:1]), *found.peak_times(1)]
        times = np.unique([worst[0], *spread[1:]])
        free = free_offsets(study, study.response(study.timeline.at(times), loaded=False))
        bounded = {
            b: offset for b, offset in zip(bearings, free, strict=True) if offset is not None
        }
        most = np.clip(
            LIMIT_WORK / (1 + 24 * LIMIT_POSES * study.contact_work()), MIN_LIMITS, MAX_LIMITS
        )
        ranked = sorted(bounded, key=lambda item: -highest["bearing", item.size.name])[: int(most)]
        times = np.unique([*worst, spread[0], spread[-1]][:LIMIT_POSES])
        limits = limit_offsets(
            study,
            study.response(study.timeline.at(times), loaded=False),
            {item: bounded[item] for item in ranked},
            [*study.body_criteria, *crushing],
            {item.driver: drag_limit(item) for item in efforts if drag_limit(item) < math.inf},
        )
    allowed = {criterion.name: criterion.limit for criterion in crushing}
    return tuple(
        BearingPeak(
            joint=size.joint.name,
            at=vector(size.at.round(9) + 0.0),
            kind=size.kind,
            force=highest["bearing", size.name],
            pressure=highest.get(("pressure", size.name)),
            free_offset=offset,
            limit_offset=limits.get(bearing),
            name=size.name,
            number=size.number,
            locates=size.locates and size.joint.type in ("revolute", "screw"),
            clearance=study.limits.plays[size.joint.name].bearings[size.number - 1].clearance,
            allowed_pressure=allowed.get(size.name),
            thrust=highest.get(("thrust", size.name)),
            axial_misfit=_axial_misfit(study, bearing),
            parts=tuple(part for side in size.stated.parts for part in side),
        )
        for bearing, offset in zip(bearings, free, strict=True)
        for size in [bearing.size]
        if size.joint.type != "fixed"
    )
