"""The figures that are watched, each as the largest of some norms of the port wrenches."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, unit
from cadlink.solver.links import stress_direction
from cadlink.solver.statics.bearings import GUIDED, reaction_rows
from cadlink.solver.statics.contacts import PlacedBearing
from cadlink.solver.statics.network import Network
from cadlink.solver.units import M_PER_MM

__all__ = [
    "DISTANCE",
    "Criterion",
    "body_criteria",
    "crush_criteria",
    "joint_criteria",
    "twice_locating",
]

Kind = Literal["yield", "buckling", "force", "moment", "pressure", "thrust", "bearing", "length"]
Real = TypeVar("Real", np.float32, np.float64)

#: The fan has this many directions in a half turn.
FAN_ANGLES = 6


@dataclass(frozen=True, eq=False)
class Criterion:
    """One quantity to check, such as a link's stress, as a function of the port wrenches."""

    kind: Kind
    #: The body, the rail, the joint or the bearing.
    name: str
    #: The stretch of the port wrenches that it reads, n long.
    span: slice
    #: (spots, 4, n): the terms of `von_mises` at each spot.
    terms: Array
    #: The reading at which the part fails.
    limit: float = math.inf

    @property
    def one_sided(self) -> bool:
        """Only the first term counts, and only when positive: tension buckles nothing."""
        return self.kind == "buckling"

    def spots(self, columns: Array) -> Array:
        """(..., spots, m) readings for (..., n, m) wrenches."""
        if self.one_sided:
            return np.maximum(self.terms[:, 0] @ columns, 0.0)
        readings: Array = np.sqrt(_squares(self._stacked, columns))
        return readings

    def largest(self, columns: Array) -> Array:
        """(..., m): the largest of the `spots` to six digits, which is twice as fast."""
        if self.one_sided:
            return np.asarray(self.spots(columns).max(axis=-2))
        squares = _squares(self._stacked.astype(np.float32), columns.astype(np.float32))
        return np.asarray(np.sqrt(squares.max(axis=-2)), dtype=float)

    def read(self, wrenches: Array) -> Array:
        """(...) readings for (..., n) wrenches."""
        spots = self.spots(wrenches.reshape(-1, wrenches.shape[-1]).T)
        readings: Array = spots.max(axis=0).reshape(wrenches.shape[:-1])
        return readings

    def read_with_slope(self, wrenches: Array) -> tuple[Array, Array]:
        """The readings, and their (..., n) gradients."""
        flat = wrenches.reshape(-1, wrenches.shape[-1])
        if self.one_sided:
            spots = self.terms[:, 0] @ flat.T
            slopes = self.terms[spots.argmax(axis=0), 0]
        else:
            spots = self.spots(flat.T)
            rows = self.terms[spots.argmax(axis=0)]
            direction = stress_direction(np.einsum("mtn,mn->mt", rows, flat))
            slopes = np.einsum("mt,mtn->mn", direction, rows)
        readings = spots.max(axis=0, initial=0.0)
        return readings.reshape(wrenches.shape[:-1]), slopes.reshape(wrenches.shape)

    @cached_property
    def fan(self) -> Array:
        """(directions, n): a spread of its possible gradients, one of each opposite pair."""
        fan: Array = self._directions @ self.terms
        return fan.reshape(-1, fan.shape[-1])

    def fan_of(self, wrenches: Array) -> Array:
        """(N, directions): the fan times (N, n) wrenches, by way of the far fewer terms."""
        terms = (wrenches @ self.terms.reshape(-1, wrenches.shape[-1]).T).reshape(-1, 4)
        products: Array = (terms @ self._directions.T).reshape(len(wrenches), -1)
        return products

    def fan_norms(self, columns: Array) -> Array:
        """(N, directions): the length of each direction times (N, n, m) columns."""
        terms = self.terms.reshape(-1, columns.shape[1]) @ columns
        terms = terms.reshape(len(columns), len(self.terms), 4, -1)
        pairs = (self._directions[:, :, None] * self._directions[:, None]).reshape(-1, 16)
        squares = (terms @ terms.swapaxes(2, 3)).reshape(-1, 16) @ pairs.T
        norms: Array = np.sqrt(np.abs(squares)).reshape(len(columns), -1)
        return norms

    @cached_property
    def _directions(self) -> Array:
        live = np.abs(self.terms).max(axis=(0, 2)) > 0
        return _directions(*live[[0, 1, 3]].tolist())

    @cached_property
    def _stacked(self) -> Array:
        return np.ascontiguousarray(self.terms.swapaxes(0, 1)).reshape(-1, self.terms.shape[-1])


