"""The parts of an assembly view, whose covered edges are dashed or left out, and their holes."""

import itertools
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

import shapely

from cadlink.importers.dxf.features.classify import Scene
from cadlink.importers.dxf.features.contours import Contour, find_contours
from cadlink.importers.dxf.features.edges import (
    SAGITTA,
    Edge,
    Eye,
    edges_of,
    find_eyes,
    is_covered_edge,
    runs_along,
)
from cadlink.importers.dxf.features.figures import Oblong, as_rectangle, as_slot
from cadlink.importers.dxf.features.marks import Mark, drawn_marks
from cadlink.importers.dxf.features.nearby import near_points, near_segments
from cadlink.importers.dxf.features.plates import Cutout, Holed
from cadlink.importers.dxf.features.sides import Sight, find_sides
from cadlink.importers.dxf.plane import as_array, distance, extent, local, upright
from cadlink.importers.dxf.read.layers import Role, is_hidden
from cadlink.importers.dxf.read.shapes import Circle, Curve, Drawing, Origin, Stroke
from cadlink.solver.grouping import grouped

__all__ = ["AssemblyView", "assembly_view"]

#: A view with more is read as plain outlines and lines.
MAX_EDGES = 20_000
MAX_HOLES = 300
#: Ends this near, as a share of the typical hole's radius, are one point.
TOUCHING = 0.01

_PART_ROLES = (Role.PLAIN, Role.CRANK, Role.LINK, Role.GROUND, Role.JOINTS)


@dataclass
class AssemblyView:
    #: The parts as plates.
    scene: Scene
    #: The centre lines from hole to hole as links: a way through where outlines do not close.
    centre_lines: Scene
    #: Some part is dashed or left out where another covers it.
    overlaps: bool
    #: Places where edges are left over, or were supposed with nothing to cover them.
    doubts: list[complex]


def assembly_view(drawing: Drawing, hinted: Sequence[Mark]) -> AssemblyView | None:
    """None if the drawing has too few holes and edges to be one, or too many."""
    shown = any(not curve.origin.switched_off for curve in drawing.curves)
    curves = [c for c in drawing.curves if not c.filled and _is_edge(c.origin, shown)]
    circles = [c for c in drawing.circles if c.radius and _is_edge(c.origin, shown)]
    if not curves or sum(len(curve.vertices) for curve in curves) > MAX_EDGES:
        return None
    size = extent(point for curve in curves for point, _ in curve.vertices) or 1.0
    edges = [e for run in edges_of(curves, 1e-6 * size) for e in run if e.start != e.end]
    holes, eyes = find_eyes(edges, circles)
    holes = _without_wheels(holes)
    eyes = [eye for eye in eyes if eye.hole in holes]
    if not 2 < len(holes) <= MAX_HOLES:
        return None
    tolerance = TOUCHING * statistics.median(hole.radius for hole in holes)
    rims = [e for circle in circles for run in edges_of([circle.as_curve()], 0) for e in run]
    sight = Sight(edges + rims, tolerance)
    sides = find_sides(_off_the_circles(edges, holes, eyes), eyes, sight)
    contours, stranded = find_contours(sides, holes, eyes, sight)
    parts = _Parts([*contours, *_discs(eyes, holes, contours)], holes, eyes, drawing, tolerance)
    plates = parts.plates(parts.frame(hinted))
    signs = [c for c in drawing.circles if c.origin.role not in (*_PART_ROLES, Role.ANNOTATION)]
    signs += [c for c in drawing.circles if c.origin.role is Role.GROUND]
    marks = drawn_marks([*signs, *(hole for hole in holes if hole not in signs)])
    scene = Scene(_sticks(curves, holes, plates, tolerance), plates, marks=marks)
    scene.notes.ignored["edges of other views, borders and signs"] += max(
        len(sides) - sum(max(len(part.eyes), 1) for part in parts.parts), 0
    )
    drawn = [edge for part in parts.parts for edge in part.edges]
    overlaps = any(edge.supposed or is_covered_edge(edge.origin) for edge in drawn)
    overlaps |= any(is_covered_edge(edge.origin) and edge.bulge for edge in edges)
    doubts = [eye.centre for eye in stranded] + parts.uncovered()
    lines = Scene(_centre_lines(drawing, holes, tolerance), marks=marks)
    return AssemblyView(scene, lines, overlaps, list(dict.fromkeys(doubts)))


