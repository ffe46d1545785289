"""Velocity and acceleration vectors of the pins and marked points, at one instant."""

import math

import numpy as np

from cadlink.exporters.drawings.lettering import Lettering
from cadlink.exporters.drawings.sheet import Listing, Sheet
from cadlink.exporters.drawings.views import View
from cadlink.solver.model import GROUND
from cadlink.solver.motion import Motion
from cadlink.solver.scales import round_up

__all__ = ["Vectors"]

#: The longest arrow is at most this share of the figure.
LONGEST = 0.25
MAX_POINTS = 12
#: Beside a dead point, rates are without bound and would dwarf all others.
DEAD_SAMPLES = 10
_LAYERS = {1: "VELOCITY", 2: "ACCELERATION"}


class Vectors:
    """The velocity and acceleration vectors in the drawn pose, or the nearest with finite rates."""

    def __init__(self, motion: Motion) -> None:
        mechanism = motion.mechanism
        places = {name: (point.body, point.at) for name, point in mechanism.points.items()}
        for name, joint in mechanism.joints.items():
            pinned = joint.type in ("revolute", "spherical", "universal", "cylindrical")
            is_new = all(math.dist(at, joint.at) > 1e-6 for _, at in places.values())
            if is_new and ((pinned and GROUND not in joint.bodies) or joint.type == "slot"):
                places.setdefault(name, (joint.bodies[1], joint.at))
        self.time = _instant(motion)
        trajectory = motion.course.at(np.array([self.time]))
        self.drawn = bool(np.abs(trajectory.q[0, : trajectory.chain.nv]).max() < 1e-6)
        #: By name, rows of position, velocity and acceleration.
        self.jets = {
            name: np.nan_to_num(np.concatenate(trajectory.point(body, np.array(at))))
            for name, (body, at) in list(places.items())[:MAX_POINTS]
        }

    def listing(self) -> Listing:
        when = "in the drawn pose" if self.drawn else f"at {self.time:.4g} s"
        rows = [
            (name, *(f"{round(float(np.linalg.norm(row)), 6):.5g}" for row in jet[1:]))
            for name, jet in self.jets.items()
        ]
        return Listing(f"Rates {when}", [("Point", "Velocity, mm/s", "Acceleration, mm/s²"), *rows])

    def note(self, size: float) -> str:
        return (
            f"One millimetre of a full-size arrow is {self._scale(1, size):g} mm/s (v) "
            f"or {self._scale(2, size):g} mm/s² (a)."
        )

    def tips(self, view: View, size: float) -> list[complex]:
        return [
            view(jet[0] + jet[order] / self._scale(order, size))
            for jet in self.jets.values()
            for order in _LAYERS
        ]

    def draw(self, sheet: Sheet, view: View, size: float) -> None:
        for order, layer in _LAYERS.items():
            for jet in self.jets.values():
                start, arrow = view(jet[0]), view.direction(jet[order]) / self._scale(order, size)
                sheet.arrow(start, start + arrow, layer)

    def label(self, lettering: Lettering, view: View, size: float) -> None:
        for order, layer in _LAYERS.items():
            for jet in self.jets.values():
                arrow = view.direction(jet[order]) / self._scale(order, size)
                if abs(arrow) > 4 * lettering.scale:
                    lettering.label(layer[0].lower(), view(jet[0]) + arrow, layer, 0.5)

    def _scale(self, order: int, size: float) -> float:
        """A round rate for each millimetre of arrow."""
        largest = max((float(np.linalg.norm(jet[order])) for jet in self.jets.values()), default=0)
        if largest < 1e-9 or not size:
            return 1.0
        least = largest / (LONGEST * size)
        return round_up(least)


def _instant(motion: Motion) -> float:
    trajectory = motion.trajectory
    q = trajectory.q[:, : trajectory.chain.nv]
    away = np.linalg.norm(q, axis=1)
    for dead in np.flatnonzero(~np.isfinite(trajectory.a).all(axis=1)):
        away[max(dead - DEAD_SAMPLES, 0) : dead + DEAD_SAMPLES + 1] = np.inf
    time = float(motion.time[near := int(away.argmin())])
    # A sweep from limit to limit passes the drawn pose between two samples.
    for _ in range(4 if 0 < away[near] < 0.1 else 0):
        here = motion.course.at(np.array([time]))
        rate = here.v[0]
        step = -float(here.q[0, : len(rate)] @ rate) / (float(rate @ rate) or 1.0)
        if not abs(step) < motion.time[1] or not 0 <= time + step <= motion.time[-1]:
            break
        time += step
    return time
