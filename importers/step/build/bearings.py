"""Every place where a joint bears, read from the solids once the joints are known."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadlink.importers.step.build.guide_rails import rail_of
from cadlink.importers.step.build.rolling import named_kind, rolling_units
from cadlink.importers.step.build.seats import (
    OFF_AXIS,
    PARALLEL,
    Face,
    JointAxis,
    Place,
    overlap,
    widest_fit,
)
from cadlink.importers.step.build.stops import located
from cadlink.importers.step.features.solids import Solid
from cadlink.solver.arrays import unit
from cadlink.solver.model import Bearing, Joint, Mechanism, Part
from cadlink.solver.model.bearing_rules import MAX_BEARINGS
from cadlink.solver.model.bearings import SLIDING

__all__ = ["with_bearings"]

#: Two lengths of one bore with less than this share of its diameter between them are one bearing
#: with a groove.
GROOVE = 0.3
#: With no pin drawn, two holes meet if they are within this many diameters along the axis, and
#: neither is more than this many times as wide.
MEETING, LIKE_HOLES = 1.0, 1.6
#: mm: two faces this near along the axis lie against each other.
FACING = 0.5


def with_bearings(mechanism: Mechanism, solids: Mapping[str, Solid]) -> Mechanism:
    """Give each hinge and slide the bearings that its solids show.

    `solids` has each part's features by its name, placed as the mechanism has the part.
    """
    joints = {
        name: _with_own(mechanism, JointAxis(mechanism, joint, solids))
        if joint.type in ("revolute", *SLIDING)
        else joint
        for name, joint in mechanism.joints.items()
    }
    return replace(mechanism, joints=joints)


def _with_own(mechanism: Mechanism, axis: JointAxis) -> Joint:
    joint, places = axis.joint, _merged(_running_fits(axis))
    if joint.type == "revolute":
        places = _with_rolling(axis, places)
        places = _merged([*places, *_meetings(axis, places)])
        if len(places) < 2:
            places = _merged(_with_rolling(axis, [*places, *_far_ends(axis, places)]))
    # Two joints of the same bodies on one axis would each claim the other's bearings.
    if not places or len(places) > MAX_BEARINGS or _in_line(mechanism, joint, joint.bodies):
        return joint
    bearings = [_bearing(axis, place) for place in places]
    if joint.type == "revolute" and len(places) > 1:
        bearings = located(axis, places, bearings)
    shafts = [face for place in places for face in place.shafts]
    rail = None
    if joint.type in SLIDING and shafts:
        spins = _in_line(mechanism, joint, [joint.bodies[shafts[0].side]])
        rail = rail_of(axis, shafts, places[-1].high - places[0].low, spins=spins)
    if joint.type == "prismatic" and rail is None:
        # A guide that is not a rod bears on its flats, whatever round faces lie on its axis.
        return joint
    return replace(joint, bearings=tuple(bearings), rail=rail)


def _in_line(mechanism: Mechanism, joint: Joint, bodies: Sequence[str]) -> bool:
    """Whether these bodies have another joint on the same axis."""
    way = unit(joint.axis)
    return any(
        abs(unit(other.axis) @ way) > math.cos(PARALLEL)
        and np.linalg.norm(np.cross(np.subtract(other.at, joint.at), way)) < OFF_AXIS
        for other in mechanism.joints_of(bodies[0])
        if other is not joint and set(bodies) <= set(other.bodies)
    )


def _running_fits(axis: JointAxis) -> list[Place]:
    fits = [
        (bore.radius - shaft.radius, bore, shaft)
        for bore in axis.faces
        for shaft in axis.faces
        if bore.hollow and bore.side != shaft.side and bore.fits(shaft)
    ]
    widest = widest_fit([gap for gap, _, _ in fits])
    return [
        Place(max(bore.low, shaft.low), min(bore.high, shaft.high), shaft.radius, (bore,), (shaft,))
        for gap, bore, shaft in fits
        if abs(gap) <= widest
    ]


def _merged(places: Sequence[Place]) -> list[Place]:
    merged: list[Place] = []
    for place in sorted(places, key=lambda item: (item.low, item.radius)):
        last = merged[-1] if merged else place
        one_bore = bool({face.part for face in last.bores} & {face.part for face in place.bores})
        groove = GROOVE * 2 * place.radius if one_bore else -1e-3
        if merged and place.low - last.high < groove and not (last.outside and place.outside):
            longer = max((last, place), key=lambda item: (bool(item.outside), item.high - item.low))
            merged[-1] = longer._replace(
                low=last.low,
                high=max(last.high, place.high),
                bores=(*last.bores, *place.bores),
                shafts=(*last.shafts, *place.shafts),
            )
        else:
            merged.append(place)
    return merged


def _with_rolling(axis: JointAxis, places: list[Place]) -> list[Place]:
    """Each rolling bearing between the two bodies, in place of the fits that its rings make."""
    for own in rolling_units(axis):
        middle = (own.low + own.high) / 2
        level = [face for face in axis.faces if face.low < middle < face.high]
        inside = [f for f in level if not f.hollow and f.radius < own.bore / 2 + OFF_AXIS]
        outside = [f for f in level if f.hollow and f.radius > own.outside / 2 - OFF_AXIS]
        shaft = max(inside, key=lambda face: face.radius, default=None)
        bore = min(outside, key=lambda face: face.radius, default=None)
        within = [place for place in places if own.low < (place.low + place.high) / 2 < own.high]
        faces: tuple[tuple[Face, ...], tuple[Face, ...]]
        if shaft and bore and shaft.side != bore.side:
            ring = [f for f in level if not f.hollow and abs(2 * f.radius - own.outside) < OFF_AXIS]
            rings = (face._replace(side=bore.side) for face in ring)
            faces = ((*rings, bore), (shaft,))
        elif within:
            faces = (within[0].bores, within[0].shafts)
        else:
            continue
        places = [place for place in places if place not in within]
        places.append(Place(own.low, own.high, own.bore / 2, *faces, own.outside))
    return places


def _meetings(axis: JointAxis, fits: Sequence[Place]) -> list[Place]:
    """Holes side by side with no pin drawn, as a bracket's at a servo's horn and at its idler."""
    shafts = [face for face in axis.faces if not face.hollow]
    empty = [
        bore
        for bore in axis.faces
        if bore.hollow
        and not any(overlap(bore, s) > 0 and s.radius < bore.radius + OFF_AXIS for s in shafts)
        and all(max(bore.low - p.high, p.low - bore.high) > MEETING * 2 * p.radius for p in fits)
    ]
    sides = [
        _merged(
            [
                Place(own.low, own.high, min(own.radius, other.radius), (own, other), ())
                for own in empty
                for other in empty
                if own.side == side != other.side
                and -overlap(own, other) <= MEETING * 2 * own.radius
                and 1 / LIKE_HOLES < own.radius / other.radius < LIKE_HOLES
            ]
        )
        for side in (1, 0)
    ]
    # The pin would be held in the eye and bear in the two cheeks.
    return max(sides, key=len)


def _far_ends(axis: JointAxis, known: Sequence[Place]) -> list[Place]:
    """Where else the bodies lie face to face on the axis, so that the joint has two ends.

    The real bearing there is inside one part, such as a servo's idler or a bearing on a hexagon.
    """
    found = [
        Place(bore.low, bore.high, bore.radius, (bore, other), ())
        for bore in axis.faces
        for other in axis.faces
        if bore.hollow and bore.side != other.side and abs(overlap(bore, other)) <= FACING
        if not any(_passes(shaft, bore) for shaft in axis.faces)
        if all(max(bore.low - p.high, p.low - bore.high) > 2 * p.radius for p in known)
    ]
    # Of the two bores that meet at an end, the second body's is the one that is carried.
    found = _merged([p for p in found if p.bores[0].side] or found)
    if known and found:
        return [max(found, key=lambda place: abs(place.low - known[0].low))]
    return [found[0], found[-1]] if len(found) > 1 else []


def _passes(shaft: Face, bore: Face) -> bool:
    """Whether the bore is only a hole that this goes right through."""
    through = shaft.low <= bore.low + FACING and shaft.high >= bore.high - FACING
    return not shaft.hollow and shaft.side != bore.side and shaft.radius < bore.radius and through


def _bearing(axis: JointAxis, place: Place) -> Bearing:
    parts = [_seat_parts(axis, place, side) for side in (0, 1)]
    first, second = (tuple(part.name for part in own) for own in parts)
    kind = named_kind([*parts[0], *parts[1]] if place.outside else [f.part for f in place.bores])
    diameter, joint = round(2 * place.radius, 6), axis.joint
    return Bearing(
        at=axis.point((place.low + place.high) / 2),
        length=round(place.high - place.low, 6),
        diameter=None if diameter == joint.diameter else diameter,
        bearing_kind=kind or ("rolling" if place.outside else None),
        outside_diameter=round(place.outside, 6) if place.outside else None,
        shaft=joint.bodies[place.shafts[0].side] if place.shafts else "",
        parts=(first, second),
    )


def _seat_parts(axis: JointAxis, place: Place, side: int) -> list[Part]:
    """The parts that put this body's seat where it is: a bush, then the block that holds it."""
    own = {part.name for part in axis.bodies[side].parts}
    faces = [f for f in (*place.bores, *place.shafts) if f.side == side and f.part.name in own]
    parts = list(dict.fromkeys(face.part for face in faces))
    for face in faces:
        # A shaft is not placed by the collars and wheels that it carries; a mere pin is.
        if face.hollow or face.part.hardware:
            held = [item for item in axis.holders(face) if item.part not in parts]
            held = [item for item in held if face.hollow or not item.part.hardware]
            parts += dict.fromkeys(item.part for item in held)
            faces += held if face.hollow else []
    return parts
