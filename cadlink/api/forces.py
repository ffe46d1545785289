"""`cadlink.forces`: driver efforts and joint reactions."""

from cadlink.loading import Loadable, load
from cadlink.solver.motion import Motion
from cadlink.solver.statics import Forces, Timeline, analyse_forces, timeline_of
from cadlink.working_range import in_working_range

__all__ = ["forces"]


def forces(
    mechanism: Loadable,
    steps: int = 360,
    duration: float | None = None,
    *,
    motion: Motion | None = None,
) -> Forces:
    """Find the driver efforts and the joint reactions for the prescribed motion.

    Weight, inertia, loads and friction are included. Manufacturing errors are not: see
    `cadlink.check`. A model file with no driver gives one sample, the drawn pose.

    Args:
        mechanism: A `Mechanism`, or anything that `cadlink.load` takes, such as a path.
        steps: The number of equal time steps. The result has `steps` + 1 samples.
        duration: The time to analyse, in s. By default it is one cycle, or the working range.
        motion: A result of `cadlink.motion` for this mechanism. Its samples are used, and `steps`
            and `duration` are ignored.

    Returns:
        A `Forces`, with NumPy arrays in N and N·m, in world axes.

    Raises:
        InputError: The input or an argument is not valid.
        AnalysisError: The mechanism cannot move as prescribed, or is drawn at a singular pose.

    Example:
        >>> import cadlink
        >>> result = cadlink.forces(cadlink.example("slider-crank.toml"), steps=36)
        >>> result.drivers["motor"].unit, result.joints["A"].force.shape
        ('N·m', (37, 3))
    """
    if motion:
        timeline = Timeline.of(motion)
    else:
        timeline = timeline_of(in_working_range(load(mechanism)), steps, duration)
    return analyse_forces(timeline)
