"""The report as a reader meets it, in headless Chromium."""

import json
import re
from dataclasses import dataclass

import numpy as np
import pytest
from playwright.sync_api import Page, sync_playwright

import cadlink
from cadlink.exporters.report import report_html
from cadlink.geometry.interference import find_interference
from cadlink.geometry.scene import scene_of, still_scene
from cadlink.solver.model import Answer, Question
from tests.exports import models
from tests.programs import program

pytestmark = pytest.mark.browser

#: A second coupler, parallel to the first, whose length is far from sure.
TWIN_RODS = """
format = 1
joints.A = { type = "revolute", bodies = ["ground", "crank"], at = [0, 0] }
joints.D = { type = "revolute", bodies = ["ground", "rocker"], at = [200, 0] }
joints.B = { type = "revolute", bodies = ["crank", "coupler"], at = [0, 40] }
joints.C = { type = "revolute", bodies = ["rocker", "coupler"], at = [200, 40] }
joints.E = { type = "revolute", bodies = ["crank", "twin"], at = [40, 0] }
joints.F = { type = "revolute", bodies = ["rocker", "twin"], at = [240, 0] }
drivers.motor = { joint = "A", speed = "60 rpm" }
tolerances = [{ body = "twin", between = ["E", "F"], plus_minus = 3 }]
"""
#: Where the picture has pixels near a colour: their number, and their middle.
PIXELS = """([red, green, blue]) => {
  const canvas = document.getElementById("view"), { width, height } = canvas;
  const data = canvas.getContext("2d").getImageData(0, 0, width, height).data;
  let count = 0, x = 0, y = 0;
  for (let i = 0; i < width * height; i++) {
    const [r, g, b] = data.subarray(4 * i, 4 * i + 3), light = r / red;
    if (light > 0.7 && Math.abs(g - light * green) < 4 && Math.abs(b - light * blue) < 4) {
      count++, x += i % width, y -= Math.floor(i / width);
    }
  }
  return [count, x / count, y / count];
}"""
ROCKER, FAILING, CHOSEN = (0x3A, 0xA6, 0x7C), (0xC9, 0x2A, 0x2A), (0xF0, 0x8C, 0x00)


def whole_report(text):
    mechanism = cadlink.loads(text)
    motion = cadlink.motion(mechanism, steps=72)
    scene = scene_of(motion)
    return report_html(
        scene,
        motion=motion,
        check=cadlink.check(mechanism, motion=motion, builds=50),
        forces=cadlink.forces(mechanism, motion=motion),
        interference=find_interference(scene),
        files=["motion.csv", "step/frame_0000.step", "step/frame_0001.step"],
    )


