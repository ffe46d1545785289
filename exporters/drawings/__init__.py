"""DXF drawings: the motion study, a sheet for each link, the cutting layout, a found design."""

from cadlink.exporters.drawings.design import design_drawing
from cadlink.exporters.drawings.drawing_set import drawings_of, write_drawings

__all__ = ["design_drawing", "drawings_of", "write_drawings"]