def _is_edge(origin: Origin, some_shown: bool) -> bool:
    if origin.chain or (origin.switched_off and some_shown and not is_hidden(origin.layer)):
        return False
    return origin.role in _PART_ROLES or is_hidden(origin.layer)


def _without_wheels(holes: list[Circle]) -> list[Circle]:
    """A circle around other holes is a disc or a detail's ring."""
    centres = [hole.centre for hole in holes]
    near = near_points(centres, [0.9 * hole.radius for hole in holes], centres)
    large = {i for i, j in near if holes[j].radius < holes[i].radius / 2}
    return [hole for index, hole in enumerate(holes) if index not in large]


def _off_the_circles(edges: list[Edge], holes: list[Circle], eyes: list[Eye]) -> list[Edge]:
    rings = [(hole.centre, hole.radius, SAGITTA * hole.radius) for hole in holes]
    rings += [(eye.centre, eye.radius, eye.slack) for eye in eyes]
    reach = [radius + slack for _, radius, slack in rings]
    near = near_points([ring[0] for ring in rings], reach, [edge.start for edge in edges])
    round_ = {
        j
        for i, j in near
        if runs_along(edges[j], *rings[i])
        # An exact eye has no straight pieces, but a side may have a short one where it touches.
        and (edges[j].bulge or rings[i][2] >= SAGITTA * rings[i][1])
    }
    return [edge for index, edge in enumerate(edges) if index not in round_]


def _discs(eyes: list[Eye], holes: list[Circle], contours: list[Contour]) -> list[Contour]:
    """A crank may be a wheel: a circle about one hole that holds another."""
    used = {eye for contour in contours for eye in contour.eyes}
    discs = []
    for eye in eyes:
        reaches = (abs(h.centre - eye.centre) + h.radius for h in holes if h is not eye.hole)
        if eye not in used and eye.drawn > 0.5 and min(reaches) < eye.radius:
            a, b, hole = eye.centre + eye.radius, eye.centre - eye.radius, eye.hole
            halves = (
                Edge(p, q, 1.0, hole.origin, hole.order, eye.centre) for p, q in ((a, b), (b, a))
            )
            discs.append(Contour(tuple(halves), (eye,)))
    return discs


