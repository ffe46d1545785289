"""FreeCAD's selection."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import FreeCADGui

from .assemblies import chosen_assembly, is_assembly
from .errors import WorkbenchError
from .sketch_design import is_sketch
from .tree import path_of, solids, visible_tops

#: Asks for whole paths from the top of the tree, which tell two links to one object apart.
_UNRESOLVED = 0


def selected(document: Any) -> list[tuple[Any, str]]:
    """Each selected thing as an object and a path below it, such as "Arm.Pad.Face3"."""
    chosen = FreeCADGui.Selection.getSelectionEx(document.Name, _UNRESOLVED)
    paths = [(item.Object, name) for item in chosen for name in item.SubElementNames or ("",)]
    # From 1.0 on, a path holds the element's mapped name too, as in "Pad.;g3;SKT.Face3".
    return [(top, ".".join(n for n in name.split(".") if n[:1] != ";")) for top, name in paths]


def select(things: Iterable[tuple[Any, str]]) -> None:
    FreeCADGui.Selection.clearSelection()
    for top, subname in things:
        FreeCADGui.Selection.addSelection(top.Document.Name, top.Name, subname)


def chosen_target(document: Any, earlier: str | None) -> Any:
    """The sketch or the assembly that the user means, or None for all visible solids.

    A selected sketch comes first, then the active assembly, the one that holds the selection, and
    what was checked before.
    """
    # An assembly in edit mode has a view provider with no `Object`.
    editing = getattr(FreeCADGui.getDocument(document.Name).getInEdit(), "Object", None)
    if editing is not None and is_sketch(editing):
        raise WorkbenchError("Close the sketch first, then select it.")
    paths = [path_of(top).below(name) for top, name in selected(document)]
    paths = [path for path in paths if path.object is not None]
    before = document.getObject(earlier) if earlier else None
    sketches = [path.object for path in paths if is_sketch(path.object)]
    if sketch := sketches[:1] if paths else _unselected_sketch(document, before):
        return sketch[0]
    holders = (above.object for path in paths for above in reversed(path.lineage()))
    active = (item for item in document.Objects if is_assembly(item) and _is_in_edit(item))
    return chosen_assembly(document, [*active, *holders, before])


def _unselected_sketch(document: Any, before: Any) -> list[Any]:
    """The one that was checked before, or the only one where no solid shows."""
    sketches = [item for item in document.Objects if is_sketch(item) and item.Visibility]
    if before in sketches:
        return [before]
    return sketches if len(sketches) == 1 and not solids(visible_tops(document)) else []


def _is_in_edit(assembly: Any) -> bool:
    return bool(getattr(assembly.ViewObject, "isInEditMode", bool)())
