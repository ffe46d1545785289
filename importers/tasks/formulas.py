"""A function task from a formula in x and a range."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadlink.importers.tasks.rows import checked_task
from cadlink.solver.errors import InputError
from cadlink.solver.model import Formula
from cadlink.solver.synthesis import Task

__all__ = ["formula_task"]

POINTS = 101
#: Numbers that span so much are taken for degrees; others are scaled to the usual swings.
PLAUSIBLE_SWINGS = (20.0, 360.0)
INPUT_SWING, OUTPUT_SWING = 90.0, 60.0


def formula_task(
    text: str,
    over: str | Sequence[float] | None,
    *,
    input_swing: float | None = None,
    output_swing: float | None = None,
    points: int | None = None,
) -> Task:
    """Make a function task from a formula in x, sampled at `points` values of the range `over`.

    The swings are the links' rotations in degrees, for the whole range of x and of the formula.
    """
    try:
        formula = Formula(re.sub(r"^\s*y\s*=", "", text), ("x",))
    except InputError as error:
        raise InputError(error.cause, place="--formula") from None
    x = np.linspace(*_ends(over), points or POINTS)
    y = formula(x=x)
    if not np.isfinite(y).all():
        raise InputError(f"it has no value at x = {x[~np.isfinite(y)][0]:g}", place="--formula")
    if not np.ptp(y):
        raise InputError("its value never changes over the range", place="--formula")
    notes = []
    spans = float(np.ptp(x)), float(np.ptp(y))
    low, high = PLAUSIBLE_SWINGS
    if input_swing is None or output_swing is None:
        usual = spans if all(low <= span <= high for span in spans) else (INPUT_SWING, OUTPUT_SWING)
        input_swing, output_swing = input_swing or usual[0], output_swing or usual[1]
        notes.append(
            f"The input turns {input_swing:.4g}° over the range of x, and the output "
            f"{output_swing:.4g}° over the formula's; set --input-swing and --output-swing."
        )
    if re.search(r"\b(sin|cos|tan)\b", text) and "pi" not in text and spans[0] > 2 * math.tau:
        notes.append("sin, cos and tan take radians; for degrees write sin(x*pi/180).")
    columns = {
        "input": np.radians((x - x[0]) / spans[0] * input_swing),
        "output": np.radians((y - y[0]) / spans[1] * output_swing),
    }
    task = checked_task("function", columns, [f"x = {value:g}" for value in x])
    return replace(task, assumptions=(*notes, *task.assumptions))


def _ends(over: str | Sequence[float] | None) -> tuple[float, float]:
    parts = re.split(r"[,;:]|\.\.", over) if isinstance(over, str) else over or ()
    try:
        start, end = (float(Formula(str(part), ())()) for part in parts)
    except (InputError, TypeError, ValueError):
        start = end = math.nan
    if not 0 < abs(end - start) < math.inf:
        raise InputError("give the first and last x, as in 1,2 or 0,pi/2", place="--range")
    return start, end
