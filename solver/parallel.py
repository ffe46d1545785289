"""Work on more than one core, in forked processes.

A fork starts with all that has been read and meshed, and only its result is sent back. It is safe
only on Linux, and only in a program whose threads we know. So the command line turns it on, and
elsewhere the same work is done in turn. The results are the same either way.
"""

import ctypes
import gc
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import NoReturn, TypeVar

__all__ = ["in_background", "mapped", "threaded", "use_cores"]

T = TypeVar("T")
Item = TypeVar("Item")

#: Each process holds its own copy of what it changes, so more would cost much memory.
MAX_CORES = 4
#: A share's number must fit in one byte of the queue.
MAX_SHARES = 256

_PR_SET_PDEATHSIG = 1

_cores = 1


def use_cores() -> None:
    """Allow forks from now on, for the cores that the process may use."""
    global _cores
    if sys.platform == "linux":
        _cores = min(len(os.sched_getaffinity(0)), MAX_CORES)


@contextmanager
def in_background(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Start the work, and give a function that waits for its result.

    The work must change nothing that the caller needs, and its result must pickle. If it fails in
    the fork it is done again here, so that the caller sees the error as it was raised.
    """
    if not (fork := _fork(work)):
        yield cache(work)
        return
    process, reading = fork
    with open(reading, "rb") as pipe:  # noqa: PTH123

        @cache
        def result() -> T:
            try:
                found: T = pickle.load(pipe)
            except (EOFError, pickle.UnpicklingError):
                return work()
            return found

        try:
            yield result
        finally:
            os.kill(process, signal.SIGKILL)
            os.waitpid(process, 0)


def mapped(work: Callable[[Item], T], items: Sequence[Item]) -> list[T]:
    """The work's result for each item. Each core takes the next item whenever it is free."""
    if _cores == 1 or len(items) < 2:
        return [work(item) for item in items]
    # The queue is a pipe with a byte for each share, so no two cores can take the same.
    queue, filling = os.pipe()
    shares = min(len(items), MAX_SHARES)
    os.write(filling, bytes(range(shares)))
    os.close(filling)

    def take() -> dict[int, T]:
        found: dict[int, T] = {}
        while share := os.read(queue, 1):
            found |= {index: work(items[index]) for index in range(share[0], len(items), shares)}
        return found

    with ExitStack() as stack:
        stack.callback(os.close, queue)
        others = [stack.enter_context(in_background(take)) for _ in range(1, min(_cores, shares))]
        results = take()
        for other in others if len(results) < len(items) else ():
            results |= other()
    # What is missing was taken by a fork that failed.
    return [results[i] if i in results else work(item) for i, item in enumerate(items)]


def threaded(work: Callable[[Item], T], items: Sequence[Item]) -> list[T]:
    """As `mapped`, for work on large arrays, during which NumPy lets other threads run."""
    if _cores == 1 or len(items) < 2:
        return [work(item) for item in items]
    pool = ThreadPoolExecutor(_cores)
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)


def _fork(work: Callable[[], object]) -> tuple[int, int] | None:
    """The process and the pipe that brings its result; None if there can be no fork."""
    if _cores == 1:
        return None
    reading, writing = os.pipe()
    try:
        with warnings.catch_warnings():
            # Python warns of the progress bar's thread, which the fork does not need.
            warnings.simplefilter("ignore", DeprecationWarning)
            process = os.fork()
    except OSError:
        process = None
    if process == 0:
        os.close(reading)
        _serve(work, writing)
    os.close(writing)
    if process is None:
        os.close(reading)
        return None
    return process, reading


def _serve(work: Callable[[], object], writing: int) -> NoReturn:
    """The fork ends here, so that none of the caller's clean-up is done twice."""
    try:
        # It must not outlive a caller that is killed, which may be a fork itself.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        # Collecting the caller's objects would copy their pages.
        gc.freeze()
        with open(writing, "wb") as pipe:
            pickle.dump(work(), pipe, pickle.HIGHEST_PROTOCOL)
    finally:
        os._exit(0)
