"""Signs that an assembly view was misread."""

from typing import TYPE_CHECKING

from cadlink.importers.dxf.features.classify import Features
from cadlink.importers.dxf.infer.linkage import DrawnLinkage
from cadlink.importers.dxf.infer.score import FigureResult
from cadlink.importers.dxf.plane import bounds, mean
from cadlink.importers.dxf.read.layers import Role

if TYPE_CHECKING:
    from cadlink.importers.dxf.features.assembly_view import AssemblyView

__all__ = [
    "has_sticks",
    "locked_pivots",
    "near_linkage",
    "parts_left_out",
    "reads_better",
    "reads_edges",
]


def near_linkage(linkage: DrawnLinkage, places: list[complex]) -> list[complex]:
    """Keep the places that are near the middle of the linkage."""
    middle = mean(bounds(linkage.at[node] for link in linkage.links for node in link.nodes))
    return [at for at in places if abs(at - middle) < 0.75 * linkage.size]


def parts_left_out(linkage: DrawnLinkage, features: Features) -> list[complex]:
    """Holes of the linkage where a longer part ends that is none of its links."""
    holes = [linkage.at[node] for piece in linkage.pieces.values() for node in piece.nodes]
    used = [piece.cutout.boundary.flat() for piece in linkage.pieces.values() if piece.cutout]
    boxes = [bounds(points) for points in used]
    found = []
    for plate in (
        plate for plate in features.plates if plate.cutout and not plate.origin.is_ground
    ):
        assert plate.cutout is not None
        low, high = bounds(plate.cutout.boundary.flat())
        known = any(abs(low - a) + abs(high - b) < 0.02 * abs(high - low) for a, b in boxes)
        # A washer or a block is centred on its hole.
        ends = [h for h in plate.holes if abs(h.centre - (low + high) / 2) > 2 * h.radius]
        if not known:
            found += [h.centre for h in ends if min(abs(h.centre - at) for at in holes) < h.radius]
    return found


def locked_pivots(linkage: DrawnLinkage) -> list[complex]:
    """Pivots of parts that came out locked together: more often a misreading than the design.

    So is a freedom to spare in a linkage with a part that hangs from one pivot.
    """
    locked = linkage.links[1:] if linkage.lacking else []
    locked += [k for k in linkage.links[1:] if linkage.spare and len(linkage.joints_of(k)) < 2]
    for link in linkage.links:
        plates = [p for p in linkage.members(link) if p.cutout and not p.origin.is_ground]
        grounded = any(piece.origin.is_ground for piece in linkage.members(link))
        if len(plates) + grounded > 1 and any(p.origin.role is not Role.LINK for p in plates):
            locked.append(link)
    return [linkage.at[node] for link in locked for node in sorted(link.nodes & linkage.pivots)]


def has_sticks(finding: FigureResult) -> bool:
    """Whether any moving link has a plain line, and not only plates."""
    linkage = finding.linkage
    pieces = (piece for link in linkage.links[1:] for piece in linkage.members(link))
    return any(piece.ends and piece.origin.role is Role.PLAIN for piece in pieces)


def reads_edges(finding: FigureResult, view: "AssemblyView") -> bool:
    """Whether it takes the edges of parts for links: they meet where there is no pin."""
    return (view.overlaps and has_sticks(finding)) or (view.is_outlined and _strays(finding))


def _strays(finding: FigureResult) -> bool:
    pinned = finding.linkage.marked("pin", "fixed", "driver")
    guessed = {node for node, mark in pinned.items() if mark.confidence <= 0.6}
    return has_sticks(finding) and not finding.linkage.pivots <= pinned.keys() - guessed


def reads_better(rebuilt: FigureResult, whole: FigureResult) -> bool:
    """Whole outlines keep their layers and blocks, so they win unless they read worse."""
    if len(rebuilt.linkage.links) < 4:
        return False
    if rebuilt.faults != whole.faults or any(rebuilt.faults):
        return rebuilt.faults < whole.faults
    if has_sticks(whole):
        return True
    based, named = (
        any(piece.origin.is_ground for piece in finding.linkage.pieces.values())
        for finding in (rebuilt, whole)
    )
    # Only the view knows a base plate by what it stands on.
    moves = len(whole.linkage.links) > len(rebuilt.linkage.links)
    return based and not named and not rebuilt.doubts and (whole.reading.frame_is_guessed or moves)
