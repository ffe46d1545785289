"""One mechanism over its motion, with its errors, its clearances and what is to be watched."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cadlink.solver.arrays import Array, dot
from cadlink.solver.links import ElasticLink, Link, Masses
from cadlink.solver.links.elastic import RailStress
from cadlink.solver.model.bearings import SLIDING
from cadlink.solver.motion import DriverSequence
from cadlink.solver.standards import resolve_limits
from cadlink.solver.statics.balance import Balance, batches
from cadlink.solver.statics.loads import is_turn
from cadlink.solver.statics.network import Network
from cadlink.solver.statics.timeline import Samples, Timeline
from cadlink.solver.statics.working_loads import LoadedPoses, WorkingLoads
from cadlink.solver.stress.criteria import Criterion, body_criteria, joint_criteria
from cadlink.solver.stress.drag import Drag
from cadlink.solver.stress.gaps import Gaps
from cadlink.solver.stress.response import Response
from cadlink.solver.stress.search import SearchEffort
from cadlink.solver.stress.variation import Variation

__all__ = ["MIN_BUILDS", "MIN_POSES", "PASS", "ROUNDS", "StressStudy"]

#: Work is counted in rough microseconds, from the problem's sizes and never from a clock, so
#: that the answers are the same on every machine. One pass over the motion aims at this much.
PASS = 400_000
#: Intervals in a pass, for each turn of the driver up to the most.
MIN_POSES, MAX_POSES = 12, 72
#: Where nothing turns, the loads change smoothly from one end of the stroke to the other.
STROKE_POSES = 24
MAX_TURNS = 20
#: Drag, advice and random builds are sought at so many poses that one solve at each is this much
#: work, but at this many at least.
FURTHER, MIN_FURTHER = 50_000, 4
#: Builds that are tried at each pose however large the mechanism is, and those that poses yield to.
MIN_BUILDS, USUAL_BUILDS = 4, 8
ROUNDS = 3
MAX_RESTARTS = 12
#: Below this regularity the working loads are rounding.
NO_BALANCE = 1e-7
#: Spots on a link of solid elements, and poses to choose them: with a search for the worst build,
#: and with none. Poses with less than this share of the best regularity have no say.
FEW_SPOTS, MANY_SPOTS = 20, 64
NEAR_SINGULAR = 0.05


class StressStudy:
    """A mechanism over its motion, with its errors, its clearances and the criteria to check.

    If `masses` is given, the working loads act too. The links named in `first` are solved first.
    """

    def __init__(
        self,
        timeline: Timeline,
        links: Mapping[str, Link],
        masses: Masses | None = None,
        first: Sequence[str] = (),
    ) -> None:
        self.timeline, self.links = timeline, links
        self.mechanism = timeline.chain.mechanism
        self.limits = resolve_limits(self.mechanism, links)
        self.network = Network(timeline.chain, links, masses, first=first)
        self.working = (
            WorkingLoads(self.network, slowly=timeline.meets_dead_point) if masses else None
        )
        self.variation = Variation(self.network, self.limits)
        self.gaps = Gaps(self.network, self.limits.plays)
        if any(solved.solid for solved in self.network.elastic.values()):
            self._choose_spots()
        #: Those that decide the verdict.
        self.body_criteria = body_criteria(self.network)

    def _choose_spots(self) -> None:
        """Watch each link of solid elements where some typical builds stress it most."""
        from cadlink.solver.links.solid import with_spots

        time, zones = self.timeline.samples.time, self.variation.zones
        count = FEW_SPOTS if zones.size else MANY_SPOTS
        # Golden steps fall evenly on each turn, however many turns there are.
        shares = np.arange(count) * (5**0.5 - 1) / 2 % 1
        times = np.union1d(time[0] + np.ptp(time) * shares, time[-1:])
        errors = zones.edge(np.random.default_rng(0).standard_normal((USUAL_BUILDS, zones.size)))
        parts = []
        for response in self.responses(self.timeline.at(times)):
            builds = np.tile(errors, (len(response), 1, 1))
            snug = -(response.known[:, None] + builds @ response.misfits)
            loose = response.amounts(builds[:, :2] if zones.size else None)
            ports = [response.ports(amounts) for amounts in (snug, loose)]
            parts.append((response.balance.regularity, *ports))
        regularity, *families = map(np.concatenate, zip(*parts, strict=True))
        judged = regularity >= NEAR_SINGULAR * regularity.max()
        cases = [np.nan_to_num(own[judged]).reshape(-1, own.shape[-1]) for own in families]
        elastic, spans = self.network.elastic, self.network.spans
        for name, solved in elastic.items():
            elastic[name] = with_spots(solved, [own[:, spans[name]] for own in cases], count)

    @cached_property
    def criteria(self) -> list[Criterion]:
        return self.body_criteria + joint_criteria(self.network)

    def over(self, timeline: Timeline) -> "StressStudy":
        """A copy for other samples of the same motion."""
        other = copy.copy(self)
        other.timeline = timeline
        return other

    def derated(self, limits: Mapping[str, float]) -> "StressStudy":
        """A copy in which these links fail at a lower nominal stress, in MPa."""
        other = copy.copy(self)
        other.body_criteria = [
            replace(criterion, limit=min(criterion.limit, limits.get(criterion.name, math.inf)))
            if criterion.kind == "yield"
            else criterion
            for criterion in self.body_criteria
        ]
        other.criteria = other.body_criteria + self.criteria[len(self.body_criteria) :]
        return other

    @cached_property
    def drag(self) -> Drag:
        return Drag(self.network)

    @cached_property
    def stressed(self) -> dict[str, ElasticLink | RailStress]:
        """Whatever a stress is given for, by name: every body, then the rails on supports."""
        elastic = self.network.elastic
        rails = {rail.link.name: rail for link in elastic.values() for rail in link.rails}
        return {**elastic, **rails}

    def responses(self, samples: Samples, *, loaded: bool = True) -> Iterator[Response]:
        cases = 1 + (len(self.working.friction.joints) if self.working else 0)
        for part in batches(len(samples.time), self.network, cases):
            yield self.response(samples.part(part), loaded=loaded)

    def response(self, samples: Samples, *, loaded: bool = True) -> Response:
        if self.working is None or not loaded:
            balance = Balance(self.network, self.timeline.chain.pose(samples.q))
            working = np.zeros((len(samples.time), self.network.port_size))
            return Response(balance, self.variation, self.gaps, working)
        solved = LoadedPoses(self.working, samples)
        amounts = solved.amounts(1.0)
        jammed = np.isnan(amounts).any(axis=1)
        if jammed.any():
            amounts[jammed] = solved.amounts(0.0)[jammed]
        working = solved.balance.ports(solved.generators(amounts))[:, 0]
        lost = (solved.balance.regularity < NO_BALANCE) | ~np.isfinite(working).all(axis=1)
        working[lost] = 0.0
        return Response(solved.balance, self.variation, self.gaps, working, jammed=jammed & ~lost)

    def contact_work(self) -> float:
        """Of one solve with clearance."""
        states = self.network.redundancy
        return len(self.gaps) * (4 + 0.0025 * states**2) if states else 0.0

    def pose_work(self) -> float:
        """Of the search for the worst builds at one pose."""
        linear = len(self.criteria) * (2 + 0.15 * self.variation.zones.size)
        return 50 + linear + USUAL_BUILDS * ROUNDS * self.contact_work()

    @cached_property
    def poses(self) -> int:
        """Intervals of a pass, for each turn."""
        only_slides = all(item.joint.type in SLIDING for item in self.network.sharings.values())
        most = STROKE_POSES if only_slides else MAX_POSES
        return MIN_POSES * int(np.clip(PASS / self.pose_work(), MIN_POSES, most) // MIN_POSES)

    def thinned(self, times: Array) -> Array:
        """These times, or an even choice of them where each costs much."""
        count = max(int(FURTHER / (1 + self.contact_work())), MIN_FURTHER)
        if count >= len(times):
            return times
        chosen: Array = times[np.linspace(0, len(times) - 1, count).round().astype(int)]
        return chosen

    def effort(self, criteria: Sequence[Criterion]) -> SearchEffort:
        affordable = int(PASS / (self.poses * ROUNDS * self.contact_work() + 1))
        # The build that presses a bearing hardest serves for its force too.
        aims = sum(criterion.kind != "bearing" for criterion in criteria)
        return SearchEffort(min(max(affordable, MIN_BUILDS), aims + 1), ROUNDS)

    def thorough(self, effort: SearchEffort) -> SearchEffort:
        """For the few poses that decide the verdict."""
        affordable = int(PASS / (10 * (ROUNDS + 2) * self.contact_work() + 1))
        return (
            SearchEffort(effort.builds, ROUNDS + 2, min(affordable, MAX_RESTARTS))
            if affordable
            else effort
        )

    @cached_property
    def grid(self) -> Array:
        """The times of one pass."""
        time = self.timeline.samples.time
        if not self.timeline.moves:
            return time
        if (
            isinstance(course := self.timeline.course, DriverSequence)
            and time[-1] == course.duration
        ):
            return course.instants(max(MIN_POSES // 2, 2 * self.poses // course.stretches))
        probe = self.timeline.at(np.linspace(time[0], time[-1], 4 * MIN_POSES + 1))
        pose = self.timeline.chain.pose(probe.q)
        turning = filter(is_turn, self.network.drivers.values())
        speeds = (np.nanmedian(np.abs(dot(row.gradient(pose), probe.v))) for row in turning)
        turns = max(speeds, default=0.0) * (time[-1] - time[0]) / math.tau
        count = self.poses * int(np.clip(round(turns), 1, MAX_TURNS))
        return np.linspace(time[0], time[-1], count + 1)

    @cached_property
    def probed(self) -> Array:
        """(poses, 1 + errors, port size): what each error alone loads, at a few ordinary poses."""
        times = self.grid[0] + np.ptp(self.grid) * np.array([0.13, 0.41, 0.77])
        response = self.response(self.timeline.at(times), loaded=False)
        return np.concatenate([response.known[:, None], response.misfits], axis=1) @ response.states

    def at(self, *times: float) -> Response:
        return self.response(self.timeline.at(np.array(times)))

    def driver_positions(self, time: float) -> dict[str, float]:
        """In degrees or mm."""
        chain = self.timeline.chain
        pose = chain.pose(self.timeline.at(np.array([time])).q)
        return {
            name: float(row.value(pose)[0]) * (math.degrees(1) if is_turn(row) else chain.size)
            for name, row in self.network.drivers.items()
        }
