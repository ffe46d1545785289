"""Turns FreeCAD's joints into those of a mechanism, and accounts for every one of them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadlink.addin.assembly.couplings import coupling_joint
from cadlink.addin.assembly.freedom import Mate, equivalent_joint
from cadlink.addin.assembly.links import mates_by_links
from cadlink.addin.assembly.mates import COUPLINGS, MAX_GAP, AssemblyJoint, across, is_parallel
from cadlink.solver.arrays import Vector, unit, vector
from cadlink.solver.model import Answer, Joint, JointType, Question
from cadlink.solver.model.joint_rules import OWN_KEYS
from cadlink.solver.wording import figure, listing

__all__ = ["StatedJoints"]

_TYPES: dict[str, JointType] = {
    "Revolute": "revolute",
    "Cylindrical": "cylindrical",
    "Slider": "prismatic",
    "Ball": "spherical",
}
_ON_AN_AXIS = ("Revolute", "Cylindrical", "Slider")
#: The limits that FreeCAD applies to each type, and the types of ours that have that freedom.
_LIMITED = {"Length": ("Slider", "Cylindrical"), "Angle": ("Revolute", "Cylindrical")}
_FREE_TYPES = {"Length": OWN_KEYS["travel"], "Angle": ("revolute", "cylindrical")}


class StatedJoints:
    """`owners` has the link of each solid. A slide's missing limit is put `reach` mm away."""

    def __init__(
        self, joints: Sequence[AssemblyJoint], owners: Mapping[str, str], reach: float
    ) -> None:
        self.joints: dict[str, Joint] = {}
        #: Where each joint bears, for one that FreeCAD states several times along its axis.
        self.places: dict[str, list[Vector]] = {}
        #: The limits of hinges, in degrees from the drawn pose. A missing one is infinite.
        self.angle_limits: dict[str, tuple[float, float]] = {}
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        self.questions: list[Question] = []
        self._reach = reach
        couplings = []
        for links, mates in mates_by_links(joints, owners).items():
            if len(links) == 1:
                self._within_link(mates)
                continue
            couplings += [mate for mate in mates if mate.joint.type in COUPLINGS]
            self._between_links([mate for mate in mates if mate.joint.type not in COUPLINGS])
        for mate in couplings:
            joint = coupling_joint(mate, list(self.joints.values()))
            if isinstance(joint, str):
                self._unused(mate, joint)
            else:
                self._add(joint, [mate])
                self._note_wheels(mate.joint)

    def _note_wheels(self, joint: AssemblyJoint) -> None:
        first, second = joint.ends
        if joint.type == "Gears" and is_parallel(first.z, second.z) and first.z @ second.z < 0:
            self.warnings.append(
                f"The wheels of {joint.label} turn the same way, as they do in FreeCAD, since "
                "their z axes are opposite. Reverse the joint if they mesh on the outside."
            )
        elif joint.type == "Belt":
            self.assumptions.append(
                f"{joint.label} sets the ratio of its wheels. The pull of a belt on their "
                "bearings is not computed: the forces are those of gears."
            )

    def _within_link(self, mates: list[Mate]) -> None:
        if labels := [mate.joint.label for mate in mates if mate.joint.type != "Fixed"]:
            self.warnings.append(
                f"No motion is left at {listing(labels, len(labels))}: the parts there are held "
                f"together as the link {mates[0].bodies[0]}. "
                "Suppress a joint that only sets a pose."
            )

    def _between_links(self, mates: list[Mate]) -> None:
        """Bearings stay apart, since each adds constraints. Distances and angles join them."""
        mates = sorted(mates, key=lambda mate: mate.joint.type not in _TYPES)
        are_bearings = all(mate.joint.type in _TYPES for mate in mates)
        if not are_bearings and _are_known(mates) and (joint := equivalent_joint(mates)):
            self._add(joint, mates)
            return
        for group in _by_axis(mates):
            first, end = group[0], group[0].joint.ends[0]
            if len(group) == 1 and (kind := _TYPES.get(first.joint.type)):
                joint = Joint(first.joint.label, kind, first.bodies, vector(end.at), vector(end.z))
            else:
                joint = equivalent_joint(group) if _are_known(group) else None
            if joint:
                self._add(joint, group)
            for mate in () if joint else group:
                self._unused(mate, "no real bearing holds two parts in this way")

    def _add(self, joint: Joint, mates: list[Mate]) -> None:
        labels = listing([mate.joint.label for mate in mates], len(mates))
        if mates[0].joint.type not in (*_TYPES, *COUPLINGS) or len(mates) > 1:
            verb = "are" if len(mates) > 1 else "is"
            self.assumptions.append(
                f"{labels} {verb} read as one {joint.type} joint, {joint.name}."
            )
        # A trace of tilt that the solver left would lock a planar linkage.
        for other in self.joints.values():
            if is_parallel(axis := np.array(joint.axis), way := unit(other.axis)):
                joint = replace(joint, axis=vector(way * np.sign(axis @ way)))
                break
        for mate in mates:
            for kind, types in _LIMITED.items():
                if mate.joint.type in types and mate.joint.limits[kind] != (None, None):
                    joint = self._limited(joint, mate, kind)
        self.joints[joint.name] = replace(joint, evidence=f"stated in FreeCAD as {labels}")
        if joint.type in ("revolute", "cylindrical"):
            self.places[joint.name] = _places(joint, mates)

    def _limited(self, joint: Joint, mate: Mate, kind: str) -> Joint:
        low, high = _from_drawn_pose(mate.joint, kind)
        label, axis = mate.joint.label, mate.joint.ends[0].z
        if joint.type not in _FREE_TYPES[kind] or not is_parallel(axis, np.array(joint.axis)):
            return joint
        if low > MAX_GAP or high < -MAX_GAP or high - low < MAX_GAP:
            self.warnings.append(
                f"The {kind.lower()} limits of {label} were not used: they do not allow a motion "
                "from the drawn pose."
            )
            return joint
        if (axis @ joint.axis > 0) != (mate.bodies == joint.bodies):
            low, high = -high, -low
        if kind == "Length" and math.isinf(high - low):
            self.assumptions.append(
                f"{label} has one limit. The other way it slides as far as its solids allow, and "
                f"{figure(self._reach)} mm at most."
            )
            low, high = (math.copysign(self._reach, x) if math.isinf(x) else x for x in (low, high))
        earlier = joint.travel if kind == "Length" else self.angle_limits.get(joint.name)
        least, most = earlier or (low, high)
        limits = min(max(low, least), 0.0), max(min(high, most), 0.0)
        if kind == "Length":
            return replace(joint, travel=limits)
        self.angle_limits[joint.name] = limits
        return joint

    def _unused(self, mate: Mate, reason: str) -> None:
        label = mate.joint.label
        said = f"The {mate.joint.type} joint {label} was not used: {reason}."
        self.warnings.append(said)
        answers = (
            # No key of a model file says this, so its line is a comment.
            Answer("Yes: check the mechanism without it.", (f"# Checked without {label!r}.",)),
            Answer("No: model the real joint or link in its place."),
        )
        text = f"{said} Does the real machine work without it?"
        self.questions.append(Question("reading", text, mate.bodies, answers))


