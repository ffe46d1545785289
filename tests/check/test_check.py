"""The verdict, its reason and the advice; each remedy is built and checked again."""

import math
from dataclasses import replace

import pytest

import cadlink
from cadlink.solver.model import (
    Body,
    BodyLoad,
    Deviation,
    Driver,
    JointLoad,
    LengthTolerance,
    Manufacture,
)
from tests.cli.running import cadlink_command
from tests.forces.models import loaded
from tests.linkages import example, four_bar, four_bar_at, hinge, joint, mechanism, scissor
from tests.stress.models import ROD, of_bars, parallelogram, too_long

EULER = math.pi**2 * 210_000 * 100**2 / (4 * math.pi) / 450**2


def loose_rod(amount):
    return parallelogram(tolerances=[LengthTolerance("rod2", ("E", "F"), amount)])


@pytest.mark.parametrize(("share", "verdict"), [(0.99, "pass"), (1.01, "fail")])
def test_the_verdict_turns_at_the_buckling_load_however_few_the_steps(share, verdict):
    result = cadlink.check(loose_rod(share * EULER / ROD), 1)
    assert (result.verdict, result.peaks.mode, result.peaks.body) == (verdict, "buckling", "rod2")
    assert result.peaks.safety == pytest.approx(1 / share, rel=1e-3)
    assert (result.statistical is not None) == (verdict == "fail")


def test_a_pull_does_not_buckle_and_working_loads_add_to_the_errors():
    design = loaded(parallelogram(deviations=too_long(-0.05)), JointLoad("work", "D", -60.0))
    result = cadlink.check(design, 8)
    # With the second rod's cranks in line with it, the first rod carries the whole torque.
    assert result.worst_case.bodies["rod1"].stress[1] == pytest.approx(10, abs=0.1)
    assert result.worst_case.bodies["rod2"].stress[1] == pytest.approx(ROD * 0.05 / 100, abs=0.1)
    assert "working loads cause" in result.reason


def test_the_advice_holds_and_is_not_wasteful():
    design = replace(loose_rod(0.3), manufacture=Manufacture(safety_factor=2.0))
    advice = cadlink.check(design).advice
    limit = EULER / ROD / 2
    assert 0.95 * limit < advice.tolerances[0].limit <= limit
    assert advice.tolerances[0].grade == "IT9"
    assert cadlink.stress(loose_rod(advice.tolerances[0].limit), 4).peaks.safety >= 2

    def opened(factor):
        gaps = advice.clearances.items()
        joints = {n: replace(design.joints[n], clearance=factor * own.clearance) for n, own in gaps}
        return cadlink.stress(replace(design, joints={**design.joints, **joints}), 4).peaks.safety

    assert opened(1.0) >= 2 > opened(0.88)


def test_a_link_that_the_loads_alone_break_is_named():
    design = of_bars(mechanism([hinge("A", "ground", "arm", 0)], ["A"]), 5.0)
    result = cadlink.check(loaded(design, BodyLoad("weight", "arm", (200, 0, 0), (0, -20, 0))))
    assert result.peaks.bodies["arm"].stress == pytest.approx(4000 / (math.pi * 125 / 32), rel=1e-3)
    assert result.verdict == "fail"
    assert result.advice.sentences[0].startswith("Make arm stronger")


def test_a_loop_of_rigid_bodies_binds_until_it_has_clearance():
    design = parallelogram(deviations=too_long(0.05))
    design = replace(design, bodies={name: Body(name, rigid=True) for name in design.bodies})
    result = cadlink.check(design)
    assert result.verdict == "fail"
    assert "F" in result.peaks.binding
    gaps = result.advice.clearances.items()
    joints = {name: replace(design.joints[name], clearance=own.clearance) for name, own in gaps}
    assert joints["F"].clearance < 0.05
    assert cadlink.check(replace(design, joints={**design.joints, **joints})).verdict == "pass"


def test_what_cannot_move_fails_but_a_shaft_that_only_spins_does_not():
    truss = [
        hinge("A", "ground", "a", 0),
        hinge("B", "a", "b", 50 + 40j),
        hinge("C", "ground", "b", 100),
    ]
    result = cadlink.check(mechanism(truss, ["A"]))
    assert (result.verdict, result.reason) == (
        "fail",
        "The mechanism cannot move: its joints allow no degree of freedom.",
    )
    assert result.bodies["ground"].mass is None
    assert cadlink.check(example("three-bearing-shaft")).verdict == "pass"


