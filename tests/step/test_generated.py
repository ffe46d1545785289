"""Generated assemblies, tilted, shuffled and nameless, against what they were built to be."""

import math

import pytest

import cadlink
from tests.step import careless, elements, geared, homework, machines, planar, robots
from tests.step.planar import Style, linkage


@pytest.mark.parametrize("seed", range(14))
def test_random_linkage(seed):
    planar.generated(seed).check(seed)


@pytest.mark.parametrize("pins", planar.PINS)
def test_every_kind_of_pin_among_links_that_touch(pins):
    linkage(planar.four_bar, Style(pins, gap=0, clutter=True, split_faces=True)).check()


@pytest.mark.parametrize(
    "make",
    machines.MACHINES
    + geared.GEARED
    + robots.ROBOTS
    + careless.CARELESS
    + elements.ELEMENTS
    + homework.HOMEWORK,
)
def test_machine(make):
    make(0.9).check(seed=len(make.__name__))


@pytest.mark.parametrize("make", [machines.engine, machines.block_between_strips])
def test_a_slider_at_dead_centre_still_slides(make):
    make(0.0).check()


def test_bad_mates_are_closed_and_reported_and_lengths_stay_as_drawn():
    design = linkage(planar.double_parallelogram, Style("none", misaligned=True), seed=1)
    mechanism = design.check()
    (warning,) = mechanism.warnings
    assert "mates are misaligned by up to 0.3" in warning
    assert "1.4 degrees" in warning


def test_a_near_parallelogram_stays_as_drawn():
    design = linkage(planar.near_parallelogram, Style())
    assert 120.3 in [round(length, 6) for length in design.lengths]
    assert not design.check().warnings


@pytest.mark.parametrize(
    ("make", "driven", "follower", "ratio"),
    [
        (geared.geared_five_bar, "crank0", "crank1", -20 / 40),
        # Willis: with the ring fixed, the carrier turns at sun / (sun + ring) of the sun.
        (geared.planetary, "sun", "carrier", 20 / (20 + 60)),
    ],
)
def test_gears_turn_as_their_teeth_say(make, driven, follower, ratio):
    design = make(0.9)
    assembly, truth = design.disguised(3)
    mechanism = cadlink.load(assembly)
    body = {truth[part.name]: b.name for b in mechanism.bodies.values() for part in b.parts}
    bodies = cadlink.motion(mechanism, steps=4).bodies
    spin, other = (bodies[body[name]].angular_velocity[0] for name in (driven, follower))
    assert other == pytest.approx(ratio * spin, abs=1e-6 * abs(spin).max())


def test_a_rack_moves_at_the_pitch_radius():
    mechanism = cadlink.load(geared.rack_and_pinion(0.9).assembly())
    assert math.hypot(*mechanism.joints["pinion-rack"].at[:2]) == pytest.approx(16, abs=0.01)


def test_travel_runs_from_stop_to_stop():
    slot = cadlink.load(machines.pin_in_frame_slot(0.0).assembly()).joints["ground-rod"]
    assert sorted(stop * slot.along[0] for stop in slot.travel) == pytest.approx([-50, 0], abs=1e-6)
    # The carriage spans 100 to 140, and the end blocks' faces stand at 15 and 285.
    rails = cadlink.load(machines.carriage_on_rails(0.0).assembly()).joints.values()
    assert [joint.travel for joint in rails] == [pytest.approx((-85, 145))] * 2
