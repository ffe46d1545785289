"""FreeCAD's solids as a STEP assembly."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepTools import BRepTools
from OCP.TopoDS import TopoDS_Shape

from cadlink.addin.assembly.links import rigid_groups
from cadlink.addin.assembly.mates import AssemblyJoint
from cadlink.addin.request import CheckRequest, Json, correction_error
from cadlink.exporters.frames.step import StepFrames
from cadlink.geometry.pieces import Piece, Product, Solids
from cadlink.geometry.scene import Scene
from cadlink.importers.step.features.names import clean, unique
from cadlink.solver.errors import InputError
from cadlink.solver.model import GROUND, Mechanism

__all__ = ["StepSource"]


class StepSource:
    def __init__(
        self, request: CheckRequest, folder: Path, stem: str, joints: Sequence[AssemblyJoint]
    ) -> None:
        parts = request.document["parts"]
        # Names that the importer will leave as they are.
        names = unique((clean(part["label"]) or "part" for part in parts), taken=[GROUND])
        self.names: Mapping[str, str] = {
            part["key"]: name for part, name in zip(parts, names, strict=True)
        }
        pieces = tuple(_piece(part, self.names[part["key"]]) for part in parts)
        still = {GROUND: np.eye(4)[None]}
        scene = Scene(Mechanism({}, name=stem), Solids(pieces), np.zeros(1), still)
        self.source = f"{stem}.step"
        (folder / self.source).write_bytes(StepFrames(scene).frame(0))
        self.hints = self._hints(request, joints)

    def owners(self, mechanism: Mechanism) -> Mapping[str, str]:
        keys = {name: key for key, name in self.names.items()}
        bodies = mechanism.bodies.values()
        return {keys[part.product]: body.name for body in bodies for part in body.parts}

    def strokes(self, key: str) -> list[list[list[float]]]:
        return []

    def _hints(self, request: CheckRequest, joints: Sequence[AssemblyJoint]) -> Json:
        frame = grounded = request.document["assembly"]["grounded"]
        for correction in request.of_kind("frame"):
            frame = self._keys(correction)
        known = [self._keys(correction) for correction in request.of_kind("merge")]
        known += [grounded, frame] if joints else []
        groups = [[self.names[key] for key in group] for group in rigid_groups(joints, known)]
        hints = {
            "ground": [self.names[key] for key in frame],
            "merge": [group for group in groups if len(group) > 1],
            "separate": [name for group in groups for name in group] if joints else [],
        }
        return {key: value for key, value in hints.items() if value}

    def _keys(self, correction: Json) -> list[str]:
        keys = dict.fromkeys(anchor["part"] for anchor in correction["anchors"])
        if not keys.keys() <= self.names.keys():
            raise correction_error(correction, "a part of it is hidden or deleted")
        return list(keys)


def _piece(part: Json, name: str) -> Piece:
    shape = TopoDS_Shape()
    BRepTools.Read_s(shape, io.BytesIO(part["shape"].encode()), BRep_Builder())
    if shape.IsNull():
        raise InputError(f"the shape of {part['label']} cannot be read; recompute it in FreeCAD")
    red, green, blue = part["colour"]
    return Piece(name, GROUND, Product(name, shape), (red, green, blue))
