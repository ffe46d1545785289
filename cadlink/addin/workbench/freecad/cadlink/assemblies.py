"""Finds the assemblies of FreeCAD 1.x in a document, and the one that the user means."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .errors import WorkbenchError
from .tree import TreePath, path_of, solids


def is_assembly(item: Any) -> bool:
    is_marked = item.TypeId == "App::Part" and item.Type == "Assembly"
    return bool(is_marked or item.TypeId == "Assembly::AssemblyObject")


def is_flexible(item: Any) -> bool:
    """A sub-assembly whose parts move. It holds copies of the joints of the one that it shows."""
    return not getattr(item, "Rigid", True)


def assembly_behind(item: Any) -> Any:
    """The assembly that an object is, or shows through links; or None."""
    item = item.getLinkedObject()
    while hasattr(item, "Rigid") and getattr(item, "LinkedObject", None) is not None:
        item = item.LinkedObject.getLinkedObject()
    return item if is_assembly(item) else None


def chosen_assembly(document: Any, preferred: Iterable[Any] = ()) -> Any:
    """The first of the `preferred` that has solids, or else the only main assembly, or None."""
    shown = (item for item in document.Objects if is_assembly(item) and _is_shown(item))
    filled = {item.Name: parts for item in shown if (parts := solids([path_of(item)]))}
    for item in preferred:
        if item is not None and item.Document is document and item.Name in filled:
            return item
    inner = {
        assembly.FullName
        for name, parts in filled.items()
        for assembly in _assemblies_above(parts, path_of(document.getObject(name)))
    }
    main = [item for item in map(document.getObject, filled) if item.FullName not in inner]
    if len(main) > 1:
        labels = ", ".join(item.Label for item in main)
        raise WorkbenchError(f"There are several assemblies: {labels}. Select or activate one.")
    return main[0] if main else None


def _assemblies_above(parts: list[TreePath], root: TreePath) -> list[Any]:
    paths = {p.key: p for part in parts for p in part.lineage() if len(p.names) > len(root.names)}
    return list(filter(None, (assembly_behind(path.object) for path in paths.values())))


def _is_shown(item: Any) -> bool:
    return all(path.object.Visibility for path in path_of(item).lineage())
