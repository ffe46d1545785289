"""Puts all the drivers on one parameter τ, so that the motion is a curve to follow.

Where the drivers keep fixed ratios, τ is the leading driver's own coordinate: the curve is then
pure geometry, followed once whatever the timing. Otherwise τ is time, scaled.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.kinematics import Chain
from cadlink.solver.model.formula import Jet
from cadlink.solver.motion.laws import Law, driver_law, driver_turns

__all__ = ["Clock", "Schedule"]


class Schedule:
    """Gives the coordinates of all drivers as functions of one path parameter τ."""

    def __init__(self, chain: Chain) -> None:
        self.drivers = list(chain.mechanism.drivers.values())
        self.laws = [driver_law(chain, driver) for driver in self.drivers]
        self.turning = [driver_turns(chain.mechanism, driver) for driver in self.drivers]
        timed = [i for i, item in enumerate(self.drivers) if item.law or item.table]
        speeds = np.array([law(np.zeros(1))[1][0] for law in self.laws])
        self.moving = [i for i, speed in enumerate(speeds) if speed or i in timed] or [0]
        #: The slowest driver that turns, if any does.
        self.lead = min(self.moving, key=lambda i: (not self.turning[i], abs(speeds[i])))
        #: Of τ, if every driver has a constant speed.
        self.speed = None if timed else abs(float(speeds[self.lead]))
        #: Each driver's coordinate for a unit of τ; None where τ is time.
        self.ratios: Array | None = None
        if self.speed:
            self.ratios = speeds / self.speed
        elif len(self.moving) == 1:
            self.ratios = np.eye(len(speeds))[self.lead]
        #: τ for a second, where τ is time.
        self.pace = 1.0

    def along(self, ratios: Array) -> "Schedule":
        """A copy in which the drivers keep these ratios, whatever their laws."""
        other = copy(self)
        other.ratios, other.speed = ratios, 1.0
        other.moving, other.lead = np.flatnonzero(ratios).tolist(), int(np.abs(ratios).argmax())
        return other

    @property
    def is_one_crank(self) -> bool:
        """Whether a single driver moves, and it turns."""
        return len(self.moving) == 1 and self.turning[self.lead]

    def fit(self, duration: float) -> None:
        """Scale time so that no driver moves faster than τ."""
        time = np.linspace(0, duration, 1025)
        fastest = max(float(np.abs(np.diff(law(time)[0])).max()) for law in self.laws)
        self.pace = max(fastest * 1024, 1.0) / duration

    def coordinates(self, tau: Array) -> Jet:
        """(N, drivers) coordinates, with their derivatives by τ."""
        if self.ratios is not None:
            value = tau[:, None] * self.ratios
            zeros = np.zeros(value.shape)
            return value, zeros + self.ratios, zeros
        value, first, second = np.stack([law(tau / self.pace) for law in self.laws], axis=-1)
        return value, first / self.pace, second / self.pace**2

    def clock(self) -> "Clock":
        """From the drawn pose on, with nothing in the way."""
        if self.ratios is None:
            return Clock(self.pace)
        return Clock(self.speed) if self.speed is not None else Clock(law=self.laws[self.lead])


@dataclass(frozen=True)
class Clock:
    """Gives the path parameter τ at each time: by a law, or at a speed that reverses at bounds."""

    speed: float = 0.0
    start: float = 0.0
    bounds: tuple[float, float] | None = None
    law: Law | None = None

    def __call__(self, time: Array) -> Jet:
        """The derivatives are single numbers where they are constant."""
        if self.law is not None:
            return self.law(time)
        if self.bounds is None:
            return self.start + self.speed * time, np.array(self.speed), np.zeros(())
        low, high = self.bounds
        gone = (self.start - low + self.speed * time) % (2 * (high - low))
        back = gone > (high - low) * (1 + 1e-12)
        tau = np.where(back, 2 * high - low - gone, low + gone)
        return np.clip(tau, low, high), np.where(back, -self.speed, self.speed), np.zeros(())
