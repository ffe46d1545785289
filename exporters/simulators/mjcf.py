"""MJCF, the model file of MuJoCo.

A joint that closes a loop stays a joint under its own name: it carries a helper body with next to
no mass, which is welded to the joint's second body. Only a ball needs no helper.
"""

from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element

import numpy as np

from cadlink.exporters.output.folder import OutputFolder
from cadlink.exporters.output.names import safe_name
from cadlink.exporters.simulators.branches import DeadPoints, equal_turns
from cadlink.exporters.simulators.inertias import (
    LEAST_INERTIA,
    LEAST_MASS,
    Inertias,
    principal_axes,
)
from cadlink.exporters.simulators.meshes import PlacedMesh, mesh_folder, write_meshes
from cadlink.exporters.simulators.omissions import left_out, renamed
from cadlink.exporters.simulators.samples import MotionSamples, Span
from cadlink.exporters.simulators.tree import Axis, BodyTree, Coupling
from cadlink.exporters.simulators.tuning import LAG_STEPS, Tuning
from cadlink.exporters.simulators.xml_text import Names, add, comment, document
from cadlink.geometry.scene import Scene
from cadlink.solver.arrays import Array, square_to, unit
from cadlink.solver.model import GROUND, Driver, Joint, Spring
from cadlink.solver.motion.course import Course
from cadlink.solver.placements import quaternions
from cadlink.solver.units import M_PER_MM, MM_PER_M
from cadlink.solver.wording import figure, listing

__all__ = ["write_mjcf"]

#: The highest impedance that MuJoCo allows, at any distance.
HARD = (0.9999, 0.9999, 0.001)
#: Radians or metres: stands for the open end of a range, since MuJoCo takes both ends or none.
FAR = 1e4
#: A helper's centre of mass, in sizes. The more freely that point moves, the softer MuJoCo makes
#: the weld. So it lies near the joint, but not on its axis, where it may not move at all.
OFF_AXES = (0.0054, 0.0086, 0.0062)
#: A helper turns freely too, and this makes up for that in the weld's stiffness against turning.
TORQUE_SCALE = 100


def write_mjcf(out: OutputFolder, scene: Scene, course: Course) -> tuple[list[str], list[str]]:
    """Write NAME.xml and its meshes, and give the assumptions and the warnings."""
    model = _MjcfFile(course, write_meshes(out, scene))
    out.write(f"{safe_name(course.mechanism.name)}.xml", document(model.root))
    return model.assumptions, model.warnings


