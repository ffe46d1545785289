"""A straight line through the drivers' positions, from the drawn pose, and what ends it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.model import Driver
from cadlink.solver.motion.path import Range, TracedPath
from cadlink.solver.motion.schedule import Schedule
from cadlink.solver.motion.tracer import End
from cadlink.solver.motion.trajectory import Trajectory
from cadlink.solver.structure import Mobility

__all__ = ["Ray", "Stop", "WorkingRange", "bounds_of", "narrowed", "stop_reason"]

#: A dead point or a joint's stop that is this near to the end of a range, in τ, is that end.
SAME_END = 1e-6


@dataclass(frozen=True)
class Stop:
    """One end of a driver's working range.

    Attributes:
        position: The driver's position from the drawn pose, in degrees or mm.
        kind: "collision", "range" (given in the model), "limit" (a dead point), "stop" (a joint's
            own), "lock" or "infinity".
        parts: The two parts that collide, or the joint that reaches its stop.
        text: The cause in words.
    """

    position: float
    kind: str
    parts: tuple[str, ...]
    text: str


@dataclass(frozen=True)
class WorkingRange:
    """The range over which a driver can move.

    Attributes:
        unit: "deg" or "mm".
        stops: Its ends, the lower one first. It is empty if nothing stops the driver.
    """

    unit: str
    stops: tuple[Stop, ...]

    @classmethod
    def of(cls, ends: Range, scale: float, turning: bool) -> "WorkingRange":
        """`scale` is the degrees or mm for a unit of τ."""
        stops = [
            Stop(
                end.tau * scale + 0.0,
                end.kind,
                end.parts or (end.joint,) * bool(end.joint),
                stop_reason(end),
            )
            for end in (ends.low, ends.high)
            if end
        ]
        return cls("deg" if turning else "mm", tuple(sorted(stops, key=lambda s: s.position)))

    def amount(self, position: float) -> str:
        """Format a position in degrees or mm with its unit, such as "-20.5°"."""
        return f"{round(position, 1) + 0.0:g}{'°' if self.unit == 'deg' else ' mm'}"

    @property
    def verb(self) -> str:
        """The verb for this driver in a sentence: "turns" or "moves"."""
        return "turns" if self.unit == "deg" else "moves"

    @property
    def text(self) -> str:
        """The range in words, such as "from -20° (a dead point) to 75° (arm hits base)"."""
        ends = [
            f"{self.amount(stop.position)} ({stop.text.removeprefix('where ')})"
            for stop in self.stops
        ]
        if len(ends) == 2:
            return "from {} to {}".format(*ends)
        return f"up to {ends[0]}" if ends else "fully" if self.unit == "deg" else "freely"


def stop_reason(end: End | None) -> str:
    """Say what ends the motion there, as part of a sentence."""
    if end is None:
        return "as drawn"
    return {
        "limit": "a dead point",
        "stop": f"where joint {end.joint!r} reaches its stop",
        "lock": "where the joints lock",
        "infinity": "where a slide moves to infinity",
        "collision": f"where {' hits '.join(end.parts)}",
        "range": "the end of its range",
    }[end.kind]


def bounds_of(driver: Driver, scale: float) -> tuple[End, End] | None:
    """Convert a driver's `range` to values of the path parameter τ, the lower first.

    `scale` is the driver's radians or mm for one unit of τ. Returns None if there is no range.
    """
    if driver.range is None:
        return None
    low, high = sorted(
        End(value / scale, "collision" if parts else "range", parts=parts)
        for value, parts in zip(driver.range, driver.stops or ((), ()), strict=True)
    )
    return low, high


def narrowed(path: TracedPath, low: End, high: End) -> Range:
    """Return the range from `low` to `high`, shortened where the path itself ends earlier."""
    below, above, _ = path.reach(min(low.tau, 0.0) - SAME_END, max(high.tau, 0.0) + SAME_END)
    return Range(
        below if below and below.tau > low.tau - SAME_END else low,
        above if above and above.tau < high.tau + SAME_END else high,
    )


class Ray:
    """The motion along a straight line in the drivers' coordinates, from the drawn pose.

    The drivers are at τ times `ratios`, in radians or in units of the chain's size.
    """

    def __init__(self, mobility: Mobility, ratios: Array) -> None:
        self.ratios = ratios
        self.schedule = Schedule(mobility.chain).along(ratios)
        self.path = TracedPath(mobility, self.schedule)

    @classmethod
    def of_driver(cls, mobility: Mobility, name: str) -> "Ray":
        """With the other drivers held as drawn."""
        names = mobility.chain.mechanism.drivers
        return cls(mobility, np.array([float(other == name) for other in names]))

    @property
    def turning(self) -> bool:
        return self.schedule.turning[self.schedule.lead]

    @cached_property
    def span(self) -> tuple[float, float]:
        """The τ that the joints allow: half a cycle each way, or a turn or a size if endless."""
        low, high, cycle = self.path.range
        reach = cycle / 2 if cycle else math.pi if self.turning else 1.0
        return low.tau if low else -reach, high.tau if high else reach

    def at(self, tau: Array) -> Trajectory:
        """As if τ were time."""
        return self.path.sample(tau, (tau, np.ones(()), np.zeros(())))
