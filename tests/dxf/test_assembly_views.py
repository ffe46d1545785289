"""Assembly drawings: parts that cover one another, on a sheet with all the usual clutter."""

import math
from random import Random

import pytest
import shapely

from cadlink.importers.dxf.plane import as_array, flatten
from tests.dxf.drafting import (
    assert_four_bar,
    fixed_pivots,
    four_bar,
    kinds,
    notes,
    polar,
    slider_crank,
    spans,
    xy,
)
from tests.dxf.office import SHAPES, Office, assembly, box, hull, region
from tests.dxf.redrawing import random_design

A, B, C, D = four_bar()
BASE = box(-30 - 35j, 130 + 18j)
LINKS = [hull(bar, 10) for bar in ((A, B), (C, D), (B, C))]
HIDDEN = ["layer", "dashed", "none"]


def area_of(body):
    (outline,) = body.outlines
    points = flatten([(complex(x, y), bulge) for x, y, bulge in outline.boundary], closed=True)
    return shapely.Polygon(as_array(points)).area


@pytest.mark.parametrize("hidden", [*HIDDEN, "solid"])
@pytest.mark.parametrize("kind", SHAPES)
def test_random_linkages_in_every_style(tmp_path, kind, hidden):
    random = Random(f"{kind} {hidden}")
    design = random_design(random)
    office = Office(hidden, facet=random.choice([0, 0, 0.3]))
    m = assembly(design, kind, random, office).read(tmp_path)
    assert spans(m) == pytest.approx(design.spans(), abs=0.01)
    assert fixed_pivots(m) == [pytest.approx(p, abs=0.01) for p in sorted(map(xy, design.fixed))]
    assert m.questions == ()


@pytest.mark.parametrize("hidden", HIDDEN)
def test_each_part_gets_its_whole_outline_back(tmp_path, hidden):
    m = Office(hidden).parts([BASE, *LINKS]).holes([A, B, C, D]).read(tmp_path)
    assert_four_bar(m)
    areas = [160 * 53, *(20 * length + math.pi * 10**2 for length in (40, 120, 80))]
    assert [area_of(body) for body in m.bodies.values()] == pytest.approx(areas, rel=2e-3)


def test_an_eye_that_is_wholly_covered(tmp_path):
    links = [hull((B, C), 7), hull((A, B), 12), hull((C, D), 12)]
    m = Office("none").parts(links).holes([A, B, C, D]).read(tmp_path)
    assert_four_bar(m)
    assert area_of(m.bodies["link_BC"]) == pytest.approx(region(links[0]).area, rel=2e-3)


@pytest.mark.parametrize("hidden", HIDDEN)
def test_two_links_in_line_stay_two(tmp_path, hidden):
    b, c = polar(40, 35), polar(160, 35)
    links = [hull(bar, 10) for bar in ((A, b), (c, D), (b, c))]
    m = Office(hidden).parts([BASE, *links]).holes([A, b, c, D]).read(tmp_path)
    assert_four_bar(m, (40, 120, abs(c - D)))


@pytest.mark.parametrize("hidden", HIDDEN)
@pytest.mark.parametrize("degrees", [60, 90])
@pytest.mark.parametrize("rod_on_top", [False, True])
def test_a_coupling_rod_stays_one(tmp_path, hidden, degrees, rod_on_top):
    axles = [0j, 100 + 0j, 200 + 0j]
    pins = [axle + polar(70, degrees) for axle in axles]
    links = [hull(pins, 10), *(hull(bar, 10) for bar in zip(axles, pins, strict=True))]
    parts = [box(-30 - 35j, 230 + 18j), *(links[::-1] if rod_on_top else links)]
    m = Office(hidden).parts(parts).holes(axles + pins).read(tmp_path)
    assert spans(m) == pytest.approx([70, 70, 70, 100, 100, 200])


@pytest.mark.parametrize("hidden", HIDDEN)
def test_a_slider_block_over_the_base(tmp_path, hidden):
    a, b, c = slider_crank()
    parts = [box(-30 - 35j, 200 + 25j), box(c - 22 - 14j, c + 22 + 14j), hull((a, b), 10)]
    m = Office(hidden).parts([*parts, hull((b, c), 9)]).holes([a, b, c]).read(tmp_path)
    assert kinds(m) == ["prismatic", "revolute", "revolute", "revolute"]
    assert spans(m) == pytest.approx([40, 120])


@pytest.mark.parametrize("hidden", HIDDEN)
def test_a_pin_in_a_slotted_lever(tmp_path, hidden):
    pin, foot = polar(40, 30), -90j
    tip, along = foot + 1.5 * (pin - foot), (pin - foot) / abs(pin - foot)
    office = Office(hidden).parts([hull((A, pin), 10), hull((foot, tip), 12)])
    office.sketch.outline(pin - 55 * along, pin + 30 * along, radius=4, exploded=True)
    m = office.holes([A, pin, foot]).read(tmp_path, ground=[xy(A), xy(foot)])
    assert kinds(m) == ["revolute", "revolute", "slot"]


