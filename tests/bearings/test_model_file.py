"""The keys for bearings, rails and defaults."""

import pytest

import cadlink
from cadlink.exporters.model_file import model_text
from tests.bearings.shafts import carriage, raised, shaft, shaft_text
from tests.model_file.models import FOUR_BAR


@pytest.mark.parametrize(
    "model",
    [
        shaft(
            joint='alignment = "aligned"\nbearing_kind = "rolling"\nactuator = "motor"',
            bearing=', fit = "H7/g6", locates = true, outside_diameter = 47, friction = 0.002',
            rest=raised(3, 0.1) + '[manufacture]\nmax_drag = "20 N*cm"',
        ),
        carriage(rest="[manufacture]\nmax_drag = 15"),
    ],
)
def test_they_survive_being_written(model):
    assert cadlink.loads(model_text(model)) == model


def test_defaults_go_to_whatever_states_none():
    model = cadlink.loads("""
        format = 1
        units = "mm"
        [joints]
        A = { type = "revolute", bodies = ["ground", "a"], at = [0, 0], clearance = 0.5 }
        B = { type = "revolute", bodies = ["a", "b"], at = [200, 0], friction = 0, diameter = 8 }
        [bodies]
        a.material = "pla"
        [manufacture]
        fit = "H7/f7"
        friction = 0.2
        material = "aluminium"
        bearing_kind = "self-aligning"
    """)
    first, second = model.joints.values()
    assert (first.fit, first.clearance, first.friction) == (None, 0.5, 0.2)
    assert (second.fit, second.friction, second.bearing_kind) == ("H7/f7", 0, None)
    assert [model.bodies[name].material.name for name in "ab"] == ["pla", "aluminium"]
    assert any("A pin diameter of 10 mm is assumed at A" in note for note in model.assumptions)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (shaft_text(rest=raised(4, 0.1)), ["deviations[1].bearing", "3 bearings"]),
        (shaft_text(rest=raised(0, 0.1)), ["deviations[1].bearing", "from 1"]),
        (shaft_text().replace("[300, 0, 0]", "[300, 2, 0]"), ["bearings[2].at", "2 mm off"]),
        (shaft_text((0, 0)), ["same place"]),
        (shaft_text(range(0, 10100, 100)), ["at most 100"]),
        (shaft_text(joint='bearing_kind = "roling"'), ["'rolling'"]),
        (shaft_text(rest='[manufacture]\nmax_drag = "3 kg"'), ["max_drag", "a torque or a force"]),
        (shaft_text(rest='[manufacture]\nfit = "h7"'), ["manufacture.fit", "H7/g6"]),
        (FOUR_BAR + '[[deviations]]\npart = "block"', ["deviations[1].part", "STEP"]),
    ],
)
def test_a_slip_is_named_with_its_place(text, words):
    with pytest.raises(cadlink.InputError) as raised_error:
        cadlink.loads(text)
    assert all(word in str(raised_error.value) for word in words), str(raised_error.value)
