"""The report's tables of structure, stress and tolerances."""

from collections import Counter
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
from cadlink.exporters.report.wording import jump, pointing, pose, safety, sentences
from cadlink.geometry.palette import PIN_COLOUR, hex_colour, link_colours
from cadlink.solver.check import Check
from cadlink.solver.model.seats import stressed_materials
from cadlink.solver.stress import Stress
from cadlink.solver.stress.records import Cause
from cadlink.solver.structure import Structure
from cadlink.solver.wording import AMPLE_SAFETY, listing

__all__ = [
    "bearings_section",
    "joints_section",
    "links_section",
    "structure_section",
    "tolerances_section",
]

#: The shares of this many tolerances are listed, and the rest added up.
MAX_CAUSES = 12


def tolerances_section(judged: Check | Stress, jumps: bool) -> Html:
    """Return the section on what each tolerance contributes. `jumps` adds buttons to the poses."""
    peaks, content = judged.peaks, list[Content]()
    if peaks and peaks.body and peaks.combination and (peaks.safety or np.inf) <= AMPLE_SAFETY:
        bound = " With clearance, a worse build may exist." if peaks.kind != "exact" else ""
        text = (
            f"The worst case for {peaks.body} is {pose(peaks.drivers, judged.mechanism)}.{bound} "
        )
        content += [tag("p", text, jump(peaks.time if jumps else None)), _shares(peaks.combination)]
    content.append(sentences(_costs(judged)))
    for name, point in judged.points.items():
        worst, play = (np.nan_to_num(series).max() for series in (point.worst_case, point.play))
        text = (
            f"Point {name} deviates from its path by up to {with_unit(worst, 'mm')} in the worst "
            f"case, and by less than {with_unit(point.percentiles['99'], 'mm')} in 99% of builds."
        )
        text += f" Clearance adds {with_unit(play, 'mm')} of play." if play > 1e-9 else ""
        content += [tag("p", text), _shares(point.combination)] if max(worst, play) > 1e-9 else []
    return section("Effect of the tolerances", content)


def links_section(judged: Check | Stress, jumps: bool) -> Html:
    """Return the table of each link's material, mass, stress and safety factors."""
    colours, rows = link_colours(judged.mechanism), []
    for name, material in stressed_materials(judged.mechanism).items():
        peak = judged.peaks.bodies.get(name) if judged.peaks else None
        mass = judged.bodies[name].mass if isinstance(judged, Check) and name in colours else None
        row: list[Content] = [
            [tag("i", style=f"background:{hex_colour(colours.get(name, PIN_COLOUR))}"), name],
            material.name or "as given",
            typeset(mass),
        ]
        if peak and round(peak.stress, 6):
            cycle = peak.fatigue
            row += [peak.elements, typeset(peak.stress), typeset(peak.local_stress)]
            row += [
                f"{typeset(round(cycle.mean, 1))}\u00a0±\u00a0{typeset(cycle.amplitude)}"
                if cycle
                else "–"
            ]
            row += map(
                safety, (peak.yield_safety, cycle.safety if cycle else None, peak.buckling_safety)
            )
            row += [peak.local_place or peak.place, jump(peak.time if jumps else None)]
        rows.append([*row, *"–" * 7, "", ""][:12])
    headings = [
        "Link",
        "Material",
        ">Mass, kg",
        "Elements",
        ">Worst stress, MPa",
        ">Notch stress, MPa",
    ]
    headings += [
        ">Stress cycle, MPa",
        ">Yield safety",
        ">Fatigue safety",
        ">Buckling safety",
        "Where",
        "",
    ]
    return section("Links", table(headings, rows))


def joints_section(judged: Check | Stress) -> Html:
    """Return the table of each joint's worst loads and redundant constraints."""
    carrying = judged.structure.redundant_joints if isinstance(judged, Check) else {}
    rows, marks = [], joint_key(judged.mechanism)
    for name, joint in judged.mechanism.joints.items():
        # Between rigid bodies that bind, a force has no meaning.
        peak = judged.peaks.joints.get(name) if judged.peaks and not judged.peaks.binding else None
        loads = (peak.force, peak.moment, peak.bearing_pressure) if peak else (None,) * 3
        rows.append(
            [
                marks.get(name, ""),
                tag("span", name, **pointing([name])),
                joint.type.replace("_", " "),
                " – ".join(joint.bodies),
                *(typeset(load and round(load, 6)) for load in loads),
                [tag("i.marked"), ", ".join(carrying[name].directions)] if name in carrying else "",
            ]
        )
    headings = ["Label", "Joint", "Type", "Links", ">Worst force, N", ">Moment, N·m"]
    return section(
        "Joints", table([*headings, ">Pressure, MPa", "Redundant constraints (drawn pose)"], rows)
    )


