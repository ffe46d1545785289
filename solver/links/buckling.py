"""The load at which a member buckles."""

import math

import numpy as np

from cadlink.solver.links.layout import stretches_of
from cadlink.solver.links.sections import section_constants
from cadlink.solver.model import Material, Member

__all__ = ["buckling_load"]


def buckling_load(member: Member, material: Material, effective_length: float = 1.0) -> float:
    """Return the buckling load in N: Euler's about the weaker axis, or Johnson's if it is short.

    `effective_length` is 1 for pinned ends and 2 for an arm with a free end. Stepped sections are
    averaged as the half sine wave weights them, which errs a little on the safe side.
    """
    constants = [section_constants(section) for section in member.sections]
    lengths = [math.dist(stretch.start, stretch.end) for stretch, _ in stretches_of(member)]
    edges = np.append(0, np.cumsum(lengths)) / sum(lengths)
    weights = np.diff(edges - np.sin(2 * np.pi * edges) / (2 * np.pi))
    moments = np.array([item.second_moments for item in constants])
    moment = 1 / float((weights @ (1 / moments)).max())
    length = effective_length * math.dist(member.start, member.end)
    euler = math.pi**2 * material.young * moment / length**2
    squash = material.yield_strength * min(item.area for item in constants)
    return euler if euler <= squash / 2 else squash * (1 - squash / (4 * euler))
