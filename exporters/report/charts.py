"""Which curves each result is plotted with."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from cadlink.exporters.report.markup import Html, join, tag
from cadlink.exporters.report.plots import Plot, PlotAxis, draw_plot
from cadlink.exporters.report.verdict import NO_DRAG
from cadlink.exporters.report.view_3d import Stresses
from cadlink.geometry.palette import hex_colour, link_colours, path_colour
from cadlink.solver.arrays import Array
from cadlink.solver.check import Check
from cadlink.solver.model import Mechanism
from cadlink.solver.model.seats import stressed_materials
from cadlink.solver.motion import Motion, Sampled
from cadlink.solver.statics.results import Forces
from cadlink.solver.stress import Stress

__all__ = [
    "as_built_plots",
    "drag_plots",
    "force_plots",
    "gallery",
    "motion_plots",
    "worst_plots",
    "worst_stresses",
]

#: Drivers whose drag is plotted.
MAX_DRAGS = 3

_RATES = {"deg": ("rad/s", "rad/s²", "Hinge"), "mm": ("mm/s", "mm/s²", "Slide")}


def gallery(plots: Iterable[Plot], axis: PlotAxis) -> Html:
    """Draw the plots on one shared axis, and leave out the empty ones."""
    drawn = join(draw_plot(plot, axis) for plot in plots)
    return tag("div.plots", drawn) if drawn else drawn


def worst_stresses(judged: Check | Stress | None) -> Stresses | None:
    """Return each body's worst-case stress over the motion, or None if there is no series."""
    if judged is None or judged.worst_case is None or judged.time is None:
        return None
    bodies = {name: body.stress for name, body in judged.worst_case.bodies.items()}
    return Stresses("Worst-case stress", judged.time, bodies)


def worst_plots(judged: Check | Stress | None) -> Iterator[Plot]:
    """Yield the plots of the worst-case stress, reaction force and position error."""
    if judged and judged.worst_case and (stresses := worst_stresses(judged)):
        yield _stress_plot(stresses, judged.mechanism)
        forces = {name: joint.force for name, joint in judged.worst_case.joints.items()}
        yield Plot("Worst-case reaction force", "N", stresses.time, forces)
        errors = {name: point.worst_case for name, point in judged.points.items()}
        yield Plot("Worst-case position error", "mm", stresses.time, errors, _point_colours(errors))


def as_built_plots(stress: Stress) -> Iterator[Plot]:
    """Yield the plot of the stress from the given deviations."""
    bodies = {name: body.stress for name, body in stress.as_built.bodies.items()}
    title = "Stress from the given deviations"
    yield _stress_plot(Stresses(title, stress.time, bodies), stress.mechanism)


def drag_plots(judged: Check | Stress | None) -> Iterator[Plot]:
    """Yield the plot of the worst drag at each driver where it matters."""
    if isinstance(judged, Stress):
        efforts = [judged.extra_effort] if judged.extra_effort else []
    else:
        efforts = list(judged.extra_efforts) if judged else []
    for item in efforts[:MAX_DRAGS]:
        matters = item.total > NO_DRAG * item.own_friction
        if matters and item.time is not None and item.series is not None:
            limit = ("limit", item.limit) if item.limit else None
            yield Plot(
                "Drag from manufacturing errors",
                item.unit,
                item.time,
                {item.driver: item.series},
                {},
                limit,
            )


def force_plots(forces: Forces) -> Iterator[Plot]:
    """Yield the plots of the driver efforts, the reactions and the contact forces."""
    time = forces.time
    for unit, title in (("N·m", "Driving torque"), ("N", "Driving force")):
        efforts = {name: d.effort for name, d in forces.drivers.items() if d.unit == unit}
        yield Plot(title, unit, time, efforts)
    reactions = forces.joints.items()
    yield Plot(
        "Reaction force without errors", "N", time, {n: _size(r.force) for n, r in reactions}
    )
    yield Plot(
        "Reaction moment without errors", "N·m", time, {n: _size(r.moment) for n, r in reactions}
    )
    contacts = {name: contact.normal_force for name, contact in forces.contacts.items()}
    yield Plot("Tooth and cam force", "N", time, contacts)


def motion_plots(motion: Sampled) -> Iterator[Plot]:
    """A joint that is driven at a steady speed has nothing to show, unless drivers take turns."""
    time, drivers = motion.time, motion.mechanism.drivers.values()
    steady = {driver.joint for driver in drivers if driver.law is None and driver.table is None}
    if isinstance(motion, Motion) and motion.course.stretches > 1:
        for unit in _RATES:
            own = {name: d.position for name, d in motion.drivers.items() if d.unit == unit}
            yield Plot("Driver position", unit, time, own)
    for unit, (rate, change, noun) in _RATES.items():
        joints = {n: j for n, j in motion.joints.items() if j.unit == unit and n not in steady}
        for title, shown in (("position", unit), ("velocity", rate), ("acceleration", change)):
            curves = {name: getattr(joint, title) for name, joint in joints.items()}
            yield Plot(f"{noun} {title}", shown, time, curves)
    points, colours = motion.points.items(), _point_colours(motion.points)
    yield Plot("Point speed", "mm/s", time, {n: _size(p.velocity) for n, p in points}, colours)
    changes = {name: _size(point.acceleration) for name, point in points}
    yield Plot("Point acceleration", "mm/s²", time, changes, colours)
    angle = getattr(getattr(motion, "transmission_angle", None), "angle", None)
    if angle is not None:
        yield Plot("Transmission angle", "deg", time, {"worst joint": angle})


def _stress_plot(stresses: Stresses, mechanism: Mechanism) -> Plot:
    colours = {name: hex_colour(colour) for name, colour in link_colours(mechanism).items()}
    materials = stressed_materials(mechanism)
    yields = {
        materials[n].yield_strength for n, y in stresses.bodies.items() if np.nan_to_num(y).any()
    }
    limit = (
        ("lowest yield strength" if len(yields) > 1 else "yield", min(yields)) if yields else None
    )
    return Plot(stresses.title, "MPa", stresses.time, stresses.bodies, colours, limit)


def _point_colours(points: Mapping[str, object]) -> dict[str, str]:
    return {name: hex_colour(path_colour(index)) for index, name in enumerate(points)}


def _size(vectors: Array) -> Array:
    sizes: Array = np.linalg.norm(vectors, axis=1)
    return sizes
