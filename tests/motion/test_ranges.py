"""Stated ranges, the choice of drivers, and tours of several."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import cadlink
from cadlink.exporters.model_file import model_text

ARM = """
units = "mm"
gravity = [0, -9.81]
[joints]
A = { type = "revolute", bodies = ["ground", "arm"], at = [0, 0] }
[joints.S]
type = "prismatic"
bodies = ["arm", "hand"]
at = [0, -100]
axis = [0, -1, 0]
travel = [-1, 200]
[bodies]
arm = { mass = 1e-6, centre_of_mass = [0, 0], inertia = 1e-12 }
hand = { mass = 2, centre_of_mass = [0, -100], inertia = 1e-12 }
"""


def four_bar(b, c, d, extra=""):
    return f"""
units = "mm"
[joints]
A = {{ type = "revolute", bodies = ["ground", "crank"], at = [0, 0] }}
B = {{ type = "revolute", bodies = ["crank", "coupler"], at = {b} }}
C = {{ type = "revolute", bodies = ["coupler", "rocker"], at = {c} }}
D = {{ type = "revolute", bodies = ["ground", "rocker"], at = {d} }}
{extra}
"""


def crank_rocker(driver):
    return cadlink.loads(four_bar([30, 0], [90, 80], [100, 0], f"[drivers.m]\n{driver}"))


@pytest.mark.parametrize(
    ("keys", "ends", "seconds"),
    [
        ("range = [-20, 75]", (-20, 75), math.radians(95)),
        ('range = [10, "1 rad"]\nspeed = -2', (math.degrees(1), 10), (1 - math.radians(10)) / 2),
        ("range = [0, 720]", (0, 720), 4 * math.pi),
    ],
)
def test_a_range_is_swept_from_end_to_end(keys, ends, seconds):
    mechanism = crank_rocker(f'joint = "A"\n{keys}')
    motion = cadlink.motion(mechanism, 10)
    assert motion.joints["A"].position == approx(np.linspace(*ends, 11))
    assert (motion.time[-1], motion.drivers["m"].limits) == (approx(seconds), approx(sorted(ends)))
    assert not motion.warnings
    assert cadlink.loads(model_text(mechanism)).drivers == mechanism.drivers


def test_a_range_beyond_a_dead_point_is_cut_there_and_says_so():
    motion = cadlink.motion(crank_rocker('joint = "D"\nrange = [-170, 5]'))
    coupler, rocker = math.hypot(60, 80), math.hypot(10, 80)
    stretched = math.acos((100**2 + rocker**2 - (30 + coupler) ** 2) / (200 * rocker))
    low = math.degrees(math.atan2(80, 10) - stretched)
    assert motion.drivers["m"].limits == approx((low, 5))
    assert [stop.kind for stop in motion.drivers["m"].stops] == ["limit", "range"]
    assert "dead point" in motion.warnings[0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("range = [5, 5]", "lower end"),
        ("range = [0, 5]\nlaw = 't'", "law or table"),
        ("range = [0, 5]\nspeed = 0", "cannot move through"),
        ("range = [150, 160]", "cannot be reached"),
    ],
)
def test_a_range_that_cannot_be_swept_is_refused(keys, cause):
    with pytest.raises(cadlink.InputError, match=cause):
        cadlink.motion(crank_rocker(f'joint = "D"\n{keys}'))


def test_one_stiff_driver_does_not_limit_the_other():
    motion = cadlink.motion(cadlink.loads(ARM))
    assert (motion.joints["A"].stroke, motion.joints["S"].stroke) == approx((360, 201), abs=1e-3)
    assert motion.drivers["A"].limits is None
    assert motion.drivers["S"].limits == approx((-1, 200), abs=1e-3)


def test_forces_cover_the_drivers_together():
    drivers = """[drivers]
A = { joint = "A", range = [-30, 90], speed = 1e-3 }
S = { joint = "S", range = [0, 150], speed = 0.1 }"""
    effort = cadlink.forces(cadlink.loads(ARM + drivers), 5000).drivers["A"].effort
    assert effort.max() == approx(2 * 9.81 * 0.25, rel=5e-3)


def test_the_velocities_of_a_tour_are_the_rates_of_its_positions():
    motion = cadlink.motion(cadlink.loads(ARM), 4000, duration=3)
    slide = motion.joints["S"]
    assert motion.time[-1] == approx(3)
    rates = np.diff(slide.position) / np.diff(motion.time)
    assert np.isclose(rates, slide.velocity[1:], atol=1e-6).mean() > 0.99


def test_an_actuator_is_driven_before_a_crank():
    mechanism = cadlink.loads(four_bar([30, 0], [90, 80], [100, 0]))
    joints = {**mechanism.joints, "D": replace(mechanism.joints["D"], actuator="servo")}
    assert list(cadlink.motion(mechanism).drivers) == ["A"]
    assert list(cadlink.motion(replace(mechanism, joints=joints)).drivers) == ["D"]


def test_drivers_are_chosen_that_are_not_singular_as_drawn():
    """With the two forearms in line, the two shoulders cannot decide where the wrist goes."""
    five_bar = cadlink.loads("""units = "mm"
[joints]
A = { type = "revolute", bodies = ["ground", "a"], at = [0, 0] }
B = { type = "revolute", bodies = ["a", "b"], at = [-30, 60] }
C = { type = "revolute", bodies = ["b", "c"], at = [50, 60] }
D = { type = "revolute", bodies = ["c", "d"], at = [130, 60] }
E = { type = "revolute", bodies = ["ground", "d"], at = [100, 0] }""")
    check = cadlink.check(five_bar)
    assert check.verdict == "pass"
    assert set(check.mechanism.drivers) != {"A", "E"}
    assert check.peaks is not None


def test_a_change_point_is_asked_about_and_a_range_short_of_it_passes():
    text = four_bar([0, 40], [100, 40], [100, 0])
    check = cadlink.check(cadlink.loads(text))
    assert (check.verdict, check.standing, check.questions[0].about) == ("pass", "review", "motion")
    answered = cadlink.check(cadlink.loads(text + "\n".join(check.questions[0].answers[1].lines)))
    assert answered.standing == "pass"
    assert [stop.position for stop in answered.ranges["A"].stops] == approx([-85.5, 85.5], abs=0.11)


def test_the_dead_points_of_an_unloaded_rocker_raise_no_question():
    assert cadlink.check(cadlink.loads(four_bar([20, 70], [60, 80], [100, 0]))).standing == "pass"
