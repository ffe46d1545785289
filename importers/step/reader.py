"""A STEP file or a CadQuery assembly as a Mechanism."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cadlink.geometry.tessellation import tessellate
from cadlink.importers.driver_hints import hinted_drivers
from cadlink.importers.hints import Hints
from cadlink.importers.step.build.mechanism import build
from cadlink.importers.step.build.questions import questions, unused_rulings
from cadlink.importers.step.features.flexible import find_flexible
from cadlink.importers.step.features.names import clean
from cadlink.importers.step.features.parts import select_parts
from cadlink.importers.step.infer.evidence import Evidence, MeasuredPart, size_of
from cadlink.importers.step.infer.search import search
from cadlink.importers.step.infer.user_hints import named
from cadlink.importers.step.read.document import StepFile, from_assembly, from_file
from cadlink.solver.errors import CadlinkError, InputError
from cadlink.solver.model import GROUND, Mechanism, Source

__all__ = ["read_assembly", "read_step"]

#: In mm. An assembly outside this range was probably exported in the wrong unit.
USUAL_SIZE = (3.0, 50_000.0)


def read_step(path: Path, hints: Hints) -> Mechanism:
    """Read the links and joints of a STEP assembly. Every guess is listed with the mechanism."""
    try:
        mechanism = _read(from_file(path, hints.units), hints, path)
    except CadlinkError as error:
        error.file = error.file or path
        raise
    return replace(mechanism, name=path.stem, files=(path, *mechanism.files))


def read_assembly(assembly: Any, hints: Hints) -> Mechanism:
    """Read the links and joints of a `cadquery.Assembly`, as `read_step` does for a file."""
    mechanism = _read(from_assembly(assembly, hints.units), hints, None)
    return replace(mechanism, name=clean(str(assembly.name)) or "assembly")


def _read(document: StepFile, hints: Hints, path: Path | None) -> Mechanism:
    if hints.outlines is not None or hints.thickness is not None:
        raise InputError("outlines and thickness are for drawings; an assembly has its own solids")
    selection = select_parts(document, hints)
    pieces = [MeasuredPart(p.name, p.instance, p.solid, p.order) for p in selection.parts]
    with tessellate.meanwhile(piece.instance.solid for piece in pieces):
        mechanism = interpret(pieces, hints, document.scale)
    source = Source("step", path, document.scale)
    mechanism = selection.told(replace(mechanism, source=source, files=tuple(document.files)))
    return hinted_drivers(mechanism, hints, document.scale).noting((), _faults(mechanism, pieces))


def interpret(pieces: list[MeasuredPart], hints: Hints, scale: float) -> Mechanism:
    """The best reading of placed parts, with its questions. `scale` is the mm in a hint's unit."""
    outcome = search(_evidence(pieces, hints), hints, scale)
    asked = questions(outcome)
    stale = unused_rulings(outcome.best.linkage, hints)
    notes = [
        f'The import no longer asks whether "{words}", so that line is not used.' for words in stale
    ]
    return build(outcome.best.linkage).noting(notes).asking(*asked)


def _evidence(pieces: list[MeasuredPart], hints: Hints) -> Evidence:
    """Belts and springs are set aside, unless a hint names them."""
    flexible = find_flexible([piece.solid for piece in pieces], [piece.name for piece in pieces])
    grounded = [place for place in hints.ground if isinstance(place, str)]
    merged = [name for group in hints.merge for name in group if name != GROUND]
    for hint, names in (("separate", hints.separate), ("ground", grounded), ("merge", merged)):
        for part in named(pieces, names, hint):
            flexible.pop(part, None)
    rigid = [piece for part, piece in enumerate(pieces) if part not in flexible]
    if len(rigid) < 2:
        return Evidence(pieces)
    return Evidence(rigid, [(pieces[part], found) for part, found in flexible.items()])


def _faults(mechanism: Mechanism, pieces: list[MeasuredPart]) -> list[str]:
    found = []
    if not mechanism.joints:
        found.append(
            "No joint was found: no holes are aligned, and no part slides in another. Are the "
            'parts mated? To join a part yourself, put separate = ["NAME"] under [import], and '
            "add its joints under [joints]."
        )
    size = size_of([piece.solid for piece in pieces])
    if not USUAL_SIZE[0] < size < USUAL_SIZE[1]:
        found.append(f"The assembly is {size:.3g} mm across; if its unit is wrong, give --units.")
    return found
