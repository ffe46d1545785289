"""Branch and bound over moves. Its first descent is greedy, which is all that a large one gets."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.kinematics import Pose
from cadlink.solver.redesign.moves import Move
from cadlink.solver.redesign.reliefs import Relief
from cadlink.solver.redesign.states import relief_twists

__all__ = ["ReliefSearch"]

#: Work on a unit state below this is rounding.
NO_WORK = 3e-4
#: A move that does less than this on one of its states takes up misfit only by moving a long way.
POOR_LEVERAGE = 0.02
#: Each pass may visit this many nodes, and two more for each state.
NODES = 150
#: Counts are tried one by one this far above the lower bound; then any count will do.
EXTRA_COUNTS = 2


class ReliefSearch:
    """Searches for the fewest moves that remove every self-balanced state."""

    def __init__(self, moves: Sequence[Move], states: Array, pose: Pose) -> None:
        self.moves, self.states = moves, states
        columns = {joint.name: index for index, joint in enumerate(pose.chain.joints)}
        reliefs = list(dict.fromkeys(relief for move in moves for relief in move.reliefs))
        numbers = {relief: index for index, relief in enumerate(reliefs)}
        self._twists = np.array([relief_twists(relief, pose) for relief in reliefs])
        self._joints = np.array([columns[relief.old.name] for relief in reliefs], dtype=np.intp)
        width = max((len(move.reliefs) for move in moves), default=1)
        #: (moves, width) reliefs; a single one fills its row.
        self._parts = np.array([[numbers[r] for r in (m.reliefs * width)[:width]] for m in moves])
        self._needed = np.array([sum(r.added for r in m.reliefs) - m.spins for m in moves])
        self._costs = np.array([move.cost for move in moves])
        self._unusual = np.array([move.reliefs[0].kind == "gives way" for move in moves])
        self._nodes = 0
        #: No solution with fewer moves than this has been passed over.
        self.complete_below = 0.0

    def solutions(self) -> Iterator[tuple[Relief, ...]]:
        """Each set of reliefs once, those of fewer moves first."""
        if not self.moves:
            return
        every = np.arange(len(self.moves))
        least = self._least(every, self._rate(self.states, every)[0], self.states.shape[2])
        self.complete_below, seen = least, set()
        for limit in (*(least + extra for extra in range(EXTRA_COUNTS + 1)), math.inf):
            self._nodes = NODES + 2 * self.states.shape[2]
            for chosen in self._descend(self.states, every, limit) if least < math.inf else ():
                reliefs = tuple(relief for index in chosen for relief in self.moves[index].reliefs)
                if frozenset(reliefs) not in seen:
                    seen.add(frozenset(reliefs))
                    yield reliefs
            if self._nodes > 0 and self.complete_below == limit:
                self.complete_below += 1

    def _descend(self, states: Array, options: Indices, limit: float) -> Iterator[list[int]]:
        if not states.shape[2]:
            yield []
            return
        self._nodes -= 1
        if not len(options) or limit < 1:
            return
        gains, poor = self._rate(states, options)
        keys = (self._costs[options], poor, -gains, self._unusual[options], gains == 0)
        order = np.lexsort(keys)[: np.count_nonzero(gains)]
        options, gains = options[order], gains[order]
        for rank, index in enumerate(options.tolist()):
            least = self._least(options[rank:], gains[rank:], states.shape[2])
            if self._nodes <= 0 or least > limit or least == math.inf:
                return
            later = options[rank + 1 :]
            taken = np.isin(self._joints[self._parts[later]], self._joints[self._parts[index]])
            work = self._work(states, options[rank : rank + 1])[0]
            left = states @ np.linalg.svd(work)[2][gains[rank] :].T
            for rest in self._descend(left, later[~taken.any(axis=1)], limit - 1):
                yield [index, *rest]

    def _work(self, states: Array, options: Indices) -> Array:
        """(options, twists, states)"""
        parts = self._parts[options]
        work: Array = self._twists[parts] @ states[self._joints[parts]]
        return work.reshape(len(options), -1, states.shape[2])

    def _rate(self, states: Array, options: Indices) -> tuple[Indices, NDArray[np.bool_]]:
        """How many states each removes, or zero if it would add motion; and whether only just."""
        work = self._work(states, options)
        squares = np.linalg.eigvalsh(work @ work.swapaxes(1, 2))
        gains = (squares > NO_WORK**2).sum(axis=1)
        poor = (squares > POOR_LEVERAGE**2).sum(axis=1) < gains
        return np.where(gains >= self._needed[options], gains, 0), poor

    def _least(self, options: Indices, gains: Indices, states: int) -> float:
        """A lower bound on the moves needed: no move removes more later than it would now."""
        best = np.zeros(len(self.states), dtype=np.intp)
        np.maximum.at(best, self._joints[self._parts[options, 0]], gains)
        enough = np.flatnonzero(np.cumsum(np.sort(best)[::-1]) >= states)
        return float(enough[0] + 1) if len(enough) else math.inf
