"""FreeCAD's gears, belts, racks and screws as joints of a mechanism."""

from collections.abc import Sequence

import numpy as np

from cadlink.addin.assembly.freedom import Mate
from cadlink.addin.assembly.mates import MAX_GAP, MAX_TILT, across, is_parallel
from cadlink.solver.arrays import Array, cross, unit, vector
from cadlink.solver.model import Joint

__all__ = ["coupling_joint"]

#: Pulleys within this share of one size have their pitch point too far away to compute with.
EQUAL_PULLEYS = 0.01
#: mm: the axes of bevel gears meet within this.
APEX_GAP = 0.05


def coupling_joint(mate: Mate, others: Sequence[Joint]) -> Joint | str:
    """The joint, or the reason why there is none. `others` show which end slides."""
    if not mate.joint.distances[0]:
        return "its radius or pitch is zero"
    if mate.joint.type in ("Gears", "Belt"):
        return _wheels(mate)
    sliding = [side for side in (0, 1) if _slides(mate, side, others)]
    if not sliding:
        return "neither of its parts slides along the joint's z axis"
    # The turning part may ride on a slide of its own, so a hinge on its axis decides.
    side = min(sliding, key=lambda side: _turns(mate, side, others))
    slider, wheel = mate.joint.ends[side], mate.joint.ends[1 - side]
    size, name = mate.joint.distances[0], mate.joint.label
    if mate.joint.type == "Screw":
        if not is_parallel(slider.z, wheel.z):
            return "the screw is not parallel to the slide"
        at = wheel.at + wheel.z * (wheel.z @ (slider.at - wheel.at))
        return Joint(name, "screw", mate.bodies, vector(at), vector(wheel.z), pitch=size)
    if abs(slider.z @ wheel.z) > MAX_TILT:
        return "the pinion's axis is not perpendicular to the rack"
    towards = unit(cross(slider.z, wheel.z)) * np.sign(size)
    # The teeth are on the side where the rack is, whichever way FreeCAD was told to move it.
    if towards @ (slider.at - wheel.at) < -MAX_GAP:
        towards = -towards
    return Joint(name, "gear", mate.bodies, vector(wheel.at + towards * abs(size)), vector(wheel.z))


def _wheels(mate: Mate) -> Joint | str:
    (first, second), (one, other) = mate.joint.ends, mate.joint.distances
    if not other:
        return "its second radius is zero"
    if is_parallel(first.z, second.z):
        apart = across(second.at - first.at, first.z)
        if np.linalg.norm(apart) < MAX_GAP:
            return "its two wheels are on one axis"
        # FreeCAD counts each wheel's turn about that wheel's own z axis.
        other *= np.sign(first.z @ second.z) * (-1 if mate.joint.type == "Belt" else 1)
        if abs(one + other) < EQUAL_PULLEYS * abs(one):
            return "cadlink cannot couple two equal wheels that turn the same way"
        at = first.at + apart * one / (one + other)
    elif mate.joint.type == "Gears" and (found := _bevel_point(mate)) is not None:
        at = found
    else:
        return "cadlink cannot couple wheels on crossed axes"
    return Joint(mate.joint.label, "gear", mate.bodies, vector(at), vector(first.z))


def _bevel_point(mate: Mate) -> Array | None:
    """Where the two pitch cones touch, if the axes meet."""
    (first, second), (one, other) = mate.joint.ends, np.abs(mate.joint.distances)
    normal, offset = cross(first.z, second.z), second.at - first.at
    if abs(offset @ unit(normal)) > APEX_GAP:
        return None
    apex = first.at + first.z * (cross(offset, second.z) @ normal) / (normal @ normal)
    arms = [end.at - apex for end in (first, second)]
    if min(map(np.linalg.norm, arms)) < APEX_GAP:
        return None
    point: Array = apex + (other * unit(arms[0]) + one * unit(arms[1])) / np.linalg.norm(normal)
    return point


def _slides(mate: Mate, side: int, others: Sequence[Joint]) -> bool:
    return _has_joint(mate, side, others, ("prismatic", "cylindrical"))


def _turns(mate: Mate, side: int, others: Sequence[Joint]) -> bool:
    return _has_joint(mate, side, others, ("revolute",))


def _has_joint(mate: Mate, side: int, others: Sequence[Joint], types: tuple[str, ...]) -> bool:
    return any(
        joint.type in types
        and mate.bodies[side] in joint.bodies
        and is_parallel(np.array(joint.axis), mate.joint.ends[side].z)
        for joint in others
    )
