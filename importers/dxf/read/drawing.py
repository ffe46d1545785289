"""The first stage: a DXF file to plain features."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cadlink.importers.dxf.plane import as_array
from cadlink.importers.dxf.read.blocks import expand
from cadlink.importers.dxf.read.document import UNITS, open_document, stated_unit
from cadlink.importers.dxf.read.shapes import Drawing
from cadlink.importers.dxf.read.views import view_of
from cadlink.solver.arrays import Array
from cadlink.solver.errors import InputError

__all__ = ["naming_file", "read_drawing", "read_strokes"]


@contextmanager
def naming_file(path: Path) -> Iterator[None]:
    """Add this path to any InputError from the `with` block that names no file."""
    try:
        yield
    except InputError as error:
        error.file = error.file or path
        raise


def read_drawing(path: Path, units: str | None = None) -> Drawing:
    """Read every curve, circle, text and dimension of a DXF, with its blocks expanded.

    `units` overrides the unit in the file's header.
    """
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
        layout = max(
            (list(each) for each in document.layouts if not each.is_modelspace), key=len, default=[]
        )
        if entities and layout:
            paper = Drawing(path)
            expand(document, layout, paper.view, paper)
            drawing.layout_labels = paper.labels
            drawing.unread["dimensions in paper space"] += len(paper.measures)
        entities = entities or layout
        drawing.view = view_of(entities, drawing)
        expand(document, entities, drawing.view, drawing)
    return drawing


def read_strokes(path: Path) -> list[Array]:
    """Read a drawing's curves, each as (n, 2) points in the drawing's own units."""
    drawing = read_drawing(path)
    curves = drawing.curves + [circle.as_curve() for circle in drawing.circles if circle.radius]
    flat = ((curve.flat(), curve.closed) for curve in curves)
    return [as_array(points + points[:1] if closed else points) for points, closed in flat]
