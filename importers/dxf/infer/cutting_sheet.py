"""What to tell someone whose drawing is a cutting sheet."""

import itertools
from collections import Counter
from collections.abc import Sequence

from cadlink.importers.dxf.features.classify import Features
from cadlink.importers.dxf.features.nearby import cluster
from cadlink.importers.dxf.plane import extent
from cadlink.importers.dxf.read.document import UNIT_NAMES
from cadlink.importers.dxf.read.shapes import Circle, Drawing

__all__ = ["not_assembled"]

MAX_PARTS = 60
#: Up to so many holes every spacing is listed; with more, those between neighbours.
FEW_HOLES = 6
MAX_HOLES = 200
MAX_SPACINGS = 45


def not_assembled(drawing: Drawing, features: Features) -> str | None:
    """The message, with each part's hole spacings; None if the drawing has no parts."""
    parts = [plate.holes for plate in features.plates if plate.holes]
    taken = {hole.centre for holes in parts for hole in holes}
    loose = [m.at for m in features.marks if m.radius and m.kind == "pin" and m.at not in taken]
    if not parts and len(loose) < 2:
        return None
    kinds = Counter(_described(holes, drawing.scale) for holes in parts)
    lines = [
        f"  {count} × {text}"
        for text, count in sorted(kinds.items(), key=lambda kind: (-kind[1], len(kind[0]), kind[0]))
    ]
    if len(lines) > MAX_PARTS:
        lines[MAX_PARTS:] = [f"  and {len(lines) - MAX_PARTS} more kinds of part"]
    if len(loose) > 1:
        lines.append(
            f"  {len(loose)} holes in no closed outline: {_spacings(loose, drawing.scale)}"
        )
    unit = UNIT_NAMES[drawing.unit]
    if drawing.scale != 1:
        unit += " (the file's header says so; --units=mm if that is wrong)"
    return "\n".join(
        [
            "the parts are not assembled: their holes do not join them into a linkage, so this "
            f"looks like a cutting sheet. Hole spacings in {unit}:",
            *lines,
            "Draw the linkage as lines of these lengths, or write it as a model file, and take "
            "the shapes from this sheet:",
            f'  cadlink check sticks.dxf --outlines "{drawing.path.name}" --thickness 3',
            "If they are assembled, say which part is the frame with --ground.",
        ]
    )


def _described(holes: Sequence[Circle], scale: float) -> str:
    if len(holes) == 1:
        return "part with 1 hole"
    return f"part with {len(holes)} holes: {_spacings([hole.centre for hole in holes], scale)}"


def _spacings(centres: list[complex], scale: float) -> str:
    centres = centres[:MAX_HOLES]
    leaders = cluster(centres, 1e-4 * extent(centres) or 1.0)
    centres = [centres[index] for index in sorted(set(leaders))]
    found = [abs(a - b) for a, b in itertools.combinations(centres, 2)]
    if len(centres) > FEW_HOLES and len({f"{gap:.3f}" for gap in found}) > MAX_SPACINGS:
        near = (sorted(abs(a - b) for b in centres)[1:3] for a in centres)
        found = [max(found), *itertools.chain.from_iterable(near)]
    form = "{:.3f}" if scale == 1 else "{:.3f} ({:.3f} mm)"
    texts = list(dict.fromkeys(form.format(gap, gap * scale) for gap in sorted(found)[::-1]))
    more = f" and {len(texts) - MAX_SPACINGS} shorter" if len(texts) > MAX_SPACINGS else ""
    return ", ".join(texts[:MAX_SPACINGS]) + more
