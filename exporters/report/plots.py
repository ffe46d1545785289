"""Line plots as inline SVG. They need no script; with one, a cursor follows the scrubber."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cadlink.exporters.report.markup import Html, join, tag, typeset
from cadlink.solver.arrays import Array
from cadlink.solver.scales import round_up

__all__ = ["Plot", "PlotAxis", "draw_plot", "rounded"]

#: A plot shows this many curves, those that reach furthest.
MAX_CURVES = 6
#: A longer curve is thinned to about this many points, keeping its peaks.
MAX_POINTS = 1500
#: Values below this are rounding, and a plot of nothing else is left out.
NOISE = 1e-7
COLOURS = ("#2f7fc1", "#e8912d", "#3aa67c", "#b565a7", "#7a6fd0", "#a0693f")
_SIDE = 1000


@dataclass(frozen=True, eq=False)
class PlotAxis:
    """The horizontal axis that all plots share."""

    label: str
    unit: str
    time: Array
    values: Array
    #: The times that the scrubber stops at; None on a page with no scrubber.
    stops: Array | None = None
    #: Stretches of values to shade.
    bands: Sequence[tuple[float, float]] = ()

    def shares(self, values: Array) -> Array:
        """From 0 at the left to 1 at the right, the way that time runs."""
        shares: Array = (values - self.values[0]) / (self.values[-1] - self.values[0] or 1)
        return shares


@dataclass(frozen=True, eq=False)
class Plot:
    """One line plot: named curves against time, all in one unit."""

    title: str
    unit: str
    time: Array
    curves: Mapping[str, Array]
    colours: Mapping[str, str] = field(default_factory=dict)
    #: A named level, drawn where the curves come near it.
    limit: tuple[str, float] | None = None


def draw_plot(plot: Plot, axis: PlotAxis) -> Html:
    """Draw the largest curves of a plot as SVG. Returns nothing if all of them are zero."""
    reach = {name: np.abs(y[np.isfinite(y)]).max(initial=0) for name, y in plot.curves.items()}
    alive = [name for name in reach if reach[name] > NOISE]
    largest = sorted(alive, key=lambda name: -reach[name])[:MAX_CURVES]
    curves = {name: plot.curves[name] for name in alive if name in largest}
    if not curves or len(plot.time) < 2:
        return Html()
    factor, unit = _prefixed(plot.unit, reach[largest[0]])
    curves = {name: factor * y for name, y in curves.items()}
    colours = dict(zip(curves, COLOURS, strict=False)) | dict(plot.colours)
    values = np.concatenate([y[np.isfinite(y)] for y in curves.values()])
    limit = plot.limit if plot.limit and plot.limit[1] < 3 * values.max() else None
    levels = _levels(np.r_[values, limit[1] if limit else []])

    def down(y: Array) -> Array:
        shares: Array = (levels[-1] - y) / (levels[-1] - levels[0])
        return shares

    across = axis.shares(np.interp(plot.time, axis.time, axis.values))
    lines = (tag("path", d=_path(across, down(y)), stroke=colours[n]) for n, y in curves.items())
    area = tag(
        "div.area",
        _backdrop(axis, levels),
        tag("svg", lines, viewBox=f"0 0 {_SIDE} {_SIDE}", preserveAspectRatio="none"),
        limit and tag("div.limit", limit[0], style=f"top:{down(np.array(limit[1])):.2%}"),
        None if axis.stops is None else tag("div.cursor"),
    )
    note = f", the {len(curves)} largest of {len(alive)}" if len(alive) > len(curves) else ""
    return tag(
        "figure.plot",
        tag("figcaption", plot.title, " ", tag("small", unit, note)),
        tag("div.legend", (_key(n, colours[n], plot.time, y, axis) for n, y in curves.items())),
        area,
        tag("div.against", f"{axis.label}, {axis.unit}"),
    )


def rounded(values: Array) -> list[float | None]:
    """Short enough to embed, and None where undefined."""
    return [float(f"{round(v, 9):.5g}") if math.isfinite(v) else None for v in values.tolist()]


def _prefixed(unit: str, reach: float) -> tuple[float, str]:
    """A light linkage with no load has forces that read better in mN or µN."""
    if not unit.startswith("N") or reach >= 0.1:
        return 1.0, unit
    return (1e3, f"m{unit}") if reach >= 1e-4 else (1e6, f"µ{unit}")


def _key(name: str, colour: str, time: Array, values: Array, axis: PlotAxis) -> Html:
    readout = None
    if axis.stops is not None:
        at_stops = rounded(np.interp(axis.stops, time, values))
        readout = tag("output", data_values=json.dumps(at_stops, separators=(",", ":")))
    return tag("span", tag("i", style=f"background:{colour}"), name, readout)


def _backdrop(axis: PlotAxis, levels: Array) -> Html:
    low, high = sorted(axis.values[[0, -1]])
    step = _step(high - low, 6, degrees=axis.unit == "deg")
    ticks = step * np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    bands = (np.sort(axis.shares(np.array(band))) for band in axis.bands)
    return join(
        (tag("div.band", style=f"left:{a:.2%};width:{b - a:.2%}") for a, b in bands),
        (
            tag("div.level", tag("span", typeset(level, 6)), style=f"top:{share:.2%}")
            for level, share in zip(levels, np.linspace(1, 0, len(levels)), strict=True)
        ),
        (
            tag("div.tick", tag("span", typeset(tick, 6)), style=f"left:{share:.2%}")
            for tick, share in zip(ticks, axis.shares(ticks), strict=True)
        ),
    )


def _levels(values: Array) -> Array:
    """Round numbers that span the values, from zero if that is near or they hardly change."""
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high))
    if not 1e-3 * size < high - low < 0.5 * size:
        low, high = min(low, 0), max(high, 0)
    step = _step(high - low, 4)
    return step * np.arange(math.floor(low / step + 1e-3), math.ceil(high / step - 1e-3) + 1.0)


def _step(span: float, most: int, degrees: bool = False) -> float:
    least = span / most * (1 - 1e-9) or 1.0
    if degrees and 10 < least <= 360:
        return next(step for step in (15, 30, 45, 60, 90, 180, 360) if step >= least)
    return round_up(least, (1, 2, 2.5, 5, 10))


def _path(x: Array, y: Array) -> str:
    """With a gap wherever y is undefined."""
    kept = np.arange(len(x))
    if len(x) > MAX_POINTS:
        runs = np.array_split(kept, MAX_POINTS // 2)
        peaks = [run[[np.argmin(y[run]), np.argmax(y[run])]] for run in runs]
        kept = np.unique(np.r_[0, np.concatenate(peaks), len(x) - 1])
    words, command = [], "M"
    for across, down in zip(_SIDE * x[kept], _SIDE * y[kept], strict=True):
        if math.isfinite(down):
            words.append(f"{command}{across:.1f} {down:.0f}")
        command = "L" if math.isfinite(down) else "M"
    return "".join(words)
