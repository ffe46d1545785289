"""The state of a perfect build under its working loads: weight, inertia, loads and friction."""

from functools import cached_property

import numpy as np

from cadlink.solver.arrays import Array, dot
from cadlink.solver.kinematics import JointRow, State
from cadlink.solver.kinematics.small_matrices import combined
from cadlink.solver.model import JointLoad
from cadlink.solver.statics.balance import Balance
from cadlink.solver.statics.friction import FrictionLoads, normal_forces
from cadlink.solver.statics.loads import Inertia, Loads
from cadlink.solver.statics.network import Network
from cadlink.solver.statics.timeline import Samples

__all__ = ["LoadedPoses", "WorkingLoads"]


class WorkingLoads:
    """The working loads of a network, as far as they do not depend on the pose.

    The network must have been given the masses.
    """

    def __init__(self, network: Network, *, slowly: bool = False) -> None:
        assert network.masses is not None
        chain, slots = network.chain, network.slots
        self.network = network
        #: Inertia is left out.
        self.slowly = slowly
        self.loads, self.inertia = Loads(chain), Inertia(chain, network.masses)
        self.friction = FrictionLoads(chain, chain.mechanism.joints.values(), network.rows)
        self.load_slots = [
            slots[("joint", load.joint) if isinstance(load, JointLoad) else ("load", load.name)]
            for load in self.loads.loads
        ]
        self.mass_slots = [slots["mass", body.name] for body in chain.mechanism.moving_bodies]
        #: Each joint's place in the model's order.
        self.places = {name: index for index, name in enumerate(chain.mechanism.joints)}
        joint_slots = [slots["joint", name] for name in self.places]
        #: (joints, generators): a lower pair's constraint, or all that a mesh or a cam carries.
        self.constraints = network.carried[joint_slots]
        for joint in chain.joints:
            self.constraints[self.places[joint.name], slots["joint", joint.name]] -= 1.0


class LoadedPoses:
    """The equilibrium under the working loads, at one batch of samples.

    `states` says whether the self-balanced states will be needed too.
    """

    def __init__(self, working: WorkingLoads, samples: Samples, *, states: bool = True) -> None:
        self.working, self.network = working, working.network
        self.state = State(self.network.chain.pose(samples.q), samples.v)
        self.balance = Balance(self.network, self.state.pose)
        #: (N, moving bodies, 6)
        self.inertia, bodily = working.inertia.wrenches(self.state, samples.a)
        if working.slowly:
            bodily = bodily - self.inertia
        #: (N, friction joints, 6) for unit normal forces.
        self.unit_wrenches = working.friction.wrenches(self.state)
        with_friction = working.friction.joints
        applied = np.zeros(
            (len(samples.time), 1 + len(with_friction), self.network.width, 6), order="F"
        )
        applied[:, 0, working.mass_slots] = bodily
        loads = working.loads.wrenches(self.state, samples.time)
        for index, slot in enumerate(working.load_slots):
            applied[:, 0, slot] += loads[:, index]
        for index, joint in enumerate(with_friction):
            slot = self.network.slots["joint", joint.name]
            applied[:, 1 + index, slot] = self.unit_wrenches[:, index]
        #: The loads alone, then each unit normal force.
        self._cases = self.balance.carry(applied, states=states)

    @cached_property
    def _contacts(self) -> Array:
        """(N, friction joints, 3, 3, cases)"""
        working = self.working
        places = [working.places[joint.name] for joint in working.friction.joints]
        wrenches = self.constraints(self._cases)[:, :, places].transpose(0, 2, 3, 1)
        contacts: Array = working.friction.contacts(self.state) @ wrenches[:, :, None]
        return contacts

    def amounts(self, sense: float) -> Array:
        """(N, friction joints) multiples of the unit wrenches; NaN at a jam.

        `sense` is 1 for the motion as it is, -1 for its reverse, and 0 for no friction.
        """
        friction = self.working.friction
        if not friction.joints:
            return np.zeros((len(self._cases), 0))
        signs = np.where(np.arange(len(friction.joints)) < friction.rough, sense, 1.0)
        return signs * normal_forces(self._contacts[..., 0], self._contacts[..., 1:] * signs)

    def generators(self, amounts: Array) -> Array:
        """(N, 1, width, 6)"""
        if not amounts.shape[1]:
            return self._cases
        added: Array = np.einsum("nk,nkgi->ngi", amounts, self._cases[:, 1:])
        return self._cases[:, :1] + added[:, None]

    def efforts(self, generators: Array) -> dict[str, Array]:
        """(N, k) for each driver: N, or for a turn N·sizes."""
        network, pose = self.network, self.state.pose
        efforts = {}
        for name, row in network.drivers.items():
            if isinstance(row, JointRow):
                owner = network.constraints[network.owners[row.freedom], None]
                wrench = combined(owner, generators)[:, :, 0]
                along = pose.screws[:, row.freedom] / row.weights[row.freedom]
                efforts[name] = dot(wrench, along[:, None])
            else:
                force = generators[:, :, network.slots["driver", name], 3:]
                efforts[name] = dot(force, row.wrench(pose)[:, None, 3:])
        return efforts

    def constraints(self, generators: Array) -> Array:
        """(N, k, joints, 6) on second bodies, without a lower pair's driver, load or friction."""
        wrenches = combined(self.working.constraints, generators)
        drivers = self.network.chain.mechanism.drivers
        for name, effort in self.efforts(generators).items():
            if (joint := drivers[name].joint) is not None:
                drive = self.network.drivers[name].wrench(self.state.pose)
                wrenches[:, :, self.working.places[joint]] -= effort[..., None] * drive[:, None]
        return wrenches
