import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import cadlink
from cadlink.solver.assembly import poses
from cadlink.solver.assembly.redraw import posed
from cadlink.solver.model import Driver, Formula, Joint, JointLoad, Mechanism, Point, Spring
from cadlink.solver.structure import link_lengths
from tests.assembly.linkages import (
    assert_same_set,
    flat,
    four_bar,
    named,
    places,
    slide,
    triad,
    triad_by_scanning,
    xyz,
)
from tests.linkages import circles_meet, example, hinge


def test_a_four_bar_closes_on_either_side():
    result = cadlink.assemble(four_bar(100, 40, 120, 80), at={"motor": 30})
    assert_same_set(
        places(result, "P"), [circles_meet(40j, 120, 100, 80, side) for side in (1, -1)]
    )
    assert result.complete
    assert [item.drivers["motor"] for item in result.solutions] == pytest.approx([30, 30])
    assert not any(item.as_drawn for item in result.solutions)


def test_beyond_the_drivers_range_there_is_no_mode():
    result = cadlink.assemble(four_bar(100, 80, 50, 60), at={"motor": 120})
    assert (result.solutions, result.complete) == ((), True)


@pytest.mark.parametrize("seed", range(12))
def test_random_triads_have_the_modes_that_a_scan_finds(seed):
    feet, corners = np.random.default_rng(seed).normal(0, 100, (2, 3, 2)) @ [1, 1j]
    result = cadlink.assemble(triad(feet, corners))
    assert_same_set(places(result, "P"), triad_by_scanning(feet, corners), 1e-3)
    assert result.complete
    assert result.solutions[0].as_drawn


def _random_group(pairs, seed, slides=()):
    random = np.random.default_rng(seed)
    joints = []
    for index, pair in enumerate(pairs.split()):
        bodies = ["ground" if letter == "0" else letter for letter in pair]
        at, along = random.normal(0, 100, (2, 2)) @ [1, 1j]
        name = f"J{index}"
        joints.append(
            slide(name, *bodies, at, along) if index in slides else hinge(name, *bodies, at)
        )
    return Mechanism(named(*joints), points=named(Point("P", "b", (10.0, 20.0, 0.0))))


@pytest.mark.parametrize(
    ("pairs", "slides"),
    [
        ("0a 0b ac cb ad db", ()),
        ("0a ab 0c cb 0d db", (0, 3)),
        ("0a ab 0c cb 0d db", (0, 2, 4)),
        ("0a ab 0c cb bd 0e ed 0f fd", ()),
        ("0a ab 0c cb bd 0e ed df 0g gf 0h hf", ()),
        ("0a ab 0b", (1,)),
        ("0a ab 0b", (0, 2)),
        ("0a ab 0b", (1, 2)),
    ],
)
def test_algebra_and_search_agree_on_other_groups(pairs, slides, monkeypatch):
    mechanism = _random_group(pairs, 3, slides)
    exact = cadlink.assemble(mechanism)
    monkeypatch.setattr(poses, "plane_of", lambda _: None)
    searched = cadlink.assemble(mechanism)
    assert (exact.complete, searched.complete) == (True, False)
    assert_same_set(places(exact, "P"), places(searched, "P"), 1e-5)


def test_modes_follow_a_move_into_another_plane_and_a_new_order():
    mechanism = example("triad")
    move = np.eye(4)
    move[:3, :3], move[:3, 3] = Rotation.from_rotvec([1, 2, 0.5]).as_matrix(), (5e3, -70, 900)
    moved = posed(mechanism, dict.fromkeys(mechanism.bodies, move))
    moved = replace(moved, joints=dict(reversed(moved.joints.items())), bodies={})
    result = cadlink.assemble(moved)
    back = [move[:3, :3].T @ (item.points["P"] - move[:3, 3]) for item in result.solutions]
    assert_same_set(flat(back), places(cadlink.assemble(mechanism), "P"))
    assert result.complete


def test_a_cylinder_holds_its_length():
    joints = named(hinge("A", "ground", "boom", 0))
    points = named(Point("foot", "ground", xyz(100)), Point("eye", "boom", xyz(60j)))
    mechanism = Mechanism(
        joints, points=points, drivers=named(Driver("ram", between=("foot", "eye")))
    )
    result = cadlink.assemble(mechanism, at={"ram": -20})
    length = math.hypot(100, 60) - 20
    assert_same_set(
        places(result, "eye"), [circles_meet(0, 60, 100, length, side) for side in (1, -1)]
    )


def test_a_redundant_third_crank_rules_out_the_crossed_mode():
    joints = [
        joint
        for n in range(3)
        for joint in (
            hinge(f"A{n}", "ground", f"crank{n}", 100 * n),
            hinge(f"B{n}", f"crank{n}", "rod", 100 * n + 30 + 40j),
        )
    ]
    result = cadlink.assemble(Mechanism(named(*joints)))
    assert (len(result.solutions), result.complete) == (1, True)
    assert "assumed to be driven" in result.assumptions[0]


def test_a_continuum_is_not_called_complete():
    result = cadlink.assemble(four_bar(50, 50, 100, 100), at={"motor": -60})
    assert not result.complete
    assert "infinitely many" in result.warnings[0]


