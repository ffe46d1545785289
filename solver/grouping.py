"""Sorting things into groups: by a key, or by what ties them together."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

__all__ = ["Groups", "connected", "grouped"]

Item = TypeVar("Item", bound=Hashable)
Value = TypeVar("Value")


def grouped(pairs: Iterable[tuple[Item, Value]]) -> dict[Item, list[Value]]:
    """Collect (key, value) pairs into a list for each key. A missing key gives an empty list."""
    found: dict[Item, list[Value]] = defaultdict(list)
    for key, value in pairs:
        found[key].append(value)
    return found


def connected(items: Iterable[Item], pairs: Iterable[tuple[Item, Item]]) -> list[list[Item]]:
    """Return the connected components of the graph whose edges are `pairs`, in the items' order."""
    parent = {item: item for item in items}

    def root(item: Item) -> Item:
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for first, second in pairs:
        parent[root(second)] = root(first)
    return list(grouped((root(item), item) for item in list(parent)).values())


class Groups:
    """Disjoint sets of the numbers below `count`, which can be joined and queried in any order.

    Each set is named by its lowest member, so that the order of joining does not matter.
    """

    def __init__(self, count: int) -> None:
        self._leader = list(range(count))
        self._members = {item: [item] for item in range(count)}

    def __getitem__(self, item: int) -> int:
        return self._leader[item]

    def join(self, *items: int) -> bool:
        """Put these in one group, and say whether that changed anything."""
        leaders = sorted({self._leader[item] for item in items})
        for other in leaders[1:]:
            moved = self._members.pop(other)
            self._members[leaders[0]].extend(moved)
            for item in moved:
                self._leader[item] = leaders[0]
        return len(leaders) > 1

    def copy(self) -> "Groups":
        twin = Groups(0)
        twin._leader = self._leader.copy()
        twin._members = {leader: members.copy() for leader, members in self._members.items()}
        return twin

    def members(self, item: int) -> list[int]:
        return self._members[self._leader[item]]

    def all(self) -> list[list[int]]:
        return [sorted(members) for members in self._members.values()]

    @classmethod
    def of(cls, count: int, pairs: Iterable[Iterable[int]]) -> "Groups":
        groups = cls(count)
        for pair in pairs:
            groups.join(*pair)
        return groups
