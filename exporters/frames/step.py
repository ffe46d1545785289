"""STEP assemblies (AP214). Importing this module loads the CAD kernel.

Frames differ only in where the parts stand. So the kernel translates the assembly once, with each
part at a place that marks it, and a frame is that text with the true placements put in.
"""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool

from cadlink.geometry.generated.exact import solid_of
from cadlink.geometry.kernel import quiet, transformation
from cadlink.geometry.pieces import Piece, Product
from cadlink.geometry.scene import Scene
from cadlink.solver.arrays import Array
from cadlink.solver.errors import OutputError

__all__ = ["StepFrames"]

_MIRROR = np.diag([-1.0, 1.0, 1.0, 1.0])
# Curves in each face's parameters double the file, and every reader can work them out.
_SETTINGS = {
    "write.step.schema": "AP214IS",
    "write.step.unit": "MM",
    "write.surfacecurve.mode": "Off",
}
_TRANSFORMATION = re.compile(r"ITEM_DEFINED_TRANSFORMATION\('','',\s*#\d+,\s*#(\d+)\s*\)")
_ENTITY = re.compile(r"^#(\d+) = (?:AXIS2_PLACEMENT_3D|CARTESIAN_POINT|DIRECTION)\([^;]*;\s*", re.M)


class StepFrames:
    """Gives the STEP file of each sample of a scene."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        assembly = _StepDocument(scene.mechanism.name, scene.solids.pieces)
        self._placements = assembly.placements
        text, self._numbers = _without_placements(assembly.text())
        head, end, tail = assembly.named(text).rpartition("ENDSEC;")
        self._head, self._tail = head.encode(), (end + tail).encode()

    def frame(self, sample: int) -> bytes:
        lines = []
        for index, piece in enumerate(self._scene.solids.pieces):
            pose = self._scene.placements[piece.body][sample] @ self._placements[index]
            kinds = ("CARTESIAN_POINT", 3), ("DIRECTION", 2), ("DIRECTION", 0)
            for number, (kind, column) in zip(self._numbers[index], kinds, strict=True):
                values = ",".join(f"{value:.14E}" for value in pose[:3, column])
                lines.append(f"#{number} = {kind}('',({values}));\n")
        return b"".join([self._head, "".join(lines).encode(), self._tail])


class _StepDocument:
    """The kernel's document, in which piece n stands at x = n + 1 and names are numbered tags."""

    def __init__(self, name: str, pieces: Sequence[Piece]) -> None:
        self._document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
        XCAFDoc_DocumentTool.SetLengthUnit_s(self._document, 0.001)
        self._shapes = XCAFDoc_DocumentTool.ShapeTool_s(self._document.Main())
        self._colours = XCAFDoc_DocumentTool.ColorTool_s(self._document.Main())
        self._names: list[str] = []
        self._products: dict[tuple[Product, bool], tuple[Any, Piece]] = {}
        self._root = self._shapes.NewShape()
        # Some readers lose the parts of an assembly that has the name of one of them.
        self._name(self._root, f"{name} assembly" if any(p.name == name for p in pieces) else name)
        #: For each piece, what takes the solid as written to the drawn pose.
        self.placements = [self._add(piece, index) for index, piece in enumerate(pieces)]
        self._shapes.UpdateAssemblies()

    def text(self) -> str:
        stream = io.BytesIO()
        with quiet():
            # The first writer creates the settings.
            STEPCAFControl_Writer()
            with _settings():
                writer = STEPCAFControl_Writer()
                done = writer.Transfer(self._document)
                if not done or writer.WriteStream(stream) != IFSelect_RetDone:
                    raise OutputError("the CAD kernel could not write these solids as STEP")
        return stream.getvalue().decode("latin-1")

    def named(self, text: str) -> str:
        """The kernel writes letters beyond ASCII as raw bytes, which other programs misread."""
        return re.sub(r"'cadlink-name-(\d+)'", lambda tag: _string(self._names[int(tag[1])]), text)

    def _add(self, piece: Piece, index: int) -> Array:
        # STEP cannot place a part mirrored, so a mirror image is a product of its own.
        mirrored = bool(np.linalg.det(piece.placement) < 0)
        if (piece.product, mirrored) not in self._products:
            change = transformation(_MIRROR if mirrored else np.eye(4))
            label = self._shapes.AddShape(_standing_alone(piece.product, change), False)
            self._name(label, piece.product.name)
            self._colour(label, piece)
            self._products[piece.product, mirrored] = label, piece
        label, first = self._products[piece.product, mirrored]
        mark = np.eye(4)
        mark[0, 3] = index + 1
        instance = self._shapes.AddComponent(
            self._root, label, TopLoc_Location(transformation(mark))
        )
        self._name(instance, piece.name)
        if piece.colour != first.colour:
            self._colour(instance, piece)
        return piece.placement @ _MIRROR if mirrored else piece.placement

    def _name(self, label: Any, name: str) -> None:
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(f"cadlink-name-{len(self._names)}"))
        self._names.append(name)

    def _colour(self, label: Any, piece: Piece) -> None:
        colour = Quantity_Color(*piece.colour, Quantity_TOC_sRGB)
        self._colours.SetColor(label, colour, XCAFDoc_ColorSurf)


def _standing_alone(product: Product, change: Any) -> Any:
    """A copy with no location of its own, which the kernel would take for a further instance."""
    solid = solid_of(product.shape)
    whole = change.Multiplied(solid.Location().Transformation())
    return BRepBuilderAPI_Transform(solid.Located(TopLoc_Location()), whole, True).Shape()


def _without_placements(text: str) -> tuple[str, dict[int, list[str]]]:
    """The text less each piece's point and two directions, and the numbers that those had."""
    entities = {found[1]: found for found in _ENTITY.finditer(text)}
    numbers = {}
    for axes in _TRANSFORMATION.findall(text):
        own = re.findall(r"#(\d+)", entities[axes][0])[1:]
        x = entities[own[0]][0].split("(")[2].split(",")[0]
        numbers[round(float(x)) - 1] = own
    dropped = {number for own in numbers.values() for number in own}
    return _ENTITY.sub(lambda found: "" if found[1] in dropped else found[0], text), numbers


def _string(text: str) -> str:
    r"""As ISO 10303-21 spells it.

    >>> print(_string("Bob's Öse"))
    'Bob''s \X2\00D6\X0\se'
    """

    def encoded(found: re.Match[str]) -> str:
        wide = ord(found[0]) > 0xFFFF
        return f"\\X4\\{ord(found[0]):08X}\\X0\\" if wide else f"\\X2\\{ord(found[0]):04X}\\X0\\"

    return "'" + re.sub(r"[^ -~]", encoded, text.replace("\\", "\\\\").replace("'", "''")) + "'"


@contextmanager
def _settings() -> Iterator[None]:
    """They are global, and the caller's own exports must not inherit ours."""
    before = {key: Interface_Static.CVal_s(key) for key in _SETTINGS}
    for key, value in _SETTINGS.items():
        Interface_Static.SetCVal_s(key, value)
    try:
        yield
    finally:
        for key, value in before.items():
            Interface_Static.SetCVal_s(key, value)
