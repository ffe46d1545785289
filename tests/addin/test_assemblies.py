"""Assemblies that the real FreeCAD built, and on 1.x solved, checked from their requests."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import cadlink
from cadlink.addin.assembly.freedom import Mate, equivalent_joint
from cadlink.addin.assembly.mates import AssemblyJoint, require_solved
from cadlink.addin.corrected_model import CorrectedModel
from cadlink.addin.panel_data import panel_data
from cadlink.addin.report import write_report
from cadlink.addin.request import CheckRequest
from cadlink.solver.errors import InputError
from tests.addin.freecad import assert_posed_as_the_solver, observe

pytestmark = pytest.mark.freecad


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    return observe("assemblies", tmp_path_factory.mktemp("assemblies"))


def mechanism_of(request):
    path = Path(request)
    return CorrectedModel(CheckRequest.read(path), path.parent).mechanism


def corrected(request, *corrections):
    """A copy of the request with these corrections."""
    path = Path(request)
    copy = path.with_name("corrected.json")
    copy.write_text(json.dumps(json.loads(path.read_text()) | {"corrections": corrections}))
    return copy


def answer(result, about, text):
    """What the panel keeps after a click."""
    (question,) = (item for item in result["questions"] if about in item["text"])
    (chosen,) = (item for item in question["answers"] if item["text"].startswith(text))
    return question | {"kind": "answer", "question": question["text"], "lines": chosen["lines"]}


def told(result):
    return " ".join([*(item["text"] for item in result["findings"]), *result["assumptions"]])


def test_an_assemblys_own_joints_take_the_place_of_inference(seen):
    scene = seen["four_bar"]
    result = scene["result"]
    assert {name: (j["type"], *j["links"]) for name, j in result["joints"].items()} == {
        "Hinge A": ("revolute", "ground", "crank"),
        "Hinge B": ("spherical", "crank", "coupler"),
        "Hinge C": ("cylindrical", "coupler", "rocker"),
        "Hinge D": ("revolute", "ground", "rocker"),
    }
    assert result["joints"]["Hinge B"]["at"] == approx(scene["ball"])
    hinge = cadlink.load(scene["model"]).joints["Hinge D"]
    assert (hinge.diameter, hinge.clearance) == approx((6, 0.03))
    assert result["standing"] == "pass"


def test_a_solid_outside_the_assembly_is_named_and_joins_no_link(seen):
    result = seen["four_bar"]["result"]
    assert sum(len(link["parts"]) for link in result["links"].values()) == 8
    assert result["findings"][0]["text"] == "Left out: 1 visible solid outside Assembly (Stray)."


def test_a_hidden_part_stays_while_a_joint_holds_it(seen):
    mechanism = mechanism_of(seen["four_bar"]["hidden"])
    assert len(mechanism.joints_of("crank")) == 2
    assert "Hidden, but checked because a joint holds it: crank." in mechanism.assumptions


def test_parts_links_arrays_and_sub_assemblies_move_and_are_put_back(seen):
    for scene in (seen["four_bar"], seen["links"], seen["sub_assemblies"]["animated"]):
        assert_posed_as_the_solver(scene, scene["model"])
        assert (scene["restored"], scene["touched"]) == (scene["drawn"], [])


def test_the_elements_of_an_array_are_links_of_their_own(seen):
    motion = cadlink.motion(seen["links"]["model"], steps=8)
    assert motion.joints["Foot 1"].position == approx(motion.joints["Foot 0"].position)
    assert motion.bodies["coupler"].angle == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("case", "miss"), [("far", "188 mm apart"), ("along", "0.5 mm apart along its axis")]
)
def test_an_unsolved_assembly_is_refused_with_the_joint_and_the_distance(seen, case, miss):
    with pytest.raises(InputError, match=f"not solved: the ends of Wrong are {miss}\\."):
        panel_data(Path(seen["unsolved"][case]))


def test_a_broken_reference_names_its_joint(seen):
    scene = seen["broken"]
    assert "Hinge B refers to Edge999, which coupler no longer has" in scene["Edge999"]
    assert "Hinge B refers to Edge3, which coupler no longer has" in scene["?Edge3"]
    assert "Hinge B has lost its second part" in scene["none"]
    assert "Hinge C has lost its second part; Hinge D has lost" in scene["deleted"]


def test_a_suppressed_joint_is_named_and_its_pin_is_asked_about(seen):
    request = seen["broken"]["suppressed"]
    result = panel_data(Path(request))
    assert (result["standing"], "Hinge B" in result["joints"]) == ("review", False)
    assert "Suppressed, and so not used: Hinge B." in told(result)
    assert write_report(Path(request)).standing == "review"
    after = panel_data(corrected(request, answer(result, "between crank and coupler", "Yes")))
    assert (after["standing"], len(after["joints"])) == ("pass", 4)


def test_a_part_with_no_joint_and_a_frame_that_is_not_grounded_are_asked_about(seen):
    request = seen["half_jointed"]["request"]
    result = panel_data(Path(request))
    answers = answer(result, "Which is the frame?", "crank"), answer(result, "holds coupler", "Yes")
    mechanism = mechanism_of(corrected(request, *answers))
    assert mechanism.bodies["ground"].parts[0].name == "crank"
    assert len(mechanism.joints) == 4
    assert not [item for item in mechanism.questions if item.about == "reading"]
    assert "coupler" not in mechanism_of(corrected(request, answer(result, "coupler", "No"))).bodies


def test_freer_joints_are_asked_about_only_where_hinges_would_fail(seen):
    assert "It passes with hinges too." in told(seen["four_bar"]["result"])
    request = seen["four_bar"]["hidden"]
    lines = ["[manufacture]", "clearance = 0", 'max_drag = "1e-6 N*m"', 'elements = "beams"']
    tight = {"kind": "answer", "question": "", "lines": lines, "about_assembly": False}
    fit = {"kind": "fit", "keys": {"clearance": 0}}
    result = panel_data(corrected(request, tight, fit))
    assert (result["verdict"], result["standing"]) == ("pass", "review")
    hinges = answer(result, "With hinges it fails", "Plain")
    assert panel_data(corrected(request, tight, fit, hinges))["standing"] == "fail"
    stated = answer(result, "With hinges it fails", "Those")
    assert panel_data(corrected(request, tight, fit, stated))["standing"] == "pass"


def test_the_limits_of_a_driven_hinge_count_from_its_drawn_angle(seen):
    (driver,) = mechanism_of(seen["limits"]["crank"]).drivers.values()
    assert np.degrees(driver.range) == approx((-30, 45), abs=0.1)


def test_the_limit_of_a_reversed_hinge_stops_the_driver_of_another(seen):
    mechanism = mechanism_of(seen["limits"]["rocker"])
    assert list(mechanism.drivers) == ["Hinge A"]
    assert cadlink.motion(mechanism).bodies["rocker"].angle.max() == approx(15, abs=0.1)


def test_one_revolute_joint_gets_the_three_bearings_of_its_shaft(seen):
    (joint,) = mechanism_of(seen["bearings"]["shaft"]).joints.values()
    places = [(x, 0, 40) for x in (0, 200, 400)]
    np.testing.assert_allclose([item.at for item in joint.bearings], places, atol=1e-6)
    assert [(b.length, b.diameter or joint.diameter) for b in joint.bearings] == [(30, 25)] * 3
    assert [b.parts[0] for b in joint.bearings] == [(f"bush_{n}", f"block_{n}") for n in (1, 2, 3)]
    assert [item.locates for item in joint.bearings] == [True, False, False]


def test_one_slider_gets_both_rails_and_keeps_its_limits(seen):
    request = seen["bearings"]["carriage"]
    driver = {"kind": "driver", "joint": {"name": "Slider"}}
    mechanism = mechanism_of(corrected(request, driver))
    assert sorted(j.rail.part for j in mechanism.joints.values()) == ["rail_back", "rail_front"]
    assert [len(joint.bearings) for joint in mechanism.joints.values()] == [2, 2]
    # The bed's end is drawn 60 behind the table's, and may be from 20 to 150 behind.
    moved = cadlink.motion(mechanism).bodies["table"].placement[:, 0, 3]
    assert (moved.min(), moved.max()) == approx((-40, 90), abs=1e-3)


def test_a_flexible_sub_assembly_brings_its_joints(seen):
    mechanism = mechanism_of(seen["sub_assemblies"]["flexible"])
    assert sorted(name[:7] for name in mechanism.joints) == [f"Hinge {x}" for x in "ABCD"]
    assert len(mechanism.bodies["ground"].parts) == 4


@pytest.mark.parametrize(("scene", "case"), [("sub_assemblies", "rigid"), ("nested", "outer")])
def test_a_rigid_sub_assembly_is_one_link_and_its_joints_are_named(seen, scene, case):
    mechanism = mechanism_of(seen[scene][case])
    assert [len(body.parts) for body in mechanism.bodies.values()] == [1, 8]
    (warning,) = (text for text in mechanism.warnings if "rigid sub-assembly" in text)
    assert all(f"Hinge {letter}" in warning for letter in "ABCD")


def test_of_several_assemblies_one_is_chosen(seen):
    assert len(mechanism_of(seen["nested"]["inner"]).joints) == 4
    assert "several assemblies: Machine, Other" in seen["nested"]["several"]


def test_joints_may_be_on_datums_and_on_the_origin_of_the_assembly(seen):
    mechanism = mechanism_of(seen["datums"]["request"])
    (hinge,) = mechanism.joints.values()
    assert (hinge.bodies, mechanism.bodies["ground"].parts[0].name) == (("ground", "lever"), "base")
    assert (*hinge.at, *hinge.axis) == approx((0, 0, 0, 0, 0, 1), abs=1e-9)


def test_an_edit_that_is_not_recomputed_gets_no_pass(seen):
    scene = seen["edited"]
    assert not scene["current"]
    (question,) = mechanism_of(scene["typed"]).questions
    assert question.text.startswith("Edited, but not recomputed: post.")
    (joint,) = json.loads(Path(scene["taller"]).read_text())["assembly"]["joints"]
    # Only a joint of the Assembly workbench is attached to its edge.
    gap = np.linalg.norm(AssemblyJoint.read(joint).misfit()[0])
    assert gap == approx(2 if scene["follows"] else 0)


def test_each_joint_is_unmet_before_it_is_solved_and_met_after(seen):
    kinds = {}
    for name, states in seen["mates"].items():
        before, after = map(AssemblyJoint.read, states)
        with pytest.raises(InputError, match=f"the ends of {name} are"):
            require_solved([before])
        require_solved([after])
        if joint := equivalent_joint([Mate(after, ("a", "b"))]):
            kinds[name] = joint.type
    assert kinds == {
        "Revolute": "revolute",
        "Cylindrical": "cylindrical",
        "Slider": "prismatic",
        "Ball": "spherical",
        "planes": "planar",
        "same point": "spherical",
        "point on plane": "ball_on_plane",
        "sphere on plane": "ball_on_plane",
    }


@pytest.mark.parametrize(
    ("name", "ratio"),
    [
        ("gears", -0.5),
        ("reversed", -0.5),
        ("belt", 0.5),
        ("rack", 12),
        ("screw", -4 / math.tau),
        ("left screw", 4 / math.tau),
    ],
)
def test_a_coupling_has_its_ratio_and_that_of_freecads_simulation(seen, name, ratio):
    scene = seen["couplings"][name]
    driver = {"kind": "driver", "joint": {"name": "In"}, "speed": "1 rad/s"}
    motion = cadlink.motion(mechanism_of(corrected(scene["request"], driver)), steps=2)
    assert motion.joints["Out"].velocity[0] / motion.joints["In"].velocity[0] == approx(ratio)
    # FreeCAD 0.20 has no simulation.
    assert scene.get("simulated", ratio) == approx(ratio)


def test_a_joint_that_cannot_be_used_is_named_and_asked_about(seen):
    request = seen["couplings"]["equal belt"]["request"]
    result = panel_data(Path(request))
    assert result["standing"] == "review"
    after = panel_data(corrected(request, answer(result, "joint Coupling was not used", "Yes")))
    assert after["standing"] == "pass"
    assert "The Belt joint Coupling was not used" in told(after)


def test_drivers_speeds_loads_a_fit_and_a_material(seen):
    scene = seen["arm"]
    mechanism = mechanism_of(scene["request"])
    assert {n: d.speed for n, d in mechanism.drivers.items()} == approx(
        {"Shoulder": math.tau, "Elbow": -2}
    )
    force, effort = mechanism.loads.values()
    assert (force.body, force.at, force.force) == ("fore", approx((100, 25, 8.5)), (0, -200, 0))
    assert (effort.joint, effort.effort, mechanism.gravity) == ("Elbow", 3, (0, -9.81, 0))
    assert {joint.fit for joint in mechanism.joints.values()} == {"H8/f7"}
    assert {body.material.name for body in mechanism.bodies.values()} == {"aluminium"}
    assert "with its unit" in scene["bare"]


def test_a_slider_with_no_limits_ends_at_its_end_blocks(seen):
    request = corrected(seen["bearings"]["carriage"])
    document = json.loads(request.read_text())
    for joint in document["assembly"]["joints"]:
        joint["limits"]["Length"] = [None, None]
    request.write_text(json.dumps(document))
    moved = cadlink.motion(mechanism_of(request)).bodies["table"].placement[:, 0, 3]
    assert (moved.min(), moved.max()) == approx((-160, 160), abs=1)


def test_a_crank_with_a_speed_still_stops_at_the_solids(seen):
    driver = {"kind": "driver", "joint": {"name": "Hinge A"}, "speed": "60 rpm"}
    mechanism = mechanism_of(corrected(seen["limits"]["blocked"], driver))
    (found,) = mechanism.drivers.values()
    # The crank is 16 wide and drawn at 60°. The post has a radius of 2, and is 20 away at 180°.
    assert (found.speed, *np.degrees(found.range)) == approx((math.tau, -210, 90), abs=1)
    assert "cannot turn fully" in mechanism.findings[0].text
    assert [question.about for question in mechanism.questions] == ["motion"]


def test_the_corrections_of_the_released_workbench_still_apply(seen):
    mechanism = mechanism_of(seen["released"]["request"])
    assert [driver.joint for driver in mechanism.drivers.values()] == ["Hinge D"]
    assert {joint.fit for joint in mechanism.joints.values()} == {"H7/g6"}
    assert mechanism.bodies["rocker"].material.name == "pla"
    assert mechanism.manufacture.process == "printed"
