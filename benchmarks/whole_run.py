"""A whole `cadlink run` of STEP assemblies, beside what CadQuery takes to read and mesh them.

`python -m benchmarks whole_run` takes the bundled assemblies, and
`python -m benchmarks.whole_run FILE...` takes your own.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

#: The least that any program on CadQuery must do to show an assembly.
READ_AND_MESH = (
    "import sys, cadquery; cadquery.importers.importStep(sys.argv[1]).val().tessellate(0.1, 0.5)"
)


class Seconds(NamedTuple):
    clock: float
    #: Of the command and of every process that it started. Windows does not tell it.
    cpu: float


def timed(words: Sequence[str], folder: str) -> Seconds:
    """Run Python with these arguments in the folder, where the cache starts empty."""
    environment = {**os.environ, "CADLINK_CACHE": str(Path(folder) / "cache")}
    before, started = os.times(), time.perf_counter()
    done = subprocess.run(
        [sys.executable, *words], cwd=folder, env=environment, capture_output=True, text=True
    )
    clock, after = time.perf_counter() - started, os.times()
    # Status 1 is a design that fails its check.
    if done.returncode > 1 or "Traceback" in done.stderr:
        raise RuntimeError(done.stderr)
    return Seconds(clock, sum(after[2:4]) - sum(before[2:4]))


def measure(path: Path) -> list[Seconds]:
    """CadQuery, then `run` with beams alone, then `run` as it comes."""
    run = ["-m", "cadlink", "run", str(path), "-o"]
    commands = ["-c", READ_AND_MESH, str(path)], [*run, "a", "--elements", "beams"], [*run, "b"]
    with tempfile.TemporaryDirectory() as folder:
        return [timed(words, folder) for words in commands]


def main(names: Sequence[str] = ()) -> None:
    bundled = Path(str(files("cadlink.examples"))).glob("*.step")
    print("Seconds on the clock, and in brackets of CPU.\n")
    print("| assembly | CadQuery | run, beams | ratio | run, with solid elements | ratio |")
    print("|---|---|---|---|---|---|")
    rows = []
    for path in [Path(name).resolve() for name in names] or sorted(bundled):
        peer, *runs = measure(path)
        rows.append([peer])
        for run in runs:
            rows[-1] += [run, Seconds(run.clock / peer.clock, run.cpu / (peer.cpu or 1))]
        _print(path.name, rows[-1])
    for name, pick in (("median", statistics.median), ("worst", max)):
        columns = zip(*rows, strict=True)
        _print(name, [Seconds(*map(pick, zip(*cells, strict=True))) for cells in columns])


def _print(name: str, cells: Sequence[Seconds]) -> None:
    print(f"| {name} |", *(f"{cell.clock:.1f} ({cell.cpu:.1f}) |" for cell in cells), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
