"""Cutting sheets: refused as mechanisms, and used for their outlines."""

import pytest

import cadlink
from cadlink.importers.dxf.plane import encloses, flatten
from cadlink.solver.errors import InputError
from tests.dxf.drafting import Sketch, four_bar, marked_four_bar, notes, xy
from tests.linkages import circles_meet

A, B, C, D = four_bar()


def sheet(lengths=(40, 120, 80), units=4, **style):
    sketch = Sketch(units=units)
    for row, length in enumerate(lengths):
        sketch.plate(20j * row, 20j * row + length, **style)
    return sketch


def covers(outline, point):
    ring = [(complex(x, y), bulge) for x, y, bulge in outline.boundary]
    return encloses(flatten(ring, True), point)


def touching_rectangles():
    sketch = Sketch()
    for row, length in enumerate((39.4, 61.925)):
        y = 10j * row
        sketch.lines(y - 5 - 5j, y + 70 - 5j, y + 70 + 5j, y - 5 + 5j, y - 5 - 5j)
        sketch.circles(y, y + length, radius=2)
    return sketch


def open_outlines():
    sketch = Sketch().circles(0, 39.4, 30j, 30j + 61.925)
    return sketch.lines(-8 - 8j, 50 - 9j, 52 + 8j, 8j).lines(-8 + 22j, 70 + 21j, 72 + 38j, 38j)


@pytest.mark.parametrize(
    "draw",
    [
        lambda: sheet((39.4, 61.925)),
        lambda: sheet((39.4, 61.925), exploded=True),
        lambda: sheet((39.4, 61.925), units=1),
        lambda: sheet((39.4, 61.925)).polyline(100, 150 + 5j, 140 + 40j, 105 + 50j, close=True),
        lambda: sheet((39.4, 61.925)).polyline(
            -20 - 20j, 99 - 20j, 99 + 50j, -30 + 50j, close=True
        ),
        touching_rectangles,
        open_outlines,
    ],
)
@pytest.mark.parametrize("hints", [{}, {"ground": [(500, 0), (600, 0)]}])
def test_parts_are_listed_with_their_hole_spacings(tmp_path, draw, hints):
    with pytest.raises(InputError) as refusal:
        draw().read(tmp_path, **hints)
    for words in ("not assembled", "39.400", "61.925", "--outlines"):
        assert words in str(refusal.value)


def test_a_stick_drawing_takes_its_outlines(tmp_path):
    parts = sheet(exploded=True).save(tmp_path / "parts.dxf")
    m = marked_four_bar().read(tmp_path, outlines=parts, thickness="3 mm")
    for body in m.moving_bodies:
        (outline,) = body.outlines
        centres = [complex(*ring[0][:2]) + complex(*ring[1][:2]) for ring in outline.holes]
        joints = m.joints_of(body.name)
        assert sorted(xy(c / 2) for c in centres) == [
            pytest.approx(at, abs=1e-9) for at in sorted(joint.at[:2] for joint in joints)
        ]
        assert (body.thickness, [joint.diameter for joint in joints]) == (3, [6, 6])
    assert (m.warnings, m.files[-1]) == ((), parts)


@pytest.mark.parametrize("side", [1, -1])
def test_a_part_is_turned_over_to_reach_its_traced_point(tmp_path, side):
    parts = (
        sheet((40, 80))
        .plate(200, 320, circles_meet(200, 70, 320, 95, side))
        .save(tmp_path / "p.dxf")
    )
    tip = circles_meet(B, 70, C, 95)
    m = marked_four_bar().lines(B, tip, C).read(tmp_path, outlines=parts)
    assert covers(m.bodies["link_BC"].outlines[0], tip)
    assert not m.warnings


def test_doubtful_and_missing_parts_are_said(tmp_path):
    parts = sheet((40.03, 80)).plate(100j, 80 + 100j, radius=15).save(tmp_path / "parts.dxf")
    said = notes(marked_four_bar().read(tmp_path, outlines=parts))
    for words in ("fits link_BC (120.000 mm)", "link_AB (0.015 mm)", "Several parts"):
        assert words in said


def test_a_sheet_with_a_wrong_header(tmp_path):
    m = marked_four_bar().read(tmp_path, outlines=sheet(units=1).save(tmp_path / "parts.dxf"))
    assert all(body.outlines for body in m.moving_bodies)
    assert "as inches, but its parts fit the links only in mm" in notes(m)


def test_a_sheet_of_other_parts_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"parts\.dxf: no part has the hole spacing"):
        marked_four_bar().read(tmp_path, outlines=sheet((55,)).save(tmp_path / "parts.dxf"))


def test_a_typed_model_takes_outlines(tmp_path):
    sheet().save(tmp_path / "parts.dxf")
    bodies = ["ground", "crank", "coupler", "rocker", "ground"]
    text = "format = 1\n" + "".join(
        f'[joints.{name}]\ntype = "revolute"\nbodies = {bodies[k : k + 2]}\nat = {list(xy(at))}\n'
        for k, (name, at) in enumerate(zip("ABCD", (A, B, C, D), strict=True))
    )
    (tmp_path / "model.toml").write_text(text)
    m = cadlink.load(tmp_path / "model.toml", outlines=tmp_path / "parts.dxf", thickness=3)
    assert covers(m.bodies["coupler"].outlines[0], (B + C) / 2)


def test_parts_stacked_at_the_origin(tmp_path):
    sketch = Sketch().plate(0, 39.4).plate(0, 50j).plate(0, -61.9)
    with pytest.raises(InputError, match="not assembled"):
        sketch.read(tmp_path)


def test_outlines_on_a_layer_named_like_annotation(tmp_path):
    sketch = Sketch().outline(0, 39.4, layer="Cut path").circles(0, 39.4, layer="Holes")
    with pytest.raises(InputError, match=r"part with 2 holes: 39\.400"):
        sketch.read(tmp_path)


def test_a_rounded_blank_is_no_four_bar(tmp_path):
    with pytest.raises(InputError, match="no linkage"):
        Sketch().outline(0, 50 + 20j, exploded=True).read(tmp_path)
