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
    """Find the loads and stresses that manufacturing errors alone cause.

    There are three cases: the given deviations (`as_built`), the worst combination of the
    tolerances (`worst_case`), and random builds (`statistical`). All but the first are calculated
    when they are first read. Working loads are not included: see `cadlink.check`.

    Args:
        mechanism: A `Mechanism`, or anything that `cadlink.load` takes, such as a path.
        steps: The number of equal time steps. The result has `steps` + 1 samples.
        duration: The time to analyse, in s. By default it is one cycle, or the working range.
        builds: The number of random builds. By default it is 2000, or fewer if that would be slow.
        seed: The random seed. The same seed gives the same result.
        motion: A result of `cadlink.motion` for this mechanism. Its samples are used, and `steps`
            and `duration` are ignored.
        progress: A function that is called with (work done, total work) during long steps.

    Returns:
        A `Stress`, with stresses in MPa, forces in N and moments in N·m.

    Raises:
        InputError: The input or an argument is not valid.
        AnalysisError: The mechanism cannot move as prescribed, or is drawn at a singular pose.

    Example:
        >>> import cadlink
        >>> result = cadlink.stress(cadlink.example("three-bearing-shaft.toml"), steps=12)
        >>> print(f"{result.as_built.bodies['shaft'].stress.max():.1f} MPa")
        3.9 MPa
    """
    if motion:
        timeline = Timeline.of(motion)
    else:
        timeline = timeline_of(in_working_range(load(mechanism)), steps, duration)
    return analyse_stress(timeline, TrialSettings(builds, seed, progress))
