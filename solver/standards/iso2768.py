"""ISO 2768 general tolerances, in mm."""

from cadlink.solver.errors import InputError
from cadlink.solver.standards.iso286_tables import SizeTable

__all__ = ["CLASSES", "RUN_OUT", "general_tolerance"]

CLASSES = {"f": "fine", "m": "medium", "c": "coarse", "v": "very coarse"}
LARGEST_SIZE = 4000.0

#: ISO 2768-2 classes H, K and L, paired with the classes of length as drawings usually pair them.
RUN_OUT = {"f": 0.1, "m": 0.2, "c": 0.5, "v": 0.5}

#: The standard leaves out v up to 3 mm and f over 2000 mm; those take the nearest class's figure.
_LENGTHS = SizeTable("""
size    f   m   c   v
   3 0.05 0.1 0.2 0.2
   6 0.05 0.1 0.3 0.5
  30  0.1 0.2 0.5   1
 120 0.15 0.3 0.8 1.5
 400  0.2 0.5 1.2 2.5
1000  0.3 0.8   2   4
2000  0.5 1.2   3   6
4000    2   2   4   8
""")


def general_tolerance(tolerance_class: str, size: float) -> float:
    """Look up the ISO 2768 general tolerance of a length.

    Args:
        tolerance_class: "f", "m", "c" or "v".
        size: The nominal length, in mm. Above 4000 mm, the tolerance grows in proportion.

    Returns:
        The allowed deviation in each direction, in mm.

    Raises:
        InputError: The standard does not define this class at this size.

    Example:
        >>> general_tolerance("m", 450)
        0.8
    """
    tolerance = _LENGTHS.get(tolerance_class, min(size, LARGEST_SIZE))
    if tolerance is None:
        raise InputError(f"ISO 2768 has no class {tolerance_class!r} for a size of {size:g} mm")
    return tolerance * max(size / LARGEST_SIZE, 1)