class _MjcfFile:
    def __init__(self, course: Course, meshes: Mapping[str, list[PlacedMesh]]) -> None:
        self.mechanism = mechanism = course.mechanism
        self.tree = tree = BodyTree(course.chain)
        self.samples, self.inertias = MotionSamples(tree, course), Inertias(mechanism)
        self.dead_points, self.ties = DeadPoints(self.samples), list(equal_turns(self.samples))
        self.tuning = Tuning(self.samples, self.inertias, self.dead_points.loose)
        self.servos = self.tuning.servos()
        self.spans = self.samples.spans | self.dead_points.stops
        self.springs = [load for load in mechanism.loads.values() if isinstance(load, Spring)]
        self.body_names = Names(mechanism.bodies, reserved=["world"])
        self.site_names, self.driver_names = Names(mechanism.points), Names(mechanism.drivers)
        self.tendon_names = Names(spring.name for spring in self.springs)
        self.equality_names = Names(mechanism.joints)
        self.assumptions, self.warnings = list(self._assumptions()), list(self._warnings())

        self.root = Element("mujoco")
        comment(self.root, "Written by cadlink. Units: m, kg, s, rad. Zero is the drawn pose.")
        for note in (*self.warnings, *self.assumptions):
            comment(self.root, note)
        self._add_settings(meshes)
        self.world = add(self.root, "worldbody")
        self.tendons, self.equalities, self.actuators = (
            add(self.root, tag) for tag in ("tendon", "equality", "actuator")
        )
        self.bodies = {GROUND: add(self.world, "body", name=self.body_names[GROUND])}
        self._add_bodies(meshes)
        for joint in tree.cuts:
            self._close_loop(joint)
        for coupling in tree.couplings:
            self._couple(coupling, self.equality_names[coupling.name])
        for tie in self.ties:
            self._couple(tie, self.equality_names.new(f"{tie.name}_branch"))
        for spring in self.springs:
            self._add_spring(spring)
        for driver in mechanism.drivers.values():
            self._add_actuator(driver)
        for empty in [section for section in (self.tendons, self.equalities) if not len(section)]:
            self.root.remove(empty)

    def _add_settings(self, meshes: Mapping[str, list[PlacedMesh]]) -> None:
        root, step = self.root, self.tuning.step
        root.set("model", Names().new(self.mechanism.name))
        add(
            root,
            "compiler",
            angle="radian",
            meshdir=mesh_folder(self.mechanism),
            inertiafromgeom="false",
        )
        option = add(
            root,
            "option",
            timestep=step,
            gravity=self.mechanism.gravity,
            integrator="Euler",
            solver="Newton",
            # MuJoCo measures this against the mean inertia, in which the servos outweigh the rest.
            tolerance=1e-14,
        )
        # Implicit damping is applied after the constraints are solved. It would hold a servo back
        # while the links that it drives run on, and so tear a redundant loop open.
        add(option, "flag", eulerdamp="disable")
        default = add(root, "default")
        add(default, "joint", solreflimit=(2 * step, 1), solimplimit=HARD)
        add(default, "geom", type="mesh", contype=1, conaffinity=0)
        add(default, "site", size=_rounded(self.tuning.size / 50))
        add(default, "tendon", width=_rounded(self.tuning.size / 100))
        add(default, "equality", solref=(2 * step, 1), solimp=HARD)
        assets = add(root, "asset")
        for stem in dict.fromkeys(mesh.stem for own in meshes.values() for mesh in own):
            add(assets, "mesh", name=stem, file=f"{stem}.stl")

    def _add_bodies(self, meshes: Mapping[str, list[PlacedMesh]]) -> None:
        tree = self.tree
        for name in (GROUND, *tree.branches):
            if branch := tree.branches.get(name):
                at = tree.local(branch.parent, branch.joint.at)
                body = add(self.bodies[branch.parent], "body", name=self.body_names[name], pos=at)
                self.bodies[name] = body
                self._add_axes(body, branch.axes, branch.sign, name)
            body = self.bodies[name]
            if mass := self.inertias.bodies.get(name):
                moments, axes = principal_axes(mass.inertia)
                at = tree.local(name, mass.centre)
                add(body, "inertial", pos=at, quat=_quat(axes), mass=mass.mass, diaginertia=moments)
            for mesh in meshes.get(name, ()):
                at, colour = tree.local(name, mesh.at), np.round((*mesh.colour, 1), 3)
                add(body, "geom", mesh=mesh.stem, pos=at, quat=_quat(mesh.rotation), rgba=colour)
            for point in self.mechanism.points.values():
                if point.body == name:
                    at = tree.local(name, point.at)
                    add(body, "site", name=self.site_names[point.name], pos=at)

    def _add_axes(
        self, element: Element, axes: Iterable[Axis], sign: float, body: str | None
    ) -> None:
        servos = {axis: self.servos[driver] for driver, axis in self.tree.driven.items()}
        for axis in axes:
            if servo := servos.get(axis):
                armature, damping = servo.armature, servo.damping
            else:
                armature, damping = self.tuning.undriven(axis, body)
            add(
                element,
                "joint",
                name=axis.name,
                type=axis.kind,
                axis=None if axis.kind == "ball" else sign * axis.direction,
                range=_range(self.spans.get(axis)),
                armature=_rounded(armature),
                damping=_rounded(damping),
            )

    def _add_helper(self, parent: Element, name: str, at: Array) -> Element:
        helper = add(parent, "body", name=self.body_names.new(name), pos=at)
        centre = np.round(np.multiply(OFF_AXES, self.tuning.size), 9)
        add(helper, "inertial", pos=centre, mass=LEAST_MASS, diaginertia=[LEAST_INERTIA] * 3)
        return helper

    def _close_loop(self, joint: Joint) -> None:
        first, second = joint.bodies
        name, at = self.equality_names[joint.name], self.tree.local(first, joint.at)
        one, other = self.body_names[first], self.body_names[second]
        if joint.type == "spherical":
            add(self.equalities, "connect", name=name, body1=one, body2=other, anchor=at)
            return
        helper = self._add_helper(self.bodies[first], f"{second}_at_{joint.name}", at)
        self._add_axes(helper, self.tree.axes[joint.name], 1.0, None)
        if joint.type == "screw":
            name = self.equality_names.new(f"{name}_loop")
        ends = {"body1": other, "body2": helper.get("name")}
        add(self.equalities, "weld", name=name, **ends, torquescale=TORQUE_SCALE)

    def _couple(self, coupling: Coupling, name: str) -> None:
        """By a tendon, which takes any number of joints, and is as stiff at any ratio."""
        tendon = add(self.tendons, "fixed", name=self.tendon_names.new(name))
        for axis, factor in coupling.factors.items():
            add(tendon, "joint", joint=axis.name, coef=factor)
        add(self.equalities, "tendon", name=name, tendon1=tendon.get("name"))

    def _add_cord(self, name: str, between: tuple[str, str], **attributes: float | None) -> None:
        tendon = add(self.tendons, "spatial", name=name, **attributes)
        for point in between:
            add(tendon, "site", site=self.site_names[point])

    def _add_spring(self, spring: Spring) -> None:
        self._add_cord(
            self.tendon_names[spring.name],
            spring.between,
            stiffness=spring.stiffness * MM_PER_M,
            damping=spring.damping * MM_PER_M,
            springlength=None if spring.free_length is None else spring.free_length * M_PER_MM,
        )

    def _add_actuator(self, driver: Driver) -> None:
        servo, axis = self.servos[driver.name], self.tree.driven.get(driver.name)
        add(
            self.actuators,
            "position",
            name=self.driver_names[driver.name],
            joint=axis.name if axis else self._add_driven_slide(driver),
            kp=_rounded(servo.gain),
            ctrlrange=_range(self.samples.driver_spans[driver.name]),
            forcerange=np.multiply((-1, 1), _rounded(servo.max_effort) or 0.0),
        )

    def _add_driven_slide(self, driver: Driver) -> str:
        """A slide whose position is that of a driver which acts on points. Gives its name."""
        servo, names = self.servos[driver.name], self.tree.joint_names
        point = self.mechanism.points[driver.between[0] if driver.between else driver.point or ""]
        helper = self._add_helper(
            self.world, f"{driver.name}_slide", self.tree.local(GROUND, point.at)
        )
        name, along = names.new(driver.name), unit(driver.along or (1, 0, 0))
        armature, damping = _rounded(servo.armature), _rounded(servo.damping)
        add(
            helper, "joint", name=name, type="slide", axis=along, armature=armature, damping=damping
        )
        equality = self.equality_names.new(driver.name)
        if driver.between:
            cord, stroke = (self.tendon_names.new(f"{name}{end}") for end in ("", "_stroke"))
            self._add_cord(cord, driver.between)
            add(add(self.tendons, "fixed", name=stroke), "joint", joint=name, coef=1)
            add(self.equalities, "tendon", name=equality, tendon1=cord, tendon2=stroke)
            return name
        for number, across in enumerate(square_to(along), 1):
            free, armature = (
                names.new(f"{name}_across_{number}"),
                _rounded(self.tuning.least_mass),
            )
            add(helper, "joint", name=free, type="slide", axis=across, armature=armature)
        ends = {"body1": helper.get("name"), "body2": self.body_names[point.body]}
        add(self.equalities, "connect", name=equality, **ends, anchor=(0, 0, 0))
        return name

    def _assumptions(self) -> Iterator[str]:
        yield from self.inertias.assumptions
        lag = figure(1000 * LAG_STEPS * self.tuning.step)
        yield (
            f"Each actuator is an ideal servo that follows its control {lag} ms behind. For a real "
            "motor, set `kp` and `forcerange`, and the `armature` and `damping` of its joint."
        )
        yield (
            "The parts do not collide with each other, since MuJoCo fills their holes and hollows. "
            "They do collide with objects that you add. To make two parts collide, add a <pair>."
        )
        if held := dict.fromkeys([*self.dead_points.stops, *self.dead_points.loose]):
            yield (
                f"Joint {listing(axis.name for axis in held)} is held steady at a dead point; "
                "remove its `range`, `damping` and `armature` to let the links swing through."
            )
        if self.ties:
            yield (
                f"The turn of joint {listing(tie.name for tie in self.ties)} is tied to an equal "
                "turn, so that it takes the smooth way through a change point. The real mechanism "
                "may not; remove the equalities whose names end in _branch to see that."
            )
        if spinning := [body for spin in self.samples.spins for body in spin.bodies]:
            yield (
                f"The idle spin of {listing(spinning)} is free in MuJoCo, while `cadlink motion` "
                "holds it still; use a universal joint at one end to hold it."
            )

    def _warnings(self) -> Iterator[str]:
        if not self.ties and any(
            p.kind == "change point" for p in self.samples.course.singular_poses
        ):
            yield (
                "At a change point the links can take another way in MuJoCo. Move the controls "
                "smoothly through it, and do not stop there."
            )
        if self.dead_points.unguarded:
            yield (
                "At a dead point the links can fall into another assembly in MuJoCo. Keep the "
                "controls a little short of the ends of their ranges."
            )
        yield from left_out(self.mechanism, "MJCF", carried=[item.name for item in self.springs])
        spaces = (self.body_names, self.site_names, self.driver_names, self.tendon_names)
        yield from renamed(self.tree.joint_names, *spaces)


def _quat(rotation: Array) -> Array | None:
    """MuJoCo puts the scalar first."""
    if np.allclose(rotation, np.eye(3), atol=1e-12, rtol=0):
        return None
    return np.roll(quaternions(rotation), 1).round(12)


def _range(span: Span | None) -> Span | None:
    if span is None or not np.isfinite(span).any():
        return None
    return (-FAR if span[0] == -np.inf else span[0], FAR if span[1] == np.inf else span[1])


def _rounded(value: float) -> float | None:
    """A setting to three digits, so that it does not pass for a measured figure."""
    return float(f"{value:.3g}") or None
