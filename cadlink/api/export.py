"""`cadlink.export`: frames, animations, drawings, tables and simulator models."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral
from os import PathLike
from pathlib import Path

from cadlink.exporters.animation.gltf import gltf_bytes, gltf_note, keys_needed, sampling_warnings
from cadlink.exporters.frames import write_step_frames, write_stl_frames
from cadlink.exporters.output.folder import OutputFolder
from cadlink.geometry.scene import Scene, scene_of
from cadlink.loading import Loadable, load
from cadlink.solver.errors import AnalysisError, InputError
from cadlink.solver.model import Finding, Mechanism
from cadlink.solver.motion import Motion, analyse_motion, motion_of
from cadlink.solver.names import suggestion
from cadlink.solver.results import Progress, Result
from cadlink.solver.wording import once_each
from cadlink.working_range import in_working_range

__all__ = ["FORMATS", "SIMULATOR_FORMATS", "Export", "export"]


@dataclass(frozen=True)
class _Format:
    steps: int
    max_steps: int


FORMATS = {
    "step": _Format(36, 100_000),
    "stl": _Format(36, 100_000),
    "dxf": _Format(360, 100_000),
    "glb": _Format(360, 100_000),
    # The encoder holds every picture in memory.
    "gif": _Format(60, 1000),
    # The rows that a spreadsheet holds.
    "csv": _Format(360, 1_000_000),
    # Models for simulators hold no samples.
    "mjcf": _Format(360, 100_000),
    "urdf": _Format(360, 100_000),
}
_OTHER_NAMES = {"stp": "step", "gltf": "glb", "mujoco": "mjcf"}
#: These hold the mechanism, not one motion of it.
SIMULATOR_FORMATS = ("mjcf", "urdf")

#: Assumptions and warnings.
_Notes = tuple[Sequence[str], Sequence[str]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Export(Result):
    """The result of `cadlink.export`.

    Attributes:
        format: The format that was written, such as "step".
        folder: The output folder.
        files: The files that were written.
        samples: The number of samples of the motion.
        duration: The time from the first sample to the last, in s.
        findings: Where collisions prevent a motion that the joints allow. They are also the first
            `warnings`.
    """

    format: str
    folder: Path
    files: tuple[Path, ...] = field(repr=False)
    samples: int
    duration: float
    findings: tuple[Finding, ...] = ()


def export(
    mechanism: Loadable,
    format: str,
    output: str | PathLike[str],
    *,
    steps: int | None = None,
    duration: float | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Export:
    """Write frames, an animation, drawings, tables or a simulator model.

    Either all the files are written, or none is.

    Args:
        mechanism: A `Mechanism`, or anything that `cadlink.load` takes, such as a path.
        format: "step" or "stl" for one frame per sample, "glb" or "gif" for an animation, "dxf" for
            drawings, or "csv" for tables. "mjcf" and "urdf" write the mechanism for a simulator,
            with its meshes, in SI units.
        output: The folder to write to.
        steps: The number of equal time steps. By default it is 36 for frames, 60 for a GIF, and
            otherwise 360; a glTF of many turns gets more.
        duration: The time to export, in s. By default it is one cycle, or the working range.
        force: Also replace files that were edited, or that cadlink did not write. An input file is
            never replaced.
        progress: A function that is called with (work done, total work) during long steps.

    Returns:
        An `Export`, whose `files` are the paths that were written.

    Raises:
        InputError: The input or an argument is not valid.
        AnalysisError: The mechanism cannot move as prescribed.
        OutputError: A file cannot be written, or would replace an input or an edited file.

    Example:
        >>> import cadlink
        >>> path = cadlink.example("four-bar.toml")
        >>> [file.name for file in cadlink.export(path, "csv", "tables", steps=36).files]
        ['motion.csv', 'forces.csv']
    """
    format = _format_named(format)
    by_default = steps is None
    steps = FORMATS[format].steps if steps is None else steps
    if not isinstance(steps, Integral) or not 1 <= steps <= FORMATS[format].max_steps:
        raise InputError(f"{format} takes from 1 to {FORMATS[format].max_steps} steps, not {steps}")
    ignored = []
    if format in SIMULATOR_FORMATS and not (by_default and duration is None):
        ignored.append(f"{format.upper()} holds no samples, so steps and duration are not used.")
        steps, duration = FORMATS[format].steps, None
    mechanism = in_working_range(load(mechanism), progress)
    motion = analyse_motion(mechanism, steps=steps, duration=duration)
    if by_default and format == "glb" and (keys := keys_needed(motion)) > steps:
        motion = motion_of(motion.course, keys)
    with OutputFolder(output, inputs=mechanism.files, force=force) as out:
        if format == "csv":
            assumptions, warnings = _write_tables(out, mechanism, motion)
        else:
            scene = scene_of(motion)
            assumptions, warnings = _write_scene(out, format, scene, motion, progress)
            assumptions = (*scene.solids.assumptions, *assumptions)
            warnings = (*scene.solids.warnings, *warnings)
    return Export(
        format=format,
        folder=out.folder,
        files=tuple(out.paths),
        findings=mechanism.findings,
        samples=len(motion.time),
        duration=float(motion.time[-1] - motion.time[0]),
        assumptions=once_each(motion.assumptions, assumptions),
        warnings=once_each(motion.warnings, warnings, ignored, out.warnings),
    )


def _format_named(text: str) -> str:
    name = str(text).lower().lstrip(".")
    name = _OTHER_NAMES.get(name, name)
    if name not in FORMATS:
        raise InputError(f"there is no format {text!r}{suggestion(name, FORMATS)}")
    return name


def _write_scene(
    out: OutputFolder, format: str, scene: Scene, motion: Motion, progress: Progress | None
) -> _Notes:
    match format:
        case "step":
            return (), write_step_frames(out, scene, progress=progress)
        case "stl":
            return (), write_stl_frames(out, scene, progress=progress)
        case "glb":
            out.write("motion.glb", gltf_bytes(scene))
            return [gltf_note(scene)], sampling_warnings(motion)
        case "mjcf" | "urdf":
            from cadlink.exporters.simulators import write_mjcf, write_urdf

            return (write_mjcf if format == "mjcf" else write_urdf)(out, scene, motion.course)
        case "gif":
            from cadlink.exporters.animation.gif import gif_bytes

            out.write("motion.gif", gif_bytes(scene, progress))
            return (), sampling_warnings(motion)
    from cadlink.exporters.drawings import write_drawings

    return write_drawings(out, scene, motion)


def _write_tables(out: OutputFolder, mechanism: Mechanism, motion: Motion) -> _Notes:
    from cadlink.api.forces import forces
    from cadlink.exporters.tables.csv_table import write_csv

    write_csv(out, "motion.csv", motion)
    out.replaces("forces.csv")
    try:
        found = forces(mechanism, motion=motion)
    except AnalysisError as error:
        return (), [f"There is no forces.csv: {error.cause}"]
    write_csv(out, "forces.csv", found)
    return found.assumptions, found.warnings
