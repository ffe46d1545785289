"""A STEP file or a CadQuery assembly as a Mechanism."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cadlink.importers.hints import Hints
from cadlink.importers.model_file.source import hinted_drivers
from cadlink.importers.step.build.mechanism import build
from cadlink.importers.step.features.faces import measure
from cadlink.importers.step.infer.hinted import named
from cadlink.importers.step.infer.inference import infer
from cadlink.importers.step.infer.linkage import Linkage, Piece
from cadlink.importers.step.read.document import Document, from_assembly, from_file
from cadlink.importers.step.read.names import clean, part_names
from cadlink.solver.errors import CadlinkError, InputError
from cadlink.solver.model import Mechanism, Source
from cadlink.solver.wording import listing

__all__ = ["read_assembly", "read_step"]

#: In mm. An assembly outside this range was probably exported in the wrong unit.
USUAL_SIZE = (3.0, 50_000.0)


def read_step(path: Path, hints: Hints) -> Mechanism:
    try:
        mechanism = _read(from_file(path, hints.units), hints, path)
    except CadlinkError as error:
        error.file = error.file or path
        raise
    return replace(mechanism, name=path.stem, files=(path,))


def read_assembly(assembly: Any, hints: Hints) -> Mechanism:
    mechanism = _read(from_assembly(assembly, hints.units), hints, None)
    return replace(mechanism, name=clean(str(assembly.name)) or "assembly")


def _read(document: Document, hints: Hints, path: Path | None) -> Mechanism:
    if hints.outlines is not None or hints.thickness is not None:
        raise InputError("outlines and thickness are for drawings; an assembly has its own solids")
    linkage = Linkage(_pieces(document, hints))
    infer(linkage, hints, document.scale)
    mechanism = replace(build(linkage), source=Source("step", path, document.scale))
    return hinted_drivers(mechanism, hints, document.scale).noting((), _faults(document, linkage))


def _pieces(document: Document, hints: Hints) -> list[Piece]:
    """In the order of their names, so that the file's own order decides nothing."""
    shapes = {id(instance.solid): instance.solid for instance in document.instances}
    measured = {key: measure(shape) for key, shape in shapes.items()}
    instances, solids = [], []
    for instance in document.instances:
        if solid := measured[id(instance.solid)]:
            instances.append(instance)
            solids.append(solid.moved(instance.placement))
        else:
            document.surfaces.append(instance.product)
    _require_solids(len(solids), document)
    names = part_names(instances, solids)
    pieces = list(map(Piece, names, instances, solids, range(len(solids))))
    ignored = set(named(pieces, hints.ignore, "ignore"))
    if len(pieces) - len(ignored) < 2:
        raise InputError("fewer than two parts are left", place="ignore")
    return sorted((p for p in pieces if p.order not in ignored), key=lambda piece: piece.name)


def _require_solids(count: int, document: Document) -> None:
    if count > 1:
        return
    if document.surfaces:
        raise InputError(
            f"it holds surfaces and {'only one solid' if count else 'no solids'}; close or thicken "
            "the surfaces in your CAD program, and export solids"
        )
    if count:
        raise InputError(
            "it holds a single solid, which has no joints; export the whole assembly, with its "
            "parts not fused into one"
        )
    raise InputError(
        "it holds no solids; export the assembly as one STEP file with its parts' solids inside"
    )


def _faults(document: Document, linkage: Linkage) -> list[str]:
    found = []
    if not linkage.graph():
        found.append(
            "No joint was found: no holes line up, and no part slides in another. Are the parts "
            'mated? To join one yourself, put separate = ["NAME"] under [import], and add its '
            "joints under [joints]."
        )
    if document.surfaces:
        names = sorted({clean(name) or "unnamed parts" for name in document.surfaces})
        found.append(f"The surfaces of {listing(names)} enclose no solid, and are left out.")
    if document.faults:
        found.append(
            f"{document.faults} STEP entities could not be read, so parts may be missing; check "
            "the picture that `cadlink import` writes."
        )
    if not USUAL_SIZE[0] < linkage.size < USUAL_SIZE[1]:
        found.append(
            f"The assembly is {linkage.size:.3g} mm across; if its unit is wrong, give --units."
        )
    return found
