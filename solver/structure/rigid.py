"""Links that are jointed to each other and yet move as one."""

import numpy as np

from cadlink.solver.grouping import Groups
from cadlink.solver.structure.mobility import Mobility

__all__ = ["rigid_groups"]

#: Two bodies have moved alike when their displacements agree to this.
ALIKE = 3e-5


def rigid_groups(mobility: Mobility) -> tuple[tuple[str, ...], ...]:
    """Find the groups of links that stay rigid in a finite motion. Each contains a loop."""
    if not mobility.finite:
        return ()
    chain = mobility.chain
    placements = chain.pose(mobility.moved).placements[0]
    groups, closing = Groups(len(chain.bodies)), []
    for joint in chain.mechanism.joints.values():
        first, second = (chain.bodies[body] for body in joint.bodies)
        if np.abs(placements[first] - placements[second]).max() > ALIKE:
            continue
        if not groups.join(first, second):
            closing.append(first)
    names = list(chain.bodies)
    members = (sorted(groups.members(body)) for body in closing)
    return tuple(dict.fromkeys(tuple(names[index] for index in group) for group in members))
