"""Choosing layers for flat links, so that none meets another or a pin that passes through.

A *level* is one plate, or several that must share a layer, such as meshing wheels. A *tie* is a
pin, key or spacer that spans the layers of its levels. A level that sweeps over a tie must lie
outside its span. Whether a level may go next on the stack depends only on which levels lie below,
not on their order, so a depth-first search over those sets either finds a stack or proves that
there is none.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

__all__ = ["LayerOrder", "TieLevels", "stack_levels"]

FRAME = 0
#: Levels tried in one search before it gives up.
BUDGET = 400_000
#: A small mechanism is stacked several times over, and the thinnest stack is kept.
TRIES, SMALL = 24, 24


@dataclass(frozen=True)
class TieLevels:
    """The levels that a tie joins, and those that sweep over it."""

    members: frozenset[int]
    sweepers: frozenset[int]


@dataclass(frozen=True)
class LayerOrder:
    """The layer that each flat link was given."""

    #: By level, from 0.
    layers: tuple[int, ...]
    #: The ties that a second plate of the frame holds from the front.
    from_front: frozenset[int] = frozenset()
    #: None if the search gave up undecided.
    clear: bool | None = True

    def struck(self, spans: Sequence[TieLevels]) -> Iterator[tuple[int, int]]:
        """Each tie that a level runs into, with that level."""
        for index, span in enumerate(spans):
            held = [self.layers[level] for level in span.members]
            for level in sorted(span.sweepers):
                if min(held) <= self.layers[level] <= max(held):
                    yield index, level


def stack_levels(
    overlaps: Sequence[set[int]], spans: Sequence[TieLevels], *, split: bool
) -> LayerOrder:
    """Level 0 is the frame: at the back, else at the back and the front, else in between.

    `overlaps` lists, for each level, those that it meets when they share a layer.
    """
    decided = True
    for mode in ("back", "split", "free") if split else ("back", "free"):
        search = _LayerSearch(overlaps, spans, mode)
        first = search.run(None)
        if first:
            tries = TRIES if len(overlaps) <= SMALL else 0
            others = (search.run(random.Random(seed)) for seed in range(tries))
            return min([first, *filter(None, others)], key=lambda stack: _bulk(stack, spans))
        decided &= search.budget > 0
    # Keep the plates apart at least, and then as many of the pins clear as come easily.
    kept = [TieLevels(span.members, frozenset()) for span in spans]
    best = _LayerSearch(overlaps, kept, "back").run(None)
    for index in range(len(spans) if len(overlaps) <= SMALL else 0):
        trial = [*kept[:index], spans[index], *kept[index + 1 :]]
        if found := _LayerSearch(overlaps, trial, "back", BUDGET // 20).run(None):
            best, kept = found, trial
    assert best is not None
    return LayerOrder(best.layers, clear=False if decided else None)


def _bulk(stack: LayerOrder, spans: Sequence[TieLevels]) -> tuple[int, int, int]:
    held = [[stack.layers[level] for level in span.members] for span in spans]
    return len(stack.from_front), max(stack.layers), sum(max(h) - min(h) for h in held)


def _mask(levels: frozenset[int]) -> int:
    return sum(1 << level for level in levels)


class _LayerSearch:
    def __init__(
        self,
        overlaps: Sequence[set[int]],
        spans: Sequence[TieLevels],
        mode: str,
        budget: int = BUDGET,
    ) -> None:
        self.mode, self.spans, self.count = mode, spans, len(overlaps)
        self.budget = budget + self.count**2
        self.dead_ends: set[int] = set()
        self.apart = [set(others) for others in overlaps]
        #: For each level, the sets that must lie wholly below it or wholly above.
        self.wholes: list[set[int]] = [set() for _ in overlaps]
        for span in spans:
            either_side = mode == "split" and FRAME in span.members
            members = span.members - {FRAME} if either_side else span.members
            for level in span.sweepers:
                self.wholes[level].add(_mask(members))
                self.apart[level] |= members
            for level in members:
                self.apart[level] |= span.sweepers
                if either_side:
                    self.wholes[level].add(_mask(span.sweepers))
        if mode != "free":
            self.apart[FRAME] = set(range(1, self.count))

    def run(self, chance: random.Random | None) -> LayerOrder | None:
        layers: dict[int, int] = {}
        below = 0
        floors = [[0] * self.count]
        choices = [self._choices(0, floors[0], chance) if self.mode == "free" else [FRAME]]
        while choices and self.budget > 0:
            if not choices[-1]:
                self.dead_ends.add(below)
                del choices[-1], floors[-1]
                below ^= 1 << layers.popitem()[0] if layers else 0
                continue
            level, floor = choices[-1].pop(), floors[-1].copy()
            layers[level] = floor[level]
            below |= 1 << level
            if len(layers) == self.count:
                return self._stack(tuple(layers[level] for level in range(self.count)))
            for other in self.apart[level]:
                floor[other] = max(floor[other], layers[level] + 1)
            floors.append(floor)
            choices.append(self._choices(below, floor, chance))
        return None

    def _choices(self, below: int, floor: list[int], chance: random.Random | None) -> list[int]:
        """The levels that may go next, the one that would lie lowest last."""
        self.budget -= self.count
        allowed = [
            level
            for level in range(self.count)
            if not below >> level & 1
            and all(below & whole in (0, whole) for whole in self.wholes[level])
            and below | 1 << level not in self.dead_ends
        ]
        if chance:
            return sorted(allowed, key=lambda level: -floor[level] - 1.5 * chance.random())
        return sorted(allowed, key=lambda level: (-floor[level], -level))

    def _stack(self, layers: tuple[int, ...]) -> LayerOrder:
        struck = LayerOrder(layers).struck(self.spans)
        return LayerOrder(layers, frozenset(index for index, _ in struck))
