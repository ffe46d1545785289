"""Analyses a redesign afresh: the search looks at one pose, and to first order only."""

from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import CadlinkError
from cadlink.solver.model import Mechanism
from cadlink.solver.motion import Course, SingularPose, course_of
from cadlink.solver.structure import Structure, analyse_structure

__all__ = ["VerifiedRedesign", "verified"]

#: Instants at which the motions are compared, as shares of the duration.
INSTANTS = (np.arange(24) + 0.5) / 24
#: The motion is the same if no joint strays by this share of the mechanism's size.
SAME_MOTION = 2e-3


class VerifiedRedesign(NamedTuple):
    """The structure of a redesign that passed verification, and its new change points."""

    structure: Structure
    #: Poses where it loses its guidance, if it has more of them than the original.
    change_points: tuple[SingularPose, ...]


def verified(
    redesign: Mechanism, before: Structure, course: Course | None
) -> VerifiedRedesign | None:
    """Analyse a redesign in full. None if it is still redundant, or its motion has changed."""
    try:
        after = analyse_structure(redesign)
        # Counted at an ordinary pose, in case it is drawn at a singular one.
        determinate = after.mobility + after.local_mobility == after.formula_mobility
        if not determinate or after.mobility != before.mobility or after.shaky:
            return None
        if course is None:
            return VerifiedRedesign(after, ())
        again = course_of(redesign)
        astray = np.abs(_paths(again, course.mechanism) - _paths(course, course.mechanism)).max()
        if not astray <= SAME_MOTION * course.chain.size:
            return None
        new, old = _change_points(again), _change_points(course)
    except CadlinkError:
        return None
    return VerifiedRedesign(after, new if len(new) > len(old) else ())


def _paths(course: Course, original: Mechanism) -> Array:
    """Of every joint's point on both its bodies; a rod's idle spin moves none of them."""
    trajectory = course.at(INSTANTS * course.duration)
    paths = []
    for body in original.moving_bodies:
        points = [(*joint.at, 1) for joint in original.joints_of(body.name)]
        paths.append(trajectory.placement(body.name) @ np.transpose(points))
    return np.concatenate(paths, axis=-1)


def _change_points(course: Course) -> tuple[SingularPose, ...]:
    return tuple(pose for pose in course.singular_poses if pose.kind == "change point")
