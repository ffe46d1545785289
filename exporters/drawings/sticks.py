"""A mechanism as a stick figure, on the layers that the DXF importer reads as links and joints."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from cadlink.exporters.drawings.canvas import Canvas
from cadlink.exporters.drawings.views import PLAN, View
from cadlink.exporters.picture.marks import joint_marks
from cadlink.solver.arrays import Array, unit
from cadlink.solver.model import GROUND, Joint, Mechanism

if TYPE_CHECKING:
    from cadlink.exporters.drawings.lettering import Lettering

__all__ = ["Sticks"]

#: Colour indices that show on white and on black, in the order of the palette's hues.
COLOURS = (30, 150, 114, 212, 52, 140, 34, 182, 72, 231)
#: On paper.
PIN, BLOCK = 1.3, 4.0
#: On paper. A name that is farther from its joint does not read back.
NEAR = 6.5
#: More would hide the figure; the link sheets have them all.
MAX_DIMENSIONS = 8
_PINS = ("revolute", "cylindrical", "spherical", "universal", "slot")


@dataclass(frozen=True, eq=False)
class Sticks:
    """Draws a mechanism as a stick figure that the DXF importer can read back."""

    mechanism: Mechanism
    view: View = PLAN
    #: For each slide and slot, the least and the greatest of its positions.
    travels: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def reads_back(self) -> bool:
        """Whether the layers can say all there is to say about the joints, in this view."""

        def is_plain(joint: Joint) -> bool:
            if joint.type == "prismatic":
                twins = [j for j in self._slides() if set(j.bodies) == set(joint.bodies)]
                level = abs(unit(joint.axis) @ self.view.axes[2]) < 1e-4
                return bool(level and len(twins) == 1 and self._pins(self._block(joint)))
            return joint.type in ("revolute", "slot") and self.view.faces(joint.axis)

        return all(map(is_plain, self.mechanism.joints.values()))

    def corners(self, body: str) -> Array:
        """(n, 3): the body's pins and marked points in turn around it, or what stands for them."""
        marks = [point.at for point in self.mechanism.points.values() if point.body == body]
        corners: list[ArrayLike] = [joint.at for joint in self._pins(body)]
        corners += marks
        if len(self._pins(body)) < 2:
            corners += [self._track(j)[1] for j in self._slides() if self._host(j) == body]
        found = np.array(corners or [j.at for j in self.mechanism.joints_of(body)]).reshape(-1, 3)
        seen = self.view.all(found)
        order = np.argsort(np.angle(seen - seen.sum() / max(len(seen), 1)), kind="stable")
        distinct = {complex(seen[index].round(6)): index for index in order}
        return found[list(distinct.values())]

    def extent(self) -> list[complex]:
        ends = [self.view(end) for joint in self._slides() for end in self._track(joint)]
        return ends + [self.view(joint.at) for joint in self.mechanism.joints.values()]

    def draw(self, canvas: Canvas, *, readable: bool = True) -> None:
        """In the drawn pose. What would read back as another mechanism goes on layers for show."""
        mechanism = self.mechanism

        def layer(prefix: str, body: str | None = None, colour: int | None = None) -> str:
            if not readable:
                return canvas.layer_of("SYMBOLS", str(colour), colour) if colour else "SYMBOLS"
            return prefix if body in (None, GROUND) else canvas.layer_of(prefix, body or "", colour)

        for index, body in enumerate(mechanism.moving_bodies):
            self._link(canvas, body.name, layer("LINK", body.name, COLOURS[index % len(COLOURS)]))
        for outline in mechanism.bodies[GROUND].outlines if self.view is PLAN else ():
            canvas.outline(outline, layer("GROUND"))
        for joint in self._slides():
            prefix = "SLOT" if joint.type == "slot" else "SLIDER"
            self._guide(canvas, joint, layer(prefix, self._host(joint)))
        for joint in mechanism.joints.values():
            if joint.type in _PINS and not self._is_slide(joint):
                self._pivot(canvas, joint, layer("GROUND"), layer("JOINTS"))
        for index, driver in enumerate(mechanism.drivers.values()):
            if driver.joint:
                at = self.view(self._place(mechanism.joints[driver.joint]))
                canvas.circle(at, (2 + 0.4 * index) * PIN * canvas.scale, layer("DRIVER"))
        for point in mechanism.points.values():
            at, own = self.view(point.at), layer("TRACE", point.body)
            canvas.point(at, own)
            canvas.cross(at, PIN * canvas.scale, "SYMBOLS")

    def label(self, lettering: "Lettering", *, readable: bool = True, marked: bool = False) -> None:
        """Name the joints, pins first, and the points; near enough to be read back.

        Joints that are `marked` carry short marks in place of long names.
        """
        mechanism, canvas = self.mechanism, lettering.canvas
        labels = joint_marks(mechanism) if marked else {name: name for name in mechanism.joints}
        reach, layer = (NEAR, "JOINTS") if readable else (30.0, "SYMBOLS")
        places = [self.view(self._place(j)) for j in mechanism.joints.values() if readable]
        marks = [self.view(point.at) for point in mechanism.points.values() if readable]
        for joint in sorted(mechanism.joints.values(), key=self._is_slide):
            clear = BLOCK + 0.5 if self._is_slide(joint) else PIN + 0.5
            lettering.label(
                labels[joint.name], self.view(self._place(joint)), layer, clear, reach, places
            )
        for point in mechanism.points.values():
            own = "TRACE" if point.body == GROUND else canvas.layer_of("TRACE", point.body)
            lettering.label(
                point.name, self.view(point.at), own if readable else layer, PIN, reach, marks
            )

    def dimension(self, lettering: "Lettering") -> None:
        """The distances between the pins of each link, on its side away from the others."""
        spans = []
        for body in self.mechanism.bodies:
            pins = list(dict.fromkeys(self.view(joint.at) for joint in self._pins(body)))
            spans += list(pairwise(pins + pins[:1] * (len(pins) == 3 and body != GROUND)))
        middle = np.mean([self.view(joint.at) for joint in self.mechanism.joints.values()])
        for start, end in spans if len(spans) <= MAX_DIMENSIONS else ():
            if abs(end - start) > 18 * lettering.scale:
                side = 1 if ((start - middle) / (end - start)).imag >= 0 else -1
                lettering.distance(start, end, "<>", (start, end), side=side)

    def _link(self, canvas: Canvas, body: str, layer: str) -> None:
        outlines = self.mechanism.bodies[body].outlines
        if outlines and self.view is PLAN:
            for outline in outlines:
                canvas.outline(outline, layer)
            return
        corners = list(self.view.all(self.corners(body)))
        if len(corners) == 1:
            canvas.circle(corners[0], PIN * canvas.scale, layer)
        for start, end in pairwise(corners + corners[:1] * (len(corners) > 2)):
            canvas.line(start, end, layer)

    def _pivot(self, canvas: Canvas, joint: Joint, fixed: str, moving: str) -> None:
        at, size = self.view(joint.at), canvas.scale
        if joint not in self._pins(GROUND):
            canvas.circle(at, PIN * size, moving)
            return
        canvas.circle(at, PIN * size, fixed)
        base = [at + size * z for z in (-0.7 - 1.1j, -3 - 5j, 3 - 5j, 0.7 - 1.1j)]
        canvas.polyline(base, "SYMBOLS")
        for x in np.linspace(-3, 3, 5):
            canvas.line(at + size * (x - 5j), at + size * (x - 1.2 - 6.5j), "SYMBOLS")

    def _guide(self, canvas: Canvas, joint: Joint, layer: str) -> None:
        start, end = map(self.view, self._track(joint))
        if start == end:
            return
        at, half = self.view(self._place(joint)), (end - start) / abs(end - start)
        half *= BLOCK * canvas.scale
        if self._is_slide(joint):
            corners = (at + half * z for z in (1 + 0.6j, -1 + 0.6j, -1 - 0.6j, 1 - 0.6j))
            canvas.polyline(corners, "SYMBOLS", closed=True)
        # Another pin that happens to lie on the guide would be read as sliding too.
        others = self.view.all([other.at for other in self.mechanism.joints.values()])
        along, own = (others - start) / (end - start), np.abs(others - at) < 1e-3 * canvas.scale
        if self._is_slide(joint) and np.any(
            ~own & (abs(along.imag) < 1e-3) & (abs(along - 0.5) < 0.51)
        ):
            canvas.line(start, end, "SYMBOLS")
            start, end = at - half, at + half
        canvas.line(start, end, layer)

    def _slides(self) -> Iterator[Joint]:
        return (j for j in self.mechanism.joints.values() if j.type == "slot" or self._is_slide(j))

    def _is_slide(self, joint: Joint) -> bool:
        """A round guide looks like a hinge end on, and like a slide from the side."""
        is_round = joint.type in ("cylindrical", "screw")
        return joint.type == "prismatic" or (is_round and not self.view.faces(joint.axis))

    def _pins(self, body: str) -> list[Joint]:
        return [
            joint
            for joint in self.mechanism.joints_of(body)
            if joint.type not in ("gear", "cam")
            and not self._is_slide(joint)
            and (joint.type != "slot" or joint.bodies[1] == body)
        ]

    def _host(self, joint: Joint) -> str:
        """The body that carries the guide. A slide works either way round."""
        first, second = joint.bodies
        if joint.type == "slot" or first == GROUND:
            return first

        def reach(body: str) -> float:
            return max((math.dist(pin.at, joint.at) for pin in self._pins(body)), default=math.inf)

        return second if second == GROUND or reach(first) < reach(second) else first

    def _block(self, joint: Joint) -> str:
        return joint.other_body(self._host(joint))

    def _place(self, joint: Joint) -> Array:
        """A slide is drawn through its block's pin: where it stands does not change the motion."""
        if not self._is_slide(joint):
            return np.array(joint.at)
        pins = [pin.at for pin in self._pins(self._block(joint))]
        return np.array(min(pins, key=lambda at: math.dist(at, joint.at), default=joint.at))

    def _track(self, joint: Joint) -> tuple[Array, Array]:
        """The guide's ends: the nearer to its body's pin first."""
        host = self._host(joint)
        along = unit(joint.along if joint.type == "slot" and joint.along else joint.axis)
        along = along if host == joint.bodies[0] else -along
        low, high = joint.travel or self.travels.get(joint.name, (0.0, 0.0))
        if joint.type != "slot" or not joint.travel:
            size = float(np.ptp([j.at for j in self.mechanism.joints.values()], axis=0).max())
            spare = 0.08 * max(high - low, size) or 10.0
            low, high = min(low, 0) - spare, max(high, 0) + spare
        ends = [self._place(joint) + reach * along for reach in (low, high)]
        pin = next((pin.at for pin in self._pins(host)), joint.at)
        near, far = sorted(ends, key=lambda end: math.dist(end, pin))
        return near, far
