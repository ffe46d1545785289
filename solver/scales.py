"""Round numbers for scales and axes."""

import math
from collections.abc import Sequence

__all__ = ["round_up"]


def round_up(least: float, steps: Sequence[float] = (1, 2, 5, 10)) -> float:
    """Round up to one of `steps` times a power of ten. The steps must end with 10."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in steps if step * decade >= least)
