"""Gives a mechanism from CAD the working range that its own solids allow."""

from cadlink.solver.model import Mechanism
from cadlink.solver.motion.working_range import Obstacles, has_open_range, with_working_range
from cadlink.solver.results import Progress

__all__ = ["in_working_range"]


def in_working_range(mechanism: Mechanism, progress: Progress | None = None) -> Mechanism:
    """Return the mechanism with each driver limited to where its solids do not collide.

    It is unchanged if it has no solids of its own, or if the model gives its motion.
    """
    if not has_open_range(mechanism):
        return mechanism

    def obstacles() -> Obstacles:
        # Imported here, so that sketches and plain model files never load a mesh library.
        from cadlink.geometry.interference.obstacles import SolidObstacles

        return SolidObstacles(mechanism)

    return with_working_range(mechanism, obstacles, progress)
