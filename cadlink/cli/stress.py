"""`cadlink stress`"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import cadlink
from cadlink.cli.findings import Builds, Seed, bearing_lines, cost_lines, peak_lines, point_lines
from cadlink.cli.options import Duration, Elements, Input, Json, Steps
from cadlink.cli.output import show
from cadlink.cli.progress import progress_bar
from cadlink.cli.questions import question_lines

if TYPE_CHECKING:
    from cadlink.solver.stress import Stress

__all__ = ["command", "summary"]


def command(
    source: Input,
    steps: Steps = 360,
    duration: Duration = None,
    builds: Builds = None,
    seed: Seed = 0,
    as_json: Json = False,
    elements: Elements = None,
) -> None:
    """Find the loads and stresses that manufacturing errors alone cause.

    The exit status is 1 if the worst case yields, buckles, cracks or binds. To include the working
    loads, use `cadlink check`.

    \b
    Example:
      cadlink stress double-parallelogram-it8.toml
      cadlink stress double-parallelogram-it8.toml --builds 10000 --seed 7 --json
    """
    mechanism = source.load(elements)
    with progress_bar("Finding stresses") as progress:
        result = cadlink.stress(
            mechanism, steps, duration, builds=builds, seed=seed, progress=progress
        )
        # Reading the lazy parts here keeps their work under the bar.
        lines = list(summary(result))
    show(result, lambda _: lines, as_json=as_json, failed=result.verdict == "fail")


def summary(stress: "Stress") -> Iterator[str]:
    """Yield the terminal lines for the stresses from manufacturing errors."""
    mechanism = stress.mechanism
    yield f"{'REVIEW' if mechanism.questions else stress.verdict.upper()}: {stress.reason}"
    yield from (finding.text for finding in mechanism.findings)
    yield from question_lines(mechanism.questions)
    yield from peak_lines(stress.peaks, mechanism)
    yield from bearing_lines(stress.bearings)
    yield from cost_lines(mechanism, stress.assembly, stress.extra_effort, stress.statistical)
    yield from point_lines(stress.points)
    if stress.advice and stress.advice.sentences:
        yield ""
        yield f"{stress.advice.heading}:"
        yield from (f"  - {sentence}" for sentence in stress.advice.sentences)
