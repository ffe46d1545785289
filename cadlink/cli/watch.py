"""Does a job again whenever one of its files has changed."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NoReturn

from cadlink.cli.output import print_error, print_lines
from cadlink.solver.errors import CadlinkError

__all__ = ["watch"]

POLL_SECONDS = 0.25
#: A CAD program writes a large file in bursts; it is read after so many polls with no change.
QUIET_POLLS = 3

_Stamps = dict[Path, tuple[int, int] | None]


def watch(first: Path, job: Callable[[Callable[[Iterable[Path]], None]], object]) -> NoReturn:
    """The job names further files as it learns of them, by calling its argument."""
    known: _Stamps = {first: None}

    def include(files: Iterable[Path]) -> None:
        known.update(_stamps(path for path in files if path not in known))

    while True:
        # Taken before the job, so that a change made during it starts another.
        known.update(_stamps(known))
        try:
            job(include)
        except CadlinkError as error:
            error.file = error.file or first
            print_error(str(error))
            include([Path(error.file)])
        names = ", ".join(path.name for path in known)
        print_lines(
            ["", f"{time.strftime('%X')} Watching {names}. Press Ctrl+C to stop."], err=True
        )
        _wait_for_change(known)


def _wait_for_change(known: _Stamps) -> None:
    last, quiet = known, 0
    while last == known or quiet < QUIET_POLLS:
        time.sleep(POLL_SECONDS)
        now = _stamps(known)
        last, quiet = now, quiet + 1 if now == last else 0


def _stamps(files: Iterable[Path]) -> _Stamps:
    return {path: _stamp(path) for path in files}


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
