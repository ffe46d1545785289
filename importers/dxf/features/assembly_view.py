"""The parts of an assembly view, whose covered edges are dashed or left out, and their holes."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cadlink.importers.dxf.features.classify import Features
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
from cadlink.importers.dxf.features.marks import Mark, drawn_marks
from cadlink.importers.dxf.features.nearby import near_points, near_segments
from cadlink.importers.dxf.features.plates import LinkWithHoles
from cadlink.importers.dxf.features.sides import CoverTest, find_sides
from cadlink.importers.dxf.features.view_parts import PartSorter
from cadlink.importers.dxf.plane import extent, local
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
    """The features of a drawing when it is read as an assembly view."""

    #: The parts as plates.
    features: Features
    #: The centre lines from hole to hole as links: a way through where outlines do not close.
    centre_lines: Features
    #: Some part is dashed or left out where another covers it.
    overlaps: bool
    #: Links are drawn with round ends, so that its lines are edges rather than links.
    is_outlined: bool
    #: Places where edges are left over, or were supposed with nothing to cover them.
    doubts: list[complex]


def assembly_view(drawing: Drawing, hinted: Sequence[Mark]) -> AssemblyView | None:
    """Read a drawing as an assembly view. None if it has too few or too many holes and edges."""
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
    sight = CoverTest(edges + rims, tolerance)
    sides = find_sides(_off_the_circles(edges, holes, eyes), eyes, sight)
    contours, stranded = find_contours(sides, holes, eyes, sight)
    parts = PartSorter([*contours, *_discs(eyes, holes, contours)], holes, eyes, drawing, tolerance)
    frame = parts.frame(hinted)
    plates = parts.plates(frame)
    signs = [c for c in drawing.circles if c.origin.role not in (*_PART_ROLES, Role.ANNOTATION)]
    signs += [c for c in drawing.circles if c.origin.role is Role.GROUND]
    marks = drawn_marks([*signs, *(hole for hole in holes if hole not in signs)])
    marks += parts.sliders(frame)
    features = Features(
        _sticks(curves, holes, plates, tolerance), plates, parts.fixed_slots(), marks
    )
    features.notes.ignored["edges of other views, borders and signs"] += max(
        len(sides) - sum(max(len(part.eyes), 1) for part in parts.parts), 0
    )
    drawn = [edge for part in parts.parts for edge in part.edges]
    overlaps = any(edge.supposed or is_covered_edge(edge.origin) for edge in drawn)
    overlaps |= len(plates) > 1 and any(is_covered_edge(e.origin) and e.bulge for e in edges)
    outlined = len({eye.hole for eye in eyes if eye.ends}) > 2
    named = [s for s in _sticks(curves, holes, [], tolerance) if s.origin.role is Role.LINK]
    if len(named) > 1 and (overlaps or stranded):
        # The user has drawn the links over the view.
        features = Features(named, marks=marks)
        return AssemblyView(Features(), features, overlaps=True, is_outlined=True, doubts=[])
    doubts = [eye.centre for eye in stranded] + parts.uncovered()
    lines = Features(_centre_lines(drawing, holes, tolerance), marks=marks)
    return AssemblyView(features, lines, overlaps, outlined, list(dict.fromkeys(doubts)))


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


def _sticks(
    curves: list[Curve], holes: list[Circle], plates: list[LinkWithHoles], tolerance: float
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
