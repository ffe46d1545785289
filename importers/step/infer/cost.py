"""What is wrong with a whole reading, whichever rules led to it."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from cadlink.importers.step.features.overlap import TrialMove
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.frame import free_bores
from cadlink.importers.step.infer.linkage import WORLD, Linkage
from cadlink.importers.step.infer.mobility import in_loops
from cadlink.solver.grouping import grouped

__all__ = ["Flaw", "flaws_of"]

#: Parts that meet within these turns engage; a wider turn may only reach the ends of a stroke.
TURNS = (math.radians(3), math.radians(10))


class Flaw(NamedTuple):
    """Something implausible in a reading, with its cost and the parts that it is about."""

    kind: Literal["still", "locked", "mesh", "belt", "open", "island", "swallowed", "unlike"]
    cost: float
    parts: tuple[int, ...]


def flaws_of(linkage: Linkage) -> list[Flaw]:
    """List the flaws of a finished reading."""
    finders = _stillness, _idle_meshes, _collisions, _open_chains, _guessed_parts, _unlike_parts
    return [flaw for find in finders for flaw in find(linkage)]


def _stillness(linkage: Linkage) -> Iterator[Flaw]:
    graph = linkage.graph()
    frozen = linkage.mechanics.frozen(graph)
    if len(frozen) == len(graph):
        yield Flaw("still", weights.NOTHING_MOVES, tuple(range(len(linkage.pieces))))
    parts = {part for pair in frozen for part in pair.parts} - {WORLD} | set(linkage.locked)
    if parts:
        cost = min(weights.LOCKED_JOINT * (len(frozen) + len(linkage.locked)), weights.MOST_LOCKED)
        yield Flaw("locked", cost, tuple(sorted(parts)))


def _idle_meshes(linkage: Linkage) -> Iterator[Flaw]:
    coupled = {frozenset(links) for pair, links in linkage.graph().items() if pair.type == "gear"}
    for parts in linkage.interlocked:
        if frozenset(map(linkage.owner, parts)) not in coupled:
            yield Flaw("mesh", weights.IDLE_MESH, parts)
    yield from (Flaw("belt", 0.0, parts) for parts in linkage.uncoupled)


def _collisions(linkage: Linkage) -> Iterator[Flaw]:
    """A link that meets another whichever way it turns, with no joint to say what happens then."""
    graph, joints = linkage.graph(), linkage.joints()
    looped = in_loops(graph)
    joined = set(map(frozenset, graph.values()))
    joined |= {frozenset(map(linkage.owner, two)) for two in linkage.interlocked}
    for pair, ends in graph.items():
        if pair.type != "revolute" or pair in looped:
            continue
        moves = [
            TrialMove.about(pair.points[0], pair.axes[0], turn, 0.0, math.inf) for turn in TURNS
        ]
        for link in (
            end for end in ends if len(joints[end]) == 1 and end not in (WORLD, linkage.ground)
        ):
            near = {
                linkage.link(k) for p in linkage.parts(link) for k in linkage.contacts.neighbours[p]
            }
            for other in sorted(near - {link}):
                two = frozenset((link, linkage.owner(other)))
                parts = linkage.near_parts(link, other)
                if (
                    len(two) > 1
                    and two not in joined
                    and linkage.evidence.overlaps.caught(parts, moves)
                ):
                    joined.add(two)
                    yield Flaw(
                        "mesh",
                        weights.COLLISION,
                        (linkage.main_part(link), linkage.main_part(other)),
                    )


def _open_chains(linkage: Linkage) -> Iterator[Flaw]:
    """A link that hangs on one hinge with a bore to spare, unless it plainly ends an arm."""
    bores = {link: seat for link, seat in free_bores(linkage).items() if link != linkage.ground}
    looped = bool(in_loops(linkage.graph()))
    pinned = {seat for pivot in linkage.pivots for fit in pivot.fits for seat in fit}
    for seat in bores.values():
        if looped or len(bores) == 2 or seat in pinned:
            yield Flaw("open", weights.OPEN_CHAIN, (seat.part,))


def _guessed_parts(linkage: Linkage) -> Iterator[Flaw]:
    yield from (Flaw("island", weights.ISLAND, (part,)) for part in linkage.islands)
    large = filter(linkage.evidence.is_large, linkage.unheld)
    yield from (Flaw("swallowed", weights.SWALLOWED, (part,)) for part in large)


def _unlike_parts(linkage: Linkage) -> Iterator[Flaw]:
    """Of like parts, one is a link by itself and another is fixed to something unlike it."""
    like, joints = linkage.evidence.like, linkage.joints()
    for parts in grouped((like[part], part) for part in range(len(like))).values():
        links = [linkage.link(part) for part in parts]
        alone = [link for link in links if joints[link] and len(linkage.parts(link)) == 1]
        if (
            alone
            and parts[0] not in linkage.gears
            and any(like[linkage.main_part(link)] != parts[0] for link in links)
        ):
            yield Flaw("unlike", weights.UNLIKE, tuple(parts))
