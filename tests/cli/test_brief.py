"""The check in a few lines."""

from dataclasses import replace

import cadlink
from cadlink.cli.brief import brief
from cadlink.solver.model import Answer, Finding, Question
from tests.cli.running import cadlink_command


def test_it_keeps_to_250_words_and_counts_what_it_leaves_out(tmp_path):
    check = cadlink.check(cadlink.example("double-parallelogram-it8.toml", tmp_path))
    answers = tuple(Answer("Like this one here.", ("[import]", f'ground = "{n}"')) for n in "abc")
    questions = tuple(Question("reading", f"Is {n} " + "so " * 20, (), answers) for n in range(9))
    crowded = replace(
        check,
        questions=questions,
        findings=(Finding("The crank meets the base."),),
        warnings=tuple(f"Warning number {n} " + "word " * 30 for n in range(9)),
    )
    lines = list(brief(crowded))
    text = "\n".join(lines)
    assert len(text.split()) <= 250
    assert lines[0].startswith("REVIEW: ")
    assert lines[1] == "The crank meets the base."
    assert "Question 1: Is 0" in text
    assert f"{9 - text.count('Question ')} more questions" in lines[-1]
    assert "9 more warnings" in lines[-1]


def test_a_failure_says_what_to_change_and_verbose_says_the_rest(tmp_path):
    path = cadlink.example("double-parallelogram-it8.toml", tmp_path)
    path.write_text(path.read_text("utf-8").replace("IT8", "IT14"), "utf-8")
    check, short = cadlink.check(path), cadlink_command("check", path)
    assert short.status == 1
    assert check.advice.sentences[0] in short.out
    assert len((short.out + short.err).split()) <= 250
    full = cadlink_command("check", path, "--verbose")
    assert all(sentence in full.out + full.err for sentence in check.assumptions + check.warnings)


def test_a_run_with_no_load_gives_no_torque(tmp_path):
    path, out = cadlink.example("four-bar.dxf", tmp_path), tmp_path / "out"
    outcome = cadlink_command("run", path, "-o", out, "--only=report", "--steps=12", "--verbose")
    assert " needs " not in outcome.out.partition("Assumed:")[0]
    assert "Driving torque" not in (out / "report.html").read_text("utf-8")
