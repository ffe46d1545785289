"""A link as a welded frame of Timoshenko beams, solved once by the force method.

A *port* is a point where a wrench acts on the link. A wrench is (Fx, Fy, Fz, Mx, My, Mz) in N
and N·mm, in the axes of the drawn pose, its moment about the port's point. The wrenches of all
ports, end to end, make a vector w that must be in balance. Nothing here depends on the pose.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array, Indices, unit, vector
from cadlink.solver.errors import AnalysisError
from cadlink.solver.links.buckling import buckling_load
from cadlink.solver.links.describe import Link
from cadlink.solver.links.layout import Line, reach_out, thickness_direction
from cadlink.solver.links.network import BeamElement, BeamNetwork, tied_network, welded_network
from cadlink.solver.links.sections import section_constants, section_depth, stress_rows
from cadlink.solver.links.solid_stress import SolidStress
from cadlink.solver.links.von_mises import von_mises
from cadlink.solver.model import Material, Member

__all__ = ["AxisPort", "ElasticLink", "RailStress", "elastic_link", "wrench_shift"]

#: Weight and inertia act at the ends of this many pieces of each member.
MASS_DIVISIONS = 4
#: A spot within this share of a member's length from its end is said to be at the joint.
AT_A_JOINT = 0.01


@dataclass(frozen=True, eq=False)
class AxisPort:
    """A port on a joint's axis: an edge of a bearing, a station of a rail, or a rail's support."""

    joint: str
    at: Array
    axis: Array
    #: mm: the stretch of bore or shaft that takes its load, and that stretch's diameter.
    length: float = 0.0
    diameter: float = 0.0
    #: The parts that give it, where those are known.
    parts: tuple[str, ...] = ()
    #: The middle of that stretch, if it is not `at`.
    middle: Array | None = None
    is_station: bool = False


@dataclass(frozen=True, eq=False)
class RailStress:
    """A rail that stands on supports: its free spans, with maps from its link's w."""

    spans: "tuple[ElasticLink, ...]"

    @property
    def link(self) -> Link:
        return self.spans[0].link

    @property
    def stress_map(self) -> Array:
        return np.concatenate([span.stress_map for span in self.spans])

    def place(self, spot: int) -> str:
        for span in self.spans[:-1]:
            if spot < len(span.stress_map):
                return span.place(spot)
            spot -= len(span.stress_map)
        return self.spans[-1].place(spot)


@dataclass(frozen=True, eq=False)
class ElasticLink:
    """A link's flexibility and stresses, as linear maps of w, the wrenches at its ports.

    A port is a point where a load can enter. A rigid link has zero flexibility, and no stations,
    spots or struts.
    """

    link: Link
    #: (ports, 3): its joints in the link's order, its seats, the loads, the centre of mass.
    points: Array
    #: The link's members, then any arms out to loads.
    members: tuple[Member, ...]
    #: (6 ports, 6 ports): the strain energy is w · flexibility · w / 2, in N·mm.
    flexibility: Array
    #: (stations, 3): the ends of the uniform pieces, between which no stress peaks.
    stations: Array
    station_members: Indices
    #: (spots, 4, 6 ports): the terms of `von_mises` at each spot where stress may peak.
    stress_map: Array
    spot_stations: Indices
    #: (struts, 6 ports): compression over the buckling load, which is 1 at buckling.
    buckling_map: Array
    #: N, for each member.
    buckling_loads: Array
    rails: tuple[RailStress, ...] = ()
    #: Each support of a rail, with the (6, 6 ports) wrench that the rail puts on it.
    supports: tuple[tuple[AxisPort, Array], ...] = ()
    #: If the flexibility and the stress are those of solid elements.
    solid: SolidStress | None = None

    def through(self, loads: Array, points: Array) -> "ElasticLink":
        """The link as seen from other ports, whose wrenches times `loads` are its own."""
        return replace(
            self,
            points=points,
            flexibility=loads.T @ self.flexibility @ loads,
            stress_map=self.stress_map @ loads,
            buckling_map=self.buckling_map @ loads,
            solid=self.solid and replace(self.solid, loads=self.solid.loads @ loads),
        )

    def port(self, joint: str) -> int:
        return [item.name for item in self.link.joints].index(joint)

    def stress(self, wrenches: Array) -> Array:
        """MPa: the largest von Mises stress under each of (..., 6 ports) vectors."""
        terms = np.tensordot(wrenches, self.stress_map, axes=(-1, -1))
        peak: Array = von_mises(terms).max(axis=-1, initial=0.0)
        return peak

    def place(self, spot: int) -> str:
        """Where a spot is, in words: "at B", or "12 mm from B, on the member from A to B"."""
        if self.solid:
            return self.solid.place(spot)
        station = self.spot_stations[spot]
        member = self.members[self.station_members[station]]
        first, second = member.between
        gone, left = (math.dist(self.stations[station], e) for e in (member.start, member.end))
        ends = [(left, second)] if member.branch else [(gone, first), (left, second)]
        distance, joint = min(ends)
        where = (
            f"at {joint}"
            if distance <= AT_A_JOINT * (gone + left)
            else f"{distance:.3g} mm from {joint}"
        )
        which = f"the arm to {second}" if member.branch else f"the member from {first} to {second}"
        one = len({item.between for item in self.members}) == 1
        return where if one else f"{where}, on {which}"


