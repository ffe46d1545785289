"""Equilibrium: driver efforts and joint reactions, with redundant constraints and friction."""

from cadlink.solver.statics.forces import analyse_forces
from cadlink.solver.statics.results import (
    BearingForce,
    DriverEffort,
    Forces,
    Friction,
    Reaction,
    Shaking,
    ToothOrCamForce,
)
from cadlink.solver.statics.timeline import Timeline, timeline_of

__all__ = [
    "BearingForce",
    "DriverEffort",
    "Forces",
    "Friction",
    "Reaction",
    "Shaking",
    "Timeline",
    "ToothOrCamForce",
    "analyse_forces",
    "timeline_of",
]
