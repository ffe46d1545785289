"""The range that solids allow, against closed forms. Joints are stated, so no import is tested."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import cadlink
from cadlink.solver.model import Body, Driver, Joint, Mechanism, Part
from tests.step.kit import box, disc, fused


def built(joints, solids, drivers=()):
    """`solids` are by body, and then by part."""
    bodies = {
        body: Body(body, parts=tuple(Part(n, s.wrapped) for n, s in own.items()), rigid=True)
        for body, own in solids.items()
    }
    joints = {name: Joint(name, "revolute", pair, (*at, 0)) for name, (pair, at) in joints.items()}
    return Mechanism(joints, bodies, drivers={driver.name: driver for driver in drivers})


def post(degrees, radius=80, diameter=12, low=0, high=30):
    return disc(radius * np.exp(1j * math.radians(degrees)), diameter, low, high)


def lever(bore=10.2, posts=(70, -40), extra=None):
    """A bar 16 wide on a pin of 10, so it meets a post at asin(14 / 80) short of it."""
    bar = box((-10, -8, 5), (100, 8, 15)).cut(disc(0j, bore, 0, 20))
    ground = {"pin": disc(0j, 10, 0, 20), **{f"post {at}": post(at) for at in posts}}
    solids = {"ground": ground | (extra or {}), "lever": {"bar": bar}}
    return built({"A": (("ground", "lever"), (0, 0))}, solids)


SHORT = math.degrees(math.asin(14 / 80))


def turned(mechanism, seed):
    random = np.random.default_rng(seed)
    pose = np.eye(4)
    pose[:3, :3] = Rotation.random(random_state=random).as_matrix()
    pose[:3, 3] = random.uniform(-500, 500, 3)
    joints = {
        name: replace(j, at=tuple((pose @ (*j.at, 1))[:3]), axis=tuple(pose[:3, :3] @ j.axis))
        for name, j in mechanism.joints.items()
    }
    bodies = {
        name: replace(body, parts=tuple(replace(p, placement=pose) for p in body.parts[::-1]))
        for name, body in mechanism.bodies.items()
    }
    return replace(mechanism, joints=joints, bodies=bodies)


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_a_lever_stops_at_its_posts_however_it_is_turned(seed):
    mechanism = lever() if seed is None else turned(lever(), seed)
    driver = cadlink.motion(mechanism).drivers["A"]
    assert driver.limits == approx((-40 + SHORT, 70 - SHORT), abs=0.05)
    assert driver.position[[0, -1]] == approx(driver.limits)
    assert [set(stop.parts) for stop in driver.stops] == [{"bar", "post -40"}, {"bar", "post 70"}]


def test_one_post_is_met_from_both_sides_and_none_leaves_a_full_turn():
    limits = cadlink.motion(lever(posts=[70])).drivers["A"].limits
    assert limits == approx((-290 + SHORT, 70 - SHORT), abs=0.05)
    assert cadlink.motion(lever(posts=[])).joints["A"].stroke == approx(360)


@pytest.mark.parametrize("bore", [9.8, 6])
def test_what_overlaps_as_drawn_does_not_hide_a_stop_on_the_same_part(bore):
    base = fused(box((-100, -100, -5), (100, 100, 0)), disc(0j, 10, 0, 20), post(70), post(-40))
    mechanism = lever(bore)
    ground = Body("ground", parts=(Part("base", base.wrapped),))
    mechanism = replace(mechanism, bodies={**mechanism.bodies, "ground": ground})
    limits = cadlink.motion(mechanism).drivers["A"].limits
    assert limits == approx((-40 + SHORT, 70 - SHORT), abs=1.5)


def test_a_lever_drawn_on_its_stop_moves_away_from_it():
    limits = cadlink.motion(lever(posts=[-SHORT, 70])).drivers["A"].limits
    assert limits == approx((0, 70 - SHORT), abs=0.2)


def test_a_stated_motion_and_the_search_for_collisions_go_all_the_way():
    mechanism = lever()
    assert len(cadlink.interference(mechanism).collisions) == 2
    timed = replace(mechanism, drivers={"m": Driver("m", joint="A", speed=2.0)})
    assert cadlink.motion(timed).joints["A"].stroke == approx(360)
    ranged = replace(mechanism, drivers={"m": Driver("m", joint="A", range=(-2.0, 2.0))})
    assert cadlink.motion(ranged).joints["A"].stroke == approx(math.degrees(4))


def test_a_duration_turns_it_back_at_the_stops():
    position = cadlink.motion(lever(), 2000, 10).drivers["A"].position
    assert (position[0], position.min(), position.max()) == approx(
        (0, -40 + SHORT, 70 - SHORT), abs=0.3
    )


def test_parts_that_lock_it_are_told_first_and_it_does_not_pass():
    check = cadlink.check(lever(posts=[-SHORT - 0.3, SHORT + 0.3]))
    assert (check.verdict, check.standing) == ("pass", "review")
    assert "locked" in check.findings[0].text
    assert "bar" in check.questions[0].parts


def test_a_crank_that_meets_a_part_is_a_finding_and_its_answer_settles_it():
    joints = {
        "A": (("ground", "crank"), (0, 0)),
        "B": (("crank", "coupler"), (100, 0)),
        "C": (("coupler", "rocker"), (300, 250)),
        "D": (("ground", "rocker"), (320, 0)),
    }
    bar = box((-10, -8, 5), (100, 8, 15))
    mechanism = built(joints, {"ground": {"post": post(70)}, "crank": {"bar": bar}})
    check = cadlink.check(mechanism)
    assert f"bar hits post at {70 - SHORT:.1f}°" in check.findings[0].text
    assert check.standing == "review"
    assert cadlink.motion(mechanism).warnings[0] == check.findings[0].text
    assert check.questions[0].answers[0].lines == (
        "[drivers.A]",
        'joint = "A"',
        "range = [-279.9, 59.9]",
    )
    rocks = Driver("A", joint="A", range=tuple(np.radians([-279.9, 59.9])))
    assert not cadlink.check(replace(mechanism, drivers={"A": rocks})).questions


def test_each_joint_of_an_arm_has_its_own_range_and_no_pose_has_parts_in_each_other():
    arm, hand = box((-10, -8, 5), (100, 8, 15)), box((90, -8, 16), (190, 8, 26))
    ground = {
        "a": post(70, high=14),
        "b": post(-40, high=14),
        "wall": box((0, 90, 16), (300, 99, 26)),
    }
    joints = {"A": (("ground", "arm"), (0, 0)), "B": (("arm", "hand"), (100, 0))}
    motion = cadlink.motion(
        built(joints, {"ground": ground, "arm": {"arm": arm}, "hand": {"hand": hand}}), 2000
    )
    assert motion.drivers["A"].limits[0] == approx(-40 + SHORT, abs=0.05)
    reach = math.degrees(math.asin(90 / math.hypot(190, 8)) - math.atan2(8, 190))
    assert motion.drivers["A"].limits[1] == approx(reach, abs=0.05)
    corners = np.array([[x, y, 20, 1] for x in (90, 190) for y in (-8, 8)]).T
    assert (motion.bodies["hand"].placement @ corners)[:, 1].max() == approx(90, abs=0.3)
    together = (motion.drivers["A"].position != 0) & (motion.drivers["B"].position != 0)
    assert 0 < together.mean() < 1
