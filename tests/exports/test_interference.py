"""An arm that turns among fixed obstacles, where every answer follows from trigonometry."""

import math

import cadquery as cq
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from cadlink.geometry.interference import find_interference
from cadlink.geometry.scene import Coordinate, Scene
from cadlink.geometry.solids import build_solids
from cadlink.solver.model import Body, Joint, Mechanism, Part


def rod(radius, x=0, y=0, low=-5, height=10):
    return cq.Solid.makeCylinder(radius, height, (x, y, low))


def arm(half_width=5, length=100):
    """A bar along x, 4 thick, with an eye that has a hole of radius 3."""
    bar = cq.Solid.makeBox(length, 2 * half_width, 4, (0, -half_width, -2))
    return bar.fuse(rod(8, low=-2, height=4)).cut(rod(3)).clean()


def turning(moving, fixed, steps=360, world=None, sweep=360):
    world = np.eye(4) if world is None else world
    bodies = {
        name: Body(
            name,
            parts=tuple(
                Part(n, s.wrapped, world, hardware=n.startswith(("ball", "pin")))
                for n, s in parts.items()
            ),
        )
        for name, parts in (("ground", fixed), ("link", moving))
    }
    hinge = Joint("A", "revolute", ("ground", "link"), tuple(world[:3, 3]), tuple(world[:3, 2]))
    mechanism = Mechanism({"A": hinge}, bodies)
    angles = np.linspace(0, sweep, steps + 1)
    poses = np.tile(np.eye(4), (steps + 1, 1, 1))
    still = poses.copy()
    poses[:, :3, :3] = Rotation.from_euler("z", angles[:, None], degrees=True).as_matrix()
    placements = {"ground": still, "link": world @ poses @ np.linalg.inv(world)}
    drivers = {"motor": Coordinate("motor", "deg", angles)}
    scene = Scene(mechanism, build_solids(mechanism), angles / 360, placements, drivers)
    return find_interference(scene)


def post_at(degrees, radius=4, distance=60, **size):
    angle = math.radians(degrees)
    return rod(radius, distance * math.cos(angle), distance * math.sin(angle), **size)


HALF_RANGE = math.degrees(math.asin((5 + 4) / 60))


def test_a_collision_names_the_parts_and_the_drivers_range():
    result = turning({"arm": arm()}, {"pin": rod(3), "post": post_at(90)})
    (collision,) = result.collisions
    assert set(collision.parts) == {"arm", "post"}
    assert collision.ranges == (pytest.approx((90 - HALF_RANGE, 90 + HALF_RANGE), abs=0.15),)
    assert "post collides with arm with motor from 81." in result.summary[0]
    assert [(c.parts, c.joint, c.overlapping) for c in result.in_joints] == [
        (("pin", "arm"), "A", False)
    ]


@pytest.mark.parametrize("seed", range(3))
def test_the_answer_does_not_depend_on_where_the_assembly_stands(seed):
    chance = np.random.default_rng(seed)
    world = np.eye(4)
    world[:3, :3] = Rotation.random(random_state=seed).as_matrix()
    world[:3, 3] = chance.uniform(-1e4, 1e4, 3)
    at = chance.uniform(30, 330)
    result = turning({"arm": arm()}, {"pin": rod(3), "post": post_at(at)}, world=world)
    (collision,) = result.collisions
    assert collision.ranges == (pytest.approx((at - HALF_RANGE, at + HALF_RANGE), abs=0.15),)


def test_the_closest_approach_is_found_between_samples():
    result = turning({"arm": arm()}, {"pin": rod(3), "post": post_at(100.3, distance=106)}, 90)
    assert not result.collisions
    near = result.closest[0]
    assert set(near.parts) == {"arm", "post"}
    assert near.distance == pytest.approx(106 - 4 - math.hypot(100, 5), abs=near.uncertainty)
    assert near.uncertainty < 0.1
    assert abs(near.at - 100.3) == pytest.approx(math.degrees(math.atan(5 / 100)), abs=0.3)


def test_a_thin_part_cannot_jump_through_another_between_samples():
    result = turning({"blade": arm(0.5)}, {"wire": post_at(95, radius=0.5)}, steps=36)
    half = math.degrees(math.asin(1 / 60))
    assert result.collisions[0].ranges == (pytest.approx((95 - half, 95 + half), abs=0.15),)


def test_a_part_that_passes_wholly_inside_another_collides_all_the_way():
    result = turning({"arm": arm()}, {"stud": post_at(90, radius=1, low=-1, height=2)})
    half = math.degrees(math.asin(6 / 60))
    assert result.collisions[0].ranges == (pytest.approx((90 - half, 90 + half), abs=0.15),)


def test_a_press_fit_is_no_collision_and_hides_none():
    base = cq.Solid.makeBox(140, 140, 3, (-70, -70, -8))
    frame = base.fuse(rod(3.4))
    clear = turning({"arm": arm()}, {"frame": frame})
    assert not clear.collisions
    assert [(contact.joint, contact.overlapping) for contact in clear.in_joints] == [("A", True)]
    (collision,) = turning({"arm": arm()}, {"frame": frame.fuse(post_at(90))}).collisions
    assert collision.ranges == (pytest.approx((90 - HALF_RANGE, 90 + HALF_RANGE), abs=0.15),)


def test_an_overlap_in_the_drawn_pose_is_reported_apart_from_a_later_one():
    result = turning({"arm": arm()}, {"post": post_at(2)})
    assert not result.collisions
    assert [contact.parts for contact in result.overlapping_as_drawn] == [("post", "arm")]
    (collision,) = turning({"arm": arm()}, {"posts": post_at(2).fuse(post_at(180))}).collisions
    assert collision.ranges == (pytest.approx((180 - HALF_RANGE, 180 + HALF_RANGE), abs=0.15),)


def test_faces_that_slide_on_each_other_touch_and_do_not_collide():
    table = cq.Solid.makeBox(240, 240, 3, (-120, -120, -5))
    result = turning({"arm": arm()}, {"table": table})
    assert not result.collisions
    assert not result.closest
    assert [contact.parts for contact in result.touching_as_drawn] == [("table", "arm")]


def test_the_balls_of_a_bearing_do_not_run_into_each_other():
    ball = cq.Solid.makeSphere(2, angleDegrees1=-90)
    balls = [ball.translate((12 * math.cos(n), 12 * math.sin(n), 8)) for n in range(6)]
    on_link = {f"ball {n}": balls[n] for n in (0, 2, 4)} | {"arm": arm()}
    result = turning(on_link, {f"ball {n}": balls[n] for n in (1, 3, 5)})
    assert not result.collisions
    assert "bearing balls" in result.assumptions[0]


def test_a_plain_pin_is_not_a_ball_and_collides():
    result = turning({"arm": arm()}, {"pin": post_at(90)})
    (collision,) = result.collisions
    assert collision.ranges == (pytest.approx((90 - HALF_RANGE, 90 + HALF_RANGE), abs=0.15),)
    assert not result.assumptions
