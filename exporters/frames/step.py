"""STEP assemblies (AP214). Importing this module loads the CAD kernel.

Frames differ only in where the parts stand. So the kernel translates the assembly once, with each
part at a place that marks it, and a frame is that text with the true placements put in. If the
text is not as expected, the kernel writes every frame itself, which is much slower.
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

from cadlink.exporters.frames.step_template import Template, marks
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


class StepFrames:
    """Gives the STEP file of each sample of a scene."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._document = _StepDocument(scene.mechanism.name, scene.solids.pieces)
        marked = self._document.text(marks(len(scene.solids.pieces)))
        self._template = Template.of(marked, len(scene.solids.pieces))

    def frame(self, sample: int) -> bytes:
        moves = (self._scene.placements[piece.body][sample] for piece in self._scene.solids.pieces)
        poses = [move @ own for move, own in zip(moves, self._document.placements, strict=True)]
        if self._template:
            return self._template.filled(poses)
        return self._document.text(poses).encode()


class _StepDocument:
    """The kernel's document, with each product once. Its names are numbered tags."""

    def __init__(self, name: str, pieces: Sequence[Piece]) -> None:
        self._document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
        XCAFDoc_DocumentTool.SetLengthUnit_s(self._document, 0.001)
        self._shapes = XCAFDoc_DocumentTool.ShapeTool_s(self._document.Main())
        self._colours = XCAFDoc_DocumentTool.ColorTool_s(self._document.Main())
        self._names: list[str] = []
        self._products: dict[tuple[Product, bool], tuple[Any, Piece]] = {}
        # Some readers lose the parts of an assembly that has the name of one of them.
        self._title = f"{name} assembly" if any(p.name == name for p in pieces) else name
        self._instances: list[tuple[Piece, Any, Piece]] = []
        #: For each piece, what takes the solid as written to the drawn pose.
        self.placements = [self._add(piece) for piece in pieces]

    def text(self, poses: Sequence[Array]) -> str:
        """The file, with each piece's solid at its (4, 4) pose."""
        root = self._shapes.NewShape()
        self._name(root, self._title)
        for (piece, product, first), pose in zip(self._instances, poses, strict=True):
            place = TopLoc_Location(transformation(pose))
            instance = self._shapes.AddComponent(root, product, place)
            self._name(instance, piece.name)
            if piece.colour != first.colour:
                self._colour(instance, piece)
        self._shapes.UpdateAssemblies()
        try:
            return self._named(self._written())
        finally:
            self._shapes.RemoveShape(root, False)

    def _written(self) -> str:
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

    def _named(self, text: str) -> str:
        """The kernel writes letters beyond ASCII as raw bytes, which other programs misread."""
        return re.sub(r"'cadlink-name-(\d+)'", lambda tag: _string(self._names[int(tag[1])]), text)

    def _add(self, piece: Piece) -> Array:
        # STEP cannot place a part mirrored, so a mirror image is a product of its own.
        mirrored = bool(np.linalg.det(piece.placement) < 0)
        if (piece.product, mirrored) not in self._products:
            change = transformation(_MIRROR if mirrored else np.eye(4))
            label = self._shapes.AddShape(_standing_alone(piece.product, change), False)
            self._name(label, piece.product.name)
            self._colour(label, piece)
            self._products[piece.product, mirrored] = label, piece
        self._instances.append((piece, *self._products[piece.product, mirrored]))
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
