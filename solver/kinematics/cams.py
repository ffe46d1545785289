"""A disc cam: its follower, a roller or a flat face, keeps touching the profile."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, cross, dot, square_to, unit
from cadlink.solver.errors import InputError
from cadlink.solver.kinematics.chain import Chain
from cadlink.solver.kinematics.pose import Pose, State, point_velocity
from cadlink.solver.kinematics.rows import LineRow
from cadlink.solver.model import Joint, Mechanism

__all__ = ["CamContact", "CamProfile", "CamRow", "face_normal"]

#: How far off the profile a follower may be drawn, as a share of the profile's size.
DRAWN_GAP = 0.005
#: A smaller gap than this share is the spline's own error.
TOUCHING = 1e-5


class CamProfile:
    """A closed cubic spline by chord length, anticlockwise, in the plane of the cam."""

    def __init__(self, points: Array) -> None:
        from scipy.interpolate import CubicSpline
        from scipy.spatial import KDTree

        following = np.roll(points, -1, axis=0)
        if (points[:, 0] * following[:, 1] - points[:, 1] * following[:, 0]).sum() < 0:
            points = points[::-1]
        closed = np.vstack([points, points[:1]])
        knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(closed, axis=0), axis=1)))
        self._spline = CubicSpline(knots, closed, bc_type="periodic")
        count = max(2048, 4 * len(points))
        self._samples = np.linspace(0, knots[-1], count, endpoint=False)
        self._spacing = knots[-1] / count
        #: (count, 2) points all the way round.
        self.outline: Array = self._spline(self._samples)
        self._tree = KDTree(self.outline)
        self.size = float(np.ptp(self.outline, axis=0).max())

    def at(self, u: Array) -> tuple[Array, Array, Array]:
        """Points, outward normals, and curvatures, which are positive where it is convex."""
        first, second = self._spline(u, 1), self._spline(u, 2)
        speed = np.linalg.norm(first, axis=1)
        curvature = (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / speed**3
        return self._spline(u), first[:, ::-1] * (1, -1) / speed[:, None], curvature

    def nearest(self, points: Array) -> Array:
        """The parameter of the profile's point nearest to each of (N, 2) points."""
        u: Array = self._samples[self._tree.query(np.nan_to_num(points))[1]]
        for _ in range(4):
            off, first = self._spline(u) - points, self._spline(u, 1)
            u = self._step(u, dot(off, first), dot(first, first) + dot(off, self._spline(u, 2)))
        return u

    def farthest(self, directions: Array) -> Array:
        """The parameter of the profile's last point along each of (N, 2) directions."""
        batches = np.array_split(directions, 1 + len(directions) * len(self.outline) // 4_000_000)
        best = np.concatenate([(batch @ self.outline.T).argmax(axis=1) for batch in batches])
        u: Array = self._samples[best]
        for _ in range(4):
            slope, bend = (dot(directions, self._spline(u, order)) for order in (1, 2))
            u = self._step(u, -slope, -bend)
        return u

    def _step(self, u: Array, slope: Array, bend: Array) -> Array:
        """Newton's step towards a minimum, kept near the sample that it started from."""
        stepped: Array = u - np.clip(slope / np.maximum(bend, 1e-12), -self._spacing, self._spacing)
        return stepped


def face_normal(mechanism: Mechanism, joint: Joint) -> Array:
    """Return the normal of a flat follower's face as drawn, from the cam towards the follower.

    Without `along`, the face is the likely one through `at` that comes nearest to touching the cam.
    """
    plane = np.array(square_to(unit(joint.axis)))
    profile = CamProfile(np.subtract(joint.profile, joint.at) @ plane.T)
    if joint.along is not None:
        normals = unit(plane @ cross(np.array(joint.along), unit(joint.axis)))[None]
    else:
        guided = [plane @ normal for normal in _guided_normals(mechanism, joint)]
        usable = [unit(normal) for normal in guided if np.linalg.norm(normal) > TOUCHING]
        normals = np.vstack([*usable, profile.at(profile.nearest(np.zeros((1, 2))))[1]])
    normals *= -np.copysign(1.0, normals @ profile.outline.mean(axis=0))[:, None]
    gaps = np.abs(dot(normals, profile.at(profile.farthest(normals))[0]))
    normal: Array = normals[np.maximum(gaps, TOUCHING * profile.size).argmin()] @ plane
    return normal


def _guided_normals(mechanism: Mechanism, cam: Joint) -> Iterator[Array]:
    """A face is mostly square to the follower's slide, or in line with its pivot."""
    for joint in mechanism.joints_of(cam.bodies[1]):
        if joint.type in ("prismatic", "cylindrical"):
            yield unit(joint.axis)
        elif joint.type == "revolute":
            yield cross(np.subtract(joint.at, cam.at), unit(cam.axis))


class CamContact(NamedTuple):
    """Where a follower touches a cam, at N poses."""

    #: (N, 3) on the profile.
    point: Array
    #: (N, 3) from the cam towards the follower.
    normal: Array
    #: From the profile to the roller's centre, or to the flat face.
    distance: Array
    #: Of the profile; positive where it curves away from the follower.
    curvature: Array


class CamRow(LineRow):
    """The constraint of a cam: its value is the gap between the cam and the follower."""

    def __init__(self, chain: Chain, joint: Joint) -> None:
        self.name = joint.name
        self.bodies = (chain.bodies[joint.bodies[0]], chain.bodies[joint.bodies[1]])
        self.at, self.axis = chain.scaled(joint.at), unit(joint.axis)
        self._plane = np.array(square_to(self.axis))
        self.profile = CamProfile((chain.scaled(joint.profile) - self.at) @ self._plane.T)
        self.flat = joint.roller_radius is None
        self._last: tuple[Pose, CamContact] | None = None
        #: -1 for a roller inside the profile.
        self._side = 1.0
        point, normal, _ = self.profile.at(self.profile.nearest(np.zeros((1, 2))))
        if self.flat:
            self._face = face_normal(chain.mechanism, joint)
        elif joint.roller_radius and point[0] @ normal[0] > 0:
            self._side = -1.0
        self.radius = float(self.contact(chain.pose(chain.drawn())).distance[0])
        #: In mm: by how much the drawn follower misses the profile. It is taken as touching.
        self.drawn_gap = self.radius * chain.size - (joint.roller_radius or 0.0)
        if abs(self.drawn_gap) > DRAWN_GAP * self.profile.size * chain.size:
            where = "off" if self.drawn_gap > 0 else "into"
            hint = ", or give the face's direction as 'along'" * (self.flat and not joint.along)
            raise InputError(
                f"the follower is drawn {abs(self.drawn_gap):.4g} mm {where} the profile; put 'at' "
                f"where the roller's centre or the flat face is when they touch{hint}",
                place=f"cam {joint.name!r}",
            )

    def assumptions(self, chain: Chain) -> Iterator[str]:
        if self.flat and chain.mechanism.joints[self.name].along is None:
            along = ", ".join(f"{x:g}" for x in cross(self._face, self.axis).round(4) + 0.0)
            yield (
                f"The follower of cam {self.name} is assumed to be a flat face along ({along}); "
                "set `along` for another direction, or `roller_radius` (0 for a knife edge)."
            )
        if abs(self.drawn_gap) > 10 * TOUCHING * self.profile.size * chain.size:
            yield (
                f"The follower of cam {self.name} is drawn {abs(self.drawn_gap):.2g} mm from the "
                "profile, and is assumed to touch it; correct `at` to change that."
            )

    def contact(self, pose: Pose) -> CamContact:
        last = self._last
        if last is None or last[0] is not pose:
            last = self._last = (pose, self._touch(pose))
        return last[1]

    def _touch(self, pose: Pose) -> CamContact:
        cam, follower = self.bodies
        plane = self._plane @ pose.placement(cam)[:, :3, :3].swapaxes(1, 2)
        origin, centre = pose.point(cam, self.at), pose.point(follower, self.at)
        if self.flat:
            face = pose.direction(follower, self._face)
            u = self.profile.farthest(dot(plane, face[:, None]))
        else:
            u = self.profile.nearest(dot(plane, (centre - origin)[:, None]))
        flat_point, flat_normal, curvature = self.profile.at(u)
        point = origin + np.einsum("ni,nij->nj", flat_point, plane)
        normal = face if self.flat else self._side * np.einsum("ni,nij->nj", flat_normal, plane)
        return CamContact(point, normal, dot(normal, centre - point), self._side * curvature)

    def value(self, pose: Pose) -> Array:
        return self.contact(pose).distance - self.radius

    def line(self, pose: Pose) -> tuple[Array, Array]:
        contact = self.contact(pose)
        return contact.point if self.flat else pose.point(self.bodies[1], self.at), contact.normal

    def line_rates(self, state: State) -> tuple[Array, Array]:
        cam, follower = state.twists[:, self.bodies[0]], state.twists[:, self.bodies[1]]
        contact = self.contact(state.pose)
        point, normal = self.line(state.pose)
        axis = state.pose.direction(self.bodies[0], self.axis)
        tangent = cross(axis, normal)
        if self.flat:
            rolling = dot(follower[:, :3] - cam[:, :3], axis) / np.maximum(contact.curvature, 1e-9)
            travel = point_velocity(cam, point) + tangent * rolling[:, None]
            return travel, cross(follower[:, :3], normal)
        passing = dot(tangent, point_velocity(follower - cam, point))
        turning = passing * contact.curvature / (1 + contact.curvature * contact.distance)
        swing = cross(cam[:, :3], normal) + tangent * turning[:, None]
        return point_velocity(follower, point), swing
