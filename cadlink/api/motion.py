"""`cadlink.motion`: positions, velocities, accelerations and limits."""

from cadlink.loading import Loadable, load
from cadlink.solver.motion import Motion, analyse_motion
from cadlink.solver.velocity import with_velocity_geometry
from cadlink.working_range import in_working_range

__all__ = ["motion"]


def motion(
    mechanism: Loadable, steps: int = 360, duration: float | None = None, *, velocity: bool = False
) -> Motion:
    """Find the positions, velocities and accelerations that the drivers prescribe.

    If the mechanism has too few drivers, cadlink chooses some and lists them in `assumptions`.

    Args:
        mechanism: A `Mechanism`, or anything that `cadlink.load` takes, such as a path.
        steps: The number of equal time steps. The result has `steps` + 1 samples.
        duration: The time to analyse, in s. By default it is one cycle, or the working range.
        velocity: Also give `velocity_geometry`: instant centres, velocity ratios, mechanical
            advantage and dwells.

    Returns:
        A `Motion`, with NumPy arrays under `drivers`, `joints`, `points` and `bodies`. Lengths are
        in mm, angles in degrees, and angular rates in rad/s and rad/s².

    Raises:
        InputError: The input or an argument is not valid.
        AnalysisError: The mechanism cannot move, or cannot follow its drivers.

    Example:
        >>> import cadlink
        >>> path = cadlink.example("four-bar.toml")
        >>> result = cadlink.motion(path, steps=90)
        >>> result.points["M"].position.shape
        (91, 3)
        >>> print(f"The rocker swings {result.joints['D'].stroke:.1f} degrees.")
        The rocker swings 73.8 degrees.
    """
    result = analyse_motion(in_working_range(load(mechanism)), steps, duration)
    return with_velocity_geometry(result) if velocity else result
