"""The scale, the tolerances and the materials that a sheet states."""

import cmath
import math

import pytest
from ezdxf.math import Matrix44, Vec2
from ezdxf.render.mleader import ConnectionSide

import cadlink
from cadlink.importers.dxf.read.callouts import read_callout
from cadlink.solver.errors import InputError
from cadlink.solver.standards import resolve_limits
from tests.dxf.drafting import Sketch, assert_four_bar, four_bar, marked_four_bar, notes, spans, xy
from tests.dxf.office import Office, box, hull
from tests.dxf.test_questions import answered

A, B, C, D = four_bar()
BARS = ((A, B), (B, C), (C, D))


def sheet(scale=1.0):
    parts = [box(-30 - 35j, 130 + 18j), *(hull(bar, 10) for bar in BARS)]
    return Office(scale=scale).parts(parts).holes([A, B, C, D])


def bordered(office, size=420 + 297j):
    office.sketch.polyline(*(p - 100 - 160j for p, _ in box(0j, size)), close=True)
    return office


@pytest.mark.parametrize("scale", [0.5, 0.2, 2])
@pytest.mark.parametrize("typed", [False, True])
def test_dimensions_give_the_scale(tmp_path, scale, typed):
    office = sheet(scale)
    for a, b in BARS:
        office.length(a, b, f"{abs(b - a):.0f}", dimlfac=1) if typed else office.length(a, b)
    m = office.read(tmp_path, ground=[(0, 0), (100 * scale, 0)])
    assert_four_bar(m)
    assert (m.joints["A"].diameter, m.questions, m.warnings) == (8, (), ())


@pytest.mark.parametrize("row", ["SCALE 1:2", "Maßstab: 1 : 2", ("SCALE", "1:2")])
def test_the_title_block_gives_the_scale(tmp_path, row):
    office = bordered(sheet(0.5)).title(row, at=150 - 150j)
    office.sketch.text("DETAIL A  SCALE 5:1", 200 + 90j)
    m = office.read(tmp_path)
    assert_four_bar(m)
    assert m.questions == ()


def test_the_scale_of_a_layout_or_of_an_enlarged_border_is_for_the_print(tmp_path):
    office = sheet()
    layout = office.sketch.document.layout("Layout1")
    layout.add_text("SCALE 1:2")
    layout.add_text("ISO 2768-cL")
    m = office.read(tmp_path)
    assert_four_bar(m)
    assert m.manufacture.tolerance_class == "c"
    office = bordered(sheet(), 5 * (420 + 297j))
    office.sketch.text("SCALE 1:5", 1500 - 100j, height=17.5)
    assert_four_bar(office.read(tmp_path))


def test_scales_that_disagree_are_asked_about(tmp_path):
    m = bordered(sheet(0.5)).length(A, B).title("SCALE 1:5", at=150 - 150j).read(tmp_path)
    assert_four_bar(m)
    (question,) = m.questions
    by_dimensions, by_title = (answered(tmp_path, answer) for answer in question.answers)
    assert (spans(by_dimensions)[0], spans(by_title)[0]) == pytest.approx((40, 100))
    assert by_dimensions.questions == by_title.questions == ()


def test_the_scale_as_a_hint(tmp_path):
    assert_four_bar(sheet(0.4).read(tmp_path, scale="1:2.5"))
    with pytest.raises(InputError, match="as in 1:2"):
        sheet().read(tmp_path, scale="half")


def test_a_factor_that_converts_the_unit_is_no_scale(tmp_path):
    style = {"dimlfac": 1 / 25.4, "dimtol": 1, "dimtp": 0.002, "dimtm": 0.002}
    m = sheet().length(B, C, **style).read(tmp_path)
    assert_four_bar(m)
    assert m.tolerances[0].plus_minus == pytest.approx(0.0508)


def test_a_typed_length_that_is_not_to_scale_can_be_taken(tmp_path):
    m = sheet().length(A, B).length(B, C, "125").length(C, D).read(tmp_path)
    assert_four_bar(m)
    (question,) = m.questions
    assert_four_bar(answered(tmp_path, question.answers[1]), (40, 80, 125))


