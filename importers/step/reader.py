"""A STEP file or a CadQuery assembly as a Mechanism."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cadlink.importers.hints import Hints
from cadlink.importers.model_file.source import hinted_drivers
from cadlink.importers.step.build.mechanism import build
from cadlink.importers.step.infer.inference import infer
from cadlink.importers.step.infer.linkage import Linkage, Piece
from cadlink.importers.step.read.document import Document, from_assembly, from_file
from cadlink.importers.step.read.names import clean
from cadlink.importers.step.read.parts import select_parts
from cadlink.solver.errors import CadlinkError, InputError
from cadlink.solver.model import Mechanism, Source

__all__ = ["read_assembly", "read_step"]

#: In mm. An assembly outside this range was probably exported in the wrong unit.
USUAL_SIZE = (3.0, 50_000.0)


def read_step(path: Path, hints: Hints) -> Mechanism:
    try:
        mechanism = _read(from_file(path, hints.units), hints, path)
    except CadlinkError as error:
        error.file = error.file or path
        raise
    return replace(mechanism, name=path.stem, files=(path, *mechanism.files))


def read_assembly(assembly: Any, hints: Hints) -> Mechanism:
    mechanism = _read(from_assembly(assembly, hints.units), hints, None)
    return replace(mechanism, name=clean(str(assembly.name)) or "assembly")


def _read(document: Document, hints: Hints, path: Path | None) -> Mechanism:
    if hints.outlines is not None or hints.thickness is not None:
        raise InputError("outlines and thickness are for drawings; an assembly has its own solids")
    selection = select_parts(document, hints)
    linkage = Linkage([Piece(p.name, p.instance, p.solid, p.order) for p in selection.parts])
    infer(linkage, hints, document.scale)
    mechanism = replace(build(linkage), source=Source("step", path, document.scale))
    mechanism = selection.told(replace(mechanism, files=tuple(document.files)))
    return hinted_drivers(mechanism, hints, document.scale).noting((), _faults(linkage))


def _faults(linkage: Linkage) -> list[str]:
    found = []
    if not linkage.graph():
        found.append(
            "No joint was found: no holes line up, and no part slides in another. Are the parts "
            'mated? To join one yourself, put separate = ["NAME"] under [import], and add its '
            "joints under [joints]."
        )
    if not USUAL_SIZE[0] < linkage.size < USUAL_SIZE[1]:
        found.append(
            f"The assembly is {linkage.size:.3g} mm across; if its unit is wrong, give --units."
        )
    return found
