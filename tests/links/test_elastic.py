"""A link's flexibility, stress and buckling against closed forms."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from cadlink.solver.links import (
    describe_links,
    section_constants,
    stiffness_notes,
    stiffness_warnings,
    stress_direction,
    von_mises,
)
from cadlink.solver.model import Rect, Round, Tube
from tests.links.frames import SHEAR, YOUNG, cantilever, held, solved, tip_flexibility

AREA, MOMENT = math.pi * 25, math.pi * 10**4 / 64


def rod(length=200, section=None):
    return solved(held([(0, 0), (length, 0)], section=section or Round(10)))


def test_a_cantilever_stretches_bends_shears_and_twists():
    bending = 200**3 / (3 * YOUNG * MOMENT) + 200 / (0.8864 * SHEAR * AREA)
    turning = 200 / (YOUNG * MOMENT)
    expected = [
        200 / (YOUNG * AREA),
        bending,
        bending,
        200 / (2 * SHEAR * MOMENT),
        turning,
        turning,
    ]
    assert np.diag(tip_flexibility(rod())) == pytest.approx(expected, rel=1e-5)


def test_a_flat_bar_has_its_thickness_along_the_hinges():
    flexibility = np.diag(tip_flexibility(rod(section=Rect(20, 4))))
    assert flexibility[4] == pytest.approx(200 / (YOUNG * 20 * 4**3 / 12))
    assert flexibility[5] == pytest.approx(200 / (YOUNG * 4 * 20**3 / 12))


@pytest.mark.parametrize(
    ("ratio", "stiffness", "strength"),
    [(1, 0.141, 0.208), (2, 0.229, 0.246), (5, 0.291, 0.291), (10, 0.312, 0.312)],
)
def test_a_rectangle_twists_as_saint_venant_found(ratio, stiffness, strength):
    constants = section_constants(Rect(ratio, 1))
    assert constants.torsion_constant / ratio == pytest.approx(stiffness, abs=6e-4)
    assert constants.torsion_modulus / ratio == pytest.approx(strength, abs=6e-4)


def test_a_thin_tube_shears_over_about_half_its_area():
    constants = section_constants(Tube(100, 1))
    assert constants.torsion_constant == pytest.approx(2 * math.pi * 49.5**3, rel=1e-3)
    assert constants.shear_areas[0] / constants.area == pytest.approx(0.53, abs=0.005)


def test_stress_combines_pull_bending_and_torsion_at_the_root():
    link = rod()
    wrenches = cantilever(link) @ [1000, 30, 40, 5000, 0, 0]
    direct, shear = 1000 / AREA + 50 * 200 * 5 / MOMENT, 5000 * 5 / (2 * MOMENT)
    assert link.stress(wrenches) == pytest.approx(math.sqrt(direct**2 + 3 * shear**2))
    assert link.place(von_mises(link.stress_map @ wrenches).argmax()) == "at A"


def test_a_flat_bar_peaks_at_a_corner():
    link = rod(section=Rect(20, 4))
    stress = link.stress(cantilever(link) @ [0, 10, 1, 0, 0, 0])
    assert stress == pytest.approx(2000 / (4 * 20**2 / 6) + 200 / (20 * 4**2 / 6))


def test_the_stress_direction_is_the_gradient():
    terms = np.random.default_rng(1).normal(size=(20, 4))
    slopes = [
        (von_mises(terms + step) - von_mises(terms - step)) / 2e-6 for step in 1e-6 * np.eye(4)
    ]
    assert stress_direction(terms) == pytest.approx(np.transpose(slopes), abs=1e-6)


def test_a_bent_arm_adds_the_twist_of_its_root():
    corners = [(0, 0), (300, 200), (300, 0)]
    link = solved(held(corners, section=Round(10), beams=(("A", "C"), ("C", "B"))))
    expected = (300**3 + 200**3) / (3 * YOUNG * MOMENT) + 200**2 * 300 / (2 * SHEAR * MOMENT)
    assert tip_flexibility(link)[2, 2] == pytest.approx(expected, rel=1e-3)
    worst = von_mises(link.stress_map @ cantilever(link)[:, 2]).argmax()
    assert link.place(worst) == "at A, on the member from A to C"


def test_a_slender_triangle_carries_a_pull_as_a_truss():
    link = solved(held([(0, 0), (2000, 0), (1000, 1000)], section=Round(10)))
    wrenches = np.zeros((3, 6))
    wrenches[:, 1] = (0.5, 0.5, -1)
    expected = (0.25 * 2000 + 2 * 0.5 * 1000 * math.sqrt(2)) / (YOUNG * AREA)
    assert wrenches.ravel() @ link.flexibility @ wrenches.ravel() == pytest.approx(expected, 1e-3)


def test_weight_is_spread_along_the_beam():
    link = solved(held([(0, 0), (200, 0)], section=Round(10)), centre_of_mass=(100, 0, 0))
    wrenches = np.zeros((3, 6))
    wrenches[:, 1] = (50, 50, -100)
    assert link.stress(wrenches.ravel()) == pytest.approx(100 * 200 / 8 * 5 / MOMENT)


def test_a_load_beyond_the_joints_gets_an_arm():
    link = solved(held([(0, 0), (200, 0)], section=Round(10)), loads={"hook": (300, 0, 0)})
    assert tip_flexibility(link, tip=2)[5, 5] == pytest.approx(300 / (YOUNG * MOMENT))


def test_a_long_strut_buckles_at_eulers_load_and_only_in_compression():
    link = rod(1000, Rect(20, 4))
    euler = math.pi**2 * YOUNG * (20 * 4**3 / 12) / 1000**2
    assert link.buckling_map @ cantilever(link)[:, 0] == pytest.approx([-1 / euler])


def test_a_short_strut_follows_johnsons_parabola():
    stress = 235 - (235 * 100 / 2.5 / (2 * math.pi)) ** 2 / YOUNG
    assert rod(100).buckling_loads == pytest.approx([stress * AREA])


@pytest.mark.parametrize("seed", range(5))
def test_turning_moving_and_reordering_a_link_changes_nothing(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(-100, 100, (4, 3)) * (1, 1, 0)
    turn = Rotation.random(rng=random).as_matrix()
    first = solved(held(points, section=Rect(8, 3)))
    second = solved(held(points[::-1] @ turn.T + 500, turn[:, 2], section=Rect(8, 3)))
    load = random.normal(size=(2, 3))
    one, other = (
        cantilever(first) @ load.ravel(),
        cantilever(second, 3, 2) @ (load @ turn.T).ravel(),
    )
    assert other @ second.flexibility @ other == pytest.approx(one @ first.flexibility @ one)
    assert second.stress(other) == pytest.approx(first.stress(one))


def test_defaults_are_in_proportion_and_stated():
    mechanism = held([(0, 0), (200, 0), (80, 90)])
    links = describe_links(mechanism)
    assert [member.sections for member in links["link"].members] == [(Round(10),)] * 3
    notes = " ".join(stiffness_notes(mechanism, links))
    for words in ("Steel", "Round bar of 10 mm", "Straight beams", "assumed to be rigid"):
        assert words in notes


@pytest.mark.parametrize(("length", "flagged"), [(25, True), (35, False)])
def test_a_stubby_link_is_flagged(length, flagged):
    links = describe_links(held([(0, 0), (length, 0)], section=Round(10)))
    assert bool(stiffness_warnings(links)) == flagged
