"""Each lower pair as a short chain of elements: turns, slides and a ball."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, square_to, unit
from cadlink.solver.model import Joint
from cadlink.solver.model.joint_rules import PARALLEL

__all__ = ["Element", "common_normal", "elements_of", "is_lower_pair"]


class Element(NamedTuple):
    """One elementary motion of a joint: a rotation, a translation or a ball's rotation."""

    kind: Literal["turn", "slide", "ball", "fixed"]
    axis: Array
    #: Millimetres of advance for a radian of turn.
    lead: float = 0.0


def is_lower_pair(joint: Joint) -> bool:
    """Whether a joint adds coordinates to the chain. Gears and cams add an equation instead."""
    return joint.type not in ("gear", "cam")


def elements_of(joint: Joint) -> list[Element]:
    """Split a joint into its elementary motions, from the first body to the second."""
    axis = unit(joint.axis)
    turn, slide, ball = Element("turn", axis), Element("slide", axis), Element("ball", axis)
    if joint.type == "screw":
        return [Element("turn", axis, (joint.pitch or 0.0) / math.tau)]
    if joint.type == "universal":
        return [turn, Element("turn", unit(joint.second_axis or joint.axis))]
    if joint.type == "slot":
        return [Element("slide", unit(joint.along or joint.axis)), turn]
    if joint.type in ("planar", "ball_on_plane"):
        slides = [Element("slide", direction) for direction in square_to(axis)]
        return [*slides, turn if joint.type == "planar" else ball]
    return {
        "revolute": [turn],
        "prismatic": [slide],
        "cylindrical": [turn, slide],
        "spherical": [ball],
        "ball_in_tube": [slide, ball],
        "fixed": [Element("fixed", axis)],
    }[joint.type]


def common_normal(joints: Iterable[Joint]) -> Array | None:
    """Return the normal of the plane that all joints keep the motion in, or None.

    Its largest component is positive, so that it is +z for a drawing.
    """
    turns, slides = [], []
    for joint in joints:
        if joint.type not in ("revolute", "prismatic", "slot", "planar", "fixed", "gear", "cam"):
            return None
        if joint.type in ("revolute", "slot", "planar", "cam"):
            turns.append(joint.axis)
        if joint.type in ("prismatic", "slot"):
            slides.append(joint.along or joint.axis)
    axes, directions = unit(np.reshape(turns, (-1, 3))), unit(np.reshape(slides, (-1, 3)))
    normal = axes[0] if turns else np.array([0.0, 0.0, 1.0])
    if not turns and np.abs(directions @ normal).max(initial=0) > PARALLEL:
        normal = np.linalg.svd(directions)[2][-1]
    leaning = np.abs(axes - np.outer(axes @ normal, normal)).max(initial=0)
    if max(leaning, np.abs(directions @ normal).max(initial=0)) > PARALLEL:
        return None
    signed: Array = normal * np.sign(normal[np.argmax(np.abs(normal))])
    return signed
