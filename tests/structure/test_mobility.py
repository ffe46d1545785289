"""Mobility and redundancy against the textbook counts."""

import cmath
from dataclasses import replace

import numpy as np
import pytest

from cadlink.solver.errors import InputError
from cadlink.solver.structure import analyse_structure, link_lengths
from tests.linkages import (
    disguised,
    example,
    four_bar,
    four_bar_at,
    hinge,
    joint,
    mechanism,
    scissor,
    slider_crank,
)

X = (1, 0, 0)


def retyped(original, **types):
    joints = {n: replace(j, type=types.get(n, j.type)) for n, j in original.joints.items()}
    return replace(original, joints=joints)


def three_cranks(third=200 + 0j):
    arm = cmath.rect(50, 1)
    joints = []
    for index, pivot in enumerate((0j, 100 + 0j, 200 + 0j)):
        joints.append(hinge(f"G{index}", "ground", f"crank{index}", pivot if index < 2 else third))
        joints.append(hinge(f"R{index}", f"crank{index}", "rod", pivot + arm))
    return mechanism(joints, ["G0"])


def stewart():
    random, joints = np.random.default_rng(1), []
    for leg in range(6):
        foot, head = random.normal(size=(2, 3)) * (100, 100, 5) + [(0, 0, 0), (0, 0, 200)]
        joints += [
            joint(f"F{leg}", "spherical", "ground", f"tube{leg}", foot),
            joint(
                f"P{leg}", "prismatic", f"tube{leg}", f"rod{leg}", (foot + head) / 2, head - foot
            ),
            joint(f"H{leg}", "spherical", f"rod{leg}", "table", head),
        ]
    return mechanism(joints)


def pair(kind, second_at, drivers=("A",)):
    first = joint("A", kind, "ground", "body", 0, X)
    return mechanism([first, joint("B", kind, "ground", "body", second_at, X)], drivers)


# Mobility, local freedoms, redundant constraints.
COUNTS = {
    "four-bar": (four_bar, (1, 0, 3)),
    "RSCR": (lambda: retyped(four_bar(), B="spherical", C="cylindrical"), (1, 0, 0)),
    "RSSR": (lambda: retyped(four_bar(), B="spherical", C="spherical"), (1, 1, 0)),
    "slider-crank": (slider_crank, (1, 0, 3)),
    "three parallel cranks": (three_cranks, (1, 0, 7)),
    "three cranks, one askew": (lambda: three_cranks(210 + 0j), (0, 0, 6)),
    "driven rotor": (lambda: pair("revolute", 100), (1, 0, 5)),
    "idle rotor": (lambda: pair("revolute", 100, ()), (0, 1, 5)),
    "two slides": (lambda: pair("prismatic", 50j), (1, 0, 5)),
    "two round guides": (lambda: pair("cylindrical", 50j, ()), (1, 0, 3)),
    "pendulum": (lambda: mechanism([hinge("A", "ground", "bob", 0)]), (1, 0, 0)),
    "Stewart platform": (stewart, (6, 6, 0)),
    "Bennett": (lambda: example("bennett"), (1, 0, 3)),
    "Bricard": (lambda: example("bricard"), (1, 0, 1)),
    "Cardan": (lambda: example("cardan"), (1, 0, 3)),
    "Sarrus": (lambda: example("sarrus"), (1, 0, 1)),
    "Jansen": (lambda: example("jansen"), (1, 0, 9)),
    "three planets": (lambda: example("planetary"), (1, 0, 2)),
    "scissor": (lambda: scissor(20), (1, 0, 57)),
}


@pytest.mark.parametrize("name", COUNTS)
@pytest.mark.parametrize("seed", [None, 1, 2])
def test_counts_hold_wherever_and_however_it_is_drawn(name, seed):
    build, expected = COUNTS[name]
    found = analyse_structure(build() if seed is None else disguised(build(), seed)[0])
    assert (found.mobility, found.local_mobility, found.redundant_constraints) == expected
    assert sum(expected[:2]) == found.formula_mobility + found.redundant_constraints
    assert not found.shaky
    assert not found.singular_pose
    assert not found.warnings


