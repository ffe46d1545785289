"""A model file that names its CAD source, and shows in comments what was found there.

Nothing that the import found is pinned in it, so the file follows the design when that is
exported again. Each correction is one line, which stands ready behind a `#`.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from cadlink.exporters.model_file.answers import answer_lines, question_lines
from cadlink.exporters.model_file.syntax import comment, key, pairs, value
from cadlink.solver.errors import CadlinkError
from cadlink.solver.kinematics import Chain
from cadlink.solver.model import GROUND, Body, Driver, Joint, Mechanism
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.model.rules import FORMAT
from cadlink.solver.motion.choice import fully_driven

__all__ = ["notes_text", "overlay_text"]

#: Comments show sizes to a micrometre.
DECIMALS = 3
MAX_PARTS_SHOWN = 12

_SIZES = ("diameter", "length", "clearance", "modelled_gap", "pitch")
#: A joint that an importer spells out in a sentence.
_JOINT_LINE = re.compile(r'[\w-]+ = \{ type = "[^{}\x00-\x1f\x7f]*\}')


def overlay_text(mechanism: Mechanism, source: str, hints: Mapping[str, object]) -> str:
    """Return a model file that refers to its CAD source, with what was found as comments.

    `source` is the CAD file's path as the model file will spell it, and `hints` is its [import]
    table.
    """
    answers = answer_lines(mechanism.questions)

    def opened(header: str) -> list[str]:
        return [header, *answers.pop(header, ())]

    rows = answers.pop("[[]]", [])
    blocks = [
        [
            *comment(
                f"The links and joints that cadlink found in {source}. Every run reads that file "
                "again and then applies this one, so your corrections stay valid after a new "
                "export. To use a line, remove its #."
            ),
            *pairs({"format": FORMAT, "units": "mm", "source": source}),
            _gravity_line(mechanism),
            *answers.pop("", ()),
        ],
        question_lines(mechanism.questions),
        comment(notes_text(mechanism), indent="  "),
        [*opened("[import]"), *pairs(hints), *_import_lines(mechanism, hints)],
        [*opened("[joints]"), *_joint_examples(mechanism)],
        *map(_joint_lines, mechanism.joints.values()),
        opened("[bodies]"),
        *(_body_lines(body, mechanism) for body in mechanism.bodies.values()),
        [*opened("[points]"), *_point_lines(mechanism)],
        [*opened("[drivers]"), *_driver_lines(mechanism)],
        *map(opened, list(answers)),
        rows,
        _tolerance_lines(mechanism),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def notes_text(mechanism: Mechanism) -> str:
    """Return the import's warnings and assumptions as text for a comment."""
    groups = {"Warnings:": mechanism.warnings, "Assumed:": mechanism.assumptions}
    lines = [[title, *(f"- {note}" for note in notes)] for title, notes in groups.items() if notes]
    return "\n".join(line for group in lines for line in group)


def _rounded(numbers: Iterable[float]) -> list[float]:
    return [round(number, DECIMALS) for number in numbers]


def _gravity_line(mechanism: Mechanism) -> str:
    """Hinges that all lie along y belong to a design that stands on z."""
    axes = [joint.axis for joint in mechanism.joints.values() if joint.type == "revolute"]
    z_is_up = axes and all(abs(y) > abs(x) + abs(z) for x, y, z in axes)
    down = [0, 0, -9.81] if z_is_up else [0, -9.81, 0]
    return f"# gravity = {value(down)}  # m/s2; check that it points down in your design"


def _import_lines(mechanism: Mechanism, hints: Mapping[str, object]) -> list[str]:
    bodies = list(mechanism.bodies.values())
    names = [body.parts[0].name if body.parts else body.name for body in bodies] * 3
    drawn = mechanism.source is not None and mechanism.source.kind == "dxf"
    scale = mechanism.source.scale if mechanism.source else 1.0
    pivots = [_rounded(x / scale for x in joint.at[:2]) for joint in mechanism.joints_of(GROUND)]
    unit = "as drawn" if scale == 1 else "in the file's own unit"
    examples: dict[str, tuple[object, str]] = {
        "ground": (pivots if drawn else names[:1], f"the frame: names, or pivots {unit}"),
        "merge": ([names[1:3]], "each group is one link"),
        "ignore": (names[-1:], "parts to leave out"),
    }
    if drawn:
        examples["thickness"] = ("5 mm", "of the plates")
    else:
        examples["separate"] = (names[-1:], "each is a separate link")
    return [
        f"# {name} = {value(example)}  # {meaning}"
        for name, (example, meaning) in examples.items()
        if name not in hints
    ]


