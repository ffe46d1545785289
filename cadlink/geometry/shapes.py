"""Generated solids, described once and built as a mesh here or as exact faces by the kernel."""

from dataclasses import dataclass, field

import numpy as np
from manifold3d import CrossSection, Manifold, OpType

from cadlink.geometry.arcs import anticlockwise, circle, flatten
from cadlink.geometry.mesh import Mesh
from cadlink.solver.arrays import Array
from cadlink.solver.model import Outline, Ring
from cadlink.solver.placements import frame_at

__all__ = ["Ball", "Boolean", "Prism", "Shape", "cylinder", "manifold_of", "mesh_of"]

BALL_SIDES = 32


@dataclass(frozen=True, eq=False)
class Prism:
    """An outline in the xy plane of `frame`, extruded from z = `low` to z = `high`."""

    outline: Outline
    low: float
    high: float
    frame: Array = field(default_factory=lambda: np.eye(4))


@dataclass(frozen=True, eq=False)
class Ball:
    """A solid sphere, in mm."""

    centre: Array
    radius: float


@dataclass(frozen=True, eq=False)
class Boolean:
    """The union of `added`, less each of `removed`."""

    added: tuple["Shape", ...]
    removed: tuple["Shape", ...] = ()


Shape = Prism | Ball | Boolean


def cylinder(start: Array, end: Array, radius: float) -> Prism:
    """Return a solid cylinder whose axis runs from `start` to `end`, in mm."""
    length = float(np.linalg.norm(end - start))
    return Prism(Outline(circle(radius)), 0.0, length, frame_at(start, end - start))


def mesh_of(shape: Shape) -> Mesh:
    """Built at the origin and moved back, since far from there small details would collapse."""
    origin = _place_of(shape)
    manifold = manifold_of(shape, origin)
    size = float(np.ptp(np.reshape(manifold.bounding_box(), (2, 3)), axis=0).max())
    # Slivers would collapse in a file of single-precision numbers, and open the mesh.
    simple = manifold.as_original().simplify(1e-5 * size)
    # Before version 4, manifold3d may leave a flat shell with nothing inside.
    mesh = Mesh.joined(Mesh.of_manifold(part) for part in simple.decompose() if part.num_tri() > 2)
    return Mesh(mesh.vertices + origin, mesh.faces)


def manifold_of(shape: Shape, origin: Array | float = 0.0) -> Manifold:
    """Build a generated shape as a manifold mesh, relative to `origin`."""
    match shape:
        case Ball():
            return Manifold.sphere(shape.radius, BALL_SIDES).translate(shape.centre - origin)
        case Prism():
            x, y, _ = shape.outline.boundary[0]
            section = _section(shape.outline.boundary, x, y)
            for hole in shape.outline.holes:
                section -= _section(hole, x, y)
            placement = np.column_stack([shape.frame[:3, :3], _place_of(shape) - origin])
            return section.extrude(shape.high - shape.low).transform(placement)
    added, removed = ([manifold_of(s, origin) for s in own] for own in (shape.added, shape.removed))
    union = Manifold.batch_boolean(added, OpType.Add)
    return Manifold.batch_boolean([union, *removed], OpType.Subtract)


def _place_of(shape: Shape) -> Array:
    match shape:
        case Ball():
            return shape.centre
        case Prism():
            corner: Array = shape.frame[:3] @ (*shape.outline.boundary[0][:2], shape.low, 1)
            return corner
    return _place_of(shape.added[0])


def _section(ring: Ring, x: float, y: float) -> CrossSection:
    points = flatten(ring) - (x, y)
    return CrossSection([points if anticlockwise(points) else points[::-1].copy()])
