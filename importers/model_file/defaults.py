"""Applies the defaults that one line of a model file gives to many joints, bodies or seats."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from cadlink.importers.model_file.bearings import read_bearing_kind
from cadlink.importers.model_file.bodies import read_material
from cadlink.importers.model_file.entries import Entry, Readers
from cadlink.importers.model_file.joints import restated
from cadlink.solver.arrays import Vector, vector
from cadlink.solver.links import default_bar
from cadlink.solver.model import Joint, Mechanism, Part
from cadlink.solver.model.bearing_rules import validate_fit
from cadlink.solver.model.bearings import ALIGNMENTS
from cadlink.solver.model.joint_rules import UNFITTED
from cadlink.solver.model.rules import require, require_size
from cadlink.solver.wording import listing

__all__ = ["DEFAULT_KEYS", "with_defaults", "with_part_centres"]

#: The keys of [manufacture] that stand for a key of every joint or body.
DEFAULT_KEYS: Readers = {
    "fit": Entry.text,
    "clearance": Entry.length,
    "friction": Entry.number,
    "bearing_kind": read_bearing_kind,
    "alignment": lambda entry: entry.choice(ALIGNMENTS, "alignment"),
    "material": read_material,
}


def with_defaults(root: Entry, mechanism: Mechanism) -> Mechanism:
    """Hand [manufacture]'s defaults to each joint and body for which the file states none.

    They replace what an import read from the geometry, since they are the user's own word.
    """
    table = root["manufacture"]
    given = {key: read(table[key]) for key, read in DEFAULT_KEYS.items() if key in table}
    _validate(given)
    material, stated = given.pop("material", None), root.tables("joints")
    joints = {
        name: _joint(joint, given, stated[name].value if name in stated else ())
        for name, joint in mechanism.joints.items()
    }
    if unsized := [name for name, joint in joints.items() if _needs_size(joint, mechanism)]:
        bar = float(f"{default_bar(mechanism):.3g}")
        joints |= {name: replace(joints[name], diameter=bar) for name in unsized}
        root.context.assumptions.append(
            f"A pin diameter of {bar:g} mm is assumed at {listing(unsized)}; set `diameter` under "
            "[joints.NAME]."
        )
    own = {name for name, entry in root.tables("bodies").items() if "material" in entry}
    bodies = {
        name: replace(body, material=material) if material and name not in own else body
        for name, body in mechanism.bodies.items()
    }
    return replace(mechanism, joints=joints, bodies=bodies)


def _validate(given: dict[str, Any]) -> None:
    both = {"fit", "clearance"} <= given.keys()
    require(not both, "give 'clearance' or 'fit', not both", "manufacture", "fit")
    if "fit" in given:
        validate_fit(given["fit"], ("manufacture", "fit"))
    for key in ("clearance", "friction"):
        require_size(given.get(key), "manufacture", key)


def _joint(joint: Joint, given: dict[str, Any], stated: Collection[str]) -> Joint:
    taken = {*stated}
    if taken & {"fit", "clearance"} or joint.type in UNFITTED:
        taken |= {"fit", "clearance"}
    if len(joint.bearings) < 2:
        taken |= {"bearing_kind"} if joint.rail else {"bearing_kind", "alignment"}
    kinds = {item.bearing_kind or joint.bearing_kind for item in joint.bearings}
    # The general friction is that of sliding faces; rolling bearings keep their own.
    if joint.type == "fixed" or (kinds or {joint.bearing_kind}) == {"rolling"}:
        taken.add("friction")
    changes = {key: value for key, value in given.items() if key not in taken}
    if "bearings" not in stated:
        joint = restated(joint, changes)
    if changes.keys() & {"fit", "clearance"}:
        changes = {"fit": None, "clearance": None} | changes
    return replace(joint, **changes)


def _needs_size(joint: Joint, before: Mechanism) -> bool:
    """Only a default is excused: a joint that states a fit must state its diameter too."""
    was = before.joints[joint.name]
    rubs = joint.type == "revolute" and joint.friction and not was.friction
    return joint.diameter is None and bool(rubs or (joint.fit and not was.fit))


def with_part_centres(mechanism: Mechanism) -> Mechanism:
    """Make each deviation that tilts a part turn about that part's centroid, by default."""
    parts = {part.name: part for body in mechanism.bodies.values() for part in body.parts}
    deviations = tuple(
        replace(item, about=_centroid(parts[item.part]))
        if item.part in parts and item.about is None and any(item.tilt)
        else item
        for item in mechanism.deviations
    )
    return replace(mechanism, deviations=deviations)


def _centroid(part: Part) -> Vector:
    from cadlink.geometry.kernel import volume_of

    return vector(part.placement[:3] @ (*volume_of(part.solid)[1], 1.0))
