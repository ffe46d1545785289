"""`cadlink.save`: a mechanism as a model file."""

from os import PathLike
from pathlib import Path

from cadlink.exporters.model_file import model_text, notes_text
from cadlink.exporters.output.folder import write_file
from cadlink.loading import Loadable, is_model_file, load
from cadlink.solver.errors import OutputError

__all__ = ["require_model_name", "save"]


def save(mechanism: Loadable, path: str | PathLike[str], *, force: bool = False) -> Path:
    """Write a mechanism as a model file that needs no CAD file. Solids are not saved.

    Args:
        mechanism: A `Mechanism`, or anything that `cadlink.load` takes, such as a path.
        path: The file to write. Its name must end in .toml.
        force: Also replace files that were edited, or that cadlink did not write. An input file is
            never replaced.

    Returns:
        The path of the file.

    Raises:
        InputError: The mechanism is not valid.
        OutputError: A file cannot be written, or would replace an input or an edited file.

    Example:
        >>> import cadlink
        >>> path = cadlink.save(cadlink.example("four-bar.dxf"), "mine.toml")
        >>> len(cadlink.load(path).joints)
        4
    """
    require_model_name(Path(path))
    mechanism = load(mechanism)
    text = model_text(mechanism, comment=notes_text(mechanism))
    return write_file(path, text, inputs=mechanism.files, force=force)


def require_model_name(path: Path) -> None:
    """Raise an OutputError unless the name ends in .toml."""
    if not is_model_file(path):
        raise OutputError("the name of a model file ends in .toml", file=path)
