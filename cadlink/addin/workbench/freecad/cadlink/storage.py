"""The user's corrections, kept in the document."""

from __future__ import annotations

import json
from typing import Any

from .errors import WorkbenchError

#: A plain object with no Python behind it, so the document opens where cadlink is not installed.
HOLDER = "CadlinkCorrections"


def corrections(document: Any, design: str) -> list[dict[str, Any]]:
    return _all(document).get(design, [])


def keep(document: Any, design: str, items: list[dict[str, Any]]) -> None:
    """Replace a subject's corrections. The caller opens the step that Undo takes back."""
    content = json.dumps({**_all(document), design: items})
    holder = document.getObject(HOLDER)
    if holder is None:
        holder = document.addObject("App::FeaturePython", HOLDER)
        holder.Label = "cadlink corrections"
        holder.addProperty("App::PropertyString", "Corrections", "cadlink", "As JSON")
        holder.setEditorMode("Corrections", 1)
    holder.Corrections = content
    holder.purgeTouched()


def _all(document: Any) -> dict[str, list[dict[str, Any]]]:
    try:
        return dict(json.loads(getattr(document.getObject(HOLDER), "Corrections", "") or "{}"))
    except (ValueError, TypeError):
        raise WorkbenchError("The object 'cadlink corrections' is damaged; delete it.") from None
