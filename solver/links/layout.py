"""Where the beams of a link run: the stated ones, or a set that joins its joints."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, cross, dot, square_to, unit, vector
from cadlink.solver.model import Joint, Mechanism, Member, Section, Stretch

__all__ = [
    "HINGED",
    "SAME_POINT",
    "Line",
    "crossing",
    "joining_pairs",
    "lay_out",
    "member_axes",
    "nearest_on",
    "reach_out",
    "seats_of",
    "stretches_of",
    "thickness_direction",
]

#: Points closer than this share of the mechanism's size are one point.
SAME_POINT = 1e-6
#: No beam joins two joints that a third sees at a wider angle: it lies nearly between them.
WIDEST_CORNER = math.radians(125)
#: A hinge's axis sets a flat bar's thickness unless it is within this sine of the bar.
MIN_LEAN = 0.1
HINGED = frozenset(("revolute", "cylindrical", "screw", "slot", "planar", "gear", "cam"))


class Line(NamedTuple):
    """A beam's centre line, and the joints or points that name its ends."""

    between: tuple[str, str]
    start: Array
    end: Array


def seats_of(mechanism: Mechanism, body: str) -> dict[str, Array]:
    """Return the position in mm of each joint that a body's beams must reach, by name.

    The contact point of a gear or of a cam's profile is not one of them.
    """
    return {
        joint.name: np.array(joint.at, dtype=float)
        for joint in mechanism.joints_of(body)
        if joint.type != "gear" and not (joint.type == "cam" and joint.bodies[0] == body)
    }


def joining_pairs(seats: Mapping[str, Array], tolerance: float) -> list[tuple[str, str]]:
    """Choose beams that connect all the points: a chain for a row, or a triangle for three."""
    names: list[str] = []
    for name, at in seats.items():
        if all(math.dist(at, seats[other]) > tolerance for other in names):
            names.append(name)
    points = np.array([seats[name] for name in names])
    pairs = []
    for first, second in combinations(range(len(names)), 2):
        one, other = points[first] - points, points[second] - points
        limit = math.cos(WIDEST_CORNER) * np.sqrt(dot(one, one) * dot(other, other))
        if not (dot(one, other) < limit).any():
            pairs.append((names[first], names[second]))
    return pairs


def lay_out(
    seats: Mapping[str, Array], beams: Sequence[tuple[str, str]], tolerance: float
) -> tuple[list[Line], int]:
    """Return the given beams, plus the shortest arms that connect them and every seat.

    The number of added arms is returned too.
    """
    stated = [Line(pair, seats[pair[0]], seats[pair[1]]) for pair in beams]
    loose = [line for line in stated if math.dist(line.start, line.end) > tolerance]
    lines, arms = loose[:1], 0
    loose = loose[1:]
    while loose:
        meeting = [any(_meet(line, other, tolerance) for other in lines) for line in loose]
        if any(meeting):
            lines.append(loose.pop(meeting.index(True)))
            continue
        ends = [reach_out(lines, name, seats[name]) for line in loose for name in line.between]
        lines.append(min(ends, key=lambda arm: math.dist(arm.start, arm.end)))
        arms += 1
    for name, at in seats.items():
        arm = reach_out(lines, name, at) if lines else None
        if arm is not None and math.dist(arm.start, arm.end) > tolerance:
            lines.append(arm)
            arms += 1
    return lines, arms


def reach_out(lines: Sequence[Line], name: str, at: Array) -> Line:
    """Return the shortest line from the beams to a point."""
    index, share = nearest_on(lines, at)
    line = lines[index]
    root = line.start + share * (line.end - line.start)
    return Line((line.between[share > 0.5], name), root, at)


def nearest_on(lines: Sequence[Line], at: Array) -> tuple[int, float]:
    """Return the index of the line nearest to a point, and the place on it from 0 to 1."""
    starts = np.array([line.start for line in lines])
    runs = np.array([line.end for line in lines]) - starts
    shares = np.clip(dot(at - starts, runs) / dot(runs, runs), 0, 1)
    gaps = starts + shares[:, None] * runs - at
    index = int(np.argmin(dot(gaps, gaps)))
    return index, float(shares[index])


def crossing(first: Line, second: Line, tolerance: float) -> Array | None:
    """Return the point where two lines cross between their ends, or None."""
    run, other, gap = first.end - first.start, second.end - second.start, second.start - first.start
    normal = cross(run, other)
    size = float(normal @ normal)
    if size <= SAME_POINT**2 * (run @ run) * (other @ other):
        return None
    along, across = cross(gap, other) @ normal / size, cross(gap, run) @ normal / size
    if 0 < along < 1 and 0 < across < 1 and abs(gap @ normal) <= tolerance * math.sqrt(size):
        return first.start + float(along) * run
    return None


def thickness_direction(line: Line, joints: Iterable[Joint]) -> Array:
    """Return the direction of a beam's thickness: the first hinge axis that crosses its line.

    The direction is made perpendicular to the line.
    """
    along = unit(line.end - line.start)
    hinges = sorted(
        (joint for joint in joints if joint.type in HINGED),
        key=lambda joint: joint.name not in line.between,
    )
    for axis in (*(unit(joint.axis) for joint in hinges), np.eye(3)[2]):
        across = axis - along * (axis @ along)
        if across @ across > MIN_LEAN**2:
            return unit(across)
    return square_to(along)[1]


def stretches_of(member: Member) -> list[tuple[Stretch, Section]]:
    """List a member's uniform segments from start to end, each with its section."""
    points = np.linspace(member.start, member.end, len(member.sections) + 1)
    even = (Stretch(vector(start), vector(end), member.up) for start, end in pairwise(points))
    return list(zip(member.course or even, member.sections, strict=True))


def member_axes(member: Member | Stretch) -> Array:
    """Return a member's local axes as the rows of a (3, 3) matrix, with x along the member."""
    along = unit(np.subtract(member.end, member.start))
    sideways = unit(cross(np.array(member.up, dtype=float), along))
    return np.array([along, sideways, cross(along, sideways)])


def _meet(first: Line, second: Line, tolerance: float) -> bool:
    arms = (
        reach_out([line], "", end)
        for line, other in ((first, second), (second, first))
        for end in (other.start, other.end)
    )
    touching = any(math.dist(arm.start, arm.end) <= tolerance for arm in arms)
    return touching or crossing(first, second, tolerance) is not None
