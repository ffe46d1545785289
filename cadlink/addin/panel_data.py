"""All that the workbench shows of a design, as one document."""

import json
import re
from pathlib import Path

import numpy as np

from cadlink.addin.corrected_model import CorrectedModel
from cadlink.addin.findings import PanelFinding, findings_of
from cadlink.addin.request import CadSource, CheckRequest, Json
from cadlink.api.check import check
from cadlink.api.motion import motion
from cadlink.geometry.palette import link_colours, path_colour
from cadlink.solver.arrays import Array
from cadlink.solver.check import Check
from cadlink.solver.errors import AnalysisError
from cadlink.solver.model import FREEDOMS, GROUND, MATERIALS, Mechanism
from cadlink.solver.motion import Motion
from cadlink.solver.results import SCHEMA, plain
from cadlink.solver.standards import PROCESSES

__all__ = ["panel_data"]

#: The animation takes every second sample of the check's motion.
STRIDE = 2
#: These need sizes that the panel does not ask for.
_NOT_OFFERED = ("screw", "cam")
#: The last clause of an assumption tells how to override it by a hint or in a model file. In
#: FreeCAD that is done on the panel's page Correct.
_CURE = re.compile(r"; [^;]*(--\w|`|\[\w|model file|a layer)[^;]*$")


def panel_data(path: Path) -> Json:
    """A design that cannot be judged still gets its links and joints, so it can be corrected."""
    corrected = CorrectedModel(CheckRequest(json.loads(path.read_bytes())), path.parent)
    mechanism, moved, checked, troubles = corrected.mechanism, None, None, []
    try:
        moved = motion(mechanism)
    except AnalysisError as error:
        troubles.append(PanelFinding.about(mechanism, "fault", f"No motion: {error.cause}."))
    try:
        checked = check(mechanism, motion=moved)
        verdict, headline = str(checked.verdict), f"{checked.standing.upper()}: {checked.headline}"
    except AnalysisError as error:
        verdict, headline, troubles = "unknown", f"No verdict: {error.cause}.", []
    if checked:
        told = [item.text for item in checked.findings] + [item.text for item in checked.questions]
        troubles += [PanelFinding.about(mechanism, "warning", text) for text in told]
    notes = checked or moved or mechanism
    warnings = [PanelFinding.about(mechanism, "warning", text) for text in notes.warnings]
    document = {
        "schema": SCHEMA,
        "model": corrected.path.resolve(),
        "verdict": verdict,
        "standing": checked.standing if checked else verdict,
        "headline": headline,
        "findings": [*troubles, *(findings_of(mechanism, checked) if checked else ()), *warnings],
        "assumptions": [_CURE.sub(".", sentence) for sentence in notes.assumptions],
        "links": _links(mechanism, corrected.design, moved),
        "joints": _joints(mechanism, checked),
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


def _links(mechanism: Mechanism, design: CadSource, moved: Motion | None) -> Json:
    owners, links = design.owners(mechanism), {}
    for name, colour in link_colours(mechanism).items():
        parts = [key for key, body in owners.items() if body == name]
        joints = ", ".join(joint.name for joint in mechanism.joints_of(name)) or "none"
        links[name] = {
            "text": f"{name}{' (the frame)' * (name == GROUND)}, with the joints {joints}",
            "colour": colour,
            "parts": parts,
            "strokes": [stroke for key in parts for stroke in design.strokes(key)],
            "poses": _poses(moved.bodies[name].placement) if moved and name != GROUND else [],
        }
    return links


def _poses(placements: Array) -> Array:
    """x, y, z and the quaternion, as FreeCAD takes them."""
    from scipy.spatial.transform import Rotation

    shown = placements[::STRIDE]
    return np.hstack([shown[:, :3, 3], Rotation.from_matrix(shown[:, :3, :3]).as_quat()])


def _joints(mechanism: Mechanism, checked: Check | None) -> Json:
    forced = checked.structure.redundant_joints if checked else {}
    return {
        name: {"type": j.type, "links": j.bodies, "at": j.at, "over_constrained": name in forced}
        for name, j in mechanism.joints.items()
    }


def _paths(mechanism: Mechanism, moved: Motion) -> Json:
    """Of the marked points, or with none, of the joints that move."""
    places = [(name, point.body, point.at) for name, point in mechanism.points.items()] or [
        (name, joint.bodies[1], joint.at)
        for name, joint in mechanism.joints.items()
        if GROUND not in joint.bodies
    ]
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
