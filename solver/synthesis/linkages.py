"""The kinds of linkage that are searched, and their motion in closed form, many at a time.

A linkage is a row of points in the drawn pose. The input link A-B carries the coupler, which
carries the task point P and is held at its other end by a follower:

- hinge: a rocker from C on the coupler to the fixed pivot D;
- slide: C runs on a fixed line, and D holds that line's direction;
- swivel: the coupler slides through a block at the fixed pivot D, and C holds the direction.

A six-bar adds the dyad E-F-G, with G fixed. As a tail it hangs from E on the first coupler, and
its link E-F carries P. As a head, G-F is a crank that rocks the input link at E.

The drawn pose fixes the branch of each loop, so no motion found here can change branch.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cadlink.solver.arrays import Array, ComplexArray

__all__ = [
    "KINDS",
    "A",
    "B",
    "C",
    "ClosedFormMotion",
    "D",
    "E",
    "F",
    "Follower",
    "G",
    "LinkageKind",
    "P",
    "move",
    "square",
]

A, B, C, D, P, E, F, G = range(8)

Follower = Literal["hinge", "slide", "swivel"]
_NAMES = {"hinge": "four-bar", "slide": "slider-crank", "swivel": "slotted-lever"}
_TINY = 1e-30


@dataclass(frozen=True)
class LinkageKind:
    """A type of linkage: a four-link loop, with an extra dyad if it is a six-bar."""

    follower: Follower
    dyad: Literal["", "head", "tail"] = ""

    @property
    def name(self) -> str:
        return "six-bar" if self.dyad else _NAMES[self.follower]

    @property
    def fixed(self) -> list[int]:
        return [A] + [D] * (self.follower != "slide") + [G] * bool(self.dyad)

    @property
    def moving(self) -> list[int]:
        return [B] + [C] * (self.follower != "swivel") + [E, F] * bool(self.dyad)

    @property
    def links(self) -> list[tuple[int, int]]:
        """The pairs of pivots that stand on one link."""
        first = {
            "hinge": [(B, C), (C, D), (A, D)],
            "slide": [(B, C)],
            "swivel": [(A, D)],
        }[self.follower]
        added = {"": [], "head": [(A, E), (B, E)], "tail": [(B, E)]}[self.dyad]
        if self.dyad:
            added += [(E, F), (F, G), *((pivot, G) for pivot in self.fixed[:-1])]
        if self.dyad == "tail" and self.follower != "swivel":
            added.append((C, E))
        return [(A, B), *first, *added]

    @property
    def arms(self) -> list[tuple[int, int]]:
        """From P to the pivots of its link."""
        if self.dyad == "tail":
            return [(E, P), (F, P)]
        return [(B, P)] + [(C, P)] * (self.follower != "swivel")

    def placed(
        self, points: ComplexArray, origin: ComplexArray | complex, factor: ComplexArray | float
    ) -> ComplexArray:
        """The linkages turned and scaled about zero by the factor, then shifted."""
        is_place = np.ones(points.shape[-1], dtype=bool)
        if self.follower != "hinge":
            is_place[D if self.follower == "slide" else C] = False
        turned = points * factor
        return np.where(is_place, turned + origin, turned / (np.abs(turned) + _TINY))


KINDS = (LinkageKind("hinge"), LinkageKind("slide"), LinkageKind("swivel"))


@dataclass(frozen=True)
class ClosedFormMotion:
    """The poses of linkages. Each array has one entry for each angle of the driver."""

    #: Where each of the row's points is; a direction turns with its link.
    at: dict[int, ComplexArray]
    #: How the link that carries P has turned, as a unit number.
    turn: ComplexArray
    #: How the last link has turned, likewise, or as a real number how far it has slid.
    output: ComplexArray
    #: Of each loop's transmission angle. Beyond 1 either way, the loop does not close.
    cosines: list[Array]


def square(values: ComplexArray) -> Array:
    """Return the squared magnitude of complex numbers."""
    return values.real**2 + values.imag**2


def move(kind: LinkageKind, points: ComplexArray, angles: Array) -> ClosedFormMotion:
    """Solve the poses of (..., k) linkages for (..., n) driver angles from the drawn pose."""
    drawn = [points[..., index, None] for index in range(points.shape[-1])]
    at = {index: drawn[index] for index in kind.fixed}
    driven, cosines = np.cos(angles) + 1j * np.sin(angles), []
    if kind.dyad == "head":
        at[F] = drawn[G] + (drawn[F] - drawn[G]) * driven
        at[E], cosine = _elbow(at[F], drawn[F], drawn[E], drawn[A])
        driven, cosines = _turn(at[E] - drawn[A], drawn[E] - drawn[A]), [cosine]
    at[B] = drawn[A] + (drawn[B] - drawn[A]) * driven
    turn, output, cosine = _FOLLOWERS[kind.follower](at, drawn)
    cosines.append(cosine)
    carrier = B
    if kind.dyad == "tail":
        at[E] = at[B] + (drawn[E] - drawn[B]) * turn
        at[F], cosine = _elbow(at[E], drawn[E], drawn[F], drawn[G])
        turn = _turn(at[F] - at[E], drawn[F] - drawn[E])
        output, carrier = _turn(at[F] - drawn[G], drawn[F] - drawn[G]), E
        cosines.append(cosine)
    at[P] = at[carrier] + (drawn[P] - drawn[carrier]) * turn
    return ClosedFormMotion(at, turn, output, cosines)


def _turn(now: ComplexArray, drawn: ComplexArray) -> ComplexArray:
    return now * (drawn.conj() / (square(drawn) + _TINY))


def _elbow(
    end: ComplexArray, drawn_end: ComplexArray, elbow: ComplexArray, pivot: ComplexArray
) -> tuple[ComplexArray, Array]:
    """The middle hinge of a dyad whose one end has moved, on the side where it was drawn."""
    near, far = square(elbow - drawn_end), square(elbow - pivot)
    side = np.copysign(1.0, ((pivot - drawn_end).conj() * (elbow - drawn_end)).imag)
    span = pivot - end
    squared = square(span) + _TINY
    along = 0.5 + 0.5 * (near - far) / squared
    across = side * np.sqrt(np.maximum(near / squared - along * along, 0))
    cosine = (near + far - squared) / (2 * np.sqrt(near * far) + _TINY)
    return end + span * (along + 1j * across), cosine


def _hinge(
    at: dict[int, ComplexArray], drawn: list[ComplexArray]
) -> tuple[ComplexArray, ComplexArray, Array]:
    at[C], cosine = _elbow(at[B], drawn[B], drawn[C], drawn[D])
    turn = _turn(at[C] - at[B], drawn[C] - drawn[B])
    return turn, _turn(at[C] - drawn[D], drawn[C] - drawn[D]), cosine


def _slide(
    at: dict[int, ComplexArray], drawn: list[ComplexArray]
) -> tuple[ComplexArray, ComplexArray, Array]:
    at[D] = drawn[D] / (np.abs(drawn[D]) + _TINY)
    rod = drawn[C] - drawn[B]
    pin = (at[B] - drawn[C]) * at[D].conj()
    reach = np.sqrt(np.maximum(square(rod) - pin.imag**2, 0))
    travel = pin.real + np.copysign(reach, (rod * at[D].conj()).real)
    at[C] = drawn[C] + travel * at[D]
    return _turn(at[C] - at[B], rod), travel.astype(complex), pin.imag / (np.abs(rod) + _TINY)


def _swivel(
    at: dict[int, ComplexArray], drawn: list[ComplexArray]
) -> tuple[ComplexArray, ComplexArray, Array]:
    along = drawn[C] / (np.abs(drawn[C]) + _TINY)
    block = (drawn[D] - drawn[B]) * along.conj()
    span = drawn[D] - at[B]
    squared = square(span) + _TINY
    reach = np.copysign(np.sqrt(np.maximum(squared - block.imag**2, 0)), block.real)
    turn = _turn(span, (reach + 1j * block.imag) * along)
    at[C] = along * turn
    return turn, turn, block.imag / np.sqrt(squared)


_FOLLOWERS = {"hinge": _hinge, "slide": _slide, "swivel": _swivel}
