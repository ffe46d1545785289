"""The freedoms of a flat linkage to first order: quick enough to ask of every reading."""

import itertools
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from cadlink.importers.dxf.plane import mean

if TYPE_CHECKING:
    from cadlink.importers.dxf.infer.linkage import Link, Linkage

__all__ = ["freedoms"]

#: A singular value below this share of the largest is a freedom.
RANK_TOLERANCE = 1e-7


def freedoms(linkage: "Linkage", at: Mapping[int, complex]) -> int:
    """With the nodes at these places. A slider's block has no freedom of its own."""
    moving = [link for link in linkage.links[1:] if not linkage.is_block(link)]
    if not moving:
        return 0
    column = {link: 3 * index for index, link in enumerate(moving)}
    middle = mean(at[node] for link in moving for node in link.nodes)
    rows = []

    def hold(node: int, first: "Link", second: "Link", normal: complex) -> None:
        row = np.zeros(3 * len(moving))
        arm = (at[node] - middle) / linkage.size
        for link, sign in ((first, 1), (second, -1)):
            if link in column:
                terms = (normal.real, normal.imag, (arm.conjugate() * normal).imag)
                row[column[link] : column[link] + 3] += sign * np.array(terms)
        rows.append(row)

    solid = {
        node: [link for link in links if link in column or link is linkage.frame]
        for node, links in linkage.links_at.items()
    }
    for node, links in solid.items():
        for (first, second), normal in itertools.product(itertools.pairwise(links), (1, 1j)):
            hold(node, first, second, complex(normal))
    for slide in linkage.slides:
        for link in solid.get(slide.node, [])[:1]:
            hold(slide.node, linkage.link_of[slide.host], link, 1j * slide.along)
    rank = int(np.linalg.matrix_rank(np.array(rows), rtol=RANK_TOLERANCE)) if rows else 0
    return 3 * len(moving) - rank
