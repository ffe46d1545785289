"""The working range: how far the solids let each driver go that has no stated motion."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import Chain
from cadlink.solver.model import Answer, Driver, Finding, Mechanism, Question
from cadlink.solver.motion.answers import range_lines
from cadlink.solver.motion.choice import fully_driven
from cadlink.solver.motion.rays import Ray, WorkingRange, bounds_of
from cadlink.solver.motion.sequence import corner_rays
from cadlink.solver.parallel import mapped
from cadlink.solver.results import Progress
from cadlink.solver.structure import Mobility
from cadlink.solver.wording import counted, listing

__all__ = ["Hit", "Ignored", "Obstacles", "Placer", "has_open_range", "with_working_range"]

#: Between two poses that are looked at, no joint moves further than this, in radians or sizes.
STEP = math.radians(1)
MIN_POSES, MAX_POSES = 48, 1500
#: Parts that stop a driver both ways within this share of what its joints allow have locked it.
LOCKED = 0.015
#: A hinge that its parts let turn less than this, in radians, is asked about.
NARROW = math.radians(6)

#: For (n,) values of τ, each body's (n, 4, 4) displacements from the drawn pose.
Placer: TypeAlias = Callable[[Array], Mapping[str, Array]]
_Parts: TypeAlias = tuple[str, str]


class Hit(NamedTuple):
    """The first collision along a motion."""

    #: The last at which the parts are clear.
    tau: float
    parts: _Parts


class Ignored(NamedTuple):
    """The pairs of parts and of bodies whose collisions are ignored."""

    parts: Collection[_Parts] = ()
    bodies: Collection[frozenset[str]] = ()


class Obstacles(Protocol):
    """The solids of a mechanism. The `taus` lead away from the drawn pose in small steps."""

    def first(self, place: Placer, taus: Array, ignored: Ignored) -> Hit | None:
        """Where parts first go deeper into each other than they are drawn."""

    def every(self, place: Placer, taus: Array) -> list[_Parts]:
        """All the pairs that do so anywhere, the earliest first."""


def has_open_range(mechanism: Mechanism) -> bool:
    """Whether the mechanism has CAD solids, and a motion whose range they should decide."""
    moving = [driver for driver in mechanism.drivers.values() if driver.speed != 0]
    if sum(bool(body.parts) for body in mechanism.bodies.values()) < 2:
        return False
    if any(d.is_timed for d in moving) and not any(d.range for d in moving):
        return False
    return not mechanism.drivers or any(map(_is_open, moving))


def with_working_range(
    mechanism: Mechanism, obstacles: Callable[[], Obstacles], progress: Progress | None = None
) -> Mechanism:
    """Add any missing drivers, and give each the `range` and `stops` that the solids allow.

    A mechanism that cannot be driven is returned unchanged, so that the analysis reports why.
    """
    try:
        mobility = fully_driven(Chain(mechanism))
        names = [n for n, d in mobility.chain.mechanism.drivers.items() if d.speed != 0]
        rays = {name: Ray.of_driver(mobility, name) for name in names}
        return _RangeSearch(mobility, rays, obstacles(), progress).result()
    except AnalysisError:
        return mechanism


def _is_open(driver: Driver) -> bool:
    return not driver.is_timed and driver.range is None


class _DriverTravel(NamedTuple):
    """In the τ of a driver's ray."""

    low: float
    high: float
    #: The parts that meet at each end, if any do.
    stops: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())


