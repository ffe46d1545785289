"""Moves the user's own parts through the motion, and puts them back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import FreeCAD

from .errors import WorkbenchError
from .tree import TreePath


def placement_of(link: Mapping[str, Any], frame: int) -> Any:
    """How a link has moved from the drawn pose."""
    poses = link["poses"]
    if not poses:
        return FreeCAD.Placement()
    pose = poses[frame]
    return FreeCAD.Placement(FreeCAD.Vector(*pose[:3]), FreeCAD.Rotation(*pose[3:]))


@dataclass(frozen=True)
class MovingObject:
    """An object whose placement moves one link, or some of it, and nothing else."""

    object: Any
    link: str
    drawn: Any
    #: Of the frame that its placement is given in.
    outer: Any


class PartAnimator:
    def __init__(
        self,
        parts: Mapping[str, TreePath],
        links: Mapping[str, Any],
        components: Sequence[TreePath] = (),
    ) -> None:
        """`components` are moved whole, as the assembly that holds them would move them."""
        self._links = links
        #: True while it sets a placement, which is then no edit of the user's.
        self.placing = False
        self._untouched: list[Any] = []
        #: What each mover's placement was last set to; empty in the drawn pose.
        self._posed: list[Any] = []
        owners: dict[str, set[str]] = {}
        places: dict[str, set[str]] = {}
        for name, link in links.items():
            for node in (node for key in link["parts"] for node in parts[key].lineage()):
                owners.setdefault(node.key, set()).add(name)
                places.setdefault(node.object.FullName, set()).add(node.key)
        whole = {path.key for path in components}
        starts = (
            next((path for path in parts[key].lineage() if path.key in whole), parts[key])
            for link in links.values()
            for key in link["parts"]
        )
        found = [_handle(start, places) for start in starts]
        handles = {node.key: node for node in found}
        outermost = [
            node
            for node in handles.values()
            if not any(outer.key in handles for outer in node.lineage()[1:])
        ]
        self.movers = [_mover(n, *owners[n.key]) for n in outermost if len(owners[n.key]) == 1]
        #: Objects that hold several links, so that no placement can move them.
        self.mixed = [node for node in outermost if len(owners[node.key]) > 1]

    def show(self, frame: int) -> None:
        expected = self._posed or [mover.drawn for mover in self.movers]
        if not all(map(_stands_at, self.movers, expected)):
            self.restore()
            raise WorkbenchError("The design has changed since it was checked. Check it again.")
        if not self._posed:
            self._untouched = [m.object for m in self.movers if "Touched" not in m.object.State]
        self._posed = []
        for mover in self.movers:
            moved = placement_of(self._links[mover.link], frame)
            own = mover.outer.inverse().multiply(moved).multiply(mover.outer)
            self._place(mover, own.multiply(mover.drawn))
            self._posed.append(mover.object.Placement)
        self._purge(self._untouched)

    def restore(self) -> None:
        for mover in self.movers if self._posed else ():
            if _exists(mover.object):
                self._place(mover, mover.drawn)
        self._purge(self._untouched)
        self._posed, self._untouched = [], []

    def _place(self, mover: MovingObject, placement: Any) -> None:
        self.placing = True
        try:
            mover.object.Placement = placement
        finally:
            self.placing = False

    @staticmethod
    def _purge(objects: Sequence[Any]) -> None:
        """A pose is not an edit: nothing need be computed again, nor an assembly solved."""
        for item in filter(_exists, objects):
            item.purgeTouched()


def _handle(part: TreePath, places: dict[str, set[str]]) -> TreePath:
    """The nearest object above a part that stands in one place only."""
    for node in part.lineage():
        item = node.object
        own = item.Document is part.top.Document and hasattr(item, "Placement")
        if own and len(places[item.FullName]) == 1 and not _is_shown_elsewhere(item, places):
            return node
    return TreePath(part.top)


def _is_shown_elsewhere(item: Any, places: dict[str, set[str]]) -> bool:
    """Whether a link to it takes its placement too, as links do not by default."""
    return any(
        getattr(other, "LinkTransform", False) and other.FullName in places for other in item.InList
    )


def _mover(node: TreePath, link: str) -> MovingObject:
    outer = node.lineage()[1].placement if node.names else FreeCAD.Placement()
    return MovingObject(node.object, link, node.object.Placement.copy(), outer)


def _exists(item: Any) -> bool:
    try:
        return item.Name is not None
    except ReferenceError:
        return False


def _stands_at(mover: MovingObject, placement: Any) -> bool:
    if not _exists(mover.object):
        return False
    pairs = zip(mover.object.Placement.toMatrix().A, placement.toMatrix().A)
    return all(abs(now - then) < 1e-7 for now, then in pairs)
