"""`cadlink.example`: the files that come with the package."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from importlib import resources
from importlib.resources.abc import Traversable
from os import PathLike
from pathlib import Path, PurePath

from cadlink.examples import DESCRIPTIONS
from cadlink.exporters.output.folder import OutputFolder
from cadlink.solver.errors import InputError
from cadlink.solver.names import nearest
from cadlink.solver.results import Result

__all__ = ["Examples", "copy_examples", "example", "list_examples"]

_SUFFIXES = (".toml", ".dxf", ".step", ".csv")


@dataclass(frozen=True, kw_only=True, eq=False)
class Examples(Result):
    """The included examples that were listed or copied.

    Attributes:
        examples: The description of each example, by file name.
        files: The copies that were made.
    """

    examples: Mapping[str, str]
    files: tuple[Path, ...] = ()


def example(name: str, folder: str | PathLike[str] = ".", *, force: bool = False) -> Path:
    """Copy one of the included examples into a folder. `cadlink example` lists them.

    Args:
        name: The file name, such as "four-bar.dxf". A model file is copied with the files that it
            reads. A name without an extension copies every file of that name.
        folder: The folder to copy into.
        force: Also replace files that were edited, or that cadlink did not write. An input file is
            never replaced.

    Returns:
        The path of the copy. If there are several, it is the first, and a model file comes first.

    Raises:
        InputError: There is no example of that name.
        OutputError: The copy cannot be written, or would replace an edited file.

    Example:
        >>> import cadlink
        >>> cadlink.example("four-bar.dxf", "designs").as_posix()
        'designs/four-bar.dxf'
    """
    return copy_examples([name], Path(folder), force=force).files[0]


def list_examples() -> Examples:
    """List the included examples with their descriptions."""
    return Examples(examples={name: _description(file) for name, file in _bundled().items()})


def copy_examples(names: Iterable[str], folder: Path, *, force: bool = False) -> Examples:
    """A name with no extension means every file of that name. A model brings the files it reads."""
    bundled = _bundled()
    asked = [match for name in names for match in _matches(name, bundled)]
    needed = [text for name in asked for text in _named_in(bundled[name]) if text in bundled]
    chosen = {name: bundled[name] for name in (*asked, *needed)}
    with OutputFolder(folder, force=force) as output:
        files = tuple(output.write(name, file.read_bytes()) for name, file in chosen.items())
    return Examples(examples={n: _description(file) for n, file in chosen.items()}, files=files)


def _bundled() -> dict[str, Traversable]:
    files = [f for f in resources.files("cadlink.examples").iterdir() if f.name.endswith(_SUFFIXES)]
    files.sort(key=lambda f: (PurePath(f.name).stem, _SUFFIXES.index(PurePath(f.name).suffix)))
    return {file.name: file for file in files}


def _matches(name: str, bundled: Mapping[str, Traversable]) -> list[str]:
    if found := [known for known in bundled if name.lower() in (known, PurePath(known).stem)]:
        return found
    meant = nearest(name, bundled)
    advice = f"did you mean {meant!r}?" if meant else "`cadlink example` lists them"
    raise InputError(f"there is no example {name!r}; {advice}")


def _description(file: Traversable) -> str:
    if file.name.endswith(".toml"):
        first = file.read_text("utf-8").partition("\n")[0]
        return first.removeprefix("#").strip() if first.startswith("#") else ""
    return DESCRIPTIONS.get(file.name, "")


def _named_in(file: Traversable) -> Iterator[str]:
    """Every text in a model; those that are files' names are among them."""
    values: list[object] = []
    if file.name.endswith(".toml"):
        values.append(tomllib.loads(file.read_text("utf-8")))
    while values:
        value = values.pop()
        if isinstance(value, dict):
            values += value.values()
        elif isinstance(value, str):
            yield value
