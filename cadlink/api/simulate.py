"""`cadlink.simulate`: the motion under given loads."""

from cadlink.loading import Loadable, load
from cadlink.solver.dynamics import Simulation, analyse_dynamics
from cadlink.solver.results import Progress

__all__ = ["simulate"]


def simulate(
    mechanism: Loadable,
    steps: int = 360,
    duration: float | None = None,
    *,
    free: bool = False,
    fluctuation: float | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Find the motion under gravity, loads, springs and friction.

    Drivers with a speed, a law or a table are followed. All other degrees of freedom are free.

    Args:
        mechanism: A `Mechanism`, or anything that `cadlink.load` takes, such as a path.
        steps: The number of equal time steps. The result has `steps` + 1 samples.
        duration: The time to simulate, in s. By default it is one cycle.
        free: Start the drivers at their speeds, and then release them.
        fluctuation: The allowed (fastest - slowest) / mean speed, such as 0.05. The result's
            `flywheel` then has the inertia that is needed, in kg·m².
        progress: A function that is called with (work done, total work) during long steps.

    Returns:
        A `Simulation`. It has the series of a `Motion`, and `energy` in J.

    Raises:
        InputError: The input or an argument is not valid.
        AnalysisError: The mechanism cannot move, a moving link has no inertia, or the motion cannot
            be integrated.

    Example:
        >>> import cadlink
        >>> puck = cadlink.loads('''
        ... gravity = [0, -10, 0]
        ... [joints.A]
        ... type = "prismatic"
        ... bodies = ["ground", "puck"]
        ... at = [0, 0]
        ... axis = [0, 1]
        ... ''')
        >>> fall = cadlink.simulate(puck, steps=10, duration=0.1)
        >>> print(f"{fall.joints['A'].position[-1]:.1f} mm")
        -50.0 mm
    """
    return analyse_dynamics(
        load(mechanism), steps, duration, free=free, fluctuation=fluctuation, progress=progress
    )
