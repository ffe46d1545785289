"""The results of `motion`. Each series is worked out when it is first read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.kinematics import driver_row
from cadlink.solver.model import Driver, Finding, Joint, Mechanism
from cadlink.solver.model.formula import Jet
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.motion.course import Course, SingularPose
from cadlink.solver.motion.laws import driver_turns
from cadlink.solver.motion.rays import Stop
from cadlink.solver.motion.strokes import StrokeFinder
from cadlink.solver.motion.trajectory import Trajectory
from cadlink.solver.motion.transmission import TransmissionAngle, transmission_angle
from cadlink.solver.results import INTERNAL, Result

__all__ = ["BodyMotion", "DriverMotion", "JointMotion", "Motion", "PointMotion", "Sampled"]


class PointMotion:
    """The motion of a traced point, in world axes.

    Attributes:
        position: (N, 3) The position, in mm.
        velocity: (N, 3) The velocity, in mm/s.
        acceleration: (N, 3) The acceleration, in mm/s².
    """

    json_properties: ClassVar = ("position", "velocity", "acceleration")

    def __init__(self, jet: Jet) -> None:
        self.position, self.velocity, self.acceleration = jet


class BodyMotion:
    """The motion of one body, in world axes."""

    json_properties: ClassVar = ("angle", "angular_velocity", "angular_acceleration")

    def __init__(self, trajectory: Trajectory, name: str) -> None:
        self._trajectory, self._name = trajectory, name
        self._index = trajectory.chain.bodies[name]

    @cached_property
    def angle(self) -> Array | None:
        """(N,) The rotation from the drawn pose, in degrees. None unless it is planar."""
        angle = self._trajectory.angle(self._name)
        return None if angle is None else np.degrees(angle)

    @cached_property
    def angular_velocity(self) -> Array:
        """(N, 3) The angular velocity, in rad/s."""
        return self._rates(self._trajectory.twists)

    @cached_property
    def angular_acceleration(self) -> Array:
        """(N, 3) The angular acceleration, in rad/s²."""
        return self._rates(self._trajectory.twist_rates)

    @cached_property
    def placement(self) -> Array:
        """(N, 4, 4) The transforms that move the body from the drawn pose, in mm."""
        return self._trajectory.placement(self._name)

    def _rates(self, twists: Array) -> Array:
        return twists[:, self._index, :3] if self._index else np.zeros((len(twists), 3))


class JointMotion:
    """The motion of a joint's second body relative to its first, along one coordinate.

    The coordinate is the rotation if the joint has one, but for a slot it is the translation. Ball
    joints, gears, cams and fixed joints have no coordinate, and their values are None.

    Attributes:
        unit: The unit of the position: "deg" or "mm".
    """

    json_properties: ClassVar = (
        "unit",
        "position",
        "velocity",
        "acceleration",
        "stroke",
        "time_ratio",
        "other",
    )

    def __init__(
        self,
        trajectory: Trajectory,
        strokes: StrokeFinder | None,
        joint: Joint,
        second: bool = False,
    ) -> None:
        self._trajectory, self._strokes, self._joint = trajectory, strokes, joint
        chain, self._second = trajectory.chain, second
        turning = turns(joint) != second or joint.type == "universal"
        self._freedom = chain.freedom(joint.name, "turn" if turning else "slide")
        if second and joint.type == "universal":
            self._freedom = chain.freedoms[joint.name][1]
        #: Of the position: "deg" or "mm". Rates are in rad/s or mm/s.
        self.unit = None if self._freedom is None else "deg" if turning else "mm"
        self._scale = 1.0
        if self._freedom is not None and not turning:
            self._scale = chain.size * float(chain.leads[self._freedom])
        self._position_scale = 180 / np.pi if turning else self._scale

    @cached_property
    def position(self) -> Array | None:
        """(N,) The displacement from the drawn pose, in degrees or mm. Angles are not wrapped."""
        return self._series(self._trajectory.q, self._position_scale)

    @cached_property
    def velocity(self) -> Array | None:
        """(N,) The velocity, in rad/s or mm/s."""
        return self._series(self._trajectory.v, self._scale)

    @cached_property
    def acceleration(self) -> Array | None:
        """(N,) The acceleration, in rad/s² or mm/s²."""
        return self._series(self._trajectory.a, self._scale)

    @property
    def stroke(self) -> float | None:
        """The largest position minus the smallest, in degrees or mm."""
        return None if self._freedom is None else self._stroke[0] * abs(self._position_scale)

    @property
    def time_ratio(self) -> float | None:
        """The time of the slower stroke divided by that of the faster one, or None."""
        return None if self._freedom is None else self._stroke[1]

    @cached_property
    def other(self) -> "JointMotion | None":
        """The second coordinate of a cylindrical, slot, screw or universal joint, or None."""
        if self._second or self._joint.type not in ("cylindrical", "slot", "screw", "universal"):
            return None
        return JointMotion(self._trajectory, self._strokes, self._joint, second=True)

    @cached_property
    def _stroke(self) -> tuple[float, float | None]:
        assert self._freedom is not None
        if self._strokes is None:
            return float(np.ptp(self._trajectory.q[:, self._freedom])), None
        return self._strokes.stroke(self._freedom)

    def _series(self, values: Array, scale: float) -> Array | None:
        return None if self._freedom is None else values[:, self._freedom] * scale + 0.0


class DriverMotion:
    """The motion of one driver.

    Attributes:
        joint: The driven joint, or None for a driven point or a cylinder.
        unit: The unit of the position: "deg" or "mm".
    """

    json_properties: ClassVar = ("joint", "unit", "position", "limits", "stops")

    def __init__(self, trajectory: Trajectory, course: Course | None, driver: Driver) -> None:
        self._trajectory, self._course, self._driver = trajectory, course, driver
        self.joint = driver.joint
        self.unit = "deg" if driver_turns(trajectory.chain.mechanism, driver) else "mm"

    @cached_property
    def position(self) -> Array:
        """(N,) The displacement from the drawn pose, in degrees or mm."""
        trajectory, course = self._trajectory, self._course
        if course is not None:
            positions = course.positions(course.clock(trajectory.time)[0])
            return positions[:, course.schedule.drivers.index(self._driver)]
        value = driver_row(trajectory.chain, self._driver).value(trajectory.pose)
        return np.degrees(value) if self.unit == "deg" else value * trajectory.chain.size

    @cached_property
    def limits(self) -> tuple[float | None, float | None] | None:
        """The lowest and the highest position that the driver can reach, in degrees or mm.

        It is None for a full turn, and one end is None if nothing stops the driver in that
        direction. If several drivers move together, these are the ends of their common motion.
        """
        return self._course.limits(self._driver.name) if self._course else None

    @property
    def stops(self) -> tuple[Stop, ...]:
        """What ends the range of a driver that has a constant speed, lower end first."""
        found = self._course.ranges.get(self._driver.name) if self._course else None
        return found.stops if found else ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Sampled(Result):
    """The series that a `Motion` and a `Simulation` both have."""

    trajectory: Trajectory = field(repr=False, metadata=INTERNAL)

    json_properties: ClassVar[tuple[str, ...]] = ("time", "drivers", "joints", "points", "bodies")

    @property
    def mechanism(self) -> Mechanism:
        """The mechanism, with any drivers and speeds that were chosen for it."""
        return self.trajectory.chain.mechanism

    @property
    def time(self) -> Array:
        """(N,) The time of each sample, in s."""
        return self.trajectory.time

    @cached_property
    def drivers(self) -> Mapping[str, DriverMotion]:
        """The motion of each driver, by name."""
        course = self._strokes.course if self._strokes else None
        drivers = self.mechanism.drivers.items()
        return {name: DriverMotion(self.trajectory, course, driver) for name, driver in drivers}

    @cached_property
    def joints(self) -> Mapping[str, JointMotion]:
        """The motion of each joint, by name."""
        joints = self.mechanism.joints.items()
        return {name: JointMotion(self.trajectory, self._strokes, joint) for name, joint in joints}

    @cached_property
    def points(self) -> Mapping[str, PointMotion]:
        """The motion of each traced point, by name."""
        names = self.mechanism.points
        return {name: PointMotion(self.trajectory.marked_point(name)) for name in names}

    @cached_property
    def bodies(self) -> Mapping[str, BodyMotion]:
        """The motion of each body, by name."""
        return {name: BodyMotion(self.trajectory, name) for name in self.mechanism.bodies}

    @cached_property
    def _strokes(self) -> StrokeFinder | None:
        return None


@dataclass(frozen=True, kw_only=True, eq=False)
class Motion(Sampled):
    """The result of `cadlink.motion`.

    The series are under `time`, `drivers`, `joints`, `points` and `bodies`.
    """

    #: Samples the same motion again, at any instants.
    course: Course = field(repr=False, metadata=INTERNAL)

    json_properties = (
        *Sampled.json_properties,
        "cycle",
        "transmission_angle",
        "singular_poses",
        "findings",
    )

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Where collisions prevent a motion that the joints allow. They are also `warnings`."""
        return self.mechanism.findings

    @property
    def cycle(self) -> float | None:
        """The time after which the motion repeats, in s. None if it does not, or speeds vary."""
        speed = self.course.schedule.speed
        return cycle / speed if speed and (cycle := self.course.range.cycle) else None

    @cached_property
    def transmission_angle(self) -> TransmissionAngle:
        """The transmission angle at each sample, and its worst value."""
        return transmission_angle(self.course, self._strokes.covered, self.trajectory)

    @property
    def singular_poses(self) -> tuple[SingularPose, ...]:
        """The change points that the motion passes, and the poses where it ends."""
        return self.course.singular_poses

    @cached_property
    def _strokes(self) -> StrokeFinder:
        return StrokeFinder(self.course)