def test_a_spatial_four_bar_is_searched_and_says_so():
    joints = named(
        hinge("A", "ground", "crank", 0),
        Joint("B", "spherical", ("crank", "rod"), (30, 0, 0)),
        Joint("C", "spherical", ("rod", "rocker"), (100, 60, 50)),
        Joint("D", "revolute", ("ground", "rocker"), (100, 60, 0), (1, 0, 0)),
    )
    result = cadlink.assemble(Mechanism(joints, drivers=named(Driver("motor", "A"))))
    # The rocker's circle and the rod's sphere are both symmetric about z = 0.
    assert np.array([item.centres["C"] for item in result.solutions]) == pytest.approx(
        np.array([[100, 60, 50], [100, 60, -50]])
    )
    assert (result.method, result.complete) == ("search", False)
    assert "may not be complete" in result.warnings[0]


@pytest.mark.parametrize(
    ("lengths", "kind", "cranks", "circuits", "turns"),
    [
        ((100, 40, 120, 80), "crank-rocker", ("crank",), 2, 1),
        ((40, 100, 120, 80), "double-crank", ("crank", "rocker"), 2, 1),
        ((100, 120, 40, 90), "double-rocker", (), 1, None),
        ((100, 80, 50, 60), "triple-rocker", (), 1, None),
        ((100, 40, 100, 40), "parallelogram", ("crank", "rocker"), 1, 1),
        ((100, 40, 80, 60), "change-point", ("crank",), 1, 2),
        ((50, 50, 100, 100), "kite", ("crank", "rocker"), 1, 2),
        ((100, 40, 80.05, 60), "crank-rocker", ("crank",), 2, 1),
        ((100, 40, 79.95, 60), "triple-rocker", (), 1, None),
    ],
)
def test_grashof_classes_and_the_circuits_that_go_with_them(lengths, kind, cranks, circuits, turns):
    result = cadlink.assemble(four_bar(*lengths))
    (found,) = result.four_bars
    assert (found.kind, found.cranks) == (kind, cranks)
    assert found.lengths == pytest.approx(lengths)
    assert len({item.circuit for item in result.solutions}) == circuits
    assert result.circuits_complete
    assert [item.turns_per_cycle for item in result.solutions] == [turns, turns]
    assert len({item.branch for item in result.solutions}) == (1 if turns == 2 else 2)


@pytest.mark.parametrize("name", ["triad", "shaper", "cam", "strut-suspension", "slider-crank"])
def test_saved_modes_are_the_same_mechanism(name, tmp_path):
    mechanism = example(name)
    result = cadlink.assemble(mechanism, output=tmp_path)
    last = cadlink.load(tmp_path / f"mode_{len(result.solutions)}.toml")
    sliding = {j.name for j in mechanism.joints.values() if j.type not in ("revolute", "spherical")}
    for before, after in zip(link_lengths(mechanism), link_lengths(last), strict=True):
        if not sliding & set(before.between):
            assert after.length == pytest.approx(before.length, abs=1e-6)
    point = next(iter(mechanism.points))
    assert_same_set(places(cadlink.assemble(last), point), places(result, point), 1e-4)


def test_a_saved_mode_keeps_springs_and_stops_where_they_were():
    mechanism = example("slider-crank")
    mechanism = replace(
        mechanism,
        joints={**mechanism.joints, "S": replace(mechanism.joints["S"], travel=(-100, 20))},
        points={**mechanism.points, "wall": Point("wall", "ground", xyz(300))},
        loads=named(
            Spring("spring", ("wall", "piston"), 1.0),
            JointLoad("pull", "S", Formula("sqrt(4) * q", ("t", "q", "v"))),
        ),
    )
    drawn, other = cadlink.assemble(mechanism).solutions
    slid = -2 * math.sqrt(150**2 - 25**2)
    assert (drawn.within_stops, other.within_stops) == (True, False)
    assert other.joints["S"] == pytest.approx(slid)
    saved = other.mechanism
    assert saved.joints["S"].travel == pytest.approx((-100 - slid, 20 - slid))
    assert saved.loads["spring"].free_length == pytest.approx(300 - mechanism.joints["S"].at[0])
    assert saved.loads["pull"].effort(t=0, q=0, v=0) == pytest.approx(2 * slid / 1000)


def test_too_many_modes_are_cut_and_not_called_complete():
    joints = []
    for n in range(11):
        joints += [
            hinge(f"A{n}", "ground", f"a{n}", 100 * n),
            hinge(f"B{n}", f"a{n}", f"b{n}", 100 * n + 20 + 30j),
            hinge(f"C{n}", "ground", f"b{n}", 100 * n + 50),
        ]
    result = cadlink.assemble(Mechanism(named(*joints)))
    assert (len(result.solutions), result.complete) == (poses.MAX_SOLUTIONS, False)
    assert result.solutions[0].as_drawn


@pytest.mark.parametrize("stroke", [0.0, 40.0])
def test_a_driven_cylinder_holds_a_boom_on_either_side(stroke):
    foot, eye = 50 - 200j, 300
    joints = named(
        hinge("A", "ground", "boom", 0),
        hinge("B", "ground", "barrel", foot),
        Joint("S", "prismatic", ("barrel", "ram"), xyz((foot + eye) / 2), xyz(eye - foot)),
        hinge("D", "ram", "boom", eye),
    )
    model = Mechanism(
        joints, points=named(Point("P", "boom", xyz(eye))), drivers=named(Driver("ram", joint="S"))
    )
    result = cadlink.assemble(model, at={"ram": stroke})
    length = abs(eye - foot) + stroke
    assert_same_set(
        places(result, "P"), [circles_meet(0, 300, foot, length, side) for side in (1, -1)]
    )
    assert result.complete
