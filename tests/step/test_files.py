"""Files as CAD programs write them, and as they arrive damaged."""

import gzip
import math

import cadquery as cq
import numpy as np
import pytest

import cadlink
from cadlink.examples.four_bar_step import four_bar
from cadlink.importers.step.read import document
from cadlink.solver.errors import InputError
from cadlink.solver.links import mass_properties
from tests.step.kit import box, spans, write_step

LENGTHS = [40, 80, 100, 120]


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    return write_step(four_bar(), tmp_path_factory.mktemp("step") / "a.step").read_bytes()


def load(folder, data, **hints):
    (folder / "arm.STP").write_bytes(data)
    return cadlink.load(folder / "arm.STP", **hints)


@pytest.mark.parametrize(
    ("unit", "schema"), [("INCH", "AP203"), ("M", "AP242DIS"), ("CM", "AP214IS")]
)
def test_any_unit_and_protocol(tmp_path, unit, schema):
    mechanism = cadlink.load(write_step(four_bar(), tmp_path / "a.step", unit, schema))
    assert mechanism.source.scale == {"INCH": 25.4, "M": 1000, "CM": 10}[unit]
    assert sorted(spans(mechanism)) == pytest.approx(LENGTHS)


def test_units_hint_overrides_the_header(tmp_path, text):
    assert sorted(spans(load(tmp_path, text, units="cm"))) == pytest.approx(
        [10 * x for x in LENGTHS]
    )


@pytest.mark.parametrize("splines", [False, True])
def test_a_flat_file_of_nameless_solids(tmp_path, splines):
    solids = four_bar().toCompound().Solids()
    solids = [solid.toNURBS() for solid in solids] if splines else solids
    cq.Compound.makeCompound(solids).exportStep(str(tmp_path / "flat.step"))
    mechanism = cadlink.load(tmp_path / "flat.step")
    assert sorted(spans(mechanism)) == pytest.approx(LENGTHS, abs=1e-4)
    assert mechanism.bodies["ground"].parts[0].name == "part_1"


@pytest.mark.parametrize(
    ("raw", "name"),
    [
        ("Pièce".encode("cp1252"), "Pièce"),
        ("Pièce".encode(), "Pièce"),
        (rb"Pi\X2\00E8\X0\ce", "Pièce"),
        ("кривошип".encode("cp1251") + b"1", None),
        (b"????", "part"),
        (b"ground", "ground_2"),
    ],
)
def test_names_in_any_encoding(tmp_path, text, raw, name):
    mechanism = load(tmp_path, text.replace(b"'crank'", b"'" + raw + b"'"), ground="base")
    assert sorted(spans(mechanism)) == pytest.approx(LENGTHS)
    assert name is None or name in mechanism.bodies


def test_a_compressed_file(tmp_path, text):
    assert len(load(tmp_path, gzip.compress(text)).joints) == 4


def test_instances_share_a_solid_and_keep_their_colour(tmp_path):
    assembly, pin = four_bar(), cq.Solid.makeCylinder(3, 13.5)
    for name, x in (("pin_a", 0), ("pin_d", 100)):
        assembly.remove(name)
        assembly.add(pin, name=name, loc=cq.Location((x, 0, -8)), color=cq.Color(1, 0, 0))
    mechanism = cadlink.load(write_step(assembly, tmp_path / "a.step"))
    parts = {part.name: part for body in mechanism.bodies.values() for part in body.parts}
    assert parts["pin_a"].solid is parts["pin_d"].solid
    assert parts["pin_d"].placement[:3, 3] == pytest.approx([100, 0, -8])
    assert parts["pin_d"].colour == pytest.approx((1, 0, 0))
    assert all(part.hardware == name.startswith("pin") for name, part in parts.items())


def test_mass_and_bearing_come_from_the_solids():
    mechanism = cadlink.load(four_bar(), ignore=["pin_a", "pin_b"])
    crank = mass_properties(mechanism).bodies["crank"]
    area = 40 * 16 + math.pi * 8**2 - 2 * math.pi * 3.015**2
    assert crank.mass == pytest.approx(7850e-9 * 5 * area)
    assert crank.centre == pytest.approx([10, 10 * math.sqrt(3), 3])
    # A rectangle, and two half discs less two holes, each moved out to its end.
    polar = (
        640 * (40**2 + 16**2) / 12 + math.pi * 8**4 / 2 + 400 * math.pi * 8**2 + 40 * 4 * 8**3 / 3
    )
    polar -= 2 * math.pi * 3.015**2 * (3.015**2 / 2 + 400)
    assert np.asarray(crank.inertia)[2, 2] == pytest.approx(7850e-15 * 5 * polar)
    pinned, bare = mechanism.joints["ground-rocker"], mechanism.joints["ground-crank"]
    assert (pinned.diameter, pinned.length, pinned.clearance) == pytest.approx((6, 5, 0.03))
    assert pinned.at == pytest.approx((100, 0, 0.25))
    assert bare.modelled_gap is None
    assert "no pin" in bare.evidence
    assert bare.confidence < pinned.confidence


def test_a_wide_gap_is_not_taken_for_a_clearance():
    assembly = four_bar()
    assembly.remove("pin_d")
    assembly.add(cq.Solid.makeCylinder(1, 13.5, (100, 0, -8)), name="wire")
    mechanism = cadlink.load(assembly)
    joint = mechanism.joints["ground-rocker"]
    assert (joint.modelled_gap, joint.clearance) == (pytest.approx(4.03), None)
    assert any("not used as the clearance at ground-rocker" in a for a in mechanism.assumptions)


def test_refusals_name_the_file_and_the_kernel_stays_quiet(tmp_path, text, capfd):
    block = box((0, 0, 0), (9, 9, 9))
    block.exportStep(str(tmp_path / "one.step"))
    cq.Compound.makeCompound(block.Faces()[:3]).exportStep(str(tmp_path / "skin.step"))
    cases = {
        "incomplete": text[: len(text) // 2],
        "not a STEP file": b"solid cube\nendsolid\n",
        "single solid": (tmp_path / "one.step").read_bytes(),
        "surfaces and no solids": (tmp_path / "skin.step").read_bytes(),
        "damaged": b"ISO-10303-21;\nHEADER;(((\nEND-ISO-10303-21;\n",
    }
    capfd.readouterr()
    for cause, data in cases.items():
        with pytest.raises(InputError, match=rf"arm\.STP.*{cause}"):
            load(tmp_path, data)
    load(tmp_path, text)
    assert capfd.readouterr() == ("", "")


def test_a_file_with_entities_missing_is_not_taken_silently(tmp_path, text):
    lines = text.splitlines()
    start = next(k for k, line in enumerate(lines) if b"MANIFOLD_SOLID_BREP" in line)
    mechanism = load(tmp_path, b"\n".join(lines[:start] + lines[start + 1 :]))
    assert any("could not be read" in warning for warning in mechanism.warnings)


def test_too_many_solids_are_refused(monkeypatch):
    monkeypatch.setattr(document, "MAX_SOLIDS", 5)
    with pytest.raises(InputError, match="more solids than the limit of 5"):
        cadlink.load(four_bar())
