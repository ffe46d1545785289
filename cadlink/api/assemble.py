"""`cadlink.assemble`: assembly modes, inverse problems and workspaces."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from cadlink.exporters.model_file import model_text
from cadlink.exporters.output.folder import OutputFolder
from cadlink.exporters.picture.assembly_modes import modes_svg, workspace_svg
from cadlink.loading import Loadable, load
from cadlink.solver.assembly import Assembly, analyse_assembly
from cadlink.solver.errors import InputError

__all__ = ["assemble", "write_assembly"]


def assemble(
    mechanism: Loadable,
    reach: str | Mapping[str, Sequence[float]] | tuple[str, Sequence[float]] | None = None,
    *,
    at: Mapping[str, float] | None = None,
    workspace: str | None = None,
    output: str | PathLike[str] | None = None,
    force: bool = False,
) -> Assembly:
    """Every assembly mode with the drivers as drawn, or `at` {driver: degrees or mm from there}.

    With `reach={"P": (x, y)}` or `"P=x,y"`, every pose that puts the point there instead.
    `workspace` names a point whose reach is mapped. `output` is a folder for a model file of each
    solution and the pictures. See `complete` in the result before relying on the list.
    """
    result = analyse_assembly(load(mechanism), reach=_target(reach), at=at, workspace=workspace)
    if output is not None:
        write_assembly(result, output, force=force)
    return result


def write_assembly(
    result: Assembly, output: str | PathLike[str], *, force: bool = False
) -> list[Path]:
    """Write a model file for each solution, a picture of them all, and the workspace if mapped."""
    noun = "pose" if result.reach else "mode"
    files = {
        f"{noun}_{number}.toml": model_text(solution.mechanism)
        for number, solution in enumerate(result.solutions, 1)
    }
    if result.solutions:
        files[f"{noun}s.svg"] = modes_svg(result)
    if result.workspace:
        files["workspace.svg"] = workspace_svg(result, result.workspace)
    with OutputFolder(output, inputs=result.mechanism.files, force=force) as folder:
        folder.replaces(f"{noun}_*.toml", f"{noun}s.svg")
        for name, text in files.items():
            folder.write(name, text)
    return [Path(output, name) for name in files]


def _target(reach: object) -> tuple[str, tuple[float, ...]] | None:
    if reach is None:
        return None
    try:
        match reach:
            case str():
                name, _, text = reach.rpartition("=")
                place = text.replace("−", "-").strip("()[] ").split(",")
            case Mapping():
                ((name, place),) = reach.items()
            case (name, place):
                pass
            case _:
                raise TypeError
        if name.strip():
            return name.strip(), tuple(map(float, place))
    except (AttributeError, TypeError, ValueError):
        pass
    raise InputError(f"{reach!r} is not one point and its target, as in P=120,40.5")
