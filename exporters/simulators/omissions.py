"""Warnings that both formats give."""

from collections.abc import Collection, Iterator

from cadlink.exporters.simulators.xml_text import Names
from cadlink.solver.model import Mechanism
from cadlink.solver.wording import listing

__all__ = ["left_out", "renamed"]


def left_out(mechanism: Mechanism, format: str, carried: Collection[str] = ()) -> Iterator[str]:
    """What the model has and the file has not. `carried` names the loads that the file has."""
    joints = mechanism.joints.values()
    for joint in joints:
        if joint.type == "cam":
            yield (
                f"Cam {joint.name} is left out, since {format} has no such joint: "
                f"{joint.bodies[1]} does not follow it. Model the contact in the simulator."
            )
    if loads := [name for name in mechanism.loads if name not in carried]:
        yield f"These loads are left out: {listing(loads)}. Apply them in the simulator."
    if rough := [joint.name for joint in joints if joint.friction]:
        yield (
            f"The friction in {listing(rough)} is left out, since joint friction in {format} "
            "does not grow with the load."
        )


def renamed(*spaces: Names) -> Iterator[str]:
    """The user's names that the file cannot keep."""
    if changed := [text for names in spaces for text in names.changed]:
        yield f"The file cannot hold some names, so {listing(changed)}."
