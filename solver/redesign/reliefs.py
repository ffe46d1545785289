"""The catalogue: each way to give a joint more freedom, with the hardware that does it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cadlink.solver.arrays import Array, cross, square_to, unit, vector
from cadlink.solver.model import FREEDOMS, Joint, JointLoad, JointType, Mechanism
from cadlink.solver.model.joint_rules import OWN_KEYS, turns

__all__ = ["Relief", "reliefs_of", "used_motions"]

#: Slots and flats are tried towards this many other joints of each body.
MAX_DIRECTIONS = 2
#: A joint this near to another's axis, as a sine, gives no direction.
ON_AXIS = 1e-3

Kind = Literal["ball", "floating ball", "loose pin", "round guide", "gives way", "left out"]


@dataclass(frozen=True, eq=False)
class Relief:
    """One change that gives a joint more freedom, and the hardware that does it."""

    old: Joint
    #: None where the joint is left out.
    new: Joint | None
    kind: Kind
    #: What to fit, as a noun phrase.
    hardware: str
    #: The hinge is driven or loaded, so it stays, and a swivelling housing makes it a ball.
    housed: bool = False

    @property
    def added(self) -> int:
        return (FREEDOMS[self.new.type] if self.new else 6) - FREEDOMS[self.old.type]


def used_motions(mechanism: Mechanism, joint: Joint) -> set[str]:
    """Which of "turn" and "slide" a driver, a load or an initial speed acts on."""
    loads = [load for load in mechanism.loads.values() if isinstance(load, JointLoad)]
    freedoms = [item.freedom for item in mechanism.drivers.values() if item.joint == joint.name]
    freedoms += [load.freedom for load in loads if load.joint == joint.name]
    freedoms += [None] * (joint.name in mechanism.initial_speeds)
    return {"turn" if turns(joint, freedom) else "slide" for freedom in freedoms}


def reliefs_of(mechanism: Mechanism, joint: Joint) -> Iterator[Relief]:
    """Yield the changes to a joint after which it can still carry its drivers and loads."""
    used = used_motions(mechanism, joint)
    keeps = {"cylindrical": {"turn", "slide"}, "ball_in_tube": {"slide"}}
    for relief in (
        *_swivels(mechanism, joint),
        *_sideways(mechanism, joint),
        *_crosses(mechanism, joint),
    ):
        assert relief.new is not None
        if not used:
            yield relief
        elif joint.type == "revolute" and relief.kind == "ball":
            hardware = "a self-aligning bearing, driven through a flexible coupling"
            yield replace(relief, hardware=hardware, housed=True)
        elif used <= keeps.get(relief.new.type, set()) and (
            turns(joint) == turns(relief.new) or joint.name not in mechanism.initial_speeds
        ):
            yield relief
    if not used and min(len(mechanism.joints_of(body)) for body in joint.bodies) > 1:
        yield Relief(joint, None, "left out", "none: the other joints hold the parts")


def _swivels(mechanism: Mechanism, joint: Joint) -> Iterator[Relief]:
    """Bought parts that take the joint's place on the same axis."""
    on_shaft = _on_shaft(mechanism, joint)
    ball = "a self-aligning bearing" if on_shaft else "a ball joint (rod end or spherical bearing)"
    floating = (
        "a self-aligning bearing that floats along the shaft"
        if on_shaft
        else "a spherical bearing that can slide along its pin"
    )
    if joint.type in ("revolute", "universal", "fixed"):
        yield Relief(joint, _as(joint, "spherical"), "ball", ball)
    if joint.type in ("revolute", "fixed"):
        yield Relief(joint, _as(joint, "ball_in_tube"), "floating ball", floating)
    if joint.type == "revolute":
        hardware = "a plain bush that can slide along its pin (a cylindrical pair)"
        yield Relief(joint, _as(joint, "cylindrical"), "loose pin", hardware)
    if joint.type == "prismatic":
        hardware = "a bush on one round rod, free to turn on it"
        yield Relief(joint, _as(joint, "cylindrical"), "round guide", hardware)
    if joint.type in ("prismatic", "cylindrical"):
        hardware = floating if on_shaft else "a short self-aligning bush on a round rod"
        yield Relief(joint, _as(joint, "ball_in_tube"), "floating ball", hardware)
    if joint.type == "slot":
        along = unit(joint.along or joint.axis)
        hardware = "a crowned roller in the slot, free to slide along its pin"
        flat = _as(joint, "ball_on_plane", cross(unit(joint.axis), along))
        yield Relief(joint, flat, "floating ball", hardware)
        yield Relief(joint, _as(joint, "ball_in_tube", along), "ball", "a ball in a round groove")
    if joint.type == "planar":
        yield Relief(joint, _as(joint, "ball_on_plane"), "ball", "one crowned pad")


