"""The work that a relief does on the self-balanced loads of an over-constrained mechanism.

A freedom added to a joint does away with every state that would do work on it. Reliefs remove
all redundancy when their twists leave no state, and add no motion when none is wasted.
"""

import numpy as np

from cadlink.solver.arrays import Array, cross, square_to, unit
from cadlink.solver.kinematics import Pose
from cadlink.solver.redesign.reliefs import Relief

__all__ = ["relief_twists"]


def relief_twists(relief: Relief, pose: Pose) -> Array:
    """Return (6, 6) rows that span the motions of the new joint, padded with zeros."""
    joint, chain = relief.new, pose.chain
    if joint is None:
        return np.eye(6)
    first, second = (chain.bodies[name] for name in joint.bodies)
    at = pose.point(second, chain.scaled(joint.at))[0]
    axis = pose.direction(first, unit(joint.axis))[0]
    slides = {
        "spherical": [],
        "universal": [],
        "ball_on_plane": [*square_to(axis)],
        "slot": [pose.direction(first, unit(joint.along or joint.axis))[0]],
    }.get(joint.type, [axis])
    turns = axis[None] if joint.type in ("cylindrical", "slot") else np.eye(3)
    if joint.second_axis is not None:
        turns = np.array([axis, pose.direction(second, unit(joint.second_axis))[0]])
    twists = np.zeros((6, 6))
    twists[: len(turns)] = np.hstack((turns, cross(at, turns)))
    twists[len(turns) : len(turns) + len(slides), 3:] = np.reshape(slides, (-1, 3))
    return twists
