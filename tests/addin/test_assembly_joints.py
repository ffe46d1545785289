"""Several of FreeCAD's joints between two links, anywhere in space. No FreeCAD is needed."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import cadlink
from cadlink.addin.assembly.links import rigid_groups
from cadlink.addin.assembly.mates import AssemblyJoint, JointEnd
from cadlink.addin.assembly.stated import StatedJoints
from cadlink.solver.model import Driver, Mechanism
from tests.cli.running import cadlink_command

X, Y, Z = np.eye(3)
O = np.zeros(3)  # noqa: E741
OWNERS = {name: name for name in ("ground", "a", "b")}


@pytest.fixture(params=range(3))
def world(request):
    """A random placement of the whole assembly."""
    random, placement = np.random.default_rng(request.param), np.eye(4)
    placement[:3, :3] = Rotation.random(random_state=random).as_matrix()
    placement[:3, 3] = random.uniform(-500, 500, 3)
    return placement


def end(world, body, at=O, z=Z, element="plane", radius=0.0):
    frame = np.eye(4)
    frame[:3, :3], frame[:3, 3] = Rotation.align_vectors([z], [Z])[0].as_matrix(), at
    return JointEnd((body,), world @ frame, element, radius)


def joint(kind, first, second, distances=(0, 0), label=None, angle=0, **limits):
    limits = {"Length": (None, None), "Angle": (None, None)} | limits
    return AssemblyJoint(label or kind, kind, (first, second), distances, angle, limits)


def on_frame(world, kind, at=O, z=Z, body="a", **more):
    return joint(kind, end(world, "ground", at, z), end(world, body, at, z), **more)


def stated(*joints):
    return StatedJoints(joints, OWNERS, reach=100)


def seen_in(world, found):
    """Its place and its axis, before the assembly was placed."""
    back = np.linalg.inv(world)
    return (back @ (*found.at, 1))[:3], back[:3, :3] @ found.axis


def test_a_bore_and_a_face_make_a_hinge(world):
    face = joint(
        "Distance", end(world, "a", (9, 9, 2), -Z), end(world, "ground", (5, 0, 0)), (2, 0)
    )
    (hinge,) = stated(face, on_frame(world, "Cylindrical", (1, 2, 3))).joints.values()
    at, axis = seen_in(world, hinge)
    assert (hinge.name, hinge.type) == ("Cylindrical", "revolute")
    assert (*at[:2], abs(axis[2])) == approx((1, 2, 1))


@pytest.mark.parametrize(
    "mates", [(("Cylindrical", Z), ("Parallel", X)), (("Distance", X), ("Distance", Y))]
)
def test_mates_that_make_a_slide(world, mates):
    joints = [on_frame(world, kind, z=z, label=f"{kind} {z}") for kind, z in mates]
    (slide,) = stated(*joints).joints.values()
    assert (slide.type, abs(seen_in(world, slide)[1][2])) == ("prismatic", approx(1))


def test_a_pin_against_a_wall_and_a_floor_makes_a_slot(world):
    pin, wall = end(world, "a", (7, 3, 0), Z, "cylinder", 3), end(world, "ground", O, Y)
    found = stated(joint("Distance", pin, wall, label="Wall"), on_frame(world, "Distance"))
    (slot,) = found.joints.values()
    assert (slot.type, slot.bodies) == ("slot", ("ground", "a"))
    assert seen_in(world, slot)[0] == approx([7, 3, 0])
    assert abs(world[:3, 0] @ slot.along) == approx(1)


def test_joints_on_one_axis_are_one_joint_with_a_bearing_at_each(world):
    others = (on_frame(world, "Cylindrical", Z * z, label=f"At {z}") for z in (200, 400))
    found = stated(on_frame(world, "Revolute"), *others)
    assert [item.type for item in found.joints.values()] == ["revolute"]
    assert [math.dist(at, world[:3, 3]) for at in found.places["Revolute"]] == approx([0, 200, 400])


@pytest.mark.parametrize(("kind", "z"), [("Revolute", Z), ("Angle", X)])
def test_joints_that_leave_no_freedom_make_one_link_and_are_named(world, kind, z):
    turned = Rotation.from_rotvec(Z * math.radians(40)).apply(z)
    second = joint(kind, end(world, "ground", X * 30, z), end(world, "a", X * 30, turned), angle=40)
    joints = [on_frame(world, "Revolute", label="Hinge"), second]
    assert rigid_groups(joints, []) == [["ground", "a"]]
    (warning,) = StatedJoints(joints, {"ground": "ground", "a": "ground"}, 100).warnings
    assert f"No motion is left at Hinge and {kind}" in warning


@pytest.mark.parametrize("kind", ["Parallel", "Perpendicular", "Of a later version"])
def test_a_joint_that_is_no_bearing_is_asked_about(world, kind):
    z = X if kind == "Perpendicular" else Z
    found = stated(joint(kind, end(world, "ground"), end(world, "a", X * 9, z), label="Odd"))
    assert found.joints == {}
    assert f"The {kind} joint Odd was not used" in found.questions[0].text


def test_bevel_gears_turn_in_the_ratio_of_their_radii(world):
    a, b = (Z * 40, Z), (X * 20, X)
    hinges = on_frame(world, "Revolute", *a, label="A"), on_frame(world, "Revolute", *b, "b")
    found = stated(*hinges, joint("Gears", end(world, "a", *a), end(world, "b", *b), (20, 40)))
    assert seen_in(world, found.joints["Gears"])[0] == approx([20, 0, 40])
    driven = Mechanism(found.joints, drivers={"A": Driver("A", joint="A", speed=1.0)})
    assert cadlink.motion(driven, steps=2).joints["Revolute"].velocity == approx(-0.5)


def test_limits_that_the_drawn_pose_breaks_are_named(world):
    found = stated(on_frame(world, "Slider", Length=(5, 20)))
    assert found.joints["Slider"].travel is None
    assert "length limits of Slider were not used" in found.warnings[0]


def test_a_slide_with_one_limit_says_what_it_takes_for_the_other(world):
    found = stated(on_frame(world, "Cylindrical", Length=(None, 20), Angle=(-10, 30)))
    assert found.joints["Cylindrical"].travel == approx((-100, 20))
    assert found.angle_limits["Cylindrical"] == approx((-10, 30))
    assert "has one limit" in found.assumptions[0]


def test_an_older_workbench_is_told_to_be_installed_again(tmp_path):
    (tmp_path / "request.json").write_text(json.dumps({"parts": [], "stated": None}))
    result = cadlink_command("addin", "check", tmp_path / "request.json")
    assert (result.status, "cadlink addin install" in result.err) == (2, True)
