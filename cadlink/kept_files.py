"""Tells which results of earlier runs in a folder are of another design than today's."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cadlink.exporters.model_file import model_text
from cadlink.exporters.output.folder import OutputFolder
from cadlink.exporters.output.manifest import digest
from cadlink.solver.model import Mechanism

__all__ = ["RECORD", "KeptFiles"]

RECORD = ".cadlink-run.json"


class KeptFiles:
    """The files that match `kept` globs, which this run leaves as they are."""

    def __init__(self, folder: Path, kept: Iterable[str], mechanism: Mechanism) -> None:
        self._design, self._recorded = _fingerprint(mechanism), _read(folder / RECORD)
        found = {glob: sorted(folder.glob(glob)) for glob in kept}
        self._kept = {glob: paths for glob, paths in found.items() if paths}
        #: Each file's name from the folder, and whether it is out of date.
        self.files = {
            path.relative_to(folder).as_posix(): self._recorded.get(glob) != self._design
            for glob, paths in self._kept.items()
            for path in paths
        }

    @property
    def outdated(self) -> list[str]:
        return [name for name, is_outdated in self.files.items() if is_outdated]

    def record(self, out: OutputFolder, written: Iterable[str]) -> None:
        """Note that the files of these globs are of this design."""
        designs = {glob: self._recorded[glob] for glob in self._kept if glob in self._recorded}
        out.write(RECORD, json.dumps(designs | dict.fromkeys(written, self._design), indent=1))


def _fingerprint(mechanism: Mechanism) -> str:
    """Of the files for their shapes, and of the model for the hints that they were read with."""
    # Members that were measured from a source's shapes follow from them, and are slow to write.
    bodies = {
        name: replace(body, members=()) if body.parts else body
        for name, body in mechanism.bodies.items()
    }
    found = hashlib.sha256(model_text(replace(mechanism, bodies=bodies)).encode(errors="replace"))
    for path in mechanism.files:
        with suppress(OSError):
            found.update(digest(path).encode() if path.suffix.lower() != ".toml" else b"")
    return found.hexdigest()


def _read(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
