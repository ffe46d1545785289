"""What real exports hold besides clean solids: each is read, or is named as left out."""

import io
import re
import zipfile

import cadquery as cq
import numpy as np
import pytest
from cadquery.occ_impl.assembly import toCAF
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.STEPControl import STEPControl_StepModelType

import cadlink
from cadlink.examples.four_bar_step import four_bar
from cadlink.importers.step.features.faces import measure
from cadlink.importers.step.read import envelope
from cadlink.solver.errors import InputError
from tests.step.kit import box, spans, write_step

LENGTHS = pytest.approx([40, 80, 100, 120])


def with_coupler(change):
    assembly = four_bar()
    coupler = assembly.objects["coupler"]
    coupler.obj = change(coupler.shapes[0].Solids()[0])
    return assembly


def part_names(mechanism):
    return sorted(part.name for body in mechanism.bodies.values() for part in body.parts)


@pytest.mark.parametrize("loose", [False, True])
def test_a_watertight_surface_model_is_a_solid(tmp_path, loose):
    def skin(solid):
        faces = [face.copy() for face in solid.Faces()]
        return cq.Compound.makeCompound(faces) if loose else solid.Shells()[0]

    mechanism = cadlink.load(write_step(with_coupler(skin), tmp_path / "a.step"))
    assert sorted(spans(mechanism)) == LENGTHS
    exact = cadlink.load(four_bar()).bodies["coupler"].volume.volume
    assert mechanism.bodies["coupler"].volume.volume == pytest.approx(exact)


@pytest.mark.parametrize("cause", ["enclose no solid", "no geometry"])
def test_a_part_with_no_solid_is_asked_about(tmp_path, cause):
    opened = with_coupler(lambda solid: cq.Compound.makeCompound(solid.Faces()[1:]))
    path = write_step(opened if "solid" in cause else four_bar(), tmp_path / "a.step")
    if cause == "no geometry":
        shape = r"(?s)(PRODUCT\('coupler'.*?)ADVANCED_BREP_(SHAPE_REPRESENTATION\('',\(#\d+),#\d+"
        path.write_text(re.sub(shape, r"\1\2", path.read_text(), count=1))
    mechanism = cadlink.load(path)
    (question,) = [q for q in mechanism.questions if cause in q.text]
    assert (question.about, question.parts) == ("reading", ("coupler",))
    lines = ["format = 1", 'source = "a.step"', *question.answers[0].lines]
    (tmp_path / "a.toml").write_text("\n".join(lines))
    assert not any(cause in q.text for q in cadlink.load(tmp_path / "a.toml").questions)


def test_a_body_that_is_there_twice_counts_once():
    assembly = four_bar()
    coupler = assembly.objects["coupler"]
    assembly.add(coupler.shapes[0].copy(), name="spare", loc=coupler.loc)
    mechanism = cadlink.load(assembly)
    assert part_names(mechanism) == part_names(cadlink.load(four_bar()))
    assert any("spare (on coupler)" in note for note in mechanism.assumptions)


def test_an_invisible_body_is_left_out_until_a_hint_names_it(tmp_path):
    assembly = four_bar().add(box((0, -40, -8), (9, -20, 0)), name="stock", color=cq.Color(1, 0, 0))
    path = write_step(assembly, tmp_path / "a.step")
    text = path.read_text()
    solid = re.findall(r"#(\d+) = MANIFOLD_SOLID_BREP", text)[-1]
    style = re.search(rf"#(\d+) = STYLED_ITEM\([^;]*#{solid}\s*\);", text)[1]
    data, _, end = text.rpartition("ENDSEC;")
    path.write_text(f"{data}#99999 = INVISIBILITY((#{style}));\nENDSEC;{end}")
    mechanism = cadlink.load(path)
    assert "stock" not in part_names(mechanism)
    assert any("invisible: stock" in note for note in mechanism.assumptions)
    assert "stock" in part_names(cadlink.load(path, merge=[("stock", "base")]))