def _sideways(mechanism: Mechanism, joint: Joint) -> Iterator[Relief]:
    """Joints that give way towards another joint, and so no longer carry load that way."""
    slides = joint.type in ("prismatic", "cylindrical", "ball_in_tube")
    if not slides and joint.type not in ("revolute", "spherical"):
        return
    for body in joint.bodies[:1] if slides else joint.bodies:
        held = joint if body == joint.bodies[0] else replace(joint, bodies=joint.bodies[::-1])
        for towards, along in _directions(mechanism, joint, body):
            way = f"in {body}, pointing {towards}"
            if joint.type == "spherical":
                tube = _as(held, "ball_in_tube", along)
                yield Relief(joint, tube, "gives way", f"a ball free to slide in a bore {way}")
                continue
            flat = _as(held, "ball_on_plane", cross(unit(joint.axis), along))
            if slides:
                hardware = f"a crowned roller between two flat faces, free to move {towards}"
                if joint.rail:
                    hardware = (
                        f"a floating support: one bearing, free to swivel and to move {towards}"
                    )
                yield Relief(joint, flat, "gives way", hardware)
                continue
            slot = replace(_as(held, "slot"), along=vector(along))
            yield Relief(joint, slot, "gives way", f"a pin in a short slot {way}")
            hardware = f"a crowned roller, loose on its pin, in a short slot {way}"
            yield Relief(joint, flat, "gives way", hardware)


def _crosses(mechanism: Mechanism, joint: Joint) -> Iterator[Relief]:
    """A hinge that can also turn one more way, where a ball would free too much."""
    for body in joint.bodies[::-1] if joint.type == "revolute" else ():
        held = joint if body == joint.bodies[1] else replace(joint, bodies=joint.bodies[::-1])
        for towards, along in _directions(mechanism, joint, body)[:1]:
            for second, hardware in (
                (along, f"a hinge whose fork can swivel in {body}, about the line {towards}"),
                (
                    cross(unit(joint.axis), along),
                    f"a universal joint, with its second pin across {body}",
                ),
            ):
                crossed = replace(_as(held, "universal"), second_axis=vector(second))
                yield Relief(joint, crossed, "gives way", hardware)


def _directions(mechanism: Mechanism, joint: Joint, body: str) -> list[tuple[str, Array]]:
    """Square to the joint's axis, towards the body's nearest other joints."""
    axis = unit(joint.axis) * (joint.type != "spherical")
    found = []
    for other in sorted(mechanism.joints_of(body), key=lambda j: math.dist(j.at, joint.at)):
        run = np.subtract(other.at, joint.at)
        across = run - axis * (run @ axis)
        if math.hypot(*across) > ON_AXIS * math.hypot(*run):
            found.append((f"towards {other.name}", unit(across)))
    if found or not axis.any():
        return found[:MAX_DIRECTIONS]
    return [("along ({:.2g}, {:.2g}, {:.2g})".format(*way + 0), way) for way in square_to(axis)]


def _on_shaft(mechanism: Mechanism, joint: Joint) -> bool:
    """The same two bodies meet again further along its axis."""
    for other in mechanism.joints_of(joint.bodies[1]):
        run = np.subtract(other.at, joint.at)
        in_line = math.hypot(*cross(run, unit(joint.axis))) < ON_AXIS * math.hypot(*run)
        if in_line and set(other.bodies) == set(joint.bodies):
            return True
    return False


def _as(joint: Joint, new: JointType, axis: Array | None = None) -> Joint:
    slides_alike = axis is None and new in OWN_KEYS["travel"]
    return replace(
        joint,
        type=new,
        axis=joint.axis if axis is None else vector(axis.round(15) + 0),
        second_axis=None,
        along=None,
        axial_clearance=None,
        travel=joint.travel if slides_alike else None,
        bearings=joint.bearings if new in OWN_KEYS["bearings"] else (),
        rail=joint.rail if new in OWN_KEYS["rail"] else None,
    )