@pytest.mark.parametrize("axis", [(1, 0, 0), (1, 2, 0.5), (-3, 1, 2)])
def test_a_sketch_that_lies_askew(tmp_path, axis):
    sketch, turn = marked_four_bar(), Matrix44.axis_rotate(axis, 0.7) @ Matrix44.translate(5, 6, 7)
    for entity in sketch.space:
        entity.transform(turn)
    m = sketch.read(tmp_path, driver=turn.transform((100, 0, 0)).xyz)
    assert_four_bar(m)
    assert (m.warnings, m.questions) == ((), ())


@pytest.mark.parametrize(
    ("text", "size", "limits", "classes"),
    [
        ("70±0,05", 70, (-0.05, 0.05), ()),
        ("<> +/-.01", None, (-0.01, 0.01), ()),
        ("70 +0.1/-0.05", 70, (-0.05, 0.1), ()),
        ("70 0/-0.2", 70, (-0.2, 0), ()),
        ("70 +0.2 +0.1", 70, (0.1, 0.2), ()),
        ("70.2/70.0", 70.1, (-0.1, 0.1), ()),
        ("4X ⌀10 H11/c11 THRU", 10, None, ("H11", "c11")),
        ("Ø8H7", 8, None, ("H7",)),
        ("(120)", 120, None, ()),
    ],
)
def test_callouts(text, size, limits, classes):
    callout = read_callout(text)
    assert (callout.size, callout.limits) == (pytest.approx(size), pytest.approx(limits))
    assert callout.classes == classes


@pytest.mark.parametrize("text", ["1/2", "70 MAX", "M8x1", "SEE NOTE 3", "2 x 45°"])
def test_texts_that_are_no_plain_size(text):
    assert read_callout(text) is None


def widths(mechanism):
    return {
        round(limit.nominal): limit.plus_minus
        for limit in resolve_limits(mechanism).lengths
        if limit.stated
    }


def test_tolerances_and_fits(tmp_path):
    office = sheet(0.5).length(A, B, dimtol=1, dimtp=0.02, dimtm=0.02).length(B, C, "<>%%p0,1")
    office.length(C, D, r"\S80.03^79.97;").length(A, D, "<> js9")
    office.diameter(A, "<> H7/g6").diameter(B, r"3x <> \SH11^c11;")
    m = office.title("GENERAL TOLERANCES ISO 2768-fH").read(tmp_path)
    assert widths(m) == pytest.approx({40: 0.02, 120: 0.1, 80: 0.03, 100: 0.0435}, abs=6e-4)
    assert [joint.fit for joint in m.joints.values()] == ["H7/g6", *["H11/c11"] * 3]
    assert (m.manufacture.tolerance_class, m.warnings) == ("f", ())
    assert "±0.02 mm on A–B" in notes(m)


def test_lengths_with_no_tolerance_keep_a_general_one(tmp_path):
    m = sheet().length(B, C, "<>±0.01").read(tmp_path)
    limits = {round(k.nominal): k.plus_minus for k in resolve_limits(m).lengths}
    assert limits == {40: 0.3, 120: 0.01, 80: 0.3, 100: 0.3}
    m = sheet().length(B, C, "<>±0.01").title("UNLESS OTHERWISE STATED ±0.2").read(tmp_path)
    assert widths(m) == {40: 0.2, 120: 0.01, 80: 0.2, 100: 0.2}


def test_one_sided_limits_and_a_model_file_on_top(tmp_path):
    office = sheet().length(A, B, dimlim=1, dimtp=0.1, dimtm=0).length(B, C, "<> 0/-0.2")
    m = office.length(C, D, "80.3/80.0").title("ISO 2768-c").read(tmp_path)
    assert [item.limits for item in m.tolerances] == [(0, 0.1), (-0.2, 0), (0, 0.3)]
    (tmp_path / "m.toml").write_text(
        'source = "drawing.dxf"\nmanufacture.safety_factor = 2\n'
        'tolerances = [{ body = "link_BC", between = ["C", "B"], plus_minus = 0.03 }]'
    )
    m = cadlink.load(tmp_path / "m.toml")
    assert widths(m) == pytest.approx({40: 0.05, 120: 0.03, 80: 0.15})
    assert m.manufacture.tolerance_class == "c"


