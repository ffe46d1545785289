"""What a body's mass, material and beams must satisfy."""

from dataclasses import fields

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.model.bearings import joint_of_station
from cadlink.solver.model.bodies import Body
from cadlink.solver.model.materials import Material
from cadlink.solver.model.rules import (
    Keys,
    ModelError,
    require,
    require_direction,
    require_number,
    require_positive,
    require_size,
    require_vector,
)
from cadlink.solver.model.sections import MeasuredSection, Section, Tube
from cadlink.solver.names import suggestion

__all__ = ["validate_body", "validate_seats", "validate_section"]

#: The share by which an inertia tensor typed to a few digits may miss its laws.
INERTIA_ROUNDING = 1e-3
#: MPa. No material is stiffer; a larger figure was typed in Pa.
MAX_YOUNG = 1e10


def validate_body(body: Body, joints: list[str]) -> None:
    """Raise a ModelError for the first fault in a body. `joints` are the names of its joints."""
    keys = ("bodies", body.name)
    require_size(body.mass, *keys, "mass")
    require_positive(body.thickness, *keys, "thickness")
    if body.centre_of_mass is not None:
        require_vector(body.centre_of_mass, *keys, "centre_of_mass")
    if isinstance(body.inertia, int | float):
        require_size(body.inertia, *keys, "inertia")
    elif body.inertia is not None:
        _validate_tensor(np.asarray(body.inertia, dtype=float), (*keys, "inertia"))
    if body.material is not None:
        _validate_material(body.material, (*keys, "material"))
    if body.section is not None:
        validate_section(body.section, (*keys, "section"))
    for index, beam in enumerate(body.beams):
        validate_seats(body.name, beam, joints, (*keys, "beams", index))
    for index, member in enumerate(body.members):
        place = (*keys, "members", index)
        # A bearing only names the place where a member ends, so it need not be there any more.
        named = tuple(name for name in member.between if joint_of_station(name) == name)
        validate_seats(body.name, named, joints, place)
        require_direction(member.up, *place, "up")
        require(member.sections, "a member needs at least one section", *place)
        matched = len(member.course) in (0, len(member.sections))
        require(matched, "a course has one stretch for each section", *place, "course")
        lines = [(member.start, member.end), *((item.start, item.end) for item in member.course)]
        for start, end in lines:
            require(start != end, "'start' and 'end' are the same point", *place)
        for section in member.sections:
            validate_section(section, place)
    for index, outline in enumerate(body.outlines):
        whole = all(len(ring) >= 2 for ring in (outline.boundary, *outline.holes))
        require(whole, "a closed curve needs at least two vertices", *keys, "outlines", index)
    if body.volume is not None:
        require(body.volume.volume >= 0, "cannot be negative", *keys, "volume")


def validate_seats(body: str, names: tuple[str, ...], joints: list[str], keys: Keys) -> None:
    """Raise a ModelError unless the names are those of different joints of this body."""
    for name in names:
        if name not in joints:
            raise ModelError(f"{body!r} has no joint {name!r}{suggestion(name, joints)}", keys)
    require(len(set(names)) == len(names), "name two different joints", *keys)


def _validate_tensor(tensor: Array, keys: Keys) -> None:
    sound = tensor.shape == (3, 3) and np.isfinite(tensor).all()
    require(sound, "expected one number, or three rows of three", *keys)
    slack = INERTIA_ROUNDING * np.abs(tensor).max()
    require(np.abs(tensor - tensor.T).max() <= slack, "an inertia tensor must be symmetric", *keys)
    cause = "no body has this inertia: a principal moment is negative"
    require(np.linalg.eigvalsh(tensor)[0] >= -slack, cause, *keys)


def _validate_material(material: Material, keys: Keys) -> None:
    require(isinstance(material, Material), "expected a Material", *keys)
    require_positive(material.young, *keys, "young")
    require_positive(material.yield_strength, *keys, "yield")
    require_positive(material.tensile_strength, *keys, "tensile")
    require_positive(material.endurance_limit, *keys, "endurance")
    weaker = (material.tensile_strength or material.yield_strength) < material.yield_strength
    require(not weaker, "the tensile strength is below 'yield'", *keys, "tensile")
    require_size(material.density, *keys, "density")
    require_number(material.expansion, *keys, "expansion")
    require(-1 < material.poisson <= 0.5, "must be above -1 and at most 0.5", *keys, "poisson")
    cause = 'this is in MPa: write 210000 or "210 GPa" for steel'
    require(material.young < MAX_YOUNG, cause, *keys, "young")
    cause = f"'young' is not above 'yield'; {cause}"
    require(material.young > material.yield_strength, cause, *keys, "young")


def validate_section(section: Section, keys: Keys) -> None:
    """Raise a ModelError unless the section's sizes are possible."""
    if isinstance(section, MeasuredSection):
        sizes = (section.area, section.torsion_constant, section.torsion_modulus)
        sound = min(*sizes, *section.second_moments, *section.shear_areas) > 0 and section.fibres
        require(sound, "a measured section needs fibres, and properties above zero", *keys)
        return
    for item in fields(section):
        require_positive(getattr(section, item.name), *keys, item.name)
    if isinstance(section, Tube):
        cause = "the wall cannot be thicker than half the outside diameter"
        require(2 * section.wall <= section.diameter, cause, *keys, "wall")
