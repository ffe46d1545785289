"""The meshes stand where the solids do, and MuJoCo takes them however awkward they are."""

from dataclasses import replace

import cadquery as cq
import mujoco
import numpy as np
import pytest
import trimesh
import yourdfpy
from pytest import approx

import cadlink
from cadlink.exporters.simulators import meshes
from cadlink.solver.model import Body, Part
from tests.exports.models import four_bar, with_source_solids
from tests.simulators.following import exported, in_mujoco


def with_parts(*shapes):
    parts = tuple(Part(f"part {index}", shape.wrapped) for index, shape in enumerate(shapes))
    return replace(four_bar(), bodies={"crank": Body("crank", parts=parts)})


def test_repeated_turned_and_mirrored_parts_stand_where_the_solids_do(tmp_path):
    machine = with_source_solids()
    turned = np.array([[0, 0, 1, 9], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1.0]])
    upright = np.array([[0, 0, -1, 0], [0, 1, 0, 7], [1, 0, 0, 0], [0, 0, 0, 1.0]])
    wedge = machine.bodies["coupler"].parts[0]
    parts = (replace(wedge, placement=turned), replace(wedge, name="up", placement=upright))
    machine = replace(machine, bodies={**machine.bodies, "coupler": Body("coupler", parts=parts)})
    solids = cadlink.posed(cadlink.motion(machine, steps=1), 0).toCompound().Solids()
    expected = sorted(np.round(solid.Center().toTuple(), 1).tolist() for solid in solids)

    model = in_mujoco(machine, tmp_path)
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    # MuJoCo moves each mesh's frame to its centroid.
    assert sorted((data.geom_xpos * 1000).round(1).tolist()) == expected
    assert model.nmesh == 4
    placed = yourdfpy.URDF.load(str(exported(machine, "urdf", tmp_path)[0])).scene.dump()
    assert sorted((mesh.center_mass * 1000).round(1).tolist() for mesh in placed) == expected
    assert all(mesh.volume > 0 for mesh in placed)


@pytest.mark.parametrize("format", ["mjcf", "urdf"])
def test_a_foil_a_speck_and_a_bare_face_load(format, tmp_path):
    shapes = cq.Solid.makeBox(500, 300, 1e-4), cq.Solid.makeBox(1e-3, 1e-3, 1e-3)
    machine = with_parts(*shapes, cq.Face.makePlane(20, 20))
    model = mujoco.MjModel.from_xml_path(str(exported(machine, format, tmp_path)[0]))
    assert {f"part_{index}" for index in range(3)} <= {
        model.mesh(i).name for i in range(model.nmesh)
    }


def test_a_second_mechanism_in_the_folder_leaves_the_first_ones_meshes(tmp_path):
    first = cadlink.export(replace(with_source_solids(), name="first"), "mjcf", tmp_path).files
    before = [path.read_bytes() for path in first]
    cadlink.export(replace(four_bar(), name="second"), "mjcf", tmp_path)
    assert [path.read_bytes() for path in first] == before


def test_a_mesh_with_too_many_faces_is_split(tmp_path, monkeypatch):
    monkeypatch.setattr(meshes, "MAX_FACES", 100)
    model = in_mujoco(with_parts(cq.Solid.makeTorus(20, 5)), tmp_path)
    assert model.mesh_facenum.max() <= 100
    pieces = [trimesh.load(path) for path in tmp_path.glob("meshes/*/part_0*.stl")]
    assert sum(piece.area for piece in pieces) == approx(4 * np.pi**2 * 0.02 * 0.005, rel=0.02)
