"""`cadlink check`"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cadlink
from cadlink.cli.brief import brief
from cadlink.cli.findings import Builds, Seed, bearing_lines, cost_lines, peak_lines, point_lines
from cadlink.cli.options import MAX_STEPS, Elements, Force, Input, Json, Verbose
from cadlink.cli.output import print_lines, show
from cadlink.cli.progress import progress_bar
from cadlink.cli.questions import Strict, question_lines
from cadlink.solver.wording import counted, listing

if TYPE_CHECKING:
    from cadlink.solver.check import Check
    from cadlink.solver.structure import Structure

__all__ = ["command", "summary"]

#: Groups of joints that the summary lists; the JSON has them all.
MAX_GROUPS = 4

Poses = Annotated[
    int | None,
    typer.Option(
        "--steps",
        metavar="N",
        min=1,
        max=MAX_STEPS,
        help="The number of steps in the motion. Default: 12 to 72 for each turn, and more near "
        "the peaks.",
    ),
]
Redesigns = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="DIR",
        help="Write each redesign into this folder as a model file.",
    ),
]


def command(
    source: Input,
    output: Redesigns = None,
    steps: Poses = None,
    builds: Builds = None,
    seed: Seed = 0,
    strict: Strict = False,
    verbose: Verbose = False,
    force: Force = False,
    as_json: Json = False,
    elements: Elements = None,
) -> None:
    """Check whether the design moves, binds or breaks, and say what to change.

    The design fails (exit status 1) if it cannot move, if its drag exceeds `max_drag`, or if the
    working loads and the worst manufacturing errors together overload a bearing or make a link
    yield, buckle or crack. REVIEW means that an open question could change the verdict.

    \b
    Example:
      cadlink check double-parallelogram-it8.toml
      cadlink check four-bar.dxf -o redesigns
    """
    mechanism = source.load(elements)
    with progress_bar("Checking") as progress:
        result = cadlink.check(mechanism, steps, builds=builds, seed=seed, progress=progress)
    if output is not None:
        from cadlink.api.check import write_redesigns

        paths = write_redesigns(result, output, force=force)
        print_lines(
            [f"Wrote {path}" for path in paths] or ["There is no redesign to write."], err=True
        )
    failed = result.verdict == "fail" or (strict and result.standing == "review")
    show(result, summary if verbose else brief, as_json=as_json, failed=failed, notes=verbose)


def summary(check: "Check") -> Iterator[str]:
    """Yield the terminal lines of `check --verbose`."""
    yield f"{check.standing.upper()}: {check.headline}"
    yield from (finding.text for finding in check.findings)
    yield from question_lines(check.questions)
    yield ""
    yield from _structure(check.structure)
    for name, own in check.ranges.items():
        yield f"Driver {name} {own.verb} {own.text}."
    if check.peaks:
        yield from peak_lines(check.peaks, check.mechanism)
        yield from bearing_lines(check.bearings)
    yield from cost_lines(check.mechanism, check.assembly, check.extra_effort, check.statistical)
    yield from point_lines(check.points)
    if check.advice and check.advice.sentences:
        yield ""
        yield f"{check.advice.heading}, with the same joints:"
        yield from (f"  - {sentence}" for sentence in check.advice.sentences)
    if check.redesigns:
        yield ""
        aim = (
            "stop the binding"
            if check.redesigns[0].keeps_joints
            else "remove the redundant constraints"
        )
        yield f"To {aim} (`check -o DIR` writes each as a model file):"
        yield from (f"  - {design.summary}" for design in check.redesigns)


def _structure(structure: "Structure") -> Iterator[str]:
    counts = (
        counted(structure.moving_bodies, "moving link"),
        counted(structure.joints, "joint"),
        counted(structure.loops, "loop"),
    )
    yield f"{'Planar' if structure.planar else 'Spatial'}, with {listing(counts)}."
    formula = f"{structure.formula_mobility} in space"
    if structure.planar:
        formula += f" and {structure.planar_formula_mobility} in the plane"
    spins = listing([group[0] for group in structure.local_freedoms])
    idle = f", not counting the free spin of {spins}" if spins else ""
    yield f"Mobility {structure.mobility}{idle}. The Grübler-Kutzbach formula gives {formula}."
    if structure.assur_groups:
        kinds = Counter(group.kind for group in structure.assur_groups)
        groups = (kind if count == 1 else f"{count} × {kind}" for kind, count in kinds.items())
        yield f"Assur groups: {', '.join(groups)}."
    for group in structure.rigid_groups[:MAX_GROUPS]:
        yield f"{listing(group)} are locked together, and move as one link."
    yield from _redundancy(structure)


def _redundancy(structure: "Structure") -> Iterator[str]:
    if shared := structure.redundant_bearings:
        which = listing(f"{name} ({own.bearings} bearings)" for name, own in shared.items())
        count = counted(structure.redundant_within_joints, "redundant constraint")
        yield f"{count} inside joints: {which}."
    if not structure.redundant_constraints:
        yield from ["No constraint is redundant."] * (not shared)
        return
    within = structure.planar_redundant_constraints
    plane = "" if within is None else f" ({within or 'none'} in the plane of motion)"
    yield (
        f"{counted(structure.redundant_constraints, 'redundant constraint')}{plane}. They load "
        "these joints:"
    )
    groups: dict[tuple[str, ...], list[str]] = {}
    for name, joint in structure.redundant_joints.items():
        groups.setdefault(joint.directions, []).append(name)
    for directions, names in list(groups.items())[:MAX_GROUPS]:
        yield f"  - {listing(names)}: {', '.join(directions)}"
    if rest := sum(map(len, list(groups.values())[MAX_GROUPS:])):
        yield f"  - {counted(rest, 'more joint')}; see --json"
