"""What is asked for: the targets, and the limits that a design must keep."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from cadlink.solver.arrays import Array, ComplexArray, Indices

__all__ = ["Limits", "Region", "Task", "TaskKind"]

TaskKind = Literal["poses", "path", "function"]


@dataclass(frozen=True, eq=False)
class Task:
    """The targets of a synthesis in order, in mm and radians. Angles count from the first."""

    kind: TaskKind
    #: Where the point P is to be; zeros for a function.
    points: ComplexArray
    #: The moving plane's angles, or a function's outputs.
    values: Array | None = None
    #: The input link's angles, if they are prescribed.
    inputs: Array | None = None
    #: The motion goes on from the last target to the first.
    closed: bool = False
    #: A function's output is a slider's travel.
    slides: bool = False
    #: The moving plane's angle at the first target, for drawing it.
    first_angle: float = 0.0
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def size(self) -> float:
        """The largest distance between two targets, or the range of a function's output."""
        if self.kind == "function" and self.values is not None:
            return float(np.ptp(self.values))
        return float(np.abs(self.points[:, None] - self.points).max())

    @property
    def has_angular_error(self) -> bool:
        return self.kind == "function" and not self.slides

    def only(self, rows: Indices) -> "Task":
        values = None if self.values is None else self.values[rows]
        inputs = None if self.inputs is None else self.inputs[rows]
        return replace(self, points=self.points[rows], values=values, inputs=inputs)

    def spread(self, count: int) -> Indices:
        """At most so many rows, evenly spaced, with the first and the last."""
        return np.unique(np.linspace(0, len(self) - 1, count).round().astype(np.intp))

    def reversals(self) -> Indices:
        """The rows at which the moving plane turns back."""
        if self.kind != "poses" or self.values is None:
            return np.zeros(0, dtype=np.intp)
        steps = np.diff(np.unwrap(self.values))
        rows = np.flatnonzero(np.abs(steps) > 1e-9)
        found: Indices = rows[1:][np.diff(np.sign(steps[rows])) != 0]
        return found

    def scaled(self, origin: complex, unit: float) -> "Task":
        values = self.values / unit if self.slides and self.values is not None else self.values
        return replace(self, points=(self.points - origin) / unit, values=values)


@dataclass(frozen=True)
class Region:
    """Where a pivot may be: a rectangle with sides along x and y, or a disc."""

    centre: complex
    #: Half the rectangle's width and height; zero for a disc.
    half: complex = 0j
    radius: float = 0.0

    def depth(self, points: ComplexArray) -> Array:
        """How far inside each point is; negative outside."""
        across = np.abs(points.real - self.centre.real) - self.half.real
        up = np.abs(points.imag - self.centre.imag) - self.half.imag
        outside = np.hypot(np.maximum(across, 0), np.maximum(up, 0))
        depth: Array = self.radius - outside - np.minimum(np.maximum(across, up), 0)
        return depth

    def sample(self, random: np.random.Generator, count: int) -> ComplexArray:
        across, up, reach, turn = random.uniform(-1, 1, (4, count))
        disc = self.radius * np.sqrt(np.abs(reach)) * np.exp(1j * math.pi * turn)
        points: ComplexArray = (
            self.centre + across * self.half.real + 1j * up * self.half.imag + disc
        )
        return points

    def scaled(self, origin: complex, unit: float) -> "Region":
        return Region((self.centre - origin) / unit, self.half / unit, self.radius / unit)


@dataclass(frozen=True)
class Limits:
    """The limits on a design, in mm and radians. Zero, or an infinite `longest`, means none."""

    #: Each pivot must lie in one of its regions; a moving one as drawn, at the first target.
    fixed: tuple[Region, ...] = ()
    moving: tuple[Region, ...] = ()
    shortest: float = 0.0
    longest: float = math.inf
    crank: bool = False
    transmission: float = 0.0
    #: How far the moving plane may be turned from a target's angle.
    angle_tolerance: float = 0.0

    def scaled(self, origin: complex, unit: float) -> "Limits":
        return replace(
            self,
            fixed=tuple(region.scaled(origin, unit) for region in self.fixed),
            moving=tuple(region.scaled(origin, unit) for region in self.moving),
            shortest=self.shortest / unit,
            longest=self.longest / unit,
        )
