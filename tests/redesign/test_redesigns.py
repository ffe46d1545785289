"""Every suggested redesign, written as a model file and taken back through the analysis."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import cadlink
from cadlink.solver.arrays import vector
from cadlink.solver.model import GROUND, Deviation, Driver, Joint, LengthTolerance, Mechanism
from cadlink.solver.motion import analyse_motion
from cadlink.solver.redesign import suggest_redesigns
from cadlink.solver.results import plain
from cadlink.solver.structure import analyse_structure
from tests.linkages import example

X = (1.0, 0.0, 0.0)


def joined(*joints, driven=None, **rest):
    drivers = {"motor": Driver("motor", driven, speed=1.0)} if driven else {}
    return Mechanism({joint.name: joint for joint in joints}, drivers=drivers, **rest)


def supported(kind, second, **rest):
    """One body held twice along x."""
    places = {"A": (0.0, 0.0, 0.0), "B": second}
    return joined(*(Joint(n, kind, (GROUND, "part"), at, X) for n, at in places.items()), **rest)


def double_parallelogram():
    joints = [Joint("A", "revolute", (GROUND, "in"), (0, 0, 0))]
    joints.append(Joint("D", "revolute", (GROUND, "out"), (450, 0, 0)))
    for names, rod, x in (("BC", "front", 40), ("EF", "back", -40)):
        joints.append(Joint(names[0], "revolute", ("in", rod), (x, 40, 0)))
        joints.append(Joint(names[1], "revolute", ("out", rod), (450 + x, 40, 0)))
    return joined(*joints, driven="A")


def walker(legs):
    """Jansen legs side by side on one crank: three loops each."""
    leg = example("jansen")
    (driver,) = leg.drivers.values()
    crank = leg.joints[driver.joint]
    joints = [crank]
    for index, joint in product(range(legs), leg.joints.values()):
        bodies = tuple(body if body in crank.bodies else f"{body}{index}" for body in joint.bodies)
        if joint is not crank:
            at = (*joint.at[:2], 10.0 * index)
            joints.append(replace(joint, name=f"{joint.name}.{index}", bodies=bodies, at=at))
    return joined(*joints, driven=crank.name)


def types(design):
    return [joint.type for joint in design.mechanism.joints.values()]


CASES = {
    **{
        name: lambda name=name: example(name)
        for name in ("four-bar", "slider-crank", "shaper", "jansen", "triad", "cardan", "sarrus")
    },
    "bennett": lambda: example("bennett"),
    "three bearings": lambda: example("three-bearing-shaft"),
    "double parallelogram": double_parallelogram,
    "driven shaft": lambda: supported("revolute", (300.0, 0.0, 0.0), driven="A"),
    "twin slides": lambda: supported("prismatic", (0.0, 80.0, 0.0), driven="A"),
    "twin round guides": lambda: supported("cylindrical", (0.0, 80.0, 0.0)),
}


@pytest.mark.parametrize("name", CASES)
def test_each_redesign_has_no_redundancy_and_the_same_motion(name, tmp_path):
    original = CASES[name]()
    before, designs = analyse_structure(original), suggest_redesigns(original).designs
    assert before.redundant_constraints
    assert designs
    for index, design in enumerate(designs):
        again = cadlink.load(cadlink.save(design.mechanism, tmp_path / f"{index}.toml"))
        after = analyse_structure(again)
        assert (after.redundant_constraints, after.mobility) == (0, before.mobility)
        assert "mechanism" not in plain(design)
        if original.points:
            old, new = (analyse_motion(item, steps=12).points for item in (original, again))
            for point in original.points:
                assert new[point].position == pytest.approx(old[point].position, abs=0.02)


def test_a_four_bar_gets_one_floating_ball_or_the_classic_pairs():
    designs = suggest_redesigns(replace(example("four-bar"), points={})).designs
    assert [types(design)[1:3] for design in designs] == [
        ["ball_in_tube", "revolute"],
        ["spherical", "cylindrical"],
        ["spherical", "spherical"],
    ]
    assert [(d.fewest, d.local_mobility) for d in designs] == [(True, 0), (False, 0), (False, 1)]
    assert "at B use a ball joint" in designs[1].summary


def test_a_shaft_gets_two_self_aligning_bearings_one_floating():
    (design,) = suggest_redesigns(supported("revolute", (300.0, 0.0, 0.0))).designs
    assert sorted(types(design)) == ["ball_in_tube", "spherical"]
    assert design.summary.count("self-aligning bearing") == 2
    assert "floats along" in design.summary


def test_a_driven_bearing_keeps_its_drive_and_its_tolerances():
    shaft = supported(
        "revolute",
        (300.0, 0.0, 0.0),
        driven="A",
        tolerances=(LengthTolerance(GROUND, ("A", "B"), 0.1),),
        deviations=(Deviation(GROUND, "A", (0, 0.1, 0)),),
    )
    design = cadlink.load(suggest_redesigns(shaft).designs[0].mechanism)
    assert design.joints["A"].type == "revolute"
    assert design.tolerances[0].between == ("A mount", "B")
    assert design.deviations[0].joint == "A mount"


def test_a_driven_slide_still_slides():
    design = suggest_redesigns(CASES["twin slides"]()).designs[0]
    assert types(design) == ["cylindrical", "ball_on_plane"]
    assert analyse_motion(design.mechanism, 1, 5.0).bodies["part"].placement[
        1, 0, 3
    ] == pytest.approx(5)


def test_a_constraint_that_carries_it_through_a_change_point_is_not_given_up_quietly():
    (design,) = suggest_redesigns(double_parallelogram()).designs
    assert "°" in design.cautions[0]
    assert design.cautions[0] in design.summary


def test_nothing_is_suggested_where_nothing_repeats_or_nothing_helps():
    assert suggest_redesigns(example("strut-suspension")).warnings == ()
    assert suggest_redesigns(example("strut-suspension")).designs == ()
    planets = suggest_redesigns(example("planetary"))
    assert planets.designs == ()
    assert "float" in planets.warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_the_count_does_not_depend_on_place_scale_or_order(seed):
    random = np.random.default_rng(seed)
    turn, factor = Rotation.random(rng=random), math.exp(random.uniform(-3, 3))
    shaper = example("shaper")
    joints = [
        replace(j, at=vector(factor * turn.apply(j.at) + 70), axis=vector(turn.apply(j.axis)))
        for j in shaper.joints.values()
    ]
    random.shuffle(joints)
    (design,) = suggest_redesigns(joined(*joints), most=1).designs
    assert (len(design.changes), design.fewest) == (2, True)


def test_a_walker_of_forty_two_loops_needs_one_change_a_loop():
    (design,) = suggest_redesigns(walker(14)).designs
    assert (len(design.changes), design.fewest) == (42, True)
    assert analyse_structure(design.mechanism).redundant_constraints == 0
