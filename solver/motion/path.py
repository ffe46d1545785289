"""The drawn branch of any mechanism, followed as far as it is asked for, and sampled exactly."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import CLOSED, Equations, State, driver_row, spin_rows
from cadlink.solver.kinematics.equations import NormalEquations
from cadlink.solver.model.formula import Jet
from cadlink.solver.motion.nodes import MotionCurve
from cadlink.solver.motion.quintics import derivative, evaluate, part, solve
from cadlink.solver.motion.schedule import Schedule
from cadlink.solver.motion.start import first_node, reversed_node
from cadlink.solver.motion.tracer import End, PathSegment, Tracer
from cadlink.solver.motion.trajectory import Trajectory
from cadlink.solver.structure import Mobility

__all__ = ["Range", "TracedPath"]

#: Turns of the leading driver within which a cycle is sought: with gears or screws, and without.
GEARED_TURNS = 64
LINKAGE_TURNS = 12
#: Sizes within which a sliding driver's limits are sought.
SLIDE_REACH = 10.0
#: A sample this near to a limit, in τ, is at it.
AT_LIMIT = 1e-9
#: Where the equations are below this share of their firmest, another branch is near; but not
#: within this much τ of a singular pose that is known.
WEAK = 0.05
APART = 0.3
#: Numbers in the Jacobians of one batch of samples; about what the processor's cache holds.
_BATCH = 60_000


class Range(NamedTuple):
    """How far τ can go from the drawn pose, or after how much of it the motion repeats."""

    low: End | None = None
    high: End | None = None
    cycle: float | None = None


class TracedPath:
    """The motion of any mechanism along the path parameter τ, traced by continuation."""

    def __init__(self, mobility: Mobility, schedule: Schedule) -> None:
        self.chain, self.schedule = mobility.chain, schedule
        self._spinning = {body for spin in mobility.spins for body in spin.bodies}
        rows = [*mobility.couplings, *spin_rows(self.chain, mobility.spins)]
        rows += [driver_row(self.chain, driver) for driver in schedule.drivers]
        self.curve = MotionCurve(Equations(self.chain, rows), schedule.coordinates)
        start, self.branch_chosen = first_node(self.curve, self._initial_pose())
        timed = schedule.ratios is None
        self._up = Tracer(self.curve, start, timed)
        self._down = Tracer(self.curve, reversed_node(start), timed)
        self._table: tuple[int, Array, Array, Array] | None = None
        self.reach(0.0, 1e-6)

    def reach(self, low: float, high: float) -> Range:
        """Follow the curve over this span of τ, and give the ends that lie within it."""
        self._down.extend(low)
        self._up.extend(high)
        below, above = self._down.end, self._up.end
        return Range(
            below if below and below.tau > low + AT_LIMIT else None,
            above if above and above.tau < high - AT_LIMIT else None,
        )

    @cached_property
    def range(self) -> Range:
        schedule, chain = self.schedule, self.chain
        if not schedule.turning[schedule.lead]:
            return self.reach(-SLIDE_REACH, SLIDE_REACH)
        leads = np.abs(chain.leads * chain.turning)
        if leads.any():
            span = min(2.0 / leads[leads > 0].min(), 500 * math.tau)
            return self.reach(-span, span)
        geared = any(joint.type == "gear" for joint in chain.mechanism.joints.values())
        most = GEARED_TURNS if geared else LINKAGE_TURNS
        for turn in range(1, most + 1):
            if high := self.reach(0.0, turn * math.tau).high:
                return Range(self.reach(-most * math.tau, 0.0).low, high)
            if self._repeats(turn * math.tau):
                return Range(cycle=turn * math.tau)
        return Range(self.reach(-most * math.tau, 0.0).low)

    @property
    def crossings(self) -> list[float]:
        """τ of the change points passed so far."""
        pieces = (*self._down.pieces, *self._up.pieces)
        return sorted(piece.crossing for piece in pieces if piece.crossing is not None)

    def near_miss(self, low: float, high: float) -> float | None:
        """τ within this span where it comes nearest to a change point that it does not cross."""
        # A great ratio, or a drive in time, weakens the equations at an ordinary dead point too.
        joints = self.chain.mechanism.joints.values()
        if self._up.timed or any(joint.type in ("screw", "gear") for joint in joints):
            return None
        ends = (self._down.end, self._up.end)
        known = [end.tau for end in ends if end and end.kind in ("lock", "infinity")]
        known += [*self.crossings, *[0.0] * self.branch_chosen]
        nodes = self._down.firmness + self._up.firmness
        weak = WEAK * max((firmness for _, firmness in nodes), default=0.0)
        dips = [
            (firmness, tau)
            for tau, firmness in nodes
            if firmness < weak and low <= tau <= high and all(abs(tau - k) > APART for k in known)
        ]
        return min(dips)[1] if dips else None

    @property
    def miss(self) -> float:
        """The most by which the loops failed to close, in sizes."""
        return max(self._up.miss, self._down.miss)

    def sample(self, time: Array, clock: Jet) -> Trajectory:
        """The trajectory for τ, which must be within reach, and its derivatives by time."""
        tau, speed, acceleration = clock
        self.reach(tau.min(), tau.max())
        size = max(16, _BATCH // (self.curve.equations.count * self.chain.nv))
        batches = [self._solve(tau[start : start + size]) for start in range(0, len(tau), size)]
        q, first, second = (np.concatenate(parts) for parts in zip(*batches, strict=True))
        speed, acceleration = speed[..., None], acceleration[..., None]
        return Trajectory(
            self.chain, time, q, first * speed, second * speed**2 + first * acceleration
        )

    def _initial_pose(self) -> Array:
        """The drawn pose, moved to where the drivers' laws begin."""
        drawn, begin = self.chain.drawn(), self.schedule.coordinates(np.zeros(1))[0]
        distance = float(np.abs(begin).max())
        if distance < 1e-12:
            return drawn
        ratios = begin / distance
        curve = MotionCurve(
            self.curve.equations, lambda tau: (tau[:, None] * ratios, ratios, 0 * ratios)
        )
        tracer = Tracer(curve, first_node(curve, drawn)[0])
        tracer.extend(distance)
        if tracer.end is not None and tracer.end.tau < distance:
            raise AnalysisError(
                "the mechanism cannot move from the drawn pose to the start positions of its "
                "drivers"
            )
        q = tracer.node.jet[0][:-1]
        if tracer.pieces:
            last = tracer.pieces[-1].coefficients
            q = evaluate(last[:, :-1], solve(last[:, -1:], np.array([distance]), np.array([0.5])))
        targets = np.append(np.zeros(curve.equations.count - begin.size), begin)
        return curve.equations.close(self.chain.normalised(q[None]), targets)[0]

    def _repeats(self, tau: float) -> bool:
        """Whether all is back in its place. Gear wheels and idle rods may have turned on."""
        chain, joints = self.chain, self.chain.mechanism.joints.values()
        pose = chain.pose(self._solve(np.array([0.0, tau]))[0])
        if any(joint.type == "gear" for joint in joints):
            whole = {joint.bodies[0] for joint in joints if joint.type == "cam"}
        else:
            whole = set(chain.bodies) - self._spinning
        marks = [pose.placement(chain.bodies[body]).reshape(2, -1) for body in whole]
        marks += [
            pose.point(chain.bodies[joint.bodies[1]], chain.scaled(joint.at))
            for joint in chain.joints
        ]
        marks.append(pose.screws[:, [kind != "ball" for kind in chain.kinds]].reshape(2, -1))
        return bool(np.abs(np.diff(np.hstack(marks), axis=0)).max() < 1e-4)

    def _pieces(self) -> tuple[Array, Array, Array]:
        """By rising τ: (6, pieces, nq + 1) coefficients, which are bridges, and τ along them."""
        count = len(self._down.pieces) + len(self._up.pieces)
        if self._table is None or self._table[0] != count:
            pieces = [PathSegment(part(item[0], 1, 0), item[1]) for item in self._down.pieces[::-1]]
            pieces += self._up.pieces
            coefficients = np.stack([piece.coefficients for piece in pieces], axis=1)
            marks = evaluate(coefficients[..., -1:], np.arange(8) / 8)
            marks = np.append(marks, coefficients[:, -1, -1].sum())
            bridges = np.array([piece.crossing is not None for piece in pieces])
            self._table = (count, coefficients, bridges, np.maximum.accumulate(marks))
        return self._table[1:]

    def _solve(self, tau: Array) -> Jet:
        """Coordinates, and the freedoms' first and second derivatives by τ."""
        coefficients, bridges, marks = self._pieces()
        place = np.interp(tau, marks, np.arange(len(marks)) / 8)
        index = np.minimum(place.astype(np.intp), len(bridges) - 1)
        # Taken so that the samples lie side by side in memory.
        own = coefficients.swapaxes(1, 2).take(index, axis=2).swapaxes(1, 2)
        u = solve(own[..., -1], tau, place - index)
        stuck = np.zeros(len(tau), dtype=bool)
        for end in (self._down.end, self._up.end):
            if end is not None and end.kind in ("limit", "lock"):
                at_end = np.abs(tau - end.tau) < AT_LIMIT
                u[at_end], stuck = float(end is self._up.end), stuck | at_end
        q = self.chain.normalised(evaluate(own[..., :-1], u[:, None]))
        q, first, second = self._correct(q, tau, ~(stuck | bridges[index]))
        if len(bridged := np.flatnonzero(bridges[index] & ~stuck)):
            first[bridged], second[bridged] = self._interpolate(q, own, u, bridged)
        first[stuck] = second[stuck] = np.nan
        return q, first, second

    def _correct(self, q: Array, tau: Array, regular: NDArray[np.bool_]) -> Jet:
        equations = self.curve.equations
        _, slopes, bends = self.schedule.coordinates(tau)
        driven = slice(-slopes.shape[1], None)
        drive = np.zeros((len(tau), equations.count), order="F")
        drive[:, driven] = slopes
        for _ in range(25):
            pose = self.chain.pose(q)
            residual = self.curve.residual(pose, tau)
            system = NormalEquations(equations.jacobian(pose))
            step, first = system.solve(residual, drive)
            step *= regular[:, None]
            if (length := np.abs(step).max()) < 1e-11:
                break
            q = self.chain.advance(q, -step / max(1.0, 4 * length))
        if not np.abs(residual).max(initial=0, where=regular[:, None]) <= 2 * CLOSED:
            raise AnalysisError("the loop equations could not be solved near a singular pose")
        drift = equations.drift(State(pose, first))
        drift[:, driven] -= bends
        return pose.q, first, -system.solve(drift)[0]

    def _interpolate(self, q: Array, own: Array, u: Array, which: Indices) -> tuple[Array, Array]:
        """Rates at a change point, where the equations cannot give them, from either side."""
        slopes = derivative(own[:, which])
        first, second = (evaluate(item, u[which, None]) for item in (slopes, derivative(slopes)))
        speed, acceleration = first[:, -1:], second[:, -1:]
        first = first[:, :-1] / speed
        second = (second[:, :-1] - first * acceleration) / speed**2
        return self.chain.freedom_rates(q[which], first), self.chain.freedom_rates(q[which], second)
