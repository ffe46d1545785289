"""What binding does to the verdict, what is asked, and what is offered."""

from dataclasses import replace

import pytest
from pytest import approx

import cadlink
from cadlink.exporters.model_file import model_text
from tests.bearings.shafts import carriage, raised, shaft, shaft_text

SHORT = (0, 150, 300)


def limited(drag):
    return f'[manufacture]\nmax_drag = "{drag}"\n'


def test_drag_over_the_limit_fails_though_nothing_yields():
    result = cadlink.check(shaft(SHORT, rest=raised(2, 0.2) + limited("3 N*m"), clearance=0.02))
    assert (result.verdict, result.standing) == ("fail", "fail")
    assert result.peaks.safety > 2
    assert result.reason.startswith("The mechanism binds")
    assert "Bearing 2 of A" in result.reason
    assert result.structure.redundant_constraints == 0
    assert result.structure.redundant_within_joints == 8


def test_heavy_drag_with_no_limit_is_a_question_whose_answers_settle_it():
    text = shaft_text(SHORT, rest=raised(2, 0.2), clearance=0.02)
    result = cadlink.check(cadlink.loads(text))
    assert (result.verdict, result.standing) == ("pass", "review")
    (question,) = result.questions
    answered = [cadlink.loads("\n".join([text, *answer.lines])) for answer in question.answers]
    assert [cadlink.check(model).standing for model in answered] == ["pass", "fail"]


def test_a_limit_of_force_says_nothing_of_a_turning_driver():
    result = cadlink.check(shaft(SHORT, rest=raised(2, 0.2) + limited("1 N"), clearance=0.02))
    assert (result.extra_effort.limit, result.standing) == (None, "review")


def test_the_friction_of_its_weight_is_the_yardstick():
    result = cadlink.check(shaft(SHORT, rest=raised(2, 0.2), clearance=0.02))
    weight = 9.81 * result.bodies["shaft"].mass
    # About: the weight along the axis counts for a share too.
    assert 1 < result.extra_effort.own_friction / (0.1 * 0.010 * weight) < 1.8


def test_separate_housings_are_asked_about_and_one_line_answers():
    text = shaft_text(SHORT, clearance=0.04)
    result = cadlink.check(cadlink.loads(text))
    (question,) = result.questions
    assert "Are they aligned" in question.text
    assert "usually misaligned by up to 0.2 mm" in result.reason
    for word in ("line-bored", "aligned"):
        after = cadlink.check(shaft(SHORT, f'alignment = "{word}"', clearance=0.04))
        assert after.standing == "pass"
        assert "no constraint is redundant" not in after.reason.lower()


def test_a_crushed_bearing_fails():
    load = '[loads.belt]\nbody = "shaft"\nat = [0, 0, 0]\nforce = [0, 0, -30000]\n'
    soft = '[bodies.ground]\nmaterial = "pla"\n'
    result = cadlink.check(shaft((0, 100), 'bearing_kind = "self-aligning"', rest=load + soft))
    assert result.bearings[0].pressure == approx(30000 / 600, rel=0.01)
    assert result.verdict == "fail"
    assert "overloaded" in result.reason


@pytest.mark.parametrize(
    ("model", "offered"),
    [
        (
            shaft(SHORT, rest=raised(2, 0.2) + limited("1 N*m"), clearance=0.02),
            "remove the middle",
        ),
        (shaft((0, 60), rest=raised(2, 0.2) + limited("1 N*m"), clearance=0.02), "self-aligning"),
        (carriage(rest=limited("20 N")), "floating support"),
    ],
)
def test_every_remedy_passes_when_it_is_read_back(model, offered):
    result = cadlink.check(model)
    assert result.verdict == "fail"
    assert any(offered in design.summary for design in result.redesigns)
    for design in result.redesigns:
        assert cadlink.check(cadlink.loads(model_text(design.mechanism))).standing == "pass"


def test_the_advised_clearance_keeps_the_drag_within_its_limit():
    rest = raised(2, 0.2) + limited("3 N*m")
    gap = cadlink.check(shaft(SHORT, rest=rest, clearance=0.02)).advice.clearances["A"].clearance
    drags = [
        cadlink.check(shaft(SHORT, rest=rest, clearance=k * gap)).extra_effort.total
        for k in (0.9, 1)
    ]
    assert drags[0] > 3 >= drags[1]


def test_a_floating_nut_frees_a_screw_that_is_out_of_line():
    model = carriage(0, limited("0.05 N*m"))
    screw = cadlink.loads("""
        format = 1
        units = "mm"
        [joints.journal]
        type = "revolute"
        bodies = ["ground", "screw"]
        at = [0, 50, 0]
        axis = [1, 0, 0]
        diameter = 10
        clearance = 0
        [joints.nut]
        type = "screw"
        bodies = ["screw", "table"]
        at = [300, 50, 0]
        axis = [1, 0, 0]
        pitch = 50
        diameter = 12
        length = 20
        clearance = 0
        rail = { body = "screw", start = [0, 50, 0], end = [600, 50, 0] }
        [bodies.screw]
        section = { shape = "round", diameter = 12 }
        [drivers.motor]
        joint = "journal"
        range = [-1000, 1000]
        [[deviations]]
        body = "table"
        joint = "nut"
        offset = [0, 0, 0.5]
    """)
    result = cadlink.check(
        replace(
            screw,
            joints={**model.joints, **screw.joints},
            bodies={**screw.bodies, **model.bodies},
            manufacture=model.manufacture,
        )
    )
    assert result.verdict == "fail"
    assert result.redesigns[0].changes[0].hardware == "a floating nut"
