"""A mechanism's tolerances and clearances, resolved into numbers."""

import math
from dataclasses import replace

import pytest

from cadlink.solver.errors import InputError
from cadlink.solver.model import (
    GROUND,
    MATERIALS,
    Deviation,
    Joint,
    LengthTolerance,
    Manufacture,
    Material,
    Mechanism,
    Round,
    Source,
)
from cadlink.solver.standards import resolve_limits
from tests.links.frames import assembled, held

IT8 = (LengthTolerance("link", ("A", "B"), grade="IT8"),)


def rod(joint=None, body=None, length=450, **changes):
    mechanism = held([(0, 0), (length, 0)], **(body or {}))
    joints = {**mechanism.joints, "A": replace(mechanism.joints["A"], **(joint or {}))}
    return replace(mechanism, joints=joints, **changes)


def test_a_stated_grade_is_centred_and_brings_no_defaults():
    limits = resolve_limits(rod(tolerances=IT8))
    (length,) = limits.lengths
    assert (length.plus_minus, length.direction, length.basis) == (0.0485, (1, 0, 0), "IT8")
    assert (limits.seats, limits.general) == ((), False)
    assert all(play.clearance == play.axial == 0 for play in limits.plays.values())


def test_a_deviation_alone_brings_no_tolerances():
    limits = resolve_limits(rod(deviations=(Deviation("link", "B", (0.1, 0, 0)),)))
    assert limits.lengths == limits.seats == ()


def test_a_silent_model_gets_general_tolerances_and_fits_and_is_told():
    limits = resolve_limits(rod({"diameter": 10, "length": 8}))
    assert [(item.body, item.plus_minus) for item in limits.lengths] == [
        (GROUND, 0.8),
        ("link", 0.8),
    ]
    assert [item.tilt for item in limits.seats] == [math.radians(0.05)] * 2
    play = limits.plays["A"]
    assert (play.clearance, play.greatest, play.tilt) == pytest.approx((0.04, 0.112, 0.005))
    for words in ("ISO 2768-m", "H9/d9", "axial clearance of 0.2 mm"):
        assert words in " ".join(limits.assumptions)


def test_an_import_gets_ordinary_fits_whatever_its_modelled_gap():
    mechanism = rod({"diameter": 10, "modelled_gap": 2}, source=Source("step"), tolerances=IT8)
    assert resolve_limits(mechanism).plays["A"].clearance == 0.04


@pytest.mark.parametrize(
    ("process", "tolerance", "clearance"),
    [("milled", 0.3, 0.013), ("Laser cut", 0.8, 0.1), ("printed", 2, 0.3)],
)
def test_process_presets(process, tolerance, clearance):
    limits = resolve_limits(rod({"diameter": 10}, manufacture=Manufacture(process=process)))
    assert (limits.lengths[0].plus_minus, limits.plays["A"].clearance) == (tolerance, clearance)


@pytest.mark.parametrize("name", ["f", "fine", "ISO 2768-fH"])
def test_a_named_class_covers_only_what_is_not_stated(name):
    backwards = (LengthTolerance("link", ("B", "A"), plus_minus=0.01),)
    limits = resolve_limits(rod(tolerances=backwards, manufacture=Manufacture(name)))
    assert {item.body: item.plus_minus for item in limits.lengths} == {"link": 0.01, GROUND: 0.3}
    assert len(limits.lengths) == 2


def test_bearings_on_one_bore_move_together():
    places = {"A": (0, 0, 0), "B": (100, 0, -20), "C": (100, 0, 20), "D": (50, 40, 5)}
    joints = {name: Joint(name, "revolute", (GROUND, "link"), at) for name, at in places.items()}
    limits = resolve_limits(Mechanism(joints))
    centres, spacing = (item for item in limits.lengths if item.body == "link")
    assert (centres.nominal, centres.direction, centres.together) == (100, (1, 0, 0), ("C",))
    assert (spacing.between, spacing.direction) == (("B", "C"), (0, 0, 1))
    assert {item.joint: item.position for item in limits.seats if item.position} == {"D": 0.6}


def test_a_fit_counts_at_its_tight_end_and_an_interference_is_a_warning():
    running = resolve_limits(rod({"diameter": 25, "fit": "H7/g6"}, tolerances=IT8))
    pressed = resolve_limits(rod({"diameter": 25, "fit": "H7/p6"}, tolerances=IT8))
    assert (running.plays["A"].clearance, running.warnings) == (0.007, ())
    assert pressed.plays["A"].clearance == 0
    assert "A (H7/p6)" in pressed.warnings[0]


@pytest.mark.parametrize(("material", "expansion"), [("aluminium", 23.6e-6), ("steel", 12e-6)])
def test_a_warm_rod_in_a_steel_frame_is_stressed_by_the_difference(material, expansion):
    body = {"material": MATERIALS[material], "section": Round(10)}
    mechanism = rod(body=body, manufacture=Manufacture(temperature_change=50))
    _, stresses = assembled(replace(mechanism, deviations=resolve_limits(mechanism).thermal))
    expected = MATERIALS[material].young * (expansion - 12e-6) * 50
    assert stresses["link"] == pytest.approx(expected, abs=1e-9)


def test_heat_that_may_close_a_clearance_is_a_warning():
    warm, nylon = Manufacture(temperature_change=40), {"material": MATERIALS["nylon"]}
    limits = resolve_limits(rod({"diameter": 20, "clearance": 0.02}, nylon, manufacture=warm))
    assert "materials at A differ in thermal expansion" in limits.warnings[0]


@pytest.mark.parametrize(
    ("mechanism", "message"),
    [
        (rod(manufacture=Manufacture(process="miled")), "manufacture.process.*milled"),
        (rod(manufacture=Manufacture("x")), "manufacture.tolerance_class"),
        (rod(length=4000, tolerances=IT8), r"tolerances\[1\].grade.*3150"),
        (rod(length=0, tolerances=IT8), "at one point"),
        (rod({"diameter": 10, "fit": "H7/t6"}), "joints.A.fit.*t6"),
        (
            rod(
                None, {"material": Material(7e4, 0.3, 1, 9)}, manufacture=Manufacture(None, None, 9)
            ),
            "bodies.link.material.*expansion",
        ),
    ],
)
def test_what_cannot_be_resolved_is_refused_with_its_place(mechanism, message):
    with pytest.raises(InputError, match=message):
        resolve_limits(mechanism)
