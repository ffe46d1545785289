"""The shape of each kind of DXF entity, in the coordinates of the block that holds it."""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import OCS, Vec3

from cadlink.importers.dxf.plane import Affine, Vertex, extent
from cadlink.importers.dxf.read.shapes import Circle, Curve, Label, Measure, Origin

__all__ = ["READERS", "Shape", "View", "clean_text", "moved"]

Shape = Curve | Circle | Label | Measure
#: Projects a point in space onto the drawing's plane.
View = Callable[[Any], complex]

#: How far samples may leave a spline, as a share of its size.
SAGITTA = 5e-4
#: A bulge this small is a straight line with rounding error.
FLAT_BULGE = 1e-7
_NOWHERE = Origin()


def clean_text(text: str) -> str:
    """Resolve \\U+XXXX, and replace bytes that the code page did not explain."""
    return str(decode_dxf_unicode(text)).encode("utf-8", errors="replace").decode("utf-8")


def moved(shape: Shape, place: Affine, origin: Origin, order: int) -> Shape:
    """The shape as it appears once placed."""
    if isinstance(shape, Label):
        return Label(shape.text, place(shape.at), shape.height * place.scale, origin)
    if isinstance(shape, Measure):
        length = None if shape.length is None else shape.length * place.scale
        return Measure(tuple(map(place, shape.points)), length, shape.text)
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


def _text(entity: Any, view: View) -> Iterator[Shape]:
    _, at, _ = entity.get_placement()
    words = clean_text(entity.plain_text()).strip()
    yield Label(words, view(entity.ocs().to_wcs(at)), entity.dxf.height, _NOWHERE)


def _paragraph(entity: Any, view: View) -> Iterator[Shape]:
    words = clean_text(entity.plain_text()).strip()
    yield Label(words, view(entity.dxf.insert), entity.dxf.char_height, _NOWHERE)


def _dimension(entity: Any, view: View) -> Iterator[Shape]:
    first, second, third, own = (
        view(entity.dxf.get(name, (0, 0, 0)))
        for name in ("defpoint2", "defpoint3", "defpoint4", "defpoint")
    )
    text = clean_text(entity.dxf.get("text", ""))
    if entity.dimtype == 0:
        along = cmath.rect(1, math.radians(entity.dxf.get("angle", 0)))
        length = abs(((second - first) / along).real)
        # Some programs write an aligned dimension as a linear one with no angle.
        yield Measure((first, second), length or abs(second - first), text)
    elif entity.dimtype == 1:
        yield Measure((first, second), abs(second - first), text)
    elif entity.dimtype == 2:
        yield Measure((first, second, third, own), None, text)
    elif entity.dimtype == 5:
        yield Measure((third, first, third, second), None, text)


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
    "TEXT": _text,
    "MTEXT": _paragraph,
    "DIMENSION": _dimension,
}
