"""Every solution of a planar mechanism's equations, one Assur group after another."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from cadlink.solver.arrays import Array, ComplexArray, Indices
from cadlink.solver.assembly.homotopy import ATTEMPTS, Flags, all_roots
from cadlink.solver.assembly.plane import Condition

__all__ = ["Group", "Roots", "find_groups", "independent", "jacobian", "solve_groups"]

#: How well equations must hold, in the mechanism's size; and where some are redundant, since
#: those agree only as well as the drawing was made.
CLOSED = 1e-9
CLOSED_REDUNDANT = 1e-6
#: Solutions nearer than this are one: rounding splits a double root by its square root.
SAME = 2e-5
#: Complex unknowns in one group: 924 paths, for a group of twelve links.
MAX_UNKNOWNS = 6


@dataclass(frozen=True, eq=False)
class Roots:
    """The solutions of a sequence of groups, and whether they are certain to be all."""

    states: ComplexArray
    #: The state that each solution was grown from.
    owners: Indices
    #: No path was lost, and no group was found on a continuum.
    certain: bool
    #: Some were dropped, to keep to the limit.
    cut: bool
    #: The first group that did not close at all.
    failed: "Group | None"


class Group:
    """Bodies that can only be placed together, once the groups before them are."""

    def __init__(self, bodies: list[int], conditions: list[Condition]) -> None:
        self.bodies = bodies
        self._conditions = conditions
        width = len(conditions[0].row)
        self._columns = np.ravel([(2 * body, 2 * body + 1) for body in bodies])
        linear = np.reshape([c.row for c in conditions if c.kind != "product"], (-1, width))
        own = linear[:, self._columns]
        _, values, right = np.linalg.svd(own)
        self._free = np.zeros((width, own.shape[1] - int((values > 1e-9).sum())), complex)
        self._free[self._columns] = right[own.shape[1] - self.unknowns :].conj().T
        self._follow = -np.linalg.pinv(own, rcond=1e-9) @ linear
        turns = np.eye(width, dtype=complex)[self._columns[::2]]
        self._products = [c for c in conditions if c.kind == "product"]
        self._products += [Condition("product", turn, turn, 1.0) for turn in turns]
        equations = sum(2 if c.kind == "pin" else 1 for c in conditions)
        self._tolerance = CLOSED if equations == 3 * len(bodies) else CLOSED_REDUNDANT

    @property
    def unknowns(self) -> int:
        """How many complex numbers the linear equations leave open: one in a dyad."""
        return int(self._free.shape[1])

    def solve(self, states: ComplexArray, attempts: int) -> tuple[ComplexArray, Indices, bool]:
        """The states with this group placed in every way, where each came from, and "all"."""
        base = states.copy()
        base[:, self._columns] = 0
        base[:, self._columns] = base @ self._follow.T
        roots, certain = self._roots(base, attempts)
        owners = np.repeat(np.arange(len(base)), roots.shape[1])
        with np.errstate(all="ignore"):
            placed = base[owners] + roots.reshape(len(owners), -1) @ self._free.T
            gaps = np.max([c.gap(placed) for c in (*self._conditions, *self._products)], axis=0)
            good = (gaps < self._tolerance).reshape(roots.shape[:2])
            for index in range(1, roots.shape[1]):
                near = np.linalg.norm(roots[:, :index] - roots[:, index, None], axis=2) < SAME
                good[:, index] &= ~(near & good[:, :index]).any(axis=1)
        return placed[good.ravel()], owners[good.ravel()], bool(certain.all())

    def _roots(self, base: ComplexArray, attempts: int) -> tuple[ComplexArray, Flags]:
        if not self.unknowns:
            return np.zeros((len(base), 1, 0), complex), np.ones(len(base), bool)
        forms = np.stack([self._form(product, base) for product in self._products], axis=1)
        if forms.shape[1] != 2 * self.unknowns:
            # Random sums of the equations keep every root; those that they add fail the rest.
            mix = np.random.default_rng(0).normal(size=(2 * self.unknowns, forms.shape[1]))
            forms = np.einsum("ij,njab->niab", mix, forms)
        if self.unknowns == 1:
            return _two_circles(forms)
        # Modes of groups that this one does not hang on pose the same problem again.
        _, first, back = np.unique(
            forms.reshape(len(forms), -1).view(float), True, True, False, axis=0
        )
        roots, certain = all_roots(forms[first], attempts)
        return roots[back.ravel()], certain[back.ravel()]

    def _form(self, product: Condition, base: ComplexArray) -> ComplexArray:
        left, right = (
            np.column_stack([base @ row, np.tile(row @ self._free, (len(base), 1))])
            for row in (product.other, product.row)
        )
        form = left.conj()[:, :, None] * right[:, None, :]
        form[:, 0, 0] -= product.value
        return np.asarray(form + form.conj().transpose(0, 2, 1)) / 2


def _two_circles(forms: ComplexArray) -> tuple[ComplexArray, Flags]:
    """Where two circles or lines a|y|² + 2 Re(b y) + c = 0 meet."""
    a, b, c = forms[..., 1, 1].real, forms[..., 0, 1], forms[..., 0, 0].real
    # Turn the pair into one line, and one circle that holds all of the curvature.
    angle = np.arctan2(a[:, 1], a[:, 0])
    along, across = np.c_[np.cos(angle), np.sin(angle)], np.c_[-np.sin(angle), np.cos(angle)]
    curve, slope, level = ((along * part).sum(axis=1) for part in (a, b, c))
    normal, offset = (across * b).sum(axis=1), (across * c).sum(axis=1)
    with np.errstate(all="ignore"):
        foot, way = -offset / (2 * normal), 1j * abs(normal) / normal
        half = (slope * way).real
        rest = curve * abs(foot) ** 2 + 2 * (slope * foot).real + level
        far = -half - np.copysign(np.sqrt(np.maximum(half**2 - curve * rest, 0)), half)
        steps = np.c_[rest / far, np.where(curve > 1e-12, far / curve, np.nan)]
        roots = foot[:, None] + steps * way[:, None]
    one_circle = abs(normal) + abs(offset) < CLOSED
    one_line = curve + abs(half) + abs(rest) < CLOSED
    return roots[..., None], ~(one_circle | one_line)


def jacobian(conditions: Sequence[Condition], states: ComplexArray) -> Array:
    """Return the (N, equations, 3 × moving bodies) Jacobian of the conditions at N states."""
    return np.concatenate([c.jacobian(states) for c in conditions], axis=1)[..., 3:-3]


def independent(conditions: Sequence[Condition]) -> list[tuple[int, int]]:
    """Choose equations that are independent in a general pose, as (condition, equation) indices."""
    random = np.random.default_rng(0)
    state = random.normal(size=(1, len(conditions[0].row), 2)) @ np.array([1, 1j])
    basis = np.zeros((0, 3 * (state.shape[1] // 2 - 2)))
    chosen: list[tuple[int, int]] = []
    owners = [n for n, c in enumerate(conditions) for _ in range(2 if c.kind == "pin" else 1)]
    for equation, row in enumerate(jacobian(conditions, state)[0]):
        for _ in range(2):
            row = row - basis.T @ (basis @ row)
        if (length := np.linalg.norm(row)) > 1e-8:
            basis = np.vstack([basis, row / length])
            chosen.append((owners[equation], equation))
    return chosen


def find_groups(conditions: Sequence[Condition]) -> list[Group] | None:
    """Split the equations into Assur groups, in the order in which they can be solved.

    Returns None if a body is left free, or a group is too large.
    """
    # A held slide is on its line already, which no test in a general state would show.
    held = {c.slide for c in conditions if c.slide and c.kind == "pin"}
    conditions = [c for c in conditions if c.kind == "pin" or c.slide not in held]
    count = len(conditions[0].row) // 2 - 2
    chosen = independent(conditions)
    if len(chosen) < 3 * count:
        return None
    touches = np.zeros((3 * count, count + 2), bool)
    for row, (index, _) in zip(touches, chosen, strict=True):
        row[list(conditions[index].bodies)] = True
    touches = touches[:, 1:-1]
    # Give each body three equations; bodies whose equations need each other form a group.
    matched = maximum_bipartite_matching(csr_array(np.repeat(touches, 3, axis=1)), perm_type="row")
    needs = touches[matched].reshape(count, 3, count).any(axis=1)
    total, labels = connected_components(csr_array(needs), connection="strong")
    before = {n: set(labels[needs[labels == n].any(axis=0)].tolist()) - {n} for n in range(total)}
    groups, placed = [], {0, count + 1}
    reaches = [condition.bodies for condition in conditions]
    for label in TopologicalSorter(before).static_order():
        bodies = set((np.flatnonzero(labels == label) + 1).tolist())
        placed |= bodies
        own = [c for c, on in zip(conditions, reaches, strict=True) if on & bodies and on <= placed]
        groups.append(Group(sorted(bodies), own))
    return groups if all(group.unknowns <= MAX_UNKNOWNS for group in groups) else None


def solve_groups(
    groups: Sequence[Group],
    states: ComplexArray,
    limit: int | None = None,
    attempts: int = ATTEMPTS,
) -> Roots:
    """Solve each group in turn, starting from every solution of the groups before it.

    With a `limit`, only that many solutions go on from each group: those nearest to `states`.
    """
    given, owners, certain, cut = states, np.arange(len(states)), True, False
    for group in groups:
        states, parents, found_all = group.solve(states, attempts)
        owners, certain = owners[parents], certain and found_all
        if not len(states):
            return Roots(states, owners, certain, cut, group)
        if limit is not None and len(states) > limit:
            nearest = np.argsort(np.linalg.norm(states - given[owners], axis=1))[:limit]
            states, owners, cut = states[nearest], owners[nearest], True
    return Roots(states, owners, certain, cut, None)
