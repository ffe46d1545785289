"""A mechanism's motion over a span of time, ready to be sampled at any instants."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import AnalysisError, InputError
from cadlink.solver.kinematics import CamRow, Chain
from cadlink.solver.model import Mechanism
from cadlink.solver.motion.choice import fully_driven, with_speeds
from cadlink.solver.motion.dyad_path import DyadPath, dyad_path
from cadlink.solver.motion.dyads import dyad_linkage
from cadlink.solver.motion.laws import natural_duration, require_defined
from cadlink.solver.motion.path import Range, TracedPath
from cadlink.solver.motion.rays import WorkingRange, bounds_of, narrowed, stop_reason
from cadlink.solver.motion.schedule import Clock, Schedule
from cadlink.solver.motion.tracer import End
from cadlink.solver.motion.trajectory import Trajectory
from cadlink.solver.structure import Mobility
from cadlink.solver.wording import listing

__all__ = ["Course", "SingularPose"]

#: Instants at which a law is looked at for its range.
_LOOKS = 8193


@dataclass(frozen=True)
class SingularPose:
    """A pose where the motion branches or ends.

    Attributes:
        kind: "change point", or the `kind` of the `Stop` that ends the range.
        drivers: The position of each driver there, in degrees or mm.
    """

    kind: str
    drivers: dict[str, float]


class Course:
    """A mechanism's solved motion over a span of time, which can be sampled at any times."""

    #: The straight runs of the drivers that it is made of.
    stretches = 1

    def __init__(
        self, mechanism: Mechanism, duration: float | None = None, mobility: Mobility | None = None
    ) -> None:
        """All drivers move at once. `course_of` gives a `DriverSequence` where they should not.

        `mobility` is that of the mechanism, if it is fully driven and that is at hand.
        """
        self.chain = Chain(with_speeds(mechanism))
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        self._dyads: DyadPath | None = None
        self._traced: TracedPath | None = None
        linkage = dyad_linkage(self.chain)
        if linkage is None:
            known = mobility and replace(mobility, chain=self.chain)
            self.mobility = known or fully_driven(self.chain)
            self.chain = self.mobility.chain
            linkage = dyad_linkage(self.chain)
            for row in self.mobility.couplings:
                self.assumptions += row.assumptions(self.chain) if isinstance(row, CamRow) else ()
        self.schedule = Schedule(self.chain)
        #: Seconds.
        self.duration = duration or self._natural_duration()
        self.clock = self._free_clock()
        low, high = self.span
        self._bounds = self._stated_bounds()
        if linkage is not None and self._bounds is None:
            self._dyads = dyad_path(linkage, self.schedule, min(low, 0.0), max(high, 0.0))
        if duration is None and self.schedule.speed:
            self._cover_the_range()
        elif self._bounds is not None:
            self._sweep_to_and_fro()
        elif self._dyads is None:
            self._meet_the_ends(duration is not None)
        if self._traced is not None:
            self._note_the_path(self._traced)

    @cached_property
    def mobility(self) -> Mobility:
        return fully_driven(self.chain)

    @property
    def mechanism(self) -> Mechanism:
        """With a driver for every freedom, and a speed or law for every driver."""
        return self.chain.mechanism

    def at(self, time: Array) -> Trajectory:
        """At instants from 0 to `duration`."""
        return (self._dyads or self.traced).sample(time, self.clock(time))

    def at_tau(self, tau: Array) -> Trajectory:
        """As if τ were time; within `span`, or within the cycle."""
        return (self._dyads or self.traced).sample(tau, (tau, np.ones(()), np.zeros(())))

    @property
    def traced(self) -> TracedPath:
        """The general path, which a closed form puts off until the limits are asked for."""
        if self._traced is None:
            self._traced = TracedPath(self.mobility, self.schedule)
        return self._traced

    @cached_property
    def range(self) -> Range:
        if self._bounds is not None:
            return narrowed(self.traced, *self._bounds)
        if self._dyads is not None and self._dyads.cycle:
            return Range(cycle=self._dyads.cycle)
        return Range() if self.schedule.ratios is None else self.traced.range

    @cached_property
    def ranges(self) -> dict[str, WorkingRange]:
        """Of each driver that moves steadily."""
        schedule = self.schedule
        if not schedule.speed or schedule.ratios is None:
            return {}
        scales = (schedule.ratios * self._units).tolist()
        return {
            schedule.drivers[i].name: WorkingRange.of(self.range, scales[i], schedule.turning[i])
            for i in schedule.moving
        }

    def limits(self, name: str) -> tuple[float | None, float | None] | None:
        """The driver's, in degrees or mm; None where nothing stops it."""
        if self.schedule.ratios is None:
            return None
        ratio = self.schedule.ratios[list(self.mechanism.drivers).index(name)]
        low, high, _ = self.range
        if not ratio or (low is None and high is None):
            return None
        first, second = (self._at(end.tau)[name] if end else None for end in (low, high))
        return (first, second) if ratio > 0 else (second, first)

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest τ of this motion."""
        if self.clock.law is None:
            first, last = self.clock.start, self.clock.start + self.clock.speed * self.duration
            low, high = self.clock.bounds or (-math.inf, math.inf)
            return (first, last) if last <= high else (max(low, min(first, 2 * high - last)), high)
        time = np.linspace(0, self.duration, _LOOKS)
        tau, speed, acceleration = self.clock(time)
        # The tips of the parabolas at the turning points, which the instants miss.
        tips = np.abs(speed) < np.abs(acceleration) * time[1]
        tips[[0, -1]] = False
        tau = np.append(tau, tau[tips] - speed[tips] ** 2 / acceleration[tips] / 2)
        return float(tau.min()), float(tau.max())

    def positions(self, tau: Array) -> Array:
        """(N, drivers) in degrees or mm."""
        positions: Array = self.schedule.coordinates(tau)[0] * self._units + 0.0
        return positions

    @cached_property
    def singular_poses(self) -> tuple[SingularPose, ...]:
        """Those that this motion meets; of a cycle that repeats, those of the first."""
        if self._dyads is not None:
            return ()
        low, high = self.span
        high = min(high, low + self.range.cycle - 2e-6) if self.range.cycle else high
        found = [(tau, "change point") for tau in self.traced.crossings]
        found += [(end.tau, end.kind) for end in self.range[:2] if isinstance(end, End)]
        return tuple(
            SingularPose(kind, self._at(tau))
            for tau, kind in sorted(found)
            if low - 1e-6 <= tau <= high + 1e-6
        )

    def pose_text(self, positions: Mapping[str, float]) -> str:
        """Such as "'crank' at 180°", from degrees or mm. It leaves out drivers that are at 0."""
        texts = {
            name: f"{name!r} at {round(value, 3) + 0.0:.5g}{'°' if turning else ' mm'}"
            for (name, value), turning in zip(positions.items(), self.schedule.turning, strict=True)
        }
        moved = [text for name, text in texts.items() if positions[name]]
        return listing(moved or [list(texts.values())[self.schedule.lead]])

    @property
    def _units(self) -> Array:
        """Degrees or mm in a unit of each driver's coordinate."""
        return np.where(self.schedule.turning, 180 / math.pi, self.chain.size)

    def _at(self, tau: float) -> dict[str, float]:
        positions = self.positions(np.array([tau]))[0].tolist()
        return dict(zip(self.mechanism.drivers, positions, strict=True))

    def _where(self, tau: float) -> str:
        return self.pose_text(self._at(tau))

    def _natural_duration(self) -> float:
        schedule = self.schedule
        if schedule.speed:
            return (math.tau if schedule.turning[schedule.lead] else 1.0) / schedule.speed
        tables = [driver.table.x[-1] for driver in schedule.drivers if driver.table]
        found = [
            natural_duration(schedule.drivers[i], schedule.laws[i], schedule.turning[i])
            for i in schedule.moving
        ]
        duration = min(tables) if tables else max(filter(None, found), default=None)
        if duration is None:
            self.assumptions.append(
                "The drivers' motion does not repeat, so 1 s is shown; set --duration."
            )
        return duration or 1.0

    def _free_clock(self) -> Clock:
        if self.schedule.speed is None:
            for driver, law in zip(self.schedule.drivers, self.schedule.laws, strict=True):
                require_defined(driver, law, self.duration)
        if self.schedule.ratios is None:
            self.schedule.fit(self.duration)
        return self.schedule.clock()

    def _stated_bounds(self) -> tuple[End, End] | None:
        schedule, lead = self.schedule, self.schedule.lead
        if schedule.ratios is None or len(schedule.moving) > 1:
            return None
        size = 1.0 if schedule.turning[lead] else self.chain.size
        return bounds_of(schedule.drivers[lead], float(schedule.ratios[lead]) * size)

    def _sweep_to_and_fro(self) -> None:
        """A stated range is swept from its start; one that was found, from the drawn pose."""
        duration, speed = self.duration, self.clock.speed
        self._cover_the_range()
        first, last = self.span
        start = 0.0 if self.schedule.drivers[self.schedule.lead].stops else first
        self.clock, self.duration = Clock(speed, start, (first, last)), duration
        if start + speed * duration > last + 1e-9:
            self.warnings.append(
                "The driver reverses instantly at each end of its range; leave out --duration "
                "for one stroke."
            )

    def _cover_the_range(self) -> None:
        """One cycle, or from one end of the range to the other."""
        speed, unbounded = self.clock.speed, self.span[1]
        low, high, cycle = self.range
        if cycle:
            self.duration = cycle / speed
            if cycle > math.tau and self._dyads is not None and not self._dyads.cycle:
                self._dyads = None
            if cycle > math.tau:
                self.assumptions.append(
                    f"The motion repeats only after {round(cycle / math.tau)} turns of driver "
                    f"{self.schedule.drivers[self.schedule.lead].name!r}, so all of them are "
                    "shown."
                )
            return
        self._dyads = None
        first, last = low.tau if low else 0.0, high.tau if high else unbounded
        self.clock, self.duration = Clock(speed, first), (last - first) / speed
        if (
            last - first < 1e-6
            and self._bounds
            and not self._bounds[0].tau <= 0 <= self._bounds[1].tau
        ):
            end = high if self._bounds[0].tau > 0 else low
            assert end is not None
            raise InputError(
                f"its range cannot be reached: the motion ends with "
                f"{self._where(end.tau)}, {stop_reason(end)}",
                place=f"driver {self.schedule.drivers[self.schedule.lead].name!r}",
            )
        if last - first < 1e-6:
            raise AnalysisError(
                "the driver is blocked in both directions in the drawn pose: "
                f"{stop_reason(high or low)}"
            )
        if high is None:
            self.assumptions.append(
                "The motion neither repeats nor ends, so it is shown up to driver "
                f"{self._where(last)}; set --duration for more."
            )
        elif low is None or (low.kind, high.kind) != ("range", "range"):
            self.warnings.append(
                f"The motion is limited. It goes from driver {self._where(first)}, "
                f"{stop_reason(low)}, to {self._where(last)}, {stop_reason(high)}."
            )

    def _meet_the_ends(self, is_stated: bool) -> None:
        """Turn back at an end if the speeds are steady; a law cannot be bent like that."""
        low, high = self.span
        below, above, _ = self.traced.reach(min(low, 0.0), max(high, 0.0))
        end = above or below
        if end is None:
            return
        where = f"driver {self._where(end.tau)}, {stop_reason(end)}"
        if self.schedule.speed:
            back = 2 * end.tau - high
            turn = self.traced.reach(min(back, 0.0), 0.0).low
            first = turn.tau if turn else min(back, 0.0) - 1.0
            if end.tau - first < 1e-6:
                raise AnalysisError(
                    "the driver is blocked in both directions in the drawn pose: "
                    f"{stop_reason(end)}"
                )
            self.clock = Clock(self.clock.speed, bounds=(first, end.tau))
            self.warnings.append(
                f"The motion ends with {where}. The driver reverses instantly at each end; leave "
                "out --duration for one stroke."
            )
            return
        time = np.linspace(0, self.duration, _LOOKS)
        tau = self.clock(time)[0]
        beyond = (tau > (above.tau if above else math.inf)) | (
            tau < (below.tau if below else -math.inf)
        )
        last = float(time[max(int(beyond.argmax()) - 1, 0)])
        if is_stated or not last:
            raise AnalysisError(
                f"the mechanism cannot follow its drivers beyond about {last:.4g} s: the motion "
                f"ends with {where}. Shorten --duration, or change the law"
            )
        self.duration = last
        self.warnings.append(f"The motion stops early, at {last:.4g} s: it ends with {where}.")

    def _note_singular_poses(self, branch_chosen: bool, crossings: list[SingularPose]) -> None:
        if branch_chosen:
            self.assumptions.append(
                "The mechanism is drawn at a singular pose, from which it can move in more than "
                "one way. The straightest path is used; to choose another, draw it in another "
                "pose."
            )
        if crossings:
            listed = "; ".join(self.pose_text(pose.drivers) for pose in crossings[:4])
            self.warnings.append(
                "The mechanism passes a change point, with driver "
                f"{listed}{'; ...' * (len(crossings) > 4)}. The smooth branch is used. The real "
                "mechanism can switch to another branch there, and small length errors can jam "
                "it."
            )

    def _note_the_path(self, path: TracedPath) -> None:
        low, high = self.span
        crossings = [tau for tau in path.crossings if low - 1e-6 <= tau <= high + 1e-6]
        self._note_singular_poses(
            path.branch_chosen, [SingularPose("change point", self._at(tau)) for tau in crossings]
        )
        if (tau := path.near_miss(low - 0.01, high + 0.01)) is not None:
            self.warnings.append(
                f"The mechanism almost reaches a change point near driver {self._where(tau)}. As "
                "drawn it changes direction or stops there, but the real one may pass through. "
                "If link lengths should be equal, set them with [[dimensions]]."
            )
        if path.miss:
            self.warnings.append(
                f"The redundant loops close only to within {path.miss * self.chain.size:.1g} mm "
                "during the motion. This is assumed to be rounding, and is not counted as a "
                "misfit."
            )
