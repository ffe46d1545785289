"""Reactions and efforts against Newton's and Euler's laws, applied body by body."""

import math
from dataclasses import replace

import numpy as np
import pytest

import cadlink
from cadlink.solver.links import mass_properties
from cadlink.solver.model import (
    Body,
    BodyLoad,
    Deviation,
    Driver,
    Formula,
    JointLoad,
    Round,
    Spring,
)
from tests.cli.running import cadlink_command
from tests.forces.models import loaded, massless
from tests.linkages import example, four_bar, four_bar_at, hinge, joint, mechanism, slider_crank

G = 9.81


def carried(placement, at):
    return (placement[:, :3, :3] @ np.array(at) + placement[:, :3, 3]) / 1000


def rate(series, time):
    """Central differences of the fourth order, for the inner samples."""
    step = time[1] - time[0]
    inner = (series[:-4] - 8 * series[1:-3] + 8 * series[3:-1] - series[4:]) / (12 * step)
    return np.pad(inner, ((2, 2), (0, 0)), constant_values=np.nan)


@pytest.mark.parametrize("name", ["bennett", "cardan", "jansen", "shaper", "planetary"])
def test_every_body_obeys_newton_and_euler(name):
    design = replace(example(name), gravity=(1.0, -G, 2.0), loads={})
    motion = cadlink.motion(design, 1500)
    forces, masses, time = (
        cadlink.forces(design, motion=motion),
        mass_properties(design),
        motion.time,
    )
    meshes = [item for item in design.joints.values() if item.type == "gear"]
    for body in design.moving_bodies:
        own, placement = masses.bodies[body.name], motion.bodies[body.name].placement
        centre, turn = carried(placement, own.centre), placement[:, :3, :3]
        spin = motion.bodies[body.name].angular_velocity[..., None]
        momentum = (turn @ own.inertia @ turn.swapaxes(1, 2) @ spin)[..., 0]
        force = own.mass * (np.array(design.gravity) - rate(rate(centre, time), time))
        moment = -rate(momentum, time)
        for item in design.joints_of(body.name):
            sign, reaction = 1 if item.bodies[1] == body.name else -1, forces.joints[item.name]
            holder = motion.bodies["carrier" if item in meshes else item.bodies[1]].placement
            couple = reaction.moment.copy()
            for driver in design.drivers.values():
                if driver.joint == item.name:
                    axis = holder[:, :3, :3] @ item.axis / np.linalg.norm(item.axis)
                    couple += forces.drivers[driver.name].effort[:, None] * axis
            force += sign * reaction.force
            moment += sign * (couple + np.cross(carried(holder, item.at) - centre, reaction.force))
        largest = max(np.abs(reaction.force).max() for reaction in forces.joints.values())
        assert np.nanmax(np.abs(force)) < 1e-4 * largest
        assert np.nanmax(np.abs(moment)) < 1e-5 * largest


def test_rods_share_a_torque_by_their_stiffness():
    design = example("double-parallelogram-it5")
    bodies = {name: replace(body, mass=0.0) for name, body in design.bodies.items()}
    bodies["rod2"] = replace(bodies["rod2"], section=Round(2 * 11.283792))
    design = loaded(replace(design, bodies=bodies), JointLoad("work", "D", -100.0))
    forces = cadlink.forces(design, 24)
    angle = np.linspace(0, math.tau, 25) + math.pi / 4
    arms = 0.06 * np.array([np.sin(angle), np.cos(angle)])
    expected = 100 * np.array([1, 4])[:, None] * arms / (arms[0] ** 2 + 4 * arms[1] ** 2)
    assert forces.joints["C"].force[:, 0] == pytest.approx(expected[0], abs=0.05)
    assert forces.joints["F"].force[:, 0] == pytest.approx(expected[1], abs=0.05)
    assert forces.drivers["motor"].effort == pytest.approx(100)
    assert np.abs(forces.joints["D"].moment).max() < 1e-6


def test_an_unbalanced_rotor_shakes_the_frame():
    rotor = Body("rotor", mass=2.0, centre_of_mass=(5.0, 0.0, 30.0), inertia=0.01)
    design = mechanism([hinge("A", "ground", "rotor", 0)], [Driver("motor", "A", speed=100.0)])
    forces = cadlink.forces(replace(design, bodies={"rotor": rotor}, gravity=(0, -G, 0)), 4)
    assert forces.shaking.force[0] == pytest.approx([100, 0, 0], abs=1e-9)
    assert forces.shaking.moment[0] == pytest.approx([0, 3, 0], abs=1e-9)
    assert forces.shaking.force[1] == pytest.approx([0, 100, 0], abs=1e-9)


