"""Tells the panel when documents are edited, saved and closed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(eq=False)
class DocumentObserver:
    """FreeCAD calls the methods named `slot...`. Each action is given the document."""

    edited: Callable[[Any], object]
    saving: Callable[[Any], object]
    closed: Callable[[Any], object]

    def slotChangedObject(self, item: Any, _property: str) -> None:
        self.edited(item.Document)

    def slotCreatedObject(self, item: Any) -> None:
        self.edited(item.Document)

    def slotDeletedObject(self, item: Any) -> None:
        self.edited(item.Document)

    def slotStartSaveDocument(self, document: Any, _file: str) -> None:
        self.saving(document)

    def slotDeletedDocument(self, document: Any) -> None:
        self.closed(document)
