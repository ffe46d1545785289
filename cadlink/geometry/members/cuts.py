"""Plates and meshes, cut by planes square to a chord. A cut's coordinates are its y and z."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
import shapely
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.links.volumes import ring_points
from cadlink.solver.model import Outline

__all__ = ["Areas", "Chord", "Cuts", "Meshes", "Plates", "Shape", "cut_along"]

#: A chord is cut this often, more closely where the area changes.
STRETCHES = 24
#: The area is first sampled this often, to find holes and steps.
SAMPLES = 240
#: A change of the area by the factor e draws as many cuts as this share of the length.
CHANGE_WEIGHT = 0.25
#: A thin slice at each end, this share of a stretch, catches the narrowest section of an eye.
END_SLICE = 0.1
#: Parts nearer than this share of the chord's length are in contact, and count as one.
CONTACT = 1e-4
ARC_STEP = math.radians(6)

#: One shapely geometry for each cut.
Areas = NDArray[Any]


class Chord(NamedTuple):
    """The straight line between two joints, along which a link is cut into cross-sections."""

    between: tuple[str, str]
    start: Array
    #: (3, 3): x along it, y, and z along the hinges' axis, as rows.
    axes: Array
    length: float
    #: It starts where it meets other chords, not at its first joint.
    branch: bool = False

    @property
    def end(self) -> Array:
        end: Array = self.start + self.length * self.axes[0]
        return end


class Cuts(NamedTuple):
    """The cross-sections of a solid or a plate, at places along a chord."""

    chord: Chord
    #: Distances along the chord; each cut is midway between two.
    edges: Array
    areas: Areas

    @property
    def places(self) -> Array:
        return (self.edges[:-1] + self.edges[1:]) / 2


class Shape(Protocol):
    """Something that can be cut into cross-sections along a chord."""

    def sizes(self, chord: Chord, places: Array) -> Array:
        """The area at each place, roughly."""

    def cut(self, chord: Chord, places: Array) -> Areas: ...


def cut_along(shape: Shape, chord: Chord) -> Cuts:
    """Cut a shape into cross-sections along a chord, more closely where its size changes."""
    grid = np.linspace(0, chord.length, SAMPLES + 1)
    sizes = shape.sizes(chord, (grid[:-1] + grid[1:]) / 2)
    changes = np.abs(np.gradient(np.log(sizes + 0.05 * sizes.mean() + 1e-300)))
    changes *= min(CHANGE_WEIGHT, 1.5 / max(changes.sum(), 1e-9))
    progress = np.append(0, np.cumsum(changes + 1 / SAMPLES))
    edges = np.interp(np.linspace(0, progress[-1], STRETCHES + 1), progress, grid)
    edges = np.insert(
        edges, [1, -1], edges[[0, -1]] + END_SLICE * (edges[[1, -2]] - edges[[0, -1]])
    )
    return Cuts(chord, edges, shape.cut(chord, (edges[:-1] + edges[1:]) / 2))


class Plates:
    """Outlines in one layer. Their chords lie in its middle plane."""

    def __init__(self, outlines: Sequence[Outline], thickness: float) -> None:
        self.thickness = thickness
        self.face = shapely.union_all([_face(outline) for outline in outlines])
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(self.face)))
        points, owners = shapely.get_coordinates(rings, return_index=True)
        self.edges = np.stack((points[:-1], points[1:]), axis=1)[owners[:-1] == owners[1:]]

    def sizes(self, chord: Chord, places: Array) -> Array:
        cuts, across, signs = self._crossings(chord, places)
        return np.abs(np.bincount(cuts, across * signs, len(places))).astype(float)

    def cut(self, chord: Chord, places: Array) -> Areas:
        cuts, across, _ = self._crossings(chord, places)
        order, half = np.lexsort((across, cuts)), self.thickness / 2
        boxes = shapely.box(across[order[::2]], -half, across[order[1::2]], half)
        areas = np.full(len(places), shapely.MultiPolygon())
        if len(boxes):
            shapely.multipolygons(boxes, indices=cuts[order[::2]], out=areas)
        return np.asarray(shapely.buffer(areas, 0))

    def _crossings(self, chord: Chord, places: Array) -> tuple[Indices, Array, Array]:
        edges = (self.edges - chord.start[:2]) @ chord.axes[:2, :2].T
        beyond = edges[..., 0] > places[:, None, None]
        cuts, found = np.nonzero(beyond[..., 0] != beyond[..., 1])
        first, second = edges[found, 0], edges[found, 1]
        across = _between(first, second, places[cuts])[:, 0]
        return cuts, across, np.sign(second[:, 0] - first[:, 0])


@dataclass(frozen=True, eq=False)
class Meshes:
    """The triangle meshes of a link's parts, as a shape that can be cut."""

    #: For each part, its (n, 3) vertices in the drawn pose and its (m, 3) triangles.
    parts: Sequence[tuple[Array, Indices]]

    def sizes(self, chord: Chord, places: Array) -> Array:
        total = np.zeros(len(places))
        for part in self.parts:
            cuts, ends = _segments(*part, chord, places)
            doubled = ends[:, 0, 0] * ends[:, 1, 1] - ends[:, 0, 1] * ends[:, 1, 0]
            total += np.abs(np.bincount(cuts, doubled, len(places))) / 2
        return total

    def cut(self, chord: Chord, places: Array) -> Areas:
        gap = CONTACT * chord.length
        layers = [np.full(len(places), shapely.Polygon())]
        for part in self.parts:
            cuts, ends = _segments(*part, chord, places)
            if len(cuts):
                lines = np.full(len(places), shapely.MultiLineString())
                shapely.multilinestrings(shapely.linestrings(ends), indices=cuts, out=lines)
                layers.append(shapely.simplify(shapely.build_area(lines), gap / 10))
        if len(self.parts) == 1:
            return np.asarray(shapely.buffer(layers[-1], 0))
        grown = shapely.union_all(shapely.buffer(layers, gap, join_style="mitre"), axis=0)
        return np.asarray(shapely.simplify(shapely.buffer(grown, -gap, join_style="mitre"), gap))


