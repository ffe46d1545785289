"""The Assur groups of a planar mechanism: the least sets of links that can be placed in turn.

The nodes here are the bodies, with three freedoms each, and after them the pins, with two.
"""

from dataclasses import dataclass, field

import numpy as np

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.kinematics import RANK, Row, null_space, spin_rows
from cadlink.solver.model import Joint
from cadlink.solver.results import INTERNAL
from cadlink.solver.structure.mobility import Mobility
from cadlink.solver.structure.pins import Pin, find_pins

__all__ = ["AssurGroup", "assur_groups"]

_LETTERS = {"revolute": "R", "prismatic": "P"}

#: Two nodes, and a wrench between them: its moment, and its force in the plane.
_Constraint = tuple[tuple[int, int], Array]


@dataclass(frozen=True)
class AssurGroup:
    """A group of links whose pose follows from the groups before it.

    Attributes:
        kind: Such as "driven link", "dyad RRP", "triad", "passive link" or "group of 6 links".
        bodies: The names of its links.
    """

    kind: str
    bodies: tuple[str, ...]
    #: Each body's joints to what was placed before, and the joints within the group.
    outer: tuple[tuple[str, Joint], ...] = field(repr=False, metadata=INTERNAL)
    inner: tuple[Joint, ...] = field(repr=False, metadata=INTERNAL)


def assur_groups(mobility: Mobility, drivers: list[Row]) -> tuple[AssurGroup, ...]:
    """List the Assur groups in the order of solving. Empty unless the drivers fix every body."""
    chain = mobility.chain
    names, pins = list(chain.bodies), find_pins(chain)
    freedoms = np.array([0] + [3] * (len(names) - 1) + [2] * len(pins))
    pairs = _independent(_constraints(mobility, pins, drivers), freedoms)
    if len(pairs) != freedoms.sum() or not len(pairs):
        return ()
    others = [item for item in chain.mechanism.joints.values() if item.type != "revolute"]
    ties: dict[str, list[Pin]] = {name: [] for name in names}
    for tie in (*pins, *(Pin((joint,), joint.bodies) for joint in others)):
        for body in tie.bodies:
            ties[body].append(tie)
    placed, groups = {names[0]}, []
    for nodes in _blocks(pairs, freedoms):
        if bodies := tuple(names[node] for node in nodes if node < len(names)):
            outer, inner = _joints(bodies, ties, placed)
            placed.update(bodies)
            driven = any(
                set(nodes) & set(row.bodies) and placed.issuperset(names[i] for i in row.bodies)
                for row in drivers
            )
            groups.append(AssurGroup(_kind(bodies, outer, inner, driven), bodies, outer, inner))
    return tuple(groups)


def _constraints(mobility: Mobility, pins: list[Pin], drivers: list[Row]) -> list[_Constraint]:
    """Those nearest to the ground come first, so that the farthest count as the repeats."""
    chain, plane = mobility.chain, mobility.chain.plane_rows
    assert plane is not None
    pose = chain.pose(mobility.moved)
    screws = pose.screws[0] @ plane.T
    depth = {0: 0} | {chain.bodies[name]: rank for rank, name in enumerate(chain.tree, 1)}
    found: list[_Constraint] = []
    for node, pin in enumerate(pins, len(chain.bodies)):
        turn, across, up = screws[chain.freedoms[pin.joints[0].name].start]
        forces = np.array([[-across * turn, 1, 0], [-up * turn, 0, 1]])
        found += [((node, chain.bodies[body]), force) for body in pin.bodies for force in forces]
    for joint in chain.joints:
        if joint.type != "revolute":
            pair = (chain.bodies[joint.bodies[0]], chain.bodies[joint.bodies[1]])
            found += [(pair, wrench) for wrench in null_space(screws[chain.freedoms[joint.name]]).T]
    found.sort(key=lambda item: max(depth.get(node, 0) for node in item[0]))
    rows = [*mobility.couplings, *spin_rows(chain, mobility.spins), *drivers]
    return found + [(row.bodies, plane @ row.wrench(pose)[0]) for row in rows]


