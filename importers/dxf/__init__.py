"""Read a linkage from a DXF drawing.

Four stages are kept apart, each a folder. `read` turns the file into plain shapes. `features` finds
lines, plates and signs among them. `infer` weighs the ways to read those as links and joints, and
`build` makes the Mechanism, with its assumptions and questions.
"""

from cadlink.importers.dxf.build.outlines import take_outlines
from cadlink.importers.dxf.read.drawing import read_strokes
from cadlink.importers.dxf.reader import read_dxf

__all__ = ["read_dxf", "read_strokes", "take_outlines"]
