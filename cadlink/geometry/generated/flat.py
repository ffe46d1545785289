"""The plates, pins, keys and spacers that make a planar mechanism, before they are stacked."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cadlink.geometry.arcs import circle, rectangle, stadium
from cadlink.geometry.generated.blanks import Blank, Feature, Tie, spot
from cadlink.geometry.generated.gear_and_cam_faces import Rim, rims_of
from cadlink.geometry.generated.sizes import PLAY, Sizing
from cadlink.geometry.regions import combined, region
from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.model import GROUND, Joint, Outline, Ring
from cadlink.solver.placements import frame_at, inverse, moved

__all__ = ["FlatDesign", "plane_of"]

#: Radians, or a share of the default bar: less than this is in the plane.
FLAT = 1e-4
#: A key's width and length, in pin diameters.
KEY_WIDTH, KEY_LENGTH = 1.6, 3.2
_ACROSS = ("revolute", "cylindrical", "slot", "planar", "cam")
_PINNED = ("revolute", "cylindrical", "slot", "fixed")


def plane_of(sizing: Sizing) -> Array | None:
    """The frame of the one plane that holds every joint throughout the motion, if there is one."""
    joints = list(sizing.mechanism.joints.values())
    if not joints or any(j.type not in (*_ACROSS, "prismatic", "gear", "fixed") for j in joints):
        return None
    across = [unit(joint.axis) for joint in joints if joint.type in _ACROSS]
    normal = across[0] if across else np.eye(3)[2]
    normal = normal * np.sign(normal[np.argmax(abs(normal))])
    heights = np.array([joint.at for joint in joints]) @ normal
    errors = [
        *(np.linalg.norm(cross(axis, normal)) for axis in across),
        *(abs(unit(joint.axis) @ normal) for joint in joints if joint.type == "prismatic"),
        np.ptp(heights) / sizing.bar,
        *(abs(p[:, :3, 3] @ normal).max() / sizing.bar for p in sizing.placements.values()),
    ]
    return frame_at(heights[0] * normal, normal) if max(errors) < FLAT else None


class FlatDesign:
    """The plates, pins, keys and spacers of a planar mechanism, before they are stacked."""

    def __init__(self, sizing: Sizing, plane: Array) -> None:
        self.sizing, self.plane, self.mechanism = sizing, plane, sizing.mechanism
        #: Each body's own plate, the ground's first.
        self.main = {name: self._blank(name) for name in self.mechanism.bodies}
        #: Gear wheels, cams and followers that stand off their body's plate, with their spacers.
        self.rims: dict[Blank, Tie] = {}
        self.ties: list[Tie] = []
        #: Blanks that must share a layer, since they work on each other's edges.
        self.meshing: list[list[Blank]] = []
        self._placed: dict[tuple[str, bytes], Blank] = {}
        for joint in self.mechanism.joints.values():
            if joint.type in ("gear", "cam"):
                rims = rims_of(joint, sizing, plane[:3, 2])
                self.meshing.append([self._add_rim(rim, joint) for rim in rims])
            elif joint.type == "prismatic":
                self._add_slide(joint)
        for pivot in self._pivots():
            self._add_pin(pivot)
        for name in self.main:
            self._add_marks(name)

    @property
    def blanks(self) -> list[Blank]:
        return [*self.main.values(), *self.rims]

    def _flat(self, point: ArrayLike) -> complex:
        x, y = np.subtract(point, self.plane[:3, 3]) @ self.plane[:3, :2]
        return complex(x, y)

    def _blank(self, name: str) -> Blank:
        drawn = self.mechanism.bodies[name].outlines
        members = () if drawn else self.sizing.links[name].members
        bars = [(self._flat(member.start), self._flat(member.end)) for member in members]
        return Blank(name, name, *self.sizing.plate(name), drawn, bars=bars)

    def _pivots(self) -> list[list[Joint]]:
        """Joints that share a pin: at one point, and linked through bodies that carry it."""
        pivots: dict[tuple[str, int, int], list[Joint]] = {}
        for joint in self.mechanism.joints.values():
            if joint.type in _PINNED:
                at = self._flat(joint.at) / (10 * FLAT * self.sizing.bar)
                carriers = joint.bodies[1:] if joint.type == "slot" else joint.bodies
                keys = [(body, round(at.real), round(at.imag)) for body in carriers]
                met = [pivots[key] for key in keys if key in pivots]
                keys += [key for key, pivot in pivots.items() if pivot in met] if met else []
                merged = {j.name: j for pivot in (*met, [joint]) for j in pivot}
                pivots |= {key: list(merged.values()) for key in keys}
        return list({pivot[0].name: pivot for pivot in pivots.values()}.values())

    def _add_pin(self, joints: list[Joint]) -> None:
        at = self._flat(joints[0].at)
        stated = [joint.diameter for joint in joints if joint.diameter]
        guides = {joint.bodies[0]: joint for joint in joints if joint.type == "slot"}
        bodies = list(dict.fromkeys(body for joint in joints for body in joint.bodies))
        drawn = [self.main[b] for b in bodies if self.main[b].silhouette.contains(spot(at))]
        bores = [2 * gap for blank in drawn if (gap := blank.material.distance(spot(at)))]
        hole = min([*stated, *bores] or map(self.sizing.pin, joints))
        seats: dict[Blank, Feature | None] = {}
        for body in bodies:
            ends = map(self._flat, self.sizing.track(guides[body])[:2]) if body in guides else ()
            start, end = tuple(ends) or (at, at)
            outside = max(self.main[body].width, 2 * hole)
            pad, cut = (Outline(stadium(start, end, width)) for width in (outside, hole))
            seats[self.main[body]] = Feature(spot(start, end), pad, cut)
        carriers = [body for body in bodies if body not in guides] or bodies
        self._drill_extras(carriers, at, Outline(circle(hole / 2, at)), seats)
        owner = GROUND if GROUND in carriers else carriers[0]
        pin = Outline(circle((1 - PLAY) * hole / 2, at))
        self._add_tie(Tie(f"pin {joints[0].name}", owner, pin, seats, pin=True))

    def _drill_extras(
        self, bodies: list[str], at: complex, hole: Outline, seats: dict[Blank, Feature | None]
    ) -> None:
        """Let a pin through its bodies' wheels, spacers and keys."""
        for blank in self.rims:
            if blank.body in bodies and region([blank.features[0].pad]).contains(spot(at)):
                seats[blank] = Feature(spot(at), hole, hole)
        for tie in self.ties:
            if tie.body in bodies and not tie.pin and region([tie.outline]).contains(spot(at)):
                wall = Outline(circle(abs(complex(*hole.boundary[0][:2]) - at) * 1.4, at))
                tie.outline = combined([tie.outline, wall], [hole])[0]

    def _add_slide(self, joint: Joint) -> None:
        """A key on the block runs in a slot of the guide."""
        guide, block = (self.main[body] for body in self.sizing.guide_and_block(joint))
        at = self._flat(joint.at)
        start, end, direction = self.sizing.track(joint)
        pins = [j for j in self.mechanism.joints_of(block.body) if j.type in _PINNED]
        size = max(map(self.sizing.pin, pins or [joint]))
        half = (self._flat(joint.at + direction) - at) * KEY_LENGTH * size / 2
        first, last, width = self._flat(start), self._flat(end), KEY_WIDTH * size
        shoe = Outline(rectangle(at - 1.2 * half, at + 1.2 * half, width + 1.2 * size))
        if guide.silhouette.dwithin(spot(first, last), width):
            # The drawing has its own idea of the guide.
            block.features.append(Feature(spot(at), shoe))
            return
        rail = Outline(rectangle(first - 1.7 * half, last + 1.7 * half, width + 2 * size))
        slot = Outline(rectangle(first - 1.1 * half, last + 1.1 * half, width))
        key = Outline(rectangle(at - half, at + half, (1 - PLAY) * width))
        seats: dict[Blank, Feature | None] = {
            guide: Feature(spot(first, last), rail, slot),
            block: Feature(spot(at), shoe),
        }
        self._add_tie(Tie(f"key {joint.name}", block.body, key, seats))

    def _add_rim(self, rim: Rim, joint: Joint) -> Blank:
        """The blank that carries the rim: its body's plate if nothing of that sticks out."""
        main, onto_plane = self.main[rim.body], inverse(self.plane) @ rim.frame
        outline, hub = _placed(rim.outline, onto_plane), _placed(rim.hub, onto_plane)
        area = region([outline])
        key = (rim.body, (np.round(np.divide(area.bounds, self.sizing.bar), 2) + 0.0).tobytes())
        if main.drawn or key in self._placed:
            return self._placed.get(key, main)
        anchor = spot(
            complex(*moved(onto_plane, np.array([[rim.anchor.real, rim.anchor.imag, 0]]))[0, :2])
        )
        within = all(area.contains(spot(at)) for at in self._places(rim.body))
        if within and rim.body != GROUND and main not in self._placed.values():
            blank, main.bars = main, []
        else:
            blank = replace(main, name=f"{rim.body} at {joint.name}", features=[], bars=[])
            seats: dict[Blank, Feature | None] = {main: Feature(anchor, hub), blank: None}
            self.rims[blank] = Tie(f"spacer of {blank.name}", rim.body, hub, seats)
            self._add_tie(self.rims[blank])
        blank.features.insert(0, Feature(anchor, outline))
        blank.symbolic = rim.symbolic
        self._placed[key] = blank
        return blank

    def _places(self, body: str) -> Iterator[complex]:
        """Where a body has a joint, other than a contact, or a point."""
        for joint in self.mechanism.joints_of(body):
            if joint.type not in ("gear", "cam"):
                yield self._flat(joint.at)
        yield from (self._flat(p.at) for p in self.mechanism.points.values() if p.body == body)

    def _add_marks(self, body: str) -> None:
        """Reach out to a generated link's points, bracing them from the two nearest seats."""
        blank = self.main[body]
        if blank.drawn:
            return
        seats = [feature.core for feature in blank.features]
        points = [p for p in self.mechanism.points.values() if p.body == body]
        pads = [j for j in self.mechanism.joints_of(body) if j.type == "planar" or not seats]
        for at in map(self._flat, [pad.at for pad in pads] + [point.at for point in points]):
            near = [*seats, *(spot(*bar) for bar in blank.bars)]
            if body != GROUND and all(core.distance(spot(at)) > blank.width for core in near):
                pivots = [complex(core.x, core.y) for core in seats if core.geom_type == "Point"]
                blank.bars += [(z, at) for z in sorted(pivots, key=lambda z: abs(z - at))[:2]]
            blank.features.append(Feature(spot(at), Outline(circle(blank.width / 2, at))))

    def _add_tie(self, tie: Tie) -> None:
        self.ties.append(tie)
        for blank, feature in tie.seats.items():
            if feature:
                blank.features.append(feature)


def _placed(outline: Outline, placement: Array) -> Outline:
    def ring(vertices: Ring) -> Ring:
        points = moved(placement, np.array(vertices) * (1, 1, 0))
        return tuple((x, y, v[2]) for (x, y, _), v in zip(points.tolist(), vertices, strict=True))

    return Outline(ring(outline.boundary), tuple(map(ring, outline.holes)))
