"""The hints that name things: --ground, --ignore, --merge and --separate."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from cadlink.importers.dxf.infer.linkage import FRAME, DrawnLinkage, DrawnPart
from cadlink.importers.dxf.read.layers import Role, link_name
from cadlink.importers.dxf.read.shapes import Circle, Curve, Drawing, Origin
from cadlink.importers.hints import Hints

__all__ = ["Edits", "drawn_names", "with_layer_hints"]


@dataclass(frozen=True)
class Edits:
    """Applies the hints that name links, layers or blocks to the pieces of a drawing."""

    hints: Hints
    #: For each link that a hint names, the keys of the pieces it had in an earlier reading.
    links: Mapping[str, frozenset[object]] = field(default_factory=dict)

    @property
    def names(self) -> dict[str, str]:
        """Every name that the hints use, and the option that uses it."""
        hints = self.hints
        used = {name: "--ground" for name in hints.ground if isinstance(name, str)}
        used |= dict.fromkeys(hints.ignore, "--ignore") | dict.fromkeys(
            hints.separate, "--separate"
        )
        return used | {name: "--merge" for group in hints.merge for name in group}

    def apply(self, linkage: DrawnLinkage) -> DrawnLinkage:
        hints = self.hints
        linkage = replace(linkage, hinted_drivers=len(hints.drivers))
        if not self.names:
            return linkage
        linkage = linkage.only(linkage.pieces.keys() - self._pieces(linkage, hints.ignore))
        apart = self._pieces(linkage, hints.separate)
        pieces = {n: replace(p, separate=n in apart) for n, p in linkage.pieces.items()}
        linkage = replace(linkage, pieces=pieces)
        for group in hints.merge:
            frame = [FRAME] if "ground" in group else []
            linkage = linkage.welded(frame + self._pieces(linkage, group))
        fixed = self._pieces(linkage, (name for name in hints.ground if isinstance(name, str)))
        return linkage.welded((FRAME, *fixed))

    def _pieces(self, linkage: DrawnLinkage, names: Iterable[str]) -> list[int]:
        listed = list(names)
        return [n for n, p in linkage.pieces.items() if any(self._is(p, name) for name in listed)]

    def _is(self, piece: DrawnPart, name: str) -> bool:
        return piece.key in self.links[name] if name in self.links else piece.origin.is_called(name)


def drawn_names(drawing: Drawing) -> list[str]:
    """The layers and blocks that hold something."""
    features: list[Curve | Circle] = [*drawing.curves, *drawing.circles]
    origins = dict.fromkeys(feature.origin.names for feature in features)
    return list(
        dict.fromkeys(
            link_name(n) if short else n
            for names in origins
            for n in names
            for short in (False, True)
        )
    )


def with_layer_hints(drawing: Drawing, hints: Hints) -> Drawing:
    """Remove the layers and blocks to ignore, and mark those that the hints name as the frame."""
    fixed = [name for name in hints.ground if isinstance(name, str)]
    features: list[Curve | Circle] = [*drawing.curves, *drawing.circles]
    origins = {feature.origin for feature in features}
    # A name such as "Base" or "Sheet1" says nothing if everything is drawn on that one layer.
    silent = len({origin.layer for origin in origins}) == 1

    def edited(origin: Origin) -> Origin | None:
        if any(map(origin.is_called, hints.ignore)):
            return None
        if silent and Origin(origin.layer).role not in (Role.PLAIN, Role.LINK):
            origin = replace(origin, layer="0")
        return replace(origin, grounded=True) if any(map(origin.is_called, fixed)) else origin

    new = {origin: edited(origin) for origin in origins}
    if all(origin == changed for origin, changed in new.items()):
        return drawing
    curves = [replace(c, origin=origin) for c in drawing.curves if (origin := new[c.origin])]
    circles = [replace(c, origin=origin) for c in drawing.circles if (origin := new[c.origin])]
    unread = drawing.unread.copy()
    unread["entities named by --ignore"] += len(features) - len(curves) - len(circles)
    return replace(drawing, curves=curves, circles=circles, unread=+unread)
