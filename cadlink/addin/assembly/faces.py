"""What the solids add to a joint that FreeCAD states: its sizes, its rails and its bearings."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadlink.addin.assembly.mates import across, is_parallel
from cadlink.importers.step.build.bearings import with_bearings
from cadlink.importers.step.features.faces import measure
from cadlink.importers.step.features.solids import Solid
from cadlink.solver.arrays import Vector, unit, vector
from cadlink.solver.model import Bearing, Joint, Mechanism
from cadlink.solver.model.joint_rules import OWN_KEYS

__all__ = ["is_explained", "measured_solids", "sized_joints", "with_stated_bearings"]

#: mm, and radians: a joint that the faces show this near to a stated one is the same joint.
SAME_AXIS, SAME_DIRECTION = 0.15, 0.02

_ROUND = ("revolute", "cylindrical", "screw")
_GUIDES = ("cylindrical", "prismatic")


def measured_solids(mechanism: Mechanism) -> dict[str, Solid]:
    """The faces of each part by its name, where the mechanism has the part."""
    parts = [part for body in mechanism.bodies.values() for part in body.parts]
    measured = ((part, measure(part.solid)) for part in parts)
    return {part.name: solid.moved(part.placement) for part, solid in measured if solid}


def sized_joints(joint: Joint, stated: Collection[Joint], found: Collection[Joint]) -> list[Joint]:
    """The joint with the sizes of the same one among those `found` from the faces.

    A slide that runs on several rails becomes one joint for each, since that is where it binds.
    """
    same = [other for other in found if _is_same(joint, other)]
    if joint.type == "prismatic" and same:
        if sum(set(other.bodies) == set(joint.bodies) for other in stated) > 1:
            return [_with_sizes(joint, next((o for o in same if _is_coaxial(joint, o)), None))]
        kinds = [other.type for other in same] if len(same) > 1 else [joint.type]
        return [
            replace(_with_sizes(joint, guide), type=kind, at=guide.at)
            for guide, kind in zip(same, kinds, strict=True)
        ]
    if same and joint.type in _ROUND:
        # FreeCAD's joint is at an edge that was easy to click, not in the middle of the bearing.
        along = unit(joint.axis) * (unit(joint.axis) @ np.subtract(same[0].at, joint.at))
        return [replace(_with_sizes(joint, same[0]), at=vector(joint.at + along))]
    # Of three links on one pin, the faces may have paired two others.
    on_pin = (o for o in found if _is_coaxial(joint, o) and set(o.bodies) & set(joint.bodies))
    pin = next((o for o in on_pin if o.type in _ROUND and joint.type in _ROUND), None)
    return [_with_sizes(joint, same[0]) if same else _with_sizes(joint, pin, only_pin=True)]


def with_stated_bearings(
    mechanism: Mechanism, solids: Mapping[str, Solid], places: Mapping[str, Sequence[Vector]]
) -> dict[str, Joint]:
    """The joints with their bearings; where the solids show too few, at the stated `places`."""
    joints = dict(with_bearings(mechanism, solids).joints)
    for name, joint in joints.items():
        if len(joint.bearings) < 2 <= len(places.get(name, ())):
            joints[name] = replace(joint, bearings=tuple(map(Bearing, places[name])), rail=None)
        elif joint.bearings and joint.diameter is None:
            joints[name] = replace(joint, diameter=joint.bearings[0].diameter)
    return joints


def is_explained(found: Joint, stated: Iterable[Joint]) -> bool:
    """Whether a joint that the faces show is a stated one, or its pin between two other links."""
    stated = list(stated)
    on_pin = {body for joint in stated if _is_coaxial(joint, found) for body in joint.bodies}
    is_pin = found.type in (*_ROUND, "spherical") and on_pin >= set(found.bodies)
    return is_pin or any(_is_same(joint, found) for joint in stated)


def _is_same(joint: Joint, found: Joint) -> bool:
    if set(joint.bodies) != set(found.bodies):
        return False
    if joint.type == "prismatic":
        return found.type in _GUIDES and _is_parallel(joint, found)
    if joint.type in _ROUND:
        return found.type in (*_ROUND, "prismatic") and _is_coaxial(joint, found)
    if joint.type == "spherical":
        return found.type == "spherical" and _is_coaxial(joint, found)
    return joint.type == found.type


def _is_parallel(a: Joint, b: Joint) -> bool:
    return is_parallel(np.array(a.axis), np.array(b.axis), SAME_DIRECTION)


def _is_coaxial(a: Joint, b: Joint) -> bool:
    """A ball is on every axis through its centre."""
    offset = np.subtract(b.at, a.at)
    axes = [np.array(joint.axis) for joint in (a, b) if joint.type != "spherical"]
    near = np.linalg.norm(across(offset, axes[0]) if axes else offset) < SAME_AXIS
    return bool(near and (len(axes) < 2 or _is_parallel(a, b)))


def _with_sizes(joint: Joint, found: Joint | None, *, only_pin: bool = False) -> Joint:
    if found is None:
        return joint
    joint = replace(
        joint, diameter=found.diameter, modelled_gap=found.modelled_gap, clearance=found.clearance
    )
    if only_pin:
        return joint
    return replace(
        joint, length=found.length, actuator=found.actuator, travel=_travel(joint, found)
    )


def _travel(joint: Joint, found: Joint) -> tuple[float, float] | None:
    """Within the stated limits, and within the stops that the faces show."""
    if found.travel is None or joint.type not in OWN_KEYS["travel"]:
        return joint.travel
    low, high = found.travel
    if (np.dot(joint.axis, found.axis) > 0) != (joint.bodies == found.bodies):
        low, high = -high, -low
    least, most = joint.travel or (low, high)
    low, high = max(low, least), min(high, most)
    return (low, high) if low < high else joint.travel
