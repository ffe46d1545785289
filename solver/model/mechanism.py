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
    """The exact distance between two joints of a body, to correct a rough sketch.

    Attributes:
        body: The body.
        between: The names of the two joints.
        length: The distance, in mm.
    """

    body: str
    between: tuple[str, str]
    length: float


@dataclass(frozen=True)
class Source:
    """The CAD file that a mechanism was imported from.

    Attributes:
        kind: "dxf" or "step".
        path: The file, or None for a `cadquery.Assembly`.
        scale: The length of one unit of the file's coordinates, in mm.
    """

    kind: Literal["dxf", "step"]
    path: Path | None = None
    scale: float = 1.0


@dataclass(frozen=True)
class Mechanism:
    """A design: bodies and joints in world coordinates, in the drawn pose.

    The units are mm, s, kg, N, N·m and MPa, and angles are in radians. A mechanism is immutable:
    make a changed copy with `dataclasses.replace`. Each mapping is keyed by the names of its items.

    Attributes:
        joints: The joints. Naming a body in a joint creates that body.
        bodies: The links. The first is always the frame, "ground".
        points: The points whose paths are traced.
        drivers: The prescribed motions.
        loads: The working loads.
        gravity: The acceleration of gravity, in m/s².
        initial_speeds: For `cadlink.simulate`: the starting speed of each joint, in rad/s or mm/s.
        dimensions: Exact distances to apply. `cadlink.load` re-assembles the mechanism to them, and
            leaves this empty.
        deviations: The known manufacturing errors.
        tolerances: The limits of the unknown manufacturing errors.
        manufacture: The manufacturing settings and limits.
        name: The name that reports show.
        source: The CAD file that it was imported from, or None.
        files: Every file that was read, starting with the one that the user gave. No output may
            replace one.
        assumptions, warnings: What the import guessed and noticed. Every result repeats them.
        questions: What the import could not decide. While one is open, the check's standing is
            "review".
        findings: Faults that the search for the working range found, such as a crank that cannot
            turn fully.
        combinations: Positions of several drivers, in rad or mm, that they can reach together in a
            straight move without a collision. None if this was not checked.
        document: The tables of a model file that gives this mechanism. Its paths start from the
            folder of the first of `files`.
        mesher: What divides its solids into tetrahedra. With None, every link is made of beams.

    Example:
        >>> import cadlink
        >>> hinge = Joint("A", "revolute", ("ground", "door"), at=(0, 0, 0))
        >>> door = Mechanism({"A": hinge})
        >>> list(door.bodies), cadlink.check(door).structure.mobility
        (['ground', 'door'], 1)
    """

    joints: Mapping[str, Joint]
    bodies: Mapping[str, Body] = field(default_factory=dict)
    points: Mapping[str, Point] = field(default_factory=dict)
    drivers: Mapping[str, Driver] = field(default_factory=dict)
    loads: Mapping[str, Load] = field(default_factory=dict)
    gravity: Vector = (0.0, 0.0, 0.0)
    initial_speeds: Mapping[str, float] = field(default_factory=dict)
    dimensions: tuple[Dimension, ...] = ()
    deviations: tuple[Deviation, ...] = ()
    tolerances: tuple[Tolerance, ...] = ()
    manufacture: Manufacture = field(default_factory=Manufacture)

    name: str = field(default="mechanism", compare=False)
    source: Source | None = None
    files: tuple[Path, ...] = field(default=(), compare=False)
    assumptions: tuple[str, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    questions: tuple[Question, ...] = field(default=(), compare=False)
    findings: tuple[Finding, ...] = field(default=(), compare=False)
    combinations: tuple[Mapping[str, float], ...] | None = field(default=None, compare=False)
    document: Mapping[str, object] = field(default_factory=dict, compare=False, repr=False)
    mesher: "Mesher | None" = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        named = (name for joint in self.joints.values() for name in joint.bodies)
        names = dict.fromkeys((GROUND, *named, *self.bodies))
        bodies = {name: self.bodies.get(name) or Body(name) for name in names}
        object.__setattr__(self, "bodies", bodies)

    @property
    def moving_bodies(self) -> list[Body]:
        """All the bodies except the ground."""
        return list(self.bodies.values())[1:]

    @property
    def is_loaded(self) -> bool:
        """Whether the model gives a load, gravity or a speed. An assumed speed does not count."""
        timed = any(item.speed or item.law or item.table for item in self.drivers.values())
        return bool(timed or self.loads or any(self.gravity))

    def joints_of(self, body: str) -> list[Joint]:
        """List the joints of a body.

        Args:
            body: The name of the body.

        Returns:
            Its joints, in the order of `joints`.

        Raises:
            KeyError: There is no such body.

        Example:
            >>> door = Mechanism({"A": Joint("A", "revolute", ("ground", "door"), (0, 0, 0))})
            >>> [joint.name for joint in door.joints_of("door")]
            ['A']
        """
        return self._joints_by_body[body]

    def noting(self, assumptions: Iterable[str] = (), warnings: Iterable[str] = ()) -> "Mechanism":
        """Add assumptions and warnings, which every result then repeats.

        Args:
            assumptions, warnings: The sentences to add. A sentence that is already there is
                skipped.

        Returns:
            A changed copy of the mechanism.

        Example:
            >>> Mechanism({}).noting(warnings=["Not to scale.", "Not to scale."]).warnings
            ('Not to scale.',)
        """
        return replace(
            self,
            assumptions=once_each(self.assumptions, assumptions),
            warnings=once_each(self.warnings, warnings),
        )

    def asking(self, *questions: Question) -> "Mechanism":
        """Add open questions, which make the check's standing "review".

        Args:
            *questions: The questions to add. A question that is already there is skipped.

        Returns:
            A changed copy of the mechanism.

        Example:
            >>> len(Mechanism({}).asking(Question("reading", "Is the base fixed?")).questions)
            1
        """
        return replace(self, questions=tuple(dict.fromkeys((*self.questions, *questions))))

    @cached_property
    def _joints_by_body(self) -> dict[str, list[Joint]]:
        found: dict[str, list[Joint]] = {name: [] for name in self.bodies}
        for joint in self.joints.values():
            for name in joint.bodies:
                found[name].append(joint)
        return found
