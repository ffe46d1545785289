"""The two halves of each kind of joint, for links generated in space."""

from dataclasses import dataclass, field

import numpy as np

from cadlink.geometry.arcs import circle, rectangle, stadium
from cadlink.geometry.generated.gear_and_cam_faces import rims_of
from cadlink.geometry.generated.sizes import PLAY, Sizing
from cadlink.geometry.shapes import Ball, Boolean, Prism, Shape, cylinder
from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.model import GROUND, Joint, Outline, Ring
from cadlink.solver.placements import frame_at, inverse, moved

__all__ = ["JointHalf", "joint_halves"]

#: Two directions are taken as in line where the cosine between them is above this.
IN_LINE = 0.9
#: Hinges that cross at one point are moved out along their axes by this many bars.
YOKE = 7.0


@dataclass(frozen=True, eq=False)
class JointHalf:
    """One body's half of a joint."""

    body: str
    #: Where the body's bars end.
    anchor: Array
    added: list[Shape]
    #: Bores, which go through the bars too.
    removed: list[Shape] = field(default_factory=list)
    #: A separate pin that moves with this body.
    pin: Shape | None = None


def joint_halves(joint: Joint, sizing: Sizing) -> list[JointHalf]:
    """Generate the shapes that each of a joint's two bodies has for it."""
    site = _JointSpace(joint, sizing)
    match joint.type:
        case "revolute" | "fixed":
            return site.hinge()
        case "prismatic" | "cylindrical" | "screw":
            return site.slide()
        case "slot":
            return site.slot()
        case "spherical" | "universal":
            return site.ball()
        case "ball_in_tube":
            return site.ball_in_tube()
        case "planar" | "ball_on_plane":
            return site.table()
    return site.rims()


