"""The joints of FreeCAD 1.x's Assembly workbench, in world coordinates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import FreeCAD

from .tree import TreePath, node_of


def stated_joints(document: Any, parts: Mapping[str, TreePath]) -> dict[str, Any] | None:
    """What the assembly says of these parts, or None if it has no joints between them."""
    joints, grounded, broken = [], [], []
    for item in document.Objects:
        if getattr(item, "ObjectToGround", None) is not None:
            grounded += _keys_under(node_of(item.ObjectToGround), parts)
        elif hasattr(item, "JointType") and hasattr(item, "Reference1") and _is_active(item):
            ends = [_end(item, side, parts) for side in (1, 2)]
            if all(ends):
                joints.append(_joint(item, ends))
            elif any(ends):
                broken.append(item.Label)
    return {"joints": joints, "grounded": grounded, "broken": broken} if joints else None


def _is_active(joint: Any) -> bool:
    """1.0 has Activated, and later versions Suppressed."""
    return getattr(joint, "Activated", True) and not getattr(joint, "Suppressed", False)


def _joint(joint: Any, ends: list[Any]) -> dict[str, Any]:
    distances = (getattr(joint, name, 0.0) for name in ("Distance", "Distance2"))
    return {
        "label": joint.Label,
        "type": joint.JointType,
        "ends": ends,
        "distances": [getattr(distance, "Value", distance) for distance in distances],
    }


def _end(joint: Any, side: int, parts: Mapping[str, TreePath]) -> dict[str, Any] | None:
    reference = getattr(joint, f"Reference{side}")
    if not reference or reference[0] is None or not reference[1]:
        return None
    # The reference starts at the assembly in 1.0, and at the component later.
    root, subname = reference[0], reference[1][0]
    target = node_of(root).below(subname)
    if target.object is None or not (keys := _keys_under(_component(target, joint), parts)):
        return None
    # A joint on a feature is placed relative to the feature's body.
    while target.names and target.object.isDerivedFrom("PartDesign::Feature"):
        target = target.lineage()[1]
    frame = target.placement.multiply(getattr(joint, f"Placement{side}"))
    return {
        "parts": keys,
        "at": list(frame.Base),
        "z": list(frame.Rotation.multVec(FreeCAD.Vector(0, 0, 1))),
        "on_plane": _is_plane(root, subname),
    }


def _component(target: TreePath, joint: Any) -> TreePath:
    """What moves as one: the outermost thing in the joint's assembly that is more than a folder."""
    holders = [node.object for node in node_of(joint).lineage()]
    for node in reversed(target.lineage()):
        item = node.object
        folder = item.isDerivedFrom("App::DocumentObjectGroup") or getattr(item, "ElementCount", 0)
        flexible = not getattr(item, "Rigid", True)
        if not (item in holders or folder or flexible):
            return node
    return target


def _is_plane(root: Any, subname: str) -> bool:
    element = root.getSubObject(subname)
    return getattr(element, "ShapeType", "") == "Face" and element.findPlane() is not None


def _keys_under(node: TreePath, parts: Mapping[str, TreePath]) -> list[str]:
    return [key for key in parts if key.startswith(node.key)]
