"""One HTML file that needs no network: the ranked table, a player, and every design's picture."""

from html import escape
from importlib.resources import files

from cadlink.exporters.comparison.figures import charts, linkage_figure
from cadlink.solver.synthesis import Design, Synthesis

__all__ = ["comparison_page"]


def comparison_page(result: Synthesis, title: str) -> str:
    """Return the HTML page that compares the designs of a synthesis.

    It links to the designs' files by name, so it belongs in their folder.
    """
    assets, unit = files(__package__), result.error_unit
    numbered = list(enumerate(result.designs, 1))
    warnings = "".join(f'<p class="warning">{escape(text)}</p>' for text in result.warnings)
    notes = "".join(f"<li>{escape(text)}</li>" for text in result.assumptions)
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>Designs for {escape(title)}</title>
<style>{(assets / "page.css").read_text(encoding="utf-8")}</style></head><body>
<h1>Designs for {escape(title)}</h1>
<p>{result.targets} targets that span {result.size:.4g} {unit}. Every design passes them in order
without being taken apart. They are ranked by {result.ranked_by}; pick one to see it move.</p>
{warnings}
<main><div id="stage"><div id="view"></div>
<p id="player"><button id="play">Play</button>
<input id="scrubber" type="range" min="0" aria-label="Driver angle"><output id="angle"></output></p>
<p id="stops"></p><p class="legend">{_legend(result)}</p></div>
<div><table><thead><tr><th>Design</th><th>Kind</th><th>Largest error ({unit})</th>
<th>Worst trans&shy;mission</th><th>Crank</th><th>Longest link (mm)</th></tr></thead>
<tbody>{"".join(_row(*item) for item in numbered)}</tbody></table>
<div id="details"></div></div></main>
<h2>Side by side</h2>
<div id="cards">{"".join(_card(*item, result) for item in numbered)}</div>
<h2>Assumed</h2><ul>{notes}<li>The search used seed {result.seed}.</li></ul>
<script>{(assets / "page.js").read_text(encoding="utf-8")}</script></body></html>
"""


def _row(number: int, design: Design) -> str:
    pick = f'<label><input type="radio" name="pick"> {number}</label>'
    cells = (
        pick,
        design.kind,
        f"{design.max_error:.3g}",
        f"{design.transmission_angle:.0f}°",
        "yes" if design.crank else "no",
        f"{design.longest_link:.0f}"
        if design.longest_link >= 100
        else f"{design.longest_link:.3g}",
    )
    return f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def _card(number: int, design: Design, result: Synthesis) -> str:
    take = ""
    if design.model and design.drawing:
        model, drawing = escape(design.model.name), escape(design.drawing.name)
        take = (
            f'<p>Open <a href="{drawing}">{drawing}</a> in CAD, or study '
            f'<a href="{model}">{model}</a>:</p><pre>cadlink run {model} -o study</pre>'
        )
    return (
        f"<figure>{linkage_figure(design, result)}<figcaption><b>{number}</b> {design.kind}, "
        f"{design.max_error:.3g} {result.error_unit}, {design.transmission_angle:.0f}°, "
        f"{'crank' if design.crank else 'no crank'}</figcaption>"
        f"<template>{charts(design, result)}{take}</template></figure>"
    )


def _legend(result: Synthesis) -> str:
    keys = {"driven": "driven pivot"}
    if result.task != "function":
        keys |= {"target": "targets", "path": "path of P"}
    if result.burmester and len(result.burmester.circle_points):
        keys |= {"circles": "Burmester circle points", "centres": "centre points"}
    if result.burmester and result.burmester.ball_point:
        keys["ball"] = "Ball's point"
    return " ".join(f'<span class="{name}">{text}</span>' for name, text in keys.items())
