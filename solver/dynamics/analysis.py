"""`simulate`: the motion under given loads."""

import math
from collections.abc import Iterator
from contextlib import suppress
from numbers import Real

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.dynamics.integration import Integrated, integrate
from cadlink.solver.dynamics.problem import InitialValueProblem
from cadlink.solver.dynamics.reduction import Flywheel, Reduced, Reduction
from cadlink.solver.dynamics.results import Energy, LastCycle, Simulation
from cadlink.solver.errors import AnalysisError, InputError
from cadlink.solver.kinematics import RANK, CamRow
from cadlink.solver.model import Driver, Formula, JointLoad, Mechanism, Table
from cadlink.solver.motion import Course, Trajectory, driver_law
from cadlink.solver.motion.analysis import require_sampling
from cadlink.solver.motion.laws import driver_turns, natural_duration, require_defined
from cadlink.solver.motion.transmission import TransmissionAngle, transmission_along
from cadlink.solver.results import Progress
from cadlink.solver.structure import complete_drivers
from cadlink.solver.wording import once_each

__all__ = ["analyse_dynamics"]

#: Seconds, for a free motion that has not made a cycle by then.
LONGEST_DEFAULT = 10.0
#: Instants at which extremes are looked for, and at which the energy and contacts are checked.
LOOKS, CHECKS = 20001, 120


