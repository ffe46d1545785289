"""The equations of motion, taken on the poses and rates that the joints allow.

An integrator's state strays from the joints by its own error. Each evaluation first brings the
state back, so the error cannot build up, and no constraint has to be dropped as redundant.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, dot
from cadlink.solver.dynamics.bodies import Bodies
from cadlink.solver.dynamics.crossings import gap_at_crossing
from cadlink.solver.dynamics.friction import CoulombFriction
from cadlink.solver.kinematics import CLOSED, RANK, Equations, Pose, State

__all__ = ["Instants", "Law", "System"]

#: From (N,) times to (3, N, drivers): the drivers' rows and their first two derivatives.
Law = Callable[[Array], Array]

#: Below this singular value a pose may be at a crossing of two motions. Rounding errors grow as
#: the inverse cube of the distance from it, so there the motion is bridged from either side.
NEAR_CROSSING = 1e-2
BRIDGE = 0.04
_PIERS = np.array([-1.0, 1.0, -2.0, 2.0, -3.0, 3.0])
_PIER_SHARES = np.array([15, 15, -6, -6, 1, 1]) / 20
MAX_CORRECTIONS = 8


class Instants(NamedTuple):
    """The coordinates, velocities, accelerations and power of a mechanism at N times."""

    q: Array
    v: Array
    a: Array
    #: Of all but weights and springs, in W.
    power: Array
    #: By how much the equations are missed, and their least singular value that counts.
    miss: Array
    margin: Array


class _Closed(NamedTuple):
    pose: Pose
    #: (N, nv, equations), and the (N, nv, nv) projection onto the rates that are free.
    inverse: Array
    free: Array
    miss: Array
    margin: Array


class System:
    """The equations of motion of a chain, with its constraints.

    The last of the equations' rows are the drivers'. `rank` is the number of independent rows.
    """

    def __init__(
        self,
        bodies: Bodies,
        equations: Equations,
        rank: int,
        law: Law,
        friction: CoulombFriction | None,
    ) -> None:
        self.bodies, self.equations, self.friction = bodies, equations, friction
        self.chain = equations.chain
        self._rank, self._law = rank, law
        #: When it came to each change point, and the gap that the loops are allowed from then on.
        self.crossings: list[float] = []
        self._gaps = np.zeros((1, equations.count))

    def targets(self, time: Array) -> Array:
        """(3, N, equations): the residual that is wanted, with its derivatives."""
        law = self._law(time)
        targets = np.zeros((3, len(time), self.equations.count))
        targets[..., self.equations.count - law.shape[2] :] = law
        targets[0] += self._gaps[np.searchsorted(self.crossings, time, side="right")]
        return targets

    def prepare_crossing(self, time: float, q: Array) -> bool | None:
        """Make a change point that is near exact from now on: whether that took another gap.

        None if there is no change point near.
        """
        driven = self.chain.mechanism.drivers
        gap = None if driven else gap_at_crossing(self.equations, self._rank, q)
        if gap is None:
            return None
        changed = bool(abs(gap - self._gaps[-1]).max() > 1e-11)
        self.crossings.append(time)
        self._gaps = np.vstack([self._gaps, gap if changed else self._gaps[-1]])
        return changed

    def at(self, time: Array, q: Array, v: Array) -> Instants:
        """The motion at the allowed states nearest to these."""
        targets = self.targets(time)
        closed = self._close(q, targets[0])
        near = np.flatnonzero((closed.margin < NEAR_CROSSING) & (dot(v, v) > 1e-12))
        found = self._move(closed, time, v, targets)
        for index in near:
            bridged = self._bridge(time[index], q[index], v[index], targets[:, index])
            if bridged is not None and closed.margin[index] < bridged.margin.min() / 4:
                for whole, part in zip(found[:-1], bridged, strict=False):
                    whole[index] = part[0]
        return found

    def _bridge(self, time: float, q: Array, v: Array, targets: Array) -> Instants | None:
        """Interpolate between six states along the way that the mechanism is going."""
        shifts = (BRIDGE / np.linalg.norm(v) * _PIERS)[:, None]
        wanted = np.repeat(targets[:, None], len(shifts), axis=1)
        wanted[0] += shifts * wanted[1]
        rates = np.tile(v, (len(shifts), 1))
        closed = self._close(
            self.chain.advance(np.tile(q, (len(shifts), 1)), shifts * rates), wanted[0]
        )
        piers = self._move(closed, np.full(len(shifts), time), rates, wanted)
        middle = Instants(*(np.tensordot(_PIER_SHARES, part, 1)[None] for part in piers))
        residual = self.equations.residual(self.chain.pose(middle.q)) - targets[0]
        if max(abs(residual).max(), piers.miss.max()) > CLOSED:
            return None
        return middle._replace(q=self.chain.normalised(middle.q), margin=piers.margin[:2])

    def _close(self, q: Array, targets: Array) -> _Closed:
        q, rank = self.chain.normalised(q), self._rank
        for _ in range(MAX_CORRECTIONS):
            pose = self.chain.pose(q)
            residual = self.equations.residual(pose) - targets
            left, values, right = np.linalg.svd(self.equations.jacobian(pose), full_matrices=False)
            counts = values[:, :rank] > RANK
            rows = right[:, :rank] * counts[..., None]
            scaled = left[..., :rank] / np.maximum(values[:, None, :rank], RANK)
            inverse = (scaled @ rows).swapaxes(1, 2)
            step = _times(inverse, residual)
            length = abs(step).max(initial=0)
            if length < 1e-11:
                break
            q = self.chain.advance(q, -step / max(1.0, 4 * length))
        free = np.eye(self.chain.nv) - rows.swapaxes(1, 2) @ rows
        margin = values[:, :rank].min(axis=1, initial=1.0)
        return _Closed(pose, inverse, free, abs(residual).max(axis=1, initial=0), margin)

    def _move(self, closed: _Closed, time: Array, v: Array, targets: Array) -> Instants:
        pose, inverse, free = closed[:3]
        mass = self.bodies.mass_matrix(pose)
        # Any positive mass will do for the rates that are not free: nothing acts on them.
        filler = (np.eye(self.chain.nv) - free) * (abs(mass).max() or 1.0)
        response = free @ np.linalg.solve(free @ mass @ free + filler, free)
        # The nearest rates by kinetic energy, so that what is dropped takes no energy with it.
        driven = _times(inverse, targets[1])
        state = State(pose, driven + _times(response @ mass, v - driven))
        forced = _times(inverse, targets[2] - self.equations.drift(state))
        applied = self.bodies.applied(state, time)
        unbalanced = applied + self.bodies.bodily(state, forced)
        a = forced + _times(response, unbalanced)
        if self.friction:
            friction = self.friction.efforts(state, a, time, response)
            a += _times(response, friction)
            applied, unbalanced = applied + friction, unbalanced + friction
        driving = dot(_times(mass, a - forced) - unbalanced, driven)
        power = dot(applied, state.v) + driving - self.bodies.spring_power(state)
        return Instants(pose.q.copy(), state.v, a, power, closed.miss, closed.margin)


def _times(matrices: Array, vectors: Array) -> Array:
    return np.asarray(matrices @ vectors[..., None])[..., 0]
