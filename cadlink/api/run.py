"""`cadlink.run`: everything that applies, into one folder."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

from cadlink.api.check import redesign_files
from cadlink.exporters.animation.gltf import gltf_bytes, keys_needed, sampling_warnings
from cadlink.exporters.frames import write_step_frames, write_stl_frames
from cadlink.exporters.output.folder import OutputFolder
from cadlink.exporters.report.live_reload import STAMP, with_live_reload
from cadlink.exporters.tables.csv_table import write_csv
from cadlink.geometry.interference import InterferenceResult
from cadlink.geometry.scene import scene_of
from cadlink.kept_files import KeptFiles
from cadlink.loading import Loadable, load
from cadlink.solver.check import Check
from cadlink.solver.errors import InputError
from cadlink.solver.motion import Motion, motion_of
from cadlink.solver.names import suggestion
from cadlink.solver.results import Progress, Result
from cadlink.solver.statics import Forces
from cadlink.solver.stress import Stress
from cadlink.solver.wording import listing, once_each
from cadlink.study import ANALYSES, Study
from cadlink.working_range import in_working_range

__all__ = ["Run", "run"]

MAX_FRAMES = 100_000

#: Each kind of output, with the files that it may have left from an earlier run.
_OUTPUTS = {
    "report": ("report.html",),
    "tables": ("results.json", "motion.csv", "forces.csv", "stress.csv"),
    "animation": ("motion.glb",),
    "drawings": ("drawings/*.dxf",),
    "step": ("step/*.step", "step/*.json"),
    "stl": ("stl/*.stl", "stl/*.json", "stl/parts/*.stl"),
    "redesigns": ("redesigns/*.toml",),
}
#: The analysis without which such a file is not written.
_NEEDS = {"forces.csv": "forces", "stress.csv": "stress", "redesigns/*.toml": "check"}
PARTS = (*ANALYSES, *_OUTPUTS)


@dataclass(frozen=True, kw_only=True, eq=False)
class Run(Result):
    """The result of `cadlink.run`.

    Attributes:
        verdict: The check's verdict, "pass" or "fail"; None if there was no check.
        skipped: The reason why each part that does not apply was left out, by name.
        folder: The output folder.
        report: The path of report.html, or None.
        files: The files that were written.
        check, motion, forces, stress, interference: The result of the function of that name. It is
            None if that analysis was not asked for, or was skipped.
    """

    verdict: str | None
    skipped: Mapping[str, str]
    folder: Path
    report: Path | None = None
    files: tuple[Path, ...] = field(default=(), repr=False)
    check: Check | None = field(repr=False)
    motion: Motion | None = field(repr=False)
    forces: Forces | None = field(repr=False)
    stress: Stress | None = field(repr=False)
    interference: InterferenceResult | None = field(repr=False)

    json_properties: ClassVar = ("standing",)

    @property
    def standing(self) -> str | None:
        """The check's standing: "pass", "review" or "fail". None if there was no check."""
        return self.check.standing if self.check else None

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document. Each analysis in it is complete, as its command prints it."""
        document = super().to_dict()
        for name in filter(document.get, ANALYSES):
            document[name] = {"schema": self.schema, "units": self.units, **document[name]}
        return document


def run(
    mechanism: Loadable,
    output: str | PathLike[str],
    *,
    steps: int = 360,
    duration: float | None = None,
    frames: int = 36,
    only: str | Iterable[str] = (),
    skip: str | Iterable[str] = (),
    force: bool = False,
    live: bool = False,
    progress: Progress | None = None,
) -> Run:
    """Run every analysis that applies, and write a report, tables, drawings and frames.

    Either all the files are written, or none is. They replace an earlier run's files of the same
    kinds. Other kinds stay, and the report marks those that are out of date.

    Args:
        mechanism: A `Mechanism`, or anything that `cadlink.load` takes, such as a path.
        output: The folder to write to.
        steps: The number of equal time steps. The result has `steps` + 1 samples.
        duration: The time to analyse, in s. By default it is one cycle, or the working range.
        frames: The number of steps in the STEP and STL frames.
        only: Run only these parts. The analyses are "check", "motion", "forces", "stress" and
            "interference". The outputs are "report", "tables", "animation", "drawings", "step",
            "stl" and "redesigns".
        skip: Run all parts except these.
        force: Also replace files that were edited, or that cadlink did not write. An input file is
            never replaced.
        live: Make the report reload itself in the browser after the next run.
        progress: A function that is called with (work done, total work) during long steps.

    Returns:
        A `Run`, with the `standing`, the result of each analysis, and the `files`. An analysis that
        does not apply is listed in `skipped`, and raises no error.

    Raises:
        InputError: The input or an argument is not valid.
        OutputError: A file cannot be written, or would replace an input or an edited file.

    Example:
        >>> import cadlink
        >>> path = cadlink.example("four-bar.toml")
        >>> result = cadlink.run(path, "out", steps=36, only=["check", "motion", "report"])
        >>> result.standing, result.report.name
        ('pass', 'report.html')
    """
    parts = _chosen(only, skip)
    if not isinstance(frames, Integral) or not 1 <= frames <= MAX_FRAMES:
        raise InputError(f"frames must be a whole number from 1 to {MAX_FRAMES}, not {frames!r}")
    mechanism = in_working_range(load(mechanism), progress)
    study = Study(
        mechanism, parts, steps=steps, duration=duration, frames=frames, progress=progress
    )
    with OutputFolder(output, inputs=mechanism.files, force=force) as out, study:
        renewed = _renewed(parts)
        out.replaces(*renewed, *[STAMP] * ("report" in parts))
        kept = (glob for globs in _OUTPUTS.values() for glob in globs if glob not in renewed)
        earlier = KeptFiles(out.folder, kept, mechanism)
        # The analyses come second, since they wait for the work in the background.
        warnings = _write_motion(out, study, parts)
        result = _analysed(study, out.folder)
        if parts & {"report", "animation", "drawings", "step", "stl"}:
            result = _noting(result, study.scene.solids.assumptions, study.scene.solids.warnings)
            result = _noting(result, (), warnings)
        if "drawings" in parts:
            result = _noting(result, *_write_drawings(out, study))
        if "redesigns" in parts and result.check:
            for name, text in redesign_files(result.check).items():
                out.write(f"redesigns/{name}", text)
        if "tables" in parts:
            _write_tables(out, result)
        if "report" in parts:
            result = replace(result, report=_write_report(out, study, result, earlier, live=live))
        files = tuple(out.paths)
        if files:
            earlier.record(out, renewed)
    return replace(_noting(result, (), (*out.warnings, *_outdated(earlier))), files=files)


def _renewed(parts: set[str]) -> list[str]:
    """The globs of the files that this run writes, or would if they applied."""
    return [
        glob
        for output, globs in _OUTPUTS.items()
        for glob in globs
        if output in parts and _NEEDS.get(glob, output) in parts
    ]


def _outdated(earlier: KeptFiles) -> list[str]:
    tops = dict.fromkeys("".join(name.partition("/")[:2]) for name in earlier.outdated)
    text = f"These files are from an earlier run, and are out of date: {listing(tops, len(PARTS))}."
    return [text] if tops else []


def _chosen(only: str | Iterable[str], skip: str | Iterable[str]) -> set[str]:
    """Outputs that are asked for alone bring the analyses that they show."""
    asked = _names(only) or set(PARTS)
    if asked.isdisjoint(ANALYSES):
        asked |= set(ANALYSES) if asked & {"report", "tables"} else {"check"}
    return asked - _names(skip)


def _names(given: str | Iterable[str]) -> set[str]:
    texts = [given] if isinstance(given, str) else given
    names = {name.strip().lower() for text in texts for name in text.split(",")} - {""}
    for name in names.difference(PARTS):
        raise InputError(f"a run has no part {name!r}{suggestion(name, PARTS)}")
    return names


def _analysed(study: Study, folder: Path) -> Run:
    check, motion, forces = study.check, study.motion, study.forces
    stress, interference = study.stress, study.interference
    result = Run(
        verdict=check.verdict if check else None,
        skipped={name: study.skipped[name] for name in ANALYSES if name in study.skipped},
        folder=folder,
        check=check,
        motion=motion,
        forces=forces,
        stress=stress,
        interference=interference,
    )
    for part in (check, motion, forces, stress, interference, study.mechanism):
        if part is not None:
            result = _noting(result, part.assumptions, part.warnings)
    return result


def _noting(result: Run, assumptions: Iterable[str], warnings: Iterable[str]) -> Run:
    return replace(
        result,
        assumptions=once_each(result.assumptions, assumptions),
        warnings=once_each(result.warnings, warnings),
    )


def _write_motion(out: OutputFolder, study: Study, parts: set[str]) -> list[str]:
    """Write the animation and the frames, and return the warnings."""
    warnings: list[str] = []
    if "animation" in parts and study.motion:
        motion, scene = study.motion, study.scene
        if (keys := keys_needed(motion)) >= len(motion.time):
            scene = scene_of(motion := motion_of(motion.course, keys), scene.solids)
        out.write("motion.glb", gltf_bytes(scene))
        warnings += sampling_warnings(motion)
    for name, write in (("step", write_step_frames), ("stl", write_stl_frames)):
        if name in parts:
            warnings += write(out, study.frames, f"{name}/", study.progress)
    return warnings


def _write_drawings(out: OutputFolder, study: Study) -> tuple[Iterable[str], Iterable[str]]:
    """Write the drawings, and return the assumptions and the warnings."""
    files, assumptions, warnings = study.drawings
    for name, content in files.items():
        out.write(f"drawings/{name}", content)
    return assumptions, warnings


def _write_tables(out: OutputFolder, result: Run) -> None:
    for name in ("motion", "forces", "stress"):
        if found := getattr(result, name):
            write_csv(out, f"{name}.csv", found)
    document = result.to_dict()
    for name in ("folder", "report", "files"):
        del document[name]
    out.write("results.json", json.dumps(document, allow_nan=False))


def _write_report(
    out: OutputFolder, study: Study, result: Run, earlier: KeptFiles, *, live: bool
) -> Path:
    from cadlink.exporters.report import report_html

    skipped = [f"Skipped {name}: {reason}" for name, reason in result.skipped.items()]
    page = report_html(
        study.scene,
        motion=result.motion,
        check=result.check,
        forces=result.forces if study.mechanism.is_loaded else None,
        stress=result.stress,
        interference=result.interference,
        files=[path.relative_to(out.folder).as_posix() for path in out.paths] + list(earlier.files),
        outdated=earlier.outdated,
        assumptions=result.assumptions,
        warnings=(*skipped, *result.warnings),
        live=live,
    )
    if live:
        page, stamp = with_live_reload(page)
        out.write(STAMP, stamp)
    return out.write("report.html", page)
