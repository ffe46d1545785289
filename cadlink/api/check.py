"""`cadlink.check`: will it bind or break, why, and what to change."""

from os import PathLike
from pathlib import Path

from cadlink.loading import Loadable, load
from cadlink.solver.check import Check, analyse_check
from cadlink.solver.motion import Motion
from cadlink.solver.results import Progress
from cadlink.solver.stress import TrialSettings
from cadlink.working_range import in_working_range

__all__ = ["check", "redesign_files", "write_redesigns"]


def check(
    mechanism: Loadable,
    steps: int | None = None,
    *,
    builds: int | None = None,
    seed: int = 0,
    motion: Motion | None = None,
    progress: Progress | None = None,
) -> Check:
    """Check whether a design moves, binds or breaks, and say what to change.

    The check applies the working loads and the worst combination of manufacturing errors together,
    over the whole motion. The design fails if it cannot move, if its drag exceeds `max_drag`, if a
    bearing is overloaded, or if a link yields, buckles or cracks by fatigue. Where the model gives
    no tolerances, fits, sections or materials, the check assumes them and lists them in
    `assumptions`.

    Args:
        mechanism: A `Mechanism`, or anything that `cadlink.load` takes, such as a path.
        steps: The number of steps in the motion. By default it is 12 to 72 for each turn, with more
            near the peaks.
        builds: The number of random builds in the Monte Carlo study. By default the study runs only
            if tolerances make the design fail.
        seed: The random seed. The same seed gives the same result.
        motion: A result of `cadlink.motion` for this mechanism. Only that motion is checked, and it
            is not calculated again.
        progress: A function that is called with (work done, total work) during long steps.

    Returns:
        A `Check`. Read `standing` ("pass", "review" or "fail") and `headline` first; "review" means
        that one of the `questions` could change the `verdict`. `structure` has the mobility and the
        redundant constraints, `peaks` the worst stresses (MPa) and forces (N), and `advice` and
        `redesigns` say what to change. A design that fails raises no error.

    Raises:
        InputError: The input or an argument is not valid.
        AnalysisError: The mechanism is beyond a limit of the analysis, such as its size.

    Example:
        >>> import cadlink
        >>> path = cadlink.example("four-bar.toml")
        >>> result = cadlink.check(path)
        >>> result.standing
        'pass'
        >>> result.structure.mobility, result.structure.redundant_constraints
        (1, 3)
    """
    loaded = load(mechanism) if motion else in_working_range(load(mechanism), progress)
    return analyse_check(loaded, TrialSettings(builds, seed, progress), steps, motion)


def redesign_files(result: Check) -> dict[str, str]:
    """A model file's text for each suggested redesign, by file name."""
    from cadlink.exporters.model_file import model_text

    return {
        f"redesign_{number}.toml": model_text(design.mechanism, comment=design.summary)
        for number, design in enumerate(result.redesigns, 1)
    }


def write_redesigns(
    result: Check, output: str | PathLike[str], *, force: bool = False
) -> list[Path]:
    """Write them into a folder, in place of any earlier ones that have not been edited."""
    from cadlink.exporters.output.folder import OutputFolder

    with OutputFolder(output, inputs=result.mechanism.files, force=force) as folder:
        folder.replaces("redesign_*.toml")
        return [folder.write(name, text) for name, text in redesign_files(result).items()]
