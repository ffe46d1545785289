"""Rigid links whose joints do not meet yet, brought together with the least movement."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.assembly.plane import Seats, extent
from cadlink.solver.assembly.redraw import Placements
from cadlink.solver.model import Driver, Joint, Mechanism
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.placements import carried

__all__ = ["LoopClosure"]

#: In the mechanism's size.
MET = 1e-9
MAX_ITERATIONS = 300
MAX_MOVE = 0.2
_NUDGE = 1e-6
_KEEPS_AXIS = ("revolute", "cylindrical", "screw", "planar", "slot")
_SLIDES_ALONG = ("prismatic", "cylindrical", "screw", "ball_in_tube", "slot")


class LoopClosure:
    """Closes the joints of rigid links that do not fit yet, with the smallest movement.

    The drivers are held. A cam keeps its contact as drawn, and gears mesh wherever they land.
    """

    def __init__(self, mechanism: Mechanism, seats: Seats) -> None:
        self._mechanism = mechanism
        self._seats = seats
        self._origin, self._size = extent(mechanism)
        self._joints = [joint for joint in mechanism.joints.values() if joint.type != "gear"]

    def nearest(self) -> tuple[Placements, list[str]]:
        """The placements, and the joints that stay open if there are none that close them all."""
        poses = np.tile(np.eye(4), (len(self._mechanism.bodies), 1, 1))
        for iteration in range(MAX_ITERATIONS):
            # Closing has the last word, in case the nearest pose is slow to settle.
            step = self._step(poses, towards_drawing=iteration < MAX_ITERATIONS // 2)
            poses = self._moved(poses, step * MAX_MOVE / max(abs(step).max(), MAX_MOVE))
            if abs(step).max() < MET / 100:
                break
        placements = dict(zip(self._mechanism.bodies, poses, strict=True))
        if self.closes(placements):
            return placements, []
        gaps = {j.name: abs(self._gap(j, placements)).max() for j in self._joints}
        return placements, [name for name, gap in gaps.items() if gap >= max(gaps.values()) / 100]

    def closes(self, placements: Placements) -> bool:
        return bool(abs(self._gaps(placements)).max() < MET)

    def movement(self, placements: Placements) -> Array:
        """How far each seat stands from where it was drawn, in the mechanism's size."""
        moves = [
            carried(placements[body], self._seats[body, joint.name]) - joint.at
            for joint in self._joints
            for body in joint.bodies
        ]
        # A little weight on turning, or a wheel could stand at any angle.
        spins = [placements[body][..., :3, :3] - np.eye(3) for body in self._mechanism.bodies]
        flat = [1e-3 * spin.reshape(*spin.shape[:-2], 9) for spin in spins]
        return np.concatenate([move / self._size for move in moves] + flat, axis=-1)

    def _step(self, poses: Array, towards_drawing: bool) -> Array:
        nudges = _NUDGE * np.eye(6 * (len(poses) - 1))
        trials = self._moved(poses, np.vstack([0 * nudges[:1], nudges, -nudges]))
        placements = dict(zip(self._mechanism.bodies, trials.swapaxes(0, 1), strict=True))
        (gaps, by_gap), (moves, by_move) = (
            (values[0], np.subtract(*np.split(values[1:], 2)).T / (2 * _NUDGE))
            for values in (self._gaps(placements), self.movement(placements))
        )
        left, values, right = np.linalg.svd(by_gap)
        # An over-constrained loop has its freedom only once it is closed.
        rank = int((values > max(1e-7, min(1e-2, abs(gaps).max()))).sum())
        step: Array = -right[:rank].T @ (gaps @ left[:, :rank] / values[:rank])
        if towards_drawing and rank < len(right):
            free = right[rank:].T
            step -= free @ np.linalg.lstsq(by_move @ free, moves + by_move @ step)[0]
        return step

    def _moved(self, poses: Array, steps: Array) -> Array:
        """Each moving body turned about the mechanism's middle, and shifted."""
        twists = steps.reshape(*steps.shape[:-1], -1, 6)
        twists = np.concatenate([0 * twists[..., :1, :], twists], axis=-2)
        moves = np.tile(np.eye(4), (*twists.shape[:-1], 1, 1))
        turned = Rotation.from_rotvec(twists[..., :3].reshape(-1, 3)).as_matrix()
        moves[..., :3, :3] = turned.reshape(*twists.shape[:-1], 3, 3)
        moves[..., :3, 3] = self._size * twists[..., 3:] + self._origin
        moves[..., :3, 3] -= moves[..., :3, :3] @ self._origin
        return np.asarray(moves @ poses)

    def _gaps(self, placements: Placements) -> Array:
        gaps = [self._gap(joint, placements) for joint in self._joints]
        gaps += [self._held(driver, placements) for driver in self._mechanism.drivers.values()]
        return np.concatenate(gaps, axis=-1)

    def _relative(self, joint: Joint, placements: Placements) -> tuple[Array, Array]:
        """The second seat's offset and rotation, as the first body sees them."""
        first, second = joint.bodies
        relative = np.asarray(np.linalg.solve(placements[first], placements[second]), float)
        offset = carried(relative, self._seats[second, joint.name]) - self._seats[first, joint.name]
        return offset / self._size, relative[..., :3, :3]

    def _gap(self, joint: Joint, placements: Placements) -> Array:
        return np.concatenate([*_forbidden(joint, *self._relative(joint, placements))], axis=-1)

    def _held(self, driver: Driver, placements: Placements) -> Array:
        if driver.joint:
            joint = self._mechanism.joints[driver.joint]
            offset, rotation = self._relative(joint, placements)
            if turns(joint, driver.freedom):
                return _spin(rotation) @ unit(joint.axis)[:, None]
            return offset @ unit(joint.along or joint.axis)[:, None]
        points = [self._mechanism.points[name] for name in driver.between or (driver.point or "",)]
        places = [carried(placements[point.body], point.at) for point in points]
        if driver.along:
            return np.asarray((places[0] - points[0].at) @ unit(driver.along)[:, None] / self._size)
        drawn = np.linalg.norm(np.subtract(points[1].at, points[0].at))
        span: Array = np.linalg.norm(places[1] - places[0], axis=-1, keepdims=True)
        return (span - drawn) / self._size


def _spin(rotation: Array) -> Array:
    return (rotation[..., (2, 0, 1), (1, 2, 0)] - rotation[..., (1, 2, 0), (2, 0, 1)]) / 2


def _forbidden(joint: Joint, offset: Array, rotation: Array) -> Iterator[Array]:
    axis = unit(joint.axis)
    if joint.type in _SLIDES_ALONG:
        yield cross(offset, unit(joint.along or axis))
    elif joint.type in ("planar", "ball_on_plane"):
        yield offset @ axis[:, None]
    else:
        yield offset
    if joint.type in _KEEPS_AXIS:
        yield rotation @ axis - axis
    elif joint.second_axis:
        yield (rotation @ unit(joint.second_axis) - unit(joint.second_axis)) @ axis[:, None]
    elif joint.type in ("prismatic", "fixed", "cam"):
        yield _spin(rotation)