class _JointSpace:
    """A joint's place, with the room that its two bodies need there."""

    def __init__(self, joint: Joint, sizing: Sizing) -> None:
        self.joint, self.sizing = joint, sizing
        self.at, self.axis = np.array(joint.at), unit(joint.axis)
        self.first, self.second = joint.bodies
        self.size = max(max(sizing.section(body)) for body in joint.bodies if body != GROUND)
        self.hole = joint.diameter or 0.9 * self.size
        self.size = max(self.size, self.hole)

    def hinge(self) -> list[JointHalf]:
        """Two knuckles side by side on a pin, each on the side where its body lies."""
        # The frame gives way, since it can be routed around.
        first, second = (self._towards(b) * (0.5 if b == GROUND else 1) for b in self.joint.bodies)
        lean = float((first - second) @ self.axis)
        if abs(lean) < 0.1:
            lean = self._rank(self.first) - self._rank(self.second)
        axis, at = self.axis * np.sign(lean), self.at
        for body, sense in ((self.second, 1), (self.first, -1)):
            if self._crossed(body):
                outward = self.axis * self._yoke_side(body)
                axis, at = sense * outward, self.at + YOKE * self.sizing.bar * outward
                break
        step = 0.1 * self.size * axis
        bore = cylinder(at - 15 * step, at + 15 * step, self.hole / 2)
        pin = cylinder(at - 14 * step, at + 14 * step, (1 - PLAY) * self.hole / 2)
        return [
            JointHalf(
                body,
                at + 7.5 * half,
                [cylinder(at + half, at + 14 * half, self.size)],
                [bore],
                pin if body == self.first else None,
            )
            for body, half in ((self.first, step), (self.second, -step))
        ]

    def slide(self) -> list[JointHalf]:
        """A rod in a sleeve; a barrel where the sleeve's link runs on along the rod."""
        guide, block = self.sizing.guide_and_block(self.joint)
        start, end, along = self.sizing.track(self.joint)
        if (self._towards(guide) - self._towards(block)) @ along > 0:
            start, end, along = end, start, -along
        frame, half = frame_at(self.at, along), 1.5 * self.size
        low, high = (start - self.at) @ along - 2 * half, (end - self.at) @ along + half
        reach = high - (low + 2 * half)
        barrel = self._towards(block) @ along > IN_LINE
        top = reach + 1.5 * self.size if barrel else half

        def bar(width: float, low: float, high: float) -> Prism:
            square = self.joint.type == "prismatic"
            ring = rectangle(-width / 2, width / 2, width) if square else circle(width / 2)
            return Prism(Outline(ring), low, high, frame)

        rod = bar((1 - PLAY) * self.hole, low, high)
        bore = bar(self.hole, low - reach, reach + 0.1 * self.size)
        anchor = self.at + along * (top - 0.7 * self.size if barrel else 0)
        return [
            JointHalf(guide, self.at + along * (low + self.size / 4), [rod]),
            JointHalf(block, anchor, [bar(self.hole + self.size, -half, top)], [bore]),
        ]

    def slot(self) -> list[JointHalf]:
        start, end, along = self.sizing.track(self.joint)
        frame, size = frame_at(start, self.axis, along), self.size
        length = float(np.linalg.norm(end - start))
        rail = Prism(Outline(stadium(0, length, 2 * size)), -1.4 * size, -0.1 * size, frame)
        slot = Prism(Outline(stadium(0, length, self.hole)), -1.5 * size, 0, frame)
        step = 0.1 * size * self.axis
        stud = cylinder(self.at - 14 * step, self.at + 2 * step, (1 - PLAY) * self.hole / 2)
        eye = cylinder(self.at + step, self.at + 14 * step, size)
        nearer = start if self._towards(self.first) @ along < 0 else end
        return [
            JointHalf(self.first, nearer - 7.5 * step, [rail], [slot]),
            JointHalf(self.second, self.at + 7.5 * step, [stud, eye]),
        ]

    def ball(self) -> list[JointHalf]:
        """A ball on a stud that keeps clear of the cup, which goes to the rod of the two."""
        holder, rod = sorted(self.joint.bodies, key=self._rod_like)
        outward, radius = self._towards(rod), 1.1 * self.size
        if not outward.any():
            outward = -self._towards(holder) if self._towards(holder).any() else self.axis
        seen = unit(self.sizing.seen_from(holder, rod, self.at + outward) - self.at)
        options = unit(np.random.default_rng(0).normal(size=(400, 3)))
        options = np.vstack([-outward, options])
        clearance = np.minimum(-(options @ seen.T).max(axis=1), 0.1)
        stud = options[np.argmax(clearance + 0.05 * options @ self._towards(holder))]
        foot, root = self.at + 2.6 * radius * stud, self.at + 1.6 * radius * outward
        cup = cylinder(
            self.at + 0.6 * radius * outward, root + 0.1 * radius * outward, 0.9 * radius
        )
        ball: list[Shape] = [Ball(self.at, radius), cylinder(self.at, foot, 0.35 * radius)]
        return [
            JointHalf(holder, foot, [*ball, Ball(foot, 0.6 * self.size)]),
            JointHalf(rod, root, [cup], [Ball(self.at, (1 + 2 * PLAY) * radius)]),
        ]

    def ball_in_tube(self) -> list[JointHalf]:
        """The tube is open on the side of the ball's link, unless that runs along it."""
        start, end, along = self.sizing.track(self.joint)
        radius, outward = 1.1 * self.size, self._towards(self.second)
        closed = np.linalg.norm(cross(outward, along)) < 0.3
        frame = frame_at(start, along, None if closed else outward)
        length, side = float(np.linalg.norm(end - start)), frame[:3, 0]
        bore = Prism(Outline(circle(1.02 * radius)), -2 * radius, length + 2 * radius, frame)
        trough: Ring = ((0, 1.6 * radius, 1), (0, -1.6 * radius, 0))
        tube = Prism(
            Outline(circle(1.6 * radius) if closed else trough), -radius, length + radius, frame
        )
        foot = self.at - 3 * radius * side
        post = cylinder(self.at - 1.2 * radius * side, foot, 0.45 * self.size)
        return [
            JointHalf(
                self.first, foot, [Boolean((tube,), (bore,)), post, Ball(foot, 0.6 * self.size)]
            ),
            JointHalf(self.second, self.at, [Ball(self.at, radius)]),
        ]

    def table(self) -> list[JointHalf]:
        """A pad wide enough for the whole motion, under a ball or a puck."""
        lean = (self._towards(self.second) - self._towards(self.first)) @ self.axis
        up, size = self.axis * (-1 if lean < 0 else 1), self.size
        frame = frame_at(self.at, up)
        path = moved(inverse(frame), self.sizing.seen_from(self.first, self.second, self.at))
        low, high = path.min(axis=0) - 2 * size, path.max(axis=0) + 2 * size
        middle = 0.5j * (low[1] + high[1])
        pad = Outline(rectangle(low[0] + middle, high[0] + middle, high[1] - low[1]))
        puck = cylinder(self.at - size * up, self.at + 0.6 * size * up, 1.2 * size)
        foot = Ball(self.at, size) if self.joint.type == "ball_on_plane" else puck
        return [
            JointHalf(
                self.first,
                self.at - 1.7 * size * up,
                [Prism(pad, -2.4 * size, -1.02 * size, frame)],
            ),
            JointHalf(self.second, self.at, [foot]),
        ]

    def rims(self) -> list[JointHalf]:
        half = 0.3 * self.size
        return [
            JointHalf(
                rim.body,
                moved(rim.frame, np.array([[rim.anchor.real, rim.anchor.imag, 0]]))[0],
                [Prism(rim.outline, -half, half, rim.frame)],
            )
            for rim in rims_of(self.joint, self.sizing)
        ]

    def _towards(self, body: str) -> Array:
        """The direction of the rest of a body; zero if it is all here."""
        mechanism = self.sizing.mechanism
        places = [joint.at for joint in mechanism.joints_of(body)]
        places += [point.at for point in mechanism.points.values() if point.body == body]
        offset = np.mean(places, axis=0) - self.at
        return unit(offset) if np.linalg.norm(offset) > 1e-3 * self.size else np.zeros(3)

    def _rank(self, body: str) -> float:
        """Links on parallel hinges keep to one side: those next to the frame lie behind."""
        joints = self.sizing.mechanism.joints_of(body)
        level = 0 if body == GROUND else 1 if any(GROUND in j.bodies for j in joints) else 2
        order = list(self.sizing.mechanism.bodies).index(body)
        return float(np.sign(self.axis[np.argmax(abs(self.axis))])) * (level + 1e-4 * order)

    def _crossed(self, body: str) -> bool:
        """Whether the body has another hinge at this point, as the cross of a Cardan joint has."""
        return any(
            other.type == "revolute"
            and np.linalg.norm(self.at - other.at) < self.size
            and abs(unit(other.axis) @ self.axis) < 0.999
            for other in self.sizing.mechanism.joints_of(body)
        )

    def _yoke_side(self, body: str) -> float:
        """Out along the axis on the side where the other body lies."""
        other = self.first if body == self.second else self.second
        return -1.0 if self._towards(other) @ self.axis < -0.1 else 1.0

    def _rod_like(self, body: str) -> tuple[bool, bool, int]:
        joints = self.sizing.mechanism.joints_of(body)
        hinged = any(joint.type == "revolute" for joint in joints)
        return body != GROUND, not hinged, -len(joints)
