"""Every place where a wrench passes into a body. Nothing here depends on the pose.

A *connection* carries one wrench between two bodies: a joint, a mesh, a cylinder, a load, or a
body's own weight and inertia. A *port* is one end of a connection on an elastic link. A state of
load is given by its *generators*: a wrench round each loop, and one in each connection, in the
chain's convention and in newtons. The spanning tree carries whatever those leave out of balance.

A joint with several bearings, or on a rail, has further ports, its *seats*, and loads its links
only there. The amounts of its own self-balanced states stand among the generators, six to a slot.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, Vector, cross
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import Chain, JointRow, couplings, driver_row, local_spins, spin_rows
from cadlink.solver.links import ElasticLink, Link, Masses
from cadlink.solver.links.bearing_ports import seated_link
from cadlink.solver.model import GROUND, STEEL, BodyLoad, Mechanism, Spring
from cadlink.solver.model.seats import rail_name
from cadlink.solver.names import unused_name
from cadlink.solver.statics.contacts import PlacedBearing, placed_bearings
from cadlink.solver.statics.load_sharing import Detail, LoadSharing, load_sharing_of
from cadlink.solver.statics.strained_links import StrainedLink, strained_link

__all__ = ["STOUT_BAR", "Connection", "Network", "require_few_loops"]

#: The work at each pose grows as the cube of this.
MAX_LOOPS = 200
#: Every seat gives this share of what a stout steel bar would, so that a loop of rigid bodies
#: still has one answer. It changes no other answer by more than about this share.
SEAT_GIVE = 1e-6
STOUT_BAR = 1 / 20


def require_few_loops(mechanism: Mechanism) -> None:
    """Raise an AnalysisError if the mechanism has too many loops for a force analysis."""
    loops = len(mechanism.joints) - len(mechanism.moving_bodies)
    if loops > MAX_LOOPS:
        raise AnalysisError(
            f"forces and stresses can be calculated for at most {MAX_LOOPS} loops, and this "
            f"mechanism has {loops}; analyse one repeating unit of it"
        )


class Connection(NamedTuple):
    """A joint, a load or another path by which a wrench passes between two bodies."""

    #: What it is and its name, such as ("joint", "A").
    key: tuple[str, str]
    bodies: tuple[str, str]
    #: Where it meets each body, for an end that is neither a joint nor a centre of mass.
    marks: tuple[Vector | None, Vector | None] = (None, None)


class Network:
    """The ports through which wrenches enter each body, and the links' flexibility at them.

    If `masses` is given, it has ports for the working loads. With `traced`, it has ports for unit
    loads at the traced points.
    """

    def __init__(
        self,
        chain: Chain,
        links: Mapping[str, Link],
        masses: Masses | None = None,
        *,
        traced: bool = False,
        detail: Detail = "edges",
        first: Sequence[str] = (),
    ) -> None:
        mechanism = chain.mechanism
        require_few_loops(mechanism)
        self.chain, self.links, self.masses = chain, links, masses
        #: The order in which links are solved: solid elements may run out of their budget.
        self._order = dict.fromkeys((*first, *links))
        #: Each driver's coordinate.
        self.drivers = {name: driver_row(chain, item) for name, item in mechanism.drivers.items()}
        direct = {name: row for name, row in self.drivers.items() if isinstance(row, JointRow)}
        driven = {row.freedom for row in direct.values()}
        #: The freedoms in which a joint can carry nothing.
        self.free = np.array([i for i in range(chain.nv) if i not in driven], dtype=np.intp)
        contacts, spins = couplings(chain), spin_rows(chain, local_spins(chain))
        others = [row for name, row in self.drivers.items() if name not in direct]
        #: The first connections: those whose wrench is known but for its size.
        self.rows = [*contacts, *others, *spins]
        self.sharings = load_sharing_of(mechanism, links, detail)
        #: The joints that have seats.
        self.spread = [item for item in self.sharings.values() if item.spread]
        #: The number of self-balanced states within joints.
        self.local_states = sum(item.states.shape[1] for item in self.spread)
        local = range(math.ceil(self.local_states / 6))
        self.connections = [
            *(_joint(mechanism, row.name) for row in contacts),
            *(_driver(mechanism, row.name) for row in others),
            *(Connection(("spin", row.name), (GROUND, row.name)) for row in spins),
            *(Connection(("bearings", str(slot)), (GROUND, GROUND)) for slot in local),
            *(_joint(mechanism, joint.name) for joint in chain.joints),
            *(_loads(mechanism) if masses else ()),
            *(_points(mechanism) if traced else ()),
        ]
        self.loop_count = len(chain.chords)
        #: Each connection's place among the generators.
        self.slots = {item.key: i for i, item in enumerate(self.connections, self.loop_count)}
        self.width = self.loop_count + len(self.connections)
        #: The number of self-balanced states.
        self.redundancy = 6 * self.loop_count + len(self.rows) - len(self.free)
        if self.redundancy < 0:
            raise AnalysisError("the drivers leave the mechanism free to move; add a driver")
        self.redundancy += self.local_states
        #: The lower pair that each freedom belongs to.
        self.owners = np.repeat(
            np.arange(len(chain.joints)), [len(span) for span in chain.freedoms.values()]
        ).astype(np.intp)
        #: (lower pairs, generators): what each lower pair's constraint carries.
        self.constraints = self._constraints()

    def _constraints(self) -> Array:
        paths, bodies = self.chain.joint_paths, self.chain.bodies
        ends = (item.bodies for item in self.connections)
        through_tree = [paths[bodies[first]] - paths[bodies[second]] for first, second in ends]
        return np.ascontiguousarray(np.vstack([self.chain.joint_loops, *through_tree]).T)

    @cached_property
    def carried(self) -> Array:
        """(generators, generators): all that each connection passes to its second body."""
        matrix = np.eye(self.width)
        lower = [self.slots["joint", joint.name] for joint in self.chain.joints]
        matrix[lower] += self.constraints
        return matrix

    @cached_property
    def _ends(self) -> dict[str, list[tuple[Connection, int]]]:
        """Each body's ports, in the order that `elastic_link` gives them."""
        by_key = {item.key: item for item in self.connections}
        ends = {
            name: [(by_key["joint", j.name], int(j.bodies[1] == name)) for j in link.joints]
            for name, link in self.links.items()
        }
        for sharing in self.spread:
            seat = Connection(("seat", sharing.joint.name), sharing.joint.bodies)
            for side, body in enumerate(seat.bodies):
                ends[body] += [(seat, side)] * len(sharing.seats(side))
        for item in self.connections:
            for side in (0, 1):
                if item.marks[side] is not None:
                    ends[item.bodies[side]].append((item, side))
        for item in self.connections:
            if item.key[0] == "mass":
                ends[item.bodies[1]].append((item, 1))
        return ends

    @cached_property
    def elastic(self) -> dict[str, ElasticLink]:
        solved = {}
        for name in self._order:
            link = self.links[name]
            marks: dict[str, Vector] = {}
            for item, side in self._ends[name]:
                if (at := item.marks[side]) is not None:
                    marks[unused_name(item.key[1], [*marks, *(j.name for j in link.joints)])] = at
            own = self.masses.bodies[name] if self.masses and name != GROUND else None
            mine = [item for item in self.spread if name in item.joint.bodies]
            seats = [seat for item in mine for seat in item.seats(item.joint.bodies.index(name))]
            tracks = {
                track.joint.name: (rail_name(self.chain.mechanism, track.joint), track)
                for track in (item.track for item in mine)
                if track and track.rail.body == name and track.rail.supports
            }
            solved[name] = seated_link(link, seats, tracks, marks, own.centre if own else None)
        return {name: solved[name] for name in self.links}

    @cached_property
    def bearings(self) -> list[PlacedBearing]:
        """Of every joint but gears and cams, in the model's order."""

        def ports(sharing: LoadSharing, kind: str) -> tuple[int, int]:
            key = (kind if sharing.spread else "joint", sharing.joint.name)
            first, second = (self.port(body, key).start // 6 for body in sharing.joint.bodies)
            return first, second

        return [
            bearing
            for item in self.sharings.values()
            for bearing in placed_bearings(
                item, self.links, ports(item, "joint"), ports(item, "seat")
            )
        ]

    @cached_property
    def _compliances(self) -> dict[str, Array]:
        """Each link's flexibility, with the give of the bearings that it holds."""
        found = {name: link.flexibility.copy() for name, link in self.elastic.items()}
        for bearing in self.bearings:
            body = bearing.size.joint.bodies[bearing.holder]
            for contact in bearing.contacts:
                first = 6 * contact.port - self.spans[body].start
                own = slice(first, first + 6)
                found[body][own, own] += contact.give * contact.rows.T @ contact.rows
        return found

    @cached_property
    def spans(self) -> dict[str, slice]:
        """Each body's stretch of a vector of port wrenches, which has six numbers a port."""
        edges = np.cumsum([0, *(6 * len(ends) for ends in self._ends.values())]).tolist()
        return {name: slice(*edges[i : i + 2]) for i, name in enumerate(self._ends)}

    @property
    def port_size(self) -> int:
        return len(self.incidence) * 6

    def port(self, body: str, key: tuple[str, str]) -> slice:
        """The six numbers of one connection's port on a body, or of a joint's first seat."""
        start = self.spans[body].start + 6 * [item.key for item, _ in self._ends[body]].index(key)
        return slice(start, start + 6)

    @cached_property
    def incidence(self) -> Array:
        """(ports, generators): the wrench on each port. What seats take depends on the pose."""
        ends = [end for own in self._ends.values() for end in own]
        signs: Array = np.array(
            [(2.0 * side - 1) * (item.key in self.slots) for item, side in ends]
        )
        carried: Array = self.carried[[self.slots.get(item.key, 0) for item, _ in ends]]
        return carried * signs[:, None]

    @cached_property
    def shifts(self) -> dict[str, Array]:
        """Right factors from wrenches about the origin to (N, N·mm) about each port's point."""
        shifts = {}
        for name, link in self.elastic.items():
            count = len(link.points)
            blocks = np.zeros((count, 6, count, 6))
            for port, point in enumerate(self.chain.scaled(link.points)):
                blocks[port, 3:, port, :3] = np.eye(3)
                blocks[port, :3, port, 3:] = self.chain.size * np.eye(3)
                blocks[port, 3:, port, 3:] = self.chain.size * cross(np.eye(3), point)
            shifts[name] = blocks.reshape(6 * count, 6 * count)
        return shifts

    @cached_property
    def seat_give(self) -> Array:
        """(port size,): the diagonal flexibility that is added to the links' own."""
        size = self.chain.size
        give = SEAT_GIVE / (STEEL.young * STOUT_BAR**2 * size)
        return np.tile(np.repeat([give, give / size**2], 3), self.port_size // 6)

    @cached_property
    def strained_links(self) -> list[StrainedLink]:
        """The links that the self-balanced states load, if no joint has seats."""
        found = []
        for body, (name, span) in enumerate(self.spans.items()):
            ports = self.incidence[span.start // 6 : span.stop // 6]
            round_loops = ports[:, : self.loop_count + len(self.rows)]
            if round_loops.any():
                shift, give = self.shifts[name], np.diag(self.seat_give[span])
                flexibility = shift @ (self._compliances[name] + give) @ shift.T
                found.append(strained_link(body, flexibility, ports, round_loops))
        return found

    def deflections(self, ports: Array) -> Array:
        """How each port moves, in mm and rad, under (..., port size) wrenches."""
        flat = ports.reshape(-1, self.port_size)
        moved = flat * self.seat_give
        for name, span in self.spans.items():
            if self._compliances[name].any():
                moved[:, span] += flat[:, span] @ self._compliances[name]
        return moved.reshape(ports.shape)


def _joint(mechanism: Mechanism, name: str) -> Connection:
    return Connection(("joint", name), mechanism.joints[name].bodies)


def _between(mechanism: Mechanism, key: tuple[str, str], points: tuple[str, str]) -> Connection:
    first, second = (mechanism.points[name] for name in points)
    return Connection(key, (first.body, second.body), (first.at, second.at))


def _driver(mechanism: Mechanism, name: str) -> Connection:
    driver = mechanism.drivers[name]
    if driver.between is not None:
        return _between(mechanism, ("driver", name), driver.between)
    point = mechanism.points[driver.point or ""]
    return Connection(("driver", name), (GROUND, point.body), (None, point.at))


def _loads(mechanism: Mechanism) -> list[Connection]:
    """A load in a joint needs no connection but the joint's own."""
    found = []
    for name, load in mechanism.loads.items():
        if isinstance(load, BodyLoad):
            found.append(Connection(("load", name), (GROUND, load.body), (None, load.at)))
        elif isinstance(load, Spring):
            found.append(_between(mechanism, ("load", name), load.between))
    bodies = [body.name for body in mechanism.moving_bodies]
    return found + [Connection(("mass", name), (GROUND, name)) for name in bodies]


def _points(mechanism: Mechanism) -> list[Connection]:
    return [
        Connection(("point", name), (GROUND, point.body), (None, point.at))
        for name, point in mechanism.points.items()
    ]
