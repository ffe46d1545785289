"""Pins and bores that are prisms of many sides, as a mesh that was made a solid has them."""

import math
from dataclasses import dataclass

import numpy as np

from cadlink.importers.step.features.solids import ARC_STEP, Cylinder, Flat
from cadlink.solver.arrays import Array, cross, dot, square_to, unit
from cadlink.solver.grouping import connected, grouped

__all__ = ["faceted_cylinders"]

#: From one facet to the next. Eight sides or fewer are meant as flats: a key, a nut.
WIDEST_TURN = math.radians(37)
#: Faces that turn less lie in one plane.
COPLANAR = math.radians(0.2)
#: In a run that is taken for part of a cylinder.
FEWEST_FACETS = 5
#: How far its corners may be from one circle, as a share of the radius.
OUT_OF_ROUND = 0.01


@dataclass(frozen=True, eq=False)
class _Crease:
    """An edge where two facets meet at a small angle."""

    facets: tuple[int, int]
    ends: Array
    #: Positive where the solid is convex.
    turn: float


def faceted_cylinders(flats: list[Flat]) -> tuple[list[Cylinder], list[Flat]]:
    """The cylinders that runs of these flat faces stand for, and the faces that are in none."""
    if len(flats) < FEWEST_FACETS + 2:
        return [], flats
    facets, creases = _creases(flats)
    normals = [flats[faces[0]].normal for faces in facets]
    own = grouped((facet, crease) for crease in creases for facet in crease.facets)
    circles = {
        facet: circle
        for facet, found in own.items()
        if (circle := _circle(normals[facet], found)) is not None
    }
    pairs = (c.facets for c in creases if all(facet in circles for facet in c.facets))
    runs = connected(circles, (p for p in pairs if _agree(circles[p[0]], circles[p[1]])))
    cylinders, used = [], set[int]()
    for run in (run for run in runs if len(run) >= FEWEST_FACETS):
        faces = [face for facet in run for face in facets[facet]]
        _, axis, radius = circles[run[0]]
        if cylinder := _fitted([flats[face] for face in faces], axis, hollow=radius < 0):
            cylinders.append(cylinder)
            used.update(faces)
    return cylinders, [flat for index, flat in enumerate(flats) if index not in used]


def _creases(flats: list[Flat]) -> tuple[list[list[int]], list[_Crease]]:
    """The faces of each facet, which may be cut into triangles, and the creases between facets."""
    triangles = np.vstack([flat.triangles for flat in flats])
    face = np.repeat(np.arange(len(flats)), [3 * len(flat.triangles) for flat in flats])
    points, corners = np.unique(triangles.reshape(-1, 3).round(7), axis=0, return_inverse=True)
    start, end = corners.ravel(), np.roll(corners.reshape(-1, 3), -1, axis=1).ravel()
    keys = np.minimum(start, end) * len(points) + np.maximum(start, end)
    order = np.argsort(keys, kind="stable")
    one, other = order[:-1], order[1:]
    shared = (keys[one] == keys[other]) & (face[one] != face[other])
    one, other = one[shared], other[shared]
    normals = np.array([flat.normal for flat in flats])
    first, second = normals[face[one]], normals[face[other]]
    along = unit(points[end[one]] - points[start[one]])
    turns = np.arctan2(dot(cross(first, second), along), dot(first, second))
    level, gentle = np.abs(turns) < COPLANAR, np.abs(turns) < WIDEST_TURN
    ties = zip(face[one[level]].tolist(), face[other[level]].tolist(), strict=True)
    facets = connected(range(len(flats)), ties)
    facet_of = {face: index for index, faces in enumerate(facets) for face in faces}
    return facets, [
        _Crease(
            (facet_of[face[one[k]]], facet_of[face[other[k]]]),
            points[[start[one[k]], end[one[k]]]],
            float(turns[k]),
        )
        for k in np.flatnonzero(gentle & ~level)
    ]


def _circle(normal: Array, creases: list[_Crease]) -> tuple[Array, Array, float] | None:
    """A point of the axis, the axis and the radius (negative in a bore) that one facet suggests.

    It needs a crease on each side, the two parallel and turning the same way.
    """
    if len(creases) > 16:
        return None
    for first in creases:
        axis = unit(first.ends[1] - first.ends[0])
        for second in creases:
            step = second.ends - first.ends[0]
            across = step - np.outer(step @ axis, axis)
            width = float(np.linalg.norm(across[0]))
            parallel = np.linalg.norm(across[1] - across[0]) < 1e-3 * width
            # The last facet of a rounded end meets the tangent side at half the angle.
            if second.facets != first.facets and parallel and 0.4 < first.turn / second.turn < 2.5:
                half = max(first.turn, second.turn, key=abs) / 2
                centre = first.ends[0] + across[0] / 2 - normal * width / 2 / math.tan(half)
                return centre, axis, width / 2 / math.sin(half)
    return None


def _agree(one: tuple[Array, Array, float], other: tuple[Array, Array, float]) -> bool:
    off = np.linalg.norm(cross(other[0] - one[0], one[1])) + abs(one[2] - other[2])
    return bool(abs(one[1] @ other[1]) > 1 - 1e-6 and off < 0.2 * abs(one[2]))


def _fitted(faces: list[Flat], axis: Array, hollow: bool) -> Cylinder | None:
    """Through the facets' edges, which lie on the cylinder that was meshed."""
    basis = np.array(square_to(axis))
    edges = []
    for face in faces:
        points = face.triangles.reshape(-1, 3)
        sideways = points @ cross(axis, face.normal)
        edges += [points[sideways.argmin()], points[sideways.argmax()]]
    plane = np.array(edges) @ basis.T
    middle = plane.mean(axis=0)
    plane -= middle
    terms = np.column_stack([2 * plane, np.ones(len(plane))])
    centre = np.linalg.lstsq(terms, (plane**2).sum(axis=1))[0][:2]
    spokes = (plane - centre) @ (1, 1j)
    radius = float(np.abs(spokes).mean())
    if np.ptp(np.abs(spokes)) > 2 * OUT_OF_ROUND * radius:
        return None
    angles = np.sort(np.angle(spokes))
    steps = np.diff(angles, append=angles[0] + math.tau)
    widest = int(steps.argmax())
    arc = math.tau - (float(steps[widest]) if steps[widest] > WIDEST_TURN else 0.0)
    angles = angles[widest] + steps[widest] + np.linspace(0, arc, math.ceil(arc / ARC_STEP) + 1)
    along = np.concatenate([face.triangles.reshape(-1, 3) @ axis for face in faces])
    return Cylinder(
        (middle + centre) @ basis + axis * (along.min() + along.max()) / 2,
        axis,
        radius,
        float(np.ptp(along)),
        hollow,
        np.column_stack([np.cos(angles), np.sin(angles)]) @ basis,
        arc / math.tau,
    )
