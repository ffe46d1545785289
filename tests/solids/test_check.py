"""Solid elements and fatigue in `check`, on a shaft in three self-aligning bearings."""

import math
from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cadlink
from cadlink.geometry.tetrahedra.mesher import NetgenMesher
from cadlink.solver.errors import InputError
from cadlink.solver.model import MATERIALS, Part
from cadlink.solver.solids.mesh import SolidsError
from cadlink.solver.standards.fatigue import endurance_of
from tests.cli.running import cadlink_command

SHAFT = """
format = 1
[joints.A]
type = "revolute"
bodies = ["ground", "shaft"]
at = [0, 0, 0]
axis = [1, 0, 0]
diameter = 20
length = 12
clearance = 0
bearing_kind = "self-aligning"
bearings = [{{ at = [-300, 0, 0] }}, {{ at = [0, 0, 0] }}, {{ at = [300, 0, 0] }}]
[drivers.motor]
joint = "A"
[[deviations]]
body = "{body}"
joint = "A"
bearing = 2
offset = [0, 0, {offset}]
[manufacture]
max_drag = 1000
{lines}
"""
ROUND = '[bodies.shaft]\nsection = { shape = "round", diameter = 20 }\n'
MOMENT = math.pi * 20**4 / 64
#: For each mm that the middle bearing is out of line: its force, and the shaft's stress.
FORCE, STRESS = 48 * 210_000 * MOMENT / 600**3, 12 * 210_000 * 10 / 600**2
#: S235, machined, for 99% survival.
ENDURANCE = 0.5 * 360 * 4.51 * 360**-0.265 * 0.814


def model(offset, lines="", body="ground"):
    return cadlink.loads(SHAFT.format(offset=offset, lines=lines, body=body))


def solid(offset, lines="", *, groove=False, mesher=None):
    """With a real shaft, and a frame of three blocks on a plate 100 by 10."""
    shaft = cq.Workplane("YZ").circle(10).extrude(310, both=True)
    if groove:
        shaft = shaft.cut(cq.Workplane(obj=cq.Solid.makeTorus(10, 2, (25, 0, 0), (1, 0, 0))))
    block = cq.Workplane("YZ").rect(100, 40).circle(10).extrude(6, both=True).val()
    frame = [Part("plate", cq.Workplane(origin=(0, 0, -25)).box(612, 100, 10).val())]
    for x in (-300, 0, 300):
        placement = np.eye(4)
        placement[0, 3] = x
        frame.append(Part(f"block {x}", block, placement))
    mechanism = model(offset, lines)
    parts = {"ground": tuple(frame), "shaft": (Part("shaft", shaft.val()),)}
    bodies = {name: replace(body, parts=parts[name]) for name, body in mechanism.bodies.items()}
    return cadlink.load(replace(mechanism, bodies=bodies, mesher=mesher))


def force(result):
    return max(bearing.force for bearing in result.bearings)


class Broken(NetgenMesher):
    def __init__(self):
        super().__init__()
        self.asked = 0

    def recall(self, key):
        return None

    def mesh(self, solid, finer, seconds):
        self.asked += 1
        raise SolidsError("could not be meshed")


def test_a_frame_with_solids_bends_in_series_with_its_shaft():
    result = cadlink.check(solid(0.5))
    plate = 48 * 210_000 * 100 * 10**3 / 12 / 600**3
    assert force(result) == approx(0.5 / (1 / FORCE + 1 / plate), rel=0.08)
    bodies = result.peaks.bodies
    assert [own.elements for own in bodies.values()] == ["solids", "solids"]
    assert bodies["shaft"].stress == approx(force(result) * 150 * 10 / MOMENT, rel=0.08)
    assert bodies["ground"].stress == approx(force(result) * 150 * 6 / 100 / 10**2, rel=0.15)


@pytest.mark.parametrize(
    ("lines", "elements"),
    [("[bodies]\nground.rigid = true", "solids"), ('elements = "beams"', "beams")],
)
def test_the_model_can_keep_the_frame_rigid_or_ask_for_beams(lines, elements):
    result = cadlink.check(solid(0.5, lines))
    assert force(result) == approx(0.5 * FORCE, rel=0.08)
    assert [own.elements for own in result.peaks.bodies.values()] == ["rigid", elements]


def test_nothing_is_meshed_without_a_locked_in_load_unless_it_is_asked():
    mesher = Broken()
    assert cadlink.check(solid(0, mesher=mesher)).standing == "pass"
    assert not mesher.asked
    assert cadlink.check(solid(0, 'elements = "solids"')).peaks.bodies["shaft"].elements == "solids"


def test_a_groove_cracks_a_shaft_that_beams_would_pass():
    """Neuber's factor in bending is 1.84 for r/d = 0.125. Hoop stress takes off a tenth."""
    result = cadlink.check(solid(0.8, "[bodies]\nground.rigid = true", groove=True))
    shaft = result.peaks.bodies["shaft"]
    nominal = force(result) / 2 * 275 * 32 / (math.pi * 16**3)
    assert shaft.local_stress == approx(0.9 * 1.84 * nominal, rel=0.1)
    assert shaft.fatigue.amplitude == approx(shaft.local_stress, rel=0.02)
    assert (result.verdict, result.peaks.mode) == ("fail", "fatigue")
    assert shaft.yield_safety == approx(235 / shaft.local_stress)


