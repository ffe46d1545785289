"""Gear teeth, found in a cut through a solid as a radius that rises and falls evenly."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from cadlink.importers.step.features.solids import Solid
from cadlink.solver.arrays import Array, square_to

__all__ = ["Teeth", "cut", "find_teeth", "section"]

#: Directions in which the outline is measured: enough for some 250 teeth.
SAMPLES = 1440
#: A solid with fewer triangles has no teeth.
MIN_TRIANGLES = 90
#: Cuts are made through this many of the longest stretches along the axis.
CUTS = 4
#: A tooth stands at least this share of the radius above its neighbours' gaps.
PROMINENCE = 0.012
#: A sector has at least this many teeth in a row, and a whole wheel would have the second number.
MIN_ROW, MIN_COUNT = 4, 6
#: Teeth in a row agree in spacing, and in height for their depth, to this share.
EVEN = 0.15
#: A tooth's depth over the pitch; a standard one has 0.72.
DEPTH = (0.25, 1.4)


class Teeth(NamedTuple):
    """The teeth of one gear: their number, and their tip and root radii in mm."""

    #: Of the whole wheel, even if only a sector is cut.
    number: int
    tip: float
    root: float
    #: Along the axis.
    span: tuple[float, float]


def cut(solid: Solid, origin: Array, axis: Array, level: float) -> Array:
    """Cut a solid at `level` mm along an axis, giving (n, 2, 2) segments in `square_to` axes."""
    local = (solid.vertices - origin) @ np.array([*square_to(axis), axis]).T
    corners = local[solid.triangles]
    after = np.roll(corners, -1, axis=1)
    crosses = (corners[..., 2] > level) != (after[..., 2] > level)
    start, end = corners[crosses], after[crosses]
    points = start + (end - start) * ((level - start[:, 2]) / (end[:, 2] - start[:, 2]))[:, None]
    segments: Array = points[:, :2].reshape(-1, 2, 2)
    return segments


def section(solid: Solid, origin: Array, axis: Array) -> list[shapely.Polygon]:
    """The regions that a plane's cut bounds, holes included, in the axes of `square_to`."""
    segments = cut(solid, origin, axis, 1.3e-4 * solid.size)
    lines = shapely.linestrings(np.round(segments / solid.size, 7) * solid.size)
    return list(shapely.get_parts(shapely.polygonize(lines))) if len(segments) else []


def find_teeth(solid: Solid, origin: Array, axis: Array) -> list[Teeth]:
    """Find the gear teeth around an axis. A cluster gear gives one item for each wheel."""
    if len(solid.triangles) < MIN_TRIANGLES:
        return []
    levels = np.unique(((solid.vertices - origin) @ axis).round(3))
    # A twisted or tapered tooth has vertices at every height: then cut it evenly.
    if np.diff(levels).max(initial=0) < np.ptp(levels) / (2 * CUTS):
        levels = np.linspace(levels[0], levels[-1], 2 * CUTS + 1)
        stretches = np.arange(2 * CUTS)
    else:
        stretches = np.sort(np.argsort(-np.diff(levels))[:CUTS])
        stretches = stretches[np.diff(levels)[stretches] > 0.02 * np.ptp(levels)]
    found: list[Teeth] = []
    for k in stretches.tolist():
        span = float(levels[k]), float(levels[k + 1])
        segments = cut(solid, origin, axis, sum(span) / 2)
        if len(segments) < 4 * MIN_ROW:
            continue
        for profile in _profiles(segments):
            teeth = _row(profile, span)
            if teeth and found and found[-1].number == teeth.number:
                found[-1] = found[-1]._replace(span=(found[-1].span[0], span[1]))
            elif teeth:
                found.append(teeth)
    return found


def _profiles(segments: Array) -> tuple[Array, Array]:
    """The outermost radius in each direction, and the innermost with its sign turned."""
    ends = segments[..., 0] + 1j * segments[..., 1]
    turn = np.abs(np.angle(ends[:, 1] * ends[:, 0].conj()))
    counts = np.ceil(2 * turn * SAMPLES / math.tau).astype(int) + 2
    which = np.repeat(np.arange(len(ends)), counts)
    share = (np.arange(len(which)) - (np.cumsum(counts) - counts)[which]) / (counts[which] - 1)
    points = ends[which, 0] * (1 - share) + ends[which, 1] * share
    bins = np.floor(np.angle(points) * SAMPLES / math.tau).astype(int) % SAMPLES
    profiles = np.full((2, SAMPLES), -np.inf)
    np.maximum.at(profiles[0], bins, np.abs(points))
    np.maximum.at(profiles[1], bins, -np.abs(points))
    filled = np.flatnonzero(np.isfinite(profiles[0]))
    outer, inner = (
        np.interp(np.arange(SAMPLES), filled, p[filled], period=SAMPLES) for p in profiles
    )
    return outer, inner


def _turning_points(profile: Array) -> list[int]:
    """Valleys and peaks in turn, from a valley at the start."""
    values, slopes = profile.tolist(), np.sign(np.diff(profile))
    found, best, sign = [0], 0, 1
    for index in [*(np.flatnonzero(np.diff(slopes)) + 1).tolist(), len(values) - 1]:
        value = values[index]
        if sign * value > sign * values[best]:
            best = index
        elif sign * (values[best] - value) > PROMINENCE * abs(value):
            found.append(best)
            best, sign = index, -sign
    return [*found, len(values) - 1] if len(found) % 2 == 0 else found


def _row(profile: Array, span: tuple[float, float]) -> Teeth | None:
    """The longest row of like teeth."""
    profile = np.roll(profile, -int(profile.argmin()))
    turns = _turning_points(profile)
    if len(turns) < 2 * MIN_ROW:
        return None
    heights, valleys = profile[turns[1::2]], profile[turns[::2]]
    depths = heights - np.maximum(valleys[:-1], valleys[1:])
    if (np.abs(np.diff(heights)) < EVEN * depths[1:]).sum() < MIN_ROW - 1:
        return None
    # A tooth stands in the middle of what is above half its depth.
    tooth = np.minimum(np.searchsorted(turns[2::2], np.arange(SAMPLES)), len(heights) - 1)
    crown = profile >= (heights - depths / 2)[tooth]
    places = np.bincount(tooth, crown * np.arange(SAMPLES)) / np.maximum(
        np.bincount(tooth, crown), 1
    )
    steps = np.diff(places)
    step, depth = float(np.median(steps)), float(np.median(depths))
    even = (np.abs(steps - step) < EVEN * step + 1) & (np.abs(np.diff(heights)) < EVEN * depth)
    if even.sum() < MIN_ROW - 1:
        return None
    number = round(SAMPLES / float(steps[even].mean()))
    tip = float(np.median(heights[1:][even]))
    if number < MIN_COUNT or not DEPTH[0] < depth * number / abs(math.tau * tip) < DEPTH[1]:
        return None
    return Teeth(number, abs(tip), abs(tip - depth), span)
