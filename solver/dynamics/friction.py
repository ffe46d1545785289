"""Coulomb friction in free motion, where it changes the accelerations that it depends on."""

from copy import copy

import numpy as np
from scipy.linalg import qr

from cadlink.solver.arrays import Array, dot
from cadlink.solver.dynamics.bodies import Bodies
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import Pose, State, point_velocity
from cadlink.solver.statics.balance import Balance
from cadlink.solver.statics.friction import normal_forces
from cadlink.solver.statics.network import Network
from cadlink.solver.statics.working_loads import WorkingLoads

__all__ = ["CREEP", "CoulombFriction"]

#: Friction builds up over this rate of a joint, in rad/s or sizes a second, and does not jump:
#: a joint that should stick creeps at less than about this.
CREEP = 1e-4


class CoulombFriction:
    """Solves for the friction in the joints together with the accelerations.

    `network` belongs to the mechanism with drivers added for the `unheld` free motions.
    """

    def __init__(self, bodies: Bodies, network: Network, stated: set[int], unheld: int) -> None:
        """`stated` are the freedoms that real drivers turn or slide."""
        self._bodies, self._network, self._unheld = bodies, network, unheld
        self._undriven = np.setdiff1d(np.arange(bodies.chain.nv), list(stated))
        self._working = WorkingLoads(network)
        chain, joints = bodies.chain, self._working.friction.joints
        self._pairs = [(chain.bodies[j.bodies[0]], chain.bodies[j.bodies[1]]) for j in joints]
        self._signs = bodies.signs(self._pairs)

    def efforts(self, state: State, accelerations: Array, time: Array, response: Array) -> Array:
        """(N, nv), given the accelerations without friction and their `response` to efforts."""
        found = np.empty_like(accelerations)
        for n in range(len(time)):
            one = slice(n, n + 1)
            single = state if len(time) == 1 else State(self._pose(state, one), state.v[one])
            found[n] = self._efforts(single, accelerations[one], time[one], response[n])
        return found

    def _pose(self, state: State, samples: slice) -> Pose:
        return self._bodies.chain.pose(state.pose.q[samples])

    def _efforts(self, state: State, accelerations: Array, time: Array, response: Array) -> Array:
        working, network = self._working, self._network
        joints = working.friction.joints
        wrenches = working.friction.wrenches(state)[0] * self._engagement(state)[:, None]
        efforts = self._bodies.efforts(state.pose, wrenches[None], self._signs)[0]
        # The loads alone, then a unit normal force in each joint with the inertia that it causes.
        each = np.vstack([accelerations, accelerations + efforts @ response])
        bodily = self._bodies.inertia.wrenches(state, each)[1]
        applied = np.zeros((1 + len(joints), network.width, 6))
        applied[0, working.mass_slots] = bodily[0]
        applied[1:, working.mass_slots] = bodily[1:] - bodily[0]
        np.add.at(applied[0], working.load_slots, self._bodies.loads.wrenches(state, time)[0])
        for index, joint in enumerate(joints):
            applied[1 + index, network.slots["joint", joint.name]] += wrenches[index]
        cases = Balance(self._propped(response), state.pose).carry(applied[None])
        places = [working.places[joint.name] for joint in joints]
        carried = (working.constraints[places] @ cases).transpose(0, 2, 3, 1)
        contacts = working.friction.contacts(state) @ carried[:, :, None]
        normals = normal_forces(contacts[..., 0], contacts[..., 1:])[0]
        if np.isnan(normals).any():
            raise AnalysisError(
                f"friction jams the mechanism at about t = {time[0]:.4g} s; simulate a shorter "
                "--duration, or lower the friction"
            )
        return np.asarray(normals @ efforts)

    def _engagement(self, state: State) -> Array:
        chain, loads = self._bodies.chain, self._working.friction
        shares = np.ones(len(loads.joints))
        for index, joint in enumerate(loads.joints[: loads.rough]):
            first, second = self._pairs[index]
            twist = state.twists[:, second] - state.twists[:, first]
            sliding = point_velocity(twist, state.pose.point(second, chain.scaled(joint.at)))
            rate = np.sqrt(dot(sliding, sliding) + dot(twist[:, :3], twist[:, :3]))[0]
            shares[index] = np.tanh(rate / CREEP)
        return shares

    def _propped(self, response: Array) -> Network:
        """The loads are in balance, so props in the joints that move most carry nothing."""
        order = qr(response[:, self._undriven], mode="r", pivoting=True)[1]
        network = copy(self._network)
        network.free = np.sort(self._undriven[order[self._unheld :]])
        return network
