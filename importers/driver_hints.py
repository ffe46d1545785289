"""The joints that --driver names, by name or by place."""

import math
from dataclasses import replace

from cadlink.importers.hints import Hints, Place
from cadlink.solver.arrays import vector
from cadlink.solver.errors import InputError
from cadlink.solver.model import FREEDOMS, GROUND, Driver, Mechanism
from cadlink.solver.names import suggestion

__all__ = ["hinted_drivers"]

#: A driver hint must lie within this share of the mechanism's size from a joint.
HINT_REACH = 0.02


def hinted_drivers(mechanism: Mechanism, hints: Hints, scale: float) -> Mechanism:
    """Drive just the joints that --driver names, at the file's speeds where it has any."""
    if not hints.drivers:
        return mechanism
    stated = {driver.joint: driver for driver in mechanism.drivers.values()}
    scale = mechanism.source.scale if mechanism.source else scale
    names = [_hinted_joint(mechanism, place, scale) for place in hints.drivers]
    drivers = [stated.get(name) or Driver(name, joint=name) for name in names]
    return replace(mechanism, drivers={driver.name: driver for driver in drivers})


def _hinted_joint(mechanism: Mechanism, place: Place, scale: float) -> str:
    joints = mechanism.joints
    if isinstance(place, str):
        if place not in joints:
            cause = f"there is no joint {place!r}{suggestion(place, joints)}"
            raise InputError(cause, place="--driver")
        return place
    at = vector([value * scale for value in place])[: len(place)]
    gaps = {name: math.dist(joint.at[: len(at)], at) for name, joint in joints.items()}
    axes = zip(*(joint.at for joint in joints.values()), strict=True)
    reach = HINT_REACH * math.hypot(*(max(axis) - min(axis) for axis in axes))
    near = [
        joints[name] for name, gap in gaps.items() if gap <= reach and FREEDOMS[joints[name].type]
    ]
    if not near:
        raise InputError(f"there is no joint at {place}; give a joint's name", place="--driver")
    return min(near, key=lambda joint: (GROUND not in joint.bodies, gaps[joint.name])).name
