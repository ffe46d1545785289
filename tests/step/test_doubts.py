"""Rival readings, the questions that they raise, and model files from an earlier reading."""

from random import Random

import pytest

import cadlink
from cadlink.examples.four_bar_step import four_bar
from cadlink.solver.errors import InputError
from cadlink.solver.structure import analyse_structure
from tests.step import elements, geared, machines
from tests.step.kit import Design, box, disc, fused, rod, write_step


def load(folder, *lines):
    (folder / "a.toml").write_text("\n".join(('source = "a.step"', *lines)), "utf-8")
    return cadlink.load(folder / "a.toml")


def plug_in_a_barrel():
    """A radial hole runs through both, and holds two pins that meet at the shear line."""
    design, hole = Design(), rod((0, 2, 15), (0, 30, 15), 3)
    body = box((-16, -14, 0), (16, 30, 30)).cut(disc(0, 16, 0, 30), hole)
    design.add("barrel", body, "ground")
    plug = fused(disc(0, 16, 0, 33), box((-4, -20, 30.5), (4, 8, 33)))
    design.add("plug", plug.cut(hole), "plug")
    for start, end in ((2, 7.5), (8.2, 16)):
        design.add("pin", rod((0, start, 15), (0, end, 15), 3))
    return design


def without(assembly, *names):
    for name in names:
        assembly.remove(name)
    return assembly


def test_a_likely_weld_is_overruled_where_nothing_else_could_move():
    plug_in_a_barrel().check(seed=2)


def test_a_plain_four_bar_raises_no_question():
    assert not cadlink.load(four_bar()).questions


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: without(four_bar(), "coupler"), "open chain"),
        (lambda: four_bar().add(box((0, 150, 0), (90, 170, 9)), name="slab"), "What holds slab"),
        (lambda: machines.engine(0.9, cylinder=False).assembly(), "Does piston slide"),
        (lambda: machines.vice(0.9).assembly(), "is a lead screw"),
        (lambda: elements.stepper_axis(0.9).assembly(), "What is the lead"),
        (lambda: elements.worm_drive(0.9).assembly(), "mesh with each other"),
    ],
)
def test_every_answer_works_and_settles_its_question(tmp_path, make, words):
    write_step(make(), tmp_path / "a.step")
    question = next(asked for asked in load(tmp_path).questions if words in asked.text)
    for answer in (answer for answer in question.answers if answer.lines):
        mechanism = load(tmp_path, *answer.lines)
        assert question.text not in [asked.text for asked in mechanism.questions]
        assert analyse_structure(mechanism).mobility >= 1


def test_the_runner_up_is_what_its_answer_gives(tmp_path):
    write_step(machines.vice(0.9).assembly(), tmp_path / "a.step")
    question = next(asked for asked in load(tmp_path).questions if "is a lead" in asked.text)
    kinds = [{j.type for j in load(tmp_path, *a.lines).joints.values()} for a in question.answers]
    assert kinds == [{"prismatic", "revolute", "screw"}, {"prismatic"}]


def test_a_ruling_that_is_no_longer_needed_is_accepted_with_a_note(tmp_path):
    write_step(four_bar(), tmp_path / "a.step")
    mechanism = load(tmp_path, "[import]", 'reading."lid is fixed to base" = false')
    assert len(mechanism.joints) == 4
    assert any("lid is fixed to base" in note for note in mechanism.assumptions)


def test_names_and_corrections_of_an_earlier_reading_still_hold(tmp_path):
    write_step(geared.geared_five_bar(0.9).assembly(), tmp_path / "a.step")
    # The crank was once a link beside its wheel, with a joint between the two.
    mechanism = load(
        tmp_path,
        "[joints]",
        "ground-crank_3.friction = 0.2",
        "crank_3-wheel_1.remove = true",
        'own = { type = "revolute", bodies = ["crank_7", "arm_8"], at = [41.592, 14.608, 0] }',
        "[bodies.crank_3]",
        "mass = 2",
    )
    assert mechanism.joints["ground-wheel_1"].friction == 0.2
    assert mechanism.bodies["wheel_1"].mass == 2
    assert mechanism.joints["own"].bodies == ("wheel_5", "arm_8")
    assert len(mechanism.joints) == 6
    assert any("finds the joint own by itself" in note for note in mechanism.assumptions)
    with pytest.raises(InputError, match="no joint 'ground-crnk_3'"):
        load(tmp_path, "[joints]", "ground-crnk_3.friction = 0.2")


@pytest.mark.parametrize("make", [elements.stepper_axis, elements.cam_and_rocker, geared.planetary])
def test_any_few_parts_give_a_model_that_holds_together(make):
    random, parts = Random(1), make(0.9).parts
    for count in (2, 3, len(parts) // 2, len(parts) - 1):
        design = Design(parts=random.sample(parts, count))
        mechanism = cadlink.load(design.assembly())
        placed = [part.name for body in mechanism.bodies.values() for part in body.parts]
        assert len(set(placed)) == len(placed) == count
        assert not mechanism.joints or analyse_structure(mechanism).mobility >= 0
