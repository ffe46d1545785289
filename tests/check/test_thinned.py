"""Models and drawings with pieces dropped end in a result or a refusal, never in a fault."""

import json
import tomllib
from contextlib import suppress
from pathlib import Path
from random import Random

import ezdxf
import pytest

import cadlink
from cadlink.cli.brief import brief
from cadlink.exporters.model_file import tables_text

EXAMPLES = Path(__file__).parents[2] / "examples"
MODELS = ("four-bar", "slider-crank", "five-bar-robot", "bennett", "cam", "bricard")
DRAWINGS = ("four-bar", "jansen")


def thinned_model(random, folder):
    model = tomllib.loads((EXAMPLES / f"{random.choice(MODELS)}.toml").read_text("utf-8"))
    joints = list(model["joints"].items())
    kept = dict(random.sample(joints, random.randint(1, len(joints))))
    path = folder / "thin.toml"
    path.write_text(tables_text({"units": "mm", "joints": kept}), "utf-8")
    return path


def thinned_drawing(random, folder):
    drawing = ezdxf.readfile(EXAMPLES / f"{random.choice(DRAWINGS)}.dxf")
    entities = list(drawing.modelspace())
    for entity in random.sample(entities, random.randint(1, len(entities) - 1)):
        entity.destroy()
    drawing.saveas(folder / "thin.dxf")
    return folder / "thin.dxf"


@pytest.mark.parametrize("thinned", [thinned_model, thinned_drawing])
@pytest.mark.parametrize("seed", range(6))
def test_what_is_left(thinned, seed, tmp_path):
    path = thinned(Random(seed), tmp_path)
    with suppress(cadlink.CadlinkError):
        run = cadlink.run(path, tmp_path / "out", steps=8, frames=1, skip="step,stl,interference")
        json.dumps(run.to_dict(), allow_nan=False)
        assert run.check is None or len(" ".join(brief(run.check)).split()) <= 250