def elastic_link(
    link: Link,
    loads: Mapping[str, ArrayLike] | None = None,
    centre_of_mass: ArrayLike | None = None,
    seats: Sequence[AxisPort] = (),
) -> ElasticLink:
    """Solve a link for unit wrenches at its joints, its seats, named load points and its centre.

    A load that stands off the members gets an arm of their section. The wrench at the centre of
    mass is spread over the members as weight and inertia are.
    """
    places = {name: np.array(at, dtype=float) for name, at in (loads or {}).items()}
    own = [*(joint.at for joint in link.joints), *(seat.at for seat in seats)]
    ports = np.array([*own, *places.values()], dtype=np.float64).reshape(-1, 3)
    points = ports if centre_of_mass is None else np.vstack((ports, np.array(centre_of_mass)))
    if link.rigid or not link.members:
        none = np.empty((0, 6, 6 * len(points)))
        return _assemble(link, points, (), (), none, none)
    members = _with_arms(link, places)
    divisions = 1 if centre_of_mass is None else MASS_DIVISIONS
    if link.basis == "measured":
        network = tied_network(members, ports, [joint.name for joint in link.joints], divisions)
    else:
        network = welded_network(members, ports, link.tolerance, divisions)
    # With every wrench taken about one origin, equilibrium is a matter of adding them up.
    origin = points[0]
    applied = [
        (node, _in_port(wrench_shift(at - origin), port, len(points)))
        for port, (node, at) in enumerate(zip(network.ports, ports, strict=True))
    ]
    sags = np.zeros((len(network.pieces), 6, 6 * len(points)))
    if centre_of_mass is not None:
        shares, sags[:, 3:, -6:] = _mass_shares(network.pieces, points[-1], len(link.members))
        for node, share in shares:
            spread = wrench_shift(points[-1] - origin) @ share
            applied.append((node, _in_port(spread, len(ports), len(points))))
    to_ends = np.array([_into(piece, piece.end, origin) for piece in network.pieces])
    carried = _solve(link, network, applied, to_ends)
    return _assemble(link, points, members, network.pieces, to_ends @ carried, sags)


def _with_arms(link: Link, loads: Mapping[str, Array]) -> tuple[Member, ...]:
    members = list(link.members)
    if link.basis == "measured":
        return link.members
    lines = [Line(m.between, np.array(m.start), np.array(m.end)) for m in members]
    sections = members[0].sections
    for name, at in loads.items():
        arm = reach_out(lines, name, at)
        if math.dist(arm.start, arm.end) > section_depth(sections[0]):
            up = vector(thickness_direction(arm, link.joints))
            members.append(Member(arm.between, vector(arm.start), vector(at), up, sections))
            lines.append(arm)
    return tuple(members)


def wrench_shift(offset: Array) -> Array:
    """Return the (6, 6) matrix that moves a wrench's reference point back by `offset`."""
    x, y, z = offset
    matrix = np.eye(6)
    matrix[3:, :3] = ((0, -z, y), (z, 0, -x), (-y, x, 0))
    return matrix


def _in_port(block: Array, port: int, count: int) -> Array:
    columns = np.zeros((6, 6 * count))
    columns[:, 6 * port : 6 * port + 6] = block
    return columns


def _into(piece: BeamElement, at: Array, origin: Array) -> Array:
    """(6, 6): from a wrench about the origin to section forces at a point of the piece."""
    shifted = wrench_shift(origin - at)
    return np.vstack((piece.axes @ shifted[:3], piece.axes @ shifted[3:]))


def _mass_shares(
    pieces: Sequence[BeamElement], centre: Array, members: int
) -> tuple[list[tuple[int, Array]], Array]:
    """The part of a wrench about the centre that each node takes, as its inertia would.

    A spread load q also puts couples of q L² / 12 on the nodes, which makes the reactions exact.
    They come back as (pieces, 3, 6) too, since the section moments must be rid of them.
    """
    lumps, couples = [], np.zeros((len(pieces), 3, 6))
    for index, piece in enumerate(pieces):
        if piece.member >= members:
            continue
        constants = section_constants(piece.section)
        own = np.diag([constants.area] * 3 + [0.0] * 3)
        along = unit(piece.end - piece.start)
        own[3:, 3:] = sum(constants.second_moments) * np.outer(along, along)
        spread = 2 * own[:3] @ wrench_shift((piece.start + piece.end) / 2 - centre).T
        couple = wrench_shift(along)[3:, :3] @ spread * piece.length**2 / 12
        couples[index] = piece.axes @ couple
        for node, at, sign in zip(piece.nodes, (piece.start, piece.end), (1, -1), strict=True):
            shift = wrench_shift(at - centre)
            lump = piece.length * shift @ own @ shift.T
            lump[3:] += sign * couple
            lumps.append((node, lump))
    inverse = np.linalg.inv(np.sum([lump for _, lump in lumps], axis=0))
    return [(node, lump @ inverse) for node, lump in lumps], couples @ inverse


