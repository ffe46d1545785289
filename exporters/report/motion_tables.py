"""The report's tables of motion, efforts and interference."""

from collections.abc import Iterator, Sequence

import numpy as np

from cadlink.exporters.picture.marks import joint_key
from cadlink.exporters.report.markup import (
    Content,
    Html,
    join,
    section,
    table,
    tag,
    typeset,
    with_unit,
)
from cadlink.exporters.report.wording import jump, pointing, pose, sentences
from cadlink.geometry.interference import Contact, InterferenceResult
from cadlink.solver.arrays import Array
from cadlink.solver.motion import Motion, Sampled
from cadlink.solver.statics.results import Forces

__all__ = ["forces_section", "interference_section", "motion_section", "range_section"]


def motion_section(motion: Sampled) -> Html:
    """Return the section on strokes and speeds."""
    joints = []
    for name, joint in motion.joints.items():
        if joint.unit and joint.velocity is not None and joint.acceleration is not None:
            rate = "rad/s" if joint.unit == "deg" else "mm/s"
            peaks = _peak(joint.velocity, rate), _peak(joint.acceleration, f"{rate}²")
            stroke = with_unit(joint.stroke, joint.unit, 4)
            joints.append([name, stroke, typeset(joint.time_ratio, 4), *peaks])
    points = [
        [
            name,
            " × ".join(typeset(round(size, 6), 4) for size in np.ptp(point.position, axis=0)),
            _peak(point.velocity, "mm/s"),
            _peak(point.acceleration, "mm/s²"),
        ]
        for name, point in motion.points.items()
    ]
    return section(
        "Strokes and speeds",
        sentences(_travel(motion)) if isinstance(motion, Motion) else None,
        table(["Joint", ">Stroke", ">Time ratio", ">Peak speed", ">Peak acceleration"], joints),
        table(["Point", ">Size of path, mm", ">Peak speed", ">Peak acceleration"], points),
    )


def range_section(motion: Motion) -> Html:
    """Return the section on the working range. Selecting a stop shows its pose and its parts."""
    marks, rows = joint_key(motion.mechanism), list[list[Content]]()
    for name, own in motion.course.ranges.items():
        driver = motion.drivers[name]
        alone = sum(np.abs(other.position) for other in motion.drivers.values())
        alone = (alone - np.abs(driver.position)) * (motion.course.stretches > 1)
        ends: list[Content] = []
        for stop in own.stops:
            time = motion.time[(np.abs(driver.position - stop.position) + alone).argmin()]
            words = [tag("b", own.amount(stop.position).replace("-", "−")), " ", stop.text]
            ends.append(tag("div", words, data_time=time, **pointing(stop.parts or [name])))
        label = [tag("b", marks[driver.joint], " ") if driver.joint in marks else None, name]
        rows.append([label, ends or ("turns fully" if own.unit == "deg" else "no limit")])
    return section("Working range", table(["", ""], rows))


def forces_section(forces: Forces, reactions: bool) -> Html:
    """Return the section on the drivers' peak efforts and, with `reactions`, the joints' loads."""
    drivers = [
        [name, _peak(driver.effort, driver.unit), _peak(driver.power, "W")]
        for name, driver in forces.drivers.items()
    ]
    joints = [[n, _peak(j.force, "N"), _peak(j.moment, "N·m")] for n, j in forces.joints.items()]
    efficiency = forces.friction.mean_efficiency if forces.friction else np.nan
    return section(
        "Forces and torques",
        table(["Driver", ">Peak effort", ">Peak power"], drivers),
        table(["Joint", ">Peak force", ">Peak moment"], joints) if reactions else None,
        tag("p", f"With friction, the efficiency is {efficiency:.1%}.")
        if efficiency >= 0
        else None,
    )


def interference_section(found: InterferenceResult, jumps: bool) -> Html:
    """Return the section on collisions. With `jumps`, each has a button that shows its pose."""
    collisions = [
        [
            " with ".join(collision.parts) + " (generated shapes)" * collision.generated,
            " – ".join(collision.bodies),
            found.amount(start),
            found.amount(end),
            jump(sum(times) / 2 if jumps else None),
        ]
        for collision in found.collisions
        for (start, end), times in zip(collision.ranges, collision.times, strict=True)
    ]
    closest = [
        [
            " and ".join(near.parts),
            f"{typeset(near.distance)} ± {typeset(near.uncertainty, 1)} mm",
            found.amount(near.at),
            jump(near.time if jumps else None),
        ]
        for near in found.closest
    ]
    name = found.coordinate
    return section(
        "Interference",
        table(["Collision", "Links", f">From {name}", ">To", ""], collisions)
        or tag("p", "The motion causes no new collisions."),
        table(["Closest approach", ">Distance", f">At {name}", ""], closest),
        _contacts("Already overlapping in the drawn pose", found.overlapping_as_drawn, True),
        _contacts("Pins in holes, and blocks in guides", found.in_joints),
        _contacts("Gears and cams", found.meshing),
        _contacts("Touching in the drawn pose", found.touching_as_drawn),
        tag("p.note", f"Overlaps less than {typeset(found.resolution, 2)} mm deep may be missed."),
    )


def _contacts(title: str, contacts: Sequence[Contact], shown: bool = False) -> Content:
    rows = [[*c.parts, c.joint or "", "overlap" * (c.overlapping and not shown)] for c in contacts]
    summary = tag("summary", f"{title}: {len(rows)}")
    listed = table(["Part", "With", "Joint", ""], rows)
    return tag("details", summary, listed, open=shown) if rows else None


def _travel(motion: Motion) -> Iterator[str]:
    if motion.cycle:
        yield f"The motion repeats after {typeset(motion.cycle)} s."
    for singular in motion.singular_poses:
        if singular.kind not in ("collision", "range", "stop"):
            yield f"Singular pose ({singular.kind}) {pose(singular.drivers, motion.mechanism)}."


def _peak(series: Array, unit: str) -> Html:
    """At a dead point a series has no value, and near it no bound."""
    sizes = np.linalg.norm(series.reshape(len(series), -1), axis=1)
    known = sizes[np.isfinite(sizes)]
    if not len(known):
        return join("–")
    return join("over " * (len(known) < len(sizes)), with_unit(round(known.max(), 6), unit))
