"""`assemble`: the assembly modes, or the poses that put a point on a target."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.assembly.circuits import Circuits, find_circuits
from cadlink.solver.assembly.grashof import four_bars
from cadlink.solver.assembly.poses import Poses, driver_scale, modes_at, poses_reaching
from cadlink.solver.assembly.redraw import holders_of, within_stops
from cadlink.solver.assembly.results import Assembly, Reach, Solution
from cadlink.solver.assembly.search import SAME, PoseComparison, is_singular
from cadlink.solver.assembly.workspace import find_workspace
from cadlink.solver.errors import AnalysisError, InputError
from cadlink.solver.kinematics import Chain, JointRow, Pose, Row, driver_row
from cadlink.solver.model import Mechanism, Point
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.names import suggestion
from cadlink.solver.placements import carried
from cadlink.solver.structure import Mobility, complete_drivers, find_mobility
from cadlink.solver.wording import listing

__all__ = ["analyse_assembly"]

#: With more modes than this, the motions between them are not traced.
MAX_TRACED = 64
#: Targets and slides beyond this, in mm, are slips of the pen.
MAX_DISTANCE = 1e9


def analyse_assembly(
    mechanism: Mechanism,
    *,
    reach: tuple[str, Sequence[float]] | None = None,
    at: Mapping[str, float] | None = None,
    workspace: str | None = None,
) -> Assembly:
    """Find the assembly modes or, with `reach`, the poses that put a point on a target.

    `reach` is a point's name and its target in mm. `at` holds drivers at positions in degrees or mm
    from the drawn pose; the others stay as drawn. `workspace` names a point whose reach is mapped.
    """
    if reach and at:
        raise InputError("--reach finds the drivers' positions, so it cannot be used with --at")
    marked = _with_points(mechanism, [name for name in (reach and reach[0], workspace) if name])
    mobility = find_mobility(Chain(marked))
    driven = _with_drivers(marked, mobility)
    chain = mobility.chain
    rows = [driver_row(chain, driver) for driver in driven.drivers.values()]
    goal = reach and _goal(driven, chain, *reach)
    values = _driver_values(rows, at or {}, chain.size)
    if goal:
        poses = poses_reaching(driven, mobility, goal.point, goal.target)
    else:
        poses = modes_at(driven, mobility, values)
    poses = _nearest_first(poses)
    solutions = _solutions(mechanism, chain, rows, poses)
    circuits = None
    if not goal and 0 < len(solutions) <= MAX_TRACED:
        circuits = find_circuits(chain, rows, values, poses.q)
        solutions = _labelled(solutions, circuits)
    driven = driven.noting(poses.assumptions, _warnings(poses, circuits, traced=not goal))
    return Assembly(
        solutions=tuple(solutions),
        complete=not poses.doubt,
        method=poses.method,
        circuits_complete=bool(circuits and circuits.proven),
        four_bars=tuple(four_bars(mechanism)),
        reach=goal or None,
        workspace=find_workspace(driven, workspace) if workspace else None,
        mechanism=driven,
        assumptions=driven.assumptions,
        warnings=driven.warnings,
    )


def _with_points(mechanism: Mechanism, names: Sequence[str]) -> Mechanism:
    """A joint's name serves as a point, since an imported drawing may mark none."""
    points = dict(mechanism.points)
    for name in names:
        if name in points:
            continue
        if name not in mechanism.joints:
            known = [*points, *mechanism.joints]
            raise InputError(f"there is no point or joint {name!r}{suggestion(name, known)}")
        joint = mechanism.joints[name]
        points[name] = Point(name, joint.bodies[1], joint.at)
    return replace(mechanism, points=points)


def _with_drivers(mechanism: Mechanism, mobility: Mobility) -> Mechanism:
    drivers = dict(mechanism.drivers)
    chosen = complete_drivers(mobility)
    if len(drivers) + len(chosen) < mobility.finite:
        raise AnalysisError(
            f"the mechanism has {mobility.finite} degrees of freedom and too few joints that can "
            "be driven, so it has infinitely many poses; add drivers to points"
        )
    for driver in chosen:
        name = driver.name
        while name in drivers:
            name += "'"
        drivers[name] = replace(driver, name=name)
    notes = [
        f"Too few drivers were given, so {listing([driver.name for driver in chosen])} "
        f"{'is' if len(chosen) == 1 else 'are'} assumed to be driven; choose others with --driver "
        "or [drivers.NAME]."
    ]
    return replace(mechanism, drivers=drivers).noting(notes if chosen else ())