def _cantilever(piece: BeamElement, material: Material) -> Array:
    """(6, 6): the flexibility of a piece's end, with its start held, in its own axes."""
    constants, length, young = section_constants(piece.section), piece.length, material.young
    shear = young / (2 * (1 + material.poisson))
    matrix = np.zeros((6, 6))
    matrix[0, 0] = length / (young * constants.area)
    matrix[3, 3] = length / (shear * constants.torsion_constant)
    for force, moment, sign in ((1, 5, 1), (2, 4, -1)):
        turn = length / (young * constants.second_moments[moment - 4])
        sheared = length / (shear * constants.shear_areas[force - 1])
        matrix[moment, moment] = turn
        matrix[force, force] = turn * length**2 / 3 + sheared
        matrix[force, moment] = matrix[moment, force] = sign * turn * length / 2
    return matrix


def _paths(link: Link, network: BeamNetwork) -> tuple[dict[int, Array], Array]:
    """The signed pieces from the first port to each node, and (loops, pieces) round each loop."""
    pieces = network.pieces
    steps = np.eye(len(pieces))
    paths = {network.ports[0]: np.zeros(len(pieces))}
    loops, waiting = [], list(range(len(pieces)))
    while waiting:
        left = []
        for index in waiting:
            start, end = pieces[index].nodes
            if start in paths and end in paths:
                loops.append(paths[start] + steps[index] - paths[end])
            elif start in paths:
                paths[end] = paths[start] + steps[index]
            elif end in paths:
                paths[start] = paths[end] - steps[index]
            else:
                left.append(index)
        if len(left) == len(waiting):
            raise AnalysisError("its beams are not all connected", place=f"body {link.name}")
        waiting = left[::-1]
    return paths, np.array(loops).reshape(-1, len(pieces))


def _solve(
    link: Link, network: BeamNetwork, applied: Sequence[tuple[int, Array]], to_ends: Array
) -> Array:
    """(pieces, 6, 6 ports): the wrench on each piece's end, about the origin."""
    paths, loops = _paths(link, network)
    routes = np.array([paths[node] for node, _ in applied])
    carried: Array = np.tensordot(routes.T, np.array([load for _, load in applied]), axes=1)
    if not len(loops):
        return carried
    own = np.array([_cantilever(piece, link.material) for piece in network.pieces])
    flexible = to_ends.transpose(0, 2, 1) @ own @ to_ends
    size = 6 * len(loops)
    matrix = np.einsum("ae,be,eij->aibj", loops, loops, flexible, optimize=True).reshape(size, size)
    gaps = np.tensordot(loops, flexible @ carried, axes=1).reshape(size, -1)
    closing = np.linalg.solve(matrix, gaps).reshape(len(loops), 6, -1)
    return carried - np.tensordot(loops.T, closing, axes=1)


def _assemble(
    link: Link,
    points: Array,
    members: tuple[Member, ...],
    pieces: Sequence[BeamElement],
    ends: Array,
    sags: Array,
) -> ElasticLink:
    """Build the maps from (pieces, 6, 6 ports) section forces at the pieces' far ends.

    `sags` is what the load along each piece adds to the section forces at both of its ends.
    """
    columns = 6 * len(points)
    flexibility = np.zeros((columns, columns))
    stations: list[tuple[BeamElement, Array, Array]] = []
    struts: list[tuple[int, Array]] = []
    for index, (piece, end) in enumerate(zip(pieces, ends, strict=True)):
        flexibility += end.T @ _cantilever(piece, link.material) @ end
        start = wrench_shift(np.array([piece.length, 0, 0])) @ end + sags[index]
        before = pieces[index - 1] if index else None
        follows = before is not None and before.member == piece.member
        same = follows and before is not None and before.section == piece.section
        if not (same and np.allclose(start, stations[-1][2], rtol=0, atol=1e-9)):
            stations.append((piece, piece.start, start))
        stations.append((piece, piece.end, end + sags[index]))
        if not (follows and np.allclose(end[0], struts[-1][1], rtol=0, atol=1e-9)):
            struts.append((piece.member, end[0]))
    spots = [stress_rows(piece.section) @ forces for piece, _, forces in stations]
    loads = np.array(
        [
            buckling_load(member, link.material, 1 if index < len(link.members) else 2)
            for index, member in enumerate(members)
        ]
    )
    return ElasticLink(
        link=link,
        points=points,
        members=members,
        flexibility=(flexibility + flexibility.T) / 2,
        stations=np.array([at for _, at, _ in stations]).reshape(-1, 3),
        station_members=np.array([piece.member for piece, _, _ in stations], np.intp),
        stress_map=np.concatenate([np.empty((0, 4, columns)), *spots]),
        spot_stations=np.repeat(np.arange(len(spots)), [len(rows) for rows in spots]),
        buckling_map=np.array([-row / loads[m] for m, row in struts]).reshape(len(struts), columns),
        buckling_loads=loads,
    )
