"""From the kernel's solid to its features. Faces that a CAD program split are put together."""

import math
from typing import Any

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_Orientation

from cadlink.geometry.kernel import volume_of
from cadlink.geometry.tessellation import face_meshes
from cadlink.importers.step.features.facets import faceted_cylinders
from cadlink.importers.step.features.nearby import overlapping_boxes
from cadlink.importers.step.features.solids import ARC_STEP, Cylinder, Flat, Solid, Sphere, wrap
from cadlink.solver.arrays import Array, cross, dot, square_to, unit
from cadlink.solver.grouping import Groups

__all__ = ["measure"]

#: The mesh serves to find overlaps, not to be looked at: its sag for the solid's size, and angle.
MESH_SAG = 0.005
MESH_ANGLE = 0.6
#: Faces lie on one surface when they agree to this share of its radius or of the solid's size.
SAME_SURFACE = 1e-4
#: A spline is taken for a plane, a cylinder or a sphere that it follows to this share of its size.
SPLINE_FIT = 1e-3
#: A cone whose side leans no more than this is a cylinder with draft, as a mould needs.
MAX_DRAFT = math.radians(3.01)

_Type = GeomAbs_SurfaceType
_Feature = Cylinder | Sphere | Flat


def measure(shape: Any) -> Solid | None:
    """A solid's features in its own coordinates, or None if it encloses nothing."""
    volume, centroid, inertia = volume_of(shape)
    sign = math.copysign(1, volume)  # A solid may be written inside out.
    volume, inertia = sign * volume, sign * inertia
    if not volume > 0:
        return None
    size = math.sqrt(6 * abs(np.trace(inertia)) / volume)
    meshes, features = [], []
    for face, mesh, _ in face_meshes(shape, MESH_SAG * size, MESH_ANGLE):
        outward = -sign if face.Orientation() == TopAbs_Orientation.TopAbs_REVERSED else sign
        corners = mesh.vertices[mesh.faces[:, :: int(sign)]]
        meshes.append(corners)
        features.append(_feature(BRepAdaptor_Surface(face), outward, corners))
    vertices, triangles = np.unique(np.vstack(meshes).reshape(-1, 3), axis=0, return_inverse=True)
    if not len(vertices):
        return None
    faceted, flats = faceted_cylinders([f for f in features if isinstance(f, Flat)])
    return Solid(
        _whole_cylinders([f for f in features if isinstance(f, Cylinder)] + faceted),
        _whole_spheres([f for f in features if isinstance(f, Sphere)]),
        _whole_flats(flats, size),
        vertices,
        triangles.reshape(-1, 3),
        volume,
        centroid,
        inertia,
    )


def _feature(surface: Any, outward: float, corners: Array) -> _Feature | None:
    kind = surface.GetType()
    if kind == _Type.GeomAbs_Torus or not len(corners):
        return None
    if kind == _Type.GeomAbs_Cone:
        return _drafted(surface, outward)
    if kind == _Type.GeomAbs_Plane:
        place = surface.Plane().Position()
        normal = np.array(place.Direction().Coord()) * (outward if place.Direct() else -outward)
        return Flat(normal, corners, _area(corners))
    if kind == _Type.GeomAbs_Cylinder:
        return _cylinder(surface, outward)
    if kind == _Type.GeomAbs_Sphere:
        sphere = surface.Sphere()
        hollow = (outward > 0) != sphere.Direct()
        return _sphere(np.array(sphere.Location().Coord()), sphere.Radius(), hollow, corners)
    return _recognised(surface, outward, corners)


def _area(corners: Array) -> float:
    sides = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return float(np.sqrt(dot(sides, sides)).sum() / 2)


def _arc(first: Array, second: Array, start: float, end: float) -> Array:
    angles = np.linspace(start, end, math.ceil((end - start) / ARC_STEP) + 1)
    return np.outer(np.cos(angles), first) + np.outer(np.sin(angles), second)


def _cylinder(surface: Any, outward: float) -> Cylinder:
    cylinder = surface.Cylinder()
    return _about(surface, cylinder.Position(), cylinder.Radius(), 1.0, outward)


def _drafted(surface: Any, outward: float) -> Cylinder | None:
    """The radius is that of the narrow end, where a pin bears and a drawing gives the size."""
    cone = surface.Cone()
    lean = cone.SemiAngle()
    ends = surface.FirstVParameter(), surface.LastVParameter()
    narrow, wide = sorted(cone.RefRadius() + v * math.sin(lean) for v in ends)
    if abs(lean) > MAX_DRAFT or narrow < 0.7 * wide:
        return None
    return _about(surface, cone.Position(), narrow, math.cos(lean), outward)


def _about(surface: Any, place: Any, radius: float, rise: float, outward: float) -> Cylinder:
    """`rise` is the distance along the axis for a unit of the surface's second parameter."""
    origin, axis, first, second = (
        np.array(item.Coord())
        for item in (place.Location(), place.Direction(), place.XDirection(), place.YDirection())
    )
    start, end = surface.FirstUParameter(), surface.LastUParameter()
    low, high = rise * surface.FirstVParameter(), rise * surface.LastVParameter()
    return Cylinder(
        origin + axis * (low + high) / 2,
        axis,
        radius,
        high - low,
        (outward > 0) != place.Direct(),
        _arc(first, second, start, min(end, start + math.tau)),
        min((end - start) / math.tau, 1.0),
    )


def _sphere(centre: Array, radius: float, hollow: bool, corners: Array) -> Sphere:
    return Sphere(centre, radius, hollow, _area(corners) / (4 * math.pi * radius**2))


