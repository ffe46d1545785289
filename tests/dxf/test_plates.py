"""Plates with holes, drawn assembled."""

import cmath
import math

import pytest
from ezdxf.math import rational_bspline_from_arc

import cadlink
from tests.dxf.drafting import (
    Sketch,
    assert_four_bar,
    fixed_pivots,
    four_bar,
    notes,
    polar,
    xy,
)

A, B, C, D = four_bar()
BARS = ((A, B), (B, C), (C, D))


def plates(**style):
    sketch = Sketch()
    for bar in BARS:
        sketch.plate(*bar, **style)
    return sketch


def outlines():
    sketch = Sketch()
    for bar in BARS:
        sketch.outline(*bar)
    return sketch


@pytest.mark.parametrize("exploded", [False, True])
def test_outlines_become_the_links_shapes(tmp_path, exploded):
    m = plates(exploded=exploded).read(tmp_path, thickness=4)
    assert_four_bar(m)
    assert [joint.diameter for joint in m.joints.values()] == pytest.approx([6] * 4)
    for body in m.moving_bodies:
        (outline,) = body.outlines
        assert (len(outline.boundary), len(outline.holes), body.thickness) == (4, 2, 4)


def test_mass_follows_from_outline_and_thickness(tmp_path):
    from cadlink.solver.links import mass_properties

    m = plates().read(tmp_path, thickness=4)
    area = 40 * 16 + math.pi * 8**2 - 2 * math.pi * 3**2
    assert mass_properties(m).bodies["link_AB"].mass == pytest.approx(area * 4 * 7850e-9, rel=1e-3)


def polygon(sides):
    def draw(space, at):
        space.add_lwpolyline([xy(at + polar(3, 360 * k / sides)) for k in range(sides)], close=True)

    return draw


def spline(space, at):
    space.add_spline().apply_construction_tool(rational_bspline_from_arc(xy(at), 3, 0, 360))


def arcs(space, at):
    for start in (10, 130, 250):
        space.add_arc(xy(at), 3, start, start + 120)


def dot(space, at):
    space.add_hatch().paths.add_edge_path().add_arc(xy(at), 3)


def flipped(space, at):
    space.add_circle((-at.real, at.imag), 3, dxfattribs={"extrusion": (0, 0, -1)})


def ellipse(space, at):
    space.add_ellipse(xy(at), (3, 0), 1)


@pytest.mark.parametrize("hole", [polygon(8), polygon(32), spline, arcs, dot, flipped, ellipse])
def test_holes_however_drawn(tmp_path, hole):
    sketch = outlines()
    for at in (A, B, C, D):
        hole(sketch.space, at)
    assert_four_bar(sketch.read(tmp_path), tolerance=2e-3)


def test_one_block_scaled_nested_and_mirrored(tmp_path):
    sketch = Sketch()
    sketch.block("bar", base=5 + 5j).plate(5 + 5j, 45 + 5j, radius=4, hole=1.5)
    sketch.block("long").insert("bar", xscale=3, yscale=3)
    turns = [math.degrees(cmath.phase(end - start)) for start, end in BARS]
    sketch.insert("bar", A, rotation=turns[0]).insert("long", B, rotation=turns[1])
    sketch.insert("bar", C, rotation=turns[2] + 180, xscale=-2, yscale=2)
    m = sketch.read(tmp_path)
    assert_four_bar(m)
    assert "long" in m.bodies


def test_one_layer_a_link(tmp_path):
    sketch = Sketch().plate(A, D, layer="bed")
    for bar, layer in zip(BARS, ("arm", "rod", "lever"), strict=True):
        sketch.plate(*bar, layer=layer, exploded=True)
    m = sketch.read(tmp_path, ground="bed")
    assert list(m.bodies) == ["ground", "arm", "rod", "lever"]
    assert len(m.bodies["ground"].outlines) == 1


@pytest.mark.parametrize("once", [False, True])
def test_a_hole_over_another_plate_is_no_joint(tmp_path, once):
    a, b, c, d = four_bar(degrees=8)
    sketch = Sketch().outline(a, d, radius=14).outline(a, b).outline(b, c).outline(c, d)
    sketch.circles(*[a, b, c, d] * (1 if once else 2))
    m = sketch.read(tmp_path)
    assert_four_bar(m)
    assert len(m.bodies["ground"].outlines[0].holes) == 2


@pytest.mark.parametrize("corner", [-30 - 30j, -45 - 30j])
def test_base_plate_under_everything(tmp_path, corner):
    sketch = plates().polyline(corner, 170 - 30j, 170 + 110j, -30 + 110j, close=True)
    m = sketch.circles(A, D).read(tmp_path)
    assert_four_bar(m)
    assert fixed_pivots(m) == [(0, 0), (100, 0)]


def test_washers_centre_lines_and_twins_add_no_links(tmp_path):
    sketch = plates().plate(B, C).circles(A, B, radius=5).lines(A, B, C, D, linetype="CENTER")
    assert_four_bar(sketch.lines(B - 12, B + 12).lines(B - 12j, B + 12j).read(tmp_path))


def test_disc_crank_with_stick_links(tmp_path):
    sketch = Sketch().circles(A, radius=48).circles(A, B).lines(B, C, D)
    m = sketch.read(tmp_path, ground=[(0, 0), (100, 0)])
    assert_four_bar(m)
    assert len(m.bodies["link_AB"].outlines) == 1


def test_bars_without_holes_around_centre_lines(tmp_path):
    assert_four_bar(outlines().lines(A, B, C, D, linetype="DASHED").read(tmp_path))


def test_holes_that_miss_are_joined_and_it_is_said(tmp_path):
    m = Sketch().plate(A, B).plate(B + 0.2, C).plate(C, D).read(tmp_path)
    assert_four_bar(m, tolerance=0.11)
    assert "do not coincide" in notes(m)


def test_merge_and_ignore_by_layer(tmp_path):
    knee = 60 + 90j
    sketch = Sketch().plate(A, B).plate(B, knee, layer="upper").plate(knee, C, layer="lower")
    sketch.plate(C, D).plate(A, C, layer="strut")
    assert_four_bar(sketch.read(tmp_path, merge=["upper,lower"], ignore="strut"))


def test_inches_scale_outlines_and_thickness(tmp_path):
    sketch = Sketch(units=1)
    for start, end in BARS:
        sketch.outline(start / 25.4, end / 25.4, radius=0.3, thickness=0.125)
        sketch.circles(start / 25.4, end / 25.4, radius=0.125)
    m = cadlink.load(sketch.save(tmp_path / "inch.DXF"))
    assert_four_bar(m)
    assert (m.joints["A"].diameter, m.bodies["link_AB"].thickness) == pytest.approx((6.35, 3.175))
