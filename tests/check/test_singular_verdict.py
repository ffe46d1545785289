"""A pass does not speak for poses that could not be judged."""

from dataclasses import replace

import pytest

import cadlink
from cadlink.solver.model import Deviation
from tests.linkages import four_bar


@pytest.mark.parametrize(("coupler", "has_change_point"), [(100, True), (110, False)])
def test_a_pass_names_the_poses_that_it_leaves_out(coupler, has_change_point):
    linkage = four_bar(100, 40, coupler, 40 if has_change_point else 80)
    result = cadlink.check(replace(linkage, deviations=(Deviation("ground", "D", (0, 0, 0.01)),)))
    assert result.verdict == "pass"
    assert ("may jam there" in result.reason) == has_change_point
