"""Rails: where a sliding joint's bearings travel, and the stations that take their loads."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, cross, unit, vector
from cadlink.solver.links.describe import Link
from cadlink.solver.model import STEEL, Joint, Material, Rail, Round, Section
from cadlink.solver.model.bearings import SLIDING

__all__ = ["Span", "Track", "track_of"]

#: Intervals along a rail. A load between two stations bends it as if shared out to them, which
#: leaves out less than a thousandth of the deflection at mid-span.
INTERVALS = 16
#: MPa: a body at least this stiff is of some steel, and so are its rails.
STEEL_LIKE = 180_000.0


@dataclass(frozen=True, eq=False)
class Span:
    """A free length of a rail, with its stations in mm along the axis from the joint's point."""

    stations: Array
    #: The numbers of the supports at its ends: two, or one for an overhang.
    supports: tuple[int, ...]
    #: Its far end along the axis is free.
    overhangs_forwards: bool


@dataclass(frozen=True, eq=False)
class Track:
    """A rail as one joint travels on it."""

    joint: Joint
    rail: Rail
    section: Section
    material: Material
    spans: tuple[Span, ...]

    @property
    def stations(self) -> Array:
        return np.concatenate([span.stations for span in self.spans])


def track_of(joint: Joint, links: Mapping[str, Link], diameter: float) -> Track | None:
    """The joint's rail, or a beam of one of its links that runs through it along its axis."""
    rail = joint.rail or _beam_as_rail(joint, links)
    if rail is None:
        return None
    axis = unit(joint.axis)
    low, high = sorted(float(axis @ np.subtract(at, joint.at)) for at in (rail.start, rail.end))
    held = sorted(
        (middle - item.length / 2, middle + item.length / 2, number)
        for number, item in enumerate(rail.supports)
        for middle in [float(axis @ np.subtract(item.at, joint.at))]
    )
    before: tuple[int, ...] = ()
    spans, start = [], low
    for end, next_start, number in [*held, (high, high, -1)]:
        if end - start > 1e-3 * (high - low):
            supports = (*before, *((number,) if number >= 0 else ()))
            stations = _stations(start, end, (high - low) / INTERVALS)
            spans.append(Span(stations, supports, overhangs_forwards=number < 0))
        if next_start >= start:
            start, before = next_start, (number,)
    own = links[rail.body].material
    material = own if own.young >= STEEL_LIKE else STEEL
    section = rail.section or Round(diameter)
    return Track(joint, rail, section, material, tuple(spans)) if spans else None


def _stations(start: float, end: float, step: float) -> Array:
    """Evenly spaced, but with one at the drawn place, where a joint that never slides stays."""
    stations = np.linspace(start, end, max(math.ceil((end - start) / step - 1e-6), 2) + 1)
    inner = stations[1:-1]
    if start + step / 4 < 0 < end - step / 4:
        inner[np.abs(inner).argmin()] = 0.0
    return stations


def _beam_as_rail(joint: Joint, links: Mapping[str, Link]) -> Rail | None:
    found = []
    axis = unit(joint.axis)
    for link in (links[name] for name in joint.bodies if joint.type in SLIDING):
        runs = np.array([(m.start, m.end) for m in link.members]).reshape(-1, 2, 3) - joint.at
        near = np.linalg.norm(cross(runs, axis), axis=-1).max(axis=1) <= 1e3 * link.tolerance
        along = runs[near] @ axis
        if link.elastic and min(-along.min(initial=0), along.max(initial=0)) > link.tolerance:
            start, end = (vector(joint.at + reach * axis) for reach in (along.min(), along.max()))
            found.append(Rail(link.name, start, end))
    return found[0] if len(found) == 1 and len(joint.bearings) < 2 else None
