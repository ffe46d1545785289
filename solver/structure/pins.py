"""Hinges of a planar mechanism that share an axis and a body are one pin through several links."""

from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import square_to
from cadlink.solver.kinematics import Chain
from cadlink.solver.model import Joint

__all__ = ["Pin", "find_pins"]

#: Hinges are on one axis to within this, in sizes.
COINCIDENT = 1e-9


class Pin(NamedTuple):
    """One pin through several links: the hinges on one axis, and their bodies."""

    joints: tuple[Joint, ...]
    bodies: tuple[str, ...]


def find_pins(chain: Chain) -> list[Pin]:
    """Group the hinges of a planar chain into pins.

    Which two of a pin's links each hinge names is arbitrary, so it must not affect any result.
    """
    assert chain.normal is not None
    hinges = {joint.name: joint for joint in chain.joints if joint.type == "revolute"}
    at = chain.scaled(np.reshape([joint.at for joint in hinges.values()], (-1, 3)))
    across, up = square_to(chain.normal)
    places = dict(zip(hinges, (at @ across + 1j * (at @ up)).tolist(), strict=True))
    pins = []
    while hinges:
        joints = [hinges.pop(next(iter(hinges)))]
        for joint in joints:
            for other in (j for body in joint.bodies for j in chain.mechanism.joints_of(body)):
                if (
                    other.name in hinges
                    and abs(places[other.name] - places[joint.name]) < COINCIDENT
                ):
                    joints.append(hinges.pop(other.name))
        bodies = dict.fromkeys(body for joint in joints for body in joint.bodies)
        pins.append(Pin(tuple(joints), tuple(bodies)))
    return pins
