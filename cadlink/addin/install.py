"""Copies the workbench into FreeCAD's folder for add-ons, and takes it out again."""

import json
import os
import re
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from cadlink.exporters.output.folder import OutputFolder
from cadlink.exporters.output.manifest import MANIFEST_NAME, Manifest, digest
from cadlink.solver.errors import OutputError

__all__ = ["install", "mod_folders", "uninstall"]

NAME = "cadlink"
WORKBENCH = Path(__file__).with_name("workbench")
#: The workbench reads here how to start cadlink.
LAUNCHER = "freecad/cadlink/launcher.json"

_VERSIONED = re.compile(r"v\d+-\d+")


def mod_folders(
    platform: str = sys.platform,
    environment: Mapping[str, str] = os.environ,
    home: Path | None = None,
) -> list[Path]:
    """Where FreeCAD looks for a user's add-ons. From 1.1 on, each version may have its own."""
    home = home or Path.home()
    if chosen := environment.get("FREECAD_USER_DATA") or environment.get("FREECAD_USER_HOME"):
        data = Path(chosen)
    elif platform == "win32":
        data = Path(environment.get("APPDATA") or home / "AppData" / "Roaming") / "FreeCAD"
    elif platform == "darwin":
        data = home / "Library" / "Application Support" / "FreeCAD"
    else:
        data = Path(environment.get("XDG_DATA_HOME") or home / ".local" / "share") / "FreeCAD"
    versions = sorted(p for p in data.glob("v*") if p.is_dir() and _VERSIONED.fullmatch(p.name))
    return [folder / "Mod" for folder in (data, *versions)]


def install(mod: Path, *, force: bool = False) -> Path:
    """The workbench will run the cadlink of this Python."""
    with OutputFolder(mod / NAME, force=force) as folder:
        for file in sorted(WORKBENCH.rglob("*")):
            if file.suffix in (".py", ".svg", ".xml"):
                folder.write(file.relative_to(WORKBENCH).as_posix(), file.read_bytes())
        folder.write(LAUNCHER, json.dumps([sys.executable, "-m", "cadlink"]))
        folder.replaces("**/*.py", "**/*.svg")
    return mod / NAME


def uninstall(mod: Path) -> tuple[Path | None, list[Path]]:
    """The folder that it was removed from, if it was there, and the user's files that stay."""
    folder = mod / NAME
    if not folder.exists():
        return None, []
    if folder.is_symlink() or not (folder / MANIFEST_NAME).is_file():
        raise OutputError("`cadlink addin install` did not write this; it is left", file=folder)
    for cache in list(folder.rglob("__pycache__")):
        shutil.rmtree(cache)
    for manifest_path in list(folder.rglob(MANIFEST_NAME)):
        manifest = Manifest(manifest_path.parent)
        for file in manifest_path.parent.iterdir():
            if file.is_file() and manifest.holds(file.name, digest(file)):
                file.unlink()
        manifest_path.unlink()
    for path in sorted([folder, *folder.rglob("*")], reverse=True):
        with suppress(OSError):
            path.rmdir()
    return folder, sorted(path for path in folder.rglob("*") if path.is_file())
