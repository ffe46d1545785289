"""A planar linkage as the bars of a sketch."""

import math
from dataclasses import dataclass

from cadlink.addin.request import Json
from cadlink.solver.arrays import Vector
from cadlink.solver.errors import InputError
from cadlink.solver.model import GROUND, Joint, Mechanism
from cadlink.solver.motion import analyse_motion

__all__ = ["sketch_layout"]

#: Places are one where they agree to this many decimals of a millimetre.
DECIMALS = 6
#: A moving guide runs on past the pin's travel by this share of it.
OVERRUN = 0.2


@dataclass(frozen=True)
class _GuideLine:
    """A line of the body `host`, on which a pin slides. Places are complex numbers."""

    joint: Joint
    host: str
    pin: complex
    along: complex
    is_pin_fixed: bool


def sketch_layout(mechanism: Mechanism) -> Json:
    """`places` are x, y, and every other entry names places by their index."""
    places: dict[tuple[float, float], int] = {}

    def index(at: complex) -> int:
        place = round(at.real, DECIMALS), round(at.imag, DECIMALS)
        return places.setdefault(place, len(places))

    hinges = {name: joint for name, joint in mechanism.joints.items() if _is_hinge(joint)}
    guides = [_guide(mechanism, j) for name, j in mechanism.joints.items() if name not in hinges]
    points = {name: p for name, p in mechanism.points.items() if p.body != GROUND}
    links = []
    for body in mechanism.moving_bodies:
        ats = [_flat(j.at) for j in mechanism.joints_of(body.name) if _is_pin_of(j, body.name)]
        ats += [_flat(point.at) for point in points.values() if point.body == body.name]
        lines = [(g.pin, *_ends(mechanism, g, ats)) for g in guides if g.host == body.name]
        corners = list(dict.fromkeys(map(index, ats + [end for _, *ends in lines for end in ends])))
        # Each further corner is braced to the first two, which makes the link rigid.
        bars = [(a, b) for n, b in enumerate(corners) for a in corners[: min(n, 2)]]
        links.append({"bars": bars, "guides": [list(map(index, line)) for line in lines]})
    fixed = [_flat(joint.at) for joint in hinges.values() if GROUND in joint.bodies]
    fixed += [guide.pin for guide in guides if guide.is_pin_fixed]
    driven = [hinges.get(driver.joint or "") for driver in mechanism.drivers.values()]
    return {
        "name": mechanism.name,
        "links": links,
        "fixed": list(dict.fromkeys(map(index, fixed))),
        "sliders": [(index(g.pin), _degrees(g.along)) for g in guides if g.host == GROUND],
        "driven": [index(_flat(joint.at)) for joint in driven if joint],
        "points": {name: index(_flat(point.at)) for name, point in points.items()},
        "places": list(places),
    }


def _flat(at: Vector) -> complex:
    return complex(at[0], at[1])


def _degrees(direction: complex) -> float:
    return math.degrees(math.atan2(direction.imag, direction.real))


def _is_hinge(joint: Joint) -> bool:
    return joint.type == "revolute" and abs(_flat(joint.axis)) < 1e-9 * abs(joint.axis[2])


def _is_pin_of(joint: Joint, body: str) -> bool:
    return joint.type == "revolute" or (joint.type == "slot" and joint.bodies[1] == body)


def _guide(mechanism: Mechanism, joint: Joint) -> _GuideLine:
    """A slot, or a slide whose block has nothing on it but one pin."""
    direction = joint.along or joint.axis
    along = _flat(direction) / math.hypot(*direction)
    if joint.type == "slot" and not direction[2]:
        return _GuideLine(joint, joint.bodies[0], _flat(joint.at), along, joint.bodies[1] == GROUND)
    for host, block in (joint.bodies, joint.bodies[::-1]) if joint.type == "prismatic" else ():
        pins = [other for other in mechanism.joints_of(block) if other is not joint]
        is_block = block != GROUND and len(pins) == 1 and _is_hinge(pins[0])
        marks = {point.at for point in mechanism.points.values() if point.body == block}
        if is_block and marks <= {pins[0].at} and not direction[2]:
            return _GuideLine(joint, host, _flat(pins[0].at), along, GROUND in pins[0].bodies)
    raise InputError(
        f"the {joint.type} joint {joint.name} cannot be drawn in a sketch, which holds only "
        "hinges about z and pins that slide on straight guides"
    )


def _ends(mechanism: Mechanism, guide: _GuideLine, corners: list[complex]) -> list[complex]:
    """A line that covers the pin's travel. It starts at a corner of its link, if one is in line."""
    travel = analyse_motion(mechanism).joints[guide.joint.name].position
    assert travel is not None
    travel = travel if guide.host == guide.joint.bodies[0] else -travel
    spare = OVERRUN * float(travel.max() - travel.min()) or 1.0
    low, high = min(float(travel.min()), 0) - spare, max(float(travel.max()), 0) + spare
    ends = [guide.pin + reach * guide.along for reach in (low, high)]
    for corner in corners:
        seen = (corner - guide.pin) / guide.along
        if round(seen.imag, DECIMALS) == 0 and not low + spare <= seen.real <= high - spare:
            ends[seen.real > 0] = corner
    return ends
