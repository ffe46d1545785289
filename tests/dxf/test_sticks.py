"""Stick figures: what is a link, and what a hinge."""

import pytest

from cadlink.solver.errors import InputError
from tests.dxf.drafting import (
    Sketch,
    assert_four_bar,
    driven_at,
    four_bar,
    marked_four_bar,
    notes,
    planar_count,
    polar,
    spans,
    xy,
)
from tests.linkages import circles_meet

A, B, C, D = four_bar()
PIVOTS = [(0, 0), (100, 0)]
HINTS = {"ground": PIVOTS, "driver": (0, 0)}


def test_marked_four_bar_needs_no_guess(tmp_path):
    m = marked_four_bar().read(tmp_path)
    assert_four_bar(m)
    assert {name: j.at[:2] for name, j in m.joints.items()} == dict(
        zip("ABCD", map(xy, (A, B, C, D)), strict=True)
    )
    assert driven_at(m) == [(0, 0)]
    assert notes(m) == ""


@pytest.mark.parametrize("tip", [circles_meet(B, 70, C, 75), (B + C) / 2, 2 * C - B])
def test_a_triangle_is_rigid_however_flat(tmp_path, tip):
    m = marked_four_bar().lines(B, tip, C).read(tmp_path)
    assert_four_bar(m)
    assert [p.at[:2] for p in m.points.values()] == [pytest.approx(xy(tip))]


@pytest.mark.parametrize("degrees", [0.17, 0.004, 0])
@pytest.mark.parametrize("hints", [{}, HINTS])
def test_crank_along_the_frames_bar(tmp_path, degrees, hints):
    m = Sketch().polyline(*four_bar(degrees=degrees), close=True).read(tmp_path, **hints)
    assert_four_bar(m)


def test_pin_in_the_middle_of_a_line(tmp_path):
    pin, far = (C + D) / 2, 230 + 10j
    knee = circles_meet(pin, 90, far, 60)
    m = marked_four_bar().lines(pin, knee, far).circles(far, layer="GROUND").read(tmp_path)
    assert spans(m) == pytest.approx([40, 40, 40, 60, 80, 90, 120])


def test_lever_pivoted_at_its_middle(tmp_path):
    m = Sketch().lines(A, B, C, 2 * D - C).read(tmp_path, **HINTS)
    assert_four_bar(m)


def test_lines_cross_without_a_joint(tmp_path):
    m = Sketch().lines(A, B, circles_meet(B, 120, D, 80, -1), D).lines(A, D).read(tmp_path, **HINTS)
    assert_four_bar(m)


def test_a_circle_pins_two_lines_that_cross(tmp_path):
    sketch = Sketch().lines(0, 80 + 60j).lines(80, 60j).circles(40 + 30j, radius=2)
    m = sketch.read(tmp_path, ground=(0, 0), slider=(80, 0, 0))
    assert spans(m) == pytest.approx([50, 50])
    assert planar_count(m) == 1


def test_third_parallel_bar_is_kept(tmp_path):
    up = polar(40, 70)
    sketch = Sketch().lines(0, up, 100 + up, 100).lines(50, 50 + up)
    m = sketch.circles(0, 50, 100, layer="GROUND").read(tmp_path)
    assert (len(m.moving_bodies), len(m.joints)) == (4, 6)


KNEE = circles_meet(B, 70, C, 75)


def bent(**style):
    return Sketch().lines(A, B).lines(B, KNEE, C, **style).lines(C, D)


def dimensioned_across():
    sketch = bent()
    sketch.space.add_aligned_dim(xy(B), xy(C), 5)
    return sketch


def dimensioned_by_angle():
    sketch = bent()
    sketch.space.add_angular_dim_2l(xy(KNEE - 9j), (xy(KNEE), xy(B)), (xy(KNEE), xy(C)))
    return sketch


def square_corner():
    return Sketch().lines(A, B, circles_meet(B, 72, C, 96), C, D)


@pytest.mark.parametrize(
    "draw",
    [
        dimensioned_across,
        dimensioned_by_angle,
        square_corner,
        lambda: bent().circles(A, B, C, D),
        lambda: bent(layer="LINK_coupler"),
        lambda: Sketch().lines(A, B).polyline(B, KNEE, C).lines(C, D),
        lambda: Sketch().lines(A, B, (B + C) / 2, C, D),
        lambda: Sketch().lines(A, B, layer="a").lines(B, KNEE, C, layer="b").lines(C, D, layer="c"),
    ],
)
def test_bent_link_of_two_lines(tmp_path, draw):
    assert_four_bar(draw().read(tmp_path, **HINTS))


def test_a_bend_without_evidence_stays_a_hinge_until_merged(tmp_path):
    m = bent().read(tmp_path, **HINTS)
    assert planar_count(m) == 2
    assert "--merge" in m.warnings[0]
    merged = bent().read(tmp_path, **HINTS, merge=["link_BC,link_CD"])
    assert_four_bar(merged)
    assert list(merged.joints) == ["A", "B", "D", "E"]


def test_five_bar_with_two_drivers(tmp_path):
    m = square_corner().read(tmp_path, ground=PIVOTS, driver=PIVOTS)
    assert (planar_count(m), driven_at(m), m.warnings) == (2, PIVOTS, ())


def test_separate_undoes_a_bend(tmp_path):
    assert planar_count(square_corner().read(tmp_path, **HINTS, separate="link_BC")) == 2


@pytest.mark.parametrize("marked", [True, False])
def test_arm_to_a_tracing_point(tmp_path, marked):
    sketch = marked_four_bar().lines(C, C + 20 + 30j)
    if marked:
        sketch.point(C + 20 + 30j, "TRACE").text("pen", C + 22 + 30j, "TRACE")
    m = sketch.read(tmp_path)
    assert_four_bar(m)
    assert {n: p.body for n, p in m.points.items()} == {"pen" if marked else "P": "link_BC"}
    assert bool(m.warnings) != marked


