"""A mechanism's coordinates: the pose that they give, and how to step and differentiate them."""

import numpy as np

from cadlink.solver.arrays import Array, cross
from cadlink.solver.kinematics.pose import Pose
from cadlink.solver.kinematics.tree import JointTree

__all__ = ["Chain"]


class Chain(JointTree):
    """The coordinates of a mechanism.

    There are `nv` freedoms and `nq` coordinates, all zero in the drawn pose but the last few.
    Coordinate i belongs to freedom i: an angle, or a slide in sizes. A ball's three freedoms are
    turns about axes fixed in its first body; its coordinates are the vector part of a quaternion
    whose scalar part stands after the first `nv`. So step with `advance`, not by adding.
    """

    def drawn(self, count: int = 1) -> Array:
        """(count, nq) coordinates of the drawn pose."""
        q = np.zeros((count, self.nq))
        q[:, self.nv :] = 1.0
        return q

    def pose(self, q: Array) -> Pose:
        return Pose(self, q)

    def coordinate_rates(self, q: Array, v: Array) -> Array:
        """(N, nq) derivatives of the coordinates, for rates v of the freedoms."""
        if self.nq == self.nv:
            return v
        spin, part, scalar = v[:, self.balls], q[:, self.balls], q[:, self.nv :]
        rates = np.concatenate([v, -0.5 * (spin * part).sum(axis=-1)], axis=1)
        rates[:, self.balls] = 0.5 * (scalar[..., None] * spin + cross(spin, part))
        return rates

    def coordinate_accelerations(self, q: Array, v: Array, a: Array) -> Array:
        """(N, nq) second derivatives of the coordinates."""
        if self.nq == self.nv:
            return a
        second = self.coordinate_rates(q, a)
        pull = 0.25 * (v[:, self.balls] ** 2).sum(axis=-1)
        second[:, self.balls] -= pull[..., None] * q[:, self.balls]
        second[:, self.nv :] -= pull * q[:, self.nv :]
        return second

    def freedom_rates(self, q: Array, derivatives: Array) -> Array:
        """(N, nv) rates or accelerations, from first or second derivatives of the coordinates."""
        rates = derivatives[:, : self.nv].copy()
        part, change = q[:, self.balls], derivatives[:, self.balls]
        scalar, scalar_change = q[:, self.nv :, None], derivatives[:, self.nv :, None]
        rates[:, self.balls] = 2 * (scalar * change - scalar_change * part + cross(part, change))
        return rates

    def advance(self, q: Array, step: Array) -> Array:
        """Coordinates after an (N, nv) step; for a ball, true to second order."""
        return self.normalised(q + self.coordinate_rates(q, step))

    def normalised(self, q: Array) -> Array:
        """With the balls' quaternions brought back to length one."""
        if self.nq == self.nv:
            return q
        length = np.sqrt((q[:, self.balls] ** 2).sum(axis=-1) + q[:, self.nv :] ** 2)
        q = q.copy()
        q[:, self.balls] /= length[..., None]
        q[:, self.nv :] /= length
        return q