@pytest.mark.parametrize(("offset", "standing"), [(0.1, "pass"), (1.2, "review")])
def test_where_meshing_fails_beams_stand_in_and_a_close_verdict_is_a_question(offset, standing):
    result = cadlink.check(solid(offset, mesher=Broken()))
    assert force(result) == approx(offset * FORCE, rel=0.05)
    assert result.standing == standing
    assert any("Solid elements are not used for shaft" in warning for warning in result.warnings)
    for question in result.questions:
        lines = "\n".join(question.answers[0].lines)
        assert cadlink.check(solid(offset, lines, mesher=Broken())).standing == "pass"


def test_a_bent_frame_reverses_a_shafts_stress_but_a_bent_shaft_does_not():
    turning = cadlink.check(model(2.5, ROUND))
    fatigue = turning.peaks.bodies["shaft"].fatigue
    assert (fatigue.amplitude, fatigue.mean) == approx((2.5 * STRESS, 0), abs=3)
    assert fatigue.safety == approx(ENDURANCE / (2.5 * STRESS), rel=0.02)
    assert turning.verdict == "fail"
    assert "crack by fatigue" in turning.reason
    steady = cadlink.check(model(2.5, ROUND, body="shaft"))
    assert (steady.verdict, steady.peaks.bodies["shaft"].fatigue) == ("pass", None)


def test_goodmans_line_adds_the_mean_to_the_amplitude():
    bent = '[[deviations]]\nbody = "shaft"\njoint = "A"\nbearing = 2\noffset = [0, 1.5, 0]'
    fatigue = cadlink.check(model(1, ROUND + bent)).peaks.bodies["shaft"].fatigue
    assert (fatigue.amplitude, fatigue.mean) == approx((STRESS, 1.5 * STRESS), rel=0.02)
    assert 1 / fatigue.safety == approx(STRESS / ENDURANCE + 1.5 * STRESS / 360, rel=0.02)


@pytest.mark.parametrize(
    "lines", ["cycles = 10000", 'material = { like = "steel", endurance = 200, tensile = 400 }']
)
def test_a_short_life_or_a_stated_endurance_passes_and_survives_saving(lines, tmp_path):
    saved = cadlink.save(model(2.5, f"{lines}\n{ROUND}"), tmp_path / "shaft.toml")
    assert cadlink.check(saved).verdict == "pass"


def test_the_endurance_of_materials():
    steel = MATERIALS["steel"]
    assert endurance_of(steel, 1e3).strength == approx(0.9 * 360)
    assert endurance_of(steel, 10**4.5).strength == approx(math.sqrt(0.9 * 360 * ENDURANCE))
    assert endurance_of(steel, 1e9).strength == approx(ENDURANCE)
    assert endurance_of(replace(steel, tensile_strength=None)) == approx((ENDURANCE, 360, True))
    assert endurance_of(MATERIALS["aluminium"]) is None


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('elements = "solid"', "solids"),
        ("cycles = -1", "cycles"),
        ('[bodies]\nshaft.elements = "solids"', "need solids"),
        ('material = { like = "steel", tensile = 100 }', "below 'yield'"),
    ],
)
def test_bad_settings_are_named(lines, cause):
    with pytest.raises(InputError, match=cause):
        model(1, lines)


def test_the_command_forces_solids_on_drawn_plates_and_the_report_shows_them(tmp_path):
    """A strip of 20 by 4 that is 0.1 mm too long for its pins, 200 mm apart."""
    holes = "[[[-4, 0, 1], [4, 0, 1]], [[196, 0, 1], [204, 0, 1]]]"
    pins = (
        f'[joints.{name}]\ntype = "revolute"\nbodies = ["ground", "<b>"]\nat = [{x}, 0]\n'
        "diameter = 8\nclearance = 0\n"
        for name, x in (("A", 0), ("B", 200))
    )
    (path := tmp_path / "strip.toml").write_text(
        f'format = 1\n{"".join(pins)}[bodies."<b>"]\nthickness = 4\noutlines = [{{ boundary = '
        f"[[-12, -10, 0], [212, -10, 0], [212, 10, 0], [-12, 10, 0]], holes = {holes} }}]\n"
        '[[deviations]]\nbody = "<b>"\njoint = "B"\noffset = [0.1, 0, 0]\n'
    )
    found = {
        kind: cadlink_command("stress", path, "--json", "--elements", kind).json
        for kind in ("beams", "solids")
    }
    for kind, document in found.items():
        strip = document["peaks"]["bodies"]["<b>"]
        assert (strip["elements"], "picture" in strip) == (kind, False)
        assert document["bearings"][0]["force"] == approx(0.1 * 210_000 * 80 / 200, rel=0.1)
    assert cadlink_command("stress", path, "--elements", "bricks").status == 2
    cadlink_command("run", path, "-o", tmp_path / "out", "--only", "check,report")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "&lt;b&gt;, coloured by its largest" in page
