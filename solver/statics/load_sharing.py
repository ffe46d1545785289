"""How a joint's wrench is shared among the points where its bearings touch.

The wrenches at the points are `share` times the joint's, plus any amounts of the self-balanced
`states` that the bearings beyond the first allow. Both are given for the *holder*, the body in
which the bearings stay put. The other body takes the opposite, wherever they then stand on it.
Wrenches are (N, N·mm) about their own points, in a body's drawn axes.
"""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg import block_diag, null_space

from cadlink.solver.arrays import Array, cross, square_to, unit
from cadlink.solver.links import Link, default_bar
from cadlink.solver.links.bearings import SizedBearing, on_axis, sized_bearings
from cadlink.solver.links.elastic import AxisPort, wrench_shift
from cadlink.solver.links.rails import Track, track_of
from cadlink.solver.model import Mechanism, SeatTolerance

__all__ = ["ContactPoint", "Detail", "LoadSharing", "load_sharing_of"]

#: Where a plain bearing among several bears: at both "edges"; at its "middle", as it does under
#: a working load that takes up its clearance; or only at the joint's two "outer" edges.
Detail = Literal["edges", "middle", "outer"]
#: The work grows as the cube of the self-balanced states. With more than this many within
#: joints, a pair of bearings with no stated error is taken at its outer edges alone.
MAX_LOCAL_STATES = 24


class ContactPoint(NamedTuple):
    """One point of a bearing."""

    bearing: SizedBearing
    #: mm from the joint's point.
    along: float
    #: The length of the bearing that presses there.
    length: float
    #: Beside a radial force, it carries a tilting moment, or the thrust.
    tilts: bool
    locates: bool


class LoadSharing:
    """Divides one joint's wrench among the contact points of its bearings."""

    def __init__(
        self, bearings: Sequence[SizedBearing], track: Track | None, detail: Detail = "edges"
    ) -> None:
        self.bearings, self.track, self.joint = bearings, track, bearings[0].joint
        self.axis = unit(self.joint.axis)
        #: 0 or 1: which of the joint's bodies.
        self.holder = int(track is None or track.rail.body == self.joint.bodies[0])
        self.touches = _touches(bearings, detail)
        #: mm from the joint's point.
        self.places = np.array([touch.along for touch in self.touches])
        #: Its points are ports of their own; otherwise the links are loaded at the joint's point.
        self.spread = track is not None or (len(bearings) > 1 and detail != "outer")
        #: (6 points, 6), and (6 points, states)
        self.share, self.states = self._balance()

    def seats(self, side: int) -> list[AxisPort]:
        """The ports that it adds to one of its two bodies."""
        name, axis = self.joint.name, self.axis
        if not self.spread:
            return []
        if self.track and side != self.holder:
            across, parts = self.bearings[0].diameter, (self.track.rail.part,)
            step = float(np.diff(self.track.stations).max())
            places = (on_axis(self.joint, along) for along in self.track.stations)
            return [AxisPort(name, at, axis, step, across, parts, is_station=True) for at in places]
        return [
            AxisPort(
                name,
                on_axis(self.joint, touch.along),
                axis,
                touch.length,
                touch.bearing.diameter,
                touch.bearing.stated.parts[side],
                middle=on_axis(self.joint, _middle(touch)),
            )
            for touch in self.touches
        ]

    def transfer(self, turn: Array, slid: Array) -> Array:
        """(N, 6 points, 6 seats): right factors from the holder's wrenches to the other body's.

        The holder has turned by (N, 3, 3) and slid by (N,) mm against the other body.
        """
        count, points = len(slid), len(self.places)
        if self.track:
            blocks = _between_stations(self.axis, self.track.stations, self.places + slid[:, None])
        else:
            blocks = np.zeros((count, points, points, 6, 6))
            arm = np.eye(6) + slid[:, None, None] * (wrench_shift(self.axis) - np.eye(6))
            blocks[:, np.arange(points), np.arange(points)] = arm[:, None]
        both = np.zeros((count, 1, 1, 6, 6))
        both[:, 0, 0, :3, :3] = both[:, 0, 0, 3:, 3:] = -turn
        factors: Array = (blocks @ both).transpose(0, 1, 4, 2, 3).reshape(count, 6 * points, -1)
        return factors

    def _balance(self) -> tuple[Array, Array]:
        touches, axis = self.touches, self.axis
        if len(touches) == 1:
            return wrench_shift(-touches[0].along * axis), np.zeros((6, 0))
        reach = touches[-1].along - touches[0].along
        driven = next(touch for touch in touches if touch.locates)
        across = np.array(square_to(axis))
        bases = []
        for touch in touches:
            thrusts = touch is driven or (touch.locates and self.joint.type == "revolute")
            forces = [*across, *[axis] * thrusts]
            moments = [*(across if touch.tilts else ()), *[axis] * (touch is driven)]
            bases.append(block_diag(np.array(forces).T, reach * np.reshape(moments, (-1, 3)).T))
        basis = block_diag(*bases)
        scale = np.repeat([1.0, 1 / reach], 3)[:, None]
        total = scale * np.hstack([wrench_shift(touch.along * axis) for touch in touches]) @ basis
        return basis @ np.linalg.pinv(total) * scale.T, basis @ null_space(total)


