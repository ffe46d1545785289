"""Stick figures: which pivots and lines are the frame."""

import pytest

from tests.dxf.drafting import (
    Sketch,
    assert_four_bar,
    fixed_pivots,
    four_bar,
    jansen,
    notes,
    spans,
    xy,
)

A, B, C, D = four_bar()
PIVOTS = [(0, 0), (100, 0)]
HINTS = {"ground": PIVOTS, "driver": (0, 0)}
JANSEN = [15, 36.7, 39.3, 39.4, 40.1, 41.5, 50, 55.8, 61.9]


def test_free_ends_are_fixed_and_it_is_said(tmp_path):
    m = Sketch().polyline(A, B, C, D).read(tmp_path)
    assert_four_bar(m)
    assert fixed_pivots(m) == PIVOTS
    assert "free ends at (0,0) and (100,0)" in notes(m)


@pytest.mark.parametrize(("frame", "hints"), [((), {}), ((), HINTS), ((100 - 30j, -30j), HINTS)])
def test_one_closed_polyline_is_not_one_body(tmp_path, frame, hints):
    m = Sketch().polyline(A, B, C, D, *frame, close=True).read(tmp_path, **hints)
    assert_four_bar(m)
    assert fixed_pivots(m) == PIVOTS


@pytest.mark.parametrize("hints", [{}, {"ground": [(0, 0), (-38, -7.8)], "driver": (0, 0)}])
def test_frame_drawn_as_an_l(tmp_path, hints):
    pivots, bars = jansen()
    sketch = Sketch().polyline(0, -7.8j, pivots["hip"])
    for bar in bars:
        sketch.lines(*bar)
    m = sketch.read(tmp_path, **hints)
    assert spans(m) == pytest.approx(JANSEN)
    assert fixed_pivots(m) == [(-38, -7.8), (0, 0)]
    assert [point.at[:2] for point in m.points.values()] == [pytest.approx(xy(pivots["foot"]))]


def test_frame_at_the_corner_of_a_triangle(tmp_path):
    e, f = 60 + 90j, 130 + 20j
    sketch = (
        Sketch().lines(A, B).lines(B, e, 55 + 30j, B).lines(e, 150 + 95j).lines(55 + 30j, 110 + 50j)
    )
    m = sketch.lines(150 + 95j, 110 + 50j, f - 30j, 150 + 95j).read(tmp_path)
    assert fixed_pivots(m) == [(0, 0), (130, -10)]
    assert "assumed to be fixed" in m.warnings[0]


@pytest.mark.parametrize("layer", ["0", "GROUND"])
def test_frame_by_hatched_supports(tmp_path, layer):
    m = Sketch().lines(A, B, C, D).support(A, layer=layer).support(D, layer=layer).read(tmp_path)
    assert_four_bar(m)
    assert "assumed to be fixed" not in notes(m)


def test_frame_by_a_hatched_line(tmp_path):
    sketch = Sketch().lines(A, B, C, D).lines(-20, 120)
    for x in range(-15, 120, 6):
        sketch.lines(x, x - 5 - 5j)
    m = sketch.read(tmp_path)
    assert_four_bar(m)
    assert not m.warnings


@pytest.mark.parametrize(("layer", "hints"), [("Gestell", {}), ("bed", {"ground": "BED"})])
def test_frame_by_layer_name(tmp_path, layer, hints):
    m = Sketch().lines(B, C, layer=layer).lines(C, D, A, B).read(tmp_path, **hints)
    assert_four_bar(m, (40, 100, 80))


def test_one_marked_pivot_is_completed_by_the_other_free_end(tmp_path):
    m = Sketch().lines(A, B, C, D).read(tmp_path, ground=(0, 0))
    assert_four_bar(m)
    assert "Only one support is marked" in notes(m)
