"""Fatigue by the stress-life method: Marin's endurance limit and the modified Goodman line.

The method and its factors are those of Shigley's Mechanical Engineering Design, chapter 6.
"""

import math
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.model import MATERIALS, Material

__all__ = ["ENDLESS", "Endurance", "endurance_of", "goodman_usage"]

#: A polished steel specimen endures this share of its tensile strength, up to so many MPa.
SPECIMEN, MOST = 0.5, 700.0
#: A machined surface: the first times the tensile strength in MPa, to the power of the second.
MACHINED = (4.51, -0.265)
#: For 99 parts in 100 to last.
RELIABILITY = 0.814
#: The S-N line runs from this share of the tensile strength at the first number of cycles to the
#: endurance limit at the second, beyond which steel lasts.
LOW_CYCLE, FEW, ENDLESS = 0.9, 1e3, 1e6
#: A material is steel if its Young's modulus, in MPa, is in this range.
STEELS = (185_000, 220_000)


class Endurance(NamedTuple):
    """The fatigue strength and the tensile strength of a material, in MPa."""

    #: The fully reversed stress that it bears for the life asked.
    strength: float
    tensile_strength: float
    #: The tensile strength is not stated, and was estimated from the yield strength.
    estimated: bool


def endurance_of(material: Material, cycles: float | None = None) -> Endurance | None:
    """Estimate the fatigue strength for this many cycles, or with None for infinite life.

    Returns None if the material is not steel and gives no endurance limit.
    """
    is_steel = STEELS[0] <= material.young <= STEELS[1]
    tensile, limit = material.tensile_strength, material.endurance_limit
    if limit is None and not is_steel:
        return None
    if tensile is None:
        tensile = material.yield_strength * (_usual_ratio(material) if is_steel else 1.0)
    if limit is None:
        surface = min(MACHINED[0] * math.pow(tensile, MACHINED[1]), 1.0)
        limit = min(SPECIMEN * tensile, MOST) * surface * RELIABILITY
    if cycles is not None and cycles < ENDLESS:
        share = math.log(ENDLESS / max(cycles, FEW)) / math.log(ENDLESS / FEW)
        limit *= math.pow(max(LOW_CYCLE * tensile / limit, 1.0), share)
    return Endurance(limit, tensile, material.tensile_strength is None)


def goodman_usage(amplitude: Array, mean: Array, endurance: Endurance) -> Array:
    """Return 1 / safety factor for von Mises stresses in MPa. The mean counts as tensile."""
    return amplitude / endurance.strength + mean / endurance.tensile_strength


def _usual_ratio(material: Material) -> float:
    """Of tensile to yield strength, among the table's carbon and alloy steels."""
    steels = sorted(
        (own.yield_strength, own.tensile_strength / own.yield_strength)
        for name, own in MATERIALS.items()
        if name.startswith("steel") and own.tensile_strength
    )
    yields, ratios = np.array(steels).T
    return float(np.interp(material.yield_strength, yields, ratios))
