"""What may be the frame of a linkage that does not mark it, the likeliest first."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from cadlink.importers.dxf.infer.linkage import FRAME, DrawnLink, DrawnLinkage, DrawnPart
from cadlink.importers.dxf.infer.slides import free_ends
from cadlink.importers.dxf.notes import places
from cadlink.importers.dxf.plane import BY_EYE, bounds, extent, mean, reading_order, show, upright
from cadlink.importers.dxf.read.layers import Role

__all__ = ["Frame", "frames"]

#: Beyond so many corners or free ends, their combinations are not tried.
MAX_CHOICES = 8
_OVERRIDE = "to change that, give --ground=X,Y or draw a circle on layer GROUND"


@dataclass(frozen=True)
class Frame:
    """A linkage with one choice of frame, and the cost of that guess."""

    linkage: DrawnLinkage
    cost: float
    #: States the guess; empty if there is none.
    sentence: str = ""
    #: The rule is so weak that the user must be warned.
    is_doubtful: bool = False


def frames(linkage: DrawnLinkage) -> list[Frame]:
    """List the possible choices of frame for a linkage."""
    held = linkage.joints_of(linkage.frame)
    if len(held) > 1 or (held and not linkage.marked("fixed") and not linkage.slides):
        return [Frame(linkage, 0.0)]
    found = [Frame(linkage, 0.0)] if held else []
    found += _pivot_choices(linkage, len(held))
    if not linkage.slides:
        found += _drawn_frames(linkage)
    return sorted(found, key=lambda frame: frame.cost)


def _pivot_choices(linkage: DrawnLinkage, known: int) -> Iterator[Frame]:
    """Free ends first; then with a corner of a triangle, or a joint, in place of one."""
    traced = linkage.marked("trace", "block")
    ends = [node for node in free_ends(linkage) if node not in traced]
    nodes = {node for link in linkage.links[1:] for node in link.nodes} - linkage.frame.nodes
    corners = sorted(nodes - linkage.pivots - set(ends) - traced.keys())[:MAX_CHOICES]
    joints = sorted(nodes & linkage.pivots - {slide.node for slide in linkage.slides})
    sets = [(ends, 0.0)]
    if len(ends) <= MAX_CHOICES:
        sets += [([n for n in ends if n != spared], 1.0) for spared in ends]
        sets += [(list(pair), 1.5) for pair in itertools.combinations(ends, 2) if len(ends) > 3]
    options = list(sets)
    for chosen, cost in sets[: 1 + len(ends)]:
        options += [([*chosen, corner], cost + 1.1) for corner in corners]
    options += [([*ends, *pair], 1.8) for pair in itertools.combinations(corners, 2)]
    joints = [joint for joint in joints[: 2 * MAX_CHOICES] if not _is_knee(linkage, joint, ends)]
    options += [([*ends, joint], 2.0) for joint in joints]
    for chosen, cost in options:
        if chosen and (known + len(chosen) > 1 or cost <= 1):
            what = "the free end" if set(chosen) <= set(ends) else "the pivot"
            what += "s" if len(chosen) > 1 else ""
            lead = "Only one support is marked" if known else "The frame is not marked"
            points = places(sorted((linkage.at[n] for n in chosen), key=reading_order))
            verb = "are" if len(chosen) > 1 else "is"
            sentence = f"{lead}, so {what} at {points} {verb} assumed to be fixed; {_OVERRIDE}."
            cost += 0.5 * known + _oddness(linkage, chosen)
            yield Frame(linkage.fixing(chosen, "a guess"), cost, sentence, set(ends) != set(chosen))


def _is_knee(linkage: DrawnLinkage, joint: int, ends: list[int]) -> bool:
    """Whether fixing the joint too would stop a slanted line, which was drawn to move."""
    before, after = (linkage.fixing(nodes, "") for nodes in (ends, [*ends, joint]))
    stopped = set(after.frame.pieces) - set(before.frame.pieces)
    return any(_slant(linkage.pieces[number]) for number in stopped)


def _drawn_frames(linkage: DrawnLinkage) -> Iterator[Frame]:
    """A bar or a plate, or two bars that make an L."""
    marked = linkage.marked("fixed").keys()
    moves = (Role.DRIVER, Role.CRANK, *[Role.LINK] * bool(marked))
    still = [
        link
        for link in linkage.links[1:]
        if link.nodes.isdisjoint(linkage.marked("trace"))
        and not any(p.origin.role in moves for p in linkage.members(link))
    ]
    choices: list[tuple[tuple[DrawnLink, ...], float]] = [((link,), 0.6) for link in still]
    for node, meeting in linkage.links_at.items():
        bars = [k for k in meeting if k in still and len(k.pieces) == 1 and len(k.nodes) == 2]
        if len(meeting) == len(bars) == 2 and node not in linkage.marked("pin", "driver"):
            choices.append((tuple(bars), 0.9))
    for links, cost in choices:
        nodes = sorted({node for link in links for node in link.nodes})
        pieces = [piece for link in links for piece in linkage.members(link)]
        if not marked <= set(nodes):
            continue
        cost += min(sum(_slant(piece) for piece in pieces), 2.0 if marked else 1.2)
        kind = "L of two bars" if len(links) > 1 else "bar" if pieces[0].ends else "plate"
        low, high = (
            pick(map(linkage.at.__getitem__, nodes), key=reading_order) for pick in (min, max)
        )
        sentence = (
            f"The frame is not marked, so it is assumed to be the {kind} from ({show(low)}) to "
            f"({show(high)}); {_OVERRIDE}."
        )
        welded = linkage.welded((FRAME, *(n for link in links for n in link.pieces)))
        yield Frame(welded, cost + _oddness(linkage, nodes), sentence, True)


def _slant(piece: DrawnPart) -> float:
    """A frame's bars are mostly drawn level or plumb."""
    return 2.0 if piece.ends and not upright(piece.ends, BY_EYE) else 0.0


def _oddness(linkage: DrawnLinkage, nodes: list[int]) -> float:
    """Frames lie low, span far and start at the origin, and a driver is usually mounted on one."""
    points = [linkage.at[node] for node in nodes]
    low, high = bounds(linkage.at[n] for link in linkage.links for n in link.nodes)
    height = (mean(points) - low).imag / ((high - low).imag or 1)
    driven = linkage.marked("driver").keys()
    apart = bool(driven) and driven.isdisjoint([*nodes, *linkage.frame.nodes])
    at_origin = any(abs(point) < 1e-6 * linkage.size for point in points)
    return 0.1 * height + 0.1 * (1 - extent(points) / linkage.size) + 0.1 * (not at_origin) + apart
