"""Gear meshes: spur, internal and bevel wheels, racks, and discs that stand for gears."""

import math
from collections.abc import Iterator

import numpy as np

from cadlink.importers.step.features.nearby import overlapping_boxes
from cadlink.importers.step.features.overlap import TrialMove
from cadlink.importers.step.features.pivots import leeway, parallel
from cadlink.importers.step.features.wheels import Wheel
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.hinges import GUESSED, millimetres
from cadlink.importers.step.infer.keys import HUB_TURNS
from cadlink.importers.step.infer.linkage import WORLD, Linkage
from cadlink.importers.step.infer.motors import is_lump
from cadlink.importers.step.infer.racks_and_worms import Engagement, find_engagements, mesh_of
from cadlink.solver.arrays import Array, cross, unit

__all__ = ["add_meshes", "find_interlocks", "find_meshes"]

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


def find_interlocks(linkage: Linkage) -> list[Engagement]:
    """Note the wheels whose teeth engage: each must turn, whatever it lies against.

    Returns what engages a wheel without being one.
    """
    linkage.interlocked += dict.fromkeys(mesh.parts for mesh in _toothed_meshes(linkage))
    for mesh in _toothed_meshes(linkage):
        # The pitch point of a ring, which comes first, lies beyond the wheel inside it.
        arms = [cross(at - np.asarray(mesh.pitch_point), mesh.axes[0]) for at in mesh.points]
        inside = parallel(*mesh.axes) and arms[0] @ arms[1] > 0
        linkage.gears.update(mesh.parts[1:] if inside else mesh.parts)
    for wheel in linkage.evidence.wheels:
        if wheel.part in linkage.gears and not linkage.pivots_of(linkage.link(wheel.part)):
            _key_to_shaft(linkage, wheel)
    others = list(find_engagements(linkage, linkage.evidence.wheels))
    for found in others:
        linkage.interlocked.append((found.wheel.part, found.part))
        linkage.gears.add(found.wheel.part)
        linkage.followers.add(found.part)
        linkage.keep(found.wheel.part, found.part)
    return others


def _key_to_shaft(linkage: Linkage, wheel: Wheel) -> None:
    """A square or splined bore is on no pivot, but the shaft in it cannot turn."""
    for other in linkage.contacts.neighbours[wheel.part]:
        moves = (
            TrialMove.about(wheel.centre, wheel.axis, turn, 0.0, 0.8 * wheel.root)
            for turn in HUB_TURNS
        )
        solid = linkage.solids[other]
        motor = is_lump(solid) and solid.extents[0] > wheel.tip and other not in linkage.gears
        if not motor and linkage.evidence.overlaps.caught([(wheel.part, other)], list(moves)):
            linkage.weld(wheel.part, other, weights.KEYED)


def _toothed_meshes(linkage: Linkage) -> list[JointCandidate]:
    return linkage.evidence.once("meshes", lambda: _meshes(linkage.evidence.wheels))


def _meshes(wheels: list[Wheel]) -> list[JointCandidate]:
    centres = np.array([wheel.centre for wheel in wheels]).reshape(-1, 3)
    reach = np.array([max(wheel.tip, wheel.root, wheel.width) for wheel in wheels])[:, None]
    meshes = []
    for i, j in overlapping_boxes(centres - reach, centres + reach):
        a, b = sorted((wheels[i], wheels[j]), key=lambda wheel: wheel.radius)
        if a.part != b.part:
            mesh = _spur(a, b) if parallel(a.axis, b.axis) else _bevel(a, b)
            meshes += [mesh] if mesh else []
    return meshes


def find_meshes(linkage: Linkage, others: list[Engagement]) -> list[JointCandidate]:
    """Wheels that engage, which from now on are links however round they are."""
    wheels = linkage.evidence.wheels
    meshes = [*_toothed_meshes(linkage), *_meshes(list(_discs(linkage, wheels)))]
    meshes = [mesh for mesh in meshes if len(set(map(linkage.link, mesh.parts))) == 2]
    meshes += filter(None, (mesh_of(linkage, found) for found in others))
    for mesh in meshes:
        linkage.keep(*mesh.parts)
    _supply_axles(linkage, meshes)
    return sorted(meshes, key=lambda mesh: -mesh.confidence)


