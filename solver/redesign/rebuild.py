"""A mechanism with reliefs applied, and everything that named the old joints kept sound."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from cadlink.solver.arrays import square_to, vector
from cadlink.solver.model import (
    Body,
    Deviation,
    Dimension,
    Driver,
    Joint,
    JointLoad,
    Mechanism,
    Member,
    SeatTolerance,
    Tolerance,
)
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.names import unused_name
from cadlink.solver.redesign.bearings import without_lost_seats
from cadlink.solver.redesign.reliefs import Relief

__all__ = ["rebuilt"]

_Actor = TypeVar("_Actor", Driver, JointLoad)
_Seated = TypeVar("_Seated", bound=Deviation | Tolerance | Dimension | Member)


def rebuilt(mechanism: Mechanism, reliefs: Iterable[Relief]) -> Mechanism:
    """Apply the reliefs to a mechanism, and update everything that refers to the old joints."""
    for relief in reliefs:
        if relief.new is None:
            mechanism = _without(mechanism, relief.old)
        elif relief.housed:
            mechanism = _housed(mechanism, relief.old)
        else:
            mechanism = _retyped(mechanism, relief.old, relief.new)
    return without_lost_seats(mechanism)


def _retyped(mechanism: Mechanism, old: Joint, new: Joint) -> Mechanism:
    def same_motion(item: _Actor) -> _Actor:
        changed = item.joint == old.name and turns(old, item.freedom) != turns(new, item.freedom)
        return replace(item, freedom="slide") if changed else item

    return replace(
        mechanism,
        joints={**mechanism.joints, new.name: new},
        drivers={name: same_motion(driver) for name, driver in mechanism.drivers.items()},
        loads={
            name: same_motion(load) if isinstance(load, JointLoad) else load
            for name, load in mechanism.loads.items()
        },
    )


def _without(mechanism: Mechanism, joint: Joint) -> Mechanism:
    for body in joint.bodies:
        mechanism = _reseated(mechanism, body, joint.name, None)
    joints = {name: item for name, item in mechanism.joints.items() if name != joint.name}
    return replace(mechanism, joints=joints)


def _housed(mechanism: Mechanism, joint: Joint) -> Mechanism:
    """The hinge in a housing on gimbals, which swivels but still takes the drive's torque."""
    outer, inner = joint.bodies
    housing = Body(unused_name(f"{joint.name} housing", mechanism.bodies), mass=0.0, rigid=True)
    first, second = map(vector, square_to(joint.axis))
    name = unused_name(f"{joint.name} mount", mechanism.joints)
    mount = Joint(name, "universal", (outer, housing.name), joint.at, first, second)
    mount = replace(mount, diameter=joint.diameter, clearance=0.0, axial_clearance=0.0)
    mechanism = _reseated(mechanism, outer, joint.name, name)
    hinge = replace(joint, bodies=(housing.name, inner), bearings=())
    return replace(
        mechanism,
        joints={**mechanism.joints, joint.name: hinge, name: mount},
        bodies={**mechanism.bodies, housing.name: housing},
    )


def _reseated(mechanism: Mechanism, body: str, old: str, new: str | None) -> Mechanism:
    """Rename one of a body's joints wherever the body speaks of it, or drop what does."""

    def renamed(pair: tuple[str, str]) -> tuple[str, str]:
        first, second = (new or old if name == old else name for name in pair)
        return first, second

    def mended(items: Iterable[_Seated]) -> tuple[_Seated, ...]:
        kept = []
        for item in items:
            single = isinstance(item, Deviation | SeatTolerance)
            key = "joint" if single else "between"
            names = (getattr(item, key),) if single else getattr(item, key)
            if getattr(item, "body", body) != body or old not in names:
                kept.append(item)
            elif new:
                kept.append(replace(item, **{key: new if single else renamed(names)}))  # type: ignore[arg-type]
        return tuple(kept)

    record = mechanism.bodies[body]
    beams = tuple(renamed(pair) for pair in record.beams if new or old not in pair)
    members = mended(record.members)
    # Measured members hold together only as a whole.
    record = replace(record, beams=beams, members=members * (len(members) == len(record.members)))
    return replace(
        mechanism,
        bodies={**mechanism.bodies, body: record},
        deviations=mended(mechanism.deviations),
        tolerances=mended(mechanism.tolerances),
        dimensions=mended(mechanism.dimensions),
    )
