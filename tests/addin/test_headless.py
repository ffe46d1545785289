"""The workbench in the real FreeCAD, without a window."""

import math
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.addin.freecad import assert_posed_as_the_solver, observe

pytestmark = pytest.mark.freecad


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("free cad é")


@pytest.fixture(scope="module")
def seen(folder):
    return observe("headless", folder)


def lengths(mechanism, body):
    places = [joint.at for joint in mechanism.joints_of(body)]
    return [math.dist(a, b) for a, b in combinations(places, 2)]


def test_a_step_four_bar_gets_the_verdict_of_the_command_line(seen, folder):
    result, direct = seen["plain"]["result"], cadlink.check(folder / "four-bar.step")
    assert result["verdict"] == direct.verdict
    assert list(result["links"]) == list(direct.bodies)
    assert [joint["over_constrained"] for joint in result["joints"].values()] == [True] * 4
    assert any("3 redundant constraints" in finding["text"] for finding in result["findings"])


@pytest.mark.parametrize("scene", ["plain", "nested"])
def test_the_parts_stand_where_the_solver_puts_them(seen, scene):
    assert len(seen[scene]["drawn"]) == 8
    assert_posed_as_the_solver(seen[scene], seen[scene]["model"])


@pytest.mark.parametrize("scene", ["plain", "nested"])
def test_every_placement_is_restored_exactly(seen, scene):
    assert seen[scene]["restored"] == seen[scene]["drawn"]
    assert seen[scene]["touched"] == []


def test_corrections_outlive_saving_and_renaming_and_can_be_undone(seen):
    mechanism = cadlink.load(seen["corrected"]["model"])
    joints = {frozenset(joint.bodies): joint for joint in mechanism.joints.values()}
    assert joints[frozenset(["crank", "rod"])].type == "spherical"
    assert joints[frozenset(["rod", "rocker"])].type == "cylindrical"
    assert joints[frozenset(["ground", "crank"])].fit == "H7/g6"
    assert [d.joint for d in mechanism.drivers.values()] == [
        joints[frozenset(["ground", "rocker"])].name
    ]
    materials = {name: body.material.name for name, body in mechanism.bodies.items()}
    assert materials == {"ground": "pla", "crank": "pla", "rod": "aluminium", "rocker": "pla"}
    assert [(t.body, t.grade) for t in mechanism.tolerances] == [("rocker", "IT7")]
    assert mechanism.points["P"].body == "rod"
    assert not any(j["over_constrained"] for j in seen["corrected"]["result"]["joints"].values())


def test_a_changed_design_is_not_animated_with_the_old_motion(seen):
    assert seen["corrected"]["current"] == [True, False]
    assert "Check it again" in seen["corrected"]["moved"]


@pytest.mark.parametrize("name", ["four-bar", "slider-crank", "shaper"])
def test_an_inserted_sketch_moves_as_its_model_does(seen, folder, name):
    scene = seen[f"sketch_of_a_{name.replace('-', '_')}"]
    assert scene["solved"] == 0
    sketched, original = cadlink.motion(scene["model"]), cadlink.motion(folder / f"{name}.toml")
    strokes = [sorted(joint.stroke for joint in m.joints.values()) for m in (sketched, original)]
    assert strokes[0] == approx(strokes[1], abs=1e-3)
    for mine, theirs in zip(sketched.points.values(), original.points.values(), strict=True):
        np.testing.assert_allclose(mine.position, theirs.position, atol=1e-4)


def test_a_dragged_sketch_keeps_its_sizes_and_its_marks(seen):
    scene = seen["sketch_of_a_four_bar"]
    before, after = cadlink.load(scene["model"]), cadlink.load(scene["dragged"])
    assert sorted(x for body in after.bodies for x in lengths(after, body)) == approx(
        [40, 80, 100, 120]
    )
    assert math.dist(before.points["P"].at, after.points["P"].at) > 5
    assert sorted(len(link["parts"]) for link in scene["result"]["links"].values()) == [0, 1, 1, 3]


def test_a_sketch_is_corrected_by_selection(seen):
    scene = seen["sketch_by_selection"]
    motion = cadlink.motion(scene["model"])
    (slide,) = (name for name, j in motion.mechanism.joints.items() if j.type == "prismatic")
    assert motion.joints[slide].stroke == approx(60)
    assert scene["result"]["paths"]["P"]["points"][0] == approx([50, 45, 0])
    assert (scene["locked"]["verdict"], len(scene["locked"]["frames"]) > 1) == ("fail", False)
    assert 'the correction "Every link: IT99" cannot be applied' in scene["bad"]


def test_refusals_and_cancelling(seen):
    scene = seen["refusals"]
    assert scene["empty"].startswith("Nothing to check")
    assert (scene["running"], scene["cancelled"]) == ([True, False], "Cancelled.")
    assert "solid" in scene["one solid"]
    assert "Traceback" not in scene["one solid"]
    assert not scene["left"]
