"""A change of temperature, as known errors of the seats."""

from collections.abc import Mapping

import numpy as np

from cadlink.solver.arrays import unit, vector
from cadlink.solver.links import Link
from cadlink.solver.model import Deviation, Mechanism
from cadlink.solver.model.rules import ModelError
from cadlink.solver.standards.plays import Play
from cadlink.solver.standards.tolerances import seated
from cadlink.solver.wording import listing

__all__ = ["thermal_deviations", "thermal_notes", "thermal_warnings"]


def thermal_deviations(links: Mapping[str, Link], change: float) -> tuple[Deviation, ...]:
    """Convert a temperature change in K to deviations of the seats.

    Each body expands evenly about its first seat, so links of one material still fit together.
    """
    deviations = []
    for link in links.values() if change else ():
        strain, joints = _expansion(link) * change, seated(link)
        for joint in joints[1:]:
            offset = strain * np.subtract(joint.at, joints[0].at)
            deviations.append(Deviation(link.name, joint.name, vector(offset)))
        for joint in joints:
            places = sorted(
                float(unit(joint.axis) @ np.subtract(b.at, joint.at)) for b in joint.bearings
            )
            # Only bearings that locate feel it, and a sliding joint has none.
            for number, along in enumerate(places if joint.type == "revolute" else (), 1):
                offset = strain * along * unit(joint.axis)
                deviations.append(Deviation(link.name, joint.name, vector(offset), bearing=number))
    return tuple(deviations)


def thermal_notes(mechanism: Mechanism) -> list[str]:
    """List the assumption about the temperature, if the model gives a change."""
    change = mechanism.manufacture.temperature_change
    sentence = (
        f"Every link, including the frame, is {abs(change):g} K "
        f"{'warmer' if change > 0 else 'colder'} than when it was measured. Links with no "
        "`material` expand as steel; set `temperature_change` under [manufacture]."
    )
    return [sentence] if change else []


def thermal_warnings(
    mechanism: Mechanism, links: Mapping[str, Link], plays: Mapping[str, Play]
) -> list[str]:
    """Warn about joints whose two materials expand differently by more than the clearance.

    The model does not say which body has the pin, so the clearance may close or open.
    """
    change = mechanism.manufacture.temperature_change
    closing = []
    for name, joint in mechanism.joints.items() if change else ():
        first, second = (_expansion(links[body]) for body in joint.bodies)
        if 0 < plays[name].clearance < abs((first - second) * change) * plays[name].diameter:
            closing.append(name)
    sentence = (
        f"The two materials at {listing(closing)} differ in thermal expansion by more than the "
        "clearance. If the pin grows relative to its hole, the joint seizes. Use a looser fit."
    )
    return [sentence] if closing else []


def _expansion(link: Link) -> float:
    if link.material.expansion is None:
        cause = "a temperature change needs the material's 'expansion' in 1/K (steel: 12e-6)"
        raise ModelError(cause, ("bodies", link.name, "material"))
    return link.material.expansion
