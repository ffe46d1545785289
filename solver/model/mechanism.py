"""The mechanism: everything that is known about one design."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from cadlink.solver.arrays import Vector
from cadlink.solver.model.bodies import GROUND, Body, Point
from cadlink.solver.model.drivers import Driver
from cadlink.solver.model.joints import Joint
from cadlink.solver.model.loads import Load
from cadlink.solver.model.manufacture import Deviation, Manufacture, Tolerance
from cadlink.solver.model.questions import Finding, Question
from cadlink.solver.wording import once_each

if TYPE_CHECKING:
    from cadlink.solver.solids.mesh import Mesher

__all__ = ["Dimension", "Mechanism", "Source"]


@dataclass(frozen=True)
class Dimension:
    """The exact distance between two joints of a body in a rough sketch."""

    body: str
    between: tuple[str, str]
    length: float


@dataclass(frozen=True)
class Source:
    """The CAD geometry that a mechanism was inferred from."""

    kind: Literal["dxf", "step"]
    #: None for an assembly handed over in memory.
    path: Path | None = None
    #: Millimetres in one unit of the source's own coordinates.
    scale: float = 1.0


@dataclass(frozen=True)
class Mechanism:
    """Bodies and joints in world coordinates, in the pose as drawn.

    Units are those of the results (mm, s, kg, N, N·m, MPa) except that angles are in radians.
    Each mapping is keyed by its items' names. Naming a body in a joint creates it, and `bodies`
    always starts with the ground. Make a changed copy with `dataclasses.replace`.
    """

    joints: Mapping[str, Joint]
    bodies: Mapping[str, Body] = field(default_factory=dict)
    points: Mapping[str, Point] = field(default_factory=dict)
    drivers: Mapping[str, Driver] = field(default_factory=dict)
    loads: Mapping[str, Load] = field(default_factory=dict)
    #: m/s²
    gravity: Vector = (0.0, 0.0, 0.0)
    #: By joint, in rad/s or mm/s.
    initial_speeds: Mapping[str, float] = field(default_factory=dict)
    #: Still to be met; empty once the sketch has been re-assembled to them.
    dimensions: tuple[Dimension, ...] = ()
    deviations: tuple[Deviation, ...] = ()
    tolerances: tuple[Tolerance, ...] = ()
    manufacture: Manufacture = field(default_factory=Manufacture)

    name: str = field(default="mechanism", compare=False)
    source: Source | None = None
    #: Every file that was read, the one the user named first. No output may replace one.
    files: tuple[Path, ...] = field(default=(), compare=False)
    #: What reading it guessed and noticed. Every result repeats them.
    assumptions: tuple[str, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    #: What reading it left open. While there is one, the check's standing is "review".
    questions: tuple[Question, ...] = field(default=(), compare=False)
    #: What finding its working range showed to be wrong.
    findings: tuple[Finding, ...] = field(default=(), compare=False)
    #: Positions of several drivers, in rad or mm, that the solids let them go straight to together.
    #: None where that was not looked into.
    combinations: tuple[Mapping[str, float], ...] | None = field(default=None, compare=False)
    #: The tables of a model file that would give it, from beside the first of its `files`.
    document: Mapping[str, object] = field(default_factory=dict, compare=False, repr=False)
    #: Turns its solids into tetrahedra. With none, every link is beams.
    mesher: "Mesher | None" = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        named = (name for joint in self.joints.values() for name in joint.bodies)
        names = dict.fromkeys((GROUND, *named, *self.bodies))
        bodies = {name: self.bodies.get(name) or Body(name) for name in names}
        object.__setattr__(self, "bodies", bodies)

    @property
    def moving_bodies(self) -> list[Body]:
        return list(self.bodies.values())[1:]

    @property
    def is_loaded(self) -> bool:
        """Whether it states a load, gravity or a speed. Inertia at an assumed speed is no load."""
        timed = any(item.speed or item.law or item.table for item in self.drivers.values())
        return bool(timed or self.loads or any(self.gravity))

    def joints_of(self, body: str) -> list[Joint]:
        return self._joints_by_body[body]

    def noting(self, assumptions: Iterable[str] = (), warnings: Iterable[str] = ()) -> "Mechanism":
        """A copy that carries these sentences too, each once."""
        return replace(
            self,
            assumptions=once_each(self.assumptions, assumptions),
            warnings=once_each(self.warnings, warnings),
        )

    def asking(self, *questions: Question) -> "Mechanism":
        """A copy that carries these questions too, each once."""
        return replace(self, questions=tuple(dict.fromkeys((*self.questions, *questions))))

    @cached_property
    def _joints_by_body(self) -> dict[str, list[Joint]]:
        found: dict[str, list[Joint]] = {name: [] for name in self.bodies}
        for joint in self.joints.values():
            for name in joint.bodies:
                found[name].append(joint)
        return found
