"""Runs a script of `inside/` in the real FreeCAD, with the workbench installed in a new profile."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np

import cadlink
from cadlink.addin.panel_data import STRIDE
from tests.cli.running import cadlink_command
from tests.programs import program

INSIDE = Path(__file__).with_name("inside")
SECONDS = 900
#: The sample of the motion that the scenes show as a frame.
SAMPLE = 50 * STRIDE
EXAMPLES = (
    *("four-bar.step", "line-shaft.step", "carriage.step"),
    *("slider-crank.toml", "four-bar.toml", "shaper.toml"),
)


def first_on_path(*names):
    """The program that comes first on PATH, under any of its spellings."""
    for folder in os.get_exec_path():
        for name in names:
            if path := shutil.which(name, path=folder):
                return path
    return program(*names)


def observe(script, folder, *, window=False):
    """What the script's scenes saw, by name. One that raised gives its traceback instead."""
    if window:
        screen = [program("xvfb-run"), "--auto-servernum", "--server-args=-screen 0 1600x1000x24"]
        command = [*screen, first_on_path("freecad", "FreeCAD")]
    else:
        command = [first_on_path("freecadcmd", "FreeCADCmd")]
    profile = folder / "profile"
    assert cadlink_command("addin", "install", "--mod", profile / "Mod").status == 0
    for name in EXAMPLES:
        cadlink.example(name, folder)
    shutil.copy(INSIDE / "user.cfg", profile)
    start = folder / "start.py"
    start.write_text(f"import sys\nsys.path.append({str(INSIDE)!r})\nimport {script}\n")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "QT_"))}
    environment |= {"FREECAD_USER_HOME": str(profile), "FREECAD_USER_DATA": str(profile)}
    # FreeCAD's Python would take the first python3 on the path for its own.
    environment |= {"PATH": os.defpath, "HOME": str(profile), "PYTHONDONTWRITEBYTECODE": "1"}
    log = _run([*command, str(start)], folder, environment)
    seen = folder / "seen.json"
    assert seen.exists(), log[-1500:]
    return Scenes(json.loads(seen.read_text()), log)


def _run(command, folder, environment):
    with subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as process:
        try:
            return process.communicate(timeout=SECONDS)[0].decode(errors="replace")
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise


class Scenes:
    def __init__(self, seen, log):
        self._seen, self.log = seen, log

    def __getitem__(self, name):
        assert not isinstance(self._seen[name], str), self._seen[name]
        return self._seen[name]


def assert_posed_as_the_solver(scene, source):
    """The scene has the check's `result`, and each part's placement as `drawn` and as `posed`."""
    motion, moved = cadlink.motion(source), 0
    for name, link in scene["result"]["links"].items():
        expected = np.eye(4) if name == "ground" else motion.bodies[name].placement[SAMPLE]
        for key in link["parts"]:
            before, after = (np.reshape(scene[pose][key], (4, 4)) for pose in ("drawn", "posed"))
            np.testing.assert_allclose(after @ np.linalg.inv(before), expected, atol=1e-6)
            moved += not np.allclose(before, after, atol=0.1)
    assert moved >= 3
