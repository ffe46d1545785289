"""The steps that a search may take, for each style of redesign."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Literal, NamedTuple

from cadlink.solver.model import GROUND, BodyLoad, Mechanism
from cadlink.solver.redesign.reliefs import Relief, used_motions

__all__ = ["STYLES", "Move", "Style", "moves_of"]

#: The first has the fewest changes; the next two keep to the commonest parts.
Style = Literal["fewest", "ball and pin", "rod ends", "fewer joints"]
STYLES: tuple[Style, ...] = ("fewest", "ball and pin", "rod ends", "fewer joints")

#: A body with more joints than this is a frame or a shaft, on which no pair is sought.
MAX_PAIRED = 6


class Move(NamedTuple):
    """One step of the search for a redesign, with its cost."""

    #: One, or two that belong together.
    reliefs: tuple[Relief, ...]
    #: Between moves that remove as much, the lower goes first.
    cost: float
    #: Freedoms that it may add to no purpose: the spin of a rod between two balls.
    spins: int = 0


def moves_of(mechanism: Mechanism, reliefs: Sequence[Relief], style: Style) -> list[Move]:
    """List the steps that the search may take with these reliefs, in one style of redesign."""
    barred = {
        "fewest": ("left out",),
        "ball and pin": ("left out", "floating ball", "gives way"),
        "rod ends": ("left out", "floating ball", "gives way"),
        "fewer joints": (),
    }[style]
    costs = {relief: _cost(mechanism, relief) for relief in reliefs if relief.kind not in barred}
    moves = [Move((item,), cost, _spins(mechanism, (item,))) for item, cost in costs.items()]
    if style in ("ball and pin", "rod ends"):
        for pair in _pairs(mechanism, [item for item in costs if not item.housed]):
            spins = _spins(mechanism, pair)
            if pair[1].kind != "ball" or (spins and style == "rod ends"):
                moves.append(Move(pair, (costs[pair[0]] + costs[pair[1]]) / 2 - 2 * spins, spins))
    return moves


def _cost(mechanism: Mechanism, relief: Relief) -> float:
    """Leave alone the drive, the gears and the frame; take the joints of plain rods first."""
    joint = relief.old
    neighbours = [mechanism.joints_of(body) for body in joint.bodies if body != GROUND]
    geared = any(other.type in ("gear", "cam") for joints in neighbours for other in joints)
    return (
        8 * bool(used_motions(mechanism, joint))
        + 4 * geared
        + 4 * (relief.new is None)
        + 2 * (GROUND in joint.bodies)
        + (min(map(len, neighbours)) > 2)
    )


def _pairs(mechanism: Mechanism, reliefs: Sequence[Relief]) -> Iterator[tuple[Relief, Relief]]:
    """A ball at one joint of a link, and a ball or a sliding pin at another."""
    for body in mechanism.moving_bodies:
        names = [joint.name for joint in mechanism.joints_of(body.name)]
        own = [item for item in reliefs if item.old.name in names and len(names) <= MAX_PAIRED]
        for first, second in permutations(own, 2):
            order = names.index(second.old.name) - names.index(first.old.name)
            matched = order > 0 if second.kind == "ball" else order != 0
            if (
                first.kind == "ball"
                and second.kind in ("ball", "loose pin", "round guide")
                and matched
            ):
                yield first, second


def _spins(mechanism: Mechanism, reliefs: Sequence[Relief]) -> int:
    """How many rods these leave between two balls."""
    changed = {item.old.name: item.new for item in reliefs if not item.housed}
    # A rod that carries a traced point or a load must not spin.
    loads = [load for load in mechanism.loads.values() if isinstance(load, BodyLoad)]
    held = {GROUND, *(p.body for p in mechanism.points.values()), *(load.body for load in loads)}
    bodies = {body for item in reliefs for body in item.old.bodies} - held
    ends = ([changed.get(j.name, j) for j in mechanism.joints_of(body)] for body in bodies)
    return sum(
        len(joints) == 2 and all(joint and joint.type == "spherical" for joint in joints)
        for joints in ends
    )
