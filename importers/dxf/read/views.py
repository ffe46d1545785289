"""The plane that a drawing lies in, and the view square on to it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cadlink.importers.dxf.read.shapes import Drawing, View

__all__ = ["view_of"]

#: So many entities are enough to show which plane a drawing lies in.
PLANE_SAMPLE = 2000
#: A sketch is flat if it leaves its plane by no more than this share of its size.
FLAT = 1e-4


def view_of(entities: list[Any], drawing: Drawing) -> View:
    """Return the projection onto the drawing's plane, and note on `drawing` which it is.

    It looks along z, unless the sketch was exported in another plane.
    """
    runs = [run for entity in entities[:PLANE_SAMPLE] for run in _runs(entity) if len(run) > 1]
    steps = np.vstack([np.zeros((1, 3)), *(np.diff(run, axis=0) for run in runs)])
    x, y, z = np.abs(steps).sum(axis=0)
    if not z > 1e-6 * (x + y) or not np.isfinite(x + y + z):
        return lambda point: complex(point[0], point[1])
    if min(x, y) < 1e-9 * z:
        across = 0 if y < x else 1
        drawing.assumptions.append(
            f"The drawing lies in the {'xy'[across]}z plane, and is rotated into the xy plane: "
            f"give hints as {'XY'[across]},Z."
        )
        return lambda point: complex(point[across], point[2])
    # Steps, not points: the links of a flat linkage may lie at different heights above its plane.
    _, spread, axes = np.linalg.svd(np.vstack([steps, np.zeros((2, 3))]), full_matrices=False)
    if spread[2] > FLAT * spread[0] or spread[1] < 100 * FLAT * spread[0]:
        drawing.rises = bool(z > 1e-3 * (x + y))
        return lambda point: complex(point[0], point[1])
    a, b, c = axes[2] if axes[2, 2] >= 0 else -axes[2]
    # The least turn that lays the plane flat.
    right = np.array([1 - a * a / (1 + c), -a * b / (1 + c), -a])
    up = np.array([-a * b / (1 + c), 1 - b * b / (1 + c), -b])
    px, py, pz = (right + 1j * up).tolist()
    drawing.assumptions.append(
        f"The sketch lies in a plane at {np.degrees(np.arccos(min(c, 1))):.3g}° to the xy plane, "
        "and is rotated into it about the origin: give hints as X,Y,Z."
    )
    return lambda point: complex(px * point[0] + py * point[1] + pz * point[2])


def _runs(entity: Any) -> Iterator[list[tuple[float, ...]]]:
    """Points along it, in world coordinates."""
    kind = entity.dxftype()
    try:
        if kind == "LINE":
            yield [entity.dxf.start.xyz, entity.dxf.end.xyz]
        elif kind == "POLYLINE" and entity.is_3d_polyline:
            yield [point.xyz for point in entity.points()]
        elif kind == "LWPOLYLINE":
            yield [point.xyz for point in entity.vertices_in_wcs()]
    except (ArithmeticError, AttributeError, ValueError):  # damage is counted when it is read
        return
