"""A synthesised design with its targets, as a drawing that reads back as the design."""

import math
from itertools import combinations

import numpy as np

from cadlink.exporters.drawings.canvas import number
from cadlink.exporters.drawings.sheet import Listing, Sheet
from cadlink.exporters.drawings.sticks import Sticks
from cadlink.solver.model import GROUND
from cadlink.solver.synthesis import Design, Synthesis

__all__ = ["design_drawing"]

#: More targets than this are marked but not numbered or listed.
LISTED = 12


def design_drawing(design: Design, result: Synthesis) -> bytes:
    """Return a DXF of a synthesised design at its first target, with the targets."""
    mechanism, sweep, task, unit = design.mechanism, design.sweep, result.asked, result.error_unit
    sticks = Sticks(mechanism, travels=_travels(design))
    targets = task.points[task.spread(200)] if task.kind != "function" else task.points[:0]
    path = sweep.at["P"][:: 1 if len(targets) else len(sweep.angles)]
    notes = [
        f"Drawn at the first target. The largest error is {design.max_error:.4g} {unit}.",
        f"The driver {'turns fully' if design.crank else 'rocks'}; the worst transmission angle "
        f"is {design.transmission_angle:.0f}°.",
    ]
    if design.output_joint:
        notes.append(f"The output is joint {design.output_joint}, counted from this pose.")
    sheet = Sheet([*sticks.extent(), *targets, *path], _listings(design, result), notes)
    sticks.draw(sheet)
    if len(targets):
        sheet.polyline(path, "PATHS")
    for index, at in enumerate(targets):
        sheet.cross(at, sheet.scale, "TASK")
        if task.values is not None and len(task) == len(targets):
            along = np.exp(1j * (task.values[index] + task.first_angle))
            sheet.arrow(at, at + 9 * sheet.scale * along, "TASK")
    lettering = sheet.lettering()
    sticks.label(lettering)
    sticks.dimension(lettering)
    for index, at in enumerate(targets if len(task) <= LISTED else (), 1):
        lettering.label(str(index), at, "TASK", 1.0)
    return sheet.framed(f"{design.kind.capitalize()} at its first target", mechanism.name)


def _travels(design: Design) -> dict[str, tuple[float, float]]:
    travels, sweep = {}, design.sweep
    for name, along in sweep.along.items():
        fixed = GROUND in design.mechanism.joints[name].bodies
        travel = ((sweep.at[name] - (0 if fixed else sweep.at["B"])) / along).real
        travel = travel - np.interp(0, sweep.angles, travel)
        travels[name] = float(travel.min()), float(travel.max())
    return travels


def _listings(design: Design, result: Synthesis) -> list[Listing]:
    mechanism = design.mechanism
    places = {joint.name: joint.at for joint in mechanism.joints.values()}
    places["P"] = mechanism.points["P"].at
    lengths = []
    for body in mechanism.bodies:
        names = [joint.name for joint in mechanism.joints_of(body) if joint.type == "revolute"]
        names += ["P"] * (body == "coupler" and result.task != "function")
        for a, b in combinations(names, 2):
            lengths.append((body, f"{a}-{b}", number(math.dist(places[a], places[b]))))
    stops = [
        (str(index + 1), number(design.driver_angles[index], 1), f"{design.errors[index]:.3g}")
        for index in result.asked.spread(LISTED)
    ]
    slants = {
        name: f"{number(np.angle(along[np.abs(design.sweep.angles).argmin()], deg=True) % 180)}°"
        for name, along in design.sweep.along.items()
    }
    pivots = [(n, number(at[0]), number(at[1]), slants.get(n, "")) for n, at in places.items()]
    return [
        Listing("Joints", [("Joint", "x", "y", "Slides at"), *pivots]),
        Listing("Lengths", [("Link", "Between", "mm"), *lengths]),
        Listing("Targets", [("Target", "Driver (°)", f"Error ({result.error_unit})"), *stops]),
    ]
