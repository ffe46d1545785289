"""A strand as a member: each stretch runs through its own centroid, at its own slope."""

import math
from itertools import groupby

import numpy as np
import shapely
from shapely import Polygon

from cadlink.geometry.members.cuts import Cuts
from cadlink.geometry.members.profiles import measure_section
from cadlink.geometry.members.strands import STEEPEST, Strand
from cadlink.solver.arrays import Array, cross, unit, vector
from cadlink.solver.model import Member, Section, Stretch

__all__ = ["member_of"]

#: A slope under this is none, and ends closer than this share of the chord meet.
LEVEL = 1e-3
#: A sideways step is taken as rigid. Beyond this many times the section's size, that is rough.
LARGEST_STEP = 1.0


def member_of(cuts: Cuts, strand: Strand, *, rough: bool) -> Member:
    """Convert a strand of cross-sections to a beam through their centroids."""
    strand = _pinned(cuts, strand)
    chord, numbers = cuts.chord, list(strand)
    places, lengths = cuts.places[numbers], np.diff(cuts.edges)[numbers]
    wholes = [shapely.geometrycollections(islands) for islands in strand.values()]
    centres = shapely.get_coordinates(shapely.centroid(wholes))
    slopes = _slopes(places, centres)
    steps = np.diff(centres, axis=0) - (slopes[:-1] + slopes[1:]) / 2 * np.diff(places)[:, None]
    sizes = np.sqrt(shapely.area(wholes))
    rough |= bool((np.hypot(*steps.T) > LARGEST_STEP * np.minimum(sizes[:-1], sizes[1:])).any())
    rough |= bool(np.abs(slopes).max() >= STEEPEST)
    course: list[Stretch] = []
    sections: list[Section] = []
    for index, parted in enumerate(_parted(strand, lengths)):
        run = np.append(1, slopes[index])
        axes = _square_to(run)
        islands = [_projected(island, axes[1:, 1:]) for island in strand[numbers[index]]]
        section, angle = measure_section(islands, parted)
        middle = chord.start + np.append(places[index], centres[index]) @ chord.axes
        half = lengths[index] / 2 * run @ chord.axes
        up = (math.cos(angle) * axes[2] - math.sin(angle) * axes[1]) @ chord.axes
        stretch = Stretch(vector(middle - half), vector(middle + half), vector(up))
        if course and section == sections[-1] and _continues(course[-1], stretch):
            course[-1] = Stretch(course[-1].start, stretch.end, stretch.up)
        else:
            course.append(stretch)
            sections.append(section)
    ends = (course[0].start, course[-1].end, vector(chord.axes[2]))
    return Member(chord.between, *ends, tuple(sections), tuple(course), chord.branch, rough)


def _pinned(cuts: Cuts, strand: Strand) -> Strand:
    """A pin stiffens the eye that it fills. The cut through its centre stays open, for stress."""
    filled, last = dict(strand), len(cuts.areas) - 1
    for numbers, depths in (
        (range(1, last), cuts.places),
        (range(last - 1, 0, -1), cuts.chord.length - cuts.places),
    ):
        for number in numbers:
            if len(strand.get(number, ())) < 2:
                break
            spans = shapely.bounds(strand[number])[:, ::2]
            on_the_chord = (spans.prod(axis=1) <= 0).any()
            if on_the_chord or depths[number] > min(-spans.min(), spans.max()):
                break
            filled[number] = [shapely.MultiPolygon(strand[number]).convex_hull]
    return filled


def _slopes(places: Array, centres: Array) -> Array:
    """(n, 2): the mean slope, but at most twice the gentler side's: a step is not a ramp."""
    rises = np.diff(centres, axis=0) / np.diff(places)[:, None]
    if len(rises) < 2:
        return np.zeros_like(centres)
    before, after = np.vstack((rises[1], rises)), np.vstack((rises, rises[-2]))
    most = np.minimum(2 * np.minimum(np.abs(before), np.abs(after)), STEEPEST)
    slopes = np.clip(np.gradient(centres, places, axis=0), -most, most)
    return np.where((before * after > 0) & (np.abs(slopes) > LEVEL), slopes, 0.0)


def _parted(strand: Strand, lengths: Array) -> list[float]:
    """For each cut, the length of the run of cuts with as many islands as it has."""
    parted: list[float] = []
    for _, run in groupby(map(len, strand.values())):
        count = len(list(run))
        parted += [float(lengths[len(parted) : len(parted) + count].sum())] * count
    return parted


def _square_to(run: Array) -> Array:
    along = unit(run)
    sideways = unit(cross(np.eye(3)[2], along))
    return np.array([along, sideways, cross(along, sideways)])


def _projected(island: Polygon, matrix: Array) -> Polygon:
    """An oblique cut through a bar, seen along the bar, is its true section."""
    return shapely.transform(island, lambda points: points @ matrix.T)


def _continues(first: Stretch, second: Stretch) -> bool:
    one, other = (np.subtract(item.end, item.start) for item in (first, second))
    turned = max(math.dist(unit(one), unit(other)), math.dist(first.up, second.up))
    return turned <= LEVEL and math.dist(first.end, second.start) <= LEVEL * math.hypot(*other)
