"""Rails: where a sliding joint's bearings travel, and the stations that take their loads."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cadlink.solver.arrays import Array, cross, unit, vector
from cadlink.solver.links.describe import Link
from cadlink.solver.links.sections import section_constants
from cadlink.solver.model import Joint, Material, Rail, Round, Section
from cadlink.solver.model.bearings import SLIDING
from cadlink.solver.model.seats import rail_material

__all__ = ["RailSpan", "Track", "track_of"]

#: Intervals along a rail. A load between two stations is shared out to them.
INTERVALS = 16


@dataclass(frozen=True, eq=False)
class RailSpan:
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
    spans: tuple[RailSpan, ...]
    #: It stands on supports, or its body is elastic.
    bends: bool

    @property
    def stations(self) -> Array:
        return np.concatenate([span.stations for span in self.spans])

    def own_sag(self, places: Array) -> Array:
        """(N, 6 m, 6 m): the flexibility at (N, m) places with every station held.

        The stations miss this much, the bending of the interval in which a load stands.
        """
        count, points = places.shape
        stations, axis = self.stations, unit(self.joint.axis)
        lower = np.clip(np.searchsorted(stations, places) - 1, 0, len(stations) - 2)
        free = np.concatenate(
            [np.arange(len(s.stations)) < len(s.stations) - 1 for s in self.spans]
        )
        step = np.maximum(np.diff(stations), 1e-9)[lower]
        share = np.clip((places - stations[lower]) / step, 0, 1)
        # Green's function of a beam built in at both ends, and its slopes, for s up to t.
        s, t = (
            np.minimum(share[..., None], share[:, None]),
            np.maximum(share[..., None], share[:, None]),
        )
        h, rest, first = step[..., None], 1 - t, share[..., None] <= share[:, None]
        sag = h**3 * s**2 * rest**2 * (3 * t - s - 2 * s * t) / 6
        by_s = h**2 * s * rest**2 * (2 * t - s - 2 * s * t) / 2
        by_t = h**2 * s**2 * rest * (1 - 3 * t + 2 * s * t) / 2
        by_both = h * s * rest * (1 - 3 * t + 3 * s * t)
        across, turn = np.eye(3) - np.outer(axis, axis), cross(axis, np.eye(3)).T
        blocks = np.zeros((count, points, points, 6, 6))
        blocks[..., :3, :3] = sag[..., None, None] * across
        blocks[..., 3:, :3] = np.where(first, by_s, by_t)[..., None, None] * turn
        blocks[..., :3, 3:] = np.where(first, by_t, by_s)[..., None, None] * turn.T
        blocks[..., 3:, 3:] = by_both[..., None, None] * across
        together = (lower[..., None] == lower[:, None]) & free[lower][..., None] & self.bends
        stiffness = self.material.young * max(section_constants(self.section).second_moments)
        blocks *= (together / stiffness)[..., None, None]
        return blocks.transpose(0, 1, 3, 2, 4).reshape(count, 6 * points, 6 * points)


def track_of(joint: Joint, links: Mapping[str, Link], diameter: float) -> Track | None:
    """Return the track of a sliding joint: its rail, or a link's beam along its axis; or None."""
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
            spans.append(RailSpan(stations, supports, overhangs_forwards=number < 0))
        if next_start >= start:
            start, before = next_start, (number,)
    link = links[rail.body]
    material = rail_material(link.material) if held else link.material
    beams = link.members[:1] if link.basis != "measured" and not held else ()
    section = beams[0].sections[0] if beams else rail.section or Round(diameter)
    bends = bool(held) or (link.elastic and bool(beams or joint.rail))
    return Track(joint, rail, section, material, tuple(spans), bends) if spans else None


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
