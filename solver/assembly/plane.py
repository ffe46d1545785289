"""A planar mechanism as polynomial equations in complex numbers.

A body takes its point z to `turn * z + shift`. A state lists (turn, shift) for each body, and
then for a marker that carries a target. The ground's turn is 1, so it carries the constants.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array, ComplexArray, square_to, unit
from cadlink.solver.kinematics import Spin
from cadlink.solver.kinematics.elements import common_normal
from cadlink.solver.model import GROUND, Driver, Joint, Mechanism
from cadlink.solver.model.joint_rules import turns

__all__ = ["Condition", "Plane", "Seats", "extent", "plane_normal", "plane_of"]

#: Where a body holds a joint, by (body, joint), if not at the joint's own point.
Seats = Mapping[tuple[str, str], Array]


@dataclass(frozen=True, eq=False)
class Condition:
    """One polynomial constraint on the state of a planar mechanism.

    For "pin" and "align" it is row·state = 0. For "product" it is Re(conj(other·state) row·state) =
    value.
    """

    kind: Literal["pin", "align", "product"]
    row: ComplexArray
    other: ComplexArray
    value: float = 0.0
    #: The sliding joint that it keeps on its line or, if it is a pin, at one place on that line.
    slide: str = ""

    @property
    def bodies(self) -> set[int]:
        return set((np.flatnonzero(abs(self.row) + abs(self.other)) // 2).tolist())

    def gap(self, states: ComplexArray) -> Array:
        if self.kind != "product":
            return np.abs(states @ self.row)
        return np.abs(((states @ self.other).conj() * (states @ self.row)).real - self.value)

    def jacobian(self, states: ComplexArray) -> Array:
        """(N, 1 or 2, 3 * bodies) against each body's x, y and angle."""
        if self.kind == "align":
            signs = np.zeros((len(states), 1, len(self.row) // 2, 3))
            signs[..., sorted(self.bodies), 2] = (-1, 1)
            return signs.reshape(len(states), 1, -1)
        rates = _rates(self.row, states)
        if self.kind == "pin":
            return np.stack([rates.real, rates.imag], axis=1)
        total = (states @ self.other).conj()[:, None] * rates
        total += _rates(self.other, states).conj() * (states @ self.row)[:, None]
        return total.real[:, None]


def _rates(row: ComplexArray, states: ComplexArray) -> ComplexArray:
    turn, shift = row[::2] * states[:, ::2], np.broadcast_to(row[1::2], states[:, ::2].shape)
    return np.stack([shift, 1j * shift, 1j * turn], axis=2).reshape(len(states), -1)


class Plane:
    """The plane that a mechanism moves in, with lengths in units of the mechanism's size."""

    def __init__(self, mechanism: Mechanism, normal: Array, seats: Seats | None = None) -> None:
        self.mechanism = mechanism
        self.normal = normal
        self.axes = np.array(square_to(normal))
        self.origin, self.size = extent(mechanism)
        self._seats = seats or {}
        self._index = {name: 2 * index for index, name in enumerate(mechanism.bodies)}
        #: The state in which nothing has moved.
        self.drawn: ComplexArray = np.tile([1, 0j], len(self._index) + 1)

    def flat(self, at: ArrayLike) -> complex:
        return complex(*(self.axes @ (np.asarray(at) - self.origin))) / self.size

    def world(self, z: ComplexArray, level: ArrayLike) -> Array:
        """The points at z, as far along the normal as the point `level`."""
        height = self.normal * (self.normal @ (np.asarray(level) - self.origin))
        places: Array = np.stack([z.real, z.imag], axis=-1) @ self.axes * self.size
        return np.asarray(places + self.origin + height)

    def placements(self, states: ComplexArray) -> Array:
        """(N, bodies, 4, 4) in mm, from the drawn pose."""
        turn, shift = states[:, :-2:2] / abs(states[:, :-2:2]), states[:, 1:-2:2]
        first, second = self.axes
        quarter = np.outer(second, first) - np.outer(first, second)
        rotation = np.eye(3) + (turn.real[..., None, None] - 1) * (self.axes.T @ self.axes)
        rotation += turn.imag[..., None, None] * quarter
        matrices = np.tile(np.eye(4), (*turn.shape, 1, 1))
        matrices[..., :3, :3] = rotation
        matrices[..., :3, 3] = self.world(shift, self.origin) - rotation @ self.origin
        return matrices

    def place(self, body: str, at: ArrayLike) -> ComplexArray:
        """The row that gives where a body's point has gone."""
        row = self._turn(body, self.flat(at))
        row[self._index[body] + 1] = 1
        return row

    def joints(self) -> list[Condition]:
        return [c for joint in self.mechanism.joints.values() for c in self._joint(joint)]

    def idle(self, spins: Iterable[Spin]) -> list[Condition]:
        """Rollers stand as drawn."""
        rows = (self._turn(spin.bodies[0], 1) - self._turn(GROUND, 1) for spin in spins)
        return [_linear("align", row) for row in rows]

    def hold(self, driver: Driver, value: float = 0.0) -> Condition:
        """The driver's coordinate is `value`, in rad or mm."""
        points = self.mechanism.points
        if driver.between:
            first, second = (points[name] for name in driver.between)
            row = self.place(second.body, second.at) - self.place(first.body, first.at)
            span = np.subtract(second.at, first.at)
            square = (np.linalg.norm(span) + value) ** 2 - (span @ self.normal) ** 2
            return Condition("product", row, row, float(square) / self.size**2)
        if driver.point:
            point = points[driver.point]
            row = self.place(point.body, point.at) - self.place(GROUND, point.at)
            along = self._direction(GROUND, driver.along or self.axes[0])
            return Condition("product", row, along, value / self.size)
        joint = self.mechanism.joints[driver.joint or ""]
        if turns(joint, driver.freedom):
            return self._align(joint, value * float(np.sign(self.normal @ joint.axis)))
        along = self._direction(joint.bodies[0], joint.along or joint.axis)
        held = _linear("pin", self._gap(joint) - along * value / self.size)
        return replace(held, slide=joint.name)

    def reach(self, point: str, along: ArrayLike | None = None) -> Condition:
        """The point is at the marker; or level with it, measured in the direction `along`."""
        row = self.place(self.mechanism.points[point].body, self.mechanism.points[point].at)
        row[-1] = -1
        if along is None:
            return _linear("pin", row)
        return Condition("product", row, self._direction(GROUND, along))

    def marked(self, targets: ComplexArray) -> ComplexArray:
        """A state for each target, with the marker on it."""
        states = np.tile(self.drawn, (len(targets), 1))
        states[:, -1] = targets
        return states

    def _joint(self, joint: Joint) -> list[Condition]:
        if joint.type == "planar":
            return []
        turning = [self._align(joint, 0.0)] if joint.type in ("prismatic", "fixed") else []
        if joint.type not in ("prismatic", "slot"):
            return [_linear("pin", self._gap(joint)), *turning]
        across = 1j * self._direction(joint.bodies[0], joint.along or joint.axis)
        return [*turning, Condition("product", self._gap(joint), across, slide=joint.name)]

    def _gap(self, joint: Joint) -> ComplexArray:
        first, second = (
            self.place(body, self._seats.get((body, joint.name), joint.at)) for body in joint.bodies
        )
        return second - first

    def _align(self, joint: Joint, angle: float) -> Condition:
        first, second = joint.bodies
        return _linear("align", self._turn(second, 1) - self._turn(first, np.exp(1j * angle)))

    def _direction(self, body: str, along: ArrayLike) -> ComplexArray:
        return self._turn(body, complex(*(self.axes @ unit(along))))

    def _turn(self, body: str, factor: complex) -> ComplexArray:
        row = np.zeros_like(self.drawn)
        row[self._index[body]] = factor
        return row


def _linear(kind: Literal["pin", "align"], row: ComplexArray) -> Condition:
    return Condition(kind, row, np.zeros_like(row))


def extent(mechanism: Mechanism) -> tuple[Array, float]:
    """Return the centre of the joints, and the largest distance to a joint or point, in mm."""
    places = np.array([joint.at for joint in mechanism.joints.values()])
    middle = places.mean(axis=0)
    marks = np.reshape([point.at for point in mechanism.points.values()], (-1, 3))
    spread = np.linalg.norm(np.vstack([places, marks]) - middle, axis=1).max()
    return middle, float(spread) or 1.0


def plane_normal(mechanism: Mechanism) -> Array | None:
    """Return the common direction of the hinges if the mechanism is planar, or else None."""
    # A pin that is free along its axis can float, but that makes no other mode.
    joints = mechanism.joints.values()
    return common_normal(
        replace(j, type="revolute") if j.type == "cylindrical" else j for j in joints
    )


def plane_of(mechanism: Mechanism, seats: Seats | None = None) -> Plane | None:
    """Describe a planar mechanism by polynomial equations.

    Returns None if it is spatial, or has gears or cams, whose equations are not polynomial.
    """
    normal = plane_normal(mechanism)
    if normal is None or any(j.type in ("gear", "cam") for j in mechanism.joints.values()):
        return None
    joints = mechanism.joints
    for driver in mechanism.drivers.values():
        joint = joints.get(driver.joint or "")
        if joint and joint.type in ("cylindrical", "planar") and not turns(joint, driver.freedom):
            return None
    return Plane(mechanism, normal, seats)
