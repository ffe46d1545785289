"""What the user has selected, as a part, a place and a direction."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

_KINDS = {
    "Part::GeomLine": "line",
    "Part::GeomCircle": "circle",
    "Part::GeomPlane": "plane",
    "Part::GeomCylinder": "cylinder",
    "Part::GeomSphere": "sphere",
    "Part::GeomToroid": "torus",
}


@dataclass(frozen=True)
class SelectedElement:
    #: The key of a part, or the name of a sketch's edge or vertex.
    part: str
    at: Any
    direction: Any = None


def shape_kind(shape: Any) -> tuple[str, float]:
    """Such as "point", "line", "plane" or "cylinder", with the radius of a round one in mm."""
    if shape.isNull() or shape.ShapeType not in ("Vertex", "Edge", "Face"):
        return "", 0.0
    if shape.ShapeType == "Vertex":
        return "point", 0.0
    form = shape.Curve if shape.ShapeType == "Edge" else shape.Surface
    kind = _KINDS.get(form.TypeId, "curve" if shape.ShapeType == "Edge" else "surface")
    return kind, form.Radius if kind in ("circle", "cylinder", "sphere") else 0.0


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
