"""The user's corrections, kept in the document."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from .errors import WorkbenchError

#: A plain object with no Python behind it, so the document opens where cadlink is not installed.
HOLDER = "CadlinkCorrections"


def corrections(document: Any, keys: Sequence[str]) -> list[dict[str, Any]]:
    """Those under the first of these keys that the document has."""
    stored = _all(document)
    return next((stored[key] for key in keys if key in stored), [])


def keep(document: Any, key: str, items: list[dict[str, Any]]) -> None:
    """Replace a design's corrections. The caller opens the step that Undo takes back."""
    content = json.dumps({**_all(document), key: items})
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
