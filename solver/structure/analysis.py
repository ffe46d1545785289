"""The structure of a mechanism, from its geometry, with the counting formula beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import Chain, Equations, driver_row
from cadlink.solver.model import FREEDOMS, Mechanism
from cadlink.solver.results import INTERNAL
from cadlink.solver.structure.assur import AssurGroup, assur_groups
from cadlink.solver.structure.bearings import RedundantBearings, redundant_bearings
from cadlink.solver.structure.drivers import complete_drivers
from cadlink.solver.structure.mobility import Mobility, find_mobility
from cadlink.solver.structure.redundancy import RedundantJoint, redundant_joints
from cadlink.solver.structure.rigid import rigid_groups

__all__ = ["Structure", "analyse_structure"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Structure:
    """The degrees of freedom and the redundant constraints of a mechanism.

    Attributes:
        moving_bodies, joints, loops: The number of each.
        planar: Whether all links move in parallel planes.
        formula_mobility: The mobility by the Grübler-Kutzbach formula in space.
        planar_formula_mobility: The same in the plane. None for a spatial mechanism.
        mobility: The real number of degrees of freedom, without the local ones.
        local_mobility: The number of local degrees of freedom, such as a rod that spins between two
            ball joints.
        local_freedoms: The bodies that move in each of those.
        redundant_constraints: The number of redundant constraints in space, in the drawn pose.
        planar_redundant_constraints: The number in the plane. None for a spatial mechanism.
        shaky: Whether it has an infinitesimal motion that cannot continue.
        singular_pose: Whether the drawn pose has more degrees of freedom than the poses near it.
    """

    moving_bodies: int
    joints: int
    loops: int
    planar: bool
    formula_mobility: int
    planar_formula_mobility: int | None
    mobility: int
    local_mobility: int
    local_freedoms: tuple[tuple[str, ...], ...]
    redundant_constraints: int
    planar_redundant_constraints: int | None
    shaky: bool
    singular_pose: bool
    #: Sentences for the result that holds this.
    warnings: tuple[str, ...] = field(metadata=INTERNAL)
    freedoms: Mobility = field(repr=False, metadata=INTERNAL)

    json_properties: ClassVar = (
        "redundant_joints",
        "redundant_within_joints",
        "redundant_bearings",
        "rigid_groups",
        "assur_groups",
    )

    @cached_property
    def redundant_bearings(self) -> Mapping[str, RedundantBearings]:
        """The joints whose own bearings have redundant constraints, by name."""
        return redundant_bearings(self.freedoms.chain.mechanism)

    @property
    def redundant_within_joints(self) -> int:
        """The number of those constraints. `redundant_constraints` does not include them."""
        return sum(item.count for item in self.redundant_bearings.values())

    @cached_property
    def redundant_joints(self) -> Mapping[str, RedundantJoint]:
        """The joints that redundant constraints can load, by name."""
        return redundant_joints(self.freedoms.chain, self.freedoms.couplings)

    @cached_property
    def rigid_groups(self) -> tuple[tuple[str, ...], ...]:
        """The groups of bodies that their joints lock together while the rest moves."""
        return rigid_groups(self.freedoms)

    @cached_property
    def assur_groups(self) -> tuple[AssurGroup, ...]:
        """The Assur groups for the given or the likeliest drivers. Empty unless it is planar."""
        chain = self.freedoms.chain
        if not self.planar or self.shaky:
            return ()
        try:
            drivers = [*chain.mechanism.drivers.values(), *complete_drivers(self.freedoms)]
        except AnalysisError:
            return ()
        return assur_groups(self.freedoms, [driver_row(chain, driver) for driver in drivers])


def analyse_structure(mechanism: Mechanism) -> Structure:
    """Find the mobility and the redundant constraints from the geometry of the drawn pose."""
    chain = Chain(mechanism)
    found = find_mobility(chain)
    moving, joints = len(mechanism.bodies) - 1, mechanism.joints.values()
    formula = 6 * moving - sum(6 - FREEDOMS[joint.type] for joint in joints)
    equations = Equations(chain, found.couplings)
    first_order = found.as_drawn + len(found.spins)
    planar = chain.normal is not None
    planar_formula = chain.nv - equations.count
    return Structure(
        moving_bodies=moving,
        joints=len(joints),
        loops=len(joints) - moving,
        planar=planar,
        formula_mobility=formula,
        planar_formula_mobility=planar_formula if planar else None,
        mobility=found.finite,
        local_mobility=len(found.spins),
        local_freedoms=tuple(spin.bodies for spin in found.spins),
        redundant_constraints=first_order - formula,
        planar_redundant_constraints=first_order - planar_formula if planar else None,
        shaky=found.shaky,
        singular_pose=found.singular,
        warnings=_warnings(found),
        freedoms=found,
    )


def _warnings(found: Mobility) -> tuple[str, ...]:
    warnings = []
    if found.shaky:
        warnings.append(
            "The structure is shaky: it can move only by an infinitesimal amount. It will feel "
            "loose, and a small load in that direction causes very large joint forces."
        )
    if found.singular:
        warnings.append(
            "The mechanism is drawn at a singular pose, where it has extra degrees of freedom. "
            "The redundant constraints are counted in that pose; draw another pose for the usual "
            "count."
        )
    if found.near_miss is not None:
        warnings.append(
            f"The geometry is within about {found.near_miss:.1g} mm of having one more degree of "
            "freedom, and is analysed as drawn. If axes should be parallel or intersect, or "
            "links should be equal, draw them exactly so."
        )
    return tuple(warnings)
