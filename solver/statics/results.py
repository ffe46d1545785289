"""What `forces` returns. A series has one entry a sample; NaN marks a sample with no answer."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, Vector
from cadlink.solver.results import Result

__all__ = [
    "BearingForce",
    "DriverEffort",
    "Forces",
    "Friction",
    "Reaction",
    "Shaking",
    "ToothOrCamForce",
]


@dataclass(frozen=True, eq=False)
class DriverEffort:
    """What one driver must supply.

    Attributes:
        effort: (N,) The torque or force, positive in the direction of the driver's coordinate.
        unit: "N·m" or "N".
        power: (N,) The power, in W.
    """

    effort: Array
    unit: str
    power: Array


@dataclass(frozen=True, eq=False)
class Reaction:
    """The load of a joint on its second body, in world axes.

    The effort of a driver or a load in that joint is not included.

    Attributes:
        force: (N, 3) The force, in N.
        moment: (N, 3) The moment about the joint's point on the second body, in N·m.
    """

    force: Array
    moment: Array


@dataclass(frozen=True, eq=False)
class BearingForce:
    """The load on one bearing of a joint that has several.

    Attributes:
        joint: The joint.
        name: The bearing's name, such as "A bearing 2".
        at: Its middle in the drawn pose, in mm.
        force: (N, 3) The force on the joint's second body, in N, in world axes. The locating
            bearing carries the axial force.
    """

    joint: str
    name: str
    at: Vector
    force: Array


@dataclass(frozen=True, eq=False)
class ToothOrCamForce:
    """The contact force of a gear mesh or a cam.

    Attributes:
        normal_force: (N,) The force along the common normal, in N. It is negative where a cam would
            have to pull.
        pressure_angle: (N,) The angle between that normal and the driven body's motion, in degrees.
        lifts_off: Whether the follower would lose contact.
    """

    normal_force: Array
    pressure_angle: Array
    lifts_off: bool


@dataclass(frozen=True, eq=False)
class Friction:
    """The effects of friction in the joints.

    Attributes:
        loss: (N,) The power lost, in W.
        efficiency: (N,) The output power divided by the input power, from 0 to 1.
        mean_efficiency: The same ratio for the work of the whole motion.
        self_locking: (N,) True where the loads cannot move the mechanism, even with free drivers.
        jammed: (N,) True where no driver effort, however large, can move it.
    """

    loss: Array
    efficiency: Array
    mean_efficiency: float
    self_locking: NDArray[np.bool_]
    jammed: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Shaking:
    """The inertia load of the moving bodies on the frame, without weight and working loads.

    Attributes:
        force: (N, 3) The shaking force, in N.
        moment: (N, 3) The shaking moment, in N·m.
        about: The point that the moment is taken about, in mm: the frame's first joint.
    """

    force: Array
    moment: Array
    about: Vector


@dataclass(frozen=True, kw_only=True, eq=False)
class Forces(Result):
    """The result of `cadlink.forces`: the loads of a mechanism with no manufacturing errors.

    Attributes:
        time: (N,) The time of each sample, in s.
        drivers: The effort of each driver, by name.
        joints: The reaction of each joint, by name.
        contacts: The contact force of each gear mesh and cam, by name.
        friction: The losses and the efficiency. None if no joint has friction.
        shaking: The inertia load on the frame.
        bearings: The load on each bearing, for joints that have several.
    """

    time: Array
    drivers: Mapping[str, DriverEffort]
    joints: Mapping[str, Reaction]
    contacts: Mapping[str, ToothOrCamForce]
    friction: Friction | None
    shaking: Shaking
    bearings: tuple[BearingForce, ...] = ()
