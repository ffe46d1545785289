"""Gives a mechanism the drivers and speeds that it lacks, and says which."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from cadlink.solver.arrays import vector
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import Chain
from cadlink.solver.model import FREEDOMS, GROUND, Driver, Mechanism, Point
from cadlink.solver.motion.laws import driver_turns
from cadlink.solver.motion.path import TracedPath
from cadlink.solver.motion.schedule import Schedule
from cadlink.solver.names import unused_name
from cadlink.solver.structure import Mobility, complete_drivers, driver_candidates, find_mobility

__all__ = ["fully_driven", "with_speeds"]

#: For a driver with no speed, law or table: rad/s, and mm/s.
TURN_SPEED = 1.0
SLIDE_SPEED = 10.0
#: Hinges on the frame that are tried for a full turn.
TRIED = 4


def with_speeds(mechanism: Mechanism) -> Mechanism:
    """Give each driver that has no timing a default speed, and note the assumption."""
    drivers, notes = dict(mechanism.drivers), []
    for name, driver in mechanism.drivers.items():
        if not driver.is_timed:
            drivers[name] = _moving(mechanism, driver)
            notes.append(
                f"Driver {name!r} moves at {_speed_text(mechanism, driver)}; give it a speed, a "
                "law or a table in a model file."
            )
    return replace(mechanism, drivers=drivers).noting(notes) if notes else mechanism


def fully_driven(chain: Chain, *, at_rest: bool = False) -> Mobility:
    """Add the drivers that a chain lacks, and return its mobility with them.

    With `at_rest`, a mechanism that no joint can drive is held by braces, and is not refused.
    """
    mobility, mechanism = find_mobility(chain), chain.mechanism
    if not mobility.finite:
        chosen = _spinner(mobility)
    elif mobility.finite == 1 and not mechanism.drivers:
        chosen = _actuator(mobility) or _crank(mobility) or complete_drivers(mobility)
    else:
        chosen = complete_drivers(mobility)
    if chosen:
        mobility = _with_drivers(mobility, chosen)
    if not (mobility.chain.mechanism.drivers or at_rest):
        raise AnalysisError(
            "no joint can be driven, because none has a single rotation or translation; add a "
            "driver that moves a point, or a cylinder between two points"
        )
    if len(mobility.chain.mechanism.drivers) < mobility.finite:
        return _hold_the_rest(mobility)
    return mobility


def _moving(mechanism: Mechanism, driver: Driver) -> Driver:
    return replace(driver, speed=TURN_SPEED if driver_turns(mechanism, driver) else SLIDE_SPEED)


def _speed_text(mechanism: Mechanism, driver: Driver) -> str:
    return f"{TURN_SPEED:g} rad/s" if driver_turns(mechanism, driver) else f"{SLIDE_SPEED:g} mm/s"


def _with_drivers(mobility: Mobility, chosen: list[Driver]) -> Mobility:
    mechanism = mobility.chain.mechanism
    how = "choose drivers with --driver, or under [drivers] in a model file."
    if mechanism.drivers:
        added = [replace(driver, speed=0.0) for driver in chosen]
        names = ", ".join(repr(driver.joint) for driver in added)
        note = f"There are too few drivers, so these joints are held still: {names}; {how}"
    else:
        added = chosen
        joints = [mechanism.joints[driver.joint or ""] for driver in added]
        names = ", ".join(
            repr(driver.name) + f" (the {joint.actuator})" * bool(joint.actuator)
            for driver, joint in zip(added, joints, strict=True)
        )
        note = f"No driver is given, so the mechanism is driven at joint {names}; {how}"
    drivers = dict(mechanism.drivers)
    for driver in added:
        name = unused_name(driver.name, drivers)
        drivers[name] = replace(driver, name=name)
    chain = Chain(replace(mechanism, drivers=drivers).noting([note]))
    return find_mobility(chain) if mobility.spins else replace(mobility, chain=chain)


def _actuator(mobility: Mobility) -> list[Driver]:
    joints = mobility.chain.mechanism.joints
    worked = [d for d in driver_candidates(mobility.chain) if joints[d.joint or ""].actuator]
    return complete_drivers(mobility, worked)


def _crank(mobility: Mobility) -> list[Driver]:
    """The likeliest hinge on the frame that can turn all the way round, if one can."""
    joints = mobility.chain.mechanism.joints
    hinges = [
        driver
        for driver in driver_candidates(mobility.chain)
        if (joint := joints[driver.joint or ""]).type == "revolute" and GROUND in joint.bodies
    ]
    for driver in hinges[:TRIED] if len(hinges) > 1 else ():
        if complete_drivers(mobility, [driver]):
            driven = _with_drivers(mobility, [_moving(mobility.chain.mechanism, driver)])
            try:
                if TracedPath(driven, Schedule(driven.chain)).reach(0.0, math.tau).high is None:
                    return [driver]
            except AnalysisError:
                continue
    return []


def _spinner(mobility: Mobility) -> list[Driver]:
    """Where nothing else moves, a shaft that spins in its bearings is the motion."""
    mechanism = mobility.chain.mechanism
    spinning = {body for spin in mobility.spins for body in spin.bodies}
    for driver in () if mechanism.drivers else driver_candidates(mobility.chain):
        joint = mechanism.joints[driver.joint or ""]
        if driver_turns(mechanism, driver) and not spinning.isdisjoint(joint.bodies):
            return [driver]
    cause = "the mechanism cannot move: its joints allow no degree of freedom"
    if mobility.shaky:
        cause += ", except an infinitesimal motion (it is shaky)"
    elif mobility.spins:
        cause += f", except the free spin of {', '.join(map(repr, sorted(spinning)))}"
    raise AnalysisError(f"{cause}. `cadlink check` shows which constraints are redundant")


def _hold_the_rest(mobility: Mobility) -> Mobility:
    """Ball and planar joints have no one coordinate to hold, so they are braced by struts."""
    mechanism, size = mobility.chain.mechanism, mobility.chain.size
    points, struts = dict(mechanism.points), {}
    for joint in mobility.chain.joints:
        ends: tuple[list[str], list[str]] = ([], [])
        for names, body, reach in zip(ends, joint.bodies, (size, -size), strict=True):
            for letter, axis in zip("xyz", np.eye(3), strict=True):
                names.append(name := unused_name(f"{joint.name} {body} {letter}", points))
                points[name] = Point(name, body, vector(joint.at + reach * axis))
        for number, between in enumerate(product(*ends) if FREEDOMS[joint.type] > 1 else ()):
            name = unused_name(f"{joint.name} brace {number + 1}", mechanism.drivers)
            strut = Driver(name, between=between, speed=0.0)
            struts[strut] = joint.name
    marked = replace(mobility, chain=Chain(replace(mechanism, points=points)))
    held = complete_drivers(marked, list(struts), clear=0.2)
    used = {name: points[name] for strut in held for name in strut.between or ()}
    note = (
        f"No joint can drive {len(held)} of the degrees of freedom, so these joints are held by "
        f"braces: {', '.join(dict.fromkeys(repr(struts[strut]) for strut in held))}; to "
        "prescribe that motion, add drivers that move points."
    )
    drivers = {**mechanism.drivers, **{strut.name: strut for strut in held}}
    whole = replace(mechanism, points={**mechanism.points, **used}, drivers=drivers)
    chain = Chain(whole.noting([note]))
    if mobility.spins and held:
        # A rod that carries a strut's end no longer spins idly, so it needs bracing too.
        mobility = find_mobility(chain)
        if len(drivers) < mobility.finite:
            return _hold_the_rest(mobility)
    return replace(mobility, chain=chain)
