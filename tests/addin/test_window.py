"""The workbench in the real FreeCAD, in a window under Xvfb."""

import colorsys

import numpy as np
import pytest
import shapely
from PIL import Image

import cadlink
from cadlink.geometry.palette import link_colours
from tests.addin.freecad import assert_posed_as_the_solver, observe

pytestmark = pytest.mark.freecad


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("window")


@pytest.fixture(scope="module")
def seen(folder):
    return observe("window", folder, window=True)


def hued(path, colour):
    """Which pixels have this hue, in any light."""
    with Image.open(path) as image:
        hue, saturation, _ = np.moveaxis(
            np.asarray(image.convert("RGB").convert("HSV")) / 255, -1, 0
        )
    off = abs((hue - colorsys.rgb_to_hsv(*colour)[0] + 0.5) % 1 - 0.5)
    return (off < 0.02) & (saturation > 0.3)


def test_the_check_runs_beside_the_window_and_shows_its_verdict(seen, folder):
    assert seen["check"]["turns"] > 2
    assert seen["check"]["message"] == ""
    assert seen["check"]["verdict"].startswith(
        cadlink.check(folder / "four-bar.step").verdict.upper()
    )
    assert (seen["check"]["added"], seen["check"]["toolbar"]) == (0, True)
    assert "Traceback" not in seen.log


def test_links_are_coloured_and_joints_marked_until_the_panel_closes(seen, folder):
    assert seen["close_the_panel"]
    _, *colours = link_colours(cadlink.load(folder / "four-bar.step")).values()
    for colour in (*colours, (1, 0, 0)):
        assert hued(folder / "checked-view.png", colour).sum() > 100
        assert not hued(folder / "closed-view.png", colour).any()


def test_a_click_on_a_finding_selects_its_parts(seen):
    assert [label for label in seen["click_a_finding"] if "pin" not in label] == ["rocker"]


def test_playing_and_scrubbing_follow_the_solver(seen, folder):
    scene = seen["animate_and_save"]
    assert scene["played"] >= 3
    assert_posed_as_the_solver(seen["check"] | scene, folder / "four-bar.step")


def test_a_file_saved_during_the_animation_has_the_drawn_pose(seen):
    for key, placement in seen["check"]["drawn"].items():
        assert seen["animate_and_save"]["saved"][key] == pytest.approx(placement, abs=1e-9)


def test_closing_the_panel_restores_every_placement(seen):
    scene = seen["close_the_panel"]
    assert scene["posed"] != scene["restored"] == seen["check"]["drawn"]
    assert not scene["left"]


def test_the_driver_is_set_by_selection_and_a_check_can_be_cancelled(seen):
    scene = seen["correct_by_selection"]
    (name,) = (n for n, j in scene["joints"].items() if set(j["links"]) == {"ground", "rocker"})
    assert scene["advice"].startswith("Select the driven link")
    assert scene["cancelled"] == ["Cancelled.", None, False]
    assert scene["list"] == [f"Driver: {name}"]
    assert scene["frames"][0].startswith(f"{name} at ")


def test_frames_are_exported_and_the_report_opens(seen, folder):
    scene = seen["export_and_report"]
    assert scene["message"].startswith("Exported to")
    assert len(list((folder / "frames").glob("frame_*.step"))) == 4
    assert [start.lower() for start in scene["report"]] == ["<!doctype html>"], scene["after"]


def test_a_synthesised_linkage_is_inserted_and_an_error_stays_in_the_panel(seen):
    scene = seen["insert_a_sketch"]
    assert "absent.toml: no such file" in scene["error"]
    assert scene["types"] == ["Sketcher::SketchObject", "App::FeaturePython"]
    assert scene["verdict"].startswith(("PASS", "FAIL"))
    targets = shapely.points([(0, 0), (40, 30), (90, 35)])
    assert min(shapely.LineString(path).distance(targets).max() for path in scene["paths"]) < 0.05
    assert scene["ended"]


def test_an_assembly_that_is_one_object_is_selected_and_animated_by_its_solids(seen, folder):
    scene = seen["one_object"]
    assert set(scene["picked"]) == set(scene["link"])
    assert (scene["message"], scene["placement"]) == ("", True)
    _, crank, *_ = link_colours(cadlink.load(folder / "four-bar.step")).values()
    drawn, posed = (hued(folder / f"compound-{n}-view.png", crank) for n in ("drawn", "posed"))
    assert min(drawn.sum(), posed.sum()) > 100 + 2 * (drawn & posed).sum()


def test_an_edit_takes_the_verdict_away_and_an_animation_does_not(seen):
    assert seen["animate_and_save"]["verdict"] == seen["check"]["verdict"]
    assert seen["one_object"]["edited"] == "The design has changed. Check it again."


def test_check_right_after_making_an_assembly_takes_the_solids_beside_it(seen):
    assert seen["empty_assembly"]["message"].startswith("Checking empty")
    assert seen["empty_assembly"]["parts"] == 8


def test_the_active_assembly_is_checked_and_animated(seen):
    scene = seen["active_assembly"]
    assert (scene["message"], len(scene["result"]["joints"])) == ("", 4)
    assert sum(scene["posed"][key] != drawn for key, drawn in scene["drawn"].items()) == 5


def test_suppressing_a_joint_takes_the_result_away_and_showing_it_does_not(seen):
    scene = seen["active_assembly"]
    assert [text[:4] for text in scene["banners"][:2]] == ["PASS", "PASS"]
    assert scene["banners"][2:] == ["The design has changed. Check it again."] * 2
    assert scene["left"] == [[], False]


def test_the_bearings_are_marked_and_a_click_answers_the_question(seen, folder):
    scene = seen["answer_and_load"]
    assert (scene["asked"][:6], scene["tab"]) == ("REVIEW", "Questions (1)")
    assert [item["at"][0] for item in scene["bearings"]] == pytest.approx([0, 200, 400], abs=1e-6)
    columns = hued(folder / "shaft-view.png", (0.0, 0.42, 0.5)).any(axis=0)
    assert np.count_nonzero(np.diff(np.flatnonzero(columns)) > 20) == 2
    assert scene["answered"].startswith("PASS")


def test_the_buttons_keep_drivers_loads_a_fit_and_a_material(seen):
    answer, driver, load, force, *rest = seen["answer_and_load"]["kept"]
    assert answer.endswith("Yes, they are bored in line.")
    assert (driver, load) == ("Driver: Revolute at 120 rpm", "Load in Revolute: -5 N*m on shaft")
    assert force.startswith("Force (0, 0, -100) N at")
    assert rest == ["Every joint: H8/f7", "Every link: aluminium"]
