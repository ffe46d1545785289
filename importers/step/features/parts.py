"""The parts that count, measured and named, and an account of all that is left out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from cadlink.importers.answers import hint_answer
from cadlink.importers.hints import Hints
from cadlink.importers.step.features.faces import measure
from cadlink.importers.step.features.names import clean, part_names
from cadlink.importers.step.features.solids import Solid
from cadlink.importers.step.read.document import Instance, Omission, StepFile
from cadlink.solver.errors import InputError
from cadlink.solver.grouping import grouped
from cadlink.solver.model import Answer, Mechanism, Question
from cadlink.solver.names import suggestion
from cadlink.solver.parallel import mapped
from cadlink.solver.wording import listing

__all__ = ["PlacedPart", "Selection", "select_parts"]

#: Two solids are one body drawn twice if they agree to this share of their size.
SAME_BODY = 1e-4
#: Their meshes are coarse, so the boxes around those agree less well.
SAME_BOX = 0.02

_CAUSES = {
    "empty": "The file holds no geometry for {}",
    "open": "The surfaces of {} enclose no solid",
    "mesh": "The file holds only a mesh of {}, with no exact geometry",
    "absent": "The file for {} was not found in the assembly's folder or below it",
}
_REMEDIES = {
    "empty": "Load or resolve it in the CAD program, and export again",
    "open": "Close or thicken its surfaces in the CAD program, and export again",
    "mesh": "Export again with exact geometry (B-rep), and tessellation switched off",
    "absent": "Put its file beside the assembly, or export the assembly as one file",
}


@dataclass(frozen=True, eq=False)
class PlacedPart:
    """A named solid of the assembly, measured in its place."""

    name: str
    instance: Instance
    #: In the drawn pose.
    solid: Solid
    #: Its place in the file.
    order: int


@dataclass
class Selection:
    """The parts that the import uses, with notes on those that it leaves out."""

    #: In the order of their names, so that the file's own order decides nothing.
    parts: list[PlacedPart] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def told(self, mechanism: Mechanism) -> Mechanism:
        """A copy of the mechanism that says what was left out."""
        return mechanism.noting(self.assumptions, self.warnings).asking(*self.questions)


def select_parts(document: StepFile, hints: Hints) -> Selection:
    """Measure and name every solid, except those that are ignored, invisible or duplicated.

    A part that any other hint names is kept. Raises InputError if fewer than two are left.
    """
    if hints.scale is not None:
        raise InputError(
            "a STEP assembly is always full size; if its unit is wrong, give --units", place="scale"
        )
    parts, omissions = _measured(document)
    _require_solids(len(parts), omissions)
    selection = Selection()
    for name in hints.ignore:
        known = [part.name for part in parts] + [_name(omission) for omission in omissions]
        if not _named(parts, [name]) and not any(_is_called(o, name) for o in omissions):
            raise InputError(f"there is no part {name!r}{suggestion(name, known)}", place="ignore")
    ignored = _named(parts, hints.ignore)
    grounds = (place for place in hints.ground if isinstance(place, str))
    merged = (name for group in hints.merge for name in group)
    wanted = _named(parts, [*grounds, *merged, *hints.separate])
    parts = [part for part in parts if part not in ignored]
    if len(parts) < 2:
        raise InputError("fewer than two parts are left", place="ignore")
    selection.parts = _once_each(_visible(parts, wanted, selection), wanted, selection)
    _require_solids(len(selection.parts), omissions)
    _account(selection, omissions, hints)
    if document.faults:
        selection.warnings.append(
            f"{document.faults} STEP entities could not be read, so parts may be missing; check "
            "the picture that `cadlink import` writes."
        )
    return selection


def _measured(document: StepFile) -> tuple[list[PlacedPart], list[Omission]]:
    """Names are given before any part is left out, so that they do not depend on that."""
    shapes = {id(instance.solid): instance.solid for instance in document.instances}
    measured = dict(zip(shapes, mapped(measure, [*shapes.values()]), strict=True))
    instances, solids, omissions = [], [], list(document.omissions)
    for instance in document.instances:
        if solid := measured[id(instance.solid)]:
            instances.append(instance)
            solids.append(solid.moved(instance.placement))
        else:
            kind = "hidden" if instance.hidden else "open"
            omissions.append(Omission(kind, instance.product, instance.path))
    owners = {instance.path[:-1] for instance in instances if _is_split(instance.path)}
    omissions = [_of_its_owner(o, owners) if _is_split(o.path) else o for o in omissions]
    parts = map(PlacedPart, part_names(instances, solids), instances, solids, range(len(solids)))
    return sorted(parts, key=lambda part: part.name), omissions


def _is_split(path: tuple[str, ...]) -> bool:
    """The kernel splits a product of solids and surfaces into children with made-up names."""
    return len(path) > 1 and path[-1].startswith("=>")


def _of_its_owner(omission: Omission, owners: set[tuple[str, ...]]) -> Omission:
    """Surfaces beside a part's solid are no part of their own, unless the file has one product."""
    path = omission.path[:-1]
    if path in owners and len(path) > 1:
        return Omission("surfaces", re.sub(r":\d+$", "", path[-1]), path)
    if omission.product in ("SHELL", "COMPOUND", "") and len(path) > 1:
        return replace(omission, product=re.sub(r":\d+$", "", path[-1]))
    return omission