def load_sharing_of(
    mechanism: Mechanism, links: Mapping[str, Link], detail: Detail
) -> dict[str, LoadSharing]:
    """Return the load sharing of each joint by name, except gears and cams."""
    bar, found = default_bar(mechanism), {}
    for name, joint in mechanism.joints.items():
        if joint.type not in ("gear", "cam"):
            bearings = sized_bearings(mechanism, joint, bar)
            found[name] = LoadSharing(
                bearings, track_of(joint, links, bearings[0].diameter), detail
            )
    if sum(item.states.shape[1] for item in found.values()) > MAX_LOCAL_STATES:
        named = {item.joint for item in mechanism.deviations if item.bearing}
        named |= {
            item.joint
            for item in mechanism.tolerances
            if isinstance(item, SeatTolerance) and item.bearing
        }
        moved = {item.part for item in mechanism.deviations}
        for name, item in found.items():
            parts = {part for one in item.joint.bearings for side in one.parts for part in side}
            is_pair = len(item.bearings) == 2 and not item.track
            if is_pair and name not in named and moved.isdisjoint(parts):
                found[name] = LoadSharing(item.bearings, None, "outer")
    return found


def _touches(bearings: Sequence[SizedBearing], detail: Detail) -> list[ContactPoint]:
    if len(bearings) == 1:
        return [ContactPoint(bearings[0], bearings[0].along, bearings[0].length, True, True)]
    found: list[ContactPoint] = []
    for item in bearings:
        locates = item.locates and (detail == "edges" or not any(t.locates for t in found))
        if detail == "middle" or item.kind == "self-aligning" or item.is_ball_bearing:
            tilts = item.is_ball_bearing and detail == "edges"
            found.append(ContactPoint(item, item.along, item.length, tilts, locates))
            continue
        sides = (-1, 1) if detail == "edges" else (-1 if item is bearings[0] else 1,)
        for side in sides:
            along, first = item.along + side * item.length / 2, side == sides[0]
            found.append(
                ContactPoint(item, along, item.length / len(sides), False, locates and first)
            )
    return found


def _middle(touch: ContactPoint) -> float:
    """Of the length that presses at this point."""
    inwards = np.sign(touch.bearing.along - touch.along)
    return float(touch.along + inwards * touch.length / 2)


def _between_stations(axis: Array, stations: Array, places: Array) -> Array:
    """(..., stations, 6, 6): from a wrench at each of these places to wrenches at the stations.

    A beam's own shape functions share it out, so the stations move as they would under the real
    load. Beyond the last station the load stands on a rigid arm.
    """
    within = np.clip(places, stations[0], stations[-1])
    lower = np.clip(np.searchsorted(stations, within, side="right") - 1, 0, len(stations) - 2)
    step = np.maximum(np.diff(stations)[lower], 1e-9)[..., None, None]
    s = (within - stations[lower])[..., None, None] / step
    along, turn = np.outer(axis, axis), cross(axis, np.eye(3)).T
    across = np.eye(3) - along
    arm = np.eye(6) + (places - within)[..., None, None] * (wrench_shift(axis) - np.eye(6))
    blocks = np.zeros((*places.shape, len(stations), 6, 6))
    # Seen from the upper station, the interval is the same but mirrored.
    for offset, gone, sign in ((0, s, 1.0), (1, 1 - s, -1.0)):
        left = 1 - gone
        own = np.zeros((*places.shape, 6, 6))
        own[..., :3, :3] = left**2 * (1 + 2 * gone) * across + left * along
        own[..., 3:, :3] = sign * step * gone * left**2 * turn
        own[..., :3, 3:] = sign * 6 * gone * left / step * turn
        own[..., 3:, 3:] = left * (1 - 3 * gone) * across + left * along
        np.put_along_axis(
            blocks, (lower + offset)[..., None, None, None], (own @ arm)[..., None, :, :], axis=-3
        )
    return blocks
