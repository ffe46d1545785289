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
    """A joint between two bodies, in world coordinates in the drawn pose.

    A tube, a plane, a slot or a cam profile belongs to the first body.

    Attributes:
        name: Its name.
        type: One of the keys of `FREEDOMS`, such as "revolute".
        bodies: The names of its two bodies. Its position is that of the second relative to the
            first.
        at: Its position, in mm. For a gear, this is the pitch point.
        axis: The direction of its axis, with any length except zero.
        second_axis: For a universal joint: the axis that is fixed in the second body.
        along: For a slot: its direction. For a cam with no roller: the direction of the flat face
            through `at`.
        pitch: For a screw: the travel per turn in mm, positive for a right-hand thread.
        pressure_angle: For a gear: the pressure angle, in radians.
        profile: For a cam: the points of a closed cubic spline in mm, without repeating the first.
        roller_radius: For a cam: the radius in mm of a roller whose centre is `at`. It is 0 for a
            knife edge, and None for a flat face.
        travel: The two stops of a sliding joint or a slot, in mm from the drawn pose.
        diameter: The diameter of the pin, in mm.
        length: The engaged length along the axis, in mm.
        clearance: The diametral clearance, in mm.
        axial_clearance: The total axial play, in mm.
        fit: An ISO 286 fit such as "H7/g6", instead of `clearance`. It needs `diameter`.
        modelled_gap: The hole's diameter minus the pin's in the CAD model, in mm. This is not
            always a design clearance.
        friction: The friction coefficient.
        evidence: Why the import put a joint here.
        confidence: How sure the import is, from 0 to 1.
        actuator: What drives it in the real machine, such as "motor" or "ram". Such joints are
            chosen first as drivers.
        bearings: The places where its bodies touch. With none, it has one bearing at `at`.
        bearing_kind: The kind of the bearings that give none. The default is "plain".
        alignment: "line-bored" or "aligned" if its bearings have no general tolerance relative to
            each other. An "aligned" rail or screw also has none relative to the other guides of its
            carriage.
        rail: What a sliding joint runs on, so that the rail bends where the bearings are.
    """

    name: str
    type: JointType
    bodies: tuple[str, str]
    at: Vector
    axis: Vector = (0.0, 0.0, 1.0)

    second_axis: Vector | None = None
    along: Vector | None = None
    pitch: float | None = None
    pressure_angle: float = math.radians(20)
    profile: tuple[Vector, ...] = ()
    roller_radius: float | None = None
    travel: tuple[float, float] | None = None

    diameter: float | None = None
    length: float | None = None
    clearance: float | None = None
    axial_clearance: float | None = None
    fit: str | None = None
    modelled_gap: float | None = None
    friction: float = 0.0

    evidence: str = ""
    confidence: float | None = None
    actuator: str = ""

    bearings: tuple[Bearing, ...] = ()
    bearing_kind: BearingKind | None = None
    alignment: Alignment | None = None
    rail: Rail | None = None

    def other_body(self, body: str) -> str:
        """Find the body at the other side of this joint.

        Args:
            body: The name of one of the joint's two bodies.

        Returns:
            The name of the other one.

        Example:
            >>> Joint("A", "revolute", ("ground", "crank"), (0, 0, 0)).other_body("crank")
            'ground'
        """
        return self.bodies[self.bodies[0] == body]
