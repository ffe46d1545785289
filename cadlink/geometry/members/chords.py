"""Which joints of a body its material really runs between, and whose material is whose."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
import shapely

from cadlink.geometry.members.cuts import Areas, Chord, Cuts, Shape, cut_along
from cadlink.solver.arrays import Array, cross, dot, unit
from cadlink.solver.links.layout import (
    Line,
    crossing,
    joining_pairs,
    nearest_on,
    reach_out,
    thickness_direction,
)
from cadlink.solver.model import Joint

__all__ = ["Layout", "shared_out"]

#: A chord is followed by material if it passes only through holes under this share of its length.
WIDEST_HOLE = 0.3
#: A branch shorter than this share of the chord that it leaves is a lug, and rigid.
SHORTEST_BRANCH = 0.05
#: Where a chord is probed for material, as shares of its length.
PROBES = np.linspace(0.11, 0.89, 9)
BISECTIONS = 14


class Layout:
    """Chords that join all of a body's stations, straight through material where they can."""

    def __init__(
        self, shape: Shape, stations: Mapping[str, Array], joints: Sequence[Joint], *, flat: bool
    ) -> None:
        self.shape, self.stations, self.joints = shape, stations, joints
        #: The stations are in one plane, from which the material may stand off in layers.
        self.flat = flat
        self.chords: list[Chord] = []
        self._groups = {name: {name} for name in stations}

    def cuts(self, stated: Sequence[tuple[str, str]] = ()) -> list[Cuts]:
        for pair in stated:
            self._add(self._direct(pair))
        if not stated:
            self._add_straight()
        if not self.chords and len(self.stations) > 2:
            self._add_star()
        for name in self.stations:
            if self.chords and len(self._groups[name]) == 1:
                self._add_branch(name)
        # What is left must be joined by bent members.
        for chord in self._still_apart():
            self._add(chord)
        return [cut_along(self.shape, chord) for chord in self.chords]

    def _add_straight(self) -> None:
        if len(self.stations) < 3:
            return
        for chord in map(self._direct, sorted(joining_pairs(self.stations, 0.0), key=self._span)):
            slack = SHORTEST_BRANCH * chord.length
            ends = set(chord.between)
            others = (other for other in self.chords if ends.isdisjoint(other.between))
            clear = all(crossing(_line(chord), _line(other), slack) is None for other in others)
            if clear and self._followed(chord):
                self._add(chord)
        for chord in self._still_apart():
            if self._followed(chord):
                self._add(chord)

    def _still_apart(self) -> Iterator[Chord]:
        """Shortest first, the chords between stations that nothing joins yet."""
        for first, second in sorted(combinations(self.stations, 2), key=self._span):
            if second not in self._groups[first]:
                yield self._direct((first, second))

    def _add_star(self) -> None:
        """Spokes from one hub, as in a Y."""
        names, points = list(self.stations), np.array([*self.stations.values()])
        for hub in (points.mean(axis=0), _median_point(points)):
            reaches = np.linalg.norm(points - hub, axis=1)
            if reaches.min() < SHORTEST_BRANCH * reaches.max():
                continue
            spokes = [
                self._chord(Line((names[index - 1], name), hub, points[index]), branch=True)
                for index, name in enumerate(names)
            ]
            if all(map(self._followed, spokes)):
                for spoke in spokes:
                    self._add(spoke)
                return

    def _add_branch(self, name: str) -> None:
        """A stem square to another chord, as in a T."""
        lines = [_line(chord) for chord in self.chords]
        index, share = nearest_on(lines, self.stations[name])
        stem = reach_out(lines, name, self.stations[name])
        if math.dist(stem.start, stem.end) < SHORTEST_BRANCH * self.chords[index].length:
            self._join(*stem.between)
        elif 0 < share < 1 and self._followed(chord := self._chord(stem, branch=True)):
            self._add(chord)

    def _followed(self, chord: Chord) -> bool:
        areas = self.shape.cut(chord, PROBES * chord.length)
        reach = WIDEST_HOLE * chord.length / 2
        depth = 1e3 * chord.length if self.flat else reach
        near = shapely.intersection(areas, shapely.box(-reach, -depth, reach, depth))
        bounds = shapely.bounds(near).reshape(-1, 2, 2)[..., : 1 if self.flat else 2]
        flanked = (bounds[:, 0] <= 0).all() and (bounds[:, 1] >= 0).all()
        hits = shapely.intersects(near, shapely.LineString([(0, -depth), (0, depth)]))
        return bool(flanked and (hits.mean() > 0.5 or self._slotted(near)))

    @staticmethod
    def _slotted(near: Areas) -> bool:
        """Rails on either side, alike, as against two other members that happen to pass by."""
        centres = shapely.get_coordinates(shapely.centroid(near))[:, 0]
        widths = np.ptp(shapely.bounds(near)[:, ::2], axis=1)
        return bool((np.abs(centres) < SHORTEST_BRANCH * widths).all())

    def _span(self, pair: tuple[str, str]) -> float:
        return math.dist(self.stations[pair[0]], self.stations[pair[1]])

    def _direct(self, pair: tuple[str, str]) -> Chord:
        return self._chord(Line(pair, self.stations[pair[0]], self.stations[pair[1]]))

    def _chord(self, line: Line, *, branch: bool = False) -> Chord:
        along, up = unit(line.end - line.start), thickness_direction(line, self.joints)
        axes = np.array([along, cross(up, along), up])
        return Chord(line.between, line.start, axes, math.dist(line.start, line.end), branch)

    def _add(self, chord: Chord) -> None:
        self.chords.append(chord)
        self._join(*chord.between)

    def _join(self, first: str, second: str) -> None:
        group = self._groups[first] | self._groups[second]
        self._groups.update(dict.fromkeys(group, group))


