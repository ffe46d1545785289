"""Slides between flat faces: a block in a slot, a carriage on a rail, a dovetail."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.features.contacts import FacingFlats, stop
from cadlink.importers.step.features.pivots import parallel, square
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.hinges import millimetres
from cadlink.importers.step.infer.linkage import ROUND, Linkage, reach_about
from cadlink.importers.step.infer.rails import ENGAGED
from cadlink.solver.arrays import Array, cross, unit

__all__ = ["clasps", "directions", "find_guide", "is_hub", "slides_along"]

#: A guide's free length over the length in contact: the least, and where the shape alone decides.
MIN_ROOM, PLAIN_ROOM = 0.25, 0.5
#: A slider that is plainly one has this share of its guide's volume: more than a nut in a groove.
SUBSTANTIAL = 0.02
#: A bore shorter than this share of its bar's width would jam if it slid.
STUBBY = 0.7
#: Unless it is longer than this share of the assembly's size, as a wide drawer's is.
SHORT = 0.05
#: Two faces oppose each other when the cosine between their normals is below this.
OPPOSED = -0.3
#: Confidence in a slider that is held on three sides, on two, and that only rests on a face.
CAPTIVE, BETWEEN, RESTING = 0.85, 0.75, 0.5


class _Guideway(NamedTuple):
    direction: Array
    sides: list[FacingFlats]
    #: Whether a face stops it at one end already.
    stopped: bool
    #: The spans of the two links' largest faces along the direction.
    spans: Array
    contact: float

    @property
    def room(self) -> float:
        return float(np.ptp([0, *(self.spans[0] - self.spans[1])])) / self.contact

    @property
    def enclosed(self) -> bool:
        return any(a.normal @ b.normal < OPPOSED for a, b in combinations(self.sides, 2))

    @property
    def captive(self) -> bool:
        return self.enclosed and len(directions(self.sides)) > 1


def directions(facings: Sequence[FacingFlats]) -> list[Array]:
    """The normals, each line once."""
    found: list[Array] = []
    for facing in facings:
        if not any(parallel(facing.normal, known) for known in found):
            found.append(facing.normal)
    return found


def find_guide(
    linkage: Linkage,
    facings: Sequence[FacingFlats],
    joints: dict[int, list[JointCandidate]],
    *,
    resting: bool,
) -> JointCandidate | None:
    """The slide that the faces between two links make; with `resting`, one face is enough."""
    links = [linkage.link(part) for part in facings[0].parts]
    ways = [way for direction in _candidates(facings) if (way := _way(facings, direction))]
    for way in sorted(ways, key=lambda way: (way.stopped, -round(way.room, 3))):
        slider = _slider(way)
        hinges = [pair.axes[0] for pair in joints[links[slider]] if pair.pivot]
        # A plate between two others rubs on them, and a slide along a hinge drives nothing.
        rubs = all(any(parallel(f.normal, axis) for axis in hinges) for f in way.sides)
        idle = hinges and all(parallel(way.direction, axis) for axis in hinges)
        parts = facings[0].parts[slider], facings[0].parts[1 - slider]
        rule = _rule(linkage, way, links[slider], links[1 - slider])
        plain = rule is not None and linkage.claims.holds(rule, *parts)
        if not plain and (way.room < MIN_ROOM or (rule and linkage.claims.denied(rule, *parts))):
            continue
        plain |= way.enclosed and linkage.is_follower(links[slider])
        plain |= way.captive and linkage.is_follower(links[1 - slider])
        driven = all(joints[link] for link in links) or bool(joints[links[slider]])
        if resting:
            driven = driven and any(len(joints[link]) == 1 for link in links)
        if plain or (driven and not rubs and not idle and (way.enclosed or resting)):
            return _pair(linkage, way, slider, way.captive, plain)
    return None


def slides_along(linkage: Linkage, links: Sequence[int], axis: Array) -> bool:
    """Whether flat faces plainly guide one of these links in this direction."""
    for link in links:
        near = {
            linkage.link(k) for p in linkage.parts(link) for k in linkage.contacts.neighbours[p]
        }
        for other in sorted(near - {link}):
            facings = linkage.contacts.among(linkage.parts(other), linkage.parts(link))
            way = _way(facings, axis) if facings else None
            rule = way and _slider(way) == 1 and _rule(linkage, way, link, other)
            if rule and rule.odds > 0:
                return True
    return False


def _slider(way: _Guideway) -> int:
    """Which of the two links has the shorter face."""
    return int(np.ptp(way.spans[1]) < np.ptp(way.spans[0]))


def _rule(linkage: Linkage, way: _Guideway, slider: int, guide: int) -> weights.Rule | None:
    """How far the shapes alone show a slide, whether or not anything drives it."""
    if not way.captive or linkage.volume(slider) < SUBSTANTIAL * linkage.volume(guide):
        return None
    across = cross(np.vstack([facing.patch for facing in way.sides]), way.direction)
    width = 2 * float(np.linalg.norm(across - across.mean(axis=0), axis=1).max())
    if (
        clasps(way.sides) and way.contact < STUBBY * width and way.contact < SHORT * linkage.size
    ) or is_hub(linkage, slider, guide, way.direction, way.contact):
        return None
    if way.room >= PLAIN_ROOM and not way.stopped:
        return weights.SLIDES
    if not all(linkage.evidence.is_large(linkage.main_part(link)) for link in (slider, guide)):
        return None
    if way.stopped:
        return weights.AT_ITS_STOP if way.room >= PLAIN_ROOM else weights.FLUSH_SLIDE
    return weights.SHORT_SLIDE if way.room >= MIN_ROOM else weights.FLUSH_SLIDE


def clasps(facings: Sequence[FacingFlats]) -> bool:
    """Whether faces close on a part from four sides or more, as a square bore does."""
    opposed = [a for a, b in product(facings, facings) if a.normal @ b.normal < -0.99]
    return len(directions(opposed)) > 1


def is_hub(linkage: Linkage, part: int, bar: int, axis: Array, contact: float) -> bool:
    """Whether it is a wheel or a thin lever round a hexagon or a square shaft, and no slider."""
    own, shaft = (linkage.solids[linkage.main_part(linkage.link(k))] for k in (part, bar))
    outer, inner = (reach_about(solid.vertices, shaft.centroid, axis) for solid in (own, shaft))
    round_it = bool((outer > inner).all())
    return round_it and (contact < STUBBY * 2 * inner.max() or outer.min() > ROUND * outer.max())


def _candidates(facings: Sequence[FacingFlats]) -> Iterator[Array]:
    normals = directions(facings)
    found = [unit(cross(a, b)) for a, b in combinations(normals[:6], 2)]
    for normal in normals[:6]:
        faces = [face for f in facings if parallel(f.normal, normal) for face in f.faces]
        edges = np.vstack([np.diff(face, axis=0) for face in faces])
        found.append(unit(edges[np.linalg.norm(edges, axis=1).argmax()]))
    for index, direction in enumerate(found):
        if not any(parallel(direction, earlier) for earlier in found[:index]):
            yield direction


def _way(facings: Sequence[FacingFlats], direction: Array) -> _Guideway | None:
    sides = [facing for facing in facings if square(facing.normal, direction)]
    ends = {bool(f.normal @ direction > 0) for f in facings if f not in sides}
    if not sides or len(ends) == 2:
        return None
    largest = max(sides, key=lambda facing: facing.area)
    along = [face @ direction for face in largest.faces]
    spans = np.array([[values.min(), values.max()] for values in along])
    return _Guideway(direction, sides, bool(ends), spans, float(np.ptp(largest.patch @ direction)))


def _pair(
    linkage: Linkage, way: _Guideway, slider: int, captive: bool, plain: bool
) -> JointCandidate:
    main = max(way.sides, key=lambda facing: facing.area)
    parts = main.parts[1 - slider], main.parts[slider]
    middles = [(f.patch.min(axis=0) + f.patch.max(axis=0)) / 2 for f in way.sides]
    at = np.average(middles, axis=0, weights=[facing.area for facing in way.sides])
    guide, block = way.spans[1 - slider], way.spans[slider]
    # The sense is fixed by the shapes, not by the order of the faces.
    arm = linkage.solids[parts[1]].centroid - linkage.solids[parts[0]].centroid
    axis = way.direction
    if arm @ axis < 0:
        axis, guide, block = -axis, -guide[::-1], -block[::-1]
    fixed, moving = ([linkage.solids[p] for p in linkage.parts(linkage.link(q))] for q in parts)
    down, up = (stop(moving, fixed, sign * axis, 0.01 * way.contact) for sign in (-1, 1))
    kept = ENGAGED * way.contact
    travel = -min(down, block[1] - guide[0] - kept), min(up, guide[1] - block[0] - kept)
    opposite = [f.gap for f in way.sides if f.normal @ main.normal < -math.cos(0.1)]
    held = "between faces on three sides" if captive else "between two faces"
    evidence = (
        f"{millimetres(way.contact)} of contact {held if way.enclosed else 'on one side only'}, "
        f"in a guide {millimetres(float(np.ptp(guide)))} long"
    )
    return JointCandidate(
        "prismatic",
        parts,
        (at, at),
        (axis, axis),
        evidence,
        CAPTIVE if captive else BETWEEN if way.enclosed else RESTING,
        travel=(float(travel[0]), float(travel[1])),
        length=way.contact,
        gap=main.gap + min(opposite) if opposite else None,
        doubtful=not plain,
    )
