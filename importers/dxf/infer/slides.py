"""Sliders and slots: those that are drawn or hinted, and those that seem to have been lost."""

import cmath
import math
from dataclasses import replace

from cadlink.importers.dxf.features.classify import Features, Guide
from cadlink.importers.dxf.features.figures import as_rectangle
from cadlink.importers.dxf.features.marks import Mark
from cadlink.importers.dxf.features.strokes import EXACT, ROUGH
from cadlink.importers.dxf.infer.linkage import FRAME, DrawnLinkage, DrawnPart, Slide
from cadlink.importers.dxf.plane import Segment, direction, distance, local, show, sine, upright
from cadlink.importers.dxf.read.layers import Role, carrier_name, link_name

__all__ = ["degrees_of", "free_ends", "guided", "lost_sliders", "slider_hint", "with_blocks"]

#: The sine of the angle within which a line is the rail of a slider.
ALONG = 0.02


def guided(linkage: DrawnLinkage, features: Features, size: float) -> DrawnLinkage:
    """Add a slide for every pin that is hinted as a slider, or lies on a guide or in a slot."""
    for node, mark in linkage.marked("slider").items():
        linkage = _on_rail(linkage, node, mark, size, fixed=True)
    for guide in features.guides:
        linkage = _on_guide(linkage, guide, size)
    for number, plate in enumerate(features.plates, len(features.strokes)):
        for slot in plate.slots:
            for node in _pins_on(linkage, slot.track, max(slot.width / 4, EXACT * size), {number}):
                slide = _slide(
                    linkage, node, slot.track, "a pin in a slot of a plate", number, True
                )
                linkage = _sliding(linkage, slide)
    return linkage.only(number for number, piece in linkage.pieces.items() if piece.nodes)


def with_blocks(linkage: DrawnLinkage, size: float) -> tuple[DrawnLinkage, list[str]]:
    """A small block drawn around a pivot slides, if that leaves the linkage free to move."""
    said = []
    for node, mark in _blocks(linkage).items():
        if node in linkage.marked("fixed") or any(s.node == node for s in linkage.slides):
            continue
        trial = _on_rail(linkage, node, mark, size, fixed=False)
        housing = node in linkage.frame.nodes and trial.slides[-1].confidence < 1
        if not trial.lacking and not housing:
            linkage = trial
            said.append(
                f"The block drawn around ({show(linkage.at[node])}) is read as a slider at "
                f"{degrees_of(trial.slides[-1].along):g}°; --slider=X,Y@DEGREES or --ground=X,Y "
                "overrides that."
            )
    return linkage, said


def lost_sliders(linkage: DrawnLinkage) -> dict[int, complex | None]:
    """Find the free ends that look like sliders, by node, each with its direction or None."""
    fixed = [linkage.at[node] for node in linkage.joints_of(linkage.frame)]
    rails = [piece.ends for piece in linkage.members(linkage.frame) if piece.ends]
    reach, traced = 10 * EXACT * linkage.size, linkage.marked("trace")
    found: dict[int, complex | None] = {}
    for node in free_ends(linkage):
        at = linkage.at[node]
        lines = [rail for rail in rails if distance(at, rail) < reach]
        lines += [(at, pivot) for pivot in fixed if upright((at, pivot))]
        joints = linkage.joints_of(linkage.links_at[node][0])
        (piece,) = (p for p in linkage.pieces.values() if node in p.nodes)
        if node in traced or (
            piece.ends and len(piece.nodes) == 2 and joints <= linkage.frame.nodes
        ):
            continue
        lines = [
            line
            for line in lines
            if not piece.ends or sine(direction(line), direction(piece.ends)) > ALONG
        ]
        if lines or (len(joints) == 1 and _is_rod(linkage, node, min(joints))):
            found[node] = direction(lines[0]) if lines else None
    return found


def free_ends(linkage: DrawnLinkage) -> list[int]:
    """Ends of lines that meet nothing, and spare holes of plates that hang from one pin."""
    ends = []
    for link in linkage.links[1:]:
        pieces = linkage.members(link)
        for node in sorted(link.nodes - linkage.pivots):
            holding = [piece for piece in pieces if node in piece.nodes]
            if len(holding) == 1 and (holding[0].ends or len(linkage.joints_of(link)) < 2):
                ends.append(node)
    return ends


def slider_hint(at: complex, along: complex | None) -> str:
    """Return the --slider option for this place and direction, for a message."""
    return f"--slider={show(at)}@{'DEGREES' if along is None else format(degrees_of(along), 'g')}"


def _is_rod(linkage: DrawnLinkage, end: int, joint: int) -> bool:
    """It has a pin at its free end, or hangs from a corner that is there only to carry it."""
    if end in linkage.marked("pin"):
        return True
    if any(slide.node == joint for slide in linkage.slides):
        return False
    others = [link for link in linkage.links_at[joint] if end not in link.nodes]
    return len(others) == 1 and sum(joint in p.nodes for p in linkage.members(others[0])) > 1


