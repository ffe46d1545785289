"""Decide whose hole each circle is, where plates lie on top of one another."""

from collections.abc import Sequence
from dataclasses import dataclass

from cadlink.importers.dxf.features.figures import Oblong, arcs_of, as_slot
from cadlink.importers.dxf.features.nearby import near_points
from cadlink.importers.dxf.features.parts import DrawnPlate, DrawnShapes
from cadlink.importers.dxf.plane import distance, encloses
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Circle, Curve, Origin
from cadlink.solver.grouping import connected, grouped

__all__ = ["CONCENTRIC", "Cutout", "LinkWithHoles", "is_slot", "share_holes"]

#: Holes whose centres are within this share of the smaller radius take one pin.
CONCENTRIC = 0.5
#: Circles on these layers are signs, unless the plate is drawn there too.
_SIGNS = (Role.DRIVER, Role.TRACE, Role.CRANK)


@dataclass(frozen=True)
class Cutout:
    """A plate's outline, with the holes and windows that are its own."""

    boundary: Curve
    holes: tuple[Circle | Curve, ...]


@dataclass(frozen=True)
class LinkWithHoles:
    """A link that is drawn by its holes, and perhaps its outline."""

    origin: Origin
    order: int
    holes: tuple[Circle, ...]
    #: Holes that lie within it but may be those of other plates only.
    doubtful: tuple[Circle, ...] = ()
    slots: tuple[Oblong, ...] = ()
    cutout: Cutout | None = None


def is_slot(plate: DrawnPlate) -> bool:
    """Whether it is a slot with a pin in it: a link has metal around its holes."""
    if len(plate.sites) > 1 or not (slot := as_slot(plate.curve)):
        return False
    return max(2 * h.radius for h in plate.holes) > 0.85 * slot.width


def share_holes(plates: Sequence[DrawnPlate], shapes: DrawnShapes) -> list[LinkWithHoles]:
    """Assign the holes of overlapping plates to the plates that they belong to."""
    windows = _windows(plates)
    claims = {plate: _claimed(plate, windows[plate]) for plate in plates}
    circles = list(dict.fromkeys(hole for holes in claims.values() for hole in holes))
    site_of = _sites(circles)
    drawn = grouped((site_of[circle], circle) for circle in circles)
    at_site = grouped(((site_of[hole], plate), hole) for plate in plates for hole in claims[plate])
    covers = grouped(list(at_site))
    shared = [site for site, found in covers.items() if len(found) > 1]
    each_its_own = 2 * sum(len(drawn[site]) > 1 for site in shared) > len(shared)
    sure: dict[DrawnPlate, list[Circle]] = grouped(())
    doubtful: dict[DrawnPlate, list[Circle]] = grouped(())
    for site, found in covers.items():
        holes = {plate: at_site[site, plate] for plate in found}
        ranked = sorted(found, key=lambda p: _rank(p, holes[p])) if len(found) > 1 else found
        for place, plate in enumerate(ranked):
            hole = _own_hole(plate, holes[plate])
            if place == 0 or _surrounds(plate, hole):
                sure[plate].append(hole)
            elif each_its_own:
                sure[plate] += [hole] if place < len(drawn[site]) else []
            else:
                doubtful[plate].append(hole)
    return [_holed(p, sure[p], doubtful[p], windows[p], shapes) for p in plates]


def _holed(
    plate: DrawnPlate,
    sure: list[Circle],
    doubtful: list[Circle],
    windows: list[DrawnPlate],
    shapes: DrawnShapes,
) -> LinkWithHoles:
    cuts: list[Circle | Curve] = [shapes.bores.get(hole, hole) for hole in sure + doubtful]
    cuts += [window.curve for window in windows if window.curve not in cuts]
    slots = tuple(slot for window in windows if (slot := as_slot(window.curve)))
    curve = plate.curve
    cutout = Cutout(curve, tuple(cuts))
    return LinkWithHoles(curve.origin, curve.order, tuple(sure), tuple(doubtful), slots, cutout)


def _windows(plates: Sequence[DrawnPlate]) -> dict[DrawnPlate, list[DrawnPlate]]:
    """A window belongs to a plate of its own layer and block, and then to the smallest."""
    known = set(plates)
    around = grouped((w, plate) for plate in plates for w in plate.windows if w not in known)
    owners = (
        (min(found, key=lambda p: (p.curve.origin.group != w.curve.origin.group, p.area)), w)
        for w, found in around.items()
    )
    return grouped(owners)


def _claimed(plate: DrawnPlate, windows: list[DrawnPlate]) -> list[Circle]:
    """The circles in it that its block or layer does not give to another plate."""
    origin = plate.curve.origin
    gaps = [window for window in windows if window.holes]
    holes = [h for h in plate.holes if not any(encloses(w.points, h.centre) for w in gaps)]
    depth = len(origin.insertions)
    if depth and (inside := [h for h in holes if h.origin.insertions[:depth] == origin.insertions]):
        holes = inside
    own = [hole for hole in holes if hole.origin.group == origin.group]
    if len({hole.centre for hole in own}) > 1 or (own and origin.role is Role.LINK):
        return own
    return [h for h in holes if h.origin.group == origin.group or h.origin.role not in _SIGNS]


def _sites(circles: list[Circle]) -> dict[Circle, int]:
    centres = [circle.centre for circle in circles]
    near = set(near_points(centres, [CONCENTRIC * circle.radius for circle in circles], centres))
    groups = connected(range(len(circles)), (pair for pair in near if pair[::-1] in near))
    return {circles[index]: site for site, group in enumerate(groups) for index in group}


def _own_hole(plate: DrawnPlate, holes: list[Circle]) -> Circle:
    """Of circles at one place: on its layer, the smallest, and the nearest to it in the file."""
    curve = plate.curve
    return min(
        holes,
        key=lambda hole: (
            hole.origin.group != curve.origin.group,
            round(hole.radius / holes[0].radius, 1),
            abs(hole.order - curve.order - 1),
        ),
    )


def _surrounds(plate: DrawnPlate, hole: Circle) -> bool:
    """Whether the outline is rounded about the hole, as the eye of a link is."""
    return any(abs(arc[0] - hole.centre) < CONCENTRIC * hole.radius for arc in arcs_of(plate.curve))


def _rank(plate: DrawnPlate, holes: list[Circle]) -> tuple[bool, bool, bool, float]:
    """Sorts the likeliest owner of a hole first."""
    hole = _own_hole(plate, holes)
    foreign = hole.origin.group != plate.curve.origin.group
    points = plate.points
    # A link's own holes lie near its ends, and a stranger's anywhere.
    margin = min(distance(hole.centre, (points[i - 1], points[i])) for i in range(len(points)))
    inward = margin / plate.radius - abs(hole.centre - plate.centre) / plate.radius
    return not _surrounds(plate, hole), foreign, plate.is_container, inward
