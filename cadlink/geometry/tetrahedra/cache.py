"""Meshes and solved links on disk, by a hash of their geometry. Losing them costs only time."""

import os
import re
import secrets
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from cadlink.solver.solids.mesh import Stored

__all__ = ["cache_folder", "recall", "remember"]

#: Beyond this many bytes, the files that were used longest ago go.
MAX_BYTES = 500_000_000
_OURS = re.compile(r"[0-9a-f]{64}\.npz")


def cache_folder() -> Path | None:
    """CADLINK_CACHE, or the system's usual place. None if that variable is set but empty."""
    if (stated := os.environ.get("CADLINK_CACHE")) is not None:
        return Path(stated) if stated else None
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    try:
        return Path(base or usual).expanduser() / "cadlink"
    except RuntimeError:
        return None


def recall(key: str) -> Stored | None:
    """Read an entry of the cache. Returns None if it is missing or damaged."""
    if (folder := cache_folder()) is None:
        return None
    path = folder / f"{key}.npz"
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            arrays = dict(stored)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None
    with suppress(OSError):
        os.utime(path)
    return arrays


def remember(key: str, arrays: Stored) -> None:
    """Does nothing where the folder cannot be written."""
    if (folder := cache_folder()) is None:
        return
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        # Not in a temporary folder: on Windows that would close a shared cache to colleagues.
        draft = folder / f"{secrets.token_hex(32)}.npz"
        np.savez(draft, **dict[str, Any](arrays))
        draft.replace(folder / f"{key}.npz")
        ours = [(path.stat(), path) for path in folder.iterdir() if _OURS.fullmatch(path.name)]
        total = 0
        for status, path in sorted(ours, key=lambda item: -item[0].st_mtime):
            total += status.st_size
            if total > MAX_BYTES:
                path.unlink()
