"""Which row of the parts list each link is, and the material and thickness that it gives."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cadlink.importers.dxf.features.balloons import Balloon
from cadlink.importers.dxf.features.title_block import PartsListRow, TitleBlock
from cadlink.importers.dxf.infer.linkage import DrawnLink, DrawnLinkage, DrawnPart
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import distance, encloses
from cadlink.importers.dxf.read.layers import link_name
from cadlink.importers.hints import Hints
from cadlink.solver.grouping import grouped
from cadlink.solver.model import MATERIALS, Mechanism
from cadlink.solver.wording import listing

__all__ = ["items_of_links", "name_of", "with_materials"]

#: A leader may end this far from its part, as a share of the linkage's size.
REACH = 0.003
_HARDWARE = re.compile(
    r"\b(?:pins?|bolts?|screws?|nuts?|washers?|spacers?|bush(?:ing|es)?|bearings?|circlips?|rings?"
    r"|rivets?|bolzen|schraube|mutter|scheibe|buchse)$",
    re.IGNORECASE,
)


def name_of(item: PartsListRow) -> str:
    """Convert the name in a row of the parts list to a link's name."""
    return re.sub(r"\W+", "_", item.name).lower()


def items_of_links(
    linkage: DrawnLinkage, items: Sequence[PartsListRow], balloons: Sequence[Balloon]
) -> dict[DrawnLink, PartsListRow]:
    """Match links to rows of the parts list: by balloon, by name, or else by having one shape."""
    rows = {item.number: item for item in items if not _HARDWARE.search(item.name)}
    choices = [
        (rows[balloon.item], [k for k in linkage.links if _is_at(linkage, k, balloon.tip)])
        for balloon in balloons
        if balloon.item in rows
    ]
    found: dict[DrawnLink, PartsListRow] = {}
    # A leader into overlapping parts means one that has no other, and the frame lies lowest.
    for item, links in sorted(choices, key=lambda choice: len(choice[1])):
        if free := [link for link in links if link not in found]:
            found[min(free, key=lambda link: link is linkage.frame)] = item
    for link in linkage.links:
        names = {link_name(n).casefold() for p in linkage.members(link) for n in p.origin.names}
        named = (i for i in rows.values() if names & {i.name.casefold(), name_of(i)})
        alike = (i for k, i in list(found.items()) if _is_alike(linkage, link, k))
        if link not in found and (same := next(itertools.chain(named, alike), None)):
            found[link] = same
    return found


def _is_at(linkage: DrawnLinkage, link: DrawnLink, tip: complex) -> bool:
    return any(_touches(piece, tip, REACH * linkage.size) for piece in linkage.members(link))


def _touches(piece: DrawnPart, tip: complex, reach: float) -> bool:
    if piece.cutout is None:
        return piece.ends is not None and distance(tip, piece.ends) < reach
    ring = piece.cutout.boundary.flat()
    edges = itertools.pairwise([*ring, ring[0]])
    return encloses(ring, tip) or any(distance(tip, edge) < reach for edge in edges)


def _is_alike(linkage: DrawnLinkage, one: DrawnLink, other: DrawnLink) -> bool:
    first, second = (
        sorted(abs(linkage.at[a] - linkage.at[b]) for a, b in itertools.combinations(k.nodes, 2))
        for k in (one, other)
    )
    if linkage.frame in (one, other) or len(first) != len(second):
        return False
    return all(abs(a - b) < 1e-4 * linkage.size for a, b in zip(first, second, strict=True))


def with_materials(
    mechanism: Mechanism,
    items: Mapping[str, PartsListRow],
    title: TitleBlock,
    unit: float,
    hints: Hints,
    notes: Notes,
) -> Mechanism:
    """Give the bodies the materials and thicknesses of the parts list and the title block.

    `items` has the rows by body, and `unit` is the list's unit in mm.
    """
    rows = [item for item in title.items if not _HARDWARE.search(item.name)]
    common = title.common
    if len({item.designation for item in rows}) == 1 and rows[0].designation:
        common = replace(common, designation=rows[0].designation, material=rows[0].material)
    if len({item.thickness for item in rows}) == 1 and rows[0].thickness:
        common = replace(common, thickness=rows[0].thickness)
    bodies, read, unknown = dict(mechanism.bodies), [], []
    for name, body in mechanism.bodies.items():
        own = items.get(name, common)
        stuff = own if own.designation else common
        listed = (own.thickness or common.thickness or 0.0) * unit
        depth = listed if body.outlines and not hints.thickness else 0.0
        material = MATERIALS.get(stuff.material)
        bodies[name] = replace(body, material=material, thickness=depth or body.thickness)
        facts = [f"{stuff.designation} (assumed to be {stuff.material})"] if material else []
        facts += [f"{depth:g} mm thick"] if depth else []
        read += [(", ".join(facts), name)] if facts else []
        unknown += [(stuff.designation, name)] if stuff.designation and not material else []
    if read:
        said = "; ".join(f"{listing(names)}: {facts}" for facts, names in grouped(read).items())
        notes.assumptions.append(f"Read from the drawing: {said}. [bodies.NAME] overrides that.")
    notes.warnings += [
        f"The drawing's material '{designation}' is not known, so steel is assumed for "
        f"{listing(names)}; give `material` under [bodies.NAME]."
        for designation, names in grouped(unknown).items()
    ]
    spare = [i for i in rows if i not in items.values() and (i.designation or i.thickness)]
    bare = [name for name in bodies if name not in items and bodies[name].outlines]
    if spare and bare and not (common.designation and common.thickness):
        notes.warnings.append(
            f"No balloon or name connects {listing(item.name for item in spare)} in the parts "
            f"list to a link, so {listing(bare)} may have no material or thickness."
        )
    return replace(mechanism, bodies=bodies)
