"""Every result shows itself in Jupyter, and the plots put numbers where their axes say."""

import re
from html.parser import HTMLParser

import numpy as np
import pytest

import cadlink
from cadlink.exporters.report.plots import Plot, PlotAxis, draw_plot
from tests.exports import models


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    ("analyse", "expected"),
    [
        (lambda m, _: cadlink.check(m), "What to change"),
        (lambda m, _: cadlink.motion(m, 12), "Time ratio"),
        (lambda m, _: cadlink.forces(m, 12), "Driving torque"),
        (lambda m, _: cadlink.stress(m, 12, builds=20), "Point M deviates from its path"),
        (lambda m, _: cadlink.simulate(m, 12, 0.05), "drift"),
        (lambda m, _: cadlink.assemble(m), "Solutions"),
        (lambda m, _: cadlink.interference(m, 12), "Closest approach"),
        (lambda m, out: cadlink.export(m, "glb", out, steps=4), "motion.glb"),
        (lambda m, out: cadlink.run(m, out, steps=12, only="check,motion"), "Time ratio"),
    ],
)
def test_a_result_shows_itself_and_its_names_stay_text(tmp_path, analyse, expected):
    result = analyse(cadlink.loads(models.hostile_text()), tmp_path)
    shown = Parsed(result._repr_html_())
    assert expected in shown.text
    assert not {"script", "img"} & set(shown.tags)
    assert all(sentence.replace("`", "") in shown.text for sentence in result.assumptions)


@pytest.mark.parametrize("seed", range(8))
def test_a_curve_can_be_read_back_from_its_axis_and_keeps_its_peak(seed):
    chance = np.random.default_rng(seed)
    time = np.linspace(0, 1, 20_000)
    values = 10.0 ** chance.uniform(-3, 5) * (chance.uniform(-9, 9) + np.sin(7 * time))
    values[chance.integers(len(time))] = values.max() + np.ptp(values)
    html = draw_plot(Plot("", "mm", time, {"a": values}), PlotAxis("time", "s", time, time))
    labels = re.findall(r'class="level"[^>]*><span>([^<]+)', html)
    low, *_, high = (float(label.replace("−", "-")) for label in labels)
    down = np.array(re.findall(r"[ML][\d.]+ (-?\d+)", re.search(r' d="([^"]+)', html)[1]), float)
    read = high - down / 1000 * (high - low)
    assert len(read) < 2000
    assert (read.min(), read.max()) == pytest.approx(
        (values.min(), values.max()), abs=(high - low) / 500
    )
