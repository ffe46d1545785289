"""The flat shapes of links: exact where a part is a plate, and otherwise as a solid is seen."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from cadlink.exporters.drawings.views import View
from cadlink.geometry.arcs import circle
from cadlink.geometry.mesh import Mesh
from cadlink.geometry.pieces import Solids
from cadlink.solver.arrays import Array
from cadlink.solver.model import Outline, Ring
from cadlink.solver.placements import frame_at

__all__ = ["CutProfile", "profiles_of", "silhouette"]

#: How far a chord may stand from a spline, in mm.
SAG = 0.01
#: A plate's volume is its face times its thickness to within this share; a pocket takes more.
PRISMATIC = 1e-5
#: A silhouette of more triangles than this is slow to find, and is drawn as their hull.
MAX_TRIANGLES = 30_000


@dataclass(frozen=True, eq=False)
class CutProfile:
    """A part that can be cut from a sheet."""

    name: str
    body: str
    outline: Outline
    thickness: float
    #: (4, 4): takes the outline's xy plane to the world, in the drawn pose.
    frame: Array
    generated: bool = False
    #: A gear's pitch disc or the like: not for cutting.
    symbolic: bool = False


def profiles_of(solids: Solids) -> list[CutProfile]:
    """List the parts that can be cut from a sheet, with their outlines."""
    found = [
        CutProfile(p.name, p.body, p.outline, p.thickness, solids.plane, p.generated, p.symbolic)
        for p in solids.plates
    ]
    plates: dict[object, tuple[Outline, float, Array] | None] = {}
    for piece in solids.pieces:
        if piece.product.generated or piece.hardware:
            continue
        if piece.product not in plates:
            plates[piece.product] = _plate(piece.product.shape, piece.product.mesh)
        if plate := plates[piece.product]:
            outline, thickness, frame = plate
            found.append(
                CutProfile(piece.name, piece.body, outline, thickness, piece.placement @ frame)
            )
    return found


def silhouette(mesh: Mesh, view: View) -> list[Outline]:
    """As polygons: good to look at, not to cut."""
    seen = view.all(mesh.vertices)
    flat = np.column_stack([seen.real, seen.imag])
    facing = mesh.faces[mesh.normals @ view.axes[2] > 1e-6]
    if not len(facing):
        return []
    size = float(np.ptp(flat, axis=0).max())
    if len(facing) > MAX_TRIANGLES:
        shape = shapely.multipoints(flat).convex_hull
    else:
        shape = shapely.union_all(shapely.polygons(flat[facing]), grid_size=1e-6 * size)

    def ring(edge: shapely.LinearRing) -> Ring:
        return tuple((x, y, 0.0) for x, y in edge.coords[:-1])

    speck = (1e-3 * size) ** 2
    return [
        Outline(
            ring(part.exterior),
            tuple(ring(hole) for hole in part.interiors if shapely.Polygon(hole).area > speck),
        )
        for part in shapely.get_parts(shape.simplify(1e-4 * size))
        if part.area > speck
    ]


def _plate(shape: object, mesh: Mesh) -> tuple[Outline, float, Array] | None:
    """The outline, thickness and frame of a solid that is its largest flat face, extruded."""
    import cadquery

    from cadlink.geometry.generated.exact import solid_of

    solid = cadquery.Shape.cast(solid_of(shape))
    flat = [face for face in solid.Faces() if face.geomType() == "PLANE"]
    if not flat:
        return None
    face = max(flat, key=lambda face: face.Area())
    frame = frame_at(face.Center().toTuple(), face.normalAt().toTuple())
    thickness = float(np.ptp(mesh.vertices @ frame[:3, 2]))
    is_prism = math.isclose(face.Area() * thickness, solid.Volume(), rel_tol=PRISMATIC)
    if not is_prism or thickness**2 > face.Area():
        return None
    view = View(frame[:3, :3].T)
    view = view.moved(-view(frame[:3, 3]))
    holes = tuple(_ring(wire, view) for wire in face.innerWires())
    return Outline(_ring(face.outerWire(), view), holes), thickness, frame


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
    from OCP.BRepAdaptor import BRepAdaptor_Curve
    from OCP.BRepTools import BRepTools_WireExplorer

    explorer = BRepTools_WireExplorer(wire.wrapped)
    while explorer.More():
        curve = BRepAdaptor_Curve(explorer.Current())
        first, last = curve.FirstParameter(), curve.LastParameter()
        backwards = explorer.Current().Orientation().name == "TopAbs_REVERSED"
        yield (curve, last, first) if backwards else (curve, first, last)
        explorer.Next()


def _chords(curve: Any, backwards: bool) -> list[tuple[float, float, float]]:
    from OCP.GCPnts import GCPnts_TangentialDeflection

    samples = GCPnts_TangentialDeflection(curve, 0.2, SAG)
    points = [samples.Value(index + 1).Coord() for index in range(samples.NbPoints())]
    return points[::-1] if backwards else points
