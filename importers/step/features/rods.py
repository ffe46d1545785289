"""Long round parts, and the threads and journals that tell a lead screw from a rail."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.features.pivots import FULL, parallel
from cadlink.importers.step.features.solids import ARC_STEP, Cylinder, Solid
from cadlink.importers.step.features.teeth import cut
from cadlink.solver.arrays import Array, cross, dot, square_to

__all__ = ["Rod", "Thread", "as_rod", "find_thread", "with_thread"]

#: A rod is at least this many diameters long.
SLENDER = 6.0
#: A thread takes at least so many triangles, and its flanks this share of the surface.
MIN_TRIANGLES, FLANKS = 300, 0.12
#: A flank leans along the axis by a sine between these.
LEANING = (0.3, 0.995)
#: It is cut into so many lengths, most of which must have flanks that face both ways.
LENGTHS = 4
#: It has at least so many turns.
TURNS = 3
#: A lead is measured over so many turns, for up to so many starts, and must match to this share.
MEASURED_TURNS, STARTS, MATCH = 25, 4, 0.5


class Thread(NamedTuple):
    """A modelled screw thread."""

    #: Through its crests.
    cylinder: Cylinder
    #: In mm a turn, positive for a right hand; None if it is drawn as rings.
    lead: float | None


class Rod(NamedTuple):
    """A long round part, in mm."""

    centre: Array
    axis: Array
    #: Over its longest stretch.
    radius: float
    length: float
    thread: Thread | None
    #: Whether it is turned down for a bearing, and whether it has a wide head or collar.
    stepped: bool
    headed: bool

    def is_on_axis(self, cylinder: Cylinder) -> bool:
        off = np.linalg.norm(cross(cylinder.centre - self.centre, self.axis))
        return parallel(cylinder.axis, self.axis) and bool(off < 0.3 * self.radius)


def as_rod(solid: Solid, thread: Thread | None) -> Rod | None:
    """The solid as a rod, if it is long and round over most of its length."""
    shafts = [c for c in solid.cylinders if not c.hollow and c.wrap > FULL]
    longest = max(shafts, key=lambda c: c.length, default=None)
    if longest is None or longest.length < SLENDER * longest.radius:
        return None
    origin, axis, radius = longest.centre, longest.axis, longest.radius
    low, high = solid.span(origin, axis)
    if high - low < SLENDER * 2 * radius or longest.length < 0.4 * (high - low):
        return None
    own = [c for c in shafts if parallel(c.axis, axis)]
    stepped = any(c.radius < 0.95 * radius and c.length > c.radius for c in own)
    headed = bool(solid.radii(origin, axis).max() > 2 * radius)
    thread = thread if thread and thread.cylinder.length > 0.4 * (high - low) else None
    return Rod(origin + axis * (low + high) / 2, axis, radius, high - low, thread, stepped, headed)


def with_thread(solid: Solid, thread: Thread | None) -> Solid:
    """Replace the crests and roots of a solid's thread by one plain cylinder."""
    if thread is None:
        return solid
    own = thread.cylinder

    def within(c: Cylinder) -> bool:
        step = c.centre - own.centre
        centred = np.linalg.norm(cross(step, own.axis)) < 0.1 * own.radius
        inside = abs(step @ own.axis) + c.length / 2 < own.length / 2 + 0.2 * own.radius
        alike = c.hollow == own.hollow and abs(c.radius / own.radius - 1) < 0.4
        return bool(centred and inside and alike and parallel(c.axis, own.axis))

    return replace(solid, cylinders=(*(c for c in solid.cylinders if not within(c)), own))


def find_thread(solid: Solid) -> Thread | None:
    """The thread of a screw or a nut, which lies on the part's own axis."""
    if len(solid.triangles) < MIN_TRIANGLES:
        return None
    moments, axes = np.linalg.eigh(solid.inertia)
    lone = 0 if moments[1] - moments[0] > moments[2] - moments[1] else 2
    if abs(moments[1] - moments[2 - lone]) > 0.05 * moments[1]:
        return None
    origin, axis = solid.centroid, axes[:, lone]
    whole = [c for c in solid.cylinders if c.wrap > 0.95 and abs(c.axis @ axis) > 0.99]
    for c in sorted(whole, key=lambda c: c.length * c.radius):
        if np.linalg.norm(cross(c.centre - solid.centroid, c.axis)) < 0.1 * c.radius:
            origin, axis = c.centre, c.axis
    corners = solid.vertices[solid.triangles] - origin
    normals = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas, middles = np.linalg.norm(normals, axis=1), corners.mean(axis=1)
    lean, radii = normals @ axis, np.linalg.norm(cross(corners, axis), axis=2)
    flank = (np.abs(lean) > LEANING[0] * areas) & (np.abs(lean) < LEANING[1] * areas)
    if not flank.any():
        return None
    usual = float(
        np.percentile(radii[flank].mean(axis=1), 50, weights=areas[flank], method="inverted_cdf")
    )
    flank &= np.abs(radii.mean(axis=1) / usual - 1) < 0.25
    if areas[flank].sum() < FLANKS * areas.sum():
        return None
    along = corners[flank] @ axis
    low, high = float(along.min()), float(along.max())
    bins = np.linspace(low, high, LENGTHS + 1)
    shares = [
        np.histogram(along.mean(axis=1), bins, weights=areas[flank] * (sign * lean[flank] > 0))[0]
        for sign in (-1, 1)
    ]
    if np.min(shares) < 0.4 * areas[flank].sum() / (2 * LENGTHS):
        return None
    # Chamfers at several steps are no thread: a line along one goes in and out of it many times.
    first, second = square_to(axis)
    sides = cut(solid, origin, first, 1e-3 * usual) @ np.array(square_to(first)) @ second > usual
    turns = np.count_nonzero(sides[:, 0] != sides[:, 1]) / 2
    if turns < TURNS:
        return None
    hollow = bool(dot(cross(normals[flank], axis), cross(middles[flank], axis)).sum() < 0)
    # A nut goes by the roots of its thread, as the screw in it goes by the crests.
    radius = float(np.percentile(radii[flank].max(axis=1), 75))
    angles = np.arange(0, math.tau, ARC_STEP)
    radials = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.array([first, second])
    centre = origin + axis * (low + high) / 2
    points = np.vstack([corners[flank].reshape(-1, 3), middles[flank]])
    lead = _lead(points @ np.array([first, cross(axis, first), axis]).T, (high - low) / turns)
    return Thread(Cylinder(centre, axis, radius, high - low, hollow, radials, 1.0), lead)


def _lead(points: Array, rough_pitch: float) -> float | None:
    """Of the helix whose crests best match these points, which are in axes with z along it."""
    points = points[points[:, 2] < points[:, 2].min() + MEASURED_TURNS * rough_pitch]
    points = points[np.random.default_rng(0).permutation(len(points))[:1500]]
    radii, angles = np.hypot(*points.T[:2]), np.arctan2(points[:, 1], points[:, 0])
    heights = radii - radii.mean()
    pitches, starts = rough_pitch * np.linspace(0.7, 1.3, 241), np.arange(-STARTS, STARTS + 1)
    waves = np.exp(1j * math.tau * points[:, 2] / pitches[:, None]) * heights
    matches = np.abs(waves @ np.exp(-1j * np.outer(angles, starts))) / np.abs(heights).sum()
    pitch, count = np.unravel_index(matches.argmax(), matches.shape)
    clear = matches.max() > max(MATCH, 1.3 * np.delete(matches, count, axis=1).max())
    return round(float(pitches[pitch]), 2) * int(starts[count]) if clear and starts[count] else None
