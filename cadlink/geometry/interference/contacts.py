"""Tells parts that are meant to meet, in a joint, from parts that run into each other."""

from typing import Literal

import numpy as np

from cadlink.geometry.interference.pairs import PiecePair
from cadlink.geometry.interference.probes import box_gaps
from cadlink.geometry.shapes import Ball, Shape, cylinder
from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.model import Joint, Mechanism
from cadlink.solver.placements import inverse, moved

__all__ = ["Kind", "contact_of", "fit_zone"]

Kind = Literal["in_joints", "meshing", "overlapping_as_drawn", "touching_as_drawn"]

#: A gap in a joint is its clearance up to this share of the two parts' thickness.
LOOSEST = 0.15
#: Shared material is a press fit if its middle is within this share of its radius of the axis.
CONCENTRIC = 0.2
_TURNING = ("revolute", "cylindrical", "screw", "spherical", "universal", "fixed")


def contact_of(pair: PiecePair, mechanism: Mechanism) -> tuple[Kind, Joint | None] | None:
    """How two parts meet in the drawn pose, and in which joint; None if they do not."""
    loosest = pair.resolution + LOOSEST * (pair.first.skin.thickness + pair.second.skin.thickness)
    if pair.boxes_as_drawn > loosest + pair.resolution:
        return None
    joints = _joints_between(pair, mechanism)
    for joint in joints:
        if joint.type in ("gear", "cam") and _at_contact(pair, joint, loosest):
            return "meshing", joint
    joints = [joint for joint in joints if joint.type not in ("gear", "cam")]
    if pair.overlaps_as_drawn:
        shared = pair.shared_as_drawn if joints else np.zeros((0, 3))
        fit = next((joint for joint in joints if _is_press_fit(shared, joint)), None)
        return ("in_joints", fit) if fit else ("overlapping_as_drawn", None)
    if pair.boxes_as_drawn > 2 * pair.resolution:
        return None
    touching = pair.gap_as_drawn <= pair.resolution
    # Flat faces that lie on each other have boxes that do not meet; a pin's lies in its link's.
    fitted = pair.gap_as_drawn <= loosest and (pair.boxes_as_drawn == 0 or not touching)
    if joints and fitted and _steady(pair):
        return "in_joints", joints[0]
    return ("touching_as_drawn", joints[0] if joints else None) if touching else None


def fit_zone(pair: PiecePair, joint: Joint) -> Shape:
    """The space that the shared material of a press fit keeps to, however the joint moves."""
    at, axis, margin = np.array(joint.at), unit(joint.axis), 3 * pair.resolution
    shared = pair.shared_as_drawn
    # The factor allows for the facets of the zone itself.
    if joint.type in ("spherical", "universal"):
        return Ball(at, 1.02 * np.linalg.norm(shared - at, axis=1).max() + margin)
    radius = 1.01 * _off_axis(shared, joint).max() + margin
    if joint.type in ("cylindrical", "screw"):
        shared = moved(pair.first.frame, pair.first.skin.corners)
    heights = (shared - at) @ axis
    low, high = heights.min() - margin, heights.max() + margin
    return cylinder(at + low * axis, at + high * axis, radius)


def _joints_between(pair: PiecePair, mechanism: Mechanism) -> list[Joint]:
    """Those of the two bodies, and hinges that share a pin; the nearest to the parts first."""
    own, others = (mechanism.joints_of(body) for body in pair.bodies)
    hinges = np.array([joint.at for joint in others if joint.type == "revolute"]).reshape(-1, 3)
    joints = [joint for joint in own if joint in others] or [
        joint
        for joint in own
        if joint.type == "revolute" and (_off_axis(hinges, joint) < pair.resolution).any()
    ]
    smaller = min(pair.first, pair.second, key=lambda mover: np.ptp(mover.skin.box, axis=0).max())
    middle = moved(smaller.frame, smaller.skin.box).mean(axis=0)
    return sorted(joints, key=lambda joint: float(np.linalg.norm(middle - joint.at)))


def _off_axis(points: Array, joint: Joint) -> Array:
    distances: Array = np.linalg.norm(cross(points - joint.at, unit(joint.axis)), axis=-1)
    return distances


def _at_contact(pair: PiecePair, joint: Joint, loosest: float) -> bool:
    """Whether these are the parts, of the joint's two bodies, that work on each other."""
    if not (pair.overlaps_as_drawn or pair.gap_as_drawn <= loosest):
        return False
    if joint.type == "cam":
        return True
    reach = loosest + pair.first.skin.thickness + pair.second.skin.thickness
    return all(
        box_gaps(mover.skin.box, moved(inverse(mover.frame), np.array([joint.at] * 2))) <= reach
        for mover in (pair.first, pair.second)
    )


def _is_press_fit(shared: Array, joint: Joint) -> bool:
    if joint.type not in _TURNING or not len(shared):
        return False
    radial = cross(shared - joint.at, unit(joint.axis))
    middle = (radial.min(axis=0) + radial.max(axis=0)) / 2
    return bool(np.linalg.norm(middle) <= CONCENTRIC * np.linalg.norm(radial, axis=1).max())


def _steady(pair: PiecePair) -> bool:
    """Whether the gap stays as narrow while the joint moves, as a chance nearness would not."""
    poses = pair.poses[[len(pair.poses) * third // 7 for third in (2, 4)]]
    gaps = [pair.first.skin.distance(pair.second.skin, pose) for pose in poses]
    return max(gaps) <= 2 * pair.gap_as_drawn + pair.resolution
