"""The joints that one pivot or one ball makes, once it is known which parts are one link."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from cadlink.importers.step.features.balls import BallSeat
from cadlink.importers.step.features.pivots import HoleAndShaft, Pivot, RoundFace, axial_gap
from cadlink.importers.step.features.solids import Cylinder, Solid
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.solver.arrays import Array

__all__ = ["BARE", "PivotStack", "ball_pairs", "millimetres"]

#: A shaft ends flush with its hole to within this share of its radius.
FLUSH = 0.5
#: Hardware that reaches this many radii of its bore from the axis is a wheel, not a washer.
WHEEL = 5.0
#: Confidence in a pin that fits, in one that does not, in bare holes face to face and across a
#: gap, and in a hinge that has no bore at all.
SURE, LOOSE, BARE, SPANNING, GUESSED = 0.95, 0.85, 0.75, 0.65, 0.45


def millimetres(length: float) -> str:
    """Format a length with its unit, to a thousandth of a millimetre."""
    return f"{round(length, 3):g} mm"


class PivotStack:
    """The links along one pivot: which of them the hardware goes with, and their hinges."""

    def __init__(
        self,
        pivot: Pivot,
        solids: Sequence[Solid],
        link_of: Mapping[int, int],
        hardware: frozenset[int],
        ground: int | None,
    ) -> None:
        self.pivot, self.solids, self.link_of = pivot, solids, link_of
        self.hardware, self.ground = hardware, ground
        self.seats: dict[int, list[RoundFace]] = defaultdict(list)
        for seat in pivot.seats:
            self.seats[link_of[seat.part]].append(seat)
        #: Those that are not hardware.
        self.links = sorted(self.seats.keys() - hardware)
        self.sliders = {link_of[part] for part in pivot.sliding}

    def is_wheel(self, part: int) -> bool:
        bore = min(
            (s.cylinder.radius for s in self.pivot.seats if s.part == part), default=math.inf
        )
        return bool(
            self.solids[part].radii(self.pivot.spine.centre, self.pivot.axis).max() > WHEEL * bore
        )

    @cached_property
    def owners(self) -> dict[int, int]:
        """The link that each link or piece of hardware moves with. The firmest fits decide."""
        owners = {link: link for link in self.seats}
        if len(self.links) < 2 or not self.hardware:
            return {link: link for link in self.links} | dict.fromkeys(
                self.hardware, (self.links or [min(self.hardware)])[0]
            )
        # A rail does not go with its carriage, nor a flywheel's shaft with the frame.
        avoided = set(self.sliders)
        riding = (part for part, link in self.link_of.items() if link in self.hardware)
        if not avoided and self.ground in self.links and any(map(self.is_wheel, riding)):
            avoided = {self.ground}
        sleeves = {seat.part for seat in self.pivot.seats if seat.cylinder.hollow}
        fits = sorted(self.pivot.fits, key=self._slackness)
        for choosy in (True, False):
            for hole, shaft in fits:
                outer, inner = (owners[self.link_of[seat.part]] for seat in (hole, shaft))
                if not (choosy and outer in avoided and shaft.part not in sleeves):
                    self._tie(owners, outer, inner)
        for piece in sorted(self.hardware):
            nearest = min(
                self.links, key=lambda link: (round(self.gap(link, piece), 3), link != self.ground)
            )
            self._tie(owners, owners[piece], nearest)
        return owners

    def gap(self, first: int, second: int) -> float:
        """Between two links' nearest seats; negative if they overlap."""
        both = self.seats[first], self.seats[second]
        return min(axial_gap(a.cylinder, b.cylinder) for a in both[0] for b in both[1])

    def carried(self, link: int) -> list[RoundFace]:
        """The seats of a link and of its hardware."""
        return [seat for seat in self.pivot.seats if self._owner(seat) == link]

    def running_fits(self, link: int) -> list[HoleAndShaft]:
        """Where a link or its hardware meets a shaft or hole that moves against them."""
        return [fit for fit, ends in self._running if link in ends]

    @cached_property
    def _running(self) -> list[tuple[HoleAndShaft, set[int]]]:
        ends = ((fit, set(map(self._owner, fit))) for fit in self.pivot.fits)
        return [(fit, links) for fit, links in ends if len(links) > 1]

    @cached_property
    def host(self) -> int:
        """The link that the others are hinged to: the frame, or else the one with the pin."""
        if self.ground in self.links and not self.sliders:
            return self.ground

        def claim(link: int) -> tuple[bool, bool, float]:
            low, high = self.pivot.span(self.carried(link) if self.sliders else self.seats[link])
            own = any(self.link_of[fit.shaft.part] == link for fit in self.pivot.fits if fit.close)
            return link not in self.sliders, own, round(high - low, 3)

        return max(self.links, key=claim)

    @cached_property
    def pairs(self) -> list[JointCandidate]:
        return [self._pair(link) for link in self.links if link != self.host]

    def _owner(self, seat: RoundFace) -> int:
        return self.owners[self.link_of[seat.part]]

    def _slackness(self, fit: HoleAndShaft) -> tuple[bool, bool, float, float]:
        ends = np.subtract(self.pivot.span([fit.hole]), self.pivot.span([fit.shaft]))
        flush = bool(np.abs(ends).min() <= FLUSH * fit.shaft.cylinder.radius)
        return not fit.close, not flush, round(fit.gap, 4), -round(fit.overlap, 3)

    def _tie(self, owners: dict[int, int], first: int, second: int) -> None:
        kept, gone = (second, first) if first in self.hardware else (first, second)
        if gone in self.hardware:
            owners.update({link: kept for link, owner in owners.items() if owner == gone})

    def _bearing(self, link: int) -> list[RoundFace]:
        """The link's own seats that do the work: not a counterbore beside them."""
        seats = self.seats[link]
        bore = min(seat.cylinder.radius for seat in seats)
        narrow = [seat for seat in seats if seat.cylinder.radius < 1.2 * bore]
        return [seat for seat in seats if seat in self.pivot.fitted] or narrow

    def _pair(self, link: int) -> JointCandidate:
        sides = self._bearing(self.host), self._bearing(link)
        spans = np.array([self.pivot.span(seats) for seats in sides])
        station = (spans[:, 0].max() + spans[:, 1].min()) / 2
        at = self.pivot.spine.centre + station * self.pivot.axis
        # The largest part speaks for its link at every pivot, so that its lengths stay its own.
        first, second = (max(seats, key=self._weight) for seats in sides)
        diameter, gap, evidence, confidence = self._evidence(link, sides)
        slides = (self.host in self.sliders) != (link in self.sliders)
        sense = np.sign(first.cylinder.axis @ second.cylinder.axis)
        return JointCandidate(
            "cylindrical" if slides else "revolute",
            (first.part, second.part),
            (_foot(first.cylinder, at), _foot(second.cylinder, at)),
            (first.cylinder.axis, sense * second.cylinder.axis),
            evidence + (", with room to slide" if slides else ""),
            confidence,
            pivot=self.pivot,
            diameter=diameter,
            length=float(np.ptp(spans, axis=1).min()),
            gap=gap,
        )

    def _rolling_bore(self, link: int) -> float | None:
        """One ring round another with a space between, each a close fit on its other side."""
        for fit in self.running_fits(link):
            if fit.close or not all(self.link_of[seat.part] in self.hardware for seat in fit):
                continue
            close = [other for other in self.pivot.fits if other.close]
            bores = [f.shaft.cylinder.radius for f in close if f.hole.part == fit.shaft.part]
            if bores and any(other.shaft.part == fit.hole.part for other in close):
                return 2 * min(bores)
        return None

    def _weight(self, seat: RoundFace) -> tuple[float, int, float]:
        return float(f"{self.solids[seat.part].volume:.4g}"), -seat.part, seat.cylinder.length

    def _evidence(
        self, link: int, sides: tuple[list[RoundFace], list[RoundFace]]
    ) -> tuple[float, float | None, str, float]:
        """The diameter, the gap round the pin, the reason to believe in it, and how firmly."""
        running = self.running_fits(link)
        if bore := self._rolling_bore(link):
            return bore, 0.0, f"a rolling bearing on a {millimetres(bore)} shaft", SURE
        if running:
            fit = min(running, key=lambda fit: (not fit.close, -round(fit.overlap, 3), -fit.gap))
            pin, hole = 2 * fit.shaft.cylinder.radius, 2 * fit.hole.cylinder.radius
            evidence = f"a {millimetres(pin)} shaft in a {millimetres(hole)} hole"
            return (
                pin if fit.close else min(hole, pin),
                fit.gap,
                evidence,
                SURE if fit.close else LOOSE,
            )
        sizes = [2 * min(seat.cylinder.radius for seat in seats) for seats in sides]
        named = " and ".join(dict.fromkeys(map(millimetres, sizes)))
        if self.pivot.evidence:
            return min(sizes), None, self.pivot.evidence, GUESSED
        others = (other for other in self.seats if self.owners[other] != link)
        apart = min(self.gap(link, other) for other in others)
        evidence = f"holes of {named} line up"
        if apart > min(sizes) / 4:
            return min(sizes), None, f"{evidence} {millimetres(apart)} apart, with no pin", SPANNING
        return min(sizes), None, f"{evidence}, with no pin", BARE


def _foot(cylinder: Cylinder, point: Array) -> Array:
    return cylinder.centre + cylinder.axis * float((point - cylinder.centre) @ cylinder.axis)


def ball_pairs(ball: BallSeat, link: Callable[[int], int]) -> list[JointCandidate]:
    """Make a ball joint between the ball's link and each other link that has a socket on it."""
    host, sphere = next(item for item in ball.spheres if not item[1].hollow)
    sockets = {link(part): (part, own) for part, own in ball.spheres if link(part) != link(host)}
    up = np.array([0.0, 0.0, 1.0])
    return [
        JointCandidate(
            "spherical",
            (host, part),
            (sphere.centre, socket.centre),
            (up, up),
            f"a {millimetres(2 * sphere.radius)} ball in a "
            + (f"socket that covers {socket.cover:.0%}" if socket.cover else "plain hole"),
            SURE if socket.cover else SPANNING,
            diameter=2 * sphere.radius,
            gap=2 * (socket.radius - sphere.radius),
        )
        for part, socket in sockets.values()
    ]
