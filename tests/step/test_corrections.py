"""Hints, the lines that the import offers, and a model file after the design has changed."""

import io

import cadquery as cq
import numpy as np
import pytest
from PIL import Image

import cadlink
from cadlink.examples.four_bar_step import four_bar
from cadlink.geometry.palette import link_colours
from cadlink.solver.errors import InputError
from cadlink.solver.structure import analyse_structure
from tests.step import careless, machines
from tests.step.kit import box, write_step


def mobility(mechanism):
    return analyse_structure(mechanism).mobility


def parts(mechanism, body):
    return [part.name for part in mechanism.bodies[body].parts if not part.hardware]


@pytest.mark.parametrize(
    "ground", ["crank", "Crank", [(0, 0), (20, 34.6)], [(0, 0, 3), (20, 35, 9)]]
)
def test_ground_by_name_or_by_its_pivots(ground):
    mechanism = cadlink.load(four_bar(), ground=ground)
    assert parts(mechanism, "ground") == ["crank"]
    assert mobility(mechanism) == 1


def test_fixed_pivots_where_no_frame_is_modelled():
    mechanism = cadlink.load(four_bar(), ignore="base", ground=[(0, 0), (100, 0)])
    assert (parts(mechanism, "ground"), mobility(mechanism), mechanism.warnings) == ([], 1, ())


def test_merge_separate_and_driver():
    assert parts(cadlink.load(four_bar(), merge=["rocker,ground"]), "ground") == ["base", "rocker"]
    design = careless.cover_on_one_screw_hole(0.9).assembly()
    mechanism = cadlink.load(design, separate="cover", driver=(100, 0))
    assert mechanism.joints["ground-cover"].diameter == 2
    assert [driver.joint for driver in mechanism.drivers.values()] == ["ground-rocker1"]


@pytest.mark.parametrize(
    ("hints", "cause"),
    [
        ({"ground": "bsae"}, "did you mean 'base'"),
        ({"ground": (50, 500)}, "no pivot or hole at 50, 500"),
        ({"merge": ["crank,lid"]}, "no part 'lid'"),
        ({"thickness": 3}, "for drawings"),
    ],
)
def test_a_hint_that_finds_nothing_is_refused(hints, cause):
    with pytest.raises(InputError, match=cause):
        cadlink.load(four_bar(), **hints)


def test_a_missing_cylinder_is_mended_by_the_line_offered_or_by_a_hint(tmp_path):
    path = write_step(machines.engine(0.0, cylinder=False).assembly(), tmp_path / "engine.step")
    (warning,) = cadlink.load(path).warnings
    line = warning[warning.index("guide = ") :]
    (tmp_path / "a.toml").write_text(f'format = 1\nsource = "engine.step"\n[joints]\n{line}\n')
    for mechanism in (cadlink.load(tmp_path / "a.toml"), cadlink.load(path, slider="125,0@0")):
        (slide,) = (joint for joint in mechanism.joints.values() if joint.type == "prismatic")
        assert not mechanism.warnings
        assert cadlink.motion(mechanism, steps=8).joints[slide.name].stroke == pytest.approx(50)


def test_an_island_is_held_still_with_a_warning():
    both = cq.Assembly().add(four_bar(), name="one")
    both.add(four_bar(), name="two", loc=cq.Location((7, 200, 0)))
    mechanism = cadlink.load(both)
    assert (parts(mechanism, "ground"), mobility(mechanism)) == (["base_1", "base_2"], 2)
    assert "Nothing joins base_" in mechanism.warnings[0]


def test_parts_that_are_not_mated():
    loose = cq.Assembly().add(box((0, 0, 0), (9, 9, 9))).add(box((20, 0, 0), (25, 9, 9)))
    assert "No joint was found" in cadlink.load(loose).warnings[0]


def test_corrections_outlive_a_new_export(tmp_path):
    write_step(four_bar(), tmp_path / "arm.step")
    found = cadlink.import_model(tmp_path / "arm.step", tmp_path / "arm.toml")
    line = '# coupler-rocker.type = "revolute"'
    text = found.model.read_text("utf-8")
    assert line in text
    found.model.write_text(text.replace(line, 'coupler-rocker.type = "spherical"'), "utf-8")

    changed = cq.Assembly(name="revision", loc=cq.Location((5, 6, 7), (1, 1, 0), 40))
    for child in reversed(four_bar(crank=30, coupler=70, rocker=110).children):
        changed.add(child.obj, name=child.name)
    write_step(changed, tmp_path / "arm.step")
    mechanism = cadlink.load(found.model)
    assert mechanism.joints.keys() == found.joints.keys()
    assert mechanism.joints["coupler-rocker"].type == "spherical"

    picture = np.asarray(Image.open(io.BytesIO(found.picture.read_bytes())), float).reshape(-1, 3)
    hues = picture / np.maximum(picture.sum(axis=1, keepdims=True), 1)
    for colour in list(link_colours(found.mechanism).values())[1:]:
        assert (np.abs(hues - np.divide(colour, sum(colour))).max(axis=1) < 0.01).sum() > 3000
