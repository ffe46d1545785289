"""A drawing that may be no mechanism, or another one, is asked about; a plain one is not."""

import pytest

import cadlink
from tests.dxf.drafting import (
    Sketch,
    fixed_pivots,
    four_bar,
    kinds,
    marked_four_bar,
    planar_count,
    slider_crank,
)


def answered(folder, answer):
    (folder / "model.toml").write_text(
        "\n".join(['format = 1\nsource = "drawing.dxf"', *answer.lines]), "utf-8"
    )
    return cadlink.load(folder / "model.toml")


def test_a_four_bar_with_signs_asks_nothing(tmp_path):
    a, b, c, d = four_bar()
    for sketch in (
        marked_four_bar(),
        Sketch().lines(a, b, c, d).circles(a, b, c, d),
        Sketch().lines(a, b, c, d).support(a).support(d),
    ):
        assert sketch.read(tmp_path).questions == ()


@pytest.mark.parametrize(
    "corners",
    [
        (0, 410 + 30j, 350 + 220j, 40 + 170j, 0),
        (0, 90, 90 + 20j, 35 + 26j, 20 + 70j, 70j, 0),
        (0, 30 + 50j, 130 + 70j, 110),
    ],
)
def test_bare_lines_are_asked_about_and_the_answer_settles_it(tmp_path, corners):
    guessed = Sketch().lines(*corners).read(tmp_path)
    (question,) = guessed.questions
    assert question.about == "reading"
    assert "outline" in question.text
    settled = answered(tmp_path, question.answers[0])
    assert settled.questions == ()
    assert fixed_pivots(settled) == fixed_pivots(guessed)
    assert len(settled.joints) == len(guessed.joints)


def test_a_closed_loop_of_pins_asks_which_bar_stands_still(tmp_path):
    corners = (0, 30 + 50j, 130 + 70j, 110 + 20j)
    (question,) = Sketch().lines(*corners, 0).circles(*corners).read(tmp_path).questions
    frames = [fixed_pivots(answered(tmp_path, a)) for a in question.answers if a.lines]
    assert len(set(map(tuple, frames))) == len(frames) > 1


def test_of_two_linkages_either_can_be_chosen(tmp_path):
    sketch = Sketch()
    for shift in (0, 400):
        a, b, c, d = (point + shift for point in four_bar())
        sketch.lines(a, b, c, d).circles(a, d, layer="GROUND")
    (question,) = sketch.read(tmp_path).questions
    frames = [fixed_pivots(answered(tmp_path, a))[0] for a in question.answers if a.lines]
    assert sorted(frames) == [(0, 0), (400, 0)]


def test_every_answer_about_a_lost_slider_works(tmp_path):
    a, b, c = slider_crank()
    sketch = Sketch().lines(a, b, c).circles(a, layer="GROUND").circles(a, layer="DRIVER")
    (question,) = sketch.circles(b, c).read(tmp_path).questions
    free, sliding, _ = (answered(tmp_path, answer) for answer in question.answers)
    assert (len(free.drivers), free.questions) == (2, ())
    assert ("prismatic" in kinds(sliding), sliding.questions) == (True, ())


def test_a_size_that_is_hard_to_believe(tmp_path):
    (question,) = marked_four_bar(Sketch(units=6)).read(tmp_path).questions
    widths = [fixed_pivots(answered(tmp_path, answer))[1][0] for answer in question.answers]
    assert widths == [100_000, 100]


def test_no_knee_is_fixed_to_save_a_freedom(tmp_path):
    five_bar = (0, -30 + 55j, 42 + 110j, 125 + 60j, 90)
    mechanism = Sketch().lines(*five_bar).circles(*five_bar).read(tmp_path)
    assert fixed_pivots(mechanism) == [(0, 0), (90, 0)]
    assert planar_count(mechanism) == 2