@dataclass
class Reader:
    page: Page

    def settled(self):
        self.page.evaluate(
            "new Promise(done => setTimeout(() => requestAnimationFrame(done), 250))"
        )

    def picture(self):
        self.settled()
        return self.page.evaluate("document.getElementById('view').toDataURL()")

    def pixels(self, colour):
        self.settled()
        return self.page.evaluate(PIXELS, colour)

    def scrub(self, sample):
        self.page.locator("#scrubber").fill(str(sample))

    def drag(self, target, start, end):
        target.scroll_into_view_if_needed()
        box = target.bounding_box()
        for share, button in ((start, self.page.mouse.down), (end, self.page.mouse.up)):
            self.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
            button()


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def read(browser, tmp_path):
    """Opens a page from disk. The test fails on any error, dialog or request that it causes."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 900})
    page, path, faults = context.new_page(), tmp_path / "report.html", []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("dialog", lambda dialog: (faults.append("dialog"), dialog.dismiss()))
    page.on("request", lambda request: request.url != path.as_uri() and faults.append(request.url))

    def opened(html):
        path.write_text(html, "utf-8")
        page.goto(path.as_uri())
        return Reader(page)

    yield opened
    context.close()
    assert not faults


@pytest.fixture(scope="module")
def passing():
    return whole_report(models.FOUR_BAR)


@pytest.fixture(scope="module")
def failing():
    return whole_report(TWIN_RODS)


def test_the_machine_comes_first_and_beside_it_the_verdict_and_what_to_change(read, failing):
    page = read(failing).page
    check = cadlink.check(cadlink.loads(TWIN_RODS), builds=1)
    assert page.locator(".verdict strong").inner_text() == "FAIL"
    view, verdict = (page.locator(name).bounding_box() for name in ("#view", ".verdict"))
    assert view["width"] * view["height"] > 0.4 * 1280 * 900
    assert verdict["x"] > view["x"] + view["width"]
    assert max(view["y"], verdict["y"]) < 120
    assert check.peaks.body in page.locator(".verdict p").inner_text()
    headings = page.locator("h2").all_inner_texts()
    assert headings[:3] == ["What to change", "Working range", "Plots over the motion"]
    assert "Assumptions" in headings
    assert check.peaks.combination[0].tolerance in page.locator("tr:has(.share)").first.inner_text()
    assert page.locator("td i.marked").count() == len(check.structure.redundant_joints)
    assert page.locator(".files a").all_inner_texts() == ["motion.csv", "step/"]


def test_scrubbing_moves_the_model_and_the_plots(read, passing):
    reader, motion = read(passing), cadlink.motion(models.four_bar(), steps=72)
    reader.page.get_by_text("Front", exact=True).click()
    plot = reader.page.locator(".plot", has_text="Hinge position")
    seen, solved = [], []
    # It opens close up on one pose, and frames the whole motion once that is left.
    reader.scrub(1)
    for sample in (0, 18, 54):
        reader.scrub(sample)
        seen.append(complex(*reader.pixels(ROCKER)[1:]))
        solved.append(complex(*motion.bodies["rocker"].placement[sample, :2] @ (100, 35, 0, 1)))
        readout = plot.locator(".legend span", has_text="D").locator("output").inner_text()
        position = motion.joints["D"].position[sample]
        assert float(readout.replace("−", "-")) == pytest.approx(position, rel=0.006, abs=1e-6)
    assert "motor 270°" in reader.page.locator("#caption").inner_text()
    assert plot.locator(".cursor").evaluate("cursor => cursor.style.left") == "75%"
    scales = np.diff(seen) / np.diff(solved)
    assert scales == pytest.approx(abs(scales[0]), rel=0.15)


def test_dragging_on_a_plot_scrubs(read, passing):
    reader = read(passing)
    reader.drag(reader.page.locator(".area").first, 0.1, 0.5)
    assert reader.page.locator("#scrubber").input_value() == "36"


def test_it_plays_pauses_and_orbits(read, passing):
    reader = read(passing)
    page, first = reader.page, reader.picture()
    page.get_by_text("Play", exact=True).click()
    page.locator("#caption", has_not_text="motor 0°").wait_for()
    page.get_by_text("Pause").click()
    assert reader.picture() == reader.picture()
    reader.scrub(0)
    page.get_by_text("Fit", exact=True).click()
    assert reader.picture() == first
    reader.drag(page.locator("#view"), 0.4, 0.6)
    assert reader.picture() != first
    page.get_by_text("3D", exact=True).click()
    assert reader.picture() == first


def test_a_link_past_yield_is_red_and_only_then(read, failing, passing):
    assert read(failing).pixels(FAILING)[0] > 1000
    assert read(passing).pixels(FAILING)[0] == 0


def test_it_prints_with_the_picture_and_without_the_controls(read, failing):
    reader = read(failing)
    reader.page.emulate_media(media="print")
    reader.page.set_viewport_size({"width": 700, "height": 1000})
    assert reader.pixels(FAILING)[0] > 1000
    assert not reader.page.locator("button:visible, input:visible").count()
    assert reader.page.evaluate("document.documentElement.scrollWidth") <= 700
    assert 2 <= len(re.findall(rb"/Type /Page\b", reader.page.pdf())) <= 8


def test_a_question_shows_its_parts_and_its_answers_build_a_model_file(read, tmp_path):
    path = tmp_path / "bar.toml"
    path.write_text(models.FOUR_BAR + '[manufacture]\nfit = "H7/g6"\n')
    name = '</script>"\\ \u00e9'
    point = f"[points.{json.dumps(name)}]", 'body = "rocker"', "at = [1, 2]"
    grade = "[[tolerances]]", 'body = "crank"', 'between = ["A", "B"]', 'grade = "IT8"'
    mechanism = cadlink.load(path).asking(
        Question("reading", "Where?", ("rocker",), (Answer("Redraw."), Answer("Here.", point))),
        Question(
            "manufacture",
            "How?",
            (),
            (Answer("Well.", ("[manufacture]", "friction = 0.2", *grade)),),
        ),
    )
    reader = read(report_html(still_scene(mechanism), check=cadlink.check(mechanism)))
    page = reader.page
    assert page.locator(".verdict strong").inner_text() == "REVIEW"
    page.get_by_label("Labels").uncheck()
    rocker = reader.pixels(ROCKER)
    page.get_by_text("Where?").click()
    assert reader.pixels(CHOSEN)[0] >= rocker[0] > 1000
    assert reader.pixels(CHOSEN)[1:] == pytest.approx(rocker[1:], abs=80)
    page.get_by_label("Redraw.").check()
    assert not page.locator("#builder").is_visible()
    page.get_by_label("Here.").check()
    page.get_by_label("Well.").check()
    with page.expect_download() as saved:
        page.locator("#save").click()
    saved.value.save_as(tmp_path / saved.value.suggested_filename)
    whole = path.read_text() + "\n".join(("friction = 0.2", *point, *grade))
    assert cadlink.load(tmp_path / "bar-answered.toml") == cadlink.loads(whole)


def test_the_deformation_is_shown_at_the_worst_pose_alone(read, failing):
    reader = read(failing)
    worst, straight = reader.page.locator("#scrubber").input_value(), reader.picture()
    reader.scrub(5)
    reader.page.get_by_label("Deformation").check()
    assert reader.page.locator("#scrubber").input_value() == worst
    assert reader.picture() != straight
    reader.scrub(6)
    assert not reader.page.get_by_label("Deformation").is_checked()


def test_names_stay_text(read):
    page = read(whole_report(models.hostile_text())).page
    text = page.locator("body").inner_text()
    assert all(name in text for name in (*models.HOSTILE, "<img src=x onerror=alert(1)>"))
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)


def test_a_structure_is_shown_still_with_its_verdict(read):
    locked = cadlink.loads(models.FOUR_BAR.partition("[drivers")[0].replace("revolute", "fixed", 1))
    reader = read(report_html(still_scene(locked), check=cadlink.check(locked)))
    assert reader.page.locator(".verdict.fail").count() == 1
    assert not reader.page.locator("#scrubber").is_visible()
    assert len(reader.picture()) > 10_000


def test_two_motions_in_one_notebook_are_scrubbed_apart(read):
    cell = cadlink.motion(models.four_bar(), steps=8)._repr_html_()
    page = read(f'<!doctype html><meta charset="utf-8">{cell}{cell}').page
    first, second = (page.locator("iframe").nth(n).content_frame for n in (0, 1))
    first.locator("#scrubber").fill("2")
    assert "motor 90°" in first.locator("#caption").inner_text()
    assert "motor 0°" in second.locator("#caption").inner_text()
