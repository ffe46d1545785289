"""The shape of a strained link, against beam formulas."""

import numpy as np
from pytest import approx

import cadlink

STIFFNESS = 210_000 * np.pi * 10**4 / 64
BAR = 'section = { shape = "round", diameter = 10 }, mass = 1e-9'


def test_a_loaded_arm_bends_as_a_cantilever():
    check = cadlink.check(
        cadlink.loads(f"""units = "mm"
joints.A = {{ type = "revolute", bodies = ["ground", "arm"], at = [0, 0] }}
bodies.arm = {{ {BAR} }}
points.tip = {{ body = "arm", at = [500, 0] }}
drivers.m = {{ joint = "A", range = [-10, 10] }}
joints.B = {{ type = "fixed", bodies = ["arm", "hook"], at = [500, 0] }}
bodies.hook = {{ rigid = true, mass = 1e-9 }}
loads.w = {{ body = "hook", at = [500, 0], force = [0, -20, 0] }}""")
    )
    shape = check.deformation.links["arm"]
    x = shape.points[:, 0]
    sag = -20 * x**2 * (3 * 500 - x) / 6 / STIFFNESS
    # The link is placed with both its joints as near to where they were as can be.
    assert shape.shifts[:, 1] == approx(sag - sag.min() * x / 500, abs=0.004)
    assert check.deformation.largest == approx(20 * 500**3 / STIFFNESS / 9 / 3**0.5, rel=0.01)


def test_nothing_is_bent_where_nothing_is_loaded():
    arm = 'joints.A = { type = "revolute", bodies = ["ground", "arm"], at = [0, 0] }'
    assert cadlink.check(cadlink.loads(arm)).deformation is None
