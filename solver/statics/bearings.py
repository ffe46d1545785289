"""Where a joint bears: the forces at its contacts, as linear maps of its wrench.

Friction, clearance and bearing pressure all act at these same contacts.
"""

import numpy as np

from cadlink.solver.arrays import Array, cross
from cadlink.solver.model import Joint
from cadlink.solver.model.bearings import GUIDED

__all__ = ["GUIDED", "contact_rows", "reaction_rows"]


def contact_rows(joint: Joint, axis: Array, length: float | None, width: float | None) -> Array:
    """(..., 3 contacts, 3, 6): from (N, N·mm) about the joint's point to forces at its contacts.

    A guided joint has one at each end, and a third that takes the thrust, or for a slide the
    couple about its axis. With no `length` the two ends are one point, which takes no couple.
    Any other joint has only the first. `axis` is (..., 3).
    """
    rows = np.zeros((*axis.shape[:-1], 3, 3, 6))
    along = axis[..., :, None] * axis[..., None, :]
    if joint.type not in GUIDED:
        free = {"planar": np.eye(3) - along, "ball_in_tube": along}.get(joint.type, 0.0)
        rows[..., 0, :, :3] = np.eye(3) - free
        return rows
    rows[..., :2, :, :3] = (np.eye(3) - along)[..., None, :, :] / 2
    if length:
        rows[..., 0, :, 3:] = cross(axis[..., None, :], np.eye(3)) / length
        rows[..., 1, :, 3:] = -rows[..., 0, :, 3:]
    if joint.type == "prismatic" and width:
        rows[..., 2, 0, 3:] = 2 * axis / width
    elif joint.type in ("revolute", "screw", "slot"):
        rows[..., 2, 0, :3] = axis
    return rows


def reaction_rows(joint: Joint, axis: Array) -> Array:
    """(6, 6): takes from a port's wrench what only a driver or a load in the joint puts in."""
    rows, along = np.eye(6), np.outer(axis, axis)
    if joint.type in ("prismatic", "cylindrical"):
        rows[:3, :3] -= along
    if joint.type in ("revolute", "cylindrical", "slot", "planar"):
        rows[3:, 3:] -= along
    if joint.type in ("gear", "cam"):
        rows[3:, 3:] = 0.0
    return rows
