"""Mass, centre of mass and inertia: as given, else from the solid, the outline or the section."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, unit
from cadlink.solver.links.describe import Link, default_bar, describe_links
from cadlink.solver.links.layout import seats_of
from cadlink.solver.links.notes import shape_notes
from cadlink.solver.links.volumes import (
    bars_volume,
    cube_volume,
    disc_volume,
    plates_volume,
    spread_of,
)
from cadlink.solver.model import GROUND, Body, Mechanism, Volume
from cadlink.solver.units import M2_PER_MM2
from cadlink.solver.wording import listing

__all__ = ["MassProperties", "Masses", "mass_properties"]

#: The side of the cube that stands for a block, in default bar diameters.
BLOCK_SIDE = 3.0
M3_PER_MM3 = 1e-9


@dataclass(frozen=True, eq=False)
class MassProperties:
    """The mass, the centre of mass and the inertia of one body."""

    #: kg
    mass: float
    #: mm, in the drawn pose.
    centre: Array
    #: (3, 3) in kg·m² at the centre, in the drawn pose's axes.
    inertia: Array


@dataclass(frozen=True, eq=False)
class Masses:
    """The mass properties of every body by name, and the defaults that were used."""

    #: None only for a ground with no mass, solid, outline or section.
    bodies: Mapping[str, MassProperties | None]
    assumptions: tuple[str, ...]


def mass_properties(mechanism: Mechanism, links: Mapping[str, Link] | None = None) -> Masses:
    """Find the mass properties of every body.

    Given values are kept. The others follow from the body's shape, scaled to agree with them.
    `links` saves calling `describe_links` again.
    """
    links = links or describe_links(mechanism)
    bar = default_bar(mechanism)
    found: dict[str, MassProperties | None] = {}
    for name, body in mechanism.bodies.items():
        known = body.mass is not None or body.volume or body.outlines or body.section
        shape = _shape(mechanism, body, links[name], bar) if name != GROUND or known else None
        found[name] = _properties(body, shape, links[name].material.density) if shape else None
    return Masses(found, _notes(mechanism, links, bar))


def _shape(mechanism: Mechanism, body: Body, link: Link, bar: float) -> Volume:
    if body.volume and body.volume.volume > 0:
        return body.volume
    seats = [*seats_of(mechanism, body.name).values()] or [np.array(j.at) for j in link.joints]
    centre = np.mean(seats, axis=0) if seats else np.zeros(3)
    if body.outlines:
        plates = plates_volume(body.outlines, body.thickness or bar, float(centre[2]))
        if plates.volume > 0:
            return plates
    if link.members:
        return bars_volume(link.members)
    return _wheel(link, centre, bar) or cube_volume(centre, BLOCK_SIDE * bar)


def _wheel(link: Link, centre: Array, thickness: float) -> Volume | None:
    """A disc out to the point of contact, for a gear or a cam that turns on a hinge."""
    hinges = [joint for joint in link.joints if joint.type in ("revolute", "cylindrical")]
    rims = [joint.at for joint in link.joints if joint.type in ("gear", "cam")]
    if not hinges or not rims:
        return None
    axis = unit(hinges[0].axis)
    radius = float(np.linalg.norm(np.cross(rims - centre, axis), axis=1).max())
    return disc_volume(centre, axis, radius, thickness) if radius > link.tolerance else None


def _properties(body: Body, shape: Volume, density: float) -> MassProperties:
    mass = shape.volume * M3_PER_MM3 * density if body.mass is None else body.mass
    per_kilogram = np.array(shape.inertia) / shape.volume * M2_PER_MM2
    if body.inertia is None:
        inertia = mass * per_kilogram
    elif isinstance(body.inertia, int | float):
        inertia = _with_polar_moment(per_kilogram, mass, body.inertia)
    else:
        inertia = np.array(body.inertia, dtype=float)
    return MassProperties(mass, np.array(body.centre_of_mass or shape.centroid, float), inertia)


def _with_polar_moment(per_kilogram: Array, mass: float, about_z: float) -> Array:
    """Stretch the shape in x and y until it has the given inertia: some real body has this."""
    across = math.sqrt(about_z / per_kilogram[2, 2])
    stretch = np.array([across, across, math.sqrt(mass)])
    spread = spread_of(per_kilogram) * np.outer(stretch, stretch)
    inertia: Array = np.trace(spread) * np.eye(3) - spread
    inertia[2, 2] = about_z
    return inertia


def _notes(mechanism: Mechanism, links: Mapping[str, Link], bar: float) -> tuple[str, ...]:
    open_bodies = [
        body
        for body in mechanism.moving_bodies
        if None in (body.mass, body.centre_of_mass, body.inertia)
    ]
    if not open_bodies:
        return ()
    notes = shape_notes(mechanism, links)
    shapeless = [
        body.name
        for body in open_bodies
        if not (links[body.name].members or body.volume or body.outlines)
    ]
    if shapeless:
        notes.append(
            f"The mass of {listing(shapeless)} is assumed to be that of a {BLOCK_SIDE * bar:.3g} "
            f"mm cube (for a gear or cam, a disc {bar:.3g} mm thick); set `mass` and `inertia` "
            "under [bodies.NAME]."
        )
    partly = [
        body.name
        for body in open_bodies
        if any(value is not None for value in (body.mass, body.centre_of_mass, body.inertia))
    ]
    if partly:
        notes.append(
            f"The missing mass properties of {listing(partly)} are calculated from the shape, at "
            "uniform density; set all of `mass`, `centre_of_mass` and `inertia` to replace them."
        )
    return tuple(notes)
