"""All that the workbench shows of a design, as one document."""

import re
from pathlib import Path

import numpy as np

from cadlink.addin.corrected_model import CorrectedModel
from cadlink.addin.findings import PanelFinding, findings_of, is_crushed
from cadlink.addin.hinge_question import with_hinge_question
from cadlink.addin.imported_design import ImportedDesign
from cadlink.addin.request import CheckRequest, Json
from cadlink.api.check import check
from cadlink.geometry.palette import link_colours, path_colour
from cadlink.solver.arrays import Array
from cadlink.solver.check import Check
from cadlink.solver.errors import AnalysisError
from cadlink.solver.model import FREEDOMS, GROUND, MATERIALS, Bearing, Mechanism, Question
from cadlink.solver.motion import Motion, analyse_motion
from cadlink.solver.results import SCHEMA, plain
from cadlink.solver.standards import PROCESSES

__all__ = ["panel_data"]

#: The animation takes every second sample of the check's motion.
STRIDE = 2
#: More labels of bearings than this would hide the parts, so only crushed ones keep theirs.
MAX_NUMBERED = 8
#: These need sizes that the panel does not ask for.
_NOT_OFFERED = ("screw", "cam")
#: The last clause or sentence of a note tells how to override it by a hint or in a model file. In
#: FreeCAD that is done on the panel's pages.
_CURE = re.compile(r"; [^;]*(--\w|`|\[\w|model file|a layer)[^;]*$|\. [^.]*under \[[^]]*\]\.$")


def panel_data(path: Path) -> Json:
    """A design that cannot be judged still gets its links and joints, so it can be corrected."""
    corrected = CorrectedModel(CheckRequest.read(path), path.parent)
    mechanism, moved, checked, troubles = corrected.mechanism, None, None, []
    try:
        moved = analyse_motion(mechanism)
    except AnalysisError as error:
        troubles.append(PanelFinding.about(mechanism, "fault", f"No motion: {error.cause}."))
    try:
        checked = with_hinge_question(corrected, check(mechanism, motion=moved))
        verdict, headline = str(checked.verdict), f"{checked.standing.upper()}: {checked.headline}"
    except AnalysisError as error:
        verdict, headline, troubles = "unknown", f"No verdict: {error.cause}.", []
    if checked:
        troubles += [PanelFinding.about(mechanism, "warning", f.text) for f in checked.findings]
    notes = checked or moved or mechanism
    warnings = [
        PanelFinding.about(mechanism, "warning", _CURE.sub(".", text)) for text in notes.warnings
    ]
    findings = [*troubles, *(findings_of(mechanism, checked) if checked else ()), *warnings]
    document = {
        "schema": SCHEMA,
        "model": corrected.path.resolve(),
        "verdict": verdict,
        "standing": checked.standing if checked else verdict,
        "headline": headline,
        "findings": sorted(findings, key=lambda item: item.text not in corrected.design.warnings),
        "questions": [
            _question(mechanism, corrected.design, item)
            for item in (checked or mechanism).questions
        ],
        "assumptions": [_CURE.sub(".", sentence) for sentence in notes.assumptions],
        "links": _links(mechanism, corrected.design, moved),
        "joints": _joints(mechanism, checked),
        "bearings": _bearings(mechanism, checked),
        "drivers": [driver.joint for driver in mechanism.drivers.values() if driver.joint],
        "paths": _paths(mechanism, moved) if moved else {},
        "frames": _captions(moved) if moved else [],
        "cyclic": moved is not None and _is_cyclic(moved),
        "choices": {
            "types": [name for name in FREEDOMS if name not in _NOT_OFFERED],
            "materials": list(MATERIALS),
            "processes": list(PROCESSES),
        },
    }
    return dict(plain(document))


def _question(mechanism: Mechanism, design: ImportedDesign, question: Question) -> Json:
    """With the keys of the solids or edges that it is about."""
    named = set(question.parts)
    named |= {body for n, joint in mechanism.joints.items() if n in named for body in joint.bodies}
    parts = [k for k, link in design.owners.items() if {link, design.source.names.get(k)} & named]
    return {
        "text": question.text,
        "parts": parts,
        "answers": question.answers,
        "about_assembly": question in design.questions,
    }


