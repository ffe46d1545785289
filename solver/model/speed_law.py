"""A position that is given by its speed, as a formula in t."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array
from cadlink.solver.model.formula import Formula, Jet

__all__ = ["SpeedLaw"]

#: Lobatto's rule of five points on (0, 1). It takes in the ends, so no jump can hide there.
_NODES = (1 + np.array([-1, -((3 / 7) ** 0.5), 0, (3 / 7) ** 0.5, 1])) / 2
_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
_FIRST_CUTS = 256
_PRECISION = 1e-13
_MOST_HALVINGS = 40
_MOST_STRETCHES = 200_000


@dataclass(frozen=True)
class SpeedLaw(Formula):
    """A position law whose `text` is the speed. Its value is the integral of that from t = 0.

    Example:
        >>> round(float(SpeedLaw("2*t")(t=3)), 9)
        9.0
    """

    def jet(self, variable: str, /, **values: ArrayLike) -> Jet:
        time = np.asarray(values["t"], dtype=float)
        speed, acceleration, _ = super().jet("t", t=time)
        grid = np.linspace(time.min(initial=0), time.max(initial=0), _FIRST_CUTS + 1)
        cuts, places = np.unique(np.r_[0.0, time.ravel(), grid], return_inverse=True)
        gone = np.append(0.0, np.cumsum(self._areas(cuts[:-1], np.diff(cuts))))[places]
        position = (gone[1 : 1 + time.size] - gone[0]).reshape(time.shape)
        return (position, speed, acceleration) if variable else (position, 0 * time, 0 * time)

    def _areas(self, starts: Array, widths: Array) -> Array:
        """Under each stretch, which is halved until its halves agree with it."""
        areas, owners = np.zeros(len(starts)), np.arange(len(starts))
        whole = self._rule(starts, widths)
        allowed = _PRECISION * np.nansum(np.abs(whole))
        for _ in range(_MOST_HALVINGS):
            starts, widths = np.c_[starts, starts + widths / 2], np.c_[widths, widths] / 2
            halves = self._rule(starts, widths)
            change = halves.sum(axis=1) - whole
            rough = np.abs(change) > allowed
            np.add.at(areas, owners[~rough], halves[~rough].sum(axis=1))
            starts, widths, whole = (part[rough].ravel() for part in (starts, widths, halves))
            owners = np.repeat(owners[rough], 2)
            if not 0 < len(owners) < _MOST_STRETCHES:
                break
        np.add.at(areas, owners, whole)
        return areas

    def _rule(self, starts: Array, widths: Array) -> Array:
        speeds = super().jet("", t=starts[..., None] + widths[..., None] * _NODES)[0]
        areas: Array = speeds @ _WEIGHTS * widths
        return areas
