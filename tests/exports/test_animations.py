"""glTF read back by pygltflib and trimesh, and GIF by Pillow."""

import numpy as np
import pygltflib
import pytest
import trimesh
from PIL import Image, ImageSequence
from scipy.spatial.transform import Rotation

import cadlink
from cadlink.exporters.picture.raster import Camera, render
from cadlink.geometry.mesh import Mesh
from tests.exports import models


def numbers(gltf, index):
    accessor = gltf.accessors[index]
    view = gltf.bufferViews[accessor.bufferView]
    data = gltf.binary_blob()[view.byteOffset : view.byteOffset + view.byteLength]
    return np.frombuffer(data, "<f4").reshape(accessor.count, -1).astype(float)


def played(gltf, name):
    """A node's keys: the times, and (n, 4, 4) in its parent."""
    (animation,) = gltf.animations
    own = [c for c in animation.channels if gltf.nodes[c.target.node].name == name]
    samplers = {channel.target.path: animation.samplers[channel.sampler] for channel in own}
    turns = numbers(gltf, samplers["rotation"].output)
    assert ((turns[1:] * turns[:-1]).sum(axis=1) > 0).all(), "it would spin the long way round"
    poses = np.tile(np.eye(4), (len(turns), 1, 1))
    poses[:, :3, :3] = Rotation.from_quat(turns).as_matrix()
    poses[:, :3, 3] = numbers(gltf, samplers["translation"].output)
    return numbers(gltf, samplers["rotation"].input)[:, 0], poses


def test_each_link_is_a_node_that_moves_as_the_solver_says(tmp_path):
    cadlink.export(models.four_bar(), "glb", tmp_path, steps=24)
    gltf = pygltflib.GLTF2().load(tmp_path / "motion.glb")
    motion = cadlink.motion(models.four_bar(), steps=24)
    for name in ("crank", "coupler", "rocker"):
        times, poses = played(gltf, name)
        assert times == pytest.approx(motion.time)
        expected = motion.bodies[name].placement.copy()
        expected[:, :3, 3] /= 1000
        assert poses @ np.linalg.inv(poses[0]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("gravity", "upright"),
    [("", lambda x, y, z: (x, y, z)), ("gravity = [0, 0, -9.81]", lambda x, y, z: (x, z, -y))],
)
def test_gltf_is_in_metres_with_y_up(tmp_path, gravity, upright):
    mechanism = cadlink.loads(gravity + models.FOUR_BAR)
    for format in ("glb", "stl"):
        cadlink.export(mechanism, format, tmp_path, steps=4)
    frame = np.column_stack(upright(*trimesh.load(tmp_path / "frame_0000.stl").vertices.T)) / 1000
    bounds = trimesh.load(tmp_path / "motion.glb").bounds
    assert bounds == pytest.approx(np.array([frame.min(axis=0), frame.max(axis=0)]), abs=1e-6)


def test_repeated_parts_share_a_mesh_in_gltf(tmp_path):
    cadlink.export(models.with_source_solids(), "glb", tmp_path, steps=4)
    nodes = {node.name: node for node in pygltflib.GLTF2().load(tmp_path / "motion.glb").nodes}
    assert nodes["pin:0"].mesh == nodes["pin:1"].mesh != nodes["wedge"].mesh


def test_the_gif_loops_through_one_turn_of_the_crank(tmp_path):
    cadlink.export(models.four_bar(), "gif", tmp_path, steps=8)
    with Image.open(tmp_path / "motion.gif") as gif:
        assert gif.info["loop"] == 0
        pictures = [np.array(p.convert("RGB"), int) for p in ImageSequence.Iterator(gif)]
    assert len(pictures) == 8
    middles = []
    for picture in pictures:
        red, green, blue = np.moveaxis(picture, 2, 0)
        rows, columns = np.nonzero((red > green + 50) & (green > blue + 50))
        middles.append(complex(columns.mean(), -rows.mean()))
    around = np.array(middles) - np.mean(middles)
    # The crank starts upright, and the other links hide some of it on the way.
    expected = np.exp(1j * np.radians(90 + 45 * np.arange(8)))
    assert np.degrees(np.angle(around / expected)) == pytest.approx(0, abs=30)


def test_the_nearer_solid_hides_the_further_in_any_order():
    def cube(side, z):
        box = trimesh.creation.box((side, side, 1)).apply_translation((0, 0, z))
        return Mesh(np.array(box.vertices), np.array(box.faces))

    camera = Camera(np.eye(3), np.zeros(3), 10.0, (100, 100))
    solids = [(cube(4, 3), (1, 0, 0)), (cube(8, -3), (0, 0, 1))]
    for order in (solids, solids[::-1]):
        picture = np.array(render(camera, order), int)
        assert (picture[..., 0] > picture[..., 2] + 50).sum() == pytest.approx(40**2, rel=0.06)
        assert (picture.min(axis=2) < 128).sum() == pytest.approx(80**2, rel=0.03)


def test_a_fast_crank_plays_forwards_or_there_is_a_warning(tmp_path):
    motion = cadlink.motion(models.four_bar(), steps=4)
    duration = 250 * motion.time[-1]
    result = cadlink.export(models.four_bar(), "glb", tmp_path, duration=duration)
    _, poses = played(pygltflib.GLTF2().load(tmp_path / "motion.glb"), "crank")
    angles = np.unwrap(np.arctan2(poses[:, 1, 0], poses[:, 0, 0]))
    assert angles[-1] - angles[0] == pytest.approx(250 * 2 * np.pi, abs=1e-3)
    assert not any("backwards" in warning for warning in result.warnings)
    result = cadlink.export(models.four_bar(), "glb", tmp_path, duration=duration, steps=360)
    assert any("250°" in warning and "backwards" in warning for warning in result.warnings)
