"""Regions for pivots, as the user types them."""

from collections.abc import Iterable, Sequence
from numbers import Real

from cadlink.importers.quantities import LENGTH, quantity
from cadlink.solver.errors import InputError
from cadlink.solver.synthesis import Region

__all__ = ["Typed", "parse_regions"]

#: "X1,Y1,X2,Y2" or "X,Y,RADIUS", or the same as numbers.
Typed = str | Sequence[float]


def parse_regions(given: Typed | Iterable[Typed], option: str) -> tuple[Region, ...]:
    """Parse one region or several. An error names the command-line `option`."""
    items: list[object] = [given] if isinstance(given, str) else list(given)
    if items and isinstance(items[0], Real):
        items = [items]
    try:
        return tuple(map(_region, items))
    except InputError as error:
        raise InputError(error.cause, place=option) from None


def _region(given: object) -> Region:
    parts = given.split(",") if isinstance(given, str) else given
    match [quantity(part, LENGTH) for part in parts] if isinstance(parts, Iterable) else []:
        case [x, y, radius] if radius > 0:
            return Region(complex(x, y), radius=radius)
        case [x1, y1, x2, y2] if x1 != x2 and y1 != y2:
            return Region(complex(x1 + x2, y1 + y2) / 2, complex(abs(x2 - x1), abs(y2 - y1)) / 2)
    raise InputError(
        "a region is two opposite corners, X1,Y1,X2,Y2, or a disc, X,Y,RADIUS, and has some area"
    )
