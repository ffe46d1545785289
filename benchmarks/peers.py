"""cadlink beside its peers in one run, through the public API, with the answers compared."""

import subprocess
import sys
from importlib import import_module

from benchmarks.timing import example_path, fastest

#: The most that a whole `cadlink check` may take, as a multiple of the two imports.
START_LIMIT = 3


def start_up() -> bool:
    def seconds(*arguments: str) -> float:
        command = [sys.executable, *arguments]
        return fastest(lambda: subprocess.run(command, capture_output=True, check=True), 5)[0]

    floor = seconds("-c", "import ezdxf, scipy.linalg")
    ours = seconds("-m", "cadlink", "check", example_path("four-bar.dxf"))
    holds = ours <= START_LIMIT * floor
    print(
        f"\n`cadlink check` on a small DXF: {ours:.2f} s, {ours / floor:.2f} times the "
        f"{floor:.2f} s of importing ezdxf and scipy.linalg"
        + ("" if holds else f" TOO SLOW (above {START_LIMIT})")
    )
    return holds


def main() -> bool:
    """Whether cadlink is fast enough in every row, and every answer agrees."""
    print("| work | peer | peer, µs each | cadlink, µs each | times faster | difference |")
    print("|---|---|---|---|---|---|")
    holds = True
    for peer in ("pylinkage", "exudyn", "pynite"):
        for comparison in import_module(f"benchmarks.with_{peer}").comparisons():
            print(comparison.row(), flush=True)
            holds &= comparison.holds
    return start_up() and holds
