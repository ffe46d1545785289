"""The question to ask when a design passes, but part of its motion could not be checked."""

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.model import Answer, Question
from cadlink.solver.motion import Course
from cadlink.solver.motion.answers import range_lines

__all__ = ["unjudged_question"]

#: An offered range ends this share of the way to a singular pose.
SHORT = 0.95


def unjudged_question(course: Course, left_out: Array, *, loaded: bool) -> Question | None:
    """Ask whether the mechanism must reach a singular pose; None if it reaches none.

    `left_out` has the times of the poses that were too near to a singular one. With no load, a dead
    point at the end of a range does not count.
    """
    poses = [pose.drivers for pose in course.singular_poses if pose.kind == "change point"]
    what = "a change point, where it can jam or switch to another branch"
    at_an_end = any(pose.kind in ("limit", "infinity") for pose in course.singular_poses)
    if not poses and len(left_out) and (loaded or not at_an_end):
        positions = course.positions(course.clock(left_out)[0]).tolist()
        poses = [dict(zip(course.mechanism.drivers, row, strict=True)) for row in positions]
        what = "a singular pose, where small loads and errors can cause unlimited forces"
    if not poses:
        return None
    nearest = min(poses, key=lambda pose: max(map(abs, pose.values())))
    text = (
        f"With {course.pose_text(nearest)}, the mechanism is at {what}. That pose was not "
        "checked. Must the mechanism reach it?"
    )
    drivers = course.mechanism.drivers
    joints = tuple(joint for name in nearest if (joint := drivers[name].joint))
    answers = [Answer("Yes: then add a guide for that pose, or change the link lengths.")]
    if ranges := _short_of(course, poses):
        answers.append(
            Answer("No: it stops before that pose.", range_lines(course.mechanism, ranges))
        )
    return Question("motion", text, joints, tuple(answers))


def _short_of(course: Course, poses: list[dict[str, float]]) -> dict[str, tuple[float, float]]:
    """Each driver's range about the drawn pose, in degrees or mm; none if that is singular."""
    if not course.ranges or course.stretches < len(course.ranges):
        return {}
    swept = course.positions(course.clock(np.linspace(0, course.duration, 2001))[0])
    ranges = {}
    for name, own in zip(course.mechanism.drivers, swept.T, strict=True):
        if name not in course.ranges:
            continue
        places = [pose[name] for pose in poses if pose[name] or not any(pose.values())]
        low, high = min(own.min(), 0.0), max(own.max(), 0.0)
        if course.range.cycle:
            turn = high - low
            places, low, high = [*places, *(p - np.sign(p) * turn for p in places)], -turn, turn
        if min(map(abs, places), default=np.inf) < (1 - SHORT) ** 2 * (high - low):
            return {}
        ranges[name] = (
            max([low, *(SHORT * place for place in places if place < 0)]),
            min([high, *(SHORT * place for place in places if place > 0)]),
        )
    return ranges
