"""An assembly's joints as tables of a model file, with all that the user must be told of them."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cadlink.addin.assembly.faces import (
    is_explained,
    measured_solids,
    sized_joints,
    with_stated_bearings,
)
from cadlink.addin.assembly.mates import AssemblyJoint
from cadlink.addin.assembly.stated import StatedJoints
from cadlink.addin.request import Json
from cadlink.exporters.model_file import model_text, tables_text
from cadlink.importers.answers import hint_answer
from cadlink.solver.errors import InputError
from cadlink.solver.grouping import grouped
from cadlink.solver.model import GROUND, Answer, Joint, Mechanism, Question
from cadlink.solver.names import unused_name
from cadlink.solver.wording import counted, listing

__all__ = ["AssemblyTables", "assembly_tables"]


@dataclass
class AssemblyTables:
    joints: dict[str, Json] = field(default_factory=dict)
    bodies: dict[str, Json] = field(default_factory=dict)
    #: Of hinges, in degrees from the drawn pose. A model file has no key for them.
    angle_limits: dict[str, tuple[float, float]] = field(default_factory=dict)
    #: The cylindrical and ball joints where the faces show a plain hinge.
    freer_joints: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)


def assembly_tables(
    joints: Sequence[AssemblyJoint], found: Mechanism, owners: Mapping[str, str]
) -> AssemblyTables:
    """The tables that put FreeCAD's `joints` in the place of those `found` from the faces.

    `owners` has the link of each solid by its key. Raises InputError if nothing can move.
    """
    solids = measured_solids(found)
    corners = np.vstack([solid.box for solid in solids.values()])
    labels: list[str] = []
    for joint in joints:
        labels.append(unused_name(joint.label, [*labels, *found.joints]))
    joints = [replace(joint, label=label) for joint, label in zip(joints, labels, strict=True)]
    stated = StatedJoints(joints, owners, float(np.ptp(corners, axis=0).max()))
    result = AssemblyTables(
        {name: {"remove": True} for name in found.joints},
        angle_limits=stated.angle_limits,
        assumptions=stated.assumptions,
        warnings=stated.warnings,
        questions=stated.questions,
    )
    sized = _sized(result, stated, found)
    sized = with_stated_bearings(replace(found, joints=sized), solids, stated.places)
    result.joints |= tomllib.loads(model_text(Mechanism(sized))).get("joints", {})
    _note_sizes(result, sized, found)
    _account_for_the_rest(result, sized, found)
    if all(table.get("remove") for table in result.joints.values()):
        raise InputError(" ".join(["no joint of the assembly lets a part move.", *result.warnings]))
    return result


def _sized(result: AssemblyTables, stated: StatedJoints, found: Mechanism) -> dict[str, Joint]:
    sized: dict[str, Joint] = {}
    for joint in stated.joints.values():
        first, *others = sized_joints(joint, stated.joints.values(), found.joints.values())
        sized[joint.name] = first
        names = [joint.name]
        for other in others:
            name = f"{joint.name} guide {len(names) + 1}"
            names.append(unused_name(name, [*sized, *stated.joints, *found.joints]))
            sized[names[-1]] = replace(other, name=names[-1])
        if others:
            result.assumptions.append(
                f"The faces show {len(names)} guides at {joint.name}. Each is a joint of its own: "
                f"{listing(names)}."
            )
    return sized


def _note_sizes(result: AssemblyTables, joints: Mapping[str, Joint], found: Mechanism) -> None:
    if gapped := [name for name, joint in joints.items() if joint.clearance is not None]:
        result.assumptions.append(
            f"The gap between the modelled pin and hole is the clearance at {listing(gapped)}."
        )
    for name, joint in joints.items():
        for hinge in found.joints.values() if joint.type in ("cylindrical", "spherical") else ():
            is_same = set(hinge.bodies) == set(joint.bodies) and is_explained(hinge, [joint])
            if is_same and hinge.type == "revolute" and name not in result.freer_joints:
                result.freer_joints.append(name)
                # A ball has no use for an axis, until the user makes it that hinge.
                result.joints[name] |= {"axis": hinge.axis} if joint.type == "spherical" else {}


def _account_for_the_rest(
    result: AssemblyTables, stated: Mapping[str, Joint], found: Mechanism
) -> None:
    """The links that no stated joint holds, and the joints that only the faces show."""
    held = {GROUND, *(body for joint in stated.values() for body in joint.bodies)}
    others = [joint for joint in found.joints.values() if not is_explained(joint, stated.values())]
    for name in (name for name in found.bodies if name not in held):
        if own := found.joints_of(name):
            result.joints |= {joint.name: {"remove": False} for joint in own}
            result.questions.append(_loose_link_question(found, name))
        else:
            result.bodies[name] = {"remove": True}
    if result.bodies:
        result.warnings.append(f"Left out, since no joint holds it: {listing(result.bodies)}.")
    between = grouped((frozenset(j.bodies), j) for j in others if held >= set(j.bodies))
    result.questions += map(_unstated_joint_question, between.values())


def _loose_link_question(found: Mechanism, link: str) -> Question:
    parts, count = [part.name for part in found.bodies[link].parts], len(found.joints_of(link))
    shown = counted(count, "joint")
    text = f"No joint of the assembly holds {link}. Its faces show {shown}. Is that right?"
    answers = (
        Answer("Yes: use what the faces show.", (f"# The faces give the joints of {link!r}.",)),
        hint_answer(f"No: leave {link} out.", ignore=parts),
    )
    return Question("reading", text, tuple(parts), answers)


def _unstated_joint_question(joints: Sequence[Joint]) -> Question:
    kinds = listing([f"a {joint.type} joint" for joint in joints])
    text = (
        f"The faces show {kinds} between {listing(joints[0].bodies)}, which the assembly does not "
        "state. Does the real machine have it?"
    )
    answers = (
        Answer("No: the parts do not bear there.", _removal(joints, remove=True)),
        Answer("Yes: add it.", _removal(joints, remove=False)),
    )
    return Question("reading", text, joints[0].bodies, answers)


def _removal(joints: Sequence[Joint], *, remove: bool) -> tuple[str, ...]:
    text = tables_text({"joints": {joint.name: {"remove": remove} for joint in joints}})
    return tuple(text.strip().splitlines())
