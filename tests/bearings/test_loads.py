"""Forces, drag and offsets of bearings, against beam theory and independent solvers."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog, minimize
from scipy.spatial.transform import Rotation

import cadlink
from cadlink.solver.assembly.redraw import posed
from cadlink.solver.standards.rolling import FREE_TILT, ball_bearing
from tests.bearings.shafts import E, carriage, moment_of_area, raised, shaft, shear_stiffness

EI, KGA = E * moment_of_area(20), shear_stiffness(20)
SWIVELS = 'bearing_kind = "self-aligning"'


def forces(result):
    return [bearing.force for bearing in result.bearings]


def test_three_self_aligning_bearings_are_a_simply_supported_beam():
    result = cadlink.stress(shaft(joint=SWIVELS, rest=raised(2, 0.3), clearance=0.05), steps=4)
    middle = (0.3 - 0.05) / (600**3 / (48 * EI) + 600 / (4 * KGA))
    assert forces(result) == approx([middle / 2, middle, middle / 2], rel=2e-3)
    assert result.as_built.bodies["shaft"].stress == approx(
        middle * 600 / 4 * 10 / moment_of_area(20), rel=2e-3
    )
    # Each bearing rubs with its own force, at the shaft's radius.
    assert result.extra_effort.friction == approx(0.1 * 0.010 * 2 * middle, rel=2e-3)
    assert result.bearings[1].pressure == approx(middle / (20 * 30), rel=2e-3)


def edge_forces(places, heights, clearance):
    """A stiffness-method beam whose nodes are the bearings' edges, each in a gap on a spring."""
    edges = np.array([x + side for x in places for side in (-15, 15)], float)
    seats, spring = np.repeat(heights, 2), E / 2 * 15
    matrix = np.zeros((2 * len(edges),) * 2)
    for index, h in enumerate(np.diff(edges)):
        phi = 12 * EI / (KGA * h**2)
        a, b = (4 + phi) * h**2, (2 - phi) * h**2
        own = [[12, 6 * h, -12, 6 * h], [6 * h, a, -6 * h, b]]
        own += [[-12, -6 * h, 12, -6 * h], [6 * h, b, -6 * h, a]]
        matrix[2 * index : 2 * index + 4, 2 * index : 2 * index + 4] += (
            EI / (h**3 * (1 + phi)) * np.array(own)
        )
    sags, turns = matrix[::2], matrix[1::2]
    beam = sags[:, ::2] - sags[:, 1::2] @ np.linalg.solve(turns[:, 1::2], turns[:, ::2])

    def pressing(w):
        return spring * (w - seats - np.clip(w - seats, -clearance / 2, clearance / 2))

    def energy(w):
        return w @ beam @ w / 2 + pressing(w) @ pressing(w) / spring / 2, beam @ w + pressing(w)

    return pressing(minimize(energy, seats, jac=True, method="BFGS", options={"gtol": 1e-6}).x)


