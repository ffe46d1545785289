"""Each body as a material and a set of beams, with a default for whatever is not stated."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from cadlink.solver.arrays import Array, cross, square_to, unit, vector
from cadlink.solver.links.bearings import stations_along
from cadlink.solver.links.layout import (
    SAME_POINT,
    Line,
    joining_pairs,
    lay_out,
    seats_of,
    stretches_of,
    thickness_direction,
)
from cadlink.solver.links.sections import section_depth, section_thickness
from cadlink.solver.links.volumes import plates_volume
from cadlink.solver.model import (
    GROUND,
    STEEL,
    Body,
    BodyLoad,
    Joint,
    Material,
    Mechanism,
    Member,
    Rect,
    Round,
    Section,
)

if TYPE_CHECKING:
    from cadlink.solver.solids.link import LinkParts

__all__ = ["STUBBY_RATIO", "Basis", "Link", "default_bar", "describe_links"]

#: The default bar's diameter, as a share of the mean length of the moving links.
BAR_PROPORTION = 1 / 20
#: mm; for a mechanism that is all at one point.
SIZE_OF_A_POINT = 100.0
#: A link whose longest member is fewer section depths long than this is no beam.
STUBBY_RATIO = 3.0
#: A beam within this share of the default bar of a shaft's axis is a length of that shaft.
ON_SPINE = 1e-5

#: Where a link's sections come from. "equivalent" is a uniform bar of the solid's volume.
Basis = Literal["stated", "measured", "equivalent", "default"]


@dataclass(frozen=True, eq=False)
class Link:
    """A body with its defaults filled in."""

    name: str
    material: Material
    joints: tuple[Joint, ...]
    #: Empty for a body whose joints are all at one point: a block or a wheel.
    members: tuple[Member, ...]
    basis: Basis
    #: Stated so, or by default for the ground. It still has members, for its mass.
    rigid: bool
    #: The members are more than one, or more than were stated, and were chosen here.
    chosen_layout: bool
    #: mm; points closer than this are one point.
    tolerance: float
    #: Where solid elements are wanted in place of its beams.
    solids: "LinkParts | None" = None

    @property
    def is_solid(self) -> bool:
        return not (self.solids is None or self.solids.failure or self.rigid)

    @property
    def elastic(self) -> bool:
        return (bool(self.members) and not self.rigid) or self.is_solid

    @property
    def slenderness(self) -> float:
        """The longest member's length over its usual section depth; zero with no members."""
        if not self.members:
            return 0.0
        longest = max(self.members, key=lambda member: math.dist(member.start, member.end))
        sizes = [(section_depth(s), math.dist(at.start, at.end)) for at, s in stretches_of(longest)]
        depths, lengths = np.array(sorted(sizes)).T
        return float(lengths.sum() / depths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)])

    @property
    def stubby(self) -> bool:
        """Too short for its depth, or too like a plate, for beam theory to be trusted."""
        rough = any(member.rough for member in self.members)
        return self.elastic and not self.is_solid and (rough or self.slenderness < STUBBY_RATIO)


def default_bar(mechanism: Mechanism) -> float:
    """Return the size in mm for a link with no section: a bar's diameter or a plate's thickness."""
    spans = [
        _span([*seats_of(mechanism, body.name).values()])
        or _span([joint.at for joint in mechanism.joints_of(body.name)])
        for body in mechanism.moving_bodies
    ]
    everything = [joint.at for joint in mechanism.joints.values()]
    everything += [point.at for point in mechanism.points.values()]
    lengths = [span for span in spans if span > SAME_POINT * max(spans)]
    size = sum(lengths) / len(lengths) if lengths else _span(everything) or SIZE_OF_A_POINT
    return BAR_PROPORTION * size


def describe_links(mechanism: Mechanism) -> dict[str, Link]:
    """Give each body its material and beams, with defaults. The ground comes first.

    `stiffness_notes` lists the defaults that were used.
    """
    bar = default_bar(mechanism)
    return {name: _describe(mechanism, body, bar) for name, body in mechanism.bodies.items()}


def _describe(mechanism: Mechanism, body: Body, bar: float) -> Link:
    tolerance = SAME_POINT * bar / BAR_PROPORTION
    joints = tuple(mechanism.joints_of(body.name))
    rigid = body.rigid if body.rigid is not None else body.name == GROUND and not body.section
    material = body.material or STEEL
    if body.members and body.section is None:
        members = (*body.members, *_overhangs(mechanism, body, bar))
        return Link(body.name, material, joints, members, "measured", rigid, False, tolerance)
    lines: list[Line] = []
    chosen = False
    if body.name != GROUND or not rigid or body.section:
        lines, chosen = _lines(mechanism, body, tolerance)
        lines = _with_spines(mechanism, body, bar, lines)
    section, basis = _section(body, lines, bar)
    members = tuple(
        Member(
            line.between,
            vector(line.start),
            vector(line.end),
            vector(thickness_direction(line, joints)),
            (section,),
        )
        for line in lines
    )
    return Link(body.name, material, joints, members, basis, rigid, chosen, tolerance)


