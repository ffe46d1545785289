"""What all commands share: help, exit status and messages."""

import os
import signal
import subprocess
import sys

import pytest

import cadlink
from cadlink.cli.app import COMMANDS, DEBUG
from tests.cli.running import cadlink_command
from tests.model_file.models import FOUR_BAR

SUBCOMMANDS = ["addin install", "addin uninstall"]


@pytest.fixture(autouse=True)
def _as_a_user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(DEBUG, raising=False)


@pytest.mark.parametrize("command", ["", *COMMANDS, *SUBCOMMANDS])
def test_help_has_an_example(command):
    outcome = cadlink_command(*command.split(), "--help")
    assert outcome.status == 0
    assert f"cadlink {command}" in outcome.out.partition("Example")[2]


def test_every_public_name_is_there():
    assert all(callable(getattr(cadlink, name)) for name in cadlink.__all__)
    assert cadlink_command("--version").out.strip() == f"cadlink {cadlink.__version__}"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("motion absent.dxf", "absent.dxf: no such file"),
        ("check .", "a folder"),
        ("check arm.SLDASM", "export the assembly from your CAD program as STEP"),
        ("motion bad.toml", "bad.toml: line 1"),
        ("motion good.toml --steps 0", "--steps"),
        ("motion good.toml --duration nan", "--duration"),
        ("motion good.toml --driver=Q", "no joint 'Q'"),
        ("motion good.toml --ground=0,0", "edit the file instead"),
        ("motion good.toml --slider=1,2", "X,Y@DEGREES"),
        ("import good.toml -o model.txt", "ends in .toml"),
        ("import good.toml --force", "is an input"),
        ("example fourbar.dxf", "did you mean 'four-bar.dxf'"),
        ("chekc good.toml", "No such command"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(tmp_path, arguments, words):
    (tmp_path / "good.toml").write_text(FOUR_BAR)
    (tmp_path / "bad.toml").write_text("format = ")
    (tmp_path / "arm.SLDASM").touch()
    outcome = cadlink_command(*arguments.split(), "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_a_fault_of_our_own_is_not_a_traceback_nor_a_failed_design(monkeypatch):
    monkeypatch.setattr("cadlink.loading.read", lambda *_: 1 / 0)
    outcome = cadlink_command("check", "any.toml")
    assert outcome.status == 2
    assert "a fault in cadlink" in outcome.err


def test_any_name_reaches_a_narrow_console_as_plain_text(tmp_path):
    (tmp_path / "m.toml").write_text(FOUR_BAR.replace("crank", r"\u001b[2J\u0431é"), "utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "cadlink", "import", "m.toml", "-o", "n.toml"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert rb"ground - \x1b[2J\u0431" in done.stdout


def test_every_example_is_described_and_loads(tmp_path):
    listed = cadlink_command("example", "--json").json["examples"]
    assert all(listed.values()), listed
    assert cadlink_command("example", "--all", "-o", "all").status == 0
    assert {path.name for path in (tmp_path / "all").glob("[!.]*")} == set(listed)
    for model in (tmp_path / "all").glob("*.toml"):
        assert cadlink.load(model).joints


def test_an_edited_example_is_not_replaced():
    path = cadlink.example("four-bar.toml")
    path.write_text("mine")
    assert cadlink_command("example", "FOUR-BAR").status == 2
    assert path.read_text() == "mine"


def test_ctrl_c_is_no_fault_even_where_a_library_turns_it_into_another_error(monkeypatch):
    def load(*_):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None

    monkeypatch.setattr("cadlink.cli.options.Input.load", load)
    # A test run in the background of a shell starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    outcome = cadlink_command("check", "arm.step")
    signal.signal(signal.SIGINT, before)
    assert (outcome.status, outcome.err) == (130, "")
