"""Shaded pictures of meshes, with no display or graphics driver."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from cadlink.geometry.mesh import Mesh
from cadlink.geometry.palette import Colour
from cadlink.solver.arrays import Array, Indices, dot, unit

__all__ = ["Camera", "render", "render_field", "shows"]

#: Drawn this many times too large, and averaged down.
OVERSAMPLING = 2
#: In the camera's axes.
LIGHT = unit((-0.35, 0.55, 0.75))
#: An edge is drawn between neighbouring pixels whose normals have a cosine below this.
CREASE = 0.75
_DEPTHS = 2**30


@dataclass(frozen=True, eq=False)
class Camera:
    """A parallel projection."""

    #: (3, 3): rows to the right, up and towards the viewer.
    axes: Array
    #: The middle of the picture, along those axes.
    centre: Array
    #: Pixels in a millimetre.
    scale: float
    size: tuple[int, int]

    @staticmethod
    def framing(axes: Array, extent: Array, longest: int, margin: int = 16) -> "Camera":
        """Fits a box, given as its (2, 3) least and greatest coordinates along the axes."""
        spans = np.ptp(extent, axis=0)[:2]
        scale = (longest - 2 * margin) / spans.max()
        width, height = np.maximum(spans * scale + 2 * margin, longest / 3).round().astype(int)
        return Camera(axes, extent.mean(axis=0), float(scale), (int(width), int(height)))

    def pixels(self, points: Array) -> Array:
        """(n, 3): across from the left, down from the top, and away from the viewer."""
        seen = (points @ self.axes.T - self.centre) * self.scale * (1, -1, -1)
        placed: Array = seen + np.array([*self.size, 0]) / 2
        return placed


def render(camera: Camera, meshes: Sequence[tuple[Mesh, Colour]]) -> Image.Image:
    """On white, with a dark line along each part's outline and creases."""
    whole = Mesh.joined(mesh for mesh, _ in meshes)
    owner = np.repeat(np.arange(len(meshes)), [len(mesh.faces) for mesh, _ in meshes])
    normals = whole.normals @ camera.axes.T
    facing = normals[:, 2] > 1e-6
    corners = (camera.pixels(whole.vertices) * OVERSAMPLING)[whole.faces[facing]]
    nearest = _nearest(corners, *(OVERSAMPLING * side for side in camera.size))
    # One more entry, which -1 finds, stands for the background.
    normals, owner = np.vstack([normals[facing], (0, 0, 1)]), np.append(owner[facing], -1)
    light = 0.55 + 0.55 * np.clip(normals @ LIGHT, 0, 1)
    colours = np.array([colour for _, colour in meshes])[owner] * light[:, None]
    colours[-1] = 1
    picture = np.take((255 * np.clip(colours, 0, 1)).astype(np.uint8), nearest, axis=0)
    for here, there in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        rows, columns = np.nonzero(nearest[here] != nearest[there])
        a, b = nearest[here][rows, columns], nearest[there][rows, columns]
        edge = (owner[a] != owner[b]) | (dot(normals[a], normals[b]) < CREASE)
        picture[rows[edge], columns[edge]] = 255 * 0.35 * np.minimum(colours[a], colours[b])[edge]
    return Image.fromarray(picture).reduce(OVERSAMPLING)


def render_field(
    camera: Camera, points: Array, triangles: Indices, values: Array, colours: Array
) -> Image.Image:
    """A surface on white, with (points,) values from 0 to 1 spread over (n, 3) colours."""
    corners = (camera.pixels(points) * OVERSAMPLING)[triangles]
    nearest = _nearest(corners, *(OVERSAMPLING * side for side in camera.size))
    rows, columns = np.nonzero(nearest >= 0)
    shown = nearest[rows, columns]
    # Each pixel's share of a corner goes with the area that it spans with the other two.
    x, y = (corners[shown, :, :2] - np.column_stack([columns, rows])[:, None] - 0.5).T
    areas = np.abs(x[[1, 2, 0]] * y[[2, 0, 1]] - x[[2, 0, 1]] * y[[1, 2, 0]]).T + 1e-12
    value = dot(areas, values[triangles[shown]]) / areas.sum(axis=1)
    sides = corners[:, 1:] - corners[:, :1]
    normals = unit(np.cross(sides[:, 0], sides[:, 1]) + 1e-12) * (1, -1, -1)
    light = 0.6 + 0.45 * np.clip(normals @ LIGHT, 0, 1)[shown, None]
    steps = np.linspace(0, 1, len(colours))
    picture = np.ones((*nearest.shape, 3))
    picture[rows, columns] = light * np.column_stack(
        [np.interp(value, steps, c) for c in colours.T]
    )
    return Image.fromarray((255 * picture.clip(0, 1)).astype(np.uint8)).reduce(OVERSAMPLING)


def shows(camera: Camera, points: Array, triangles: Indices, at: Array) -> bool:
    """Whether a corner of the surface's triangles is in view."""
    nearest = _nearest(camera.pixels(points)[triangles], *camera.size)
    column, row = camera.pixels(at[None])[0, :2].astype(int)
    around = points[triangles[nearest[row, column]]]
    size = np.linalg.norm(np.ptp(around, axis=0)) + 2 / camera.scale
    return bool(nearest[row, column] >= 0 and np.linalg.norm(around - at, axis=1).min() <= size)


def _nearest(corners: Array, width: int, height: int) -> Indices:
    """(height, width): which of the (n, 3, 3) triangles is in front at each pixel, or -1."""
    corners = np.take_along_axis(corners, np.argsort(corners[..., 1], axis=1)[..., None], axis=1)
    triangle, row = _covered(corners[:, 0, 1], corners[:, 2, 1], height)
    top, middle, bottom = np.moveaxis(corners[triangle], 1, 0)
    y = row.astype(np.float64) + 0.5
    upper = (y < middle[:, 1])[:, None]
    one = _at_height(top, bottom, y)
    other = _at_height(np.where(upper, top, middle), np.where(upper, middle, bottom), y)
    swap = (one[:, 0] > other[:, 0])[:, None]
    left, right = np.where(swap, other, one), np.where(swap, one, other)
    span, column = _covered(left[:, 0], right[:, 0], width)
    slope = (right[:, 2] - left[:, 2]) / np.maximum(right[:, 0] - left[:, 0], 1e-6)
    depth = (left[:, 2] + slope * (0.5 - left[:, 0]))[span] + slope[span] * column
    reach = 2 * np.abs(corners[..., 2]).max(initial=1)
    # With the depth in the high bits and the triangle in the low, the least number wins.
    keys = (depth * (_DEPTHS / reach)).astype(np.int64) << 32 | triangle[span]
    buffer = np.full(width * height, np.iinfo(np.int64).max)
    np.minimum.at(buffer, (row * width)[span] + column, keys)
    return buffer.astype(np.int32).astype(np.intp).reshape(height, width)


def _covered(low: Array, high: Array, count: int) -> tuple[Indices, Indices]:
    """Each pixel whose centre lies in one of the intervals: that interval, and the pixel."""
    first, stop = (np.clip(np.ceil(end - 0.5), 0, count).astype(np.intp) for end in (low, high))
    lengths = stop - first
    interval = np.repeat(np.arange(len(lengths)), lengths)
    return interval, np.arange(len(interval)) + (first + lengths - np.cumsum(lengths))[interval]


def _at_height(start: Array, end: Array, y: Array) -> Array:
    share = (y - start[:, 1]) / np.maximum(end[:, 1] - start[:, 1], 1e-12)
    point: Array = start + share[:, None] * (end - start)
    return point
