"""Machine elements against their closed forms, and the joints that something drives."""

import math

import numpy as np
import pytest

import cadlink
from cadlink.importers.step.features.faces import measure
from cadlink.importers.step.features.overlap import Overlaps, TrialMove
from cadlink.importers.step.features.rods import find_thread
from tests.step import elements, machines
from tests.step.kit import box, disc, fused


def spins(mechanism, *bodies):
    found = cadlink.motion(mechanism, steps=4).bodies
    return [found[body].angular_velocity[1, 2] for body in bodies]


def test_a_belt_turns_both_pulleys_one_way_by_their_pitch_radii():
    mechanism = cadlink.load(elements.belt_drive(0).assembly())
    small, large = spins(mechanism, "pulley_2", "pulley_4")
    assert large / small == pytest.approx(21 / 51, rel=0.005)
    assert "band" not in [part.name for body in mechanism.bodies.values() for part in body.parts]
    assert "belt" in mechanism.warnings[0]


def test_equal_pulleys_are_not_coupled_and_that_is_asked():
    mechanism = cadlink.load(elements.belt_drive(0, (30, 30)).assembly())
    assert {joint.type for joint in mechanism.joints.values()} == {"revolute"}
    (question,) = mechanism.questions
    assert "share a belt" in question.text


def test_an_eccentric_lifts_its_tappet_by_twice_its_offset():
    mechanism = cadlink.load(elements.eccentric_and_tappet(0.9).assembly())
    lift = cadlink.motion(mechanism, steps=72).joints["ground-tappet"].stroke
    assert lift == pytest.approx(16, abs=0.02)


def test_a_geneva_wheel_turns_at_the_textbook_rate_and_its_dwell_is_asked_about():
    driver, star = spins(cadlink.load(elements.geneva(0).assembly()), "driver", "star")
    assert driver * star < 0
    drawn = cadlink.motion(cadlink.load(elements.geneva(0).assembly()), steps=360).bodies
    ratios = drawn["star"].angular_velocity[:, 2] / drawn["driver"].angular_velocity[:, 2]
    assert np.nanmin(ratios) == pytest.approx(-1 / (math.sqrt(2) - 1), rel=0.01)
    locked = cadlink.load(elements.geneva(0, math.pi).assembly())
    assert [set(question.parts) for question in locked.questions] == [{"driver", "star"}]


@pytest.mark.parametrize("lead", [2.0, -2.0])
def test_the_lead_and_hand_of_a_modelled_thread_are_measured(lead):
    thread = find_thread(measure(elements.threaded_rod(0, 12, lead).wrapped))
    assert thread.lead == pytest.approx(lead, abs=0.1)


@pytest.mark.parametrize(
    ("make", "actuators"),
    [
        (machines.boom_and_ram, {"barrel-ram": "ram"}),
        (elements.coil_over, {}),
        (elements.motor_on_its_boss, {"ground-crank": "motor"}),
        (elements.stepper_axis, {"ground-spindle": "motor"}),
    ],
)
def test_what_the_designer_drives_is_marked(make, actuators):
    joints = cadlink.load(make(0.9).assembly()).joints.values()
    assert {joint.name: joint.actuator for joint in joints if joint.actuator} == actuators


def test_a_flat_stops_a_turn_and_a_press_fit_does_not():
    flat = box((4, -9, -9), (9, 9, 29))
    hub, lever = disc(0, 30, 0, 10), fused(disc(0, 30, 0, 10), box((0, -5, 0), (50, 5, 10)))
    shafts = disc(0, 10, -5, 20).cut(flat), disc(0, 10.4, -5, 20)
    solids = [*shafts, hub.cut(shafts[0]), lever.cut(disc(0, 10, 0, 10))]
    overlaps = Overlaps([measure(solid.Solids()[0].wrapped) for solid in solids])
    turn = [TrialMove.about(np.zeros(3), np.array([0.0, 0.0, 1.0]), 0.2, 0, math.inf)]
    assert overlaps.caught([(2, 0)], turn)
    assert not overlaps.caught([(3, 1)], turn)
    assert not overlaps.blocked([(2, 0)], TrialMove.along(np.array([0.0, 0.0, 1.0]), 4))
