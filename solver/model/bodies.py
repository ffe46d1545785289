"""Bodies and the points marked on them."""

from dataclasses import dataclass

from cadlink.solver.arrays import Vector
from cadlink.solver.model.manufacture import Elements
from cadlink.solver.model.materials import Material
from cadlink.solver.model.sections import Member, Section
from cadlink.solver.model.shapes import Matrix, Outline, Part, Volume

__all__ = ["GROUND", "Body", "Point"]

GROUND = "ground"


@dataclass(frozen=True)
class Body:
    """A link. None means not stated: the analysis that needs the value picks one and says so."""

    name: str
    mass: float | None = None
    centre_of_mass: Vector | None = None
    #: kg·m² at the centre of mass: about z, or the tensor in world axes.
    inertia: float | Matrix | None = None
    material: Material | None = None
    section: Section | None = None
    #: Pairs of its joints' names: members, welded where they meet.
    beams: tuple[tuple[str, str], ...] = ()
    #: By default only a ground with no section is rigid.
    rigid: bool | None = None

    #: Plates from a drawing, all of one thickness.
    outlines: tuple[Outline, ...] = ()
    thickness: float | None = None
    #: Solids from an assembly, and the volume of them all.
    parts: tuple[Part, ...] = ()
    volume: Volume | None = None
    #: Beams measured from the solids or the outlines. A stated section takes precedence.
    members: tuple[Member, ...] = ()
    #: What its stiffness and stress come from; None for what [manufacture] says.
    elements: Elements | None = None


@dataclass(frozen=True)
class Point:
    """A point of a body whose path is wanted."""

    name: str
    body: str
    at: Vector
