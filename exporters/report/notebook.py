"""How a result shows itself in Jupyter: plain HTML, and for a motion a frame with the 3D view."""

from collections.abc import Iterator, Mapping

import numpy as np

from cadlink.exporters.picture.assembly_modes import modes_svg, workspace_svg
from cadlink.exporters.report import charts, motion_tables, stress_tables
from cadlink.exporters.report.document import document, style
from cadlink.exporters.report.markup import Content, Html, section, table, tag, typeset
from cadlink.exporters.report.plots import Plot, PlotAxis
from cadlink.exporters.report.verdict import banner, changes, doubts, facts
from cadlink.exporters.report.view_3d import View3D
from cadlink.exporters.report.wording import sentences
from cadlink.geometry.interference import InterferenceResult
from cadlink.geometry.scene import scene_of
from cadlink.solver.assembly import Assembly
from cadlink.solver.check import Check
from cadlink.solver.motion import Sampled
from cadlink.solver.results import Result, json_members
from cadlink.solver.statics.results import Forces
from cadlink.solver.stress import Stress

__all__ = ["notebook_html"]

#: Of a list in a result that has no layout of its own.
MAX_ITEMS = 24


def notebook_html(result: Result) -> str:
    """Return the HTML that Jupyter shows for a result, with its warnings and assumptions."""
    assumed = sentences(result.assumptions)
    return tag(
        "div.cadlink",
        style(),
        _content(result),
        sentences(result.warnings, "ul.warnings"),
        assumed and tag("details", tag("summary", "Assumptions"), assumed, open=True),
    )


def _content(result: Result) -> Iterator[Content]:
    match result:
        case Check() | Stress():
            yield [banner(result), doubts(result, result.mechanism), facts(result), changes(result)]
            built = charts.as_built_plots(result) if isinstance(result, Stress) else ()
            yield _against_time(result.time, [*built, *charts.worst_plots(result)])
            yield stress_tables.tolerances_section(result, jumps=False)
            yield [
                stress_tables.links_section(result, jumps=False),
                stress_tables.joints_section(result),
            ]
            yield stress_tables.bearings_section(result)
            yield stress_tables.structure_section(result) if isinstance(result, Check) else None
        case Sampled():
            yield [_frame(result), motion_tables.motion_section(result)]
            shown = (
                "time",
                "drivers",
                "joints",
                "points",
                "bodies",
                "cycle",
                "singular_poses",
                "findings",
            )
            yield _listing(result, shown)
        case Forces():
            yield motion_tables.forces_section(result, reactions=True)
            yield _against_time(result.time, list(charts.force_plots(result)))
        case InterferenceResult():
            yield motion_tables.interference_section(result, jumps=False)
        case Assembly():
            yield Html(modes_svg(result)) if result.solutions else None
            yield Html(workspace_svg(result, result.workspace)) if result.workspace else None
            yield _listing(result, ())
        case _ if parts := [v for v in json_members(result).values() if isinstance(v, Result)]:
            # A run: its check has what its stress would show, and the working loads too.
            checked = any(isinstance(part, Check) for part in parts)
            yield (_content(part) for part in parts if not (checked and isinstance(part, Stress)))
        case _:
            yield _listing(result, ())


def _frame(motion: Sampled) -> Html:
    """In a frame of its own, so that each cell has its script and its ids to itself."""
    stage = View3D(scene_of(motion))
    plots = charts.gallery(charts.motion_plots(motion), stage.axis)
    study = tag("div.study" if plots else "div.study.still", stage.html(), plots)
    page = document(motion.mechanism.name, study, classes=".cell")
    return tag("iframe", srcdoc=page, sandbox="allow-scripts", title="The motion")


def _against_time(time: np.ndarray | None, plots: list[Plot]) -> Html:
    if time is None:
        return Html()
    return section("Over the motion", charts.gallery(plots, PlotAxis("time", "s", time, time)))


def _listing(result: Result, shown: tuple[str, ...]) -> Iterator[Content]:
    """The rest of the JSON document: single values in one table, and a table for each list."""
    rest = {
        k: v
        for k, v in json_members(result).items()
        if k not in (*shown, "assumptions", "warnings")
    }
    lists = {k: v for k, v in rest.items() if isinstance(v, tuple) and v and json_members(v[0])}
    for name, items in lists.items():
        rows = [
            [str(n), *map(_brief, json_members(x).values())]
            for n, x in enumerate(items[:MAX_ITEMS], 1)
        ]
        more = len(items) > MAX_ITEMS and tag("p.note", f"The first {MAX_ITEMS} of {len(items)}.")
        headings = ["", *(key.replace("_", " ") for key in json_members(items[0]))]
        yield section(name.replace("_", " ").capitalize(), table(headings, rows), more or None)
    texts = {name: _brief(value) for name, value in rest.items() if name not in lists}
    yield table(["", ""], [[name.replace("_", " "), text] for name, text in texts.items() if text])


def _brief(value: object) -> str:
    match value:
        case None:
            return ""
        case bool() | np.bool_():
            return "yes" if value else "no"
        case float():
            return typeset(value, 5)
        case np.ndarray() if value.size > 3:
            return ""
        case np.ndarray():
            return f"({', '.join(map(_brief, value.ravel().tolist()))})" if value.size else ""
        case list() | tuple():
            more = [f"and {len(value) - 6} more"] if len(value) > 6 else []
            return ", ".join([*filter(None, map(_brief, value[:6])), *more])
    named = value if isinstance(value, Mapping) else json_members(value)
    if named or named is value:
        texts = ((name, _brief(item)) for name, item in list(named.items())[:MAX_ITEMS])
        return "; ".join(f"{name}: {text}" for name, text in texts if text)
    return str(value)
