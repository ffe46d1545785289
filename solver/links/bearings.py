"""A joint's bearings with their sizes filled in, and the places on a link that they add."""

import math
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, unit
from cadlink.solver.model import Bearing, Joint, Mechanism
from cadlink.solver.model.bearings import BearingKind, bearing_name, rail_ends

__all__ = [
    "SLIDE_DIAMETERS",
    "SizedBearing",
    "on_axis",
    "sized_bearings",
    "stations_along",
    "usual_length",
]

#: A slide of unknown length is engaged over this many diameters, and any other joint over one.
SLIDE_DIAMETERS = 3.0
#: Two bearings whose middles are fewer diameters apart than this are a fork: the solids between
#: them are too short to measure as a beam.
FORK_DIAMETERS = 2.5


@dataclass(frozen=True, eq=False)
class SizedBearing:
    """One bearing of a joint, with a default for each size that is not given. Lengths are in mm."""

    joint: Joint
    #: Along the joint's axis, from 1.
    number: int
    #: The joint's own name if this is its only bearing.
    name: str
    #: From the joint's point to its middle, along the axis.
    along: float
    length: float
    diameter: float
    kind: BearingKind
    #: It takes the thrust, and the effort of a driver in the joint.
    locates: bool
    stated: Bearing

    @property
    def at(self) -> Array:
        return on_axis(self.joint, self.along)

    @property
    def is_ball_bearing(self) -> bool:
        """A rolling bearing that turns. A linear ball bush bears at its ends, as a plain one."""
        return self.kind == "rolling" and self.joint.type == "revolute"


def on_axis(joint: Joint, along: float) -> Array:
    """Return the point on a joint's axis that is `along` mm from the joint's own point."""
    point: Array = np.array(joint.at) + along * unit(joint.axis)
    return point


def usual_length(mechanism: Mechanism, joint: Joint, diameter: float) -> float:
    """Return the default length in mm of a bearing with this diameter."""
    plates = [plate for name in joint.bodies if (plate := mechanism.bodies[name].thickness)]
    return SLIDE_DIAMETERS * diameter if joint.type == "prismatic" else min(plates or [diameter])


def sized_bearings(mechanism: Mechanism, joint: Joint, bar: float) -> tuple[SizedBearing, ...]:
    """List a joint's bearings in order along its axis. There is at least one.

    `bar` is the diameter in mm for a pin that has none.
    """
    axis = unit(joint.axis)
    listed = sorted(joint.bearings or [Bearing(joint.at)], key=lambda item: float(axis @ item.at))
    alone, located = len(listed) == 1, any(item.locates for item in listed)
    found = []
    for number, item in enumerate(listed, 1):
        diameter = item.diameter or joint.diameter or bar
        kind = item.bearing_kind or joint.bearing_kind or "plain"
        found.append(
            SizedBearing(
                joint=joint,
                number=number,
                name=joint.name if alone else bearing_name(joint.name, number),
                along=float(axis @ np.subtract(item.at, joint.at)),
                length=item.length or joint.length or usual_length(mechanism, joint, diameter),
                diameter=diameter,
                # A hinge with one bearing holds its axis there, whatever the bearing is called.
                kind="plain" if alone and kind == "self-aligning" else kind,
                locates=item.locates or (number == 1 and not located),
                stated=item,
            )
        )
    return tuple(found)


def stations_along(
    mechanism: Mechanism, joint: Joint, body: str, bar: float, *, forks: bool
) -> dict[str, Array]:
    """The points of a joint's axis that this body's beams must reach, in order, by name.

    They are its bearings, out to the outermost edges, or the ends of a rail that is the body's
    own structure. Without `forks`, two bearings close together give none.
    """
    if joint.rail and joint.rail.body == body:
        ends = zip(rail_ends(joint.name), (joint.rail.start, joint.rail.end), strict=True)
        return {} if joint.rail.supports else {name: np.array(at) for name, at in ends}
    bearings = sized_bearings(mechanism, joint, bar)
    first, last = bearings[0], bearings[-1]
    is_fork = len(bearings) == 2 and math.dist(first.at, last.at) < FORK_DIAMETERS * first.diameter
    if first is last or (is_fork and not forks):
        return {}
    stations = {item.name: item.at for item in bearings}
    stations[first.name] = on_axis(joint, first.along - first.length / 2)
    stations[last.name] = on_axis(joint, last.along + last.length / 2)
    return stations
