"""Bearings that stand apart on one line, and are read as one joint."""

from collections.abc import Mapping

import numpy as np

from cadlink.importers.step.features.pivots import REACH_IN_DIAMETERS, axial_gap
from cadlink.importers.step.infer.advice import joint_line
from cadlink.importers.step.infer.hinges import Stack
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.pairs import Pair
from cadlink.solver.model import Joint
from cadlink.solver.wording import listing

__all__ = ["bearing_notes"]

#: The middle of each bearing, from the joint's own point along its axis, and the
#: bearing's length.
_Places = list[tuple[float, float]]


def bearing_notes(linkage: Linkage, joints: Mapping[Pair, Joint]) -> tuple[list[str], list[str]]:
    """Assumptions and warnings. Two bearings always lie on a line, but a third need not."""
    found = [(joint, _places(linkage, pair, joint)) for pair, joint in joints.items()]
    twos = [(joint, places) for joint, places in found if len(places) == 2]
    warnings = [
        f"The {len(places)} bearings of {joint.name} are taken as one joint, which hides their "
        "redundant constraints: they bind if they are out of line. To check that, put these under "
        f"[joints], each on its own line: {_lines(joint, places)}"
        for joint, places in found
        if len(places) > 2
    ]
    if not twos:
        return [], warnings
    assumption = (
        f"Two bearings in line are taken as one joint at {listing(j.name for j, _ in twos)}, so "
        "their redundant constraints are not counted. To check a pair, put entries like these "
        f"under [joints], each on its own line: {_lines(*twos[0])}"
    )
    return [assumption], warnings


def _places(linkage: Linkage, pair: Pair, joint: Joint) -> _Places:
    pivot = pair.pivot
    if pivot is None:
        return []
    reach = REACH_IN_DIAMETERS * (pair.diameter or 0)
    bearings: list[list[float]] = []
    for low, high in sorted(_meetings(linkage.stack(pivot), linkage.graph()[pair][1], reach)):
        if bearings and low - bearings[-1][1] <= reach:
            bearings[-1][1] = max(high, bearings[-1][1])
        else:
            bearings.append([low, high])
    origin = float((pair.points[0] - pivot.spine.centre) @ pivot.axis)
    sense = float(np.sign(pivot.axis @ joint.axis))
    return sorted((sense * ((low + high) / 2 - origin), high - low) for low, high in bearings)


def _meetings(stack: Stack, link: int, reach: float) -> list[tuple[float, float]]:
    """Where along the pivot the link bears on its host: on a shaft, or else hole beside hole."""
    span = stack.pivot.span
    fits = [fit for fit in stack.running_fits(link) if fit in stack.running_fits(stack.host)]
    if fits:
        ends = [(span([fit.hole]), span([fit.shaft])) for fit in fits]
        return [(max(a[0], b[0]), min(a[1], b[1])) for a, b in ends]
    return [
        span([own])
        for own in stack.seats[link]
        if any(axial_gap(own.cylinder, s.cylinder) <= reach for s in stack.seats[stack.host])
    ]


def _lines(joint: Joint, places: _Places) -> str:
    """The first bearing locates the shaft, and the others let it float along its axis."""
    axis = np.array(joint.axis)
    sizes = f"diameter = {joint.diameter:g}, length = {{:g}}"
    lines = [f'"{joint.name}".remove = true']
    for number, (along, length) in enumerate(places, 1):
        name, at = f'"{joint.name}-bearing{number}"', np.array(joint.at) + along * axis
        kind = joint.type if number == 1 else "cylindrical"
        lines.append(joint_line(name, kind, joint.bodies, at, axis, sizes.format(length)))
    return "; ".join(lines)