def _face(outline: Outline) -> Any:
    first, *holes = (
        shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
        if len(points := ring_points(ring, ARC_STEP)) > 2
        else shapely.Polygon()
        for ring in (outline.boundary, *outline.holes)
    )
    return shapely.difference(first, shapely.union_all(holes))


def _segments(
    vertices: Array, triangles: Indices, chord: Chord, places: Array
) -> tuple[Indices, Array]:
    """Where triangles cross the planes, in order: the plane, and (n, 2, 2) directed ends."""
    local = (vertices - chord.start) @ chord.axes.T
    passed = np.searchsorted(places, local[:, 0])
    if not len(passed) or passed.min() == passed.max():
        return passed[:0], np.zeros((0, 2, 2))
    passed = passed[triangles.T]
    first, after_last = passed.min(axis=0), passed.max(axis=0)
    crossed, numbers = np.flatnonzero(first < after_last), np.arange(len(places))[:, None]
    cuts, found = np.nonzero((first[crossed] <= numbers) & (numbers < after_last[crossed]))
    corners, at, rows = local[triangles[crossed[found]]], places[cuts], np.arange(len(cuts))
    beyond = corners[..., 0] > at[:, None]
    after = np.roll(beyond, -1, axis=1)
    rising, falling = (~beyond & after).argmax(axis=1), (beyond & ~after).argmax(axis=1)
    # Both triangles of an edge work from its near end, so that they agree to the last bit.
    start = _between(corners[rows, rising], corners[rows, (rising + 1) % 3], at)
    end = _between(corners[rows, (falling + 1) % 3], corners[rows, falling], at)
    return cuts, np.stack((start, end), axis=1)


def _between(first: Array, second: Array, at: Array) -> Array:
    """The other coordinates of the point on each edge whose x is `at`."""
    share = (at - first[:, 0]) / (second[:, 0] - first[:, 0])
    point: Array = first[:, 1:] + share[:, None] * (second[:, 1:] - first[:, 1:])
    return point
