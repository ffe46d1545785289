"""The mechanics as evidence: which candidate joints could never move."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from cadlink.importers.step.infer.align import align_mates
from cadlink.importers.step.infer.candidates import Graph, JointCandidate
from cadlink.solver.errors import CadlinkError
from cadlink.solver.kinematics import Chain
from cadlink.solver.model import GROUND, Mechanism
from cadlink.solver.structure import find_mobility

__all__ = ["MobilityTest", "in_loops", "islands"]

#: Two links have moved alike when their placements agree to this after a finite step.
ALIKE = 3e-5


class MobilityTest:
    """Loops that meet only in one link do not affect each other, so each is solved once."""

    def __init__(self) -> None:
        self._known: dict[frozenset[object], tuple[set[object], int]] = {}

    def frozen(self, graph: Graph) -> set[JointCandidate]:
        return {pair for block in _blocks(graph) for pair in self._solved(block)[0]}

    def mobility(self, graph: Graph) -> int:
        """Of the loops alone."""
        return sum(self._solved(block)[1] for block in _blocks(graph))

    def freezes(self, before: Graph, after: Graph) -> bool:
        """Whether a change stops a joint that could move, or adds one that cannot."""
        frozen = self.frozen(after)
        return bool(frozen and frozen - self.frozen(before))

    def _solved(self, block: Graph) -> tuple[set[JointCandidate], int]:
        key = frozenset((pair.key, links) for pair, links in block.items())
        if key not in self._known:
            frozen, mobility = _solve(block)
            self._known[key] = {(pair.key, block[pair]) for pair in frozen}, mobility
        still, mobility = self._known[key]
        return {pair for pair, links in block.items() if (pair.key, links) in still}, mobility


def _solve(block: Graph) -> tuple[set[JointCandidate], int]:
    uses = Counter(link for links in block.values() for link in links)
    root = max(sorted(uses), key=uses.__getitem__)
    names = {link: GROUND if link == root else str(link) for link in uses}
    snapped = align_mates(block, [root])
    joints = {
        str(k): snapped.joint(pair, str(k), (names[a], names[b]))
        for k, (pair, (a, b)) in enumerate(block.items())
    }
    try:
        chain = Chain(Mechanism(joints))
        found = find_mobility(chain)
    except CadlinkError:  # Such as gears with no common carrier.
        return set(block), 0
    placements = chain.pose(found.moved).placements[0]
    placed = {link: placements[chain.bodies[name]] for link, name in names.items()}
    spinning = {body for spin in found.spins for body in spin.bodies} if found.finite else set()
    frozen = set()
    for k, (pair, (a, b)) in enumerate(block.items()):
        # One step among several freedoms may leave a joint nearly still by chance.
        rates = found.rates[list(chain.freedoms.get(str(k), ()))]
        could = not found.shaky and np.abs(rates).max(initial=0) > 10 * ALIKE
        still = np.abs(placed[a] - placed[b]).max() < ALIKE
        if still and not could and spinning.isdisjoint((names[a], names[b])):
            frozen.add(pair)
    return frozen, found.finite


def _adjacent(graph: Graph) -> dict[int, list[tuple[JointCandidate, int]]]:
    adjacent = defaultdict(list)
    for pair, (a, b) in graph.items():
        adjacent[a].append((pair, b))
        adjacent[b].append((pair, a))
    return adjacent


def _blocks(graph: Graph) -> Iterator[Graph]:
    """The biconnected parts that hold a loop, by Hopcroft and Tarjan's search."""
    adjacent = _adjacent(graph)
    depth: dict[int, int] = {}
    for root in adjacent:
        if root in depth:
            continue
        depth[root] = 0
        lowest = [0]
        passed: list[JointCandidate] = []
        path: list[tuple[int, int, Iterator[tuple[JointCandidate, int]]]] = [
            (root, -1, iter(adjacent[root]))
        ]
        while path:
            link, entry, onward = path[-1]
            pair, other = next(onward, (None, -1))
            if pair is None:
                path.pop()
                low = lowest.pop()
                if path and low >= len(path) - 1:
                    if len(passed) - entry > 1:
                        yield {item: graph[item] for item in passed[entry:]}
                    del passed[entry:]
                elif path:
                    lowest[-1] = min(lowest[-1], low)
            elif other not in depth:
                depth[other] = len(path)
                lowest.append(len(path))
                path.append((other, len(passed), iter(adjacent[other])))
                passed.append(pair)
            elif depth[other] < depth[link] and pair is not passed[entry]:
                passed.append(pair)
                lowest[-1] = min(lowest[-1], depth[other])


def in_loops(graph: Graph) -> set[JointCandidate]:
    """Return the candidate joints that lie in a closed loop."""
    return {pair for block in _blocks(graph) for pair in block}


def islands(graph: Graph, first: int | None = None) -> list[dict[int, int]]:
    """Find the connected sets of links. Each maps a link to its distance from the set's first."""
    adjacent = _adjacent(graph)
    found: list[dict[int, int]] = []
    seen: set[int] = set()
    for root in ([] if first is None else [first]) + sorted(adjacent):
        if root in seen:
            continue
        depths, waiting = {root: 0}, [root]
        for link in waiting:
            for _, other in adjacent[link]:
                if other not in depths:
                    depths[other] = depths[link] + 1
                    waiting.append(other)
        seen.update(depths)
        found.append(depths)
    return found
