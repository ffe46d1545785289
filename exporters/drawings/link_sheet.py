"""A link's sheet: its outline and holes, with the tolerances and fits that the check uses."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cadlink.exporters.drawings.canvas import number
from cadlink.exporters.drawings.lettering import Lettering
from cadlink.exporters.drawings.openings import Slot, hole_at, slot_at
from cadlink.exporters.drawings.profiles import CutProfile, silhouette
from cadlink.exporters.drawings.sheet import Listing, Sheet
from cadlink.exporters.drawings.views import View
from cadlink.exporters.picture.marks import joint_marks
from cadlink.geometry.arcs import flatten, rectangle
from cadlink.geometry.scene import Scene
from cadlink.solver.arrays import cross, unit
from cadlink.solver.grouping import Groups, grouped
from cadlink.solver.links import Link
from cadlink.solver.model import Joint, Material
from cadlink.solver.standards import ErrorLimits, LengthLimit
from cadlink.solver.standards.iso2768 import general_tolerance
from cadlink.solver.wording import listing

__all__ = ["LinkSheet"]

#: Joints that are a round hole in the link, when they are seen end on.
_BORES = ("revolute", "cylindrical", "screw", "slot")
#: More distances than this are left to the table.
MAX_DIMENSIONS = 6
#: On paper, in mm: around the part, for rows of dimensions.
CLEAR = 36.0
#: What to order, for each material whose figures are those of one grade.
_GRADES = {
    "steel": "S235JR",
    "steel-s355": "S355J2",
    "steel-c40": "C40 +QT",
    "steel-34crnimo6": "34CrNiMo6 +QT",
    "stainless": "X5CrNi18-10 (304)",
    "aluminium": "EN AW-6061 T6",
    "aluminum": "EN AW-6061 T6",
    "aluminium-almg3": "EN AW-5754 (AlMg3)",
    "nylon": "PA6",
    "acrylic": "PMMA",
}


class _Distance(NamedTuple):
    between: tuple[str, str]
    nominal: float
    tolerance: str
    basis: str


class LinkSheet:
    """The manufacturing drawing of one link."""

    def __init__(
        self,
        name: str,
        link: Link,
        scene: Scene,
        profiles: Sequence[CutProfile],
        limits: ErrorLimits,
    ) -> None:
        solids, mechanism = scene.solids, scene.mechanism
        self.marks = [point for point in mechanism.points.values() if point.body == name]
        self.name, self.link, self.limits, self.body = name, link, limits, mechanism.bodies[name]
        self.labels = joint_marks(mechanism)
        self.joints = {j.name: j for j in link.joints if j.type not in ("gear", "cam")}
        #: The joints that are at one place on this link; a guide is all along a line.
        self.pins = {n: j for n, j in self.joints.items() if not self._is_guide(j)}
        own = [profile for profile in profiles if profile.body == name]
        self.view = self._view(own)
        facing = [profile for profile in profiles if self.view.faces(profile.frame[:3, 2])]
        self.profiles = [profile for profile in facing if profile.body == name]
        self.outlines = [self.view.outline(p.outline, p.frame) for p in self.profiles]
        exact = {profile.name for profile in self.profiles}
        pieces = [piece for piece in solids.by_body.get(name, ()) if not piece.hardware]
        self.others = [] if solids.plates else [p for p in pieces if p.name not in exact]
        self.outlines += [o for piece in self.others for o in silhouette(piece.mesh, self.view)]
        #: By joint: the slot in this link, and the one in the other link that this one runs in.
        self.slots = self._slots(self.profiles)
        self.tracks = self._slots([p for p in facing if p.body != name])
        keys = {f"key {joint}": joint for joint in self.tracks if solids.plates}
        self.keys = {keys[p.name]: p for p in solids.by_body.get(name, ()) if p.name in keys}

    def drawing(self, subject: str, index: int) -> bytes:
        """`index` numbers it among the mechanism's sheets."""
        edge = [complex(*xy) for outline in self.outlines for xy in flatten(outline.boundary, 720)]
        marks = {mark.name: self.view(mark.at) for mark in self.marks}
        points = [*edge, *(self.view(joint.at) for joint in self.link.joints), *marks.values()]
        sheet = Sheet(points, list(self._listings(marks)), list(self._notes()), CLEAR)
        for outline in self.outlines:
            sheet.outline(outline, "OUTLINE", holes="HOLES")
        for name, key in self.keys.items():
            # At its nominal width: the solid is a little narrower, to keep the meshes apart.
            at, track = self.view(self.joints[name].at), self.tracks[name]
            arm = track.along * np.ptp((self.view.all(key.mesh.vertices) / track.along).real) / 2
            sheet.ring(rectangle(at - arm, at + arm, track.width), "KEYS")
        for at in marks.values():
            sheet.cross(at, 2 * sheet.scale, "CENTRE")
        seats = self._mark_seats(sheet)
        lettering = sheet.lettering()
        self._dimension(lettering, points)
        _overall_sizes(lettering, edge, points)
        for at, radius, text, _ in seats:
            if text:
                lettering.diameter(at, radius, text)
        for at, radius, _, names in seats:
            lettering.label(
                names, at, "TEXT", radius / sheet.scale + 1.5, radius / sheet.scale + 60
            )
        for name, at in marks.items():
            lettering.label(name, at, "TEXT", 1.5, 60)
        general = f"ISO 2768-{self.limits.process.tolerance_class}"
        fields = {
            "Material": _grade(self.link.material) + " (assumed)" * (self.body.material is None),
            "General tolerances": general if self.limits.general else "none assumed",
        }
        return sheet.framed(self.name, subject, fields, index)

    def _is_guide(self, joint: Joint) -> bool:
        return joint.type == "prismatic" or (joint.type == "slot" and joint.bodies[0] == self.name)

    def _view(self, profiles: Sequence[CutProfile]) -> View:
        """Square on to the plate or the first hole, with the farthest seat to its right."""
        pool = self.pins.values() or self.joints.values() or self.link.joints
        joints = sorted(pool, key=lambda j: j.type not in _BORES)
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
            guides = (j.along or j.axis for j in self.joints.values() if self._is_guide(j))
            chord = np.array(next(guides, (1.0, 0.0, 0.0)))
        view = View.along(normal, chord)
        return view.moved(-view(first.at))

    def _slots(self, profiles: Sequence[CutProfile]) -> dict[str, Slot]:
        found = {}
        for name, joint in self.joints.items():
            way = self.view.direction(unit(joint.along or joint.axis))
            if joint.type in ("prismatic", "slot") and abs(way) > 0.9999:
                plates = (p for p in profiles if p.body in joint.bodies)
                outlines = (self.view.outline(p.outline, p.frame) for p in plates)
                if slot := slot_at(outlines, self.view(joint.at), way / abs(way)):
                    found[name] = slot
        return found

    def _place(self, joint: Joint) -> complex:
        return self.slots[joint.name].centre if joint.name in self.slots else self.view(joint.at)

    def _hole(self, joint: Joint) -> float:
        """The diameter of the round hole that is drawn at a joint, or zero."""
        is_bore = joint.type in _BORES and self.view.faces(joint.axis)
        return hole_at(self.outlines, self.view(joint.at)) if is_bore else 0.0

    def _drawn(self, joint: Joint) -> float:
        """The size of the joint's hole or slot; zero if the sheet shows neither."""
        slot = self.slots.get(joint.name) or self.tracks.get(joint.name)
        return self._hole(joint) or (slot.width if slot else 0.0)

    def _agrees(self, joint: Joint) -> bool:
        """Whether the drawn size is the one that was checked. A CAD hole includes its clearance."""
        play, drawn = self.limits.plays[joint.name], self._drawn(joint)
        return not drawn or -5e-3 < drawn - play.diameter < play.greatest + 5e-3

    def _size(self, joint: Joint) -> tuple[str, str]:
        """As drawn, and the fit if that is of this size."""
        play, drawn = self.limits.plays[joint.name], self._drawn(joint)
        fit = play.fit if play.fit and self._agrees(joint) else ""
        size = number(play.diameter if fit or not drawn else drawn)
        is_flat = joint.type == "prismatic" or joint.name in self.slots
        if is_flat and not drawn:
            return "not drawn", ""
        return f"{size} wide" if is_flat else f"Ø{size}", fit

    def _mark_seats(self, sheet: Sheet) -> list[tuple[complex, float, str, str]]:
        """Draws centre lines. Returns each seat's place, radius, size and joints."""
        seats = []
        places = ((complex(np.round(self._place(j), 4)), j) for j in self.joints.values())
        for joints in grouped(places).values():
            at, names = self._place(joints[0]), ", ".join(self.labels[j.name] for j in joints)
            if slot := self.slots.get(joints[0].name):
                arm = slot.along * (slot.length / 2 + 3 * sheet.scale)
                sheet.line(at - arm, at + arm, "CENTRE")
                size = f"{number(slot.width)} x {number(slot.length, 1)}"
                seats.append((at + 0.5j * slot.along * slot.width, 0.0, "", f"{names}: {size}"))
                continue
            bores = (j for j in joints if j.type in _BORES and self.view.faces(j.axis))
            bore, radius, text = next(bores, None), 0.0, ""
            if bore and self._hole(bore):
                size, fit = self._size(bore)
                radius, text = self._hole(bore) / 2, f"%%c{size[1:]} {fit.partition('/')[0]}"
            elif bore and self.others and bore.type != "slot":
                # A pin, or a bore that the silhouette does not show as a circle.
                size, fit = self._size(bore)
                radius, text = self.limits.plays[bore.name].diameter / 2, f"%%c{size[1:]} {fit}"
                sheet.circle(at, radius, "SEATS")
            reach = radius + 3 * sheet.scale
            sheet.cross(at, reach, "CENTRE")
            for joint in joints:
                way = self.view.direction(unit(joint.along or joint.axis))
                sheet.line(
                    at - (reach + 6 * sheet.scale) * way,
                    at + (reach + 6 * sheet.scale) * way,
                    "CENTRE",
                )
            seats.append((at, radius, text.strip(), names))
        return seats

    def _dimension(self, lettering: Lettering, points: list[complex]) -> None:
        """Each distance between pins that is seen at its true length, the shortest first."""
        spans = []
        for distance in self._distances():
            if self.pins.keys() >= set(distance.between) and distance.nominal > 0:
                start, end = (self.view(self.pins[name].at) for name in distance.between)
                text = f"<> {distance.tolerance}".strip().replace("±", "%%p")
                if math.isclose(abs(end - start), distance.nominal, abs_tol=5e-4):
                    spans.append((start, end, "(<>)" if distance.basis == "reference" else text))
        spans.sort(key=lambda span: abs(span[1] - span[0]))
        for start, end, text in spans if len(spans) <= MAX_DIMENSIONS else ():
            lettering.distance(start, end, text, points)

    def _distances(self) -> Iterator[_Distance]:
        """Those that the check has limits for; then the rest, under the title block's class."""
        # Joints on one bore are one seat, named after the first of them.
        seats: dict[object, Joint] = {}
        seat_of = {n: seats.setdefault(self._seat(j), j).name for n, j in self.pins.items()}
        pins = list(seats.values())
        index = {name: [pin.name for pin in pins].index(seat) for name, seat in seat_of.items()}
        placed, limited = Groups.of(len(pins), ()), set()
        for limit in (limit for limit in self.limits.lengths if limit.body == self.name):
            on_pins = index.keys() >= set(limit.between)
            if on_pins:
                limited.add(frozenset(map(seat_of.get, limit.between)))
                placed.join(*(index[name] for name in limit.between))
            if on_pins or (limit.stated and self.joints.keys() >= set(limit.between)):
                yield _Distance(limit.between, limit.nominal, _tolerance(limit), limit.basis)
        grade = self.limits.process.tolerance_class
        pairs = combinations(pins, 2) if len(pins) <= 3 else ((pins[0], pin) for pin in pins[1:])
        for first, second in pairs:
            chord = np.subtract(second.at, first.at)
            if all(j.type in _BORES and self.view.faces(j.axis) for j in (first, second)):
                chord = cross(chord, self.view.axes[2])
            length, between = float(np.linalg.norm(chord)), (first.name, second.name)
            if length <= 1e-3 or frozenset(between) in limited:
                continue
            ends = index[first.name], index[second.name]
            if not self.limits.general:
                yield _Distance(between, length, "", "not toleranced")
            elif any(set(ends) <= set(group) for group in placed.all()):
                # A third side of a triangle follows from the other two and their angle.
                yield _Distance(between, length, "", "reference")
            else:
                placed.join(*ends)
                half = number(general_tolerance(grade, length), 4)
                yield _Distance(between, length, f"±{half}", f"ISO 2768-{grade}")

    def _seat(self, joint: Joint) -> object:
        is_bore = joint.type in _BORES and self.view.faces(joint.axis)
        return complex(np.round(self.view(joint.at), 4)) if is_bore else joint.name

    def _listings(self, marks: dict[str, complex]) -> Iterator[Listing]:
        yield self._seat_listing()
        slots = [
            (self.labels[name], number(slot.width), number(slot.length), f"{number(turn % 180)}°")
            for name, slot in self.slots.items()
            for turn in [round(math.degrees(cmath.phase(slot.along)), 6)]
        ]
        yield Listing(
            "Slots, about their middles", [("Joint", "Width", "Length", "Angle to x"), *slots]
        )
        yield self._axis_listing()
        distances = [
            (
                " - ".join(map(self.labels.__getitem__, d.between)),
                number(d.nominal),
                d.tolerance or "-",
                d.basis,
            )
            for d in self._distances()
        ]
        yield Listing("Centre distances", [("Between", "mm", "Tolerance", "Basis"), *distances])
        rows = [(name, number(at.real), number(at.imag)) for name, at in marks.items()]
        yield Listing("Marked points", [("Point", "x", "y"), *rows])
        keyed = [(self.labels[name], name) for name in self.joints if self.labels[name] != name]
        yield Listing("Marks", [("Mark", "Joint"), *keyed])

    def _axis_listing(self) -> Listing:
        """What the one view does not show of a link whose joints are not all square to it."""
        rows = [("Joint", "z", "Axis (x, y, z)", "Angle to z")]
        flat = all(self.view.faces(j.axis) for j in self.joints.values() if j.type == "revolute")
        origin = np.array(next(iter(self.link.joints)).at)
        for name, joint in self.joints.items():
            if not flat or (self._is_guide(joint) and name not in self.slots):
                axis = self.view.axes @ unit(joint.along or joint.axis)
                slant = math.degrees(math.acos(min(abs(axis[2]), 1)))
                height = number(float((joint.at - origin) @ self.view.axes[2]))
                spelt = ", ".join(number(part, 5) for part in axis)
                has_axis = joint.type not in ("spherical", "fixed")
                cells = spelt * has_axis, f"{number(slant)}°" * has_axis
                rows.append((self.labels[name], height, *cells))
        return Listing("Axes; z is towards the reader", rows)

    def _seat_listing(self) -> Listing:
        rows = [("Joint", "x", "y", "Size and fit", "Clearance", "Zone", "Tilt")]
        for name, joint in self.joints.items():
            at, play = self._place(joint), self.limits.plays[name]
            seats = [s for s in self.limits.seats if s.body == self.name and s.joint == name]
            zone = sum(seat.position for seat in seats)
            tilt = math.degrees(sum(seat.tilt for seat in seats))
            gaps = dict.fromkeys(number(gap) for gap in (play.clearance, play.greatest))
            rows.append(
                (
                    self.labels[name],
                    number(at.real),
                    number(at.imag),
                    " ".join(self._size(joint)).strip(),
                    "-".join(gaps),
                    f"Ø{number(zone)}" if zone else "-",
                    f"±{number(tilt)}°" if tilt else "-",
                )
            )
        return Listing("Joints", rows)

    def _notes(self) -> Iterator[str]:
        yield (
            "The tolerances, fits and clearances are those that cadlink check uses. Zone and "
            "tilt limit the position and the angle of a joint's axis."
        )
        for thickness, names in grouped(
            (number(p.thickness), p.name) for p in self.profiles
        ).items():
            yield f"Plate {thickness} mm thick: {listing(names)}."
        if any(p.generated for p in self.profiles) or any(p.product.generated for p in self.others):
            yield "The outline is generated around the joints; it is not from a CAD file."
        if self.profiles and not (self.body.parts or self.body.thickness or self.body.section):
            yield (
                "No thickness was given: this is the next stock size above the one that was "
                "checked."
            )
        if any(profile.symbolic for profile in self.profiles):
            yield "A gear is drawn as its pitch circle, and a follower as a plain face."
        if self.others:
            yield "Parts that are not plates are shown in silhouette: make them from the solids."
        for name in self.keys:
            yield f"The key for {self.labels[name]} (chain line) is fixed to this plate's face."
        for name, joint in self.joints.items():
            if not self._agrees(joint):
                yield (
                    f"{self.labels[name]} is drawn {self._size(joint)[0]} and was checked at "
                    f"{number(self.limits.plays[name].diameter)}. Fit it to the clearance listed."
                )


def _tolerance(limit: LengthLimit) -> str:
    if not limit.middle:
        return f"±{number(limit.plus_minus, 4)}"
    ends = (number(limit.middle + sign * limit.plus_minus, 4) for sign in (1, -1))
    return "/".join(end if end == "0" or end[0] == "-" else f"+{end}" for end in ends)


def _grade(material: Material) -> str:
    spelt = f"E {material.young:g}, yield {material.yield_strength:g} MPa"
    return _GRADES.get(material.name) or material.name.upper() or spelt


def _overall_sizes(lettering: Lettering, edge: list[complex], points: list[complex]) -> None:
    """For reference, to order the blank by: the outline itself is in the file."""
    for along in (1 + 0j, 1j) if edge else ():
        start, end = (pick(edge, key=lambda z: (z / along).real) for pick in (min, max))
        lettering.distance(start, end, "(<>)", points, along, decimals=1)