def _squares(stacked: NDArray[Real], columns: NDArray[Real]) -> NDArray[Real]:
    """(..., spots, m): `von_mises` squared. It works in place, since the arrays are large."""
    terms = (stacked @ columns).reshape(*columns.shape[:-2], 4, len(stacked) // 4, -1)
    direct, bending, across, twist = np.moveaxis(terms, -3, 0)
    np.square(terms[..., 1:, :, :], out=terms[..., 1:, :, :])
    bending += across
    np.sqrt(bending, out=bending)
    bending += np.abs(direct, out=direct)
    bending *= bending
    squares: NDArray[Real] = bending + twist
    return squares


@cache
def _directions(direct: bool, bending: bool, twisting: bool) -> Array:
    half = (np.arange(FAN_ANGLES) + 0.5) * np.pi / FAN_ANGLES
    turns = np.append(half, half + np.pi) if direct else half
    twist, turn = np.meshgrid(half - np.pi / 2 if twisting else [0.0], turns if bending else [0.0])
    share = np.cos(twist)
    parts = (share, share * np.cos(turn), share * np.sin(turn), np.sin(twist))
    return np.stack(parts, axis=-1).reshape(-1, 4)


def _longest(kind: Kind, name: str, span: slice, rows: Array) -> Criterion:
    """Reads the longest of some vectors, which are (spots, 3, n) rows times the wrenches."""
    return Criterion(kind, name, span, np.concatenate([np.zeros_like(rows[:, :1]), rows], axis=1))


#: The length of a vector.
DISTANCE = _longest("length", "", slice(0, 3), np.eye(3)[None])


def body_criteria(network: Network) -> list[Criterion]:
    """For each elastic link and rail: stress in MPa, and compression over the buckling load."""
    criteria = []
    for name, solved in network.elastic.items():
        span, strength = network.spans[name], solved.link.material.yield_strength
        if len(solved.stress_map):
            criteria.append(Criterion("yield", name, span, solved.stress_map, strength))
        if len(solved.buckling_map):
            terms = solved.buckling_map[:, None] * np.eye(4)[0, :, None]
            criteria.append(Criterion("buckling", name, span, terms, 1.0))
        criteria += [
            _narrowed(
                Criterion(
                    "yield",
                    rail.link.name,
                    span,
                    rail.stress_map,
                    rail.link.material.yield_strength,
                )
            )
            for rail in solved.rails
        ]
    return criteria


def _narrowed(criterion: Criterion) -> Criterion:
    """Without the ports at either end that it does not read."""
    used = np.flatnonzero(criterion.terms.any(axis=(0, 1)))
    first, last = (int(used[0]), int(used[-1]) + 1) if len(used) else (0, 1)
    span = slice(criterion.span.start + first, criterion.span.start + last)
    return replace(
        criterion, span=span, terms=np.ascontiguousarray(criterion.terms[..., first:last])
    )


def joint_criteria(network: Network) -> list[Criterion]:
    """Joint forces in N, pressures in MPa, moments in N·m, then each bearing's radial force."""
    forces, moments = [], []
    for name, joint in network.chain.mechanism.joints.items():
        span = network.port(joint.bodies[1], ("joint", name))
        rows = reaction_rows(joint, unit(joint.axis))
        forces.append(_longest("force", name, span, rows[None, :3]))
        if joint.type in GUIDED or joint.type in ("fixed", "planar", "universal"):
            moments.append(_longest("moment", name, span, rows[None, 3:] * M_PER_MM))
    pressures = [_pressure(item) for item in network.bearings if _has_pin(item)]
    pressures += [
        _longest("thrust", item.size.name, item.span, item.widened(contact)[None])
        for item in twice_locating(network)
        for contact in item.contacts
        if contact.role == "thrust"
    ]
    radial = [
        _longest("bearing", item.size.name, item.span, item.radial_rows[None])
        for item in network.bearings
    ]
    # Builds aim at the first criteria, and bearings can fight while their joint carries nothing.
    return (
        [*pressures, *forces, *moments, *radial]
        if network.local_states
        else [*forces, *pressures, *moments, *radial]
    )


def twice_locating(network: Network) -> list[PlacedBearing]:
    """The bearings that locate a shaft which another of the same joint locates too."""
    hinges = (item for item in network.spread if item.joint.type == "revolute")
    twice = {item.joint.name for item in hinges if sum(t.locates for t in item.touches) > 1}
    return [b for b in network.bearings if b.size.joint.name in twice and b.size.locates]


def crush_criteria(network: Network) -> list[Criterion]:
    """The pressure of each bearing whose size is known, with what it may take as the limit."""
    criteria = []
    for item in filter(_has_pin, network.bearings):
        size = item.size
        limit = min(network.links[body].material.yield_strength for body in size.joint.bodies)
        if item.ball:
            limit = item.ball.static_rating / (size.diameter * size.length)
        if size.stated.diameter or size.joint.diameter:
            criteria.append(replace(_pressure(item), limit=limit))
    return criteria


def _has_pin(bearing: PlacedBearing) -> bool:
    return bearing.size.joint.type in GUIDED or bearing.size.joint.type == "spherical"


def _pressure(bearing: PlacedBearing) -> Criterion:
    """On the projected area: a ball's, or that of the half of a plain bearing at each end."""
    pressing = (item for item in bearing.contacts if item.role in ("radial", "tilt"))
    rows = np.array([bearing.widened(item) / item.area for item in pressing])
    return _longest("pressure", bearing.size.name, bearing.span, rows)
