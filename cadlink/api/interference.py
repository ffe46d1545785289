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
    """Which parts collide and over what range of the driver, and how near the others come.

    Poses between the samples are interpolated, so keep a step to a degree or two of the driver.
    """
    motion = analyse_motion(load(mechanism), steps=steps, duration=duration)
    result = find_interference(scene_of(motion))
    return replace(
        result,
        assumptions=once_each(motion.assumptions, result.assumptions),
        warnings=once_each(motion.warnings, result.warnings),
    )
