"""A mechanism as simulators want it: a tree of bodies on hinges, slides and balls, and its cuts."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cadlink.exporters.simulators.xml_text import Names
from cadlink.solver.arrays import Array
from cadlink.solver.kinematics import Chain, GearRow
from cadlink.solver.model import FREEDOMS, GROUND, Driver, Joint
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.units import M_PER_MM

__all__ = ["Axis", "BodyTree", "Branch", "Coupling"]


@dataclass(frozen=True, eq=False)
class Axis:
    """One joint of the simulator. Its position is the model's, in radians or metres."""

    name: str
    joint: Joint
    kind: Literal["hinge", "slide", "ball"]
    #: As drawn, for the second body against the first.
    direction: Array
    #: The chain's freedom (for a ball, the first of three), and the position for a unit of it.
    freedom: int
    scale: float


@dataclass(frozen=True, eq=False)
class Branch:
    """A body, and the joint by which it hangs from its parent."""

    body: str
    parent: str
    joint: Joint
    #: From the parent to the body.
    axes: tuple[Axis, ...]

    @property
    def sign(self) -> float:
        """-1 if the body is the joint's first: reversed directions keep the positions' signs."""
        return 1.0 if self.joint.bodies[1] == self.body else -1.0


@dataclass(frozen=True, eq=False)
class Coupling:
    """The sum of each axis's position times its factor is zero."""

    name: str
    factors: dict[Axis, float]


class BodyTree:
    """Every body's frame is parallel to the world's as drawn, at the joint that it hangs by."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.mechanism = chain, chain.mechanism
        self.joint_names = Names(self.mechanism.joints)
        #: By joint, from its first body to its second.
        self.axes = {joint.name: tuple(self._axes_of(joint)) for joint in chain.joints}
        self.couplings = list(self._couplings())
        #: By driver, for those that move a joint.
        self.driven = {
            name: self._driven_axis(driver)
            for name, driver in self.mechanism.drivers.items()
            if driver.joint is not None
        }
        #: By moving body, parents first.
        self.branches = {branch.body: branch for branch in self._grow()}
        used = {branch.joint.name for branch in self.branches.values()}
        #: The joints that close loops.
        self.cuts = [joint for joint in chain.joints if joint.name not in used]

    @property
    def all_axes(self) -> list[Axis]:
        return [axis for axes in self.axes.values() for axis in axes]

    def origin(self, body: str) -> Array:
        """Of the body's frame as drawn, in mm."""
        return np.zeros(3) if body == GROUND else np.array(self.branches[body].joint.at, float)

    def local(self, body: str, at: Array | tuple[float, ...]) -> Array:
        """A point of the drawn pose, given in mm, in the body's frame and in metres."""
        return np.asarray((np.asarray(at) - self.origin(body)) * M_PER_MM).round(13)

    def _axes_of(self, joint: Joint) -> Iterator[Axis]:
        """The joint's main coordinate takes its name."""
        chain, metres = self.chain, self.chain.size * M_PER_MM
        freedoms = [i for i in chain.freedoms[joint.name] if i not in chain.balls[:, 1:]]
        main = chain.freedom(joint.name)
        main = freedoms[-1] if main is None and freedoms else main
        for freedom in freedoms:
            word, direction = chain.kinds[freedom], chain.axes[freedom]
            name = self.joint_names[joint.name]
            if freedom != main:
                alike = [i for i in freedoms if chain.kinds[i] == word]
                number = f"_{alike.index(freedom) + 1}" * (len(alike) > 1)
                name = self.joint_names.new(f"{name}_{word}{number}")
            if word == "slide":
                yield Axis(name, joint, "slide", direction, freedom, metres)
            else:
                yield Axis(
                    name, joint, "ball" if word == "ball" else "hinge", direction, freedom, 1
                )
            if joint.type == "screw":
                lead = metres * float(chain.leads[freedom])
                name = self.joint_names.new(f"{name}_slide")
                yield Axis(name, joint, "slide", direction, freedom, lead)

    def _couplings(self) -> Iterator[Coupling]:
        """In metres: along a screw, or round the pitch circles."""
        metres = self.chain.size * M_PER_MM
        by_freedom = {axis.freedom: axis for axis in reversed(self.all_axes)}
        for joint in self.mechanism.joints.values():
            if joint.type == "screw":
                turn, slide = self.axes[joint.name]
                yield Coupling(joint.name, {turn: -slide.scale, slide: 1.0})
            elif joint.type == "gear":
                weights = GearRow(self.chain, joint).weights
                axes = [by_freedom[int(freedom)] for freedom in np.flatnonzero(weights)]
                yield Coupling(joint.name, {a: weights[a.freedom] * metres / a.scale for a in axes})

    def _driven_axis(self, driver: Driver) -> Axis:
        joint = self.mechanism.joints[driver.joint or ""]
        kind = "hinge" if turns(joint, driver.freedom) else "slide"
        return next(axis for axis in self.axes[joint.name] if axis.kind == kind)

    def _grow(self) -> Iterator[Branch]:
        """Prim's method: driven joints first, then coupled ones, then those with few freedoms.

        Among equals it takes the joint nearest to the ground, which keeps the branches short.
        """
        driven = {axis.joint.name for axis in self.driven.values()}
        coupled = {axis.joint.name for item in self.couplings for axis in item.factors}
        order = {joint.name: index for index, joint in enumerate(self.chain.joints)}
        depths, waiting = {GROUND: 0}, list[tuple[bool, bool, bool, int, int, int, str]]()
        body = GROUND
        while len(depths) < len(self.mechanism.bodies):
            for joint in self.mechanism.joints_of(body):
                if (name := joint.name) in order:
                    rank = (joint.type != "fixed", name not in driven, name not in coupled)
                    entry = (*rank, FREEDOMS[joint.type], depths[body], order[name], body)
                    heapq.heappush(waiting, entry)
            while body in depths:
                *_, index, parent = heapq.heappop(waiting)
                joint = self.chain.joints[index]
                body = joint.other_body(parent)
            depths[body] = depths[parent] + 1
            axes = self.axes[joint.name]
            yield Branch(body, parent, joint, axes if joint.bodies[1] == body else axes[::-1])
