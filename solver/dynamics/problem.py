"""From a mechanism to its equations of motion and the state that it starts in."""

import re
from dataclasses import replace

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.dynamics.bodies import Bodies
from cadlink.solver.dynamics.friction import CREEP, CoulombFriction
from cadlink.solver.dynamics.system import System
from cadlink.solver.errors import AnalysisError, InputError
from cadlink.solver.kinematics import (
    CLOSED,
    RANK,
    CamRow,
    Chain,
    Equations,
    JointRow,
    Spin,
    driver_row,
    null_space,
    spin_rows,
)
from cadlink.solver.links import describe_links, mass_properties
from cadlink.solver.model import GROUND, Driver, Formula, JointLoad, Mechanism
from cadlink.solver.motion import driver_law
from cadlink.solver.motion.choice import fully_driven
from cadlink.solver.statics.friction import friction_notes
from cadlink.solver.statics.loads import is_turn
from cadlink.solver.statics.network import Network
from cadlink.solver.structure import Mobility, complete_drivers, find_mobility
from cadlink.solver.wording import listing

__all__ = ["InitialValueProblem"]

#: A motion whose inertia is below this share of the largest has none.
MASSLESS = 1e-12
#: `sign(v)` and `step(v)` rise over this speed, in rad/s or m/s; a true jump stalls an integrator.
JUMP_WIDTH = 1e-5
_JUMP = re.compile(r"\b(sign|step)\(\s*(-?)\s*v\s*\)")