def _bearings(mechanism: Mechanism, checked: Check | None) -> list[Json]:
    """Each place where a joint bears that has a size, or is one of several."""
    crushed = {(b.joint, b.number) for b in checked.bearings if is_crushed(b)} if checked else set()
    found = []
    for name, joint in mechanism.joints.items():
        own = sorted(joint.bearings, key=lambda item: float(np.dot(item.at, joint.axis)))
        if not own and joint.diameter and joint.type in ("revolute", "cylindrical"):
            own = [Bearing(joint.at)]
        found += [
            {
                "joint": name,
                "number": number if len(own) > 1 else None,
                # The bearings of a slide travel along its rail.
                "link": joint.other_body(
                    joint.rail.body if joint.rail else item.shaft or joint.bodies[0]
                ),
                "at": item.at,
                "axis": joint.axis,
                "diameter": item.diameter or joint.diameter,
                "length": item.length or joint.length,
                "crushed": (name, number) in crushed,
            }
            for number, item in enumerate(own, 1)
        ]
    if sum(bool(item["number"]) for item in found) > MAX_NUMBERED:
        return [item if item["crushed"] else item | {"number": None} for item in found]
    return found


def _links(mechanism: Mechanism, design: ImportedDesign, moved: Motion | None) -> Json:
    owners, links = design.source.owners(mechanism), {}
    for name, colour in link_colours(mechanism).items():
        parts = [key for key, body in owners.items() if body == name]
        joints = ", ".join(joint.name for joint in mechanism.joints_of(name)) or "none"
        links[name] = {
            "text": f"{name}{' (the frame)' * (name == GROUND)}, with the joints {joints}",
            "colour": colour,
            "parts": parts,
            "strokes": [stroke for key in parts for stroke in design.source.strokes(key)],
            "poses": _poses(moved.bodies[name].placement) if moved and name != GROUND else [],
        }
    return links


def _poses(placements: Array) -> Array:
    """x, y, z and the quaternion, as FreeCAD takes them."""
    from scipy.spatial.transform import Rotation

    shown = placements[::STRIDE]
    return np.hstack([shown[:, :3, 3], Rotation.from_matrix(shown[:, :3, :3]).as_quat()])


def _joints(mechanism: Mechanism, checked: Check | None) -> Json:
    forced = (
        {*checked.structure.redundant_joints, *checked.structure.redundant_bearings}
        if checked
        else ()
    )
    return {
        name: {"type": j.type, "links": j.bodies, "at": j.at, "over_constrained": name in forced}
        for name, j in mechanism.joints.items()
    }


def _paths(mechanism: Mechanism, moved: Motion) -> Json:
    """Of the marked points. With none, and with one driver, of the joints that move."""
    places = [(name, point.body, point.at) for name, point in mechanism.points.items()]
    if not places and sum(bool(np.ptp(d.position)) for d in moved.drivers.values()) < 2:
        moving = (joint for joint in mechanism.joints.values() if GROUND not in joint.bodies)
        places = [(joint.name, joint.bodies[1], joint.at) for joint in moving]
    return {
        name: {
            "colour": path_colour(index),
            "points": (moved.bodies[body].placement @ (*at, 1.0))[:, :3],
        }
        for index, (name, body, at) in enumerate(places)
        if body != GROUND
    }


def _captions(moved: Motion) -> list[str]:
    columns = [
        [f"{name} at {x:.1f} {d.unit}" for x in d.position] for name, d in moved.drivers.items()
    ]
    return [", ".join(row) for row in zip(*columns, strict=True)][::STRIDE]


def _is_cyclic(moved: Motion) -> bool:
    ends = (body.placement[[0, -1]] for body in moved.bodies.values())
    return all(np.allclose(first, last, atol=1e-4) for first, last in ends)
