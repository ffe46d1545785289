"""How the links are bent and stretched in the worst build, at the worst pose."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from cadlink.solver.arrays import Array, cross, vector
from cadlink.solver.kinematics import Chain
from cadlink.solver.links import Link
from cadlink.solver.model import Point
from cadlink.solver.names import unused_name
from cadlink.solver.statics.network import Network
from cadlink.solver.stress.results import StressResults

__all__ = ["Deformation", "LinkShape", "deformation_of"]

#: Points along the members of one link, and the most stressed links that get them.
POINTS, MAX_LINKS = 24, 16
#: A link with less than this share of the highest stress is shown straight.
SLIGHT = 0.01
#: In placing a bent link, a turn at a joint counts as a shift of this share of its size.
TURN_WEIGHT = 1e-3


@dataclass(frozen=True, eq=False)
class LinkShape:
    """The deformation of one link, at points along its beams, in the axes of the drawn pose.

    Attributes:
        points: (n, 3) The points in the drawn pose, in mm.
        shifts: (n, 3) Their displacements, in mm.
        turns: (n, 3) Their rotation vectors, in radians.
    """

    points: Array
    shifts: Array
    turns: Array


@dataclass(frozen=True, eq=False)
class Deformation:
    """The deformed links of the worst build in the worst pose.

    Attributes:
        time: The time of that pose, in s.
        links: The deformation of each link, by name.
    """

    time: float
    links: Mapping[str, LinkShape]

    @property
    def largest(self) -> float:
        """The largest displacement of any point, in mm."""
        return max(float(np.linalg.norm(own.shifts, axis=1).max()) for own in self.links.values())


def deformation_of(findings: StressResults) -> Deformation | None:
    """Find the deformed shape of each link in the worst case, placed to fit its joints best.

    Returns None if no link is loaded. The points are extra ports with no load, so the flexibility
    gives their displacements exactly.
    """
    study, peaks = findings.study, findings.peaks
    # Beams give the shape even of a link of solid elements, under the loads that those gave.
    links = {name: replace(link, solids=None) for name, link in study.links.items()}
    stresses = {name: peaks.bodies[name].stress for name, own in links.items() if own.elastic}
    highest = max(stresses.values(), default=0.0)
    if peaks.time is None or peaks.binding or not highest:
        return None
    names = sorted(stresses, key=lambda name: -stresses[name])[:MAX_LINKS]
    places = {n: _along(study.links[n]) for n in names if stresses[n] > SLIGHT * highest}
    points = dict(study.mechanism.points)
    for body, own in places.items():
        for at in own:
            name = unused_name(f"{body} {len(points)}", points)
            points[name] = Point(name, body, vector(at))
    chain = Chain(replace(study.mechanism, points=points))
    network = Network(chain, links, study.network.masses, traced=True)
    response = study.at(peaks.time)
    errors = findings.worst_errors[None, None] if findings.worst_errors.size else None
    wrenches = response.ports(response.amounts(errors))[0, 0]
    shapes = {}
    for body, own in places.items():
        marked = [name for name, point in points.items() if point.body == body]
        first = (network.port(body, ("point", marked[0])).start - network.spans[body].start) // 6
        loads = wrenches[study.network.spans[body]].reshape(-1, 6)
        loads = np.insert(loads, [first] * len(marked), 0.0, axis=0)
        link = network.elastic[body]
        moves = (link.flexibility @ loads.ravel()).reshape(-1, 6)
        moves -= _rigid_part(link.points, moves, first)
        shown = moves[first + len(marked) - len(own) : first + len(marked)]
        shapes[body] = LinkShape(own, shown[:, :3], shown[:, 3:])
    return Deformation(peaks.time, shapes)


def _along(link: Link) -> Array:
    lengths = np.array([np.linalg.norm(np.subtract(m.end, m.start)) for m in link.members])
    counts = np.maximum(np.round(POINTS * lengths / lengths.sum()), 1).astype(int) + 1
    rows = [np.linspace(m.start, m.end, n) for m, n in zip(link.members, counts, strict=True)]
    points: Array = np.concatenate(rows)
    return points[np.sort(np.unique(points.round(6), axis=0, return_index=True)[1])]


def _rigid_part(points: Array, moves: Array, held: int) -> Array:
    """The rigid motion that is nearest to the (ports, 6) moves of the first `held` ports."""
    arms = points - points[:held].mean(axis=0)
    fields = np.tile(np.eye(6), (len(points), 1, 1))
    fields[:, :3, 3:] = cross(np.eye(3), arms[:, None]).swapaxes(1, 2)
    weights = np.repeat([1.0, TURN_WEIGHT * np.linalg.norm(arms, axis=1).max()], 3)
    matrix = (fields[:held] * weights[:, None]).reshape(-1, 6)
    twist = np.linalg.lstsq(matrix, (moves[:held] * weights).ravel(), rcond=None)[0]
    rigid: Array = fields @ twist
    return rigid
