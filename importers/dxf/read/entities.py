"""The shape of each kind of DXF entity, in the coordinates of the block that holds it."""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from ezdxf.math import OCS, Vec3

from cadlink.importers.dxf.plane import Affine, Vertex, extent
from cadlink.importers.dxf.read.annotations import ANNOTATIONS
from cadlink.importers.dxf.read.shapes import Circle, Curve, Label, Leader, Measure, Origin, View

__all__ = ["READERS", "Shape", "moved"]

Shape = Curve | Circle | Label | Measure | Leader

#: How far samples may leave a spline, as a share of its size.
SAGITTA = 5e-4
#: A bulge this small is a straight line with rounding error.
FLAT_BULGE = 1e-7
_NOWHERE = Origin()


def moved(shape: Shape, place: Affine, origin: Origin, order: int) -> Shape:
    """The shape as it appears once placed."""
    if isinstance(shape, Label):
        return Label(shape.text, place(shape.at), shape.height * place.scale, origin, shape.tag)
    if isinstance(shape, Leader):
        return Leader(place(shape.tip), place(shape.tail), shape.text)
    if isinstance(shape, Measure):
        length = None if shape.length is None else shape.length * place.scale
        return replace(shape, points=tuple(map(place, shape.points)), length=length)
    if isinstance(shape, Circle):
        if place.keeps_shapes or not shape.radius:
            return Circle(place(shape.centre), shape.radius * place.scale, origin, order)
        shape = shape.as_curve()
    if not place.keeps_shapes and any(bulge for _, bulge in shape.vertices):
        shape = replace(shape, vertices=tuple((p, 0.0) for p in shape.flat()), sampled=True)
    sign = -1 if place.mirrors else 1
    vertices = tuple((place(point), sign * bulge) for point, bulge in shape.vertices)
    return Curve(vertices, shape.closed, origin, order, shape.sampled, shape.filled)


def _from_own_plane(shape: Shape, entity: Any, view: View, height: float) -> Shape:
    """Circles, arcs and flat polylines are stored in the plane of their extrusion. Lines are not,
    though some programs give them an extrusion."""
    normal = entity.dxf.extrusion
    if not normal or (normal == (0, 0, 1) and view(normal) == 0):
        return shape
    plane = OCS(normal)
    place = Affine.from_axes(view(plane.ux), view(plane.uy), view(plane.uz * height))
    return moved(shape, place, _NOWHERE, 0)


def _curve(vertices: Iterable[Vertex], closed: bool = False, **kind: bool) -> Curve:
    kept: list[Vertex] = []
    for point, bulge in vertices:
        if kept and point == kept[-1][0]:
            kept.pop()
        kept.append((point, float(bulge) if abs(bulge) > FLAT_BULGE else 0.0))
    if len(kept) > 2 and abs(kept[0][0] - kept[-1][0]) <= 1e-9 * abs(kept[0][0] - kept[1][0]):
        kept, closed = kept[:-1], True
    if kept and not closed:
        kept[-1] = (kept[-1][0], 0.0)
    return Curve(tuple(kept), closed, _NOWHERE, 0, **kind)


def _through(points: Iterable[Any], view: View, closed: bool = False, **kind: bool) -> Curve:
    return _curve(((view(point), 0.0) for point in points), closed, **kind)


def _line(entity: Any, view: View) -> Iterator[Shape]:
    yield _through((entity.dxf.start, entity.dxf.end), view)


def _point(entity: Any, view: View) -> Iterator[Shape]:
    yield Circle(view(entity.dxf.location), 0.0, _NOWHERE, 0)


def _circle(entity: Any, view: View) -> Iterator[Shape]:
    x, y, z = entity.dxf.center
    circle = Circle(complex(x, y), abs(entity.dxf.radius), _NOWHERE, 0)
    yield _from_own_plane(circle, entity, view, z)


def _arc(entity: Any, view: View) -> Iterator[Shape]:
    x, y, z = entity.dxf.center
    start, end = entity.dxf.start_angle, entity.dxf.end_angle
    span = math.radians((end - start) % 360)
    if min(span, math.tau - span) < 1e-6:
        if abs(end - start) > 180:
            yield from _circle(entity, view)
        return
    # A bulge grows without bound as the arc closes, so a long arc is cut in two.
    count = 2 if span > 1.5 * math.pi else 1
    angles = (math.radians(start) + span * step / count for step in range(count + 1))
    points = (complex(x, y) + cmath.rect(abs(entity.dxf.radius), angle) for angle in angles)
    arc = _curve((point, math.tan(span / count / 4)) for point in points)
    yield _from_own_plane(arc, entity, view, z)


def _light_polyline(entity: Any, view: View) -> Iterator[Shape]:
    curve = _curve(((complex(x, y), b) for x, y, b in entity.get_points("xyb")), entity.closed)
    yield _from_own_plane(curve, entity, view, entity.dxf.elevation)


def _polyline(entity: Any, view: View) -> Iterator[Shape]:
    if entity.is_3d_polyline:
        yield _through(entity.points(), view, entity.is_closed)
    elif entity.is_2d_polyline:
        # Flag 16 marks the control points of a smoothed polyline, which are not on it.
        corners = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]
        vertices = ((complex(v.location.x, v.location.y), v.bulge) for v in corners)
        curve = _curve(vertices, entity.is_closed, sampled=bool(entity.dxf.flags & 4))
        yield _from_own_plane(curve, entity, view, Vec3(entity.dxf.elevation).z)


def _spline(entity: Any, view: View) -> Iterator[Shape]:
    spline = entity.construction_tool()
    frame = [view(point) for point in spline.control_points]
    chord = frame[-1] - frame[0]
    if chord and all(abs(((point - frame[0]) / chord).imag) < 1e-7 for point in frame):
        # Illustration programs write straight lines as splines.
        yield _through(spline.approximate(1), view)
    elif spline.degree == 1:
        yield _through(spline.control_points, view, entity.closed)
    elif size := extent(frame):
        points = spline.flattening(SAGITTA * size, segments=2 if len(frame) > 12 else 4)
        yield _through(points, view, entity.closed, sampled=True)


def _ellipse(entity: Any, view: View) -> Iterator[Shape]:
    size = Vec3(entity.dxf.major_axis).magnitude
    yield _through(entity.flattening(SAGITTA * size), view, sampled=True)


def _solid(entity: Any, view: View) -> Iterator[Shape]:
    yield _through(entity.wcs_vertices(), view, True, filled=True)


def _hatch(entity: Any, view: View) -> Iterator[Shape]:
    from ezdxf.path import from_hatch

    for edge in from_hatch(entity):
        if len(edge) and (size := extent(map(view, edge.control_vertices()))):
            points = edge.flattening(SAGITTA * size)
            yield _through(points, view, True, sampled=edge.has_curves, filled=True)


READERS: dict[str, Callable[[Any, View], Iterator[Shape]]] = {
    "LINE": _line,
    "POINT": _point,
    "CIRCLE": _circle,
    "ARC": _arc,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
    "ELLIPSE": _ellipse,
    "SOLID": _solid,
    "TRACE": _solid,
    "HATCH": _hatch,
    **ANNOTATIONS,
}
