"""Cutting layouts: closed outlines and nothing else, since a cutter cuts whatever it is given."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from cadlink.exporters.drawings.canvas import Canvas
from cadlink.exporters.drawings.profiles import CutProfile
from cadlink.exporters.drawings.views import View
from cadlink.geometry.arcs import flatten
from cadlink.solver.model import Outline

__all__ = ["cutting_layout"]

#: Between parts, in mm: this, or the thickness if that is more.
GAP = 5.0
#: The layout is about this much wider than high.
ASPECT = 1.5


def cutting_layout(profiles: Sequence[CutProfile]) -> bytes:
    """Parts of one thickness, laid lengthwise in rows, the tallest first."""
    gap = max(GAP, profiles[0].thickness)
    parts = [(profile, *_laid_flat(profile.outline)) for profile in profiles]
    parts.sort(key=lambda part: -round(part[2].imag, 3))
    area = sum((size.real + gap) * (size.imag + gap) for _, _, size in parts)
    width = max(math.sqrt(ASPECT * area), *(size.real for _, _, size in parts))
    canvas, top = Canvas(), 0.0
    rows: list[complex] = []
    for profile, view, size in parts:
        row = next((n for n, end in enumerate(rows) if end.real + size.real <= width), len(rows))
        if row == len(rows):
            rows.append(1j * top)
            top += size.imag + gap
        layer = canvas.layer_of("CUT", profile.name)
        canvas.outline(view.moved(rows[row]).outline(profile.outline), layer)
        rows[row] += size.real + gap
    return canvas.finished(0j, complex(max(end.real for end in rows), top) - gap * (1 + 1j))


def _laid_flat(outline: Outline) -> tuple[View, complex]:
    """The view that puts the part's least box lengthwise at the origin, and that box's size."""
    points = flatten(outline.boundary, 720)
    corners = np.array(shapely.multipoints(points).oriented_envelope.exterior.coords)
    side = max(np.diff(corners[:3], axis=0), key=lambda side: float(side @ side))
    view = View.along((0, 0, 1), (*side, 0))
    seen = view.all(np.column_stack([points, np.zeros(len(points))]))
    low = complex(seen.real.min(), seen.imag.min())
    return view.moved(-low), complex(np.ptp(seen.real), np.ptp(seen.imag))
