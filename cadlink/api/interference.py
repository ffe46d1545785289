"""`cadlink.interference`: collisions and the closest approach over the motion."""

from dataclasses import replace

from cadlink.geometry.interference import InterferenceResult, find_interference
from cadlink.geometry.scene import scene_of
from cadlink.loading import Loadable, load
from cadlink.solver.motion import analyse_motion
from cadlink.solver.wording import once_each

__all__ = ["interference"]


def interference(
    mechanism: Loadable, steps: int = 360, duration: float | None = None
) -> InterferenceResult:
    """Find which parts collide during the motion, and how close the others come.

    The source's solids are used. If it has none, simple links are generated.

    Args:
        mechanism: A `Mechanism`, or anything that `cadlink.load` takes, such as a path.
        steps: The number of equal time steps. Poses between them are interpolated, so one step
            should be no more than 1 or 2 degrees of the driver.
        duration: The time to analyse, in s. By default it is one cycle, or the range that the
            joints allow.

    Returns:
        An `InterferenceResult`. Distances are in mm, and ranges are positions of the driver.

    Raises:
        InputError: The input or an argument is not valid.
        AnalysisError: The mechanism cannot move, or cannot follow its drivers.

    Example:
        >>> import cadlink
        >>> path = cadlink.example("four-bar.toml")
        >>> cadlink.interference(path).collisions
        ()
    """
    motion = analyse_motion(load(mechanism), steps=steps, duration=duration)
    result = find_interference(scene_of(motion))
    return replace(
        result,
        assumptions=once_each(motion.assumptions, result.assumptions),
        warnings=once_each(motion.warnings, result.warnings),
    )
