"""The structure of a mechanism: its degrees of freedom and its redundant constraints."""

from cadlink.solver.structure.analysis import Structure, analyse_structure
from cadlink.solver.structure.assur import AssurGroup
from cadlink.solver.structure.drivers import complete_drivers, driver_candidates
from cadlink.solver.structure.lengths import Length, link_lengths
from cadlink.solver.structure.mobility import Mobility, find_mobility
from cadlink.solver.structure.redundancy import RedundantJoint, joint_wrenches, self_stresses

__all__ = [
    "AssurGroup",
    "Length",
    "Mobility",
    "RedundantJoint",
    "Structure",
    "analyse_structure",
    "complete_drivers",
    "driver_candidates",
    "find_mobility",
    "joint_wrenches",
    "link_lengths",
    "self_stresses",
]