def _independent(constraints: list[_Constraint], freedoms: Indices) -> Indices:
    """(n, 2) nodes of the constraints that do not repeat earlier ones."""
    if len(constraints) == freedoms.sum():
        return np.array([pair for pair, _ in constraints], dtype=np.intp)
    used = np.arange(3) >= 3 - freedoms[:, None]
    basis = np.zeros((len(constraints), freedoms.sum()))
    kept: list[tuple[int, int]] = []
    for pair, wrench in constraints:
        whole = np.zeros(used.shape)
        whole[pair[0]], whole[pair[1]] = -wrench, wrench
        row, known = whole[used], basis[: len(kept)]
        for _ in range(2):
            row = row - (known @ row) @ known
        if (length := np.linalg.norm(row)) > 10 * RANK:
            basis[len(kept)] = row / length
            kept.append(pair)
    return np.array(kept, dtype=np.intp)


def _blocks(pairs: Indices, freedoms: Indices) -> list[list[int]]:
    """Give each freedom one constraint on its node; nodes that then need each other are a group.

    SciPy's graph routines could do this, but importing them takes longer than a whole check.
    """
    needs: list[list[int]] = [[] for _ in freedoms]
    if not all(_assign(pair, needs, freedoms.tolist()) for pair in pairs.tolist()):
        return []
    # Bit j of closures[i] says that node i cannot be placed before node j.
    closures = [1 << node for node in range(len(needs))]
    order = list(dict.fromkeys(pairs.ravel().tolist()))
    before: list[int] = []
    while closures != before:
        before = closures.copy()
        for node in order:
            for other in needs[node]:
                closures[node] |= closures[other]
    groups: dict[int, list[int]] = {}
    for node, closure in enumerate(closures[1:], 1):
        groups.setdefault(closure, []).append(node)
    return [groups[closure] for closure in sorted(groups, key=int.bit_count)]


def _assign(pair: list[int], needs: list[list[int]], freedoms: list[int]) -> bool:
    """Find a free freedom for a constraint, handing others on to their far nodes to make room."""
    first, second = pair
    came_from = {first: second, second: first}
    waiting = [first, second]
    for node in waiting:
        if len(needs[node]) < freedoms[node]:
            while node not in pair:
                needs[node].append(came_from[node])
                needs[came_from[node]].remove(node)
                node = came_from[node]
            needs[node].append(came_from[node])
            return True
        fresh = [other for other in dict.fromkeys(needs[node]) if other not in came_from]
        came_from.update(dict.fromkeys(fresh, node))
        waiting += fresh
    return False


def _joints(
    bodies: tuple[str, ...], ties: dict[str, list[Pin]], placed: set[str]
) -> tuple[tuple[tuple[str, Joint], ...], tuple[Joint, ...]]:
    outer, inner = [], []
    for index, body in enumerate(bodies):
        for tie in ties[body]:
            joint = next(joint for joint in tie.joints if body in joint.bodies)
            if not placed.isdisjoint(tie.bodies):
                outer.append((body, joint))
            elif not set(bodies[:index]).isdisjoint(tie.bodies):
                inner.append(joint)
    return tuple(outer), tuple(inner)


def _kind(
    bodies: tuple[str, ...],
    outer: tuple[tuple[str, Joint], ...],
    inner: tuple[Joint, ...],
    driven: bool,
) -> str:
    types = [joint.type for joint in (*(joint for _, joint in outer), *inner)]
    if len(bodies) == 1:
        higher = {"gear", "cam", "slot"}.intersection(types)
        return "driven link" if driven else "link with a higher pair" if higher else "passive link"
    shape = (len(bodies), len(outer), len(inner))
    if not driven and set(types) <= set(_LETTERS):
        if shape == (2, 2, 1):
            letters = "".join(_LETTERS[types[index]] for index in (0, 2, 1))
            return f"dyad {max(letters, letters[::-1])}"
        if shape in ((4, 3, 3), (4, 2, 4)):
            return "triad" if len(inner) == 3 else "tetrad"
    return f"{'driven ' * driven}group of {len(bodies)} links"
