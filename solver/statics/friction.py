"""Coulomb friction and the parting force of gear teeth: loads that grow with the reactions.

Each is a known wrench times a normal force. The reactions are linear in those normal forces, and
the normal forces are sums of norms of the reactions, so Newton's method closes the circle.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from cadlink.solver.arrays import Array, cross, dot, unit
from cadlink.solver.kinematics import CamRow, Chain, GearRow, Row, State, point_velocity
from cadlink.solver.kinematics.rows import force_wrench
from cadlink.solver.model import Joint
from cadlink.solver.statics.bearings import contact_rows
from cadlink.solver.wording import listing

__all__ = ["FrictionLoads", "friction_notes", "normal_forces"]

#: A model gives no tooth count. Teeth then slide, on average, one module from the pitch point.
ASSUMED_TEETH = 20
#: A contact rests, and has no friction, below this share of the fastest freedom's rate.
AT_REST = 1e-9
MAX_STEPS = 30
SOLVED = 1e-10


class FrictionLoads:
    """The friction in these joints and the separating force of gear meshes, as unit wrenches."""

    def __init__(self, chain: Chain, joints: Iterable[Joint], rows: Iterable[Row]) -> None:
        self.chain = chain
        self._rows: Mapping[str, GearRow | CamRow] = {
            row.name: row for row in rows if isinstance(row, GearRow | CamRow)
        }
        rough = [joint for joint in joints if joint.friction and joint.type != "fixed"]
        meshes = [joint for joint in chain.mechanism.joints.values() if joint.type == "gear"]
        self.joints = rough + meshes
        #: How many of them are friction.
        self.rough = len(rough)

    def wrenches(self, state: State) -> Array:
        """(N, joints, 6) on each second body, for a normal force of 1 N."""
        wrenches = np.empty((len(state.pose), len(self.joints), 6))
        for index, joint in enumerate(self.joints):
            make = self._friction if index < self.rough else self._parting
            wrenches[:, index] = make(joint, state)
        return wrenches

    def contacts(self, state: State) -> Array:
        """(N, joints, 3 contacts, 3, 6): from each constraint's wrench to its contact forces."""
        chain, pose = self.chain, state.pose
        rows = np.zeros((len(pose), len(self.joints), 3, 3, 6))
        for index, joint in enumerate(self.joints):
            if joint.name in self._rows:
                slant = math.cos(joint.pressure_angle) if joint.type == "gear" else 1.0
                rows[:, index, 0, 0, 3:] = self._rows[joint.name].wrench(pose)[:, 3:] / slant
                continue
            body = chain.bodies[joint.bodies[1]]
            axis = pose.direction(body, unit(joint.axis))
            if joint.type == "ball_in_tube":
                axis = pose.direction(chain.bodies[joint.bodies[0]], unit(joint.axis))
            middle, length = _engaged(joint)
            own = contact_rows(joint, axis, length, joint.diameter)
            if joint.type == "screw" and joint.diameter:
                own[:, 2] *= math.hypot(1, (joint.pitch or 0.0) / (math.pi * joint.diameter))
            holder = chain.bodies[joint.other_body(joint.rail.body)] if joint.rail else body
            point = pose.point(holder, chain.scaled(middle))[:, None, None]
            rows[:, index, ..., :3] = couple = chain.size * own[..., 3:]
            rows[:, index, ..., 3:] = own[..., :3] + cross(point, couple)
        return rows

    def _friction(self, joint: Joint, state: State) -> Array:
        chain, pose = self.chain, state.pose
        first, second = (chain.bodies[name] for name in joint.bodies)
        twist = state.twists[:, second] - state.twists[:, first]
        point = pose.point(second, chain.scaled(joint.at))
        radius, friction = (joint.diameter or 0.0) / 2 / chain.size, joint.friction
        row = self._rows.get(joint.name)
        if isinstance(row, GearRow):
            radii = np.abs(row.weights * chain.turning)
            point, radius = pose.point(row.carrier, row.point), 2 * radii[radii > 0].min()
            radius /= ASSUMED_TEETH
        elif isinstance(row, CamRow):
            if joint.roller_radius:
                friction *= radius * chain.size / joint.roller_radius
            point, radius = row.contact(pose).point, 0.0
        sliding, turning = point_velocity(twist, point), radius * twist[:, :3]
        slip = np.sqrt(dot(sliding, sliding) + dot(turning, turning))
        moves = slip > AT_REST * np.abs(state.v).max(axis=1, initial=0)
        against = np.divide(-friction, slip, out=np.zeros_like(slip), where=moves)[:, None]
        wrench = force_wrench(point, against * sliding)
        wrench[:, :3] += against * radius * turning
        return wrench

    def _parting(self, joint: Joint, state: State) -> Array:
        row = self._rows[joint.name]
        assert isinstance(row, GearRow)
        apart = state.pose.direction(row.carrier, row.apart) * math.sin(joint.pressure_angle)
        return force_wrench(state.pose.point(row.carrier, row.point), apart)


