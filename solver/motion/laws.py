"""What each driver does as time goes on, in radians or sizes."""

import math
from collections.abc import Callable

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import Chain
from cadlink.solver.model import Driver, Mechanism
from cadlink.solver.model.formula import Jet
from cadlink.solver.model.joint_rules import turns

__all__ = ["Law", "driver_law", "driver_turns", "natural_duration", "require_defined"]

#: Times to a coordinate with its first two derivatives.
Law = Callable[[Array], Jet]


def driver_turns(mechanism: Mechanism, driver: Driver) -> bool:
    """Whether the driver's coordinate is an angle, and not a length."""
    return driver.joint is not None and turns(mechanism.joints[driver.joint], driver.freedom)


def driver_law(chain: Chain, driver: Driver) -> Law:
    """Return the function of time that gives a driver's position, velocity and acceleration.

    The coordinate is that of `kinematics.driver_row`. A driver with no speed, law or table stands
    still.
    """
    turning = driver_turns(chain.mechanism, driver)
    scale = 1.0 if turning else 1 / chain.size
    if (formula := driver.law) is not None:
        scale *= 1.0 if turning else 1000.0

        def by_formula(time: Array) -> Jet:
            value, first, second = formula.jet("t", t=time)
            return value * scale, first * scale, second * scale

        return by_formula
    if driver.table is not None:
        from scipy.interpolate import CubicSpline

        spline = CubicSpline(driver.table.x, np.array(driver.table.y) * scale)
        return lambda time: (spline(time), spline(time, 1), spline(time, 2))
    speed = (driver.speed or 0.0) * scale
    return lambda time: (speed * time, np.full(len(time), speed), np.zeros(len(time)))


def require_defined(driver: Driver, law: Law, duration: float) -> None:
    """Raise an error unless the driver's law or table has values from 0 to `duration` seconds."""
    place = f"driver {driver.name!r}"
    if driver.table is not None:
        start, end = driver.table.x[0], driver.table.x[-1]
        if start > 1e-9 * end or duration > end * (1 + 1e-9):
            cause = f"its table runs from {start:g} to {end:g} s, not from 0 to {duration:g} s"
            raise AnalysisError(cause, place=place)
    time = np.linspace(0, duration, 1025)
    if not (defined := np.isfinite(law(time)[0])).all():
        raise AnalysisError(f"its law has no value at {time[~defined][0]:.4g} s", place=place)


def natural_duration(driver: Driver, law: Law, turning: bool) -> float | None:
    """Return a duration in s: a table's length, a law's period, or the time of the first turn."""
    if driver.table is not None:
        return driver.table.x[-1]
    for horizon in (0.01, 0.1, 1.0, 10.0, 100.0, 1000.0):
        time = np.linspace(0, horizon, 4097)
        with np.errstate(all="ignore"):
            value = law(time)[0]
            turned = np.flatnonzero(np.abs(value - value[0]) >= math.tau)
            if turning and len(turned):
                return _crossing(law, time, value, int(turned[0]))
            if period := _period(law, time, value):
                return period
    return None


def _crossing(law: Law, time: Array, value: Array, after: int) -> float:
    low, high = time[after - 1 : after + 1].tolist()
    for _ in range(50):
        middle = (low + high) / 2
        beyond = abs(law(np.array([middle]))[0][0] - value[0]) >= math.tau
        low, high = (low, middle) if beyond else (middle, high)
    return float(high)


def _period(law: Law, time: Array, value: Array) -> float | None:
    """The least shift that maps the law onto itself; tried from each rise through its mean."""
    swing, level = float(np.ptp(value)), float(value.mean())
    rises = np.flatnonzero((value[:-1] < level) & (value[1:] >= level))[:16]
    if not swing > 0 or len(rises) < 2:
        return None
    crossings = time[rises]
    for _ in range(6):
        height, slope, _ = law(crossings)
        crossings = crossings - (height - level) / slope
    for shift in (crossings[1:] - crossings[0]).tolist():
        if shift > 0 and np.abs(law(time + shift)[0] - value).max() < 1e-7 * swing:
            return float(shift)
    return None
