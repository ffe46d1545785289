"""Pins that run in straight slots."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import shapely

from cadlink.importers.step.features.pivots import (
    ALIGNED,
    FULL,
    HALF,
    LOOSE_FIT,
    RoundFace,
    axial_gap,
    coaxial,
    leeway,
    parallel,
)
from cadlink.importers.step.features.solids import ARC_STEP, Cylinder, Flat, Solid
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.hinges import millimetres
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.solver.arrays import Array, cross, dot, unit

__all__ = ["add_slots", "free_slot_ends"]

#: The slot's width over the pin's diameter. A slot with round ends may be looser.
WIDTH = (0.75, 1.35)
#: Travel in diameters: the least, and what is too long for a slot that only adjusts a bolt.
MIN_TRAVEL, LONG_TRAVEL = 0.2, 3.0
#: A pin with less travel than this is hinged, and a notch deeper than the second is a slot.
OVAL, DEEP = 1.0, 2.0
#: A rail's groove is at least this long.
GROOVE = 10.0
#: A slot goes on beyond a gap in its walls of up to this many widths.
CROSSING = 3.0
#: Confidence with a pin, and with only a hole over the slot.
PINNED, BARE = 0.8, 0.6


def free_slot_ends(linkage: Linkage) -> None:
    """A pin at the bottom of an open slot is not hinged there, as a shaft in a notch is.

    Nor is a rib in the long groove of a rail.
    """
    for pivot in list(linkage.pivots):
        ends = []
        for hole, pin in pivot.fits:
            ends += [hole] if _is_groove(hole.cylinder, pin.cylinder) else []
            if HALF < hole.cylinder.wrap < FULL and pin.cylinder.wrap > FULL:
                for pair in _slots_of(linkage, pin, hole.part):
                    deep = np.ptp(pair.travel or 0) > DEEP * 2 * pin.cylinder.radius
                    rule = weights.OPEN_SLOT if deep else weights.NOTCH
                    ends += [hole] if linkage.claims.holds(rule, pin.part, hole.part) else []
        if ends:
            linkage.replace_pivots([pivot], pivot.without(ends))


def _is_groove(hole: Cylinder, rib: Cylinder) -> bool:
    long = hole.length > max(2 * rib.length, GROOVE * 2 * hole.radius)
    return long and max(hole.wrap, rib.wrap) < FULL


def _slots_of(linkage: Linkage, seat: RoundFace, part: int) -> list[JointCandidate]:
    return linkage.evidence.once(("slot", seat, part), lambda: list(_slot(linkage, seat, part)))


def add_slots(linkage: Linkage) -> None:
    """Add the pin-in-slot joints, the most certain first."""
    slots = sorted(_slots(linkage), key=lambda pair: -pair.confidence)
    for pair in slots:
        find = linkage.link if _is_crank_pin(linkage, pair) else linkage.owner
        slotted, pin = linkage.link(pair.parts[0]), find(pair.parts[1])
        pinned = (p for p in linkage.extras if p.type == "slot" and p.gap is not None)
        # A slot that has its pin passes over other holes on its way.
        if slotted == pin or (
            pair.gap is None and any(p.parts[0] == pair.parts[0] for p in pinned)
        ):
            continue
        between = [p for p, links in linkage.graph().items() if set(links) == {slotted, pin}]
        if any(
            p.type in ("prismatic", "cam") or (p.type == "slot" and _same(p, pair)) for p in between
        ):
            continue
        if any(p.type == "revolute" for p in between):
            if pair.gap is not None and linkage.can_fix(slotted, pin):
                linkage.weld(slotted, pin, weights.CLAMPED)
            continue
        # A disc with a slot in it, or a pin off its centre, is a link however round it is.
        kept = {pair.parts[0], *([pair.parts[1]] if _is_crank_pin(linkage, pair) else [])}
        kept -= linkage.kept
        linkage.keep(*kept)
        oval = pair.gap is not None and np.ptp(pair.travel or 0) < OVAL * (pair.diameter or 0)
        oval = oval and not between and linkage.claims.holds(weights.LONG_HOLE, *pair.parts[::-1])
        if oval and linkage.add_if_it_moves(
            replace(pair, type="revolute", along=None, travel=None)
        ):
            continue
        if not linkage.add_if_it_moves(pair):
            linkage.release(*kept)


def _is_crank_pin(linkage: Linkage, pair: JointCandidate) -> bool:
    link = linkage.link(pair.parts[1])
    pivots = linkage.pivots_of(link) if linkage.is_hardware(link) else []
    return any(pivot.distance(pair.points[1]) > (pair.diameter or 0) / 4 for pivot in pivots)


def _same(first: JointCandidate, second: JointCandidate) -> bool:
    step = cross(second.points[0] - first.points[0], first.axes[0])
    return bool(np.linalg.norm(step) < (first.diameter or 0) / 2)


def _slots(linkage: Linkage) -> Iterator[JointCandidate]:
    lines = {seat.cylinder: pivot for pivot in linkage.pivots for seat in pivot.seats}
    for part, solid in enumerate(linkage.solids):
        for cylinder in (c for c in solid.cylinders if c.wrap > FULL):
            pivot = lines.get(cylinder)
            if cylinder.hollow and pivot and pivot.fits:
                continue
            taken = linkage.links_on(pivot) if pivot else [linkage.link(part)]
            for other in linkage.contacts.neighbours[part]:
                if linkage.link(other) not in taken:
                    yield from _slots_of(linkage, RoundFace(part, cylinder), other)
                    yield from _curved_slots(linkage, RoundFace(part, cylinder), other)


def _slot(linkage: Linkage, seat: RoundFace, part: int) -> Iterator[JointCandidate]:
    pin, solid = seat.cylinder, linkage.solids[part]
    table = solid.flat_table
    heights = dot(pin.centre - table[:, 3:6], table[:, :3])
    upright = np.abs(table[:, :3] @ pin.axis) < math.sin(ALIGNED)
    near = (heights > WIDTH[0] * pin.radius) & (heights < pin.radius / LOOSE_FIT[0])
    walls = np.flatnonzero(upright & near).tolist()
    for i, j in product(walls, walls):
        if i >= j or table[i, :3] @ table[j, :3] > -math.cos(ALIGNED):
            continue
        half = float(heights[i] + heights[j]) / 2
        rounded = _has_round_end(solid, pin, half)
        slack = max(
            leeway(half, linkage.size), half - pin.radius if half < WIDTH[1] * pin.radius else 0
        )
        fits = half < WIDTH[1] * pin.radius or (rounded and not pin.hollow)
        if not fits or abs(heights[i] - half) > slack or (pin.hollow and not rounded):
            continue
        along = unit(cross(table[i, :3], pin.axis))
        along *= np.sign(along @ (pin.centre - solid.centroid)) or 1
        found = [_wall(solid.flats[k], pin, along) for k in (i, j)]
        if found[0] is not None and found[1] is not None:
            low, high = np.maximum(found[0][0], found[1][0]), np.minimum(found[0][1], found[1][1])
            travel = min(float(low[0]), 0.0), max(float(high[0]), 0.0)
            if not rounded:
                sides = [solid.flats[k] for k in (i, j)]
                back = _square_end(solid, sides, pin, -along, -travel[0], half)
                travel = -back + 0.0, _square_end(solid, sides, pin, along, travel[1], half)
            if travel[1] - travel[0] > MIN_TRAVEL * 2 * pin.radius:
                yield _pair(seat, part, along, travel, (float(low[1]), float(high[1])), half)


def _square_end(
    solid: Solid, walls: list[Flat], pin: Cylinder, way: Array, reach: float, half: float
) -> float:
    """How far the pin can go this way, in mm, where the walls beside it end at `reach`.

    It stops against an end wall. With none, it passes over a slot that crosses, and stays guided
    until its centre leaves the last walls.
    """
    arms = solid.vertices - pin.centre
    corners = np.column_stack([arms @ way, arms @ walls[0].normal, arms @ pin.axis])[
        solid.triangles
    ]
    # The faces that stand across the slot's middle, at the pin's height.
    slack = np.array([half / 2, 0.45 * pin.length + 2 * pin.radius * pin.hollow])
    across = ((corners[..., 1:].min(axis=1) < slack) & (corners[..., 1:].max(axis=1) > -slack)).all(
        axis=1
    )
    ahead = corners[across & (np.ptp(corners[..., 2], axis=1) > 0.05 * pin.radius), :, 0].min(
        axis=1
    )
    blocked = float(ahead[ahead > 0].min(initial=math.inf))
    pieces = [
        sorted(
            (float(own.min()), float(own.max()))
            for piece in shapely.get_parts(wall.outline)
            for own in [(wall.corners(piece) - pin.centre) @ way]
        )
        for wall in walls
    ]
    ends = []
    for own in pieces:
        end = reach
        for start, stop in own:
            if start < min(end + CROSSING * 2 * half, blocked):
                end = max(end, stop)
        ends.append(end)
    return max(min(*ends, blocked - pin.radius), 0.0)


def _curved_slots(linkage: Linkage, seat: RoundFace, part: int) -> Iterator[JointCandidate]:
    """A pin between two arcs about one centre is a roller on a cam that is the inner arc."""
    pin = seat.cylinder
    arcs = [] if pin.hollow else linkage.solids[part].cylinders
    arcs = [c for c in arcs if c.wrap < FULL and c.radius > 2 * pin.radius]
    for outer, inner in product([c for c in arcs if c.hollow], [c for c in arcs if not c.hollow]):
        half = (outer.radius - inner.radius) / 2
        if not WIDTH[0] < half / pin.radius < WIDTH[1] or not parallel(outer.axis, pin.axis):
            continue
        centre = outer.centre + pin.axis * ((pin.centre - outer.centre) @ pin.axis)
        radius = math.dist(centre, pin.centre)
        between = abs(radius - inner.radius - half) < half / 2 and axial_gap(outer, pin) < 0
        if not between or not coaxial(outer, inner, half / 10):
            continue
        way = unit(pin.centre - centre)
        # About a hinge of its own link, such a slot only limits the swing.
        limits = any(p.distance(centre) < half for p in linkage.pivots_of(linkage.link(part)))
        if (outer.radials @ way).max() > math.cos(ARC_STEP) and not limits:
            turns = np.linspace(0, math.tau, 180, endpoint=False)
            circle = np.outer(np.cos(turns), way) + np.outer(np.sin(turns), cross(pin.axis, way))
            yield JointCandidate(
                "cam",
                (part, seat.part),
                (pin.centre, pin.centre),
                (pin.axis, pin.axis),
                f"a {millimetres(2 * pin.radius)} pin in a slot curved to {millimetres(radius)}",
                PINNED,
                profile=centre + (radius - pin.radius) * circle,
                roller=pin.radius,
            )


def _has_round_end(solid: Solid, pin: Cylinder, half: float) -> bool:
    ends = (c for c in solid.cylinders if c.hollow and 0.4 < c.wrap < FULL)
    return any(abs(c.radius - half) < 0.02 * half and parallel(c.axis, pin.axis) for c in ends)


def _wall(flat: Flat, pin: Cylinder, along: Array) -> Array | None:
    """(2, 2): the wall's lowest and highest reach from the pin, along the slot and the axis."""
    reach = pin.length / 2 + (2 * pin.radius if pin.hollow else -0.05 * min(pin.radius, pin.length))
    ends = pin.centre + np.outer([-reach, reach], pin.axis)
    line = shapely.LineString(ends @ flat.basis.T).buffer(0.05 * pin.radius, cap_style="flat")
    pieces = shapely.get_parts(flat.outline)
    met = pieces[shapely.intersects(pieces, line)]
    if not len(met):
        return None
    corners = flat.corners(shapely.geometrycollections(met))
    arms = (corners - pin.centre) @ np.array([along, pin.axis]).T
    return np.array([arms.min(axis=0), arms.max(axis=0)])


def _pair(
    seat: RoundFace,
    part: int,
    along: Array,
    travel: tuple[float, float],
    depth: tuple[float, float],
    half: float,
) -> JointCandidate:
    pin = seat.cylinder
    low, high = max(depth[0], -pin.length / 2), min(depth[1], pin.length / 2)
    at = pin.centre + pin.axis * (low + high) / 2
    what = "hole over" if pin.hollow else "pin in"
    length = travel[1] - travel[0]
    return JointCandidate(
        "slot",
        (part, seat.part),
        (at, at),
        (pin.axis, pin.axis),
        f"a {millimetres(2 * pin.radius)} {what} a slot {millimetres(2 * half)} wide, "
        f"with {millimetres(length)} of travel",
        BARE if pin.hollow else PINNED,
        along=along,
        travel=travel,
        diameter=2 * pin.radius,
        length=min(depth[1] - depth[0], pin.length) if pin.hollow or high <= low else high - low,
        gap=None if pin.hollow else 2 * (half - pin.radius),
        doubtful=length < LONG_TRAVEL * 2 * pin.radius,
    )
