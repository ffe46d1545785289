"""A sketch among everything else that is on a drawing sheet."""

import io

import pytest
from PIL import Image

from cadlink.exporters.picture import drawing_picture
from cadlink.geometry.palette import link_colours
from cadlink.importers.dxf import read_strokes
from tests.dxf.drafting import (
    Sketch,
    assert_four_bar,
    fixed_pivots,
    four_bar,
    marked_four_bar,
    notes,
    xy,
)

A, B, C, D = four_bar()


def bare():
    return Sketch().lines(A, B, C, D)


@pytest.mark.parametrize("draw", [bare, marked_four_bar])
@pytest.mark.parametrize("layer", ["0", "FRAME"])
def test_border_title_block_and_velocity_diagram(tmp_path, draw, layer):
    sketch = draw().polyline(-80 - 90j, 330 - 90j, 330 + 200j, -80 + 200j, close=True, layer=layer)
    sketch.lines(200 - 90j, 200 - 50j, 330 - 50j).lines(200 - 70j, 330 - 70j).text("Leg", 210 - 65j)
    sketch.circles(300 - 80j, radius=4).circles(300 - 80j, radius=2)
    sketch.lines(220 + 150j, 280 + 160j, 260 + 110j, 220 + 150j)
    m = sketch.read(tmp_path)
    assert_four_bar(m)
    assert "Left out of the drawing" in notes(m)


def test_links_drawn_four_times_over(tmp_path):
    m = bare().lines(D, C, B, A).polyline(A, B, C, D).lines(A, B, C, D).read(tmp_path)
    assert_four_bar(m)
    assert "lines drawn over others (9)" in notes(m)


@pytest.mark.parametrize("draw", [bare, marked_four_bar])
@pytest.mark.parametrize("gap", [0, 0.6])
@pytest.mark.parametrize("arrow", ["", "ARCHTICK", "OPEN30"])
def test_dimensions_exploded_onto_the_links_layer(tmp_path, draw, gap, arrow):
    sketch = draw()
    style = {"dimexo": gap, "dimexe": 1.5, "dimasz": 3, "dimtxt": 3, "dimblk": arrow, "dimlfac": 1}
    for start, end in ((A, B), (B, C), (C, D), (D, A)):
        dimension = sketch.space.add_aligned_dim(xy(start), xy(end), 15, override=style)
        dimension.render()
        dimension.dimension.explode()
    m = sketch.read(tmp_path)
    assert_four_bar(m)
    assert not m.warnings


def test_a_second_copy(tmp_path):
    sketch = bare().lines(*(point + 250 for point in four_bar(degrees=120)))
    m = sketch.read(tmp_path)
    assert fixed_pivots(m) == [(0, 0), (100, 0)]
    assert "more than one linkage" in m.warnings[0]
    m = sketch.read(tmp_path, ground=[(250, 0), (350, 0)])
    assert (fixed_pivots(m), m.warnings) == ([(250, 0), (350, 0)], ())


def test_a_second_position_in_dashed_lines(tmp_path):
    m = marked_four_bar().lines(*four_bar(degrees=120), linetype="DASHED").read(tmp_path)
    assert_four_bar(m)
    assert "dashed lines (3)" in notes(m)


def test_layers_that_are_off_are_read_only_if_needed(tmp_path):
    sketch = bare().lines(A, C, layer="old")
    sketch.document.layers.get("old").off()
    assert_four_bar(sketch.read(tmp_path))
    sketch = Sketch().lines(A, B, C, D, layer="drawn")
    sketch.document.layers.get("drawn").off()
    m = sketch.read(tmp_path)
    assert_four_bar(m)
    assert "switched off" in notes(m)


@pytest.mark.parametrize("layer", ["Base", "Sheet1", "Link lines", "construction"])
def test_the_name_of_the_only_layer_means_nothing(tmp_path, layer):
    assert_four_bar(Sketch().lines(A, B, C, D, layer=layer).read(tmp_path))


def test_sketch_inside_one_block(tmp_path):
    sketch = Sketch()
    sketch.block("view").lines(A, B, C, D)
    assert_four_bar(sketch.insert("view", 500, xscale=0.5, yscale=0.5).read(tmp_path), (20, 40, 60))


@pytest.mark.parametrize(("text", "warns"), [("120", False), ("<>", False), ("125,5", True)])
def test_dimension_text_against_the_geometry(tmp_path, text, warns):
    sketch = marked_four_bar()
    sketch.space.add_aligned_dim(xy(B), xy(C), 15, text=text).render()
    m = sketch.read(tmp_path)
    assert ("'125,5' near" in notes(m), len(m.warnings)) == (warns, warns)


def test_texts_that_show_a_scale(tmp_path):
    sketch = marked_four_bar()
    for start, end, text in ((A, B, "80"), (B, C, "240")):
        sketch.space.add_aligned_dim(xy(start), xy(end), 15, text=text).render()
    assert "The scale is 1:2, from the dimensions" in notes(sketch.read(tmp_path))


def test_picture_shows_the_links_over_the_original(tmp_path):
    sketch = marked_four_bar()
    m = sketch.read(tmp_path)
    plain = drawing_picture(m)
    colours = {colour for _, colour in Image.open(io.BytesIO(plain)).getcolors(10**6)}
    for body in m.moving_bodies:
        assert tuple(round(255 * part) for part in link_colours(m)[body.name]) in colours
    assert drawing_picture(m, read_strokes(tmp_path / "drawing.dxf")) != plain


def test_a_marked_copy_close_beside_the_one_that_is_pointed_at(tmp_path):
    sketch = marked_four_bar().lines(*(point + 106 for point in (A, B, C, D)))
    m = sketch.circles(106, 206, radius=1, layer="GROUND").read(tmp_path, driver=(0, 0))
    assert fixed_pivots(m) == [(0, 0), (100, 0)]


def test_other_poses_in_solid_lines(tmp_path):
    sketch = marked_four_bar().lines(*four_bar(degrees=130)).lines(*four_bar(degrees=240))
    m = sketch.read(tmp_path)
    assert_four_bar(m)
    assert m.joints["B"].at[:2] == xy(B)
    assert "second pose" in notes(m)