def _joint_examples(mechanism: Mechanism) -> list[str]:
    bodies = [GROUND, list(mechanism.bodies)[-1]]
    added = {"type": "prismatic", "bodies": bodies, "at": [0, 0, 0], "axis": [1, 0, 0]}
    lines = ["# To add a joint, with your own bodies, place and axis:", f"# guide = {value(added)}"]
    notes = (*mechanism.warnings, *mechanism.assumptions)
    if offered := [line for note in notes for line in _JOINT_LINE.findall(note)]:
        lines = ["# Joints that seem to be missing:", *(f"# {line}" for line in offered)]
    for name in list(mechanism.joints)[:1]:
        lines += ["# To remove one:", f"# {key(name)}.remove = true"]
        lines += ["# To set any other key:", f"# {key(name)}.clearance = 0.02"]
    return lines


def _joint_lines(joint: Joint) -> list[str]:
    place = f"at {value(_rounded(joint.at))}, axis {value(_rounded(joint.axis))}"
    sizes = [
        f", {name.replace('_', ' ')} {value(round(size, DECIMALS))}"
        for name in _SIZES
        if (size := getattr(joint, name)) is not None
    ]
    text = f"{joint.name} joins {joint.bodies[0]} and {joint.bodies[1]} {place}{''.join(sizes)}"
    if joint.evidence:
        sure = "" if joint.confidence is None else f" (confidence {joint.confidence:.0%})"
        text += f"\nEvidence{sure}: {joint.evidence}"
    keys: dict[str, str] = {"type": joint.type}
    if len(joint.bearings) > 1:
        keys |= {"bearing_kind": joint.bearings[0].bearing_kind or "plain", "alignment": "aligned"}
        for number, item in enumerate(joint.bearings, 1):
            parts = ", ".join(part for side in item.parts for part in side)
            text += f"\nBearing {number} at {value(_rounded(item.at))}"
            text += f"{', locating' * item.locates}: {parts}"
    lines = (f"# {key(joint.name)}.{name} = {value(given)}" for name, given in keys.items())
    return [*comment(text, indent="  "), *lines]


def _body_lines(body: Body, mechanism: Mechanism) -> list[str]:
    joints = ", ".join(joint.name for joint in mechanism.joints_of(body.name))
    text = f"{body.name} has the joints {joints}" if joints else f"{body.name} has no joints"
    if body.parts:
        names = [part.name for part in body.parts if not part.hardware]
        hardware = Counter(part.product or part.name for part in body.parts if part.hardware)
        names += [f"{count} x {name}" for name, count in hardware.items()]
        more = len(names) - MAX_PARTS_SHOWN
        text += f"\nParts: {', '.join(names[:MAX_PARTS_SHOWN])}" + f" and {more} more" * (more > 0)
    return [*comment(text, indent="  "), f'# {key(body.name)}.material = "steel"']


def _point_lines(mechanism: Mechanism) -> list[str]:
    points = {name: (point.body, point.at) for name, point in mechanism.points.items()}
    points = points or {"P": (list(mechanism.bodies)[-1], (0.0, 0.0, 0.0))}
    return [
        f"# {key(name)} = {value({'body': body, 'at': _rounded(at)})}"
        for name, (body, at) in points.items()
    ]


def _driver_lines(mechanism: Mechanism) -> list[str]:
    driven = {name: driver for name, driver in mechanism.drivers.items() if driver.joint}
    if not driven and (likely := _likely_drivers(mechanism)):
        driven = {f"motor_{n}" if len(likely) > 1 else "motor": j for n, j in enumerate(likely, 1)}
    lines = []
    for name, driver in driven.items():
        table = {"joint": driver.joint} | ({"freedom": driver.freedom} if driver.freedom else {})
        turning = turns(mechanism.joints[driver.joint or ""], driver.freedom)
        table["speed"] = "60 rpm" if turning else "10 mm/s"
        lines.append(f"# {key(name)} = {value(table)}")
    if lines and mechanism.source and mechanism.source.kind == "step":
        lines += comment(
            "A driver with a speed does not stop where parts collide. To limit it, add range = "
            "[-20, 75] with your own values."
        )
    return lines


def _likely_drivers(mechanism: Mechanism) -> list[Driver]:
    """What the analyses drive unasked, so that using the line keeps the motion."""
    try:
        chosen = fully_driven(Chain(mechanism)).chain.mechanism.drivers.values()
    except CadlinkError:
        return [Driver(j.name, joint=j.name) for j in mechanism.joints_of(GROUND)[:1]]
    return [driver for driver in chosen if driver.joint]


def _tolerance_lines(mechanism: Mechanism) -> list[str]:
    for body in mechanism.moving_bodies:
        names = [joint.name for joint in mechanism.joints_of(body.name)]
        if len(names) > 1:
            table = {"body": body.name, "between": names[:2], "grade": "IT8"}
            return [f"# {line}" for line in ("[[tolerances]]", *pairs(table))]
    return []
