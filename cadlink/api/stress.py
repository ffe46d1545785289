"""`cadlink.stress`: what manufacturing errors alone lock into the links."""

from cadlink.loading import Loadable, load
from cadlink.solver.motion import Motion
from cadlink.solver.results import Progress
from cadlink.solver.statics import Timeline, timeline_of
from cadlink.solver.stress import Stress, TrialSettings, analyse_stress
from cadlink.working_range import in_working_range

__all__ = ["stress"]


def stress(
    mechanism: Loadable,
    steps: int = 360,
    duration: float | None = None,
    *,
    builds: int | None = None,
    seed: int = 0,
    motion: Motion | None = None,
    progress: Progress | None = None,
) -> Stress:
    """Loads and stresses as built, in the worst case of the tolerances, and over random builds.

    The samples are those of `cadlink.motion`, or of `motion` if that is at hand. `builds` is 2000
    by default, or fewer where that would be slow. All but `as_built` is worked out when it is first
    read, and `progress` is then told (done, total) as each long step goes on.
    """
    if motion:
        timeline = Timeline.of(motion)
    else:
        timeline = timeline_of(in_working_range(load(mechanism)), steps, duration)
    return analyse_stress(timeline, TrialSettings(builds, seed, progress))
