"""The links and joints of a design before its corrections: inferred, or stated by an assembly."""

from pathlib import Path

from cadlink.addin.answers import answer_tables, answered_hints, hints_of
from cadlink.addin.assembly.mates import AssemblyJoint, require_solved
from cadlink.addin.assembly.notes import (
    frame_question,
    recompute_question,
    with_part_notes,
    with_scope_notes,
)
from cadlink.addin.dxf_source import DxfSource
from cadlink.addin.request import CadSource, CheckRequest, Json, correction_error
from cadlink.exporters.output.folder import safe_name
from cadlink.importers.cad import read_cad
from cadlink.solver.errors import InputError
from cadlink.solver.model import Mechanism, Question
from cadlink.solver.model.rules import FORMAT

__all__ = ["ImportedDesign"]


class ImportedDesign:
    """Saves the design in `folder` and imports it. Raises InputError for an unsolved assembly."""

    def __init__(self, request: CheckRequest, folder: Path) -> None:
        assembly = request.document.get("assembly")
        joints = [AssemblyJoint.read(item) for item in assembly["joints"]] if assembly else []
        require_solved(joints)
        self.source = _source(request, folder, joints)
        hints = answered_hints(self.source.hints, request.of_kind("answer"))
        #: What the import gives, which `tables` are applied to.
        self.mechanism = _import(folder / self.source.source, hints, request)
        #: The link of each solid or edge, by its key.
        self.owners = self.source.owners(self.mechanism)
        self.tables: Json = {"format": FORMAT, "units": "mm", "source": self.source.source}
        self.tables |= {"import": hints, "joints": {}, "bodies": {}, "points": {}}
        #: Of hinges, in degrees from the drawn pose.
        self.angle_limits: dict[str, tuple[float, float]] = {}
        #: The cylindrical and ball joints where the faces show a plain hinge.
        self.freer_joints: list[str] = []
        #: The questions and the warnings about the assembly's own joints.
        self.questions: list[Question] = []
        self.warnings: tuple[str, ...] = ()
        if joints:
            self._state(joints, hints)
        if assembly and assembly["not_recomputed"]:
            self.questions.insert(0, recompute_question(assembly["not_recomputed"]))
        if assembly:
            inferred = () if joints else self.mechanism.warnings
            self.mechanism = with_scope_notes(self.mechanism, assembly)
            self.warnings = tuple(text for text in self.mechanism.warnings if text not in inferred)

    def _state(self, joints: list[AssemblyJoint], hints: Json) -> None:
        from cadlink.addin.assembly.tables import assembly_tables

        tables = assembly_tables(joints, self.mechanism, self.owners)
        self.tables |= {"joints": tables.joints, "bodies": tables.bodies}
        self.angle_limits, self.questions = tables.angle_limits, tables.questions
        self.freer_joints = tables.freer_joints
        if "ground" not in hints:
            self.questions.insert(0, frame_question(self.mechanism))
        noted = with_part_notes(self.mechanism, self.source.names, self.source.hints["separate"])
        self.mechanism = noted.noting(tables.assumptions, tables.warnings)


def _source(request: CheckRequest, folder: Path, joints: list[AssemblyJoint]) -> CadSource:
    stem = safe_name(request.document["name"])
    if "edges" in request.document:
        return DxfSource(request, folder, stem)
    # Only here, since the CAD kernel takes seconds to load.
    from cadlink.addin.step_source import StepSource

    return StepSource(request, folder, stem, joints)


def _import(path: Path, hints: Json, request: CheckRequest) -> Mechanism:
    try:
        return read_cad(path, hints_of(hints))
    except InputError as error:
        # An answer names parts, which may have been renamed since.
        for answer in request.of_kind("answer"):
            values = answer_tables(answer).get("import", {}).get(error.place)
            if values and any(word in error.cause for word in repr(values).split("'")[1::2]):
                raise correction_error(answer, error.cause) from None
        raise
