"""What the user has selected, as a part, a place and a direction."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class SelectedElement:
    #: The key of a part, or the name of a sketch's edge or vertex.
    part: str
    at: Any
    direction: Any = None


def element_of(part: str, element: Any) -> SelectedElement:
    """The centre and axis of a round thing, a plane's normal, a line's direction, or a point."""
    if element.ShapeType == "Vertex":
        return SelectedElement(part, element.Point)
    if element.ShapeType not in ("Edge", "Face"):
        return SelectedElement(part, element.BoundBox.Center)
    form = element.Curve if element.ShapeType == "Edge" else element.Surface
    axis: Any = getattr(form, "Axis", getattr(form, "Direction", None))
    at = getattr(form, "Center", element.CenterOfMass)
    if form.TypeId in ("Part::GeomCylinder", "Part::GeomCone"):
        at = at + axis * axis.dot(element.CenterOfMass - at)
    return SelectedElement(part, at, axis)
