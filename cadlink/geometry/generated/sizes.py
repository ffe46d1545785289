"""The sizes of generated links: the sections that the analyses use, and room for the motion."""

import math
from collections.abc import Mapping

import numpy as np

from cadlink.solver.arrays import Array, unit
from cadlink.solver.links import default_bar, describe_links
from cadlink.solver.links.sections import section_depth
from cadlink.solver.model import GROUND, Joint, Mechanism, Rect
from cadlink.solver.placements import inverse, moved
from cadlink.solver.scales import round_up

__all__ = ["PLAY", "Sizing"]

#: A pin is drawn this share of its hole smaller, so that the two meshes do not cross.
PLAY = 0.01
#: A default pin is at most this share of the distance to the next joint on either of its links.
CROWDED = 0.4
#: Plate is sold in these thicknesses times a power of ten, from this many mm.
STOCK, THINNEST = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10), 0.5


class Sizing:
    """Chooses the sizes of a mechanism's generated links and pins, in mm.

    `placements` has each body's (samples, 4, 4) transforms over the motion.
    """

    def __init__(self, mechanism: Mechanism, placements: Mapping[str, Array]) -> None:
        self.mechanism = mechanism
        self.placements = placements
        self.links = describe_links(mechanism)
        #: mm: the size of whatever nothing else sizes.
        self.bar = default_bar(mechanism)

    def section(self, body: str) -> tuple[float, float]:
        """Width and thickness of the flat bar that encloses the body's section."""
        stated = self.mechanism.bodies[body]
        width = thickness = self.bar
        if isinstance(stated.section, Rect):
            width, thickness = stated.section.width, stated.section.thickness
        elif stated.section:
            width = thickness = section_depth(stated.section)
        elif body == GROUND:
            width = 2 * self.bar
        return width, stated.thickness or thickness

    def plate(self, body: str) -> tuple[float, float]:
        """The same, from stock where the model states no thickness."""
        stated = self.mechanism.bodies[body]
        width, thickness = self.section(body)
        if stated.thickness or isinstance(stated.section, Rect):
            return width, thickness
        return width, round_up(thickness * (1 - 1e-9), STOCK) if thickness > THINNEST else THINNEST

    def pin(self, joint: Joint) -> float:
        """The diameter of a joint's hole."""
        if joint.diameter:
            return joint.diameter
        neighbours = (j for body in joint.bodies for j in self.mechanism.joints_of(body))
        distances = [math.dist(joint.at, other.at) for other in neighbours]
        return min([self.bar, *(CROWDED * d for d in distances if d > self.bar / 4)])

    def seen_from(self, observer: str, body: str, point: Array) -> Array:
        """(samples, 3): a body's point over the motion, in the observer's drawn pose."""
        relative = inverse(self.placements[observer]) @ self.placements[body]
        return moved(relative, point[None])[:, 0]

    def guide_and_block(self, joint: Joint) -> tuple[str, str]:
        """A slide works either way round, so the rail goes to the frame or the longer link."""
        first, second = joint.bodies
        if joint.type in ("slot", "ball_in_tube") or first == GROUND:
            return first, second
        swap = second == GROUND or self._reach(first, joint) < 0.5 * self._reach(second, joint)
        return (second, first) if swap else (first, second)

    def track(self, joint: Joint) -> tuple[Array, Array, Array]:
        """The ends of a slide's travel on its guide, and its direction."""
        at = np.array(joint.at)
        along = unit(joint.along if joint.type == "slot" and joint.along else joint.axis)
        guide, block = self.guide_and_block(joint)
        stops = np.array(joint.travel or (0.0,)) * (1 if guide == joint.bodies[0] else -1)
        travel = np.r_[(self.seen_from(guide, block, at) - at) @ along, stops, 0.0]
        return at + travel.min() * along, at + travel.max() * along, along

    def _reach(self, body: str, joint: Joint) -> float:
        return max(math.dist(joint.at, other.at) for other in self.mechanism.joints_of(body))
