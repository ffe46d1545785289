"""The flat shapes of links: exact where a part is a plate, and otherwise as a solid is seen."""

from dataclasses import dataclass

import numpy as np
import shapely
from manifold3d import CrossSection

from cadlink.exporters.drawings.views import View
from cadlink.geometry.mesh import Mesh
from cadlink.geometry.pieces import Solids
from cadlink.solver.arrays import Array
from cadlink.solver.model import Outline

__all__ = ["CutProfile", "profiles_of", "silhouette"]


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
            from cadlink.exporters.drawings.plate_outline import plate_outline

            plates[piece.product] = plate_outline(piece.product)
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
    if not len(mesh.faces) or not (size := float(np.ptp(flat, axis=0).max())):
        return []
    turned = Mesh(np.column_stack([flat, mesh.vertices @ view.axes[2]]), mesh.faces)
    if (solid := turned.manifold()).is_empty():
        # A mesh that leaks has no edge to follow, so all its triangles are joined.
        shadow = CrossSection(list(flat[mesh.faces[turned.normals[:, 2] > 1e-6]]))
    else:
        shadow = solid.project()
    outlines, speck = [], (1e-3 * size) ** 2
    for part in shadow.simplify(1e-4 * size).decompose():
        rings = sorted(part.to_polygons(), key=_area, reverse=True)
        kept = [
            tuple((x, y, 0.0) for x, y in ring.tolist()) for ring in rings if _area(ring) > speck
        ]
        outlines += [Outline(kept[0], tuple(kept[1:]))] if kept else []
    return outlines


def _area(ring: Array) -> float:
    return float(shapely.Polygon(ring).area)
