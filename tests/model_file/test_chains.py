"""Denavit-Hartenberg tables against closed forms."""

import math

import pytest
from pytest import approx

import cadlink
from cadlink.exporters.model_file.syntax import value


def chain(rows, convention="standard", more='tip = "tip"'):
    header = f'units = "mm"\n[chains.J]\nconvention = "{convention}"\n{more}\n'
    return cadlink.loads(f"{header}rows = {value(rows)}")


def test_both_conventions_place_an_elbow_arm_alike():
    waist, shoulder, elbow = 30, 40, -70
    standard = chain(
        [
            {"d": 50, "alpha": 90, "theta": waist},
            {"a": 200, "theta": shoulder},
            {"a": 150, "theta": elbow},
        ]
    )
    modified = chain(
        [
            {"d": 50, "theta": waist},
            {"alpha": 90, "theta": shoulder},
            {"a": 200, "theta": elbow},
            {"a": 150},
        ],
        "modified",
    )
    a, b, c = map(math.radians, (waist, shoulder, shoulder + elbow))
    reach = 200 * math.cos(b) + 150 * math.cos(c)
    tip = reach * math.cos(a), reach * math.sin(a), 50 + 200 * math.sin(b) + 150 * math.sin(c)
    for arm in (standard, modified):
        assert arm.points["tip"].at == approx(tip)
        assert arm.joints["J3"].axis == approx((math.sin(a), -math.cos(a), 0))


def bennett(error=0.0, stretch=1.0):
    """Bennett's loop: a / sin(alpha) is the same for both pairs of links."""
    alpha, beta, first = math.radians(30), math.radians(60), math.radians(50)
    ratio = math.sin((beta + alpha) / 2) / math.sin((beta - alpha) / 2)
    second = math.degrees(2 * math.atan(ratio / math.tan(first / 2)))
    a, b = 200 * math.sin(alpha), 200 * math.sin(beta)
    rows = [(a, 30, 50), (b, 60, second + error), (a * stretch, 30, -50), (b, 60, -second)]
    table = [dict(zip(("a", "alpha", "theta"), row, strict=True)) for row in rows]
    return chain(table, more="closed = true")


def test_rough_angles_close_to_bennetts_formula():
    exact, rough = bennett(), bennett(error=3)
    assert exact.joints["J4"].bodies == ("J_link3", "ground")
    assert not exact.assumptions
    assert "closing error" in rough.assumptions[0]
    for name, joint in exact.joints.items():
        assert rough.joints[name].at == approx(joint.at, abs=1e-8)


def test_a_loop_that_cannot_close_is_refused():
    with pytest.raises(cadlink.InputError, match=r"line 2, chains\.J: the chain does not close"):
        bennett(stretch=1.05)
