"""Turns a selection and a few choices into corrections.

A correction is a table with its `kind`, a `text` for the list, and a `slot`: a new one takes the
place of an earlier one in the same slot. Parts and places in it are anchors, which follow the
design as it changes.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import FreeCAD

from .elements import SelectedElement
from .errors import WorkbenchError
from .session import CheckSession
from .sketch_design import SAME_PLACE, SketchDesign

GROUND = "ground"
#: m/s², and the directions in which it may act.
GRAVITY = 9.81
DOWNWARDS = ("-z", "-y", "-x", "+z", "+y", "+x")
#: These types need a second direction, under this key.
_SECOND_DIRECTION = {"slot": "along", "universal": "second_axis"}


def frame(session: CheckSession, picks: Sequence[SelectedElement]) -> dict[str, Any]:
    design = session.design
    _require(picks, "Select the parts that stand still or, in a sketch, the fixed pivots.")
    if isinstance(design, SketchDesign):
        anchors = [design.anchor("", end) for pick in picks for end in design.ends_of(pick.part)]
    else:
        anchors = [design.anchor(pick.part, pick.at) for pick in picks]
    return _correction("frame", f"Frame: {_names(session, picks)}", anchors=anchors)


def merge(session: CheckSession, picks: Sequence[SelectedElement]) -> dict[str, Any]:
    several = len({pick.part for pick in picks}) > 1
    _require(several, "Select two or more parts that move as one.")
    anchors = [session.design.anchor(pick.part, pick.at) for pick in picks]
    text = f"One link: {_names(session, picks)}"
    return _correction("merge", text, slot=text, anchors=anchors)


def slider(
    session: CheckSession, picks: Sequence[SelectedElement], degrees: float
) -> dict[str, Any]:
    pivot = len(picks) == 1 and picks[0].part.startswith("Vertex")
    _require(pivot, "Select the one vertex of the sketch that slides.")
    place = _names(session, picks)
    anchor = session.design.anchor("", picks[0].at)
    text = f"{place} slides at {degrees:g}°"
    return _correction("slider", text, slot=f"slider {place}", anchor=anchor, degrees=degrees)


def guide(session: CheckSession, picks: Sequence[SelectedElement]) -> dict[str, Any]:
    line = len(picks) == 1 and picks[0].part.startswith("Edge")
    _require(line, "Select the one line of the sketch along which a pin slides.")
    text, anchor = (
        f"Guide at {_names(session, picks)}",
        session.design.anchor(picks[0].part, picks[0].at),
    )
    return _correction("guide", text, slot=text, anchor=anchor)


def driver(session: CheckSession, picks: Sequence[SelectedElement]) -> dict[str, Any]:
    """The joint at a vertex, between two links, or between one link and the frame."""
    joints, links = session.result["joints"], {GROUND, *_links(session, picks)}
    names = [name for name, joint in joints.items() if set(joint["links"]) == links]
    if len(links) > 2:
        names = [name for name, joint in joints.items() if {GROUND, *joint["links"]} == links]
    for pick in picks:
        if pick.part.startswith("Vertex"):
            names = [n for n, j in joints.items() if (_vector(j) - pick.at).Length < SAME_PLACE]
    _require(names, "Select the driven link, the two links of the driven joint, or its vertex.")
    # Of several, the one on the frame, and then the one nearest to what was clicked.
    names.sort(
        key=lambda n: (GROUND not in joints[n]["links"], (_vector(joints[n]) - picks[0].at).Length)
    )
    return drive(session, names[0])


def drive(session: CheckSession, name: str | None, speed: str = "") -> dict[str, Any]:
    """A driver at a joint. With no speed, it moves slowly through its range."""
    _require(name, "Choose a joint.")
    speed = speed.strip()
    _require(not speed or _has_unit(speed), "Type the speed with its unit: 60 rpm, or 20 mm/s.")
    text = f"Driver: {name}" + f" at {speed}" * bool(speed)
    joint = _joint(session, name or "")
    return _correction("driver", text, slot=f"driver {name}", joint=joint, speed=speed)


def force(
    session: CheckSession, picks: Sequence[SelectedElement], components: Sequence[str]
) -> dict[str, Any]:
    """A force of fixed direction at the centre of what is selected. A bare number is in N."""
    _require(len(picks) == 1, "Select the one vertex, edge or face where the force acts.")
    _require("".join(components).strip(), "Type the force in N along x, y or z.")
    vector, at = [text.strip() or "0" for text in components], picks[0].at
    place = f"({at.x:.4g}, {at.y:.4g}, {at.z:.4g})"
    anchor = session.design.anchor(picks[0].part, at)
    unit = "" if any(map(_has_unit, vector)) else " N"
    text = f"Force ({', '.join(vector)}){unit} at {place}"
    return _correction("force", text, slot=f"force {place}", anchor=anchor, force=vector)


def effort(session: CheckSession, name: str | None, value: str) -> dict[str, Any]:
    """A torque in a hinge, or a force in a slide, on the joint's second link."""
    _require(name, "Choose a joint.")
    _require(_has_unit(value), "Type the load with its unit: 2 N*m, or 500 N.")
    joint, value = _joint(session, name or ""), value.strip()
    text = f"Load in {name}: {value} on {session.result['joints'][name]['links'][1]}"
    return _correction("effort", text, slot=f"effort {name}", joint=joint, value=value)


