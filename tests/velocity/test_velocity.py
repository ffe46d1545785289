import math
from dataclasses import replace

import numpy as np
import pytest

import cadlink
from cadlink.solver.model import Driver, Formula, Joint, Mechanism
from tests.assembly.linkages import flat, four_bar, named
from tests.cli.running import cadlink_command
from tests.linkages import example


def _geometry(mechanism, steps=12):
    motion = cadlink.motion(mechanism, steps, velocity=True)
    return motion, motion.velocity_geometry


def _crossing(a, b, c, d):
    return a + (b - a) * ((c - a) * np.conj(d - c)).imag / ((b - a) * np.conj(d - c)).imag


def test_a_four_bars_centres_lie_where_kennedy_puts_them():
    motion, geometry = _geometry(four_bar(100, 40, 120, 80, 65))
    b, c = 40 * np.exp(1j * (motion.time + math.radians(65))), flat(motion.points["P"].position)
    assert flat(geometry.instant_centres["coupler"].position) == pytest.approx(
        _crossing(0, b, 100, c)
    )
    relative = _crossing(0, 100, b, c)
    assert flat(geometry.instant_centre("rocker", "crank").position) == pytest.approx(relative)
    ratio = geometry.ratios["motor"].joints["D"].velocity_ratio
    assert ratio == pytest.approx((relative / (relative - 100)).real)
    assert len(geometry.first_centres) == 6


def test_a_planet_rolls_its_pitch_circle_on_the_ring():
    centre = _geometry(example("planetary"))[1].instant_centres["planet1"]
    assert abs(flat(centre.position)) == pytest.approx(80)
    assert abs(flat(centre.on_body) - 50) == pytest.approx(30)


def test_a_nut_has_its_threads_axis_and_pitch():
    joints = named(Joint("S", "screw", ("ground", "nut"), (5, 6, 7), (0, 1, 0), pitch=4))
    centre = _geometry(Mechanism(joints))[1].instant_centres["nut"]
    assert centre.position[:, [0, 2]] == pytest.approx(np.tile([5, 7], (13, 1)))
    assert centre.pitch == pytest.approx(4 / math.tau)


def test_a_slider_cranks_advantage_is_force_over_torque():
    motion, geometry = _geometry(example("slider-crank"), 7)
    angle = math.radians(30) + 10 * math.pi * motion.time
    lean = np.sqrt(150**2 - (50 * np.sin(angle)) ** 2)
    ratio = geometry.ratios["motor"].joints["S"]
    assert ratio.velocity_ratio == pytest.approx(
        -50 * np.sin(angle) * (1 + 50 * np.cos(angle) / lean)
    )
    assert ratio.mechanical_advantage == pytest.approx(1000 / ratio.velocity_ratio)
    assert ratio.toggles == pytest.approx((150, 330), abs=1e-4)
    assert np.isnan(geometry.instant_centres["slider"].position).all()


def test_ratios_do_not_depend_on_the_timing():
    law = Driver("motor", "A", law=Formula("1 - cos(t)"))
    mechanism = four_bar(100, 40, 120, 80)
    resting = _geometry(replace(mechanism, drivers=named(law)))[1].ratios["motor"].joints["D"]
    backward = replace(mechanism, drivers=named(Driver("motor", "A", speed=-7.0)))
    steady = _geometry(backward)[1].ratios["motor"].joints["D"]
    assert resting.velocity_ratio[0] == pytest.approx(steady.velocity_ratio[0])


def test_two_drivers_ratios_add_up_to_the_motion():
    motion, geometry = _geometry(example("five-bar-robot"))
    parts = (
        geometry.ratios[driver].joints["C"].velocity_ratio * motion.joints[joint].velocity
        for driver, joint in (("left", "A"), ("right", "E"))
    )
    assert sum(parts) == pytest.approx(motion.joints["C"].velocity)


def test_a_cams_base_circle_is_a_dwell_and_an_eccentric_has_none():
    mechanism = example("cam")
    assert _geometry(mechanism)[1].dwells == ()
    angle = np.radians(np.arange(0, 360, 2))
    # A knife edge, drawn in the middle of a base circle half a turn long.
    points = (40 + 10 * np.minimum(np.sin(angle), 0) ** 4) * np.exp(1j * angle)
    profile = tuple((z.real, z.imag, 0.0) for z in points)
    contact = replace(
        mechanism.joints["contact"], at=(0, 40, 0), roller_radius=0.0, profile=profile
    )
    (dwell,) = _geometry(replace(mechanism, joints={**mechanism.joints, "contact": contact}))[
        1
    ].dwells
    edge = 90 + math.degrees(math.asin(0.01**0.25))
    assert (dwell.joint, dwell.start, dwell.end) == pytest.approx(
        ("guide", 360 - edge, 360 + edge), abs=0.2
    )


def test_the_command_adds_the_geometry_only_when_asked(tmp_path):
    path = cadlink.save(example("shaper"), tmp_path / "shaper.toml")
    assert "velocity_geometry" not in cadlink_command("motion", path, "--json").json
    document = cadlink_command("motion", path, "--velocity", "--steps", 4, "--json").json
    assert document["velocity_geometry"]["instant_centres"]["ram"]["position"][0] == [None] * 3
    assert "lowest mechanical advantage" in cadlink_command("motion", path, "--velocity").out