def test_open_arm_with_a_driver_at_each_joint(tmp_path):
    m = Sketch().lines(A, B, C).read(tmp_path, ground=(0, 0), driver=[(0, 0), xy(B)])
    assert (len(m.moving_bodies), len(m.drivers), m.warnings) == (2, 2, ())


@pytest.mark.parametrize("miss", [1e-5, 0.05, 2.5])
def test_ends_that_miss(tmp_path, miss):
    sketch = (
        Sketch().lines(A, B + miss).lines(B - miss * 0.5j, C + miss * 0.7j).lines(C - miss / 2, D)
    )
    m = sketch.read(tmp_path)
    assert_four_bar(m, tolerance=miss)
    assert ("do not coincide" in notes(m)) == (miss > 0.01)


def test_a_parallelogram_drawn_by_hand_is_made_exact(tmp_path):
    up = polar(40, 70)
    sketch = Sketch().lines(0, up + 0.3).lines(up - 0.2j, 100.4 + up).lines(99.8 + up, 100)
    short, other, _ = spans(sketch.read(tmp_path))
    assert short == pytest.approx(other, abs=1e-9)


def test_lines_trimmed_to_the_pins_circles(tmp_path):
    sketch = Sketch().circles(A, B, C, D, radius=7)
    for start, end in ((A, B), (B, C), (C, D)):
        inset = 7 * (end - start) / abs(end - start)
        sketch.lines(start + inset, end - inset)
    assert_four_bar(sketch.read(tmp_path))


def test_a_link_drawn_as_an_arc(tmp_path):
    sketch = Sketch().lines(A, B).lines(C, D).circles(A, D, layer="GROUND")
    sketch.space.add_lwpolyline([(*xy(B), 0.3), (*xy(C), 0)], "xyb")
    assert_four_bar(sketch.read(tmp_path))


def test_bars_that_lock_each_other_are_kept_for_a_verdict(tmp_path):
    m = Sketch().lines(A, B, D).read(tmp_path, **HINTS)
    assert (len(m.moving_bodies), planar_count(m)) == (2, 0)


def test_texts_name_the_joints(tmp_path):
    sketch = marked_four_bar().text("O2", A + 4).text("O4", D + 4).text("wrist", C + 3, "JOINTS")
    m = sketch.read(tmp_path, driver="O4")
    assert list(m.joints) == ["O2", "A", "wrist", "O4"]
    assert driven_at(m) == [(100, 0)]


def test_names_survive_a_change_of_design(tmp_path):
    def bodies(m):
        return {name: joint.bodies for name, joint in m.joints.items()}

    a, b, c, d = four_bar(crank=55, coupler=90, rocker=70, degrees=200)
    changed = Sketch().polyline(d, c, b).lines(b, a).circles(d, a, layer="GROUND")
    assert bodies(changed.read(tmp_path)) == bodies(marked_four_bar().read(tmp_path))


@pytest.mark.parametrize(
    ("hints", "words"),
    [
        ({"ground": [(0, 0), (100, 300)]}, r"--ground=100,300: .*nearest is at"),
        ({"driver": "Q"}, "there is no joint 'Q'"),
        ({"ground": "GRUOND"}, "did you mean 'GROUND'"),
        ({"merge": ["link_AB,link_XY"]}, "--merge: there is no link"),
    ],
)
def test_a_hint_that_fits_nothing(tmp_path, hints, words):
    with pytest.raises(InputError, match=words):
        marked_four_bar().read(tmp_path, **hints)


def test_a_rounded_hint_does_not_move_the_pivot(tmp_path):
    assert_four_bar(Sketch().lines(A, B, C, D).read(tmp_path, ground=[(0.3, 0), (101, -1)]))


@pytest.mark.parametrize("corners", [(0, 50, 20 + 30j, 0), (0, 50, 50 + 30j, 30j, 0), (0, 9)])
def test_a_plain_figure_is_no_linkage(tmp_path, corners):
    with pytest.raises(InputError, match="no linkage was found"):
        Sketch().lines(*corners).read(tmp_path)


@pytest.mark.parametrize("with_crank", [False, True])
def test_a_crank_drawn_as_its_circle(tmp_path, with_crank):
    sketch = Sketch().circles(A, radius=40).lines(*[A] * with_crank, B, C, D)
    assert_four_bar(sketch.read(tmp_path, **HINTS))


@pytest.mark.parametrize("layers", ["0 0 0", "LINK_a LINK_b LINK_c"])
def test_parallelogram_drawn_flat(tmp_path, layers):
    sketch = Sketch().circles(0, 100, layer="GROUND")
    for bar, layer in zip(((0, 40), (40, 140), (140, 100)), layers.split(), strict=True):
        sketch.lines(*bar, layer=layer)
    assert_four_bar(sketch.read(tmp_path), (40, 40, 100))


def test_short_parallel_cranks_are_no_hatching(tmp_path):
    up = polar(10, 60)
    sketch = Sketch().lines(0, up, 150 + up).lines(20, 20 + up).lines(40, 40 + up)
    m = sketch.read(tmp_path, ground=[(0, 0), (20, 0), (40, 0)])
    assert (len(m.moving_bodies), len(m.joints)) == (4, 6)


def test_a_small_isosceles_rocker_is_no_support(tmp_path):
    m = Sketch().lines(A, B, C, C - 10 - 20j, C + 10 - 20j, C)
    assert len(m.read(tmp_path, ground=[(0, 0), xy(C + 10 - 20j)]).moving_bodies) == 3