def _goal(mechanism: Mechanism, chain: Chain, point: str, place: Sequence[float]) -> Reach:
    if len(place) not in (2, 3) or not all(abs(value) < MAX_DISTANCE for value in place):
        raise InputError(f"the target of {point} needs two or three coordinates in mm")
    # A link of a flat mechanism keeps its own layer.
    flat = chain.normal is not None and chain.normal[2] > 1 - 1e-9
    return Reach(point, np.array([*place, mechanism.points[point].at[2] * flat][:3], float))


def _unit(row: Row, size: float) -> float:
    """Degrees or millimetres in a unit of the driver's row."""
    turning = isinstance(row, JointRow) and row.turns
    return math.degrees(1) if turning else driver_scale(row, size)


def _driver_values(rows: Sequence[Row], at: Mapping[str, float], size: float) -> Array:
    names = [row.name for row in rows]
    for name, value in at.items():
        if name not in names:
            raise InputError(f"there is no driver {name!r}{suggestion(name, names)}")
        if not abs(value) < MAX_DISTANCE:
            raise InputError(f"the position of {name} must be a number of degrees or mm")
    return np.array([at.get(row.name, 0.0) / _unit(row, size) for row in rows])


def _nearest_first(poses: Poses) -> Poses:
    if not len(poses.q):
        return poses
    distances = _from_drawn(poses.equations.chain, poses.q)
    return replace(poses, q=poses.q[np.argsort(distances, kind="stable")])


def _from_drawn(chain: Chain, q: Array) -> Array:
    shapes = PoseComparison(chain)
    return np.asarray(
        np.linalg.norm(shapes(chain.pose(q)) - shapes(chain.pose(chain.drawn())), axis=1)
    )


def _solutions(drawn: Mechanism, chain: Chain, rows: Sequence[Row], poses: Poses) -> list[Solution]:
    if not len(poses.q):
        return []
    mechanism, pose = chain.mechanism, chain.pose(poses.q)
    placements = _placements(pose)
    drivers = {row.name: row.value(pose) * _unit(row, chain.size) for row in rows}
    joints = {name: _joint_positions(pose, name) for name in mechanism.joints}
    points = {n: carried(placements[point.body], point.at) for n, point in mechanism.points.items()}
    holders = holders_of(mechanism)
    centres = {n: carried(placements[holders[n]], j.at) for n, j in mechanism.joints.items()}
    distances, allowed = _from_drawn(chain, poses.q), within_stops(mechanism, placements)
    singular = is_singular(poses.equations, poses.q)
    return [
        Solution(
            drivers={name: float(values[index]) for name, values in drivers.items()},
            joints={name: float(values[index]) for name, values in joints.items()},
            points={name: places[index] for name, places in points.items()},
            centres={name: places[index] for name, places in centres.items()},
            as_drawn=bool(distances[index] < SAME),
            singular=bool(singular[index]),
            within_stops=bool(allowed[index]),
            placements={name: matrices[index] for name, matrices in placements.items()},
            drawn=drawn,
        )
        for index in range(len(pose))
    ]


def _placements(pose: Pose) -> dict[str, Array]:
    chain, matrices = pose.chain, pose.placements.copy()
    matrices[..., :3, 3] = chain.size * pose.translations + chain.centre
    matrices[..., :3, 3] -= pose.rotations @ chain.centre
    return {name: matrices[:, index] for name, index in chain.bodies.items()}


def _joint_positions(pose: Pose, name: str) -> Array:
    chain = pose.chain
    freedom = chain.freedom(name)
    if freedom is None:
        return np.full(len(pose), np.nan)
    turning = turns(chain.mechanism.joints[name])
    scale = math.degrees(1) if turning else chain.size * chain.leads[freedom]
    return np.asarray(pose.q[:, freedom] * scale)


def _labelled(solutions: Sequence[Solution], circuits: Circuits) -> list[Solution]:
    labels = zip(circuits.circuit, circuits.branch, circuits.turns, strict=True)
    return [
        replace(item, circuit=int(c) + 1, branch=int(b) + 1, turns_per_cycle=int(t) or None)
        for item, (c, b, t) in zip(solutions, labels, strict=True)
    ]


def _warnings(poses: Poses, circuits: Circuits | None, traced: bool) -> list[str]:
    found = [f"The list may not be complete: {poses.doubt}."] if poses.doubt else []
    if traced and len(poses.q) > MAX_TRACED:
        found.append(
            f"There are more than {MAX_TRACED} modes, so the motions between them are not "
            "calculated."
        )
    if circuits and not circuits.proven:
        found.append(
            "No motion was found between different circuits, but one may exist: only a few "
            "of the possible paths were followed to their end."
        )
    if circuits and circuits.change_points:
        found.append(
            "Some modes meet at a change point, where the mechanism can continue in either mode."
        )
    return found
