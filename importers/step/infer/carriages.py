"""Carriages that flat faces do not show: wheels on a track, and blocks on a grooved rail."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.features.contacts import stop
from cadlink.importers.step.features.overlap import TrialMove
from cadlink.importers.step.features.pivots import Pivot, parallel, square
from cadlink.importers.step.features.solids import Solid
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.guides import BETWEEN, CAPTIVE, STUBBY, is_hub
from cadlink.importers.step.infer.hinges import millimetres
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.solver.arrays import Array, cross, dot, unit
from cadlink.solver.grouping import grouped

__all__ = ["add_carriages"]

#: A rail is this many times as long as it is wide, and its sides run along it to this sine.
SLENDER, STRAIGHT = 4.0, 0.01
#: At least this share of its surface is such sides; the rest is its ends and its bolt holes.
SIDES = 0.7
#: A wheel meets its track within this share of its radius, and this many make a carriage.
RIM, WHEELS = 0.15, 3
#: A block is held where a push of this share of the rail's width is stopped.
PUSH = 0.15
#: A block is at most this share of its rail long, and wider than the rail.
SHORT = 0.6


class _TrackWheel(NamedTuple):
    part: int
    pivot: Pivot
    rail: int


def add_carriages(linkage: Linkage) -> None:
    """Add the slides that wheels on a track, or blocks on a grooved rail, show."""
    rails = linkage.evidence.once("rails", lambda: _rails(linkage.solids))
    wheels = grouped(
        ((linkage.owner(wheel.part), _line(rails, wheel.rail)), wheel)
        for rail, way in rails.items()
        for wheel in _wheels(linkage, rail, way)
    )
    for (link, _), own in wheels.items():
        rail, count = own[0].rail, len({wheel.pivot for wheel in own})
        if count >= WHEELS and link != linkage.link(rail):
            parts = [wheel.part for wheel in own]
            evidence = f"{count} wheels run on a track"
            slider = linkage.main_part(link)
            pair = _pair(linkage, rail, slider, parts, rails[rail], evidence, BETWEEN)
            if _add(linkage, pair, weights.ROLLS):
                for wheel in own:
                    linkage.weld(rail, wheel.rail, weights.RAIL_HOLDERS)
    for rail, way in rails.items():
        for part in linkage.contacts.neighbours[rail]:
            if _is_apart(linkage, rail, part) and _is_captive(linkage, rail, part, way):
                evidence = "a block that can only run along a rail"
                pair = _pair(linkage, rail, part, [part], way, evidence, CAPTIVE)
                _add(linkage, pair, weights.SLIDES)


def _line(rails: dict[int, Array], rail: int) -> int:
    return next(other for other, way in rails.items() if parallel(way, rails[rail]))


def _is_apart(linkage: Linkage, rail: int, part: int) -> bool:
    """Whether their links have no joint and no bolt in common."""
    first, second = linkage.link(rail), linkage.link(part)
    if first == second or linkage.is_hardware(second) or linkage.is_hardware(first):
        return False
    return {first, second} not in map(set, linkage.graph().values())


def _add(linkage: Linkage, pair: JointCandidate, rule: weights.Rule) -> bool:
    fresh = _is_apart(linkage, *pair.parts)
    return fresh and linkage.claims.holds(rule, *pair.parts[::-1]) and linkage.add_if_it_moves(pair)


def _rails(solids: list[Solid]) -> dict[int, Array]:
    """The long parts of one section, each with its direction."""
    found = {}
    for part, solid in enumerate(solids):
        if solid.extents[2] < SLENDER * solid.extents[1]:
            continue
        corners = solid.vertices[solid.triangles]
        edges = (np.roll(corners, 1, axis=1) - corners).reshape(-1, 3)
        normals = cross(edges[::3], edges[1::3])
        areas = np.linalg.norm(normals, axis=1)
        # The direction that most of the surface runs along.
        way = np.linalg.eigh((normals.T / np.maximum(areas, 1e-30)) @ normals)[1][:, 0]
        sides = np.abs(normals @ way) < 5 * STRAIGHT * areas
        way = np.linalg.eigh((normals[sides].T / areas[sides]) @ normals[sides])[1][:, 0]
        long = np.ptp(solid.vertices @ way) > 0.9 * solid.extents[2]
        if long and areas[np.abs(normals @ way) < STRAIGHT * areas].sum() > SIDES * areas.sum():
            found[part] = way
    return found


def _wheels(linkage: Linkage, rail: int, way: Array) -> Iterator[_TrackWheel]:
    track = linkage.solids[rail]
    for part in linkage.contacts.neighbours[rail]:
        link = linkage.link(part)
        pivots = linkage.pivots_of(link)
        if not linkage.is_hardware(link) or not square(pivots[0].axis, way):
            continue
        pivot, wheel = pivots[0], linkage.solids[part]
        bores = [s.cylinder.radius for s in pivot.seats if s.part == part and s.cylinder.hollow]
        if (
            not bores
            or not linkage.stack(pivot).links
            or linkage.link(rail) in linkage.links_on(pivot)
        ):
            continue
        radius = float(wheel.radii(pivot.spine.centre, pivot.axis).max())
        low, high = wheel.span(wheel.centroid, pivot.axis)
        start, end = track.span(wheel.centroid, pivot.axis)
        sides = track.span(wheel.centroid, unit(cross(way, pivot.axis)))
        near = min(map(abs, sides)) if sides[0] * sides[1] > 0 else 0.0
        abreast = min(high, end) - max(low, start) > (high - low) / 2
        # The rim lies on the track, or reaches into its groove.
        if abreast and 0.5 * radius < near < (1 + RIM) * radius:
            yield _TrackWheel(part, pivot, rail)


def _is_captive(linkage: Linkage, rail: int, part: int, way: Array) -> bool:
    track, block = linkage.solids[rail], linkage.solids[part]
    (start, end), (low, high) = (solid.span(track.centroid, way) for solid in (track, block))
    if high - low > SHORT * (end - start) or low < start or high > end or not track.flats:
        return False
    first = max(track.flats, key=lambda flat: flat.area).normal
    if not square(first, way) or is_hub(linkage, part, rail, way, high - low):
        return False
    ways = first, cross(way, first)
    widths = [float(np.ptp(track.vertices @ across)) for across in ways]
    if not any(np.ptp(block.vertices @ a) > width for a, width in zip(ways, widths, strict=True)):
        return False
    if high - low < STUBBY * min(widths):
        return False
    blocked, pair = linkage.evidence.overlaps.blocked, [(part, rail)]
    pushes = [TrialMove.along(a, sign * PUSH * min(widths)) for a in ways for sign in (-1, 1)]
    runs = [TrialMove.along(way, sign * (high - low) / 3) for sign in (-1, 1)]
    return all(blocked(pair, push) for push in pushes) and not all(
        blocked(pair, run) for run in runs
    )


def _pair(
    linkage: Linkage,
    rail: int,
    slider: int,
    bearers: list[int],
    way: Array,
    evidence: str,
    confidence: float,
) -> JointCandidate:
    """`bearers` are the parts that touch the rail."""
    track, solids = linkage.solids[rail], [linkage.solids[part] for part in bearers]
    at = np.mean([solid.centroid for solid in solids], axis=0)
    axis = way * (np.sign(dot(at - track.centroid, way)) or 1.0)
    spans = np.array([solid.span(at, axis) for solid in solids])
    (start, end), low, high = track.span(at, axis), spans.min(), spans.max()
    moving, fixed = (
        [linkage.solids[part] for part in linkage.parts(linkage.link(k))] for k in (slider, rail)
    )
    down, up = (stop(moving, fixed, sign * axis, 0.01 * (high - low)) for sign in (-1, 1))
    return JointCandidate(
        "prismatic",
        (rail, slider),
        (at, at),
        (axis, axis),
        f"{evidence} {millimetres(end - start)} long",
        confidence,
        travel=(-min(down, float(low - start)), min(up, float(end - high))),
        length=float(high - low),
    )
