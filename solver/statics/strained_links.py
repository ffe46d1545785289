"""A link's flexibility, reduced to the few wrenches that self-balanced states can put through it.

A bar in one loop has two joints and a centre of mass, but every state passes only one wrench
through it. So the states need be followed into the link only once, and not once for each port.
"""

from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array

__all__ = ["StrainedLink", "strained_link"]


class StrainedLink(NamedTuple):
    """A link's flexibility, reduced to the wrenches that self-balanced states put through it.

    Wrenches are about the origin, in the drawn pose.

    A vector of several has the first number of each, then the second of each, and so on.
    """

    body: int
    #: (passing, loops + rows): the independent wrenches that the states pass through the link.
    from_states: Array
    #: (ports, generators): the wrenches on its ports.
    from_loads: Array
    #: (6 passing, 6 passing) and (6 passing, 6 ports): how it gives along the passing wrenches,
    #: under those themselves and under wrenches on its ports.
    under_states: Array
    under_loads: Array


def strained_link(body: int, flexibility: Array, ports: Array, round_loops: Array) -> StrainedLink:
    """From its flexibility, its rows of the incidence, and the part of those that states use."""
    left, values, right = np.linalg.svd(round_loops, full_matrices=False)
    # The entries are small whole numbers, so the rank is plain.
    rank = int((values > 1e-9).sum())
    spread = np.kron(np.eye(6), left[:, :rank] * values[:rank])
    by_number = flexibility.reshape(len(ports), 6, len(ports), 6).transpose(1, 0, 3, 2)
    under_loads = spread.T @ by_number.reshape(flexibility.shape)
    return StrainedLink(body, right[:rank], ports, under_loads @ spread, under_loads)
