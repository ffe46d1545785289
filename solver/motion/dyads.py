"""Hinged planar linkages that split into cranks and dyads: closed form over all poses at once.

Points of the plane are complex numbers, in mm.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array, square_to
from cadlink.solver.kinematics import Chain
from cadlink.solver.model import GROUND
from cadlink.solver.structure.pins import Pin, find_pins

__all__ = ["DyadLinkage", "LinkMotion", "PlaneJet", "dyad_linkage"]

#: Each an array over the samples, or one number where it is constant.
PlaneJet = tuple[Any, Any, Any]


class _PlacedPin(NamedTuple):
    """A pin on a link that is placed already."""

    body: str
    at: complex


class _Crank(NamedTuple):
    body: str
    seat: _PlacedPin
    #: The link that the driver turns it against, the driver's index, and its sense.
    base: str
    driver: int
    sense: float


class _PinnedDyad(NamedTuple):
    bodies: tuple[str, str]
    seats: tuple[_PlacedPin, _PlacedPin]
    knee: complex


class LinkMotion(NamedTuple):
    """A moving link: the motion of one pin, an arm from it, and its angular rates."""

    origin: complex
    pin: PlaneJet
    drawn_arm: complex
    arm: Any
    speed: Any
    acceleration: Any

    def point(self, at: complex) -> PlaneJet:
        if at == self.origin:
            return self.pin
        ratio = (at - self.origin) / self.drawn_arm
        arm = self.arm if ratio == 1 else self.arm * ratio
        position, velocity, acceleration = self.pin
        swing = _complex(-self.speed * self.speed, self.acceleration)
        return (
            position + arm,
            velocity + arm * _complex(0.0, self.speed),
            acceleration + arm * swing,
        )

    @property
    def rotation(self) -> Any:
        return self.arm / self.drawn_arm


class DyadLinkage:
    """A planar linkage of hinges, as the sequence of cranks and dyads that places its links."""

    def __init__(self, chain: Chain) -> None:
        assert chain.normal is not None
        self.chain, self.normal = chain, chain.normal
        self.across, self.up = square_to(chain.normal)
        self.steps: list[_Crank | _PinnedDyad] = []

    def flat(self, at: ArrayLike) -> complex:
        return complex(self.across @ np.asarray(at), self.up @ np.asarray(at))

    def solve(self, drivers: Sequence[PlaneJet]) -> tuple[dict[str, LinkMotion], list[Array]]:
        """Every link for the drivers' angles and rates, and each dyad's sine at its knee."""
        links = {GROUND: LinkMotion(0j, (0j, 0j, 0j), 1 + 0j, 1 + 0j, 0.0, 0.0)}
        seats: dict[_PlacedPin, PlaneJet] = {}
        areas = []
        for step in self.steps:
            for seat in (step.seat,) if isinstance(step, _Crank) else step.seats:
                if seat not in seats:
                    fixed = seat.body == GROUND
                    seats[seat] = (seat.at, 0j, 0j) if fixed else links[seat.body].point(seat.at)
            if isinstance(step, _Crank):
                links[step.body] = _crank(step, seats[step.seat], links[step.base], drivers)
            else:
                first, second, area = _dyad(step, seats[step.seats[0]], seats[step.seats[1]])
                links.update(zip(step.bodies, (first, second), strict=True))
                areas.append(area)
        return links, areas

    def sines(self, areas: list[Array]) -> Array:
        """(dyads, N) sines of the transmission angles, from the second part of `solve`."""
        dyads = [step for step in self.steps if isinstance(step, _PinnedDyad)]
        arms = [abs(d.knee - d.seats[0].at) * abs(d.knee - d.seats[1].at) for d in dyads]
        return np.array([np.abs(area) / arm for area, arm in zip(areas, arms, strict=True)])


def _complex(real: Any, imaginary: Any) -> Any:
    """Several times faster than real + 1j * imaginary, which multiplies and adds in complex."""
    joined = np.empty(np.broadcast_shapes(np.shape(real), np.shape(imaginary)), dtype=complex)
    joined.real, joined.imag = real, imaginary
    return joined


def _crank(
    step: _Crank, pin: PlaneJet, base: LinkMotion, drivers: Sequence[PlaneJet]
) -> LinkMotion:
    angle, speed, acceleration = (step.sense * item for item in drivers[step.driver])
    arm = _complex(np.cos(angle), np.sin(angle))
    if step.base != GROUND:
        arm *= base.rotation
    return LinkMotion(
        step.seat.at, pin, 1 + 0j, arm, base.speed + speed, base.acceleration + acceleration
    )


def _dyad(
    step: _PinnedDyad, first: PlaneJet, second: PlaneJet
) -> tuple[LinkMotion, LinkMotion, Array]:
    """The knee is where two circles meet, on the side that it is drawn on."""
    drawn = [step.knee - seat.at for seat in step.seats]
    squares = [abs(arm) ** 2 for arm in drawn]
    side = math.copysign(1.0, (drawn[0].conjugate() * drawn[1]).imag)
    span = second[0] - first[0]
    squared = span.real * span.real + span.imag * span.imag
    inverse = 1 / squared
    along = (squares[0] - squares[1]) / 2 * inverse + 0.5
    height = side * np.sqrt(squares[0] * inverse - along * along)
    arm = span * _complex(along, height)
    other = arm - span
    area = height * squared
    # Each arm's rate follows from the closure projected on the other arm, which drops its rate.
    per_area, mirrored = 1 / area, (other.conjugate(), arm.conjugate())
    gap = second[1] - first[1]
    speeds = [(gap * item).real * per_area for item in mirrored]
    gap = second[2] - first[2]
    pulls, overlap = [speed * speed for speed in speeds], squares[0] - along * squared
    accelerations = (
        ((gap * mirrored[0]).real + pulls[0] * overlap - pulls[1] * squares[1]) * per_area,
        ((gap * mirrored[1]).real + pulls[0] * squares[0] - pulls[1] * overlap) * per_area,
    )
    return (
        LinkMotion(step.seats[0].at, first, drawn[0], arm, speeds[0], accelerations[0]),
        LinkMotion(step.seats[1].at, second, drawn[1], other, speeds[1], accelerations[1]),
        area,
    )


def dyad_linkage(chain: Chain) -> DyadLinkage | None:
    """Split a chain into cranks and dyads. None if a link, a hinge or a driver is left over."""
    mechanism = chain.mechanism
    if chain.normal is None or any(item.type != "revolute" for item in mechanism.joints.values()):
        return None
    if not mechanism.drivers or any(item.joint is None for item in mechanism.drivers.values()):
        return None
    return _Planner(chain).plan()


class _Planner:
    def __init__(self, chain: Chain) -> None:
        self.linkage, self.mechanism = DyadLinkage(chain), chain.mechanism
        self.pins = find_pins(chain)
        self.places = [self.linkage.flat(pin.joints[0].at) for pin in self.pins]
        self.pins_of: dict[str, list[int]] = {name: [] for name in chain.bodies}
        for index, pin in enumerate(self.pins):
            for body in pin.bodies:
                self.pins_of[body].append(index)
        self.seats: dict[int, _PlacedPin] = {}
        self.placed: set[str] = set()
        self.waiting: deque[str] = deque()

    def plan(self) -> DyadLinkage | None:
        self._place(GROUND)
        while self.waiting:
            body = self.waiting.popleft()
            if body not in self.placed and (step := self._as_crank(body) or self._as_dyad(body)):
                self.linkage.steps.append(step)
                for placed in (step.body,) if isinstance(step, _Crank) else step.bodies:
                    self._place(placed)
        cranks = sum(isinstance(step, _Crank) for step in self.linkage.steps)
        moving = len(self.pins_of) - 1
        constraints = 2 * sum(len(pin.bodies) - 1 for pin in self.pins) + cranks
        whole = len(self.placed) == moving + 1 and cranks == len(self.mechanism.drivers)
        return self.linkage if whole and constraints == 3 * moving else None

    def _place(self, body: str) -> None:
        self.placed.add(body)
        for index in self.pins_of[body]:
            self.seats.setdefault(index, _PlacedPin(body, self.places[index]))
            self.waiting.extend(self.pins[index].bodies)

    def _as_crank(self, body: str) -> _Crank | None:
        for number, driver in enumerate(self.mechanism.drivers.values()):
            joint = self.mechanism.joints[driver.joint or ""]
            base = joint.other_body(body)
            if body in joint.bodies and base in self.placed:
                index = next(i for i in self.pins_of[body] if _holds(self.pins[i], joint.name))
                sense = np.sign(self.linkage.normal @ joint.axis) * (-1) ** (
                    joint.bodies[0] == body
                )
                return _Crank(body, self.seats[index], base, number, float(sense))
        return None

    def _as_dyad(self, body: str) -> _PinnedDyad | None:
        seat = self._seat_of(body)
        for index in self.pins_of[body]:
            if seat is None or index in self.seats:
                continue
            for other in self.pins[index].bodies:
                far, knee = self._seat_of(other), self.places[index]
                if other != body and far and knee not in (seat.at, far.at) and far.at != seat.at:
                    return _PinnedDyad((body, other), (seat, far), knee)
        return None

    def _seat_of(self, body: str) -> _PlacedPin | None:
        return next((self.seats[i] for i in self.pins_of[body] if i in self.seats), None)


def _holds(pin: Pin, joint: str) -> bool:
    return any(item.name == joint for item in pin.joints)