def test_a_cylinder_holds_a_boom_against_a_load_and_a_spring():
    points = [("eye", "ground", -300j), ("lug", "boom", 400), ("hook", "ground", 400 + 200j)]
    jack = Driver("jack", between=("eye", "lug"), speed=10.0)
    design = massless(mechanism([hinge("A", "ground", "boom", 0)], [jack], points))
    weight = BodyLoad("weight", "boom", (1000, 0, 0), (0, -500, 0))
    spring = Spring("spring", ("hook", "lug"), stiffness=2.0, free_length=150.0, damping=3.0)
    forces = cadlink.forces(loaded(design, weight, spring), 2, 1.0)
    pull = 2 * 50 - 3 * 10 / 0.6
    assert forces.drivers["jack"].unit == "N"
    assert forces.drivers["jack"].effort[0] == pytest.approx((500 * 1000 / 400 - pull) / 0.6)


def test_a_formula_load_is_in_si_units():
    slide = joint("S", "prismatic", "ground", "block", 0, (1, 0, 0))
    design = massless(mechanism([slide], [Driver("ram", "S", speed=200.0)]))
    load = JointLoad("drag", "S", Formula("-1000*q - 50*v - t", ("t", "q", "v")))
    forces = cadlink.forces(loaded(design, load), 2, 2.0)
    assert forces.drivers["ram"].effort == pytest.approx([10, 211, 412])
    assert forces.drivers["ram"].power == pytest.approx([2, 42.2, 82.4])
    assert not forces.joints["S"].force.round(9).any()


def test_a_model_with_no_driver_is_held_as_drawn():
    push = BodyLoad("gas", "slider", (100, 0, 0), (-1000, 0, 0))
    forces = cadlink.forces(loaded(massless(slider_crank(angle=90, drivers=())), push))
    assert forces.time.tolist() == [0]
    assert forces.drivers["A"].effort == pytest.approx([-30])
    assert any("only the drawn pose" in note for note in forces.assumptions)


def test_a_force_with_no_bound_is_left_undefined():
    design = massless(four_bar_at(0j, 40j, 100 + 40j, 100 + 0j))
    forces = cadlink.forces(loaded(design, JointLoad("work", "D", -2.0)), 4)
    assert np.isnan(forces.joints["C"].force[[1, 3], 0]).all()
    assert abs(forces.joints["C"].force[0, 0]) == pytest.approx(50)
    assert forces.drivers["motor"].effort == pytest.approx(2, rel=1e-5)
    assert any("become infinite" in warning for warning in forces.warnings)


def test_a_sweep_between_dead_points_gives_valid_json(tmp_path):
    design = replace(four_bar(100, 70, 40, 80), gravity=(0, -G, 0))
    outcome = cadlink_command("forces", cadlink.save(design, tmp_path / "m.toml"), "--json")
    effort = outcome.json["drivers"]["motor"]["effort"]
    assert (outcome.status, effort[0], effort[-1]) == (0, None, None)
    assert None not in effort[1:-1]


def test_a_load_that_would_spin_a_rod_is_reported():
    design = four_bar()
    balls = {name: replace(design.joints[name], type="spherical") for name in "BC"}
    design = massless(replace(design, joints={**design.joints, **balls}))
    twist = BodyLoad("twist", "coupler", design.joints["B"].at, torque=(1, 0, 0))
    assert not cadlink.forces(design, 8).warnings
    assert "free to spin" in cadlink.forces(loaded(design, twist), 8).warnings[0]


def test_a_shaft_on_three_bearings_carries_its_weight_as_a_continuous_beam():
    joints = [
        joint(name, kind, "ground", "shaft", x, (1, 0, 0))
        for name, kind, x in (
            ("A", "spherical", 0),
            ("B", "ball_in_tube", 400),
            ("C", "ball_in_tube", 800),
        )
    ]
    shaft = Body("shaft", section=Round(5.0))
    model = replace(mechanism(joints), bodies={"shaft": shaft}, gravity=(0.0, -G, 0.0))
    weight = 7850e-9 * math.pi * 2.5**2 * 400 * G
    assert cadlink.forces(model).joints["B"].force[0, 1] == pytest.approx(1.25 * weight, rel=1e-4)
    over_the_middle = weight * 400 / 8 / (math.pi * 5**3 / 32)
    perfect = replace(model, deviations=(Deviation("ground", "B"),))
    peak = cadlink.check(perfect).peaks.bodies["shaft"]
    assert peak.stress == pytest.approx(over_the_middle, rel=1e-3)


@pytest.mark.parametrize("name", ["bennett", "sarrus", "jansen", "planetary", "strut-suspension"])
def test_reactions_do_not_depend_on_how_many_poses_are_solved_at_once(name):
    """Few poses go through LAPACK and the states' own ports; many go through long loops."""
    design = replace(example(name), gravity=(1.0, -G, 2.0))
    few, many = (cadlink.forces(design, steps).joints for steps in (8, 400))
    expected, found = (
        np.array([np.hstack([item.force, item.moment / 0.1]) for item in joints.values()])
        for joints in (few, many)
    )
    allowed = 1e-8 * np.nanmax(np.abs(expected))
    assert np.allclose(found[:, ::50], expected, rtol=0, atol=allowed, equal_nan=True)
