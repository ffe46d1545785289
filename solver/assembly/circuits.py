"""Which assembly modes the mechanism can move between.

From each mode, the motion of one driver is followed both ways, round its dead points, until the
driver stands as it began. That pose is again a mode, so the two are joined.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, Indices, dot
from cadlink.solver.assembly.search import MAX_SLIDE, PoseComparison
from cadlink.solver.grouping import connected
from cadlink.solver.kinematics import (
    CLOSED,
    RANK,
    Chain,
    Equations,
    JointRow,
    Row,
    couplings,
    spin_rows,
)

__all__ = ["Circuits", "find_circuits"]

#: Steps along the motion, in radians and sizes. A gap narrower than the least is stepped over.
LONGEST, SHORTEST = 0.3, 1e-3
MAX_STEPS = 1500
MATCH = 1e-3
#: Two passes through one change point sample it within this.
SAME_CHANGE_POINT = 0.02


@dataclass(frozen=True, eq=False)
class Circuits:
    """The circuit and the branch of each assembly mode."""

    #: For each mode, from 0: modes with one label are joined by some motion, or by driving alone.
    circuit: Indices
    branch: Indices
    #: With one driver: the whole turns after which each mode recurs; 0 if it cannot go round.
    turns: Indices
    #: Modes of different circuits cannot be joined.
    proven: bool
    #: Some modes are joined only where two motions cross.
    change_points: bool


class _Arc(NamedTuple):
    start: int
    end: int
    #: Whole turns of the driver on the way.
    turns: int
    #: The driver never had to reverse.
    driven: bool


class _Geared(JointRow):
    """The second crank's turn, less `ratio` times the first's."""

    def __init__(self, first: JointRow, second: JointRow, ratio: int) -> None:
        vars(self).update(vars(second), weights=second.weights - ratio * first.weights)


def find_circuits(chain: Chain, drivers: Sequence[Row], values: Array, modes: Array) -> Circuits:
    """Group assembly modes into circuits and branches, by following the motion from each.

    `modes` are (N, nq) poses with the drivers at `values`.
    """
    tracers = [
        _CircuitTracer(chain, drivers, values, index, modes) for index in range(len(drivers))
    ]
    for tracer in tracers:
        tracer.run()
    # Two cranks may have to turn together, or against each other, to reach a dead point.
    cranks = [(n, row) for n, row in enumerate(drivers) if isinstance(row, JointRow) and row.turns]
    for ((lead, first), (other, second)), ratio in product(pairwise(cranks), (1, -1)):
        rows, levels = list(drivers), values.copy()
        rows[other] = _Geared(first, second, ratio)
        levels[other] -= ratio * values[lead]
        tracers.append(_CircuitTracer(chain, rows, levels, lead, modes))
        tracers[-1].run()
    arcs = [arc for tracer in tracers for arc in tracer.arcs]
    joined = [(arc.start, arc.end) for arc in arcs]
    circuit = _labels(len(modes), [*joined, *(p for t in tracers for p in t.crossing_modes())])
    proven = not circuit.any() or (len(drivers) < 2 and all(t.finished for t in tracers))
    return Circuits(
        circuit,
        _labels(len(modes), ((arc.start, arc.end) for arc in arcs if arc.driven)),
        _turns(len(modes), arcs if len(drivers) == 1 else []),
        proven,
        change_points=bool((circuit != _labels(len(modes), joined)).any()),
    )


def _labels(count: int, pairs: Iterable[tuple[int, int]]) -> Indices:
    labels = np.empty(count, np.intp)
    for label, group in enumerate(connected(range(count), pairs)):
        labels[group] = label
    return labels


def _turns(count: int, arcs: Sequence[_Arc]) -> Indices:
    onward = {arc.start: arc for arc in arcs if arc.driven and arc.turns > 0}
    turns = np.zeros(count, np.intp)
    for start in onward:
        mode, total = start, 0
        for _ in range(count):
            if mode not in onward:
                break
            mode, total = onward[mode].end, total + onward[mode].turns
            if mode == start:
                turns[start] = total
                break
    return turns


class _CircuitTracer:
    """Follows all the paths at once by arc length, with every driver held but one."""

    def __init__(
        self, chain: Chain, drivers: Sequence[Row], values: Array, moving: int, modes: Array
    ) -> None:
        self._chain, self._shapes = chain, PoseComparison(chain)
        self._driver, self._level = drivers[moving], values[moving]
        self._turning = isinstance(self._driver, JointRow) and self._driver.turns
        rows = [*couplings(chain), *spin_rows(chain, self._shapes.spins)]
        rows += [row for row in drivers if row is not self._driver]
        self._free, self._held = Equations(chain, rows), Equations(chain, [*rows, self._driver])
        self._targets = np.zeros(self._free.count)
        self._targets[self._free.count - len(drivers) + 1 :] = np.delete(values, moving)
        self._modes = self._shapes(chain.pose(modes))
        self.arcs: list[_Arc] = []
        self._crossings: list[tuple[int, Array]] = []
        #: Every path ended at a mode, or at infinity.
        self.finished = True

        self._q = np.vstack([modes, modes])
        self._tangent, self._margin = self._direction(self._q, None)
        self._tangent[len(modes) :] *= -1
        self._offset, self._rate = self._driver_state(self._q, self._tangent)
        self._offset[:] = 1e-12 * np.sign(self._rate)
        self._step = np.full(len(self._q), 10 * SHORTEST)
        self._driven = np.ones(len(self._q), bool)
        self._live = np.ones(len(self._q), bool)

    def run(self) -> None:
        for _ in range(MAX_STEPS):
            if not self._live.any():
                return
            self._advance(np.flatnonzero(self._live))
        self.finished = False

    def crossing_modes(self) -> list[tuple[int, int]]:
        """Pairs of modes whose paths meet at a change point."""
        modes = np.array([mode for mode, _ in self._crossings])
        shapes = np.array([shape for _, shape in self._crossings])
        return [
            (mode, other)
            for mode, shape in self._crossings
            for other in set(modes[abs(shapes - shape).max(axis=1) < SAME_CHANGE_POINT].tolist())
        ]

    def _advance(self, paths: Indices) -> None:
        step = self._step[paths]
        guess = self._chain.advance(self._q[paths], self._tangent[paths] * step[:, None])
        q, misses = self._free.close(guess, self._targets, 4)
        tangent, margin = self._direction(q, self._tangent[paths])
        smooth = (dot(tangent, self._tangent[paths]) > 0.97) & (abs(q - guess).max(1) < 0.2 * step)
        good = (misses < CLOSED) & (smooth | (step <= SHORTEST))
        stuck = paths[~good & (step <= SHORTEST)]
        self._live[stuck], self.finished = False, self.finished and not len(stuck)
        self._step[paths] = np.maximum(step / 2, SHORTEST)
        if good.any():
            self._accept(paths[good], q[good], tangent[good], margin[good], step[good])

    def _accept(self, paths: Indices, q: Array, tangent: Array, margin: Array, step: Array) -> None:
        offset, rate = self._driver_state(q, tangent)
        reversed_ = rate * self._rate[paths] < 0
        before, after = self._lap(self._offset[paths]), self._lap(offset)
        for index in np.flatnonzero(before != after):
            turns = int(max(before[index], after[index]))
            self._arrive(paths[index], q[index], offset[index], turns)
        self._driven[paths] &= ~reversed_
        # Where two motions cross, a second singular value falls to zero like |s|.
        ahead = margin * step / np.maximum(self._margin[paths] - margin, 1e-12)
        for index in np.flatnonzero(ahead < 2 * SHORTEST):
            shape = self._shapes(self._chain.pose(q[index, None]))[0]
            self._crossings.append((paths[index] % len(self._modes), shape))
        # Near a dead point, one long step could pass the starting level twice.
        gap = abs((offset + np.pi) % (2 * np.pi) - np.pi) if self._turning else abs(offset)
        cautious = np.maximum(abs(rate) / 2, np.sqrt(gap) / 2)
        slid = abs(q[:, : self._chain.nv] * (1 - self._chain.turning)).max(axis=1)
        longest = LONGEST * np.maximum(slid, 1)
        wanted = np.min([2 * step, ahead / 2, cautious, longest], axis=0)
        self._step[paths] = np.maximum(wanted, SHORTEST)
        self._live[paths] &= slid < MAX_SLIDE
        self._q[paths], self._tangent[paths], self._margin[paths] = q, tangent, margin
        self._offset[paths], self._rate[paths] = offset, rate

    def _arrive(self, path: int, q: Array, offset: float, turns: int) -> None:
        level = 2 * np.pi * turns
        share = (level - self._offset[path]) / (offset - self._offset[path])
        guess = self._chain.normalised(self._q[path, None] + share * (q - self._q[path]))
        pose = self._held.close(guess, np.append(self._targets, self._level + level))[0]
        distances = abs(self._modes - self._shapes(self._chain.pose(pose))).max(axis=1)
        # Gears may need more turns to come back, and a list of modes may lack this one.
        if distances.min() < MATCH:
            start, driven = path % len(self._modes), bool(self._driven[path] and turns)
            self.arcs.append(_Arc(start, int(distances.argmin()), turns, driven))
            self._live[path] = False

    def _lap(self, offset: Array) -> Array:
        return np.floor(offset / (2 * np.pi)) if self._turning else np.where(offset < 0, -1.0, 0.0)

    def _driver_state(self, q: Array, tangent: Array) -> tuple[Array, Array]:
        pose = self._chain.pose(q)
        return self._driver.value(pose) - self._level, dot(self._driver.gradient(pose), tangent)

    def _direction(self, q: Array, before: Array | None) -> tuple[Array, Array]:
        """Unit tangents that go on from `before`, and how far each pose is from a second one."""
        count = self._chain.nv
        jacobian = self._free.jacobian(self._chain.pose(q))
        padded = np.pad(jacobian, ((0, 0), (0, max(count - jacobian.shape[1], 0)), (0, 0)))
        _, values, rows = np.linalg.svd(padded, full_matrices=False)
        margin = values[:, -2] if count > 1 else np.ones(len(q))
        if before is None:
            return rows[:, -1].copy(), margin
        free = (values < RANK) | (np.arange(count) == count - 1)
        tangent = np.einsum("ni,nij->nj", dot(rows, before[:, None]) * free, rows)
        return tangent / np.maximum(np.linalg.norm(tangent, axis=1, keepdims=True), 1e-30), margin