def _lines(mechanism: Mechanism, body: Body, tolerance: float) -> tuple[list[Line], bool]:
    seats = seats_of(mechanism, body.name)
    named = {name for pair in body.beams for name in pair}
    joints = mechanism.joints_of(body.name)
    seats |= {joint.name: np.array(joint.at) for joint in joints if joint.name in named}
    lines, arms = lay_out(seats, body.beams, tolerance)
    if lines:
        return lines, arms > 0
    pairs = joining_pairs(seats, tolerance)
    if not pairs and len(seats) == len(joints) and not (body.outlines or body.volume):
        # A lever or the last link of a chain reaches only to what is marked on it.
        seats = _marks(mechanism, body.name, seats)
        pairs = joining_pairs(seats, tolerance)
        return [Line(pair, seats[pair[0]], seats[pair[1]]) for pair in pairs], bool(pairs)
    return [Line(pair, seats[pair[0]], seats[pair[1]]) for pair in pairs], len(pairs) > 1


def _with_spines(mechanism: Mechanism, body: Body, bar: float, lines: list[Line]) -> list[Line]:
    """With one beam along the axis of each joint that bears on the body at several places."""
    forks = body.section is not None or not (body.volume or body.outlines)
    for joint in mechanism.joints_of(body.name):
        if stations := stations_along(mechanism, joint, body.name, bar, forks=forks):
            stations[joint.name], axis, others = np.array(joint.at), unit(joint.axis), []
            for line in lines:
                ends = np.array([line.start, line.end])
                if np.abs(cross(ends - joint.at, axis)).max() < ON_SPINE * bar:
                    stations |= dict(zip(line.between, ends, strict=True))
                else:
                    others.append(line)
            first, *_, last = sorted(stations, key=lambda name: stations[name] @ axis)
            lines = [*others, Line((first, last), stations[first], stations[last])]
    return lines


def _overhangs(mechanism: Mechanism, body: Body, bar: float) -> Iterator[Member]:
    """The ends of a shaft that a link, measured in its own plane, carries out to its bearings."""
    for joint in mechanism.joints_of(body.name):
        ends = [
            (end, section)
            for member in body.members
            for name, end, section in zip(
                member.between,
                (member.start, member.end),
                member.sections[:1] + member.sections[-1:],
                strict=True,
            )
            if name == joint.name
        ]
        stations = stations_along(mechanism, joint, body.name, bar, forks=False)
        side = joint.bodies.index(body.name)
        shafts = {(item.shaft, item.parts[side][:1]) for item in joint.bearings}
        if not (ends and stations and len(shafts) == 1 and shafts.pop()[0] == body.name):
            continue
        axis, diameter = unit(joint.axis), joint.bearings[0].diameter or joint.diameter or bar
        names, up = list(stations), vector(square_to(axis)[1])
        for name, way in ((names[0], -axis), (names[-1], axis)):
            hub = max(way @ end + section_thickness(section) / 2 for end, section in ends)
            if (reach := way @ stations[name] - hub) > diameter:
                start, end = vector(stations[name] - reach * way), vector(stations[name])
                yield Member((joint.name, name), start, end, up, (Round(diameter),), branch=True)


def _marks(mechanism: Mechanism, body: str, seats: Mapping[str, Array]) -> dict[str, Array]:
    """The seats, with the loads and points of a body that turns about them."""
    marks = dict(seats)
    if any(joint.type == "prismatic" for joint in mechanism.joints_of(body)):
        return marks
    loads = [load for load in mechanism.loads.values() if isinstance(load, BodyLoad)]
    for name, owner, at in (
        *((load.name, load.body, load.at) for load in loads),
        *((point.name, point.body, point.at) for point in mechanism.points.values()),
    ):
        if owner == body:
            marks[f"{name}'" if name in marks else name] = np.array(at, dtype=float)
    return marks


def _section(body: Body, lines: Sequence[Line], bar: float) -> tuple[Section, Basis]:
    if body.section is not None:
        return body.section, "stated"
    length = sum(math.dist(line.start, line.end) for line in lines)
    if length and body.outlines and (area := plates_volume(body.outlines, 1, 0).volume) > 0:
        return Rect(area / length, body.thickness or bar), "equivalent"
    if length and body.volume and body.volume.volume > 0:
        return Round(math.sqrt(4 / math.pi * body.volume.volume / length)), "equivalent"
    return Round(bar), "default"


def _span(points: Sequence[object]) -> float:
    """The largest distance between two of the points."""
    if len(points) < 2:
        return 0.0
    array = np.array(points, dtype=float)
    return float(np.linalg.norm(array[:, None] - array, axis=-1).max())
