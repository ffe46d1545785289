"""The drawn branch, its limits and its change points, against the cosine rule."""

import cmath
import math

import numpy as np
import pytest

from cadlink.solver.errors import AnalysisError
from cadlink.solver.model import Driver, Formula
from cadlink.solver.motion import analyse_motion
from tests.linkages import (
    circles_meet,
    disguised,
    example,
    four_bar,
    four_bar_at,
    hinge,
    joint,
    mechanism,
    scissor,
    slider_crank,
)


def flat(series):
    return series[:, 0] + 1j * series[:, 1]


def crank_limits(frame, crank, coupler, rocker, angle):
    """The crank's angles, either side of the drawn one, at which coupler and rocker are in line."""
    cosines = [
        (frame**2 + crank**2 - span**2) / (2 * frame * crank)
        for span in (coupler + rocker, coupler - rocker)
    ]
    ends = [
        sign * math.degrees(math.acos(cosine)) + turn - angle
        for cosine in cosines
        if abs(cosine) < 1
        for sign in (-1, 1)
        for turn in (-360, 0, 360, 720)
    ]
    return (max(e for e in ends if e < 0), min(e for e in ends if e > 0)) if ends else None


def random_four_bar(seed):
    random = np.random.default_rng(seed)
    while True:
        sizes, angle = random.uniform(10, 100, 4), random.uniform(0, 360)
        span = abs(cmath.rect(sizes[1], math.radians(angle)) - sizes[0])
        if abs(sizes[2] - sizes[3]) < span < sizes[2] + sizes[3]:
            return (*sizes, angle), random.choice((-1, 1))


@pytest.mark.parametrize("seed", range(40))
def test_random_four_bars_keep_their_branch_and_find_their_limits(seed):
    (frame, crank, coupler, rocker, angle), side = random_four_bar(seed)
    motion = analyse_motion(four_bar(frame, crank, coupler, rocker, angle, side), steps=5)
    limits = crank_limits(frame, crank, coupler, rocker, angle)
    driver = motion.drivers["motor"]
    assert driver.limits == (limits and pytest.approx(limits, abs=1e-6))
    assert driver.position[[0, -1]] == pytest.approx(limits or (0, 360), abs=1e-6)
    pins = crank * np.exp(1j * np.radians(angle + driver.position[1:-1]))
    knees = circles_meet(pins, coupler, frame, rocker, side)
    np.testing.assert_allclose(flat(motion.points["C"].position)[1:-1], knees, atol=1e-8)


@pytest.mark.parametrize("error", [0.001, 0.01, 0.3])
def test_a_short_gap_is_never_stepped_over(error):
    sizes = (100, 40, 70, 70 - error, 60)
    motion = analyse_motion(four_bar(*sizes), steps=2)
    assert motion.drivers["motor"].limits == pytest.approx(crank_limits(*sizes), abs=1e-4)


@pytest.mark.parametrize("error", [0.001, 0.01, 0.3])
def test_a_near_change_point_keeps_its_side(error):
    motion = analyse_motion(four_bar(100, 40, 70, 70 + error), steps=7)
    knees = circles_meet(40 * np.exp(1j * (motion.time + math.pi / 3)), 70, 100, 70 + error)
    np.testing.assert_allclose(flat(motion.points["C"].position), knees, atol=1e-7)
    assert not motion.singular_poses


@pytest.mark.parametrize("angle", [0, 1e-5, 0.01, 1, 30, 179.9, 180])
def test_a_parallelogram_stays_one_through_its_change_points(angle):
    arm = cmath.rect(40, math.radians(angle))
    motion = analyse_motion(four_bar_at(0j, arm, 100 + arm, 100 + 0j), steps=12)
    turned = arm * np.exp(1j * motion.time)
    point = motion.points["C"]
    np.testing.assert_allclose(flat(point.position), 100 + turned, atol=1e-6)
    np.testing.assert_allclose(flat(point.velocity), 1j * turned, atol=1e-5)
    np.testing.assert_allclose(flat(point.acceleration), -turned, atol=1e-3)
    met = [(pose.drivers["motor"] + angle + 90) % 180 for pose in motion.singular_poses]
    assert met == pytest.approx([90, 90], abs=1e-3)


def test_a_crossed_parallelogram_stays_crossed():
    motion = analyse_motion(four_bar(100, 40, 100, 40, side=-1), steps=36)
    pins = 40 * np.exp(1j * (motion.time + math.pi / 3))
    # The knee is the mirror image of the parallelogram's in the diagonal.
    diagonal = (100 - pins) / np.abs(100 - pins)
    knees = 100 + diagonal**2 * np.conj(pins)
    np.testing.assert_allclose(flat(motion.points["C"].position), knees, atol=1e-6)


def test_one_change_point_makes_a_cycle_of_two_turns():
    motion = analyse_motion(four_bar(100, 40, 80, 60))
    assert motion.cycle == pytest.approx(2 * math.tau)
    assert "2 turns" in motion.assumptions[0]


