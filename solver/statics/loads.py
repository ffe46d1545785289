"""Working loads, weight and inertia as wrenches: (moment about the origin / size, force) in N."""

import numpy as np

from cadlink.solver.arrays import Array, dot
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import Chain, DistanceRow, Row, State, driver_row
from cadlink.solver.kinematics.rows import force_wrench
from cadlink.solver.links import Masses
from cadlink.solver.model import BodyLoad, Driver, Formula, JointLoad, Load, Spring, Table
from cadlink.solver.statics.small_matrices import crossed, poses_last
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
        self._gravity = np.array(chain.mechanism.gravity)

    def wrenches(self, state: State, accelerations: Array) -> tuple[Array, Array]:
        """(N, moving bodies, 6) twice: the inertia forces alone, and those with the weights."""
        placements = poses_last(state.pose.placements[:, 1:, :3])
        turn = placements[:3]
        twists, rates = (
            poses_last(x[:, 1:]) for x in (state.twists, state.twist_rates(accelerations))
        )
        centres = np.einsum("jibn,bj->ibn", turn, self._centres) + placements[3]
        spin, gain = twists[:3], rates[:3]
        velocity = twists[3:] + crossed(spin, centres)
        force = (rates[3:] + crossed(gain, centres) + crossed(spin, velocity)) * -self._masses
        force *= self._metres
        own_spin, own_gain = (np.einsum("jibn,ibn->jbn", turn, x) for x in (spin, gain))
        momentum, own_torque = (
            (self._tensors @ x.swapaxes(0, 1)).swapaxes(0, 1) for x in (own_spin, own_gain)
        )
        torque = np.einsum("jibn,jbn->ibn", turn, own_torque + crossed(own_spin, momentum))
        inertia = np.concatenate([crossed(centres, force) - torque / self._metres, force])
        if not self._gravity.any():
            return inertia.T, inertia.T
        weights = self._gravity[:, None, None] * self._masses
        both = inertia.copy()
        both[:3] += crossed(centres, weights)
        both[3:] += weights
        return inertia.T, both.T