class InitialValueProblem:
    """A mechanism's equations of motion and its initial state.

    With `free`, every driver is released at its starting speed.
    """

    def __init__(self, mechanism: Mechanism, free: bool) -> None:
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        #: The drivers that are not followed.
        self.released = [d for d in mechanism.drivers.values() if free or not _is_timed(d)]
        self.chain = chain = Chain(self._smoothed(self._with_followed_drivers(mechanism)))
        self.mobility = find_mobility(chain)
        if not self.mobility.finite and not self.mobility.spins:
            raise AnalysisError("the mechanism cannot move: its joints allow no degree of freedom")
        complete_drivers(self.mobility)
        self.links = describe_links(chain.mechanism)
        self.bodies = Bodies(chain, mass_properties(chain.mechanism, self.links))
        self.assumptions += self.bodies.masses.assumptions
        for row in self.mobility.couplings:
            self.assumptions += row.assumptions(chain) if isinstance(row, CamRow) else ()
        self.system = self._system()
        self.q, self.v = self._start()

    def _with_followed_drivers(self, mechanism: Mechanism) -> Mechanism:
        followed = {n: d for n, d in mechanism.drivers.items() if d not in self.released}
        if idle := [driver.name for driver in self.released if not _is_timed(driver)]:
            self.assumptions.append(
                f"Driver {listing(idle)} moves freely, because it has no speed, law or table; "
                "give it one in a model file to prescribe its motion."
            )
        if followed:
            self.assumptions.append(
                f"The motion of driver {listing(list(followed))} is prescribed, whatever effort "
                "it needs; --free releases the drivers at their starting speeds."
            )
        return replace(mechanism, drivers=followed)

    def _smoothed(self, mechanism: Mechanism) -> Mechanism:
        def ramp(found: re.Match[str]) -> str:
            rise = f"tanh({found[2]}v/{JUMP_WIDTH})"
            return rise if found[1] == "sign" else f"((1+{rise})/2)"

        changed = {
            name: replace(load, effort=Formula(_JUMP.sub(ramp, load.effort.text), ("t", "q", "v")))
            for name, load in mechanism.loads.items()
            if isinstance(load, JointLoad)
            and isinstance(load.effort, Formula)
            and _JUMP.search(load.effort.text)
        }
        if changed:
            self.assumptions.append(
                f"The jump at v = 0 in {listing(list(changed))} is smoothed over {JUMP_WIDTH:g} "
                "rad/s or m/s; write tanh(v/WIDTH) for another width."
            )
        return replace(mechanism, loads={**mechanism.loads, **changed})

    def _system(self) -> System:
        chain, mobility = self.chain, self.mobility
        drivers = list(chain.mechanism.drivers.values())
        friction, held = self._friction()
        if friction is None:
            held = [spin for spin in mobility.spins if self._is_massless(spin)]
        rows = [*mobility.couplings, *spin_rows(chain, held)]
        equations = Equations(chain, [*rows, *(driver_row(chain, d) for d in drivers)])
        unheld = mobility.finite + len(mobility.spins) - len(held) - len(drivers)
        laws = [driver_law(chain, driver) for driver in drivers]

        def law(time: Array) -> Array:
            values = np.empty((3, len(time), len(laws)))
            for index, one in enumerate(laws):
                values[..., index] = one(time)
            return values

        return System(
            self.bodies, equations, min(chain.nv - unheld, equations.count), law, friction
        )

    def _is_massless(self, spin: Spin) -> bool:
        masses = self.bodies.masses.bodies
        largest = max(float(np.trace(item.inertia)) for item in masses.values() if item)
        own = sum(spin.axis @ item.inertia @ spin.axis for b in spin.bodies if (item := masses[b]))
        return bool(own <= 1e3 * MASSLESS * largest)

    def _friction(self) -> tuple[CoulombFriction | None, list[Spin]]:
        """With the idle spins that it holds still, as `forces` does."""
        mechanism = self.chain.mechanism
        rough = [joint.name for joint in mechanism.joints.values() if joint.friction]
        if not rough:
            return None, []
        driven: Mobility = fully_driven(self.chain)
        added = [d for n, d in driven.chain.mechanism.drivers.items() if n not in mechanism.drivers]
        if any(driver.joint is None for driver in added):
            self.warnings.append(
                f"The friction in {listing(rough)} is left out: it cannot be simulated while a "
                "ball or a planar joint is free to move a link in several ways."
            )
            return None, []
        rows = [driver_row(self.chain, driver) for driver in mechanism.drivers.values()]
        stated = {row.freedom for row in rows if isinstance(row, JointRow)}
        network = Network(driven.chain, self.links, self.bodies.masses)
        self.assumptions += friction_notes(mechanism.joints.values())
        self.assumptions.append(
            "Static and sliding friction are equal, and a joint that sticks creeps at about "
            f"{CREEP:g} rad/s or {CREEP * self.chain.size:.1g} mm/s; `friction = 0` removes it."
        )
        return CoulombFriction(self.bodies, network, stated, len(added)), driven.spins

    def _start(self) -> tuple[Array, Array]:
        chain, equations = self.chain, self.system.equations
        targets = self.system.targets(np.zeros(1))
        if not np.isfinite(targets).all():
            raise AnalysisError("a driver's law has no position, speed or acceleration at t = 0")
        q, miss = equations.close(chain.drawn(), targets[0])
        if miss[0] > CLOSED:
            raise AnalysisError(
                "the mechanism cannot be assembled at the start positions of the drivers' laws"
            )
        pose = chain.pose(q)
        jacobian = equations.jacobian(pose)[0]
        free = null_space(jacobian)
        mass = self.bodies.mass_matrix(pose)[0]
        values, modes = np.linalg.eigh(free.T @ mass @ free)
        if len(values) and values[0] <= MASSLESS * abs(mass).max():
            raise AnalysisError(
                f"{listing(self._moved_by(q, free @ modes[:, 0]))} can move without any inertia, "
                "so the acceleration is undefined; set `mass` and `inertia` under [bodies.NAME]"
            )
        if self.mobility.singular:
            self.warnings.append(
                "The mechanism is drawn at a singular pose, from which it can move in more than "
                "one way, and rounding may decide which; draw it in another pose, or give more "
                "initial speeds."
            )
        v = np.linalg.lstsq(jacobian, targets[1, 0], rcond=RANK)[0]
        return q, self._initial_rates(q, v, free)[None]

    def _moved_by(self, q: Array, rates: Array) -> list[str]:
        twists = self.chain.paths @ (self.chain.pose(q).screws[0] * rates[:, None])
        return [
            name for name, index in self.chain.bodies.items() if abs(twists[index]).max() > RANK
        ]

    def _initial_rates(self, q: Array, v: Array, free: Array) -> Array:
        """The stated speeds, then rest for every other joint that is still free to rest."""
        chain, mechanism = self.chain, self.chain.mechanism
        stated = [
            Driver(name, name, speed=speed) for name, speed in mechanism.initial_speeds.items()
        ]
        frame_first = sorted(chain.joints, key=lambda joint: GROUND not in joint.bodies)
        others = [Driver(j.name, j.name) for j in frame_first if chain.freedom(j.name) is not None]
        resting = []
        for driver in (*stated, *self.released, *others):
            row = driver_row(chain, driver)
            gradient = row.gradient(chain.pose(q))[0]
            wanted = float(driver_law(chain, driver)(np.zeros(1))[1][0])
            share, lacking = gradient @ free, wanted - gradient @ v
            if np.linalg.norm(share) > RANK:
                v = v + free @ share * lacking / (share @ share)
                free = free @ null_space(share[None] / np.linalg.norm(share))
                resting += [driver.name] * (not _is_timed(driver))
            elif driver in stated and abs(lacking) > 1e-3 * max(abs(wanted), abs(v).max()):
                scale, unit = (1.0, "rad/s") if is_turn(row) else (chain.size, "mm/s")
                raise InputError(
                    "the joints, the drivers and the earlier speeds already fix it at "
                    f"{round(gradient @ v * scale, 9) + 0.0:.5g} {unit}; remove it",
                    place=f"initial_speeds.{driver.name}",
                )
        if resting:
            self.assumptions.append(
                f"The simulation starts with {listing(resting)} at rest; set speeds under "
                "[initial_speeds]."
            )
        return v


def _is_timed(driver: Driver) -> bool:
    return any(item is not None for item in (driver.speed, driver.law, driver.table))
