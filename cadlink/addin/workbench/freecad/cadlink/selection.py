"""FreeCAD's selection."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import FreeCADGui

from .errors import WorkbenchError
from .sketch_design import is_sketch
from .tree import node_of, solids, visible_tops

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


def selected_sketch(document: Any, earlier: str | None) -> Any:
    """The sketch that the user means, or None for the solids.

    With nothing selected, that is the one checked before, or the only one where no solid shows.
    """
    editing = FreeCADGui.getDocument(document.Name).getInEdit()
    if editing is not None and is_sketch(editing.Object):
        raise WorkbenchError("Close the sketch first, then select it.")
    if objects := [node_of(top).below(name).object for top, name in selected(document)]:
        return next((item for item in objects if item is not None and is_sketch(item)), None)
    sketches = [item for item in document.Objects if is_sketch(item) and item.Visibility]
    if before := [sketch for sketch in sketches if sketch.Name == earlier]:
        return before[0]
    return sketches[0] if len(sketches) == 1 and not solids(visible_tops(document)) else None
