"""Single equations beside the loops: what drivers prescribe and higher pairs demand."""

from abc import ABC, abstractmethod

import numpy as np

from cadlink.solver.arrays import Array, cross, dot, unit
from cadlink.solver.kinematics.chain import Chain
from cadlink.solver.kinematics.pose import Pose, State, point_velocity
from cadlink.solver.kinematics.small_matrices import times

__all__ = [
    "DistanceRow",
    "JointRow",
    "LineRow",
    "LinearRow",
    "PointRow",
    "Row",
    "SpinRow",
    "force_wrench",
]


class Row(ABC):
    """One constraint equation: a function of the pose that is zero in the drawn pose.

    Its rate is gradient · v, and its second derivative is gradient · a + drift.
    """

    name: str
    #: Indices of the two bodies that it acts between.
    bodies: tuple[int, int]

    @abstractmethod
    def value(self, pose: Pose) -> Array:
        """(N,)"""

    @abstractmethod
    def gradient(self, pose: Pose) -> Array:
        """(N, nv)"""

    @abstractmethod
    def drift(self, state: State) -> Array:
        """(N,)"""

    @abstractmethod
    def wrench(self, pose: Pose) -> Array:
        """(N, 6) on the second body: its product with the relative twist is the row's rate."""


class LinearRow(Row):
    """A fixed combination of coordinates."""

    weights: Array

    def value(self, pose: Pose) -> Array:
        return pose.q[:, : len(self.weights)] @ self.weights

    def gradient(self, pose: Pose) -> Array:
        return self.weights[None].repeat(len(pose), axis=0)

    def drift(self, state: State) -> Array:
        return np.zeros(len(state.pose))


class JointRow(LinearRow):
    """The equation for a joint's rotation in radians, or its translation in units of the size."""

    def __init__(self, name: str, chain: Chain, joint: str, freedom: int, turns: bool) -> None:
        first, second = chain.mechanism.joints[joint].bodies
        self.name, self.bodies = name, (chain.bodies[first], chain.bodies[second])
        self.freedom, self.turns = freedom, turns
        self.weights = np.zeros(chain.nv)
        self.weights[freedom] = 1.0 if turns else chain.leads[freedom]

    def wrench(self, pose: Pose) -> Array:
        chain = pose.chain
        axis = times(pose.frames[:, chain.carriers[self.freedom], :3, :3], chain.axes[self.freedom])
        if self.turns:
            return np.concatenate([axis, 0 * axis], axis=1)
        return force_wrench(pose.point(self.bodies[1], chain.points[self.freedom]), axis)


class WrenchRow(Row):
    """A row that is known by its wrench."""

    def gradient(self, pose: Pose) -> Array:
        first, second = self.bodies
        signs = pose.chain.paths[second] - pose.chain.paths[first]
        gradient: Array = dot(pose.screws, self.wrench(pose)[:, None]) * signs
        return gradient


class LineRow(WrenchRow):
    """A distance that grows along a line, which is where its force acts."""

    @abstractmethod
    def line(self, pose: Pose) -> tuple[Array, Array]:
        """(N, 3) points on the line, and its (N, 3) unit directions."""

    @abstractmethod
    def line_rates(self, state: State) -> tuple[Array, Array]:
        """The derivatives of what `line` gives."""

    def wrench(self, pose: Pose) -> Array:
        return force_wrench(*self.line(pose))

    def drift(self, state: State) -> Array:
        first, second = self.bodies
        point, direction = self.line(state.pose)
        point_rate, direction_rate = self.line_rates(state)
        twist = state.twists[:, second] - state.twists[:, first]
        change = state.twist_drifts[:, second] - state.twist_drifts[:, first]
        along = point_velocity(change, point) + cross(twist[:, :3], point_rate)
        return dot(direction_rate, point_velocity(twist, point)) + dot(direction, along)


class DistanceRow(LineRow):
    """The equation for the increase of the distance between two points: a cylinder or a spring."""

    def __init__(self, name: str, chain: Chain, between: tuple[str, str]) -> None:
        first, second = (chain.mechanism.points[end] for end in between)
        self.name, self.bodies = name, (chain.bodies[first.body], chain.bodies[second.body])
        self.ends = chain.scaled([first.at, second.at])
        self.length = float(np.linalg.norm(self.ends[1] - self.ends[0]))

    def _ends(self, pose: Pose) -> tuple[Array, Array]:
        return pose.point(self.bodies[0], self.ends[0]), pose.point(self.bodies[1], self.ends[1])

    def value(self, pose: Pose) -> Array:
        start, end = self._ends(pose)
        return np.sqrt(dot(end - start, end - start)) - self.length

    def line(self, pose: Pose) -> tuple[Array, Array]:
        start, end = self._ends(pose)
        return end, unit(end - start)

    def line_rates(self, state: State) -> tuple[Array, Array]:
        start, end = self._ends(state.pose)
        span = end - start
        velocity = point_velocity(state.twists[:, self.bodies[1]], end)
        rate = velocity - point_velocity(state.twists[:, self.bodies[0]], start)
        squared = dot(span, span)[:, None]
        return velocity, (rate - span * dot(span, rate)[:, None] / squared) / np.sqrt(squared)


class PointRow(LineRow):
    """The equation for a point's displacement along a fixed direction."""

    def __init__(self, name: str, chain: Chain, point: str, along: Array) -> None:
        marked = chain.mechanism.points[point]
        self.name, self.bodies = name, (0, chain.bodies[marked.body])
        self.at, self.along = chain.scaled(marked.at), unit(along)

    def value(self, pose: Pose) -> Array:
        return (pose.point(self.bodies[1], self.at) - self.at) @ self.along

    def line(self, pose: Pose) -> tuple[Array, Array]:
        point = pose.point(self.bodies[1], self.at)
        return point, np.broadcast_to(self.along, point.shape)

    def line_rates(self, state: State) -> tuple[Array, Array]:
        point = state.pose.point(self.bodies[1], self.at)
        return point_velocity(state.twists[:, self.bodies[1]], point), np.zeros_like(point)


class SpinRow(WrenchRow):
    """Keeps a body from spinning about a line of its own. It binds rates only."""

    def __init__(self, name: str, body: int, axis: Array) -> None:
        self.name, self.bodies, self.axis = name, (0, body), axis

    def value(self, pose: Pose) -> Array:
        return np.zeros(len(pose))

    def wrench(self, pose: Pose) -> Array:
        axis = pose.direction(self.bodies[1], self.axis)
        return np.concatenate([axis, 0 * axis], axis=1)

    def drift(self, state: State) -> Array:
        return dot(self.wrench(state.pose), state.twist_drifts[:, self.bodies[1]])


def force_wrench(point: Array, force: Array) -> Array:
    """Return the (..., 6) wrench, moment about the origin first, of a force at a point."""
    return np.concatenate([cross(point, force), force], axis=-1)
