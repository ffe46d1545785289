import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import ellipk

import cadlink
from cadlink.solver.model import (
    Body,
    Driver,
    Formula,
    Joint,
    JointLoad,
    Mechanism,
    Point,
    Spring,
    Table,
)
from tests.assembly.linkages import flat, four_bar, named, slide, xyz
from tests.cli.running import cadlink_command
from tests.dynamics.machines import DOWN, G, body, changed, effort, rotor
from tests.linkages import example, hinge


def test_by_default_a_pendulum_runs_for_its_elliptic_period():
    joints, bob = named(hinge("A", "ground", "bob", 0)), body("bob", 2.0, 300, 0.02)
    result = cadlink.simulate(Mechanism(joints, named(bob), gravity=DOWN), 3)
    assert result.time[-1] == pytest.approx(4 * ellipk(0.5) * math.sqrt(0.2 / (0.6 * G)), rel=1e-7)
    assert result.joints["A"].stroke == pytest.approx(180)


@pytest.mark.parametrize("damping", [0.0, 0.004, 50.0])
def test_a_mass_on_a_spring_and_a_damper(damping):
    mechanism = Mechanism(
        named(slide("S", "ground", "block", 100, 1)),
        named(body("block", 2.0, 100)),
        named(Point("wall", "ground", xyz(0)), Point("eye", "block", xyz(100))),
        loads=named(Spring("spring", ("wall", "eye"), 0.2, 80.0, damping)),
    )
    result = cadlink.simulate(mechanism, 10, 1.0)
    a, b = np.roots([2.0, 1000 * damping, 200]).astype(complex)
    decay = (b * np.exp(a * result.time) - a * np.exp(b * result.time)) / (b - a)
    assert result.joints["S"].position == pytest.approx(20 * decay.real - 20, abs=1e-5)
    assert result.energy.potential[0] == pytest.approx(0.04)
    assert result.energy.drift < 1e-7


def test_a_motor_curve_spins_a_wheel_up():
    motor = JointLoad("motor", "A", Table((0.0, 20.0), (2.0, 0.0)))
    result = cadlink.simulate(rotor(0.05, motor), 5, 1.0)
    assert result.joints["A"].velocity == pytest.approx(20 * (1 - np.exp(-2 * result.time)))
    assert result.flywheel.mean_speed == pytest.approx(20)


def test_a_short_pulse_and_a_dry_brake():
    loads = effort("A", "10 * step(t - 0.5) * step(0.52 - t) - sign(v)")
    speeds = cadlink.simulate(rotor(0.01, loads), 10, 1.0).joints["A"].velocity
    assert speeds[[4, 6, 8]] == pytest.approx([0, 10, 0], abs=1e-3)


def test_a_heavy_top_precesses_steadily():
    across, axial, lever, rate = 0.012, 0.004, 0.1, 3.0
    tensor = ((axial, 0, 0), (0, across - lever**2, 0), (0, 0, across - lever**2))
    joints = named(
        Joint("post", "revolute", ("ground", "yoke"), (0, 0, 0)),
        Joint("tilt", "revolute", ("yoke", "axle"), (0, 0, 0), (0, 1, 0)),
        Joint("spin", "revolute", ("axle", "top"), (0, 0, 0), (1, 0, 0)),
    )
    bodies = named(Body("yoke", 0.0), Body("axle", 0.0), Body("top", 1.0, (100, 0, 0), tensor))
    speeds = {"post": rate, "spin": G * lever / (axial * rate)}
    top = Mechanism(joints, bodies, gravity=(0, 0, -G), initial_speeds=speeds)
    result = cadlink.simulate(top, 4, 0.5)
    assert result.joints["tilt"].position == pytest.approx(0, abs=1e-6)
    assert result.joints["post"].position == pytest.approx(np.degrees(rate * result.time))


def _cranks(count, error):
    """Parallel cranks of 1 m under one rod: a pendulum that meets a change point twice a turn."""
    along, arm = 1000 * cmath.exp(0.3j), 1000 * cmath.exp(1.3j)
    joints, bodies = [], [body("rod", 1.0, arm + along / 2, 0.1)]
    for n in range(count):
        foot, tip = n * along, n * along + arm + (1 + 1j) * error * (n == 1)
        joints += [hinge(f"A{n}", "ground", f"c{n}", foot), hinge(f"B{n}", f"c{n}", "rod", tip)]
        bodies.append(body(f"c{n}", 1.0, (foot + tip) / 2, 1 / 12))
    return Mechanism(named(*joints), named(*bodies), gravity=DOWN, initial_speeds={"A0": -2.0})


@pytest.mark.parametrize(
    ("count", "error", "tolerance"), [(2, 0, 1e-4), (3, 0, 1e-4), (2, 1e-3, 0.02)]
)
def test_a_parallelogram_stays_one_through_its_change_points(count, error, tolerance):
    result = cadlink.simulate(_cranks(count, error), 200, 1.5)
    pull = G * (count / 2 + 1) / (count / 3 + 1)
    swing = solve_ivp(
        lambda _, y: (y[1], -pull * math.cos(y[0])),
        (0, 1.5),
        (1.3, -2),
        t_eval=result.time,
        rtol=1e-12,
        atol=1e-12,
    )
    for joint in ("A0", "A1"):
        turned = np.degrees(swing.y[0] - 1.3)
        assert result.joints[joint].position == pytest.approx(turned, abs=tolerance)
    assert result.energy.drift < tolerance
    assert "change point" in result.warnings[0]


