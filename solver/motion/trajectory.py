"""Coordinates with their rates over time, and the motion of any body or point from them."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array, cross
from cadlink.solver.kinematics import Chain, Pose, State, point_velocity
from cadlink.solver.model.formula import Jet

__all__ = ["Trajectory"]


class Trajectory:
    """A chain's coordinates q, velocities v and accelerations a at N times.

    These are dimensionless, like the chain, but the methods return mm. At a limit of the drivers
    the rates are infinite, and are given as NaN.
    """

    def __init__(self, chain: Chain, time: Array, q: Array, v: Array, a: Array) -> None:
        self.chain, self.time = chain, time
        self._jet = (q, v, a)

    @property
    def q(self) -> Array:
        """(N, nq) coordinates."""
        return self._jet[0]

    @property
    def v(self) -> Array:
        """(N, nv) rates of the freedoms."""
        return self._jet[1]

    @property
    def a(self) -> Array:
        """(N, nv) accelerations of the freedoms."""
        return self._jet[2]

    @cached_property
    def pose(self) -> Pose:
        return self.chain.pose(self.q)

    @cached_property
    def state(self) -> State:
        return State(self.pose, self.v)

    @property
    def twists(self) -> Array:
        """(N, bodies, 6)"""
        return self.state.twists

    @cached_property
    def twist_rates(self) -> Array:
        """(N, bodies, 6)"""
        return self.state.twist_rates(self.a)

    def point(self, body: str, at: ArrayLike) -> Jet:
        """(N, 3) position, velocity and acceleration of the body's point that is drawn there."""
        chain, index = self.chain, self.chain.bodies[body]
        position = self.pose.point(index, chain.scaled(at))
        velocity = acceleration = np.zeros_like(position)
        if index:
            twist = self.twists[:, index]
            velocity = point_velocity(twist, position)
            acceleration = point_velocity(self.twist_rates[:, index], position)
            acceleration += cross(twist[:, :3], velocity)
        return (
            position * chain.size + chain.centre,
            velocity * chain.size,
            acceleration * chain.size,
        )

    def marked_point(self, name: str) -> Jet:
        point = self.chain.mechanism.points[name]
        return self.point(point.body, point.at)

    def placement(self, body: str) -> Array:
        """(N, 4, 4) displacements from the drawn pose."""
        chain = self.chain
        placement = self.pose.placement(chain.bodies[body]).copy()
        moved = placement[:, :3, 3] * chain.size - placement[:, :3, :3] @ chain.centre
        placement[:, :3, 3] = moved + chain.centre
        return placement

    def angle(self, body: str) -> Array | None:
        """Radians turned about the plane's normal, never wrapped; None unless it is planar."""
        chain = self.chain
        if chain.normal is None:
            return None
        senses = chain.turning * np.sign(chain.axes @ chain.normal)
        angle: Array = self.q @ (chain.paths[chain.bodies[body]] * senses)
        return angle
