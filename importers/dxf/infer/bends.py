"""Lines that meet without a hinge: bent links, and arms that carry a tracing point."""

import cmath
import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from cadlink.importers.dxf.infer.linkage import DrawnLink, DrawnLinkage, DrawnPart
from cadlink.importers.dxf.plane import Segment, direction, distance, sine
from cadlink.importers.dxf.read.layers import is_generic
from cadlink.importers.dxf.read.shapes import Measure

__all__ = ["FIRM", "SLIGHT", "Bend", "bends_at"]

#: The weight of evidence that is enough by itself, and that is enough when the drivers are stated.
FIRM = 4.0
SLIGHT = 1.0


@dataclass(frozen=True)
class Bend:
    """Two pieces that meet at a node and may be one bent link, with the evidence for that."""

    node: int
    pieces: tuple[int, int]
    weight: float
    reason: str


def bends_at(linkage: DrawnLinkage, node: int, measures: Sequence[Measure]) -> list[Bend]:
    """List the pairs of moving links that meet at a node, the likeliest bent link first."""
    meeting = [
        (number, link)
        for link in linkage.links_at[node]
        if link is not linkage.frame
        for number in link.pieces
        if node in linkage.pieces[number].nodes and not linkage.pieces[number].separate
    ]
    bends = []
    for (a, first), (b, second) in itertools.combinations(meeting, 2):
        one, other = linkage.pieces[a], linkage.pieces[b]
        if first is not second and not (one.is_whole and other.is_whole):
            weight, reason = _weigh(linkage, node, one, other, measures)
            # A coupler carries a tracing arm more often than a rocker does.
            weight += 0.25 * sum(_floats(linkage, link) for link in (first, second))
            bends.append(Bend(node, (a, b), weight, reason))
    return sorted(bends, key=lambda bend: -bend.weight)


def _floats(linkage: DrawnLinkage, link: DrawnLink) -> bool:
    return link.nodes.isdisjoint(linkage.frame.nodes)


def _weigh(
    linkage: DrawnLinkage, node: int, one: DrawnPart, other: DrawnPart, measures: Sequence[Measure]
) -> tuple[float, str]:
    if _share_a_name(linkage, one, other):
        return FIRM + 2, "they have their own layer or block"
    if one.ends is None or other.ends is None:
        return 0.0, ""
    at, pins = linkage.at[node], linkage.marked("pin", "fixed").keys()
    far = [max(ends, key=lambda end: abs(end - at)) for ends in (one.ends, other.ends)]
    angle = math.degrees(abs(cmath.phase((far[0] - at) * (far[1] - at).conjugate())))
    corner = len(linkage.links_at[node]) == 2
    if corner and node in pins:
        return 0.0, ""
    if weight := _dimensioned(measures, (at, far[0]), (at, far[1]), 1e-3 * linkage.size):
        return weight, "a dimension spans both"
    if corner and len(pins & linkage.pivots) >= max(3, 0.6 * len(linkage.pivots)):
        return FIRM + angle / 180, "the other pivots have circles and this corner has none"
    if angle > (178 if any(linkage.doubt.values()) and linkage.strays else 179.95):
        return FIRM + 0.5, "they lie in one straight line"
    drawn_with = sum(piece.order == one.order for piece in linkage.pieces.values())
    if one.order == other.order and drawn_with == 2:
        return SLIGHT + 0.5 + angle / 180, "they are one polyline"
    if abs(angle - 5 * round(angle / 5)) < 2e-3 and angle > 10:
        return SLIGHT + angle / 180, f"they meet at exactly {angle:.0f}°"
    return angle / 800, ""


def _share_a_name(linkage: DrawnLinkage, one: DrawnPart, other: DrawnPart) -> bool:
    if one.origin.group != other.origin.group:
        return False
    groups = Counter(piece.origin.group for piece in linkage.pieces.values())
    named = bool(one.origin.blocks) or not is_generic(one.origin.layer)
    return (
        len(groups) > 2
        and (named or groups[one.origin.group] == 2)
        and (3 * groups[one.origin.group] <= 2 * len(linkage.pieces))
    )


def _dimensioned(measures: Sequence[Measure], one: Segment, other: Segment, reach: float) -> float:
    """A length across their far ends, or the angle between them, which may only set the pose."""

    def follows(line: Sequence[complex], leg: Segment) -> bool:
        parallel = sine(line[1] - line[0], direction(leg)) < 1e-3
        return parallel and min(distance(point, leg) for point in line) < reach

    weight = 0.0
    for measure in measures:
        points = measure.points
        for a, b in ((one, other), (other, one)):
            if len(points) == 2 and abs(points[0] - a[1]) + abs(points[1] - b[1]) < reach:
                return FIRM + 1.5
            if len(points) == 4 and follows(points[:2], a) and follows(points[2:], b):
                weight = FIRM + 1
    return weight
