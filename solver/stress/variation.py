"""Deviations and tolerances as movements of the ports: (offset in mm, tilt in rad) for each."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, square_to, unit, vector
from cadlink.solver.model import Deviation
from cadlink.solver.standards import ErrorLimits, SeatLimit
from cadlink.solver.statics.network import Network
from cadlink.solver.stress.deviations import deviation_moves, seat_moves
from cadlink.solver.stress.maximise import ToleranceZones
from cadlink.solver.stress.records import Cause
from cadlink.solver.wording import listing

__all__ = ["SIGMAS", "Allowance", "Variation"]

#: These have no axis for a zone to be square to, so theirs is a ball.
_ROUND = frozenset(("spherical", "universal", "fixed", "planar", "ball_on_plane", "gear", "cam"))
#: A tolerance with less than this share of a worst case is not listed.
NO_SHARE = 1e-6
#: The standard deviations in a limit.
SIGMAS = 3.0
#: With this many builds for each error, the sample is given exactly the right covariance.
MATCHED = 10


class Allowance(NamedTuple):
    """One tolerance."""

    label: str
    body: str
    #: The seats that it moves.
    joints: tuple[str, ...]
    limit: float
    unit: Literal["mm", "deg"]
    #: (width, 3) unit vectors that span its zone.
    axes: Array
    #: Of a length.
    nominal: float | None = None
    #: The joint's bearings that it moves, by number; with none, all.
    bearings: tuple[int, ...] = ()


class Variation:
    """Converts deviations and tolerances to displacements of the ports, in mm and radians."""

    def __init__(self, network: Network, limits: ErrorLimits) -> None:
        self._network = network
        found = (item for item in _tolerances(network, limits) if item.limit > 0)
        self.tolerances = sorted(found, key=lambda item: len(item.axes))
        widths = [len(item.axes) for item in self.tolerances]
        self.zones = ToleranceZones((widths.count(1), widths.count(2), widths.count(3)))
        self._starts = np.cumsum([0, *widths])
        #: (port size,)
        self.known = np.zeros(network.port_size)
        for item in (*network.chain.mechanism.deviations, *limits.thermal):
            self.known += deviation_moves(network, item)
        for length in (length for length in limits.lengths if length.middle):
            offset = vector(length.middle * np.array(length.direction))
            self.known += deviation_moves(
                network, Deviation(length.body, length.between[1], offset)
            )
        moves = np.zeros((self.zones.size, network.port_size))
        for start, tolerance in zip(self._starts, self.tolerances, strict=False):
            is_tilt = tolerance.unit == "deg"
            size = math.radians(tolerance.limit) if is_tilt else tolerance.limit
            for joint in tolerance.joints:
                seat = seat_moves(network, tolerance.body, joint, tolerance.bearings)
                own = slice(start, start + len(tolerance.axes))
                moves[own] += size * tolerance.axes @ (seat[3:] if is_tilt else seat[:3])
        self._blocks = [
            (span, rows, moves[rows, span].T.copy())
            for span in network.spans.values()
            if len(rows := np.flatnonzero(moves[:, span].any(axis=1)))
        ]
        offsets = [item.limit for item in self.tolerances if item.unit == "mm"]
        #: mm: the largest offset of one seat.
        self.largest = max([*offsets, float(np.abs(self.known.reshape(-1, 2, 3)[:, 0]).max())])

    def work(self, ports: Array) -> Array:
        """(..., errors): the work of (..., port size) wrenches on each error at its limit."""
        work = np.zeros((*ports.shape[:-1], self.zones.size))
        for span, own, block in self._blocks:
            work[..., own] = ports[..., span] @ block
        return work

    def draw(self, builds: int, seed: int) -> Array:
        """(errors, builds) from normal distributions, in limits."""
        errors = np.random.default_rng(seed).standard_normal((builds, self.zones.size)).T
        if builds >= MATCHED * self.zones.size > 0:
            errors = errors - errors.mean(axis=1, keepdims=True)
            errors = np.linalg.solve(np.linalg.cholesky(errors @ errors.T / builds), errors)
        return np.ascontiguousarray(errors) / SIGMAS

    def causes(self, errors: Array, slopes: Array) -> tuple[Cause, ...]:
        """A build's errors, ranked by what each adds to a figure with these slopes."""
        parts = self.zones.norms(slopes)
        if not parts.any():
            return ()
        shares, variances = parts / parts.sum(), parts**2 / (parts @ parts)
        causes = []
        for index in np.argsort(-shares.round(9), kind="stable"):
            item = self.tolerances[index]
            own = np.round(errors[self._starts[index] : self._starts[index + 1]], 6) * item.limit
            error = float(own[0]) if len(own) == 1 else vector(own @ item.axes + 0.0)
            share, variance = float(shares[index]), float(variances[index])
            if share > NO_SHARE:
                causes.append(
                    Cause(item.label, item.body, item.limit, item.unit, error, share, variance)
                )
        return tuple(causes)


def _tolerances(network: Network, limits: ErrorLimits) -> Iterator[Allowance]:
    for length in limits.lengths:
        first, second = length.between
        label, joints = f"length {first} to {second} of {length.body}", (second, *length.together)
        along = np.array([length.direction])
        yield Allowance(label, length.body, joints, length.plus_minus, "mm", along, length.nominal)
    for seat in limits.seats:
        yield from _of_seat(network, seat)


def _of_seat(network: Network, seat: SeatLimit) -> Iterator[Allowance]:
    joint = network.chain.mechanism.joints[seat.joint]
    across = np.array(square_to(joint.axis))
    which = f"bearing{'s' * (len(seat.bearings) > 1)} {listing(map(str, seat.bearings))} of "
    where = f"of {which * bool(seat.bearings)}{seat.joint} on {seat.body}"
    joints, own = (seat.joint, *seat.together), seat.bearings
    zone = np.eye(3) if joint.type in _ROUND else across
    yield Allowance(
        f"position {where}", seat.body, joints, seat.position / 2, "mm", zone, None, own
    )
    along = unit(joint.axis)[None]
    yield Allowance(
        f"axial position {where}", seat.body, joints, seat.axial, "mm", along, None, own
    )
    if joint.type != "spherical":
        tilt = math.degrees(seat.tilt)
        yield Allowance(f"tilt {where}", seat.body, (seat.joint,), tilt, "deg", across, None, own)
