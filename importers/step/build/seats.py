"""The round faces that lie on one joint's axis, by where they begin and end along it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.features.solids import Solid
from cadlink.solver.arrays import Array, Vector, cross, unit, vector
from cadlink.solver.model import Joint, Mechanism, Part

__all__ = ["Face", "JointAxis", "Place", "overlap", "widest_fit"]

#: A face is on the axis within this sine, and within these mm plus this share of its radius.
PARALLEL, OFF_AXIS, OFF_AXIS_SHARE = 0.02, 0.15, 0.1
#: Less of a full turn than this is a fillet or a relief, and no seat.
LEAST_WRAP = 0.3
#: A shaft may run in a bore whose radius differs by these mm, plus this share of the radius.
WIDEST_GAP, WIDEST_SHARE = 0.3, 0.25
#: A bore bears if its radial gap is within this many times the tightest on the axis, plus these mm.
LOOSER, LOOSER_BY = 2.0, 0.125
#: mm; faces that share less of the axis than this only abut.
ABUTTING = 0.05


class Face(NamedTuple):
    """A round face on a joint's axis, with its radius and its extent along the axis in mm."""

    #: 0 or 1: which of the joint's bodies.
    side: int
    part: Part
    #: mm from the joint's point.
    low: float
    high: float
    radius: float
    #: A bore, as against a shaft.
    hollow: bool

    def fits(self, other: "Face") -> bool:
        """Whether one is a shaft that stands in the other."""
        near = abs(self.radius - other.radius) <= WIDEST_GAP + WIDEST_SHARE * self.radius
        return self.hollow != other.hollow and near and overlap(self, other) > ABUTTING


class Place(NamedTuple):
    """A length over which the two bodies touch, in mm along the axis from the joint's point."""

    low: float
    high: float
    radius: float
    #: The faces that meet; several for a split bearing. With no pin drawn, both are bores.
    bores: tuple[Face, ...]
    shafts: tuple[Face, ...]
    #: The outside diameter, if it is a rolling bearing.
    outside: float | None = None


def overlap(first: Face, second: Face) -> float:
    """Return the overlap of two faces along the axis in mm; negative for a gap."""
    return min(first.high, second.high) - max(first.low, second.low)


def widest_fit(gaps: Sequence[float]) -> float:
    """The radial gap in mm beyond which a bore is only a clearance hole, given all on one axis."""
    return LOOSER * min(map(abs, gaps), default=0.0) + LOOSER_BY


class JointAxis:
    """The round faces that a joint's two bodies have on its axis.

    `solids` has each part's features by name, placed as in the mechanism.
    """

    def __init__(self, mechanism: Mechanism, joint: Joint, solids: Mapping[str, Solid]) -> None:
        self.joint, self.solids = joint, solids
        self.origin, self.way = np.array(joint.at), unit(joint.axis)
        self.bodies = [mechanism.bodies[name] for name in joint.bodies]
        self.faces = [
            face
            for side, body in enumerate(self.bodies)
            for part in body.parts
            for face in self._faces(side, part)
        ]

    def point(self, along: float) -> Vector:
        return vector((self.origin + along * self.way).round(6) + 0.0)

    def span(self, part: Part) -> tuple[float, float]:
        return self.solids[part.name].span(self.origin, self.way)

    def reach(self, part: Part) -> float:
        """mm: the part's largest distance from the axis."""
        return float(self.solids[part.name].radii(self.origin, self.way).max())

    def distances(self, points: Array) -> Array:
        """Of (..., 3) points from the axis."""
        distances: Array = np.linalg.norm(cross(points - self.origin, self.way), axis=-1)
        return distances

    def holders(self, face: Face) -> list[Face]:
        """The bores of the same body's other parts in which this face's part stands."""
        outer = [own for own in self.faces if own.part is face.part and not own.hollow]
        return [
            bore
            for bore in self.faces
            if bore.side == face.side and bore.part is not face.part
            if any(bore.fits(shaft) for shaft in outer)
        ]

    def _faces(self, side: int, part: Part) -> Iterator[Face]:
        for item in self.solids[part.name].cylinders:
            along = item.wrap >= LEAST_WRAP and abs(item.axis @ self.way) > math.cos(PARALLEL)
            if along and self.distances(item.centre) <= OFF_AXIS + OFF_AXIS_SHARE * item.radius:
                yield Face(side, part, *item.span(self.origin, self.way), item.radius, item.hollow)
