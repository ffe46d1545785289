"""The freedoms of a flat linkage to first order: quick enough to ask of every reading."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

__all__ = ["Hold", "freedoms"]

#: A singular value below this share of the largest is a freedom.
RANK_TOLERANCE = 1e-7


class Hold(NamedTuple):
    """Two links keep together at a point, in one direction. A link that stands still is None."""

    first: int | None
    second: int | None
    #: From the middle of the linkage, in shares of its size.
    at: complex
    normal: complex


def freedoms(links: int, holds: Sequence[Hold]) -> int:
    """Count the degrees of freedom that the constraints leave to these planar moving links."""
    rows = np.zeros((len(holds), links, 3))
    for row, (first, second, at, normal) in zip(rows, holds, strict=True):
        terms = np.array([normal.real, normal.imag, (at.conjugate() * normal).imag])
        for link, sign in ((first, 1), (second, -1)):
            if link is not None:
                row[link] += sign * terms
    if not rows.size:
        return 3 * links
    return 3 * links - int(np.linalg.matrix_rank(rows.reshape(len(holds), -1), rtol=RANK_TOLERANCE))
