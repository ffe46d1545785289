"""A link's members cut into uniform pieces that meet at nodes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, count, pairwise

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.links.layout import Line, crossing, member_axes, nearest_on, stretches_of
from cadlink.solver.model import Member, Section

__all__ = ["BeamElement", "BeamNetwork", "tied_network", "welded_network"]

#: A point this near the end of a measured piece, as a share of its length, is tied to that end.
SNAP = 0.02


@dataclass(frozen=True, eq=False)
class BeamElement:
    """A stretch of a member with one section and no load between its ends."""

    member: int
    nodes: tuple[int, int]
    start: Array
    end: Array
    #: (3, 3): x along it, then the section's y and z, as rows.
    axes: Array
    section: Section

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)


@dataclass(frozen=True, eq=False)
class BeamNetwork:
    """A link's beam elements and their nodes. Points that are tied rigidly share a node."""

    pieces: tuple[BeamElement, ...]
    #: The node of each port.
    ports: tuple[int, ...]


def welded_network(
    members: Sequence[Member], ports: Array, tolerance: float, divisions: int = 1
) -> BeamNetwork:
    """Weld straight, uniform members where they meet, and tie each port to the nearest point.

    Every member is cut into `divisions` at least.
    """
    lines = [Line(m.between, np.array(m.start, float), np.array(m.end, float)) for m in members]
    feet = [nearest_on(lines, port) for port in ports]
    welds = _welds(lines, tolerance)
    nodes: list[Array] = []
    port_nodes = [0] * len(ports)
    pieces: dict[frozenset[int], BeamElement] = {}
    for index, (member, line) in enumerate(zip(members, lines, strict=True)):
        mine = {port: share for port, (on, share) in enumerate(feet) if on == index}
        run = line.end - line.start
        along = (welds - line.start) @ run / (run @ run)
        met = np.linalg.norm(line.start + along[:, None] * run - welds, axis=1) <= tolerance
        wanted = [*mine.values(), *along[met], *np.arange(divisions) / divisions]
        shares = _cuts(wanted, 2 * tolerance / math.hypot(*run))
        points = line.start + shares[:, None] * run
        numbers = [_node_at(nodes, point, tolerance) for point in points]
        for port, share in mine.items():
            port_nodes[port] = numbers[int(np.abs(shares - share).argmin())]
        axes = member_axes(member)
        for ends, (start, end) in zip(pairwise(numbers), pairwise(points), strict=True):
            # Of members that lie on each other, only the first is kept.
            piece = BeamElement(index, ends, start, end, axes, member.sections[0])
            pieces.setdefault(frozenset(ends), piece)
    return BeamNetwork(tuple(pieces.values()), tuple(port_nodes))


def tied_network(
    members: Sequence[Member], ports: Array, seats: Sequence[str], divisions: int = 1
) -> BeamNetwork:
    """Tie measured members to the joints that they name, across any offset, and nowhere else.

    `seats` names the first ports. Any other port is tied to the nearest point on the members,
    and any other name, such as a bearing's, only joins the members that end there.
    """
    numbers = count(len(ports))
    pieces: list[BeamElement] = []
    named = set()
    ends = defaultdict(numbers.__next__, {name: port for port, name in enumerate(seats)})
    for index, member in enumerate(members):
        first, last = (ends[name] for name in member.between)
        if member.branch:
            first = _foot(pieces, np.array(member.start), numbers) if pieces else next(numbers)
        named |= {first, last}
        longest = math.dist(member.start, member.end) / divisions
        runs = [
            (start, end, member_axes(stretch), section)
            for stretch, section in stretches_of(member)
            for parts in [math.ceil(math.dist(stretch.start, stretch.end) / longest - SNAP)]
            for start, end in pairwise(np.linspace(stretch.start, stretch.end, max(parts, 1) + 1))
        ]
        nodes = [first, *(next(numbers) for _ in runs[1:]), last]
        pieces += [
            BeamElement(index, pair, *run) for pair, run in zip(pairwise(nodes), runs, strict=True)
        ]
    tied = [port if port in named else _foot(pieces, at, numbers) for port, at in enumerate(ports)]
    return BeamNetwork(tuple(pieces), tuple(tied))


def _foot(pieces: list[BeamElement], at: Array, numbers: Iterator[int]) -> int:
    """The node nearest to a point; a piece is split to make one if need be."""
    index, share = nearest_on([Line(("", ""), piece.start, piece.end) for piece in pieces], at)
    piece = pieces[index]
    if min(share, 1 - share) < SNAP:
        return piece.nodes[share > 0.5]
    node, point = next(numbers), piece.start + share * (piece.end - piece.start)
    pieces[index : index + 1] = (
        replace(piece, nodes=(piece.nodes[0], node), end=point),
        replace(piece, nodes=(node, piece.nodes[1]), start=point),
    )
    return node


def _node_at(nodes: list[Array], point: Array, tolerance: float) -> int:
    if nodes and (gaps := np.abs(np.array(nodes) - point).max(axis=1)).min() <= tolerance:
        return int(gaps.argmin())
    nodes.append(point)
    return len(nodes) - 1


def _welds(lines: Sequence[Line], tolerance: float) -> Array:
    crossings = (crossing(first, second, tolerance) for first, second in combinations(lines, 2))
    ends = [end for line in lines for end in (line.start, line.end)]
    return np.array(ends + [point for point in crossings if point is not None])


def _cuts(shares: Sequence[float], least: float) -> Array:
    """Where to cut a member, from 0 to 1, leaving no piece shorter than `least`."""
    kept = [0.0]
    for share in sorted(shares):
        if min(share - kept[-1], 1 - share) > least:
            kept.append(share)
    return np.array([*kept, 1.0])