class _Parts:
    """Sorts closed outlines into parts, slots and windows, and shares out the holes."""

    def __init__(
        self,
        contours: list[Contour],
        holes: list[Circle],
        eyes: list[Eye],
        drawing: Drawing,
        tolerance: float,
    ) -> None:
        self.eyes, self.drawing, self.tolerance = eyes, drawing, tolerance
        reach = [extent(edge.start for edge in c.edges) * 1.5 for c in contours]
        near = grouped(
            near_points([c.edges[0].start for c in contours], reach, [h.centre for h in holes])
        )
        self.held = {
            c: [holes[k] for k in near[index] if c.holds(holes[k])]
            for index, c in enumerate(contours)
        }
        holed = [contour for contour in contours if self.held[contour]]
        holed = [c for c in holed if not self._is_border(c, holed) and not self._is_ghost(c, holed)]
        self.slots = {c: slot for c in holed if (slot := self._slot(c, holed))}
        self.parts = [contour for contour in holed if contour not in self.slots]
        inner = [c for c in contours if c in self.slots or not self.held[c]]
        owners = ((self._around(window), window) for window in inner)
        self.windows = grouped((part, window) for part, window in owners if part)

    def _around(self, window: Contour) -> Contour | None:
        around = (part for part in self.parts if part.polygon.contains(window.polygon))
        return min(around, key=lambda part: part.polygon.area, default=None)

    def _is_border(self, contour: Contour, holed: list[Contour]) -> bool:
        """A box around whole links is a base plate only if it is near their size, with no text."""
        inside = [c.polygon for c in holed if c.eyes and contour.polygon.contains(c.polygon)]
        box = as_rectangle(_plain(contour.curve))
        if contour.eyes or len(inside) < 2 or contour.curve.origin.is_ground:
            return False
        spots = as_array([label.at for label in self.drawing.labels if len(label.text) > 3])
        lettered = shapely.contains_xy(contour.polygon, spots).any()
        roomy = contour.polygon.area > 3 * shapely.box(*shapely.total_bounds(inside)).area
        return bool(roomy or (lettered and box and upright(box.axis)))

    def _is_ghost(self, contour: Contour, holed: list[Contour]) -> bool:
        """Dashed all round with nothing over it: another position of a part."""
        if not is_covered_edge(contour.curve.origin):
            return False
        shown = [c.polygon for c in holed if not is_covered_edge(c.curve.origin)]
        return not shapely.union_all(shown).buffer(self.tolerance).covers(contour.polygon)

    def _slot(self, contour: Contour, holed: list[Contour]) -> Oblong | None:
        """A pin or a roller fills a slot, and a link has metal around its holes."""
        if len(self.held[contour]) > 1 or not (slot := as_slot(_plain(contour.curve))):
            return None
        (hole,) = self.held[contour]
        radii = [hole.radius, *(e.radius for e in self.eyes if e.hole is hole and e.drawn == 1)]
        fills = any(0.85 < 2 * radius / slot.width < 1.02 for radius in radii)
        within = any(c is not contour and c.polygon.contains(contour.polygon) for c in holed)
        return slot if fills and within else None

    def frame(self, hinted: Sequence[Mark]) -> set[Contour]:
        """The parts that stand on hatching, and a plain plate with holes to bolt it down."""
        users = grouped((hole, part) for part in self.parts for hole in self.held[part])
        hatches = [
            polygon
            for curve in self.drawing.curves
            if curve.filled and len(points := curve.flat()) > 3
            if (polygon := shapely.Polygon(as_array(points))).is_valid
        ]
        floors = [h for h in hatches if not any(_overlap(h, p.polygon) for p in self.parts)]
        floor = shapely.union_all(floors).buffer(2 * self.tolerance)
        plain = [part for part in self.parts if not part.eyes and len(self.held[part]) > 1]
        fixed = set()
        for part in self.parts:
            edge = part.polygon.exterior
            stands = edge.intersection(floor).length > 0.1 * edge.length
            bolted = sum(len(users[hole]) == 1 for hole in self.held[part]) > 1
            box = as_rectangle(_plain(part.curve))
            level = box is not None and upright(box.axis) and plain == [part]
            slides = not part.eyes and len(self.held[part]) == 1
            if (stands and not slides) or (
                part in plain and (level or (bolted and plain == [part]))
            ):
                fixed.add(part)
        named = [mark.at for mark in hinted if mark.kind == "fixed"]
        holes = [hole for part in fixed for hole in self.held[part]]
        agreed = sum(any(abs(h.centre - at) < 2 * h.radius for h in holes) for at in named)
        # Where the user names other pivots, it is another part that stands still.
        return set() if len(named) > 1 and agreed < min(len(named), 2) else fixed

    def plates(self, frame: set[Contour]) -> list[Holed]:
        frame = frame | {part for part in self.parts if part.curve.origin.is_ground}
        claims = {part: self._claims(part) for part in self.parts}
        sure = {p: [h for h in claims[p] if _is_own(p, h, p in frame)] for p in self.parts}
        owned = {hole for part in self.parts if part not in frame for hole in sure[part]}
        users = grouped((hole, part) for part in self.parts for hole in claims[part])
        plates: list[Holed] = []
        for part in self.parts:
            rest = [hole for hole in claims[part] if hole not in sure[part]]
            if part in frame:
                own = [hole for hole in rest if hole not in owned]
            else:
                own = [hole for hole in rest if users[hole] == [part]]
                # Under a moving part, a hole that no link uses is the frame's.
                rest = [h for h in rest if h in owned or frame.isdisjoint(users[h])]
            doubtful = tuple(hole for hole in rest if hole not in own)
            holes, curve, windows = (*sure[part], *own), _plain(part.curve), self.windows[part]
            origin = replace(curve.origin, grounded=True) if part in frame else curve.origin
            if origin.role is Role.ANNOTATION:
                origin = Origin()
            slots = tuple(self.slots[window] for window in windows if window in self.slots)
            cutout = Cutout(curve, (*holes, *doubtful, *(_plain(w.curve) for w in windows)))
            order = curve.order
            while any(plate.order == order for plate in plates):
                order += 1
            plates.append(Holed(origin, order, holes, doubtful, slots, cutout))
        return plates

    def _claims(self, part: Contour) -> list[Circle]:
        in_slots = {hole for window in self.windows[part] for hole in self.held[window]}
        return [hole for hole in self.held[part] if hole not in in_slots]

    def uncovered(self) -> list[complex]:
        """Where an edge was supposed to be under a part, and none is there."""
        found = []
        for part in self.parts:
            if supposed := [edge for edge in part.edges if edge.supposed]:
                others = [other.polygon for other in self.parts if other is not part]
                others += [
                    shapely.Point(e.centre.real, e.centre.imag).buffer(e.radius) for e in self.eyes
                ]
                slack = max((eye.slack for eye in self.eyes), default=0) + self.tolerance
                cover = shapely.union_all(others).buffer(slack)
                lines = (shapely.LineString(as_array(edge.points())) for edge in supposed)
                found += [complex(*k.centroid.coords[0]) for k in lines if not cover.covers(k)]
        return found