def analyse_dynamics(
    mechanism: Mechanism,
    steps: int = 360,
    duration: float | None = None,
    *,
    free: bool = False,
    fluctuation: float | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Integrate the equations of motion, and give `steps` + 1 samples over `duration` seconds.

    The arguments are those of `cadlink.simulate`.
    """
    require_sampling(mechanism, steps, duration)
    if fluctuation is not None and not (isinstance(fluctuation, Real) and 0 < fluctuation < 2):
        raise InputError(
            f"the fluctuation is a fraction of the mean speed, such as 0.05, not {fluctuation!r}"
        )
    problem = InitialValueProblem(mechanism, free)
    chain = problem.chain
    crank, reduction = _reference(problem)
    if fluctuation and not (reduction and reduction.cycle):
        raise AnalysisError(
            "a flywheel needs a mechanism with one degree of freedom and a crank that turns"
        )
    history = _run(problem, crank, duration, progress)
    time = np.linspace(0, history.duration, steps + 1)
    path = history.at(time)
    # The checks must not depend on how few samples were asked for.
    checked = path if steps >= CHECKS else history.at(np.linspace(0, history.duration, CHECKS + 1))
    looks = np.linspace(0, history.duration, LOOKS)
    if isinstance(history, Integrated):
        q, v, _ = history.rough(looks)
    else:
        q, v = (dense := history.at(looks)).q, dense.v
    angle, reduced, flywheel, last = TransmissionAngle(), None, None, None
    if crank and reduction:
        freedom = chain.freedom(crank.joint, crank.freedom) if crank.joint else None
        if freedom is not None and reduction.cycle and isinstance(history, Integrated):
            last = _last_cycle(reduction, q[:, freedom], v[:, freedom])
        reduced, flywheel = _steady_running(problem, crank, reduction, last, fluctuation)
        angle = transmission_along(reduction.course, chain.pose(q), path.pose)
    warnings = [*_stop_warnings(problem, looks, q), *_cam_warnings(problem, checked)]
    if crossings := problem.system.crossings:
        warnings.append(
            f"The mechanism reaches a change point, first at about {crossings[0]:.2g} s. The "
            "smooth branch is used, but the real mechanism can switch to another branch, or jam "
            "there."
        )
    if not (abs(v) > 1e-9).any():
        warnings.append("Nothing moves: add `gravity`, [loads] or [initial_speeds] to the model.")
    energy = _energy(problem, history, path, checked)
    return Simulation(
        trajectory=path,
        energy=energy,
        transmission_angle=angle,
        reduced=reduced,
        flywheel=flywheel,
        last_cycle=last,
        spans=np.ptp(np.vstack([q, path.q]), axis=0),
        assumptions=once_each(mechanism.assumptions, problem.assumptions),
        warnings=(*mechanism.warnings, *problem.warnings, *warnings),
    )


def _reference(problem: InitialValueProblem) -> tuple[Driver | None, Reduction | None]:
    """The joint that the user most likely thinks of as the input: one that goes round, if any."""
    mechanism = problem.chain.mechanism
    stated = [*mechanism.drivers.values(), *problem.released]
    loaded = [load for load in mechanism.loads.values() if isinstance(load, JointLoad)]
    loaded.sort(key=lambda load: not isinstance(load.effort, Formula | Table))
    candidates = stated or [
        *(Driver(name, name) for name in mechanism.initial_speeds),
        *(Driver(load.joint, load.joint, load.freedom) for load in loaded),
        *complete_drivers(problem.mobility),
    ]
    found: tuple[Driver | None, Reduction | None] = (next(iter(candidates), None), None)
    for driver in dict.fromkeys(candidates) if problem.mobility.finite <= 1 else ():
        with suppress(AnalysisError):
            reduction = Reduction(problem, driver)
            if reduction.cycle:
                return driver, reduction
            found = found if found[1] else (driver, reduction)
    return found


def _run(
    problem: InitialValueProblem,
    crank: Driver | None,
    duration: float | None,
    progress: Progress | None,
) -> Integrated | Course:
    chain, watched, mobility = problem.chain, None, problem.mobility
    if len(chain.mechanism.drivers) == mobility.finite > 0 and not mobility.spins:
        course = Course(chain.mechanism, duration)
        problem.assumptions += course.assumptions
        problem.warnings += course.warnings
        return course
    laws = [(driver, driver_law(chain, driver)) for driver in chain.mechanism.drivers.values()]
    end = duration
    if end is None:
        cycles = {
            d.name: natural_duration(d, law, driver_turns(chain.mechanism, d)) for d, law in laws
        }
        tables = [driver.table.x[-1] for driver, _ in laws if driver.table]
        end = min(tables, default=None) or max(filter(None, cycles.values()), default=None)
    if end is None and crank and crank.joint:
        watched = chain.freedom(crank.joint, crank.freedom)
    for driver, law in laws:
        require_defined(driver, law, end or LONGEST_DEFAULT)
    start = problem.q, problem.v
    history = integrate(problem.system, start, end or LONGEST_DEFAULT, watched, progress)
    if duration is None:
        what = "one cycle of the drivers" if end else "because no cycle was completed earlier"
        if crank and not end and history.duration < LONGEST_DEFAULT:
            what = f"until {crank.joint} has turned once or reversed twice"
        problem.assumptions.append(
            f"The simulation runs for {history.duration:.4g} s, {what}; set --duration."
        )
    return history


def _energy(
    problem: InitialValueProblem,
    history: Integrated | Course,
    path: Trajectory,
    checked: Trajectory,
) -> Energy:
    def series(samples: Trajectory) -> tuple[Array, Array, Array]:
        kinetic = problem.bodies.kinetic(samples.state)
        potential = problem.bodies.potential(samples.pose)
        if isinstance(history, Integrated):
            return kinetic, potential, history.rough(samples.time)[2]
        return kinetic, potential, kinetic + potential - (kinetic + potential)[0]

    sampled = series(path)
    if not isinstance(history, Integrated):
        return Energy(*sampled, drift=0.0)
    kinetic, potential, work = np.hstack([sampled, series(checked)])
    balance = kinetic + potential - work
    drift = float(abs(balance - balance[0]).max())
    if drift > 1e-3 * max(np.ptp(kinetic), np.ptp(potential), np.ptp(work), kinetic.max(), 1e-6):
        problem.warnings.append(
            f"The energy balance has an error of {drift:.3g} J, so this motion is not reliable."
        )
    return Energy(*sampled, drift=drift)


def _last_cycle(reduction: Reduction, angle: Array, speed: Array) -> LastCycle | None:
    assert reduction.cycle
    before = np.flatnonzero(abs(angle - angle[-1]) >= reduction.cycle * (1 - 1e-9))
    if not len(before) or (speed[before[-1] :] * speed[-1] < 0).any():
        return None
    speeds = speed[before[-1] :]
    slowest, fastest = sorted((float(speeds.min()), float(speeds.max())), key=abs)
    began = np.interp(-reduction.cycle, -abs(angle[before[-1] :] - angle[-1]), speeds)
    steady = bool(abs(began - speeds[-1]) < 1e-3 * abs(fastest))
    fluctuation = 2 * (fastest - slowest) / (fastest + slowest)
    return LastCycle(reduction.joint, slowest, fastest, fluctuation, steady)


def _steady_running(
    problem: InitialValueProblem,
    crank: Driver,
    reduction: Reduction,
    last: LastCycle | None,
    required: float | None,
) -> tuple[Reduced, Flywheel | None]:
    speed, source = crank.speed or 0.0, "the driver's speed"
    if reduction.cycle and crank.name not in problem.chain.mechanism.drivers:
        speed = problem.chain.mechanism.initial_speeds.get(reduction.joint, speed)
        source = "the initial speed"
        if last and last.steady:
            speed, source = (last.slowest + last.fastest) / 2, "the mean of the last cycle"
        sense = math.copysign(1.0, last.fastest if last else speed)
        if balanced := reduction.steady_speed(sense) or (
            not speed and reduction.steady_speed(-sense)
        ):
            speed, source = balanced, "where the loads balance"
    reduced = reduction.at(speed)
    flywheel = reduction.flywheel(reduced, required)
    if flywheel:
        problem.assumptions.append(
            f"Steady running is calculated at {speed:.4g} rad/s ({source}), with a constant "
            f"torque on {reduction.joint} to cover the losses; drive it at a `speed` to choose "
            "another."
        )
    elif required:
        raise AnalysisError(
            f"a flywheel needs a steady speed at which the mechanism runs without jamming; give "
            f"{reduction.joint} a driver with a `speed`, or a motor curve"
        )
    return reduced, flywheel


def _stop_warnings(problem: InitialValueProblem, time: Array, q: Array) -> Iterator[str]:
    chain = problem.chain
    for joint in chain.joints:
        if joint.travel and (freedom := chain.freedom(joint.name, "slide")) is not None:
            slid = q[:, freedom] * chain.leads[freedom] * chain.size
            beyond = (slid < joint.travel[0] - 1e-6) | (slid > joint.travel[1] + 1e-6)
            if beyond.any():
                yield (
                    f"{joint.name} reaches its stop at {time[beyond][0]:.4g} s. Impacts are not "
                    "simulated, so the motion continues as if there were no stop."
                )


def _cam_warnings(problem: InitialValueProblem, path: Trajectory) -> Iterator[str]:
    equations, bodies, time = problem.system.equations, problem.bodies, path.time
    if not any(isinstance(row, CamRow) for row in equations.rows):
        return
    loads = np.nan_to_num(bodies.applied(path.state, time) + bodies.bodily(path.state, path.a))
    efforts = -(loads[:, None] @ np.linalg.pinv(equations.jacobian(path.pose), RANK))[:, 0]
    for row, pressing in zip(equations.rows, efforts.T[equations.loop_count :], strict=True):
        if isinstance(row, CamRow) and (lifts := pressing < -1e-9 * abs(pressing).max()).any():
            yield (
                f"The follower of {row.name} would lift off at {time[lifts].min():.3g} s. The "
                "simulation keeps it on the cam, as a groove would; without a groove it needs a "
                "stronger spring."
            )
