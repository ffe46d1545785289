"""`cadlink.motion`: positions, velocities, accelerations and limits."""

from cadlink.loading import Loadable, load
from cadlink.solver.motion import Motion, analyse_motion
from cadlink.solver.velocity import with_velocity_geometry
from cadlink.working_range import in_working_range

__all__ = ["motion"]


def motion(
    mechanism: Loadable, steps: int = 360, duration: float | None = None, *, velocity: bool = False
) -> Motion:
    """Move the mechanism by its drivers, and give `steps` + 1 samples over `duration` seconds.

    Without a duration it is one cycle, or the range that the joints and the solids allow. Missing
    drivers are chosen, and listed in the result's `assumptions`. With `velocity`, the result also
    has `velocity_geometry`: instant centres, velocity ratios, mechanical advantage and dwells.
    """
    result = analyse_motion(in_working_range(load(mechanism)), steps, duration)
    return with_velocity_geometry(result) if velocity else result
