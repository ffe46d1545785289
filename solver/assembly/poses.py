"""The poses that meet given conditions: all of them in the plane, and by a search otherwise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.assembly.groups import find_groups, solve_groups
from cadlink.solver.assembly.plane import Condition, Plane, plane_of
from cadlink.solver.assembly.redraw import displacement
from cadlink.solver.assembly.search import PoseComparison, distinct, search
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import CLOSED, RANK, Equations, JointRow, PointRow, Row, driver_row
from cadlink.solver.model import Driver, Mechanism
from cadlink.solver.structure import Mobility
from cadlink.solver.wording import listing

__all__ = ["Poses", "driver_scale", "modes_at", "poses_reaching"]

#: Each dyad doubles the modes, so a walking machine has millions.
MAX_SOLUTIONS = 1024
#: A point that is bound to a curve or a surface reaches a target this near, in sizes.
NEAR_ENOUGH = 2e-4


@dataclass(frozen=True, eq=False)
class Poses:
    """The poses that were found, with the equations and the method that gave them."""

    q: Array
    #: The equations that they solve.
    equations: Equations
    method: str
    #: Why others may exist; empty if none can.
    doubt: str
    assumptions: tuple[str, ...] = ()


def driver_scale(row: Row, size: float) -> float:
    """Return the radians or mm in one unit of a driver's equation."""
    return 1.0 if isinstance(row, JointRow) and row.turns else size


def modes_at(mechanism: Mechanism, mobility: Mobility, values: Array) -> Poses:
    """Find the assembly modes with the drivers' equations held at `values`."""
    chain, drivers = mobility.chain, mechanism.drivers.values()
    rows = [driver_row(chain, driver) for driver in drivers]
    equations = Equations(chain, [*mobility.couplings, *rows])
    targets = np.append(np.zeros(equations.count - len(rows)), values)
    found = None
    if plane := plane_of(mechanism):
        held = [
            plane.hold(driver, value * driver_scale(row, chain.size))
            for driver, row, value in zip(drivers, rows, values, strict=True)
        ]
        found = _in_plane(plane, mobility, equations, held, 0j)
    if found is None:
        found = _by_search(equations, targets, CLOSED)
    q = found.q.copy()
    for row, value in zip(rows, values, strict=True):
        if found.method == "algebraic" and isinstance(row, JointRow) and row.turns:
            q[:, row.freedom] = value
    if not values.any():
        q = distinct(PoseComparison(chain), np.vstack([chain.drawn(), q]))
    return replace(found, q=q)


def poses_reaching(mechanism: Mechanism, mobility: Mobility, point: str, target: Array) -> Poses:
    """Find the poses that put a traced point on a target."""
    chain = mobility.chain
    lines = [PointRow(point, chain, point, axis) for axis in np.eye(3)]
    span, spare = _spare_drivers(mechanism, mobility, lines)
    if not span:
        raise AnalysisError(f"{point} cannot move, so there is nothing to solve for")
    fixed = Equations(chain, [*mobility.couplings, *(driver_row(chain, d) for d in spare)])
    equations = Equations(chain, [*fixed.rows, *lines])
    targets = np.append(np.zeros(fixed.count), (target - mechanism.points[point].at) / chain.size)
    plane = plane_of(mechanism)
    found = _reaching_in_plane(plane, mobility, equations, spare, point, target, span)
    if found is None:
        found = _by_search(equations, targets, CLOSED if span == 3 else NEAR_ENOUGH)
    q, notes = found.q, []
    exact = span == (3 if plane is None else 2)
    if len(q) and not exact:
        q, gaps = fixed.close(equations.close(q, targets)[0])
        q = q[gaps < CLOSED]
    if len(q):
        misses = abs(equations.residual(chain.pose(q)) - targets)[:, -3:]
        q = distinct(PoseComparison(chain), q[np.linalg.norm(misses, axis=1) < NEAR_ENOUGH])
    if not exact:
        notes.append(
            f"{point} can move only on a {('curve', 'surface')[span - 1]}, so a pose that brings "
            f"it within {NEAR_ENOUGH * chain.size:.2g} mm of the target counts as reaching it."
        )
    if spare:
        notes.append(
            f"Infinitely many poses reach the target, so {listing([d.name for d in spare])} "
            "stayed as drawn; to hold other drivers, list them last under [drivers]."
        )
    return replace(found, q=q, assumptions=tuple(notes))


def _spare_drivers(
    mechanism: Mechanism, mobility: Mobility, lines: Sequence[Row]
) -> tuple[int, list[Driver]]:
    """In how many directions the point can move, and the drivers that this leaves undecided."""
    pose = mobility.chain.pose(mobility.moved)

    def rank(rows: Sequence[Row]) -> int:
        shares = np.vstack([row.gradient(pose) for row in rows]) @ mobility.rates
        return int(np.linalg.matrix_rank(shares, RANK)) if mobility.finite else 0

    rows, spare = list(lines), []
    for driver in reversed(list(mechanism.drivers.values())):
        row = driver_row(mobility.chain, driver)
        if rank([*rows, row]) > rank(rows):
            rows.append(row)
            spare.append(driver)
    return rank(lines), spare


def _reaching_in_plane(
    plane: Plane | None,
    mobility: Mobility,
    equations: Equations,
    spare: Sequence[Driver],
    point: str,
    target: Array,
    span: int,
) -> Poses | None:
    if plane is None or span == 3:
        return None
    # A curve crosses at least one of two square lines through the target at a good angle.
    lines = [None] if span == 2 else list(np.array([[0.96, 0.28], [-0.28, 0.96]]) @ plane.axes)
    held = [plane.hold(driver) for driver in spare]
    attempts = [
        _in_plane(plane, mobility, equations, [*held, plane.reach(point, line)], plane.flat(target))
        for line in lines
    ]
    found = [poses for poses in attempts if poses is not None]
    if len(found) < len(attempts):
        return None
    doubt = max(poses.doubt for poses in found)
    return replace(found[0], q=np.vstack([poses.q for poses in found]), doubt=doubt)


def _in_plane(
    plane: Plane, mobility: Mobility, equations: Equations, held: list[Condition], target: complex
) -> Poses | None:
    chain = mobility.chain
    groups = find_groups([*held, *plane.joints(), *plane.idle(mobility.spins)])
    if groups is None:
        return None
    roots = solve_groups(groups, plane.marked(np.array([target])), MAX_SOLUTIONS)
    placements = plane.placements(roots.states)
    q = chain.drawn(len(placements))
    for joint in chain.joints:
        first, second = (placements[:, chain.bodies[body]] for body in joint.bodies)
        for index in chain.freedoms[joint.name]:
            turning = bool(chain.turning[index])
            moved = displacement(first, second, joint.at, chain.axes[index], turning)
            q[:, index] = moved if turning else moved / chain.size
    doubt = ""
    if roots.cut:
        doubt = f"there are more than {MAX_SOLUTIONS}, and those nearest to the drawing were kept"
    elif not roots.certain:
        doubt = "the equations are singular here, and may have infinitely many solutions"
    return Poses(q, equations, "algebraic", doubt)


def _by_search(equations: Equations, targets: Array, tolerance: float) -> Poses:
    found = search(equations, targets, tolerance, MAX_SOLUTIONS)
    doubt = (
        f"it comes from a search with {found.starts} random starts. The list is guaranteed to be "
        "complete only for planar linkages of hinges, slides and slots, in groups of up to "
        "twelve links"
    )
    return Poses(found.q, equations, "search", doubt)
