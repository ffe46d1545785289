"""Clearance as contact: a small convex problem, solved for many builds at once.

The amounts y of the self-balanced states minimise

    |y|² / 2 + misfit · y + Σ |rows_k y + offsets_k|

where each term of the sum is one contact's force times its gap: the work that the gap gives back.
The dual unknown of a contact is where the pin sits in its gap, within the unit ball. The duality
gap bounds the error, |y - y*|² ≤ 2 gap, so an answer that is returned has been proved.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, Indices, dot
from cadlink.solver.errors import AnalysisError
from cadlink.solver.parallel import threaded

__all__ = ["ContactSolution", "solve_contact"]

MAX_STEPS = 300
MAX_HALVINGS = 30
#: The duality gap that is aimed at, as shares of the energy locked in and of that with no gaps.
OF_ANSWER, ROUGH = 1e-9, 1e-7
OF_PROBLEM = 1e-13
#: A misfit that is slight beside the gaps counts as this share of their energy.
OF_GAPS = 0.1
#: Rounding may stall the last steps; then a gap this many times larger will do.
STALLED = 1e4
#: Each step aims at this share of the present gap.
SHRINK = 0.1
#: Numbers in the largest array of one batch.
BATCH = 150_000


class ContactSolution(NamedTuple):
    """The amount of each self-balanced state with contact, and the tangent stiffness."""

    #: (n, r)
    amounts: Array
    #: (n, r, r): a change of misfit changes the amounts by minus its inverse times that change.
    stiffness: Array


def solve_contact(
    rows: Array, offsets: Array, poses: Indices, misfits: Array, *, rough: bool = False
) -> ContactSolution:
    """Solve for (n, r) misfits, each at one of the N poses.

    `rows` is (N, contacts, directions, r) and `offsets` is (N, contacts, directions). A `rough`
    answer is within 0.05%: enough to read a stress from, but not to take a difference of two.
    """
    count, states = misfits.shape
    settled = ContactSolution(np.empty((count, states)), np.empty((count, states, states)))
    step, aim = max(1, BATCH // rows[0].size), ROUGH if rough else OF_ANSWER
    # With the contacts last, NumPy's inner loops are long.
    rows, offsets = np.ascontiguousarray(rows.transpose(0, 3, 2, 1)), offsets.swapaxes(1, 2).copy()

    def solve(start: int) -> None:
        part = slice(start, start + step)
        found = _newton(rows[poses[part]], offsets[poses[part]], misfits[part], aim)
        settled.amounts[part], settled.stiffness[part] = found

    threaded(solve, range(0, count, step))
    return settled


class _ActiveSet(NamedTuple):
    """The problems that are not solved yet, and where each has got to."""

    numbers: Indices
    #: (n, r, directions × contacts)
    rows: Array
    offsets: Array
    misfits: Array
    #: A duality gap that is as good as none.
    floor: Array
    amounts: Array
    #: (n, directions, contacts): where each pin sits.
    seats: Array
    #: |x| stands as sqrt(x² + rounding²).
    rounding: Array
    stiffness: Array

    def work(self) -> Array:
        return self.offsets + self.moved(self.amounts)

    def moved(self, amounts: Array) -> Array:
        return (amounts[:, None] @ self.rows).reshape(self.offsets.shape)

    def unbalanced(self, seats: Array) -> Array:
        taken: Array = self.rows @ seats.reshape(len(seats), self.rows.shape[2], 1)
        return self.amounts + self.misfits + taken[..., 0]

    def only(self, kept: NDArray[np.bool_]) -> "_ActiveSet":
        return _ActiveSet._make(item[kept] for item in self)


def _newton(rows: Array, offsets: Array, misfits: Array, share: float) -> ContactSolution:
    count, states, directions, contacts = rows.shape
    settled = ContactSolution(-misfits, np.tile(np.eye(states), (count, 1, 1)))
    scale = dot(misfits, misfits) + _norm(offsets).sum(axis=1)
    scale += OF_GAPS * np.einsum("nrwk,nrwk->n", rows, rows)
    search = _ActiveSet(
        numbers=np.arange(count),
        rows=rows.reshape(count, states, directions * contacts),
        offsets=offsets,
        misfits=misfits,
        floor=OF_PROBLEM * scale,
        amounts=-misfits,
        seats=np.zeros_like(offsets),
        rounding=np.full(count, np.inf),
        stiffness=settled.stiffness,
    )
    for step in range(MAX_STEPS):
        work, unbalanced = search.work(), search.unbalanced(search.seats)
        gap = (_norm(work) - _inner(search.seats, work)).sum(axis=1) + dot(
            unbalanced, unbalanced
        ) / 2
        energy = dot(search.amounts, search.amounts)
        done = gap <= share * energy + search.floor
        if step > MAX_STEPS // 4:
            done |= gap <= STALLED * (OF_ANSWER * energy + search.floor)
        if done.any():
            settled.amounts[search.numbers[done]] = search.amounts[done]
            settled.stiffness[search.numbers[done]] = search.stiffness[done]
            if done.all():
                return settled
            search, work, gap = search.only(~done), work[~done], gap[~done]
        search = _step(search, work, np.minimum(search.rounding, SHRINK * gap / contacts))
    raise AnalysisError(
        "the contact inside the joint clearances could not be solved; set `clearance = 0` under "
        "[joints.NAME] to analyse the mechanism without clearance"
    )


def _step(search: _ActiveSet, work: Array, rounding: Array) -> _ActiveSet:
    """A primal-dual Newton step on the rounded problem."""
    rows, size = search.rows, np.sqrt(_inner(work, work) + rounding[:, None] ** 2)
    pressed = work / size[:, None]
    tangent = _tangent(search.seats, pressed) / size[:, None, None]
    bent = np.einsum("nrwk,nvwk->nrvk", rows.reshape(*rows.shape[:2], *work.shape[1:]), tangent)
    stiffness = bent.reshape(rows.shape) @ rows.swapaxes(1, 2)
    diagonal = np.einsum("nii->ni", stiffness)
    diagonal += 1 + 1e-15 * diagonal.max(axis=1, keepdims=True)
    change = np.asarray(np.linalg.solve(stiffness, -search.unbalanced(pressed)[..., None]))[..., 0]
    moved = search.moved(change)
    share = _downhill(dot(search.amounts + search.misfits, change), change, work, moved, size)
    seats = pressed + np.einsum("nvwk,nwk->nvk", tangent, moved)
    return search._replace(
        amounts=search.amounts + share[:, None] * change,
        seats=seats / np.maximum(_norm(seats), 1.0)[:, None],
        rounding=rounding,
        stiffness=stiffness,
    )


def _downhill(slope: Array, change: Array, work: Array, moved: Array, size: Array) -> Array:
    """(n,): the share of each step, halved until it lowers the rounded energy."""
    curve, along, across = dot(change, change) / 2, 2 * _inner(work, moved), _inner(moved, moved)
    share = np.ones(len(slope))
    left = np.arange(len(slope))
    for _ in range(MAX_HALVINGS):
        part = share[left]
        grown = part[:, None] * (along[left] + part[:, None] * across[left])
        # A difference of roots, written so that nothing cancels.
        rise = grown / (np.sqrt(np.abs(size[left] ** 2 + grown)) + size[left])
        left = left[part * (slope[left] + part * curve[left]) + rise.sum(axis=1) > 0]
        if not len(left):
            break
        share[left] /= 2
    return share


def _inner(first: Array, second: Array) -> Array:
    """(n, contacts), of (n, directions, contacts) vectors."""
    products: Array = np.einsum("nwk,nwk->nk", first, second)
    return products


def _norm(vectors: Array) -> Array:
    return np.sqrt(_inner(vectors, vectors))


def _tangent(seats: Array, pressed: Array) -> Array:
    """(n, directions, directions, contacts)"""
    outer = seats[:, :, None] * pressed[:, None]
    tangent: Array = np.eye(seats.shape[1])[..., None] - (outer + outer.swapaxes(1, 2)) / 2
    return tangent
