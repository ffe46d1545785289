"""Working loads, weight and inertia as wrenches: (moment about the origin / size, force) in N."""

import numpy as np

from cadlink.solver.arrays import Array, cross, dot
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import Chain, DistanceRow, Row, State, driver_row, point_velocity
from cadlink.solver.kinematics.rows import force_wrench
from cadlink.solver.kinematics.small_matrices import times, transposed_times
from cadlink.solver.links import Masses
from cadlink.solver.model import BodyLoad, Driver, Formula, JointLoad, Load, Spring, Table
from cadlink.solver.units import M_PER_MM

__all__ = ["Inertia", "Loads", "is_turn"]


def is_turn(row: Row) -> bool:
    """Whether the row's coordinate is an angle, and its effort a torque."""
    return bool(getattr(row, "turns", False))


class Loads:
    """The mechanism's loads, in their order."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.loads = list(chain.mechanism.loads.values())
        self._rows = {
            load.name: self._row(load) for load in self.loads if not isinstance(load, BodyLoad)
        }
        #: Indices of the body that takes the reaction, and of the one that the wrench acts on.
        self.pairs = [
            (0, chain.bodies[load.body])
            if isinstance(load, BodyLoad)
            else self._rows[load.name].bodies
            for load in self.loads
        ]

    def wrenches(self, state: State, time: Array) -> Array:
        """(N, loads, 6)"""
        wrenches = np.empty((len(time), len(self.loads), 6))
        for index, load in enumerate(self.loads):
            wrenches[:, index] = self._wrench(load, state, time)
        return wrenches

    def _row(self, load: JointLoad | Spring) -> Row:
        if isinstance(load, Spring):
            return DistanceRow(load.name, self.chain, load.between)
        return driver_row(self.chain, Driver(load.name, load.joint, load.freedom))

    def _wrench(self, load: Load, state: State, time: Array) -> Array:
        chain, pose = self.chain, state.pose
        metres = chain.size * M_PER_MM
        if isinstance(load, BodyLoad):
            point = pose.point(chain.bodies[load.body], chain.scaled(load.at))
            wrench = force_wrench(point, np.broadcast_to(load.force, point.shape))
            wrench[:, :3] += np.array(load.torque) / metres
            return wrench
        row = self._rows[load.name]
        value, rate = row.value(pose), dot(row.gradient(pose), state.v)
        if isinstance(load, Spring):
            assert isinstance(row, DistanceRow)
            stretch = value * chain.size
            if load.free_length is not None:
                stretch += row.length * chain.size - load.free_length
            effort = -load.stiffness * stretch - load.damping * rate * chain.size
        elif is_turn(row):
            effort = _effort(load, time, value, rate) / metres
        else:
            effort = _effort(load, time, value * metres, rate * metres)
        return effort[:, None] * row.wrench(pose)


def _effort(load: JointLoad, time: Array, position: Array, speed: Array) -> Array:
    if isinstance(load.effort, Table):
        return np.asarray(np.interp(speed, load.effort.x, load.effort.y))
    if not isinstance(load.effort, Formula):
        return np.full(len(time), float(load.effort))
    effort = load.effort(t=time, q=position, v=speed)
    undefined = ~np.isfinite(effort) & np.isfinite(speed)
    if undefined.any():
        cause = f"the formula {load.effort.text!r} has no value at t = {time[undefined][0]:.4g} s"
        raise AnalysisError(cause, place=f"load {load.name!r}")
    return effort


class Inertia:
    """The masses of the moving bodies."""

    def __init__(self, chain: Chain, masses: Masses) -> None:
        own = [masses.bodies[body.name] for body in chain.mechanism.moving_bodies]
        known = [item for item in own if item is not None]
        self._metres = chain.size * M_PER_MM
        self._masses = np.array([item.mass for item in known]).reshape(-1, 1)
        self._centres = chain.scaled(np.reshape([item.centre for item in known], (-1, 3)))
        self._tensors = np.reshape([item.inertia for item in known], (-1, 3, 3))
        self._weights = self._masses * chain.mechanism.gravity

    def wrenches(self, state: State, accelerations: Array) -> tuple[Array, Array]:
        """(N, moving bodies, 6) twice: the inertia forces alone, and those with the weights."""
        placements = state.pose.placements[:, 1:, :3]
        turn, twists = placements[..., :3], state.twists[:, 1:]
        rates = state.twist_rates(accelerations)[:, 1:]
        centres = times(turn, self._centres) + placements[..., 3]
        spin, gain = twists[..., :3], rates[..., :3]
        linear = point_velocity(rates, centres) + cross(spin, point_velocity(twists, centres))
        own_spin, own_gain = transposed_times(turn, spin), transposed_times(turn, gain)
        torque = times(self._tensors, own_gain) + cross(own_spin, times(self._tensors, own_spin))
        inertia = force_wrench(centres, linear * (-self._metres * self._masses))
        inertia[..., :3] -= times(turn, torque) / self._metres
        if not self._weights.any():
            return inertia, inertia
        both = inertia.copy(order="K")
        both[..., :3] += cross(centres, self._weights)
        both[..., 3:] += self._weights
        return inertia, both