def collinear(y=0):
    return [
        hinge("P", "ground", "left", complex(0, y)),
        hinge("Q", "left", "right", complex(40, y)),
        hinge("R", "ground", "right", complex(100, y)),
    ]


def test_three_hinges_in_line_are_shaky():
    found = analyse_structure(mechanism(collinear()))
    assert (found.mobility, found.shaky, found.singular_pose) == (0, True, False)


def test_a_shaky_part_does_not_count_beside_a_real_freedom():
    found = analyse_structure(mechanism([*four_bar().joints.values(), *collinear(-50)]))
    assert (found.mobility, found.shaky) == (1, True)


def test_a_flat_parallelogram_is_singular_and_has_one_freedom():
    found = analyse_structure(four_bar_at(0j, 40 + 0j, 140 + 0j, 100 + 0j))
    assert (found.mobility, found.shaky, found.singular_pose) == (1, False, True)


def test_a_flat_five_bar_keeps_both_freedoms():
    bodies, places = ["ground", "a", "b", "c", "d", "ground"], [0, 40, 130, 170, 100]
    joints = [hinge(f"J{i}", bodies[i], bodies[i + 1], at) for i, at in enumerate(places)]
    found = analyse_structure(mechanism(joints))
    assert (found.mobility, found.shaky, found.singular_pose) == (2, False, True)


def test_a_dead_centre_of_the_driver_is_an_ordinary_pose():
    found = analyse_structure(slider_crank(angle=0, drivers=("S",)))
    assert (found.mobility, found.singular_pose) == (1, False)


def test_a_near_miss_is_rigid_but_is_pointed_out():
    found = analyse_structure(three_cranks(200.05 + 0j))
    assert found.mobility == 0
    assert "one more degree of freedom" in found.warnings[0]


def test_rounding_does_not_lock_a_redundant_loop():
    exact = example("bennett")
    joints = {
        name: replace(item, at=tuple(np.round(item.at, 4)), axis=tuple(np.round(item.axis, 6)))
        for name, item in exact.joints.items()
    }
    assert analyse_structure(replace(exact, joints=joints)).mobility == 1


def test_a_planar_loop_is_redundant_out_of_its_plane():
    carried = analyse_structure(four_bar()).redundant_joints
    assert set(carried) == set("ABCD")
    for item in carried.values():
        assert item.directions == ("axial force", "tilting moment")
        np.testing.assert_allclose(item.forces, [[0, 0, 1]])
        np.testing.assert_allclose(item.moments, [[1, 0, 0], [0, 1, 0]])


def test_a_joint_outside_the_loop_carries_nothing():
    found = analyse_structure(
        mechanism([*four_bar().joints.values(), hinge("E", "rocker", "x", 9)])
    )
    assert "E" not in found.redundant_joints


def test_a_braced_coupler_is_a_rigid_group():
    braces = [
        hinge("E", "coupler", "one", 40 + 50j),
        hinge("F", "one", "two", 60 + 120j),
        hinge("G", "two", "coupler", 110 + 70j),
    ]
    found = analyse_structure(mechanism([*four_bar().joints.values(), *braces]))
    assert found.rigid_groups == (("coupler", "one", "two"),)
    assert analyse_structure(slider_crank(angle=0)).rigid_groups == ()


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("jansen", ["dyad RRR"] * 3),
        ("shaper", ["dyad RPR", "dyad RRP"]),
        ("triad", ["triad"]),
    ],
)
def test_assur_groups(name, kinds):
    for model in (example(name), disguised(example(name), 3)[0]):
        assert [group.kind for group in analyse_structure(model).assur_groups] == [
            "driven link",
            *kinds,
        ]


def test_lengths_are_square_to_parallel_axes():
    model = mechanism([hinge("A", "ground", "bar", 0), hinge("B", "bar", "end", (30, 40, 17))])
    assert [(item.body, item.length) for item in link_lengths(model)] == [("bar", 50)]


def test_a_body_held_only_by_its_teeth_is_refused():
    model = mechanism([hinge("A", "ground", "a", 0), joint("mesh", "gear", "a", "b", 20)])
    with pytest.raises(InputError, match="'b'"):
        analyse_structure(model)
