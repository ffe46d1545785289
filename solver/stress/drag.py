"""Drag: the effort that friction at the bearings asks of a driver, for any state of load."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, dot
from cadlink.solver.kinematics import Equations, Pose, State
from cadlink.solver.kinematics.equations import pseudo_inverse
from cadlink.solver.model import Joint
from cadlink.solver.standards.rolling import ROLLING_FRICTION
from cadlink.solver.statics.contacts import PlacedBearing
from cadlink.solver.statics.friction import FrictionLoads
from cadlink.solver.statics.loads import is_turn
from cadlink.solver.statics.network import Network
from cadlink.solver.stress.response import Response
from cadlink.solver.units import M_PER_MM

__all__ = ["USUAL_FRICTION", "Drag", "WorstDrag", "usual_friction"]

#: Greased steel; for the drag of a model that gives no joint any friction.
USUAL_FRICTION = 0.1
#: Random builds that climb towards the worst with no clearance, and the steps that they take.
SCOUTS, STEPS = 6, 8
#: The best of them that climb on with the clearance, and the steps of that.
KEPT, ROUNDS = 2, 3


class WorstDrag(NamedTuple):
    """The largest friction drag at each of N poses, and the errors that cause it."""

    #: (N,) N·m or N
    friction: Array
    #: (N, errors): the build, and how the drag grows with each error there.
    errors: Array
    slopes: Array


def usual_friction(network: Network) -> float:
    """Return the friction coefficient for joints with none. It is zero if any joint has one."""
    joints = network.chain.mechanism.joints.values()
    stated = any(j.friction or any(item.friction for item in j.bearings) for j in joints)
    return 0.0 if stated else USUAL_FRICTION


class Drag:
    """Converts bearing loads to the friction effort at each driver.

    Each driver is moved alone, with the others held, so that each has a drag of its own.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        chain, usual = network.chain, usual_friction(network)
        with_friction: list[Joint] = []
        owners, ports, rows = [], [], []
        for bearing in network.bearings:
            joint, size = bearing.size.joint, bearing.size
            if joint.type != "fixed" and (friction := _friction(bearing, usual)):
                for contact in bearing.contacts:
                    slant = joint.pitch if contact.role == "thrust" and joint.pitch else 0.0
                    rows.append(contact.rows * math.hypot(1, slant / (math.pi * size.diameter)))
                    owners.append(len(with_friction))
                    ports.append(contact.port)
                with_friction.append(replace(joint, friction=friction, diameter=size.diameter))
        for name, joint in chain.mechanism.joints.items():
            if joint.type in ("gear", "cam") and (joint.friction or usual):
                slant = math.cos(joint.pressure_angle) if joint.type == "gear" else 1.0
                rows.append(np.eye(3, 6) / slant)
                owners.append(len(with_friction))
                ports.append(network.port(joint.bodies[1], ("joint", name)).start // 6)
                with_friction.append(replace(joint, friction=joint.friction or usual))
        self._friction_loads = FrictionLoads(chain, with_friction, network.rows)
        self._owners, self._ports, self._rows = owners, ports, np.reshape(rows, (-1, 3, 6))

    def rates(self, pose: Pose) -> dict[str, Array]:
        """(N, freedoms): the motion for a unit rate of each driver."""
        drivers = self.network.drivers
        inverse = pseudo_inverse(self._equations.jacobian(pose))
        first = self._equations.count - len(drivers)
        return {name: inverse[..., first + index] for index, name in enumerate(drivers)}

    def weights(self, pose: Pose, driver: str, rates: Array) -> Array:
        """(N, contacts): the driver's N·m or N for each newton at a contact."""
        chain, state = self.network.chain, State(pose, rates)
        joints = self._friction_loads.joints
        firsts, seconds = ([chain.bodies[j.bodies[side]] for j in joints] for side in (0, 1))
        twists = state.twists[:, seconds] - state.twists[:, firsts]
        slip = -dot(self._friction_loads.wrenches(state), twists)[:, self._owners]
        return slip * (chain.size * M_PER_MM if is_turn(self.network.drivers[driver]) else 1.0)

    def forces(self, ports: Array) -> Array:
        """(N, contacts, 3, k) N, for (N, k, port size) wrenches."""
        seats = ports.reshape(*ports.shape[:2], ports.shape[2] // 6, 6)[:, :, self._ports]
        forces: Array = self._rows @ seats.transpose(0, 2, 3, 1)
        return forces

    def of(self, weights: Array, ports: Array) -> Array:
        """(N, k): the drag of (N, k, port size) wrenches."""
        drag: Array = np.einsum("nc,nck->nk", weights, np.linalg.norm(self.forces(ports), axis=2))
        return drag

    def worst(self, response: Response, weights: Array) -> WorstDrag:
        """At each pose, of the errors alone. The drag is convex in them, so slopes lead to it."""
        zones, count = response.variation.zones, len(response)
        rows = self.forces(response.states) * weights[..., None, None]
        if not zones.size or response.is_free:
            friction = _with_slopes(rows, response.amounts(None))[0][:, 0]
            return WorstDrag(friction, np.zeros((count, zones.size)), np.zeros((count, zones.size)))
        scouts = zones.edge(np.random.default_rng(0).standard_normal((SCOUTS, zones.size)))
        slopes = np.tile(scouts, (count, 1, 1))
        for _ in range(STEPS):
            errors = zones.edge(slopes)
            friction, pulls = _with_slopes(rows, -response.misfits_of(errors))
            slopes = response.slopes(pulls, None)
        poses = np.arange(count)[:, None]
        if response.has_play:
            kept = np.argsort(-friction, axis=1, kind="stable")[:, :KEPT]
            friction, errors, slopes = self._with_play(response, rows, errors[poses, kept])
        best = (poses[:, 0], friction.argmax(axis=1))
        return WorstDrag(friction[best], errors[best], slopes[best])

    @staticmethod
    def _with_play(response: Response, rows: Array, errors: Array) -> list[Array]:
        tried = []
        for _ in range(ROUNDS):
            amounts, stiffness = response.settled(errors)
            friction, pulls = _with_slopes(rows, amounts)
            slopes = response.slopes(pulls, stiffness)
            tried.append((friction, errors, slopes))
            errors = response.variation.zones.edge(slopes)
        return [np.concatenate(series, axis=1) for series in zip(*tried, strict=True)]

    @cached_property
    def _equations(self) -> Equations:
        drivers = list(self.network.drivers.values())
        held = [row for row in self.network.rows if all(row is not own for own in drivers)]
        return Equations(self.network.chain, [*held, *drivers])


def _friction(bearing: PlacedBearing, usual: float) -> float:
    size = bearing.size
    if size.stated.friction is not None:
        return size.stated.friction
    return size.joint.friction or (ROLLING_FRICTION if size.kind == "rolling" else usual)


def _with_slopes(rows: Array, amounts: Array) -> tuple[Array, Array]:
    """(N, builds) sums of the norms of (N, contacts, 3, r) rows times amounts, and their slopes."""
    flat = rows.reshape(len(rows), 3 * rows.shape[1], rows.shape[3])
    forces = (amounts @ flat.swapaxes(1, 2)).reshape(*amounts.shape[:2], rows.shape[1], 3)
    sizes = np.sqrt(dot(forces, forces))
    directions = forces / (sizes[..., None] + 1e-300)
    return sizes.sum(axis=-1), directions.reshape(*amounts.shape[:2], flat.shape[1]) @ flat
