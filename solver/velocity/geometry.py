"""What a motion's geometry says about speeds and forces, whatever its timing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from cadlink.solver.arrays import Array, dot
from cadlink.solver.kinematics import RANK, Equations, driver_row, spin_rows
from cadlink.solver.model import GROUND
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.motion import Course, DriverSequence, Motion, Trajectory
from cadlink.solver.results import INTERNAL
from cadlink.solver.units import M_PER_MM
from cadlink.solver.velocity.centres import InstantCentre, instant_centre
from cadlink.solver.velocity.dwells import BAND, SHORTEST, find_dwells

__all__ = [
    "Dwell",
    "MotionWithGeometry",
    "PairCentre",
    "Ratio",
    "Ratios",
    "VelocityGeometry",
    "with_velocity_geometry",
]

#: Intervals over which extremes and dwells are looked for, however few samples were asked for.
FINE_STEPS = 2880
#: The centres of all pairs are listed for at most this many bodies.
MAX_PAIRED = 16
STILL = 1e-9


@dataclass(frozen=True, eq=False)
class Ratio:
    """How a joint or a point moves for one driver, while the other drivers are held.

    Attributes:
        velocity_ratio: (N,) Its speed divided by the driver's, each in rad/s or mm/s. A joint's
            ratio has a sign.
        mechanical_advantage: (N,) Its effort divided by the driver's, each in N·m or N, without
            friction or inertia. It is NaN where the output is at rest.
        least_advantage: The smallest magnitude of that over the motion. None if the output never
            moves.
        toggles: The driver's positions at which a joint reverses, in degrees or mm.
    """

    velocity_ratio: Array
    mechanical_advantage: Array
    least_advantage: float | None
    toggles: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Ratios:
    """The velocity ratios for one driver.

    Attributes:
        joints, points: The ratio of each joint and each traced point, by name.
    """

    joints: Mapping[str, Ratio]
    points: Mapping[str, Ratio]


@dataclass(frozen=True)
class Dwell:
    """A part of the motion in which a joint almost stands still.

    Attributes:
        joint: The joint that dwells.
        driver: The driver that `start` and `end` refer to.
        start, end: The driver's positions at the ends of the dwell, in degrees or mm.
        share: The dwell's fraction of the cycle, or of the motion if it has no cycle.
        movement: How far the joint moves during the dwell, in degrees or mm.
    """

    joint: str
    driver: str
    start: float
    end: float
    share: float
    movement: float


@dataclass(frozen=True, eq=False)
class PairCentre:
    """The instant centre of two bodies at the first sample.

    Attributes:
        bodies: The two bodies.
        position: (3,) The centre, in mm.
    """

    bodies: tuple[str, str]
    position: Array


@dataclass(frozen=True, eq=False)
class VelocityGeometry:
    """Instant centres, velocity ratios and dwells.

    Attributes:
        instant_centres: The centre of each moving body relative to the ground, by name.
        first_centres: The centre of each pair of bodies at the first sample, as in Kennedy's
            theorem.
        ratios: The velocity ratios for each driver, by name.
        dwells: The dwells of all joints.
    """

    instant_centres: Mapping[str, InstantCentre]
    first_centres: tuple[PairCentre, ...]
    ratios: Mapping[str, Ratios]
    dwells: tuple[Dwell, ...]

    path: Trajectory = field(repr=False, metadata=INTERNAL)

    def instant_centre(self, body: str, against: str = GROUND) -> InstantCentre:
        """Find the instant centre of one body relative to another, at each sample.

        Args:
            body: The name of the body.
            against: The name of the body that it moves relative to.

        Returns:
            An `InstantCentre`, in mm.

        Raises:
            InputError: There is no such body.

        Example:
            >>> import cadlink
            >>> path = cadlink.example("four-bar.toml")
            >>> geometry = cadlink.motion(path, steps=4, velocity=True).velocity_geometry
            >>> print(f"{geometry.instant_centre('rocker').position[0, 0]:.0f} mm")
            100 mm
        """
        return instant_centre(self.path, body, against)


@dataclass(frozen=True, kw_only=True, eq=False)
class MotionWithGeometry(Motion):
    """The result of `cadlink.motion` with `velocity=True`.

    Attributes:
        velocity_geometry: The instant centres, velocity ratios and dwells.
    """

    velocity_geometry: VelocityGeometry


def with_velocity_geometry(motion: Motion) -> MotionWithGeometry:
    """Return the motion with its instant centres, velocity ratios and dwells added."""
    course, bodies = motion.course, list(motion.mechanism.bodies)
    # Rates by the curve's own parameter stay defined where a driver's law comes to rest.
    path = course.at_tau(course.clock(motion.time)[0])
    low, high = course.span
    cycle = course.range.cycle if course.schedule.speed else None
    cyclic = bool(cycle and high - low >= cycle * (1 - 1e-9))
    fine = course.at_tau(
        np.linspace(low, low + cycle if cycle and cyclic else high, FINE_STEPS + 1)
    )
    first = course.at_tau(path.time[:1])
    pairs = combinations(bodies, 2) if len(bodies) <= MAX_PAIRED else ()
    geometry = VelocityGeometry(
        instant_centres={body: instant_centre(path, body, GROUND) for body in bodies[1:]},
        first_centres=tuple(
            PairCentre((a, b), instant_centre(first, b, a).position[0]) for a, b in pairs
        ),
        ratios=_ratios(course, path, fine),
        dwells=tuple(_dwells(course, fine, cyclic)),
        path=path,
    )
    note = (
        f"A dwell is where a joint stays within {BAND:.0%} of its stroke for at least "
        f"{SHORTEST:.1%} of the motion; for another measure, use the joint's positions."
    )
    return MotionWithGeometry(
        course=course,
        trajectory=motion.trajectory,
        velocity_geometry=geometry,
        assumptions=(*motion.assumptions, note),
        warnings=motion.warnings,
    )


def _by_driver(course: Course, path: Trajectory) -> list[Trajectory]:
    """The same poses, with the rates for a unit rate of each driver alone."""
    chain, schedule = course.chain, course.schedule
    if len(schedule.drivers) == 1 and schedule.ratios is not None:
        return [Trajectory(chain, path.time, path.q, path.v / schedule.ratios[0], 0 * path.v)]
    rows = [*course.mobility.couplings, *spin_rows(chain, course.mobility.spins)]
    rows += [driver_row(chain, driver) for driver in schedule.drivers]
    jacobian = Equations(chain, rows).jacobian(path.pose)
    left, values, right = np.linalg.svd(jacobian, full_matrices=False)
    scaled = left[:, -len(schedule.drivers) :] / np.where(values > RANK, values, np.nan)[:, None]
    return [Trajectory(chain, path.time, path.q, v, 0 * v) for v in (scaled @ right).swapaxes(0, 1)]


def _ratios(course: Course, path: Trajectory, fine: Trajectory) -> dict[str, Ratios]:
    chain, mechanism, found = course.chain, course.mechanism, {}
    positions = course.positions(fine.time).T
    each = zip(_by_driver(course, path), _by_driver(course, fine), positions, strict=True)
    for index, (sampled, dense, position) in enumerate(each):
        turning = course.schedule.turning[index]
        per_driver, driver_si = (1.0, 1.0) if turning else (1 / chain.size, M_PER_MM)
        joints, points = {}, {}
        for name, freedom, scale in _coordinates(course):
            si = 1.0 if turns(mechanism.joints[name]) else M_PER_MM
            series = [item.v[:, freedom] * scale * per_driver for item in (sampled, dense)]
            joints[name] = _ratio(series[0], series[1], driver_si / si, position)
        for name in mechanism.points:
            velocities = (item.marked_point(name)[1] * per_driver for item in (sampled, dense))
            series = [np.sqrt(dot(velocity, velocity)) for velocity in velocities]
            points[name] = _ratio(series[0], series[1], driver_si / M_PER_MM, position)
        found[course.schedule.drivers[index].name] = Ratios(joints, points)
    return found


def _coordinates(course: Course) -> list[tuple[str, int, float]]:
    """Each joint that has one, with its freedom, and radians or mm in a unit of that."""
    chain = course.chain
    return [
        (joint.name, freedom, 1.0 if turns(joint) else chain.size * float(chain.leads[freedom]))
        for joint in chain.joints
        if (freedom := chain.freedom(joint.name)) is not None
    ]


def _ratio(sampled: Array, dense: Array, to_effort: float, positions: Array) -> Ratio:
    sizes = abs(dense[np.isfinite(dense)])
    fastest = float(sizes.max(initial=0))
    # Rates are NaN at a dead point, and what grows towards it has no bound there.
    dead = len(sizes) < len(dense) and fastest > 3 * float(np.median(sizes)) if fastest else False
    moving = np.flatnonzero(abs(dense) > STILL * max(fastest, 1.0))
    before, after = moving[:-1], moving[1:]
    flips = dense[before] * dense[after] < 0
    before, after = before[flips], after[flips]
    share = dense[before] / (dense[before] - dense[after])
    return Ratio(
        velocity_ratio=sampled,
        mechanical_advantage=to_effort / np.where(abs(sampled) > STILL, sampled, np.nan),
        least_advantage=None if not len(moving) else 0.0 if dead else to_effort / fastest,
        toggles=tuple(
            (positions[before] + share * (positions[after] - positions[before])).tolist()
        ),
    )


def _dwells(course: Course, fine: Trajectory, cyclic: bool) -> list[Dwell]:
    lead, step, found = course.schedule.lead, fine.time[1] - fine.time[0], []
    driven = {driver.joint for driver in course.schedule.drivers}
    # If drivers move one after another, a joint that waits for its driver does not dwell.
    for name, freedom, scale in () if isinstance(course, DriverSequence) else _coordinates(course):
        values = fine.q[:, freedom]
        if name in driven or np.ptp(values) < 1e-7:
            continue
        unit = np.degrees(scale) if turns(course.mechanism.joints[name]) else abs(scale)
        for first, last, movement in find_dwells(values, cyclic):
            ends = course.positions(fine.time[0] + step * np.array([first, last]))[:, lead]
            start, end = ends.tolist()
            driver, share = course.schedule.drivers[lead].name, (last - first) / FINE_STEPS
            found.append(Dwell(name, driver, start, end, share, float(movement * unit)))
    return found
