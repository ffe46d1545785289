"""The transmission angle: 90° where a link pushes the next the way it goes, 0° where it jams."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, cross, dot, unit
from cadlink.solver.kinematics import CamRow, Pose, driver_row, point_velocity
from cadlink.solver.model import GROUND, Joint
from cadlink.solver.motion.course import Course
from cadlink.solver.motion.trajectory import Trajectory
from cadlink.solver.structure.assur import AssurGroup, assur_groups

__all__ = ["TransmissionAngle", "transmission_along", "transmission_angle"]

#: Poses to the sine of the angle.
_Sine = Callable[[Pose], Array]


@dataclass(frozen=True, eq=False)
class TransmissionAngle:
    """The transmission angle, from 0 to 90 degrees; 90 is best.

    The values are None if no dyad, pin in a slot, cam or ball-ended rod transmits force.

    Attributes:
        worst: The smallest angle of the whole motion.
        joint: The joint that has it.
        drivers: The position of each driver at that moment, in degrees or mm.
        angle: (N,) The smallest angle at each sample.
    """

    worst: float | None = None
    joint: str | None = None
    drivers: dict[str, float] | None = None
    angle: Array | None = None


def transmission_angle(course: Course, fine: Trajectory, samples: Trajectory) -> TransmissionAngle:
    """Find the transmission angle at the `samples`, and its worst value on the `fine` poses."""
    angles = dict(_angles(course))
    if not angles:
        return TransmissionAngle()
    sines = _sines(list(angles.values()), fine.pose)
    which, index = divmod(int(sines.argmin()), sines.shape[1])
    joint, tau, least = list(angles)[which], fine.time, float(sines.min())
    for _ in range(4):
        tau = np.linspace(tau[max(index - 1, 0)], tau[min(index + 1, len(tau) - 1)], 33)
        finer = _sines([angles[joint]], course.at_tau(tau).pose)[0]
        index, least = int(finer.argmin()), min(least, float(finer.min()))
    positions = course.positions(tau[[index]])[0].tolist()
    return TransmissionAngle(
        math.degrees(math.asin(least)) if least > 1e-6 else 0.0,
        joint,
        dict(zip(course.mechanism.drivers, positions, strict=True)),
        np.degrees(np.arcsin(_sines(list(angles.values()), samples.pose).min(axis=0))),
    )


def transmission_along(course: Course, fine: Pose, samples: Pose) -> TransmissionAngle:
    """Find the transmission angle for poses that were simulated, and not prescribed.

    The course is used only to tell which links drive which.
    """
    angles = dict(_angles(course))
    if not angles:
        return TransmissionAngle()
    least = _sines(list(angles.values()), fine).min(axis=1)
    angle = np.degrees(np.arcsin(_sines(list(angles.values()), samples).min(axis=0)))
    worst = min(math.degrees(math.asin(least.min())), float(angle.min()))
    return TransmissionAngle(worst, list(angles)[least.argmin()], None, angle)


def _sines(angles: list[_Sine], pose: Pose) -> Array:
    with np.errstate(all="ignore"):
        sines: Array = np.nan_to_num(np.abs([sine(pose) for sine in angles])).clip(max=1)
    return sines


def _angles(course: Course) -> Iterator[tuple[str, _Sine]]:
    chain, mobility = course.chain, course.mobility
    drivers = [driver_row(chain, driver) for driver in course.mechanism.drivers.values()]
    for group in assur_groups(mobility, drivers) if chain.normal is not None else ():
        types = sorted(joint.type for _, joint in group.outer)
        if group.kind.startswith("dyad") and group.outer[0][0] != group.outer[1][0]:
            yield group.inner[0].name, _dyad(group)
        elif len(group.bodies) == 1 and types == ["revolute", "slot"]:
            hinge, slot = sorted((joint for _, joint in group.outer), key=lambda item: item.type)
            yield slot.name, _pin_in_slot(group.bodies[0], hinge, slot)
    for row in mobility.couplings:
        if isinstance(row, CamRow) and (sine := _pushed(course, row)):
            yield row.name, sine
    yield from _rods(course)


def _point(pose: Pose, body: str, joint: Joint) -> Array:
    return pose.point(pose.chain.bodies[body], pose.chain.scaled(joint.at))


def _slide(pose: Pose, joint: Joint) -> Array:
    return pose.direction(pose.chain.bodies[joint.bodies[0]], unit(joint.along or joint.axis))


def _in_plane(pose: Pose, vector: Array) -> Array:
    """Turned by a right angle, which drops any offset between layers."""
    assert pose.chain.normal is not None
    return unit(cross(pose.chain.normal, vector))


def _dyad(group: AssurGroup) -> _Sine:
    """The sine between the ways that the inner joint could go with each link alone."""
    (inner,) = group.inner

    def sine(pose: Pose) -> Array:
        if inner.type == "revolute":
            ways = [
                _slide(pose, joint)
                if joint.type == "prismatic"
                else _in_plane(pose, _point(pose, body, inner) - _point(pose, body, joint))
                for body, joint in group.outer
            ]
        elif slides := [joint for _, joint in group.outer if joint.type == "prismatic"]:
            ways = [_slide(pose, inner), _slide(pose, slides[0])]
        else:
            first, second = (_point(pose, body, joint) for body, joint in group.outer)
            ways = [_slide(pose, inner), _in_plane(pose, second - first)]
        sine: Array = np.linalg.norm(cross(ways[0], ways[1]), axis=1)
        return sine

    return sine


def _pin_in_slot(body: str, hinge: Joint, slot: Joint) -> _Sine:
    def sine(pose: Pose) -> Array:
        way = _in_plane(pose, _point(pose, slot.bodies[1], slot) - _point(pose, body, hinge))
        sine: Array = np.linalg.norm(cross(way, _slide(pose, slot)), axis=1)
        return sine

    return sine


def _guide(course: Course, body: str) -> int | None:
    """The freedom of a body that one undriven hinge or slide ties to the ground."""
    joint = course.chain.tree.get(body)
    if joint is None or GROUND not in joint.bodies or joint.type not in ("revolute", "prismatic"):
        return None
    driven = any(driver.joint == joint.name for driver in course.mechanism.drivers.values())
    return None if driven else course.chain.freedom(joint.name)


def _along_guide(pose: Pose, freedom: int, point: Array, force: Array) -> Array:
    return dot(unit(point_velocity(pose.screws[:, freedom], point)), force)


def _pushed(course: Course, cam: CamRow) -> _Sine | None:
    """The complement of the pressure angle; a roller that is a body stands for its arm."""
    follower = list(course.chain.bodies)[cam.bodies[1]]
    if any(follower in spin.bodies for spin in course.mobility.spins):
        hinge = course.chain.tree[follower]
        follower = hinge.other_body(follower)
    freedom = _guide(course, follower)
    return None if freedom is None else lambda pose: _along_guide(pose, freedom, *cam.line(pose))


def _rods(course: Course) -> Iterator[tuple[str, _Sine]]:
    for body in course.mechanism.moving_bodies:
        ends = course.mechanism.joints_of(body.name)
        if len(ends) == 2 and all(end.type in ("spherical", "universal") for end in ends):
            for near, far in (ends, ends[::-1]):
                if (freedom := _guide(course, far.other_body(body.name))) is not None:
                    yield far.name, _rod(body.name, near, far, freedom)


def _rod(body: str, near: Joint, far: Joint, freedom: int) -> _Sine:
    def sine(pose: Pose) -> Array:
        end = _point(pose, body, far)
        return _along_guide(pose, freedom, end, unit(end - _point(pose, body, near)))

    return sine
