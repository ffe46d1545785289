"""`cadlink run`: all that applies, each analysis once, and again when a file changes."""

import csv
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import cadlink
from cadlink import study
from cadlink.cli import watch
from tests.cli.running import cadlink_command
from tests.model_file.models import FOUR_BAR
from tests.programs import program

QUICK = ["--steps", "12", "--frames", "2"]
STRUT = '[joints.E]\ntype = "revolute"\nbodies = ["ground", "coupler"]\nat = [50, 55]\n'


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.toml").write_text(FOUR_BAR)


def written():
    return {path.relative_to("out").as_posix() for path in Path("out").rglob("[!.]*.*")}


def test_a_drawing_gives_every_kind_of_file_from_one_motion(monkeypatch):
    courses, original = [], cadlink.solver.motion.Course.__init__

    def counted(course, mechanism, *rest):
        courses.append({joint.type for joint in mechanism.joints.values()})
        original(course, mechanism, *rest)

    monkeypatch.setattr(cadlink.solver.motion.Course, "__init__", counted)
    outcome = cadlink_command("run", cadlink.example("four-bar.dxf"), "-o", "out", *QUICK)
    assert outcome.status == 0, outcome.err
    assert courses.count({"revolute"}) == 1
    assert outcome.out.startswith("PASS")
    assert "The result is PASS." in outcome.out.splitlines()[-4]
    assert outcome.out.rstrip().endswith("report.html in a browser.")
    frames = {f"{kind}/frame_000{n}.{kind}" for kind in ("step", "stl") for n in range(3)}
    tables = {"results.json", "motion.csv", "forces.csv", "stress.csv"}
    drawings = {"drawings/motion-study.dxf", "drawings/link-crank.dxf"}
    assert written() >= {"report.html", "motion.glb", *frames, *tables, *drawings}
    assert not cadlink.check("out/redesigns/redesign_1.toml").structure.redundant_constraints
    links = re.findall(r'<a href="([^"#]+)"', Path("out/report.html").read_text("utf-8"))
    assert links
    assert all(Path("out", link).exists() for link in links)


def test_its_figures_are_those_of_the_single_commands():
    document = cadlink_command("run", "m.toml", "--only", "tables", "--json", *QUICK).json
    saved = json.loads(Path("out/results.json").read_text())
    for name in ("motion", "forces", "stress"):
        alone = cadlink_command(name, "m.toml", "--steps", "12", "--json").json
        assert document[name] == saved[name] == alone
    assert document["check"] == cadlink_command("check", "m.toml", "--json").json
    with Path("out/motion.csv").open() as table:
        x = [float(row["points.M.position.x [mm]"]) for row in csv.DictReader(table)]
    np.testing.assert_allclose(x, np.array(document["motion"]["points"]["M"]["position"])[:, 0])


def test_what_cannot_move_fails_is_still_reported_and_leaves_nothing_stale():
    assert cadlink_command("run", "m.toml", "--skip", "step,drawings", *QUICK).status == 0
    Path("out/notes.txt").write_text("mine")
    Path("m.toml").write_text(FOUR_BAR + STRUT)
    outcome = cadlink_command("run", "m.toml", "--skip", "step,drawings", *QUICK)
    assert outcome.status == 1, outcome.err
    assert "cannot move" in outcome.out
    assert "Skipped motion" in outcome.out
    assert written() >= {"report.html", "stl/frame_0000.stl", "notes.txt"}
    assert written().isdisjoint({"motion.csv", "motion.glb", "stl/frame_0001.stl"})


def test_a_part_of_a_run_leaves_the_other_results_and_marks_them_once_out_of_date():
    assert cadlink_command("run", "m.toml", "--skip", "step,drawings", *QUICK).status == 0
    before = written()
    same = cadlink_command("run", "m.toml", "--only", "report", *QUICK)
    assert written() == before
    assert "out of date" not in same.err + Path("out/report.html").read_text("utf-8")
    Path("m.toml").write_text(FOUR_BAR.replace("60 rpm", "90 rpm"))
    cadlink_command("run", "m.toml", "--only", "motion,tables", *QUICK)
    changed = cadlink_command("run", "m.toml", "--only", "report", *QUICK)
    assert written() == before
    page = Path("out/report.html").read_text("utf-8")
    marked = set(re.findall(r'>([^<>]+)</a><span class="bad"> \(out of date', page))
    assert marked == {"forces.csv", "stress.csv", "motion.glb", "stl/", "redesigns/"}
    assert "out of date: forces.csv" in changed.err


