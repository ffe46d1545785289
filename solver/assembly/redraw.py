"""The same mechanism, drawn in another pose."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, Vector, unit, vector
from cadlink.solver.kinematics import Chain, GearRow
from cadlink.solver.model import (
    GROUND,
    Body,
    BodyLoad,
    Deviation,
    Formula,
    Joint,
    JointLoad,
    Load,
    Matrix,
    Mechanism,
    Member,
    Outline,
    Rail,
    Ring,
    Spring,
    Stretch,
)
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.model.seats import seat_parts
from cadlink.solver.placements import carried
from cadlink.solver.units import M_PER_MM

__all__ = ["Placements", "displacement", "holders_of", "posed", "within_stops"]

#: (4, 4) for each body: where it has gone from the drawn pose, in mm.
Placements = Mapping[str, Array]

_Run = TypeVar("_Run", Member, Stretch)


def holders_of(mechanism: Mechanism) -> dict[str, str]:
    """Map each joint to the body that its point moves with: its second body, or a gear carrier."""
    holders = {name: joint.bodies[1] for name, joint in mechanism.joints.items()}
    if gears := [joint for joint in mechanism.joints.values() if joint.type == "gear"]:
        chain, bodies = Chain(mechanism), list(mechanism.bodies)
        holders |= {gear.name: bodies[GearRow(chain, gear).carrier] for gear in gears}
    return holders


def displacement(first: Array, second: Array, at: Vector, axis: Array, turning: bool) -> Array:
    """Return the second placement's rotation or translation relative to the first.

    With `turning` it is the angle about `axis` in radians, within half a turn. Otherwise it is the
    movement of the point `at` along `axis`, in mm.
    """
    relative = np.asarray(np.linalg.solve(first, second), float)
    if not turning:
        return np.asarray((carried(relative, at) - at) @ axis)
    rotation = relative[..., :3, :3]
    sines = rotation[..., (2, 0, 1), (1, 2, 0)] - rotation[..., (1, 2, 0), (2, 0, 1)]
    return np.asarray(np.arctan2(sines @ axis, np.trace(rotation, axis1=-2, axis2=-1) - 1))


def _position(joint: Joint, placements: Placements, turning: bool) -> Array:
    first, second = (placements[body] for body in joint.bodies)
    axis = joint.axis if turning else joint.along or joint.axis
    return displacement(first, second, joint.at, unit(axis), turning)


def within_stops(mechanism: Mechanism, placements: Placements) -> NDArray[np.bool_]:
    """Return for each of N poses whether every slide is inside its `travel`."""
    allowed = np.ones(len(placements[GROUND]), bool)
    for joint in mechanism.joints.values():
        if joint.travel:
            slid = _position(joint, placements, turning=False)
            allowed &= (slid > joint.travel[0] - 1e-6) & (slid < joint.travel[1] + 1e-6)
    return allowed


def posed(
    mechanism: Mechanism, placements: Placements, holders: Mapping[str, str] | None = None
) -> Mechanism:
    """Redraw a mechanism with each body moved by its (4, 4) placement.

    Stops, springs and efforts keep their meaning. Drivers start from the new pose.
    """
    holders = holders or holders_of(mechanism)
    return replace(
        mechanism,
        joints={n: _joint(joint, holders[n], placements) for n, joint in mechanism.joints.items()},
        bodies={name: _body(body, placements[name]) for name, body in mechanism.bodies.items()},
        points={
            name: replace(point, at=vector(carried(placements[point.body], point.at)))
            for name, point in mechanism.points.items()
        },
        loads={name: _load(mechanism, load, placements) for name, load in mechanism.loads.items()},
        deviations=tuple(
            _deviation(item, placements[item.body or seat_parts(mechanism)[item.part]])
            for item in mechanism.deviations
        ),
    )


def _deviation(deviation: Deviation, placement: Array) -> Deviation:
    return replace(
        deviation,
        offset=_turned(placement, deviation.offset),
        tilt=_turned(placement, deviation.tilt),
        about=deviation.about and vector(carried(placement, deviation.about)),
    )


def _turned(placement: Array, direction: Vector) -> Vector:
    # Rounding keeps an axis that did not turn exactly as it was typed.
    turned = placement[:3, :3] @ direction
    return direction if np.allclose(turned, direction, rtol=0, atol=1e-13) else vector(turned)


def _joint(joint: Joint, holder: str, placements: Placements) -> Joint:
    first, second = (placements[body] for body in joint.bodies)
    slid = float(_position(joint, placements, turning=False))
    if joint.rail:
        holder = joint.other_body(joint.rail.body)
    return replace(
        joint,
        bearings=tuple(
            replace(item, at=vector(carried(placements[holder], item.at)))
            for item in joint.bearings
        ),
        rail=joint.rail and _rail(joint.rail, placements[joint.rail.body]),
        at=vector(carried(placements[holder], joint.at)),
        axis=joint.axis if joint.type in ("spherical", "fixed") else _turned(first, joint.axis),
        second_axis=joint.second_axis and _turned(second, joint.second_axis),
        along=joint.along and _turned(second if joint.type == "cam" else first, joint.along),
        profile=tuple(vector(carried(first, point)) for point in joint.profile),
        travel=joint.travel and (joint.travel[0] - slid, joint.travel[1] - slid),
    )


def _rail(rail: Rail, placement: Array) -> Rail:
    start, end = (vector(carried(placement, at)) for at in (rail.start, rail.end))
    supports = (replace(item, at=vector(carried(placement, item.at))) for item in rail.supports)
    return replace(rail, start=start, end=end, supports=tuple(supports))


def _body(body: Body, placement: Array) -> Body:
    def moved(at: Vector) -> Vector:
        return vector(carried(placement, at))

    def run(item: _Run) -> _Run:
        up = _turned(placement, item.up)
        return replace(item, start=moved(item.start), end=moved(item.end), up=up)

    def tensor(matrix: Matrix) -> Matrix:
        turned = placement[:3, :3] @ np.array(matrix) @ placement[:3, :3].T
        x, y, z = map(vector, (turned + turned.T) / 2)
        return x, y, z

    volume, flat = body.volume, placement[2, 2] > 1 - 1e-9
    return replace(
        body,
        centre_of_mass=body.centre_of_mass and moved(body.centre_of_mass),
        inertia=tensor(body.inertia) if isinstance(body.inertia, tuple) else body.inertia,
        outlines=tuple(_outline(outline, moved) for outline in body.outlines if flat),
        parts=tuple(replace(part, placement=placement @ part.placement) for part in body.parts),
        volume=volume
        and replace(volume, centroid=moved(volume.centroid), inertia=tensor(volume.inertia)),
        members=tuple(replace(run(m), course=tuple(map(run, m.course))) for m in body.members),
    )


def _outline(outline: Outline, moved: Callable[[Vector], Vector]) -> Outline:
    def ring(vertices: Ring) -> Ring:
        return tuple((*moved((x, y, 0.0))[:2], bulge) for x, y, bulge in vertices)

    return Outline(ring(outline.boundary), tuple(map(ring, outline.holes)))


def _load(mechanism: Mechanism, load: Load, placements: Placements) -> Load:
    if isinstance(load, BodyLoad):
        return replace(load, at=vector(carried(placements[load.body], load.at)))
    if isinstance(load, Spring) and load.free_length is None:
        start, end = (mechanism.points[name].at for name in load.between)
        return replace(load, free_length=math.dist(start, end) or None)
    if isinstance(load, JointLoad) and isinstance(load.effort, Formula):
        joint = mechanism.joints[load.joint]
        turning = turns(joint, load.freedom)
        offset = float(_position(joint, placements, turning)) * (1 if turning else M_PER_MM)
        if abs(offset) > 1e-12:
            text = re.sub(r"\bq\b", f"(q{offset:+.12g})", load.effort.text)
            return replace(load, effort=Formula(text, load.effort.variables))
    return load
