"""The motion study: the drawn pose over its other positions, limit poses, paths and vectors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cadlink.exporters.drawings.canvas import number
from cadlink.exporters.drawings.lettering import Lettering
from cadlink.exporters.drawings.profiles import silhouette
from cadlink.exporters.drawings.sheet import Listing, Sheet
from cadlink.exporters.drawings.sticks import Sticks
from cadlink.exporters.drawings.vectors import Vectors
from cadlink.exporters.drawings.views import PLAN, View, box_of
from cadlink.exporters.picture.marks import joint_key
from cadlink.geometry.mesh import Mesh
from cadlink.geometry.scene import Scene
from cadlink.solver.arrays import Array, ComplexArray, cross, unit
from cadlink.solver.model import GROUND
from cadlink.solver.motion import JointMotion, Motion, Sampled, motion_of
from cadlink.solver.placements import moved

__all__ = ["motion_study"]

STEPS = 360
#: Overlaid positions: fewer where there are many links, or the figure is a thicket.
POSITIONS, FEW_POSITIONS, MANY_LINKS = 12, 6, 5
LIMITS, FEW_LIMITS = 4, 2


@dataclass(frozen=True, eq=False)
class _Limit:
    """A pose in which a joint is at the end of its stroke."""

    joint: str
    #: The stroke is of the joint's second coordinate.
    is_second: bool
    pose: Sampled


def motion_study(scene: Scene, motion: Motion | None) -> bytes:
    """Return the motion study as a DXF. `motion` is None if the mechanism cannot move."""
    study = _MotionSheet(scene, motion_of(motion.course, STEPS) if motion else None)
    return study.drawing()


class _MotionSheet:
    def __init__(self, scene: Scene, motion: Motion | None) -> None:
        self.scene, self.motion, self.mechanism = scene, motion, scene.mechanism
        self.travels = dict(_travels(motion)) if motion else {}
        self.limits = list(self._limits(motion)) if motion else []
        self.figures = self._figures()
        self.vectors = Vectors(motion) if motion else None
        #: Whether the sticks say it all; else the solids are shown too.
        self.plain = len(self.figures) == 1 and self.figures[0].reads_back

    def drawing(self) -> bytes:
        points = [point for figure in self.figures for point in self._swept(figure)]
        size = max(
            np.ptp(np.array(self._swept(f)).view(float).reshape(-1, 2), 0).max()
            for f in self.figures
        )
        listings, notes = list(self._listings()), list(self._notes())
        if self.vectors:
            listings.append(self.vectors.listing())
            notes.append(self.vectors.note(size))
            points += [tip for f in self.figures for tip in self.vectors.tips(f.view, size)]
        sheet = Sheet(points, listings, notes)
        for figure, title in zip(self.figures, ("FRONT", "TOP", "LEFT"), strict=False):
            if self.motion:
                self._draw_motion(sheet, figure, self.motion)
            self._draw_solids(sheet, figure)
            figure.draw(sheet, readable=self.plain)
            if self.vectors:
                self.vectors.draw(sheet, figure.view, size)
            if len(self.figures) > 1:
                low, high = box_of(self._swept(figure))
                at = complex((low + high).real / 2, low.imag - 11 * sheet.scale)
                sheet.text(title, at, "TEXT", 3.5, "centre")
        if not self.plain:
            # The importer refuses a drawing with this layer, rather than misread it.
            low, high = box_of(points)
            words = "A picture only: a DXF cannot hold these joints. Keep the model file."
            sheet.text(
                words,
                complex((low + high).real / 2, high.imag + 16 * sheet.scale),
                "PICTURE_ONLY",
                align="centre",
            )
        lettering = sheet.lettering()
        for figure in self.figures:
            figure.label(lettering, readable=self.plain, marked=self.marked)
            if len(self.figures) == 1:
                figure.dimension(lettering)
            self._name_limits(lettering, figure)
            if self.vectors:
                self.vectors.label(lettering, figure.view, size)
        return sheet.framed("Motion study", self.mechanism.name)

    def _figures(self) -> list[Sticks]:
        """One view of a planar mechanism, and three in first-angle projection of another."""
        scene = self.scene
        normal = np.eye(3)[2] if scene.hinge_axis is None else scene.hinge_axis
        poses = np.concatenate(list(scene.placements.values()))
        drift = (
            np.abs(poses[:, :3, 3] @ normal).max()
            + np.abs(normal @ poses[:, :3, :3] - normal).max()
        )
        view = PLAN if PLAN.faces(normal) else View.along(normal, cross(scene.up, normal))
        hinges = [j for j in self.mechanism.joints.values() if j.type == "revolute"]
        seen = view.all([joint.at for joint in self.mechanism.joints.values()])
        # A shaft turns in a plane too, but shows nothing end on.
        if drift < 1e-3 and all(view.faces(j.axis) for j in hinges) and np.ptp(seen.round(3)) != 0:
            return [Sticks(self.mechanism, view, self.travels)]
        up = np.eye(3)[np.abs(scene.up).argmax()]
        right = np.eye(3)[int(up[0])]
        front = cross(right, up)
        views = [View.along(front, right), View.along(up, right), View.along(-right, front)]
        boxes = [box_of(self._swept(Sticks(self.mechanism, v, self.travels))) for v in views]
        gap = 0.25 * max(abs(high - low) for low, high in boxes)
        below = 1j * (boxes[0][0].imag - boxes[1][1].imag - gap)
        beside = boxes[0][1].real - boxes[2][0].real + gap
        placed = (views[0], views[1].moved(below), views[2].moved(beside))
        return [Sticks(self.mechanism, view, self.travels) for view in placed]

    def _swept(self, figure: Sticks) -> list[complex]:
        """Points that the view's box must hold."""
        points = figure.extent()
        for name, body in self.mechanism.bodies.items():
            poses = self.motion.bodies[name].placement[::5] if self.motion else np.eye(4)[None]
            points += list(figure.view.all(moved(poses, figure.corners(name))).ravel())
            if (body.outlines or body.parts or not figure.reads_back) and (
                mesh := self._mesh(name)
            ):
                points += list(figure.view.all(mesh.outermost))
        return points

    def _mesh(self, body: str) -> Mesh | None:
        pieces = [piece for piece in self.scene.solids.by_body.get(body, ()) if not piece.hardware]
        return Mesh.joined(piece.mesh for piece in pieces) if pieces else None

    def _draw_solids(self, sheet: Sheet, figure: Sticks) -> None:
        for name, body in self.mechanism.bodies.items():
            if (body.parts or not self.plain) and (mesh := self._mesh(name)):
                for outline in silhouette(mesh, figure.view):
                    sheet.outline(outline, "ENVELOPE")

    def _draw_motion(self, sheet: Sheet, figure: Sticks, motion: Motion) -> None:
        bodies = self.mechanism.moving_bodies
        count = POSITIONS if len(bodies) <= MANY_LINKS else FEW_POSITIONS
        for body in bodies:
            corners = figure.corners(body.name)
            poses = motion.bodies[body.name].placement[:: STEPS // count]
            for pose in poses[:-1] if np.allclose(poses[0], poses[-1], atol=1e-4) else poses:
                _polygon(sheet, figure.view.all(moved(pose, corners)), "POSITIONS")
            for limit in self.limits:
                pose = limit.pose.bodies[body.name].placement[0]
                _polygon(sheet, figure.view.all(moved(pose, corners)), "LIMIT_POSITIONS")
        for point in motion.points.values():
            sheet.polyline(figure.view.all(point.position), "PATHS")
        # Several drivers in turn leave few samples for each.
        stride = 3 if len(motion.drivers) == 1 else 1
        for track in self._pin_tracks(motion):
            if np.ptp(seen := figure.view.all(track[::stride]).round(6)) != 0:
                sheet.polyline(seen, "CENTRE_PATHS")

    def _name_limits(self, lettering: Lettering, figure: Sticks) -> None:
        for index, limit in enumerate(self.limits, 1):
            body = next(b for b in self.mechanism.joints[limit.joint].bodies[::-1] if b != GROUND)
            pivot = self.mechanism.joints[limit.joint].at
            tip = max(figure.corners(body), key=lambda at: math.dist(at, pivot))
            at = figure.view(moved(limit.pose.bodies[body].placement[0], tip[None])[0])
            lettering.label(f"L{index}", at, "LIMIT_POSITIONS", 1.0)

    def _pin_tracks(self, motion: Motion) -> Iterator[Array]:
        for joint in self.mechanism.joints.values():
            if GROUND not in joint.bodies and joint.type in ("revolute", "spherical", "universal"):
                yield moved(motion.bodies[joint.bodies[1]].placement, np.array([joint.at]))[:, 0]

    def _limits(self, motion: Motion) -> Iterator[_Limit]:
        """The ends of a driver's range, and of the strokes of the joints on the frame."""
        driven = [driver.joint for driver in motion.drivers.values() if driver.limits]
        framed = [j.name for j in self.mechanism.joints_of(GROUND)]
        framed.sort(key=lambda name: _coordinate(motion, name).unit != "mm")
        most = LIMITS if len(self.mechanism.moving_bodies) <= MANY_LINKS else FEW_LIMITS
        times: list[float] = []
        for name in dict.fromkeys(filter(None, driven + framed)):
            joint = _coordinate(motion, name)
            if joint.position is None or np.ptp(joint.position) < 1e-6:
                continue
            if name not in driven and joint.unit == "deg" and np.ptp(joint.position) > 359:
                continue
            returns = abs(joint.position[-1] - joint.position[0]) < 1e-6
            for sense in (-1, 1):
                near = int((sense * joint.position).argmax())
                is_new = all(abs(motion.time[near] - time) > 1.5 * motion.time[1] for time in times)
                is_end = name in driven or returns or 0 < near < STEPS
                if is_new and is_end and len(times) < most:
                    times.append(motion.time[near])
                    yield _extreme(motion, name, sense, near)

    @property
    def marked(self) -> bool:
        """Names that a user gave are kept where the sheet can be read back."""
        source = self.mechanism.source
        return not self.plain or (source is not None and source.kind == "step")

    def _listings(self) -> Iterator[Listing]:
        marks = joint_key(self.mechanism) if self.marked else {}
        keyed = [(mark, name) for name, mark in marks.items()]
        yield Listing("Marks", [("Mark", "Joint"), *keyed])
        if self.motion is None:
            return
        rows = [("Pose", "End of stroke", "At", "Driver")]
        for index, limit in enumerate(self.limits, 1):
            joint = limit.pose.joints[limit.joint]
            joint = joint.other if joint.other and limit.is_second else joint
            drivers = (_quantity(d.position, d.unit) for d in limit.pose.drivers.values())
            rows.append(
                (
                    f"L{index}",
                    marks.get(limit.joint, limit.joint),
                    _quantity(joint.position, joint.unit),
                    ", ".join(drivers),
                )
            )
        yield Listing("Limit poses, from the drawn pose", rows)

    def _notes(self) -> Iterator[str]:
        if self.motion is None:
            yield "The mechanism cannot move, and is shown as drawn."
        else:
            yield "Heavy lines: the drawn pose. Thin lines: positions at equal steps of time."
            if (worst := self.motion.transmission_angle.worst) is not None:
                yield f"The worst transmission angle is {worst:.1f}°."
        if len(self.figures) > 1:
            yield "First-angle projection."
        elif self.figures[0].view is not PLAN:
            normal = ", ".join(map(number, unit(self.figures[0].view.axes[2])))
            yield f"Seen from the direction ({normal}) of the model."


def _coordinate(motion: Motion, joint: str) -> JointMotion:
    """The joint's main coordinate, but the slide of a round guide that does not turn."""
    main = motion.joints[joint]
    is_still = main.position is not None and np.ptp(main.position) < 1e-6
    return main.other if main.other and is_still else main


def _travels(motion: Motion) -> Iterator[tuple[str, tuple[float, float]]]:
    for name, main in motion.joints.items():
        for joint in (main, main.other):
            if joint and joint.unit == "mm" and joint.position is not None:
                yield name, (float(joint.position.min()), float(joint.position.max()))


def _extreme(motion: Motion, joint: str, sense: int, near: int) -> _Limit:
    """The pose, between the samples beside this one, in which the joint goes farthest."""
    times = np.linspace(motion.time[max(near - 1, 0)], motion.time[min(near + 1, STEPS)], 201)
    is_second = _coordinate(motion, joint) is not motion.joints[joint]
    fine = Sampled(trajectory=motion.course.at(times)).joints[joint]
    position = fine.other.position if fine.other and is_second else fine.position
    assert position is not None
    pose = Sampled(trajectory=motion.course.at(times[[(sense * position).argmax()]]))
    return _Limit(joint, is_second, pose)


def _quantity(series: Array | None, unit: str | None) -> str:
    return "-" if series is None else number(series[0], 2) + ("°" if unit == "deg" else " mm")


def _polygon(sheet: Sheet, corners: ComplexArray, layer: str) -> None:
    if len(corners) == 1:
        sheet.circle(corners[0], sheet.scale, layer)
    for start, end in pairwise([*corners, *corners[: len(corners) > 2]]):
        sheet.line(start, end, layer)
