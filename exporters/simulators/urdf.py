"""URDF: a tree of links, with one turn or slide between each link and its parent."""

import math
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

import numpy as np

from cadlink.exporters.output.folder import OutputFolder
from cadlink.exporters.output.names import safe_name
from cadlink.exporters.simulators.inertias import LEAST_INERTIA, LEAST_MASS, Inertias
from cadlink.exporters.simulators.meshes import PlacedMesh, mesh_folder, write_meshes
from cadlink.exporters.simulators.mimics import find_mimics
from cadlink.exporters.simulators.omissions import left_out, renamed
from cadlink.exporters.simulators.samples import MotionSamples, Span
from cadlink.exporters.simulators.tree import Axis, BodyTree, Branch
from cadlink.exporters.simulators.xml_text import Names, add, comment, document
from cadlink.geometry.palette import hex_colour
from cadlink.geometry.scene import Scene
from cadlink.solver.arrays import Array, unit
from cadlink.solver.model import GROUND
from cadlink.solver.motion.course import Course
from cadlink.solver.units import M_PER_MM
from cadlink.solver.wording import listing, point_text

__all__ = ["write_urdf"]

#: URDF demands an effort and a speed limit, which the model does not have. These never bind.
MAX_EFFORT, MAX_SPEED = 1e6, 1e3
#: A link between the axes of one joint has this share of its body's mass and inertia.
HELPER_SHARE = 1e-6
#: A slide with no stops may go this share of its stroke beyond the motion, at each end.
OVERRUN = 0.05


def write_urdf(out: OutputFolder, scene: Scene, course: Course) -> tuple[list[str], list[str]]:
    """Write NAME.urdf and its meshes, and give the assumptions and the warnings."""
    robot = _UrdfFile(course, write_meshes(out, scene))
    out.write(f"{safe_name(course.mechanism.name)}.urdf", document(robot.root))
    return robot.assumptions, robot.warnings


