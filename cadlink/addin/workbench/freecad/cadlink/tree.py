"""The solids of a document, each with its way down from the top of the tree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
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
        """The path that a name such as "Arm.Pad.Face3" leads to.

        FreeCAD has several spellings for one place, and this gives one: an array's element by its
        number, and no folder inside a container, which holds the folder's objects directly too.
        """
        # From 1.0 on, a path may hold the element's mapped name, as in "Pad.;g3;SKT.Face3".
        names = [name for name in subname.split(".")[:-1] if not name.startswith(";")]
        path = self
        for name in names:
            item = path.object
            elements = [element.Name for element in getattr(item, "ElementList", ())]
            if name in elements:
                name = str(elements.index(name))
            elif path.names and item is not None and is_folder(item):
                parent = path.lineage()[1]
                path = parent if f"{name}." in parent.object.getSubObjects() else path
            path = TreePath(self.top, (*path.names, name))
        return path


def path_of(item: Any) -> TreePath:
    """Where an object itself stands, as opposed to the links to it."""
    subname = ""
    while (holder := _holder(item)) is not None:
        subname, item = f"{item.Name}.{subname}", holder
    return TreePath(item).below(subname)


def solids(roots: Iterable[TreePath]) -> list[TreePath]:
    """Every part at or under these paths that has a solid, and is not hidden within them."""
    leaves = {leaf.key: leaf for root in roots for leaf in _leaves(root)}
    return [leaf for leaf in leaves.values() if leaf.shape.Solids]


def visible_tops(document: Any) -> list[TreePath]:
    return [TreePath(i) for i in document.Objects if i.Visibility and _holder(i) is None]


def is_folder(item: Any) -> bool:
    return bool(item.isDerivedFrom("App::DocumentObjectGroup"))


def _holder(item: Any) -> Any:
    for parent in item.InList:
        # A link shows the group of its target as its own.
        group = getattr(parent, "Group", ()) if parent.getLinkedObject() is parent else ()
        if item in (*group, *getattr(parent, "ElementList", ())):
            return parent
        if item in getattr(parent, "OriginFeatures", ()) or item is _origin(parent):
            return parent
    return None


def _origin(item: Any) -> Any:
    return getattr(item, "Origin", None) if item.getLinkedObject() is item else None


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
