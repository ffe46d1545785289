"""The meshing process: started when it is first needed, and stopped when it overruns."""

import atexit
import json
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

__all__ = ["WORKER", "Worker"]


class Worker:
    """One process serves job after job, since starting it takes as long as a small job."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._lock = threading.Lock()

    def run(self, job: Path, seconds: float) -> str:
        """The answer to a job: "done", "failed", "large", "missing" or "late".

        It is "stuck" if none comes within so many seconds by the clock.
        """
        with self._lock:
            answer = "stuck"
            try:
                answer = self._ask(job, seconds)
            except OSError:
                answer = "missing"
            finally:
                # After a failure netgen's memory may be corrupt; after Ctrl-C it is still at work.
                if answer != "done":
                    self.stop()
            return answer

    def stop(self) -> None:
        if (process := self._process) is not None:
            self._process = None
            process.kill()
            with suppress(OSError, ValueError):
                process.communicate()

    def _ask(self, job: Path, seconds: float) -> str:
        if self._process is None or self._process.poll() is not None:
            # -P keeps the script's neighbours from shadowing the standard library.
            self._process = subprocess.Popen(
                [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
            )
        jobs, replies = self._process.stdin, self._process.stdout
        assert jobs is not None
        assert replies is not None
        jobs.write(json.dumps(str(job)) + "\n")
        jobs.flush()
        answers: queue.SimpleQueue[str] = queue.SimpleQueue()

        def listen() -> None:
            with suppress(OSError, ValueError):
                answers.put(replies.readline())

        threading.Thread(target=listen, daemon=True).start()
        try:
            if answer := answers.get(timeout=seconds).strip():
                return answer
            status = self._process.wait(seconds)
            return "late" if sys.platform != "win32" and status == -signal.SIGPROF else "failed"
        except (queue.Empty, subprocess.TimeoutExpired):
            return "stuck"


WORKER = Worker()
atexit.register(WORKER.stop)