def degrees_of(along: complex) -> float:
    """Return the angle of a line's direction, from 0 to below 180 degrees."""
    return round(math.degrees(cmath.phase(along)), 3) % 180


def _blocks(linkage: DrawnLinkage) -> dict[int, Mark]:
    marks = linkage.marked("block")
    for piece in linkage.pieces.values():
        if piece.cutout and len(piece.nodes) == 1 and (box := as_rectangle(piece.cutout.boundary)):
            mark = Mark("block", box.centre, "a block with one hole", along=direction(box.axis))
            marks.setdefault(piece.nodes[0], mark)
    return marks


def _passes(piece: DrawnPart, at: complex, size: float) -> bool:
    if piece.ends is None or distance(at, piece.ends) > ROUGH * size / 5:
        return False
    return min(abs(end - at) for end in piece.ends) > ROUGH * size


def _on_rail(
    linkage: DrawnLinkage, node: int, mark: Mark, size: float, fixed: bool
) -> DrawnLinkage:
    """A line through the pin in the direction of sliding is its rail, not a link pinned to it."""
    at, pivots = linkage.at[node], linkage.marked("fixed")
    for number, piece in linkage.pieces.items():
        if piece.ends is None:
            continue
        along = direction(piece.ends)
        # A square block does not show which way it slides.
        skew = sine(along, mark.along) if fixed else sine(along * along, mark.along**2) / 2
        based = node in piece.nodes and not pivots.keys().isdisjoint(piece.nodes)
        based = based and sum(node in other.nodes for other in linkage.pieces.values()) > 1
        if skew < ALONG and (_passes(piece, at, size) or (based and fixed)):
            held = sum(n in pivots or n in linkage.pivots for n in piece.nodes if n != node)
            if fixed or not held:
                linkage = linkage.welded((FRAME, number))
            slide = Slide(node, mark.along if fixed else along, mark.evidence, number)
            return _sliding(linkage, slide)
    return _sliding(linkage, Slide(node, mark.along, mark.evidence, confidence=1 if fixed else 0.6))


def _on_guide(linkage: DrawnLinkage, guide: Guide, size: float) -> DrawnLinkage:
    line, origin = guide.line.ends, guide.line.origin
    name = (carrier_name(origin.layer) or "").casefold()
    hosts = {
        number
        for number, piece in linkage.pieces.items()
        if name in (link_name(own).casefold() for own in piece.origin.names)
        or (origin.insertions and not name and piece.origin.insertions == origin.insertions)
    }
    if len(hosts) == len(linkage.pieces):
        hosts = set()
    reach = max(guide.width / 4, ROUGH * size / 5)
    host = min(hosts, default=FRAME)
    evidence = "a pin in a slot" if guide.width else f"a line on layer {origin.layer}"
    for node in _pins_on(linkage, line, reach, hosts):
        linkage = _sliding(linkage, _slide(linkage, node, line, evidence, host, guide.is_slot))
    return linkage


def _pins_on(linkage: DrawnLinkage, line: Segment, reach: float, hosts: set[int]) -> list[int]:
    """The pins of other moving pieces on the line: those right on it, if any are."""
    own = {n for number in hosts for n in linkage.pieces[number].drawn_nodes}
    own |= linkage.marked("slider").keys()
    if not hosts or any(linkage.pieces[n].origin.role is Role.GROUND for n in hosts):
        own |= linkage.marked("fixed").keys()
    moving = (p for p in linkage.pieces.values() if p.origin.role is not Role.GROUND or hosts)
    nodes = {node for piece in moving for node in piece.nodes} | linkage.marked("fixed").keys()
    gaps = {node: distance(linkage.at[node], line) for node in sorted(nodes - own)}
    reach = min(reach, 3 * min(gaps.values(), default=0) + reach / 100)
    return [node for node, gap in gaps.items() if gap <= reach]


def _slide(
    linkage: DrawnLinkage, node: int, line: Segment, evidence: str, host: int, is_slot: bool
) -> Slide:
    along, length = local(linkage.at[node], line).real, abs(line[1] - line[0])
    travel = (min(-along, 0), max(length - along, 0)) if is_slot else None
    return Slide(node, direction(line), evidence, host, is_slot, travel)


def _sliding(linkage: DrawnLinkage, slide: Slide) -> DrawnLinkage:
    if any(s.node == slide.node and s.host == slide.host for s in linkage.slides):
        return linkage
    pieces = dict(linkage.pieces)
    if slide.host != FRAME:
        group = pieces[slide.host].origin.group
        for number, piece in linkage.pieces.items():
            fellow = piece.origin.group == group and piece.origin.role is Role.LINK
            if number == slide.host or (fellow and slide.node not in piece.drawn_nodes):
                nodes = tuple(node for node in piece.nodes if node != slide.node)
                pieces[number] = replace(piece, nodes=nodes)
    return replace(linkage, pieces=pieces, slides=(*linkage.slides, slide))
