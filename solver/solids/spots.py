"""The few points of a stress field that stand for all of it."""

from collections.abc import Sequence

import numpy as np

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.solids.condense import Condensed
from cadlink.solver.solids.field import Zone

__all__ = ["governing_points", "nominal_points"]

#: Points are chosen until they see the first share of each load's highest stress, then the second.
SEEN = (0.93, 0.995)
#: A load of less than this share of the heaviest needs no point of its own.
SLIGHT = 0.05


def nominal_points(solved: Condensed) -> Indices:
    """Return the points away from notches, corners and loads; if none are, all but the corners."""
    zones = solved.field.zones
    plain = np.flatnonzero(zones == Zone.PLAIN)
    return plain if len(plain) else np.flatnonzero(zones != Zone.CORNER)


def governing_points(solved: Condensed, families: Sequence[Array], most: int) -> Indices:
    """Choose up to `most` points where the nominal stress peaks under sets of wrenches.

    Each set is (cases, 6 ports). The search for the worst build reads the stress thousands of
    times, so it reads only these points. The heaviest cases of each set come first.
    """
    points = nominal_points(solved)
    squares = np.zeros((len(points), sum(map(len, families))))
    for terms in solved.field.terms[points].swapaxes(0, 1):
        squares += (terms.astype(float) @ np.vstack(families).T) ** 2
    highest = squares.max(axis=0)
    own = np.split(highest, np.cumsum([len(cases) for cases in families])[:-1])
    weights = np.concatenate([(one / (one.max(initial=0.0) or 1.0)) ** 2 for one in own])
    tops = np.unique(squares.argmax(axis=0))
    shares = squares[tops] / (highest + 1e-300)
    chosen: list[int] = []
    for seen in SEEN:
        sees = shares >= seen**2
        left = weights * ~sees[chosen].any(axis=0)
        while len(chosen) < most and left.max() > SLIGHT**4:
            chosen.append(int((sees @ left).argmax()))
            left = left * ~sees[chosen[-1]]
    found: Indices = points[tops[chosen or [0]]]
    return found
