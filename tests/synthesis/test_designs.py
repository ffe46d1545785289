"""Designs are judged by the motion solver, which shares no code with the search."""

import itertools
import math
from pathlib import Path

import ezdxf
import numpy as np
import pytest

import cadlink
from benchmarks.synthesis import GOALS, random_task, true_error
from tests.cli.running import cadlink_command
from tests.programs import program

TEN_POSES = Path(__file__).with_name("ten-poses.csv")
EXAMPLES = Path(__file__).parents[2] / "examples"


def rows(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)


def at_driver_angles(design):
    """The motion from the first target to the last, and the sample at each target."""
    last = math.radians(abs(design.driver_angles[-1]))
    motion = cadlink.motion(design.mechanism, steps=3600, duration=last)
    driver = motion.drivers["motor"].position
    assert driver[-1] == pytest.approx(design.driver_angles[-1])
    assert not motion.singular_poses
    return motion, lambda series: np.interp(abs(design.driver_angles), abs(driver), series)


def assert_passes_in_order(design, table):
    motion, at_targets = at_driver_angles(design)
    assert np.all(np.diff(abs(design.driver_angles)) > 0)
    misses = abs(at_targets(motion.points["P"].position @ [1, 1j, 0]) - table[:, :2] @ [1, 1j])
    assert misses == pytest.approx(design.errors, abs=2e-3)
    return at_targets(motion.bodies["coupler"].angle)


@pytest.fixture(scope="module")
def ten(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ten")
    outcome = cadlink_command("synth", "poses", TEN_POSES, "-o", folder, "--json")
    assert outcome.status == 0
    return outcome.json


def test_ten_poses_reach_the_known_crank_rocker_and_beat_the_published_slider_crank(ten):
    errors = [design["max_error"] for design in ten["designs"]]
    assert errors == sorted(errors)
    assert errors[0] < 24.25
    assert ten["designs"][0]["crank"]
    assert min(d["max_error"] for d in ten["designs"] if d["kind"] == "slider-crank") < 65.8


def test_the_model_files_have_the_errors_and_angles_that_are_claimed(ten):
    for design in ten["designs"]:
        mechanism = cadlink.load(design["model"])
        assert true_error(mechanism, rows(TEN_POSES)) == pytest.approx(design["max_error"], 1e-3)
        motion = cadlink.motion(mechanism)
        assert (motion.drivers["motor"].limits is None) == design["crank"]
        if design["crank"]:
            worst = motion.transmission_angle.worst
            assert worst == pytest.approx(design["transmission_angle"], abs=0.01)


def test_each_drawing_reads_back_as_its_model(ten):
    assert {d["kind"] for d in ten["designs"]} >= {"four-bar", "slider-crank", "slotted-lever"}
    for design in ten["designs"]:
        assert not ezdxf.readfile(design["drawing"]).audit().has_errors
        model, drawn = cadlink.load(design["model"]), cadlink.load(design["drawing"])
        assert set(drawn.bodies) == set(model.bodies)
        assert {n: j.type for n, j in drawn.joints.items()} == {
            n: j.type for n, j in model.joints.items()
        }
        assert true_error(drawn, rows(TEN_POSES)) == pytest.approx(design["max_error"], 1e-3)


@pytest.mark.parametrize("kind", ["model", "drawing"])
def test_check_takes_the_best_design(ten, kind):
    outcome = cadlink_command("check", ten["designs"][0][kind], "--json")
    assert outcome.json["structure"]["mobility"] == 1


@pytest.mark.browser
def test_the_page_picks_and_moves_a_design_offline(ten):
    from playwright.sync_api import sync_playwright

    page_path, faults, requests = Path(ten["page"]), [], []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program("chromium", "chromium-browser"))
        page = browser.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(page_path.as_uri())
        page.click("tbody tr:nth-child(2)")
        assert "design-2.toml" in page.inner_text("#details")
        before = page.get_attribute("#view .point", "points")
        page.click("#stops button:nth-of-type(4)")
        assert page.get_attribute("#view .point", "points") != before
        assert float(page.inner_text("#angle")[7:-1]) == pytest.approx(
            ten["designs"][1]["driver_angles"][3], abs=0.06
        )
        browser.close()
    assert (faults, requests) == ([], [page_path.as_uri()])


@pytest.mark.parametrize(("task", "seed"), list(itertools.product(GOALS, (100, 101))))
def test_a_random_four_bar_is_found_again(task, seed):
    table = random_task(task, seed)
    result = cadlink.synth(task, table, kind="four-bar")
    assert true_error(result.designs[0].mechanism, table) < GOALS[task] * result.size
    for design in result.designs:
        angles = assert_passes_in_order(design, table)
        if task == "poses":
            assert angles == pytest.approx(table[:, 2] - table[0, 2], abs=1e-3)


def test_errors_follow_a_task_that_is_moved_turned_scaled_and_reversed():
    table = rows(TEN_POSES)
    points = table[:, :2] @ [1, 1j] * 0.01 * np.exp(1j) + 3000
    other = np.c_[points.real, points.imag, table[:, 2] + 170][::-1]
    best = cadlink.synth("poses", other, kind="four-bar", seed=5).designs[0]
    assert best.max_error == pytest.approx(0.2416, abs=1e-3)