def _overlap(hatch: shapely.Polygon, part: shapely.Polygon) -> bool:
    return bool(hatch.intersection(part).area > 0.3 * hatch.area)


def _plain(curve: Curve) -> Curve:
    """With the pieces of each straight edge as one."""
    corners = curve.vertices
    kept = [
        (at, bulge)
        for (before, bent), (at, bulge), (after, _) in zip(
            corners[-1:] + corners[:-1], corners, corners[1:] + corners[:1], strict=True
        )
        if bent or bulge or distance(at, (before, after)) > 1e-5 * abs(after - before)
    ]
    return replace(curve, vertices=tuple(kept))


def _is_own(part: Contour, hole: Circle, is_frame: bool) -> bool:
    """A hole is surely a part's in one of its eyes, or on the line down the middle of a bar."""
    centres = [eye.centre for eye in part.eyes]
    if hole.centre in centres:
        return True
    if is_frame:
        return False
    if len(centres) > 1:
        lines = list(itertools.combinations(centres, 2))
    else:
        box = [complex(*p) for p in part.polygon.oriented_envelope.exterior.coords[:4]]
        a, b, c, d = box if abs(box[1] - box[0]) > abs(box[2] - box[1]) else box[1:] + box[:1]
        lines = [((a + d) / 2, (b + c) / 2)]
    return any(distance(hole.centre, line) < 0.05 * hole.radius for line in lines)


def _sticks(
    curves: list[Curve], holes: list[Circle], plates: list[Holed], tolerance: float
) -> list[Stroke]:
    """Links that are only a line, from a hole to a hole of another part."""
    lines = [
        Stroke((a, b), curve.origin, curve.order)
        for curve in curves
        if not is_covered_edge(curve.origin)
        for a, b, bulge in curve.stretches()
        if not bulge
    ]
    ends = [end for line in lines for end in line.ends]
    at = {i: holes[j] for i, j in near_points(ends, tolerance, [hole.centre for hole in holes])}
    pairs = [(line, at.get(2 * k), at.get(2 * k + 1)) for k, line in enumerate(lines)]
    owned = [set(plate.holes) for plate in plates]
    return [line for line, a, b in pairs if a and b and not any({a, b} <= own for own in owned)]


def _centre_lines(drawing: Drawing, holes: list[Circle], tolerance: float) -> list[Stroke]:
    lines = [
        Stroke((a, b), Origin(), curve.order)
        for curve in drawing.curves
        if curve.origin.chain or "cent" in curve.origin.layer.casefold()
        for a, b, bulge in curve.stretches()
        if not bulge
    ]
    centres = [hole.centre for hole in holes]
    near = near_segments(centres, tolerance, [line.ends for line in lines])
    strokes = {}
    for index, found in grouped((j, centres[i]) for i, j in near).items():
        if len(found) > 1:
            found.sort(key=lambda centre: local(centre, lines[index].ends).real)
            ends = found[0], found[-1]
            strokes[frozenset(ends)] = replace(lines[index], ends=ends)
    return list(strokes.values())
