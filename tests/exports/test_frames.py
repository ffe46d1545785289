"""STEP and STL frames, read back by CadQuery and trimesh."""

import json
import re
import tracemalloc

import cadquery as cq
import numpy as np
import pytest
import trimesh

import cadlink
from cadlink.exporters.frames.step import _StepDocument
from cadlink.exporters.frames.step_template import Template, marks
from cadlink.geometry.solids import build_solids
from tests.exports import models
from tests.linkages import example


def placed(pose, point):
    return pose[:3, :3] @ point + pose[:3, 3]


def read_step(path):
    """Each instance's placed solid, and its colour."""
    assembly = cq.Assembly.importStep(str(path))
    return {
        name.partition("/")[2]: (shape.moved(location), colour)
        for shape, name, location, colour in assembly
    }


def shells(path):
    return trimesh.load(path).split(only_watertight=False, repair=False)


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_generated_links_have_their_holes_where_the_solver_puts_the_joints(tmp_path, capfd):
    mechanism = models.four_bar()
    cadlink.export(mechanism, "step", tmp_path, steps=5)
    assert capfd.readouterr() == ("", "")
    motion = cadlink.motion(mechanism, steps=5)
    for sample in (0, 2, 4):
        solids = read_step(tmp_path / f"frame_{sample:04d}.step")
        assert all(solid.isValid() and len(solid.Solids()) == 1 for solid, _ in solids.values())
        for body in ("crank", "coupler", "rocker"):
            circles = [e for e in solids[body][0].Edges() if e.geomType() == "CIRCLE"]
            holes = np.array([e.arcCenter().toTuple()[:2] for e in circles if e.IsClosed()])
            for joint in mechanism.joints_of(body):
                at = placed(motion.bodies[body].placement[sample], joint.at)[:2]
                assert np.linalg.norm(holes - at, axis=1).min() < 1e-6


@pytest.mark.parametrize("patched", [True, False], ids=["from a template", "by the kernel"])
def test_step_frames_keep_the_sources_solids_names_and_colours(tmp_path, monkeypatch, patched):
    if not patched:
        monkeypatch.setattr(Template, "of", lambda *_: None)
    mechanism = models.with_source_solids()
    cadlink.export(mechanism, "step", tmp_path, steps=3)
    motion, solids = cadlink.motion(mechanism, steps=3), read_step(tmp_path / "frame_0001.step")
    assert len(solids) == 6
    for body in mechanism.bodies.values():
        pose = motion.bodies[body.name].placement[1] if body.name != "ground" else np.eye(4)
        for part in body.parts:
            source = cq.Shape.cast(part.solid)
            solid, colour = solids[part.name]
            centre = placed(pose @ part.placement, source.Center().toTuple())
            assert solid.Center().toTuple() == pytest.approx(centre, abs=1e-6)
            assert solid.Volume() == pytest.approx(source.Volume())
            assert colour.toTuple()[:3] == pytest.approx(part.colour, abs=1e-3)
    # The pin, the block, the wedge and its mirror image, each written once.
    assert (tmp_path / "frame_0001.step").read_text().count("MANIFOLD_SOLID_BREP") == 4


def test_text_that_the_kernel_might_write_otherwise_makes_no_template():
    pieces = build_solids(models.with_source_solids()).pieces
    text = _StepDocument("#12", pieces).text(marks(len(pieces)))
    point, axis, _ = Template.of(text, len(pieces)).numbers[0]
    for changed in (
        text.replace("ITEM_DEFINED_TRANSFORMATION('',''", "ITEM_DEFINED_TRANSFORMATION('a',''", 1),
        text.replace(f"#{point} = ", f"#{point}="),
        text.replace(f"#{point} = CARTESIAN_POINT('',(1.,", f"#{point} = CARTESIAN_POINT('',(.1,"),
        text.replace("DATA;", f"DATA;\n#999999 = VECTOR('',#{axis},1.);"),
    ):
        assert changed != text
        assert Template.of(changed, len(pieces)) is None


def test_any_name_survives_in_step_and_makes_no_path(tmp_path):
    mechanism = cadlink.loads(models.hostile_text())
    result = cadlink.export(mechanism, "stl", tmp_path / "out", steps=1)
    assert {path.parent.name for path in result.files} == {"out", "parts"}
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    cadlink.export(mechanism, "step", tmp_path / "out", steps=1)
    assert (tmp_path / "out/frame_0000.step").read_bytes().isascii()
    assert set(models.HOSTILE) <= set(read_step(tmp_path / "out/frame_0000.step"))


