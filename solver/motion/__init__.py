"""Prescribed motion: exact positions, velocities and accelerations on the drawn branch."""

from cadlink.solver.motion.analysis import analyse_motion, course_of, motion_of
from cadlink.solver.motion.course import Course, SingularPose
from cadlink.solver.motion.laws import Law, driver_law
from cadlink.solver.motion.rays import WorkingRange
from cadlink.solver.motion.result import (
    BodyMotion,
    DriverMotion,
    JointMotion,
    Motion,
    PointMotion,
    Sampled,
)
from cadlink.solver.motion.sequence import DriverSequence
from cadlink.solver.motion.trajectory import Trajectory

__all__ = [
    "BodyMotion",
    "Course",
    "DriverMotion",
    "DriverSequence",
    "JointMotion",
    "Law",
    "Motion",
    "PointMotion",
    "Sampled",
    "SingularPose",
    "Trajectory",
    "WorkingRange",
    "analyse_motion",
    "course_of",
    "driver_law",
    "motion_of",
]
