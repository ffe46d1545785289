"""The geometry that a body brings from CAD."""

from dataclasses import dataclass, field

import numpy as np

from cadlink.solver.arrays import Array, Vector

__all__ = ["Matrix", "Outline", "Part", "Ring", "Volume"]

Matrix = tuple[Vector, Vector, Vector]

#: A closed curve in the xy plane, as vertices (x, y, bulge). The bulge is DXF's: the tangent of
#: a quarter of the arc that leads to the next vertex, positive anticlockwise, zero for a line.
Ring = tuple[tuple[float, float, float], ...]


@dataclass(frozen=True)
class Outline:
    """A flat plate in the drawn pose. Each curve is a `Ring` of vertices (x, y, bulge), in mm.

    Attributes:
        boundary: The outer curve.
        holes: The inner curves. A round hole has two vertices, each with a bulge of 1.
    """

    boundary: Ring
    holes: tuple[Ring, ...] = ()


@dataclass(frozen=True)
class Volume:
    """The properties of a solid that give its mass and inertia for any density.

    Attributes:
        volume: The volume, in mm³.
        centroid: The centroid, in mm.
        inertia: The inertia tensor at unit density about the centroid, in world axes, in mm⁵.
    """

    volume: float
    centroid: Vector
    inertia: Matrix


@dataclass(frozen=True, eq=False)
class Part:
    """One placed solid of a CAD assembly.

    Attributes:
        name: Its name, which is unique in the mechanism.
        solid: The CAD kernel's shape, in mm. Instances of one product share it.
        placement: (4, 4) The transform that moves the solid to its place in the drawn pose, in mm.
        product: The name of the product that it is an instance of.
        colour: Its sRGB colour, with values from 0 to 1.
        hardware: Whether it is a pin, screw, washer, bush or bearing. Such a part moves with its
            link, but is not part of the link's structure.
    """

    name: str
    solid: object
    placement: Array = field(default_factory=lambda: np.eye(4))
    product: str = ""
    colour: tuple[float, float, float] | None = None
    hardware: bool = False