def _matches(name: str, texts: Iterable[str]) -> bool:
    return (clean(name) or name).casefold() in {clean(text).casefold() for text in texts}


def _named(parts: list[PlacedPart], names: Iterable[str]) -> set[PlacedPart]:
    """The parts with these names; or else every part of a product or sub-assembly so named."""
    found: set[PlacedPart] = set()
    for name in names:
        found.update(
            [part for part in parts if part.name == name]
            or (
                p
                for p in parts
                if _matches(name, (p.name, p.instance.product, p.instance.label, *p.instance.path))
            )
        )
    return found


def _name(omission: Omission) -> str:
    return clean(omission.product) or clean(omission.path[-1]) or "unnamed_part"


def _is_called(omission: Omission, name: str) -> bool:
    return _matches(name, (_name(omission), *omission.path))


def _visible(
    parts: list[PlacedPart], wanted: set[PlacedPart], selection: Selection
) -> list[PlacedPart]:
    hidden = {part for part in parts if part.instance.hidden} - wanted
    if not hidden or len(parts) - len(hidden) < 2:
        return parts
    selection.assumptions.append(
        "These parts are left out, because the file marks them invisible: "
        f"{listing(sorted(part.name for part in hidden), 12)}. To keep one, show it before you "
        "export, or name it in --ground, --merge or --separate."
    )
    return [part for part in parts if part not in hidden]


def _once_each(
    parts: list[PlacedPart], wanted: set[PlacedPart], selection: Selection
) -> list[PlacedPart]:
    from scipy.spatial import KDTree

    reach = SAME_BODY * np.array([part.solid.size for part in parts])
    centroids = np.array([part.solid.centroid for part in parts])
    copies: dict[PlacedPart, PlacedPart] = {}
    for index, near in enumerate(KDTree(centroids).query_ball_point(centroids, reach)):
        first = parts[index]
        for other in (parts[k] for k in near if k > index):
            if first not in copies and other not in wanted and _is_same(first.solid, other.solid):
                copies[other] = first
    if copies:
        pairs = (f"{copy.name} (on {first.name})" for copy, first in copies.items())
        selection.assumptions.append(
            "These parts are left out, because an identical part is in the same place: "
            f"{listing(pairs, 12)}. To keep one, name it in --merge or --separate."
        )
    return [part for part in parts if part not in copies]


def _is_same(a: Solid, b: Solid) -> bool:
    return bool(
        abs(a.volume - b.volume) < SAME_BODY * a.volume
        and np.abs(a.inertia - b.inertia).max() < SAME_BODY * np.trace(a.inertia)
        and np.abs(a.box - b.box).max() < SAME_BOX * a.size
    )


def _account(selection: Selection, omissions: list[Omission], hints: Hints) -> None:
    """A part with no geometry may be a link, so it is asked about until the user leaves it out."""
    left = [o for o in omissions if not any(_is_called(o, name) for name in hints.ignore)]
    harmless = {_name(o) for o in left if o.kind not in _CAUSES}
    if harmless:
        selection.assumptions.append(
            "Sketches, datums and hidden surfaces are left out: everything that is not solid in "
            f"{listing(sorted(harmless), 12)}."
        )
    # One answer settles all, since a model file has one `ignore`.
    missing = [omission for omission in left if omission.kind in _CAUSES]
    if not missing:
        return
    kinds = grouped((omission.kind, omission) for omission in missing)
    causes = " ".join(f"{_cause(kind, found)}." for kind, found in kinds.items())
    names = sorted(set(map(_name, missing)))
    subject = "It is" if len(names) == 1 else "They are"
    selection.warnings.append(f"{causes} {subject} left out.")
    ignore = [*hints.ignore, *names]
    answers = [hint_answer(f"No: leave out {listing(names)}", ignore=ignore)]
    answers += [Answer(f"Yes. {_REMEDIES[kind]}") for kind in kinds]
    text = f"{causes} Does the mechanism need {'it' if len(names) == 1 else 'them'}?"
    selection.questions.append(Question("reading", text, tuple(names), tuple(answers)))


def _cause(kind: str, omissions: list[Omission]) -> str:
    names = {f"{_name(o)} ({o.file})" if o.file else _name(o) for o in omissions}
    return _CAUSES[kind].format(listing(sorted(names)))


def _require_solids(count: int, omissions: list[Omission]) -> None:
    if count > 1:
        return
    kinds = grouped((omission.kind, omission) for omission in omissions)
    if "mesh" in kinds:
        raise InputError(
            "the file is tessellated: its parts are meshes of triangles, with no exact bores. "
            "Export again with exact geometry (B-rep or 'solids'), and tessellation switched off"
        )
    if "absent" in kinds:
        cause = f"{_cause('absent', kinds['absent'])}. {_REMEDIES['absent']}"
        raise InputError(cause[0].lower() + cause[1:])
    if "open" in kinds or "surfaces" in kinds:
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
