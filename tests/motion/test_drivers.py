"""Laws, tables and paths; drivers that are missing or too many; figures between samples."""

import json
import math

import numpy as np
import pytest

import cadlink
from cadlink.solver.errors import AnalysisError, InputError
from cadlink.solver.model import Driver, Formula, Table
from cadlink.solver.motion import analyse_motion
from tests.cli.running import cadlink_command
from tests.linkages import example, four_bar, hinge, joint, mechanism, slider_crank
from tests.model_file.models import FOUR_BAR


def arm(drivers):
    joints = [hinge("A", "ground", "upper", 0), hinge("B", "upper", "lower", 100j)]
    return mechanism(joints, drivers, [("tip", "lower", 100 + 100j)])


def law(name, text, **what):
    return Driver(name, law=Formula(text), **what)


@pytest.mark.parametrize("build", [four_bar, slider_crank])
def test_a_law_is_followed_for_its_period(build):
    motion = analyse_motion(build(drivers=[law("motor", "0.2 + 0.5*sin(3*t)", joint="A")]), 8)
    assert motion.time[-1] == pytest.approx(math.tau / 3)
    crank = motion.joints["A"]
    np.testing.assert_allclose(np.radians(crank.position), 0.2 + 0.5 * np.sin(3 * motion.time))
    np.testing.assert_allclose(crank.acceleration, -4.5 * np.sin(3 * motion.time), atol=1e-9)
    assert crank.stroke == pytest.approx(math.degrees(1))


def test_a_slide_law_is_in_metres():
    motion = analyse_motion(slider_crank(drivers=[law("ram", "-0.01*t^2", joint="S")]), 2, 1)
    assert motion.joints["S"].position == pytest.approx([0, -2.5, -10])


def test_a_table_sets_the_duration_and_may_not_be_outrun():
    time = np.linspace(0, 2, 9)
    model = four_bar(drivers=[Driver("motor", "A", table=Table(tuple(time), tuple(time**3)))])
    motion = analyse_motion(model, steps=5)
    np.testing.assert_allclose(motion.joints["A"].velocity, 3 * motion.time**2, atol=1e-9)
    assert motion.time[-1] == 2
    with pytest.raises(AnalysisError, match="table runs from 0 to 2 s"):
        analyse_motion(model, duration=3)


def test_a_tip_goes_round_a_prescribed_circle():
    drivers = [
        law("x", "0.02*cos(t)", point="tip", along=(1, 0, 0)),
        law("y", "0.02*sin(t)", point="tip", along=(0, 1, 0)),
    ]
    motion = analyse_motion(arm(drivers), steps=7)
    circle = 20 * np.exp(1j * motion.time)
    np.testing.assert_allclose(motion.points["tip"].acceleration @ (1, 1j, 0), -circle)
    elbow = np.degrees(np.arccos(np.abs(100 + 100j + circle) ** 2 / 20000 - 1))
    np.testing.assert_allclose(motion.joints["B"].position, 90 - elbow)


def test_laws_with_corners_are_followed():
    drivers = [law("a", "min(t, 1)", joint="A"), law("b", "abs(t - 0.7) - 0.7", joint="B")]
    motion = analyse_motion(arm(drivers), steps=4, duration=3)
    np.testing.assert_allclose(np.radians(motion.joints["A"].position), [0, 0.75, 1, 1, 1])
    np.testing.assert_allclose(motion.joints["B"].velocity, [-1, 1, 1, 1, 1])


def test_a_path_out_of_reach_is_refused_with_its_time():
    drivers = [
        law("x", "0.1*t", point="tip", along=(1, 0, 0)),
        law("y", "0*t", point="tip", along=(0, 1, 0)),
    ]
    with pytest.raises(AnalysisError, match=r"beyond about 0\.73"):
        analyse_motion(arm(drivers), duration=1)


def test_two_steady_cranks_repeat_after_their_common_period():
    drivers = [Driver("a", "A", speed=2.0), Driver("b", "B", speed=-3.0)]
    motion = analyse_motion(arm(drivers), steps=4)
    assert motion.time[-1] == pytest.approx(math.tau)
    assert motion.bodies["lower"].angle[-1] == pytest.approx(-360)


def test_the_hinge_that_turns_fully_is_chosen():
    motion = analyse_motion(four_bar(100, 80, 120, 40, drivers=()))
    assert [(driver.joint, driver.limits) for driver in motion.drivers.values()] == [("D", None)]
    assert "'D'" in motion.assumptions[0]