def test_a_piston_drawn_at_dead_centre_sweeps_its_stroke():
    motion = analyse_motion(slider_crank(angle=0, drivers=[Driver("ram", joint="S", speed=5.0)]))
    assert motion.drivers["ram"].limits == pytest.approx((-60, 0), abs=1e-6)
    assert np.isnan(motion.joints["A"].velocity[[0, -1]]).all()
    assert "singular pose" in motion.assumptions[0]


def test_a_stop_limits_the_driver():
    motion = analyse_motion(slider_crank(angle=90, travel=(-10, 15)))
    assert motion.joints["S"].position[[0, -1]] == pytest.approx((15, -10), abs=1e-3)
    assert [pose.kind for pose in motion.singular_poses] == ["stop", "stop"]


def test_a_steady_driver_turns_back_at_its_limits():
    sizes = (100, 60, 50, 70, 60)
    low, high = crank_limits(*sizes)
    motion = analyse_motion(four_bar(*sizes), steps=400, duration=10)
    position = motion.drivers["motor"].position
    assert (position.min(), position.max()) == pytest.approx((low, high), abs=1.5)
    assert motion.joints["A"].stroke == pytest.approx(high - low)
    assert "reverses" in motion.warnings[0]


def test_a_law_that_passes_a_limit_is_refused():
    model = four_bar(100, 60, 50, 70, drivers=[Driver("motor", "A", law=Formula("2*sin(t)"))])
    with pytest.raises(AnalysisError, match="cannot follow"):
        analyse_motion(model, duration=3)


def test_a_slide_that_runs_to_infinity_ends_the_motion():
    joints = [
        hinge("A", "ground", "lever", 0),
        joint("L", "prismatic", "lever", "block", 50j, 1j),
        hinge("B", "block", "slider", 50j),
        joint("S", "prismatic", "ground", "slider", 50j, 1),
    ]
    motion = analyse_motion(mechanism(joints, ["A"]), steps=10)
    assert motion.drivers["motor"].limits == pytest.approx((-90, 90), abs=3)
    slide = -50 * np.tan(np.radians(motion.drivers["motor"].position))
    np.testing.assert_allclose(motion.joints["S"].position, slide, atol=1e-6)


@pytest.mark.parametrize("name", ["four-bar", "jansen", "coaxial-five-bar"])
def test_the_closed_form_and_the_general_path_agree(name):
    course = analyse_motion(example(name), steps=1, duration=5).course
    time = np.linspace(0, 5, 9)
    closed, general = course.at(time), course.traced.sample(time, course.clock(time))
    assert type(closed) is not type(general)
    for series in ("q", "v", "a"):
        np.testing.assert_allclose(getattr(closed, series), getattr(general, series), atol=1e-8)
    for point in course.mechanism.points:
        np.testing.assert_allclose(
            closed.marked_point(point), general.marked_point(point), atol=1e-6
        )


def test_lazy_tongs_reach_by_the_cosine():
    motion = analyse_motion(scissor(30), steps=4, duration=0.5)
    half = math.atan2(30, 40) + motion.time / 2
    reach = np.linalg.norm(motion.points["tip"].position, axis=1)
    np.testing.assert_allclose(reach, 29 * 100 * np.cos(half))


@pytest.mark.parametrize(
    "name", ["four-bar", "jansen", "shaper", "triad", "bennett", "sarrus", "cam", "planetary"]
)
def test_the_motion_follows_a_moved_scaled_and_reordered_model(name):
    original = example(name)
    copy, move = disguised(original, 5)
    first, second = analyse_motion(original, steps=6), analyse_motion(copy, steps=6)
    np.testing.assert_allclose(second.time, first.time, rtol=1e-6)
    for item in original.joints.values():
        path = move(first.trajectory.point(item.bodies[1], item.at)[0])
        moved = second.trajectory.point(item.bodies[1], move(item.at))[0]
        np.testing.assert_allclose(moved, path, atol=1e-6 * second.course.chain.size)


@pytest.mark.parametrize("error", [0.001, -0.001, 0.01, -0.01])
def test_a_parallelogram_that_is_slightly_out_gets_a_warning(error):
    motion = analyse_motion(four_bar(100, 40 + error, 100, 40), steps=4)
    assert any("almost reaches a change point" in warning for warning in motion.warnings)


def test_an_exact_parallelogram_misses_nothing():
    motion = analyse_motion(four_bar(100, 40, 100, 40), steps=4)
    assert not any("almost reaches" in warning for warning in motion.warnings)


def test_a_parallelogram_rounded_to_four_decimals_stays_one():
    frame, crank = cmath.rect(450, math.radians(13)), cmath.rect(60, math.radians(37))
    corners = (complex(round(z.real, 4), round(z.imag, 4)) for z in (crank, frame + crank, frame))
    motion = analyse_motion(four_bar_at(0j, *corners), steps=8)
    np.testing.assert_allclose(motion.joints["D"].position, np.arange(9) * 45, atol=0.01)
