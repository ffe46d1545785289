"""Driver efforts and joint reactions over a prescribed motion."""

from collections.abc import Iterator

import numpy as np

from cadlink.solver.arrays import Array, dot, unit, vector
from cadlink.solver.errors import AnalysisError
from cadlink.solver.kinematics import CamRow, GearRow
from cadlink.solver.links import describe_links, mass_properties, stiffness_notes
from cadlink.solver.model import GROUND, Joint, Mechanism
from cadlink.solver.statics.balance import about, batches
from cadlink.solver.statics.bearings import reaction_rows
from cadlink.solver.statics.contacts import PlacedBearing
from cadlink.solver.statics.efficiency import friction_figures
from cadlink.solver.statics.friction import friction_notes
from cadlink.solver.statics.loads import is_turn
from cadlink.solver.statics.network import Network
from cadlink.solver.statics.notes import bearing_notes
from cadlink.solver.statics.pairs import contact_point, normal_force, pressure_angle
from cadlink.solver.statics.results import (
    BearingForce,
    DriverEffort,
    Forces,
    Reaction,
    Shaking,
    ToothOrCamForce,
)
from cadlink.solver.statics.timeline import Samples, Timeline, singular, spans_text
from cadlink.solver.statics.working_loads import LoadedPoses, WorkingLoads
from cadlink.solver.units import M_PER_MM
from cadlink.solver.wording import listing, once_each

__all__ = ["analyse_forces"]

#: (what, whose) to a series.
Series = dict[tuple[str, str], Array]

#: Beside a singular pose, a figure is bounded if it changes by less than this share of itself.
SETTLED = 0.05
#: Degrees; past this a cam's follower is apt to stick in its guide.
STEEP = 35.0
#: Loads below this share of the largest are rounding.
ROUNDING = 1e-7

_SHARED = (
    "Where a constraint is redundant, the links share the load according to their stiffness, "
    "with no clearance and no manufacturing error; `cadlink check` includes both."
)
_AT_MIDDLES = (
    "Where a joint has several bearings, the load on each acts at its middle. This is true while "
    "the clearance lets the shaft tilt; `cadlink check` includes edge loading."
)


def analyse_forces(timeline: Timeline) -> Forces:
    """Find the driver efforts and the joint reactions at each sample, with no errors."""
    mechanism = timeline.chain.mechanism
    links = describe_links(mechanism)
    masses = mass_properties(mechanism, links)
    network = Network(timeline.chain, links, masses, detail="middle")
    working = WorkingLoads(network)
    series = _series(working, timeline.samples)
    unbounded = _mend_singular(working, timeline, series)
    time = timeline.samples.time
    friction = None
    if working.friction.rough:
        friction = friction_figures(time, *(series["power", s] for s in ("+", "0", "-")))
    contacts = {
        name: _contact(series["normal", name], series["angle", name])
        for name in mechanism.joints
        if ("normal", name) in series
    }
    sharing = (*stiffness_notes(mechanism, links), _SHARED) if network.redundancy else ()
    sharing += (_AT_MIDDLES, *bearing_notes(network)) * bool(_shared_bearings(network))
    notes = (*timeline.assumptions, *masses.assumptions, *sharing, *_tooth_notes(mechanism))
    warnings = [*timeline.warnings, *unbounded, *_spin_warnings(series)]
    warnings += _contact_warnings(mechanism, time, contacts)
    if friction and friction.jammed.any():
        warnings.append(
            f"The mechanism jams {spans_text(time, friction.jammed)}: friction grows faster than "
            "the driving force. Lengthen the guide, or lower the friction or the pressure angle."
        )
    if friction and not timeline.moves:
        warnings.append("Nothing moves, so friction is left out; add a driver to include it.")
    return Forces(
        assumptions=once_each(notes, friction_notes(mechanism.joints.values())),
        warnings=once_each(warnings),
        time=time,
        drivers={
            name: DriverEffort(
                series["effort", name], "N·m" if is_turn(row) else "N", series["driving", name]
            )
            for name, row in network.drivers.items()
        },
        joints={n: Reaction(series["force", n], series["moment", n]) for n in mechanism.joints},
        contacts=contacts,
        friction=friction,
        shaking=Shaking(series["shaking", "N"], series["shaking", "N·m"], _datum(mechanism)),
        bearings=tuple(
            BearingForce(size.joint.name, size.name, vector(size.at), series["bearing", size.name])
            for size in (item.size for item in _shared_bearings(network))
        ),
    )


