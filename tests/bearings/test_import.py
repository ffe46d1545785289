"""Bearings and rails as they are read from solids."""

import cadquery as cq
import pytest
from pytest import approx

import cadlink
from cadlink.examples.bearing_steps import line_shaft
from tests.step.kit import Design, box, fused, rod


def along_x(start, end, diameter, bore=0.0):
    return rod((start, 0, 30), (end, 0, 30), diameter, bore)


def only_joint(mechanism):
    (joint,) = mechanism.joints.values()
    return joint


def lever(start, end, bore):
    return box((start, -10, 20), (end, 90, 40)).cut(along_x(start, end, bore))


def housing(walls, bore):
    """One solid: a foot, and walls that are bored through."""
    foot = box((walls[0][0], -40, -10), (walls[-1][1], 40, 0))
    posts = (box((start, -25, 0), (end, 25, 55)) for start, end in walls)
    return fused(foot, *posts).cut(along_x(walls[0][0], walls[-1][1], bore))


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    for name in ("line-shaft.toml", "carriage.step"):
        cadlink.example(name, folder)
    return folder


def test_each_bush_of_the_line_shaft_is_a_bearing_and_the_collars_locate_one(examples):
    joint = only_joint(cadlink.load(examples / "line-shaft.step"))
    assert [(b.at[0], b.length, b.locates) for b in joint.bearings] == [
        (0, 30, True),
        (200, 30, False),
        (400, 30, False),
    ]
    assert joint.bearings[1].parts[0] == ("bush_2", "block_2")


def test_a_part_out_of_place_is_its_bearing_out_of_place(examples):
    text = (examples / "line-shaft.toml").read_text() + "[bodies.ground]\nrigid = true\n"
    results = []
    for index, error in enumerate(
        [
            'part = "block_2"',
            'part = "bush_2"',
            'body = "ground"\njoint = "ground-shaft"\nbearing = 2',
        ]
    ):
        (path := examples / f"{index}.toml").write_text(text.replace('part = "block_2"', error))
        results.append(cadlink.stress(cadlink.load(path), steps=2))
    assert results[0].verdict == "fail"
    assert [r.bearings[1].force for r in results] == approx([results[0].bearings[1].force] * 3)


def test_a_part_that_seats_nothing_is_refused(examples):
    (path := examples / "bed.toml").write_text(
        (examples / "line-shaft.toml").read_text().replace('"block_2"', '"bed"')
    )
    with pytest.raises(cadlink.InputError, match=r"no joint bears on 'bed'.*block_1"):
        cadlink.load(path)


def test_the_carriage_runs_on_two_rails_and_binds_at_an_end(examples):
    mechanism = cadlink.load(examples / "carriage.step")
    for joint in mechanism.joints.values():
        assert [bearing.at[0] for bearing in joint.bearings] == [170, 230]
        assert [(s.at[0], s.length) for s in joint.rail.supports] == [(-10, 20), (410, 20)]
    run = cadlink.run(mechanism, examples / "out", steps=12, only=["check", "report"])
    result = run.check
    assert result.peaks.bodies["rail_front"].stress > 0
    assert "rail_front</td>" in run.report.read_text("utf-8")
    assert abs(result.extra_effort.peak_position) > 120
    assert result.standing == "review"
    assert "aligned parallel" in result.questions[0].text


@pytest.mark.parametrize("seed", range(2))
def test_bearings_are_found_however_the_file_is_turned_and_named(seed):
    design = Design()
    for name, child in line_shaft((0, 45, 300)).objects.items():
        if child.obj is not None:
            design.add(name, child.obj)
    joint = only_joint(cadlink.load(design.disguised(seed)[0]))
    places = sorted(cq.Vector(b.at).dot(cq.Vector(joint.axis).normalized()) for b in joint.bearings)
    assert sorted([places[1] - places[0], places[2] - places[1]]) == approx([45, 255], abs=1e-3)
    assert sum(bearing.locates for bearing in joint.bearings) == 1


def test_an_ordinary_fork_bears_in_both_cheeks_and_passes():
    design = Design()
    design.add("base", housing([(0, 8), (24, 32)], 10.04))
    design.add("lever", fused(lever(8.5, 23.5, 10), along_x(-2, 34, 10)))
    mechanism = cadlink.load(design.assembly())
    assert [bearing.at[0] for bearing in only_joint(mechanism).bearings] == [4, 28]
    result = cadlink.check(mechanism)
    assert (result.standing, result.structure.redundant_within_joints) == ("pass", 4)


def test_a_shaft_in_two_ball_bearings_of_one_housing_passes():
    design = Design()
    design.add("base", housing([(0, 7), (73, 80)], 22))
    design.add("shaft", fused(along_x(-5, 100, 8), box((88, -5, 25), (100, 60, 35))))
    for name, start in (("left", 0), ("right", 73)):
        design.add(name, along_x(start, start + 7, 22, 8))
    result = cadlink.check(cadlink.load(design.assembly()))
    assert [(bearing.at[0], bearing.kind) for bearing in result.bearings] == [
        (3.5, "rolling"),
        (76.5, "rolling"),
    ]
    assert result.standing == "pass"


def test_a_servo_bears_at_its_horn_and_at_its_idler():
    case = box((0, -40, 10), (36, 12, 50)).cut(along_x(0, 5, 3))
    cheeks = (box((x, -8, 22), (x + 3, 50, 38)) for x in (-3.5, 37))
    bracket = fused(*cheeks, box((-3.5, 47, 22), (40, 50, 38)))
    design = Design()
    design.add("base", fused(case, along_x(36, 40, 6)))
    design.add("bracket", bracket.cut(along_x(-4, 0, 3), along_x(36, 41, 6)))
    joint = only_joint(cadlink.load(design.assembly()))
    assert [bearing.at[0] for bearing in joint.bearings] == approx([-2, 38.5])
