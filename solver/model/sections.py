"""Cross-sections of beams, in mm."""

from dataclasses import dataclass

from cadlink.solver.arrays import Vector

__all__ = ["MeasuredSection", "Member", "Rect", "Round", "Section", "Stretch", "Tube"]


@dataclass(frozen=True)
class Round:
    """A solid round cross-section.

    Attributes:
        diameter: The diameter, in mm.
    """

    diameter: float


@dataclass(frozen=True)
class Tube:
    """A hollow round cross-section.

    Attributes:
        diameter: The outside diameter, in mm.
        wall: The wall thickness, in mm.
    """

    diameter: float
    wall: float


@dataclass(frozen=True)
class Rect:
    """A rectangular cross-section.

    Attributes:
        width: The size across the axis of the hinges, in mm.
        thickness: The size along the axis of the hinges, in mm.
    """

    width: float
    thickness: float


@dataclass(frozen=True)
class MeasuredSection:
    """A cross-section measured from a solid, in principal axes y and z through its centroid.

    Attributes:
        area: The area, in mm².
        second_moments: The second moments of area about y and about z, in mm⁴.
        torsion_constant: The torsion constant, in mm⁴.
        torsion_modulus: The torque divided by the largest shear stress that it causes, in mm³.
        shear_areas: The effective areas for shear along y and along z, in mm².
        fibres: The corners (y, z) of its convex hull, in mm. The bending stress is largest at one
            of them.
    """

    area: float
    second_moments: tuple[float, float]
    torsion_constant: float
    torsion_modulus: float
    shear_areas: tuple[float, float]
    fibres: tuple[tuple[float, float], ...]


Section = Round | Tube | Rect | MeasuredSection


@dataclass(frozen=True)
class Stretch:
    """A straight segment of the centroidal line of a `Member`.

    Attributes:
        start, end: Its two ends, in mm.
        up: The direction of its section's z axis.
    """

    start: Vector
    end: Vector
    up: Vector


@dataclass(frozen=True)
class Member:
    """A beam of a body, measured from its shape in the drawn pose.

    Attributes:
        between: The two joints that it connects. It is tied rigidly to the point of each.
        start, end: The ends of its centroidal line, in mm. They may be offset from the joints.
        up: The direction of its sections' z axis.
        sections: Its cross-sections from start to end: one for each segment of `course`, or else
            for segments of equal length.
        course: The segments of a bent or stepped beam. An offset between two segments is rigid.
        branch: Whether it starts on the nearest earlier member, and not at its first joint.
        rough: Whether beam theory is only approximate for its shape, as for a wide plate.
    """

    between: tuple[str, str]
    start: Vector
    end: Vector
    up: Vector
    sections: tuple[Section, ...]
    course: tuple[Stretch, ...] = ()
    branch: bool = False
    rough: bool = False
