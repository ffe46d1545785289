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
    moving_bodies: int
    joints: int
    loops: int
    planar: bool
    #: By the counting formula in space, and in the plane.
    formula_mobility: int
    planar_formula_mobility: int | None
    mobility: int
    local_mobility: int
    #: The bodies of each local freedom.
    local_freedoms: tuple[tuple[str, ...], ...]
    #: In the drawn pose: in space, and in the plane.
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
        """The joints whose bearings repeat each other's constraints."""
        return redundant_bearings(self.freedoms.chain.mechanism)

    @property
    def redundant_within_joints(self) -> int:
        """Their number in all, which `redundant_constraints` leaves out: that counts joints."""
        return sum(item.count for item in self.redundant_bearings.values())

    @cached_property
    def redundant_joints(self) -> Mapping[str, RedundantJoint]:
        """The joints that carry redundant constraints."""
        return redundant_joints(self.freedoms.chain, self.freedoms.couplings)

    @cached_property
    def rigid_groups(self) -> tuple[tuple[str, ...], ...]:
        """Bodies that their joints lock together while the rest moves."""
        return rigid_groups(self.freedoms)

    @cached_property
    def assur_groups(self) -> tuple[AssurGroup, ...]:
        """Of a planar mechanism, for its drivers or else the likeliest; empty for any other."""
        chain = self.freedoms.chain
        if not self.planar or self.shaky:
            return ()
        try:
            drivers = [*chain.mechanism.drivers.values(), *complete_drivers(self.freedoms)]
        except AnalysisError:
            return ()
        return assur_groups(self.freedoms, [driver_row(chain, driver) for driver in drivers])


def analyse_structure(mechanism: Mechanism) -> Structure:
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