def _shared_bearings(network: Network) -> list[PlacedBearing]:
    return [item for item in network.bearings if len(item.size.joint.bearings) > 1]


def _bearing_forces(
    loaded: LoadedPoses, generators: Array
) -> Iterator[tuple[tuple[str, str], Array]]:
    bearings, chain = _shared_bearings(loaded.network), loaded.network.chain
    ports = loaded.balance.ports(generators)[:, 0] if bearings else np.empty(0)
    for item in bearings:
        joint, (span, rows) = item.size.joint, item.loads[item.holder]
        force = ports[:, span] @ (reaction_rows(joint, unit(joint.axis)) @ rows)[:3].T
        turn = loaded.state.pose.rotations[:, chain.bodies[joint.bodies[item.holder]]]
        yield ("bearing", item.size.name), (2 * item.holder - 1) * dot(turn, force[:, None])


def _series(working: WorkingLoads, samples: Samples) -> Series:
    cases = 1 + len(working.friction.joints)
    parts = [
        dict(_figures(LoadedPoses(working, samples.part(part), states=False)))
        for part in batches(len(samples.time), working.network, cases, states=False)
    ]
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def _figures(loaded: LoadedPoses) -> Iterator[tuple[tuple[str, str], Array]]:
    network, state = loaded.network, loaded.state
    chain, metres = network.chain, network.chain.size * M_PER_MM
    amounts = loaded.amounts(1.0)
    generators = loaded.generators(amounts)
    yield ("regularity", ""), loaded.balance.regularity
    rates = {n: dot(row.gradient(state.pose), state.v) for n, row in network.drivers.items()}
    for name, effort in loaded.efforts(generators).items():
        yield ("effort", name), effort[:, 0] * (metres if is_turn(network.drivers[name]) else 1.0)
        yield ("driving", name), effort[:, 0] * rates[name] * metres
    if loaded.working.friction.rough:
        for key, own in (("+", amounts), ("0", loaded.amounts(0.0)), ("-", loaded.amounts(-1.0))):
            efforts = loaded.efforts(loaded.generators(own))
            powers = (efforts[name][:, 0] * rate for name, rate in rates.items())
            yield ("power", key), metres * sum(powers, np.zeros(len(own)))
    yield from _reactions(loaded, generators, amounts)
    yield from _bearing_forces(loaded, generators)
    datum = chain.scaled(_datum(chain.mechanism))
    force, moment = about(loaded.inertia.sum(axis=1), datum, chain.size)
    yield ("shaking", "N"), force
    yield ("shaking", "N·m"), moment * M_PER_MM
    for (kind, name), slot in network.slots.items():
        if kind == "spin":
            yield ("spin", name), np.linalg.norm(generators[:, 0, slot], axis=1) * metres


def _reactions(
    loaded: LoadedPoses, generators: Array, amounts: Array
) -> Iterator[tuple[tuple[str, str], Array]]:
    working, state, chain = loaded.working, loaded.state, loaded.network.chain
    pairs = {row.name: row for row in loaded.network.rows if isinstance(row, GearRow | CamRow)}
    wrenches = loaded.constraints(generators)[:, 0]
    for index, joint in enumerate(working.friction.joints):
        if joint.name not in pairs:
            friction = amounts[:, index, None] * loaded.unit_wrenches[:, index]
            wrenches[:, working.places[joint.name]] += friction
    for name, joint in chain.mechanism.joints.items():
        if name in pairs:
            point = contact_point(pairs[name], state)
        else:
            point = state.pose.point(chain.bodies[joint.bodies[1]], chain.scaled(joint.at))
        force, moment = about(wrenches[:, working.places[name]], point, chain.size)
        yield ("force", name), force
        yield ("moment", name), moment * M_PER_MM
        if name in pairs:
            yield ("normal", name), normal_force(pairs[name], state, force)
            yield ("angle", name), pressure_angle(pairs[name], state)


