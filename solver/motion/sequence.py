"""The motion of several drivers with no common timing: each in turn, then together.

Every stretch leaves the drawn pose along a straight line of the drivers' positions and comes back,
so each pose of the sequence is one that the mechanism can really get to.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import Chain
from cadlink.solver.model import Driver
from cadlink.solver.motion.course import Course, SingularPose
from cadlink.solver.motion.path import Range
from cadlink.solver.motion.rays import Ray, WorkingRange, bounds_of, narrowed
from cadlink.solver.motion.schedule import Clock, Schedule
from cadlink.solver.motion.trajectory import Trajectory
from cadlink.solver.structure import Mobility
from cadlink.solver.wording import counted

__all__ = ["DriverSequence", "corner_rays"]

#: Seconds from end to end of its range, for a driver with no speed.
SWEEP_TIME = 4.0
#: Corners of the box of ranges that are visited: all of them for up to three drivers.
CORNERS = 8
#: A stretch shorter than this, in τ, does not move.
SHORTEST = 1e-6
#: Drivers that move together stop at this share of the way to a dead point, which none was
#: meant to reach.
SHORT_OF_DEAD = 0.9


class _DriverRun(NamedTuple):
    ray: Ray
    #: It goes from the drawn pose to `high`, to `low`, and back; in the ray's τ.
    low: float
    high: float
    #: Of τ.
    speed: float

    @property
    def duration(self) -> float:
        return 2 * (self.high - self.low) / self.speed

    def clock(self) -> Clock:
        return Clock(self.speed, bounds=(self.low, self.high))


def corner_rays(mobility: Mobility, spans: Array) -> Iterator[tuple[Ray, float]]:
    """Yield motions towards corners of the drivers' ranges, each with the τ that it reaches.

    `spans` is (drivers, 2), in radians or in units of the chain's size.
    """
    moving = np.flatnonzero(np.ptp(spans, axis=1) > SHORTEST)
    if 2 ** len(moving) <= CORNERS:
        sides = np.array(list(product((1, 0), repeat=len(moving))))
    else:
        # With its opposite, so that each driver is as often at one end as at the other.
        sides = np.random.default_rng(0).integers(2, size=(CORNERS // 2, len(moving)))
        sides[0] = 1
        sides = np.concatenate([sides, 1 - sides])
    for side in sides if len(moving) > 1 else ():
        corner = np.zeros(len(spans))
        corner[moving] = spans[moving, side]
        if (np.abs(corner) > SHORTEST).sum() > 1 and (found := _towards(mobility, corner)):
            yield found


def _towards(mobility: Mobility, corner: Array) -> tuple[Ray, float] | None:
    length = float(np.abs(corner).max())
    try:
        ray = Ray(mobility, corner / length)
        end = ray.path.reach(0.0, length + SHORTEST).high
    except AnalysisError:
        return None
    if end:
        length = end.tau * (1.0 if end.kind == "stop" else SHORT_OF_DEAD)
    return (ray, length) if length > SHORTEST else None


class DriverSequence(Course):
    """A motion in which the drivers move one after another, and then together.

    The path parameter τ is time. If no speed is given, `duration` sets the speed; otherwise it
    shortens or repeats the motion.
    """

    def __init__(self, mobility: Mobility, duration: float | None = None) -> None:
        self.mobility, self.chain = mobility, mobility.chain
        self.assumptions, self.warnings = [], []
        self.schedule = Schedule(self.chain)
        self.schedule.speed, self.schedule.ratios = 1.0, None
        self.clock, self._dyads = Clock(1.0), None
        self._sizes = np.where(self.schedule.turning, 1.0, self.chain.size)
        self._ends: dict[str, Range] = {}
        drivers = self.mechanism.drivers
        own = {
            name: stretch
            for name, driver in drivers.items()
            if driver.speed != 0 and (stretch := self._own_stretch(driver))
        }
        if not own:
            raise AnalysisError("each driver is blocked in both directions in the drawn pose")
        self._stretches = [*own.values(), *self._together(own)]
        is_timed = any(driver.speed for driver in drivers.values())
        pace = 1.0
        if duration and not is_timed:
            pace = sum(stretch.duration for stretch in self._stretches) / duration
        self._stretches = [item._replace(speed=item.speed * pace) for item in self._stretches]
        self.stretches = len(self._stretches)
        self._starts = np.cumsum([0.0, *(stretch.duration for stretch in self._stretches)])
        self.duration = duration or float(self._starts[-1])
        self._note(own, SWEEP_TIME / pace)
        self._state_speeds(dict(zip(own, self._stretches, strict=False)))

    def at(self, time: Array) -> Trajectory:
        series = [np.empty((len(time), n)) for n in (self.chain.nq, self.chain.nv, self.chain.nv)]
        for stretch, chosen, since in self._split(time):
            part = stretch.ray.path.sample(since, stretch.clock()(since))
            for whole, values in zip(series, (part.q, part.v, part.a), strict=True):
                whole[chosen] = values
        return Trajectory(self.chain, time, *series)

    def at_tau(self, tau: Array) -> Trajectory:
        return self.at(tau)

    @cached_property
    def range(self) -> Range:
        return Range()

    @cached_property
    def ranges(self) -> dict[str, WorkingRange]:
        names, turning = list(self.mechanism.drivers), self.schedule.turning
        return {
            name: WorkingRange.of(ends, float(self._units[i]), turning[i])
            for name, ends in self._ends.items()
            for i in [names.index(name)]
        }

    def limits(self, name: str) -> tuple[float | None, float | None] | None:
        low, high, _ = self._ends.get(name, Range())
        scale = float(self._units[list(self.mechanism.drivers).index(name)])
        return (low and low.tau * scale, high and high.tau * scale) if low or high else None

    def positions(self, tau: Array) -> Array:
        positions = np.empty((len(tau), len(self._sizes)))
        for stretch, chosen, since in self._split(tau):
            positions[chosen] = stretch.clock()(since)[0][:, None] * stretch.ray.ratios
        scaled: Array = positions * self._units + 0.0
        return scaled

    def instants(self, count: int) -> Array:
        """Times that cross each stretch once, from end to end, in `count` intervals."""
        times = [
            start + (item.high + np.linspace(0, item.high - item.low, count + 1)) / item.speed
            for item, start in zip(self._stretches, self._starts, strict=False)
        ]
        return np.unique(np.concatenate([[0.0, self.duration], *times]).clip(max=self.duration))

    @cached_property
    def singular_poses(self) -> tuple[SingularPose, ...]:
        found = [
            (stretch.ray.ratios * tau, "change point")
            for stretch in self._stretches
            for tau in stretch.ray.path.crossings
            if stretch.low - SHORTEST <= tau <= stretch.high + SHORTEST
        ]
        for name, ends in self._ends.items():
            alone = np.array([float(other == name) for other in self.mechanism.drivers])
            found += [(alone * end.tau, end.kind) for end in (ends.low, ends.high) if end]
        names = self.mechanism.drivers
        return tuple(
            SingularPose(kind, dict(zip(names, (at * self._units + 0.0).tolist(), strict=True)))
            for at, kind in found
        )

    def _split(self, time: Array) -> Iterator[tuple[_DriverRun, Indices, Array]]:
        """Each stretch, with which of these instants are in it, and how long since it began."""
        whole = self._starts[-1]
        time = np.where(time > whole * (1 + 1e-12), time % whole, time)
        index = np.searchsorted(self._starts[1:-1], time, side="right")
        for number in np.unique(index):
            chosen = np.flatnonzero(index == number)
            yield self._stretches[number], chosen, time[chosen] - self._starts[number]

    def _own_stretch(self, driver: Driver) -> _DriverRun | None:
        ray = Ray.of_driver(self.mobility, driver.name)
        size = 1.0 if ray.turning else self.chain.size
        bounds = bounds_of(driver, size)
        ends = self._ends[driver.name] = narrowed(ray.path, *bounds) if bounds else ray.path.range
        low, high = (ends.low.tau, ends.high.tau) if ends.low and ends.high else ray.span
        # It has to get to a range that leaves out the drawn pose.
        low, high = min(low, 0.0), max(high, 0.0)
        if high - low < SHORTEST:
            self.warnings.append(
                f"Driver {driver.name!r} is blocked in both directions in the drawn pose."
            )
            return None
        speed = abs(driver.speed) / size if driver.speed else (high - low) / SWEEP_TIME
        return _DriverRun(ray, low, high, speed)

    def _together(self, own: Mapping[str, _DriverRun]) -> Iterator[_DriverRun]:
        names, known = self.mechanism.drivers, self.mechanism.combinations
        if known is None:
            spans = np.array([own[name][1:3] if name in own else (0.0, 0.0) for name in names])
            rays = list(corner_rays(self.mobility, spans))
        else:
            poses = [np.array([pose.get(name, 0.0) for name in names]) for pose in known]
            rays = list(filter(None, (_towards(self.mobility, at / self._sizes) for at in poses)))
        speeds = np.array([own[name].speed if name in own else math.inf for name in names])
        for ray, length in rays:
            yield _DriverRun(ray, 0.0, length, 1 / float(np.abs(ray.ratios / speeds).max()))

    def _note(self, own: Mapping[str, _DriverRun], sweep_time: float) -> None:
        together = len(self._stretches) - len(own)
        then = f", and then all move together towards {counted(together, 'corner')} of their ranges"
        self.assumptions.append(
            "The drivers move one after another, while the others stay as "
            f"drawn{then * bool(together)}; to move them at the same time, give each a speed, a "
            "law or a table, and no `range`."
        )
        if any(self.mechanism.drivers[name].speed is None for name in own):
            self.assumptions.append(
                f"A driver with no speed moves through its range in {sweep_time:.3g} s; give it a "
                "`speed` with its `range` in a model file."
            )
        self._note_singular_poses(
            any(stretch.ray.path.branch_chosen for stretch in self._stretches),
            [pose for pose in self.singular_poses if pose.kind == "change point"],
        )

    def _state_speeds(self, own: Mapping[str, _DriverRun]) -> None:
        drivers = {
            name: replace(driver, speed=own[name].speed * size if name in own else 0.0)
            for (name, driver), size in zip(
                self.mechanism.drivers.items(), self._sizes.tolist(), strict=True
            )
        }
        self.chain = Chain(replace(self.mechanism, drivers=drivers))
        self.schedule.drivers = list(drivers.values())
