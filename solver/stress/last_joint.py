"""What it takes to close the last joint of a build."""

import math

import numpy as np

from cadlink.solver.arrays import Array, dot
from cadlink.solver.stress.criteria import DISTANCE
from cadlink.solver.stress.maximise import maximise
from cadlink.solver.stress.records import LastJoint
from cadlink.solver.stress.response import Response
from cadlink.solver.stress.search import SearchEffort, worst_builds
from cadlink.solver.stress.study import MIN_BUILDS, ROUNDS, StressStudy
from cadlink.solver.stress.worst_case import TOO_NEAR
from cadlink.solver.units import M_PER_MM

__all__ = ["is_strained", "last_joint"]

#: A joint carries a state if its share of the state's wrenches is above this.
CARRIES = 1e-6
#: N; errors that strain nothing still leave this much rounding.
NO_FORCE = 1e-7


def last_joint(study: StressStudy, times: Array) -> LastJoint | None:
    """Find the misfit at the model's last joint that the errors load; None if they load none."""
    joint = _last_joint(study)
    if joint is None:
        return None
    criteria = [g for g in study.criteria if g.name == joint and g.kind in ("force", "moment")]
    effort = SearchEffort(min(len(criteria) + 1, MIN_BUILDS), ROUNDS)

    def closing(times: Array) -> Array:
        """(N, 6): regularity, force, moment, and what `_misses` gives."""
        parts = []
        for response in study.responses(study.timeline.at(times), loaded=False):
            loads = worst_builds(response, criteria, effort).readings
            loads = np.pad(loads, ((0, 0), (0, 2 - len(criteria))))
            misses = _misses(study, response, criteria[0].span)
            parts.append(np.column_stack([response.balance.regularity, loads, *misses]))
        return np.concatenate(parts)

    table = closing(times)
    least = TOO_NEAR * table[:, 0].max()
    lever = M_PER_MM * study.timeline.chain.size

    def easiest() -> int:
        ease = np.where(table[:, 0] >= least, np.hypot(table[:, 1], table[:, 2] / lever), np.inf)
        return int(np.argmax(ease <= ease.min() + 1e-6 * ease[ease < np.inf].max()))

    if len(times) > 1 and table[easiest(), 1:3].any():
        near = times[easiest()] + study.grid[1] * np.linspace(-0.8, 0.8, 9)
        near = np.unique(np.clip(near, 0, times[-1]))
        times, table = np.append(times, near), np.vstack([table, closing(near)])
    best, judged = easiest(), table[table[:, 0] >= least]
    # Where closing takes no force the open chain may be singular, and its gap without bound.
    _, _, _, misfit, misalignment, _ = judged[judged[:, 5].argmax()]
    return LastJoint(
        joint=joint,
        misfit=float(misfit),
        misalignment=math.degrees(misalignment),
        easiest_time=float(times[best]),
        easiest_drivers=study.driver_positions(times[best]),
        easiest_force=float(table[best, 1]),
        easiest_moment=float(table[best, 2]),
        greatest_force=float(judged[:, 1].max()),
    )


def is_strained(study: StressStudy) -> bool:
    """Whether the errors would load any bearing if there were no clearance."""
    return bool(study.network.redundancy and _port_loads(study).max() > NO_FORCE)


def _port_loads(study: StressStudy) -> Array:
    seats = np.abs(study.probed).reshape(-1, study.network.port_size // 6, 6)
    loads: Array = (seats / np.repeat([1.0, study.timeline.chain.size], 3)).max(axis=(0, 2))
    return loads


def _last_joint(study: StressStudy) -> str | None:
    loads = _port_loads(study)
    least = max(CARRIES * loads.max(), NO_FORCE)
    for name, joint in reversed(list(study.mechanism.joints.items())):
        if loads[study.network.port(joint.bodies[1], ("joint", name)).start // 6] > least:
            return name
    return None


def _misses(study: StressStudy, response: Response, seat: slice) -> tuple[Array, Array, Array]:
    """(N,) mm and rad: the least gap in the open joint that leaves it no load when it is closed.

    A turn counts as the shift that it makes over the size of the mechanism. The third series
    ranks the poses by the load that closing would take with no clearance.
    """
    size = study.timeline.chain.size
    carried = response.states[:, :, seat] / np.repeat([1.0, size], 3)
    opening = np.linalg.pinv(carried, rcond=1e-7).swapaxes(1, 2)
    base, growth = (response.known[:, None] @ opening)[:, 0], response.misfits @ opening
    offset, tilt = (
        maximise(DISTANCE, base[:, part], growth[..., part], study.variation.zones)[0]
        for part in (slice(0, 3), slice(3, 6))
    )
    loads = np.concatenate([response.known[:, None], response.misfits], axis=1) @ carried
    return offset, tilt / size, np.sqrt(dot(loads, loads)).sum(axis=1)
