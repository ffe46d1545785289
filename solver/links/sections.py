"""The beam constants of each kind of cross-section. z lies along the hinges' axis."""

import math
from functools import lru_cache

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.model import MeasuredSection, Rect, Round, Section, Tube

__all__ = ["section_constants", "section_depth", "section_thickness", "stress_rows"]

#: Odd terms of Saint-Venant's series for a rectangle; the rest add under 1e-7.
SERIES_TERMS = range(1, 40, 2)
#: Cowper's shear coefficients change by under 2% between Poisson's ratios of 0.2 and 0.45.
SHEAR_POISSON = 0.3


@lru_cache(maxsize=1024)
def section_constants(section: Section) -> MeasuredSection:
    """Return the area, second moments and other beam constants of a section, in mm.

    A round section has no corners, so it has no `fibres`.
    """
    if isinstance(section, Round):
        return _annulus(section.diameter, 0.0)
    if isinstance(section, Tube):
        return _annulus(section.diameter, max(section.diameter - 2 * section.wall, 0.0))
    if isinstance(section, Rect):
        return _rectangle(section.width, section.thickness)
    return section


def section_depth(section: Section) -> float:
    """Return the larger of the section's extents along y and z, in mm."""
    if isinstance(section, Round | Tube):
        return section.diameter
    return float(np.ptp(np.array(section_constants(section).fibres), axis=0).max())


def section_thickness(section: Section) -> float:
    """Return the section's extent along z, in mm."""
    if isinstance(section, Round | Tube):
        return section.diameter
    return float(np.ptp(np.array(section_constants(section).fibres)[:, 1]))


def stress_rows(section: Section) -> Array:
    """(spots, 4, 6): from section forces (N, Vy, Vz, T, My, Mz) to the terms of `von_mises`.

    A round section is one spot. Any other has a spot at each corner, and each is given the
    section's largest torsional shear, which errs on the safe side.
    """
    constants = section_constants(section)
    about_y, about_z = constants.second_moments
    rows = np.zeros((max(len(constants.fibres), 1), 4, 6))
    rows[:, 0, 0] = 1 / constants.area
    rows[:, 3, 3] = math.sqrt(3) / constants.torsion_modulus
    if isinstance(section, Round | Tube):
        rows[:, 1, 4] = rows[:, 2, 5] = section.diameter / 2 / about_y
    else:
        y, z = np.array(constants.fibres).T
        rows[:, 0, 4] = z / about_y
        rows[:, 0, 5] = -y / about_z
    return rows


def _annulus(outside: float, inside: float) -> MeasuredSection:
    area = math.pi / 4 * (outside**2 - inside**2)
    moment = math.pi / 64 * (outside**4 - inside**4)
    ratio, nu = (inside / outside) ** 2, SHEAR_POISSON
    square = (1 + ratio) ** 2
    shear = area * 6 * (1 + nu) * square / ((7 + 6 * nu) * square + (20 + 12 * nu) * ratio)
    return MeasuredSection(
        area, (moment, moment), 2 * moment, 4 * moment / outside, (shear, shear), ()
    )


def _rectangle(width: float, thickness: float) -> MeasuredSection:
    area = width * thickness
    long, short = max(width, thickness), min(width, thickness)
    angle = math.pi * long / (2 * short)
    tanh_sum = sum(math.tanh(n * angle) / n**5 for n in SERIES_TERMS)
    # cosh overflows for a thin strip, whose terms are nothing anyway.
    sech_sum = sum(1 / (n**2 * math.cosh(min(n * angle, 100))) for n in SERIES_TERMS)
    torsion = long * short**3 / 3 * (1 - 192 / math.pi**5 * short / long * tanh_sum)
    shear = area * 10 * (1 + SHEAR_POISSON) / (12 + 11 * SHEAR_POISSON)
    y, z = width / 2, thickness / 2
    return MeasuredSection(
        area,
        (area * thickness**2 / 12, area * width**2 / 12),
        torsion,
        torsion / (short * (1 - 8 / math.pi**2 * sech_sum)),
        (shear, shear),
        ((y, z), (-y, z), (-y, -z), (y, -z)),
    )
