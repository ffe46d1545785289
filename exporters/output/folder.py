"""The one way to write outputs: all of a set or none of it, and never over the user's work."""

import os
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath
from types import TracebackType
from typing import Self

from cadlink.exporters.output.manifest import Manifest, digest
from cadlink.exporters.output.names import safe_name, safe_names
from cadlink.solver.errors import OutputError

__all__ = ["OutputFolder", "safe_name", "safe_names", "write_file"]

STAGING_PREFIX = ".cadlink-unfinished-"
#: A staging folder untouched for this long was left by a process that was killed.
ABANDONED_SECONDS = 3600


def write_file(
    path: str | os.PathLike[str],
    content: str | bytes,
    *,
    inputs: Iterable[Path] = (),
    force: bool = False,
) -> Path:
    """Write one file under the rules of `OutputFolder`."""
    target = Path(path)
    if target.is_symlink():
        target = Path(os.path.realpath(target))
    if target.name in ("", ".."):
        raise OutputError("this is a folder; name a file", file=path)
    with OutputFolder(target.parent, inputs=inputs, force=force) as folder:
        folder.write(target.name, content)
    return Path(path)


class OutputFolder:
    """A set of files that appears when the `with` block ends well, and not at all otherwise.

    An input is never replaced. Nor, without `force`, is a file that cadlink did not write or that
    has been edited since. Names are relative, with `/` between folders; pass users' text through
    `safe_names` first. Each file gets the permissions of one that is created in its place.
    """

    def __init__(
        self, folder: str | os.PathLike[str], *, inputs: Iterable[Path] = (), force: bool = False
    ) -> None:
        self.folder = Path(folder)
        #: Sentences about stale files that had to stay; filled in when the block ends.
        self.warnings: list[str] = []
        self._inputs = {_identity(path) for path in inputs} - {None}
        self._force = force
        self._staged: dict[Path, Path] = {}
        self._patterns: list[str] = []
        self._manifests: dict[Path, Manifest] = {}
        self._created: list[Path] = []
        #: By the folder that each stands in.
        self._staging: dict[Path, Path] = {}
        self._numbers = count()

    @property
    def paths(self) -> list[Path]:
        """Where the files of the set stand once the block has ended."""
        return list(self._staged)

    def write(self, name: str, content: str | bytes) -> Path:
        """Add a file, text as UTF-8, and return the place that it will have."""
        staged, target = self.stage(name), self.folder / name
        with _explained(target):
            data = content.encode(errors="replace") if isinstance(content, str) else content
            staged.write_bytes(data)
            self._refuse_edited(target, staged)
        return target

    def stage(self, name: str) -> Path:
        """Add a file that the caller writes, at the temporary path returned."""
        relative = PurePosixPath(name)
        if relative.is_absolute() or ".." in relative.parts:
            raise ValueError(f"{name!r} leaves the output folder")
        target = self.folder / relative
        with _explained(target):
            if _identity(target) in self._inputs:
                raise OutputError("this is an input; choose another place with -o", file=target)
            if target.exists() and not target.is_file():
                kind = "a folder" if target.is_dir() else "not an ordinary file"
                raise OutputError(f"this is {kind}; choose another place with -o", file=target)
            self._staged[target] = self._scratch(target.parent, relative.suffix)
        return self._staged[target]

    def replaces(self, *patterns: str) -> None:
        """Remove cadlink's earlier, unedited files that match a glob and are not in this set."""
        self._patterns += patterns

    def __enter__(self) -> Self:
        try:
            with _explained(self.folder):
                self._make_folder(self.folder)
                self._staging_in(self.folder)
        except OutputError:
            self._remove_created()
            raise
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        try:
            with _explained(self.folder):
                if error is None:
                    self._commit()
                elif isinstance(error, OSError):
                    raise error
        finally:
            for staging in self._staging.values():
                shutil.rmtree(staging, ignore_errors=True)
            self._remove_created()

    def _commit(self) -> None:
        hashes: dict[Path, dict[str, str]] = {}
        for target, staged in self._staged.items():
            self._refuse_edited(target, staged)
            hashes.setdefault(target.parent, {})[target.name] = digest(staged)
        stale = self._stale()
        for folder, written in hashes.items():
            self._make_folder(folder)
            self._save(self._manifest(folder), self._manifest(folder).adding(written))
        self._swap(stale)
        for folder in {*hashes, *(path.parent for path in stale)}:
            self._save(
                self._manifest(folder), self._manifest(folder).settling(hashes.get(folder, {}))
            )
            if folder not in hashes and folder != self.folder:
                with suppress(OSError):
                    folder.rmdir()

    def _swap(self, stale: list[Path]) -> None:
        """Move the old files out and the new ones in, and move everything back if that fails."""
        moves = [(path, self._scratch(self.folder)) for path in stale]
        for target, staged in self._staged.items():
            if target.exists():
                moves.append((target, self._scratch(target.parent)))
            moves.append((staged, target))
        begun = 0
        try:
            for source, destination in moves:
                begun += 1
                with _explained(destination if destination in self._staged else source):
                    # Where case is ignored, a stale file and a target may be one file.
                    if source.exists():
                        source.replace(destination)
        except BaseException:
            for source, destination in reversed(moves[:begun]):
                if not source.exists():
                    with suppress(OSError):
                        destination.replace(source)
            raise

    def _refuse_edited(self, target: Path, staged: Path) -> None:
        if self._force or not target.is_file() or target.stat().st_size == 0:
            return
        manifest, content = self._manifest(target.parent), digest(target)
        if not manifest.holds(target.name, content) and content != digest(staged):
            edited = manifest.lists(target.name)
            cause = "was edited after cadlink wrote it" if edited else "was not written by cadlink"
            raise OutputError(
                f"this file {cause}, so nothing was written; "
                "move it, choose another place with -o, or replace it with --force",
                file=target,
            )

    def _stale(self) -> list[Path]:
        matches = {path for pattern in self._patterns for path in self.folder.glob(pattern)}
        stale = []
        for path in sorted(matches - set(self._staged)):
            manifest = self._manifest(path.parent)
            if not path.is_file() or not manifest.lists(path.name):
                continue
            if _identity(path) not in self._inputs and manifest.holds(path.name, digest(path)):
                stale.append(path)
            else:
                self.warnings.append(
                    f"{path} is from an earlier export. It was kept, because it was edited or is "
                    "an input."
                )
        return stale

    def _manifest(self, folder: Path) -> Manifest:
        if folder not in self._manifests:
            self._manifests[folder] = Manifest(folder)
        return self._manifests[folder]

    def _save(self, manifest: Manifest, content: bytes | None) -> None:
        if content is None:
            manifest.path.unlink(missing_ok=True)
        else:
            scratch = self._scratch(manifest.path.parent)
            scratch.write_bytes(content)
            scratch.replace(manifest.path)

    def _scratch(self, folder: Path, suffix: str = "") -> Path:
        """A temporary name for a file of that folder, which may not exist yet."""
        nearest = next(path for path in (folder, *folder.parents) if path.is_dir())
        return self._staging_in(nearest) / f"{next(self._numbers)}{suffix}"

    def _staging_in(self, folder: Path) -> Path:
        """A plain folder, which hands the permissions of `folder` on to the files made in it.

        A file keeps its permissions when it is moved. So `tempfile.mkdtemp` will not do: on Windows
        it closes the folder, and with it the files, to everyone but the owner.
        """
        if folder not in self._staging:
            _remove_abandoned(folder)
            staging = folder / f"{STAGING_PREFIX}{secrets.token_hex(4)}"
            staging.mkdir()
            self._staging[folder] = staging
        return self._staging[folder]

    def _make_folder(self, folder: Path) -> None:
        for path in (*reversed(folder.parents), folder):
            if not path.exists():
                path.mkdir(exist_ok=True)
                self._created.append(path)
            elif not path.is_dir():
                raise OutputError("this is a file, and a folder is needed here", file=path)

    def _remove_created(self) -> None:
        """Take away the new folders that stayed empty."""
        for folder in reversed(self._created):
            with suppress(OSError):
                folder.rmdir()


def _identity(path: Path) -> tuple[int, int] | str | None:
    """The same for every name of one file, links and other spellings included."""
    try:
        status = path.stat()
    except OSError:
        return None
    # Some network drives number every file zero.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(path.resolve())


def _remove_abandoned(folder: Path) -> None:
    for path in folder.glob(f"{STAGING_PREFIX}*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > ABANDONED_SECONDS:
                shutil.rmtree(path)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = "; is it open in another program?" if isinstance(error, PermissionError) else ""
        cause = f"cannot be written: {error.strerror or error}{advice}"
        raise OutputError(cause, file=path) from error
