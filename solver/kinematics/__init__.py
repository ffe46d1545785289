"""The one formulation under every analysis: screws on a spanning tree, and loop equations.

Lengths here are dimensionless: x' = (x - chain.centre) / chain.size. A twist is (ω, v), with v the
velocity of the body's point at the origin. A wrench is (moment about the origin, force), so that
the dot product of the two is power. The first axis of every array runs over the samples; for
their order in memory, see `small_matrices`.
"""

from cadlink.solver.kinematics.cams import CamRow, face_normal
from cadlink.solver.kinematics.chain import Chain
from cadlink.solver.kinematics.equations import (
    CLOSED,
    RANK,
    Equations,
    couplings,
    driver_row,
    least_squares,
    null_space,
)
from cadlink.solver.kinematics.gears import GearRow
from cadlink.solver.kinematics.pose import Pose, State, point_velocity
from cadlink.solver.kinematics.rows import DistanceRow, JointRow, PointRow, Row
from cadlink.solver.kinematics.spins import Spin, local_spins, spin_rows

__all__ = [
    "CLOSED",
    "RANK",
    "CamRow",
    "Chain",
    "DistanceRow",
    "Equations",
    "GearRow",
    "JointRow",
    "PointRow",
    "Pose",
    "Row",
    "Spin",
    "State",
    "couplings",
    "driver_row",
    "face_normal",
    "least_squares",
    "local_spins",
    "null_space",
    "point_velocity",
    "spin_rows",
]
