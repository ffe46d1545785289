"""Work on several cores gives what work in turn gives, and leaves no process behind."""

import json
import os
import subprocess
import sys
import time
from importlib.resources import files

import pytest

import cadlink
from cadlink.solver import parallel
from cadlink.solver.errors import AnalysisError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture
def forking(monkeypatch):
    monkeypatch.setattr(parallel, "_cores", 3)


def test_a_library_call_forks_nothing():
    with parallel.in_background(os.getpid) as result:
        assert result() == os.getpid()


def test_results_come_in_order_from_several_processes(forking, tmp_path):
    def square(item):
        # No core goes on until all three have taken an item.
        (tmp_path / str(os.getpid())).touch()
        while len(list(tmp_path.iterdir())) < 3:
            time.sleep(0.01)
        return item**2, os.getpid()

    found = parallel.mapped(square, range(600))
    assert [result for result, _ in found] == [item**2 for item in range(600)]
    assert len({process for _, process in found}) == 3
    assert parallel.threaded(abs, range(-5, 0)) == [5, 4, 3, 2, 1]


def test_items_that_fail_in_a_fork_are_done_again(forking, tmp_path):
    caller = os.getpid()

    def only_here(item):
        if os.getpid() != caller:
            (tmp_path / "tried").touch()
            raise MemoryError
        while not (tmp_path / "tried").exists():
            time.sleep(0.01)
        return item

    assert parallel.mapped(only_here, range(9)) == list(range(9))


def test_an_error_in_a_fork_reaches_the_caller(forking):
    def refuse():
        raise AnalysisError("no answer", place="here")

    with parallel.in_background(refuse) as result, pytest.raises(AnalysisError, match="here"):
        result()


def test_work_whose_fork_is_killed_is_done_again(forking):
    caller = os.getpid()
    with parallel.in_background(lambda: os.getpid() == caller or os.kill(os.getpid(), 9)) as result:
        assert result() is True


def test_work_that_is_not_waited_for_is_stopped(forking, tmp_path):
    def linger():
        (tmp_path / str(os.getpid())).touch()
        time.sleep(600)

    with parallel.in_background(linger):
        while not (left := list(tmp_path.iterdir())):
            time.sleep(0.01)
    with pytest.raises(ProcessLookupError):
        os.kill(int(left[0].name), 0)


def test_a_run_is_the_same_on_one_core_and_on_three(tmp_path, request):
    def run(name):
        source = files("cadlink.examples") / "four-bar.step"
        result = cadlink.run(source, tmp_path / name, steps=24, frames=1)
        names = sorted(path.relative_to(result.folder) for path in result.files)
        return names, json.loads((result.folder / "results.json").read_text("utf-8"))

    alone = run("one")
    request.getfixturevalue("forking")
    assert run("three") == alone


def test_the_command_ends_with_all_its_output_and_no_noise(tmp_path):
    source = files("cadlink.examples") / "four-bar.toml"
    words = ["-m", "cadlink", "run", source, "--steps", "12", "--frames", "1", "--json"]
    done = subprocess.run([sys.executable, *words], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0
    assert json.loads(done.stdout)["verdict"] == "pass"
    assert all(line.endswith(" ...") for line in done.stderr.splitlines())