def _are_known(mates: list[Mate]) -> bool:
    """A later FreeCAD may have types whose demands are not known here."""
    known = (*_TYPES, "Distance", "Parallel", "Perpendicular", "Angle")
    return all(mate.joint.type in known for mate in mates)


def _by_axis(mates: list[Mate]) -> list[list[Mate]]:
    """Joints on one axis are one joint with several bearings."""
    groups: list[list[Mate]] = []
    for mate in mates:
        if same := [group for group in groups if _are_coaxial(group[0].joint, mate.joint)]:
            same[0].append(mate)
        else:
            groups.append([mate])
    return groups


def _are_coaxial(first: AssemblyJoint, second: AssemblyJoint) -> bool:
    a, b = first.ends[0], second.ends[0]
    in_line = is_parallel(a.z, b.z) and np.linalg.norm(across(b.at - a.at, a.z)) < MAX_GAP
    return bool(in_line and first.type in _ON_AN_AXIS and second.type in _ON_AN_AXIS)


def _places(joint: Joint, mates: list[Mate]) -> list[Vector]:
    axis, ends = unit(joint.axis), (m.joint.ends[0] for m in mates if m.joint.type in _ON_AN_AXIS)
    along = sorted({round(float((end.at - joint.at) @ axis), 2) for end in ends})
    return [vector(joint.at + distance * axis) for distance in along]


def _from_drawn_pose(joint: AssemblyJoint, kind: str) -> tuple[float, float]:
    """FreeCAD measures the second end in the axes of the first."""
    first, second = joint.ends
    least, most = joint.limits[kind]
    low, high = sorted((-math.inf if least is None else least, math.inf if most is None else most))
    relative = np.linalg.inv(first.frame) @ second.frame
    if kind == "Length":
        return low - float(relative[2, 3]), high - float(relative[2, 3])
    angle = math.degrees(math.atan2(relative[1, 0], relative[0, 0]))
    drawn = min((angle, angle - 360, angle + 360), key=lambda a: max(low - a, a - high, 0))
    return low - drawn, high - drawn
