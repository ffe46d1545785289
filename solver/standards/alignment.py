"""The default misalignment between the bearings of one joint.

Bores in one solid are machined in one setting, and are assumed to be aligned. Seats in separate
parts are each placed and bolted on their own.
"""

import math
from collections.abc import Iterator, Sequence

from cadlink.solver.grouping import Groups
from cadlink.solver.links.bearings import SizedBearing
from cadlink.solver.model import GROUND
from cadlink.solver.standards.iso2768 import RUN_OUT, general_tolerance
from cadlink.solver.standards.processes import Process
from cadlink.solver.standards.tolerances import SeatLimit

__all__ = ["bearing_limits", "separate_seats"]


def separate_seats(bearings: Sequence[SizedBearing], body: str) -> list[tuple[int, ...]]:
    """Group the numbers of a joint's bearings by the solid that holds them on this body."""
    joint = bearings[0].joint
    side, numbers = joint.bodies.index(body), tuple(item.number for item in bearings)
    if joint.alignment or (joint.rail and joint.rail.body == body):
        return [numbers]
    parts = [set(item.stated.parts[side]) for item in bearings]
    if not all(parts):
        # With no solids to look at, the shaft is one piece and each housing is a part of its own.
        housing = GROUND if GROUND in joint.bodies else joint.bodies[0]
        shaft = bearings[0].stated.shaft or (joint.rail.body if joint.rail else "")
        is_housing = body != shaft if shaft else body == housing
        return [(number,) for number in numbers] if is_housing else [numbers]
    pairs = ((i, j) for i, own in enumerate(parts) for j in range(i) if own & parts[j])
    return sorted(
        tuple(sorted(i + 1 for i in group)) for group in Groups.of(len(parts), pairs).all()
    )


def bearing_limits(bearings: Sequence[SizedBearing], process: Process) -> Iterator[SeatLimit]:
    """General tolerances between the bearings of one joint."""
    joint, grade = bearings[0].joint, process.tolerance_class
    tilt, basis = math.radians(process.tilt), f"ISO 2768-{grade}"
    # Neighbours are placed from each other, so a short row is truer than the run-out class.
    zone = min(RUN_OUT[grade], (bearings[-1].along - bearings[0].along) * tilt)
    locating = [item for item in bearings if item.locates and joint.type == "revolute"]
    for body in joint.bodies:
        groups = separate_seats(bearings, body)
        for group in groups if len(groups) > 1 else ():
            yield SeatLimit(body, joint.name, zone, tilt, basis, False, bearings=group)
        for item in () if joint.alignment == "aligned" else locating[1:]:
            along = general_tolerance(grade, item.along - locating[0].along)
            yield SeatLimit(
                body, joint.name, 0, 0, basis, False, bearings=(item.number,), axial=along
            )
