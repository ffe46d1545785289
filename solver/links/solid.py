"""A link's flexibility and stress from its solid elements, at the ports that its beams have."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadlink.solver.arrays import Array, unit, vector
from cadlink.solver.links.elastic import AxisPort, ElasticLink
from cadlink.solver.links.solid_stress import SolidStress
from cadlink.solver.model import Joint
from cadlink.solver.model.bearings import GUIDED
from cadlink.solver.solids.ports import Port
from cadlink.solver.solids.spots import governing_points

__all__ = ["with_solids", "with_spots"]


def with_solids(beams: ElasticLink, seats: Sequence[AxisPort], loads: int) -> ElasticLink:
    """Replace a link's beam flexibility by that of its solid elements, with no stress spots yet.

    Buckling stays that of the beams. If the solids cannot be solved, the beams are kept and
    `link.solids` says why.
    """
    link = beams.link
    assert link.solids is not None
    seated = {seat.joint for seat in seats}
    first = len(link.joints) + len(seats)
    ports = {
        **{k: _joint_port(j, link.name) for k, j in enumerate(link.joints) if j.name not in seated},
        **{k: _seat_port(seat) for k, seat in enumerate(seats, len(link.joints))},
        **{k: Port(vector(beams.points[k])) for k in range(first, first + loads)},
    }
    if (solid := link.solids.loaded_at([*ports.values()], link.material)) is None:
        return beams
    size = 6 * len(beams.points)
    own = np.eye(size).reshape(-1, 6, size)[[*ports]].reshape(-1, size)
    return replace(
        beams,
        flexibility=own.T @ solid.coarse.flexibility @ own,
        stress_map=np.empty((0, 4, size)),
        solid=SolidStress(solid, own, np.empty(0, np.intp)),
    )


def with_spots(solved: ElasticLink, families: Sequence[Array], most: int) -> ElasticLink:
    """Choose up to `most` points at which the stress of a link's solids is read.

    They are the points most stressed by `families`, each a (cases, n) array of port wrenches.
    """
    if (solid := solved.solid) is None:
        return solved
    coarse = solid.link.coarse
    spots = governing_points(coarse, [cases @ solid.loads.T for cases in families], most)
    terms = np.insert(coarse.field.terms[spots].astype(float), 0, 0.0, axis=1)
    return replace(solved, stress_map=terms @ solid.loads, solid=replace(solid, spots=spots))


def _joint_port(joint: Joint, body: str) -> Port:
    side = joint.bodies.index(body)
    diameter = joint.diameter or next((item.diameter for item in joint.bearings), None) or 0.0
    parts = tuple(part for item in joint.bearings for part in item.parts[side])
    if joint.type not in GUIDED or (joint.type == "slot" and side == 0):
        return Port(joint.at, None, diameter * (joint.type == "spherical"), None, joint.name, parts)
    axis = unit(joint.axis)
    stretches = [(item.at, item.length or joint.length) for item in joint.bearings]
    edges = [
        float(axis @ np.subtract(at, joint.at)) + sign * length / 2
        for at, length in stretches or [(joint.at, joint.length)]
        for sign in (-1, 1)
        if length
    ]
    span = (min(edges), max(edges)) if edges else None
    return Port(joint.at, vector(axis), diameter, span, joint.name, parts)


def _seat_port(seat: AxisPort) -> Port:
    middle = 0.0 if seat.middle is None else float((seat.middle - seat.at) @ seat.axis)
    half = (seat.length or seat.diameter) / 2
    span = (middle - half, middle + half) if half else None
    parts = tuple(filter(None, seat.parts))
    return Port(vector(seat.at), vector(seat.axis), seat.diameter, span, seat.joint, parts)
