"""The frozen file of format 1 reads as it always has, and survives being written."""

import math
import random
from dataclasses import fields, replace

import numpy as np
import pytest
from pytest import approx

import cadlink
from cadlink.exporters.model_file import model_text
from cadlink.importers.model_file import parse_model, read_model
from cadlink.solver.model import FREEDOMS, Joint, Mechanism, Point, Rect, Round, Tube
from tests.model_file.models import FORMAT_1, FOUR_BAR


@pytest.fixture(scope="module")
def model():
    return read_model(FORMAT_1)


def test_it_has_every_joint_type_and_every_joint_key(model):
    assert {joint.type for joint in model.joints.values()} == set(FREEDOMS)
    names = [field.name for field in fields(Joint)]
    # The keys from `actuator` on are younger than the frozen file, and have tests of their own.
    for field in fields(Joint)[: names.index("actuator")]:
        assert any(getattr(joint, field.name) != field.default for joint in model.joints.values())


def test_joints(model):
    joints, hinge = model.joints, model.joints["hinge"]
    assert (hinge.bodies, hinge.at, hinge.axis) == (("ground", "crank"), (10, 20, 0), (0, 0, 2))
    sizes = hinge.diameter, hinge.length, hinge.clearance, hinge.axial_clearance, hinge.modelled_gap
    assert sizes == approx((12.7, 20, 0.02, 0.1, -0.2))
    assert (hinge.friction, hinge.confidence) == (0.1, 0.9)
    assert joints["slide"].travel == (-10, 40)
    assert joints["sleeve"].fit == "H7/g6"
    assert joints["thread"].pitch == -2
    assert joints["cross"].second_axis == joints["pin"].along == (0, 1, 0)
    assert joints["mesh"].pressure_angle == approx(math.radians(25))
    assert (joints["roller"].roller_radius, joints["roller"].profile[1]) == (10, (10, 30, 0))


def test_chain(model):
    shoulder, reach = model.joints["shoulder"], model.joints["arm2"]
    assert (shoulder.bodies, reach.bodies) == (("ram", "upper"), ("upper", "arm_link2"))
    assert (reach.type, reach.at, reach.axis) == ("prismatic", (130, 0, 10), (0, -1, 0))
    assert model.points["hand"] == Point("hand", "arm_link2", (130, -20, 10))


def test_bodies(model):
    crank, rod, ram, puck = (model.bodies[name] for name in ("crank", "rod", "ram", "puck"))
    assert (crank.mass, crank.centre_of_mass, crank.inertia) == (0.6, (20, 20, 0), 0.004)
    assert (crank.material.young, crank.beams[1], crank.rigid) == (210e3, ("hinge", "mesh"), False)
    assert (crank.section, rod.section, ram.section) == (Round(10), Tube(10, 1), Rect(20, 5))
    assert np.array(rod.inertia) == approx(np.diag([1, 2, 2.5]))
    assert (rod.material.young, rod.material.expansion) == (70e3, 23e-6)
    assert (ram.material.young, ram.material.yield_strength) == (210e3, 355)
    section = rod.members[0].sections[0]
    assert (section.area, section.torsion_modulus) == approx((100, 200))
    assert (*section.second_moments, section.torsion_constant) == approx((800, 900, 1400))
    assert (puck.thickness, puck.outlines[0].boundary[2]) == (3, (80, 70, 0.5))
    assert (puck.volume.volume, puck.volume.inertia[2][2]) == (2000, 2e5)
    assert "spare" in model.bodies
    assert "scrap" not in model.bodies


def test_drivers(model):
    drivers = model.drivers
    assert (drivers["motor"].speed, drivers["jack"].speed) == approx((2 * math.pi, 25.4))
    assert (drivers["feed"].freedom, drivers["feed"].law(t=math.pi / 2)) == ("slide", 0.01)
    assert (*drivers["index"].table.x, *drivers["index"].table.y) == (0, 0.5, 0, math.pi / 2)
    assert (drivers["push"].along, drivers["push"].table.y) == ((1, 0, 0), (0, 20))
    assert (drivers["trace_x"].law(t=2), drivers["trace_y"].law(t=2)) == approx((0.02, 0))
    assert (drivers["follow_y"].along, drivers["follow_y"].table.y) == ((0, 1, 0), (0, 10))
    assert model.initial_speeds == {"hinge": 10, "slide": 1000}


def test_loads(model):
    loads = model.loads
    assert model.gravity == approx((0, -9.7536, 0))
    assert (loads["work"].force, loads["work"].torque) == ((1000, 0, 0), (0, 0, 0.5))
    assert (loads["brake"].effort(t=0, q=0, v=10), loads["thrust"].effort) == (1, 2000)
    assert loads["curve"].effort.x == approx((0, 20 * math.pi))
    spring = loads["spring"]
    assert (spring.stiffness, spring.free_length, spring.damping) == (2, 80, 0.01)


def test_errors_of_manufacture(model):
    (deviation,), (graded, limited, seat) = model.deviations, model.tolerances
    assert (deviation.offset[0], deviation.tilt[0]) == approx((0.05, math.radians(0.1)))
    assert (graded.grade, limited.plus_minus) == ("IT8", 0.05)
    assert (seat.position, seat.tilt) == approx((0.1, math.radians(0.05)))
    assert model.dimensions[0].length == 54
    build = model.manufacture
    assert (build.tolerance_class, build.process, build.safety_factor) == ("f", "milled", 2)
    assert build.temperature_change == approx(20)


def test_it_reads_back_exactly_once_written(model):
    assert parse_model(model_text(model)) == model


@pytest.mark.parametrize("seed", range(20))
def test_any_names_and_numbers_read_back_exactly(seed):
    chance = random.Random(seed)
    letters = "aZ09 .#=\"'\\[]{}<>/\t\n\x7fяé部\U0001f529"

    def name(number):
        return "".join(chance.choices(letters, k=6)) + str(number)

    def vector():
        return tuple(chance.uniform(-1, 1) * 10 ** chance.randint(-9, 9) for _ in range(3))

    bodies = ["ground", *map(name, range(4))]
    joints = [
        Joint(name(i), "gear", (bodies[i], bodies[i + 1]), vector(), pressure_angle=chance.random())
        for i in range(4)
    ]
    model = Mechanism({j.name: replace(j, evidence=name(0)) for j in joints}, gravity=vector())
    assert cadlink.loads(model_text(model, comment=name(0) + "\nformat = 2")) == model


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_file_as_another_editor_saves_it(tmp_path, encoding, line_end):
    text = FOUR_BAR.replace("crank", "Kurbel ä")
    path = tmp_path / "MODEL.TOML"
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    model = cadlink.load(path)
    assert model == cadlink.loads(text)
    assert any("Windows-1252" in note for note in model.assumptions) == (encoding == "cp1252")


def test_saving_spares_the_input_and_an_edited_file(tmp_path):
    source, copy = tmp_path / "a.toml", tmp_path / "b.toml"
    source.write_text(FOUR_BAR)
    model = cadlink.load(source)
    with pytest.raises(cadlink.OutputError, match="is an input"):
        cadlink.save(model, source, force=True)
    cadlink.save(model, copy)
    copy.write_text(copy.read_text() + "# mine\n")
    with pytest.raises(cadlink.OutputError, match="was edited"):
        cadlink.save(model, copy)
    assert source.read_text() == FOUR_BAR
    assert copy.read_text().endswith("# mine\n")
