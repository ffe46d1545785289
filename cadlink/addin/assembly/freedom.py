"""The one joint that several of FreeCAD's joints between two links make together."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from cadlink.addin.assembly.mates import MAX_GAP, MAX_TILT, AssemblyJoint, is_parallel
from cadlink.solver.arrays import Array, cross, square_to, unit, vector
from cadlink.solver.model import FREEDOMS, Joint, JointType

__all__ = ["Mate", "equivalent_joint", "freedoms_left"]

#: In radians and mm: a small step for derivatives, and a large one that tries a freedom.
SMALL_STEP, TURN, SLIDE = 1e-6, 0.7, 13.0
#: A singular value below this is a freedom; lengths are in sizes of the group of joints.
FREE = 1e-3

#: For each type: the turns, then the slides, along its z and two directions across it.
_MOTIONS: dict[JointType, tuple[str, str]] = {
    "revolute": ("z", ""),
    "prismatic": ("", "z"),
    "cylindrical": ("z", "z"),
    "spherical": ("xyz", ""),
    "planar": ("z", "xy"),
    "ball_in_tube": ("xyz", "z"),
    "ball_on_plane": ("xyz", "xy"),
    "slot": ("z", "x"),
}


class Mate(NamedTuple):
    """A joint of FreeCAD's, with the links that its two ends are on."""

    joint: AssemblyJoint
    bodies: tuple[str, str]

    def relative(self, move: Array, moved: str) -> Array:
        """The move of the second end against the first, when the link `moved` moves so."""
        return move if self.bodies[1] == moved else np.asarray(np.linalg.inv(move), float)


def freedoms_left(mates: Sequence[Mate]) -> int:
    """How many freedoms these joints leave between their two links, to first order."""
    points = np.array([end.at for mate in mates for end in mate.joint.ends])
    centre, size = points.mean(axis=0), max(float(np.ptp(points, axis=0).max()), 1.0)

    def errors(move: Array) -> Array:
        found = (mate.joint.misfit(mate.relative(move, mates[0].bodies[1])) for mate in mates)
        return np.concatenate([part for gap, turn in found for part in (gap / size, turn)])

    moves = [_turn(centre, axis, SMALL_STEP) for axis in np.eye(3)]
    moves += [_slide(axis * SMALL_STEP * size) for axis in np.eye(3)]
    jacobian = (np.array([errors(move) for move in moves]) - errors(np.eye(4))) / SMALL_STEP
    return 6 - int(np.linalg.matrix_rank(jacobian, tol=FREE))


def equivalent_joint(mates: Sequence[Mate]) -> Joint | None:
    """The joint that allows exactly what all of these allow, named after the first; or None."""
    count, bodies = freedoms_left(mates), mates[0].bodies
    kinds = [kind for kind in _MOTIONS if FREEDOMS[kind] == count]
    points = [end.at for mate in mates for end in mate.joint.ends]
    for kind, at, axes in product(kinds, points, list(_axes(mates, points))):
        move = _trial_move(kind, at, axes)
        # A slot, a tube or a plane belongs to the first link, so both orders are tried.
        for first, second in (bodies, bodies[::-1]):
            if all(mate.joint.is_met(mate.relative(move, second)) for mate in mates):
                along = vector(axes["x"]) if kind == "slot" else None
                name = mates[0].joint.label
                return Joint(
                    name, kind, (first, second), vector(at), vector(axes["z"]), along=along
                )
    return None


def _axes(mates: Sequence[Mate], points: Sequence[Array]) -> Iterator[dict[str, Array]]:
    """Sets of axes whose z, and x if possible, are directions that the joints single out."""
    own = [end.z for mate in mates for end in mate.joint.ends]
    derived = [cross(a, b) for a, b in combinations(own, 2)]
    derived += [b - a for a, b in combinations(points, 2)]
    directions: list[Array] = []
    for direction in (*own, *derived):
        is_new = np.linalg.norm(direction) > MAX_GAP
        if is_new and not any(is_parallel(direction, other) for other in directions):
            directions.append(unit(direction))
    for z in directions:
        for x in [x for x in directions if abs(x @ z) < MAX_TILT] or square_to(z)[:1]:
            yield {"x": x, "y": cross(z, x), "z": z}


def _trial_move(kind: JointType, at: Array, axes: dict[str, Array]) -> Array:
    """A large move in all of a joint's freedoms at once."""
    turns, slides = _MOTIONS[kind]
    move = _slide(SLIDE * sum((axes[name] for name in slides), np.zeros(3)))
    for name in turns:
        move = move @ _turn(at, axes[name], TURN)
    return move


def _slide(shift: Array) -> Array:
    move = np.eye(4)
    move[:3, 3] = shift
    return move


def _turn(at: Array, axis: Array, angle: float) -> Array:
    from scipy.spatial.transform import Rotation

    move = np.eye(4)
    move[:3, :3] = Rotation.from_rotvec(angle * axis).as_matrix()
    move[:3, 3] = at - move[:3, :3] @ at
    return move
