"""Instant centres, and in space the instantaneous screw axes that they are a case of."""

from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, cross, dot
from cadlink.solver.errors import InputError
from cadlink.solver.kinematics import point_velocity
from cadlink.solver.motion import Trajectory
from cadlink.solver.names import suggestion

__all__ = ["InstantCentre", "instant_centre"]

#: A centre further off than this many sizes is at infinity: the body slides without turning.
FAR = 1e8
#: A relative motion below this share of the fastest freedom's is rest.
AT_REST = 1e-10


@dataclass(frozen=True, eq=False)
class InstantCentre:
    """The instant centre, or screw axis, of one body relative to another.

    The values are NaN while the body translates or is at rest.

    Attributes:
        position: (N, 3) The centre, in mm. In space it is the point of the axis that is nearest to
            the middle of the body's joints.
        on_body: (N, 3) The same point on the body as drawn, in mm: the moving centrode.
        axis: (N, 3) The direction of the relative rotation or, if there is none, of the
            translation.
        pitch: (N,) The translation along the axis, in mm per radian. It is zero in the plane.
    """

    position: Array
    on_body: Array
    axis: Array
    pitch: Array


def instant_centre(path: Trajectory, body: str, against: str) -> InstantCentre:
    """Find the instant centre of `body` relative to `against`, at each pose of a trajectory."""
    chain = path.chain
    for name in (body, against):
        if name not in chain.bodies:
            raise InputError(f"there is no body {name!r}{suggestion(name, chain.bodies)}")
    index = chain.bodies[body]
    twist = path.twists[:, index] - path.twists[:, chain.bodies[against]]
    seats = [joint.at for joint in chain.mechanism.joints_of(body)]
    middle = path.pose.point(index, chain.scaled(np.mean(seats, axis=0)))
    spin, velocity = twist[:, :3], point_velocity(twist, middle)
    turning, sliding = np.sqrt(dot(spin, spin)), np.sqrt(dot(velocity, velocity))
    moves = turning + sliding > AT_REST * abs(path.v).max(axis=1)
    turns = moves & (FAR * turning > sliding)
    square = np.where(turns, turning**2, np.nan)
    centre = middle + cross(spin, velocity) / square[:, None]
    placement = path.pose.placement(index)
    drawn = np.einsum("nji,nj->ni", placement[:, :3, :3], centre - placement[:, :3, 3])
    length = np.where(turns, turning, np.where(moves, sliding, np.nan))
    return InstantCentre(
        position=centre * chain.size + chain.centre,
        on_body=drawn * chain.size + chain.centre,
        axis=np.where(turns[:, None], spin, velocity) / length[:, None],
        pitch=chain.size * dot(spin, velocity) / square,
    )
