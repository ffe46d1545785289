"""One run of the `cadlink` command, in its own process and its own Python."""

from __future__ import annotations

import json
import os
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .errors import WorkbenchError

#: Written by `cadlink addin install`: the command that starts the cadlink it was run from.
LAUNCHER = Path(__file__).with_name("launcher.json")
#: FreeCAD's packages point these at their own Python, libraries and CAD kernel.
_FREECAD_ONLY = (
    "PYTHONHOME",
    "PYTHONPATH",
    "PYTHONEXECUTABLE",
    "__PYVENV_LAUNCHER__",
    "LD_LIBRARY_PATH",
    "LD_PRELOAD",
    "DYLD_",
    "CASROOT",
    "CSF_",
)
#: cadlink exits with 1 for a design that fails its check, which is an answer.
_ANSWERED = (0, 1)
_REINSTALL = "Run `cadlink addin install` again, from the Python that has cadlink."


class CadlinkProcess:
    def __init__(self, arguments: Sequence[object], folder: Path) -> None:
        # Files, since a pipe that nobody reads would fill and stall the process.
        self._out, self._err = folder / "stdout", folder / "stderr"
        self._cancelled = False
        kept = {k: v for k, v in os.environ.items() if not k.upper().startswith(_FREECAD_ONLY)}
        try:
            launcher = json.loads(LAUNCHER.read_text("utf-8"))
            with self._out.open("wb") as out, self._err.open("wb") as err:
                self._process = subprocess.Popen(
                    [*launcher, *map(str, arguments), "--json"],
                    stdin=subprocess.DEVNULL,
                    stdout=out,
                    stderr=err,
                    cwd=folder,
                    env={**kept, "PYTHONIOENCODING": "utf-8"},
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
        except (OSError, ValueError) as error:
            raise WorkbenchError(f"cadlink cannot be started ({error}). {_REINSTALL}") from None

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def cancel(self) -> None:
        self._cancelled = True
        self._process.kill()
        self._process.wait()

    def answer(self) -> dict[str, Any]:
        """The JSON document. This waits, so a window asks only once `running` is false."""
        status = self._process.wait()
        if self._cancelled:
            raise WorkbenchError("Cancelled.")
        text = self._out.read_text("utf-8", "replace")
        if status in _ANSWERED and text.startswith("{"):
            document: dict[str, Any] = json.loads(text)
            return document
        message = self._err.read_text("utf-8", "replace").strip()
        if "No module named cadlink" in message:
            message += f"\n{_REINSTALL}"
        raise WorkbenchError(message or f"cadlink stopped with status {status}.")
