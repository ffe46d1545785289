"""A path's targets, spaced evenly along a curve in a DXF drawing."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from cadlink.importers.tasks.rows import checked_task
from cadlink.solver.arrays import ComplexArray
from cadlink.solver.errors import InputError
from cadlink.solver.names import suggestion
from cadlink.solver.synthesis import Task

__all__ = ["curve_task"]

POINTS = 48
MAX_PIECES = 5000
#: Ends this near, as a share of the drawing's size, are joined.
GAP = 1e-3


def curve_task(
    path: Path, *, layer: str | None = None, units: str | None = None, points: int | None = None
) -> Task:
    """Make a path task from `points` targets along the one curve in a DXF drawing.

    The curve may consist of lines, arcs and splines, end to end. `layer` chooses among curves, and
    `units` overrides the file's header.
    """
    from cadlink.importers.dxf.read.drawing import naming_file, read_drawing

    drawing = read_drawing(path, units)
    curves = drawing.curves + [circle.as_curve() for circle in drawing.circles if circle.radius]
    with naming_file(path):
        layers = sorted({curve.origin.layer for curve in curves})
        if layer is not None:
            curves = [curve for curve in curves if curve.origin.is_called(layer)]
            if not curves:
                raise InputError(f"no curve is on layer {layer!r}{suggestion(layer, layers)}")
        if not curves or len(curves) > MAX_PIECES:
            found = f"more than {MAX_PIECES} lines" if curves else "no curve"
            raise InputError(f"the drawing has {found}; draw the path on a layer of its own")
        flat = ((curve.flat(), curve.closed) for curve in curves)
        pieces = [
            np.array(run + run[:1] if closed else run) * drawing.scale for run, closed in flat
        ]
        run, closed = _joined(pieces, layers if layer is None else [])
        count = points or POINTS
        along = np.cumsum(np.abs(np.diff(run, prepend=run[0])))
        targets = np.interp(np.linspace(0, along[-1], count + closed), along, run)
        places = [f"point {n + 1}" for n in range(len(targets))]
        task = checked_task("path", {"x": targets.real, "y": targets.imag}, places)
    notes = list(drawing.assumptions)
    if points is None:
        notes.append(
            f"The error is measured at {count} equally spaced points along the curve; set --points."
        )
    if closed:
        notes.append("The curve is closed, so it needs a crank; open it to allow a rocker.")
    return replace(task, assumptions=tuple(notes), warnings=tuple(drawing.warnings))


def _joined(pieces: list[ComplexArray], layers: list[str]) -> tuple[ComplexArray, bool]:
    """The pieces end to end, and whether they close."""
    everything = np.concatenate(pieces)
    gap = GAP * float(np.hypot(np.ptp(everything.real), np.ptp(everything.imag)))
    # Exports often hold a line twice.
    distinct = {np.sort(piece).round(6).tobytes(): piece for piece in pieces}
    first, *others = distinct.values()
    ends = np.array([[piece[0], piece[-1]] for piece in others], dtype=complex).reshape(-1, 2)
    chain = [first]
    for _ in range(2):
        while np.isfinite(ends).any():
            distances = np.abs(ends - chain[-1][-1])
            index, end = divmod(int(distances.argmin()), 2)
            if distances[index, end] > gap:
                break
            chain.append(others[index][::-1] if end else others[index])
            ends[index] = np.inf
        chain = [piece[::-1] for piece in reversed(chain)]
    if np.isfinite(ends).any():
        stray = ends[np.isfinite(ends)][0]
        advice = f"choose one of the layers {', '.join(layers[:12])} with --layer"
        raise InputError(
            f"there is more than one curve: one that ends at {stray.real:.6g}, {stray.imag:.6g} mm "
            f"is not joined to the first; {advice if len(layers) > 1 else 'join or delete it'}"
        )
    run = np.concatenate(chain)
    closed = bool(abs(run[-1] - run[0]) <= gap)
    return (np.append(run, run[0]) if closed else run), closed
