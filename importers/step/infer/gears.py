"""Gear meshes: spur, internal and bevel wheels, racks, and discs that stand for gears."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadlink.importers.step.features.nearby import overlapping_boxes
from cadlink.importers.step.features.pivots import Pivot, leeway, parallel, square
from cadlink.importers.step.features.teeth import cut, find_teeth
from cadlink.importers.step.infer.hinges import millimetres
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.pairs import Pair
from cadlink.solver.arrays import Array, cross, square_to, unit

__all__ = ["add_meshes", "find_meshes"]

#: Two wheels' modules agree within this factor.
LIKE_MODULES = 1.35
#: Toothless discs stand this share of the sum of their radii apart: they overlap as teeth would.
DISC_CENTRES = (0.85, 1.005)
#: A disc is whole, and this many times as large as its bore.
WHOLE, DISC = 0.9, 2.0
#: The cones of two bevel wheels agree in length within this factor.
LIKE_CONES = 1.5
#: Confidence in teeth that interlock, and in discs that touch.
TOOTHED, PLAIN = 0.9, 0.6


@dataclass(frozen=True, eq=False)
class _Wheel:
    part: int
    pivot: Pivot
    centre: Array
    width: float
    tip: float
    root: float
    #: Zero for a disc.
    teeth: int

    @property
    def radius(self) -> float:
        """Of the pitch circle, for standard teeth; negative for an internal wheel."""
        if not self.teeth:
            return self.tip
        if self.tip < self.root:
            return -self.tip * self.teeth / (self.teeth - 2)
        return self.tip * self.teeth / (self.teeth + 2)


def find_meshes(linkage: Linkage) -> list[Pair]:
    """Wheels that engage, which from now on are links however round they are."""
    wheels = list(_wheels(linkage))
    centres = np.array([wheel.centre for wheel in wheels]).reshape(-1, 3)
    reach = np.array([max(wheel.tip, wheel.root, wheel.width) for wheel in wheels])[:, None]
    meshes = []
    for i, j in overlapping_boxes(centres - reach, centres + reach):
        a, b = sorted((wheels[i], wheels[j]), key=lambda wheel: wheel.radius)
        if a.pivot is not b.pivot and linkage.link(a.part) != linkage.link(b.part):
            mesh = _spur(a, b) if parallel(a.pivot.axis, b.pivot.axis) else _bevel(a, b)
            meshes += [mesh] if mesh else []
    slides = [pair for pair in linkage.graph() if pair.type in ("prismatic", "cylindrical")]
    for wheel in wheels:
        meshes += _racks(linkage, wheel, slides) if wheel.teeth and wheel.radius > 0 else []
    for mesh in meshes:
        linkage.keep(*mesh.parts)
    return sorted(meshes, key=lambda mesh: -mesh.confidence)


def add_meshes(linkage: Linkage, meshes: list[Pair]) -> None:
    """Those whose wheels have a common carrier and can turn."""
    coupled: set[frozenset[int]] = set()
    for mesh in meshes:
        links = frozenset(map(linkage.link, mesh.parts))
        if links not in coupled and linkage.add_if_it_moves(mesh):
            coupled.add(links)
    used = {linkage.link(part) for pair in linkage.extras for part in pair.parts}
    for part in {part for mesh in meshes for part in mesh.parts}:
        if linkage.link(part) not in used:
            linkage.release(part)


def _wheels(linkage: Linkage) -> Iterator[_Wheel]:
    for link in linkage.links():
        for pivot in linkage.pivots_of(link):
            origin, axis = pivot.spine.centre, pivot.axis
            bore = min(seat.cylinder.radius for seat in pivot.seats)
            for part in linkage.parts(link):
                solid = linkage.solids[part]
                if part not in pivot.parts and pivot.distance(solid.centroid) > solid.size / 10:
                    continue
                rows = find_teeth(solid, origin, axis)
                for row in rows:
                    centre, width = origin + axis * sum(row.span) / 2, row.span[1] - row.span[0]
                    yield _Wheel(part, pivot, centre, width, row.tip, row.root, row.number)
                for c in solid.cylinders if not rows else ():
                    disc = not c.hollow and c.wrap > WHOLE and c.radius > DISC * bore
                    centred = pivot.distance(c.centre) < leeway(bore, linkage.size)
                    if disc and centred and parallel(c.axis, axis):
                        yield _Wheel(part, pivot, c.centre, c.length, c.radius, c.radius, 0)


def _alike(a: _Wheel, b: _Wheel) -> bool:
    modules = abs(a.radius) * b.teeth, abs(b.radius) * a.teeth
    return bool(a.teeth and b.teeth and max(modules) < LIKE_MODULES * min(modules))


def _spur(a: _Wheel, b: _Wheel) -> Pair | None:
    """The first has the smaller radius, so it is the internal one if either is."""
    axis, step = a.pivot.axis, b.centre - a.centre
    rise = float(step @ axis)
    low, high = max(-a.width / 2, rise - b.width / 2), min(a.width / 2, rise + b.width / 2)
    across = step - rise * axis
    distance = float(np.linalg.norm(across))
    if high - low < 0.1 * min(a.width, b.width) or b.radius < 0:
        return None
    if a.teeth or b.teeth:
        depth = min(abs(a.tip - a.root), b.tip - b.root)
        engaged = a.tip + b.tip - distance if a.radius > 0 else distance + b.tip - a.tip
        if (
            not _alike(a, b)
            or not -0.1 * depth < engaged < 2 * depth
            or a.teeth == -np.sign(a.radius) * b.teeth
        ):
            return None
        share = a.teeth / (a.teeth + math.copysign(b.teeth, a.radius))
        evidence = f"wheels of {a.teeth} and {b.teeth} teeth interlock"
    elif DISC_CENTRES[0] < distance / (a.tip + b.tip) < DISC_CENTRES[1]:
        share = a.tip / (a.tip + b.tip)
        evidence = (
            f"toothless discs of {millimetres(2 * a.tip)} and {millimetres(2 * b.tip)} "
            f"stand {millimetres(distance)} apart"
        )
    else:
        return None
    return _mesh(a, b, a.centre + share * across + axis * (low + high) / 2, evidence)


def _bevel(a: _Wheel, b: _Wheel) -> Pair | None:
    if not (a.teeth and b.teeth) or a.radius < 0:
        return None
    axes = np.array([a.pivot.axis, b.pivot.axis])
    steps = np.linalg.lstsq(np.array([axes[0], -axes[1]]).T, b.centre - a.centre, rcond=None)[0]
    apex = a.centre + steps[0] * axes[0]
    if b.pivot.distance(apex) > 0.05 * a.radius or not steps.all():
        return None
    axes *= -np.sign(steps)[:, None]
    # On the line where the cones roll, the distances from the two axes are as the teeth.
    line = unit(b.teeth * axes[0] + a.teeth * axes[1])
    cones = [wheel.radius / np.linalg.norm(cross(line, wheel.pivot.axis)) for wheel in (a, b)]
    at = apex + line * float(np.mean(cones))
    near = all(
        abs((at - wheel.centre) @ wheel.pivot.axis) < wheel.width + 0.3 * b.radius
        for wheel in (a, b)
    )
    if not near or max(cones) > LIKE_CONES * min(cones):
        return None
    return _mesh(a, b, at, f"bevel wheels of {a.teeth} and {b.teeth} teeth interlock")


def _mesh(a: _Wheel, b: _Wheel, at: Array, evidence: str) -> Pair:
    return Pair(
        "gear",
        (a.part, b.part),
        (a.centre, b.centre),
        (a.pivot.axis, b.pivot.axis),
        evidence,
        TOOTHED if a.teeth else PLAIN,
        pitch_point=at,
        length=min(a.width, b.width),
    )


def _racks(linkage: Linkage, wheel: _Wheel, slides: list[Pair]) -> Iterator[Pair]:
    """A sliding link that reaches in between the wheel's teeth."""
    axis, graph = wheel.pivot.axis, linkage.graph()
    carriers = linkage.links_on(wheel.pivot)
    for part in linkage.contacts.neighbours[wheel.part]:
        link = linkage.link(part)
        own = [s for s in slides if link in graph[s] and square(s.axes[0], axis)]
        if link in carriers or not own:
            continue
        points = cut(linkage.solids[part], wheel.centre, axis, 0.0).reshape(-1, 2)
        radii = np.linalg.norm(points, axis=1)
        inside = points[radii < wheel.tip] @ np.array(square_to(axis))
        if len(inside) and radii.min() > 0.8 * wheel.root:
            outward = unit(cross(axis, own[0].axes[0]))
            at = wheel.centre + outward * math.copysign(wheel.radius, (inside @ outward).mean())
            evidence = f"a wheel of {wheel.teeth} teeth engages a rack"
            ends = (wheel.centre, at), (axis, axis)
            yield Pair("gear", (wheel.part, part), *ends, evidence, TOOTHED, pitch_point=at)