class _RangeSearch:
    def __init__(
        self,
        mobility: Mobility,
        rays: Mapping[str, Ray],
        obstacles: Obstacles,
        progress: Progress | None,
    ) -> None:
        self.mobility, self.rays, self.obstacles = mobility, rays, obstacles
        self.mechanism, self.progress = mobility.chain.mechanism, progress
        #: Radians or mm in a unit of each driver's τ.
        self.sizes = {n: 1.0 if ray.turning else mobility.chain.size for n, ray in rays.items()}
        self.ignored: set[_Parts] = set()

    def result(self) -> Mechanism:
        names = list(self.rays)

        def sweep_of(name: str) -> _DriverTravel:
            if self.progress:
                self.progress(names.index(name), len(names) + 1)
            return self._sweep(name)

        sweeps = dict(zip(names, mapped(sweep_of, names), strict=True))
        locked = {
            name: self._locking(name) for name in sweeps if self._is_locked(name, sweeps[name])
        }
        # Where nothing else moves, holding them would leave nothing to show or to judge.
        forced = len(locked) == len(sweeps)
        self.ignored = {parts for pairs in locked.values() for parts in pairs if forced}
        for name in locked:
            sweeps[name] = self._sweep(name) if forced else _DriverTravel(0.0, 0.0)
        drivers = {
            name: self._limited(driver, sweeps[name]) if name in sweeps else driver
            for name, driver in self.mechanism.drivers.items()
        }
        mechanism = replace(self.mechanism, drivers=drivers, combinations=self._together(sweeps))
        told = [
            self._lock(name, locked[name], sweep if forced else None)
            if name in locked
            else self._narrow(name, sweep) or self._crank(name, sweep)
            for name, sweep in sweeps.items()
        ]
        findings = tuple(finding for finding, _ in told if finding)
        note = (
            "The working range ends where the CAD solids first collide (overlaps in the drawn "
            "pose are ignored); set another with `range` under [drivers.NAME]."
        )
        return (
            replace(mechanism, findings=(*mechanism.findings, *findings))
            .asking(*(question for _, question in told if question))
            .noting([note])
        )

    def _sweep(self, name: str) -> _DriverTravel:
        ray, driver = self.rays[name], self.mechanism.drivers[name]
        if bounds := bounds_of(driver, self.sizes[name]):
            return _DriverTravel(bounds[0].tau, bounds[1].tau)
        (low, high), cycle = ray.span, ray.path.range.cycle
        if not _is_open(driver):
            return _DriverTravel(low, high)
        above = self._first(ray, cycle or high)
        if cycle and not above:
            return _DriverTravel(low, high)
        if cycle and above:
            low = above.tau - cycle
        below = self._first(ray, low)
        # A stop in a cycle is met from its other side too, however thin it is.
        behind = below.parts if below else above.parts if cycle and above else ()
        return _DriverTravel(
            below.tau if below else low,
            above.tau if above else high,
            (behind[::-1], above.parts[::-1] if above else ()),
        )

    def _first(self, ray: Ray, reach: float, clear: Collection[frozenset[str]] = ()) -> Hit | None:
        if abs(reach) < 1e-9:
            return None
        return self.obstacles.first(_placer(ray), _poses(ray, reach), Ignored(self.ignored, clear))

    def _is_locked(self, name: str, sweep: _DriverTravel) -> bool:
        low, high = self.rays[name].span
        return any(sweep.stops) and sweep.high - sweep.low < LOCKED * min(high - low, math.tau)

    def _locking(self, name: str) -> list[_Parts]:
        ray = self.rays[name]
        near = 2 * LOCKED * min(ray.span[1] - ray.span[0], math.tau)
        reaches = [end for end in np.clip((near, -near), *ray.span) if abs(end) > 1e-9]
        found = [self.obstacles.every(_placer(ray), _poses(ray, reach)) for reach in reaches]
        return list(dict.fromkeys(parts for pairs in found for parts in pairs))

    def _limited(self, driver: Driver, sweep: _DriverTravel) -> Driver:
        if sweep.high == sweep.low:
            return replace(driver, speed=0.0)
        if not any(sweep.stops):
            return driver
        size = self.sizes[driver.name]
        return replace(driver, range=(sweep.low * size, sweep.high * size), stops=sweep.stops)

    def _together(self, sweeps: Mapping[str, _DriverTravel]) -> tuple[dict[str, float], ...]:
        names = list(self.mechanism.drivers)
        spans = np.array([sweeps[name][:2] if name in sweeps else (0.0, 0.0) for name in names])
        clear = self._of_one_driver(sweeps) if len(sweeps) > 1 else ()

        def furthest(corner: tuple[Ray, float]) -> dict[str, float]:
            ray, reach = corner
            hit = self._first(ray, reach, clear)
            at = dict(zip(names, (ray.ratios * (hit.tau if hit else reach)).tolist(), strict=True))
            return {name: at[name] * self.sizes[name] for name in sweeps}

        return tuple(mapped(furthest, [*corner_rays(self.mobility, spans)]))

    def _of_one_driver(self, sweeps: Mapping[str, _DriverTravel]) -> set[frozenset[str]]:
        """Pairs of bodies that at most one driver moves apart: its own sweep showed them clear."""
        bodies = list(self.mechanism.bodies)
        drivers = np.zeros((len(bodies), len(bodies)), dtype=int)
        for name, (low, high, _) in sweeps.items():
            placed = _placer(self.rays[name])(low + (high - low) * np.array([0.13, 0.41, 0.77]))
            poses = np.array([placed[body] for body in bodies])
            drivers += np.abs(poses[:, None] - poses).max(axis=(2, 3, 4)) > 1e-6
        return {frozenset((bodies[i], bodies[j])) for i, j in np.argwhere(drivers < 2)}

    def _shown(self, name: str, *taus: float) -> list[float]:
        """In degrees or mm."""
        scale = math.degrees(1) if self.rays[name].turning else self.sizes[name]
        return [tau * scale for tau in taus]

    def _answer(self, text: str, name: str, low: float, high: float) -> Answer:
        first, last = self._shown(name, low, high)
        return Answer(text, range_lines(self.mechanism, {name: (first, last)}))

    def _lock(
        self, name: str, pairs: list[_Parts], forced: _DriverTravel | None
    ) -> tuple[Finding, Question]:
        """`forced` is its sweep if the parts that lock it are ignored."""
        parts = tuple(dict.fromkeys(part for pair in pairs for part in pair[::-1]))
        more = f" (and {counted(len(pairs) - 1, 'more pair')})" * (len(pairs) > 1)
        then = "The analysis ignores that collision" if forced else "The analysis holds it still"
        finding = f"In the CAD model, {name} is locked by {listing(parts[:2])}{more}. {then}."
        answers = (
            self._answer(
                "Yes: the solids are simplified.", name, *(forced or self.rays[name].span)[:2]
            ),
            Answer("No: correct the parts, or the imported links and joints."),
        )
        question = Question("motion", f"Can {name} really move?", parts, answers)
        return Finding(finding, parts), question

    def _narrow(self, name: str, sweep: _DriverTravel) -> tuple[Finding, Question] | None:
        """A hinge that hardly turns may have met a detail that the real parts do not have."""
        ray, swing = self.rays[name], sweep.high - sweep.low
        if not (ray.turning and any(sweep.stops) and swing < min(NARROW, np.ptp(ray.span) / 4)):
            return None
        parts = sweep.stops[1] or sweep.stops[0]
        amount = WorkingRange("deg", ()).amount(math.degrees(swing))
        finding = Finding(f"{name} turns by only {amount} before {' hits '.join(parts)}.", parts)
        answers = (
            self._answer("Yes.", name, sweep.low, sweep.high),
            self._answer("No: the solids are simplified.", name, *ray.span),
        )
        return finding, Question("motion", f"Is that the full range of {name}?", parts, answers)

    def _crank(self, name: str, sweep: _DriverTravel) -> tuple[Finding | None, Question | None]:
        """A hinge of a closed loop that its joints would let turn fully, and its parts do not."""
        ray, chain = self.rays[name], self.mobility.chain
        joint = self.mechanism.drivers[name].joint
        if not (joint and all(sweep.stops) and ray.turning and ray.path.range.cycle):
            return None, None
        if not chain.loops[:, chain.freedom(joint, "turn")].any() or not self._swings(ray):
            return None, None
        low, high = map(WorkingRange("deg", ()).amount, self._shown(name, sweep.low, sweep.high))
        behind, ahead = (" hits ".join(parts) for parts in sweep.stops)
        where = f"{ahead} at {high} and at {low}"
        if behind != ahead:
            where = f"{ahead} at {high}, and {behind} at {low}"
        parts = tuple(dict.fromkeys((*sweep.stops[1], *sweep.stops[0])))
        finding = Finding(f"The crank at {name} cannot turn fully: {where}.", parts)
        if ray.path.crossings:
            # A parallelogram in a gripper or an arm is not meant to go through its change points.
            return finding, None
        answers = (
            self._answer("No: it only oscillates.", name, sweep.low, sweep.high),
            Answer("Yes: then change the parts that collide."),
            self._answer("Yes, and the real parts do not collide.", name, *ray.span),
        )
        return finding, Question("motion", "Must that crank turn fully?", parts, answers)

    def _swings(self, ray: Ray) -> bool:
        """Whether a loop changes its shape, as a door on two hinges in line does not."""
        q = ray.at(np.array([0.0, 1.0, 2.0])).q[:, : self.mobility.chain.nv]
        return bool((self.mobility.chain.loops * (np.ptp(q, axis=0) > 1e-6) != 0).sum(1).max() > 2)


def _placer(ray: Ray) -> Placer:
    def place(taus: Array) -> dict[str, Array]:
        trajectory = ray.at(taus)
        return {name: trajectory.placement(name) for name in trajectory.chain.bodies}

    return place


def _poses(ray: Ray, reach: float) -> Array:
    """Values of τ from 0 to `reach`, closer where the joints move fast, as before a dead point."""
    coarse = reach * np.sin(np.linspace(0, math.pi / 2, MIN_POSES))
    gone = np.r_[0, np.cumsum(np.abs(np.diff(ray.at(coarse).q, axis=0)).max(axis=1) + 1e-12)]
    count = int(np.clip(gone[-1] / STEP, MIN_POSES, MAX_POSES))
    return np.interp(np.linspace(0, gone[-1], count + 1), gone, coarse)
