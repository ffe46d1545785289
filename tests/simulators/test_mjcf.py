"""The MJCF file, as written, in the real MuJoCo."""

from dataclasses import replace

import mujoco
import numpy as np
import pytest
from pytest import approx

import cadlink
from cadlink.solver.model import Body, BodyLoad, Driver, Point, Spring
from tests.linkages import example, four_bar, hinge, mechanism, slider_crank
from tests.simulators.following import exported, in_mujoco, play
from tests.simulators.machines import MACHINES, disguised, lead_screw, serial_arm


@pytest.mark.parametrize("name", MACHINES)
def test_it_follows_the_motion_with_and_without_gravity(name, tmp_path):
    machine = MACHINES[name]()
    model, motion = in_mujoco(machine, tmp_path), cadlink.motion(machine, steps=24)
    assert model.nu == len(motion.drivers)
    for model.opt.gravity in ((0, 0, 0), (3, -9, 2)):
        assert (miss := play(model, motion)).follows, miss


@pytest.mark.parametrize(("seed", "name"), list(enumerate(MACHINES)))
def test_it_follows_at_any_size_and_place_with_any_masses_and_names(seed, name, tmp_path):
    machine = disguised(MACHINES[name](), seed)
    miss = play(in_mujoco(machine, tmp_path), cadlink.motion(machine, steps=24))
    assert miss.follows, miss


@pytest.mark.parametrize("name", ["four-bar", "bennett", "double-parallelogram-it8"])
def test_it_follows_three_turns_at_speed(name, tmp_path):
    machine = example(name)
    drivers = {key: replace(driver, speed=10.0) for key, driver in machine.drivers.items()}
    machine = replace(machine, drivers=drivers, gravity=(0, -9.81, 0))
    motion = cadlink.motion(machine, steps=200, duration=2.0)
    assert (miss := play(in_mujoco(machine, tmp_path), motion, timed=True)).follows, miss


def test_a_jump_of_the_control_keeps_the_assembly(tmp_path):
    machine = four_bar()
    motion = cadlink.motion(machine, steps=2, duration=15.0)
    assert play(in_mujoco(machine, tmp_path), motion).follows


def test_masses_inertias_and_points_are_the_models(tmp_path):
    tensor = ((4e-3, 1e-3, 0), (1e-3, 5e-3, -5e-4), (0, -5e-4, 6e-3))
    machine = replace(four_bar(), bodies={"coupler": Body("coupler", 2.5, (70, 60, 5), tensor)})
    model = in_mujoco(machine, tmp_path)
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    axes = data.body("coupler").ximat.reshape(3, 3)
    assert axes * model.body("coupler").inertia @ axes.T == approx(np.array(tensor), abs=1e-10)
    assert data.body("coupler").xipos == approx([0.07, 0.06, 0.005])
    masses = [body.mass or 0 for body in cadlink.check(machine).bodies.values()]
    assert model.body_mass.sum() == approx(sum(masses))
    assert data.site("M").xpos * 1000 == approx(machine.points["M"].at)


def test_the_actuator_holds_weight_and_spring_with_the_effort_of_statics(tmp_path):
    machine = slider_crank()
    machine = replace(
        machine,
        points={**machine.points, "hook": Point("hook", "ground", (200, 30, 0))},
        bodies={"rod": Body("rod", 3.0)},
        loads={"return": Spring("return", ("C", "hook"), 2.0, free_length=50.0, damping=0.01)},
        drivers={"motor": Driver("motor", joint="A", speed=1e-4)},
        gravity=(0, -9.81, 0),
    )
    model = in_mujoco(machine, tmp_path)
    data = mujoco.MjData(model)
    for turn, effort in enumerate(cadlink.forces(machine, steps=6).drivers["motor"].effort):
        data.ctrl[0] = turn * np.pi / 3
        mujoco.mj_step(model, data, 1000)
        assert data.actuator_force[0] == approx(effort, rel=2e-3)


def test_ranges_are_the_drivers_and_the_stops(tmp_path):
    arm = in_mujoco(serial_arm(), tmp_path / "arm")
    assert arm.joint("elbow").range == approx([-2, 1])
    assert arm.actuator("reach").ctrlrange == approx([-0.05, 0.15])
    screw = in_mujoco(lead_screw(), tmp_path / "screw")
    assert screw.joint("S").range == approx([-0.03, 0.01])
    assert np.ptp(screw.actuator("motor").ctrlrange) == approx(10 * 2 * np.pi, rel=1e-5)
    crank = in_mujoco(four_bar(), tmp_path / "crank")
    assert not crank.jnt_limited.any()
    assert not crank.actuator_ctrllimited.any()


def test_its_parts_meet_an_added_object_but_not_each_other(tmp_path):
    spec = mujoco.MjSpec.from_file(str(exported(four_bar(), "mjcf", tmp_path)[0]))
    spec.worldbody.add_geom(name="post", type=mujoco.mjtGeom.mjGEOM_SPHERE, size=[0.005, 0, 0])
    spec.geom("post").contype = spec.geom("post").conaffinity = 1
    spec.geom("post").pos = np.array(four_bar().joints["B"].at) / 1000
    model = spec.compile()
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    assert data.ncon
    assert all(model.geom("post").id in pair for pair in data.contact.geom)


def test_what_is_left_out_is_named_in_the_result_and_the_file(tmp_path):
    machine = example("cam")
    cam = next(joint for joint in machine.joints.values() if joint.type == "cam")
    machine = replace(machine, loads={"valve": BodyLoad("valve", cam.bodies[1], cam.at, (0, 9, 0))})
    path, result = exported(machine, "mjcf", tmp_path)
    for text in (f"Cam {cam.name} is left out", "loads are left out: valve"):
        assert any(text in warning for warning in result.warnings)
        assert text in path.read_text("utf-8")
    assert mujoco.MjModel.from_xml_path(str(path)).nu == 1


@pytest.mark.parametrize("format", ["mjcf", "urdf"])
def test_names_and_masses_that_mujoco_refuses_are_changed_and_said(format, tmp_path):
    joints = [hinge("A\x01", "ground", "world", 0), hinge("A_", "world", "world'", 50)]
    machine = mechanism(joints, points=[("world'", "world'", 80)])
    machine = replace(machine, bodies={"world": Body("world", 0.0, inertia=0.0)})
    path, result = exported(machine, format, tmp_path)
    model = mujoco.MjModel.from_xml_path(str(path))
    assert model.body("world'").parentid == model.body("world''").id
    assert [model.joint(index).name for index in range(2)] == ["A_'", "A_"]
    assert any("cannot hold some names" in warning for warning in result.warnings)
    assert any("inertia of world is raised" in note for note in result.assumptions)