def test_no_verdict_is_not_a_pass(monkeypatch):
    def refuse(*_):
        raise cadlink.AnalysisError("it is beyond the theory")

    monkeypatch.setattr(study, "analyse_check", refuse)
    outcome = cadlink_command("run", "m.toml", "--only", "check,animation", *QUICK)
    assert outcome.status == 2
    assert "m.toml: there is no verdict: it is beyond the theory" in outcome.err
    assert written() == {"motion.glb"}


def test_the_verdict_is_on_the_whole_cycle_however_little_is_shown():
    short = cadlink.run("m.toml", "out", steps=2, duration=0.01, only="check")
    assert short.motion.time[-1] == 0.01
    assert short.check.peaks.safety == cadlink.check("m.toml").peaks.safety


@pytest.mark.parametrize(
    ("option", "words"), [("--only=reprot", "did you mean 'report'"), ("--watch", "results.json")]
)
def test_bad_usage(option, words):
    outcome = cadlink_command("run", "m.toml", option, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err
    assert not Path("out").exists()


def test_watching_follows_a_table_too_and_outlives_a_broken_file(monkeypatch):
    table, model = Path("turn.csv"), FOUR_BAR.replace('speed = "60 rpm"', 'table = "turn.csv"')
    table.write_text("time,angle\n0,0\n1,90\n")
    Path("m.toml").write_text(model)
    edits = [
        lambda: table.write_text("time,angle\n0,0\n1,180\n"),
        lambda: Path("m.toml").write_text(model[:50]),
        lambda: Path("m.toml").write_text(model),
    ]
    ends, stamps, wait = [], [], watch._wait_for_change

    def edit_and_wait(known):
        results = json.loads(Path("out/results.json").read_text())
        ends.append(results["motion"]["drivers"]["motor"]["position"][-1])
        stamps.append(Path("out/report-stamp.js").read_text().split('"')[1])
        assert stamps[-1] in Path("out/report.html").read_text("utf-8")
        if not edits:
            raise KeyboardInterrupt
        edits.pop(0)()
        wait(known)

    monkeypatch.setattr(watch, "_wait_for_change", edit_and_wait)
    monkeypatch.setattr(watch, "POLL_SECONDS", 0.001)
    outcome = cadlink_command("run", "m.toml", "--watch", "--only", "motion,tables,report", *QUICK)
    assert outcome.status == 130
    assert ends == pytest.approx([90, 180, 180, 180])
    assert stamps[0] != stamps[1] == stamps[2]
    assert outcome.err.count("Error: m.toml: line") == 1


@pytest.mark.browser
@pytest.mark.parametrize("newer", [False, True])
def test_an_open_report_loads_itself_again_only_after_a_newer_run(tmp_path, newer):
    browser = program("chromium", "chromium-browser", "google-chrome")
    report = cadlink.run("m.toml", "out", steps=4, only="motion,report", live=True).report
    witness = """<script>
    if (performance.getEntriesByType("navigation")[0].type === "reload") {
      document.title = "loaded again";
      window.setInterval = () => {};
    }</script>"""
    report.write_text(report.read_text("utf-8").replace("</head>", f"{witness}</head>"), "utf-8")
    if newer:
        Path("out/report-stamp.js").write_text('window.cadlinkStamp = "newer";')
    flags = "headless disable-gpu no-first-run disable-background-networking disable-sync"
    flags += " disable-component-update virtual-time-budget=3500 dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = [f"--{flag}" for flag in (*flags.split(), f"user-data-dir={tmp_path / 'profile'}")]
    command = [browser, *options, report.resolve().as_uri()]
    page = subprocess.run(command, capture_output=True, timeout=120, check=True).stdout
    assert b"linkage report" in page or newer
    assert (b"<title>loaded again" in page) == newer


def test_a_posed_assembly_has_its_solids_where_the_motion_puts_them():
    source = cadlink.load(cadlink.example("four-bar.step"))
    motion = cadlink.motion(source, steps=4)
    crank = cadlink.posed(motion, 1).objects["crank"]
    drawn = cadlink.posed(motion, 0).objects["crank"]
    (x, y, z), centre = (part.obj.moved(part.loc).Center().toTuple() for part in (drawn, crank))
    assert centre == pytest.approx((-y, x, z), abs=1e-6)