def test_a_wheel_for_a_crank(tmp_path):
    wheel = [(55 + 0j, 1), (-55 + 0j, 1)]
    m = Office("dashed").parts([wheel, *LINKS[1:]]).holes([A, B, C, D]).read(tmp_path)
    assert_four_bar(m)


def test_named_pivots_overrule_the_base_plate(tmp_path):
    office = Office().parts([BASE, *LINKS]).holes([A, B, C, D])
    m = office.read(tmp_path, ground=[xy(B), xy(C)])
    assert fixed_pivots(m) == [pytest.approx(xy(B)), pytest.approx(xy(C))]
    assert spans(m) == pytest.approx([40, 80, 100])


def test_centre_lines_give_a_way_through_and_open_edges_are_asked_about(tmp_path):
    office = Office().parts([BASE, *LINKS]).holes([A, B, C, D])
    office.centre_lines([(A, B), (B, C), (C, D)])
    lines = office.sketch.space.query("LINE[layer=='OUTLINE']")
    (side, _) = (k for k in lines if (k.dxf.end - k.dxf.start).magnitude == pytest.approx(120))
    office.sketch.space.delete_entity(side)
    assert "are unclear" in office.read(tmp_path).questions[0].text
    m = office.read(tmp_path, ground=[xy(A), xy(D)])
    assert_four_bar(m)
    assert "centre line" in notes(m)
    assert m.questions == ()


def test_links_drawn_over_a_view_are_taken_as_they_are(tmp_path):
    office = Office().parts([BASE, *LINKS]).holes([A, B, C, D])
    for name, bar in {"in": (A, B), "tie": (B, C), "out": (C, D)}.items():
        office.sketch.lines(*bar, layer=f"LINK_{name}")
    m = office.read(tmp_path, ground=[xy(A), xy(D)])
    assert (list(m.bodies), m.questions) == (["ground", "in", "tie", "out"], ())


def test_far_edges_of_a_projection_and_a_base_on_a_foot(tmp_path):
    """A CAD program repeats each edge, dashed, for the plate's far face."""
    office = Office("none").parts(LINKS).holes([A, B, C, D])
    office.sketch.lines(-30 - 35j, -30 + 18j, 130 + 18j, 130 - 35j)
    office.sketch.polyline(*(corner for corner, _ in box(-50 - 45j, 150 - 35j)), close=True)
    for ring in LINKS:
        for (start, bulge), (end, _) in zip(ring, ring[1:] + ring[:1], strict=True):
            if not bulge:
                office.sketch.lines(start, 0.7 * start + 0.3 * end, end, linetype="DASHED")
    m = office.read(tmp_path)
    assert_four_bar(m)
    assert (area_of(m.bodies["ground"]), m.questions) == (pytest.approx(160 * 53), ())


def test_a_square_block_slides_along_its_guide(tmp_path):
    a, b, c = (1j * point for point in slider_crank())
    parts = [box(c - 12 - 50j, c + 12 + 50j), box(c - 11.9 - 11.9j, c + 11.9 + 11.9j)]
    office = Office().parts([*parts, hull((a, b), 10), hull((b, c), 9)]).holes([a, b, c])
    m = office.read(tmp_path, ground=xy(a))
    (slide,) = (joint for joint in m.joints.values() if joint.type == "prismatic")
    assert slide.axis == pytest.approx((0, 1, 0))


def test_parts_that_lock_are_asked_about(tmp_path):
    office = Office().parts([BASE, *LINKS, hull((A, C), 9)]).holes([A, B, C, D])
    assert [question.about for question in office.read(tmp_path).questions] == ["reading"]


@pytest.mark.parametrize("hidden", ["layer", "solid"])
def test_a_link_that_lacks_a_hole_is_not_dropped_in_silence(tmp_path, hidden):
    axles = [0j, 100 + 0j, 200 + 0j]
    pins = [axle + polar(70, 60) for axle in axles]
    links = [*(hull(bar, 10) for bar in zip(axles, pins, strict=True)), hull(pins, 10)]
    office = Office(hidden).parts([box(-30 - 35j, 230 + 18j), *links]).holes(axles[1:] + pins)
    assert "are unclear" in office.read(tmp_path).questions[0].text


def test_one_named_pivot_leaves_the_base_plate_fixed(tmp_path):
    m = Office("solid").parts([BASE, *LINKS]).holes([A, B, C, D]).read(tmp_path, ground=xy(A))
    assert_four_bar(m)
