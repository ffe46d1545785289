"""A design's pictures, as SVG."""

import json
from collections.abc import Iterable, Iterator
from html import escape

import numpy as np

from cadlink.geometry.palette import hex_colour, link_colours
from cadlink.solver.arrays import Array, ComplexArray
from cadlink.solver.model import GROUND
from cadlink.solver.synthesis import Design, Synthesis

__all__ = ["charts", "linkage_figure"]

WIDTH, HEIGHT, MARGIN = 640, 440, 30
#: More targets than this are drawn small and not numbered.
NUMBERED = 20
#: In pixels.
BLOCK, FLAG = 13, 22
CHART_WIDTH, CHART_HEIGHT = 400, 150


class _PixelMap:
    """From millimetres to pixels, with y down."""

    def __init__(self, points: ComplexArray) -> None:
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        self.centre, span = (low + high) / 2, high - low
        self.scale = 1 / max(span.real / (WIDTH - 2 * MARGIN), span.imag / (HEIGHT - 2 * MARGIN))

    def __call__(self, points: ComplexArray) -> ComplexArray:
        return ((points - self.centre) * self.scale).conj() + complex(WIDTH, HEIGHT) / 2


def linkage_figure(design: Design, result: Synthesis) -> str:
    """The linkage at the first target. What moves carries its place at every sample."""
    sweep, task = design.sweep, result.asked
    shown = [*sweep.at.values()] + [task.points] * (task.kind != "function")
    view = _PixelMap(np.concatenate(shown))
    at = {name: view(track) for name, track in sweep.at.items()}
    first = int(np.abs(sweep.angles).argmin())
    parts = list(_exact_dyads(result, view))
    if task.kind != "function":
        parts.append(f'<polyline class="path" points="{_listed(at["P"])}"/>')
    parts += _links(design, at, first, task.kind != "function")
    if task.kind == "poses":
        flag = FLAG * (sweep.turn * np.exp(1j * task.first_angle)).conj()
        parts.append(_moving('class="flag"', [at["P"], at["P"] + flag], first))
    if task.kind != "function":
        parts += _targets(result, view)
        parts.append(_moving('class="point"', [at["P"], at["P"]], first))
    stops = {
        int(row) + 1: int(np.abs(sweep.angles - design.driver_angles[row]).argmin())
        for row in task.spread(NUMBERED)
    }
    motion = {
        "angles": sweep.angles.round(2).tolist(),
        "first": first,
        "stops": stops,
        "way": int(np.sign(design.driver_angles[-1])),
        "crank": design.crank,
    }
    return (
        f'<svg class="linkage" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" '
        f'aria-label="The {design.kind} and its targets" '
        f'data-motion="{escape(json.dumps(motion))}">'
        f"{''.join(parts)}{_scale_bar(view)}</svg>"
    )


def charts(design: Design, result: Synthesis) -> str:
    """The error at each target, and for a function the output against the input."""
    task, unit = result.asked, result.error_unit
    if task.kind != "function" or task.values is None:
        numbers = np.arange(1.0, len(task) + 1)
        errors = _chart(f"Error ({unit}) at each target", numbers, design.errors, stems=True)
        return errors * bool(design.max_error) + _close_up(design, result)
    wanted = task.values if task.slides else np.degrees(task.values)
    inputs, sweep = design.driver_angles, design.sweep
    within = (sweep.angles >= inputs.min()) & (sweep.angles <= inputs.max())
    curve = sweep.angles[within], sweep.output[within]
    return _chart(f"Output ({unit}) against input (deg)", inputs, wanted, curve) + _chart(
        f"Error ({unit}) against input (deg)", inputs, design.errors, stems=True
    )


def _close_up(design: Design, result: Synthesis) -> str:
    """The targets on the path, where the linkage is so large that its own picture hides them."""
    if design.longest_link < 2.5 * result.size:
        return ""
    view = _PixelMap(result.asked.points)
    return (
        f'<svg class="chart" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="The targets">'
        f'<polyline class="path" points="{_listed(view(design.sweep.at["P"]))}"/>'
        f"{''.join(_targets(result, view))}{_scale_bar(view)}</svg>"
    )


