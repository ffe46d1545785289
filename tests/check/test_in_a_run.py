"""What `run` takes over from its check."""

from dataclasses import replace

import pytest

import cadlink
from cadlink.solver.stress import results
from tests.linkages import example


def test_a_slow_worst_case_is_interpolated_and_says_so(tmp_path, monkeypatch):
    mechanism = example("bennett")
    whole = cadlink.stress(mechanism, steps=360)
    monkeypatch.setattr(results, "SLOW", 0)
    brief = cadlink.run(mechanism, tmp_path, only="check,stress").stress
    assert any("interpolated" in text for text in brief.assumptions)
    assert not any("interpolated" in text for text in whole.assumptions)
    assert brief.time == pytest.approx(whole.time)
    assert brief.peaks.safety == pytest.approx(whole.peaks.safety, rel=0.02)
    for name, own in whole.worst_case.bodies.items():
        found = brief.worst_case.bodies[name].stress
        assert found == pytest.approx(own.stress, abs=0.1 * own.stress.max())
        assert len(brief.statistical.bodies[name].rms_stress) == len(whole.time)


@pytest.mark.parametrize("loaded", [False, True])
def test_a_pass_says_whether_it_covers_any_load(tmp_path, loaded):
    mechanism = example("four-bar")
    mechanism = replace(mechanism, drivers={}, loads={}, gravity=(0, -9.81 * loaded, 0))
    result = cadlink.run(mechanism, tmp_path, only="report", steps=12)
    assert result.verdict == "pass"
    assert ("strength in use is not checked" in result.check.reason) != loaded
    assert ("No change is needed for strength" in result.report.read_text("utf-8")) == loaded
