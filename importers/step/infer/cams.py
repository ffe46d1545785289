"""Disc cams and eccentrics, with the follower that touches them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from shapely.ops import nearest_points

from cadlink.importers.step.features.pivots import HALF, Pivot, parallel, square
from cadlink.importers.step.features.solids import Cylinder, Solid, Sphere
from cadlink.importers.step.features.teeth import section
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.hinges import BARE, LOOSE, millimetres
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.solver.arrays import Array, cross, square_to

__all__ = ["add_cams", "find_cams"]

#: A cam's greatest radius over its least.
LIFT = (1.1, 4.0)
#: Its outline fills this share of its hull, and turns by no more than this at any corner.
CONVEX, CORNER = 0.95, math.radians(40)
#: A follower is within this share of the cam's greatest radius.
TOUCH = 0.03
#: A flat flank is told from the chords of a curve by being this many times as long.
FLANK = 2.5


def find_cams(linkage: Linkage) -> list[JointCandidate]:
    """Cams that something touches. From now on both are links, however round they are."""
    found: list[JointCandidate] = []
    for pivot in list(linkage.pivots):
        for part in pivot.parts if len(linkage.links_on(pivot)) > 1 else ():
            # A crank has a cam's outline, and a pin as well.
            if part in linkage.gears or _has_crankpin(linkage, part, pivot):
                continue
            found += _followers(linkage, pivot, part)
    cams = [pair for pair in found if linkage.claims.holds(weights.FOLLOWS, *pair.parts[::-1])]
    for pair in cams:
        linkage.keep(pair.parts[0])
        _guide(linkage, pair)
    return cams


def add_cams(linkage: Linkage, cams: list[JointCandidate]) -> None:
    """Add these cam joints where their two moving links have no joint yet.

    They are not tested by a trial step as other joints are, because a follower stands still on a
    dwell.
    """
    for pair in cams:
        links = set(map(linkage.owner, pair.parts))
        if len(links - {linkage.ground}) == 2 and links not in map(set, linkage.graph().values()):
            linkage.extras.append(pair)
            linkage.changed()


def _has_crankpin(linkage: Linkage, part: int, axle: Pivot) -> bool:
    others = (p for p in linkage.pivots_of(linkage.link(part)) if p is not axle and part in p.parts)
    return any(len(linkage.stack(pivot).links) > 1 for pivot in others)


def _followers(linkage: Linkage, pivot: Pivot, part: int) -> Iterator[JointCandidate]:
    on_axle = linkage.links_on(pivot)
    for other in linkage.contacts.neighbours[part]:
        if linkage.link(other) not in on_axle and other not in linkage.gears:
            key = "cam", pivot.spine, part, other
            pair = linkage.evidence.once(key, _contact, linkage.solids, pivot, part, other)
            if pair and linkage.owner(other) not in on_axle:
                yield pair


def _contact(solids: list[Solid], pivot: Pivot, part: int, other: int) -> JointCandidate | None:
    cam, follower, axis = solids[part], solids[other], pivot.axis
    spans = np.array([solid.span(pivot.spine.centre, axis) for solid in (cam, follower)])
    low, high = spans[:, 0].max(), spans[:, 1].min()
    if high - low < 0.2 * np.ptp(spans, axis=1).min():
        return None
    origin, plane = pivot.spine.centre + axis * (low + high) / 2, np.array(square_to(axis))
    outline = _outline(cam, origin, axis)
    regions = section(follower, origin, axis) if outline else []
    if outline is None or not regions:
        return None
    seen = shapely.union_all([region.boundary for region in regions])
    reach = float(np.linalg.norm(shapely.get_coordinates(outline), axis=1).max())
    near = seen.intersection(outline.buffer(TOUCH * reach))
    if near.is_empty or near.convex_hull.length > 4 * reach:
        return None
    if seen.intersects(outline.buffer(-2 * TOUCH * reach)):
        return None
    touch = np.array(nearest_points(outline.exterior, near.centroid)[0].coords[0])
    points = shapely.get_coordinates(_even(outline))[:-1] @ plane + origin
    at, roller, along, kind = _nose(follower, origin + touch @ plane, axis, TOUCH * reach, points)
    return JointCandidate(
        "cam",
        (part, other),
        (at, at),
        (axis, axis),
        f"{kind} touches a cam of {millimetres(round(2 * reach, 1))}, whose outline is from a mesh",
        BARE,
        along=along,
        length=float(high - low),
        profile=points,
        roller=roller,
    )


def _outline(cam: Solid, origin: Array, axis: Array) -> shapely.Polygon | None:
    """Its section, if that is a smooth lobe round the axis."""
    regions = section(cam, origin, axis)
    if not regions:
        return None
    outline = shapely.Polygon(max(regions, key=lambda r: r.convex_hull.area).exterior)
    outline = outline.simplify(1e-5 * cam.size)
    centre = shapely.Point(0, 0)
    if not outline.contains(centre) or outline.area < CONVEX * outline.convex_hull.area:
        return None
    corners = shapely.get_coordinates(outline) @ [1, 1j]
    sides = np.diff(corners)
    lift = np.abs(corners).max() / outline.exterior.distance(centre)
    smooth = np.abs(np.angle(sides / np.roll(sides, 1))).max() < CORNER
    return outline if smooth and LIFT[0] < lift < LIFT[1] else None


def _even(outline: shapely.Polygon) -> shapely.Polygon:
    """With points along its flat flanks, so that a spline through them does not bulge there."""
    sides = np.linalg.norm(np.diff(shapely.get_coordinates(outline), axis=0), axis=1)
    return outline.segmentize(FLANK * float(np.median(sides)))


def _nose(
    follower: Solid, touch: Array, axis: Array, slack: float, profile: Array
) -> tuple[Array, float | None, Array | None, str]:
    """The follower's point, its radius or else the direction of its face, and what it is."""
    rollers: list[Cylinder | Sphere] = [*follower.spheres]
    rollers += (c for c in follower.cylinders if c.wrap > HALF and parallel(c.axis, axis))
    for round_face in rollers:
        centre = round_face.centre - axis * ((round_face.centre - touch) @ axis)
        fitting = abs(math.dist(centre, touch) - round_face.radius) < 2 * slack
        if fitting and not round_face.hollow:
            return centre, round_face.radius, None, "a roller"
    for flat in follower.flats:
        heights = profile @ flat.normal - flat.offset
        if square(flat.normal, axis) and abs(heights.min()) < slack and flat.area > 9 * slack**2:
            return profile[heights.argmin()], None, cross(axis, flat.normal), "a flat face"
    return touch, 0.0, None, "a point"


def _guide(linkage: Linkage, cam: JointCandidate) -> None:
    """A follower's round stem slides in its bore; whether it also spins does not matter."""
    part = cam.parts[1]
    roller = [p for p in linkage.pivots_of(linkage.link(part)) if parallel(p.axis, cam.axes[0])]
    link = linkage.owner(part) if roller else linkage.link(part)
    linkage.followers.add(link)
    for pivot in linkage.pivots_of(link):
        hosts = [host for host in linkage.stack(pivot).links if host != link]
        if square(pivot.axis, cam.axes[0]) and pivot.fits and hosts:
            bore = linkage.seats(pivot, hosts[0])[0]
            at, axes = bore.cylinder.centre, (pivot.axis, pivot.axis)
            evidence = f"a follower's stem in a {millimetres(2 * bore.cylinder.radius)} bore"
            linkage.keep(link)
            linkage.leave(pivot, link)
            slide = JointCandidate("prismatic", (bore.part, link), (at, at), axes, evidence, LOOSE)
            linkage.extras.append(replace(slide, length=bore.cylinder.length))
            linkage.changed()