def shared_out(cuts: Cuts, others: Sequence[Chord]) -> tuple[Cuts, float]:
    """Leave each chord the material nearest to it; also the share of cuts that this narrowed.

    Near a corner that would mitre it to nothing, so it keeps at least its usual width.
    """
    if not others:
        return cuts, 0.0
    whole = shapely.bounds(cuts.areas)
    if np.isnan(whole).all():
        return cuts, 0.0
    far = 2 * float(np.nanmax(np.abs(whole)))
    left, right = (side * _own_reach(cuts, others, side, far) for side in (-1, 1))
    bounds = shapely.bounds(shapely.intersection(cuts.areas, shapely.box(left, -far, right, far)))
    if np.isnan(bounds).all():
        return cuts, 1.0
    left = np.minimum(left, np.nanmedian(bounds[:, 0]))
    right = np.maximum(right, np.nanmedian(bounds[:, 2]))
    kept = shapely.intersection(cuts.areas, shapely.box(left, -far, right, far))
    slack = 1e-3 * far
    sides = shapely.box([left - slack, right], -far, [left, right + slack], far)
    narrowed = (shapely.area(shapely.intersection(cuts.areas, sides)) > 0).any(axis=0)
    return cuts._replace(areas=kept), float(np.diff(cuts.edges) @ narrowed / cuts.chord.length)


def _own_reach(cuts: Cuts, others: Sequence[Chord], side: int, far: float) -> Array:
    """How far to one side each cut can go before another chord is nearer."""
    chord = cuts.chord
    roots = chord.start + cuts.places[:, None] * chord.axes[0]
    starts = np.array([other.start for other in others])
    runs = np.array([other.end for other in others]) - starts
    reach = np.full(len(roots), far / 2)
    for step in far / 2 ** np.arange(2, BISECTIONS):
        offsets = (roots + side * reach[:, None] * chord.axes[1])[:, None] - starts
        gaps = offsets - np.clip(dot(offsets, runs) / dot(runs, runs), 0, 1)[..., None] * runs
        reach += np.where(dot(gaps, gaps).min(axis=1) >= reach**2, step, -step)
    return reach


def _median_point(points: Array) -> Array:
    """The point with the least sum of distances, by Weiszfeld's iteration."""
    hub: Array = points.mean(axis=0)
    for _ in range(30):
        weights = 1 / (np.linalg.norm(points - hub, axis=1) + 1e-9)
        hub = weights @ points / weights.sum()
    return hub


def _line(chord: Chord) -> Line:
    return Line(chord.between, chord.start, chord.end)
