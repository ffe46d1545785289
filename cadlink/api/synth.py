"""`cadlink.synth`: linkages for a required motion."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike

from cadlink.exporters.model_file import model_text
from cadlink.exporters.output.folder import OutputFolder
from cadlink.importers.quantities import ANGLE, LENGTH, QuantityKind, quantity
from cadlink.importers.tasks import array_task, curve_task, formula_task, parse_regions, table_task
from cadlink.importers.tasks.regions import Typed
from cadlink.importers.tasks.rows import MAX_TARGETS
from cadlink.solver.errors import CadlinkError, InputError
from cadlink.solver.names import suggestion
from cadlink.solver.results import Progress
from cadlink.solver.synthesis import (
    KIND_NAMES,
    RANKINGS,
    Design,
    Limits,
    Options,
    Synthesis,
    Task,
    TaskKind,
    synthesise,
)

__all__ = ["synth"]

PAGE = "designs.html"
MAX_COUNT, MAX_EFFORT = 50, 50

#: A number in mm or degrees, or a text with its unit.
Quantity = float | str


def synth(
    task: TaskKind,
    targets: str | PathLike[str] | ArrayLike | None = None,
    output: str | PathLike[str] | None = None,
    *,
    formula: str | None = None,
    range: str | Sequence[float] | None = None,
    input_swing: Quantity | None = None,
    output_swing: Quantity | None = None,
    layer: str | None = None,
    units: str | None = None,
    points: int | None = None,
    fixed_region: Typed | Iterable[Typed] = (),
    moving_region: Typed | Iterable[Typed] = (),
    min_link: Quantity | None = None,
    max_link: Quantity | None = None,
    crank: bool = False,
    min_transmission: Quantity | None = None,
    angle_tolerance: Quantity | None = None,
    tolerance: Quantity | None = None,
    kind: str | Iterable[str] = (),
    minimax: bool = False,
    rank: str = "error",
    count: int = 8,
    seed: int = 0,
    effort: int = 1,
    force: bool = False,
    progress: Progress | None = None,
) -> Synthesis:
    """Find linkages that guide a body, trace a path or generate a function.

    A length or an angle is a number in mm or degrees, or a text with its unit, such as "2 in".

    Args:
        task: "poses" (guide a body), "path" (guide a point) or "function" (coordinate two links).
        targets: The path of a CSV table, or its rows in mm and degrees: (x, y, angle) for poses,
            (x, y) or (x, y, crank angle) for a path, and (input, output) for a function. A path can
            also be a curve in a DXF drawing.
        output: A folder for a model file and a drawing of each design, and a page that compares
            them.
        formula: For a function with no `targets`: the output as a formula in x.
        range: The lowest and the highest x of the formula.
        input_swing, output_swing: The rotation of each link over that range, in degrees.
        layer: The DXF layer that has the path.
        units: The length unit of the DXF ("mm", "cm", "m" or "in"), if its header is wrong.
        points: The number of targets to sample from a curve or a formula.
        fixed_region: Where fixed pivots may be, in mm: a box (x1, y1, x2, y2), a circle (x, y,
            radius), or a list of these.
        moving_region: Where moving pivots may be at the first target, in the same form.
        min_link, max_link: The shortest and the longest allowed link, in mm. The frame counts for
            the longest.
        crank: The driver must turn fully.
        min_transmission: The smallest allowed transmission angle, in degrees.
        angle_tolerance: For poses: the allowed angle error at a target, in degrees.
        tolerance: The acceptable error, in mm or, for a function, in the unit of its output. If
            four-bars exceed it, six-bars are tried. By default it is 1% of the task's size.
        kind: Search only "four-bar", "slider-crank", "slotted-lever" or "six-bar"; or a list of
            these.
        minimax: For poses: fit dyads by minimax instead of least squares.
        rank: Sort the designs by "error", "transmission" or "size".
        count: The largest number of designs to return, up to 50.
        seed: The random seed. The same seed gives the same result.
        effort: Search this many times as long, up to 50.
        force: Also replace files that were edited, or that cadlink did not write. An input file is
            never replaced.
        progress: A function that is called with (work done, total work) during long steps.

    Returns:
        A `Synthesis`. Its `designs` are sorted best first, and each has a `mechanism` to analyse.

    Raises:
        InputError: The targets or an argument are not valid.
        AnalysisError: No linkage was found within the limits.
        OutputError: A file cannot be written, or would replace an input or an edited file.

    Example:
        >>> import cadlink
        >>> poses = [(0, 0, 0), (40, 30, 20), (60, 80, 50)]
        >>> best = cadlink.synth("poses", poses, kind="four-bar", count=1).designs[0]
        >>> best.kind, best.max_error < 1e-6
        ('four-bar', True)
    """
    _choose(task, ("poses", "path", "function"), "the task")
    path = Path(targets) if isinstance(targets, str | PathLike) else None
    is_drawing = path is not None and path.suffix.lower() in (".dxf", ".dwg")
    _only_for(formula is not None, "--formula", range=range, input_swing=input_swing)
    _only_for(formula is not None, "--formula", output_swing=output_swing)
    _only_for(is_drawing, "a path in a DXF", layer=layer, units=units)
    _only_for(is_drawing or formula is not None, "a DXF curve or a formula", points=points)
    _only_for(task == "poses", "poses", angle_tolerance=angle_tolerance, minimax=minimax or None)
    _only_for(task == "function" and targets is None, "a function with no table", formula=formula)
    points = points if points is None else _whole(points, "--points", 3, MAX_TARGETS - 1)
    if formula is not None:
        swings = _swing(input_swing, "--input-swing"), _swing(output_swing, "--output-swing")
        asked = formula_task(
            formula, range, input_swing=swings[0], output_swing=swings[1], points=points
        )
    else:
        asked = _read(task, targets, path, is_drawing, layer, units, points)
    limits = Limits(
        fixed=parse_regions(fixed_region, "--fixed-region"),
        moving=parse_regions(moving_region, "--moving-region"),
        shortest=_size(min_link, LENGTH, "--min-link") or 0.0,
        longest=_size(max_link, LENGTH, "--max-link") or math.inf,
        crank=crank or asked.closed,
        transmission=_least_angle(min_transmission),
        angle_tolerance=_size(angle_tolerance, ANGLE, "--angle-tolerance", zero=True) or 0.0,
    )
    if limits.shortest >= limits.longest:
        raise InputError("it must be less than --max-link", place="--min-link")
    kinds = [kind] if isinstance(kind, str) else list(kind)
    options = Options(
        limits=limits,
        kinds=tuple(_choose(name, KIND_NAMES, "--kind") for name in kinds) or KIND_NAMES,
        tolerance=_size(tolerance, ANGLE if asked.has_angular_error else LENGTH, "--tolerance"),
        minimax=minimax,
        rank=_choose(rank, tuple(RANKINGS), "--rank"),
        count=_whole(count, "--count", 1, MAX_COUNT),
        seed=_whole(seed, "--seed", 0, 2**63),
        effort=_whole(effort, "--effort", 1, MAX_EFFORT),
    )
    try:
        result = synthesise(asked, options, progress)
    except CadlinkError as error:
        error.file = path
        raise
    if output is None:
        return result
    title = path.name if path else formula or task
    return _write(result, OutputFolder(output, inputs=[path] if path else [], force=force), title)


def _read(
    task: TaskKind,
    targets: str | PathLike[str] | ArrayLike | None,
    path: Path | None,
    is_drawing: bool,
    layer: str | None,
    units: str | None,
    points: int | None,
) -> Task:
    if targets is None:
        instead = ", or --formula with --range" if task == "function" else ""
        raise InputError(f"give a table of targets{instead}")
    if path is None:
        return array_task(task, targets)  # type: ignore[arg-type]
    if not is_drawing:
        return table_task(task, path)
    if task != "path":
        raise InputError(f"a drawing can give only a path; {task} needs a table", file=path)
    return curve_task(path, layer=layer, units=units, points=points)


def _write(result: Synthesis, folder: OutputFolder, title: str) -> Synthesis:
    from cadlink.exporters.comparison import comparison_page
    from cadlink.exporters.drawings import design_drawing

    designs = []
    with folder:
        for number, design in enumerate(result.designs, 1):
            name = f"design-{number}"
            named = replace(design, mechanism=replace(design.mechanism, name=name))
            text = model_text(named.mechanism, comment=_comment(design, result, title))
            model = folder.write(f"{name}.toml", text)
            drawing = folder.write(f"{name}.dxf", design_drawing(named, result))
            designs.append(replace(named, model=model.absolute(), drawing=drawing.absolute()))
        result = replace(result, designs=tuple(designs), page=folder.folder.absolute() / PAGE)
        folder.write(PAGE, comparison_page(result, title))
        folder.replaces("design-*.toml", "design-*.dxf")
    return replace(result, warnings=(*result.warnings, *folder.warnings))


def _comment(design: Design, result: Synthesis, title: str) -> str:
    output = f" The output is joint {design.output_joint}." if design.output_joint else ""
    return (
        f"A {design.kind} for {title}, drawn at the first target.\n"
        f"Its largest error is {design.max_error:.4g} {result.error_unit}, and the driver turns "
        f"{design.driver_angles[-1]:.1f} degrees to the last target.{output}"
    )


def _only_for(applies: bool, what: str, **given: object) -> None:
    """An option that would do nothing is refused, not ignored."""
    for name, value in given.items():
        if value is not None and not applies:
            raise InputError(f"this applies only to {what}", place=f"--{name.replace('_', '-')}")


def _choose(name: str, choices: Sequence[str], option: str) -> str:
    if name not in choices:
        raise InputError(f"{name!r} is not known{suggestion(str(name), choices)}", place=option)
    return name


def _whole(number: int, option: str, least: int, most: int) -> int:
    if not hasattr(number, "__index__") or not least <= number <= most:
        raise InputError(f"give a whole number from {least} to {most}", place=option)
    return int(number)


def _measure(given: Quantity, kind: QuantityKind, option: str) -> float:
    try:
        return quantity(given, kind)
    except InputError as error:
        raise InputError(error.cause, place=option) from None


def _size(
    given: Quantity | None, kind: QuantityKind, option: str, *, zero: bool = False
) -> float | None:
    value = None if given is None else _measure(given, kind, option)
    if value is not None and (value < 0 or (value == 0 and not zero)):
        raise InputError(f"give {kind.name} greater than zero", place=option)
    return value


def _least_angle(given: Quantity | None) -> float:
    angle = _size(given, ANGLE, "--min-transmission", zero=True)
    if angle is not None and angle >= math.pi / 2:
        raise InputError("give an angle below 90°", place="--min-transmission")
    # At zero a linkage could change branch.
    return 0.0 if angle is None else max(angle, math.radians(0.5))


def _swing(given: Quantity | None, option: str) -> float | None:
    swing = None if given is None else math.degrees(_measure(given, ANGLE, option))
    if swing is not None and not 0 < abs(swing) <= 360 + 1e-9:
        raise InputError("give an angle between -360° and 360°, and not zero", place=option)
    return swing