def _mend_singular(working: WorkingLoads, timeline: Timeline, series: Series) -> list[str]:
    """At a singular pose take each figure's limit, or NaN if it has none; and say so."""
    lost = singular(series.pop(("regularity", "")), timeline.samples)
    if not lost.any():
        return []
    if not timeline.moves:
        raise AnalysisError(
            "the mechanism is drawn at a singular pose, where rigid links cannot balance every "
            "load; draw another pose, or add a driver"
        )
    time = timeline.samples.time
    near, far = (_series(working, timeline.at(timeline.beside(time[lost], n))) for n in (1, 2))
    unbounded = False
    for key, values in series.items():
        change = np.abs(near[key] - far[key])
        kin = (own[~lost] for (kind, _), own in series.items() if kind == key[0])
        usual = max(np.nanmax(np.abs(own), initial=0.0) for own in kin)
        grows = change > SETTLED * np.maximum(np.abs(near[key]), usual) + ROUNDING
        values[lost] = np.where(grows, np.nan, 2 * near[key] - far[key])
        unbounded |= bool(grows.any())
    sentence = (
        f"Some forces become infinite at the singular pose {spans_text(time, lost)}, and have no "
        "value there. Real links would bend, or the driver would stall."
    )
    return [sentence] if unbounded else []


def _tooth_notes(mechanism: Mechanism) -> Iterator[str]:
    gears = (joint for joint in mechanism.joints.values() if joint.type == "gear")
    if usual := [joint.name for joint in gears if joint.pressure_angle == Joint.pressure_angle]:
        yield (
            f"A pressure angle of {np.degrees(Joint.pressure_angle):g}° is assumed for the teeth "
            f"at {listing(usual)}; set `pressure_angle` under [joints.NAME]."
        )


def _datum(mechanism: Mechanism) -> tuple[float, float, float]:
    return next((joint.at for joint in mechanism.joints_of(GROUND)), (0.0, 0.0, 0.0))


def _contact(normal: Array, angle: Array) -> ToothOrCamForce:
    return ToothOrCamForce(normal, angle, bool(_pulling(normal).any()))


def _pulling(normal: Array) -> Array:
    pulling: Array = normal < -ROUNDING * np.nanmax(np.abs(normal), initial=1e-3)
    return pulling


def _lift_off(cam: str, time: Array, normal: Array) -> list[str]:
    """For a cam's (N,) normal force."""
    if not _pulling(normal).any():
        return []
    return [
        f"The follower lifts off the cam {cam} {spans_text(time, _pulling(normal) > 0)}: it needs "
        f"{-np.nanmin(normal):.3g} N more to stay in contact. The results assume that it stays in "
        "contact, as in a groove; add a spring, or lower the speed."
    ]


def _contact_warnings(
    mechanism: Mechanism, time: Array, contacts: dict[str, ToothOrCamForce]
) -> Iterator[str]:
    for name, contact in contacts.items():
        yield from _lift_off(name, time, contact.normal_force)
        steepest = np.nanmax(contact.pressure_angle, initial=0.0)
        if mechanism.joints[name].type == "cam" and steepest > STEEP:
            yield (
                f"The pressure angle of the cam {name} reaches {steepest:.0f}°. Above about "
                f"{STEEP:.0f}°, a follower can jam; use a larger base circle."
            )


def _spin_warnings(series: Series) -> Iterator[str]:
    """A local freedom is held still; that is only true to life if nothing tries to turn it."""
    turning = [own for (kind, _), own in series.items() if kind == "moment"]
    pushing = [own * M_PER_MM for (kind, _), own in series.items() if kind == "force"]
    usual = max((np.nanmax(np.abs(own), initial=0.0) for own in turning + pushing), default=0.0)
    for (kind, name), torque in series.items():
        if kind == "spin" and (most := np.nanmax(torque, initial=0.0)) > SETTLED * usual + ROUNDING:
            yield (
                f"{name} is free to spin about its own axis. The analysis holds it still with up "
                f"to {most:.3g} N·m, which no joint can supply. The real part will turn."
            )
