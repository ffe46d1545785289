"""A task from rows of numbers, with the checks that every source of targets goes through."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cadlink.importers.quantities import ANGLE, LENGTH
from cadlink.importers.tables import Column, Columns, read_table
from cadlink.solver.arrays import Array
from cadlink.solver.errors import InputError
from cadlink.solver.synthesis import Task, TaskKind

__all__ = ["MAX_TARGETS", "array_task", "checked_task", "table_task"]

MAX_TARGETS = 2000
#: In mm. A task larger or smaller than this has the wrong unit, or a damaged cell.
SIZES = (1e-6, 1e9)

_X, _Y = Column("x", LENGTH, aliases=("px",)), Column("y", LENGTH, aliases=("py",))
_ANGLES = ("theta", "phi", "θ", "φ", "rotation", "winkel")
_CRANKS = ("crank", "crank angle", "crank_angle", "input", "input angle", "input_angle")
_OUTPUT = Column("output", ANGLE, aliases=("out", "output angle", "output_angle", "psi", "ψ", "y"))
_COLUMNS: dict[TaskKind, tuple[Column, ...]] = {
    "poses": (_X, _Y, Column("angle", ANGLE, aliases=(*_ANGLES, "orientation", "alpha"))),
    "path": (_X, _Y, Column("angle", ANGLE, required=False, aliases=(*_CRANKS, *_ANGLES))),
    "function": (Column("input", ANGLE, aliases=("in", "x", *_CRANKS, *_ANGLES)), _OUTPUT),
}


def table_task(kind: TaskKind, path: Path) -> Task:
    """Read the targets of a task from a CSV table."""
    table, slides = _read(kind, path)
    try:
        task = checked_task(kind, table.columns, [f"line {n}" for n in table.lines], slides=slides)
    except InputError as error:
        error.file = path
        raise
    return replace(task, assumptions=(*table.assumptions, *task.assumptions))


def array_task(kind: TaskKind, rows: ArrayLike) -> Task:
    """Make a task from rows of numbers in mm and degrees, in the order of a table's columns."""
    columns = _COLUMNS[kind]
    names = ", ".join(column.name for column in columns if column.required)
    try:
        array = np.array(rows, dtype=float)
    except (TypeError, ValueError):
        array = np.zeros(0)
    least = sum(column.required for column in columns)
    if array.ndim != 2 or not least <= array.shape[1] <= len(columns):
        raise InputError(f"the targets of a {kind} task are rows of numbers: {names}")
    if not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(array))[0, 0] + 1
        raise InputError("this is not a finite number", place=f"row {row}")
    values = {c.name: c.kind.bare * column for c, column in zip(columns, array.T, strict=False)}
    return checked_task(kind, values, [f"row {n + 1}" for n in range(len(array))])


def checked_task(
    kind: TaskKind, columns: Mapping[str, Array], places: Sequence[str], *, slides: bool = False
) -> Task:
    """Columns in mm and radians; `places` say where each row came from."""
    if len(places) > MAX_TARGETS:
        raise InputError(f"a task may have at most {MAX_TARGETS} targets; keep every tenth row")
    if len(places) < 2:
        raise InputError("a task needs at least two targets")
    if kind == "function":
        points = np.zeros(len(places), dtype=complex)
        values, inputs = columns["output"], columns["input"]
        task = Task(kind, points, values - values[0], inputs - inputs[0], slides=slides)
    else:
        task = Task(kind, columns["x"] + 1j * columns["y"])
        if "angle" in columns:
            angles = columns["angle"] - columns["angle"][0]
            task = replace(task, inputs=angles)
            if kind == "poses":
                task = Task(kind, task.points, angles, first_angle=float(columns["angle"][0]))
    _check_size(task)
    return _timed(task, places) if task.inputs is not None else _untimed(task, places)


def _read(kind: TaskKind, path: Path) -> tuple[Columns, bool]:
    """The table, and whether its output is a length."""
    try:
        return read_table(path, _COLUMNS[kind]), False
    except InputError as error:
        if kind != "function":
            raise
        try:
            return read_table(path, (_COLUMNS[kind][0], _OUTPUT.of(LENGTH))), True
        except InputError:
            raise error from None


def _check_size(task: Task) -> None:
    if task.size < SIZES[0]:
        cause = {
            "function": "the output never changes",
            "path": "all the targets are one point",
            "poses": "all the targets are at one point, so a single hinge there is enough",
        }
        raise InputError(cause[task.kind])
    if max(task.size, np.abs(task.points).max()) > SIZES[1]:
        raise InputError("a target is more than 1000 km from the origin; check the table's units")


def _timed(task: Task, places: Sequence[str]) -> Task:
    """The input must go one way. A step such as 350 to 10 is taken across the zero."""
    assert task.inputs is not None
    notes = ["Angles are measured from the first row, so each link may start at any angle."]
    inputs = task.inputs
    for angles in (task.inputs, np.unwrap(task.inputs)):
        if abs(np.sign(np.diff(angles)).sum()) == len(angles) - 1:
            inputs = angles
            break
    else:
        ways = np.sign(np.diff(inputs))
        row = int(np.argmax((ways != ways[0]) | (ways == 0))) + 1
        cause = (
            "the input angle must always increase, or always decrease, from row to row; sort the "
            "rows"
        )
        raise InputError(cause, place=places[row])
    if np.abs(inputs - task.inputs).max() > 1:
        notes.append(
            "The input angle is assumed to continue past 360°; to confirm that, write 370 "
            "instead of 10."
        )
    if abs(inputs[-1]) > math.tau * (1 + 1e-4):
        cause = "the input turns more than 360°, but a linkage repeats itself after one turn"
        raise InputError(cause, place=places[int(np.argmax(np.abs(inputs) > math.tau))])
    values = task.values
    if values is not None and not task.slides and np.abs(np.diff(values)).max() > 1.5 * math.pi:
        values = np.unwrap(values)
        notes.append("The output angle is assumed to continue past 360°, and not to jump back.")
    return replace(task, inputs=inputs, values=values, assumptions=tuple(notes))


def _untimed(task: Task, places: Sequence[str]) -> Task:
    """Drop a target that repeats the one before, and a last one that repeats the first."""
    same = np.abs(task.points - np.roll(task.points, 1)) < 1e-9 * task.size
    if task.values is not None:
        turns = np.exp(1j * task.values)
        same &= np.abs(turns - np.roll(turns, 1)) < 1e-9
    repeats = np.flatnonzero(same[1:]) + 1
    rows = np.setdiff1d(np.arange(len(task)), repeats)
    notes = []
    if len(repeats):
        more = f" and {len(repeats) - 1} more" if len(repeats) > 1 else ""
        notes.append(
            f"A target that repeats the one before is left out: {places[repeats[0]]}{more}."
        )
    if same[0]:
        rows = rows[:-1]
        notes.append(
            "The last target repeats the first, so the motion is a loop and needs a crank; "
            "delete that row to allow a rocker."
        )
    return replace(task.only(rows), closed=bool(same[0]), assumptions=tuple(notes))