def test_joints_left_undriven_are_held_and_named():
    motion = analyse_motion(arm(["A"]), steps=3)
    assert motion.joints["B"].position == pytest.approx(0)
    assert "held still: 'B'" in motion.assumptions[0]


def test_a_link_on_one_ball_is_held():
    joints = [hinge("A", "ground", "arm", 0), joint("B", "spherical", "arm", "bob", 50)]
    motion = analyse_motion(mechanism(joints, ["A"]), steps=3, duration=0.3)
    assert motion.joints["A"].position[-1] == pytest.approx(math.degrees(0.3))
    assert "braces: 'B'" in motion.assumptions[0]


def test_a_shaft_that_only_spins_is_driven():
    joints = [hinge(name, "ground", "shaft", (0, 0, z)) for name, z in (("A", 0), ("B", 90))]
    assert analyse_motion(mechanism(joints), 2).joints["B"].position == pytest.approx([0, 180, 360])


def test_too_many_drivers_are_refused():
    with pytest.raises(AnalysisError, match="already determine"):
        analyse_motion(four_bar(drivers=["A", Driver("second", "D", speed=1.0)]))


def test_a_structure_is_refused():
    joints = [hinge("A", "ground", "a", 0), hinge("B", "a", "b", 9j), hinge("C", "ground", "b", 9)]
    with pytest.raises(AnalysisError, match="cannot move"):
        analyse_motion(mechanism(joints))


@pytest.mark.parametrize("keys", [{"steps": 0}, {"steps": 2.5}, {"steps": 10**9}, {"duration": -1}])
def test_bad_sampling_is_refused(keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        analyse_motion(four_bar(), **keys)


def test_stroke_time_ratio_and_transmission_angle_do_not_depend_on_the_steps():
    motion = analyse_motion(slider_crank(30, 100, offset=20), steps=3)
    assert motion.joints["S"].stroke == pytest.approx(math.sqrt(130**2 - 400) - math.sqrt(4500))
    extra = math.asin(20 / 70) - math.asin(20 / 130)
    assert motion.joints["S"].time_ratio == pytest.approx((math.pi + extra) / (math.pi - extra))
    assert motion.transmission_angle.worst == pytest.approx(60)
    assert motion.joints["A"].time_ratio is None


def test_the_command_prints_a_summary_or_one_document(tmp_path):
    path = cadlink.save(four_bar(100, 60, 50, 70), tmp_path / "rocker.toml")
    assert "can move from" in cadlink_command("motion", path).out
    document = json.loads(cadlink_command("motion", path, "--steps", 4, "--json").out)
    assert document["points"]["C"]["velocity"][0] == [None] * 3
    assert [pose["kind"] for pose in document["singular_poses"]] == ["limit", "limit"]


@pytest.mark.parametrize("name", ["bennett", "bricard", "sarrus", "cardan", "strut-suspension"])
def test_spatial_loops_stay_closed(name):
    motion = analyse_motion(example(name), steps=20)
    for item in motion.mechanism.joints.values():
        if item.type in ("revolute", "spherical"):
            sides = [motion.trajectory.point(body, item.at) for body in item.bodies]
            np.testing.assert_allclose(*np.array(sides)[:, :, 1:-1], atol=1e-4)


@pytest.mark.parametrize(
    ("speed", "turned"),
    [
        ("3*cos(40*t)", lambda t: 3 * np.sin(40 * t) / 40),
        ("4*min(t, 0.7)", lambda t: 2 * np.minimum(t, 0.7) ** 2 + 2.8 * np.maximum(t - 0.7, 0)),
        ("step(t - 0.33)", lambda t: np.maximum(t - 0.33, 0)),
    ],
)
def test_a_speed_that_is_a_formula_is_integrated(speed, turned, tmp_path):
    cadlink.save(cadlink.loads(FOUR_BAR.replace("60 rpm", speed)), tmp_path / "saved.toml")
    motion = cadlink.motion(cadlink.load(tmp_path / "saved.toml"), steps=5, duration=2)
    crank = motion.joints["A"]
    np.testing.assert_allclose(np.radians(crank.position), turned(motion.time), atol=1e-10)
    np.testing.assert_allclose(crank.velocity, Formula(speed)(t=motion.time), atol=1e-10)
