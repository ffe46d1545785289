"""Working loads."""

from dataclasses import dataclass
from typing import Literal

from cadlink.solver.arrays import Vector
from cadlink.solver.model.drivers import Table
from cadlink.solver.model.formula import Formula

__all__ = ["BodyLoad", "JointLoad", "Load", "Spring"]


@dataclass(frozen=True)
class BodyLoad:
    """A force and a torque on a body. Their directions are fixed in space.

    Attributes:
        name: Its name.
        body: The body that it acts on.
        at: The point of the body where the force acts, in mm in the drawn pose.
        force: The force, in N.
        torque: The torque, in N·m.
    """

    name: str
    body: str
    at: Vector
    force: Vector = (0.0, 0.0, 0.0)
    torque: Vector = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class JointLoad:
    """A torque or a force in a joint. It acts on the second body, and reacts on the first.

    Attributes:
        name: Its name.
        joint: The joint that it acts in.
        effort: The torque in N·m or the force in N. It is a number, a formula in t, q and v (SI
            units), or a motor curve against v in rad/s or m/s.
        freedom: "turn" or "slide", as for a `Driver`.
    """

    name: str
    joint: str
    effort: float | Formula | Table
    freedom: Literal["turn", "slide"] | None = None


@dataclass(frozen=True)
class Spring:
    """A linear spring and damper between two points.

    Attributes:
        name: Its name.
        between: The names of the two points.
        stiffness: The spring rate, in N/mm.
        free_length: The length with no force, in mm. The default is the length as drawn.
        damping: The damping rate, in N·s/mm.
    """

    name: str
    between: tuple[str, str]
    stiffness: float = 0.0
    free_length: float | None = None
    damping: float = 0.0


Load = BodyLoad | JointLoad | Spring
