"""What the errors add to each driver's effort, beside the friction that the machine has anyway."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cadlink.solver.arrays import Array, dot
from cadlink.solver.kinematics.rows import force_wrench
from cadlink.solver.links import mass_properties
from cadlink.solver.statics.balance import Balance
from cadlink.solver.statics.loads import is_turn
from cadlink.solver.statics.network import Network
from cadlink.solver.statics.timeline import Samples
from cadlink.solver.stress.drag import Drag
from cadlink.solver.stress.records import ExtraEffort
from cadlink.solver.stress.response import Response
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.stress.worst_case import TOO_NEAR
from cadlink.solver.units import M_PER_MM

__all__ = ["HEAVY", "drag_limit", "extra_efforts"]

#: With no limit stated, drag is heavy above this many times the machine's own friction.
HEAVY = 10.0
#: rad or sizes: the step over which the strain energy's slope is taken.
STEP = 1e-4
#: Degrees; the poses beside a singular one are left out of a turn.
WHOLE_TURN = 340.0
#: m/s²
GRAVITY = 9.81
#: The machine's own friction is taken at this many poses.
OWN_POSES = 9
#: N or N·m; errors that strain nothing still leave this much rounding.
NO_EFFORT = 1e-9


def drag_limit(effort: ExtraEffort) -> float:
    """Return the allowed drag in the effort's unit: `max_drag`, or else what counts as heavy."""
    return effort.limit or HEAVY * effort.own_friction or math.inf


def extra_efforts(study: StressStudy, times: Array) -> tuple[ExtraEffort, ...]:
    """Find the drag at each driver that moves, with the one nearest to its limit first."""
    moving = [name for name, driver in study.mechanism.drivers.items() if driver.speed != 0]
    if not study.network.redundancy or not study.timeline.moves or not moving:
        return ()
    samples, done, parts = study.timeline.at(times), 0, []
    for response in study.responses(samples, loaded=False):
        part = samples.part(slice(done, done + len(response)))
        parts.append([response.balance.regularity, *_series(study, response, part, moving)])
        done += len(response)
    regularity, *series = (np.concatenate(own) for own in zip(*parts, strict=True))
    judged = np.flatnonzero(regularity >= TOO_NEAR * regularity.max())
    own = dict.fromkeys(moving, 0.0)
    if max(float(table[judged, 0].max()) for table in series) > NO_EFFORT:
        spread = np.linspace(0, len(judged) - 1, OWN_POSES).round().astype(int)
        worst = [judged[table[judged, :2].sum(axis=1).argmax()] for table in series]
        own = _own_friction(study, times[np.union1d(judged[spread], worst)], moving)
    found = [
        _effort(study, name, times[judged], table[judged], own[name])
        for name, table in zip(moving, series, strict=True)
    ]
    return tuple(sorted(found, key=lambda item: (-item.total / drag_limit(item), -item.total)))


def _series(
    study: StressStudy, response: Response, samples: Samples, names: list[str]
) -> Iterator[Array]:
    """For each driver, (N, 3 + 2 errors): friction, strain, position, the build and its slopes."""
    chain, pose = study.timeline.chain, response.balance.pose
    rates = study.drag.rates(pose)
    for name in names:
        row = study.network.drivers[name]
        worst = study.drag.worst(response, study.drag.weights(pose, name, rates[name]))
        strain = np.zeros(len(response))
        if not response.is_free:
            step = STEP / np.maximum(np.abs(rates[name]).max(axis=1), 1.0)
            stepped = samples._replace(q=chain.advance(samples.q, step[:, None] * rates[name]))
            before, after = (
                own.amounts(worst.errors[:, None])[:, 0]
                for own in (response, study.response(stepped, loaded=False))
            )
            strain = (dot(after, after) - dot(before, before)) / 2 / step
            strain *= M_PER_MM if is_turn(row) else 1 / chain.size
        # A driver that rests at this instant may move off either way.
        rate = np.nan_to_num(dot(row.gradient(pose), samples.v))
        strain = np.where(
            np.abs(rate) > 1e-9 * np.abs(rate).max(), strain * np.sign(rate), abs(strain)
        )
        position = row.value(pose) * (math.degrees(1) if is_turn(row) else chain.size)
        yield np.column_stack([worst.friction, strain, position, worst.errors, worst.slopes])


def _effort(study: StressStudy, driver: str, times: Array, table: Array, own: float) -> ExtraEffort:
    friction, strain, position = table[:, :3].T
    unit = "N·m" if is_turn(study.network.drivers[driver]) else "N"
    # What does not go round must come back, and then the strain that helped it hinders.
    goes_round = unit == "N·m" and np.ptp(position) > WHOLE_TURN
    total, build = friction + (strain if goes_round else abs(strain)), study.mechanism.manufacture
    peak = int(total.argmax())
    errors, slopes = np.split(table[peak, 3:], 2)
    return ExtraEffort(
        driver=driver,
        unit=unit,
        strain=float(np.abs(strain).max()),
        friction=float(friction.max()),
        total=max(float(total[peak]), 0.0),
        limit=build.max_drag if build.max_drag_unit in (None, unit) else None,
        own_friction=own,
        peak_time=float(times[peak]),
        peak_position=float(position[peak]),
        time=times,
        position=position,
        series=total,
        combination=study.variation.causes(errors, slopes) if total[peak] > NO_EFFORT else (),
    )


def _own_friction(study: StressStudy, times: Array, names: list[str]) -> dict[str, float]:
    """Of a perfect build under its working loads and its weight.

    Where the model gives no gravity, nobody knows which way is down, so each bearing takes about
    what it would with the weight square to it.
    """
    samples = study.timeline.at(times)
    found = {name: np.zeros(len(times)) for name in names}
    if study.working:
        response = study.response(samples)
        pose, rates = response.balance.pose, study.drag.rates(response.balance.pose)
        for name in names:
            weights = study.drag.weights(pose, name, rates[name])
            found[name] += study.drag.of(weights, response.working[:, None])[:, 0]
    if not (study.working and any(study.mechanism.gravity)):
        drag, balance, ports = _weighed(study, samples)
        forces = np.sqrt((drag.forces(ports) ** 2).sum(axis=(2, 3)) / 2)
        rates = drag.rates(balance.pose)
        for name in names:
            found[name] += dot(drag.weights(balance.pose, name, rates[name]), forces)
    return {name: float(series.max()) for name, series in found.items()}


def _weighed(study: StressStudy, samples: Samples) -> tuple[Drag, Balance, Array]:
    """With (N, 3, port size) wrenches for gravity along each axis. Rigid links are near enough."""
    chain, masses = study.timeline.chain, mass_properties(study.mechanism, study.links)
    links = {name: replace(link, rigid=True) for name, link in study.links.items()}
    network = Network(chain, links, masses, detail="middle")
    balance = Balance(network, chain.pose(samples.q))
    applied = np.zeros((len(samples.time), 3, network.width, 6))
    for name, own in masses.bodies.items():
        if own and ("mass", name) in network.slots:
            at = balance.pose.point(chain.bodies[name], chain.scaled(own.centre))
            weights = np.broadcast_to(own.mass * GRAVITY * np.eye(3), (len(at), 3, 3))
            applied[:, :, network.slots["mass", name]] = force_wrench(at[:, None], weights)
    return Drag(network), balance, balance.ports(balance.carry(applied))
