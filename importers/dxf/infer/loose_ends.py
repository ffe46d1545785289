"""With the frame known, account for every line that would give the linkage a needless freedom."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cadlink.importers.dxf.infer.bends import FIRM, SLIGHT, Bend, bends_at
from cadlink.importers.dxf.infer.chains import without_side_chains
from cadlink.importers.dxf.infer.linkage import DrawnLink, DrawnLinkage
from cadlink.importers.dxf.infer.parallelograms import restore_parallelograms
from cadlink.importers.dxf.infer.slides import lost_sliders, slider_hint, with_blocks
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import show, upright
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Measure

__all__ = ["FigureReading", "resolve_loose_ends"]

#: A figure with more needless freedoms is past explaining.
MAX_SPARE = 16


@dataclass
class FigureReading:
    """One way to read a figure. The reading with the lowest cost is used."""

    linkage: DrawnLinkage
    cost: float = 0.0
    notes: Notes = field(default_factory=Notes)
    #: Nothing in the drawing or the hints says what is fixed.
    frame_is_guessed: bool = False
    #: It rests on a rule that is often wrong.
    frame_is_doubtful: bool = False
    #: (node, piece) where two lines were made one link on little evidence.
    weak_welds: list[tuple[int, int]] = field(default_factory=list)


def resolve_loose_ends(reading: FigureReading, measures: Sequence[Measure], size: float) -> None:
    """Explain or drop the lines that would add a needless freedom. Changes `reading` in place."""
    reading.linkage, said = with_blocks(reading.linkage, size)
    reading.notes.assumptions += said
    reading.cost += sum(slide.confidence < 1 for slide in reading.linkage.slides)
    _drop_unattached(reading)
    reading.linkage = without_side_chains(reading.linkage, reading.notes)
    while _settle_a_tail(reading, measures):
        _drop_unattached(reading)
    while 0 < reading.linkage.spare <= MAX_SPARE and _weld_a_bend(reading, measures):
        pass
    _drop_unattached(reading)
    reading.linkage = restore_parallelograms(reading.linkage)


def _drop_unattached(reading: FigureReading) -> None:
    linkage = reading.linkage
    slides = tuple(
        slide
        for slide in linkage.slides
        if any(link is not linkage.link_of[slide.host] for link in linkage.links_at[slide.node])
    )
    if slides != linkage.slides:
        linkage = reading.linkage = replace(linkage, slides=slides)
    _, *apart = linkage.assemblies(linkage.links)
    if apart:
        reading.linkage = linkage.without(link for group in apart for link in group)


def _hanging(linkage: DrawnLinkage) -> list[DrawnLink]:
    """The links that are in no closed loop, those nearest to one first."""
    joints = {link: linkage.joints_of(link) for link in linkage.links}
    holders = {node: sum(node in found for found in joints.values()) for node in linkage.pivots}
    left = [link for link in linkage.links[1:] if not linkage.is_block(link)]
    peeled: list[DrawnLink] = []
    while loose := [k for k in left if sum(holders[node] > 1 for node in joints[k]) < 2]:
        for link in loose:
            left.remove(link)
            for node in joints[link]:
                holders[node] -= 1
        peeled += loose
    return peeled[::-1]


def _settle_a_tail(reading: FigureReading, measures: Sequence[Measure]) -> bool:
    """Drop or weld something that hangs loose. False when all that is left is meant to."""
    linkage = reading.linkage
    hanging = _hanging(linkage)
    core = [link for link in linkage.links[1:] if link not in hanging]
    if junk := [link for link in hanging if _is_junk(linkage, link, core)]:
        reading.linkage = linkage.without(junk)
        return True
    if not 0 < linkage.spare <= MAX_SPARE:
        return False
    suspects = lost_sliders(linkage)
    for link in hanging:
        others = (k for k in linkage.links if k is not link and (k not in hanging or not core))
        roots = link.nodes & {node for other in others for node in other.nodes}
        bends = [
            bend
            for node in sorted(roots)
            for bend in bends_at(linkage, node, measures)
            if set(bend.pieces) & set(link.pieces)
        ]
        traced = not link.nodes.isdisjoint(linkage.marked("trace"))
        aimed = any(suspects.get(node) for node in link.nodes)
        least = SLIGHT if linkage.drivers and core and not aimed else FIRM
        if bends and (bends[0].weight >= least or (traced and core)):
            _weld(reading, bends[0], 0.1)
            return True
        unexplained = core and roots and suspects.keys().isdisjoint(link.nodes)
        if unexplained and _settle_unexplained(reading, link, bends):
            return True
    return False


def _settle_unexplained(reading: FigureReading, link: DrawnLink, bends: list[Bend]) -> bool:
    linkage = reading.linkage
    pieces = linkage.members(link)
    if any(p.is_whole or p.separate or p.origin.role is Role.DRIVER for p in pieces):
        return False
    if (
        not bends
        and linkage.is_driven(link)
        and len(linkage.links_at[min(link.nodes & linkage.pivots)]) < 3
    ):
        return False
    if not bends or all(piece.ends and upright(piece.ends) for piece in pieces):
        reading.linkage = linkage.without([link])
        return True
    tip = linkage.at[min(link.nodes - {bends[0].node})]
    reading.linkage = linkage.welded(bends[0].pieces)
    reading.cost += 0.8
    reading.weak_welds.append((bends[0].node, bends[0].pieces[0]))
    reading.notes.warnings.append(
        f"The line to ({show(tip)}) has a free end, and is read as an arm fixed to the link where "
        f"it starts. If its end slides or is a fixed pivot, give {slider_hint(tip, None)} or "
        f"--ground={show(tip)}."
    )
    return True


def _is_junk(linkage: DrawnLinkage, link: DrawnLink, core: list[DrawnLink]) -> bool:
    """A washer; or a stray line, which misses its pivot or is on a layer that no link is on."""
    pieces = linkage.members(link)
    if any(p.origin.role in (Role.LINK, Role.DRIVER) or p.separate for p in pieces):
        return False
    if not link.nodes.isdisjoint(linkage.marked("trace")):
        return False
    if core and not link.nodes.isdisjoint(linkage.frame.nodes) and not linkage.is_driven(link):
        return not any(piece.is_whole for piece in pieces) or len(link.nodes) < 2
    if any(piece.is_whole for piece in pieces):
        return len(link.nodes) < 2 and len(linkage.joints_of(link)) < 2
    misses = [linkage.strays.get((n, node), (0, 0))[1] for n in link.pieces for node in link.nodes]
    if max(misses) > 1:
        return True
    layers = {piece.origin.layer for other in core for piece in linkage.members(other)}
    foreign = len(layers) < len(core) and layers.isdisjoint(p.origin.layer for p in pieces)
    plates = bool(core) and all(p.ends is None for k in core for p in linkage.members(k))
    return foreign or plates


def _weld_a_bend(reading: FigureReading, measures: Sequence[Measure]) -> bool:
    linkage = reading.linkage
    least = SLIGHT if linkage.drivers and not lost_sliders(linkage) else FIRM
    bends = [bend for node in sorted(linkage.pivots) for bend in bends_at(linkage, node, measures)]
    for bend in sorted(bends, key=lambda bend: -bend.weight):
        if bend.weight < least:
            break
        trial = linkage.welded(bend.pieces)
        locks = len(trial.frame.pieces) > len(linkage.frame.pieces)
        if trial.spare < linkage.spare and not trial.lacking and not locks:
            _weld(reading, bend, 0.1 if bend.weight >= FIRM else 2.0)
            return True
    return False


def _weld(reading: FigureReading, bend: Bend, cost: float) -> None:
    linkage = reading.linkage
    reading.linkage = linkage.welded(bend.pieces)
    reading.cost += cost
    if cost > 1:
        reading.weak_welds.append((bend.node, bend.pieces[0]))
    reason = bend.reason if bend.weight >= SLIGHT else "it carries a traced point"
    sentence = (
        f"Two lines that meet at ({show(linkage.at[bend.node])}) are read as one bent link, "
        f"because {reason}, and a hinge there would add an undriven degree of freedom; "
        "--separate=LINK makes it a hinge."
    )
    (reading.notes.warnings if cost > 1 else reading.notes.assumptions).append(sentence)
