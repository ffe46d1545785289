"""The self-balanced states of load that redundant constraints allow, joint by joint."""

from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, cross, dot, unit
from cadlink.solver.kinematics import Chain, Equations, Pose, Row, null_space
from cadlink.solver.model import Joint

__all__ = ["RedundantJoint", "joint_wrenches", "redundant_joints", "self_stresses"]

#: A share of a unit state below this is rounding.
NEGLIGIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class RedundantJoint:
    """The loads that a misfit can cause in one joint, in the drawn pose.

    Attributes:
        count: The number of independent loads.
        forces, moments: (n, 3) Unit vectors that span the forces, and the moments about the joint's
            point.
        directions: The same in words, such as "axial force".
    """

    count: int
    forces: Array
    moments: Array
    directions: tuple[str, ...]


def self_stresses(chain: Chain, couplings: list[Row], pose: Pose) -> Array:
    """Find the self-balanced states of load, as an (equations, redundant constraints) array.

    Each column has a wrench for each loop, and then a force for each gear mesh or cam.
    """
    rows = [
        (pose.screws[0] @ row.wrench(pose)[0])
        * (chain.paths[row.bodies[1]] - chain.paths[row.bodies[0]])
        for row in couplings
    ]
    loops = Equations(chain, spatial=True).jacobian(pose)[0]
    return null_space(np.vstack([loops, *rows]).T)


def joint_wrenches(chain: Chain, couplings: list[Row], pose: Pose, states: Array) -> Array:
    """Return the (lower pairs, 6, states) wrench in each joint for each self-balanced state."""
    loops = len(chain.chords)
    by_loop = states[: 6 * loops].reshape(loops, 6, states.shape[1])
    wrenches = np.tensordot(chain.joint_loops.T, by_loop, axes=1)
    for row, force in zip(couplings, states[6 * loops :], strict=True):
        signs = chain.joint_paths[row.bodies[1]] - chain.joint_paths[row.bodies[0]]
        wrenches += signs[:, None, None] * np.outer(row.wrench(pose)[0], force)
    return wrenches


def redundant_joints(chain: Chain, couplings: list[Row]) -> dict[str, RedundantJoint]:
    """Find the loads that redundant constraints can cause in each joint, in the drawn pose."""
    pose = chain.pose(chain.drawn())
    states = self_stresses(chain, couplings, pose)
    count = states.shape[1]
    if not count:
        return {}
    # No joint has more than six independent loads, so a few random mixes show them all.
    if count > 12:
        states = states @ np.random.default_rng(0).normal(size=(count, 12)) / np.sqrt(12)
    carried = {
        row.name: np.outer(row.wrench(pose)[0], force)
        for row, force in zip(couplings, states[6 * len(chain.chords) :], strict=True)
    }
    wrenches = joint_wrenches(chain, couplings, pose, states)
    carried |= {joint.name: wrench for joint, wrench in zip(chain.joints, wrenches, strict=True)}
    found = {
        name: _describe(joint, chain.scaled(joint.at), carried[name].T)
        for name, joint in chain.mechanism.joints.items()
    }
    return {name: item for name, item in found.items() if item.count}


def _describe(joint: Joint, at: Array, wrenches: Array) -> RedundantJoint:
    forces = _span(wrenches[:, 3:])
    moments = _span(wrenches[:, :3] - cross(at, wrenches[:, 3:]))
    return RedundantJoint(len(_span(wrenches)), forces, moments, _words(joint, forces, moments))


def _span(vectors: Array) -> Array:
    """An orthonormal basis of the rows' span, as near to the world's axes as it can be."""
    _, values, basis = np.linalg.svd(vectors, full_matrices=False)
    basis = basis[values > NEGLIGIBLE]
    projector, chosen = basis.T @ basis, []
    for _ in basis:
        chosen.append(unit(projector[np.argmax(projector.diagonal().round(9))]))
        projector = projector - np.outer(chosen[-1], chosen[-1])
    return np.reshape(chosen, basis.shape).round(12) + 0.0


def _words(joint: Joint, forces: Array, moments: Array) -> tuple[str, ...]:
    if joint.type in ("gear", "cam"):
        return ("contact force",)
    if joint.type in ("spherical", "fixed"):
        return ("force",) * bool(len(forces)) + ("moment",) * bool(len(moments))
    axis = unit(joint.axis)
    is_flat = joint.type in ("planar", "ball_on_plane")
    across = "side force" if joint.type in ("prismatic", "slot") else "radial force"
    tests = {
        "normal force" if is_flat else "axial force": dot(forces, axis),
        across: cross(forces, axis),
        "tilting moment": cross(moments, axis),
        "twisting moment": dot(moments, axis),
    }
    return tuple(word for word, parts in tests.items() if np.abs(parts).max(initial=0) > 0.01)