def bearings_section(judged: Check | Stress) -> Html:
    """Return the table of bearings, the most loaded first.

    It has those of joints with several bearings, and those whose misalignment is limited.
    """
    shown = [own for own in judged.bearings if own.name != own.joint or own.free_offset is not None]
    shown.sort(key=lambda own: -round(own.force, 3))
    rows = [
        [
            tag("span", own.name, **pointing(own.parts or [own.joint])),
            own.kind,
            typeset(own.clearance),
            typeset(round(own.force, 3)),
            typeset(own.pressure and round(own.pressure, 3)),
            typeset(own.allowed_pressure),
            "no limit" if own.free_offset is None else typeset(own.free_offset, 2),
            typeset(own.limit_offset, 2),
        ]
        for own in shown
    ]
    headings = ["Bearing", "Kind", ">Clearance, mm", ">Worst force, N", ">Pressure, MPa"]
    headings += [">Allowed pressure, MPa", ">Free misalignment, mm", ">Misalignment limit, mm"]
    note = (
        "Free misalignment: how far this bearing alone can be off the axis without causing any "
        "force. Misalignment limit: where drag, pressure or stress reaches its limit."
    )
    return section("Bearings", [table(headings, rows), tag("p.note", note)] if rows else None)


def structure_section(check: Check) -> Html:
    """Return the section on mobility, Assur groups and the distances between joints."""
    lengths = (
        [length.body, " – ".join(length.between), typeset(length.length, 6)]
        for length in check.lengths
        if length.length > 1e-6
    )
    listed = table(["Link", "Between", ">Length, mm"], lengths)
    return section(
        "Structure",
        sentences(_structure(check.structure)),
        tag("details", tag("summary", "Distances between joints"), listed) if listed else None,
    )


def _structure(structure: Structure) -> Iterator[str]:
    yield (
        f"{'Planar' if structure.planar else 'Spatial'}. Moving links: {structure.moving_bodies}; "
        f"joints: {structure.joints}; loops: {structure.loops}."
    )
    plane = f" and {structure.planar_formula_mobility} in the plane" if structure.planar else ""
    yield (
        f"The mobility is {structure.mobility}. The Grübler-Kutzbach formula gives "
        f"{structure.formula_mobility} in space{plane}."
    )
    if structure.local_freedoms:
        yield (
            "These links can spin freely, which is not counted: "
            f"{listing([own[0] for own in structure.local_freedoms])}."
        )
    for group in structure.rigid_groups:
        yield f"{listing(group)} are locked together, and move as one link."
    if kinds := Counter(group.kind for group in structure.assur_groups):
        groups = (kind if count == 1 else f"{count} × {kind}" for kind, count in kinds.items())
        yield f"Assur groups: {', '.join(groups)}."


def _costs(judged: Check | Stress) -> Iterator[str]:
    last, extra, spread = judged.assembly, judged.extra_effort, judged.statistical
    if last:
        force, moment = round(last.easiest_force, 6), round(last.easiest_moment, 6)
        easiest = with_unit(force, "N") + (f" and {with_unit(moment, 'N·m')}" if moment else "")
        tilt = f" and {with_unit(last.misalignment, 'deg')}" * bool(round(last.misalignment, 6))
        yield (
            f"If {last.joint} is assembled last, its two halves are up to "
            f"{with_unit(last.misfit, 'mm')}{tilt} apart. It is easiest to assemble "
            f"{pose(last.easiest_drivers, judged.mechanism)}: that takes {easiest}, compared with "
            f"{typeset(round(last.greatest_force, 6))} N in the worst pose."
        )
    if extra and round(extra.total, 6):
        yield (
            f"In the worst case, {extra.driver} must overcome "
            f"{with_unit(extra.total, extra.unit)} of extra drag, from elastic forces and the "
            "friction that they cause."
        )
    if spread and spread.builds > 1:
        low, high = spread.failing_interval
        yield (
            f"Of {spread.builds} random builds, {spread.failing_share:.1%} yield or buckle "
            f"(95% confidence: {low:.1%} to {high:.1%})."
        )


def _shares(causes: Sequence[Cause]) -> Html:
    rows: list[list[Content]] = [
        [c.tolerance, f"±{with_unit(c.limit, c.unit)}", _bar(c.share), _bar(c.variance_share)]
        for c in causes[:MAX_CAUSES]
    ]
    if rest := causes[MAX_CAUSES:]:
        totals = sum(c.share for c in rest), sum(c.variance_share for c in rest)
        rows.append([f"{len(rest)} more", "", *map(_bar, totals)])
    return table(["Tolerance", ">Limit", "Share of the worst case", "Share of the variance"], rows)


def _bar(share: float) -> Html:
    return join(tag("span.share", tag("b", style=f"width:{max(share, 0):.1%}")), f"{share:.0%}")
