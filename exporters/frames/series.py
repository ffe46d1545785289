"""Writes the frames one at a time, so that memory does not grow with their number."""

import json
import shutil
from collections.abc import Callable, Mapping

import numpy as np

from cadlink.exporters.frames.stl import COARSE, StlFrames, stl_bytes
from cadlink.exporters.output.folder import OutputFolder, safe_names
from cadlink.geometry.palette import hex_colour
from cadlink.geometry.scene import Scene
from cadlink.solver.errors import OutputError
from cadlink.solver.results import SCHEMA, Progress
from cadlink.solver.wording import listing

__all__ = ["write_step_frames", "write_stl_frames"]


def write_step_frames(
    out: OutputFolder, scene: Scene, under: str = "", progress: Progress | None = None
) -> list[str]:
    """Write one STEP file for each sample of the scene, and return any warnings.

    `under` is empty, or a subfolder such as "step/".
    """
    from cadlink.exporters.frames.step import StepFrames

    _write_series(out, scene, under, "step", StepFrames(scene).frame, progress)
    _write_manifest(out, scene, under, "step", {})
    return []


def write_stl_frames(
    out: OutputFolder, scene: Scene, under: str = "", progress: Progress | None = None
) -> list[str]:
    """Write one STL file for each sample of the scene, and return any warnings.

    Each part is also written alone, in the drawn pose, into `parts/`.
    """
    pieces, frames = scene.solids.pieces, StlFrames(scene)
    _write_series(out, scene, under, "stl", frames.frame, progress)
    files = {name: f"parts/{stem}.stl" for name, stem in safe_names(p.name for p in pieces).items()}
    out.replaces(f"{under}parts/*.stl")
    for piece in pieces:
        out.write(under + files[piece.name], stl_bytes(piece.mesh))
    _write_manifest(out, scene, under, "stl", files)
    warnings = []
    if leaking := [piece.name for piece in pieces if not piece.product.mesh.watertight]:
        warnings.append(
            f"The meshes of {listing(leaking)} are not watertight, because the source's faces do "
            "not close or touch along an edge; repair these solids in CAD before printing them."
        )
    if frames.precision > COARSE:
        warnings.append(
            f"This far from the origin, STL holds coordinates only to {frames.precision:.2g} mm; "
            "move the design nearer, or use the STEP frames."
        )
    return warnings


def _frame_name(sample: int, suffix: str) -> str:
    return f"frame_{sample:04d}.{suffix}"


def _write_series(
    out: OutputFolder,
    scene: Scene,
    under: str,
    suffix: str,
    frame: Callable[[int], bytes],
    progress: Progress | None,
) -> None:
    count = len(scene.time)
    needed, free = count * len(frame(0)), shutil.disk_usage(out.folder).free
    if needed > free:
        raise OutputError(
            f"{count} frames need {needed / 1e6:.0f} MB and only {free / 1e6:.0f} MB are free; "
            "ask for fewer --steps",
            file=out.folder,
        )
    out.replaces(f"{under}frame_*.{suffix}")
    for sample in range(count):
        out.write(under + _frame_name(sample, suffix), frame(sample))
        if progress:
            progress(sample + 1, count)


def _write_manifest(
    out: OutputFolder, scene: Scene, under: str, suffix: str, files: Mapping[str, str]
) -> None:
    """A line for each part and each frame."""
    head = {
        "schema": SCHEMA,
        "about": "Each transform is a 4 x 4 matrix, row by row, that takes a body and its parts "
        "from the drawn pose to their place in that frame.",
        "units": {"length": "mm", "time": "s"},
        "driver_units": {name: driver.unit for name, driver in scene.drivers.items()},
    }
    parts = (
        {"name": piece.name, "body": piece.body, "colour": hex_colour(piece.colour)}
        | ({"file": files[piece.name]} if files else {})
        for piece in scene.solids.pieces
    )
    frames = (
        {
            "file": _frame_name(sample, suffix),
            "time": float(time),
            "drivers": {name: float(d.values[sample]) for name, d in scene.drivers.items()},
            "transforms": {
                name: (np.round(poses[sample], 12) + 0.0).tolist()
                for name, poses in scene.placements.items()
            },
        }
        for sample, time in enumerate(scene.time)
    )
    with out.stage(f"{under}{suffix}-manifest.json").open("w", encoding="ascii") as stream:
        stream.write(json.dumps(head, indent=1).removesuffix("\n}"))
        for key, items in (("parts", parts), ("frames", frames)):
            stream.write(f',\n "{key}": [')
            for number, item in enumerate(items):
                stream.write(f"{',' if number else ''}\n  {json.dumps(item, allow_nan=False)}")
            stream.write("\n ]")
        stream.write("\n}\n")