def gravity(direction: str) -> dict[str, Any]:
    """`direction` is one of `DOWNWARDS`."""
    sign = -1 if direction.startswith("-") else 1
    vector = [sign * GRAVITY * (axis == direction[1:]) for axis in "xyz"]
    return _correction("gravity", f"Gravity along {direction}", value=vector)


def answer(question: dict[str, Any], chosen: dict[str, Any]) -> dict[str, Any]:
    """One of the answers to a question of the check."""
    return _correction(
        "answer",
        f"{question['text']} {chosen['text']}",
        slot=f"answer {question['text']}",
        question=question["text"],
        lines=chosen["lines"],
        about_assembly=question["about_assembly"],
    )


def trace(session: CheckSession, picks: Sequence[SelectedElement]) -> dict[str, Any]:
    _require(len(picks) == 1, "Select one vertex, edge or face, whose centre is to be traced.")
    at = picks[0].at
    text = f"Trace ({at.x:.4g}, {at.y:.4g}, {at.z:.4g})"
    return _correction("trace", text, slot=text, anchor=session.design.anchor(picks[0].part, at))


def add_joint(session: CheckSession, picks: Sequence[SelectedElement], kind: str) -> dict[str, Any]:
    """The first pick gives the place; with one link picked, the other is the frame."""
    links = _links(session, picks)
    links = [GROUND, *links] if len(links) == 1 else links
    advice = "Select a face or edge where the joint is, then the other link unless it is the frame."
    _require(len(set(links)) == len(links) == 2, advice)
    keys = {"type": kind, **_directions(session, picks, kind)}
    text = f"New {kind} joint: {links[0]} - {links[1]}"
    anchor = session.design.anchor(picks[0].part, picks[0].at)
    pair = [_link(session, name) for name in links]
    return _correction("add", text, slot=f"{text} {anchor}", anchor=anchor, links=pair, keys=keys)


def retype(
    session: CheckSession, name: str, kind: str, picks: Sequence[SelectedElement] = ()
) -> dict[str, Any]:
    keys: dict[str, Any] = {"type": kind}
    if kind in _SECOND_DIRECTION:
        directions = [pick.direction for pick in picks if pick.direction is not None]
        _require(directions, f"Select an edge that gives the direction of the {kind} joint.")
        keys[_SECOND_DIRECTION[kind]] = list(directions[0])
    return _joint_change(session, name, "type", f"{name} is {kind}", keys)


def remove_joint(session: CheckSession, name: str) -> dict[str, Any]:
    return _joint_change(session, name, "remove", f"{name} is removed", {"remove": True})


