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
    #: (N,): a torque or a force, positive where it works in the sense of the coordinate.
    effort: Array
    #: "N·m" or "N"
    unit: str
    #: (N,) W
    power: Array


@dataclass(frozen=True, eq=False)
class Reaction:
    """On the joint's second body, in world axes, without the effort of a driver or a load in it."""

    #: (N, 3) N
    force: Array
    #: (N, 3) N·m about the joint's point, as the second body carries it.
    moment: Array


@dataclass(frozen=True, eq=False)
class BearingForce:
    """One bearing's share of a joint that has several."""

    joint: str
    #: Such as "A bearing 2".
    name: str
    #: Its middle, as drawn.
    at: Vector
    #: (N, 3) N on the joint's second body, in world axes. The bearing that locates has the thrust.
    force: Array


@dataclass(frozen=True, eq=False)
class ToothOrCamForce:
    #: (N,) N along the common normal. A cam's is negative where it would have to pull.
    normal_force: Array
    #: (N,) degrees between that normal and the way the driven body moves.
    pressure_angle: Array
    lifts_off: bool


@dataclass(frozen=True, eq=False)
class Friction:
    #: (N,) W
    loss: Array
    #: (N,) from 0 to 1: the power that comes out over the power that goes in.
    efficiency: Array
    #: The same for the work over the whole motion.
    mean_efficiency: float
    #: (N,): the loads cannot drive the mechanism from this pose, even with the drivers let go.
    self_locking: NDArray[np.bool_]
    #: (N,): no effort of the drivers, however large, moves it on.
    jammed: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Shaking:
    """What the inertia of the moving bodies does to the frame; weight and loads are left out."""

    #: (N, 3) N
    force: Array
    #: (N, 3) N·m
    moment: Array
    #: mm: the moment's point, which is the frame's first joint.
    about: Vector


@dataclass(frozen=True, kw_only=True, eq=False)
class Forces(Result):
    """Driver efforts and joint reactions for the prescribed motion."""

    time: Array
    drivers: Mapping[str, DriverEffort]
    joints: Mapping[str, Reaction]
    #: For each gear mesh and cam.
    contacts: Mapping[str, ToothOrCamForce]
    #: None where no joint has friction.
    friction: Friction | None
    shaking: Shaking
    #: Of the joints that have more than one.
    bearings: tuple[BearingForce, ...] = ()
