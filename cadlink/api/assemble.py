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
    """Find every assembly mode of a mechanism, or every pose that reaches a target.

    Args:
        mechanism: A `Mechanism`, or anything that `cadlink.load` takes, such as a path.
        reach: One point and its target in mm, as {"P": (x, y)} or "P=x,y". The result then lists
            the poses that put the point there.
        at: The positions at which drivers are held, by name, in degrees or mm from the drawn pose.
            By default they are held as drawn. It cannot be used with `reach`.
        workspace: The name of a point. The area that it can reach with two drivers is mapped.
        output: A folder for pictures, and for a model file of each solution.
        force: Also replace files that were edited, or that cadlink did not write. An input file is
            never replaced.

    Returns:
        An `Assembly`. Its `solutions` start with the one nearest to the drawn pose. If `complete`
        is False, other solutions may exist.

    Raises:
        InputError: The input or an argument is not valid.
        AnalysisError: The mechanism has infinitely many poses, or the point cannot move.
        OutputError: A file cannot be written, or would replace an input or an edited file.

    Example:
        >>> import cadlink
        >>> path = cadlink.example("four-bar.toml")
        >>> result = cadlink.assemble(path)
        >>> len(result.solutions), result.complete
        (2, True)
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
