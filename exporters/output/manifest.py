"""What cadlink wrote into a folder, so that a later run can tell its own files from the user's."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

__all__ = ["MANIFEST_NAME", "Manifest", "digest"]

MANIFEST_NAME = ".cadlink-files.json"


def digest(path: Path) -> str:
    """Return the SHA-256 hash of a file, in hexadecimal."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


class Manifest:
    """The hashes of one folder's files. Letter case is ignored, as some file systems do."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / MANIFEST_NAME
        self._hashes = self._read()

    def lists(self, name: str) -> bool:
        return name.casefold() in self._hashes

    def holds(self, name: str, content: str) -> bool:
        """Whether cadlink wrote content of this hash under this name."""
        return content in self._hashes.get(name.casefold(), ())

    def adding(self, hashes: Mapping[str, str]) -> bytes:
        """The manifest for the time of a swap, when a file may be the old one or the new."""
        merged = self._read()
        for name, content in hashes.items():
            merged.setdefault(name.casefold(), []).append(content)
        return _encode(merged)

    def settling(self, hashes: Mapping[str, str]) -> bytes | None:
        """The manifest after a swap, less the files that are gone; None if it would be empty."""
        merged = self._read() | {name.casefold(): [content] for name, content in hashes.items()}
        present = {path.name.casefold() for path in self.path.parent.iterdir()}
        kept = {name: contents for name, contents in merged.items() if name in present}
        return _encode(kept) if kept else None

    def _read(self) -> dict[str, list[str]]:
        # A lost or damaged manifest vouches for nothing, which errs on the side of keeping files.
        try:
            files = json.loads(self.path.read_bytes())["sha256"]
            return {name: list(contents) for name, contents in files.items()}
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return {}


def _encode(hashes: Mapping[str, list[str]]) -> bytes:
    about = "cadlink replaces or removes a file here only while it still has one of these hashes."
    return json.dumps({"about": about, "sha256": hashes}, indent=1, sort_keys=True).encode()
