"""Members measured from flat outlines."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import LineString, MultiLineString, Point, affinity

import cadlink
from cadlink.geometry.members import measure_members
from cadlink.solver.links import describe_links, stiffness_notes, stiffness_warnings, von_mises
from cadlink.solver.model import Outline, Rect, Round
from tests.links.frames import YOUNG, cantilever, held, solved, tip_flexibility

ENDS = [(0, 0), (200, 0)]


def ring(curve):
    return tuple((x, y, 0.0) for x, y in curve.coords[:-1])


def plate(shape, joints, **body):
    outlines = tuple(
        Outline(ring(face.exterior), tuple(map(ring, face.interiors)))
        for face in shapely.get_parts(shape)
    )
    return measure_members(held(joints, outlines=outlines, **({"thickness": 4} | body)))


def pairs(mechanism):
    return sorted("".join(sorted(member.between)) for member in mechanism.bodies["link"].members)


def test_a_plain_bar_is_one_uniform_member():
    (member,) = plate(LineString(ENDS).buffer(6), ENDS).bodies["link"].members
    assert member.sections == (Rect(12, 4),)
    assert (*member.start, *member.end) == pytest.approx((0, 0, 0, 200, 0, 0))


def test_a_tapered_bar_stretches_by_the_logarithm():
    link = solved(plate(shapely.Polygon([(0, -15), (200, -5), (200, 5), (0, 15)]), ENDS))
    assert tip_flexibility(link)[0, 0] == pytest.approx(200 * math.log(3) / (YOUNG * 80), rel=2e-3)


@pytest.mark.parametrize(("centre", "place"), [(0, "at A"), (83, "from A")])
def test_a_pull_is_carried_by_the_net_section_beside_a_hole(centre, place):
    link = solved(plate(LineString(ENDS).buffer(6) - Point(centre, 0).buffer(3), ENDS))
    stresses = von_mises(link.stress_map @ cantilever(link)[:, 0])
    assert stresses.max() == pytest.approx(1 / 24, rel=0.06)
    assert place in link.place(stresses.argmax())


def test_a_bowed_link_gives_by_bending():
    half = math.radians(40)
    angles = np.linspace(-half, half, 81)
    arc = 200 * np.column_stack((np.sin(angles), np.cos(angles)))
    link = solved(plate(LineString(arc).buffer(4), arc[[0, -1]]))
    lever = half * (1 + 2 * math.cos(half) ** 2) - 1.5 * math.sin(2 * half)
    expected = 200**3 * lever / (YOUNG * 4 * 8**3 / 12)
    assert tip_flexibility(link)[0, 0] == pytest.approx(expected, rel=0.03)


def test_a_bell_crank_has_two_arms_and_no_third_side():
    joints = [(0, 0), (150, 100), (150, 0)]
    mechanism = plate(LineString([joints[0], joints[2], joints[1]]).buffer(5), joints)
    beams = held(joints, section=Rect(10, 4), beams=(("A", "C"), ("C", "B")))
    measured, ideal = (np.diag(tip_flexibility(solved(item))) for item in (mechanism, beams))
    assert pairs(mechanism) == ["AC", "BC"]
    assert measured == pytest.approx(ideal, rel=0.01)


@pytest.mark.parametrize("hub", [(100, 0), (100, 40)], ids=["T", "Y"])
def test_arms_that_meet_between_the_joints(hub):
    joints = [(0, 0), (200, 0), (100, 120)]
    link = solved(plate(MultiLineString([(hub, at) for at in joints]).buffer(4), joints))
    path = math.dist(joints[0], hub) + math.dist(hub, joints[2])
    turning = tip_flexibility(link, tip=2)[5, 5]
    assert turning == pytest.approx(path / (YOUNG * 4 * 8**3 / 12), rel=0.06)


def test_a_solid_triangle_is_flagged_but_an_open_one_is_not():
    joints = [(0, 0), (200, 0), (80, 120)]
    whole = shapely.Polygon(joints)
    solid, framed = (plate(shape.buffer(5), joints) for shape in (whole, whole.exterior))
    assert pairs(solid) == pairs(framed) == ["AB", "AC", "BC"]
    assert "link" in stiffness_warnings(describe_links(solid))[0]
    assert not stiffness_warnings(describe_links(framed))


def test_material_that_does_not_reach_across_is_replaced_by_a_bar_and_said():
    mechanism = plate(shapely.MultiPoint(ENDS).buffer(20), ENDS)
    links = describe_links(mechanism)
    assert links["link"].basis == "equivalent"
    assert any("uniform bar" in note for note in stiffness_notes(mechanism, links))


def test_a_stated_section_wins():
    mechanism = plate(LineString(ENDS).buffer(6), ENDS, section=Round(3))
    assert describe_links(mechanism)["link"].members[0].sections == (Round(3),)


@pytest.mark.parametrize("seed", range(8))
def test_turning_and_scaling_a_plate(seed):
    random = np.random.default_rng(seed)
    joints = shapely.MultiPoint(random.uniform(0, 200, (2 + seed % 4, 2)))
    shape = LineString(joints.geoms).buffer(5) - joints.buffer(2)
    angle, factor = random.uniform(0, 360), 10 ** random.uniform(-1, 1)

    def flexibility(angle, factor):
        moved = (affinity.rotate(item, angle, (0, 0)) for item in (shape, joints))
        face, points = (affinity.scale(item, factor, factor, origin=(0, 0)) for item in moved)
        mechanism = plate(face, shapely.get_coordinates(points), thickness=4 * factor)
        assert mechanism.bodies["link"].members
        return factor * np.linalg.eigvalsh(tip_flexibility(solved(mechanism))[:3, :3])

    assert flexibility(angle, factor) == pytest.approx(flexibility(0, 1), rel=0.02)


def test_a_saved_model_is_measured_again_with_its_new_thickness(tmp_path):
    mechanism = plate(LineString(ENDS).buffer(6), ENDS)
    text = cadlink.save(mechanism, tmp_path / "plate.toml").read_text("utf-8")
    thicker = cadlink.loads(text.replace("thickness = 4", "thickness = 8"))
    assert thicker.bodies["link"].members[0].sections == (Rect(12, 8),)
    assert replace(cadlink.loads(text), files=()) == mechanism
