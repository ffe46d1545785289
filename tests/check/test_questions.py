"""Questions: how they are shown, written and answered."""

import re
import tomllib

import pytest

import cadlink
from cadlink.exporters.model_file import overlay_text
from cadlink.importers.model_file import parse_model
from cadlink.solver.model import Answer, Question
from tests.cli.running import cadlink_command

FRAME = Question(
    "reading",
    "Which part is the frame?",
    ("base", "arm"),
    (
        Answer("The base.", ("[import]", 'ground = ["base"]')),
        Answer("Redraw it."),
    ),
)
COVER = Question(
    "reading",
    "Does the cover move with the arm?",
    ("cover", "arm"),
    (
        Answer("Yes.", ("[import]", 'merge = [["arm", "cover"]]')),
        Answer("No.", ("[import]", 'separate = ["cover"]', "[bodies.cover]", "new = true")),
    ),
)
DRAG = Question(
    "manufacture",
    "How much drag is allowed?",
    answers=(
        Answer("2 N·m.", ("[manufacture]", "friction = 0.1")),
        Answer("Other sizes.", ("[[tolerances]]", 'body = "arm"', "position = 0.1")),
    ),
)


@pytest.fixture
def drawing(tmp_path):
    cadlink.example("four-bar.dxf", tmp_path)
    return tmp_path / "four-bar.dxf"


@pytest.mark.parametrize(
    ("tables", "left"),
    [
        ("", [FRAME, COVER]),
        ('[import]\nground = ["another part"]', [COVER]),
        ('[import]\nmerge = [["pin", "rod"]]', [FRAME, COVER]),
        ('[import]\nmerge = [["pin", "rod"], ["cover", "arm"]]', [FRAME]),
        ('[import]\nseparate = "cover"', [FRAME, COVER]),
        ('[import]\nseparate = "cover"\n[bodies.cover]\nnew = true', [FRAME]),
    ],
)
def test_a_question_goes_once_the_file_holds_an_answer(drawing, tables, left):
    imported = cadlink.load(drawing).asking(FRAME, COVER)
    model = parse_model(f'source = "four-bar.dxf"\n{tables}', imported=imported)
    assert list(model.questions) == left


@pytest.mark.parametrize("label", ["1a", "2a", "2b", "3a", "3b"])
def test_each_written_answer_works_once_its_marks_are_taken_away(drawing, label):
    questions = (FRAME, COVER, DRAG)
    text = overlay_text(cadlink.load(drawing).asking(*questions), drawing.name, {})
    chosen = re.sub(rf"^# (.*  # answer {label})$", r"\1", text, flags=re.MULTILINE)
    before, after = tomllib.loads(text), tomllib.loads(chosen)
    answer = questions[int(label[0]) - 1].answers["ab".index(label[1])]
    assert after == before | tomllib.loads("\n".join(answer.lines))


def test_review_keeps_the_verdict_and_exits_with_1_only_if_strict(drawing, monkeypatch):
    asked = cadlink.load(drawing).asking(FRAME)
    monkeypatch.setattr("cadlink.cli.options.Input.load", lambda *_: asked)
    shown = cadlink_command("check", drawing)
    assert (shown.status, shown.out[:7]) == (0, "REVIEW:")
    assert FRAME.text in shown.out
    strict = cadlink_command("check", drawing, "--strict", "--json")
    assert (strict.status, strict.json["verdict"], strict.json["standing"]) == (1, "pass", "review")
    assert strict.json["questions"][0]["answers"][0] == {
        "text": "The base.",
        "lines": ["[import]", 'ground = ["base"]'],
    }
    out = drawing.parent / "out"
    assert cadlink_command("run", drawing, "-o", out, "--only=check", "--strict").status == 1


def test_a_plain_four_bar_passes_even_if_strict(drawing):
    shown = cadlink_command("check", drawing, "--strict", "--json")
    assert (shown.status, shown.json["standing"], shown.json["questions"]) == (0, "pass", [])
