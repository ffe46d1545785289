"""Members measured from solids."""

import math

import cadquery as cq
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import cadlink
from benchmarks.calculix import SPECIMENS, bar, beam_flexibility
from cadlink.geometry.members import measure_members
from cadlink.solver.arrays import vector
from cadlink.solver.links import describe_links
from cadlink.solver.model import GROUND, Body, Joint, Mechanism, Part, Rect
from tests.links.frames import SHEAR, YOUNG, cantilever, held, solved, tip_flexibility

ENDS = [(0, 0, 0), (200, 0, 0)]


def built(shapes, joints=ENDS, axis=(0, 0, 1), hardware=(), placement=None):
    placement = np.eye(4) if placement is None else placement
    parts = tuple(
        Part(f"part {index}", shape.val().wrapped, placement, hardware=index in hardware)
        for index, shape in enumerate(shapes)
    )
    return measure_members(held(joints, axis, parts=parts))


def layer(z, thickness=4):
    return bar((0, 0, z), (200, 0, z), 12, thickness)


def test_a_link_in_another_layer_is_bent_by_a_pull():
    link = solved(built([layer(5)]))
    area, moment = 48, 12 * 4**3 / 12
    assert tip_flexibility(link)[0, 0] == pytest.approx(200 / YOUNG * (1 / area + 25 / moment))
    assert link.stress(cantilever(link)[:, 0]) == pytest.approx(1 / area + 5 * 2 / moment)


def test_twin_plates_share_a_pull_and_buckle_each_alone():
    link = solved(built([layer(-6, 2), layer(6, 2)]))
    assert [member.sections for member in link.members] == [(Rect(12, 2),)] * 2
    assert tip_flexibility(link)[0, 0] == pytest.approx(200 / (YOUNG * 48))
    assert link.buckling_loads == pytest.approx([math.pi**2 * YOUNG * 8 / 200**2] * 2)


def test_touching_plates_are_one_and_hardware_is_left_out():
    mechanism = built([layer(-1, 2), layer(1, 2), layer(20)], hardware=[2])
    assert [member.sections for member in mechanism.bodies["link"].members] == [(Rect(12, 4),)]


def test_a_stepped_shaft_twists_as_its_lengths_in_series():
    thin, thick = (cq.Workplane("YZ").circle(r).extrude(n) for r, n in ((5, 200), (8, 70)))
    link = solved(built([thin.union(thick)], axis=(1, 0, 0)))
    expected = (70 / 8**4 + 130 / 5**4) / (SHEAR * math.pi / 2)
    assert tip_flexibility(link)[3, 3] == pytest.approx(expected, rel=0.025)


def test_a_tube_is_hollow():
    link = solved(built([cq.Workplane("YZ").circle(10).circle(9).extrude(200)]))
    polar = math.pi / 2 * (10**4 - 9**4)
    assert tip_flexibility(link)[3, 3] == pytest.approx(200 / (SHEAR * polar), rel=0.025)


def test_a_placed_part_is_measured_where_it_stands():
    placement = np.eye(4)
    placement[:3, :3] = turn = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
    placement[:3, 3] = (400, -30, 90)
    specimen = SPECIMENS["joggled link"]()
    joints = np.array(specimen.joints) @ turn.T + placement[:3, 3]
    link = solved(built([specimen.solid], joints, turn[:, 2], placement=placement))
    both = np.kron(np.eye(2), turn)
    found = np.diag(both.T @ tip_flexibility(link) @ both)
    assert found == pytest.approx(np.diag(beam_flexibility(specimen)[0]), rel=0.01)


def test_copies_of_a_link_get_the_same_beams_each_in_its_place():
    specimen, turn = SPECIMENS["bell crank"](), np.eye(4)
    turn[:3, :3], turn[:3, 3] = Rotation.from_rotvec([0, 0, 2.0]).as_matrix(), (300, 0, 20)
    solid, joints = specimen.solid.val().wrapped, {}
    for body, placement, names in (("one", np.eye(4), "ABC"), ("two", turn, "FDE")):
        for name, at in zip(names, specimen.joints, strict=True):
            joints[name] = Joint(
                name, "revolute", (GROUND, body), vector((placement @ (*at, 1))[:3])
            )
    joints = dict(sorted(joints.items()))
    one, two = (Body(n, parts=(Part(n, solid, p),)) for n, p in (("one", np.eye(4)), ("two", turn)))
    together = measure_members(Mechanism(joints, {"one": one, "two": two}))
    alone = measure_members(Mechanism(joints, {"two": two}))
    found, expected = (tip_flexibility(solved(item, "two"), 0, 2) for item in (together, alone))
    assert np.diag(found) == pytest.approx(np.diag(expected), rel=0.01)


def test_a_block_is_not_taken_for_a_beam():
    piston = built([cq.Workplane("YZ").circle(40).extrude(60)], [(25, 0, 0), (30, 0, 0)])
    assert piston.bodies["link"].members == ()


#: mm/N along x and z, at B with A held: CalculiX 2.20 (benchmarks/calculix.py).
SOLID_ELEMENTS = {
    "connecting rod": (9.116e-06, 0.01931),
    "joggled link": (0.0004276, 0.07393),
    "bell crank": (0.004365, 0.03047),
    "twin plates": (8.452e-06, 0.02066),
    "curved link": (0.0003388, 0.02912),
}


@pytest.mark.parametrize("name", SOLID_ELEMENTS)
def test_slender_links_are_within_a_tenth_of_solid_elements(name):
    flexibility, stubby = beam_flexibility(SPECIMENS[name]())
    assert not stubby
    assert flexibility[[0, 2], [0, 2]] == pytest.approx(SOLID_ELEMENTS[name], rel=0.1)


def test_measured_members_survive_in_a_model_file(tmp_path):
    specimen = SPECIMENS["bell crank"]()
    mechanism = built([specimen.solid], specimen.joints)
    again = cadlink.load(cadlink.save(mechanism, tmp_path / "crank.toml"))
    assert describe_links(again)["link"].basis == "measured"
    assert solved(again).flexibility == pytest.approx(solved(mechanism).flexibility)
