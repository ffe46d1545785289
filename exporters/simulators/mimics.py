"""Gears and screws as URDF states them: one joint's position is a multiple of another's."""

from typing import NamedTuple

import numpy as np

from cadlink.exporters.simulators.tree import Axis, BodyTree
from cadlink.solver.arrays import Array
from cadlink.solver.units import M_PER_MM

__all__ = ["Mimics", "find_mimics"]

#: A factor below this is zero, once each equation's largest is one.
ZERO = 1e-9


class Mimics(NamedTuple):
    #: For each axis that follows: the one that leads, which follows no other, and the ratio.
    leaders: dict[Axis, tuple[Axis, float]]
    #: The gears and screws that these do not express, such as those of a differential.
    lost: list[str]


def find_mimics(tree: BodyTree) -> Mimics:
    """Solve the couplings for the undriven axes, so that a whole train follows its driver."""
    if not tree.couplings:
        return Mimics({}, [])
    cut = [axis for joint in tree.cuts for axis in tree.axes[joint.name]]
    driven = set(tree.driven.values())
    kept = [axis for branch in tree.branches.values() for axis in branch.axes][::-1]
    # Whatever comes first is solved for: axes that the file lacks, then those far from the ground.
    axes = [*cut, *sorted(kept, key=lambda axis: axis in driven)]
    metres = np.array(
        [1.0 if axis.kind != "slide" else tree.chain.size * M_PER_MM for axis in axes]
    )
    stated = (
        np.array([[c.factors.get(axis, 0.0) for axis in axes] for c in tree.couplings]) * metres
    )
    stated /= np.abs(stated).max(axis=1, keepdims=True)
    leaders, expressed = {}, []
    for row in _reduced(np.vstack([stated, _loop_turns(tree, axes)])):
        own, *others = np.flatnonzero(np.abs(row) > ZERO)
        if own >= len(cut) and len(others) == 1:
            ratio = -row[others[0]] * metres[own] / metres[others[0]]
            leaders[axes[own]] = (axes[others[0]], float(ratio))
        if own < len(cut) or len(others) == 1:
            expressed.append((own, row))
    left = stated - sum(np.outer(stated[:, own], row) for own, row in expressed)
    lost = np.abs(left).max(axis=1) > 1e3 * ZERO
    return Mimics(leaders, [c.name for c, gone in zip(tree.couplings, lost, strict=True) if gone])


def _loop_turns(tree: BodyTree, axes: list[Axis]) -> Array:
    """Round a loop of parallel hinges the turns add up to zero, which gives a cut hinge's turn."""
    chain, rows = tree.chain, []
    for loop in chain.loops:
        turning = [axis for axis in axes if loop[axis.freedom] and axis.kind != "slide"]
        senses = {axis: float(axis.direction @ turning[0].direction) for axis in turning}
        if senses and all(a.kind == "hinge" and abs(s) > 1 - ZERO for a, s in senses.items()):
            rows.append([loop[axis.freedom] * round(senses.get(axis, 0.0)) for axis in axes])
    return np.reshape(rows, (-1, len(axes)))


def _reduced(matrix: Array) -> Array:
    """The rows of the reduced echelon form that are not zero."""
    rows, done = matrix.copy(), 0
    for column in range(rows.shape[1]):
        if done == len(rows):
            break
        best = done + int(np.abs(rows[done:, column]).argmax())
        if abs(rows[best, column]) > ZERO:
            rows[[done, best]] = rows[[best, done]]
            pivot = rows[done] / rows[done, column]
            rows -= np.outer(rows[:, column], pivot)
            rows[done] = pivot
            done += 1
    return rows[:done]