def _links(
    design: Design, at: dict[str, ComplexArray], first: int, with_point: bool
) -> Iterator[str]:
    mechanism = design.mechanism
    colours = {name: hex_colour(colour) for name, colour in link_colours(mechanism).items()}
    hinges = [joint for joint in mechanism.joints.values() if joint.type == "revolute"]
    for name, along in design.sweep.along.items():
        host, block = mechanism.joints[name].bodies
        along = along.conj()
        pin = at["B"] if host != GROUND else at[name][first]
        travel = ((at[name] - pin) / along).real
        side = pin + 1j * along * ((at[name] - pin) / along).imag
        ends = [
            side + along * (travel.min() - 2 * BLOCK),
            side + along * (travel.max() + 2 * BLOCK),
        ]
        if host != GROUND:
            ends = [pin, *(ends if travel[first] > 0 else ends[::-1])]
        yield _moving(f'class="guide" stroke="{colours[host]}"', ends, first)
        corners = [at[name] + BLOCK * along * z for z in (1 + 0.6j, -1 + 0.6j, -1 - 0.6j, 1 - 0.6j)]
        yield _moving(f'class="block" fill="{colours[block]}"', corners, first)
    for body in mechanism.moving_bodies:
        corners = [at[joint.name] for joint in hinges if body.name in joint.bodies]
        corners += [at["P"]] * (body.name == "coupler" and with_point)
        if len(corners) > 1:
            paint = f'stroke="{colours[body.name]}" fill="{colours[body.name]}"'
            yield _moving(f'class="link" {paint}', corners + corners[:1], first)
    for joint in hinges:
        track = at[joint.name]
        if GROUND in joint.bodies:
            base = track[first] + np.array([0, 9 + 15j, -9 + 15j])
            driven = " driven" * (joint.name == mechanism.drivers["motor"].joint)
            yield f'<polygon class="ground{driven}" points="{_listed(base)}"/>'
        yield _moving('class="pin"', [track, track], first)


def _targets(result: Synthesis, view: _PixelMap) -> Iterator[str]:
    task = result.asked
    few = len(task) <= NUMBERED
    for index in task.spread(100):
        at = complex(view(task.points[index]))
        yield f'<circle class="target" cx="{at.real:.1f}" cy="{at.imag:.1f}" r="{2 + 2 * few}"/>'
        if task.values is not None:
            tip = at + FLAG * np.exp(-1j * (task.values[index] + task.first_angle))
            yield f'<polyline class="target" points="{_listed([at, tip])}"/>'
        if few:
            place = f'x="{at.real - 7:.0f}" y="{at.imag - 7:.0f}"'
            yield f'<text {place} class="end">{index + 1}</text>'


def _exact_dyads(result: Synthesis, view: _PixelMap) -> Iterator[str]:
    if (exact := result.burmester) is None:
        return
    groups = {"circles": exact.circle_points, "centres": exact.centre_points}
    if exact.ball_point:
        groups["ball"] = np.array([exact.ball_point])
    for name, points in groups.items():
        dots = "".join(
            f"M{z.real:.1f} {z.imag:.1f}h0" for z in view(points[:, 0] + 1j * points[:, 1])
        )
        yield f'<path class="dots {name}{" few" * (len(points) < 5)}" d="{dots}"/>'


def _scale_bar(view: _PixelMap) -> str:
    decade = 10 ** np.floor(np.log10(120 / view.scale))
    length = max(step * decade for step in (1, 2, 5) if step * decade * view.scale <= 120.001)
    return (
        f'<path class="axis" d="M12 {HEIGHT - 14}v5h{length * view.scale:.1f}v-5"/>'
        f'<text x="16" y="{HEIGHT - 14}">{length:g} mm</text>'
    )


def _chart(
    title: str, x: Array, y: Array, curve: tuple[Array, Array] | None = None, *, stems: bool = False
) -> str:
    left, right, top, bottom = 52, CHART_WIDTH - 14, 26, CHART_HEIGHT - 20
    low, high = min(y.min(), 0), max(y.max(), 0)

    def place(across: Array, up: Array) -> ComplexArray:
        column = left + 8 + (across - x.min()) / np.ptp(x) * (right - left - 8)
        placed: ComplexArray = column + 1j * (
            bottom - (up - low) / (high - low or 1) * (bottom - top)
        )
        return placed

    marks = "".join(
        f"M{z.real:.1f} {z.imag:.1f}" + (f"V{bottom}" if stems else "h0") for z in place(x, y)
    )
    width = min(12.0, max(1.0, 0.6 * (right - left) / len(x)))
    style = f'class="stems" stroke-width="{width:.1f}"' if stems else 'class="dots wanted"'
    line = f'<polyline class="path" points="{_listed(place(*curve))}"/>' if curve else ""
    return (
        f'<svg class="chart" viewBox="0 0 {CHART_WIDTH} {CHART_HEIGHT}" role="img">'
        f'<text x="0" y="12" class="title">{title}</text>'
        f'<path class="axis" d="M{left} {top}V{bottom}H{right + 8}"/>'
        f'<path {style} d="{marks}"/>{line}'
        f'<text class="end" x="{left - 5}" y="{top + 4}">{high:.3g}</text>'
        f'<text class="end" x="{left - 5}" y="{bottom}">{low:.3g}</text>'
        f'<text x="{left + 4}" y="{bottom + 15}">{x.min():.4g}</text>'
        f'<text class="end" x="{right + 6}" y="{bottom + 15}">{x.max():.4g}</text></svg>'
    )


def _moving(attributes: str, tracks: list[ComplexArray], first: int) -> str:
    frames = [_listed(corners) for corners in np.column_stack(tracks)]
    return f'<polyline {attributes} points="{frames[first]}" data-frames="{";".join(frames)}"/>'


def _listed(points: Iterable[complex]) -> str:
    return " ".join(f"{z.real:.1f},{z.imag:.1f}" for z in points)