def add_meshes(linkage: Linkage, meshes: list[JointCandidate]) -> None:
    """Add the gear meshes whose wheels have a common carrier and can turn."""
    coupled: set[frozenset[int]] = set()
    for mesh in meshes:
        links = frozenset(map(linkage.link, mesh.parts))
        if links not in coupled and linkage.add_if_it_moves(mesh):
            coupled.add(links)
    used = {linkage.link(part) for pair in linkage.extras for part in pair.parts}
    for part in {part for mesh in meshes for part in mesh.parts}:
        if linkage.link(part) not in used:
            linkage.release(part)


def _supply_axles(linkage: Linkage, meshes: list[JointCandidate]) -> None:
    """A gear whose shaft is not modelled turns in whatever carries the gears that it drives."""
    ends = [(m, k) for m in meshes for k in (0, 1) if m in _toothed_meshes(linkage)]
    for supplied in (False, False, True):
        for mesh, side in ends:
            joints, graph = linkage.joints(), linkage.graph()
            link, mate = (linkage.link(mesh.parts[k]) for k in (side, 1 - side))
            hinges = [pair for pair in joints[mate] if pair.type == "revolute"]
            carriers = {end for pair in hinges for end in graph[pair]} - {mate}
            if joints[link] or not (carriers or supplied):
                continue
            carrier = max(sorted(carriers), key=lambda k: len(joints[k]), default=WORLD)
            at, axis = mesh.points[side], mesh.axes[side]
            evidence = "a gear must turn about its own axis, though nothing is modelled to hold it"
            parts = carrier, mesh.parts[side]
            linkage.extras.append(
                JointCandidate("revolute", parts, (at, at), (axis, axis), evidence, GUESSED)
            )
            linkage.changed()


def _discs(linkage: Linkage, toothed: list[Wheel]) -> Iterator[Wheel]:
    geared = {wheel.part for wheel in toothed}
    for link in linkage.links():
        for pivot in linkage.pivots_of(link):
            bore = min(seat.cylinder.radius for seat in pivot.seats)
            for part in sorted(set(linkage.parts(link)) - geared):
                solid = linkage.solids[part]
                if part not in pivot.parts and pivot.distance(solid.centroid) > solid.size / 10:
                    continue
                for c in solid.cylinders:
                    disc = not c.hollow and c.wrap > WHOLE and c.radius > DISC * bore
                    centred = disc and pivot.distance(c.centre) < leeway(bore, linkage.size)
                    if centred and parallel(c.axis, pivot.axis):
                        yield Wheel(part, pivot.axis, c.centre, c.length, c.radius, c.radius, 0)


def _alike(a: Wheel, b: Wheel) -> bool:
    modules = abs(a.radius) * b.teeth, abs(b.radius) * a.teeth
    return bool(a.teeth and b.teeth and max(modules) < LIKE_MODULES * min(modules))


def _spur(a: Wheel, b: Wheel) -> JointCandidate | None:
    """The first has the smaller radius, so it is the internal one if either is."""
    axis, step = a.axis, b.centre - a.centre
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


def _bevel(a: Wheel, b: Wheel) -> JointCandidate | None:
    if not (a.teeth and b.teeth) or a.radius < 0:
        return None
    axes = np.array([a.axis, b.axis])
    steps = np.linalg.lstsq(np.array([axes[0], -axes[1]]).T, b.centre - a.centre, rcond=None)[0]
    apex = a.centre + steps[0] * axes[0]
    if np.linalg.norm(cross(apex - b.centre, b.axis)) > 0.05 * a.radius or not steps.all():
        return None
    axes *= -np.sign(steps)[:, None]
    # On the line where the cones roll, the distances from the two axes are as the teeth.
    line = unit(b.teeth * axes[0] + a.teeth * axes[1])
    cones = [wheel.radius / np.linalg.norm(cross(line, wheel.axis)) for wheel in (a, b)]
    at = apex + line * float(np.mean(cones))
    near = all(
        abs((at - wheel.centre) @ wheel.axis) < wheel.width + 0.3 * b.radius for wheel in (a, b)
    )
    if not near or max(cones) > LIKE_CONES * min(cones):
        return None
    return _mesh(a, b, at, f"bevel wheels of {a.teeth} and {b.teeth} teeth interlock")


def _mesh(a: Wheel, b: Wheel, at: Array, evidence: str) -> JointCandidate:
    return JointCandidate(
        "gear",
        (a.part, b.part),
        (a.centre, b.centre),
        (a.axis, b.axis),
        evidence,
        TOOTHED if a.teeth else PLAIN,
        pitch_point=at,
        length=min(a.width, b.width),
    )
