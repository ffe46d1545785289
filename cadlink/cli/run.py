"""`cadlink run`."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cadlink
from cadlink.cli import check, forces, motion
from cadlink.cli.brief import brief
from cadlink.cli.options import Duration, Elements, Folder, Force, Input, Json, Steps, Verbose
from cadlink.cli.output import (
    BAD_INPUT,
    FAILED,
    print_error,
    print_json,
    print_lines,
    print_notes,
)
from cadlink.cli.progress import progress_bar
from cadlink.cli.questions import Strict
from cadlink.cli.watch import watch
from cadlink.solver.wording import counted

if TYPE_CHECKING:
    from cadlink.api.run import Run

__all__ = ["command", "summary"]

_PARTS = (
    "check, motion, forces, stress, interference, report, tables, animation, drawings, step, stl, "
    "redesigns"
)


def command(
    source: Input,
    output: Folder = Path("out"),
    steps: Steps = 360,
    duration: Duration = None,
    frames: Annotated[
        int,
        typer.Option(
            "--frames", metavar="N", min=1, help="The number of steps in the STEP and STL frames."
        ),
    ] = 36,
    only: Annotated[
        list[str] | None,
        typer.Option("--only", metavar="A,B", help=f"Run only these parts: {_PARTS}."),
    ] = None,
    skip: Annotated[
        list[str] | None, typer.Option("--skip", metavar="A,B", help="Run all parts except these.")
    ] = None,
    watching: Annotated[
        bool,
        typer.Option(
            "--watch", help="Keep running, and repeat the analysis whenever INPUT changes."
        ),
    ] = False,
    strict: Strict = False,
    verbose: Verbose = False,
    force: Force = False,
    as_json: Json = False,
    elements: Elements = None,
) -> None:
    """Run every analysis that applies, and write a report, tables, drawings and frames.

    The analyses are check, motion, forces, stress and interference. The exit status is 1 if the
    design fails its check.

    \b
    Example:
      cadlink run four-bar.dxf -o out
      cadlink run arm.step -o out --watch --only report
    """
    if watching and as_json:
        raise typer.BadParameter("--watch cannot be used with --json; read results.json instead")

    def study(include: Callable[[Iterable[Path]], None] = lambda _: None) -> "Run":
        mechanism = source.load(elements)
        include(mechanism.files)
        with progress_bar("Running") as progress:
            result = cadlink.run(
                mechanism,
                output,
                steps=steps,
                duration=duration,
                frames=frames,
                only=only or (),
                skip=skip or (),
                force=force,
                live=watching,
                progress=progress,
            )
        if as_json:
            print_json(result.to_dict())
        elif verbose:
            _print(result, mechanism.is_loaded)
        else:
            _print_briefly(result)
        return result

    if watching:
        watch(source.path, study)
    result = study()
    if "check" in result.skipped:
        print_error(f"{source.path}: there is no verdict: {result.skipped['check']}")
        raise typer.Exit(BAD_INPUT)
    if result.verdict == "fail" or (strict and result.standing == "review"):
        raise typer.Exit(FAILED)


def _print_briefly(result: "Run") -> None:
    """Of the warnings, those about the files, which the report does not show."""
    print_lines([*(brief(result.check) if result.check else ()), *_skipped(result)])
    folder = [text for text in result.warnings if "earlier" in text or not result.check]
    print_notes((), folder)
    print_lines([*_last_word(result), *_written(result)])


def _print(result: "Run", is_loaded: bool) -> None:
    """The way to the report comes last, where it is still on the screen."""
    print_lines(summary(result, is_loaded))
    print_notes(result.assumptions, result.warnings)
    print_lines([*_last_word(result), *_written(result)])


def summary(result: "Run", is_loaded: bool = True) -> Iterator[str]:
    """The whole of the check; of the others, the sentences without the tables.

    With no load, forces are only those of inertia at an assumed speed, and are left out.
    """
    blocks = [
        check.summary(result.check) if result.check else (),
        takewhile(bool, motion.summary(result.motion)) if result.motion else (),
        takewhile(bool, forces.summary(result.forces)) if result.forces and is_loaded else (),
        result.interference.summary if result.interference else (),
        _skipped(result),
    ]
    for number, block in enumerate(filter(None, map(list, blocks))):
        yield from [""] * bool(number) + block


def _skipped(result: "Run") -> Iterator[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in result.skipped.items():
        by_reason.setdefault(reason, []).append(name)
    for reason, names in by_reason.items():
        yield f"Skipped {', '.join(names)}: {reason.rstrip('.')}."


def _last_word(result: "Run") -> Iterator[str]:
    """The standing again, since its first telling may have scrolled away, and any collision."""
    if result.standing is None:
        return
    found, words = result.interference, f"The result is {result.standing.upper()}."
    real = [collision for collision in found.collisions if not collision.generated] if found else []
    if found and real:
        but = (
            "But the verdict does not include collisions:" if result.verdict == "pass" else "Also,"
        )
        words += f" {but} {found.sentence(real[0])}"
    yield from ("", words)


def _written(result: "Run") -> Iterator[str]:
    tops = Counter(
        path.relative_to(result.folder).parts[:2][:-1] or path.name for path in result.files
    )
    names = [
        top if isinstance(top, str) else f"{top[0]}/ ({counted(count, 'file')})"
        for top, count in tops.items()
    ]
    if names:
        yield from ("", f"Wrote into {result.folder}: {', '.join(names)}.")
    if result.report:
        yield f"Open {result.report} in a browser."
