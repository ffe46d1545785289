"""The exact outline of a plain plate. Importing this module loads the CAD kernel."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepTools import BRepTools, BRepTools_WireExplorer
from OCP.GCPnts import GCPnts_TangentialDeflection
from OCP.GeomAbs import GeomAbs_Plane
from OCP.TopAbs import TopAbs_FACE, TopAbs_REVERSED, TopAbs_WIRE
from OCP.TopoDS import TopoDS

from cadlink.exporters.drawings.views import View
from cadlink.geometry.arcs import circle
from cadlink.geometry.kernel import area_of, sub_shapes, unwrapped, volume_of
from cadlink.geometry.pieces import Product
from cadlink.solver.arrays import Array
from cadlink.solver.model import Outline, Ring
from cadlink.solver.placements import frame_at

__all__ = ["plate_outline"]

#: How far a chord may stand from a spline, in mm.
SAG = 0.01
#: A plate's volume is its face times its thickness to within this share; a pocket takes more.
PRISMATIC = 1e-5


def plate_outline(product: Product) -> tuple[Outline, float, Array] | None:
    """The outline, thickness and frame of a solid that is its largest flat face, extruded."""
    faces = map(TopoDS.Face, sub_shapes(unwrapped(product.shape), TopAbs_FACE))
    flat = [face for face in faces if BRepAdaptor_Surface(face).GetType() == GeomAbs_Plane]
    if not flat:
        return None
    face, (area, centre) = max(((face, area_of(face)) for face in flat), key=lambda f: f[1][0])
    plane = BRepAdaptor_Surface(face).Plane().Position()
    outward = 1 if plane.Direct() != (face.Orientation() == TopAbs_REVERSED) else -1
    frame = frame_at(centre, outward * np.array(plane.Direction().Coord()))
    thickness = float(np.ptp(product.mesh.vertices @ frame[:3, 2]))
    is_prism = math.isclose(area * thickness, volume_of(product.shape)[0], rel_tol=PRISMATIC)
    if not is_prism or thickness**2 > area:
        return None
    view = View(frame[:3, :3].T)
    view = view.moved(-view(frame[:3, 3]))
    outer = BRepTools.OuterWire_s(face)
    inner = (TopoDS.Wire(wire) for wire in sub_shapes(face, TopAbs_WIRE) if not wire.IsSame(outer))
    return Outline(_ring(outer, view), tuple(_ring(wire, view) for wire in inner)), thickness, frame


def _ring(wire: Any, view: View) -> Ring:
    vertices: list[tuple[complex, float]] = []
    circles: list[tuple[float, complex] | None] = []
    for curve, start, end in _curves(wire):
        circles.append(None)
        if curve.GetType().name == "GeomAbs_Circle":
            centre = view(curve.Circle().Location().Coord())
            circles[-1] = (round(curve.Circle().Radius(), 6), complex(np.round(centre, 6)))
            # In halves, since a bulge cannot describe a whole turn.
            count = 2 if abs(end - start) > 1.5 * math.pi else 1
            spots = [view(curve.Value(u).Coord()) for u in np.linspace(start, end, 2 * count + 1)]
            for first, middle, last in zip(spots[::2], spots[1::2], spots[2::2], strict=False):
                vertices.append((first, -2 * ((middle - first) / (last - first)).imag))
        else:
            vertices += [(view(point), 0.0) for point in _chords(curve, start > end)[:-1]]
    if circles[0] and len(set(circles)) == 1:
        return circle(*circles[0])
    return tuple((z.real, z.imag, bulge) for z, bulge in vertices)


def _curves(wire: Any) -> Iterator[tuple[Any, float, float]]:
    """A wire's edges in turn, each with its parameters in the wire's sense."""

    explorer = BRepTools_WireExplorer(wire)
    while explorer.More():
        curve = BRepAdaptor_Curve(explorer.Current())
        first, last = curve.FirstParameter(), curve.LastParameter()
        backwards = explorer.Current().Orientation() == TopAbs_REVERSED
        yield (curve, last, first) if backwards else (curve, first, last)
        explorer.Next()


def _chords(curve: Any, backwards: bool) -> list[tuple[float, float, float]]:

    samples = GCPnts_TangentialDeflection(curve, 0.2, SAG)
    points = [samples.Value(index + 1).Coord() for index in range(samples.NbPoints())]
    return points[::-1] if backwards else points
