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
    """What it takes to make the prescribed motion against weight, inertia, loads and friction.

    The samples are those of `cadlink.motion`, or of `motion` if that is at hand. A model file with
    no driver gives one sample, the drawn pose.
    """
    if motion:
        timeline = Timeline.of(motion)
    else:
        timeline = timeline_of(in_working_range(load(mechanism)), steps, duration)
    return analyse_forces(timeline)
