"""What meshing asks of the CAD kernel. Importing this module loads it."""

import io
import re
from typing import Any

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.BRepGProp import BRepGProp
from OCP.BRepTools import BRepTools
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp
from OCP.TopTools import TopTools_FormatVersion, TopTools_IndexedMapOfShape

from cadlink.solver.arrays import Array

__all__ = ["brep_of", "measures_of"]


def brep_of(solid: Any) -> bytes:
    """The solid in the kernel's own format, without any triangles that were made for pictures."""
    shape = BRepBuilderAPI_Copy(getattr(solid, "wrapped", solid), False).Shape()
    stream = io.BytesIO()
    version = TopTools_FormatVersion.TopTools_FormatVersion_VERSION_1
    BRepTools.Write_s(shape, stream, False, False, version)
    # The first three of each shape's flags only record what was done to it, such as drawing it.
    return re.sub(rb"(?m)^[01]{3}([01]{4}\r?)$", rb"010\1", stream.getvalue())


def measures_of(solid: Any) -> tuple[int, float, Array]:
    """The number of its faces, its volume, and the (2, 3) corners of a box round it."""
    shape = getattr(solid, "wrapped", solid)
    faces, properties, box = TopTools_IndexedMapOfShape(), GProp_GProps(), Bnd_Box()
    TopExp.MapShapes_s(shape, TopAbs_ShapeEnum.TopAbs_FACE, faces)
    BRepGProp.VolumeProperties_s(shape, properties)
    BRepBndLib.Add_s(shape, box, False)
    corners = np.zeros(6) if box.IsVoid() else np.array(box.Get())
    return faces.Extent(), abs(properties.Mass()), corners.reshape(2, 3)
