"""What reaches in between a wheel's teeth but is no wheel itself: racks, worms, odd sectors."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.features.overlap import TrialMove
from cadlink.importers.step.features.pivots import parallel, square
from cadlink.importers.step.features.teeth import cut
from cadlink.importers.step.features.wheels import Wheel
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.hinges import BARE, GUESSED
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.solver.arrays import Array, cross, square_to, unit

__all__ = ["Engagement", "find_engagements", "mesh_of"]

#: Confidence in a rack.
RACK = 0.9
#: A rack is this many times as long as it is wide.
SLENDER = 3.0
#: What engages lies on one side: the mean of its directions from the axis is this long.
ONE_SIDED = 0.7


class Engagement(NamedTuple):
    """A part that reaches between the teeth of a wheel."""

    wheel: Wheel
    part: int
    #: From the wheel's centre towards the part.
    outward: Array


def find_engagements(linkage: Linkage, wheels: list[Wheel]) -> Iterator[Engagement]:
    """Parts off the wheel's own axis that stop it within half a tooth either way."""
    meshed = set(map(frozenset, linkage.interlocked))
    for wheel in (wheel for wheel in wheels if wheel.radius > 0):
        link = linkage.link(wheel.part)
        mates = {link, *(k for pivot in linkage.pivots_of(link) for k in linkage.links_on(pivot))}
        for part in linkage.contacts.neighbours[wheel.part]:
            if linkage.link(part) in mates or frozenset((wheel.part, part)) in meshed:
                continue
            outward = linkage.evidence.once(("engaged", wheel, part), _side, linkage, wheel, part)
            if outward is not None:
                meshed.add(frozenset((wheel.part, part)))
                yield Engagement(wheel, part, outward)


def _side(linkage: Linkage, wheel: Wheel, part: int) -> Array | None:
    solid = linkage.solids[part]
    if solid.size < wheel.tip:
        return None
    low, high = solid.span(wheel.centre, wheel.axis)
    level = (max(low, -wheel.width / 2) + min(high, wheel.width / 2)) / 2
    points = cut(solid, wheel.centre, wheel.axis, level + 1e-3 * wheel.width).reshape(-1, 2)
    radii = np.linalg.norm(points, axis=1)
    if not len(points) or not 0.8 * wheel.root < radii.min() < wheel.tip:
        return None
    mean = unit(points[radii < wheel.tip]).mean(axis=0)
    turns = (share * math.tau / wheel.teeth for share in (0.25, 0.5))
    moves = [
        TrialMove.about(wheel.centre, wheel.axis, turn, wheel.root, math.inf) for turn in turns
    ]
    # Teeth that are drawn into each other come free as often as they go deeper.
    deep = radii.min() < (wheel.tip + wheel.root) / 2
    held = deep or linkage.evidence.overlaps.caught([(wheel.part, part)], moves)
    outward: Array = unit(mean @ np.array(square_to(wheel.axis)))
    return outward if held and np.linalg.norm(mean) > ONE_SIDED else None


def mesh_of(linkage: Linkage, found: Engagement) -> JointCandidate | None:
    """The mesh with a rack or a sector. A rack that nothing guides is given a slide."""
    wheel, graph = found.wheel, linkage.graph()
    link, turning = linkage.link(found.part), linkage.link(wheel.part)
    carriers = [k for p in linkage.joints()[turning] if p.type == "revolute" for k in graph[p]]
    if link in (turning, *carriers):
        return None
    own = linkage.joints()[link]
    tangent = cross(wheel.axis, found.outward)
    if any(
        pair.pivot and linkage.is_round(link, pair.pivot) and square(pair.axes[0], wheel.axis)
        for pair in own
    ):
        return None
    slides = [p.axes[0] for p in own if p.type in ("prismatic", "cylindrical")]
    slides = [way for way in slides if square(way, wheel.axis) and abs(way @ tangent) > 0.8]
    hinges = [p.points[0] for p in own if p.type == "revolute" and parallel(p.axes[0], wheel.axis)]
    solid = linkage.solids[found.part]
    if not slides and carriers and solid.extents[2] > SLENDER * solid.extents[1]:
        way = np.linalg.eigh(solid.inertia)[1][:, 0]
        way = unit(way - wheel.axis * (way @ wheel.axis))
        if abs(way @ tangent) > 0.9 and not own:
            evidence = "a rack must slide along itself, though no guide is modelled"
            ends = (solid.centroid, solid.centroid), (way, way)
            carrier = next(k for k in carriers if k != turning)
            linkage.extras.append(
                JointCandidate("prismatic", (carrier, found.part), *ends, evidence, GUESSED)
            )
            linkage.changed()
            slides = [way]
    ways = [cross(wheel.axis, way) for way in slides]
    ways += [cross(wheel.axis, cross(at - wheel.centre, wheel.axis)) for at in hinges]
    ways = [unit(way) * np.sign(way @ found.outward) for way in ways if way @ way > 1e-12]
    outward = max(ways, key=lambda way: float(way @ found.outward), default=None)
    if outward is None:
        return None
    at = wheel.centre + wheel.radius * outward
    what = "a rack" if slides else "teeth that could not be counted"
    evidence = f"a wheel of {wheel.teeth} teeth engages {what}"
    ends = (wheel.centre, at), (wheel.axis, wheel.axis)
    return JointCandidate(
        "gear", (wheel.part, found.part), *ends, evidence, RACK if slides else BARE, pitch_point=at
    )