@pytest.mark.parametrize("make", [models.four_bar, models.with_source_solids])
def test_stl_frames_are_the_watertight_parts_moved_as_the_manifest_says(tmp_path, make):
    cadlink.export(make(), "stl", tmp_path, steps=8)
    manifest = json.loads((tmp_path / "stl-manifest.json").read_text())
    motion, frame = cadlink.motion(make(), steps=8), manifest["frames"][3]
    assert (frame["time"], frame["drivers"]["motor"]) == pytest.approx((3 / 8, 135))
    assert frame["transforms"]["rocker"] == pytest.approx(motion.bodies["rocker"].placement[3])
    found = shells(tmp_path / frame["file"])
    assert len(found) == len(manifest["parts"])
    assert all(shell.is_volume for shell in found)
    for part in manifest["parts"]:
        alone = trimesh.load(tmp_path / part["file"])
        assert alone.is_volume
        centre = placed(np.array(frame["transforms"][part["body"]]), alone.center_mass)
        assert min(np.linalg.norm(shell.center_mass - centre) for shell in found) < 1e-3


@pytest.mark.parametrize(
    "name", ["planetary", "cam", "shaper", "slot", "cardan", "bennett", "strut-suspension"]
)
def test_every_kind_of_joint_gives_the_same_sound_solids_in_step_and_stl(tmp_path, name):
    mechanism = cadlink.loads(models.SLOTTED_LEVER) if name == "slot" else example(name)
    for format in ("step", "stl"):
        cadlink.export(mechanism, format, tmp_path, steps=3)
    manifest = json.loads((tmp_path / "stl-manifest.json").read_text())
    assert {part["body"] for part in manifest["parts"]} == set(mechanism.bodies)
    assert all(shell.is_volume for shell in shells(tmp_path / "frame_0001.stl"))
    solids = read_step(tmp_path / "frame_0001.step")
    for part in manifest["parts"]:
        mesh, solid = trimesh.load(tmp_path / part["file"]), solids[part["name"]][0]
        pose = np.array(manifest["frames"][1]["transforms"][part["body"]])
        assert solid.isValid()
        assert solid.Volume() == pytest.approx(mesh.volume, rel=0.03)
        centre = placed(pose, mesh.center_mass)
        assert solid.Center().toTuple() == pytest.approx(centre, abs=0.01 * mesh.scale)


def test_a_shorter_export_leaves_no_stale_frames(tmp_path):
    cadlink.export(models.four_bar(), "stl", tmp_path, steps=6)
    cadlink.export(cadlink.loads(models.SLOTTED_LEVER), "stl", tmp_path, steps=2)
    assert sorted(path.name for path in tmp_path.glob("*.stl")) == [
        f"frame_000{sample}.stl" for sample in range(3)
    ]
    assert not (tmp_path / "parts/coupler.stl").exists()


def test_an_interrupted_export_leaves_the_earlier_one_whole(tmp_path):
    def interrupt(done, total):
        if done == total - 1:
            raise KeyboardInterrupt

    cadlink.export(models.four_bar(), "stl", tmp_path, steps=6)
    before = snapshot(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        cadlink.export(models.four_bar(), "stl", tmp_path, steps=4, progress=interrupt)
    assert snapshot(tmp_path) == before


def test_frames_are_not_kept_in_memory(tmp_path):
    held = []
    tracemalloc.start()
    try:
        cadlink.export(
            models.four_bar(),
            "stl",
            tmp_path,
            steps=40,
            progress=lambda *_: held.append(tracemalloc.get_traced_memory()[0]),
        )
    finally:
        tracemalloc.stop()
    assert held[-1] - held[0] < (tmp_path / "frame_0000.stl").stat().st_size


def test_a_drawing_far_from_the_origin_is_exact_in_step_and_warned_of_in_stl(tmp_path):
    text = re.sub(r"at = \[(\d+)", lambda x: f"at = [{int(x[1]) + 10**8}", models.FOUR_BAR)
    volumes = []
    for mechanism in (models.four_bar(), cadlink.loads(text)):
        cadlink.export(mechanism, "step", tmp_path, steps=2)
        volumes.append(read_step(tmp_path / "frame_0001.step")["coupler"][0].Volume())
    assert volumes[1] == pytest.approx(volumes[0], rel=1e-3)
    (warning,) = cadlink.export(mechanism, "stl", tmp_path, steps=2).warnings
    assert "only to 8 mm" in warning
