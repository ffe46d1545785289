"""How the mechanism answers to errors, at one batch of poses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, dot
from cadlink.solver.statics.balance import Balance
from cadlink.solver.stress.clearance_bounds import ClearanceBounds
from cadlink.solver.stress.contact import solve_contact
from cadlink.solver.stress.criteria import Criterion
from cadlink.solver.stress.gaps import Gaps
from cadlink.solver.stress.variation import Variation

__all__ = ["Response"]

#: Two vectors are in line when the sine between them is below this.
IN_LINE = 1e-6


@dataclass(frozen=True, eq=False)
class Response:
    """The loads that any manufacturing errors cause, at one batch of N poses.

    Errors are (N, builds, errors), as fractions of their limits. The amounts of the self-balanced
    states are (N, builds, r).
    """

    balance: Balance
    variation: Variation
    gaps: Gaps
    #: (N, port size): the wrenches of a perfect build under its working loads.
    working: Array
    #: A factor on every tolerance.
    scale: float = 1.0
    #: (N,): where friction locks it, and is therefore left out of `working`.
    jammed: NDArray[np.bool_] | None = None

    def __len__(self) -> int:
        return len(self.working)

    @property
    def states(self) -> Array:
        """(N, r, port size)"""
        return self.balance.states.ports

    @cached_property
    def known(self) -> Array:
        """(N, r): the misfit that the deviations cause along each state."""
        return self.states @ self.variation.known

    @cached_property
    def misfits(self) -> Array:
        """(N, errors, r): the misfit of each error at its limit."""
        return np.ascontiguousarray(self.scale * self.variation.work(self.states).swapaxes(1, 2))

    @property
    def has_play(self) -> bool:
        return bool(len(self.gaps) and self.states.shape[1])

    @property
    def exact(self) -> bool:
        """Whether the worst errors with no clearance are known to be the worst with it too."""
        if not (self.has_play and self.variation.zones.size):
            return True
        return self._lone_state is not None or self.is_free

    @property
    def is_free(self) -> bool:
        """Whether the clearances are proved to take up every build's misfit."""
        return self.has_play and self._slack is not None and self._slack.takes_all

    def linear(self, criterion: Criterion) -> tuple[Array, Array]:
        """With no clearance: the criterion's (N, n) wrenches, and their (N, errors, n) growth."""
        states = self.states[:, :, criterion.span]
        base = self.working[:, criterion.span] - (self.known[:, None] @ states)[:, 0]
        return base, -(self.misfits @ states)

    def amounts(self, errors: Array | None) -> Array:
        """With None, for the one build that has only the deviations."""
        misfits = self.misfits_of(errors)
        if not self.has_play:
            return -misfits
        if self._lone_state is None:
            return self.in_contact(misfits)
        direction, taken = self._lone_state
        along = misfits @ direction[..., None]
        left = along - np.clip(along, -taken[:, None, None], taken[:, None, None])
        amounts: Array = -left @ direction[:, None]
        return amounts

    def settled(self, errors: Array | None) -> tuple[Array, Array]:
        """The amounts with the gaps in contact, and the (N, builds, r, r) stiffness there."""
        misfits = self.misfits_of(errors)
        count, builds, states = misfits.shape
        poses = np.repeat(np.arange(count), builds)
        found = solve_contact(
            self._rows, self._offsets, poses, misfits.reshape(-1, states), rough=True
        )
        stiffness = found.stiffness.reshape(count, builds, states, states)
        return found.amounts.reshape(misfits.shape), stiffness

    def in_contact(self, misfits: Array) -> Array:
        """The amounts for any (N, builds, r) misfits."""
        if not self.has_play:
            return -misfits
        free = self._slack.takes(misfits) if self._slack else np.zeros(misfits.shape[:2], bool)
        amounts = np.zeros_like(misfits)
        poses = np.nonzero(~free)[0]
        amounts[~free] = solve_contact(self._rows, self._offsets, poses, misfits[~free]).amounts
        return amounts

    @cached_property
    def _slack(self) -> ClearanceBounds | None:
        """None under working loads: a pin that is pressed to one side does not float."""
        if self.working.any():
            return None
        return ClearanceBounds(self._rows, self.known, self.misfits, self.variation.zones)

    def misfits_of(self, errors: Array | None) -> Array:
        known = self.known[:, None]
        return known if errors is None else known + errors @ self.misfits

    def ports(self, amounts: Array) -> Array:
        """(N, builds, port size)"""
        return self.working[:, None] + amounts @ self.states

    def read(self, criterion: Criterion, amounts: Array) -> Array:
        """(N, builds) readings for amounts that are laid out as (N, r, builds), which is faster."""
        states = self.states[:, :, criterion.span].swapaxes(1, 2)
        wrenches = states @ amounts
        if self.working.any():
            wrenches += self.working[:, criterion.span, None]
        return criterion.largest(wrenches)

    def slopes(self, pulls: Array, stiffness: Array | None) -> Array:
        """(N, builds, errors): a figure's gradient, from its gradient `pulls` in the amounts."""
        if stiffness is not None:
            pulls = np.asarray(np.linalg.solve(stiffness, pulls[..., None]), dtype=float)[..., 0]
        return -(pulls @ self.misfits.swapaxes(1, 2))

    @cached_property
    def _rows(self) -> Array:
        return self.gaps.work(self.states)

    @cached_property
    def _offsets(self) -> Array:
        return self.gaps.work(self.working[:, None])[..., 0]

    @cached_property
    def _lone_state(self) -> tuple[Array, Array] | None:
        """Where the errors strain only one state: it, and the misfit that the gaps take off it.

        So it is in a flat linkage with one constraint too many in its plane and errors of length.
        """
        if self.working.any():
            return None
        misfits = np.concatenate([self.known[:, None], self.misfits], axis=1)
        sizes = np.sqrt(dot(misfits, misfits))
        largest = sizes.max(axis=1, keepdims=True)
        direction = misfits[np.arange(len(self)), sizes.argmax(axis=1)] / (largest + 1e-300)
        # At a pose where the errors hardly act, their direction is only rounding.
        acts = largest > IN_LINE * np.abs(self._rows).max(axis=(1, 2, 3))[:, None]
        direction *= acts
        aside = acts[..., None] * misfits - (misfits @ direction[..., None]) * direction[:, None]
        if (np.abs(aside) > IN_LINE * largest[..., None]).any():
            return None
        work = np.einsum("nkwr,nr->nkw", self._rows, direction)
        pressing = np.sqrt(dot(work, work))
        taken = pressing.sum(axis=1)
        seats = work / (pressing + 1e-12 * taken[:, None] + 1e-300)[..., None]
        # With the pins seated so, the gaps must not push any other state.
        seats[pressing < IN_LINE * taken[:, None]] = 0.0
        aside = np.einsum("nkwr,nkw->nr", self._rows, seats) - taken[:, None] * direction
        if (np.abs(aside) > 10 * IN_LINE * (taken[:, None] + largest)).any():
            return None
        return direction, taken
