"""The lines that `cadlink motion --velocity` adds to the summary."""

from collections.abc import Iterator

import numpy as np

from cadlink.cli.output import table
from cadlink.solver.velocity import InstantCentre, MotionWithGeometry, Ratio
from cadlink.solver.wording import number_text

__all__ = ["velocity_summary"]

MAX_ROWS = 20
#: By the unit of a position: its symbol, the unit that its speed counts, and its effort's.
_UNITS = {"deg": ("°", "rad", "N·m"), "mm": (" mm", "mm", "N")}


def velocity_summary(motion: MotionWithGeometry) -> Iterator[str]:
    """Yield the terminal lines for velocity ratios, instant centres and dwells."""
    geometry = motion.velocity_geometry
    for driver, ratios in geometry.ratios.items():
        own = motion.drivers[driver]
        outputs = [(n, motion.joints[n].unit or "", r) for n, r in ratios.joints.items()]
        outputs = [item for item in outputs if item[0] != own.joint]
        outputs += [(name, "mm", ratio) for name, ratio in ratios.points.items()]
        rows = [
            [n, *_cells(r, unit, own.unit)]
            for n, unit, r in outputs
            if r.least_advantage is not None
        ]
        header = [f"from {driver}", "velocity ratio", "lowest mechanical advantage", "reverses at"]
        yield from ["", *table([header, *rows[:MAX_ROWS]])] if rows else []
    centres = [[body, _place(item)] for body, item in geometry.instant_centres.items()]
    yield from [
        "",
        *table([["body", "instant centre at the start (mm)"], *centres[:MAX_ROWS]]),
        "",
    ]
    for dwell in geometry.dwells[:MAX_ROWS]:
        unit = _UNITS[motion.drivers[dwell.driver].unit][0]
        within = number_text(dwell.movement, 2) + _UNITS[motion.joints[dwell.joint].unit or ""][0]
        yield (
            f"{dwell.joint} dwells (stays within {within}) while {dwell.driver} moves from "
            f"{number_text(dwell.start)}{unit} to {number_text(dwell.end)}{unit}."
        )
    if not geometry.dwells:
        yield "No joint dwells."


def _cells(ratio: Ratio, output: str, driver: str) -> list[str]:
    (_, moved, effort), (symbol, driven, input_effort) = _UNITS[output], _UNITS[driver]
    known = ratio.velocity_ratio[np.isfinite(ratio.velocity_ratio)]
    ends = (known.min(), known.max()) if len(known) else (np.nan,)
    span = " to ".join(dict.fromkeys(number_text(round(float(end), 9)) for end in ends))
    alike = output == driver
    return [
        span + ("" if alike else f" {moved}/{driven}"),
        number_text(ratio.least_advantage) + ("" if alike else f" {effort} per {input_effort}"),
        ", ".join(number_text(round(at, 3)) + symbol for at in ratio.toggles[:4]) or "-",
    ]


def _place(centre: InstantCentre) -> str:
    at = centre.position[0]
    if np.isnan(at).any():
        slides = np.isfinite(centre.axis[0]).all()
        return "at infinity: it slides" if slides else "none: at rest, or at a dead point"
    rounded = [number_text(round(value, 4), 5) for value in at.tolist()]
    return f"({', '.join(rounded[: 2 if rounded[2] == '0' else 3])})"
