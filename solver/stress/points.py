"""How far the errors move each traced point.

By virtual work, the point moves along a unit load by the work that the load's port wrenches do on
the errors. With the wrenches that the links' stiffness gives, this includes the locked-in strain.
"""

from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, dot
from cadlink.solver.kinematics.rows import force_wrench
from cadlink.solver.statics.balance import Balance, batches
from cadlink.solver.statics.network import Network
from cadlink.solver.statics.timeline import Samples
from cadlink.solver.stress.criteria import DISTANCE
from cadlink.solver.stress.gaps import Gaps
from cadlink.solver.stress.maximise import ToleranceZones, maximise
from cadlink.solver.stress.monte_carlo import BATCH, USUAL_BUILDS, percentiles
from cadlink.solver.stress.records import PointError
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.stress.variation import SIGMAS, Variation
from cadlink.solver.stress.worst_case import TOO_NEAR

__all__ = ["point_errors"]


class _Shifts(NamedTuple):
    """Of the points, in mm."""

    regularity: Array
    #: (N, points, 3)
    known: Array
    #: (N, points, 3, errors)
    growth: Array
    #: (N, points)
    play: Array


def point_errors(
    study: StressStudy, samples: Samples, builds: int | None, seed: int
) -> dict[str, PointError]:
    """Find the position error of each traced point, in mm.

    It is NaN near a singular pose, where the effect of the errors is not linear.
    """
    if not study.mechanism.points:
        return {}
    network = Network(study.timeline.chain, study.links, traced=True)
    variation = Variation(network, study.limits)
    gaps = Gaps(network, study.limits.plays, loose=True)
    parts = [
        _shifts(network, variation, gaps, samples.q[part])
        for part in batches(len(samples.time), network, 3 * len(study.mechanism.points))
    ]
    shifts = _Shifts(*map(np.concatenate, zip(*parts, strict=True)))
    blank = np.where(shifts.regularity >= TOO_NEAR * shifts.regularity.max(), 1.0, np.nan)
    draws = variation.draw(builds or USUAL_BUILDS, seed)
    found = {}
    for index, name in enumerate(study.mechanism.points):
        known, growth = shifts.known[:, index], shifts.growth[:, index]
        worst, errors = maximise(DISTANCE, known, growth.swapaxes(1, 2), variation.zones)
        peak = int(np.nanargmax(worst * blank))
        slopes = (known[peak] + growth[peak] @ errors[peak]) @ growth[peak]
        found[name] = PointError(
            as_built=known * blank[:, None] + 0.0,
            worst_case=worst * blank,
            rms=np.sqrt(dot(known, known) + dot(growth, growth).sum(axis=1) / SIGMAS**2) * blank,
            play=shifts.play[:, index] * blank,
            percentiles=percentiles(_farthest(known[blank > 0], growth[blank > 0], draws)),
            combination=variation.causes(errors[peak], slopes),
        )
    return found


def _shifts(network: Network, variation: Variation, gaps: Gaps, q: Array) -> _Shifts:
    chain = network.chain
    balance = Balance(network, chain.pose(q))
    points = list(chain.mechanism.points.values())
    applied = np.zeros((len(q), len(points), 3, network.width, 6))
    known = variation.known.copy()
    warming = chain.mechanism.manufacture.temperature_change
    for index, point in enumerate(points):
        at = balance.pose.point(chain.bodies[point.body], chain.scaled(point.at))
        units = np.broadcast_to(np.eye(3), (len(q), 3, 3))
        applied[:, index, :, network.slots["point", point.name]] = force_wrench(at[:, None], units)
        link = network.links[point.body]
        if warming and link.joints:
            grown = np.subtract(point.at, link.joints[0].at) * (link.material.expansion or 0.0)
            known[network.port(point.body, ("point", point.name))][:3] = grown * warming
    ports = balance.ports(balance.carry(applied.reshape(len(q), -1, network.width, 6)))
    shape = (len(q), len(points), 3)
    return _Shifts(
        balance.regularity,
        (ports @ known).reshape(shape),
        variation.work(ports).reshape(*shape, variation.zones.size),
        _play(gaps, ports).reshape(shape[:2]),
    )


def _play(gaps: Gaps, ports: Array) -> Array:
    """Each pin may sit anywhere in its gap, as an error may in its zone."""
    count, loads, _ = ports.shape
    if not len(gaps):
        return np.zeros(count * loads // 3)
    work = gaps.work(ports)
    width = work.shape[2]
    growth = (
        work.reshape(count, -1, loads // 3, 3).swapaxes(1, 2).reshape(count * loads // 3, -1, 3)
    )
    zones = ToleranceZones(
        (len(gaps) * (width == 1), len(gaps) * (width == 2), len(gaps) * (width == 3))
    )
    return maximise(DISTANCE, np.zeros((len(growth), 3)), growth, zones)[0]


def _farthest(known: Array, growth: Array, draws: Array) -> Array:
    """(builds,): each build's largest distance from the path, to single precision."""
    rows = np.concatenate([growth, known[..., None]], axis=2).astype(np.float32)
    columns = np.vstack([draws, np.ones(draws.shape[1])]).astype(np.float32)
    farthest = np.zeros(draws.shape[1], dtype=np.float32)
    step = max(1, BATCH // (2 * draws.shape[1]))
    for start in range(0, len(rows), step):
        own = rows[start : start + step]
        shifts = (own.reshape(-1, len(columns)) @ columns).reshape(len(own), 3, -1)
        np.maximum(farthest, np.einsum("nab,nab->nb", shifts, shifts).max(axis=0), out=farthest)
    return np.sqrt(farthest, dtype=np.float64)
