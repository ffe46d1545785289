"""The highest values of the worst case, where they occur, and the build that causes them."""

from dataclasses import replace
from typing import Literal

import numpy as np

from cadlink.solver.model import STEEL
from cadlink.solver.statics.network import STOUT_BAR
from cadlink.solver.stress.criteria import Criterion
from cadlink.solver.stress.records import BodyPeak, Cause, JointPeak, Peaks
from cadlink.solver.stress.search import slopes_of, worst_builds
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.stress.worst_case import WorstCaseSeries
from cadlink.solver.units import M_PER_MM

__all__ = ["PeakFinder", "binding_criteria"]

#: A share of a limit below this is rounding, and no load.
NO_USAGE = 1e-6
#: Errors that add less than this share to a peak are not its cause.
NO_PART = 0.005
#: A short, thick link can be this many times as stiff as a stout bar.
STUBBY = 1000.0


def binding_criteria(study: StressStudy, found: WorstCaseSeries) -> list[Criterion]:
    """List the joint loads that exceed what any link could carry, each with that as its limit.

    Only a loop of rigid bodies gives such a load, because only the seats' small compliance takes up
    its misfit.
    """
    size, binding = study.timeline.chain.size, []
    for criterion, highest in zip(found.criteria, found.trusted.max(axis=0), strict=True):
        if criterion.kind in ("force", "moment"):
            limit = STEEL.young * (STOUT_BAR * size) ** 2
            limit *= size * M_PER_MM if criterion.kind == "moment" else 1.0
            if any(
                study.links[name].elastic for name in study.mechanism.joints[criterion.name].bodies
            ):
                limit *= STUBBY
            if highest > limit:
                binding.append(replace(criterion, limit=limit))
    return binding


class PeakFinder:
    """Finds the peaks of a worst-case series, and the errors that cause the worst one."""

    def __init__(self, study: StressStudy, found: WorstCaseSeries) -> None:
        self._study, self._found = study, found
        self._columns = {(str(g.kind), g.name): index for index, g in enumerate(found.criteria)}
        self._highest = found.trusted.max(axis=0)
        self._times = found.time[found.trusted.argmax(axis=0)]
        usage = found.usage.max(axis=0)
        #: The criterion nearest to its limit.
        self.criterion = found.criteria[usage.argmax()] if usage.max(initial=0) > NO_USAGE else None
        self.usage = float(usage.max(initial=0))
        #: The errors of the worst build.
        self.errors = np.zeros(study.variation.zones.size)
        self._causes: tuple[Cause, ...] = ()
        self._perfect = 0.0
        if self.criterion:
            self._explain(self.criterion)

    def peaks(self) -> Peaks:
        study, criterion = self._study, self.criterion
        joints = {name: self._joint(name) for name in study.mechanism.joints}
        time = self._time(criterion.kind, criterion.name) if criterion else None
        binding = (own.name for own in binding_criteria(study, self._found))
        mode: Literal["yield", "buckling"] | None = None
        if criterion:
            mode = "yield" if criterion.kind == "yield" else "buckling"
        return Peaks(
            bodies={name: self._body(name) for name in study.stressed},
            joints=joints,
            safety=1 / self.usage if criterion else None,
            body=criterion.name if criterion else None,
            mode=mode,
            perfect_safety=1 / self._perfect if self._perfect > NO_USAGE else None,
            time=time,
            drivers={} if time is None else study.driver_positions(time),
            combination=self._causes,
            binding=tuple(dict.fromkeys(binding)),
            kind="exact" if self._found.exact.all() else "lower bound",
        )

    def _explain(self, criterion: Criterion) -> None:
        """Solve again at the peak: the series does not keep the errors."""
        study = self._study
        response = study.at(self._time(criterion.kind, criterion.name))
        self._perfect = (
            float(criterion.read(response.working[:, criterion.span])[0]) / criterion.limit
        )
        if not len(self.errors) or self._perfect > (1 - NO_PART) * self.usage:
            return
        worst = worst_builds(response, study.criteria, study.thorough(study.effort(study.criteria)))
        self.errors = worst.errors[0, self._columns[criterion.kind, criterion.name]]
        slopes = slopes_of(response, criterion, self.errors[None])[0]
        self._causes = study.variation.causes(self.errors, slopes)

    def _place(self, body: str) -> str:
        column = self._columns["yield", body]
        spot = self._found.spots[self._found.trusted[:, column].argmax(), column]
        return self._study.stressed[body].place(int(spot))

    def _reading(self, kind: str, name: str) -> float:
        index = self._columns.get((kind, name))
        if index is None:
            return 0.0
        limit = self._found.criteria[index].limit
        idle = limit < np.inf and self._highest[index] <= NO_USAGE * limit
        return 0.0 if idle else float(self._highest[index])

    def _time(self, kind: str, name: str) -> float:
        index = self._columns.get((kind, name))
        return float(self._found.time[0] if index is None else self._times[index])

    def _body(self, name: str) -> BodyPeak:
        stress, squeeze = self._reading("yield", name), self._reading("buckling", name)
        return BodyPeak(
            stress=stress,
            time=self._time("yield", name),
            place=self._place(name) if stress else "",
            yield_safety=self._study.stressed[name].link.material.yield_strength / stress
            if stress
            else None,
            buckling_safety=1 / squeeze if squeeze else None,
        )

    def _joint(self, name: str) -> JointPeak:
        sharing = self._study.network.sharings.get(name)
        keys = [("pressure", item.name) for item in (sharing.bearings if sharing else ())]
        pressure = max((self._reading(*key) for key in keys if key in self._columns), default=None)
        force, moment = self._reading("force", name), self._reading("moment", name)
        return JointPeak(force, moment, pressure, self._time("force", name))
