"""The `motion` analysis."""

import math
from numbers import Integral, Real

import numpy as np

from cadlink.solver.errors import AnalysisError, InputError
from cadlink.solver.kinematics import Chain
from cadlink.solver.model import Mechanism
from cadlink.solver.motion.choice import fully_driven
from cadlink.solver.motion.course import Course
from cadlink.solver.motion.result import Motion
from cadlink.solver.motion.sequence import DriverSequence

__all__ = ["analyse_motion", "course_of", "motion_of", "require_joints", "require_sampling"]

#: Samples times joints.
MAX_VALUES = 50_000_000


def analyse_motion(mechanism: Mechanism, steps: int = 360, duration: float | None = None) -> Motion:
    """Find the prescribed motion, as `steps` + 1 samples over `duration` seconds.

    By default the duration is one cycle, or the whole range.
    """
    require_sampling(mechanism, steps, duration)
    return motion_of(course_of(mechanism, duration), steps)


def course_of(mechanism: Mechanism, duration: float | None = None) -> Course:
    """Solve a mechanism's motion, so that it can be sampled at any times.

    Several drivers move one after another if they have ranges or no timing. Otherwise they all move
    at once. `duration` is in s.
    """
    drivers = mechanism.drivers.values()
    moving = [driver for driver in drivers if driver.speed != 0]
    has_range = any(driver.range for driver in moving)
    if drivers and (len(moving) < 2 or (any(d.is_timed for d in moving) and not has_range)):
        return Course(mechanism, duration)
    mobility = fully_driven(Chain(mechanism))
    driven = mobility.chain.mechanism
    if sum(driver.speed != 0 for driver in driven.drivers.values()) > 1:
        return DriverSequence(mobility, duration)
    return Course(driven, duration, mobility)


def motion_of(course: Course, steps: int) -> Motion:
    """Sample a solved motion at `steps` + 1 equally spaced times."""
    mechanism = course.mechanism
    return Motion(
        course=course,
        trajectory=course.at(np.linspace(0, course.duration, steps + 1)),
        assumptions=(*mechanism.assumptions, *course.assumptions),
        warnings=(
            *(item.text for item in mechanism.findings),
            *mechanism.warnings,
            *course.warnings,
        ),
    )


def require_joints(mechanism: Mechanism) -> None:
    """Raise an AnalysisError if the mechanism has no joint."""
    if not mechanism.joints:
        raise AnalysisError(
            "no joint was found, so there is nothing to analyse. Model the pins and holes, or "
            "add the joints to the model file that `cadlink import` writes"
        )


def require_sampling(mechanism: Mechanism, steps: object, duration: object) -> None:
    """Raise an error unless the mechanism has joints, and `steps` and `duration` are valid."""
    require_joints(mechanism)
    most = MAX_VALUES // max(len(mechanism.joints), 1)
    if not isinstance(steps, Integral) or not 1 <= int(steps) <= most:
        raise InputError(f"steps must be a whole number from 1 to {most}, not {steps!r}")
    if duration is not None and not (isinstance(duration, Real) and 0 < float(duration) < math.inf):
        raise InputError(
            f"the duration must be a time in seconds, greater than zero, not {duration!r}"
        )
