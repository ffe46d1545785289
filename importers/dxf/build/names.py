"""Names for pivots and links that do not change when the drawing is exported again.

Texts, layers and blocks give names where they can. The rest follow from what is joined to what,
and from left to right where that cannot tell two apart: never from the order in the file.
"""

import itertools
import re
import string
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cadlink.importers.dxf.infer.linkage import DrawnLink, DrawnLinkage
from cadlink.importers.dxf.plane import reading_order
from cadlink.importers.dxf.read.layers import Role, is_generic, link_name
from cadlink.importers.dxf.read.shapes import Label
from cadlink.solver.grouping import grouped
from cadlink.solver.model import GROUND

__all__ = ["further_names", "labelled", "name_links", "name_pivots", "unused"]

MAX_LENGTH = 60
#: On any layer such a text beside a pivot is its name: A, O2, B'.
_PIVOT_NAME = re.compile(r"[^\W\d_a-z]\d{0,2}'?")


def unused(name: str, taken: Iterable[str]) -> str:
    """Return the name, with a number added if it is taken in any letter case."""
    known = {other.casefold() for other in taken}
    names = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
    return next(name for name in names if name.casefold() not in known)


def name_pivots(
    linkage: DrawnLinkage, labels: Sequence[Label], earlier: Mapping[complex, str]
) -> dict[int, str]:
    """Name each pivot, from the drawing's texts where possible.

    `earlier` holds the names that the places had before hints changed the links.
    """
    order = _walk(linkage)
    texts = [t for t in labels if t.origin.role is Role.JOINTS or _PIVOT_NAME.fullmatch(t.text)]
    texts = [text for text in texts if text.origin.role is not Role.TRACE]
    names = labelled({node: linkage.at[node] for node in order}, texts, linkage.size)
    for at, name in earlier.items():
        node = min(order, key=lambda node: abs(linkage.at[node] - at))
        if abs(linkage.at[node] - at) < 1e-3 * linkage.size and name not in names.values():
            names[node] = name
    taken = {*names.values(), *earlier.values()}
    letters = (name for name in _letters() if name not in taken)
    return {node: names.get(node) or next(letters) for node in order}


def further_names(
    linkage: DrawnLinkage, labels: Sequence[Label], pivots: Mapping[int, str]
) -> dict[int, list[str]]:
    """More texts on layer JOINTS by a pivot, nearest first, name its other joints in turn."""
    found = []
    for text in labels:
        if text.origin.role is Role.JOINTS and _is_name(text) and text.text not in pivots.values():
            gap, node = min((abs(text.at - linkage.at[node]), node) for node in pivots)
            if gap < 3 * _reach(text, linkage.size):
                found.append((gap, node, text.text))
    return grouped((node, name) for _, node, name in sorted(found))


def _is_name(text: Label) -> bool:
    return 0 < len(text.text) <= MAX_LENGTH and text.text.isprintable()


def _reach(text: Label, size: float) -> float:
    return min(max(4 * text.height, 0.05 * size), 0.25 * size)


def labelled(places: Mapping[int, complex], texts: Sequence[Label], size: float) -> dict[int, str]:
    """Give each place the text nearest to it. Each text is used only once."""
    pairs = sorted(
        (text.origin.role is not Role.JOINTS, abs(text.at - at), text.text, key)
        for text in texts
        if _is_name(text)
        for key, at in places.items()
        if abs(text.at - at) < _reach(text, size)
    )
    names: dict[int, str] = {}
    for _, _, name, key in pairs:
        if key not in names and name not in names.values():
            names[key] = name
    return names


def name_links(
    linkage: DrawnLinkage, pivots: Mapping[int, str], listed: Mapping[DrawnLink, str]
) -> dict[DrawnLink, str]:
    """The frame first, then the moving links in the order of their pivots.

    `listed` holds their names in the parts list, for those that no layer or block names.
    """
    rank = {node: index for index, node in enumerate(pivots)}
    joints = {link: sorted(linkage.joints_of(link), key=rank.__getitem__) for link in linkage.links}
    moving = sorted(linkage.links[1:], key=lambda link: [rank[node] for node in joints[link]])
    drawn = {link: _drawn_names(linkage, link) for link in moving}
    users = Counter(name for names in drawn.values() for name in names)
    names = {linkage.frame: GROUND}
    for link in moving:
        own = [name for name in drawn[link] if users[name] == 1]
        own += [listed[link]] if link in listed else []
        letters = sorted(pivots[node] for node in joints[link])
        suffix = ("" if max(map(len, letters)) == 1 else "_").join(letters[:8])
        # A block that is inserted for several links is only the start of each one's name.
        shared = [
            n for n in drawn[link] if any(n in p.origin.blocks for p in linkage.members(link))
        ]
        stem = shared[0] if shared and users[shared[0]] < len(moving) else "link"
        names[link] = unused(
            (own[0] if own else f"{stem}_{suffix}")[: 2 * MAX_LENGTH], names.values()
        )
    return names


def _drawn_names(linkage: DrawnLinkage, link: DrawnLink) -> list[str]:
    origins = [piece.origin for piece in linkage.members(link)]
    named = sorted({o.layer for o in origins if o.role is Role.LINK and not is_generic(o.layer)})
    blocks = sorted({name for origin in origins for name in origin.blocks if not is_generic(name)})
    layers = sorted({origin.layer for origin in origins if not is_generic(origin.layer)})
    names = (link_name(name).strip() for name in (*named, *blocks, *layers))
    return list(dict.fromkeys(name for name in names if name))


def _letters() -> Iterator[str]:
    for round_ in itertools.count():
        yield from (f"{letter}{round_ or ''}" for letter in string.ascii_uppercase)


def _walk(linkage: DrawnLinkage) -> list[int]:
    """The pivots, depth first from a fixed one, so that a loop is lettered in order."""
    joints = {link: linkage.joints_of(link) for link in linkage.links}
    links_at = grouped((node, link) for link, nodes in joints.items() for node in nodes)
    kinds = _kinds(linkage, joints, links_at)

    def ranked(nodes: Iterable[int]) -> list[int]:
        return sorted(nodes, key=lambda n: (kinds[n], reading_order(linkage.at[n])), reverse=True)

    order: dict[int, None] = {}
    stack = ranked(joints[linkage.frame])
    while stack:
        node = stack.pop()
        if node not in order:
            order[node] = None
            moving = (link for link in links_at[node] if link is not linkage.frame)
            stack += ranked({other for link in moving for other in joints[link]} - order.keys())
    return list(order)


def _kinds(
    linkage: DrawnLinkage,
    joints: Mapping[DrawnLink, set[int]],
    links_at: Mapping[int, list[DrawnLink]],
) -> dict[int, int]:
    """A number for each pivot that depends on the linkage's topology alone."""
    sliding = {slide.node for slide in linkage.slides}
    kinds = {node: 2 * (node in sliding) + (node in linkage.frame.nodes) for node in links_at}
    for _ in range(4):
        links = {
            link: (len(nodes), sorted(kinds[n] for n in nodes)) for link, nodes in joints.items()
        }
        keys = {
            n: (kinds[n], sorted(links[link] for link in found)) for n, found in links_at.items()
        }
        ordered = sorted(keys.values())
        kinds = {node: ordered.index(key) for node, key in keys.items()}
    return kinds
