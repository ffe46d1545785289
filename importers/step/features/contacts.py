"""Flat faces that meet, stops along a direction, and the distance between two solids."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from cadlink.importers.step.features.nearby import overlapping_boxes
from cadlink.importers.step.features.pivots import ALIGNED
from cadlink.importers.step.features.solids import Flat, Solid
from cadlink.solver.arrays import Array, cross, dot

__all__ = ["Contacts", "FacingFlats", "distance", "stop"]

#: Faces touch within this share of the smaller part's size, and guide each other within the
#: second, though never across more than the millimetres given last.
TOUCH, PLAY, MAX_PLAY = 5e-4, 0.03, 1.0
#: An overlap narrower than this share of the smaller part's size comes from the coarse mesh.
SLIVER = 2e-3
#: The vertices of a small solid from which its distance to another is measured.
PROBES = 12


@dataclass(frozen=True, eq=False)
class FacingFlats:
    """Two flats that look at each other and overlap."""

    parts: tuple[int, int]
    #: From the first part to the second.
    normal: Array
    gap: float
    touching: bool
    area: float
    #: The overlap's share of the smaller of the two faces.
    share: float
    #: (n, 3) outlines of the overlap and of the two faces.
    patch: Array
    faces: tuple[Array, Array]

    def reversed(self) -> "FacingFlats":
        parts, faces = (self.parts[1], self.parts[0]), (self.faces[1], self.faces[0])
        values = self.gap, self.touching, self.area, self.share, self.patch
        return FacingFlats(parts, -self.normal, *values, faces)


class Contacts:
    """Which parts lie near each other; their faces are compared only when asked for."""

    def __init__(self, solids: Sequence[Solid]) -> None:
        self.solids = solids
        boxes = np.array([solid.box for solid in solids])
        margins = np.array([min(PLAY * solid.size, MAX_PLAY) for solid in solids])[:, None]
        self.near = overlapping_boxes(boxes[:, 0] - margins, boxes[:, 1] + margins)
        self.neighbours: list[list[int]] = [[] for _ in solids]
        for first, second in self.near:
            self.neighbours[first].append(second)
            self.neighbours[second].append(first)
        self._found: dict[tuple[int, int], list[FacingFlats]] = {}

    def between(self, first: int, second: int) -> list[FacingFlats]:
        if first > second:
            return [facing.reversed() for facing in self.between(second, first)]
        if (first, second) not in self._found:
            self._found[first, second] = list(self._facings(first, second))
        return self._found[first, second]

    def among(self, firsts: Sequence[int], seconds: Sequence[int]) -> list[FacingFlats]:
        if len(firsts) > len(seconds):
            return [facing.reversed() for facing in self.among(seconds, firsts)]
        others = set(seconds)
        pairs = ((a, b) for a in firsts for b in self.neighbours[a] if b in others)
        return [facing for a, b in pairs for facing in self.between(a, b)]

    def _facings(self, first: int, second: int) -> Iterator[FacingFlats]:
        a, b = self.solids[first], self.solids[second]
        size = min(a.size, b.size)
        play = min(PLAY * size, MAX_PLAY)
        for one, other, gap in _opposed(a, b, -play / 2, play):
            outline, seen = one.outline, other.seen_from(one)
            overlap = shapely.intersection(outline, seen)
            if 2 * overlap.area <= SLIVER * size * overlap.length:
                continue
            faces = _piece(outline, overlap), _piece(seen, overlap)
            yield FacingFlats(
                (first, second),
                one.normal,
                gap,
                gap <= TOUCH * size,
                overlap.area,
                overlap.area / min(face.area for face in faces),
                one.corners(overlap),
                (one.corners(faces[0]), one.corners(faces[1])),
            )


def stop(moving: Sequence[Solid], fixed: Sequence[Solid], direction: Array, sliver: float) -> float:
    """Return how far in mm the moving solids can go before flat faces touch, or infinity."""
    ahead = [
        found
        for a in moving
        for b in fixed
        for found in _opposed(a, b, -sliver, math.inf)
        if found[0].normal @ direction > math.cos(ALIGNED)
    ]
    for one, other, gap in sorted(ahead, key=lambda found: found[2]):
        overlap = shapely.intersection(one.outline, other.seen_from(one))
        if not overlap.buffer(-sliver / 2).is_empty:
            return max(gap, 0.0)
    return math.inf


def distance(small: Solid, other: Solid) -> float:
    """Estimate the distance in mm between two solids, from a few vertices; infinite if far."""
    corners = other.vertices[other.triangles]
    low, high = small.box[0] - small.size / 4, small.box[1] + small.size / 4
    corners = corners[((corners.max(axis=1) >= low) & (corners.min(axis=1) <= high)).all(axis=1)]
    if not len(corners):
        return math.inf
    outside = np.maximum(other.box[0] - small.vertices, small.vertices - other.box[1]).max(axis=1)
    probes = small.vertices[outside <= max(outside.min(), 0) + PLAY * small.size]
    arms = probes[:: max(1, len(probes) // PROBES), None, None] - corners
    edges = np.roll(corners, -1, axis=1) - corners
    along = np.clip(dot(arms, edges) / np.maximum(dot(edges, edges), 1e-30), 0, 1)
    to_edges = np.linalg.norm(arms - along[..., None] * edges, axis=-1).min(axis=-1)
    normals = cross(edges[:, 0], edges[:, 1])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    above = (dot(arms, cross(normals[:, None], edges)) > 0).all(axis=-1)
    return float(np.where(above, np.abs(dot(arms[:, :, 0], normals)), to_edges).min())


def _opposed(a: Solid, b: Solid, least: float, most: float) -> Iterator[tuple[Flat, Flat, float]]:
    """Flats that face each other across a gap in this range, and are not far to one side."""
    if not a.flats or not b.flats:
        return
    first, second = a.flat_table, b.flat_table
    i, j = np.nonzero(first[:, :3] @ second[:, :3].T < -math.cos(ALIGNED))
    first, second = first[i], second[j]
    steps = second[:, 3:6] - first[:, 3:6]
    # Where they are tilted, measure from the middle of the smaller to the plane of the larger.
    gaps = dot(steps, np.where(first[:, 6:] > second[:, 6:], first[:, :3], -second[:, :3]))
    beside = dot(steps, steps) - gaps**2 > (first[:, 6] + second[:, 6]) ** 2
    for k in np.flatnonzero((gaps >= least) & (gaps <= most) & ~beside).tolist():
        yield a.flats[i[k]], b.flats[j[k]], float(gaps[k])


def _piece(outline: shapely.Geometry, overlap: shapely.Geometry) -> shapely.Geometry:
    """Of all a part's faces in one plane, the one that has most of the overlap."""
    pieces = shapely.get_parts(outline)
    if len(pieces) == 1:
        return outline
    piece: shapely.Geometry = pieces[shapely.area(shapely.intersection(pieces, overlap)).argmax()]
    return piece
