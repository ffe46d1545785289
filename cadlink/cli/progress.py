"""Shows on standard error that a long command is at work."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from cadlink.cli.output import print_lines

if TYPE_CHECKING:
    from cadlink.solver.results import Progress

__all__ = ["progress_bar", "start_clock"]

#: Seconds after the command began: a terminal then gets a bar, and a log a line for each stage.
BAR_AFTER, LINE_AFTER = 0.7, 2.0
#: A stage that is quicker than this is never shown.
SHORTEST = 0.3

_started = [time.monotonic()]


def start_clock() -> None:
    """Note when the command started."""
    _started[0] = time.monotonic()


@contextmanager
def progress_bar(label: str) -> Iterator["Progress"]:
    """Give a function that takes (done, total) and shows it. The label shows even with no call."""
    is_terminal, owner = sys.stderr.isatty(), os.getpid()
    with ExitStack() as stack:
        draw: list[Progress] = []

        def appear() -> None:
            if is_terminal:
                draw.append(stack.enter_context(_rich_bar(label)))
            elif sys.stderr is sys.__stderr__:
                print_lines([f"{label} ..."], err=True)

        def report(done: int, total: int) -> None:
            # A fork has a copy of the bar, but not the thread that draws it.
            for bar in draw if os.getpid() == owner else ():
                bar(done, total)

        due = _started[0] + (BAR_AFTER if is_terminal else LINE_AFTER) - time.monotonic()
        timer = threading.Timer(max(due, SHORTEST), appear)
        timer.daemon = True
        timer.start()
        try:
            yield report
        finally:
            timer.cancel()
            timer.join()


@contextmanager
def _rich_bar(label: str) -> Iterator["Progress"]:
    from rich import console, markup, progress

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(markup.escape(label), total=None)
        # It never fills: another step may follow, and a full bar stops its clock.
        yield lambda done, total: bar.update(task, completed=done, total=total + 1)
