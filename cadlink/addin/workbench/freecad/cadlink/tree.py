"""The solids of a document, each with its way down from the top of the tree."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import Part

#: Asks `getSubObject` for the object at the end of a path, and for its placement in the world.
_OBJECT, _PLACEMENT = 1, 3


@dataclass(frozen=True)
class TreePath:
    """One place in the tree. Through links, one object can stand in several."""

    top: Any
    #: The internal names below the top. They survive renaming.
    names: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return f"{self.top.Name}.{self.subname}"

    @property
    def subname(self) -> str:
        return "".join(f"{name}." for name in self.names)

    @property
    def object(self) -> Any:
        return self.top.getSubObject(self.subname, _OBJECT)

    @property
    def placement(self) -> Any:
        return self.top.getSubObject(self.subname, _PLACEMENT)

    @property
    def shape(self) -> Any:
        """In world coordinates."""
        return Part.getShape(self.top, self.subname)

    def lineage(self) -> list[TreePath]:
        """Itself, its parent, and so on up."""
        return [TreePath(self.top, self.names[:n]) for n in range(len(self.names), -1, -1)]

    def below(self, subname: str) -> TreePath:
        """The node that a name such as "Arm.Pad.Face3" leads to."""
        return TreePath(self.top, (*self.names, *subname.split(".")[:-1]))


def node_of(item: Any) -> TreePath:
    """Where an object itself stands, as opposed to the links to it."""
    names: list[str] = []
    while (holder := _holder(item)) is not None:
        names.insert(0, item.Name)
        item = holder
    return TreePath(item, tuple(names))


def solids(tops: Sequence[Any]) -> list[TreePath]:
    """Every visible part under these objects that has a solid."""
    return [node for top in tops for node in _leaves(node_of(top)) if node.shape.Solids]


def visible_tops(document: Any) -> list[Any]:
    return [item for item in document.Objects if item.Visibility and _holder(item) is None]


def _holder(item: Any) -> Any:
    for parent in item.InList:
        # A link shows the group of its target as its own.
        group = getattr(parent, "Group", ()) if parent.getLinkedObject() is parent else ()
        if item in (*group, *getattr(parent, "ElementList", ())):
            return parent
    return None


def _leaves(node: TreePath) -> Iterator[TreePath]:
    item = node.object
    if item is None:
        return
    repeated = getattr(item, "ElementCount", 0)
    if not repeated and item.getLinkedObject().isDerivedFrom("Part::Feature"):
        yield node
        return
    for subname in item.getSubObjects():
        child = node.below(subname)
        # An array knows which of its elements show; in a group each object knows for itself.
        shown = item.isElementVisible(subname[:-1])
        if shown > 0 or (shown < 0 and child.object is not None and child.object.Visibility):
            yield from _leaves(child)
