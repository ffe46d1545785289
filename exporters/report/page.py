"""The report: the 3D view beside the verdict and the questions, and then the details."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from urllib.parse import quote

import numpy as np

from cadlink.exporters.report import charts, motion_tables, stress_tables
from cadlink.exporters.report.document import document
from cadlink.exporters.report.markup import Html, bullets, section, tag
from cadlink.exporters.report.plots import Plot
from cadlink.exporters.report.stress_pictures import stressed_section
from cadlink.exporters.report.verdict import banner, changes, doubts, facts
from cadlink.exporters.report.view_3d import View3D
from cadlink.exporters.report.wording import sentences
from cadlink.geometry.interference import InterferenceResult
from cadlink.geometry.scene import Scene
from cadlink.solver.check import Check
from cadlink.solver.motion import Motion
from cadlink.solver.statics.results import Forces
from cadlink.solver.stress import Stress
from cadlink.solver.wording import AMPLE_SAFETY

__all__ = ["report_html"]


def report_html(
    scene: Scene,
    *,
    motion: Motion | None = None,
    check: Check | None = None,
    forces: Forces | None = None,
    stress: Stress | None = None,
    interference: InterferenceResult | None = None,
    files: Iterable[str] = (),
    assumptions: Iterable[str] = (),
    warnings: Iterable[str] = (),
    live: bool = False,
    outdated: Collection[str] = (),
) -> str:
    """Return the report as one HTML page. All results must be for the scene's motion.

    `files` are listed with links, relative to the report's folder, and the `outdated` ones are
    marked. `assumptions` and `warnings` are shown after those of the results. A `live` page may run
    the script of `live_reload`.
    """
    mechanism, judged, moves = scene.mechanism, check or stress, len(scene.time) > 1
    noting = [
        r for r in (mechanism, check, motion, forces, stress, interference, scene.solids) if r
    ]
    warned = [*(text for result in noting for text in result.warnings), *warnings]
    assumed = [*(text for result in noting for text in result.assumptions), *assumptions]
    told = {finding.text for finding in mechanism.findings}
    stage = _stage(scene, judged, interference)
    plots = charts.gallery(_plots(motion, judged, forces, stress) if moves else (), stage.axis)
    source = ", ".join(path.name for path in mechanism.files)
    return document(
        f"{mechanism.name}: linkage report",
        tag(
            "header",
            tag("h1", mechanism.name),
            tag("small", "Linkage report", source and f" for {source}"),
        ),
        tag(
            "div.study",
            stage.html(),
            tag(
                "aside",
                banner(judged),
                doubts(judged, mechanism, interference, live=True),
                facts(judged, motion, interference),
                changes(judged),
                motion_tables.range_section(motion) if motion else None,
                section("Plots over the motion", plots),
            ),
        ),
        section("Warnings", sentences((t for t in warned if t not in told), "ul.warnings")),
        stress_tables.tolerances_section(judged, moves) if judged else None,
        stress_tables.links_section(judged, moves) if judged else None,
        stressed_section(judged.peaks) if judged else None,
        stress_tables.joints_section(judged) if judged else None,
        stress_tables.bearings_section(judged) if judged else None,
        motion_tables.interference_section(interference, moves) if interference else None,
        motion_tables.motion_section(motion) if motion else None,
        motion_tables.forces_section(forces, reactions=judged is None) if forces else None,
        stress_tables.structure_section(check) if check else None,
        section("Assumptions", sentences(assumed)),
        section("Files", _links(list(files), outdated)),
        tag("footer", "Made by cadlink. Positions are measured from the drawn pose."),
        live=live,
    )


def _stage(
    scene: Scene, judged: Check | Stress | None, interference: InterferenceResult | None
) -> View3D:
    collisions = interference.collisions if interference else ()
    worst = judged.peaks.time if judged and judged.peaks and judged.verdict == "fail" else None
    matters = judged and judged.peaks and (judged.peaks.safety or math.inf) <= AMPLE_SAFETY
    bent = judged.deformation if isinstance(judged, Check) and matters else None
    return View3D(
        scene,
        charts.worst_stresses(judged),
        marked=judged.structure.redundant_joints if isinstance(judged, Check) else (),
        start=_drawn_time(scene) if worst is None else worst,
        deformation=bent if bent and bent.time <= scene.time[-1] * (1 + 1e-9) else None,
        bands=[band for collision in collisions for band in collision.ranges],
    )


def _drawn_time(scene: Scene) -> float:
    away = sum((np.abs(driver.values) for driver in scene.drivers.values()), 0 * scene.time)
    return float(scene.time[away.round(9).argmin()])


def _plots(
    motion: Motion | None,
    judged: Check | Stress | None,
    forces: Forces | None,
    stress: Stress | None,
) -> Iterator[Plot]:
    worst = charts.worst_plots(judged)
    first = next(worst, None)
    yield from charts.drag_plots(judged)
    yield from [first] if first else ()
    yield from charts.force_plots(forces) if forces else ()
    yield from charts.motion_plots(motion) if motion else ()
    yield from charts.as_built_plots(stress) if stress else ()
    yield from worst


def _links(names: Sequence[str], outdated: Collection[str]) -> Html:
    """A folder of many files is linked as a whole."""
    tops, old = ({"".join(n.partition("/")[:2]): None for n in own} for own in (names, outdated))
    mark = tag("span.bad", " (out of date)")
    return bullets(
        ([tag("a", top, href=f"./{quote(top)}"), mark if top in old else None] for top in tops),
        "ul.files",
    )
