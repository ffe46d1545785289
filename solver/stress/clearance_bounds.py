"""Proves, without solving the contact, that the clearances absorb a whole misfit.

A rule that displaces each pin in proportion to the misfit is a proof wherever it leaves every pin
inside its gap. It can fail where other positions of the pins would work, but it is never wrong.
"""

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, dot
from cadlink.solver.stress.maximise import ToleranceZones

__all__ = ["ClearanceBounds"]

#: Times that the rule is made again, to spare the gaps that it filled most.
REWEIGHTINGS = 6
#: A rule that overfills a gap this many times over is past mending.
HOPELESS = 2.5
#: The misfit that a rule may leave, as a share of the whole.
LEFT_OVER = 1e-7


class ClearanceBounds:
    """Bounds on the clearance that a misfit needs at each contact.

    `rows` is (N, contacts, directions, r), `known` (N, r) and `misfits` (N, errors, r).
    """

    def __init__(self, rows: Array, known: Array, misfits: Array, zones: ToleranceZones) -> None:
        count, contacts, directions, states = rows.shape
        self._flat = rows.reshape(count, contacts * directions, states)
        self._shape = (contacts, directions)
        weights, best = np.ones((count, contacts)), np.full(count, np.inf)
        #: (N, r, contacts × directions)
        self._rule = np.zeros((count, states, contacts * directions))
        both = np.concatenate([known[:, None], misfits], axis=1)
        for _ in range(REWEIGHTINGS):
            rule = self._least_squares(np.repeat(weights, directions, axis=1))
            filled = self._filled(both @ rule, zones)
            most = filled.max(axis=1)
            self._rule[most < best], best = rule[most < best], np.minimum(most, best)
            if best.max() <= 1 or best.min() > HOPELESS:
                break
            weights /= np.clip(filled / (most[:, None] + 1e-300), 0.2, None)
            weights /= weights.max(axis=1, keepdims=True)
        #: Every build within the tolerances is free of strain at every pose.
        self.takes_all = bool(best.max() <= 1 and self._closes(both, both @ self._rule).all())

    def takes(self, misfits: Array) -> NDArray[np.bool_]:
        """(N, builds) for (N, builds, r) misfits."""
        seats = misfits @ self._rule
        pins = seats.reshape(*seats.shape[:2], *self._shape)
        inside: NDArray[np.bool_] = dot(pins, pins).max(axis=-1) <= 1
        return inside & self._closes(misfits, seats)

    def _least_squares(self, weights: Array) -> Array:
        weighted = (self._flat * weights[..., None]).swapaxes(1, 2)
        normal = weighted @ self._flat
        diagonal = np.einsum("nii->ni", normal)
        diagonal += 1e-14 * diagonal.max(axis=1, keepdims=True) + 1e-200
        return np.asarray(np.linalg.solve(normal, weighted), dtype=float)

    def _closes(self, misfits: Array, seats: Array) -> NDArray[np.bool_]:
        """Not so along a state that passes through no gap."""
        left = misfits - seats @ self._flat
        whole = dot(misfits, misfits).max(axis=1, keepdims=True)
        closes: NDArray[np.bool_] = dot(left, left) <= LEFT_OVER**2 * whole
        return closes

    def _filled(self, seats: Array, zones: ToleranceZones) -> Array:
        """(N, contacts): a bound on how far out any build puts each pin."""
        pins = seats.reshape(*seats.shape[:2], *self._shape)
        known, own = pins[:, 0], pins[:, 1:].transpose(3, 0, 2, 1)
        reach = zones.sums((own * own).sum(axis=0))
        if len(own) == 2:
            # The larger eigenvalue of each zone's Gram matrix, where the trace would overstate it.
            apart, both = zones.sums(own[0] ** 2 - own[1] ** 2), zones.sums(2 * own[0] * own[1])
            reach = (reach + np.sqrt(apart**2 + both**2)) / 2
        filled: Array = np.sqrt(dot(known, known)) + np.sqrt(reach).sum(axis=-1)
        return filled
