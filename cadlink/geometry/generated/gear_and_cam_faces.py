"""The faces that touch in a gear or a cam pair: pitch discs, racks, profiles and followers."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from cadlink.geometry.arcs import circle, rectangle
from cadlink.geometry.generated.sizes import Sizing
from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.kinematics import face_normal
from cadlink.solver.model import Joint, Outline, Ring
from cadlink.solver.placements import frame_at, inverse, moved

__all__ = ["Rim", "rims_of"]

#: Points on a cam's outline.
PROFILE_POINTS = 240
#: Each face stands back from the contact by this share of the default bar.
BACKLASH = 0.01
_SUPPORTS = ("revolute", "cylindrical", "screw", "prismatic")


@dataclass(frozen=True, eq=False)
class Rim:
    """A flat piece of a body, in the xy plane of `frame`."""

    body: str
    frame: Array
    outline: Outline
    #: The part of it by which the rest of its body holds it, and a point of that.
    hub: Outline
    anchor: complex = 0
    symbolic: bool = True


def rims_of(joint: Joint, sizing: Sizing, normal: Array | None = None) -> list[Rim]:
    """Return the contact face of each body of a gear or cam; none for gears with no bearings."""
    if joint.type == "cam":
        return _cam(joint, sizing, unit(joint.axis) if normal is None else normal)
    pairs = product(*(_supports(sizing, body) for body in joint.bodies))
    supports = min(pairs, key=lambda pair: _unlikeliness(joint, *pair), default=None)
    if supports is None:
        return []
    at = np.array(joint.at)
    centres = [_centre(support, at) for support in supports]
    rims = []
    for side, (body, support) in enumerate(zip(joint.bodies, supports, strict=True)):
        arm, other = centres[side] - at, centres[1 - side] - at
        if support.type == "prismatic":
            rims.append(_rack(joint, sizing, side, unit(support.axis), other, normal))
        elif np.linalg.norm(arm) > sizing.bar / 10:
            frame = frame_at(centres[side], support.axis if normal is None else normal)
            around = supports[1 - side].type != "prismatic" and _encloses(arm, other)
            rims.append(_wheel(body, frame, float(np.linalg.norm(arm)), around, sizing.bar))
    return rims


def _supports(sizing: Sizing, body: str) -> list[Joint]:
    return [joint for joint in sizing.mechanism.joints_of(body) if joint.type in _SUPPORTS]


def _centre(support: Joint, at: Array) -> Array:
    axis = unit(support.axis)
    centre: Array = support.at + axis * ((at - support.at) @ axis)
    return centre


def _unlikeliness(gear: Joint, first: Joint, second: Joint) -> tuple[bool, float]:
    """Wheels turn on one carrier, and their centres line up with the pitch point."""
    carried = set(first.bodies) & set(second.bodies) - set(gear.bodies)
    at = np.array(gear.at)
    return not carried, float(
        np.linalg.norm(cross(_centre(first, at) - at, _centre(second, at) - at))
    )


def _encloses(arm: Array, other: Array) -> bool:
    """Whether the wheel with this arm from the pitch point is a ring around the other."""
    lengths = np.linalg.norm(arm), np.linalg.norm(other)
    return bool(lengths[0] > lengths[1] and arm @ other > 0.99 * lengths[0] * lengths[1])


def _wheel(body: str, frame: Array, radius: float, internal: bool, bar: float) -> Rim:
    if internal:
        ring = Outline(circle(radius + 2 * bar), (circle(radius + BACKLASH * bar),))
        return Rim(body, frame, ring, ring, radius + bar)
    disc = Outline(circle(radius - BACKLASH * bar))
    return Rim(body, frame, disc, Outline(circle(min(bar, 0.8 * radius))))


def _rack(
    joint: Joint, sizing: Sizing, side: int, along: Array, inward: Array, normal: Array | None
) -> Rim:
    body, at = joint.bodies[side], np.array(joint.at)
    if np.linalg.norm(cross(along, inward)) < 1e-9:
        inward = frame_at(at, along)[:3, 0]
    frame = frame_at(at, cross(along, inward) if normal is None else normal, along)
    passing = (sizing.seen_from(body, joint.bodies[1 - side], at + inward) - at) @ along
    return _face(body, frame, passing.min(), passing.max(), inward, sizing.bar)


def _face(body: str, frame: Array, low: float, high: float, facing: Array, bar: float) -> Rim:
    """A straight bar whose face lies on the frame's x axis."""
    behind = -1j * float(np.sign(facing @ frame[:3, 1])) * bar * (0.5 + BACKLASH)
    outline = Outline(rectangle(low - bar + behind, high + bar + behind, bar))
    return Rim(body, frame, outline, outline, behind)


def _cam(joint: Joint, sizing: Sizing, normal: Array) -> list[Rim]:
    cam, follower = joint.bodies
    at, bar = np.array(joint.at), sizing.bar
    hinges = [_centre(j, at) for j in _supports(sizing, cam) if j.type != "prismatic"]
    middle = np.mean(joint.profile, axis=0)
    centre = min(hinges, key=lambda c: float(np.linalg.norm(c - middle)), default=middle)
    frame = frame_at(centre, normal)
    points = _spline(moved(inverse(frame), np.array(joint.profile))[:, :2])
    ring: Ring = tuple((x, y, 0.0) for x, y in points.tolist())
    radii = np.linalg.norm(points, axis=1)
    rim = Rim(cam, frame, Outline(ring), Outline(circle(min(bar, 0.8 * radii.min()))), 0, False)
    if joint.roller_radius is None:
        face = frame_at(at, normal, cross(face_normal(sizing.mechanism, joint), normal))
        offset, reach = (centre - at) @ face[:3, 0], 0.8 * radii.max()
        return [rim, _face(follower, face, offset - reach, offset + reach, centre - at, bar)]
    if joint.roller_radius > 2 * BACKLASH * bar:
        roller = _wheel(follower, frame_at(at, normal), joint.roller_radius, False, bar)
        return [rim, replace(roller, symbolic=False)]
    knife = Outline(((BACKLASH * bar, 0, 0), (2 * bar, -bar / 2, 0), (2 * bar, bar / 2, 0)))
    return [rim, Rim(follower, frame_at(at, normal, at - centre), knife, knife, 1.5 * bar)]


def _spline(points: Array) -> Array:
    from scipy.interpolate import CubicSpline

    closed = np.vstack([points, points[:1]])
    chords = np.r_[0, np.cumsum(np.linalg.norm(np.diff(closed, axis=0), axis=1))]
    spline = CubicSpline(chords, closed, bc_type="periodic")
    return np.asarray(spline(np.linspace(0, chords[-1], PROFILE_POINTS, endpoint=False)))