@pytest.mark.parametrize(
    ("places", "moved"), [((0, 150, 300), 2), ((0, 100), 2), ((0, 80, 400), 1)]
)
def test_plain_bearings_bear_at_their_edges(places, moved):
    result = cadlink.stress(shaft(places, rest=raised(moved, 0.25), clearance=0.02), steps=2)
    heights = [0.25 * (number == moved) for number in range(1, len(places) + 1)]
    edges = edge_forces(places, heights, 0.02)
    assert forces(result) == approx(np.abs(edges.reshape(-1, 2).sum(axis=1)), rel=1e-3)
    assert result.extra_effort.friction == approx(0.1 * 0.010 * np.abs(edges).sum(), rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_free_offset_is_that_of_a_straight_shaft_in_the_gaps(seed):
    random = np.random.default_rng(seed)
    places = np.cumsum(random.integers(40, 300, random.integers(2, 5))).tolist()
    result = cadlink.stress(shaft(places, rest=raised(1, 0), clearance=0.04), steps=2)
    edges = np.array([x + side for x in places for side in (-15, 15)], float)
    for index, bearing in enumerate(result.bearings):
        moved = np.repeat(np.arange(len(places)) == index, 2)
        rows = np.column_stack([np.ones_like(edges), edges, -1.0 * moved])
        limits = np.full(2 * len(edges), 0.02)
        best = linprog([0, 0, -1], np.vstack([rows, -rows]), limits, bounds=(None, None))
        assert bearing.free_offset == approx(-best.fun, rel=0.01)


def test_at_the_limit_offset_the_drag_is_at_its_limit():
    limit = '[manufacture]\nmax_drag = "0.2 N*m"\n'
    offset = (
        cadlink.check(shaft(rest=raised(2, 0.5) + limit, clearance=0.04)).bearings[1].limit_offset
    )
    results = [
        cadlink.check(shaft(rest=raised(2, k * offset) + limit, clearance=0.04))
        for k in (0.97, 1.03)
    ]
    assert [result.verdict for result in results] == ["pass", "fail"]


def test_two_bearings_that_locate_squeeze_the_shaft_beyond_their_float():
    model = shaft(
        (0, 600), SWIVELS + "\naxial_clearance = 0.1", ", locates = true", raised(2, 0.15, 0)
    )
    result = cadlink.check(model)
    give = 600 / (E * math.pi * 100) + 2 / (E / 2 * 20)
    assert result.peaks.bodies["shaft"].stress == approx(0.05 / give / (math.pi * 100), rel=1e-3)
    assert result.structure.redundant_bearings["A"].directions[-1] == "axial force"
    assert (result.bearings[1].axial_misfit, result.bearings[1].thrust) == approx(
        (0.15, 0.05 / give), rel=1e-3
    )
    assert "bearing 1 the only locating bearing" in result.redesigns[0].summary


def test_a_ball_bearing_leans_a_little_for_nothing():
    def most(share):
        offset = share * (FREE_TILT * 100 + 0.005)
        model = shaft((0, 100), 'bearing_kind = "rolling"', rest=raised(2, offset), clearance=None)
        return max(forces(cadlink.stress(model, steps=2)))

    assert most(0.98) < 1e-3
    assert most(1.5) > 1


@pytest.mark.parametrize(("bore", "outside", "rating"), [(8, 22, 1370), (20, 47, 6550)])
def test_static_ratings_are_near_the_catalogue_figures(bore, outside, rating):
    assert ball_bearing(bore, outside).static_rating == approx(rating, rel=0.1)


def test_rails_bend_where_the_carriage_stands():
    """The rails bend opposite ways, so the table holds both level: four guided cantilevers."""
    result = cadlink.stress(carriage(), steps=9)
    ei, kga = E * moment_of_area(16), shear_stiffness(16)
    left = 300 + 200 * result.time
    springs = [1 / (free**3 / (12 * ei) + free / kga) for free in (left, 600 - left)]
    assert np.abs(result.as_built.joints["back"].force[:, 1]) == approx(
        0.1 * sum(springs), rel=0.03
    )
    bending = 0.1 * springs[1] * (600 - left) / 2 * 8 / moment_of_area(16)
    assert result.as_built.bodies["back_rod"].stress == approx(bending, rel=0.03)
    assert not result.as_built.bodies["ground"].stress.any()
    assert result.extra_effort.peak_position == approx(200)


def test_a_beam_that_a_bush_slides_on_is_a_rail_too():
    def ends(name, y):
        return f"""
        {name}_left = {{ type = "fixed", bodies = ["ground", "{name}_rod"], at = [0, {y}, 0] }}
        {name}_right = {{ type = "fixed", bodies = ["ground", "{name}_rod"], at = [600, {y}, 0] }}
        {name} = {{ type = "cylindrical", bodies = ["{name}_rod", "table"], at = [300, {y}, 0], \
                    axis = [1, 0, 0] }}"""

    beams = cadlink.loads(f"""
        format = 1
        units = "mm"
        drivers.push = {{ joint = "front", freedom = "slide", table = [[0, 0], [1, 200]] }}
        deviations = [{{ body = "back_rod", joint = "back", offset = [0, 0.2, 0] }}]
        [joints]{ends("front", 0)}{ends("back", 100)}
        [bodies]
        table.rigid = true
        front_rod.section = {{ shape = "round", diameter = 16 }}
        back_rod.section = {{ shape = "round", diameter = 16 }}
    """)
    built, rails = (cadlink.stress(m, steps=5).as_built.joints["back"] for m in (beams, carriage()))
    assert built.force[:, 1] == approx(rails.force[:, 1], rel=0.01)


def test_working_loads_are_shared_as_in_a_continuous_beam():
    load = '[loads.belt]\nbody = "shaft"\nat = [150, 0, 0]\nforce = [70, 0, -3200]\n'
    result = cadlink.forces(shaft(joint="friction = 0.1", rest=load), steps=2)
    shares = np.array([bearing.force[0] for bearing in result.bearings])
    assert shares[:, 2] == approx([1300, 2200, -300], abs=12)
    assert shares[:, 0] == approx([-70, 0, 0], abs=1e-6)
    assert shares.sum(axis=0) == approx(result.joints["A"].force[0], abs=1e-6)


def test_an_overhung_load_rubs_in_both_bearings():
    load = '[loads.belt]\nbody = "shaft"\nat = [150, 0, 0]\nforce = [0, 0, -100]\n'
    result = cadlink.forces(shaft((0, 100), "friction = 0.1", rest=load), steps=1)
    assert result.drivers["turn"].effort[0] == approx(0.1 * 0.010 * (150 + 50), rel=1e-6)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("make", [lambda: shaft((0, 90, 300), clearance=0.03), carriage])
def test_the_answers_follow_a_model_that_is_moved_and_reordered(make, seed):
    model, random = make(), np.random.default_rng(seed)
    move = np.eye(4)
    move[:3] = np.column_stack([Rotation.random(rng=random).as_matrix(), random.normal(0, 500, 3)])
    moved = posed(model, dict.fromkeys(model.bodies, move))
    joints = {n: replace(j, bearings=j.bearings[::-1]) for n, j in moved.joints.items()}
    first, second = (cadlink.check(m) for m in (model, replace(moved, joints=joints)))
    assert forces(second) == approx(forces(first), rel=0.02)
    assert second.extra_effort.total == approx(first.extra_effort.total, rel=0.02)
    assert second.extra_effort.own_friction == approx(first.extra_effort.own_friction, rel=1e-3)
    offsets = [[bearing.free_offset for bearing in result.bearings] for result in (first, second)]
    assert offsets[1] == approx(offsets[0], rel=0.01)