@pytest.mark.parametrize("analysis", ["check", "forces", "stress"])
def test_too_many_loops_are_refused_before_any_work(analysis):
    with pytest.raises(cadlink.AnalysisError, match="at most 200 loops"):
        getattr(cadlink, analysis)(scissor(500))


def test_a_jam_fails():
    slide = joint("S", "prismatic", "ground", "drawer", 0, (1, 0, 0), friction=0.3, length=10.0)
    push = Driver("hand", point="knob", along=(1, 0, 0), speed=10.0)
    design = mechanism([slide], [push], [("knob", "drawer", 50j)])
    result = cadlink.check(loaded(design, JointLoad("work", "S", -1.0)))
    assert (result.verdict, result.reason[:13]) == ("fail", "Friction jams")


def test_it_says_where_small_error_theory_ends():
    def doubts(design):
        return [w for w in cadlink.check(design).warnings if "near a singular pose" in w]

    assert doubts(four_bar_at(0j, 40 * 1j**0.7, 100 + 40 * 1j**0.7, 100 + 0j))
    assert not doubts(four_bar())


def test_a_rocking_driver_is_not_failed_for_inertia_that_no_driver_could_cause():
    result = cadlink.check(replace(four_bar(100, 70, 40, 80), gravity=(0, -9.81, 0)))
    assert result.verdict == "pass"
    assert any("Inertia is left out" in note for note in result.assumptions)


def test_the_command_fails_a_skew_hinge_and_writes_redesigns_that_pass(tmp_path):
    skew = Deviation("ground", "D", tilt=(0.05, 0.0, 0.0))
    path = cadlink.save(replace(of_bars(four_bar(), 8.0), deviations=(skew,)), tmp_path / "m.toml")
    outcome = cadlink_command("check", path, "-o", tmp_path / "out", "--verbose")
    assert outcome.status == cadlink_command("stress", path, "--steps", 4).status == 1
    assert outcome.out.startswith("FAIL: As built")
    assert "formula gives -2" in outcome.out
    again = cadlink_command("check", tmp_path / "out" / "redesign_1.toml", "--json")
    assert (again.status, again.json["structure"]["redundant_constraints"]) == (0, 0)


def test_a_verdict_names_the_defaults_that_it_rests_on():
    assert "depends on assumed tolerances" in cadlink.check(four_bar()).reason
    assert "depends on" not in cadlink.check(example("double-parallelogram-it5")).reason


def test_a_table_on_four_balls_is_judged_as_drawn_though_nothing_can_drive_it():
    feet = [joint(f"F{i}", "ball_on_plane", "ground", "table", 200 * 1j**i) for i in range(4)]
    load = BodyLoad("weight", "table", (100.0, 0.0, 0.0), (0.0, 0.0, -80.0))
    table = replace(mechanism(feet), loads={"weight": load}, deviations=(Deviation("table", "F0"),))
    lift = [cadlink.forces(table).joints[f"F{i}"].force[0, 2] for i in range(4)]
    assert (sum(lift), 200 * (lift[0] - lift[2])) == pytest.approx((80, 80 * 100))
    assert cadlink.check(table).verdict == "pass"


def test_a_chain_of_ball_ended_rods_hangs_from_its_first_ball():
    balls = [joint("A", "spherical", "ground", "a", 0), joint("B", "spherical", "a", "b", -100j)]
    load = BodyLoad("weight", "b", (0.0, -200.0, 0.0), (0.0, -50.0, 0.0))
    forces = cadlink.forces(replace(mechanism(balls), loads={"weight": load}))
    assert forces.joints["A"].force[0] == pytest.approx([0, 50, 0], abs=1e-6)


@pytest.mark.parametrize(("side_load", "weakened"), [(1.0, False), (100.0, True)])
def test_a_redesign_that_the_working_loads_would_break_says_so(side_load, weakened):
    bars = four_bar()
    middle = tuple((b + c) / 2 for b, c in zip(*(bars.joints[n].at for n in "BC"), strict=True))
    push = BodyLoad("side", "coupler", middle, (0.0, 0.0, side_load))
    result = cadlink.check(loaded(bars, push))
    for design in result.redesigns:
        safety = cadlink.check(design.mechanism).peaks.safety
        assert (f"safety factor {safety:.3g}" in design.summary) == weakened
        assert (safety < min(result.peaks.safety, 1.5)) == weakened == bool(design.cautions)
    assert result.redesigns
