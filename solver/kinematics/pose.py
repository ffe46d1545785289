"""Where the bodies are for given coordinates, and how they move for given rates."""

from functools import cached_property

import numpy as np

from cadlink.solver.arrays import Array, cross
from cadlink.solver.kinematics.small_matrices import combined, product, times
from cadlink.solver.kinematics.tree import JointTree

__all__ = ["Pose", "State", "point_velocity"]

#: Where a skew matrix holds the three components of its vector.
_ROWS, _COLUMNS = np.array([2, 0, 1]), np.array([1, 2, 0])


class Pose:
    """N poses of a chain. The loops need not be closed."""

    def __init__(self, chain: JointTree, q: Array) -> None:
        self.chain = chain
        self.q = q
        #: (N, frames, 4, 4) displacements from the drawn pose.
        self.frames = _own_displacements(chain, q)
        for frames, parents in chain.levels:
            self.frames[:, frames, :3] = product(
                self.frames[:, parents, :3], self.frames[:, frames]
            )

    def __len__(self) -> int:
        return len(self.q)

    @cached_property
    def placements(self) -> Array:
        """(N, bodies, 4, 4) displacements from the drawn pose."""
        return self.frames[:, self.chain.body_frames]

    @property
    def rotations(self) -> Array:
        """(N, bodies, 3, 3)"""
        return self.placements[..., :3, :3]

    @property
    def translations(self) -> Array:
        """(N, bodies, 3)"""
        return self.placements[..., :3, 3]

    def placement(self, body: int) -> Array:
        """(N, 4, 4)"""
        placement: Array = self.frames[:, self.chain.body_frames[body]]
        return placement

    def point(self, body: int, drawn: Array) -> Array:
        """(N, 3) positions of the body's point that is drawn there."""
        return self.direction(body, drawn) + self.placement(body)[:, :3, 3]

    def direction(self, body: int, drawn: Array) -> Array:
        """(N, 3) directions of the body's line that is drawn so."""
        turned: Array = drawn @ self.placement(body).transpose(1, 2, 0)[:3, :3]
        return turned.T

    @cached_property
    def screws(self) -> Array:
        """(N, nv, 6) twists of the second body against the first, for a unit of each freedom."""
        carriers, drawn = self.frames[:, self.chain.carriers, :3], self.chain.screws
        screws = np.empty((len(self), self.chain.nv, 6), order="F")
        screws[..., :3] = spins = times(carriers[..., :3], drawn[:, :3])
        screws[..., 3:] = times(carriers[..., :3], drawn[:, 3:]) + cross(carriers[..., 3], spins)
        return screws

    @cached_property
    def gaps(self) -> Array:
        """(N, loops, 6) twists by which each loop's chord misses its second body."""
        reached = self.frames[:, self.chain.chord_frames, :3]
        target = self.frames[:, self.chain.chord_targets, :3]
        turn = product(reached[..., :3], target[..., :3].swapaxes(-1, -2))
        gaps = np.empty((*turn.shape[:2], 6), order="F")
        # Twice the tangent of the half angle: unlike the sine, it has no false zero at 180°.
        scale = 2 / np.maximum(1 + np.einsum("...ii", turn), 1e-30)
        gaps[..., :3] = (turn - turn.swapaxes(-1, -2))[..., _ROWS, _COLUMNS] * scale[..., None]
        gaps[..., 3:] = reached[..., 3] - times(turn, target[..., 3])
        return gaps


class State:
    """Poses with the (N, nv) rates of the freedoms."""

    def __init__(self, pose: Pose, v: Array) -> None:
        self.pose = pose
        self.v = v
        self._joint_twists = pose.screws * np.asfortranarray(v)[..., None]

    @cached_property
    def twists(self) -> Array:
        """(N, bodies, 6)"""
        return combined(self.pose.chain.paths, self._joint_twists)

    @cached_property
    def screw_drifts(self) -> Array:
        """(N, nv, 6): each screw's own rate of change, times its freedom's rate."""
        chain, own = self.pose.chain, self._joint_twists
        carrier = combined(chain.carrier_paths, own)
        drifts = np.empty_like(own)
        drifts[..., :3] = cross(carrier[..., :3], own[..., :3])
        drifts[..., 3:] = cross(carrier[..., :3], own[..., 3:]) + cross(
            carrier[..., 3:], own[..., :3]
        )
        return drifts

    @cached_property
    def twist_drifts(self) -> Array:
        """(N, bodies, 6) derivatives of the twists while no freedom accelerates."""
        return combined(self.pose.chain.paths, self.screw_drifts)

    def twist_rates(self, a: Array) -> Array:
        """(N, bodies, 6) derivatives of the twists, for (N, nv) accelerations of the freedoms."""
        own = self.pose.screws * np.asfortranarray(a)[..., None] + self.screw_drifts
        return combined(self.pose.chain.paths, own)


def point_velocity(twist: Array, point: Array) -> Array:
    """The velocity at (..., 3) points of a body with (..., 6) twists."""
    return twist[..., 3:] + cross(twist[..., :3], point)


def _own_displacements(chain: JointTree, q: Array) -> Array:
    """(N, frames, 4, 4): each frame against its parent."""
    index, terms = chain.generators
    own = q.T[index] if chain.nv else np.zeros((len(index), len(q)))
    weights = np.empty((len(index), 4, len(q)))
    weights[:, 0], weights[:, 3] = 1.0, own
    # One tangent gives both sin q and 1 - cos q, in half their time.
    tangent = np.tan(own / 2)
    weights[:, 1] = sine = 2 * tangent / (1 + tangent * tangent)
    weights[:, 2] = sine * tangent
    displacements: Array = (terms @ weights).reshape(len(index), 4, 4, len(q)).transpose(3, 0, 1, 2)
    if len(chain.balls):
        part = q[:, chain.balls] * np.array(chain.signs)[chain.ball_frames, None]
        skew = np.asfortranarray(cross(np.eye(3), part[..., None, :]))
        turn = 2 * (q[:, chain.nv :, None, None] * skew + product(skew, skew))
        displacements[:, chain.ball_frames, :3, :3] += turn
        shift = -times(turn, chain.points[chain.balls[:, 0]])
        displacements[:, chain.ball_frames, :3, 3:] = shift[..., None]
    return displacements
