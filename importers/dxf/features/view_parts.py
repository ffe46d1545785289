"""Finds the parts of an assembly view among its closed outlines, with their holes."""

import itertools
import statistics
from collections.abc import Sequence
from dataclasses import replace

import shapely

from cadlink.importers.dxf.features.classify import Guide
from cadlink.importers.dxf.features.contours import Contour
from cadlink.importers.dxf.features.edges import (
    Eye,
    is_covered_edge,
)
from cadlink.importers.dxf.features.figures import Oblong, as_rectangle, as_slot
from cadlink.importers.dxf.features.marks import Mark
from cadlink.importers.dxf.features.nearby import near_points
from cadlink.importers.dxf.features.plates import Cutout, LinkWithHoles
from cadlink.importers.dxf.plane import as_array, direction, distance, extent, upright
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Circle, Curve, Drawing, Origin, Stroke
from cadlink.solver.grouping import grouped

__all__ = ["PartSorter"]


class PartSorter:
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
        holed = [c for k, c in enumerate(holed) if not any(self._is_twin(c, o) for o in holed[:k])]
        self.slots = {c: slot for c in holed if (slot := self._slot(c))}
        #: Each guide, with the hole of the block that fills its width.
        self.guides = {c: hole for c in holed if (hole := self._guided(c, holed))}
        self.slots |= {c: box for c in self.guides if (box := as_rectangle(_plain(c.curve)))}
        self.held |= {guide: [hole] for guide, hole in self.guides.items()}
        self.parts = [contour for contour in holed if contour not in self.slots]
        self.feet = [
            c.polygon
            for c in contours
            if not self.held[c] and any(p.polygon.dwithin(c.polygon, tolerance) for p in self.parts)
        ]
        inner = [c for c in contours if c in self.slots or not self.held[c]]
        owners = ((self._around(window), window) for window in inner)
        self.windows = grouped((part, window) for part, window in owners if part)

    def _around(self, window: Contour) -> Contour | None:
        around = (
            p for p in self.parts if p.polygon.buffer(self.tolerance).contains(window.polygon)
        )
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

    def _is_twin(self, one: Contour, other: Contour) -> bool:
        if self.held[one] != self.held[other]:
            return False
        return bool(one.polygon.symmetric_difference(other.polygon).area < 0.02 * one.polygon.area)

    def _guided(self, contour: Contour, holed: list[Contour]) -> Circle | None:
        channel = None if contour.eyes else as_rectangle(_plain(contour.curve))
        for other in holed if channel else ():
            block = as_rectangle(_plain(other.curve)) if len(self.held[other]) == 1 else None
            if channel and block and channel.length > 1.3 * block.length:
                (hole,) = self.held[other]
                fills = 0.95 < block.width / channel.width < 1.001
                if fills and distance(hole.centre, channel.axis) < 0.05 * hole.radius:
                    return hole
        return None

    def fixed_slots(self) -> list[Guide]:
        """Those that lie in no part are the frame's."""
        hosted = {window for windows in self.windows.values() for window in windows}
        return [
            Guide(Stroke(slot.track, Origin(), c.curve.order), True, slot.width)
            for c, slot in self.slots.items()
            if c not in hosted and c not in self.guides
        ]

    def sliders(self, frame: set[Contour]) -> list[Mark]:
        """Blocks in guides of the frame. A guide in a moving part is a slot of that part."""
        moving = {w for part in self.parts if part not in frame for w in self.windows[part]}
        return [
            Mark("slider", hole.centre, "a block in a guide", along=direction(self.slots[c].axis))
            for c, hole in self.guides.items()
            if c not in moving
        ]

    def _is_ghost(self, contour: Contour, holed: list[Contour]) -> bool:
        """Dashed all round with nothing over it: another position of a part."""
        if not is_covered_edge(contour.curve.origin):
            return False
        shown = [c.polygon for c in holed if not is_covered_edge(c.curve.origin)]
        return not shapely.union_all(shown).buffer(self.tolerance).covers(contour.polygon)

    def _slot(self, contour: Contour) -> Oblong | None:
        """A pin or a roller fills a slot, and a link has metal around its holes."""
        if len(self.held[contour]) > 1 or not (slot := as_slot(_plain(contour.curve))):
            return None
        (hole,) = self.held[contour]
        radii = [hole.radius, *(e.radius for e in self.eyes if e.hole is hole and e.drawn == 1)]
        fills = any(0.85 < 2 * radius / slot.width < 1.02 for radius in radii)
        return slot if fills else None

    def frame(self, hinted: Sequence[Mark]) -> set[Contour]:
        """The parts that stand on hatching or a foot, and a plain plate that is level or bolted."""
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
        boxes = {part: as_rectangle(_plain(part.curve)) for part in plain}
        level = [part for part, box in boxes.items() if box and upright(box.axis)]
        middle = statistics.fmean([hole.centre.imag for hole in users] or [0.0])
        fixed = set()
        for part in self.parts:
            edge = part.polygon.exterior
            contact = edge.intersection(floor).length
            crosses = part.polygon.intersection(floor).area > 4 * self.tolerance * contact
            stands = contact > 0.1 * edge.length and not crosses
            # A part that touches two is a slide between its rails.
            touching = (f.buffer(2 * self.tolerance).intersection(edge).length for f in self.feet)
            stands |= sum(length > 0.1 * edge.length for length in touching) == 1 and not part.eyes
            bolted = sum(len(users[hole]) == 1 for hole in self.held[part]) > 1
            low = part.polygon.centroid.y <= middle
            slides = not part.eyes and len(self.held[part]) == 1
            if (stands and not slides) or (low and level == [part]) or (bolted and plain == [part]):
                fixed.add(part)
        named = [mark.at for mark in hinted if mark.kind == "fixed"]
        holes = [hole for part in fixed for hole in self.held[part]]
        agreed = sum(any(abs(h.centre - at) < 2 * h.radius for h in holes) for at in named)
        # Where the user names other pivots, it is another part that stands still.
        return set() if len(named) > 1 and agreed < min(len(named), 2) else fixed

    def plates(self, frame: set[Contour]) -> list[LinkWithHoles]:
        frame = frame | {part for part in self.parts if part.curve.origin.is_ground}
        claims = {part: self._claims(part) for part in self.parts}
        sure = {p: [h for h in claims[p] if _is_own(p, h, p in frame)] for p in self.parts}
        owned = {hole for part in self.parts if part not in frame for hole in sure[part]}
        users = grouped((hole, part) for part in self.parts for hole in claims[part])
        plates: list[LinkWithHoles] = []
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
            rails = self.guides if part in frame else {}
            slots = tuple(self.slots[w] for w in windows if w in self.slots and w not in rails)
            cutout = Cutout(curve, (*holes, *doubtful, *(_plain(w.curve) for w in windows)))
            order = curve.order
            while any(plate.order == order for plate in plates):
                order += 1
            plates.append(LinkWithHoles(origin, order, holes, doubtful, slots, cutout))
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
    return bool(hatch.intersection(part).area > 0.7 * hatch.area)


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
    if part.eyes:
        # A blunt corner of a polygon has too few sides to be known as an eye.
        gap = min(abs(corner - hole.centre) for corner, _ in _plain(part.curve).vertices)
        edge = part.polygon.exterior.distance(shapely.Point(hole.centre.real, hole.centre.imag))
        if any(max(abs(gap - e.radius), abs(edge - e.radius)) < e.slack for e in part.eyes):
            return True
    if len(centres) > 1:
        lines = list(itertools.combinations(centres, 2))
    else:
        box = [complex(*p) for p in part.polygon.oriented_envelope.exterior.coords[:4]]
        a, b, c, d = box if abs(box[1] - box[0]) > abs(box[2] - box[1]) else box[1:] + box[:1]
        lines = [((a + d) / 2, (b + c) / 2)]
    return any(distance(hole.centre, line) < 0.05 * hole.radius for line in lines)
