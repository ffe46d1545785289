"""Denavit-Hartenberg tables: from rows of parameters to joint axes in the drawn pose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadlink.solver.arrays import Array

__all__ = ["ChainRow", "DenavitHartenberg", "Miss"]

#: A loop is closed when it misses by less than this, in radians and in shares of its size.
CLOSED = 1e-6
MAX_ITERATIONS = 100
#: Directions in which the loop is this insensitive are freedoms, and take no correction.
FREE = 1e-8
#: Keeps each correction small, so that the search ends near its start.
MAX_STEP = 0.1


@dataclass(frozen=True)
class ChainRow:
    """One row of a Denavit-Hartenberg table in the drawn pose, in mm and radians."""

    a: float = 0.0
    alpha: float = 0.0
    d: float = 0.0
    theta: float = 0.0
    turns: bool = True
    slides: bool = False


@dataclass(frozen=True)
class Miss:
    """How far the last frame of a loop lies from the first."""

    distance: float
    angle: float


@dataclass(frozen=True)
class DenavitHartenberg:
    """A serial chain or a loop, given by its Denavit-Hartenberg parameters."""

    rows: Sequence[ChainRow]
    #: Craig's convention, in which a row's a and alpha lead to its joint instead of from it.
    modified: bool = False

    @property
    def size(self) -> float:
        return max(max(abs(row.a), abs(row.d)) for row in self.rows) or 1.0

    def frames(self) -> tuple[list[Array], Array]:
        """A (4, 4) frame on each joint, with z along its axis, and the frame at the end."""
        frame, frames = np.eye(4), []
        for row in self.rows:
            about_z, about_x = _screw(2, row.theta, row.d), _screw(0, row.alpha, row.a)
            if self.modified:
                frame = frame @ about_x @ about_z
                frames.append(frame)
            else:
                frames.append(frame)
                frame = frame @ about_z @ about_x
        return frames, frame

    def miss(self) -> Miss:
        end = self.frames()[1]
        chord = float(np.linalg.norm(end[:3, :3] - np.eye(3))) / math.sqrt(8)
        return Miss(float(np.linalg.norm(end[:3, 3])), 2 * math.asin(min(chord, 1.0)))

    def closes(self, tolerance: float = CLOSED) -> bool:
        miss = self.miss()
        return miss.distance <= tolerance * self.size and miss.angle <= tolerance

    def closed(self, *, hold_first: bool) -> "DenavitHartenberg":
        """The chain with its joints moved as little as will close it, or as near as it comes."""
        variables = [
            (index, name)
            for index, row in enumerate(self.rows)
            for name, free in (("theta", row.turns), ("d", row.slides))
            if free and not (hold_first and index == 0)
        ]
        chain, size = self, self.size
        for _ in range(MAX_ITERATIONS if variables else 0):
            frames, end = chain.frames()
            units = np.array([1, 1, 1, size])
            columns = [_twist(frames[i], name, size) @ end / units for i, name in variables]
            jacobian = np.array([column[:3].ravel() for column in columns]).T
            step = np.linalg.lstsq(jacobian, ((np.eye(4) - end) / units)[:3].ravel(), FREE)[0]
            largest = float(np.abs(step).max())
            chain = chain._moved(variables, step * (MAX_STEP / max(largest, MAX_STEP)), size)
            if largest < 1e-14:
                break
        return chain

    def _moved(
        self, variables: list[tuple[int, str]], step: Array, size: float
    ) -> "DenavitHartenberg":
        rows = list(self.rows)
        for (index, name), change in zip(variables, step.tolist(), strict=True):
            row = rows[index]
            turn, slide = (change, 0.0) if name == "theta" else (0.0, change * size)
            rows[index] = replace(row, theta=row.theta + turn, d=row.d + slide)
        return replace(self, rows=rows)


def _screw(axis: int, angle: float, distance: float) -> Array:
    """A turn about, and a slide along, one coordinate axis."""
    i, j = (axis + 1) % 3, (axis + 2) % 3
    # Rounded so that a right angle leaves zeros, and a planar table gives a planar mechanism.
    cosine, sine = (x if abs(x) > 1e-15 else 0.0 for x in (math.cos(angle), math.sin(angle)))
    matrix = np.eye(4)
    matrix[[i, i, j, j, axis], [i, j, i, j, 3]] = cosine, -sine, sine, cosine, distance
    return matrix


def _twist(frame: Array, variable: str, size: float) -> Array:
    """The rate of change of any later frame, as a matrix to its left."""
    local = np.zeros((4, 4))
    if variable == "theta":
        local[0, 1], local[1, 0] = -1.0, 1.0
    else:
        local[2, 3] = size
    twist: Array = frame @ local @ np.linalg.inv(frame)
    return twist