class _UrdfFile:
    def __init__(self, course: Course, meshes: Mapping[str, list[PlacedMesh]]) -> None:
        self.mechanism = mechanism = course.mechanism
        self.tree = tree = BodyTree(course.chain)
        self.samples, self.inertias = MotionSamples(tree, course), Inertias(mechanism)
        self.mimics = find_mimics(tree)
        # Many readers take a link named "world" for the world itself.
        self.link_names = Names([*mechanism.bodies, *mechanism.points], reserved=["world"])
        #: Links with no mass that mark a place: each one's name, body and point.
        self.frames = [
            (self._point_name(point.name), point.body, point.at)
            for point in mechanism.points.values()
        ]
        self.warnings = list(self._cut_loops())
        self.warnings += self._warnings()
        self.assumptions = [
            *self.inertias.assumptions,
            f"URDF needs limits that the model lacks: each `effort` is {MAX_EFFORT:g} and each "
            f"`velocity` {MAX_SPEED:g}, and a slide with no stops goes a little beyond its motion. "
            "Set those of your motors in the file.",
        ]

        self.root = Element("robot", name=Names().new(mechanism.name))
        comment(self.root, "Written by cadlink. Units: m, kg, s, rad. Zero is the drawn pose.")
        for note in (*self.warnings, *self.assumptions):
            comment(self.root, note)
        for_mujoco = add(self.root, "mujoco")
        add(for_mujoco, "compiler", strippath="false", fusestatic="false")
        # The hulls of a pin and its hole overlap, and would push the links apart.
        add(add(for_mujoco, "option"), "flag", contact="disable")
        colours = {hex_colour(m.colour): m.colour for own in meshes.values() for m in own}
        for name, colour in colours.items():
            add(add(self.root, "material", name=name[1:]), "color", rgba=np.round((*colour, 1), 3))
        for body in (GROUND, *tree.branches):
            if body != GROUND:
                self._add_branch(tree.branches[body])
            self._add_link(body, meshes.get(body, []))
        for name, body, at in self.frames:
            joint = tree.joint_names.new(f"{name}_frame")
            self._add_joint(joint, "fixed", self.link_names[body], name, tree.local(body, at))
            add(self.root, "link", name=name)

    def _point_name(self, name: str) -> str:
        """Points and bodies are both links here."""
        if name in self.mechanism.bodies:
            return self.link_names.new(f"{name}_point")
        return self.link_names[name]

    def _add_link(self, body: str, meshes: list[PlacedMesh]) -> None:
        link = add(self.root, "link", name=self.link_names[body])
        if mass := self.inertias.bodies.get(body):
            _add_inertial(link, self.tree.local(body, mass.centre), mass.mass, mass.inertia)
        for tag in ("visual", "collision"):
            for mesh in meshes:
                shape, at = add(link, tag), self.tree.local(body, mesh.at)
                add(shape, "origin", xyz=at, rpy=_roll_pitch_yaw(mesh.rotation))
                add(
                    add(shape, "geometry"),
                    "mesh",
                    filename=f"{mesh_folder(self.mechanism)}/{mesh.stem}.stl",
                )
                if tag == "visual":
                    add(shape, "material", name=hex_colour(mesh.colour)[1:])

    def _add_branch(self, branch: Branch) -> None:
        """One joint for each turn or slide, with a light link between each two."""
        parent, body = self.link_names[branch.parent], self.link_names[branch.body]
        at = self.tree.local(branch.parent, branch.joint.at)
        steps = [step for axis in branch.axes for step in self._single_axes(axis)]
        if not steps:
            self._add_joint(self.tree.joint_names[branch.joint.name], "fixed", parent, body, at)
        own = self.inertias.bodies[branch.body]
        for number, (name, direction, axis) in enumerate(steps, 1):
            child = body if number == len(steps) else self.link_names.new(f"{name}_link")
            span = self._span(axis)
            kind = "prismatic" if axis.kind == "slide" else "revolute" if span else "continuous"
            joint = self._add_joint(name, kind, parent, child, at)
            add(joint, "axis", xyz=branch.sign * direction)
            lower, upper = span or (None, None)
            add(joint, "limit", lower=lower, upper=upper, effort=MAX_EFFORT, velocity=MAX_SPEED)
            if axis in self.mimics.leaders:
                leader, ratio = self.mimics.leaders[axis]
                add(joint, "mimic", joint=leader.name, multiplier=ratio, offset=0)
            if child != body:
                mass = max(HELPER_SHARE * own.mass, LEAST_MASS)
                inertia = max(HELPER_SHARE * np.trace(own.inertia), LEAST_INERTIA) * np.eye(3)
                _add_inertial(add(self.root, "link", name=child), np.zeros(3), mass, inertia)
            parent, at = child, np.zeros(3)

    def _single_axes(self, axis: Axis) -> Iterator[tuple[str, Array, Axis]]:
        """URDF has no ball, so that becomes three turns."""
        if axis.kind != "ball":
            yield axis.name, axis.direction, axis
            return
        for letter, direction in zip("xyz", np.eye(3), strict=True):
            yield self.tree.joint_names.new(f"{axis.name}_{letter}"), direction, axis

    def _add_joint(self, name: str, kind: str, parent: str, child: str, at: Array) -> Element:
        joint = add(self.root, "joint", name=name, type=kind)
        add(joint, "parent", link=parent)
        add(joint, "child", link=child)
        add(joint, "origin", xyz=at, rpy=(0, 0, 0))
        return joint

    def _span(self, axis: Axis) -> Span | None:
        """Both ends, or None for a turn that has neither."""
        span = self.samples.spans.get(axis)
        if span is None and axis.kind != "slide":
            return None
        low, high = span or (-math.inf, math.inf)
        reached = np.append(self.samples.positions(axis), 0.0)
        size = self.tree.chain.size * M_PER_MM
        overrun = OVERRUN * np.ptp(reached) if np.ptp(reached) > 1e-6 * size else size
        return (
            low if math.isfinite(low) else reached.min() - overrun,
            high if math.isfinite(high) else reached.max() + overrun,
        )

    def _cut_loops(self) -> Iterator[str]:
        """Mark both sides of each cut with a frame, and say where it is."""
        for joint in self.tree.cuts:
            names = [self.link_names.new(f"{joint.name}_on_{body}") for body in joint.bodies]
            self.frames += [
                (n, body, joint.at) for n, body in zip(names, joint.bodies, strict=True)
            ]
            axis = ", ".join(f"{x + 0.0:g}" for x in unit(joint.axis).round(6))
            axis = f", with axis ({axis})" * (joint.type not in ("fixed", "spherical"))
            yield (
                f"URDF has no loops, so one is cut at {joint.type} joint {joint.name}, between "
                f"{listing(joint.bodies)}, at {point_text(joint.at)} mm{axis}. Join the frames "
                f"{listing(names)} in the simulator, or export MJCF, which closes loops."
            )

    def _warnings(self) -> Iterator[str]:
        for name in self.mimics.lost:
            yield (
                f"The coupling of {self.mechanism.joints[name].type} {name} is left out: in URDF "
                "a joint can follow only one other. Export MJCF to keep it."
            )
        cut = {joint.name for joint in self.tree.cuts}
        driven = {name for name, axis in self.tree.driven.items() if axis.joint.name not in cut}
        if others := [name for name in self.mechanism.drivers if name not in driven]:
            yield f"These drivers move no joint of the file, and are left out: {listing(others)}."
        yield from left_out(self.mechanism, "URDF")
        yield from renamed(self.link_names, self.tree.joint_names)


def _add_inertial(link: Element, centre: Array, mass: float, inertia: Array) -> None:
    inertial = add(link, "inertial")
    add(inertial, "origin", xyz=centre, rpy=(0, 0, 0))
    add(inertial, "mass", value=mass)
    upper = zip(*np.triu_indices(3), strict=True)
    add(inertial, "inertia", **{f"i{'xyz'[i]}{'xyz'[j]}": inertia[i, j] for i, j in upper})


def _roll_pitch_yaw(rotation: Array) -> Array:
    """Turns about the fixed x, y and z. Yaw comes first, so a pitch of 90° is no special case."""
    yaw = math.atan2(rotation[1, 0], rotation[0, 0])
    ahead = math.cos(yaw) * rotation[0] + math.sin(yaw) * rotation[1]
    aside = math.cos(yaw) * rotation[1] - math.sin(yaw) * rotation[0]
    roll, pitch = math.atan2(-aside[2], aside[1]), math.atan2(-rotation[2, 0], ahead[0])
    return np.round([roll, pitch, yaw], 12)
