"""Uses the installed cadlink in a way that reaches each of its dependencies.

Run it in an empty folder, with the Python of the environment to be tried.
"""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import cadlink
from cadlink.cli import main

# With a mesh from an earlier run, the mesher would not be reached.
os.environ["CADLINK_CACHE"] = ""


def command(*arguments: object, status: int = 0) -> str:
    """What it prints."""
    try:
        with redirect_stdout(printed := io.StringIO()):
            main([str(argument) for argument in arguments])
    except SystemExit as stop:
        if (stop.code or 0) != status:
            sys.exit(f"cadlink {arguments} ended with status {stop.code}")
    return printed.getvalue()


def require_files(*patterns: str) -> None:
    for pattern in patterns:
        if not any(path.stat().st_size for path in Path().glob(pattern)):
            sys.exit(f"{pattern} was not written")


drawing, assembly = cadlink.example("plates.dxf"), cadlink.example("four-bar.step")

subprocess.run([sys.executable, "-m", "cadlink", "--help"], check=True, stdout=subprocess.DEVNULL)
command("export", "--help")
command("check", "--no-such-flag", status=2)

command("run", drawing, "-o", "drawing")
command("run", assembly, "-o", "assembly")
command("import", assembly, "-o", "model.toml")
for format in ("gif", "dxf", "step", "mjcf"):
    command("export", drawing, "--format", format, "--steps", 2, "-o", format)
require_files("drawing/*.html", "assembly/*.html", "*.png", "gif/*.gif", "mjcf/*.xml")

# Where the mesher fails, cadlink falls back on beams, so the status alone would not tell.
stress = json.loads(command("stress", assembly, "--elements", "solids", "--steps", 2, "--json"))
if not any(link["elements"] == "solids" for link in stress["peaks"]["bodies"].values()):
    sys.exit("no link was meshed")
