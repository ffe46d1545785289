"""One link, stretched until the distances between its joints are as dimensioned."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.assembly.plane import extent, plane_normal
from cadlink.solver.errors import InputError
from cadlink.solver.model import GROUND, Joint, Mechanism
from cadlink.solver.structure.lengths import PARALLEL

__all__ = ["Resizing", "resizing_of"]

#: Places nearer than this share of the mechanism's size are one.
TOGETHER = 1e-6
MET = 1e-12
#: Keeping the other distances as drawn is not worth this many times the least movement: it would
#: put a kink in a straight lever.
MAX_DETOUR = 4.0
_WITH_AXIS = ("revolute", "cylindrical", "screw", "slot")


@dataclass(frozen=True, eq=False)
class Resizing:
    """The displacements that resize a body: solved at its joints, and interpolated between them."""

    places: Array
    moves: Array
    #: Drops the part of a displacement that leaves a planar mechanism's plane.
    flatten: Array
    tolerance: float
    #: The frame's other places stay where they are.
    spreads: bool

    def __call__(self, at: ArrayLike) -> Array:
        place = np.asarray(at, float)
        distances = np.linalg.norm((self.places - place) @ self.flatten, axis=1)
        if distances.min() < self.tolerance:
            return np.asarray(place + self.moves[distances.argmin()])
        if not self.spreads:
            return place
        middle, mean = self.places.mean(axis=0), self.moves.mean(axis=0)
        spread = (self.places - middle) @ self.flatten
        strain = np.linalg.lstsq(spread, self.moves - mean, rcond=0.1)[0]
        return np.asarray(place + mean + (place - middle) @ strain)


@dataclass(frozen=True, eq=False)
class _SizedDistance:
    ends: tuple[int, int]
    #: As drawn, and what of it counts as length.
    drawn: Array
    measure: Array
    length: float


def resizing_of(mechanism: Mechanism, body: str) -> Resizing:
    """Find how a body's joints must move to meet its dimensions."""
    normal, tolerance = plane_normal(mechanism), TOGETHER * extent(mechanism)[1]
    flatten = np.eye(3) if normal is None else np.eye(3) - np.outer(normal, normal)
    stated = [item for item in mechanism.dimensions if item.body == body]
    named = [mechanism.joints[name] for item in stated for name in item.between]
    others = [joint for joint in mechanism.joints_of(body) if joint.type not in ("gear", "cam")]
    # Joints on one pin move as one.
    pins: list[Joint] = []
    pin_of: dict[str, int] = {}
    for joint in (*named, *others):
        gaps = [np.linalg.norm(np.subtract(joint.at, pin.at) @ flatten) for pin in pins]
        pin_of[joint.name] = next((n for n, gap in enumerate(gaps) if gap < tolerance), len(pins))
        pins += [joint] * (pin_of[joint.name] == len(pins))
    spans = [
        _span(first, second, pin_of, item.length)
        for item, first, second in zip(stated, named[::2], named[1::2], strict=True)
    ]
    moves = _least_moves(spans, len(pins), flatten, anchored=body == GROUND)
    if moves is None:
        sizes = ", ".join(f"{'-'.join(item.between)} = {item.length:g}" for item in stated)
        raise InputError(
            f"{body} cannot have these dimensions ({sizes}): they contradict each other, or its "
            "joints are drawn at one point or in one line, which does not define its shape",
            place="dimensions",
        )
    taken = [set(span.ends) for span in spans]
    kept = [_span(a, b, pin_of) for a, b in combinations(pins, 2)]
    kept = [span for span in kept if set(span.ends) not in taken]
    if kept and body != GROUND:
        keeping = _least_moves(spans + kept, len(pins), flatten, anchored=False)
        if keeping is not None and abs(keeping).max() <= MAX_DETOUR * abs(moves).max():
            moves = keeping
    return Resizing(np.array([pin.at for pin in pins]), moves, flatten, tolerance, body != GROUND)


def _span(
    first: Joint, second: Joint, pin_of: dict[str, int], length: float = 0.0
) -> _SizedDistance:
    """Between parallel axes, length is measured square to them. By default it is as drawn."""
    measure, axis = np.eye(3), unit(first.axis)
    axial = first.type in _WITH_AXIS and second.type in _WITH_AXIS
    if axial and np.linalg.norm(cross(axis, unit(second.axis))) < PARALLEL:
        measure = measure - np.outer(axis, axis)
    drawn = np.subtract(second.at, first.at)
    ends = pin_of[first.name], pin_of[second.name]
    return _SizedDistance(ends, drawn, measure, length or float(np.linalg.norm(measure @ drawn)))


def _least_moves(
    spans: Sequence[_SizedDistance], count: int, flatten: Array, anchored: bool
) -> Array | None:
    """(count, 3) displacements that give each span its length. If `anchored`, the first is zero."""
    moves = np.zeros((count, 3))
    longest = max(span.length for span in spans)
    for _ in range(200):
        errors, slopes = np.zeros(len(spans)), np.zeros((len(spans), count, 3))
        for index, span in enumerate(spans):
            first, second = span.ends
            between = span.measure @ (span.drawn + moves[second] - moves[first])
            length = np.linalg.norm(between)
            errors[index] = length - span.length
            slopes[index, second] += flatten @ between / (length or 1.0)
            slopes[index, first] -= flatten @ between / (length or 1.0)
        if abs(errors).max() < MET * longest:
            return moves
        slopes[:, 0] *= not anchored
        step = np.linalg.lstsq(slopes.reshape(len(spans), -1), errors, rcond=1e-9)[0]
        moves -= step.reshape(count, 3) * min(1.0, longest / max(abs(step).max(), MET) / 2)
    return None