def test_the_same_seed_gives_the_same_designs():
    first, second = (cadlink.synth("function", formula="x^2", range="1,2", seed=3) for _ in "ab")
    assert first.to_dict() == second.to_dict()
    assert [d.mechanism for d in first.designs] == [d.mechanism for d in second.designs]


def test_every_limit_is_kept_and_a_dyad_supplies_the_crank():
    table = rows(EXAMPLES / "hatch-poses.csv")
    result = cadlink.synth(
        "poses",
        table,
        crank=True,
        min_transmission=35,
        fixed_region=(-100, -300, 600, 0),
        moving_region=["0,0,600", "900,900,10"],
        min_link=15,
        max_link="0.7 m",
    )
    assert result.designs[0].kind == "six-bar"
    for design in result.designs:
        assert_passes_in_order(design, table)
        mechanism, motion = design.mechanism, cadlink.motion(design.mechanism)
        assert motion.drivers["motor"].limits is None
        assert motion.transmission_angle.worst > 34.99
        for body in mechanism.bodies:
            pins = [j for j in mechanism.joints_of(body) if j.type == "revolute"]
            assert all(
                15 <= math.dist(a.at, b.at) <= 700 for a, b in itertools.combinations(pins, 2)
            )
            for x, y, _ in (pin.at for pin in pins if "ground" in pin.bodies):
                assert -100 <= x <= 600
                assert -300 <= y <= 0
            assert all(math.hypot(*p.at) <= 600 for p in pins if "ground" not in p.bodies)


def test_a_six_bar_follows_a_timed_figure_of_eight_that_four_links_cannot():
    turn = np.radians(np.arange(0, 360, 30))
    table = np.c_[50 * np.cos(turn), 20 * np.sin(2 * turn), np.degrees(turn)]
    best, *others = cadlink.synth("path", table).designs
    assert best.kind == "six-bar"
    assert best.max_error < 0.6 * min(d.max_error for d in others if d.kind != "six-bar")
    assert best.driver_angles == pytest.approx(table[:, 2])
    assert_passes_in_order(best, table)


def test_a_function_generator_has_the_error_it_claims():
    result = cadlink.synth("function", formula="log10(x)", range=(1, 2), input_swing=60)
    wanted = 60 * np.log10(np.linspace(1, 2, 101)) / math.log10(2)
    assert result.designs[0].max_error < 0.05
    for design in result.designs:
        motion, at_targets = at_driver_angles(design)
        outputs = at_targets(motion.joints[design.output_joint].position)
        assert abs(outputs - wanted).max() == pytest.approx(design.max_error, abs=1e-3)


def test_a_slider_crank_is_found_from_its_travel(tmp_path):
    turn = np.radians(np.arange(20, 300, 30))
    travel = 30 * np.cos(turn) + np.sqrt(100**2 - (30 * np.sin(turn) - 10) ** 2)
    table = tmp_path / "ram.csv"
    np.savetxt(table, np.c_[np.degrees(turn), travel], header="input output_mm", comments="")
    best = cadlink.synth("function", table).designs[0]
    a, b, c = (best.mechanism.joints[name].at for name in "ABC")
    assert (best.kind, best.max_error) == ("slider-crank", 0)
    assert (math.dist(a, b), math.dist(b, c)) == pytest.approx((30, 100), abs=1e-3)


def test_an_angle_tolerance_is_used_and_kept():
    table = rows(TEN_POSES)
    best = cadlink.synth("poses", table, kind="four-bar", angle_tolerance=2).designs[0]
    assert best.max_error < 22
    assert abs(assert_passes_in_order(best, table) - table[:, 2]).max() < 2.001


def test_a_body_that_must_not_turn_gets_a_parallelogram():
    best = cadlink.synth("poses", [[0, 0, 5], [50, 30, 5], [100, 0, 5]], kind="four-bar").designs[0]
    a, b, c, d = (np.array(best.mechanism.joints[name].at) for name in "ABCD")
    assert best.max_error < 1e-4
    assert b - a == pytest.approx(c - d, abs=1e-3)


def test_targets_out_of_order_are_not_met_by_the_linkage_that_made_them():
    table = random_task("poses", 100)[[0, 1, 3, 2, 4, 5, 6, 7, 8, 9]]
    result = cadlink.synth("path", table[:, :2], kind="four-bar")
    assert result.designs[0].max_error > 0.01 * result.size
    for design in result.designs:
        assert_passes_in_order(design, table)


def test_many_targets_all_count():
    turn = np.linspace(0, 3, 300)
    table = np.c_[100 * np.cos(turn), 40 * np.sin(turn) + 5 * np.sin(3 * turn)]
    best = cadlink.synth("path", table, kind="four-bar").designs[0]
    assert true_error(best.mechanism, table) == pytest.approx(best.max_error, rel=0.01)
    assert best.max_error < 1


def test_limits_that_leave_nothing_are_reported():
    with pytest.raises(cadlink.AnalysisError, match="widen the limits"):
        cadlink.synth(
            "path",
            [[0, 0], [50, 9], [100, 0]],
            kind="four-bar",
            min_transmission=89,
            crank=True,
            min_link=40,
            max_link=50,
        )
