"""The DXF drawings, read back with ezdxf, with the importer and with LibreCAD."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations
from pathlib import Path

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely

import cadlink

EXAMPLES = Path(__file__).parents[2] / "examples"
FOUR_BAR = """
format = 1
[joints.A]
type = "revolute"
bodies = ["ground", "crank"]
at = [0, 0]
diameter = 8
fit = "H7/g6"
[joints.B]
type = "revolute"
bodies = ["crank", "coupler"]
at = [0, 40]
diameter = 8
fit = "H7/g6"
[joints.C]
type = "revolute"
bodies = ["coupler", "rocker"]
at = [100, 80]
[joints.D]
type = "revolute"
bodies = ["ground", "rocker"]
at = [100, 0]
[drivers.motor]
joint = "A"
speed = "10 rad/s"
[[tolerances]]
body = "crank"
between = ["A", "B"]
grade = "IT8"
"""


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """The folder of drawings for an example's name, or for a model's text."""

    @cache
    def folder_of(source):
        folder = tmp_path_factory.mktemp("drawings")
        mechanism = cadlink.loads(source) if "\n" in source else cadlink.load(EXAMPLES / source)
        cadlink.export(mechanism, "dxf", folder)
        return folder

    return folder_of


def entities(path, query):
    return list(ezdxf.readfile(path).modelspace().query(query))


def texts(path):
    return [text.plain_text() for text in entities(path, "TEXT")]


def lines(path, layer):
    found = entities(path, f'LINE[layer=="{layer}"]')
    return [(complex(*e.dxf.start.vec2), complex(*e.dxf.end.vec2)) for e in found]


def parts(path):
    """By layer: the outline less its holes."""
    rings = {}
    for entity in entities(path, "*"):
        points = [tuple(p.vec2.round(9)) for p in ezdxf.path.make_path(entity).flattening(1e-3)]
        rings.setdefault(entity.dxf.layer, []).append(points)
    return {layer: shapely.Polygon(found[-1], found[:-1]) for layer, found in rings.items()}


@pytest.mark.parametrize("name", ["four-bar.toml", "shaper.toml", "bennett.toml", "cam.toml"])
def test_every_drawing_passes_the_audit_and_is_in_millimetres(drawn, name):
    for path in drawn(name).glob("*.dxf"):
        document = ezdxf.readfile(path)
        auditor = document.audit()
        assert (auditor.errors, auditor.fixes, document.units) == ([], [], 4)
        assert ("Title" in texts(path)) != path.name.startswith("cutting")


@pytest.mark.parametrize(
    "name",
    [
        "four-bar.toml",
        "slider-crank.toml",
        "shaper.toml",
        "jansen.toml",
        "triad.toml",
        "coaxial-five-bar.toml",
        "jansen.dxf",
        "plates.dxf",
        "four-bar.step",
    ],
)
def test_a_motion_study_reads_back_as_the_same_mechanism(drawn, name):
    source, back = cadlink.load(EXAMPLES / name), cadlink.load(drawn(name) / "motion-study.dxf")

    def pins(mechanism, body):
        hinges = (j for j in mechanism.joints_of(body) if j.type == "revolute")
        return {tuple(np.round(joint.at[:2], 6)) for joint in hinges}

    marks = {n: f"J{k}" if name.endswith(".step") else n for k, n in enumerate(source.joints, 1)}
    assert {n: j.type for n, j in back.joints.items()} == {
        marks[n]: j.type for n, j in source.joints.items()
    }
    assert set(source.joints) <= set(texts(drawn(name) / "motion-study.dxf"))
    assert {b: pins(back, b) for b in back.bodies} == {b: pins(source, b) for b in source.bodies}
    assert len(back.drivers) == max(len(source.drivers), 1)
    for point in source.points.values():
        assert back.points[point.name].body == point.body
        assert back.points[point.name].at == pytest.approx(point.at)
    assert [len(back.bodies[b].outlines) for b in source.bodies] == [
        len(body.outlines) for body in source.bodies.values()
    ]


@pytest.mark.parametrize("name", ["bennett.toml", "cam.toml"])
def test_a_study_that_cannot_hold_its_joints_is_refused_not_misread(drawn, name):
    with pytest.raises(cadlink.InputError, match="picture"):
        cadlink.load(drawn(name) / "motion-study.dxf")


def test_a_spatial_study_has_three_views(drawn):
    assert {"FRONT", "TOP", "LEFT"} <= set(texts(drawn("bennett.toml") / "motion-study.dxf"))


def test_limit_poses_are_where_crank_and_coupler_line_up(drawn):
    found = lines(drawn(FOUR_BAR) / "motion-study.dxf", "LIMIT_POSITIONS")
    tips = [a + b - 100 for a, b in found if min(abs(a - 100), abs(b - 100)) < 1e-6]
    coupler = math.hypot(100, 40)
    assert sorted(map(abs, tips)) == pytest.approx([coupler - 40, coupler + 40], abs=1e-5)


def test_vectors_have_the_crank_pins_rates_at_the_stated_scale(drawn):
    study = drawn(FOUR_BAR) / "motion-study.dxf"
    words = " ".join(texts(study)).split()
    for layer, mark, rate in (("VELOCITY", "(v)", -400), ("ACCELERATION", "(a).", -4000j)):
        ((start, end),) = (line for line in lines(study, layer) if abs(line[0] - 40j) < 1e-6)
        assert (end - start) * float(words[words.index(mark) - 2]) == pytest.approx(rate)


def test_a_link_sheet_has_the_stated_tolerance_and_fit(drawn):
    sheet = drawn(FOUR_BAR) / "link-crank.dxf"
    dimensions = {(round(d.get_measurement(), 2), d.dxf.text) for d in entities(sheet, "DIMENSION")}
    # IT8 is 39 µm wide at 40 mm; H7/g6 leaves 5 to 29 µm at 8 mm.
    assert dimensions == {(40, "<> %%p0.0195"), (8, "%%c8 H7"), (56, "(<>)"), (16, "(<>)")}
    assert {"Ø8 H7/g6", "0.005-0.029", "IT8", "none assumed"} <= set(texts(sheet))
    holes = entities(sheet, 'CIRCLE[layer=="HOLES"]')
    assert sorted(hole.dxf.center.x for hole in holes) == pytest.approx([0, 40])
    assert "not toleranced" in texts(sheet.with_name("link-rocker.dxf"))


def test_general_tolerances_are_those_of_the_standard(drawn):
    sheet = drawn("four-bar.toml") / "link-rocker.dxf"
    assert "<> %%p0.3" in [dimension.dxf.text for dimension in entities(sheet, "DIMENSION")]
    assert "ISO 2768-m" in texts(sheet)


def test_a_cutting_layout_is_closed_outlines_that_keep_apart(drawn):
    (layout,) = drawn("jansen.toml").glob("cutting-*.dxf")
    assert all(e.dxftype() == "CIRCLE" or e.closed for e in entities(layout, "*"))
    shapes = parts(layout)
    assert len(shapes) >= 8
    assert all(shape.is_valid for shape in shapes.values())
    assert min(a.distance(b) for a, b in combinations(shapes.values(), 2)) > 4.99


def test_a_solid_plate_is_cut_with_its_own_arcs_and_a_pocketed_one_is_not(tmp_path):
    import cadquery

    from cadlink.solver.model import Body, Part

    bar = cadquery.Workplane().center(0, 20).slot2D(60, 20, 90).extrude(3)
    bar = bar.cut(cadquery.Workplane().pushPoints([(0, 0), (0, 40)]).circle(4).extrude(3))
    bar = bar.cut(cadquery.Workplane().center(10, 20).circle(3).extrude(3))
    pocketed = bar.cut(cadquery.Workplane().center(0, 20).circle(2).extrude(1))
    mechanism = cadlink.loads(FOUR_BAR)
    solids = {"crank": bar, "rocker": pocketed.translate((100, 0, 0))}
    bodies = {n: Body(n, parts=(Part(n, solid.val().wrapped),)) for n, solid in solids.items()}
    result = cadlink.export(replace(mechanism, bodies=bodies), "dxf", tmp_path)
    (shape,) = parts(tmp_path / "cutting-3mm.dxf").values()
    assert shape.area == pytest.approx(800 + math.pi * (100 - 32 - 4.5), rel=1e-3)
    assert [c.dxf.radius for c in entities(tmp_path / "cutting-3mm.dxf", "CIRCLE")] == [4, 4]
    assert any("leaves out" in warning and "rocker" in warning for warning in result.warnings)


def test_awkward_names_make_no_path_and_no_control_code(drawn):
    folder = drawn(FOUR_BAR.replace('"rocker"', '"../a<b>%%c"').replace('"coupler"', '"Crank"'))
    assert {"link-a_b_c.dxf", "link-crank.dxf", "link-Crank-2.dxf"} <= {
        p.name for p in folder.iterdir()
    }
    assert "../a<b>% %c" in texts(folder / "link-a_b_c.dxf")
    assert len(cadlink.load(folder / "motion-study.dxf").bodies) == 4


def test_a_triangular_link_that_another_crosses_in_its_middle_reads_back(drawn):
    places = {
        "[0, 40]": "[-234, 127.6]",
        "[100, 80]": "[-557.1, -231.6]",
        "[100, 0]": "[-82.4, 131.5]",
    }
    text = FOUR_BAR + '[points.E]\nbody = "coupler"\nat = [-79.4, -66]\n'
    for old, new in places.items():
        text = text.replace(old, new)
    back = cadlink.load(drawn(text) / "motion-study.dxf")
    assert (len(back.joints), back.warnings) == (4, ())


def test_links_whose_names_differ_in_case_keep_their_points(drawn):
    text = FOUR_BAR.replace('"crank"', '"Rod"').replace('"coupler"', '"rod"')
    back = cadlink.load(
        drawn(text + '[points.P]\nbody = "rod"\nat = [61, 99]') / "motion-study.dxf"
    )
    assert {joint.name for joint in back.joints_of(back.points["P"].body)} == {"B", "C"}
