"""The force in a gear mesh or at a cam, and its pressure angle."""

import math

import numpy as np

from cadlink.solver.arrays import Array, cross, dot
from cadlink.solver.kinematics import CamRow, GearRow, State, point_velocity
from cadlink.solver.kinematics.tree import JointTree

__all__ = ["contact_point", "normal_force", "pressure_angle"]

#: A point stands still below this speed, in sizes for a unit of a freedom.
STILL = 1e-7


def contact_point(row: GearRow | CamRow, state: State) -> Array:
    """Return the (N, 3) pitch point, roller centre, or contact point of a flat follower."""
    if isinstance(row, GearRow):
        return state.pose.point(row.carrier, row.point)
    return row.line(state.pose)[0]


def normal_force(row: GearRow | CamRow, state: State, force: Array) -> Array:
    """Return the (N,) normal force at a gear or cam, from the (N, 3) force on the second body."""
    along = dot(force, row.wrench(state.pose)[:, 3:])
    if isinstance(row, CamRow):
        return along
    return np.abs(along) / math.cos(state.pose.chain.mechanism.joints[row.name].pressure_angle)


def pressure_angle(row: GearRow | CamRow, state: State) -> Array:
    """Return the (N,) pressure angle in degrees; NaN where an unguided follower is at rest."""
    chain = state.pose.chain
    if isinstance(row, GearRow):
        angle = math.degrees(chain.mechanism.joints[row.name].pressure_angle)
        return np.full(len(state.pose), angle)
    point, normal = row.line(state.pose)
    guide = _guide(chain, row)
    if guide is None:
        way = point_velocity(state.twists[:, row.bodies[1]], point)
        way[np.sqrt(dot(way, way)) <= STILL * np.abs(state.v).max(axis=1)] = np.nan
    else:
        way = point_velocity(state.pose.screws[:, guide], point)
    aside = cross(way, normal)
    return np.degrees(np.arctan2(np.sqrt(dot(aside, aside)), np.abs(dot(way, normal))))


def _guide(chain: JointTree, row: CamRow) -> int | None:
    """The freedom in which the follower slides or swings, which holds even while it dwells.

    There is none where the follower floats as a coupler does.
    """
    moves = np.linalg.norm(point_velocity(chain.screws, row.at), axis=1) > STILL
    cam, follower = chain.paths[list(row.bodies)]
    own = np.flatnonzero(moves & (follower != 0) & (cam == 0))
    return int(own[0]) if len(own) == 1 else None
