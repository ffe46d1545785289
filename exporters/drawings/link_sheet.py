"""A link's sheet: its outline and holes, with the tolerances and fits that the check uses."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from cadlink.exporters.drawings.canvas import number
from cadlink.exporters.drawings.profiles import Profile, silhouette
from cadlink.exporters.drawings.sheet import Listing, Sheet
from cadlink.exporters.drawings.views import View, box_of
from cadlink.exporters.marks import joint_marks
from cadlink.exporters.scene import Scene
from cadlink.exporters.solids.rings import edges, flatten
from cadlink.solver.arrays import arc_centre, cross, unit
from cadlink.solver.links import Link
from cadlink.solver.model import Joint, Outline
from cadlink.solver.standards import Limits
from cadlink.solver.wording import listing

__all__ = ["LinkSheet"]

#: Joints that are a round hole in the link, when they are seen end on.
_BORES = ("revolute", "cylindrical", "screw", "slot")
#: More distances than this are left to the table.
MAX_DIMENSIONS = 6


class LinkSheet:
    def __init__(
        self, name: str, link: Link, scene: Scene, profiles: Sequence[Profile], limits: Limits
    ) -> None:
        solids = scene.solids
        self.marks = [point for point in scene.mechanism.points.values() if point.body == name]
        self.name, self.link, self.limits = name, link, limits
        self.labels = joint_marks(scene.mechanism)
        self.joints = {j.name: j for j in link.joints if j.type not in ("gear", "cam")}
        self.lengths = [limit for limit in limits.lengths if limit.body == name]
        own = [profile for profile in profiles if profile.body == name]
        self.view = self._view(own)
        self.profiles = [profile for profile in own if self.view.faces(profile.frame[:3, 2])]
        self.outlines = [self.view.outline(p.outline, p.frame) for p in self.profiles]
        exact = {profile.name for profile in self.profiles}
        pieces = [piece for piece in solids.by_body.get(name, ()) if not piece.hardware]
        self.others = [] if solids.plates else [p for p in pieces if p.name not in exact]
        self.outlines += [o for piece in self.others for o in silhouette(piece.mesh, self.view)]

    def drawing(self, subject: str) -> bytes:
        points = [complex(*xy) for outline in self.outlines for xy in flatten(outline.boundary)]
        points += [self.view(joint.at) for joint in self.link.joints]
        marks = {mark.name: self.view(mark.at) for mark in self.marks}
        points += marks.values()
        rows = [(name, number(at.real), number(at.imag)) for name, at in marks.items()]
        marked = Listing("Marked points", [("Point", "x", "y"), *rows])
        listings = [self._seat_listing(), self._axis_listing(), self._distance_listing(), marked]
        keyed = [(self.labels[name], name) for name in self.joints if self.labels[name] != name]
        listings.append(Listing("Marks", [("Mark", "Joint"), *keyed]))
        sheet = Sheet(points, listings, list(self._notes()))
        for outline in self.outlines:
            sheet.outline(outline, "OUTLINE", holes="HOLES")
        for name, at in marks.items():
            sheet.cross(at, 2 * sheet.scale, "CENTRE")
            sheet.text(name, at + sheet.scale * (3 + 4j), "TEXT")
        self._mark_seats(sheet, points)
        self._dimension(sheet, points)
        general = f"ISO 2768-{self.limits.process.tolerance_class}"
        fields = {
            "Material": self.link.material.name,
            "General tolerances": general if self.limits.general else "none assumed",
        }
        return sheet.framed(self.name, subject, fields)

    def _view(self, profiles: Sequence[Profile]) -> View:
        """Square on to the plate or the first hole, with the farthest seat to its right."""
        joints = sorted(
            self.joints.values() or self.link.joints, key=lambda j: j.type not in _BORES
        )
        first = joints[0]
        chord = max((np.subtract(j.at, first.at) for j in joints), key=lambda c: float(c @ c))
        normals = [profile.frame[:3, 2] for profile in profiles]
        bores = [unit(joint.axis) for joint in joints if joint.type in _BORES]
        normal = next(iter(bores + normals), None)
        if normal is None or (not normals and abs(normal @ chord) > 0.7 * np.linalg.norm(chord)):
            # A shaft, or a rod between balls, is seen from the side.
            chord = chord if chord.any() else np.array(first.axis)
            normal = View.along(chord, (0, 0, 1)).axes[0]
        normal = normal * np.sign(normal[np.abs(normal).argmax()])
        if not cross(normal, chord).round(6).any():
            chord = next((np.array(j.axis) for j in joints if j.type == "prismatic"), np.eye(3)[0])
        view = View.along(normal, chord)
        return view.moved(-view(first.at))

    def _mark_seats(self, sheet: Sheet, points: list[complex]) -> None:
        low, high = box_of(points)
        groups: dict[complex, list[Joint]] = {}
        for joint in self.joints.values():
            groups.setdefault(complex(np.round(self.view(joint.at), 4)), []).append(joint)
        for joints in groups.values():
            at = self.view(joints[0].at)
            bore = next((j for j in joints if j.type in _BORES and self.view.faces(j.axis)), None)
            radius = (self._hole(bore) if bore else 0.0) / 2
            fit = (self.limits.plays[bore.name].fit or "") if bore else ""
            if radius:
                fit = fit.partition("/")[0]
            elif bore and self.others and bore.type != "slot":
                # A pin, or a bore that the silhouette does not show as a circle.
                radius = self.limits.plays[bore.name].diameter / 2
                sheet.circle(at, radius, "SEATS")
            reach = radius + 3 * sheet.scale
            sheet.cross(at, reach, "CENTRE")
            for joint in joints:
                way = self.view.direction(unit(joint.along or joint.axis))
                sheet.line(at - 3 * reach * way, at + 3 * reach * way, "CENTRE")
            outward = 1 if at.real > (low + high).real / 2 else -1
            names = ", ".join(self.labels[joint.name] for joint in joints)
            ahead = [(other - at) * outward for other in groups if abs(other - at) > 1e-3]
            if any(0 < to.real < 2.5 * len(names) * sheet.scale + reach for to in ahead):
                # A long name would run over the next seat.
                outward = -outward
            beside = (1.6 * radius + 3 * sheet.scale) * (outward - 0.4j)
            sheet.text(
                names, at + beside + outward * len(names) * sheet.scale, "TEXT", align="centre"
            )
            if radius:
                rise = min(high.imag - at.imag, 2 * radius + 6 * sheet.scale) + 7 * sheet.scale
                text = f"%%c{number(2 * radius)} {fit}".strip()
                sheet.diameter(at, radius, at + rise * (0.6 + 1j), text)

    def _dimension(self, sheet: Sheet, points: list[complex]) -> None:
        """Each distance seen at its true length, clear of the outline, the shortest first."""
        spans = []
        for first, second, nominal, tolerance, _ in self._distances():
            start, end = (self.view(self.joints[name].at) for name in (first, second))
            if nominal > 0 and math.isclose(abs(end - start), nominal, abs_tol=5e-4):
                spans.append((nominal, start, end, tolerance.replace("±", "%%p")))
        spans.sort(key=lambda span: span[0])
        drawn: list[complex] = []
        for _, start, end, tolerance in spans if len(spans) <= MAX_DIMENSIONS else ():
            along = (end - start) / abs(end - start)
            heights = ((np.array(points) - start) / along).imag
            # To the side with less in the way; below, if there is nothing to choose.
            lean = heights.max() + heights.min() + 0.5 * sheet.scale * along.real
            side = -1 if lean > 0 else 1
            outward = 1j * along * side
            before = sum(abs(outward - other) < 0.3 for other in drawn)
            drawn.append(outward)
            clear = (side * heights).max() + (10 + 7 * before) * sheet.scale
            sheet.distance(start, end, side * clear, tolerance)

    def _hole(self, joint: Joint) -> float:
        """The diameter of the round hole that is drawn at a joint, or zero."""
        if joint.type not in _BORES or not self.view.faces(joint.axis):
            return 0.0
        at = self.view(joint.at)
        found = [size for outline in self.outlines for size in _round_holes(outline, at)]
        return min(found, default=0.0)

    def _distances(self) -> Iterator[tuple[str, str, float, str, str]]:
        """Between which joints, how far, and with what tolerance on what basis."""
        for limit in self.lengths:
            if self.joints.keys() >= set(limit.between):
                tolerance = f"±{number(limit.plus_minus, 4)}"
                yield *limit.between, limit.nominal, tolerance, limit.basis
        # Joints on one bore are one seat, named after the first of them.
        seats: dict[object, Joint] = {}
        seat_of = {
            name: seats.setdefault(self._seat(joint), joint).name
            for name, joint in self.joints.items()
        }
        limited = {frozenset(map(seat_of.get, limit.between)) for limit in self.lengths}
        pins = [joint for joint in seats.values() if joint.type != "prismatic"]
        pairs = combinations(pins, 2) if len(pins) <= 3 else ((pins[0], pin) for pin in pins[1:])
        for first, second in pairs:
            chord = np.subtract(second.at, first.at)
            if all(j.type in _BORES and self.view.faces(j.axis) for j in (first, second)):
                chord = cross(chord, self.view.axes[2])
            length = float(np.linalg.norm(chord))
            if length > 1e-3 and frozenset((first.name, second.name)) not in limited:
                yield first.name, second.name, length, "", "not toleranced"

    def _seat(self, joint: Joint) -> object:
        is_bore = joint.type in _BORES and self.view.faces(joint.axis)
        return complex(np.round(self.view(joint.at), 4)) if is_bore else joint.name

    def _axis_listing(self) -> Listing:
        """What the one view does not show of a link whose joints are not all square to it."""
        rows = [("Joint", "z", "Axis (x, y, z)", "Angle to z")]
        flat = all(self.view.faces(j.axis) for j in self.joints.values() if j.type == "revolute")
        origin = np.array(next(iter(self.link.joints)).at)
        for name, joint in self.joints.items():
            if not flat or joint.type in ("prismatic", "slot"):
                axis = self.view.axes @ unit(joint.along or joint.axis)
                slant = math.degrees(math.acos(min(abs(axis[2]), 1)))
                height = number(float((joint.at - origin) @ self.view.axes[2]))
                spelt = ", ".join(number(part, 5) for part in axis)
                has_axis = joint.type not in ("spherical", "fixed")
                rows.append(
                    (self.labels[name], height, spelt * has_axis, f"{number(slant)}°" * has_axis)
                )
        return Listing("Axes; z is towards the reader", rows)

    def _distance_listing(self) -> Listing:
        rows = [
            (
                f"{self.labels[first]} - {self.labels[second]}",
                number(nominal),
                tolerance or "-",
                basis,
            )
            for first, second, nominal, tolerance, basis in self._distances()
        ]
        return Listing("Centre distances", [("Between", "mm", "Tolerance", "Basis"), *rows])

    def _seat_listing(self) -> Listing:
        rows = [("Joint", "x", "y", "Size and fit", "Clearance", "Zone", "Tilt")]
        for name, joint in self.joints.items():
            at, play = self.view(joint.at), self.limits.plays[name]
            seats = [s for s in self.limits.seats if s.body == self.name and s.joint == name]
            zone = sum(seat.position for seat in seats)
            tilt = math.degrees(sum(seat.tilt for seat in seats))
            size = f"{'Ø' * (joint.type != 'prismatic')}{number(play.diameter)} {play.fit or ''}"
            gaps = dict.fromkeys(number(gap) for gap in (play.clearance, play.greatest))
            rows.append(
                (
                    self.labels[name],
                    number(at.real),
                    number(at.imag),
                    size.strip(),
                    "-".join(gaps),
                    f"Ø{number(zone)}" if zone else "-",
                    f"±{number(tilt)}°" if tilt else "-",
                )
            )
        return Listing("Joints, as checked", rows)

    def _notes(self) -> Iterator[str]:
        yield (
            "Tolerances, fits and clearances are those that cadlink check uses. Zone and tilt "
            "limit the place and the lean of a joint's axis."
        )
        for thickness in dict.fromkeys(number(profile.thickness) for profile in self.profiles):
            names = [p.name for p in self.profiles if number(p.thickness) == thickness]
            yield f"Plate {thickness} mm thick: {listing(names)}."
        if any(p.generated for p in self.profiles) or any(p.product.generated for p in self.others):
            yield "The outline is generated around the joints; it is not from a CAD file."
        if any(profile.symbolic for profile in self.profiles):
            yield "A gear is drawn as its pitch circle, and a follower as a plain face."
        if self.others:
            yield "Parts that are not plates are shown in silhouette: make them from the solids."
        for name, joint in self.joints.items():
            hole, checked = self._hole(joint), self.limits.plays[name].diameter
            if hole and not -5e-3 < hole - checked < self.limits.plays[name].greatest + 5e-3:
                yield (
                    f"Hole {self.labels[name]} is drawn Ø{number(hole)} but was checked as "
                    f"Ø{number(checked)}; give the joint a diameter."
                )


def _round_holes(outline: Outline, at: complex) -> Iterator[float]:
    for hole in outline.holes:
        arcs = list(edges(hole))
        if arcs and all(arc[2] and abs(arc_centre(*arc) - at) < 1e-2 for arc in arcs):
            yield 2 * abs(arcs[0][0] - arc_centre(*arcs[0]))
