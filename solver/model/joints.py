"""Joints: the pairs that connect two bodies."""

import math
from dataclasses import dataclass
from typing import Literal

from cadlink.solver.arrays import Vector
from cadlink.solver.model.bearings import Alignment, Bearing, BearingKind, Rail

__all__ = ["FREEDOMS", "Joint", "JointType"]

JointType = Literal[
    "revolute",
    "prismatic",
    "cylindrical",
    "screw",
    "spherical",
    "universal",
    "planar",
    "fixed",
    "ball_in_tube",
    "ball_on_plane",
    "slot",
    "gear",
    "cam",
]

#: Freedoms in space. A gear mesh or a cam touches at one point, so it takes away only one.
FREEDOMS: dict[JointType, int] = {
    "revolute": 1,
    "prismatic": 1,
    "cylindrical": 2,
    "screw": 1,
    "spherical": 3,
    "universal": 2,
    "planar": 3,
    "fixed": 0,
    "ball_in_tube": 4,
    "ball_on_plane": 5,
    "slot": 2,
    "gear": 5,
    "cam": 5,
}


@dataclass(frozen=True)
class Joint:
    """A pair in the drawn pose. A tube, plane, slot or cam profile belongs to the first body."""

    name: str
    type: JointType
    bodies: tuple[str, str]
    at: Vector
    #: Any length but zero.
    axis: Vector = (0.0, 0.0, 1.0)

    #: Universal: the axis fixed in the second body.
    second_axis: Vector | None = None
    #: Slot: its direction. Cam with no roller: the direction of the flat face through `at`.
    along: Vector | None = None
    #: Screw: mm a turn, positive for a right-hand thread.
    pitch: float | None = None
    #: Gear: sets the force that pushes the wheels apart.
    pressure_angle: float = math.radians(20)
    #: Cam: points of a closed cubic spline, the first not repeated.
    profile: tuple[Vector, ...] = ()
    #: Cam: with `at` the roller's centre; zero for a knife edge, None for a flat face.
    roller_radius: float | None = None
    #: The stops of a sliding joint or a slot, in mm from the drawn pose.
    travel: tuple[float, float] | None = None

    diameter: float | None = None
    #: The bearing's or the slide's engaged length along the axis.
    length: float | None = None
    #: Diametral design clearance.
    clearance: float | None = None
    #: End float along the axis, from stop to stop.
    axial_clearance: float | None = None
    #: An ISO 286 fit such as "H7/g6"; needs the diameter.
    fit: str | None = None
    #: Hole less pin as the CAD model has them, which need not be a design clearance.
    modelled_gap: float | None = None
    friction: float = 0.0

    #: Why an importer believes in this joint, and how firmly, from 0 to 1.
    evidence: str = ""
    confidence: float | None = None
    #: What works it in the real machine, such as "motor" or "ram". Such joints are driven first.
    actuator: str = ""

    #: Where it bears. With none listed, it has one bearing at its own point.
    bearings: tuple[Bearing, ...] = ()
    #: For the bearings that state none; plain by default.
    bearing_kind: BearingKind | None = None
    #: With either, its bearings get no general tolerance against each other. A rail or a screw
    #: that is "aligned" gets none against the other guides of its carriage either.
    alignment: Alignment | None = None
    #: What a sliding joint runs on, so that it bends where the bearings stand.
    rail: Rail | None = None

    def other_body(self, body: str) -> str:
        """The one that this joint joins to `body`."""
        return self.bodies[self.bodies[0] == body]
