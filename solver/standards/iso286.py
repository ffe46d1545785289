"""ISO 286 grades, limits and fits, for sizes up to 3150 mm. Sizes and results are in mm."""

import re

from cadlink.solver.errors import InputError
from cadlink.solver.standards.iso286_tables import COARSE_DEVIATIONS, FINE_DEVIATIONS, WIDTHS

__all__ = ["GRADES", "fit_clearance", "it_width", "limit_deviations"]

#: From the finest to the coarsest.
GRADES = ("IT01", *(f"IT{number}" for number in range(19)))
LARGEST_SIZE = 3150.0

_UM_PER_MM = 1000
_CLASS = re.compile(r"([a-z]{1,2}|[A-Z]{1,2})(01|\d|1[0-8])")


def it_width(grade: str, size: float) -> float:
    """Look up the width of an ISO 286 tolerance grade.

    Args:
        grade: The grade, from "IT01" to "IT18".
        size: The nominal size in mm, up to 3150.

    Returns:
        The whole width of the tolerance zone, in mm.

    Raises:
        InputError: The standard does not define this grade at this size.

    Example:
        >>> it_width("IT8", 450)
        0.097
    """
    return _width(grade, size) / _UM_PER_MM


def limit_deviations(tolerance_class: str, size: float) -> tuple[float, float]:
    """Look up the limit deviations of an ISO 286 tolerance class.

    Args:
        tolerance_class: The class of a hole, such as "H7", or of a shaft, such as "g6".
        size: The nominal size in mm, up to 3150.

    Returns:
        The lower and the upper deviation from the nominal size, in mm.

    Raises:
        InputError: The standard does not define this class at this size.

    Example:
        >>> limit_deviations("g6", 25)
        (-0.02, -0.007)
    """
    lower, upper = _deviations(tolerance_class, size)
    return lower / _UM_PER_MM, upper / _UM_PER_MM


def fit_clearance(fit: str, diameter: float) -> tuple[float, float]:
    """Find the range of clearance of an ISO 286 fit.

    Args:
        fit: The class of the hole and then of the shaft, such as "H7/g6".
        diameter: The nominal diameter in mm, up to 3150.

    Returns:
        The smallest and the largest diametral clearance, in mm. A negative value is an
        interference.

    Raises:
        InputError: The standard does not define this fit at this diameter.

    Example:
        >>> fit_clearance("H7/g6", 25)
        (0.007, 0.041)
    """
    hole, _, shaft = (part.strip() for part in fit.partition("/"))
    if not (hole.isupper() and shaft.islower()):
        raise InputError(f'{fit!r} is not a fit such as "H7/g6": the hole in capitals comes first')
    (hole_low, hole_high), (low, high) = _deviations(hole, diameter), _deviations(shaft, diameter)
    return (hole_low - high) / _UM_PER_MM, (hole_high - low) / _UM_PER_MM


def _width(grade: str, size: float) -> float:
    if grade not in GRADES:
        raise InputError(f'{grade!r} is not an ISO 286 grade from "IT01" to "IT18"')
    if grade not in WIDTHS.columns:
        return 10 * _width(GRADES[GRADES.index(grade) - 5], size)
    width = WIDTHS.get(grade, size)
    if width is None:
        top = 500 if grade in GRADES[:2] else LARGEST_SIZE
        raise InputError(f"ISO 286 gives {grade} for sizes up to {top:g} mm, not for {size:g} mm")
    return width


def _deviations(name: str, size: float) -> tuple[float, float]:
    parsed = _CLASS.fullmatch(name)
    if not parsed:
        raise InputError(f'{name!r} is not an ISO 286 class such as "H7" or "g6"')
    letters, digits = parsed.groups()
    width = _width(f"IT{digits}", size)
    if letters.lower() == "js":
        return -width / 2, width / 2
    column = name if letters in ("j", "J") else letters.lower()
    table = FINE_DEVIATIONS if column in FINE_DEVIATIONS.columns else COARSE_DEVIATIONS
    offset = table.get(column, size)
    if offset is None or (column in ("a", "b") and size <= 1):
        raise InputError(f"ISO 286 has no class {name} for a size of {size:g} mm")
    grade = GRADES.index(f"IT{digits}") - 1
    if letters.islower():
        lower = _shaft_lower(letters, grade, offset, width)
        return lower, lower + width
    upper = _hole_upper(letters, grade, offset, width, size)
    return upper - width, upper


def _shaft_lower(letters: str, grade: int, offset: float, width: float) -> float:
    if letters <= "h":
        return -offset - width
    if letters == "k" and not 4 <= grade <= 7:
        return 0.0
    return -offset if letters == "j" else offset


def _hole_upper(letters: str, grade: int, offset: float, width: float, size: float) -> float:
    """A hole mirrors the shaft of its letter, with the standard's corrections from K on."""
    if letters <= "H":
        return offset + width
    if letters == "J":
        return offset
    if not 3 < size <= 500:
        return -offset
    if (letters, grade) == ("M", 6) and 250 < size <= 315:
        return -9.0
    if 3 <= grade <= (8 if letters in ("K", "M", "N") else 7):
        # Makes P7/h6 the same fit as H7/p6.
        return -offset + width - _width(f"IT{grade - 1}", size)
    return 0.0 if letters in ("K", "N") and grade > 8 else -offset
