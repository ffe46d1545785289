"""How far one bearing alone may be misaligned: without any force, and up to the limit.

An offset t along u is free if, for every self-balanced state, the work t u · F of the bearing's
force is no more than the gaps give back. So the free offset is the least, over the states, of what
the gaps give back divided by |F|. Reweighted least squares finds that state.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.statics.contacts import PlacedBearing
from cadlink.solver.stress.criteria import Criterion
from cadlink.solver.stress.response import Response
from cadlink.solver.stress.study import StressStudy

__all__ = ["free_offsets", "limit_offsets", "poses_for_offsets"]

MAX_POSES = 9
#: Reweightings: as many as the work allows, between these.
MIN_ROUNDS, MAX_ROUNDS = 8, 60
#: Multiplications that the search for all the free offsets aims at.
WORK = 3e9
#: A bearing whose force is below this share of a unit state carries none of it.
NO_FORCE = 1e-5
#: mm beyond the free offset at which the limit is tried; later passes cut up the step with it.
LADDER = np.append(0.0, np.geomspace(1e-2, 20, 7))
PASSES = 3


def poses_for_offsets(study: StressStudy) -> int:
    """Return at how many poses the offsets can be found within the budget of work."""
    return int(np.clip(WORK / (MAX_ROUNDS * _round_work(study)), 1, MAX_POSES))


def _round_work(study: StressStudy) -> float:
    states = study.network.redundancy
    return 1 + len(study.network.bearings) * states**2 * (states + 2 * len(study.gaps))


def free_offsets(study: StressStudy, response: Response) -> list[float | None]:
    """Return each bearing's misalignment in mm that causes no force, or None if it is unlimited.

    It is the smallest over the response's poses.
    """
    network = study.network
    scale = np.tile(np.repeat([1.0, network.chain.size], 3), network.port_size // 6)
    # The states are scaled by energy, so stiff and soft ones differ by many orders.
    states = np.linalg.qr((response.states / scale).swapaxes(1, 2))[0].swapaxes(1, 2) * scale
    gaps = study.gaps.work(states) if len(study.gaps) else None
    rounds = int(np.clip(WORK / (len(response) * _round_work(study)), MIN_ROUNDS, MAX_ROUNDS))
    found: list[float | None] = []
    for bearing in network.bearings:
        force = bearing.radial_rows @ states[:, :, bearing.span].swapaxes(1, 2)
        carries = np.abs(force).max(axis=(1, 2), initial=0.0) > NO_FORCE
        if not carries.any():
            found.append(None)
        elif gaps is None:
            found.append(0.0)
        else:
            found.append(round(_least_ratio(gaps[carries], force[carries], rounds), 6))
    return found


def _least_ratio(gaps: Array, force: Array, rounds: int) -> float:
    """Of Σ |gaps_k y| over |force y|, for (N, contacts, directions, r) and (N, 3, r) rows."""
    count, contacts, directions, states = gaps.shape
    flat = gaps.reshape(count, contacts * directions, states)
    weights, least = (
        1 / (np.linalg.norm(gaps, axis=(2, 3)) + 1e-3 * np.abs(gaps).max() + 1e-30),
        math.inf,
    )
    for _ in range(rounds):
        normal = (flat * np.repeat(weights, directions, axis=1)[..., None]).swapaxes(1, 2) @ flat
        diagonal = np.einsum("nii->ni", normal)
        diagonal += 1e-13 * diagonal.max(axis=1, keepdims=True) + 1e-30
        shapes = np.linalg.solve(normal, force.swapaxes(1, 2))
        state = shapes @ np.linalg.eigh(force @ shapes)[1][..., -1:]
        state /= np.linalg.norm(force @ state, axis=1, keepdims=True)
        work = np.linalg.norm((flat @ state).reshape(count, contacts, directions), axis=2)
        least = min(least, float(work.sum(axis=1).min()))
        weights = 1 / (work + 1e-5 * work.max(axis=1, keepdims=True) + 1e-12)
    return least


def limit_offsets(
    study: StressStudy,
    response: Response,
    free: Mapping[PlacedBearing, float],
    criteria: Sequence[Criterion],
    drag_limits: Mapping[str, float],
) -> dict[PlacedBearing, float]:
    """Return each bearing's misalignment in mm that takes a criterion or the drag to its limit.

    The bearing is moved in the stiffest direction.
    """
    pose, found = response.balance.pose, {}
    rates = study.drag.rates(pose) if drag_limits else {}
    weights = [study.drag.weights(pose, n, rates[n]) / most for n, most in drag_limits.items()]
    for bearing, start in free.items():
        force = bearing.radial_rows @ response.states[:, :, bearing.span].swapaxes(1, 2)
        _, sizes, ways = np.linalg.svd(force, full_matrices=False)
        steps = LADDER
        for _ in range(PASSES):
            misfits = (start + steps)[:, None] * (sizes[:, :1, None] * ways[:, :1])
            ports = response.in_contact(misfits) @ response.states
            usages = [
                criterion.read(ports[..., criterion.span]) / criterion.limit
                for criterion in criteria
            ]
            usages += [study.drag.of(own, ports) for own in weights]
            usage = np.maximum.accumulate(np.max(usages, axis=(0, 1))) if usages else 0 * steps
            if usage[-1] < 1:
                break
            found[bearing] = start + float(np.interp(1.0, usage, steps))
            above = max(int(np.searchsorted(usage, 1.0)), 1)
            steps = np.linspace(steps[above - 1], steps[above], len(LADDER))
    return found