def _recognised(surface: Any, outward: float, corners: Array) -> _Feature | None:
    """Some programs write every face as a spline, or a cylinder as a revolved line."""
    points, normals = _samples(surface)
    if len(points) < 12:
        return None
    normals *= outward
    _, spread, directions = np.linalg.svd(normals / math.sqrt(len(normals)), full_matrices=False)
    if spread[1] < SPLINE_FIT / 10:
        return Flat(unit(normals.mean(axis=0)), corners, _area(corners))
    axis = directions[2] if spread[2] < SPLINE_FIT else np.zeros(3)
    across = points - np.outer(points @ axis, axis)
    # On a cylinder or a sphere, point = centre + signed radius * normal.
    lean = normals - normals.mean(axis=0)
    signed = float(dot(across - across.mean(axis=0), lean).sum() / dot(lean, lean).sum())
    centre = (across - signed * normals).mean(axis=0)
    if not np.abs(across - centre - signed * normals).max() < 10 * SPLINE_FIT * abs(signed):
        return None
    # Points are more exact than normals, so fit again to them alone.
    arms = across - centre
    terms = np.column_stack([2 * arms, np.ones(len(arms))])
    centre = centre + np.linalg.lstsq(terms, dot(arms, arms), rcond=1e-9)[0][:3]
    radii = np.linalg.norm(across - centre, axis=1)
    radius = float(radii.mean())
    if np.ptp(radii) > 2 * SPLINE_FIT * radius:
        return None
    if not axis.any():
        return _sphere(centre, radius, signed < 0, corners)
    return _fitted_cylinder(centre, axis, radius, signed < 0, corners.reshape(-1, 3))


def _samples(surface: Any) -> tuple[Array, Array]:
    shares = np.array([0.04, 0.27, 0.48, 0.71, 0.93])
    us = surface.FirstUParameter() * (1 - shares) + surface.LastUParameter() * shares
    vs = surface.FirstVParameter() * (1 - shares) + surface.LastVParameter() * shares
    point, along_u, along_v = gp_Pnt(), gp_Vec(), gp_Vec()
    rows = []
    for u in us.tolist():
        for v in vs.tolist():
            surface.D1(u, v, point, along_u, along_v)
            rows.append((point.Coord(), along_u.Crossed(along_v).Coord()))
    points, normals = np.array(rows).transpose(1, 0, 2)
    regular = dot(normals, normals) > 1e-24
    return points[regular], unit(normals[regular])


def _fitted_cylinder(
    origin: Array, axis: Array, radius: float, hollow: bool, points: Array
) -> Cylinder:
    first, second = square_to(axis)
    arms = points - origin
    along = arms @ axis
    angles = np.sort(np.arctan2(arms @ second, arms @ first))
    steps = np.diff(angles, append=angles[0] + math.tau)
    widest = int(np.argmax(steps))
    start = float(angles[widest] + steps[widest])
    arc = math.tau - (float(steps[widest]) if steps[widest] > 1.1 * MESH_ANGLE else 0.0)
    centre = origin + axis * (along.min() + along.max()) / 2
    radials = _arc(first, second, start, start + arc)
    return Cylinder(centre, axis, radius, float(np.ptp(along)), hollow, radials, arc / math.tau)


def _whole_cylinders(pieces: list[Cylinder]) -> tuple[Cylinder, ...]:
    if not pieces:
        return ()
    centres = np.array([piece.centre for piece in pieces])
    reach = np.array([np.abs(p.axis) * p.length / 2 + 0.01 * p.radius for p in pieces])
    near = overlapping_boxes(centres - reach, centres + reach)
    groups = Groups.of(len(pieces), (p for p in near if _continues(pieces[p[0]], pieces[p[1]])))
    return tuple(_joined([pieces[i] for i in group]) for group in groups.all())


def _continues(a: Cylinder, b: Cylinder) -> bool:
    slack = 10 * SAME_SURFACE * a.radius
    if a.hollow != b.hollow or abs(a.radius - b.radius) > slack:
        return False
    step = b.centre - a.centre
    along = float(step @ a.axis)
    return bool(
        abs(a.axis @ b.axis) > 1 - SAME_SURFACE**2
        and np.linalg.norm(step - along * a.axis) < slack
        and abs(along) < (a.length + b.length) / 2 + slack
    )


def _joined(pieces: list[Cylinder]) -> Cylinder:
    first = pieces[0]
    if len(pieces) == 1:
        return first
    ends = [end for piece in pieces for end in piece.span(first.centre, first.axis)]
    radials = np.vstack([piece.radials for piece in pieces])
    return Cylinder(
        first.centre + first.axis * (min(ends) + max(ends)) / 2,
        first.axis,
        first.radius,
        max(ends) - min(ends),
        first.hollow,
        radials,
        wrap([radials], first.axis),
    )


def _whole_spheres(pieces: list[Sphere]) -> tuple[Sphere, ...]:
    found: list[Sphere] = []
    for piece in pieces:
        for i, other in enumerate(found):
            apart = math.dist(piece.centre, other.centre) + abs(piece.radius - other.radius)
            if piece.hollow == other.hollow and apart < 10 * SAME_SURFACE * piece.radius:
                found[i] = Sphere(
                    other.centre, other.radius, other.hollow, other.cover + piece.cover
                )
                break
        else:
            found.append(piece)
    return tuple(found)


def _whole_flats(pieces: list[Flat], size: float) -> tuple[Flat, ...]:
    planes: dict[tuple[int, ...], list[Flat]] = {}
    for piece in pieces:
        key = np.rint(np.append(piece.normal, piece.offset / size) / SAME_SURFACE)
        planes.setdefault(tuple(key.astype(int).tolist()), []).append(piece)
    return tuple(
        Flat(same[0].normal, np.vstack([f.triangles for f in same]), sum(f.area for f in same))
        for same in planes.values()
    )
