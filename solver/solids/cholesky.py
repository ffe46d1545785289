"""A sparse Cholesky solver for meshes: nested dissection, with dense fronts for LAPACK.

SciPy has only SuperLU, which is several times slower on solids and takes twice the memory.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.solids.mesh import SolidsError

__all__ = ["solve"]

#: A piece of the mesh with no more nodes than this is not cut again.
LEAF = 90
#: Numbers in the factor: 1 GB.
MAX_FACTOR = 125_000_000
#: Cuts are tried across each principal axis, at these shares of the cells.
SHARES = (0.35, 0.5, 0.65)


def solve(matrix: sparse.bsr_array, nodes: Array, cells: Indices, loads: Array) -> Array:
    """Solve `matrix` x = `loads`, which is (3 nodes, cases), for a positive definite matrix.

    Each row of `cells` lists nodes; every pair that the matrix couples must be in one row.
    """
    pieces = [*_dissected(nodes[cells].mean(axis=1), cells, np.ones(len(nodes), bool))]
    order = np.concatenate([own for own, _ in pieces])
    rank = np.argsort(order)
    numbered = (np.arange(1, len(matrix.indices) + 1), rank[matrix.indices], matrix.indptr)
    graph = sparse.csr_array(numbered, shape=(len(nodes),) * 2)[order]
    edges = np.cumsum([0, *(len(own) for own, _ in pieces)])
    borders = _borders(graph, edges, [children for _, children in pieces])
    values = loads.reshape(len(nodes), 3, -1)[order].reshape(loads.shape)
    updates: list[tuple[Indices, Array]] = []
    factors = []
    for (_, children), start, stop, border in zip(pieces, edges, edges[1:], borders, strict=False):
        members = np.concatenate([np.arange(start, stop), border])
        front = _front(matrix.data, graph, start, stop, members)
        for _ in range(children):
            _add(front, members, *updates.pop())
        size = 3 * (stop - start)
        rest = front[size:, size:]
        if size:
            lower, failed = lapack.dpotrf(front[:size, :size], lower=1)
            if failed:
                raise SolidsError("some of its parts hardly touch the others")
            own, others = slice(3 * start, 3 * stop), _freedoms(border)
            values[own] = blas.dtrsm(1.0, lower, values[own], lower=1)
            below = front[size:, :size].copy(order="F")
            if len(border):
                below = blas.dtrsm(1.0, lower, below, side=1, lower=1, trans_a=1, overwrite_b=1)
                rest = blas.dsyrk(-1.0, below, beta=1.0, c=rest, lower=1)
                values[others] -= below @ values[own]
            factors.append((own, others, lower, below))
        updates.append((border, rest))
    for own, others, lower, below in reversed(factors):
        known = values[own] - below.T @ values[others]
        values[own] = blas.dtrsm(1.0, lower, known, lower=1, trans_a=1)
    solution: Array = values.reshape(len(nodes), 3, -1)[rank].reshape(loads.shape)
    return solution


def _dissected(centres: Array, cells: Indices, free: np.ndarray) -> Iterator[tuple[Indices, int]]:
    """Each front's own nodes and the number of its children, which come before it."""
    names, local = np.unique(cells, return_inverse=True)
    local, open_ = local.reshape(cells.shape), free[names]
    if open_.sum() <= LEAF or len(cells) < 4:
        yield names[open_], 0
        return
    offsets = centres - centres.mean(axis=0)
    axes = np.vstack([np.linalg.eigh(offsets.T @ offsets)[1].T, np.eye(3)])
    best = (np.inf, np.empty(0, np.intp), 0, open_)
    for axis in axes if len(cells) > 300 else axes[2:3]:
        order = np.argsort(offsets @ axis, kind="stable")
        for share in SHARES:
            cut = max(1, round(share * len(cells)))
            sides = np.zeros((2, len(names)), bool)
            sides[0, local[order[:cut]]] = sides[1, local[order[cut:]]] = True
            shared = sides[0] & sides[1] & open_
            if (cost := shared.sum() / (share * (1 - share))) < best[0]:
                best = (cost, order, cut, shared)
    _, order, cut, shared = best
    free[names[shared]] = False
    for half in (order[:cut], order[cut:]):
        yield from _dissected(centres[half], cells[half], free)
    yield names[shared], 2


def _borders(graph: sparse.csr_array, edges: Indices, children: list[int]) -> list[Indices]:
    """The later nodes that each front's own are coupled to, once the earlier ones are gone."""
    borders: list[Indices] = []
    waiting: list[Indices] = []
    total = 0
    for start, stop, count in zip(edges, edges[1:], children, strict=False):
        direct = graph.indices[graph.indptr[start] : graph.indptr[stop]]
        near = np.unique(np.concatenate([direct, *(waiting.pop() for _ in range(count))]))
        borders.append(near[near >= stop].astype(np.intp))
        waiting.append(borders[-1])
        total += 9 * (stop - start) * (stop - start + len(borders[-1]))
    if total > MAX_FACTOR:
        raise SolidsError("its equations would take more than 1 GB")
    return borders


def _front(
    blocks: Array, graph: sparse.csr_array, start: int, stop: int, members: Indices
) -> Array:
    """The matrix's own terms in the columns of the front's nodes. Only the lower half is used."""
    span = slice(graph.indptr[start], graph.indptr[stop])
    rows = np.repeat(np.arange(stop - start), np.diff(graph.indptr[start : stop + 1]))
    later = graph.indices[span] >= start
    front = np.zeros((len(members), 3, len(members), 3))
    columns = np.searchsorted(members, graph.indices[span][later])
    front[rows[later], :, columns] = blocks[graph.data[span][later] - 1]
    return front.reshape(3 * len(members), 3 * len(members)).T


def _add(front: Array, members: Indices, border: Indices, update: Array) -> None:
    """Add a child's lower half, a run of neighbouring columns at a time."""
    places = _freedoms(np.searchsorted(members, border))
    breaks = [0, *(np.flatnonzero(np.diff(places) > 1) + 1).tolist(), len(places)]
    for start, stop in zip(breaks, breaks[1:] if len(places) else (), strict=False):
        first = places[start]
        front.T[first : first + stop - start, places[start:]] += update.T[start:stop, start:]


def _freedoms(nodes: Indices) -> Indices:
    return (3 * nodes[:, None] + np.arange(3)).ravel()