def _engaged(joint: Joint) -> tuple[Array, float | None]:
    """The middle and the length between the two places where friction is taken to act.

    A shaft lies in the middles of its outer bearings; a slide cocks against their outer edges.
    """
    if len(joint.bearings) < 2:
        return np.array(joint.at), joint.length
    axis, edges = unit(joint.axis), joint.type != "revolute"
    places = [
        axis @ np.subtract(item.at, joint.at) + side * edges * (item.length or 0.0) / 2
        for item in joint.bearings
        for side in (-1, 1)
    ]
    return joint.at + axis * (min(places) + max(places)) / 2, float(np.ptp(places))


def normal_forces(alone: Array, growth: Array) -> Array:
    """Solve for (N, joints) normal forces that agree with the friction they cause; NaN at a jam.

    `alone` is (N, joints, 3, 3) contact forces without friction, and `growth` is (N, joints, 3, 3,
    joints): what a unit normal force in each joint adds to them.
    """
    normals = np.full(alone.shape[:2], np.nan)
    left, contacts = np.arange(len(alone)), alone
    for _ in range(MAX_STEPS):
        directions = contacts / (np.sqrt(dot(contacts, contacts))[..., None] + 1e-300)
        gain = np.einsum("njca,njcak->njk", directions, growth)
        matrix = (1 + 1e-14) * np.eye(gain.shape[1]) - gain
        start = np.einsum("njca,njca->nj", directions, alone)
        trial = np.linalg.solve(matrix, start[..., None])[..., 0]
        contacts = alone + np.einsum("njcak,nk->njca", growth, trial)
        caused = np.sqrt(dot(contacts, contacts)).sum(axis=-1)
        solved = np.abs(caused - trial).max(axis=1) <= SOLVED * caused.max(axis=1)
        normals[left[solved]] = caused[solved]
        left, alone, growth, contacts = (x[~solved] for x in (left, alone, growth, contacts))
        if not len(left):
            break
    return normals


def friction_notes(joints: Iterable[Joint]) -> list[str]:
    """List the assumptions that the friction of these joints depends on."""
    rough = [joint for joint in joints if joint.friction]
    sentences = {
        "The slide at {} has no `length`, so it is assumed to touch at one point. A moment then "
        "adds no friction and cannot jam it; set `length` under [joints.NAME].": [
            j.name for j in rough if j.type in ("prismatic", "cylindrical") and not _engaged(j)[1]
        ],
        f"For tooth friction at {{}}, the smaller gear is assumed to have {ASSUMED_TEETH} teeth; "
        "scale `friction` inversely with the real number of teeth.": [
            j.name for j in rough if j.type == "gear"
        ],
        "No friction torque is counted at {}, which has no `diameter`; set the pin's `diameter` "
        "under [joints.NAME].": [
            j.name
            for j in rough
            if not j.diameter
            and (j.roller_radius if j.type == "cam" else j.type not in ("prismatic", "gear"))
        ],
    }
    return [sentence.format(listing(names)) for sentence, names in sentences.items() if names]
