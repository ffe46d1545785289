"""Stated errors as movements of the ports: an offset in mm and a tilt in rad for each."""

from collections.abc import Sequence

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.links.elastic import wrench_shift
from cadlink.solver.model import Deviation
from cadlink.solver.statics.network import Network

__all__ = ["deviation_moves", "seat_moves"]


def seat_moves(
    network: Network, body: str, joint: str, numbers: Sequence[int] = (), about: Array | None = None
) -> Array:
    """Return the (6, port size) port displacements when these bearings' seats move as one.

    With no `numbers`, all the joint's bearings on the body move. They turn about the point `about`,
    by default their middle.
    """
    moves, own = np.zeros((6, network.port_size)), network.chain.mechanism.joints[joint]
    side = own.bodies.index(body)
    bearings = [b for b in network.bearings if b.size.joint is own and b.size.number in numbers]
    track = network.sharings[joint].track if bearings else None
    if not bearings or (track and track.rail.body == body):
        arm = np.zeros(3) if about is None else own.at - about
        moves[:, network.port(body, ("joint", joint))] = wrench_shift(arm)
        return moves
    about = np.mean([item.size.at for item in bearings], axis=0) if about is None else about
    for item in bearings:
        span, rows = item.loads[side]
        moves[:, span] += wrench_shift(item.size.at - about) @ rows
    return moves


def deviation_moves(network: Network, deviation: Deviation) -> Array:
    """Return the (port size,) port displacements that one deviation causes."""
    error: Array = np.array([*deviation.offset, *deviation.tilt])
    if not deviation.part:
        numbers = [deviation.bearing] if deviation.bearing else []
        return error @ seat_moves(network, deviation.body, deviation.joint, numbers)
    part, moves = deviation.part, np.zeros((6, network.port_size))
    about = None if deviation.about is None else np.array(deviation.about)
    for name, sharing in network.sharings.items():
        rail = sharing.joint.rail
        for side, body in enumerate(sharing.joint.bodies):
            numbers = [b.number for b in sharing.bearings if part in b.stated.parts[side]]
            if rail and rail.body == body and rail.part == part:
                middle = np.mean([rail.start, rail.end], axis=0)
                moves += seat_moves(network, body, name, (), middle if about is None else about)
            elif numbers:
                moves += seat_moves(network, body, name, numbers, about)
    for body, link in network.elastic.items():
        for seat, rows in link.supports:
            if part in seat.parts:
                arm = np.zeros(3) if about is None else seat.at - about
                moves[:, network.spans[body]] += wrench_shift(arm) @ rows
    return error @ moves
