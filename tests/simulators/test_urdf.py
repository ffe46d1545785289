"""The URDF file in yourdfpy, and in MuJoCo's reader."""

import mujoco
import numpy as np
import pytest
import yourdfpy
from pytest import approx

import cadlink
from tests.cli.running import cadlink_command
from tests.linkages import four_bar
from tests.simulators.following import coordinates, exported, pose_urdf
from tests.simulators.machines import MACHINES, disguised, geared_gripper, serial_arm

#: cadlink gives no angles for a ball or a plane, so the test cannot set those of the file.
POSABLE = [name for name in MACHINES if "ball" not in name and name != "table"]


@pytest.mark.parametrize(("seed", "name"), list(enumerate(POSABLE, 100)))
def test_its_links_follow_the_motion_at_any_size_and_place(seed, name, tmp_path):
    machine = disguised(MACHINES[name](), seed)
    path, _ = exported(machine, "urdf", tmp_path)
    miss = pose_urdf(path, cadlink.motion(machine, steps=8))
    assert max(miss) < 1e-3, miss
    assert mujoco.MjModel.from_xml_path(str(path)).njnt


def test_a_ball_becomes_three_turns(tmp_path):
    path, _ = exported(MACHINES["rod between balls"](), "urdf", tmp_path)
    robot = yourdfpy.URDF.load(str(path))
    assert set(robot.actuated_joint_names) == {"A", "D", "B_x", "B_y", "B_z"}
    robot.update_cfg({"B_z": np.pi / 2})
    assert robot.get_transform("C_on_rod")[:3, 3] == approx([0.01, 0.09, 0.06])
    assert mujoco.MjModel.from_xml_path(str(path)).njnt == 5


def test_each_cut_is_named_and_its_two_frames_stay_together(tmp_path):
    machine = geared_gripper()
    path, result = exported(machine, "urdf", tmp_path)
    robot, series = yourdfpy.URDF.load(str(path)), coordinates(cadlink.motion(machine, steps=3))
    cuts = [
        joint for name, joint in machine.joints.items() if name in series.keys() - robot.joint_map
    ]
    assert len(cuts) == 2
    robot.update_cfg({name: series[name][0][0] for name in robot.actuated_joint_names})
    for joint in cuts:
        text = f"cut at revolute joint {joint.name},"
        assert any(text in warning for warning in result.warnings)
        assert text in path.read_text("utf-8")
        one, other = (robot.get_transform(f"{joint.name}_on_{body}") for body in joint.bodies)
        assert one[:3, 3] == approx(other[:3, 3], abs=1e-8)


@pytest.mark.parametrize(
    ("name", "follower", "leader", "ratio"),
    [
        ("geared gripper", "left A", "right A", -1),
        ("planetary", "arm", "sun", 20 / (20 + 50)),
        ("rack", "S", "A", 0.02),
        ("screw driven along", "T", "T_slide", -2 * np.pi / 0.004),
    ],
)
def test_couplings_are_mimic_joints_of_the_driven_one(name, follower, leader, ratio, tmp_path):
    path, _ = exported(MACHINES[name](), "urdf", tmp_path)
    mimic = yourdfpy.URDF.load(str(path), load_meshes=False).joint_map[follower].mimic
    assert (mimic.joint, mimic.multiplier) == (leader, approx(ratio))


@pytest.mark.parametrize(
    ("name", "text"),
    [("differential", "coupling of gear in0 is left out"), ("ram", "are left out: ram")],
)
def test_what_urdf_cannot_state_is_named(name, text, tmp_path):
    assert any(text in item for item in exported(MACHINES[name](), "urdf", tmp_path)[1].warnings)


def test_limits_and_masses_are_the_models(tmp_path):
    machine = serial_arm()
    robot = yourdfpy.URDF.load(str(exported(machine, "urdf", tmp_path)[0]), load_meshes=False)
    limit = robot.joint_map["reach"].limit
    assert (limit.lower, limit.upper) == approx((-0.05, 0.15))
    bodies = cadlink.check(machine).bodies
    assert robot.link_map["forearm"].inertial.mass == approx(bodies["forearm"].mass)
    crank = yourdfpy.URDF.load(str(exported(four_bar(), "urdf", tmp_path / "crank")[0]))
    assert crank.joint_map["A"].type == "continuous"


def test_the_command_writes_one_file_and_says_that_steps_are_not_used(tmp_path):
    source = cadlink.example("four-bar.dxf")
    done = cadlink_command(
        "export", source, "--format", "urdf", "-o", tmp_path, "--steps", "5", "--json"
    )
    assert [path.name for path in tmp_path.glob("*.urdf")] == ["four-bar.urdf"]
    assert "steps and duration are not used" in done.json["warnings"][-1]