@pytest.mark.parametrize(("limits", "strain"), [("[0, 0.1]", 0.1), ("[-0.04, 0.01]", 0.04)])
def test_limits_stress_a_rod_between_two_walls_by_the_farther_one(limits, strain):
    m = cadlink.loads(f"""
        joints.A = {{ type = "revolute", bodies = ["ground", "rod"], at = [0, 0] }}
        joints.B = {{ type = "revolute", bodies = ["ground", "rod"], at = [450, 0] }}
        bodies.rod.section = {{ shape = "round", diameter = 30 }}
        tolerances = [{{ body = "rod", between = ["A", "B"], limits = {limits} }}]
    """)
    worst = cadlink.stress(m).worst_case.bodies["rod"].stress
    assert worst == pytest.approx(210_000 * strain / 450, rel=0.01)


def test_x_and_y_distances_tolerance_the_length_between(tmp_path):
    office = sheet()
    for angle in (0, 90):
        office.sketch.space.add_linear_dim(
            (-40, -50), xy(A), xy(B), text="<>±0.1", angle=angle, dimstyle="Standard"
        ).render()
    angle = cmath.phase(B)
    assert widths(office.read(tmp_path)) == {
        40: pytest.approx(0.1 * (math.cos(angle) + math.sin(angle)))
    }


def test_a_fit_on_a_leader(tmp_path):
    office = sheet()
    note = office.sketch.space.add_multileader_mtext("Standard")
    note.set_content("%%c8 H8/f7")
    note.add_leader_line(ConnectionSide.left, [Vec2(xy(C + 4))])
    note.build(Vec2(xy(B + 70j)))
    assert [joint.fit for joint in office.read(tmp_path).joints.values()] == [
        None,
        None,
        "H8/f7",
        None,
    ]


def test_what_is_seen_and_not_used_is_listed(tmp_path):
    office = sheet().length(-30 - 35j, 130 - 35j, "<>±0.5").diameter(A, "<> H7")
    (warning,) = office.title("X.XX ±0.01  X.X ±0.1").read(tmp_path).warnings
    for words in ("160±0.5", "H7 at A (no class for the pin)", "X.XX"):
        assert words in warning


ROWS = [
    ("1", "BASE", "1", "S355J2", "12"),
    ("2", "CRANK", "1", "EN AW-6061 T6", "5"),
    ("3", "LONG ROD", "1", "1.4301", "4"),
    ("4", "ROCKER", "1", "CuZn37", "6"),
    ("5", "PIN", "4", "C45", "-"),
]


@pytest.mark.parametrize("table", [False, True])
def test_the_parts_list(tmp_path, table):
    office = sheet()
    for item, tip in enumerate([50 - 20j, *((a + b) / 2 for a, b in BARS), B], 1):
        office.balloon(item, tip, 30 * item + 130j)
    header = ("ITEM", "NAME", "QTY", "MATERIAL", "THK")
    rows = [header, *ROWS] if table else [" ".join(row[:4]) + f" t={row[4]}" for row in ROWS]
    m = office.title(*rows).read(tmp_path)
    found = {n: (b.material and b.material.name, b.thickness) for n, b in m.bodies.items()}
    assert found == {
        "ground": ("steel-s355", 12),
        "crank": ("aluminium", 5),
        "long_rod": ("stainless", 4),
        "rocker": (None, 6),
    }
    assert "'CuZn37' is not known, so steel is assumed for rocker" in m.warnings[0]


def test_one_material_in_an_attribute_of_the_title_block(tmp_path):
    office = sheet()
    office.sketch.block("A3").text("DRAWN BY", 0j)
    office.sketch.space.add_blockref("A3", (300, -100)).add_attrib("MATERIAL", "6 mm sheet, PMMA")
    bodies = office.read(tmp_path).bodies.values()
    assert {(body.material.name, body.thickness) for body in bodies} == {("acrylic", 6)}


def test_a_byte_order_mark_is_no_damage(tmp_path):
    path = marked_four_bar().save(tmp_path / "a.dxf")
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes())
    assert cadlink.load(path).warnings == ()


def test_a_limit_that_is_passed_is_named(tmp_path):
    zigzag = [complex(30 * k, 50 * (k % 2)) for k in range(303)]
    with pytest.raises(InputError, match="302 lines, and the limit is 300 links"):
        Sketch().lines(*zigzag).circles(0, zigzag[-1], layer="GROUND").read(tmp_path)
    star = Sketch().circles(0, layer="GROUND")
    for k in range(61):
        star.lines(0, cmath.rect(100, k / 10))
    with pytest.raises(InputError, match=r"61 lines meet at \(0,0\), and the limit is 60"):
        star.read(tmp_path)
