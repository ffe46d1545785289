"""A drawing that cadlink wrote reads back as the mechanism that it shows."""

from importlib.resources import files

import pytest

import cadlink
from cadlink.exporters.drawings.study import motion_study
from cadlink.geometry.scene import scene_of
from cadlink.solver.errors import InputError
from tests.dxf.drafting import driven_at, kinds, spans


@pytest.mark.parametrize(
    "name", ["coaxial-five-bar.toml", "shaper.toml", "triad.toml", "jansen.dxf", "plates.dxf"]
)
def test_motion_study(tmp_path, name):
    motion = cadlink.motion(cadlink.load(str(files("cadlink.examples") / name)), steps=12)
    (tmp_path / "study.dxf").write_bytes(motion_study(scene_of(motion), motion))
    drawn, read = motion.mechanism, cadlink.load(tmp_path / "study.dxf")
    assert (set(read.bodies), set(read.joints)) == (set(drawn.bodies), set(drawn.joints))
    assert (kinds(read), driven_at(read), read.warnings) == (kinds(drawn), driven_at(drawn), ())
    assert spans(read) == pytest.approx(spans(drawn))
    for point in drawn.points.values():
        assert read.points[point.name].body == point.body


def test_the_picture_of_a_spatial_mechanism_is_refused(tmp_path):
    motion = cadlink.motion(cadlink.load(str(files("cadlink.examples") / "cardan.toml")), steps=12)
    (tmp_path / "study.dxf").write_bytes(motion_study(scene_of(motion), motion))
    with pytest.raises(InputError, match="only a picture"):
        cadlink.load(tmp_path / "study.dxf")
