"""`python -m benchmarks [NAME...]`: exits with 1 if cadlink is too slow or answers disagree."""

import argparse
import os
import platform
import subprocess
import sys

NAMES = (
    "peers",
    "whole_run",
    "growth",
    "builds",
    "dxf_scaling",
    "step_scaling",
    "frames",
    "calculix",
    "synthesis",
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}")
    names = parser.parse_args().names or NAMES
    if unknown := [name for name in names if name not in NAMES]:
        parser.error(f"there is no benchmark {unknown[0]!r}")
    # The peers use one core, so NumPy gets one too.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1")
    print(f"{platform.platform()}, Python {platform.python_version()}, {os.cpu_count()} cores")
    statuses = []
    for name in names:
        print(f"\n## {name}\n", flush=True)
        # A process each: on Linux, a child's peak memory starts at its parent's.
        script = f"from benchmarks.{name} import main; raise SystemExit(main() is False)"
        statuses.append(subprocess.run([sys.executable, "-c", script]).returncode)
    return int(any(statuses))


if __name__ == "__main__":
    sys.exit(main())
