"""Local freedoms: undriven spins that move no other link, as of a rod between two balls."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.kinematics.chain import Chain
from cadlink.solver.kinematics.rows import Row, SpinRow
from cadlink.solver.model import GROUND, Joint
from cadlink.solver.model.joint_rules import turns

__all__ = ["Spin", "local_spins", "spin_rows"]

#: A point is on a line, or a direction along it, to within this.
ON_LINE = 1e-6


class Spin(NamedTuple):
    """Bodies that can spin together about a line: one, or the halves of a telescopic leg."""

    bodies: tuple[str, ...]
    point: Array
    axis: Array


class _AxisConditions(NamedTuple):
    """Points that the line must pass through, and directions that it must have."""

    points: list[Array]
    axes: list[Array]


def local_spins(chain: Chain) -> list[Spin]:
    """Find the local freedoms: bodies that can spin about a line without moving any other."""
    if chain.normal is not None and not _may_spin_in_plane(chain):
        return []
    spins = (_spin(chain, group) for group in _groups(chain))
    return [spin for spin in spins if spin is not None]


def spin_rows(chain: Chain, spins: list[Spin]) -> list[Row]:
    """Return one equation for each spin that holds it still, which makes the motion unique."""
    return [SpinRow(spin.bodies[0], chain.bodies[spin.bodies[0]], spin.axis) for spin in spins]


def _may_spin_in_plane(chain: Chain) -> bool:
    """A quick way out for ordinary linkages: only hinges, and no body with two on one axis."""
    assert chain.normal is not None
    if any(joint.type != "revolute" for joint in chain.mechanism.joints.values()):
        return True
    flat = cross(chain.points, chain.normal)
    for body in chain.mechanism.moving_bodies:
        own = [chain.freedoms[joint.name].start for joint in chain.mechanism.joints_of(body.name)]
        if len(own) > 1 and np.abs(flat[own[0]] - flat[own[1]]).max() < 10 * ON_LINE:
            return True
    return False


def _groups(chain: Chain) -> Iterator[list[str]]:
    """Bodies that can only turn together."""
    seen: set[str] = set()
    for start in chain.bodies:
        if start in seen:
            continue
        group = [start]
        seen.add(start)
        for body in group:
            for joint in chain.mechanism.joints_of(body):
                other = joint.other_body(body)
                if joint.type in ("prismatic", "fixed", "screw") and other not in seen:
                    seen.add(other)
                    group.append(other)
        if GROUND not in group:
            yield group


def _spin(chain: Chain, group: list[str]) -> Spin | None:
    demands = _AxisConditions([], [])
    outer = 0
    for body in group:
        for joint in chain.mechanism.joints_of(body):
            if joint.other_body(body) not in group:
                outer += 1
                if not _admit(chain, joint, joint.bodies[0] == body, demands):
                    return None
            elif joint.type != "fixed":
                demands.axes.append(unit(joint.axis))
    for driver in chain.mechanism.drivers.values():
        names = driver.between or ((driver.point,) if driver.point else ())
        marked = (chain.mechanism.points[name] for name in names)
        demands.points.extend(chain.scaled(point.at) for point in marked if point.body in group)
    if outer < 2 or not demands.points:
        return None
    offsets = np.array(demands.points) - demands.points[0]
    longest = offsets[np.argmax(np.linalg.norm(offsets, axis=1))]
    if not demands.axes and np.linalg.norm(longest) < ON_LINE:
        return None
    axis = demands.axes[0] if demands.axes else unit(longest)
    if np.abs(cross(np.vstack([offsets, *demands.axes]), axis)).max() > ON_LINE:
        return None
    return Spin(tuple(group), demands.points[0], axis)


def _admit(chain: Chain, joint: Joint, is_first: bool, demands: _AxisConditions) -> bool:
    """Note what the joint asks of a line for its body to spin about; False if none will do."""
    drivers = chain.mechanism.drivers.values()
    if any(item.joint == joint.name and turns(joint, item.freedom) for item in drivers):
        return False
    if joint.type == "gear" or (joint.type in ("slot", "cam") and is_first):
        return False
    if joint.type == "cam" and joint.roller_radius is None:
        return False
    carries_plane = joint.type == "planar" or (joint.type == "ball_on_plane" and is_first)
    if not carries_plane:
        demands.points.append(chain.scaled(joint.at))
    is_ball = joint.type == "spherical" or (joint.type.startswith("ball") and not is_first)
    if not is_ball:
        demands.axes.append(unit(joint.axis if is_first else joint.second_axis or joint.axis))
    return True
