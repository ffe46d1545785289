"""The joints of FreeCAD 1.x's Assembly workbench, in world coordinates."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from .assemblies import assembly_behind, is_flexible
from .elements import shape_kind
from .errors import WorkbenchError
from .tree import TreePath, is_folder, path_of

#: Objects in a body that have coordinates of their own.
_DATUMS = ("Part::Datum", "Part::Part2DObject")


class AssemblyJoints:
    """The joints of one assembly and of its flexible sub-assemblies. With no assembly, none."""

    def __init__(self, assembly: Any) -> None:
        self._root = path_of(assembly) if assembly is not None else None
        members = list(_members(assembly)) if assembly is not None else []
        stated = [item for item in members if _is_joint(item) or hasattr(item, "ObjectToGround")]
        self._suppressed = [item for item in stated if not _is_active(item)]
        self._joints = [item for item in stated if _is_active(item) and _is_joint(item)]
        self._grounds = [item for item in stated if _is_active(item) and not _is_joint(item)]

    def components(self) -> list[TreePath]:
        """All that a joint holds. Each moves as one."""
        grounded = (item.ObjectToGround for item in self._grounds)
        paths = [path_of(item) for item in grounded if item is not None]
        paths += filter(None, (_target(joint, side) for joint in self._joints for side in (1, 2)))
        found = (self._component(path) for path in paths if self._holds(path))
        return list({path.key: path for path in found}.values())

    def describe(self, parts: Mapping[str, TreePath]) -> dict[str, Any]:
        """For the request. Raises WorkbenchError, with each joint that leads nowhere."""
        faults = [f"{g.Label} has lost its part" for g in self._grounds if g.ObjectToGround is None]
        faults += filter(None, map(self._fault, self._joints))
        if faults:
            raise WorkbenchError(_broken(faults))
        grounded = [path_of(item.ObjectToGround) for item in self._grounds]
        frame = [key for path in grounded for key in _keys_under(path, parts)]
        ends = {j.Name: [self._end(j, side, parts) for side in (1, 2)] for j in self._joints}
        # The assembly's origin, and a grounded sketch, stand still and have no solids.
        still = [end for both in ends.values() for end in both if self._is_still(end, grounded)]
        for joint in self._joints:
            if joint.JointType == "Fixed" and any(end in still for end in ends[joint.Name]):
                frame += [key for end in ends[joint.Name] for key in end["parts"]]
        for end in still:
            end["parts"] = frame
        return {
            "joints": [_described(joint, ends[joint.Name]) for joint in self._joints],
            "grounded": list(dict.fromkeys(frame)),
            "suppressed": [joint.Label for joint in self._suppressed],
            "rigid": self._rigid_joints(parts.values()),
        }

    def _holds(self, path: TreePath) -> bool:
        return self._root is not None and path.key.startswith(self._root.key)

    def _component(self, target: TreePath) -> TreePath:
        """The outermost thing in the assembly that is more than a folder."""
        depth = len(self._root.names) if self._root else 0
        for path in reversed(target.lineage()):
            item = path.object
            is_array = getattr(item, "ElementCount", 0)
            if len(path.names) > depth and not (is_folder(item) or is_array or is_flexible(item)):
                return path
        return target

    def _fault(self, joint: Any) -> str | None:
        for side, which in ((1, "first"), (2, "second")):
            target = _target(joint, side)
            if target is None:
                return f"{joint.Label} has lost its {which} part"
            label = _anchor(target).object.Label
            if not self._holds(target):
                return f"{joint.Label} refers to {label}, which is outside the assembly"
            for name in (name.rpartition(".")[2] for name in _reference(joint, side)[1]):
                if name and _element(target, name) is None:
                    return (
                        f"{joint.Label} refers to {name.lstrip('?')}, which {label} no longer has"
                    )
        return f"FreeCAD cannot compute {joint.Label}" if "Invalid" in joint.State else None

    def _end(self, joint: Any, side: int, parts: Mapping[str, TreePath]) -> dict[str, Any]:
        target = _target(joint, side)
        assert target is not None
        name = _reference(joint, side)[1][0].rpartition(".")[2]
        kind, radius = shape_kind(_element(target, name)) if name else ("", 0.0)
        frame = _placement(_anchor(target)).multiply(_local_frame(joint, side, target))
        component = self._component(target)
        return {
            "parts": _keys_under(component, parts),
            "component": component,
            "frame": list(frame.toMatrix().A),
            "element": kind,
            "radius": radius,
        }

    def _is_still(self, end: dict[str, Any], grounded: list[TreePath]) -> bool:
        item = end["component"].object
        is_datum = item.TypeId in ("App::Origin", "App::LocalCoordinateSystem", "App::Plane")
        is_datum = is_datum or item.TypeId in ("App::Line", "App::Point")
        return not end["parts"] and (is_datum or end["component"] in grounded)

    def _rigid_joints(self, parts: Iterable[TreePath]) -> dict[str, list[str]]:
        """The labels of the joints in each sub-assembly that moves as one, by its label."""
        depth = len(self._root.names) if self._root else -1
        paths = {p.key: p for part in parts for p in part.lineage() if len(p.names) > depth}
        found = {}
        for item in (path.object for path in paths.values()):
            inner = None if is_flexible(item) else assembly_behind(item)
            if inner is not None and (joints := list(filter(_is_joint, _members(inner)))):
                found[item.Label] = [joint.Label for joint in joints]
        return found


def _members(assembly: Any) -> Iterator[Any]:
    """What an assembly, its folders and its flexible sub-assemblies hold, each once."""
    seen, waiting = set(), list(assembly.Group)
    for item in waiting:
        if item.Name not in seen:
            seen.add(item.Name)
            waiting += item.Group if is_folder(item) or is_flexible(item) else ()
            yield item


def _is_joint(item: Any) -> bool:
    return hasattr(item, "JointType")


def _is_active(joint: Any) -> bool:
    """1.0 has Activated, and later versions Suppressed."""
    return getattr(joint, "Activated", True) and not getattr(joint, "Suppressed", False)


def _reference(joint: Any, side: int) -> Any:
    """An object and the names below it. It is the assembly in 1.0, and the component later."""
    return getattr(joint, f"Reference{side}", None) or (None, ())


def _target(joint: Any, side: int) -> TreePath | None:
    root, names = _reference(joint, side)
    if root is None or not names:
        return None
    path = path_of(root).below(names[0])
    return None if path.object is None else path


def _anchor(target: TreePath) -> TreePath:
    """The object in whose coordinates a joint is placed: for a feature of a body, the body."""
    item = target.object
    if any(map(item.isDerivedFrom, _DATUMS)) or not item.isDerivedFrom("Part::Feature"):
        return target
    shapes = (
        p for p in target.lineage() if p.object.getLinkedObject().isDerivedFrom("Part::Feature")
    )
    return [p for p in shapes if not getattr(p.object, "ElementCount", 0)][-1]


def _local_frame(joint: Any, side: int, target: TreePath) -> Any:
    """A joint stays where its face was until a recompute, so after an edit it is found again."""
    is_edited = any("Touched" in path.object.State for path in target.lineage())
    find = getattr(getattr(joint, "Proxy", None), "findPlacement", None)
    if is_edited and find and not getattr(joint, f"Detach{side}", False):
        return find(joint, _reference(joint, side), side - 1)
    return getattr(joint, f"Placement{side}")


def _placement(path: TreePath) -> Any:
    """A path to an axis or a plane of a datum skips both of their placements in `getSubObject`."""
    if hasattr(path.top, "getPlacementOf") and path.object.isDerivedFrom("App::DatumElement"):
        return path.top.getPlacementOf(path.subname, path.object)
    return path.placement


def _element(target: TreePath, name: str) -> Any:
    """A face, an edge or a vertex; None if it is gone. FreeCAD marks a lost name with "?"."""
    if name.rstrip("0123456789") not in ("Face", "Edge", "Vertex"):
        # The axes and planes of a datum are named in words, and have no shape.
        return None if "?" in name else target.shape
    element = target.top.getSubObject(target.subname + name)
    return None if element is None or element.isNull() else element


def _described(joint: Any, ends: list[dict[str, Any]]) -> dict[str, Any]:
    for end in ends:
        label = end.pop("component").object.Label
        if not end["parts"]:
            raise WorkbenchError(
                f"The joint {joint.Label} leads to {label}, which has no solid. cadlink needs a "
                "solid for every link, the frame included."
            )
    limits = {
        kind: [
            _number(joint, kind + end) if getattr(joint, f"Enable{kind}{end}", False) else None
            for end in ("Min", "Max")
        ]
        for kind in ("Length", "Angle")
    }
    return {
        "label": joint.Label,
        "type": joint.JointType,
        "ends": ends,
        "distances": [_number(joint, "Distance"), _number(joint, "Distance2")],
        # 1.0 keeps the angle in Distance.
        "angle": _number(joint, "Angle" if hasattr(joint, "Angle") else "Distance"),
        "limits": limits,
    }


def _number(joint: Any, name: str) -> float:
    value = getattr(joint, name, 0.0)
    return float(getattr(value, "Value", value))


def _broken(faults: list[str]) -> str:
    return f"A joint is broken: {'; '.join(faults)}. Edit, suppress or delete it, and check again."


def _keys_under(path: TreePath, parts: Mapping[str, TreePath]) -> list[str]:
    prefix = path.key
    return [key for key in parts if key.startswith(prefix)]
