"""The contacts of every bearing, as rows that read them off the wrenches at the links' ports.

Clearance, friction, pressure and the give of the bearing itself all act at these contacts.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.links import Link
from cadlink.solver.links.bearings import SizedBearing
from cadlink.solver.links.elastic import wrench_shift
from cadlink.solver.model.bearings import GUIDED
from cadlink.solver.standards.rolling import BallBearing, ball_bearing
from cadlink.solver.statics.bearings import contact_rows
from cadlink.solver.statics.load_sharing import ContactPoint, LoadSharing

__all__ = ["BearingContact", "PlacedBearing", "placed_bearings"]

#: A "tilt" is a ball bearing's moment, as the forces on its balls. A "twist" is a slide's couple
#: about its axis, as the forces at its corners.
Role = Literal["radial", "tilt", "thrust", "twist"]


class BearingContact(NamedTuple):
    """One contact of a bearing, with the rows that give its force."""

    role: Role
    port: int
    #: (3, 6): from that port's wrench to the force at the contact, in N.
    rows: Array
    #: mm²: the projected area that takes it.
    area: float
    #: mm/N: how far it gives, beyond the links' own bending.
    give: float = 0.0


@dataclass(frozen=True, eq=False)
class PlacedBearing:
    """A bearing among the ports of a network."""

    size: SizedBearing
    contacts: tuple[BearingContact, ...]
    #: 0 or 1: the joint's body on whose ports the contacts are read.
    holder: int
    #: For each of the joint's bodies: a stretch of the port wrenches, and the (6, n) rows from it
    #: to this bearing's wrench about its middle. A rail takes its bearings only all together.
    loads: tuple[tuple[slice, Array], ...]
    ball: BallBearing | None

    @property
    def span(self) -> slice:
        return self.loads[self.holder][0]

    @property
    def radial_rows(self) -> Array:
        """(3, n): from `span` to its net radial force."""
        return sum(
            (self.widened(item) for item in self.contacts if item.role == "radial"),
            np.zeros((3, self.span.stop - self.span.start)),
        )

    def widened(self, contact: BearingContact) -> Array:
        """(3, n): a contact's rows, to be read off `span`."""
        before = 6 * contact.port - self.span.start
        return np.pad(contact.rows, ((0, 0), (before, self.span.stop - 6 * contact.port - 6)))


def placed_bearings(
    sharing: LoadSharing, links: Mapping[str, Link], own: tuple[int, int], seats: tuple[int, int]
) -> Iterator[PlacedBearing]:
    """Yield each bearing of a joint with its contacts, placed among the network's ports.

    `own` is the joint's port on each body, and `seats` the first of those that it adds.
    """
    holder, touches = sharing.holder, sharing.touches
    young = 1 / sum(1 / links[name].material.young for name in sharing.joint.bodies)
    shares = sharing.share.reshape(-1, 6, 6)
    for size in sharing.bearings:
        mine = [index for index, touch in enumerate(touches) if touch.bearing is size]
        outside = size.stated.outside_diameter
        ball = ball_bearing(size.diameter, outside) if size.is_ball_bearing else None
        contacts = [
            item._replace(port=seats[holder] + index)
            if sharing.spread
            else item._replace(port=own[holder], rows=item.rows @ shares[index])
            for index in mine
            for item in _contacts(sharing, touches[index], ball, young)
        ]
        arms = np.hstack(
            [wrench_shift((touches[i].along - size.along) * sharing.axis) for i in mine]
        )
        loads = []
        for side in (0, 1):
            if sharing.track and side != holder:
                first, rows = own[side], wrench_shift(-size.along * sharing.axis)
            elif sharing.spread:
                first, rows = seats[side] + mine[0], arms
            else:
                first, rows = own[side], arms @ shares[mine].reshape(-1, 6)
            loads.append((slice(6 * first, 6 * first + rows.shape[1]), rows))
        yield PlacedBearing(size, tuple(contacts), holder, tuple(loads), ball)


def _contacts(
    sharing: LoadSharing, touch: ContactPoint, ball: BallBearing | None, young: float
) -> Iterator[BearingContact]:
    """With rows for the wrench at this point, and no port yet."""
    joint, size = sharing.joint, touch.bearing
    area = size.diameter * touch.length
    first, second, third = contact_rows(joint, sharing.axis, size.length, size.diameter)
    # A shaft sinks into a bore about as far as a cube of the two materials would shorten, the
    # cube as long as the bore presses. With one bearing, the links' beams stand for that.
    give = 1 / (young * min(touch.length, size.diameter)) if len(sharing.bearings) > 1 else 0.0
    if joint.type not in GUIDED:
        yield BearingContact("radial", 0, first, np.pi / 4 * size.diameter**2)
    elif ball:
        yield BearingContact("radial", 0, first + second, area, 1 / ball.radial_stiffness)
        if touch.tilts:
            # The balls on two opposite sides share a moment, as a couple across the pitch circle.
            per_moment = 2 / ball.pitch_diameter
            rows = (first - second) * size.length / 2 * per_moment
            yield BearingContact("tilt", 0, rows, area, 1 / (ball.tilt_stiffness * per_moment**2))
    elif len(sharing.bearings) == 1:
        yield from (BearingContact("radial", 0, rows, area / 2) for rows in (first, second))
    else:
        yield BearingContact("radial", 0, first + second, area, give)
    if touch.locates and third.any():
        role: Role = "twist" if joint.type == "prismatic" else "thrust"
        yield BearingContact(role, 0, third, area, 1 / ball.axial_stiffness if ball else give)
