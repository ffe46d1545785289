"""`cadlink.save`: a mechanism as a model file."""

from os import PathLike
from pathlib import Path

from cadlink.exporters.model_file import model_text, notes_text
from cadlink.exporters.output.folder import write_file
from cadlink.loading import Loadable, is_model_file, load
from cadlink.solver.errors import OutputError

__all__ = ["require_model_name", "save"]


def save(mechanism: Loadable, path: str | PathLike[str], *, force: bool = False) -> Path:
    """Write a model file that stands alone: all of the mechanism but its solids.

    A file that the mechanism was read from is never replaced; one that cadlink did not write, or
    that was edited since, only with `force`.
    """
    require_model_name(Path(path))
    mechanism = load(mechanism)
    text = model_text(mechanism, comment=notes_text(mechanism))
    return write_file(path, text, inputs=mechanism.files, force=force)


def require_model_name(path: Path) -> None:
    if not is_model_file(path):
        raise OutputError("the name of a model file ends in .toml", file=path)
