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
    """A link. Where a value is None, the analysis assumes one and lists it in `assumptions`.

    Attributes:
        name: Its name. The frame is called "ground".
        mass: Its mass, in kg.
        centre_of_mass: The position of its centre of mass, in mm.
        inertia: Its moment of inertia at the centre of mass, in kg·m²: one number about z, or the
            tensor in world axes.
        material: Its material. The default is steel.
        section: The cross-section of its beams.
        beams: Its beams, as pairs of joint names. They are welded where they meet.
        rigid: Whether it does not deform. By default only a ground with no section is rigid.
        outlines: Its plates, from a drawing.
        thickness: The thickness of those plates, in mm.
        parts: Its solids, from a CAD assembly.
        volume: The volume properties of all those solids.
        members: Beams that were measured from the solids or the outlines. A `section` replaces
            them.
        elements: "auto", "beams" or "solids": the finite elements for its stiffness and stress.
            None uses the value in `Manufacture`.
    """

    name: str
    mass: float | None = None
    centre_of_mass: Vector | None = None
    inertia: float | Matrix | None = None
    material: Material | None = None
    section: Section | None = None
    beams: tuple[tuple[str, str], ...] = ()
    rigid: bool | None = None

    outlines: tuple[Outline, ...] = ()
    thickness: float | None = None
    parts: tuple[Part, ...] = ()
    volume: Volume | None = None
    members: tuple[Member, ...] = ()
    elements: Elements | None = None


@dataclass(frozen=True)
class Point:
    """A point of a body whose path is traced.

    Attributes:
        name: Its name.
        body: The body that it moves with.
        at: Its position in the drawn pose, in mm.
    """

    name: str
    body: str
    at: Vector
