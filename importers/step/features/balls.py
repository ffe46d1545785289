"""Where parts share the centre of a sphere."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink.importers.step.features.nearby import overlapping_boxes
from cadlink.importers.step.features.pivots import HALF, coaxial
from cadlink.importers.step.features.solids import Solid, Sphere
from cadlink.solver.arrays import cross
from cadlink.solver.grouping import Groups

__all__ = ["BallSeat", "find_balls"]

#: A socket has at least this share of a sphere, and a radius within this share of its ball's.
MIN_SOCKET, BALL_FIT = 0.08, 0.15
#: A plain hole serves as a socket if its radius is within these shares of the ball's.
PLAIN_SOCKET = (0.75, 1.15)


@dataclass(frozen=True, eq=False)
class BallSeat:
    """Spherical faces of several parts that share a centre."""

    spheres: tuple[tuple[int, Sphere], ...]

    @cached_property
    def parts(self) -> tuple[int, ...]:
        return tuple(sorted({part for part, _ in self.spheres}))

    @cached_property
    def sphere(self) -> Sphere:
        return next(sphere for _, sphere in self.spheres if not sphere.hollow)


def find_balls(solids: Sequence[Solid], neighbours: Sequence[Sequence[int]]) -> list[BallSeat]:
    """Find the places where neighbouring parts have concentric spherical faces."""
    found = [
        (part, sphere)
        for part, solid in enumerate(solids)
        for sphere in solid.spheres
        if sphere.cover > MIN_SOCKET
    ]
    centres = np.array([sphere.centre for _, sphere in found]).reshape(-1, 3)
    slack = np.array([BALL_FIT / 2 * sphere.radius for _, sphere in found])[:, None]
    groups = Groups(len(found))
    for i, j in overlapping_boxes(centres - slack, centres + slack):
        (first, a), (second, b) = found[i], found[j]
        # The corner of a rounded box in its pocket is an eighth of a sphere, and no ball.
        whole = (b if a.hollow else a).cover > 2 * MIN_SOCKET
        fitting = abs(a.radius - b.radius) < BALL_FIT * max(a.radius, b.radius)
        if first != second and a.hollow != b.hollow and fitting and whole:
            groups.join(i, j)
    balls = [BallSeat(tuple(found[i] for i in group)) for group in groups.all() if len(group) > 1]
    for part, sphere in (found[group[0]] for group in groups.all() if len(group) == 1):
        if not sphere.hollow and HALF < sphere.cover < 0.97:
            sockets = list(_plain_sockets(solids, part, sphere, neighbours[part]))
            balls += [BallSeat(((part, sphere), *sockets))] if sockets else []
    return balls


def _plain_sockets(
    solids: Sequence[Solid], part: int, ball: Sphere, others: Sequence[int]
) -> Iterator[tuple[int, Sphere]]:
    """Bored holes that a ball on a stalk sits in. The round nose of a pin is no ball."""
    slack = BALL_FIT * ball.radius
    for other in others:
        for hole in solids[other].cylinders:
            step = ball.centre - hole.centre
            fitting = PLAIN_SOCKET[0] < hole.radius / ball.radius < PLAIN_SOCKET[1]
            inside = abs(step @ hole.axis) < hole.length / 2 + 0.7 * ball.radius
            if not (hole.hollow and hole.wrap > HALF and fitting and inside):
                continue
            stalks = (c for c in solids[part].cylinders if c.radius > 0.85 * hole.radius)
            centred = np.linalg.norm(cross(step, hole.axis)) < slack
            if centred and not any(coaxial(hole, stalk, slack) for stalk in stalks):
                yield other, Sphere(ball.centre, max(hole.radius, ball.radius), True, 0.0)
                break
