"""The first stage: a DXF file to plain features."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cadlink.importers.dxf.plane import as_array
from cadlink.importers.dxf.read.blocks import expand
from cadlink.importers.dxf.read.document import UNITS, open_document, stated_unit
from cadlink.importers.dxf.read.entities import View
from cadlink.importers.dxf.read.shapes import Drawing
from cadlink.solver.arrays import Array
from cadlink.solver.errors import InputError

__all__ = ["naming_file", "read_drawing", "read_strokes"]

#: So many entities are enough to show which plane a drawing lies in.
PLANE_SAMPLE = 2000


@contextmanager
def naming_file(path: Path) -> Iterator[None]:
    """Let refusals from inside name the file."""
    try:
        yield
    except InputError as error:
        error.file = error.file or path
        raise


def read_drawing(path: Path, units: str | None = None) -> Drawing:
    """Every curve, circle, text and dimension, with blocks expanded."""
    drawing = Drawing(path)
    with naming_file(path):
        if units is not None and units not in UNITS:
            raise InputError(f"'{units}' is not a unit; use mm, cm, m or in", place="--units")
        document, drawing.warnings = open_document(path)
        unit = units or stated_unit(document)
        if unit is None:
            drawing.assumptions.append(
                f"{path.name} states no unit, so it is read in millimetres; "
                "--units=cm, m or in overrides that."
            )
        drawing.unit = unit or "mm"
        drawing.scale = UNITS[drawing.unit]
        entities = list(document.modelspace())
        if not entities:
            entities = max((list(layout) for layout in document.layouts), key=len)
        expand(document, entities, _view(entities, drawing), drawing)
    return drawing


def read_strokes(path: Path) -> list[Array]:
    """The line work as (n, 2) runs of points, in the drawing's own units."""
    drawing = read_drawing(path)
    curves = drawing.curves + [circle.as_curve() for circle in drawing.circles if circle.radius]
    flat = ((curve.flat(), curve.closed) for curve in curves)
    return [as_array(points + points[:1] if closed else points) for points, closed in flat]


def _view(entities: list[Any], drawing: Drawing) -> View:
    """From above, unless the sketch was exported standing in the xz or yz plane."""
    lines = [entity.dxf for entity in entities[:PLANE_SAMPLE] if entity.dxftype() == "LINE"]
    x, y, z = (sum(abs(line.end[k] - line.start[k]) for line in lines) for k in range(3))
    across, up = 0, 1
    if min(x, y) < 1e-9 * z:
        across, up = (0 if y < x else 1), 2
        drawing.assumptions.append(
            f"The drawing stands in the {'xy'[across]}z plane and is laid into the xy plane: "
            f"give hints as {'XY'[across]},Z."
        )
    elif z > 1e-3 * (x + y):
        drawing.warnings.append(
            "Some lines rise out of the xy plane. They are read as seen from above, which "
            "shortens them; a spatial mechanism needs a STEP assembly or a model file."
        )
    return lambda point: complex(point[across], point[up])