def fit(session: CheckSession, name: str | None, value: str, diameter: str = "") -> dict[str, Any]:
    """`value` is a fit such as H7/g6, or a clearance. With no name, it is for every joint."""
    _require(value.strip(), "Type a fit such as H7/g6, or a clearance in mm.")
    keys = {"fit" if value.strip()[0].isalpha() else "clearance": value.strip()}
    if not name and not diameter.strip():
        return _correction("fit", f"Every joint: {value}", slot="fit ", keys=keys)
    text = f"{name or 'Every hinge'}: {value}"
    if diameter.strip():
        keys["diameter"] = diameter
        text += f" on {diameter}"
    return _joint_change(session, name, "fit", text, keys)


def material(session: CheckSession, name: str | None, value: str) -> dict[str, Any]:
    return _link_change(session, name, "material", value)


def tolerance(session: CheckSession, name: str | None, value: str) -> dict[str, Any]:
    """On the distances between a link's joints: a grade such as IT8, or mm either way."""
    _require(value.strip(), "Type a grade such as IT8, or a tolerance in mm either way.")
    return _link_change(session, name, "tolerance", value.strip())


def process(value: str) -> dict[str, Any]:
    return _correction("process", f"Process: {value}", value=value)


def _correction(kind: str, text: str, slot: str = "", **rest: Any) -> dict[str, Any]:
    return {"kind": kind, "text": text, "slot": slot or kind, **rest}


def _joint_change(
    session: CheckSession, name: str | None, what: str, text: str, keys: dict[str, Any]
) -> dict[str, Any]:
    _require(name or what == "fit", "Choose a joint.")
    joint = _joint(session, name) if name else None
    return _correction("joint", text, slot=f"{what} {name or ''}", joint=joint, keys=keys)


def _link_change(session: CheckSession, name: str | None, kind: str, value: str) -> dict[str, Any]:
    text, link = f"{name or 'Every link'}: {value}", _link(session, name) if name else None
    return _correction(kind, text, slot=f"{kind} {name or ''}", link=link, value=value)


def _directions(
    session: CheckSession, picks: Sequence[SelectedElement], kind: str
) -> dict[str, list[float]]:
    directions = [list(pick.direction) for pick in picks if pick.direction is not None]
    if isinstance(session.design, SketchDesign) and kind != "prismatic":
        directions.insert(0, [0.0, 0.0, 1.0])
    keys = ["axis", _SECOND_DIRECTION[kind]] if kind in _SECOND_DIRECTION else ["axis"]
    enough = len(directions) >= len(keys) or kind in ("spherical", "fixed")
    _require(enough, f"Select a face or an edge for each of: {', '.join(keys)}.")
    return dict(zip(keys, directions))


def _links(session: CheckSession, picks: Sequence[SelectedElement]) -> list[str]:
    links = session.result["links"].items()
    return list(dict.fromkeys(n for p in picks for n, link in links if p.part in link["parts"]))


def _link(session: CheckSession, name: str) -> dict[str, Any]:
    parts = session.result["links"][name]["parts"]
    if name == GROUND or not parts:
        return {"name": name}
    whole = session.design.whole(parts[0])
    return {"name": name, **session.design.anchor(whole.part, whole.at)}


def _joint(session: CheckSession, name: str) -> dict[str, Any]:
    joint = session.result["joints"][name]
    parts = [part for link in joint["links"] for part in session.result["links"][link]["parts"]]
    if not parts:
        return {"name": name, "at": joint["at"]}
    part = "" if isinstance(session.design, SketchDesign) else parts[0]
    return {"name": name, **session.design.anchor(part, _vector(joint))}


def _vector(joint: dict[str, Any]) -> Any:
    return FreeCAD.Vector(*joint["at"])


def _names(session: CheckSession, picks: Sequence[SelectedElement]) -> str:
    return ", ".join(dict.fromkeys(session.design.name_of(pick.part) for pick in picks))


def _has_unit(text: str) -> bool:
    """A number and a word. A model file would take a bare speed as rad/s, which few would mean."""
    return bool(re.fullmatch(r"\s*[-+]?[\d.,]+(e[-+]?\d+)?\s*[^\d\s.,e][^()]*", text))


def _require(holds: object, advice: str) -> None:
    if not holds:
        raise WorkbenchError(advice)
