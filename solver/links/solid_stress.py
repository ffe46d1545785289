"""The stress field of a link that has solid elements."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.wording import point_text

# Only a type: solid elements load much of SciPy, which a sketch does without.
if TYPE_CHECKING:
    from cadlink.solver.solids.link import SolidLink

__all__ = ["SolidStress"]


@dataclass(frozen=True, eq=False)
class SolidStress:
    """What an ElasticLink keeps of its solid elements."""

    link: "SolidLink"
    #: (6 of its ports, 6 of the ElasticLink's): from w to its own wrenches.
    loads: Array
    #: The points of its field that are the ElasticLink's spots.
    spots: Indices

    def place(self, spot: int) -> str:
        return self.place_of(self.link.coarse.field.points[self.spots[spot]])

    def place_of(self, at: Array) -> str:
        """Such as "at (10, 0, 4), 12 mm from B"."""
        distances = {
            float(np.linalg.norm(at - port.at)): port.joint
            for port in self.link.ports
            if port.joint
        }
        near = f", {min(distances):.3g} mm from {distances[min(distances)]}" if distances else ""
        return f"at {point_text(at)}{near}"