@pytest.mark.parametrize("sides", [10, 24, 61])
def test_facets_are_taken_for_the_cylinder_through_their_corners(sides):
    plate = cq.Workplane().box(60, 20, 5).pushPoints([(-20, 0), (20, 0)])
    solid = plate.polygon(sides, 8).cutThruAll().val().rotate((0, 0, 0), (1, 2, 3), 40)
    measured = measure(solid.wrapped)
    first, second = measured.cylinders
    assert (first.radius, first.length, first.wrap) == pytest.approx((4, 5, 1))
    assert first.hollow
    assert np.linalg.norm(first.centre - second.centre) == pytest.approx(40)
    assert len(measured.flats) == 6


@pytest.mark.parametrize("sides", [6, 8])
def test_a_nut_keeps_its_flats(sides):
    assert measure(cq.Workplane().polygon(sides, 12).extrude(5).val().wrapped).cylinders == ()


def test_a_bore_with_draft_has_the_size_of_its_narrow_end():
    def bored(wide):
        return measure(box((-9, -9, 0), (9, 9, 10)).cut(cq.Solid.makeCone(4, wide, 10)).wrapped)

    (bore,) = bored(4.3).cylinders
    assert (bore.radius, bore.length, bore.hollow) == (pytest.approx(4), pytest.approx(10), True)
    assert bore.centre == pytest.approx([0, 0, 5])
    assert bored(7).cylinders == ()


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_archives(tmp_path, monkeypatch):
    text = write_step(four_bar(), tmp_path / "a.step").read_bytes()
    path = tmp_path / "a.zip"
    path.write_bytes(zipped({"cad/a.STEP": text, "__MACOSX/cad/._a.STEP": "", "read me": ""}))
    assert sorted(spans(cadlink.load(path))) == LENGTHS
    monkeypatch.setattr(envelope, "MAX_BYTES", len(text) // 2)
    with pytest.raises(InputError, match="unpacked, it is larger"):
        cadlink.load(path)
    path.write_bytes(zipped({"a.stp": "", "b.stp": ""}))
    with pytest.raises(InputError, match=r"several STEP files \(a.stp and b.stp\)"):
        cadlink.load(path)


@pytest.fixture(params=["AP203", "AP214IS", "AP242DIS"])
def several_files(request, tmp_path):
    """The kernel's own writer puts each part in a file beside the assembly."""
    (tmp_path / "cad").mkdir()
    _, document = toCAF(four_bar(), True)
    STEPCAFControl_Writer()
    before = Interface_Static.CVal_s("write.step.schema")
    Interface_Static.SetCVal_s("write.step.schema", request.param)
    try:
        writer = STEPCAFControl_Writer()
        writer.ChangeWriter().Model(True)
        writer.Transfer(document, STEPControl_StepModelType.STEPControl_AsIs, "")
        writer.Write(str(tmp_path / "cad" / "top.step"))
    finally:
        Interface_Static.SetCVal_s("write.step.schema", before)
    return tmp_path / "cad" / "top.step"


def test_parts_in_files_beside_the_assembly(several_files):
    mechanism = cadlink.load(several_files)
    assert sorted(spans(mechanism)) == LENGTHS
    assert part_names(mechanism) == part_names(cadlink.load(four_bar()))
    assert set(mechanism.files) == set(several_files.parent.iterdir())


def test_a_reference_is_not_followed_out_of_the_folder(several_files):
    (part,) = several_files.parent.glob("coupler*")
    part.rename(several_files.parent.parent / part.name)
    several_files.write_text(
        several_files.read_text().replace(f"'{part.name}'", f"'../{part.name}'")
    )
    mechanism = cadlink.load(several_files)
    assert "coupler" not in part_names(mechanism)
    assert any("../coupler" in question.text for question in mechanism.questions)
