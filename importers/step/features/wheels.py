"""Toothed wheels and sectors, each about the axis that its teeth stand round."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cadlink.importers.step.features.pivots import parallel
from cadlink.importers.step.features.solids import Cylinder, Solid
from cadlink.importers.step.features.teeth import find_teeth
from cadlink.solver.arrays import Array, cross

__all__ = ["Wheel", "find_wheels"]

#: A whole wheel has two moments of inertia that agree to this share.
SYMMETRIC = 0.03
#: Teeth are sought about at most this many axes of a part.
MOST_AXES = 8


@dataclass(frozen=True, eq=False)
class Wheel:
    """A toothed wheel or sector on a part."""

    part: int
    axis: Array
    centre: Array
    width: float
    tip: float
    root: float
    #: Zero for a disc.
    teeth: int

    @property
    def radius(self) -> float:
        """Of the pitch circle, for standard teeth; negative for an internal wheel."""
        if not self.teeth:
            return self.tip
        if self.tip < self.root:
            return -self.tip * self.teeth / (self.teeth - 2)
        return self.tip * self.teeth / (self.teeth + 2)


def find_wheels(
    solids: Sequence[Solid], seats: Mapping[int, list[Cylinder]], like: Sequence[int]
) -> Iterator[Wheel]:
    """Find the toothed wheels of all parts.

    `seats` are each part's bores and pins, and `like` the first part of each part's shape.
    """
    plain: set[int] = set()
    for part, solid in enumerate(solids):
        if like[part] in plain:
            continue
        lines = _axes(solid, seats.get(part, []))
        rows = [
            (origin, axis, row) for origin, axis in lines for row in find_teeth(solid, origin, axis)
        ]
        plain.update(() if rows else [like[part]])
        for origin, axis, row in rows:
            centre, width = origin + axis * sum(row.span) / 2, row.span[1] - row.span[0]
            yield Wheel(part, axis, centre, width, row.tip, row.root, row.number)


def _axes(solid: Solid, seats: list[Cylinder]) -> list[tuple[Array, Array]]:
    """Each line once: those of the widest seats, and an axis of symmetry."""
    lines = [(c.centre, c.axis) for c in sorted(seats, key=lambda c: -round(c.radius, 4))]
    moments, axes = np.linalg.eigh(solid.inertia)
    lone = 0 if moments[1] - moments[0] > moments[2] - moments[1] else 2
    if abs(moments[1] - moments[2 - lone]) < SYMMETRIC * moments[1]:
        lines.append((solid.centroid, axes[:, lone]))
    found: list[tuple[Array, Array]] = []
    for origin, axis in lines:
        if not any(
            parallel(axis, a) and np.linalg.norm(cross(origin - o, a)) < 0.02 * solid.size
            for o, a in found
        ):
            found.append((origin, axis))
    return found[: MOST_AXES - 1] + found[MOST_AXES - 1 :][-1:]
