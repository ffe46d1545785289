"""Steps the equations of motion through time with LSODA, which copes with stiff dampers too."""

import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import LSODA, DenseOutput, OdeSolution
from scipy.optimize import brentq

from cadlink.solver.arrays import Array
from cadlink.solver.dynamics.system import Instants, System
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import CLOSED
from cadlink.solver.model import Formula, JointLoad, Mechanism
from cadlink.solver.motion import Trajectory
from cadlink.solver.results import Progress

__all__ = ["Integrated", "integrate"]

#: For each step; and where friction or a spline puts kinks in the accelerations.
TOLERANCE, KINKED_TOLERANCE = 1e-10, 1e-7
#: Where a load may be a pulse, no step is longer than this share of the run.
LONGEST_STEP = 1 / 400
#: The pace is looked at this often; a run that would need more than MAX_STEPS is refused.
PACE_STEPS = 3000
MAX_STEPS = 2_000_000
#: rad/s or sizes a second.
MAX_RATE = 1e7
BATCH = 512
#: A change point is looked for when the least singular value has fallen to this.
APPROACH = 0.12


class Integrated:
    """The solution of the equations of motion, which can be sampled at any times."""

    def __init__(self, system: System, states: Callable[[Array], Array], duration: float) -> None:
        self._system, self._states, self.duration = system, states, duration

    def rough(self, time: Array) -> tuple[Array, Array, Array]:
        """Coordinates, rates and work, as close to the joints as the integration is accurate."""
        states, count = self._states(time).T, self._system.chain.nq
        return states[:, :count], states[:, count:-1], states[:, -1]

    def at(self, time: Array) -> Trajectory:
        """With every joint closed."""
        batches = np.array_split(time, 1 + len(time) // BATCH)
        parts = [self._system.at(batch, *self.rough(batch)[:2])[:3] for batch in batches]
        return Trajectory(self._system.chain, time, *map(np.concatenate, zip(*parts, strict=True)))


def integrate(
    system: System,
    start: tuple[Array, Array],
    duration: float,
    watched: int | None = None,
    progress: Progress | None = None,
) -> Integrated:
    """Integrate from the `start` coordinates and velocities for `duration` seconds.

    With a `watched` freedom, it stops early when that has turned once or reversed twice.
    """
    stepper = _Stepper(system, np.concatenate([start[0][0], start[1][0], [0.0]]), duration)
    times, pieces, cycle = [0.0], [], _Cycle(system, watched)
    while times[-1] < duration:
        time, piece = stepper.step()
        times.append(time)
        pieces.append(piece)
        if (end := cycle.end(pieces[-1], times[-2], times[-1])) is not None:
            duration = end
            break
        if len(pieces) % PACE_STEPS == 0:
            _require_pace(system, times, duration)
        if progress and len(pieces) % 50 == 0:
            progress(int(1000 * time / duration), 1000)
    return Integrated(system, OdeSolution(times, pieces), duration)


class _Stepper:
    """The state is the coordinates, the rates and the work done."""

    def __init__(self, system: System, state: Array, duration: float) -> None:
        self._system, self._duration = system, duration
        self._last = self._evaluate(0.0, state)
        self._solver = self._started(0.0, state)
        self._look_below, self._in_gap = APPROACH, False

    def step(self) -> tuple[float, DenseOutput]:
        solver, before, margin = self._solver, self._solver.t, self._last.margin[0]
        try:
            solver.step()
        except np.linalg.LinAlgError:
            raise _stalled(self._system, before) from None
        if solver.status == "failed" or self._last.miss[0] > CLOSED or solver.t == before:
            raise _stalled(self._system, before)
        piece = solver.dense_output()
        if solver.status == "running":
            self._watch_crossings(solver.t, solver.y, leaving=self._last.margin[0] > margin)
        return solver.t, piece

    def _watch_crossings(self, time: float, state: Array, leaving: bool) -> None:
        margin = self._last.margin[0]
        if leaving:
            self._look_below = min(APPROACH, margin / 2)
            if self._in_gap and margin > APPROACH / 4:
                self._in_gap = False
                self._restart(time, state)
        elif margin < self._look_below:
            changed = self._system.prepare_crossing(time, self._last.q)
            self._look_below = margin / 2 if changed is None else 0.0
            if changed:
                self._in_gap = True
                self._restart(time, state)

    def _restart(self, time: float, state: Array) -> None:
        """From the allowed state: a change of gap, and passing through one, leave it a little."""
        now = self._evaluate(time, state)
        self._solver = self._started(time, np.concatenate([now.q[0], now.v[0], state[-1:]]))

    def _started(self, time: float, state: Array) -> LSODA:
        mechanism = self._system.chain.mechanism
        kinked = self._system.friction or _has_splines(mechanism)
        tolerance = KINKED_TOLERANCE if kinked else TOLERANCE
        return LSODA(
            self._derivatives,
            time,
            state,
            self._duration,
            rtol=tolerance,
            # The work is only a check on the motion, and has no say in the steps.
            atol=np.append(np.full(len(state) - 1, tolerance), 1e6 * tolerance),
            max_step=self._duration * (LONGEST_STEP if _may_pulse(mechanism) else 0.1),
        )

    def _evaluate(self, time: float, state: Array) -> Instants:
        q, v = np.split(state[None, :-1], [self._system.chain.nq], axis=1)
        if not abs(v).max() < MAX_RATE:
            raise AnalysisError(f"the speed becomes infinite at about t = {time:.4g} s")
        return self._system.at(np.array([time]), q, v)

    def _derivatives(self, time: float, state: Array) -> Array:
        now = self._last = self._evaluate(time, state)
        rates = self._system.chain.coordinate_rates(now.q, now.v)
        return np.concatenate([rates[0], now.a[0], now.power])


def _has_splines(mechanism: Mechanism) -> bool:
    cams = any(joint.type == "cam" for joint in mechanism.joints.values())
    return cams or any(driver.table for driver in mechanism.drivers.values())


def _may_pulse(mechanism: Mechanism) -> bool:
    efforts = [load.effort for load in mechanism.loads.values() if isinstance(load, JointLoad)]
    timed = any(driver.law or driver.table for driver in mechanism.drivers.values())
    return timed or any(isinstance(e, Formula) and (e.uses("t") or e.uses("q")) for e in efforts)


class _Cycle:
    def __init__(self, system: System, freedom: int | None) -> None:
        self._chain, self._freedom = system.chain, freedom
        self._sense, self._reversals = 0.0, 0

    def end(self, piece: Callable[[float], Array], start: float, stop: float) -> float | None:
        if (freedom := self._freedom) is None:
            return None
        state, rate = piece(stop), self._chain.nq + freedom
        if self._chain.turning[freedom] and abs(state[freedom]) >= math.tau:
            return float(brentq(lambda time: abs(piece(time)[freedom]) - math.tau, start, stop))
        if abs(state[rate]) > 1e-8:
            self._reversals += self._sense * state[rate] < 0
            self._sense = state[rate]
        if self._reversals < 2:
            return None
        if piece(start)[rate] * state[rate] > 0:
            return start
        return float(brentq(lambda time: piece(time)[rate], start, stop))


def _require_pace(system: System, times: list[float], duration: float) -> None:
    covered = times[-1] - times[-1 - PACE_STEPS]
    if covered < 1e-9 * times[-1]:
        raise _stalled(system, times[-1])
    if len(times) + PACE_STEPS * (duration - times[-1]) / covered > MAX_STEPS:
        raise AnalysisError(
            f"at t = {times[-1]:.4g} s the motion changes so fast that {duration:g} s would take "
            f"more than {MAX_STEPS:,} steps; shorten --duration, check that the masses suit the "
            "loads, and smooth any jump in a formula with tanh"
        )


def _stalled(system: System, time: float) -> AnalysisError:
    cause = "a load switches back and forth, or a link with no mass reaches a dead point"
    if system.chain.mechanism.drivers:
        cause = f"a driver reaches a dead point (`cadlink motion` gives its limits), or {cause}"
    return AnalysisError(f"the motion cannot be calculated beyond t = {time:.4g} s: {cause}")
