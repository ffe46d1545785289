"""Measured sections against the closed forms of elasticity."""

import math

import pytest
import shapely
from shapely import Polygon, affinity, box

from cadlink.geometry.members.profiles import measure_section
from cadlink.solver.links import section_constants
from cadlink.solver.model import Rect, Round

DISC = shapely.Point(0, 0).buffer(1, quad_segs=24)


def test_plain_shapes_are_recognised():
    assert measure_section([box(3, 1, 15, 5)]) == (Rect(12, 4), 0)
    assert measure_section([DISC])[0] == Round(pytest.approx(2, rel=1e-3))


def test_an_ellipse():
    section, _ = measure_section([affinity.scale(DISC, 6, 3)])
    assert section.second_moments == pytest.approx(
        [math.pi * 6 * 27 / 4, math.pi * 216 * 3 / 4], 3e-3
    )
    assert section.torsion_constant == pytest.approx(math.pi * 6**3 * 3**3 / 45, rel=5e-3)
    assert section.torsion_modulus == pytest.approx(math.pi * 6 * 9 / 2, rel=0.02)


def test_an_equilateral_triangle():
    section, _ = measure_section([Polygon([(0, 0), (10, 0), (5, 5 * math.sqrt(3))])])
    assert section.torsion_constant == pytest.approx(math.sqrt(3) / 80 * 10**4, rel=5e-3)
    assert section.torsion_modulus == pytest.approx(10**3 / 20, rel=0.04)


def test_a_turned_rectangle_gives_its_principal_axes():
    section, angle = measure_section([affinity.rotate(box(0, 0, 12, 4), 25)])
    exact = section_constants(Rect(12, 4))
    assert math.degrees(angle) == pytest.approx(25, abs=0.01)
    assert section.second_moments == pytest.approx(exact.second_moments, rel=1e-3)
    assert section.torsion_constant == pytest.approx(exact.torsion_constant, rel=5e-3)
    assert section.torsion_modulus == pytest.approx(exact.torsion_modulus, rel=0.02)
    assert section.shear_areas == pytest.approx([40, 40], rel=0.01)
    assert sorted(map(abs, section.fibres[0])) == pytest.approx([2, 6])


def test_a_closed_box_follows_bredt_and_a_slit_one_is_a_strip():
    closed = box(0, 0, 41, 21) - box(1, 1, 40, 20)
    slit = closed - box(20, -1, 20.1, 2)
    assert measure_section([closed])[0].torsion_constant == pytest.approx(4 * 800**2 / 120, 0.03)
    assert measure_section([slit])[0].torsion_constant == pytest.approx(120 / 3, rel=0.03)


def test_two_rails_bend_as_one_but_sway_apart():
    rails = [box(-9, -2, -5, 2), box(5, -2, 9, 2)]
    short, long = (measure_section(rails, parted)[0] for parted in (1, 400))
    assert short.second_moments == long.second_moments
    assert long.second_moments[1] == pytest.approx(2 * (4**4 / 12 + 16 * 49), rel=1e-3)
    assert long.torsion_constant == pytest.approx(2 * 0.1406 * 4**4, rel=0.01)
    assert long.shear_areas[0] == pytest.approx(24 * 2.6 * 4**4 / 12 / 400**2, rel=0.04)
    assert long.torsion_constant < short.torsion_constant < 0.287 * 18 * 4**3