def test_bricards_loop_keeps_its_energy_and_its_joints_for_ten_seconds():
    mechanism = example("bricard")
    result = cadlink.simulate(mechanism, 500, 10.0)
    assert result.energy.drift < 1e-6
    # The same balance again, from the bodies' reported motion alone.
    energy = 0.0
    for item in mechanism.moving_bodies:
        place, velocity, _ = result.trajectory.point(item.name, item.centre_of_mass)
        own = result.bodies[item.name]
        spin = np.einsum("nji,nj->ni", own.placement[:, :3, :3], own.angular_velocity)
        energy += (
            G * place[:, 1] / 1e3
            + ((velocity / 1e3) ** 2 + spin * (spin @ item.inertia)).sum(1) / 2
        )
    assert np.ptp(energy) < 1e-6
    assert result.energy.kinetic.max() > 4
    for joint in mechanism.joints.values():
        first, second = (result.trajectory.point(name, joint.at)[0] for name in joint.bodies)
        assert abs(first - second).max() < 1e-6


def test_a_driver_is_followed_and_the_other_freedom_is_left_free():
    mechanism = Mechanism(
        named(slide("S", "ground", "cart", 0, 1), hinge("A", "cart", "bob", 0)),
        named(body("cart", 1.0), body("bob", 1.0, -200j, 0.01)),
        drivers=named(Driver("push", "S", law=Formula("0.05 * (1 - cos(4 * t))"))),
        gravity=DOWN,
    )
    result = cadlink.simulate(mechanism, 10, 1.0)

    def swing(time, y):
        push = 0.8 * math.cos(4 * time)
        return y[1], -0.2 * (G * math.sin(y[0]) + push * math.cos(y[0])) / 0.05

    angle = solve_ivp(swing, (0, 1), (0, 0), t_eval=result.time, rtol=1e-11, atol=1e-12).y[0]
    assert result.joints["A"].position == pytest.approx(np.degrees(angle), abs=1e-5)
    assert result.drivers["push"].position == pytest.approx(50 * (1 - np.cos(4 * result.time)))
    assert result.energy.drift < 1e-8


def test_a_rocker_that_is_let_go_runs_through_its_dead_points():
    mechanism = four_bar(100, 80, 50, 60)
    assert "dead point" in cadlink.simulate(mechanism, 10).warnings[0]
    result = cadlink.simulate(mechanism, 10, 6.0, free=True)
    limit = math.degrees(math.acos((100**2 + 80**2 - 110**2) / 16000))
    assert result.joints["A"].stroke == pytest.approx(2 * limit, abs=1e-3)
    assert result.transmission_angle.worst < 0.1


def test_three_planets_add_their_inertia():
    mechanism = example("planetary")
    planets = [
        body(f"planet{n}", 0.2, flat(mechanism.joints[f"pin{n}"].at), 1e-4) for n in (1, 2, 3)
    ]
    bodies = named(body("sun", 1.0, 0, 2e-4), body("carrier", 1.0, 0, 5e-3), *planets)
    result = cadlink.simulate(replace(mechanism, bodies=bodies, drivers={}), 2, 0.01)
    inertia = 2e-4 * 25 + 5e-3 + 3 * (0.2 * 0.05**2 + 1e-4 * (5 / 3) ** 2)
    assert result.joints["output"].acceleration == pytest.approx(-10 / inertia)


def test_rods_without_mass_do_not_spin_away():
    mechanism = replace(example("strut-suspension"), drivers={}, gravity=(0, 0, -G))
    for name in ("rod", "tie_rod"):
        mechanism = changed(mechanism, "bodies", name, mass=0.0)
    result = cadlink.simulate(mechanism, 2, 0.1)
    assert result.points["hub"].position[-1, 2] < 260
    assert result.energy.drift < 1e-7


def test_lift_off_and_stops_are_reported():
    cam = example("cam")
    assert not cadlink.simulate(cam, 4).warnings
    fast = changed(cam, "drivers", "motor", speed=200.0)
    assert "would lift off" in cadlink.simulate(fast, 4).warnings[0]
    falling = Mechanism(named(slide("S", "ground", "b", 0, 1j, travel=(-100, 0))), gravity=DOWN)
    assert f"stop at {math.sqrt(0.2 / G):.4g} s" in cadlink.simulate(falling, 2, 0.2).warnings[0]


@pytest.mark.parametrize(
    ("mechanism", "message"),
    [
        (changed(rotor(1.0), "bodies", "wheel", mass=0.0, inertia=0.0), "wheel can move without"),
        (rotor(1.0, effort("A", "1 + v^2")), "becomes infinite|cannot be calculated"),
        (rotor(1.0, effort("A", "sqrt(1 - t)")), "has no value"),
        (replace(four_bar(100, 40, 120, 80), initial_speeds={"D": 5.0}), "already fix it"),
    ],
)
def test_what_has_no_answer_is_refused(mechanism, message):
    with pytest.raises(cadlink.CadlinkError, match=message):
        cadlink.simulate(mechanism, 2, 2.0)


def test_the_command_gives_the_fields_of_motion_and_the_energy(tmp_path):
    path = cadlink.save(example("slider-crank"), tmp_path / "pump.toml")
    document = cadlink_command("simulate", path, "--steps", 4, "--json").json
    assert document["joints"]["S"]["stroke"] == pytest.approx(100)
    assert document["transmission_angle"]["worst"] == pytest.approx(math.degrees(math.acos(1 / 3)))
    assert document["energy"]["drift"] < 1e-6
    assert "a flywheel of" in cadlink_command("simulate", path, "--fluctuation", 0.02).out
