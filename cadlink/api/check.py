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
    """The structure, and a verdict on the working loads and the worst errors together.

    `steps` is chosen to suit the mechanism's size unless it is given. Random `builds` are tried if
    it fails or if a number is given. `motion` saves finding the motion again, and limits the check
    to that motion.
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
